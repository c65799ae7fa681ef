//! What arithmetic on large numbers costs, in units of fuel. Sizes are in limbs.
//!
//! `dashu` cannot be stopped in the middle of an operation, so each is paid for before it starts.

use tercet_vm::Value;

use super::tower::{Number, Real};

/// One pass over a number.
pub fn pass(size: usize) -> usize {
    size / 16
}

/// It is quadratic while a factor is short, and nearly linear once both are long.
pub fn product(a: usize, b: usize) -> usize {
    let (short, long) = (a.min(b), a.max(b));
    long.saturating_mul(short.min(8 * short.max(1).ilog2() as usize)) / 8
}

pub fn quotient(dividend: usize, divisor: usize) -> usize {
    3 * product(dividend.saturating_sub(divisor) + 1, divisor)
}

/// Euclid's algorithm, however it is speeded up, is quadratic.
pub fn gcd(a: usize, b: usize) -> usize {
    quotient(a.max(b), a.min(b)) + a.min(b).saturating_pow(2) / 4
}

/// Converting to digits or from them, by halves.
pub fn digits(size: usize, radix: u32) -> usize {
    let levels = if radix.is_power_of_two() { 1 } else { size.max(1).ilog2() as usize };
    size + product(size, size) * levels / 2
}

/// The bits in the terms of a number. A float's are too few to matter.
pub fn exact_bits(number: Value) -> usize {
    let bits = |x| match x {
        Real::Exact(q) => q.numerator.bit_length() + q.denominator.bit_length(),
        Real::Float(_) => 0,
    };
    number.to().map(Number::parts).map_or(0, |(re, im)| bits(re) + bits(im))
}
