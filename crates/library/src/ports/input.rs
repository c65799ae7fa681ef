//! Reading characters and bytes.

use tercet_vm::{Bytevector, Result, Str, Value, Vm, primitives};

use super::{Failure, Stream, with_input};
use crate::arguments::span;
use crate::text;

type Outcome<T = Value> = Result<T, Failure>;

fn end_of_file(stream: &mut Stream) -> Value {
    stream.take_end();
    Value::EOF
}

/// Consumes `length` bytes, and gives `value` for them.
#[inline(always)]
fn take(stream: &mut Stream, length: usize, value: impl Into<Value>) -> Value {
    stream.consume(length);
    value.into()
}

fn take_string(vm: &mut Vm, stream: &mut Stream, length: usize) -> Outcome {
    let string = text::from_utf8_lossy(vm, &stream.buffered()[..length])?;
    Ok(take(stream, length, string))
}

/// Buffers `count` bytes and returns how many there are, or `None` if the input is at its end.
fn gather(stream: &mut Stream, count: usize) -> Outcome<Option<usize>> {
    while stream.buffered().len() < count && stream.fill()? {}
    Ok(Some(count.min(stream.buffered().len())).filter(|&length| length > 0 || count == 0))
}

primitives!(
    /// Returns the object that marks the end of input.
    #[name("eof-object")]
    fn eof_object(_: &mut Vm) -> Value {
        Value::EOF
    }

    /// Returns whether `value` is the object that marks the end of input.
    #[name("eof-object?")]
    fn is_eof_object(_: &mut Vm, value: Value) -> bool {
        value == Value::EOF
    }

    /// Reads one character from `port`, or returns the end-of-file object.
    #[name("read-char")]
    fn read_char(vm: &mut Vm, port: Option<Value>) -> Result {
        with_input(vm, port, 1, |_, stream| match stream.peek_char(0)? {
            Some((c, length)) => Ok(take(stream, length, c)),
            None => Ok(end_of_file(stream)),
        })
    }

    /// Returns what `read-char` would, and leaves it to be read.
    #[name("peek-char")]
    fn peek_char(vm: &mut Vm, port: Option<Value>) -> Result {
        with_input(vm, port, 1, |_, stream| {
            Ok(stream.peek_char(0)?.map_or(Value::EOF, |(c, _)| c.into()))
        })
    }

    /// Makes `char` the next character that `port` yields, and returns it.
    #[name("unread-char")]
    fn unread_char(vm: &mut Vm, char: char, port: Option<Value>) -> Result<char> {
        with_input(vm, port, 2, |_, stream| {
            stream.unread(char.encode_utf8(&mut [0; 4]).as_bytes())
        })?;
        Ok(char)
    }

    /// Makes the characters of `string` the next that `port` yields, and returns it.
    #[name("unread-string")]
    fn unread_string(vm: &mut Vm, string: Str, port: Option<Value>) -> Result<Str> {
        with_input(vm, port, 2, |_, stream| stream.unread(&text::to_utf8(string.chars())))?;
        Ok(string)
    }

    /// Returns whether `port` has input, or has reached its end, so that a read need not wait.
    #[name("char-ready?", "u8-ready?")]
    fn is_ready(vm: &mut Vm, port: Option<Value>) -> Result<bool> {
        with_input(vm, port, 1, |_, stream| Ok(stream.is_ready()?))
    }

    /// Reads a line that ends in LF, CR or CR LF, and returns it without its ending.
    #[name("read-line")]
    fn read_line(vm: &mut Vm, port: Option<Value>) -> Result {
        with_input(vm, port, 1, |vm, stream| {
            let length = stream.scan(0, |bytes| memchr::memchr2(b'\n', b'\r', bytes))?;
            let ending = match stream.peek_byte(length)? {
                None if length == 0 => return Ok(end_of_file(stream)),
                None => 0,
                Some(b'\r') if stream.peek_byte(length + 1)? == Some(b'\n') => 2,
                Some(_) => 1,
            };
            let line = take_string(vm, stream, length)?;
            Ok(take(stream, ending, line))
        })
    }

    /// Reads `count` characters, or as many as are left, and returns them as a string.
    #[name("read-string")]
    fn read_string(vm: &mut Vm, count: usize, port: Option<Value>) -> Result {
        with_input(vm, port, 2, |vm, stream| {
            let mut length = 0;
            for _ in 0..count {
                match stream.peek_char(length)? {
                    Some((_, width)) => length += width,
                    None if length == 0 => return Ok(end_of_file(stream)),
                    None => break,
                }
            }
            take_string(vm, stream, length)
        })
    }

    /// Reads one byte from `port`, or returns the end-of-file object.
    #[name("read-u8")]
    fn read_u8(vm: &mut Vm, port: Option<Value>) -> Result {
        with_input(vm, port, 1, |_, stream| match stream.peek_byte(0)? {
            Some(byte) => Ok(take(stream, 1, usize::from(byte))),
            None => Ok(end_of_file(stream)),
        })
    }

    /// Returns what `read-u8` would, and leaves it to be read.
    #[name("peek-u8")]
    fn peek_u8(vm: &mut Vm, port: Option<Value>) -> Result {
        with_input(vm, port, 1, |_, stream| {
            Ok(stream.peek_byte(0)?.map_or(Value::EOF, |byte| usize::from(byte).into()))
        })
    }

    /// Reads `count` bytes, or as many as are left, and returns them as a bytevector.
    #[name("read-bytevector")]
    fn read_bytevector(vm: &mut Vm, count: usize, port: Option<Value>) -> Result {
        with_input(vm, port, 2, |vm, stream| {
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
        with_input(vm, port, 2, |_, stream| {
            let Some(length) = gather(stream, range.len())? else { return Ok(end_of_file(stream)) };
            bytes.write(range.start, &stream.buffered()[..length]);
            Ok(take(stream, length, length))
        })
    }
);
