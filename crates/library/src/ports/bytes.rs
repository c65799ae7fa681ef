//! Reading bytes.

use tercet_vm::{Bytevector, Result, Value, primitives};

use super::Stream;
use super::access::with_raw_input;
use super::input::{end_of_file, take};
use super::stream::Outcome;
use crate::arguments::span;

/// Buffers `count` bytes and returns how many there are, or `None` if the input is at its end.
fn gather(stream: &mut Stream, count: usize) -> Outcome<Option<usize>> {
    Ok(Some(stream.gather(count)?).filter(|&length| length > 0 || count == 0))
}

primitives!(
    /// Reads one byte from `port`, or returns the end-of-file object.
    #[name("read-u8")]
    fn read_u8(vm: &mut Vm, port: Option<Value>) -> Result {
        with_raw_input(vm, port, 1, |_, stream| match stream.peek_byte(0)? {
            Some(byte) => Ok(take(stream, 1, usize::from(byte))),
            None => Ok(end_of_file(stream)),
        })
    }

    /// Returns what `read-u8` would, and leaves it to be read.
    #[name("peek-u8")]
    fn peek_u8(vm: &mut Vm, port: Option<Value>) -> Result {
        with_raw_input(vm, port, 1, |_, stream| {
            Ok(stream.peek_byte(0)?.map_or(Value::EOF, |byte| usize::from(byte).into()))
        })
    }

    /// Reads `count` bytes, or as many as are left, and returns them as a bytevector.
    #[name("read-bytevector")]
    fn read_bytevector(vm: &mut Vm, count: usize, port: Option<Value>) -> Result {
        with_raw_input(vm, port, 2, |vm, stream| {
            let Some(length) = gather(stream, count)? else { return Ok(end_of_file(stream)) };
            let bytes = Bytevector::from_slice(vm, &stream.buffered()[..length])?;
            Ok(take(stream, length, bytes))
        })
    }

    /// Reads into `bytes` from `start` to `end`, and returns how many bytes there were.
    #[name("read-bytevector!")]
    fn read_into_bytevector(
        vm: &mut Vm,
        bytes: Bytevector,
        port: Option<Value>,
        start: Option<usize>,
        end: Option<usize>,
    ) -> Result {
        let range = span(bytes.length(), start, end, 3)?;
        with_raw_input(vm, port, 2, |_, stream| {
            let Some(length) = gather(stream, range.len())? else { return Ok(end_of_file(stream)) };
            bytes.write(range.start, &stream.buffered()[..length]);
            Ok(take(stream, length, length))
        })
    }

    /// Waits for input, and returns how many bytes can be read without a further wait.
    #[name("%await-bytes")]
    fn await_bytes(vm: &mut Vm, port: Value) -> Result<usize> {
        with_raw_input(vm, Some(port), 1, |_, stream| {
            stream.gather(1)?;
            Ok(stream.buffered().len())
        })
    }

    /// Makes the bytes of `bytes` from `start` to `end` the next that `port` yields.
    #[name("%unread-bytes")]
    fn unread_bytes(
        vm: &mut Vm,
        port: Value,
        bytes: Bytevector,
        start: Option<usize>,
        end: Option<usize>,
    ) -> Result<()> {
        let range = span(bytes.length(), start, end, 3)?;
        with_raw_input(vm, Some(port), 1, |_, stream| stream.unread(&bytes.as_slice()[range]))
    }
);
