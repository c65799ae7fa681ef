//! Division with a whole quotient, rounding to integers, and common divisors and multiples.

use std::cmp::Ordering;

use tercet_vm::{FromValue, Result, Value, Vm, primitives};

use super::integer::Integer;
use super::rational::Rational;
use super::tower::{Real, Whole, check_all, combine_by_halves};
use super::{blame_overflow, division_by_zero, float};

#[derive(Clone, Copy)]
pub enum Rounding {
    Floor,
    Ceiling,
    Truncate,
    Nearest,
    Euclidean,
    Centered,
}

impl Rounding {
    /// Whether a truncated quotient that left a remainder must move one step away from zero.
    /// `against_half` compares the magnitudes of the remainder and of half the divisor.
    #[inline(always)]
    fn steps_away(
        self,
        (dividend_negative, divisor_negative): (bool, bool),
        is_odd: bool,
        against_half: impl FnOnce() -> Result<Ordering>,
    ) -> Result<bool> {
        let steps_on_tie = match self {
            Rounding::Floor => return Ok(dividend_negative != divisor_negative),
            Rounding::Ceiling => return Ok(dividend_negative == divisor_negative),
            Rounding::Truncate => return Ok(false),
            Rounding::Euclidean => return Ok(dividend_negative),
            Rounding::Nearest => is_odd,
            Rounding::Centered => !dividend_negative,
        };
        against_half().map(|order| order.is_gt() || order.is_eq() && steps_on_tie)
    }

    #[inline(always)]
    pub fn divide_integers(
        self,
        vm: &mut Vm,
        x: Integer,
        y: Integer,
    ) -> Result<(Integer, Integer)> {
        let (quotient, remainder) = x.divide(vm, y)?;
        let signs = (x.is_negative(), y.is_negative());
        let against_half = || Ok(remainder.add(vm, remainder)?.compare_magnitude(y));
        if remainder.is_zero() || !self.steps_away(signs, quotient.is_odd(), against_half)? {
            Ok((quotient, remainder))
        } else if signs.0 == signs.1 {
            Ok((quotient.add(vm, Integer::ONE)?, remainder.subtract(vm, y)?))
        } else {
            Ok((quotient.subtract(vm, Integer::ONE)?, remainder.add(vm, y)?))
        }
    }

    fn divide_fractions(
        self,
        vm: &mut Vm,
        x: Rational,
        y: Rational,
    ) -> Result<(Integer, Rational)> {
        let dividend = x.numerator.multiply(vm, y.denominator)?;
        let divisor = y.numerator.multiply(vm, x.denominator)?;
        let (quotient, remainder) = self.divide_integers(vm, dividend, divisor)?;
        let denominator = x.denominator.multiply(vm, y.denominator)?;
        Ok((quotient, Rational::new(vm, remainder, denominator)?))
    }

    fn divide_floats(self, x: f64, y: f64) -> Result<(f64, f64)> {
        if y == 0.0 {
            return Err(division_by_zero());
        }
        if !(x.is_finite() && y.is_finite()) {
            return Ok((x / y, f64::NAN));
        }
        // Fractions are rounded already, so let `/` decide that 0.1 goes into 1.0 ten times.
        if !(float::is_integer(x) && float::is_integer(y)) && float::is_integer(x / y) {
            return Ok((x / y, x - x / y * y));
        }
        // `%` is exact, whereas `x - y * (x / y).trunc()` is noise once the quotient is large.
        let remainder = x % y;
        let step = 1f64.copysign(x / y);
        let quotient = ((x - remainder) / y).round().copysign(step);
        let is_odd = !float::is_integer(quotient / 2.0);
        let against_half = || Ok((2.0 * remainder).abs().total_cmp(&y.abs()));
        Ok(if remainder == 0.0 {
            (quotient, 0.0)
        } else if self.steps_away((x < 0.0, y < 0.0), is_odd, against_half)? {
            (quotient + step, remainder - step * y)
        } else {
            (quotient, remainder)
        })
    }

    #[inline(always)]
    fn divide(self, vm: &mut Vm, x: Real, y: Real) -> Result<(Real, Real)> {
        let (quotient, remainder) = match (x, y) {
            (Real::Exact(x), Real::Exact(y)) if x.is_integer() && y.is_integer() => {
                let (quotient, remainder) = self.divide_integers(vm, x.numerator, y.numerator)?;
                (quotient, remainder.into())
            }
            (Real::Exact(x), Real::Exact(y)) => self.divide_fractions(vm, x, y)?,
            _ => {
                let (quotient, remainder) = self.divide_floats(x.to_float(), y.to_float())?;
                return Ok((Real::Float(quotient), Real::Float(remainder)));
            }
        };
        Ok((Real::Exact(quotient.into()), Real::Exact(remainder)))
    }

    #[inline]
    fn quotient(self, vm: &mut Vm, x: Real, y: Real) -> Result {
        Ok(self.divide(vm, x, y)?.0.store(vm))
    }

    #[inline]
    fn remainder(self, vm: &mut Vm, x: Real, y: Real) -> Result {
        Ok(self.divide(vm, x, y)?.1.store(vm))
    }

    fn both(self, vm: &mut Vm, x: Real, y: Real) -> Result {
        let (quotient, remainder) = self.divide(vm, x, y)?;
        let results = [quotient.store(vm), remainder.store(vm)];
        Ok(vm.values(&results))
    }

    /// Rounds `x` to an integer. `on_float` rounds a float the same way.
    #[inline(always)]
    fn round(self, vm: &mut Vm, x: Real, on_float: fn(f64) -> f64) -> Result {
        Ok(match x {
            Real::Float(x) => vm.float(on_float(x)),
            Real::Exact(q) => self.divide_integers(vm, q.numerator, q.denominator)?.0.into(),
        })
    }
}

/// Applies `operation` to the exact values of `integers`. The result is inexact if any of them is.
#[inline(always)]
fn combine_wholes(
    vm: &mut Vm,
    integers: &[Value],
    identity: Integer,
    operation: fn(&mut Vm, Value, Value) -> Result,
) -> Result {
    check_all::<Whole>(integers)?;
    let result = match *integers {
        [only] => operation(vm, only, identity.into())?,
        _ => combine_by_halves(vm, integers, identity.into(), operation)?,
    };
    if integers.iter().all(|n| n.is::<Integer>()) {
        return Ok(result);
    }
    Ok(vm.float(Real::from_value(result, 1)?.to_float()))
}

/// The exact value of an integer that may be inexact.
fn exact_integer(vm: &mut Vm, n: Value) -> Result<Integer> {
    match n.as_float() {
        Some(x) => Ok(float::to_rational(vm, x)?.numerator),
        None => Integer::from_value(n, 1),
    }
}

primitives!(
    /// Returns the greatest integer that is not above `x`.
    #[name("floor")]
    fn floor(vm: &mut Vm, x: Real) -> Result {
        Rounding::Floor.round(vm, x, f64::floor)
    }

    /// Returns the least integer that is not below `x`.
    #[name("ceiling")]
    fn ceiling(vm: &mut Vm, x: Real) -> Result {
        Rounding::Ceiling.round(vm, x, f64::ceil)
    }

    /// Returns `x` without its fractional part.
    #[name("truncate")]
    fn truncate(vm: &mut Vm, x: Real) -> Result {
        Rounding::Truncate.round(vm, x, f64::trunc)
    }

    /// Returns the integer nearest to `x`, or the even one of two that are as near.
    #[name("round")]
    fn round(vm: &mut Vm, x: Real) -> Result {
        Rounding::Nearest.round(vm, x, f64::round_ties_even)
    }

    /// Returns the integer `n` over the integer `d`, rounded toward zero.
    #[name("quotient")]
    fn quotient(vm: &mut Vm, n: Whole, d: Whole) -> Result {
        Rounding::Truncate
            .quotient(vm, n.0, d.0)
            .map_err(|error| blame_overflow(error, "truncate-quotient"))
    }

    /// Returns the remainder of the integer `n` over the integer `d` that has the sign of `n`.
    #[name("remainder")]
    fn remainder(vm: &mut Vm, n: Whole, d: Whole) -> Result {
        Rounding::Truncate
            .remainder(vm, n.0, d.0)
            .map_err(|error| blame_overflow(error, "truncate-remainder"))
    }

    /// Returns the remainder of the integer `n` over the integer `d` that has the sign of `d`.
    #[name("modulo")]
    fn modulo(vm: &mut Vm, n: Whole, d: Whole) -> Result {
        Rounding::Floor
            .remainder(vm, n.0, d.0)
            .map_err(|error| blame_overflow(error, "floor-remainder"))
    }

    /// Returns `x` over `y`, rounded down.
    #[name("floor-quotient")]
    fn floor_quotient(vm: &mut Vm, x: Real, y: Real) -> Result {
        Rounding::Floor.quotient(vm, x, y)
    }

    /// Returns what `floor-quotient` leaves of `x`.
    #[name("floor-remainder")]
    fn floor_remainder(vm: &mut Vm, x: Real, y: Real) -> Result {
        Rounding::Floor.remainder(vm, x, y)
    }

    /// Returns the results of both `floor-quotient` and `floor-remainder`.
    #[name("floor/")]
    fn floor_divide(vm: &mut Vm, x: Real, y: Real) -> Result {
        Rounding::Floor.both(vm, x, y)
    }

    /// Returns `x` over `y`, rounded up.
    #[name("ceiling-quotient")]
    fn ceiling_quotient(vm: &mut Vm, x: Real, y: Real) -> Result {
        Rounding::Ceiling.quotient(vm, x, y)
    }

    /// Returns what `ceiling-quotient` leaves of `x`.
    #[name("ceiling-remainder")]
    fn ceiling_remainder(vm: &mut Vm, x: Real, y: Real) -> Result {
        Rounding::Ceiling.remainder(vm, x, y)
    }

    /// Returns the results of both `ceiling-quotient` and `ceiling-remainder`.
    #[name("ceiling/")]
    fn ceiling_divide(vm: &mut Vm, x: Real, y: Real) -> Result {
        Rounding::Ceiling.both(vm, x, y)
    }

    /// Returns `x` over `y`, rounded toward zero.
    #[name("truncate-quotient")]
    fn truncate_quotient(vm: &mut Vm, x: Real, y: Real) -> Result {
        Rounding::Truncate.quotient(vm, x, y)
    }

    /// Returns what `truncate-quotient` leaves of `x`.
    #[name("truncate-remainder")]
    fn truncate_remainder(vm: &mut Vm, x: Real, y: Real) -> Result {
        Rounding::Truncate.remainder(vm, x, y)
    }

    /// Returns the results of both `truncate-quotient` and `truncate-remainder`.
    #[name("truncate/")]
    fn truncate_divide(vm: &mut Vm, x: Real, y: Real) -> Result {
        Rounding::Truncate.both(vm, x, y)
    }

    /// Returns `x` over `y`, rounded to the nearest integer, or else to even.
    #[name("round-quotient")]
    fn round_quotient(vm: &mut Vm, x: Real, y: Real) -> Result {
        Rounding::Nearest.quotient(vm, x, y)
    }

    /// Returns what `round-quotient` leaves of `x`.
    #[name("round-remainder")]
    fn round_remainder(vm: &mut Vm, x: Real, y: Real) -> Result {
        Rounding::Nearest.remainder(vm, x, y)
    }

    /// Returns the results of both `round-quotient` and `round-remainder`.
    #[name("round/")]
    fn round_divide(vm: &mut Vm, x: Real, y: Real) -> Result {
        Rounding::Nearest.both(vm, x, y)
    }

    /// Returns `x` over `y`, rounded so that the remainder is not negative.
    #[name("euclidean-quotient")]
    fn euclidean_quotient(vm: &mut Vm, x: Real, y: Real) -> Result {
        Rounding::Euclidean.quotient(vm, x, y)
    }

    /// Returns what `euclidean-quotient` leaves of `x`.
    #[name("euclidean-remainder")]
    fn euclidean_remainder(vm: &mut Vm, x: Real, y: Real) -> Result {
        Rounding::Euclidean.remainder(vm, x, y)
    }

    /// Returns the results of both `euclidean-quotient` and `euclidean-remainder`.
    #[name("euclidean/")]
    fn euclidean_divide(vm: &mut Vm, x: Real, y: Real) -> Result {
        Rounding::Euclidean.both(vm, x, y)
    }

    /// Returns `x` over `y`, rounded to leave the remainder nearest zero, or else negative.
    #[name("centered-quotient")]
    fn centered_quotient(vm: &mut Vm, x: Real, y: Real) -> Result {
        Rounding::Centered.quotient(vm, x, y)
    }

    /// Returns what `centered-quotient` leaves of `x`.
    #[name("centered-remainder")]
    fn centered_remainder(vm: &mut Vm, x: Real, y: Real) -> Result {
        Rounding::Centered.remainder(vm, x, y)
    }

    /// Returns the results of both `centered-quotient` and `centered-remainder`.
    #[name("centered/")]
    fn centered_divide(vm: &mut Vm, x: Real, y: Real) -> Result {
        Rounding::Centered.both(vm, x, y)
    }

    /// Returns the greatest common divisor of `integers`.
    #[name("gcd")]
    fn gcd(vm: &mut Vm, integers: &[Value]) -> Result {
        combine_wholes(vm, integers, Integer::ZERO, |vm, a, b| {
            let (a, b) = (exact_integer(vm, a)?, exact_integer(vm, b)?);
            Ok(a.gcd(vm, b)?.into())
        })
    }

    /// Returns the least common multiple of `integers`.
    #[name("lcm")]
    fn lcm(vm: &mut Vm, integers: &[Value]) -> Result {
        combine_wholes(vm, integers, Integer::ONE, |vm, a, b| {
            let (a, b) = (exact_integer(vm, a)?, exact_integer(vm, b)?);
            Ok(a.lcm(vm, b)?.into())
        })
    }
);
