//! Splitting the input into tokens.
//!
//! The lexer looks ahead in the port's buffer, and the caller consumes what it covered once a datum
//! is whole. So a place is just an offset, and becomes a line and column only when one is needed.

use std::sync::Arc;

use tercet_library::ports::{Failure, Position, Stream};
use tercet_library::{numbers, text};
use tercet_vm::{Error, Location, Result, Value, Vm};

use super::notation::Dialect;

pub(super) type Outcome<T = Value> = Result<T, Failure>;

/// A line and a column, counted from 1.
pub(super) type Place = (u32, u32);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sequence {
    List,
    SquareList,
    Vector,
    Bytevector,
}

/// Something that applies to the datum after it.
#[derive(Clone, Copy)]
pub(super) enum Prefix {
    /// Short for a list that starts with the symbol of this name.
    Abbreviation(&'static str),
    Keyword,
    Comment,
    Label(u64),
}

pub(super) enum Token {
    Atom(Value),
    Open(Sequence),
    Close(u8),
    Dot,
    Prefix(Prefix),
    Reference(u64),
    End,
}

pub(super) struct Lexer<'a> {
    pub vm: &'a mut Vm,
    pub stream: &'a mut Stream,
    pub dialect: Dialect,
    /// Gives the name of the input, for errors.
    pub name: &'a dyn Fn() -> Arc<str>,
    /// Where the latest token starts.
    pub start: usize,
    /// Where the next byte is.
    pub at: usize,
    /// The latest offset whose position was asked for, and the answer.
    pub counted: Option<(usize, Position)>,
}

const BYTE_ORDER_MARK: &str = "\u{FEFF}";

#[inline(always)]
fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

#[inline(always)]
pub(super) fn is_delimiter(byte: u8) -> bool {
    static DELIMITERS: [bool; 256] = {
        let (mut table, mut rest) = ([false; 256], b" \t\n\x0B\x0C\r()[]\";".as_slice());
        while let [byte, later @ ..] = rest {
            (table[*byte as usize], rest) = (true, later);
        }
        table
    };
    DELIMITERS[usize::from(byte)]
}

impl Lexer<'_> {
    #[inline(always)]
    pub fn peek(&mut self) -> Outcome<Option<u8>> {
        self.stream.peek_byte(self.at)
    }

    /// Moves past `expected`, if that comes next.
    #[inline]
    pub fn skip(&mut self, expected: &[u8]) -> Outcome<bool> {
        for (index, &byte) in expected.iter().enumerate() {
            if self.stream.peek_byte(self.at + index)? != Some(byte) {
                return Ok(false);
            }
        }
        self.at += expected.len();
        Ok(true)
    }

    /// The offset of the next byte that satisfies `stops`, or of the end.
    #[inline(always)]
    pub fn find(&mut self, stops: impl Fn(u8) -> bool) -> Outcome<usize> {
        self.stream.scan(self.at, |bytes| bytes.iter().position(|&byte| stops(byte)))
    }

    pub fn place(&mut self, offset: usize) -> Place {
        let known = self.counted.filter(|&(counted, _)| counted <= offset);
        let (from, mut position) = known.unwrap_or_else(|| (0, *self.stream.position()));
        position.advance(&self.stream.buffered()[from..offset]);
        self.counted = Some((offset, position));
        let from_one = |n: usize| u32::try_from(n + 1).unwrap_or(u32::MAX);
        (from_one(position.line), from_one(position.characters))
    }

    #[cold]
    fn locate(&mut self, error: Error, offset: usize) -> Failure {
        let (line, column) = self.place(offset);
        error.at(Location { file: (self.name)(), line, column }).into()
    }

    #[cold]
    pub fn error(&mut self, offset: usize, cause: &str, irritants: &[Value]) -> Failure {
        self.locate(Error::new("read-error", cause, irritants), offset)
    }

    /// An error about the text from `offset` to here, which `cause` shows with `~A`.
    #[cold]
    pub fn malformed(&mut self, offset: usize, cause: &str) -> Failure {
        match self.vm.string(&String::from_utf8_lossy(&self.stream.buffered()[offset..self.at])) {
            Ok(text) => self.error(offset, cause, &[text]),
            Err(error) => error.into(),
        }
    }

    /// Passes the text from `offset` to here to `make`, if it is valid UTF-8.
    #[inline(always)]
    pub fn with_text<R>(
        &mut self,
        offset: usize,
        make: impl FnOnce(&mut Vm, &str) -> Result<R>,
    ) -> Outcome<R> {
        match str::from_utf8(&self.stream.buffered()[offset..self.at]) {
            Ok(text) => make(self.vm, text).map_err(|error| self.locate(error, offset)),
            Err(error) => Err(self.error(offset + error.valid_up_to(), "Invalid UTF-8", &[])),
        }
    }

    /// Moves to the end of a token.
    #[inline(always)]
    pub fn finish_token(&mut self) -> Outcome<()> {
        let bar_delimits = self.dialect == Dialect::R7rs;
        self.at = self.find(|byte| is_delimiter(byte) || bar_delimits && byte == b'|')?;
        Ok(())
    }

    /// Consumes a byte-order mark, if this is the start of the input and it has one.
    pub fn skip_byte_order_mark(&mut self) -> Outcome<()> {
        let mark = BYTE_ORDER_MARK.as_bytes();
        if self.peek()? == Some(mark[0]) && self.place(0) == (1, 1) && self.skip(mark)? {
            self.stream.consume(std::mem::take(&mut self.at));
            *self.stream.position() = Position::default();
        }
        Ok(())
    }

    #[inline(always)]
    pub fn next_token(&mut self) -> Outcome<Token> {
        loop {
            self.at = self.find(|byte| !is_space(byte))?;
            self.start = self.at;
            let Some(byte) = self.peek()? else { return Ok(Token::End) };
            self.at += 1;
            return Ok(match byte {
                b'(' => Token::Open(Sequence::List),
                b'[' => Token::Open(Sequence::SquareList),
                b')' | b']' => Token::Close(byte),
                b'\'' => abbreviation("quote"),
                b'`' => abbreviation("quasiquote"),
                b',' if self.skip(b"@")? => abbreviation("unquote-splicing"),
                b',' => abbreviation("unquote"),
                b'"' => Token::Atom(self.string()?),
                b'|' if self.opens_symbol()? => Token::Atom(self.barred_symbol()?),
                b';' => {
                    self.skip_line()?;
                    continue;
                }
                b'#' => match self.after_hash()? {
                    Some(token) => token,
                    None => continue,
                },
                _ => self.word(byte)?,
            });
        }
    }

    fn skip_line(&mut self) -> Outcome<()> {
        self.at = self.stream.scan(self.at, |bytes| memchr::memchr2(b'\n', b'\r', bytes))?;
        Ok(())
    }

    /// Reads a symbol, a number or a dot.
    #[inline(always)]
    fn word(&mut self, first: u8) -> Outcome<Token> {
        self.finish_token()?;
        if first == b'.' && self.at == self.start + 1 {
            return Ok(Token::Dot);
        }
        let folds_case = self.stream.folds_case;
        self.with_text(self.start, |vm, word| {
            Ok(Token::Atom(match numbers::parse(vm, word, 10)? {
                Some(number) => number,
                None if folds_case => vm.symbol(&text::fold_case(word)),
                None => vm.symbol(word),
            }))
        })
    }

    /// Reads what follows a `#`, or gives `None` if that is a comment or a directive.
    fn after_hash(&mut self) -> Outcome<Option<Token>> {
        let Some(byte) = self.peek()? else {
            return Err(self.error(self.start, "The input ends after #", &[]));
        };
        self.at += 1;
        Ok(Some(match byte {
            b'(' => Token::Open(Sequence::Vector),
            b'\\' => Token::Atom(self.character()?),
            b':' => Token::Prefix(Prefix::Keyword),
            b';' => Token::Prefix(Prefix::Comment),
            b'\'' => abbreviation("syntax"),
            b'`' => abbreviation("quasisyntax"),
            b',' if self.skip(b"@")? => abbreviation("unsyntax-splicing"),
            b',' => abbreviation("unsyntax"),
            b'{' => Token::Atom(self.braced_symbol()?),
            b'0'..=b'9' => self.label()?,
            b'u' | b'U' if self.skip(b"8(")? => Token::Open(Sequence::Bytevector),
            b'v' if self.skip(b"u8(")? => Token::Open(Sequence::Bytevector),
            b'|' => return self.skip_nested_comment().map(|()| None),
            b'!' => return self.directive().map(|()| None),
            _ => {
                self.at -= 1;
                Token::Atom(self.hash_word()?)
            }
        }))
    }

    /// Reads a boolean, `#nil`, or a number with a prefix.
    fn hash_word(&mut self) -> Outcome {
        const CONSTANTS: [(&str, Value); 5] = [
            ("#t", Value::TRUE),
            ("#f", Value::FALSE),
            ("#true", Value::TRUE),
            ("#false", Value::FALSE),
            ("#nil", Value::NIL),
        ];
        self.finish_token()?;
        let value = self.with_text(self.start, |vm, word| {
            match CONSTANTS.iter().find(|(name, _)| word.eq_ignore_ascii_case(name)) {
                Some(&(_, constant)) => Ok(Some(constant)),
                None => numbers::parse(vm, word, 10),
            }
        })?;
        value.ok_or_else(|| self.malformed(self.start, "Unknown # syntax: ~A"))
    }

    /// Reads `#1=` or `#1#`.
    fn label(&mut self) -> Outcome<Token> {
        self.at = self.find(|byte| !byte.is_ascii_digit())?;
        match self.with_text(self.start + 1, |_, digits| Ok(digits.parse().ok()))? {
            Some(label) if self.skip(b"=")? => Ok(Token::Prefix(Prefix::Label(label))),
            Some(label) if self.skip(b"#")? => Ok(Token::Reference(label)),
            _ => {
                self.finish_token()?;
                Err(self.malformed(self.start, "Malformed datum label: ~A"))
            }
        }
    }

    fn skip_nested_comment(&mut self) -> Outcome<()> {
        let mut depth = 1usize;
        while depth > 0 {
            self.at = self.find(|byte| byte == b'|' || byte == b'#')?;
            if self.skip(b"|#")? {
                depth -= 1;
            } else if self.skip(b"#|")? {
                depth += 1;
            } else if self.peek()?.is_some() {
                self.at += 1;
            } else {
                return Err(self.error(self.start, "Unclosed #| comment", &[]));
            }
        }
        Ok(())
    }

    /// Acts on what follows `#!`.
    fn directive(&mut self) -> Outcome<()> {
        let name_start = self.at;
        self.finish_token()?;
        match &self.stream.buffered()[name_start..self.at] {
            b"fold-case" => self.stream.folds_case = true,
            b"no-fold-case" | b"r6rs" | b"r7rs" => self.stream.folds_case = false,
            _ => {
                self.at = name_start;
                return self.skip_script_header();
            }
        }
        Ok(())
    }

    /// Skips to `!#`. A script's first line needs none, if the input has none.
    fn skip_script_header(&mut self) -> Outcome<()> {
        let (body, names_program) = (self.at, matches!(self.peek()?, Some(b'/' | b' ')));
        while self.peek()?.is_some() {
            if self.skip(b"!#")? {
                return Ok(());
            }
            self.at += 1;
        }
        if !names_program || self.place(self.start) != (1, 1) {
            return Err(self.error(self.start, "Unclosed #! comment: expected !#", &[]));
        }
        self.at = body;
        self.skip_line()
    }
}

fn abbreviation(name: &'static str) -> Token {
    Token::Prefix(Prefix::Abbreviation(name))
}
