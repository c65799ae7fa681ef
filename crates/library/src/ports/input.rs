//! Reading characters.

use tercet_vm::{Chars, Result, Str, Value, Vm, primitives};

use super::access::{unshared, with_raw_input};
use super::encoding::Strategy;
use super::stream::Outcome;
use super::{Failure, Standard, Stream, current_port, custom, with_input};
use crate::text;

/// The text that `port` has got from its device since the last call. The first starts the record.
pub fn take_transcript(vm: &mut Vm, port: Value) -> Result<Vec<u8>> {
    with_raw_input(vm, Some(port), 1, |_, stream| {
        Ok(stream.transcript.replace(Vec::new()).unwrap_or_default())
    })
}

pub(super) fn end_of_file(stream: &mut Stream) -> Value {
    stream.take_end();
    Value::EOF
}

/// Consumes `length` bytes, and gives `value` for them.
#[inline(always)]
pub(super) fn take(stream: &mut Stream, length: usize, value: impl Into<Value>) -> Value {
    stream.consume(length);
    value.into()
}

fn take_string(vm: &mut Vm, stream: &mut Stream, length: usize) -> Outcome<Value> {
    let bytes = &stream.buffered()[..length];
    if stream.strategy != Strategy::Substitute
        && let Err(error) = str::from_utf8(bytes)
    {
        stream.consume(error.valid_up_to());
        return Err(Failure::Undecodable);
    }
    let string = text::from_utf8_lossy(vm, bytes)?;
    Ok(take(stream, length, string))
}

/// How many bytes come before a delimiter, the end or the `limit` on characters, and which it is.
fn find_delimiter(
    stream: &mut Stream,
    delimiters: Chars,
    limit: Option<usize>,
) -> Outcome<(usize, Value)> {
    if let (Chars::Narrow(&[byte @ ..128]), None) = (delimiters, limit) {
        let length = stream.scan(0, |bytes| memchr::memchr(byte, bytes))?;
        let is_found = length < stream.buffered().len();
        return Ok((length, if is_found { char::from(byte).into() } else { Value::EOF }));
    }
    let mut length = 0;
    for _ in 0..limit.unwrap_or(usize::MAX) {
        match stream.peek_char(length)? {
            Some((c, _)) if delimiters.iter().any(|delimiter| delimiter == c) => {
                return Ok((length, c.into()));
            }
            Some((_, width)) => length += width,
            None => return Ok((length, Value::EOF)),
        }
    }
    Ok((length, Value::FALSE))
}

#[inline(always)]
fn next_char<const CONSUMES: bool>(vm: &mut Vm, port: Option<Value>) -> Result {
    let port = port.unwrap_or_else(|| current_port(vm, Standard::Input));
    if let Some(port) = unshared(vm, port)
        && let Some(c) = port.stream.peek()
    {
        if CONSUMES {
            port.stream.advance();
        }
        return Ok(c.into());
    }
    next_char_with_lock::<CONSUMES>(vm, port)
}

#[inline(never)]
fn next_char_with_lock<const CONSUMES: bool>(vm: &mut Vm, port: Value) -> Result {
    with_raw_input(vm, Some(port), 1, |vm, stream| {
        let Some((c, length)) = stream.peek_char(0)? else {
            return Ok(if CONSUMES { end_of_file(stream) } else { Value::EOF });
        };
        if CONSUMES {
            stream.consume_char(c, length);
        }
        unshared(vm, port).inspect(|port| port.stream.offer_input(stream));
        Ok(c.into())
    })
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
        next_char::<true>(vm, port)
    }

    /// Returns what `read-char` would, and leaves it to be read.
    #[name("peek-char")]
    fn peek_char(vm: &mut Vm, port: Option<Value>) -> Result {
        next_char::<false>(vm, port)
    }

    /// Makes `char` the next character that `port` yields, and returns it.
    #[name("unread-char")]
    fn unread_char(vm: &mut Vm, char: char, port: Option<Value>) -> Result<char> {
        with_raw_input(vm, port, 2, |_, stream| {
            stream.unread_text(char.encode_utf8(&mut [0; 4]).as_bytes())
        })?;
        Ok(char)
    }

    /// Makes the characters of `string` the next that `port` yields, and returns it.
    #[name("unread-string")]
    fn unread_string(vm: &mut Vm, string: Str, port: Option<Value>) -> Result<Str> {
        with_raw_input(vm, port, 2, |_, stream| {
            stream.unread_text(&text::to_utf8(string.chars()))
        })?;
        Ok(string)
    }

    /// Returns whether `port` has input, or has reached its end, so that a read need not wait.
    #[name("char-ready?", "u8-ready?")]
    fn is_ready(vm: &mut Vm, port: Option<Value>) -> Result<bool> {
        let port = port.unwrap_or_else(|| current_port(vm, Standard::Input));
        with_raw_input(vm, Some(port), 1, |vm, stream| {
            if !stream.has_input() {
                custom::delegate(vm, port, "ready?", &[])?;
            }
            Ok(stream.is_ready()?)
        })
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
            stream.gather(count)?;
            match find_delimiter(stream, Chars::Narrow(&[]), Some(count))? {
                (0, Value::EOF) => Ok(end_of_file(stream)),
                (length, _) => take_string(vm, stream, length),
            }
        })
    }

    /// Reads all the characters that are left, and returns them as a string.
    #[name("%read-rest")]
    fn read_rest(vm: &mut Vm, port: Value) -> Result {
        with_input(vm, Some(port), 1, |vm, stream| {
            let length = stream.gather(usize::MAX)?;
            stream.take_end();
            take_string(vm, stream, length)
        })
    }

    /// Reads up to one of `delimiters`, which is consumed too if `gobble`, or to the end. Returns a
    /// pair of the text and what stopped it, which is `#f` if that was the `limit` on characters.
    #[name("%read-until")]
    fn read_until(
        vm: &mut Vm,
        delimiters: Str,
        port: Value,
        gobble: bool,
        limit: Option<usize>,
    ) -> Result {
        with_input(vm, Some(port), 2, |vm, stream| {
            let (length, stop) = find_delimiter(stream, delimiters.chars(), limit)?;
            let text = take_string(vm, stream, length)?;
            match stop.as_char() {
                Some(c) if gobble => {
                    let width = stream.peek_char(0)?.map_or(0, |(_, width)| width);
                    stream.consume_char(c, width);
                }
                None if stop == Value::EOF => stream.take_end(),
                _ => {}
            }
            Ok(vm.cons(text, stop))
        })
    }

    /// Empties the input buffer of `port`, and returns a character for each byte that it held.
    #[name("drain-input")]
    fn drain_input(vm: &mut Vm, port: Value) -> Result<Str> {
        with_raw_input(vm, Some(port), 1, |vm, stream| {
            let text = Str::concat(vm, [Chars::Narrow(stream.buffered())])?;
            stream.consume(text.length());
            Ok(text)
        })
    }
);
