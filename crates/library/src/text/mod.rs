//! Characters, strings, symbols and keywords, and the conversions that they share.

mod case;
mod char_set;
mod chars;
mod order;
mod pairwise;
mod pieces;
mod search;
mod strings;
mod symbols;

use std::borrow::Cow;

pub use case::fold_case;
pub use char_set::CharSet;
pub use chars::{is_combining, is_graphic};
pub use order::compare;
use tercet_vm::{Chars, Error, Mutator, Primitive, Result, Str};

use crate::arguments::span;

pub(crate) static TABLES: &[&[Primitive]] = &[
    case::PRIMITIVES,
    char_set::PRIMITIVES,
    chars::PRIMITIVES,
    order::PRIMITIVES,
    pairwise::PRIMITIVES,
    pieces::PRIMITIVES,
    search::PRIMITIVES,
    strings::PRIMITIVES,
    symbols::PRIMITIVES,
];

/// The characters in UTF-8, which for ASCII takes no copy. Another thread may then change the
/// bytes, so never view them as a `str`.
#[inline]
pub fn to_utf8(chars: Chars<'_>) -> Cow<'_, [u8]> {
    match chars {
        Chars::Narrow(bytes) if bytes.is_ascii() => bytes.into(),
        _ => chars.iter().collect::<String>().into_bytes().into(),
    }
}

/// Passes the characters to `action` as Rust text. That is always a copy, since Rust relies on text
/// to stay valid, and another thread may write to a string.
#[inline]
pub(crate) fn with_str<R>(chars: Chars, action: impl FnOnce(&str) -> R) -> R {
    if let Chars::Narrow(bytes) = chars {
        let copy = smallvec::SmallVec::<[u8; 64]>::from_slice(bytes);
        if copy.is_ascii() {
            return action(str::from_utf8(&copy).unwrap_or_default());
        }
    }
    action(&chars.iter().collect::<String>())
}

pub fn to_str(chars: Chars) -> String {
    with_str(chars, str::to_owned)
}

/// The string that `bytes` encodes in UTF-8, with U+FFFD for whatever is malformed.
pub(crate) fn from_utf8_lossy(heap: &mut Mutator, bytes: &[u8]) -> Result<Str> {
    if bytes.is_ascii() {
        copy(heap, Chars::Narrow(bytes))
    } else {
        collect(heap, String::from_utf8_lossy(bytes).chars())
    }
}

/// The characters that optional `start` and `end` arguments choose. `position` is that of `start`.
#[inline]
pub(crate) fn part<'a>(
    string: Str,
    start: Option<usize>,
    end: Option<usize>,
    position: usize,
) -> Result<Chars<'a>> {
    Ok(string.chars().slice(span(string.length(), start, end, position)?))
}

#[inline]
pub(crate) fn copy(heap: &mut Mutator, chars: Chars) -> Result<Str> {
    Ok(Str::concat(heap, [chars])?)
}

pub(crate) fn collect(heap: &mut Mutator, chars: impl Iterator<Item = char>) -> Result<Str> {
    heap.check_room(chars.size_hint().0, size_of::<char>())?;
    copy(heap, Chars::Wide(&chars.collect::<smallvec::SmallVec<[char; 32]>>()))
}

/// A copy of `string` in which the part from `start` to `end`, arguments 2 and 3, is changed.
fn with_part_changed(
    heap: &mut Mutator,
    string: Str,
    start: Option<usize>,
    end: Option<usize>,
    change: impl FnOnce(&str) -> String,
) -> Result<Str> {
    let (chars, range) = (string.chars(), span(string.length(), start, end, 2)?);
    heap.check_room(range.len(), 2 * size_of::<char>())?;
    let changed = Str::new(heap, &change(&to_str(chars.slice(range.clone()))))?;
    if range.len() == chars.length() {
        return Ok(changed);
    }
    let (before, after) = (chars.slice(0..range.start), chars.slice(range.end..chars.length()));
    Ok(Str::concat(heap, [before, changed.chars(), after])?)
}

/// Replaces the part of `string` from `start` to `end`, arguments 2 and 3, with as many characters.
fn change_part(
    heap: &mut Mutator,
    string: Str,
    start: Option<usize>,
    end: Option<usize>,
    change: impl FnOnce(&mut [char]),
) -> Result<Str> {
    let range = span(string.length(), start, end, 2)?;
    heap.check_room(range.len(), size_of::<char>())?;
    let mut chars: Vec<char> = writable(string)?.chars().slice(range.clone()).iter().collect();
    change(&mut chars);
    let changed = copy(heap, Chars::Wide(&chars))?;
    string.copy_from(heap, range.start, changed, 0..chars.len())?;
    Ok(string)
}

pub(crate) fn writable(string: Str) -> Result<Str> {
    if string.is_read_only() {
        return Err(Error::misc("string is read-only: ~S", &[string.into()]));
    }
    Ok(string)
}
