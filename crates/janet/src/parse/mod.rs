//! The parser, which takes a byte at a time so that its input can arrive in any pieces.
//!
//! It keeps no value itself. The finished forms, and then the items of those that are open, are in
//! an array that its owner passes to each call.

mod number;
mod strings;

use std::collections::VecDeque;

use tercet_vm::{Array, Buffer, ByteString, Error, Result, Tuple, Value, Vm};

pub use self::number::{scan_integer, scan_literal, scan_number};
pub use self::strings::ESCAPES;
use self::strings::{Escape, Fence};
use crate::types::{Struct, Table, keyword};

/// A line, counted from 1, and a column, in which the first byte is 1.
pub type Position = (u32, u32);

/// What has been begun and not ended.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// With its opening delimiter.
    Collection(u8),
    /// A reader macro, such as `'`.
    Prefix(u8),
    /// An `@` that may start a mutable collection.
    At,
    Token,
    Comment,
    String(Escape),
    LongString(Fence),
}

#[derive(Clone)]
pub struct Open {
    pub kind: Kind,
    pub is_mutable: bool,
    pub position: Position,
    /// Where its items start in the stack.
    pub start: usize,
}

#[derive(Clone)]
pub struct Parser {
    pub open: Vec<Open>,
    /// The bytes of the token, string or comment that is open.
    pub text: Vec<u8>,
    /// Where each finished form that has yet to be produced started.
    pub ready: VecDeque<Position>,
    /// How many forms at the bottom of the stack have been produced.
    pub produced: usize,
    pub position: Position,
    follows_return: bool,
    pub error: Option<String>,
    /// Whether its input has ended.
    pub is_dead: bool,
}

impl Default for Parser {
    fn default() -> Parser {
        let (open, text, ready, error) = Default::default();
        Parser {
            open,
            text,
            ready,
            produced: 0,
            position: (1, 0),
            follows_return: false,
            error,
            is_dead: false,
        }
    }
}

pub fn is_symbol_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || !byte.is_ascii() || b"!$%&*+-./:<=>?@^_".contains(&byte)
}

fn is_whitespace(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\n' | b'\r' | 0 | 0x0B | 0x0C)
}

pub fn prefix_name(byte: u8) -> Option<&'static str> {
    Some(match byte {
        b'\'' => "quote",
        b',' => "unquote",
        b';' => "splice",
        b'~' => "quasiquote",
        b'|' => "short-fn",
        _ => return None,
    })
}

impl Open {
    /// The text that opened it, if something must close it.
    pub fn delimiter(&self) -> String {
        match self.kind {
            Kind::Collection(byte) => char::from(byte).into(),
            Kind::String(_) => "\"".into(),
            Kind::LongString(fence) => "`".repeat(fence.length),
            _ => String::new(),
        }
    }

    fn place(&self) -> String {
        let (line, column) = self.position;
        format!("{} opened at line {line}, column {column}", self.delimiter())
    }
}

impl Parser {
    /// Takes a byte. There must be no error waiting.
    pub fn consume(&mut self, vm: &mut Vm, stack: Array, byte: u8) -> Result<()> {
        let (line, column) = self.position;
        self.position = match byte {
            b'\n' if self.follows_return => (line, 0),
            b'\n' | b'\r' => (line.saturating_add(1), 0),
            _ => (line, column.saturating_add(1)),
        };
        self.follows_return = byte == b'\r';
        while self.error.is_none() && !self.step(vm, stack, byte)? {}
        Ok(())
    }

    /// Takes the end of the input.
    pub fn end(&mut self, vm: &mut Vm, stack: Array) -> Result<()> {
        let position = self.position;
        self.consume(vm, stack, b'\n')?;
        if let Some(open) = self.open.last().filter(|_| self.error.is_none()) {
            self.error = Some(format!("unexpected end of source, {}", open.place()));
        }
        (self.position, self.is_dead) = (position, true);
        Ok(())
    }

    /// The oldest finished form, and where it started.
    pub fn produce(&mut self, vm: &mut Vm, stack: Array) -> Option<(Value, Position)> {
        let (position, form) = (self.ready.pop_front()?, stack.get(self.produced)?);
        stack.set(vm, self.produced, Value::NIL);
        self.produced += 1;
        if self.produced == stack.count() && stack.resize(vm, 0).is_ok() {
            self.produced = 0;
            self.open.iter_mut().for_each(|open| open.start = 0);
        }
        Some((form, position))
    }

    fn begin(&mut self, kind: Kind, stack: Array) {
        self.open.push(Open {
            kind,
            is_mutable: false,
            position: self.position,
            start: stack.count(),
        });
    }

    fn fail(&mut self, cause: impl Into<String>) -> Result<bool> {
        self.error = Some(cause.into());
        Ok(true)
    }

    /// Says whether it has used the byte.
    fn step(&mut self, vm: &mut Vm, stack: Array, byte: u8) -> Result<bool> {
        match self.open.last().map(|open| open.kind) {
            Some(Kind::Comment) if byte == b'\n' => {
                self.open.pop();
                self.text.clear();
            }
            Some(Kind::Comment) => self.text.push(byte),
            Some(Kind::Token) if is_symbol_byte(byte) => self.text.push(byte),
            Some(Kind::Token) => return self.end_token(vm, stack).map(|()| false),
            Some(Kind::String(escape)) => self.step_string(vm, stack, escape, byte)?,
            Some(Kind::LongString(fence)) => return self.step_long_string(vm, stack, fence, byte),
            Some(Kind::At) => {
                self.open.pop();
                let is_prefix = b"([{\"`".contains(&byte);
                if is_prefix {
                    self.step(vm, stack, byte)?;
                    self.open.last_mut().into_iter().for_each(|open| open.is_mutable = true);
                } else {
                    self.begin(Kind::Token, stack);
                    self.text.push(b'@');
                }
                return Ok(is_prefix);
            }
            _ => return self.step_between_forms(vm, stack, byte),
        }
        Ok(true)
    }

    fn step_between_forms(&mut self, vm: &mut Vm, stack: Array, byte: u8) -> Result<bool> {
        let kind = match byte {
            b'(' | b'[' | b'{' => Kind::Collection(byte),
            b')' | b']' | b'}' => return self.close(vm, stack, byte),
            b'"' => Kind::String(Escape::None),
            b'`' => Kind::LongString(Fence::default()),
            b'#' => Kind::Comment,
            b'@' => Kind::At,
            _ if prefix_name(byte).is_some() => Kind::Prefix(byte),
            _ if is_whitespace(byte) => return Ok(true),
            _ if is_symbol_byte(byte) => Kind::Token,
            _ => return self.fail("unexpected character"),
        };
        self.begin(kind, stack);
        Ok(kind != Kind::Token)
    }

    fn close(&mut self, vm: &mut Vm, stack: Array, byte: u8) -> Result<bool> {
        let closer = char::from(byte);
        let Some(open) = self.open.last() else {
            return self.fail(format!("unexpected closing delimiter {closer}"));
        };
        let opener = [b'(', b'[', b'{'][b")]}".iter().position(|&it| it == byte).unwrap_or(0)];
        if open.kind != Kind::Collection(opener) {
            return self.fail(format!("mismatched delimiter {closer}, {}", open.place()));
        }
        let items = stack.as_slice().get(open.start..).unwrap_or_default();
        let value = match (byte, open.is_mutable) {
            (b'}', _) if items.len() % 2 == 1 => {
                return self.fail("struct and table literals expect even number of arguments");
            }
            (b'}', true) => Table::of_items(vm, items)?.into(),
            (b'}', false) => Struct::of_items(vm, items, Value::NIL)?.into(),
            (_, true) => Array::from_slice(vm, items)?.into(),
            (_, false) => {
                let tuple = Tuple::new(vm, items)?.bracketed(byte == b']');
                tuple.set_position(open.position);
                tuple.into()
            }
        };
        stack.resize(vm, open.start)?;
        self.finish(vm, stack, value).map(|()| true)
    }

    /// Ends the token that is open.
    pub fn end_token(&mut self, vm: &mut Vm, stack: Array) -> Result<()> {
        let bytes = std::mem::take(&mut self.text);
        let is_keyword = bytes.starts_with(b":");
        let value = match str::from_utf8(&bytes) {
            Err(_) => {
                let kind = if is_keyword { "keyword" } else { "symbol" };
                return self.fail(format!("invalid utf-8 in {kind}")).map(drop);
            }
            Ok("nil") => Value::NIL,
            Ok("true") => Value::TRUE,
            Ok("false") => Value::FALSE,
            Ok(text) if is_keyword => keyword(vm, &text[1..]),
            Ok(text) => match scan_literal(vm, text) {
                Some(number) => number,
                None if bytes[0].is_ascii_digit() => {
                    return self.fail("symbol literal cannot start with a digit").map(drop);
                }
                None => vm.symbol(text),
            },
        };
        self.text = bytes;
        self.text.clear();
        self.finish(vm, stack, value)
    }

    fn end_string(&mut self, vm: &mut Vm, stack: Array) -> Result<()> {
        let value = match self.open.last().is_some_and(|open| open.is_mutable) {
            true => Buffer::from_slice(vm, &self.text)?.into(),
            false => ByteString::new(vm, &self.text)?.into(),
        };
        self.text.clear();
        self.finish(vm, stack, value)
    }

    /// Ends what is open, as `value`.
    fn finish(&mut self, vm: &mut Vm, stack: Array, value: Value) -> Result<()> {
        let position = self.open.pop().map_or(self.position, |open| open.position);
        self.add(vm, stack, value, position)
    }

    /// Adds a form that started at `position` to what is open.
    pub fn add(
        &mut self,
        vm: &mut Vm,
        stack: Array,
        mut value: Value,
        mut position: Position,
    ) -> Result<()> {
        while let Some(&Open { kind: Kind::Prefix(byte), position: start, .. }) = self.open.last() {
            let name = vm.symbol(prefix_name(byte).unwrap_or_default());
            let form = Tuple::new(vm, &[name, value])?;
            form.set_position(start);
            (value, position) = (form.into(), start);
            self.open.pop();
        }
        if self.open.is_empty() {
            self.ready.push_back(position);
        }
        Ok(stack.push(vm, value)?)
    }
}

/// The first form in a text of the library's.
pub fn first_form(vm: &mut Vm, text: &[u8]) -> Result {
    let (mut parser, stack) = (Parser::default(), Array::with_capacity(vm, 32)?);
    for &byte in text {
        parser.consume(vm, stack, byte)?;
        if let Some((form, _)) = parser.produce(vm, stack) {
            return Ok(form);
        }
    }
    let cause = vm.string(parser.error.as_deref().unwrap_or("unexpected end of source"))?;
    Err(Error::misc("~A", &[cause]))
}
