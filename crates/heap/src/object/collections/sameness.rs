//! Equality that compares immutable collections by their contents and all else by identity, and a
//! hash that agrees with it.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::{ByteString, Dictionary, Int64, Memo, Tuple};
use crate::layout::Kind;
use crate::{Keyword, Mutator, Object, Symbol, Value};

/// Spreads every bit of `word` over the result.
#[inline(always)]
fn mix(word: u64) -> u64 {
    let product = u128::from(word) * 0x9E37_79B9_7F4A_7C15;
    let folded = product as u64 ^ (product >> 64) as u64;
    folded ^ folded >> 32
}

impl Value {
    #[inline(always)]
    pub(super) fn is_same_only_as_itself(self) -> bool {
        match self.kind() {
            Some(kind) => matches!(kind, Kind::Keyword | Kind::Symbol),
            None => self.as_immediate_float().is_none_or(|x| x != 0.0 && !x.is_nan()),
        }
    }

    /// About how many steps it takes to look at each of its own parts.
    #[inline]
    pub fn breadth(self) -> usize {
        self.item_count().unwrap_or(0)
    }

    /// Floats compare as `==` does, so a NaN is not the same as itself.
    #[inline]
    pub fn same(self, other: Value) -> bool {
        are_same(self, other, |a, b| have_same_contents(a, b, &mut Memo::default()))
    }
}

#[inline(always)]
fn are_same(a: Value, b: Value, by_contents: impl FnOnce(Object, Object) -> bool) -> bool {
    match (a.to::<Object>(), b.to::<Object>()) {
        (Some(a), Some(b)) => a == b || a.kind() == b.kind() && by_contents(a, b),
        _ => match (a.as_immediate_float(), b.as_immediate_float()) {
            (Some(x), Some(y)) => x == y,
            _ => a == b,
        },
    }
}

fn have_same_contents(a: Object, b: Object, memo: &mut Memo<bool>) -> bool {
    match a.kind() {
        Kind::ByteString => a.raw::<u8>() == b.raw::<u8>(),
        Kind::Flonum | Kind::Int64 => a.flags() == b.flags() && a.raw::<u64>() == b.raw::<u64>(),
        Kind::Tuple if a.flags() == b.flags() && a.length() == b.length() => {
            let items =
                |tuple: Object| (Tuple::FIRST_ITEM..a.length()).map(move |i| tuple.field(i));
            items(a).zip(items(b)).all(|(x, y)| are_same_parts(x, y, memo))
        }
        Kind::Dictionary => {
            let [Some(a), Some(b)] = [a, b].map(|it| Value::from(it).to::<Dictionary>()) else {
                return false;
            };
            let mut pairs = a.entries().zip(b.entries());
            (a.is_frozen() && b.is_frozen() && a.count() == b.count())
                && pairs
                    .all(|(x, y)| are_same_parts(x.0, y.0, memo) && are_same_parts(x.1, y.1, memo))
                && are_same_parts(a.prototype(), b.prototype(), memo)
        }
        _ => false,
    }
}

#[inline]
fn are_same_parts(a: Value, b: Value, memo: &mut Memo<bool>) -> bool {
    let by_contents =
        |x, y| memo.answer([a, b], a.breadth(), |memo| have_same_contents(x, y, memo));
    are_same(a, b, by_contents)
}

impl Mutator {
    /// A hash that is equal for values that are [the same](Value::same).
    #[inline(always)]
    pub fn hash(&mut self, value: Value) -> u64 {
        match (value.kind(), value.as_immediate_float()) {
            (Some(Kind::Keyword), _) => value.to().map_or(0, Keyword::text_hash),
            // Adding zero makes -0.0 positive.
            (_, Some(x)) => mix((x + 0.0).to_bits()),
            _ => self.hash_other(value, &mut Memo::default()),
        }
    }

    fn hash_other(&mut self, value: Value, memo: &mut Memo<u64>) -> u64 {
        let bits = match value.kind() {
            Some(Kind::ByteString) => {
                let hash = |text: ByteString| FxBuildHasher.hash_one(text.as_slice());
                return value.to().map_or(0, hash);
            }
            Some(Kind::Symbol) => return value.to().map_or(0, Symbol::text_hash),
            Some(Kind::Flonum) => value.as_float().map(f64::to_bits),
            Some(Kind::Int64) => value.to().map(Int64::bits),
            Some(Kind::Tuple) => value.to::<Tuple>().map(|tuple| {
                tuple.cached_hash(|| self.hash_parts(tuple.as_slice().iter().copied(), memo))
            }),
            Some(Kind::Dictionary) => {
                value.to::<Dictionary>().filter(|it| it.is_frozen()).map(|it| {
                    it.cached_hash(|| {
                        self.hash_parts(it.entries().flat_map(<[Value; 2]>::from), memo)
                    })
                })
            }
            _ => None,
        };
        mix(bits.unwrap_or_else(|| self.identity(value)))
    }

    fn hash_parts(&mut self, parts: impl Iterator<Item = Value>, memo: &mut Memo<u64>) -> u64 {
        parts.fold(1, |hash, part| {
            let own = match part.breadth() {
                0 => self.hash(part),
                steps => memo.answer([part; 2], steps, |memo| self.hash_other(part, memo)),
            };
            mix(hash).wrapping_add(own)
        })
    }
}
