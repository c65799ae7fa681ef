//! Ports on strings, on bytevectors and on nothing.

use tercet_vm::{Bytevector, Error, Host, Mutator, Result, Str, Value, Vm, primitives};

use super::device::Device;
use super::encoding::{Codec, Encoding, Strategy};
use super::standard::default_strategy;
use super::stream::Outcome;
use super::{Content, Direction, Mode, Origin, Port, Stream, with_more_output};
use crate::text;

const STRING: Origin = Origin::Other("string");
const BYTEVECTOR: Origin = Origin::Other("bytevector");

/// A port that reads `input`, or with none, gathers output.
fn open(vm: &mut Vm, input: Option<&[u8]>, content: Content, origin: Origin) -> Result {
    let direction = if input.is_some() { Direction::Input } else { Direction::Output };
    let input = input.unwrap_or_default();
    vm.check_room(input.len(), 1)?;
    let mut stream = Stream::in_memory(vm.heap_limit(), input.to_vec());
    stream.strategy = default_strategy(vm);
    if content == Content::Binary {
        stream.set_codec(Codec::LATIN_1);
    }
    Ok(Port::new(stream, direction, content, origin).into_value(vm)?.into())
}

/// An input port on a copy of `text`, which passes for a file if it is given a `name`.
pub fn open_input_text(vm: &mut Vm, text: &str, name: Option<&str>) -> Result<Value> {
    let origin = name.map_or(STRING, |name| Origin::File(name.into()));
    open(vm, Some(text.as_bytes()), Content::Text, origin)
}

/// An input port on the text of the source file `name`. What is not UTF-8 can only be skipped.
pub fn open_input_source(vm: &mut Vm, text: &[u8], name: &str) -> Result<Value> {
    let port = open(vm, Some(text), Content::Text, Origin::File(name.into()))?;
    port.to().inspect(|port: &Host<Port>| port.stream.lock().strategy = Strategy::Error);
    Ok(port)
}

/// Makes an object of all that has been written to `port`, given the port's encoding too.
fn output_as<T>(
    vm: &mut Vm,
    port: Value,
    make: impl FnOnce(&mut Mutator, &[u8], &Codec) -> Outcome<T>,
) -> Result<T> {
    with_more_output(vm, Some(port), 1, |vm, stream| {
        let unsuitable = || Error::wrong_type(1, "string or bytevector port", port);
        let codec = stream.codec().clone();
        make(vm, stream.written()?.ok_or_else(unsuitable)?, &codec)
    })
}

fn decode(heap: &mut Mutator, bytes: &[u8], codec: &Codec) -> Outcome<Str> {
    if codec.encoding == Encoding::Utf8 {
        return Ok(text::from_utf8_lossy(heap, bytes)?);
    }
    let mut stream = Stream::in_memory(heap.heap_limit(), bytes.to_vec());
    stream.set_codec(codec.clone());
    stream.as_text(|stream| {
        stream.gather(usize::MAX)?;
        Ok(text::from_utf8_lossy(heap, stream.buffered())?)
    })
}

primitives!(
    /// Returns a port that reads the characters of `string`.
    #[name("open-input-string")]
    fn open_input_string(vm: &mut Vm, string: Str) -> Result {
        open(vm, Some(&text::to_utf8(string.chars())), Content::Text, STRING)
    }

    /// Returns a port that reads the bytes of `bytes`.
    #[name("open-input-bytevector")]
    fn open_input_bytevector(vm: &mut Vm, bytes: Bytevector) -> Result {
        open(vm, Some(bytes.as_slice()), Content::Binary, BYTEVECTOR)
    }

    /// Returns a port that gathers characters for `get-output-string`.
    #[name("open-output-string")]
    pub fn open_output_string(vm: &mut Vm) -> Result {
        open(vm, None, Content::Text, STRING)
    }

    /// Returns a port that gathers bytes for `get-output-bytevector`.
    #[name("open-output-bytevector")]
    fn open_output_bytevector(vm: &mut Vm) -> Result {
        open(vm, None, Content::Binary, BYTEVECTOR)
    }

    /// Returns a string of all that has been written to `port`.
    #[name("get-output-string")]
    pub fn get_output_string(vm: &mut Vm, port: Value) -> Result<Str> {
        output_as(vm, port, decode)
    }

    /// Returns a bytevector of all that has been written to `port`.
    #[name("get-output-bytevector")]
    fn get_output_bytevector(vm: &mut Vm, port: Value) -> Result<Bytevector> {
        output_as(vm, port, |heap, bytes, _| Ok(Bytevector::from_slice(heap, bytes)?))
    }

    /// Like `get-output-bytevector`, and empties `port`, which may have been closed.
    #[name("%take-gathered!")]
    fn take_gathered(vm: &mut Vm, port: Host<Port>) -> Result<Bytevector> {
        Ok(Bytevector::from_slice(vm, &port.stream.lock().take_written())?)
    }

    /// Returns a port that yields nothing and forgets what it is given. `mode` is as for a file.
    #[name("%make-void-port")]
    fn make_void_port(vm: &mut Vm, mode: Mode) -> Result {
        Ok(mode.port(vm, Device::Void, Origin::Other("void"))?.into())
    }
);
