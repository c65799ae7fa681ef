//! Conversions between floats and exact numbers. Each rounds once, to the nearest or else to even.

use std::cmp::Ordering;

use dashu_int::ops::{BitTest, DivRem};
use dashu_int::{IBig, UBig};
use tercet_vm::{Result, Vm};

use super::integer::Integer;
use super::limbs;
use super::rational::Rational;

const PRECISION: i64 = f64::MANTISSA_DIGITS as i64;
const FRACTION_BITS: i64 = PRECISION - 1;
/// The least and the greatest power of two that is a float.
const LEAST_EXPONENT: i64 = f64::MIN_EXP as i64 - PRECISION;
const GREATEST_EXPONENT: i64 = f64::MAX_EXP as i64 - 1;

/// `n` as a float, if it is small enough for that never to round.
#[inline(always)]
pub fn lossless(n: Integer) -> Option<f64> {
    n.as_fixnum().filter(|n| n.unsigned_abs() <= 1 << PRECISION).map(|n| n as f64)
}

#[inline(always)]
pub fn is_integer(x: f64) -> bool {
    // Floats from 2^53 up have no fraction, and below that the cast avoids a call to `trunc`.
    if x.abs() < (1u64 << PRECISION) as f64 { x as i64 as f64 == x } else { x.is_finite() }
}

/// A finite float as an integer, odd unless it is zero, and the power of two that multiplies it.
pub fn decompose(x: f64) -> (i64, i64) {
    let bits = x.abs().to_bits() as i64;
    let (mantissa, exponent) = match (bits >> FRACTION_BITS, bits & ((1 << FRACTION_BITS) - 1)) {
        (0, 0) => return (0, 0),
        (0, fraction) => (fraction, LEAST_EXPONENT),
        (biased, fraction) => (fraction | 1 << FRACTION_BITS, LEAST_EXPONENT + biased - 1),
    };
    let zeros = i64::from(mantissa.trailing_zeros());
    (if x < 0.0 { -mantissa } else { mantissa } >> zeros, exponent + zeros)
}

/// The float nearest to `mantissa` times two to the `exponent`.
///
/// A caller that has discarded low bits sets the lowest bit of a mantissa of at least 55, so that
/// the number is not taken for a tie.
fn compose(mantissa: u128, exponent: i64) -> f64 {
    let length = i64::from(u128::BITS - mantissa.leading_zeros());
    let excess = (length - PRECISION).max(LEAST_EXPONENT - exponent).max(0);
    if excess > length {
        return 0.0;
    }
    let mut kept = mantissa.unbounded_shr(excess as u32);
    if excess > 0 {
        let half = 1 << (excess - 1);
        let reaches_half = mantissa & half != 0;
        kept += u128::from(reaches_half && (mantissa & (half - 1) != 0 || kept & 1 == 1));
    }
    kept as u64 as f64 * power_of_two(exponent + excess)
}

fn power_of_two(exponent: i64) -> f64 {
    match exponent - LEAST_EXPONENT {
        _ if exponent > GREATEST_EXPONENT => f64::INFINITY,
        subnormal @ ..FRACTION_BITS => f64::from_bits(1 << subnormal),
        _ => f64::from_bits(((exponent + GREATEST_EXPONENT) as u64) << FRACTION_BITS),
    }
}

/// The positive, finite `x` times two to the `exponent`.
pub fn scale(x: f64, exponent: i64) -> f64 {
    let (mantissa, own_exponent) = decompose(x);
    compose(mantissa as u128, own_exponent + exponent)
}

/// The float nearest to a quotient of positive integers times two to the `exponent`.
pub fn from_quotient(numerator: UBig, denominator: UBig, exponent: i64) -> f64 {
    let shift = 64 + denominator.bit_len() as i64 - numerator.bit_len() as i64;
    let (quotient, remainder) =
        (numerator << shift.max(0) as usize).div_rem(denominator << (-shift).max(0) as usize);
    let mantissa = limbs::as_u128(quotient.as_words()).unwrap_or_default();
    compose(mantissa | u128::from(!remainder.is_zero()), exponent - shift)
}

#[inline(always)]
pub fn from_integer(n: Integer) -> f64 {
    n.as_fixnum().map_or_else(|| from_bignum(n), |n| n as f64)
}

fn from_bignum(n: Integer) -> f64 {
    let magnitude = n.magnitude();
    let (low, top) = magnitude.split_at(magnitude.len().saturating_sub(2));
    let discarded = low.iter().any(|&limb| limb != 0);
    let mantissa = limbs::as_u128(top).unwrap_or_default() | u128::from(discarded);
    let x = compose(mantissa, low.len() as i64 * 64);
    if n.is_negative() { -x } else { x }
}

#[inline(always)]
pub fn from_rational(q: Rational) -> f64 {
    if q.is_integer() { from_integer(q.numerator) } else { from_fraction(q) }
}

fn from_fraction(q: Rational) -> f64 {
    if let (Some(numerator), Some(denominator)) = (lossless(q.numerator), lossless(q.denominator)) {
        return numerator / denominator;
    }
    let x = from_quotient(q.numerator.big_magnitude(), q.denominator.big_magnitude(), 0);
    if q.is_negative() { -x } else { x }
}

/// The absolute value of `q` as a float and an even power of two that multiplies it. The power is
/// zero unless `q` is beyond the normal floats, where its root or logarithm may yet be within them.
#[inline]
pub fn split(q: Rational) -> (f64, i64) {
    let x = from_rational(q).abs();
    if x.is_normal() || q.is_zero() {
        return (x, 0);
    }
    let exponent = (q.numerator.bit_length() as i64 - q.denominator.bit_length() as i64) & !1;
    (from_quotient(q.numerator.big_magnitude(), q.denominator.big_magnitude(), -exponent), exponent)
}

/// The exact value of `x`, which must be finite.
pub fn to_rational(vm: &mut Vm, x: f64) -> Result<Rational> {
    let (mantissa, exponent) = decompose(x);
    Ok(Rational {
        numerator: Integer::new(vm, mantissa).shift_left(vm, exponent.max(0) as usize)?,
        denominator: Integer::ONE.shift_left(vm, (-exponent).max(0) as usize)?,
    })
}

/// Compares an exact number with the exact value of a float.
#[inline]
pub fn compare(q: Rational, x: f64) -> Option<Ordering> {
    // Rounding keeps order, so it misleads only when it makes the two equal.
    let order = from_rational(q).partial_cmp(&x)?;
    let settled = order.is_ne() || q.is_integer() && lossless(q.numerator).is_some();
    Some(if settled { order } else { compare_close(q, x) })
}

fn compare_close(q: Rational, x: f64) -> Ordering {
    if x.is_infinite() {
        return 0f64.total_cmp(&x);
    }
    let (mantissa, exponent) = decompose(x);
    let left = q.numerator.to_big() << (-exponent).max(0) as usize;
    left.cmp(&((q.denominator.to_big() * IBig::from(mantissa)) << exponent.max(0) as usize))
}
