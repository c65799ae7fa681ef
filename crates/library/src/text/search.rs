//! Looking through a string for a character or for the members of a set.
//!
//! The procedures that programs call also take predicates, so they are written in Scheme.

use tercet_vm::{Chars, ListBuilder, Result, Str, Value, View, primitives};

use super::{CharSet, collect, copy, part};
use crate::lists::check_room_for_pairs;

#[derive(Clone, Copy)]
enum Wanted {
    Char(char),
    Set(CharSet),
}

impl View for Wanted {
    const NAME: &'static str = "character, character set or procedure";

    #[inline]
    fn of(value: Value) -> Option<Wanted> {
        value.to().map(Wanted::Char).or_else(|| value.to().map(Wanted::Set))
    }
}

impl Wanted {
    #[inline(always)]
    fn matches(self, c: char) -> bool {
        match self {
            Wanted::Char(wanted) => c == wanted,
            Wanted::Set(set) => set.contains(c),
        }
    }

    /// The first index of a character for which [`Wanted::matches`] gives `outcome`.
    #[inline]
    fn first(self, text: Chars, outcome: bool) -> Option<usize> {
        match (self, text) {
            (Wanted::Char(c), Chars::Narrow(bytes)) if outcome => {
                memchr::memchr(u8::try_from(c).ok()?, bytes)
            }
            _ => text.iter().position(|c| self.matches(c) == outcome),
        }
    }

    #[inline]
    fn last(self, text: Chars, outcome: bool) -> Option<usize> {
        text.iter().rposition(|c| self.matches(c) == outcome)
    }
}

primitives!(
    /// Returns the first index from `start` to `end`, or with `from_end` the last, at which
    /// comparing `string` with `wanted` gives `outcome`. Returns `#f` if there is none.
    #[name("%string-find")]
    fn find(
        _: &mut Vm,
        string: Str,
        wanted: Wanted,
        start: usize,
        end: usize,
        outcome: bool,
        from_end: bool,
    ) -> Result {
        let text = part(string, Some(start), Some(end), 3)?;
        let index = if from_end { wanted.last(text, outcome) } else { wanted.first(text, outcome) };
        Ok(index.map_or(Value::FALSE, |index| (start + index).into()))
    }

    /// Returns `string` from `start` to `end`, without the characters that match `wanted` on the
    /// `left` and on the `right`.
    #[name("%string-trim")]
    fn trim(
        vm: &mut Vm,
        string: Str,
        wanted: Wanted,
        start: usize,
        end: usize,
        left: bool,
        right: bool,
    ) -> Result<Str> {
        let mut text = part(string, Some(start), Some(end), 3)?;
        if left {
            text = text.slice(wanted.first(text, false).unwrap_or(text.length())..text.length());
        }
        if right {
            text = text.slice(0..wanted.last(text, false).map_or(0, |index| index + 1));
        }
        copy(vm, text)
    }

    /// Returns how many characters of `string` from `start` to `end` match `wanted`.
    #[name("%string-count")]
    fn count(_: &mut Vm, string: Str, wanted: Wanted, start: usize, end: usize) -> Result<usize> {
        Ok(part(string, Some(start), Some(end), 3)?.iter().filter(|&c| wanted.matches(c)).count())
    }

    /// Returns the characters of `string` from `start` to `end` for which comparing with `wanted`
    /// gives `outcome`.
    #[name("%string-select")]
    fn select(
        vm: &mut Vm,
        string: Str,
        wanted: Wanted,
        start: usize,
        end: usize,
        outcome: bool,
    ) -> Result<Str> {
        let text = part(string, Some(start), Some(end), 3)?;
        collect(vm, text.iter().filter(|&c| wanted.matches(c) == outcome))
    }

    /// Returns a list of the parts of `string` between the characters that match `delimiter`.
    #[name("%string-split")]
    fn split(vm: &mut Vm, string: Str, delimiter: Wanted) -> Result {
        let (mut pieces, mut rest, mut count) = (ListBuilder::default(), string.chars(), 0);
        loop {
            // A piece takes a pair, and two objects that are each at least as large.
            count += 3;
            check_room_for_pairs(vm, count)?;
            let end = delimiter.first(rest, true);
            let piece = copy(vm, rest.slice(0..end.unwrap_or(rest.length())))?;
            pieces.push(vm, piece);
            let Some(end) = end else { return Ok(pieces.finish(Value::NULL)) };
            rest = rest.slice(end + 1..rest.length());
        }
    }
);
