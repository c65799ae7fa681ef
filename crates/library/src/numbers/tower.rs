//! Sorts values into the kinds of number, and brings two numbers to a common kind.

use std::cmp::Ordering;

use tercet_vm::{Complex, Error, FromValue, Result, Value, View, Vm};

use super::float;
use super::integer::Integer;
use super::point::Point;
use super::rational::{ExactPoint, Rational};

#[derive(Clone, Copy)]
pub enum Real {
    Exact(Rational),
    Float(f64),
}

#[inline(always)]
fn any_float(value: Value) -> Option<f64> {
    value.as_float().or_else(|| value.as_single().map(f64::from))
}

impl View for Real {
    const NAME: &'static str = "real number";

    #[inline(always)]
    fn of(value: Value) -> Option<Real> {
        any_float(value).map(Real::Float).or_else(|| value.to().map(Real::Exact))
    }
}

impl Real {
    pub const ZERO: Real = Real::Exact(Rational::ZERO);

    #[inline(always)]
    pub fn store(self, vm: &mut Vm) -> Value {
        match self {
            Real::Exact(q) => q.store(vm),
            Real::Float(x) => vm.float(x),
        }
    }

    #[inline(always)]
    pub fn to_float(self) -> f64 {
        match self {
            Real::Exact(q) => float::from_rational(q),
            Real::Float(x) => x,
        }
    }

    /// The exact value, which infinities and NaNs lack.
    #[inline]
    pub fn to_rational(self, vm: &mut Vm) -> Result<Option<Rational>> {
        match self {
            Real::Exact(q) => Ok(Some(q)),
            Real::Float(x) => x.is_finite().then(|| float::to_rational(vm, x)).transpose(),
        }
    }

    #[inline(always)]
    pub fn is_exact(self) -> bool {
        matches!(self, Real::Exact(_))
    }

    #[inline(always)]
    pub fn is_exact_zero(self) -> bool {
        matches!(self, Real::Exact(q) if q.is_zero())
    }

    #[inline(always)]
    pub fn is_integer(self) -> bool {
        match self {
            Real::Exact(q) => q.is_integer(),
            Real::Float(x) => float::is_integer(x),
        }
    }

    /// The order relative to zero.
    #[inline(always)]
    pub fn sign(self) -> Option<Ordering> {
        match self {
            Real::Exact(q) => Some(q.numerator.compare(Integer::ZERO)),
            Real::Float(x) => x.partial_cmp(&0.0),
        }
    }

    /// The order of the exact values. There is none if either is a NaN.
    #[inline(always)]
    pub fn compare(self, other: Real) -> Option<Ordering> {
        match (self, other) {
            (Real::Float(x), Real::Float(y)) => x.partial_cmp(&y),
            (Real::Exact(q), Real::Float(y)) => float::compare(q, y),
            (Real::Float(x), Real::Exact(q)) => float::compare(q, x).map(Ordering::reverse),
            (Real::Exact(p), Real::Exact(q)) if p.is_integer() && q.is_integer() => {
                Some(p.numerator.compare(q.numerator))
            }
            (Real::Exact(p), Real::Exact(q)) => Some(p.compare(q)),
        }
    }
}

/// An integer, exact or not.
#[derive(Clone, Copy)]
pub struct Whole(pub Real);

impl View for Whole {
    const NAME: &'static str = "integer";

    #[inline(always)]
    fn of(value: Value) -> Option<Whole> {
        Real::of(value).filter(|x| x.is_integer()).map(Whole)
    }
}

#[derive(Clone, Copy)]
pub enum Number {
    Real(Real),
    /// Its imaginary part is not zero.
    ExactComplex(ExactPoint),
    Complex(Point),
}

impl View for Number {
    const NAME: &'static str = "number";

    #[inline(always)]
    fn of(value: Value) -> Option<Number> {
        let Some(z) = Complex::of(value) else { return value.to().map(Number::Real) };
        Some(match inexact_point(value) {
            Some(point) => Number::Complex(point),
            None => {
                Number::ExactComplex(ExactPoint { re: z.real().to()?, im: z.imaginary().to()? })
            }
        })
    }
}

#[inline(always)]
fn inexact_point(value: Value) -> Option<Point> {
    let z = Complex::of(value)?;
    Some(Point::new(any_float(z.real())?, any_float(z.imaginary())?))
}

impl Number {
    /// The real and the imaginary part.
    #[inline(always)]
    pub fn parts(self) -> (Real, Real) {
        match self {
            Number::Real(x) => (x, Real::ZERO),
            Number::ExactComplex(z) => (Real::Exact(z.re), Real::Exact(z.im)),
            Number::Complex(z) => (Real::Float(z.re), Real::Float(z.im)),
        }
    }

    #[inline(always)]
    pub fn is_exact(self) -> bool {
        self.parts().0.is_exact()
    }

    #[inline(always)]
    pub fn is_zero(self) -> bool {
        let (re, im) = self.parts();
        re.sign() == Some(Ordering::Equal) && im.sign() == Some(Ordering::Equal)
    }

    #[inline]
    pub fn to_point(self) -> Point {
        let (re, im) = self.parts();
        Point::new(re.to_float(), im.to_float())
    }
}

/// Two numbers, converted as far as arithmetic between them needs.
///
/// A real operand is not made complex, because its zero imaginary part would change the signs of
/// zeros and turn infinities into NaNs.
pub enum Operands {
    Integers(Integer, Integer),
    Rationals(Rational, Rational),
    Floats(f64, f64),
    ExactPoints(ExactPoint, ExactPoint),
    Points(Point, Point),
    PointAndFloat(Point, f64),
    FloatAndPoint(f64, Point),
}

impl Operands {
    /// The common cases are inline, so that the caller's `match` merges with their tests.
    #[inline(always)]
    pub fn of(a: Value, b: Value) -> Result<Operands> {
        let unboxed = |x: Value| {
            x.as_immediate_float()
                .or(x.as_fixnum().map(|n| n as f64))
                .or(x.as_single().map(f64::from))
        };
        Ok(if let (Some(a), Some(b)) = (a.to(), b.to()) {
            Operands::Integers(a, b)
        } else if let (Some(a), Some(b)) = (unboxed(a), unboxed(b)) {
            Operands::Floats(a, b)
        } else if let (Some(a), Some(b)) = (inexact_point(a), inexact_point(b)) {
            Operands::Points(a, b)
        } else if let (Some(a), Some(b)) = (a.to(), b.to()) {
            Operands::Rationals(a, b)
        } else {
            Operands::mixed(a, b)?
        })
    }

    #[inline(never)]
    fn mixed(a: Value, b: Value) -> Result<Operands> {
        use Number::{ExactComplex, Real as OnAxis};
        Ok(match (Number::from_value(a, 1)?, Number::from_value(b, 2)?) {
            (OnAxis(a), OnAxis(b)) => Operands::Floats(a.to_float(), b.to_float()),
            (ExactComplex(a), ExactComplex(b)) => Operands::ExactPoints(a, b),
            (ExactComplex(a), OnAxis(Real::Exact(b))) => Operands::ExactPoints(a, b.into()),
            (OnAxis(Real::Exact(a)), ExactComplex(b)) => Operands::ExactPoints(a.into(), b),
            (a, OnAxis(b)) => Operands::PointAndFloat(a.to_point(), b.to_float()),
            (OnAxis(a), b) => Operands::FloatAndPoint(a.to_float(), b.to_point()),
            (a, b) => Operands::Points(a.to_point(), b.to_point()),
        })
    }
}

/// Checks that each of `values`, which are all of a call's arguments, is a `T`.
#[inline]
pub fn check_all<T: View>(values: &[Value]) -> Result<()> {
    match values.iter().position(|value| !value.is::<T>()) {
        Some(index) => Err(Error::wrong_type(index + 1, T::NAME, values[index])),
        None => Ok(()),
    }
}

/// Combines `values` with an associative operation.
///
/// Working from left to right would leave a copy of a growing bignum behind at every step, and
/// nothing is collected meanwhile. Halving leaves little, and is faster too.
pub fn combine_by_halves(
    vm: &mut Vm,
    values: &[Value],
    identity: Value,
    operation: fn(&mut Vm, Value, Value) -> Result,
) -> Result {
    match *values {
        [] => Ok(identity),
        [only] => Ok(only),
        [a, b] => operation(vm, a, b),
        _ => {
            let (left, right) = values.split_at(values.len() / 2);
            let left = combine_by_halves(vm, left, identity, operation)?;
            let right = combine_by_halves(vm, right, identity, operation)?;
            operation(vm, left, right)
        }
    }
}
