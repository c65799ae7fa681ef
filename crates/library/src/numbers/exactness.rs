//! Moving between exact and inexact numbers, and viewing real numbers as fractions.

use dashu_int::UBig;
use dashu_int::ops::DivRem;
use tercet_vm::{Error, FromValue, Result, Value, Vm, primitives};

use super::float;
use super::integer::Integer;
use super::rational::{ExactPoint, Rational};
use super::tower::{Number, Real};

/// The fraction with the least terms from `low` to `high`, which are positive. Its continued
/// fraction is the part that theirs share, and then the least term that falls between them.
fn simplest_between(vm: &mut Vm, low: Rational, high: Rational) -> Result<Rational> {
    let terms = |q: Rational| (q.numerator.big_magnitude(), q.denominator.big_magnitude());
    let (mut low, mut high) = (terms(low), terms(high));
    let (mut earlier, mut latest) = ((UBig::ZERO, UBig::ONE), (UBig::ONE, UBig::ZERO));
    loop {
        vm.spend_at_once(
            super::cost::quotient(low.0.as_words().len(), low.1.as_words().len()) + 1,
        )?;
        let (low_whole, low_rest) = low.0.div_rem(&low.1);
        let (high_whole, high_rest) = high.0.div_rem(&high.1);
        let is_last = low_rest.is_zero() || low_whole < high_whole;
        let term = low_whole + u8::from(is_last && !low_rest.is_zero());
        let next = (&term * &latest.0 + earlier.0, &term * &latest.1 + earlier.1);
        if is_last {
            let numerator = Integer::from_big(vm, next.0)?;
            return Ok(Rational { numerator, denominator: Integer::from_big(vm, next.1)? });
        }
        (earlier, latest) = (latest, next);
        (low, high) = ((high.1, high_rest), (low.1, low_rest));
    }
}

fn simplest_near(vm: &mut Vm, x: Rational, tolerance: Rational) -> Result<Rational> {
    let (size, tolerance) = (x.abs(vm)?, tolerance.abs(vm)?);
    if size.compare(tolerance).is_le() {
        return Ok(Rational::ZERO);
    }
    let (low, high) = (size.subtract(vm, tolerance)?, size.add(vm, tolerance)?);
    let simplest = simplest_between(vm, low, high)?;
    if x.is_negative() { simplest.negate(vm) } else { Ok(simplest) }
}

/// The exact number with the value of `z`, if its parts are finite.
pub fn to_exact(vm: &mut Vm, z: Number) -> Result<Option<Value>> {
    let (re, im) = z.parts();
    let parts = re.to_rational(vm)?.zip(im.to_rational(vm)?);
    Ok(parts.map(|(re, im)| ExactPoint { re, im }.store(vm)))
}

/// An infinity counts as itself over one, but a NaN is no fraction at all.
fn refuse_nan(vm: &mut Vm, x: Real) -> Result<()> {
    if x.sign().is_none() { Err(Error::out_of_range(1, x.store(vm))) } else { Ok(()) }
}

primitives!(
    /// Returns the inexact number nearest to `z`.
    #[name("exact->inexact", "inexact")]
    fn inexact(vm: &mut Vm, z: Number) -> Value {
        match z {
            Number::Real(x) => vm.float(x.to_float()),
            _ => z.to_point().store(vm),
        }
    }

    /// Returns the exact number with the value of `z`.
    #[name("inexact->exact", "exact")]
    fn exact(vm: &mut Vm, z: Value) -> Result {
        match Number::from_value(z, 1)? {
            Number::Real(Real::Float(x)) if x.abs() < 1e18 && float::is_integer(x) => {
                Ok(vm.integer(x as i64))
            }
            number if number.is_exact() => Ok(z),
            number => to_exact(vm, number)?.ok_or_else(|| Error::out_of_range(1, z)),
        }
    }

    /// Returns the numerator of `x` in lowest terms.
    #[name("numerator")]
    fn numerator(vm: &mut Vm, x: Real) -> Result {
        refuse_nan(vm, x)?;
        Ok(match x {
            Real::Exact(q) => q.numerator.into(),
            Real::Float(x) if float::is_integer(x) || x.is_infinite() => vm.float(x),
            Real::Float(x) => vm.float(float::decompose(x).0 as f64),
        })
    }

    /// Returns the denominator of `x` in lowest terms, which is positive.
    #[name("denominator")]
    fn denominator(vm: &mut Vm, x: Real) -> Result {
        refuse_nan(vm, x)?;
        let denominator = x.to_rational(vm)?.map_or(Integer::ONE, |q| q.denominator);
        Ok(if x.is_exact() {
            denominator.into()
        } else {
            vm.float(float::from_integer(denominator))
        })
    }

    /// Returns the simplest fraction that is within `tolerance` of `x`.
    #[name("rationalize")]
    fn rationalize(vm: &mut Vm, x: Real, tolerance: Real) -> Result {
        let result = match (x.to_rational(vm)?, tolerance.to_rational(vm)?) {
            (Some(x), Some(tolerance)) => Real::Exact(simplest_near(vm, x, tolerance)?),
            (None, Some(_)) => x,
            (Some(_), None) if tolerance.to_float().is_infinite() => Real::ZERO,
            (_, None) => Real::Float(f64::NAN),
        };
        let is_exact = x.is_exact() && tolerance.is_exact();
        Ok(if is_exact { result.store(vm) } else { vm.float(result.to_float()) })
    }

    /// Returns positive infinity.
    #[name("inf")]
    fn infinity(vm: &mut Vm) -> Value {
        vm.float(f64::INFINITY)
    }

    /// Returns a NaN.
    #[name("nan")]
    fn nan(vm: &mut Vm) -> Value {
        vm.float(f64::NAN)
    }
);
