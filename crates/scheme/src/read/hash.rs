//! What follows a `#`: constants, comments, directives and the starts of vectors.

use tercet_library::numbers;
use tercet_vm::{Pair, Value};

use super::lexer::{Lexer, Outcome, Prefix, Sequence, Token, abbreviation};
use super::notation::Dialect;
use super::options::{self, Flag};

impl Lexer<'_> {
    /// Moves past a character for which the program has a procedure, if one comes next.
    #[cold]
    fn extension(&mut self) -> Outcome<Option<Token>> {
        let entries = options::extensions(self.vm);
        for entry in entries.items().take(entries.list_length().unwrap_or(0)) {
            if let Some(entry) = entry.to::<Pair>()
                && let Some(c) = entry.car().as_char()
                && self.skip(c.encode_utf8(&mut [0; 4]).as_bytes())?
            {
                return Ok(Some(Token::Extension(entry.cdr(), c)));
            }
        }
        Ok(None)
    }

    /// Reads what follows a `#`, or gives `None` if that is a comment or a directive.
    pub fn after_hash(&mut self) -> Outcome<Option<Token>> {
        let Some(byte) = self.peek()? else {
            return Err(self.error(self.start, "unexpected end of input after #", &[]));
        };
        if self.notation.has(Flag::Extensions)
            && let Some(token) = self.extension()?
        {
            return Ok(Some(token));
        }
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
            b'*' => Token::Atom(self.bitvector()?),
            b'0'..=b'9' => self.label_or_array()?,
            b'u' | b'U' | b's' | b'c' | b'v' | b'@' => self.array()?,
            b'f' if matches!(self.peek()?, Some(b'3' | b'6')) => self.array()?,
            b't' | b'T' => Token::Atom(self.boolean(Value::TRUE, b"rue")?),
            b'f' | b'F' => Token::Atom(self.boolean(Value::FALSE, b"alse")?),
            b'|' => return self.skip_nested_comment().map(|()| None),
            b'!' => return self.directive().map(|()| None),
            _ => {
                self.at -= 1;
                Token::Atom(self.hash_word()?)
            }
        }))
    }

    /// Reads the rest of a boolean, which may be the rest of its long name. In Guile's dialect it
    /// needs no delimiter after it.
    fn boolean(&mut self, value: Value, rest: &[u8]) -> Outcome {
        let end = self.find(self.is_delimiter())?;
        let word = &self.stream.buffered()[self.at..end];
        if word.get(..rest.len()).is_some_and(|start| start.eq_ignore_ascii_case(rest)) {
            self.at += rest.len();
        }
        if self.at < end && self.notation.dialect() == Dialect::R7rs {
            return self.hash_word();
        }
        Ok(value)
    }

    /// Reads `#nil`, or a number with a prefix.
    fn hash_word(&mut self) -> Outcome {
        self.finish_token()?;
        let value = self.with_text(self.start, |vm, word| match word {
            "#nil" => Ok(Some(Value::NIL)),
            _ => numbers::parse(vm, word, 10),
        })?;
        value.ok_or_else(|| self.malformed(self.start, "Unknown # object: ~A"))
    }

    fn array(&mut self) -> Outcome<Token> {
        let header = self.array_header()?;
        self.headers.push(header);
        Ok(Token::Open(Sequence::Array))
    }

    /// Reads `#1=`, `#1#`, or the prefix of an array that starts with its rank.
    fn label_or_array(&mut self) -> Outcome<Token> {
        self.at = self.find(|byte| !byte.is_ascii_digit())?;
        match self.with_text(self.start + 1, |_, digits| Ok(digits.parse().ok()))? {
            Some(label) if self.skip(b"=")? => Ok(Token::Prefix(Prefix::Label(label))),
            Some(label) if self.skip(b"#")? => Ok(Token::Reference(label)),
            _ => self.array(),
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
                return Err(self.error(self.start, "unterminated `#| ... |#' comment", &[]));
            }
        }
        Ok(())
    }

    /// Acts on what follows `#!`.
    fn directive(&mut self) -> Outcome<()> {
        let name_start = self.at;
        self.finish_token()?;
        if !self.obey(name_start) {
            self.at = name_start;
            return self.skip_script_header();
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
            return Err(self.error(self.start, "unterminated `#! ... !#' comment", &[]));
        }
        self.at = body;
        self.skip_line()
    }
}
