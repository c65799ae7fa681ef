//! Sets of characters: the part of SRFI 14 that calls no procedure.
//!
//! A set points to a table that never changes: a bitmap of Latin-1, then its *edges*, the code
//! points at which membership flips, in order. An update swaps the table, so no lock is needed.

use std::hash::BuildHasher;
use std::ops::RangeInclusive;

use regex_syntax::hir::{Class, HirKind};
use rustc_hash::FxBuildHasher;
use tercet_vm::{Bytevector, Error, Host, HostData, Mutator, Result, Str, Value, View, primitives};

use super::{collect, to_str};
use crate::arguments::{all_of, chained, list_of};
use crate::lists::collect_list;

const BITMAP_BYTES: usize = 32;
const CODE_LIMIT: u32 = char::MAX as u32 + 1;
/// The edges of the set of all characters, which leaves out the surrogates.
const FULL: [u32; 4] = [0, 0xD800, 0xE000, CODE_LIMIT];

struct Marker;

impl HostData for Marker {
    const NAME: &'static str = "character set";
}

/// A character set, and the members that it had when it was looked at.
#[derive(Clone, Copy)]
pub struct CharSet {
    object: Host<Marker>,
    table: Bytevector,
}

impl View for CharSet {
    const NAME: &'static str = Marker::NAME;

    #[inline]
    fn of(value: Value) -> Option<CharSet> {
        let object = value.to::<Host<Marker>>()?;
        Some(CharSet { object, table: object.field(0).to()? })
    }
}

impl From<CharSet> for Value {
    fn from(set: CharSet) -> Value {
        set.object.into()
    }
}

impl CharSet {
    fn new(heap: &mut Mutator, edges: &[u32]) -> Result<CharSet> {
        let mut bytes = vec![0; BITMAP_BYTES];
        for &[start, end] in edges.as_chunks().0 {
            (start as usize..end.min(256) as usize).for_each(|c| bytes[c / 8] |= 1 << (c % 8));
        }
        bytes.extend(edges.iter().flat_map(|edge| edge.to_ne_bytes()));
        let table = Bytevector::from_slice(heap, &bytes)?;
        Ok(CharSet { object: Host::new(heap, Marker, &[table.into()]), table })
    }

    fn packed_edges(&self) -> &[[u8; 4]] {
        self.table.as_slice()[BITMAP_BYTES..].as_chunks().0
    }

    fn edges(self) -> Vec<u32> {
        self.packed_edges().iter().map(|&edge| u32::from_ne_bytes(edge)).collect()
    }

    /// How many edges are at or below `code`. An odd number means that it is a member.
    fn rank(self, code: u32) -> usize {
        self.packed_edges().partition_point(|&edge| u32::from_ne_bytes(edge) <= code)
    }

    #[inline]
    pub fn contains(self, c: char) -> bool {
        match u8::try_from(c) {
            Ok(byte) => self.table.as_slice()[usize::from(byte / 8)] >> (byte % 8) & 1 == 1,
            Err(_) => self.rank(c.into()) % 2 == 1,
        }
    }

    /// The runs of members, in order.
    pub fn ranges(&self) -> impl Iterator<Item = RangeInclusive<char>> {
        self.packed_edges().as_chunks::<2>().0.iter().filter_map(|run| {
            let [start, end] = run.map(u32::from_ne_bytes);
            Some(char::from_u32(start)?..=char::from_u32(end - 1)?)
        })
    }

    /// The first member that is not below `code`, or `#f`.
    fn first_from(self, code: u32) -> Value {
        let rank = self.rank(code);
        let next_run = || self.packed_edges().get(rank).map(|&edge| u32::from_ne_bytes(edge));
        let member = if rank % 2 == 1 { Some(code) } else { next_run() };
        member.and_then(char::from_u32).map_or(Value::FALSE, Value::char)
    }
}

/// Whether a character is in a result, given whether it is in each operand.
type Rule = fn(bool, bool) -> bool;

const UNION: Rule = |a, b| a || b;
const INTERSECTION: Rule = |a, b| a && b;
const DIFFERENCE: Rule = |a, b| a && !b;

fn combine(a: &[u32], rule: Rule, b: &[u32]) -> Vec<u32> {
    let (mut in_a, mut in_b, mut edges) = (0, 0, Vec::new());
    while let Some(&edge) = a.get(in_a).into_iter().chain(b.get(in_b)).min() {
        in_a += usize::from(a.get(in_a) == Some(&edge));
        in_b += usize::from(b.get(in_b) == Some(&edge));
        if rule(in_a % 2 == 1, in_b % 2 == 1) != (edges.len() % 2 == 1) {
            edges.push(edge);
        }
    }
    edges
}

/// Combines the set that has the edges `first` with each of the others in turn.
fn fold(
    heap: &mut Mutator,
    first: &[u32],
    rule: Rule,
    others: impl IntoIterator<Item = CharSet>,
) -> Result<CharSet> {
    let step = |edges: Vec<u32>, set: CharSet| combine(&edges, rule, &set.edges());
    CharSet::new(heap, &others.into_iter().fold(first.to_vec(), step))
}

fn edges_of(chars: impl IntoIterator<Item = char>) -> Vec<u32> {
    let mut codes: Vec<u32> = chars.into_iter().map(u32::from).collect();
    codes.sort_unstable();
    let runs = codes.chunk_by(|a, b| b - a <= 1);
    runs.flat_map(|run| [run[0], run[run.len() - 1] + 1]).collect()
}

primitives!(
    /// Returns whether `value` is a character set.
    #[name("char-set?")]
    fn is_char_set(_: &mut Vm, value: Value) -> bool {
        value.is::<CharSet>()
    }

    /// Returns a set of the given characters.
    #[name("char-set")]
    fn char_set(vm: &mut Vm, chars: &[Value]) -> Result<CharSet> {
        CharSet::new(vm, &edges_of(all_of(chars)?))
    }

    /// Returns a set of the characters in `list` and in the set `base`.
    #[name("list->char-set")]
    fn from_list(vm: &mut Vm, list: Value, base: Option<CharSet>) -> Result<CharSet> {
        fold(vm, &edges_of(list_of(list, 1)?), UNION, base)
    }

    /// Returns a set of the characters in `string` and in the set `base`.
    #[name("string->char-set")]
    fn from_string(vm: &mut Vm, string: Str, base: Option<CharSet>) -> Result<CharSet> {
        vm.check_room(string.length(), size_of::<char>())?;
        fold(vm, &edges_of(string.chars().iter()), UNION, base)
    }

    /// Returns a set of the characters from code `start` up to `end`, and those in `base`. If
    /// `strict` is true, the range must lie within Unicode.
    #[name("ucs-range->char-set")]
    fn from_range(
        vm: &mut Vm,
        start: usize,
        end: usize,
        strict: Option<bool>,
        base: Option<CharSet>,
    ) -> Result<CharSet> {
        if end < start || strict == Some(true) && end > CODE_LIMIT as usize {
            return Err(Error::out_of_range(2, end));
        }
        let range = [start, end].map(|code| code.min(CODE_LIMIT as usize) as u32);
        fold(
            vm,
            &combine(if range[0] < range[1] { &range } else { &[] }, INTERSECTION, &FULL),
            UNION,
            base,
        )
    }

    /// Returns the set that `class` describes, in the notation of regular expressions.
    #[name("%unicode-char-set")]
    fn from_class(vm: &mut Vm, class: Str) -> Result<CharSet> {
        let parsed = regex_syntax::parse(&to_str(class.chars())).map(|tree| tree.into_kind());
        let Ok(HirKind::Class(Class::Unicode(runs))) = parsed else {
            return Err(Error::out_of_range(1, class));
        };
        let edges = runs.iter().flat_map(|run| [run.start().into(), u32::from(run.end()) + 1]);
        CharSet::new(vm, &combine(&edges.collect::<Vec<_>>(), INTERSECTION, &FULL))
    }

    /// Gives `set` the members of `source`, and returns it.
    #[name("%char-set-assign!")]
    fn assign(vm: &mut Vm, set: CharSet, source: CharSet) -> CharSet {
        set.object.set_field(vm, 0, source.table.into());
        set
    }

    /// Returns whether `char` is in `set`.
    #[name("char-set-contains?")]
    fn contains(_: &mut Vm, set: CharSet, char: char) -> bool {
        set.contains(char)
    }

    /// Returns how many characters are in `set`.
    #[name("char-set-size")]
    fn size(_: &mut Vm, set: CharSet) -> usize {
        set.ranges().map(Iterator::count).sum()
    }

    /// Returns whether the sets all have the same members.
    #[name("char-set=")]
    fn are_same(_: &mut Vm, sets: &[Value]) -> Result<bool> {
        chained(sets, |a: CharSet, b| a.packed_edges() == b.packed_edges())
    }

    /// Returns whether each set is a subset of the next.
    #[name("char-set<=")]
    fn are_nested(_: &mut Vm, sets: &[Value]) -> Result<bool> {
        chained(sets, |a: CharSet, b| combine(&a.edges(), DIFFERENCE, &b.edges()).is_empty())
    }

    /// Returns a hash of the members of `set`, which is below `bound` if that is not zero.
    #[name("char-set-hash")]
    fn hash(_: &mut Vm, set: CharSet, bound: Option<usize>) -> usize {
        let hash = FxBuildHasher.hash_one(set.packed_edges()) as u32 as usize;
        bound.and_then(|bound| hash.checked_rem(bound)).unwrap_or(hash)
    }

    /// Returns a list of the members of `set`, in order.
    #[name("char-set->list")]
    fn to_list(vm: &mut Vm, set: CharSet) -> Result {
        collect_list(vm, set.ranges().flatten().collect::<Vec<char>>().into_iter())
    }

    /// Returns a string of the members of `set`, in order.
    #[name("char-set->string")]
    fn to_string(vm: &mut Vm, set: CharSet) -> Result<Str> {
        collect(vm, set.ranges().flatten())
    }

    /// Returns a cursor at the first member of `set`. A cursor is a character, or `#f` at the end.
    #[name("char-set-cursor")]
    fn cursor(_: &mut Vm, set: CharSet) -> Value {
        set.first_from(0)
    }

    /// Returns a cursor at the member of `set` that follows `cursor`.
    #[name("char-set-cursor-next")]
    fn cursor_next(_: &mut Vm, set: CharSet, cursor: char) -> Value {
        set.first_from(u32::from(cursor) + 1)
    }

    /// Returns the member of `set` at `cursor`.
    #[name("char-set-ref")]
    fn at_cursor(_: &mut Vm, set: CharSet, cursor: char) -> Result<char> {
        set.contains(cursor).then_some(cursor).ok_or_else(|| Error::out_of_range(2, cursor))
    }

    /// Returns a set of the characters that are in any of the sets.
    #[name("char-set-union")]
    fn union(vm: &mut Vm, sets: &[Value]) -> Result<CharSet> {
        fold(vm, &[], UNION, all_of(sets)?)
    }

    /// Returns a set of the characters that are in all of the sets.
    #[name("char-set-intersection")]
    fn intersection(vm: &mut Vm, sets: &[Value]) -> Result<CharSet> {
        fold(vm, &FULL, INTERSECTION, all_of(sets)?)
    }

    /// Returns a set of the characters that are in an odd number of the sets.
    #[name("char-set-xor")]
    fn xor(vm: &mut Vm, sets: &[Value]) -> Result<CharSet> {
        fold(vm, &[], |a, b| a != b, all_of(sets)?)
    }

    /// Returns a set of the characters that are in `set` and in none of the others.
    #[name("char-set-difference")]
    fn difference(vm: &mut Vm, set: CharSet, others: &[Value]) -> Result<CharSet> {
        fold(vm, &set.edges(), DIFFERENCE, all_of(others)?)
    }

    /// Returns a set of the characters that are not in `set`.
    #[name("char-set-complement")]
    fn complement(vm: &mut Vm, set: CharSet) -> Result<CharSet> {
        fold(vm, &FULL, DIFFERENCE, [set])
    }
);
