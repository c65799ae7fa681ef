//! Powers and square roots, which are exact where they can be.

use std::cmp::Ordering;

use dashu_int::fast_div::ConstDivisor;
use tercet_vm::{Error, Result, Value, Vm, primitives};

use super::complex::make_rectangular;
use super::division::Rounding;
use super::integer::{Integer, reserve};
use super::point::Point;
use super::rational::{ExactPoint, Rational};
use super::tower::{Number, Real};
use super::transcendental::complex_ln;
use super::{cost, division_by_zero, float, overflow};

/// `base` to the absolute value of `exponent`, which is not zero.
fn by_squaring<T: Copy>(
    mut base: T,
    exponent: Integer,
    mut multiply: impl FnMut(T, T) -> Result<T>,
) -> Result<T> {
    let magnitude = exponent.magnitude();
    let mut lower = None;
    for index in 0..exponent.bit_length() - 1 {
        if magnitude[index / 64] >> (index % 64) & 1 == 1 {
            lower = Some(lower.map_or(Ok(base), |lower| multiply(lower, base))?);
        }
        base = multiply(base, base)?;
    }
    lower.map_or(Ok(base), |lower| multiply(lower, base))
}

fn exact_complex_power(vm: &mut Vm, z: ExactPoint, mut exponent: Integer) -> Result<ExactPoint> {
    let base = if exponent.is_negative() { z.reciprocal(vm)? } else { z };
    if z.re.is_zero() && z.im.abs(vm)?.compare(Integer::ONE.into()).is_eq() {
        // The powers of i repeat, so any exponent is affordable.
        exponent = Integer::small(4 + (exponent.magnitude()[0] % 4) as i32);
    }
    let terms = [base.re.numerator, base.re.denominator, base.im.numerator, base.im.denominator];
    let bits: usize = terms.into_iter().map(Integer::bit_length).sum();
    reserve(vm, bits.saturating_mul(exponent.saturated_count()))?;
    by_squaring(base, exponent, |a, b| a.multiply(vm, b))
}

/// `base` to a power that is not an exact integer.
fn inexact_power(vm: &mut Vm, base: Number, exponent: Number) -> Result {
    if let (Number::Real(x), Number::Real(y)) = (base, exponent) {
        let (is_whole, y) = (y.is_integer(), y.to_float());
        if base.is_zero() && is_whole && y < 0.0 {
            return Ok(vm.float(f64::NAN));
        }
        let is_beyond_floats = matches!(x, Real::Exact(q) if float::split(q).1 != 0);
        if is_whole || x.sign() != Some(Ordering::Less) {
            let power = match is_beyond_floats && !is_whole {
                true => (complex_ln(base).re * y).exp(),
                false => x.to_float().powf(y),
            };
            return Ok(vm.float(power));
        }
    }
    if base.is_zero() {
        let is_exact = base.is_exact() && exponent.is_exact();
        return match exponent.parts().0.sign() {
            _ if exponent.is_zero() => Ok(vm.float(1.0)),
            Some(Ordering::Greater) => Ok(if is_exact { Value::ZERO } else { vm.float(0.0) }),
            _ => Err(division_by_zero()),
        };
    }
    let logarithm = match exponent {
        Number::Real(y) => complex_ln(base).map(|part| part * y.to_float()),
        _ => complex_ln(base) * exponent.to_point(),
    };
    Ok(logarithm.exp().store(vm))
}

/// The square root of the absolute value of `q`.
fn rational_root(vm: &mut Vm, q: Rational) -> Result<Real> {
    Ok(match q.square_root(vm)? {
        Some(root) => Real::Exact(root),
        None => match float::split(q) {
            (x, 0) => Real::Float(x.sqrt()),
            (x, exponent) => Real::Float(float::scale(x.sqrt(), exponent / 2)),
        },
    })
}

fn complex_root(vm: &mut Vm, z: Number) -> Result {
    if let Number::ExactComplex(z) = z
        && let Some(root) = z.square_root(vm)?
    {
        return Ok(root.store(vm));
    }
    // R7RS wants a root on the imaginary axis to be in its upper half, whatever a zero's sign.
    let root = z.to_point().sqrt();
    Ok(Point::new(root.re, if root.re == 0.0 { root.im.abs() } else { root.im }).store(vm))
}

primitives!(
    /// Returns the principal square root of `z`.
    #[name("sqrt")]
    pub fn sqrt(vm: &mut Vm, z: Number) -> Result {
        let (root, is_imaginary) = match z {
            Number::Real(Real::Float(x)) if x < 0.0 => (Real::Float((-x).sqrt()), true),
            Number::Real(Real::Float(x)) => return Ok(vm.float(x.sqrt())),
            Number::Real(Real::Exact(q)) => (rational_root(vm, q)?, q.is_negative()),
            _ => return complex_root(vm, z),
        };
        Ok(if is_imaginary { make_rectangular(vm, Real::ZERO, root) } else { root.store(vm) })
    }

    /// Returns the greatest integer whose square is not above `n`, and `n` minus that square.
    #[name("exact-integer-sqrt")]
    fn exact_integer_sqrt(vm: &mut Vm, n: Integer) -> Result {
        if n.is_negative() {
            return Err(Error::wrong_type(1, "exact non-negative integer", n));
        }
        let (root, rest) = n.square_root(vm)?;
        Ok(vm.values(&[root.into(), rest.into()]))
    }

    /// Returns `base` to the power `exponent`.
    #[name("expt")]
    fn expt(vm: &mut Vm, base: Number, exponent: Number) -> Result {
        match exponent {
            Number::Real(Real::Exact(q)) if q.is_integer() => integer_expt(vm, base, q.numerator),
            _ => inexact_power(vm, base, exponent),
        }
    }

    /// Returns `base` to the power `exponent`, which is an exact integer.
    #[name("integer-expt")]
    fn integer_expt(vm: &mut Vm, base: Number, exponent: Integer) -> Result {
        let is_negative = exponent.is_negative();
        Ok(match base {
            _ if exponent.is_zero() => Integer::ONE.into(),
            _ if is_negative && base.is_zero() => vm.float(f64::NAN),
            Number::Real(Real::Exact(q)) => q.power(vm, exponent)?.store(vm),
            Number::ExactComplex(z) => exact_complex_power(vm, z, exponent)?.store(vm),
            Number::Real(Real::Float(x)) => {
                let x = if is_negative { x.recip() } else { x };
                vm.float(by_squaring(x, exponent, |a, b| Ok(a * b))?)
            }
            Number::Complex(z) => {
                let z = if is_negative { Point::from(1.0) / z } else { z };
                by_squaring(z, exponent, |a, b| Ok(a * b))?.store(vm)
            }
        })
    }

    /// Returns `base` to the power `exponent`, modulo `modulus`. A negative power inverts `base`.
    #[name("modulo-expt")]
    fn modulo_expt(
        vm: &mut Vm,
        base: Integer,
        exponent: Integer,
        modulus: Integer,
    ) -> Result<Integer> {
        match *modulus.magnitude() {
            [] => return Err(division_by_zero()),
            [1] => return Ok(Integer::ZERO),
            _ => {}
        }
        let size = modulus.size();
        let powers = exponent.bit_length().saturating_mul(1 + 2 * cost::product(size, size));
        let inverse = if exponent.is_negative() { 2 * cost::gcd(size, size) } else { 0 };
        vm.spend_at_once(powers.saturating_add(inverse + cost::quotient(base.size(), size)))?;
        let ring = ConstDivisor::new(modulus.big_magnitude());
        let mut base = ring.reduce(base.to_big());
        if exponent.is_negative() {
            base = base.inv().ok_or_else(|| overflow("the base has no inverse"))?;
        }
        let residue = Integer::from_big(vm, base.pow(&exponent.big_magnitude()).residue())?;
        Ok(Rounding::Floor.divide_integers(vm, residue, modulus)?.1)
    }
);
