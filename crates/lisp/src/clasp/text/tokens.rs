//! Splits a listing into lines of words, strings and parentheses.

use std::collections::VecDeque;

use tercet_bytecode::Mistake;

pub enum Token<'a> {
    /// A parenthesis is a word too.
    Word(&'a str),
    Bytes(Vec<u8>),
}

pub struct Line<'a> {
    pub number: u32,
    /// That of the token that was last taken.
    column: u32,
    tokens: VecDeque<(u32, Token<'a>)>,
}

impl<'a> Line<'a> {
    pub fn mistake(&self, cause: impl Into<String>) -> Mistake {
        Mistake { line: self.number, column: self.column, cause: cause.into() }
    }

    pub fn peek_word(&self) -> Option<&'a str> {
        if let Some((_, Token::Word(word))) = self.tokens.front() { Some(word) } else { None }
    }

    pub fn is_at_end(&self) -> bool {
        self.tokens.is_empty() || self.peek_word() == Some(")")
    }

    pub fn take(&mut self) -> Option<Token<'a>> {
        let (column, token) = self.tokens.pop_front()?;
        self.column = column;
        Some(token)
    }

    pub fn word(&mut self, wanted: &str) -> Result<&'a str, Mistake> {
        match self.take() {
            Some(Token::Word(word)) => Ok(word),
            _ => Err(self.mistake(format!("Expected {wanted}"))),
        }
    }

    pub fn expect(&mut self, word: &str) -> Result<(), Mistake> {
        if self.word(word)? == word {
            Ok(())
        } else {
            Err(self.mistake(format!("Expected {word}")))
        }
    }

    pub fn finish(&mut self) -> Result<(), Mistake> {
        self.take().map_or(Ok(()), |_| Err(self.mistake("Expected the end of the line")))
    }
}

pub fn number(word: &str) -> Option<i128> {
    word.strip_prefix("0x")
        .map_or(word.parse().ok(), |digits| i128::from_str_radix(digits, 16).ok())
}

pub fn quoted(bytes: &[u8]) -> String {
    let shown = |&byte: &u8| match byte {
        b' '..=b'~' if !b"\"\\".contains(&byte) => char::from(byte).to_string(),
        _ => format!("\\{byte:02x}"),
    };
    format!("\"{}\"", bytes.iter().map(shown).collect::<String>())
}

fn unquoted(text: &str) -> Option<Vec<u8>> {
    let mut parts = text.split('\\');
    let mut bytes = parts.next()?.as_bytes().to_vec();
    for part in parts {
        let (digits, rest) = part.split_at_checked(2)?;
        bytes.push(u8::from_str_radix(digits, 16).ok()?);
        bytes.extend(rest.bytes());
    }
    Some(bytes)
}

fn split(number: u32, mut rest: &str) -> Result<Line<'_>, Mistake> {
    let mut line = Line { number, column: 1, tokens: VecDeque::new() };
    while let Some(first) = rest.chars().next().filter(|&first| first != ';') {
        let is_delimiter = |c: char| c.is_whitespace() || "();\"".contains(c);
        let length = match first {
            '"' => rest[1..].find('"').ok_or_else(|| line.mistake("This string has no end"))? + 2,
            _ if is_delimiter(first) => first.len_utf8(),
            _ => rest.find(is_delimiter).unwrap_or(rest.len()),
        };
        let text;
        (text, rest) = rest.split_at(length);
        if first == '"' {
            let bytes = unquoted(&text[1..length - 1]);
            let bytes =
                bytes.ok_or_else(|| line.mistake("A backslash needs two hexadecimal digits"))?;
            line.tokens.push_back((line.column, Token::Bytes(bytes)));
        } else if !first.is_whitespace() {
            line.tokens.push_back((line.column, Token::Word(text)));
        }
        line.column += text.chars().count() as u32;
    }
    Ok(line)
}

/// The lines that have any tokens.
pub fn lines(text: &str) -> impl Iterator<Item = Result<Line<'_>, Mistake>> {
    let lines = (1..).zip(text.trim_start_matches('\u{FEFF}').lines());
    lines
        .map(|(number, text)| split(number, text))
        .filter(|it| !it.as_ref().is_ok_and(|it| it.tokens.is_empty()))
}
