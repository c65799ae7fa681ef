//! The notation for constants and for the names of variables.

use std::fmt::{self, Display};

use super::tokens::{Parsed, Tokens, char_with_code, ends_word, quoted};
use crate::{Datum, MAX_DATUM_DEPTH, ModuleRef, Special};

const NAMED_FLOATS: [(&str, f64); 3] =
    [("+inf.0", f64::INFINITY), ("-inf.0", f64::NEG_INFINITY), ("+nan.0", f64::NAN)];

/// The constant that a word is, unless it is a name.
fn atom(word: &str) -> Option<Datum> {
    if let Some(&special) = Special::ALL.iter().find(|special| special.name() == word) {
        return Some(Datum::Special(special));
    } else if let Some(&(_, float)) = NAMED_FLOATS.iter().find(|named| named.0 == word) {
        return Some(Datum::Float(float.to_bits()));
    } else if let Some(bits) = word.strip_prefix("#float:") {
        return u64::from_str_radix(bits, 16).ok().map(Datum::Float);
    } else if let Some(name) = word.strip_prefix("#\\") {
        let only = name.parse().ok();
        return only.or_else(|| char_with_code(name.strip_prefix('x')?)).map(Datum::Char);
    }
    let digits = word.strip_prefix(['+', '-']).unwrap_or(word);
    if !digits.starts_with(|c: char| c.is_ascii_digit()) {
        None
    } else if digits.bytes().all(|byte| byte.is_ascii_digit()) {
        Some(word.parse().map_or_else(|_| Datum::Notation(word.to_owned()), Datum::Integer))
    } else {
        word.parse().ok().map(f64::to_bits).map(Datum::Float)
    }
}

/// A name, between bars if it would otherwise mean something else.
pub(super) fn name(text: &str) -> String {
    let is_odd = matches!(text, "" | ".") || text.starts_with(['#', '@']) || atom(text).is_some();
    if is_odd || text.contains(ends_word) { quoted(text, '|') } else { text.to_owned() }
}

pub(super) fn names(all: &[impl AsRef<str>]) -> String {
    spaced(all.iter().map(|text| name(text.as_ref())))
}

pub(super) fn spaced(items: impl IntoIterator<Item: Display>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(" ")
}

pub(super) fn variable(module: &ModuleRef, text: &str) -> String {
    match module {
        ModuleRef::Current => name(text),
        ModuleRef::Exports(module) => format!("(@ ({}) {})", names(module), name(text)),
        ModuleRef::Whole(module) => format!("(@@ ({}) {})", names(module), name(text)),
    }
}

impl Display for Datum {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Datum::Special(special) => f.write_str(special.name()),
            Datum::Integer(n) => write!(f, "{n}"),
            Datum::Float(bits) => match NAMED_FLOATS.iter().find(|it| it.1.to_bits() == *bits) {
                Some((name, _)) => f.write_str(name),
                None if f64::from_bits(*bits).is_nan() => write!(f, "#float:{bits:x}"),
                None => write!(f, "{:?}", f64::from_bits(*bits)),
            },
            Datum::Char(c) if ends_word(*c) => write!(f, "#\\x{:x}", u32::from(*c)),
            Datum::Char(c) => write!(f, "#\\{c}"),
            Datum::Symbol(text) => f.write_str(&name(text)),
            Datum::Keyword(text) => write!(f, "#:{}", name(text)),
            Datum::String(text) => f.write_str(&quoted(text, '"')),
            Datum::Bytes(bytes) => write!(f, "#u8({})", spaced(bytes)),
            Datum::List(items, tail) => match **tail {
                Datum::Special(Special::Null) => write!(f, "({})", spaced(items)),
                _ => write!(f, "({} . {tail})", spaced(items)),
            },
            Datum::Vector(items) => write!(f, "#({})", spaced(items)),
            Datum::Notation(text) => write!(f, "#read{}", quoted(text, '"')),
        }
    }
}

impl Tokens<'_> {
    pub(super) fn datum(&mut self, depth: usize) -> Parsed<Datum> {
        if depth > MAX_DATUM_DEPTH {
            return Err(self.mistake(format!("This nests over {MAX_DATUM_DEPTH} deep")));
        }
        Ok(if let Some(atom) = self.word(atom) {
            atom
        } else if self.starts_with("\"") {
            Datum::String(self.string()?)
        } else if self.skip("#:") {
            Datum::Keyword(self.name()?)
        } else if self.skip("#read") {
            Datum::Notation(self.string()?)
        } else if self.skip("#u8(") {
            Datum::Bytes(self.until_close(|tokens| tokens.number("a byte"))?)
        } else if self.skip("#(") {
            Datum::Vector(self.until_close(|tokens| tokens.datum(depth + 1))?)
        } else if self.skip("(") {
            self.list(depth + 1)?
        } else if self.starts_with("#") || self.is_empty() {
            return self.expected("a constant");
        } else {
            Datum::Symbol(self.name()?)
        })
    }

    fn list(&mut self, depth: usize) -> Parsed<Datum> {
        let (mut items, mut tail) = (Vec::new(), Datum::Special(Special::Null));
        self.until_close(|tokens| {
            if items.is_empty() || !tokens.keyword(".") {
                return tokens.datum(depth).map(|item| items.push(item));
            }
            tail = tokens.datum(depth)?;
            if tokens.starts_with(")") { Ok(()) } else { tokens.expected(")") }
        })?;
        Ok(if items.is_empty() { tail } else { Datum::List(items, Box::new(tail)) })
    }
}
