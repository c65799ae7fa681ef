//! Writing characters and bytes.

use tercet_vm::{Bytevector, Error, Result, Str, Value, Vm, primitives};

use super::access::unshared;
use super::{Standard, current_port, custom, with_more_output, with_output};
use crate::arguments::span;
use crate::text;

/// Writes `text` to `port`, which must be an open output port, as a primitive's last act.
pub fn write_text(vm: &mut Vm, port: Value, text: &str) -> Result<()> {
    with_output(vm, Some(port), 1, |_, stream| stream.write(text.as_bytes()))
}

/// A tail call of `force-output`.
#[cold]
pub(super) fn flush_next(vm: &mut Vm, port: Value) -> Error {
    let flush = PRIMITIVES.iter().find(|primitive| primitive.names.contains(&"force-output"));
    Error::tail_call(vm.make_primitive(flush.expect("it is defined below")), vm.list(&[port]))
}

#[inline(never)]
fn write_char_with_lock(vm: &mut Vm, c: char, port: Value) -> Result<()> {
    with_output(vm, Some(port), 2, |vm, stream| {
        stream.write_char(c)?;
        unshared(vm, port).inspect(|port| port.stream.offer_output(stream));
        Ok(())
    })
}

primitives!(
    /// Writes the character `char` to `port`.
    #[name("write-char")]
    fn write_char(vm: &mut Vm, char: char, port: Option<Value>) -> Result<()> {
        let port = port.unwrap_or_else(|| current_port(vm, Standard::Output));
        if unshared(vm, port).is_some_and(|port| port.stream.try_write(char)) {
            return Ok(());
        }
        write_char_with_lock(vm, char, port)
    }

    /// Ends the line on `port`.
    #[name("newline")]
    fn newline(vm: &mut Vm, port: Option<Value>) -> Result<()> {
        with_output(vm, port, 1, |_, stream| stream.write_char('\n'))
    }

    /// Writes the characters of `string` from `start` to `end` to `port`.
    #[name("write-string")]
    fn write_string(
        vm: &mut Vm,
        string: Str,
        port: Option<Value>,
        start: Option<usize>,
        end: Option<usize>,
    ) -> Result<()> {
        let bytes = text::to_utf8(text::part(string, start, end, 3)?);
        with_output(vm, port, 2, |_, stream| stream.write(&bytes))
    }

    /// Writes `byte` to `port`.
    #[name("write-u8")]
    fn write_u8(vm: &mut Vm, byte: u8, port: Option<Value>) -> Result<()> {
        with_output(vm, port, 2, |_, stream| stream.write_bytes(&[byte]))
    }

    /// Writes the bytes of `bytes` from `start` to `end` to `port`.
    #[name("write-bytevector")]
    fn write_bytevector(
        vm: &mut Vm,
        bytes: Bytevector,
        port: Option<Value>,
        start: Option<usize>,
        end: Option<usize>,
    ) -> Result<()> {
        let range = span(bytes.length(), start, end, 3)?;
        with_output(vm, port, 2, |_, stream| stream.write_bytes(&bytes.as_slice()[range]))
    }

    /// Sends on whatever `port` has buffered.
    #[name("flush-output-port", "force-output")]
    fn flush_output_port(vm: &mut Vm, port: Option<Value>) -> Result<()> {
        let port = port.unwrap_or_else(|| current_port(vm, Standard::Output));
        with_more_output(vm, Some(port), 1, |vm, stream| {
            custom::delegate(vm, port, "flush", &[])?;
            stream.flush()
        })
    }
);
