//! The words of one line.

use std::fmt::Write;

/// What is wrong with a listing, and where. Lines and columns count from 1.
#[derive(Debug)]
pub struct Mistake {
    pub line: u32,
    pub column: u32,
    pub cause: String,
}

pub(super) type Parsed<T> = Result<T, Mistake>;

const DELIMITERS: &str = "()\"|';";

/// `text` between two of `quote`, on one line.
pub(super) fn quoted(text: &str, quote: char) -> String {
    let mut out = String::from(quote);
    for c in text.chars() {
        match c {
            '\n' => out.push_str("\\n"),
            '\t' => out.push_str("\\t"),
            _ if c == '\\' || c == quote => out.extend(['\\', c]),
            _ if c.is_control() => _ = write!(out, "\\x{:x};", u32::from(c)),
            _ => out.push(c),
        }
    }
    out + quote.encode_utf8(&mut [0; 4])
}

pub(super) fn ends_word(c: char) -> bool {
    c.is_whitespace() || c.is_control() || DELIMITERS.contains(c)
}

/// What is left of a line.
#[derive(Clone, Copy)]
pub(super) struct Tokens<'a> {
    number: u32,
    line: &'a str,
    rest: &'a str,
}

impl<'a> Tokens<'a> {
    pub fn new(number: u32, line: &'a str) -> Tokens<'a> {
        Tokens { number, line, rest: line.trim_start() }
    }

    pub fn mistake(&self, cause: impl Into<String>) -> Mistake {
        let column = self.line[..self.line.len() - self.rest.len()].chars().count() as u32 + 1;
        Mistake { line: self.number, column, cause: cause.into() }
    }

    pub fn expected<T>(&self, what: &str) -> Parsed<T> {
        Err(self.mistake(format!("Expected {what}")))
    }

    pub fn is_empty(&self) -> bool {
        self.rest.is_empty() || self.rest.starts_with(';')
    }

    pub fn starts_with(&self, prefix: &str) -> bool {
        self.rest.starts_with(prefix)
    }

    /// Takes `prefix`, if it comes next.
    pub fn skip(&mut self, prefix: &str) -> bool {
        self.rest.strip_prefix(prefix).map(|rest| self.rest = rest.trim_start()).is_some()
    }

    pub fn require(&mut self, prefix: &str) -> Parsed<()> {
        if self.skip(prefix) { Ok(()) } else { self.expected(prefix) }
    }

    /// Takes the next word, if `understand` makes something of it.
    pub fn word<T>(&mut self, understand: impl FnOnce(&'a str) -> Option<T>) -> Option<T> {
        let word = self.rest.split(ends_word).next().filter(|word| !word.is_empty())?;
        let meaning = understand(word)?;
        self.skip(word);
        Some(meaning)
    }

    pub fn keyword(&mut self, keyword: &str) -> bool {
        self.word(|word| (word == keyword).then_some(())).is_some()
    }

    pub fn number<T: std::str::FromStr>(&mut self, what: &str) -> Parsed<T> {
        self.word(|word| word.parse().ok()).map_or_else(|| self.expected(what), Ok)
    }

    /// A word, or any text between bars.
    pub fn name(&mut self) -> Parsed<String> {
        if self.starts_with("|") {
            return self.quoted('|');
        }
        self.word(|word| Some(word.to_owned())).map_or_else(|| self.expected("a name"), Ok)
    }

    pub fn string(&mut self) -> Parsed<String> {
        if self.starts_with("\"") { self.quoted('"') } else { self.expected("a string") }
    }

    fn quoted(&mut self, quote: char) -> Parsed<String> {
        let (mut text, mut chars) = (String::new(), self.rest[1..].chars());
        loop {
            match chars.next() {
                None => return self.expected(&format!("a closing {quote} on this line")),
                Some('\\') => text.push(
                    escaped(&mut chars).ok_or_else(|| self.mistake("This has a bad escape"))?,
                ),
                Some(c) if c != quote => text.push(c),
                Some(_) => break,
            }
        }
        self.rest = chars.as_str().trim_start();
        Ok(text)
    }

    /// The items up to a closing parenthesis, which is taken too.
    pub fn until_close<T>(
        &mut self,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        while !self.skip(")") {
            if self.is_empty() {
                return self.expected("a closing parenthesis on this line");
            }
            items.push(item(self)?);
        }
        Ok(items)
    }
}

pub(super) fn char_with_code(hexadecimal: &str) -> Option<char> {
    char::from_u32(u32::from_str_radix(hexadecimal, 16).ok()?)
}

fn escaped(chars: &mut std::str::Chars) -> Option<char> {
    match chars.next()? {
        'n' => Some('\n'),
        't' => Some('\t'),
        'x' => char_with_code(&chars.take_while(|&c| c != ';').collect::<String>()),
        c => "\\\"|".contains(c).then_some(c),
    }
}
