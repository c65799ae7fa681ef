//! Hash functions that agree with `eq?`, `eqv?` and `equal?`.

use std::hash::{BuildHasher, Hash, Hasher};

use rustc_hash::{FxBuildHasher, FxHasher};
use tercet_vm::{
    Bignum, Bytevector, Chars, Complex, Keyword, Mutator, Pair, Pointer, Ratio, Str, Struct,
    Symbol, Value, Vector,
};

use crate::arrays;

/// How many parts of a key `equal_hash` looks at. This bounds its recursion, and ends it on cycles.
const PARTS: usize = 128;

#[inline]
pub fn eq_hash(heap: &mut Mutator, key: Value) -> u64 {
    // Hashing a name by its text keeps the order of a table the same from run to run.
    if let Some(symbol) = key.to::<Symbol>().filter(|symbol| symbol.is_interned()) {
        symbol.text_hash()
    } else if let Some(keyword) = key.to::<Keyword>() {
        keyword.text_hash()
    } else {
        FxBuildHasher.hash_one(if key.is_pointer() { heap.identity(key) } else { key.bits() })
    }
}

#[inline]
pub fn eqv_hash(heap: &mut Mutator, key: Value) -> u64 {
    if crate::equivalence::has_identity(key) { eq_hash(heap, key) } else { number_hash(key) }
}

fn number_hash(number: Value) -> u64 {
    let of_parts = |a, b| FxBuildHasher.hash_one((number_hash(a), number_hash(b)));
    if let Some(x) = number.as_float() {
        FxBuildHasher.hash_one(if x.is_nan() { f64::NAN } else { x }.to_bits())
    } else if let Some(n) = number.to::<Bignum>() {
        FxBuildHasher.hash_one((n.is_negative(), n.limbs()))
    } else if let Some(ratio) = number.to::<Ratio>() {
        of_parts(ratio.numerator(), ratio.denominator())
    } else if let Some(z) = number.to::<Complex>() {
        of_parts(z.real(), z.imaginary())
    } else {
        FxBuildHasher.hash_one(number)
    }
}

#[inline]
pub fn equal_hash(heap: &mut Mutator, key: Value) -> u64 {
    hash_within(heap, key, &mut { PARTS })
}

fn hash_within(heap: &mut Mutator, key: Value, budget: &mut usize) -> u64 {
    if let Some(pair) = key.to::<Pair>() {
        hash_fields(heap, &[pair.car(), pair.cdr()], budget)
    } else if let Some(string) = key.to::<Str>() {
        string_hash(string.chars())
    } else if let Some(vector) = key.to::<Vector>() {
        hash_fields(heap, vector.as_slice(), budget)
    } else if let Some(pointer) = key.to::<Pointer>() {
        FxBuildHasher.hash_one(pointer.get())
    } else if let Some(bytes) = key.to::<Bytevector>() {
        FxBuildHasher.hash_one(bytes.as_slice())
    } else if let Some(record) = key.to::<Struct>().filter(|&it| crate::structs::is_plain_data(it))
    {
        hash_fields(heap, record.fields(), budget)
    } else if let Some(stand_in) = key.host_name().and_then(|_| arrays::hash_stand_in(heap, key)) {
        hash_within(heap, stand_in, budget)
    } else {
        eqv_hash(heap, key)
    }
}

fn hash_fields(heap: &mut Mutator, fields: &[Value], budget: &mut usize) -> u64 {
    let mut hasher = FxHasher::default();
    fields.len().hash(&mut hasher);
    for &field in fields {
        let Some(left) = budget.checked_sub(1) else { break };
        *budget = left;
        hash_within(heap, field, budget).hash(&mut hasher);
    }
    hasher.finish()
}

/// A hash of the characters that does not depend on how wide their buffer is.
pub fn string_hash(chars: Chars) -> u64 {
    match chars {
        Chars::Narrow(bytes) => FxBuildHasher.hash_one(bytes),
        Chars::Wide(chars) => match chars.iter().map(|&c| u8::try_from(c).ok()).collect() {
            Some::<Vec<u8>>(bytes) => string_hash(Chars::Narrow(&bytes)),
            None => FxBuildHasher.hash_one(chars),
        },
    }
}
