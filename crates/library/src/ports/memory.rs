//! Ports on strings and bytevectors.

use tercet_vm::{Bytevector, Error, Mutator, Result, Str, Value, Vm, primitives};

use super::{Content, Direction, Origin, Port, Stream, with_output};
use crate::text;

const STRING: Origin = Origin::Other("string");
const BYTEVECTOR: Origin = Origin::Other("bytevector");

fn open_input(vm: &mut Vm, bytes: &[u8], content: Content, origin: Origin) -> Result {
    vm.check_room(bytes.len(), 1)?;
    let stream = Stream::in_memory(vm, bytes.to_vec());
    Ok(Port::new(stream, Direction::Input, content, origin).into_value(vm))
}

fn open_output(vm: &mut Vm, content: Content, origin: Origin) -> Value {
    Port::new(Stream::in_memory(vm, Vec::new()), Direction::Output, content, origin).into_value(vm)
}

/// An input port on a copy of `text`, which passes for a file if it is given a `name`.
pub fn open_input_text(vm: &mut Vm, text: &str, name: Option<&str>) -> Result<Value> {
    let origin = name.map_or(STRING, |name| Origin::File(name.into()));
    open_input(vm, text.as_bytes(), Content::Text, origin)
}

/// Makes an object of all that has been written to `port`.
fn output_as<T>(
    vm: &mut Vm,
    port: Value,
    make: impl FnOnce(&mut Mutator, &[u8]) -> Result<T>,
) -> Result<T> {
    with_output(vm, Some(port), 1, |vm, stream| {
        let unsuitable = || Error::wrong_type(1, "string or bytevector port", port);
        Ok(make(vm, stream.written().ok_or_else(unsuitable)?)?)
    })
}

primitives!(
    /// Returns a port that reads the characters of `string`.
    #[name("open-input-string")]
    fn open_input_string(vm: &mut Vm, string: Str) -> Result {
        open_input(vm, &text::to_utf8(string.chars()), Content::Text, STRING)
    }

    /// Returns a port that reads the bytes of `bytes`.
    #[name("open-input-bytevector")]
    fn open_input_bytevector(vm: &mut Vm, bytes: Bytevector) -> Result {
        open_input(vm, bytes.as_slice(), Content::Binary, BYTEVECTOR)
    }

    /// Returns a port that gathers characters for `get-output-string`.
    #[name("open-output-string")]
    fn open_output_string(vm: &mut Vm) -> Value {
        open_output(vm, Content::Text, STRING)
    }

    /// Returns a port that gathers bytes for `get-output-bytevector`.
    #[name("open-output-bytevector")]
    fn open_output_bytevector(vm: &mut Vm) -> Value {
        open_output(vm, Content::Binary, BYTEVECTOR)
    }

    /// Returns a string of all that has been written to `port`.
    #[name("get-output-string")]
    fn get_output_string(vm: &mut Vm, port: Value) -> Result<Str> {
        output_as(vm, port, text::from_utf8_lossy)
    }

    /// Returns a bytevector of all that has been written to `port`.
    #[name("get-output-bytevector")]
    fn get_output_bytevector(vm: &mut Vm, port: Value) -> Result<Bytevector> {
        output_as(vm, port, |heap, bytes| Ok(Bytevector::from_slice(heap, bytes)?))
    }
);
