//! Integers as strings of bits, in two's complement with a sign that extends without end.

use std::ops::{BitAnd, BitOr, BitXor};

use dashu_int::IBig;
use tercet_vm::{Error, FromValue, Result, Value, Vm, primitives};

use super::division::Rounding;
use super::integer::Integer;
use super::tower::{check_all, combine_by_halves};

const ALL_ONES: Integer = Integer::small(-1);

#[inline(always)]
fn bitwise(
    vm: &mut Vm,
    (a, b): (Value, Value),
    narrow: fn(i128, i128) -> i128,
    wide: fn(IBig, IBig) -> IBig,
) -> Result {
    if let (Some(a), Some(b)) = (a.as_wide_integer(), b.as_wide_integer()) {
        return Ok(vm.integer(narrow(a, b)));
    }
    let (a, b) = (Integer::from_value(a, 1)?, Integer::from_value(b, 2)?);
    Ok(Integer::from_big(vm, wide(a.to_big(), b.to_big()))?.into())
}

fn and(vm: &mut Vm, a: Value, b: Value) -> Result {
    bitwise(vm, (a, b), i128::bitand, IBig::bitand)
}

#[inline(always)]
fn combine(
    vm: &mut Vm,
    integers: &[Value],
    identity: Integer,
    operation: fn(&mut Vm, Value, Value) -> Result,
) -> Result {
    if let [a, b] = *integers {
        return operation(vm, a, b);
    }
    check_all::<Integer>(integers)?;
    combine_by_halves(vm, integers, identity.into(), operation)
}

/// The bits of `n` that differ from its sign.
fn significant_bits(vm: &mut Vm, n: Integer) -> Result<Integer> {
    if n.is_negative() { lognot(vm, n) } else { Ok(n) }
}

primitives!(
    /// Returns the bits that are set in all of `integers`.
    #[name("logand")]
    fn logand(vm: &mut Vm, integers: &[Value]) -> Result {
        combine(vm, integers, ALL_ONES, and)
    }

    /// Returns the bits that are set in any of `integers`.
    #[name("logior")]
    fn logior(vm: &mut Vm, integers: &[Value]) -> Result {
        combine(vm, integers, Integer::ZERO, |vm, a, b| {
            bitwise(vm, (a, b), i128::bitor, IBig::bitor)
        })
    }

    /// Returns the bits that are set in an odd number of `integers`.
    #[name("logxor")]
    fn logxor(vm: &mut Vm, integers: &[Value]) -> Result {
        combine(vm, integers, Integer::ZERO, |vm, a, b| {
            bitwise(vm, (a, b), i128::bitxor, IBig::bitxor)
        })
    }

    /// Returns `n` with every bit flipped.
    #[name("lognot")]
    fn lognot(vm: &mut Vm, n: Integer) -> Result<Integer> {
        ALL_ONES.subtract(vm, n)
    }

    /// Returns whether some bit is set in both `a` and `b`.
    #[name("logtest")]
    fn logtest(vm: &mut Vm, a: Value, b: Value) -> Result<bool> {
        Ok(and(vm, a, b)? != Value::ZERO)
    }

    /// Returns whether the bit of `n` at `index` is set. The lowest is at 0.
    #[name("logbit?")]
    fn is_bit_set(_: &mut Vm, index: usize, n: Integer) -> bool {
        let magnitude = n.magnitude();
        let (at, bit) = (index / 64, index % 64);
        let mut limb = magnitude.get(at).copied().unwrap_or(0);
        if n.is_negative() {
            // Negating flips every limb and adds one, which carries through the low zero limbs.
            limb = (!limb).wrapping_add(magnitude.iter().take(at).all(|&low| low == 0).into());
        }
        limb >> bit & 1 == 1
    }

    /// Returns how many bits of `n` differ from its sign.
    #[name("logcount")]
    fn logcount(vm: &mut Vm, n: Integer) -> Result<usize> {
        Ok(significant_bits(vm, n)?.magnitude().iter().map(|limb| limb.count_ones() as usize).sum())
    }

    /// Returns how many bits it takes to hold `n`, without a sign bit.
    #[name("integer-length")]
    fn integer_length(vm: &mut Vm, n: Integer) -> Result<usize> {
        Ok(significant_bits(vm, n)?.bit_length())
    }

    /// Returns `n` times two to the `count`, rounded down.
    #[name("ash")]
    fn ash(vm: &mut Vm, n: Integer, count: Integer) -> Result<Integer> {
        if count.is_negative() {
            n.shift_right(vm, count.saturated_count())
        } else {
            n.shift_left(vm, count.saturated_count())
        }
    }

    /// Returns `n` times two to the `count`, rounded to the nearest integer, or else to even.
    #[name("round-ash")]
    fn round_ash(vm: &mut Vm, n: Integer, count: Integer) -> Result<Integer> {
        if !count.is_negative() {
            return ash(vm, n, count);
        }
        // Any longer shift gives zero too.
        let divisor =
            Integer::ONE.shift_left(vm, count.saturated_count().min(n.bit_length() + 1))?;
        Ok(Rounding::Nearest.divide_integers(vm, n, divisor)?.0)
    }

    /// Returns the bits of `n` from `start` up to but not including `end`, moved to the low end.
    #[name("bit-extract")]
    fn bit_extract(vm: &mut Vm, n: Integer, start: usize, end: usize) -> Result {
        let width = end.checked_sub(start).ok_or_else(|| Error::out_of_range(3, end))?;
        let shifted = n.shift_right(vm, start)?;
        if !shifted.is_negative() && shifted.bit_length() <= width {
            return Ok(shifted.into());
        }
        let mask = Integer::ONE.shift_left(vm, width)?.subtract(vm, Integer::ONE)?;
        and(vm, shifted.into(), mask.into())
    }
);
