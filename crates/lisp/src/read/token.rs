//! Tokens, and the symbols that they name.

use tercet_vm::{Result, Value};

use super::Reader;
use super::characters::{downcase, upcase};
use super::settings::{Case, Syntax};
use crate::packages::{self, Package, Status};
use crate::symbols;

#[derive(Default)]
pub(super) struct Token {
    /// Its characters, in the readtable's case and without the escapes.
    pub text: String,
    /// The offsets in `text` of the colons that were not escaped.
    pub colons: Vec<usize>,
    /// How many of those came before the first escape, and before the last.
    escapes: Option<(usize, usize)>,
}

impl Token {
    pub fn is_escaped(&self) -> bool {
        self.escapes.is_some()
    }

    fn note_escape(&mut self) {
        let count = self.colons.len();
        self.escapes = Some((self.escapes.map_or(count, |(first, _)| first), count));
    }

    /// Changes the case of the letters at `offsets`, if that is the same for all.
    fn invert(&mut self, offsets: &[usize]) {
        let letters = || offsets.iter().filter_map(|&at| self.text[at..].chars().next());
        let change = match (letters().any(|c| upcase(c) != c), letters().any(|c| downcase(c) != c))
        {
            (true, false) => upcase,
            (false, true) => downcase,
            _ => return,
        };
        let (mut text, mut colons) = (String::new(), Vec::new());
        for (at, c) in self.text.char_indices() {
            colons.extend(self.colons.binary_search(&at).map(|_| text.len()));
            text.push(if offsets.binary_search(&at).is_ok() { change(c) } else { c });
        }
        (self.text, self.colons) = (text, colons);
    }
}

impl Reader<'_> {
    /// Reads the rest of a token, whose `first` character may have been taken. It may be empty.
    pub(super) fn token(&mut self, mut first: Option<char>) -> Result<Token> {
        let mut token = Token { text: String::with_capacity(32), ..Token::default() };
        let mut invertible = Vec::new();
        loop {
            let c = match first.take() {
                Some(c) => c,
                None => match self.peek()? {
                    Some(c) if !self.settings.syntax(c).ends_token() => self.next()?,
                    _ => break,
                },
            };
            match self.settings.syntax(c) {
                Syntax::SingleEscape => {
                    token.note_escape();
                    let c = self.next()?;
                    self.append(&mut token.text, c)?;
                }
                Syntax::MultipleEscape => {
                    token.note_escape();
                    self.escaped_run(&mut token.text)?;
                }
                _ => {
                    match c {
                        ':' => token.colons.push(token.text.len()),
                        '\x08'..='\n' | '\x0C' | '\r' | ' ' | '\x7F' if !self.is_skipping => {
                            return Err(self.error(format!("{c:?} must be escaped in a token")));
                        }
                        _ => {}
                    }
                    let c = match self.settings.case {
                        Case::Upcase => upcase(c),
                        Case::Downcase => downcase(c),
                        Case::Preserve => c,
                        Case::Invert => {
                            invertible.push(token.text.len());
                            c
                        }
                    };
                    self.append(&mut token.text, c)?;
                }
            }
        }
        if !invertible.is_empty() {
            token.invert(&invertible);
        }
        Ok(token)
    }

    /// Reads up to the closing `|`.
    fn escaped_run(&mut self, text: &mut String) -> Result<()> {
        loop {
            let mut c = self.next()?;
            match self.settings.syntax(c) {
                Syntax::MultipleEscape => return Ok(()),
                Syntax::SingleEscape => c = self.next()?,
                _ => {}
            }
            self.append(text, c)?;
        }
    }

    /// Reads the number or symbol that starts with `first`.
    pub(super) fn atom(&mut self, first: char) -> Result {
        let token = self.token(Some(first))?;
        if self.is_skipping {
            return Ok(Value::NIL);
        }
        if !token.is_escaped() {
            if let Some(number) = self.number(&token.text, self.settings.base)? {
                return Ok(number);
            } else if token.text.bytes().all(|byte| byte == b'.') {
                return Err(self.error("A dot is out of place"));
            }
        }
        self.symbol(&token)
    }

    fn symbol(&mut self, token: &Token) -> Result {
        let text = token.text.as_str();
        let (prefix, name) = match token.colons[..] {
            [] if self.is_in_feature => return Ok(symbols::keyword(self.vm, text)),
            [] => {
                let package = self.settings.package.get().to::<Package>();
                return Ok(package.expect("it was one when it was rooted").intern(self.vm, text));
            }
            [at] => (&text[..at], &text[at + 1..]),
            [at, next] if next == at + 1 => (&text[..at], &text[next + 1..]),
            _ => return Err(self.error(format!("{text} has too many colons"))),
        };
        if name.is_empty() && token.escapes.is_none_or(|(_, last)| last < token.colons.len()) {
            return Err(self.error(format!("{text} has no name after the colon")));
        }
        let is_bare = prefix.is_empty() && token.escapes.is_none_or(|(first, _)| first > 0);
        if is_bare || prefix == "KEYWORD" {
            return Ok(symbols::keyword(self.vm, name));
        }
        let Some(package) = packages::find(self.vm, prefix) else {
            return Err(self.error(format!("There is no package {prefix}")));
        };
        match package.find(self.vm, name) {
            _ if token.colons.len() == 2 => Ok(package.intern(self.vm, name)),
            Some((symbol, Status::External)) => Ok(symbol),
            _ => Err(self.error(format!("The package {prefix} does not export {name}"))),
        }
    }
}
