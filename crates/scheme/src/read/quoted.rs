//! The tokens that may hold any character: strings, quoted symbols and characters.

use tercet_library::text::is_combining;
use tercet_vm::{Error, Result, Value, Vm};

use super::lexer::{Lexer, Outcome};
use super::notation::{DOTTED_CIRCLE, Dialect};
use super::options::Flag;

const UNCLOSED_SYMBOL: &str = "unexpected end of input while reading symbol";
const BAD_ESCAPE: &str = "invalid character in escape sequence: ~A";

fn is_blank(byte: u8) -> bool {
    byte == b' ' || byte == b'\t'
}

fn code(digits: &str, radix: u32) -> Option<u32> {
    u32::from_str_radix(digits, radix).ok().filter(|_| !digits.starts_with('+'))
}

/// The code that `name` stands for after `#\`.
fn named(name: &str) -> Option<u32> {
    let mut chars = name.chars();
    match (chars.next()?, chars.next(), chars.next()) {
        (only, None, _) => Some(only.into()),
        (DOTTED_CIRCLE, Some(mark), None) if is_combining(mark) => Some(mark.into()),
        ('x' | 'X', ..) => code(&name[1..], 16),
        ('0'..='7', ..) => code(name, 8),
        _ => {
            let names = [Dialect::R7rs, Dialect::Guile].map(Dialect::character_names);
            let mut names = names.into_iter().flatten();
            names.find(|(known, _)| name.eq_ignore_ascii_case(known)).map(|&(_, c)| c.into())
        }
    }
}

impl Lexer<'_> {
    /// Reads what follows `#\`.
    pub fn character(&mut self) -> Outcome {
        let name_start = self.at;
        let Some(first) = self.peek()? else {
            return Err(self.error(self.start, "unexpected end of input after #\\", &[]));
        };
        self.at += 1;
        if !self.is_delimiter()(first) {
            self.finish_token()?;
        }
        let c = self.with_text(name_start, |_, name| {
            let checked =
                |code| char::from_u32(code).ok_or_else(|| Error::out_of_range(1, code as usize));
            named(name).map(checked).transpose()
        })?;
        c.map(Value::char).ok_or_else(|| self.malformed(self.start, "unknown character name ~A"))
    }

    pub fn string(&mut self) -> Outcome {
        self.quoted(b"\"", "unexpected end of input while reading string", Self::escape, Vm::string)
    }

    pub fn barred_symbol(&mut self) -> Outcome {
        self.quoted(b"|", UNCLOSED_SYMBOL, Self::barred_escape, |vm, name| Ok(vm.symbol(name)))
    }

    pub fn braced_symbol(&mut self) -> Outcome {
        self.quoted(b"}#", UNCLOSED_SYMBOL, Self::braced_escape, |vm, name| Ok(vm.symbol(name)))
    }

    /// Whether the bar just passed quotes a symbol. To Guile a bar is a letter like any other, so
    /// in its dialect this takes some text, and then a partner that ends a token on the same line.
    pub fn opens_symbol(&mut self) -> Outcome<bool> {
        if self.notation.dialect() == Dialect::R7rs || self.notation.has(Flag::ReadBars) {
            return Ok(true);
        }
        if self.peek()?.is_none_or(|byte| byte == b'|' || self.is_delimiter()(byte)) {
            return Ok(false);
        }
        let mut offset = self.at;
        loop {
            match self.stream.peek_byte(offset)? {
                None | Some(b'\n') => return Ok(false),
                Some(b'|') => {
                    return Ok(self.stream.peek_byte(offset + 1)?.is_none_or(self.is_delimiter()));
                }
                Some(b'\\') if self.stream.peek_byte(offset + 1)?.is_some() => offset += 2,
                Some(_) => offset += 1,
            }
        }
    }

    /// Reads up to `close`, and passes the text to `make`. `escape` reads what follows a backslash.
    #[inline(always)]
    fn quoted(
        &mut self,
        close: &[u8],
        unclosed: &str,
        escape: fn(&mut Self, u8) -> Outcome<Option<char>>,
        make: fn(&mut Vm, &str) -> Result,
    ) -> Outcome {
        let mut text = String::new();
        loop {
            let run = self.at;
            self.at =
                self.stream.scan(run, |rest| memchr::memchr3(close[0], b'\\', b'\r', rest))?;
            self.with_text(run, |_, run| {
                text.push_str(run);
                Ok(())
            })?;
            if self.skip(close)? {
                return Ok(make(self.vm, &text)?);
            }
            if self.notation.dialect() == Dialect::R7rs && self.skip_line_ending()? {
                text.push('\n');
                continue;
            }
            let is_escaped = self.skip(b"\\")?;
            let Some(byte) = self.peek()? else {
                return Err(self.error(self.start, unclosed, &[]));
            };
            self.at += 1;
            text.extend(if is_escaped { escape(self, byte)? } else { Some(byte.into()) });
        }
    }

    fn skip_line_ending(&mut self) -> Outcome<bool> {
        Ok(self.skip(b"\r")? | self.skip(b"\n")?)
    }

    /// Reads the rest of an escape between bars, where hex digits always end with a semicolon.
    fn barred_escape(&mut self, letter: u8) -> Outcome<Option<char>> {
        if letter == b'x' { self.braced_escape(letter) } else { self.escape(letter) }
    }

    /// Reads the rest of an escape in a string or between bars. `letter` followed the backslash.
    fn escape(&mut self, letter: u8) -> Outcome<Option<char>> {
        let backslash = self.at - 2;
        let c = match letter {
            b'\\' | b'"' | b'|' | b'(' => Some(letter.into()),
            b'0' => Some('\0'),
            b'x' | b'X' => self.hex_escape()?,
            b'u' => self.hex_digits(4)?,
            b'U' => self.hex_digits(6)?,
            b' ' | b'\t' | b'\r' | b'\n' if self.skip_continuation()? => return Ok(None),
            _ => Dialect::Guile
                .mnemonics()
                .iter()
                .find(|entry| entry.0 == letter)
                .map(|entry| entry.1),
        };
        if c.is_none() {
            // Show the whole of a character that takes several bytes.
            self.at = self.find(|byte| byte & 0xC0 != 0x80)?;
            return Err(self.malformed(backslash, BAD_ESCAPE));
        }
        Ok(c)
    }

    /// Skips an escaped line ending, whose first byte has been passed, if that is what this is.
    fn skip_continuation(&mut self) -> Outcome<bool> {
        self.at -= 1;
        let after_backslash = self.at;
        self.at = self.find(|byte| !is_blank(byte))?;
        // Guile keeps the next line's indentation, but has no blanks before the line ending.
        let keeps_indentation = self.notation.dialect() == Dialect::Guile
            && !self.notation.has(Flag::HungryEscapes)
            && self.at == after_backslash;
        let is_continuation = self.skip_line_ending()?;
        if is_continuation && !keeps_indentation {
            self.at = self.find(|byte| !is_blank(byte))?;
        }
        Ok(is_continuation)
    }

    /// Reads the rest of an escape in `#{...}#`, where any character but `x` stands for itself.
    fn braced_escape(&mut self, letter: u8) -> Outcome<Option<char>> {
        if letter == b'x' {
            let backslash = self.at - 2;
            let c = self.terminated_hex()?.map(Some);
            return c.ok_or_else(|| self.malformed(backslash, BAD_ESCAPE));
        }
        if !letter.is_ascii() {
            self.at -= 1;
        }
        Ok(letter.is_ascii().then_some(letter.into()))
    }

    /// Reads R7RS's `\x3bb;` or Guile's `\x41`. Two digits and a semicolon go by the dialect.
    fn hex_escape(&mut self) -> Outcome<Option<char>> {
        if self.notation.has(Flag::HexEscapes) {
            return self.terminated_hex();
        }
        let count = self.find(|byte| !byte.is_ascii_hexdigit())? - self.at;
        if (count != 2 || self.notation.dialect() == Dialect::R7rs)
            && let Some(c) = self.terminated_hex()?
        {
            return Ok(Some(c));
        }
        let is_terminated = self.stream.peek_byte(self.at + count)? == Some(b';');
        if is_terminated && self.notation.dialect() == Dialect::R7rs {
            self.at += count + 1;
            return Ok(None);
        }
        self.hex_digits(2)
    }

    /// Reads hex digits and a semicolon, or stays put if they are not there or give no character.
    fn terminated_hex(&mut self) -> Outcome<Option<char>> {
        let digits = self.at;
        let count = self.find(|byte| !byte.is_ascii_hexdigit())? - digits;
        let c = self.hex_digits(count)?;
        if c.is_some() && self.skip(b";")? {
            return Ok(c);
        }
        self.at = digits;
        Ok(None)
    }

    /// Reads exactly `count` hex digits.
    fn hex_digits(&mut self, count: usize) -> Outcome<Option<char>> {
        let digits = self.at;
        self.at = self.find(|byte| !byte.is_ascii_hexdigit())?.min(digits + count);
        self.with_text(digits, |_, digits| {
            Ok(code(digits, 16).filter(|_| digits.len() == count).and_then(char::from_u32))
        })
    }
}
