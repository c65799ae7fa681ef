//! Equality that compares immutable collections by their contents and all else by identity, and a
//! hash that agrees with it.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::{ByteString, Dictionary, Int64, Tuple};
use crate::layout::Kind;
use crate::{Keyword, Mutator, Object, Symbol, Value, with_stack};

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

    /// Floats compare as `==` does, so a NaN is not the same as itself.
    #[inline]
    pub fn same(self, other: Value) -> bool {
        match (self.to::<Object>(), other.to::<Object>()) {
            (Some(a), Some(b)) => a == b || a.kind() == b.kind() && have_same_contents(a, b),
            _ => match (self.as_immediate_float(), other.as_immediate_float()) {
                (Some(x), Some(y)) => x == y,
                _ => self == other,
            },
        }
    }
}

fn have_same_contents(a: Object, b: Object) -> bool {
    match a.kind() {
        Kind::ByteString => a.raw::<u8>() == b.raw::<u8>(),
        Kind::Flonum | Kind::Int64 => a.flags() == b.flags() && a.raw::<u64>() == b.raw::<u64>(),
        Kind::Tuple if a.flags() == b.flags() && a.length() == b.length() => {
            let items =
                |tuple: Object| (Tuple::FIRST_ITEM..a.length()).map(move |i| tuple.field(i));
            items(a).zip(items(b)).all(|(x, y)| are_same_parts(x, y))
        }
        Kind::Dictionary => {
            let [Some(a), Some(b)] = [a, b].map(|it| Value::from(it).to::<Dictionary>()) else {
                return false;
            };
            let mut pairs = a.entries().zip(b.entries());
            (a.is_frozen() && b.is_frozen() && a.count() == b.count())
                && pairs.all(|(x, y)| are_same_parts(x.0, y.0) && are_same_parts(x.1, y.1))
                && are_same_parts(a.prototype(), b.prototype())
        }
        _ => false,
    }
}

#[inline(always)]
fn has_parts(value: Value) -> bool {
    matches!(value.kind(), Some(Kind::Tuple | Kind::Dictionary))
}

#[inline]
fn are_same_parts(a: Value, b: Value) -> bool {
    if has_parts(a) { with_stack(|| a.same(b)) } else { a.same(b) }
}

impl Mutator {
    /// A hash that is equal for values that are [the same](Value::same).
    #[inline(always)]
    pub fn hash(&mut self, value: Value) -> u64 {
        match (value.kind(), value.as_immediate_float()) {
            (Some(Kind::Keyword), _) => value.to().map_or(0, Keyword::text_hash),
            // Adding zero makes -0.0 positive.
            (_, Some(x)) => mix((x + 0.0).to_bits()),
            _ => self.hash_other(value),
        }
    }

    fn hash_other(&mut self, value: Value) -> u64 {
        let bits = match value.kind() {
            Some(Kind::ByteString) => {
                let hash = |text: ByteString| FxBuildHasher.hash_one(text.as_slice());
                return value.to().map_or(0, hash);
            }
            Some(Kind::Symbol) => return value.to().map_or(0, Symbol::text_hash),
            Some(Kind::Flonum) => value.as_float().map(f64::to_bits),
            Some(Kind::Int64) => value.to().map(Int64::bits),
            Some(Kind::Tuple) => value.to::<Tuple>().map(|tuple| {
                tuple.cached_hash(|| self.hash_parts(tuple.as_slice().iter().copied()))
            }),
            Some(Kind::Dictionary) => {
                value.to::<Dictionary>().filter(|it| it.is_frozen()).map(|it| {
                    it.cached_hash(|| self.hash_parts(it.entries().flat_map(<[Value; 2]>::from)))
                })
            }
            _ => None,
        };
        mix(bits.unwrap_or_else(|| self.identity(value)))
    }

    fn hash_parts(&mut self, parts: impl Iterator<Item = Value>) -> u64 {
        parts.fold(1, |hash, part| {
            let own =
                if has_parts(part) { with_stack(|| self.hash(part)) } else { self.hash(part) };
            mix(hash).wrapping_add(own)
        })
    }
}
