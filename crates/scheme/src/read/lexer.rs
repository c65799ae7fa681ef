//! Splitting the input into tokens.
//!
//! The lexer looks ahead in the port's buffer, and the caller consumes what it covered once a datum
//! is whole. So a place is just an offset, and becomes a line and column only when one is needed.

use std::sync::Arc;

use tercet_library::ports::{ENCODING_ADVICE, Failure, Position, Stream};
use tercet_library::{numbers, text};
use tercet_vm::{Error, Keyword, Location, Result, Value, Vm};

use super::arrays::Header;
use super::options::{self, Directives, Flag, Notation};

pub(super) type Outcome<T = Value> = Result<T, Failure>;

/// A line and a column, counted from 1.
pub(super) type Place = (u32, u32);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sequence {
    List,
    SquareList,
    Vector,
    /// Its header is on a stack of its own.
    Array,
    Infix,
    /// The braces of `f{...}`, whose first item is `f`.
    InfixOperand,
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
    /// Opens a square list whose first item is a symbol of this name.
    OpenNamed(&'static str),
    Close(u8),
    Dot,
    Prefix(Prefix),
    Reference(u64),
    /// A procedure of the program, and the character after `#` that calls for it.
    Extension(Value, char),
    End,
}

pub(super) struct Lexer<'a> {
    pub vm: &'a mut Vm,
    pub stream: &'a mut Stream,
    /// The runtime's options, the port's directives, and the result of the two.
    options: Notation,
    pub directives: Directives,
    pub notation: Notation,
    /// The classes of byte that end a token in that notation.
    delimiters: u8,
    /// The headers of the arrays that are open.
    pub headers: Vec<Header>,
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

/// Each class of delimiter, and the flag that makes it one if that is not always so.
const DELIMITERS: [(&[u8], Option<Flag>); 5] = [
    (b" \t\n\x0B\x0C\r()\";", None),
    (b"[]", Some(Flag::SquareBrackets)),
    (b"[]", Some(Flag::CurlyInfix)),
    (b"{}", Some(Flag::CurlyInfix)),
    (b"|", Some(Flag::R7rs)),
];

/// For each byte, a bit for each class that it is in.
static CLASSES: [u8; 256] = {
    let (mut table, mut class) = ([0; 256], 0);
    while class < DELIMITERS.len() {
        let mut rest = DELIMITERS[class].0;
        while let [byte, later @ ..] = rest {
            table[*byte as usize] |= 1 << class;
            rest = later;
        }
        class += 1;
    }
    table
};

#[inline(always)]
fn delimiter_classes(notation: Notation) -> u8 {
    let applies = DELIMITERS.map(|(_, flag)| flag.is_none_or(|flag| notation.has(flag)));
    applies.iter().rfold(0, |classes, &applies| classes << 1 | u8::from(applies))
}

impl<'a> Lexer<'a> {
    pub fn new(
        vm: &'a mut Vm,
        stream: &'a mut Stream,
        options: Notation,
        name: &'a dyn Fn() -> Arc<str>,
    ) -> Lexer<'a> {
        let (directives, notation) = (stream.directives, options.under(stream.directives));
        let (delimiters, headers) = (delimiter_classes(notation), Vec::new());
        Lexer {
            vm,
            stream,
            options,
            directives,
            notation,
            delimiters,
            headers,
            name,
            start: 0,
            at: 0,
            counted: None,
        }
    }

    #[inline(always)]
    pub fn is_delimiter(&self) -> impl Fn(u8) -> bool + use<> {
        let delimiters = self.delimiters;
        move |byte| CLASSES[usize::from(byte)] & delimiters != 0
    }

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
    pub fn locate(&mut self, error: Error, offset: usize) -> Failure {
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

    /// Passes the text from `offset` to here to `make`.
    #[inline(always)]
    pub fn with_text<R>(
        &mut self,
        offset: usize,
        make: impl FnOnce(&mut Vm, &str) -> Result<R>,
    ) -> Outcome<R> {
        match str::from_utf8(&self.stream.buffered()[offset..self.at]) {
            Ok(text) => make(self.vm, text).map_err(|error| self.locate(error, offset)),
            Err(_) => self.with_invalid_text(offset, make),
        }
    }

    #[cold]
    fn with_invalid_text<R>(
        &mut self,
        offset: usize,
        make: impl FnOnce(&mut Vm, &str) -> Result<R>,
    ) -> Outcome<R> {
        let bytes = &self.stream.buffered()[offset..self.at];
        let has_utf16_mark = matches!(bytes, [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..]);
        let valid = bytes.utf8_chunks().next().map_or(0, |chunk| chunk.valid().len());
        let text = String::from_utf8_lossy(bytes).into_owned();
        if has_utf16_mark && self.place(offset) == (1, 1) {
            Err(self.error(offset, "this is UTF-16 or UTF-32: save it as UTF-8", &[]))
        } else if self.stream.substitutes() {
            make(self.vm, &text).map_err(|error| self.locate(error, offset))
        } else {
            let (byte, advice) = (self.stream.buffered()[offset + valid], ENCODING_ADVICE);
            let cause = format!("invalid UTF-8 at the byte 0x{byte:02X}: {advice}");
            Err(self.error(offset + valid, &cause, &[]))
        }
    }

    /// Moves to the end of a token.
    #[inline(always)]
    pub fn finish_token(&mut self) -> Outcome<()> {
        self.at = self.find(self.is_delimiter())?;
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
                b')' => Token::Close(byte),
                b'[' if self.notation.has(Flag::SquareBrackets) => {
                    Token::Open(Sequence::SquareList)
                }
                b'[' if self.notation.has(Flag::CurlyInfix) => Token::OpenNamed("$bracket-list$"),
                b'{' if self.notation.has(Flag::CurlyInfix) => Token::Open(Sequence::Infix),
                b']' | b'}' if self.is_delimiter()(byte) => Token::Close(byte),
                b':' if self.notation.has(Flag::PrefixKeywords) => Token::Prefix(Prefix::Keyword),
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

    pub fn skip_line(&mut self) -> Outcome<()> {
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
        let notation = self.notation;
        self.with_text(self.start, |vm, word| {
            if let Some(number) = numbers::parse(vm, word, 10)? {
                return Ok(Token::Atom(number));
            }
            let folded = notation.has(Flag::FoldCase).then(|| text::fold_case(word));
            let name = folded.as_deref().unwrap_or(word);
            Ok(Token::Atom(match name.strip_suffix(':') {
                Some(stem) if notation.has(Flag::PostfixKeywords) && !stem.is_empty() => {
                    Keyword::intern(vm, stem).into()
                }
                _ => vm.symbol(name),
            }))
        })
    }

    /// Acts on the directive whose name is the text from `offset` to here, if there is one.
    pub fn obey(&mut self, offset: usize) -> bool {
        let is_known =
            options::obey(&mut self.directives, &self.stream.buffered()[offset..self.at]);
        self.notation = self.options.under(self.directives);
        self.delimiters = delimiter_classes(self.notation);
        is_known
    }
}

pub(super) fn abbreviation(name: &'static str) -> Token {
    Token::Prefix(Prefix::Abbreviation(name))
}
