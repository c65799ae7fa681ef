//! Questions about one number.

use std::cmp::Ordering;

use tercet_vm::{Value, primitives};

use super::integer::Integer;
use super::tower::{Number, Real, Whole};

#[inline(always)]
fn has_float_part(z: Number, test: fn(f64) -> bool) -> bool {
    let (re, im) = z.parts();
    [re, im].into_iter().any(|part| matches!(part, Real::Float(x) if test(x)))
}

primitives!(
    /// Returns whether `value` is a number.
    #[name("number?", "complex?")]
    fn is_number(_: &mut Vm, value: Value) -> bool {
        super::is_number(value)
    }

    /// Returns whether `value` is a number whose imaginary part is an exact zero.
    #[name("real?")]
    fn is_real(_: &mut Vm, value: Value) -> bool {
        value.is::<Real>()
    }

    /// Returns whether `value` is a real number other than an infinity or a NaN.
    #[name("rational?")]
    fn is_rational(vm: &mut Vm, value: Value) -> bool {
        value.to().is_some_and(|x| is_finite(vm, Number::Real(x)))
    }

    /// Returns whether `value` is an integer, exact or not.
    #[name("integer?")]
    fn is_integer(_: &mut Vm, value: Value) -> bool {
        value.is::<Whole>()
    }

    /// Returns whether `value` is an exact integer.
    #[name("exact-integer?")]
    fn is_exact_integer(_: &mut Vm, value: Value) -> bool {
        value.is::<Integer>()
    }

    /// Returns whether `value` is an inexact real number.
    #[name("%flonum?")]
    fn is_float(_: &mut Vm, value: Value) -> bool {
        value.as_float().is_some()
    }

    /// Returns whether `z` is exact.
    #[name("exact?")]
    fn is_exact(_: &mut Vm, z: Number) -> bool {
        z.is_exact()
    }

    /// Returns whether `z` is inexact.
    #[name("inexact?")]
    fn is_inexact(_: &mut Vm, z: Number) -> bool {
        !z.is_exact()
    }

    /// Returns whether neither part of `z` is an infinity or a NaN.
    #[name("finite?")]
    fn is_finite(_: &mut Vm, z: Number) -> bool {
        !has_float_part(z, |x| !x.is_finite())
    }

    /// Returns whether either part of `z` is an infinity.
    #[name("infinite?", "inf?")]
    fn is_infinite(_: &mut Vm, z: Number) -> bool {
        has_float_part(z, f64::is_infinite)
    }

    /// Returns whether either part of `z` is a NaN.
    #[name("nan?")]
    fn is_nan(_: &mut Vm, z: Number) -> bool {
        has_float_part(z, f64::is_nan)
    }

    /// Returns whether `z` equals zero.
    #[name("zero?")]
    fn is_zero(_: &mut Vm, z: Number) -> bool {
        z.is_zero()
    }

    /// Returns whether `x` is above zero.
    #[name("positive?")]
    fn is_positive(_: &mut Vm, x: Real) -> bool {
        x.sign() == Some(Ordering::Greater)
    }

    /// Returns whether `x` is below zero.
    #[name("negative?")]
    fn is_negative(_: &mut Vm, x: Real) -> bool {
        x.sign() == Some(Ordering::Less)
    }

    /// Returns whether dividing the integer `n` by two leaves a remainder.
    #[name("odd?")]
    fn is_odd(_: &mut Vm, n: Whole) -> bool {
        match n.0 {
            Real::Exact(q) => q.numerator.is_odd(),
            Real::Float(x) => !super::float::is_integer(x / 2.0),
        }
    }

    /// Returns whether the integer `n` is a multiple of two.
    #[name("even?")]
    fn is_even(vm: &mut Vm, n: Whole) -> bool {
        !is_odd(vm, n)
    }
);
