//! Exact rational numbers, held outside the heap while they are worked on.

use std::cmp::Ordering;

use tercet_vm::{Ratio, Result, Value, View, Vm};

use super::division_by_zero;
use super::integer::Integer;

/// A fraction in lowest terms with a positive denominator, which is 1 for an integer.
#[derive(Clone, Copy)]
pub struct Rational {
    pub numerator: Integer,
    pub denominator: Integer,
}

impl View for Rational {
    const NAME: &'static str = "exact rational number";

    #[inline(always)]
    fn of(value: Value) -> Option<Rational> {
        Integer::of(value).map(Rational::from).or_else(|| {
            Ratio::of(value).map(|ratio| Rational {
                numerator: Integer::from_field(ratio.numerator()),
                denominator: Integer::from_field(ratio.denominator()),
            })
        })
    }
}

impl From<Integer> for Rational {
    #[inline(always)]
    fn from(numerator: Integer) -> Rational {
        Rational { numerator, denominator: Integer::ONE }
    }
}

impl Rational {
    pub const ZERO: Rational = Rational { numerator: Integer::ZERO, denominator: Integer::ONE };

    /// The quotient of any two integers.
    pub fn new(vm: &mut Vm, numerator: Integer, denominator: Integer) -> Result<Rational> {
        if denominator.is_zero() {
            return Err(division_by_zero());
        }
        let (numerator, denominator) = cancel(vm, numerator, denominator)?;
        Rational::from_coprime(vm, numerator, denominator)
    }

    fn from_coprime(vm: &mut Vm, numerator: Integer, denominator: Integer) -> Result<Rational> {
        let numerator = numerator.negate_if(vm, denominator.is_negative())?;
        Ok(Rational { numerator, denominator: denominator.abs(vm)? })
    }

    #[inline]
    pub fn store(self, vm: &mut Vm) -> Value {
        if self.is_integer() {
            return self.numerator.into();
        }
        Ratio::new(vm, self.numerator.into(), self.denominator.into()).into()
    }

    #[inline(always)]
    pub fn is_integer(self) -> bool {
        self.denominator.is_one()
    }

    #[inline(always)]
    pub fn is_zero(self) -> bool {
        self.numerator.is_zero()
    }

    #[inline(always)]
    pub fn is_negative(self) -> bool {
        self.numerator.is_negative()
    }

    pub fn compare(self, other: Rational) -> Ordering {
        if self.denominator.compare(other.denominator).is_eq() || self.is_zero() || other.is_zero()
        {
            return self.numerator.compare(other.numerator);
        }
        let parts = [self.numerator, other.denominator, other.numerator, self.denominator];
        if let [Some(a), Some(b), Some(c), Some(d)] = parts.map(Integer::as_fixnum) {
            return (i128::from(a) * i128::from(b)).cmp(&(i128::from(c) * i128::from(d)));
        }
        let [a, b, c, d] = parts.map(Integer::to_big);
        (a * b).cmp(&(c * d))
    }

    pub fn negate(self, vm: &mut Vm) -> Result<Rational> {
        Ok(Rational { numerator: self.numerator.negate(vm)?, ..self })
    }

    #[inline]
    pub fn abs(self, vm: &mut Vm) -> Result<Rational> {
        Ok(Rational { numerator: self.numerator.abs(vm)?, ..self })
    }

    pub fn reciprocal(self, vm: &mut Vm) -> Result<Rational> {
        if self.is_zero() {
            return Err(division_by_zero());
        }
        Rational::from_coprime(vm, self.denominator, self.numerator)
    }

    pub fn add(self, vm: &mut Vm, other: Rational) -> Result<Rational> {
        // Only a factor that the denominators share can cancel, which keeps both gcds small.
        let shared = self.denominator.gcd(vm, other.denominator)?;
        let own = self.denominator.quotient(vm, shared)?;
        let left = other.denominator.quotient(vm, shared)?.multiply(vm, self.numerator)?;
        let sum = own.multiply(vm, other.numerator)?.add(vm, left)?;
        let factor = sum.gcd(vm, shared)?;
        Ok(Rational {
            numerator: sum.quotient(vm, factor)?,
            denominator: other.denominator.quotient(vm, factor)?.multiply(vm, own)?,
        })
    }

    pub fn subtract(self, vm: &mut Vm, other: Rational) -> Result<Rational> {
        other.negate(vm)?.add(vm, self)
    }

    pub fn multiply(self, vm: &mut Vm, other: Rational) -> Result<Rational> {
        let (a, d) = cancel(vm, self.numerator, other.denominator)?;
        let (c, b) = cancel(vm, other.numerator, self.denominator)?;
        Ok(Rational { numerator: a.multiply(vm, c)?, denominator: b.multiply(vm, d)? })
    }

    pub fn divide(self, vm: &mut Vm, other: Rational) -> Result<Rational> {
        other.reciprocal(vm)?.multiply(vm, self)
    }

    pub fn power(self, vm: &mut Vm, exponent: Integer) -> Result<Rational> {
        let base = if exponent.is_negative() { self.reciprocal(vm)? } else { self };
        Ok(Rational {
            numerator: base.numerator.power(vm, exponent)?,
            denominator: base.denominator.power(vm, exponent)?,
        })
    }

    /// The square root of the absolute value, if that is rational.
    pub fn square_root(self, vm: &mut Vm) -> Result<Option<Rational>> {
        let (numerator, rest) = self.numerator.square_root(vm)?;
        if !rest.is_zero() {
            return Ok(None);
        }
        let (denominator, rest) = self.denominator.square_root(vm)?;
        Ok(rest.is_zero().then_some(Rational { numerator, denominator }))
    }
}

/// Divides both by their greatest common divisor.
#[inline]
fn cancel(vm: &mut Vm, a: Integer, b: Integer) -> Result<(Integer, Integer)> {
    let factor = a.gcd(vm, b)?;
    Ok((a.quotient(vm, factor)?, b.quotient(vm, factor)?))
}

/// An exact complex number. Either part may be zero.
#[derive(Clone, Copy)]
pub struct ExactPoint {
    pub re: Rational,
    pub im: Rational,
}

impl From<Rational> for ExactPoint {
    fn from(re: Rational) -> ExactPoint {
        ExactPoint { re, im: Rational::ZERO }
    }
}

impl ExactPoint {
    pub fn store(self, vm: &mut Vm) -> Value {
        let re = self.re.store(vm);
        if self.im.is_zero() {
            return re;
        }
        let im = self.im.store(vm);
        tercet_vm::Complex::new(vm, re, im).into()
    }

    pub fn add(self, vm: &mut Vm, other: ExactPoint) -> Result<ExactPoint> {
        Ok(ExactPoint { re: self.re.add(vm, other.re)?, im: self.im.add(vm, other.im)? })
    }

    pub fn subtract(self, vm: &mut Vm, other: ExactPoint) -> Result<ExactPoint> {
        Ok(ExactPoint { re: self.re.subtract(vm, other.re)?, im: self.im.subtract(vm, other.im)? })
    }

    pub fn multiply(self, vm: &mut Vm, other: ExactPoint) -> Result<ExactPoint> {
        let (imaginaries, cross) =
            (self.im.multiply(vm, other.im)?, self.im.multiply(vm, other.re)?);
        Ok(ExactPoint {
            re: self.re.multiply(vm, other.re)?.subtract(vm, imaginaries)?,
            im: self.re.multiply(vm, other.im)?.add(vm, cross)?,
        })
    }

    pub fn reciprocal(self, vm: &mut Vm) -> Result<ExactPoint> {
        let norm = self.norm(vm)?;
        Ok(ExactPoint { re: self.re.divide(vm, norm)?, im: self.im.negate(vm)?.divide(vm, norm)? })
    }

    /// The square of the magnitude.
    pub fn norm(self, vm: &mut Vm) -> Result<Rational> {
        let two = Integer::small(2);
        let re_squared = self.re.power(vm, two)?;
        self.im.power(vm, two)?.add(vm, re_squared)
    }

    /// The principal square root of a number off the real axis, if both its parts are rational.
    pub fn square_root(self, vm: &mut Vm) -> Result<Option<ExactPoint>> {
        let two = Rational::from(Integer::small(2));
        let Some(magnitude) = self.norm(vm)?.square_root(vm)? else { return Ok(None) };
        let re_squared = magnitude.add(vm, self.re)?.divide(vm, two)?;
        let Some(re) = re_squared.square_root(vm)? else { return Ok(None) };
        Ok(Some(ExactPoint { re, im: self.im.divide(vm, re)?.divide(vm, two)? }))
    }
}
