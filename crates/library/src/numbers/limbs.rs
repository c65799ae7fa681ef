//! Arithmetic on magnitudes where they lie, for the cases in which copying them to and from `dashu`
//! would cost more than the work. Limbs start with the least significant.

use std::cmp::Ordering;

/// Runs `work` on `length` zeroed limbs, which are on the stack unless there are many.
#[inline(always)]
pub fn with_scratch<R>(length: usize, work: impl FnOnce(&mut [u64]) -> R) -> R {
    let (mut small, mut medium, mut large);
    work(if length <= 8 {
        small = [0; 8];
        &mut small[..length]
    } else if length <= 64 {
        medium = [0; 64];
        &mut medium[..length]
    } else {
        large = vec![0; length];
        &mut large
    })
}

/// `limbs` without leading zeros.
#[inline]
pub fn trimmed(limbs: &[u64]) -> &[u64] {
    &limbs[..limbs.iter().rposition(|&limb| limb != 0).map_or(0, |top| top + 1)]
}

/// The magnitude as one number, if it has at most two limbs.
#[inline]
pub fn as_u128(limbs: &[u64]) -> Option<u128> {
    match *limbs {
        [] => Some(0),
        [low] => Some(low.into()),
        [low, high] => Some(u128::from(high) << 64 | u128::from(low)),
        _ => None,
    }
}

/// The number of bits in a trimmed magnitude.
#[inline]
pub fn bit_length(limbs: &[u64]) -> usize {
    limbs.last().map_or(0, |top| limbs.len() * 64 - top.leading_zeros() as usize)
}

/// Compares two trimmed magnitudes.
#[inline]
pub fn compare(a: &[u64], b: &[u64]) -> Ordering {
    a.len().cmp(&b.len()).then_with(|| a.iter().rev().cmp(b.iter().rev()))
}

/// Sets `out` to `long` plus or minus `short`, as `step` decides, and returns the last carry.
#[inline(always)]
pub fn ripple(
    out: &mut [u64],
    long: &[u64],
    short: &[u64],
    step: impl Fn(u64, u64, bool) -> (u64, bool),
) -> bool {
    let mut carry = false;
    for ((out, &a), &b) in out.iter_mut().zip(long).zip(short) {
        (*out, carry) = step(a, b, carry);
    }
    for (out, &a) in out[short.len()..].iter_mut().zip(&long[short.len()..]) {
        (*out, carry) = step(a, 0, carry);
    }
    carry
}

/// Long multiplication into `out`, which is zeroed and as long as both factors together.
pub fn multiply(out: &mut [u64], long: &[u64], short: &[u64]) {
    for (row, &factor) in short.iter().enumerate() {
        let mut carry = 0;
        for (out, &limb) in out[row..].iter_mut().zip(long) {
            (*out, carry) = limb.carrying_mul_add(factor, *out, carry);
        }
        out[row + long.len()] = carry;
    }
}

/// Divides by one limb. Gives `emit` each limb of the quotient with its index, and returns the
/// remainder.
#[inline]
pub fn divide(dividend: &[u64], divisor: u64, mut emit: impl FnMut(usize, u64)) -> u64 {
    dividend.iter().enumerate().rfold(0, |remainder, (index, &limb)| {
        let quotient =
            ((u128::from(remainder) << 64 | u128::from(limb)) / u128::from(divisor)) as u64;
        emit(index, quotient);
        limb.wrapping_sub(quotient.wrapping_mul(divisor))
    })
}

/// The greatest common divisor of two limbs.
pub fn gcd(a: u64, b: u64) -> u64 {
    let (small, large) = (a.min(b), a.max(b));
    // The binary method gains about a bit a step, so first bring the two to the same size.
    let Some(rest) = large.checked_rem(small) else { return large };
    if rest == 0 {
        return small;
    }
    let shared_twos = (small | rest).trailing_zeros();
    let (mut a, mut b) = (small >> small.trailing_zeros(), rest);
    while b != 0 {
        b >>= b.trailing_zeros();
        (a, b) = (a.min(b), a.abs_diff(b));
    }
    a << shared_twos
}
