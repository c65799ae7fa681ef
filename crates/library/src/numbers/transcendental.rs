//! Exponentials, logarithms, and the circular and hyperbolic functions.

use std::f64::consts::{LN_2, LN_10, PI};

use tercet_vm::{FromValue, Result, Value, Vm, primitives};

use super::arithmetic::divide;
use super::point::Point;
use super::tower::{Number, Real};
use super::{float, overflow};

/// The exact `result`, if `z` is the exact `argument`.
#[inline(always)]
fn exact_at(z: Number, argument: i64, result: i64) -> Option<Value> {
    let Number::Real(Real::Exact(q)) = z else { return None };
    (q.is_integer() && q.numerator.as_fixnum() == Some(argument)).then_some(Value::fixnum(result))
}

/// Applies a function that is real for every real argument.
#[inline(always)]
fn apply(vm: &mut Vm, z: Number, real: fn(f64) -> f64, complex: fn(Point) -> Point) -> Value {
    match z {
        Number::Real(x) => vm.float(real(x.to_float())),
        _ => complex(z.to_point()).store(vm),
    }
}

/// Applies a function with branch cuts on the real axis. For a real argument on one, `cut_side`
/// gives the zero imaginary part whose sign picks the side.
#[inline(always)]
fn apply_with_cuts(
    vm: &mut Vm,
    z: Number,
    cut_side: fn(f64) -> Option<f64>,
    real: fn(f64) -> f64,
    complex: fn(Point) -> Point,
) -> Value {
    if let Number::Real(x) = z
        && let Some(zero) = cut_side(x.to_float())
    {
        return complex(Point::new(x.to_float(), zero)).store(vm);
    }
    apply(vm, z, real, complex)
}

/// The definitions in R7RS join the right cut to the lower half plane and the left to the upper.
fn arcsine_cut(x: f64) -> Option<f64> {
    (x.abs() > 1.0).then_some(0f64.copysign(-x))
}

/// The standard library's `acosh` squares its argument, which may overflow.
fn real_acosh(x: f64) -> f64 {
    if x > 1e9 { x.ln() + LN_2 } else { x.acosh() }
}

/// The logarithm of the absolute value of `x`, by the function `log`.
#[inline(always)]
fn log_of_magnitude(x: Real, log: fn(f64) -> f64) -> f64 {
    match x {
        Real::Float(x) => log(x.abs()),
        Real::Exact(q) => {
            let (x, exponent) = float::split(q);
            log(x) + exponent as f64 * log(2.0)
        }
    }
}

fn is_on_logarithm_cut(x: Real) -> bool {
    let x = x.to_float();
    x.is_sign_negative() && !x.is_nan()
}

pub fn complex_ln(z: Number) -> Point {
    match z {
        Number::Real(x) => {
            Point::new(log_of_magnitude(x, f64::ln), if is_on_logarithm_cut(x) { PI } else { 0.0 })
        }
        _ => z.to_point().ln(),
    }
}

/// The logarithm that `log` computes for positive floats, whose base has the logarithm `ln_base`.
#[inline(always)]
fn logarithm(vm: &mut Vm, z: Number, log: fn(f64) -> f64, ln_base: f64) -> Result {
    Ok(match z {
        Number::Real(x) if x.is_exact_zero() => return Err(overflow("logarithm of zero")),
        Number::Real(x) if is_on_logarithm_cut(x) => {
            Point::new(log_of_magnitude(x, log), PI / ln_base).store(vm)
        }
        Number::Real(x) => vm.float(log_of_magnitude(x, log)),
        _ => complex_ln(z).map(|part| part / ln_base).store(vm),
    })
}

primitives!(
    /// Returns e to the power `z`.
    #[name("exp")]
    fn exp(vm: &mut Vm, z: Number) -> Value {
        apply(vm, z, f64::exp, Point::exp)
    }

    /// Returns the logarithm of `z` to `base`, or else to e.
    #[name("log")]
    fn log(vm: &mut Vm, z: Number, base: Option<Number>) -> Result {
        let natural = logarithm(vm, z, f64::ln, 1.0)?;
        let Some(base) = base else { return Ok(natural) };
        let ln_base = logarithm(vm, base, f64::ln, 1.0)?;
        divide(vm, natural, ln_base)
    }

    /// Returns the logarithm of `z` to base ten.
    #[name("log10")]
    fn log10(vm: &mut Vm, z: Number) -> Result {
        logarithm(vm, z, f64::log10, LN_10)
    }

    /// Returns the sine of `z` radians.
    #[name("sin")]
    fn sin(vm: &mut Vm, z: Number) -> Value {
        exact_at(z, 0, 0).unwrap_or_else(|| apply(vm, z, f64::sin, Point::sin))
    }

    /// Returns the cosine of `z` radians.
    #[name("cos")]
    fn cos(vm: &mut Vm, z: Number) -> Value {
        exact_at(z, 0, 1).unwrap_or_else(|| apply(vm, z, f64::cos, Point::cos))
    }

    /// Returns the tangent of `z` radians.
    #[name("tan")]
    fn tan(vm: &mut Vm, z: Number) -> Value {
        exact_at(z, 0, 0).unwrap_or_else(|| apply(vm, z, f64::tan, Point::tan))
    }

    /// Returns the hyperbolic sine of `z`.
    #[name("sinh")]
    fn sinh(vm: &mut Vm, z: Number) -> Value {
        exact_at(z, 0, 0).unwrap_or_else(|| apply(vm, z, f64::sinh, Point::sinh))
    }

    /// Returns the hyperbolic cosine of `z`.
    #[name("cosh")]
    fn cosh(vm: &mut Vm, z: Number) -> Value {
        exact_at(z, 0, 1).unwrap_or_else(|| apply(vm, z, f64::cosh, Point::cosh))
    }

    /// Returns the hyperbolic tangent of `z`.
    #[name("tanh")]
    fn tanh(vm: &mut Vm, z: Number) -> Value {
        exact_at(z, 0, 0).unwrap_or_else(|| apply(vm, z, f64::tanh, Point::tanh))
    }

    /// Returns the number whose hyperbolic sine is `z`.
    #[name("asinh")]
    fn asinh(vm: &mut Vm, z: Number) -> Value {
        exact_at(z, 0, 0).unwrap_or_else(|| apply(vm, z, f64::asinh, Point::asinh))
    }

    /// Returns the number whose hyperbolic cosine is `z`.
    #[name("acosh")]
    fn acosh(vm: &mut Vm, z: Number) -> Value {
        let cut = |x| (x < 1.0).then_some(0.0);
        exact_at(z, 1, 0).unwrap_or_else(|| apply_with_cuts(vm, z, cut, real_acosh, Point::acosh))
    }

    /// Returns the number whose hyperbolic tangent is `z`.
    #[name("atanh")]
    fn atanh(vm: &mut Vm, z: Number) -> Value {
        let cut = |x: f64| (x.abs() > 1.0).then_some(0.0);
        // The standard library's `atanh` loses digits near -1 but not near 1.
        let real = |x: f64| x.abs().atanh().copysign(x);
        exact_at(z, 0, 0).unwrap_or_else(|| apply_with_cuts(vm, z, cut, real, Point::atanh))
    }

    /// Returns the angle whose sine is `z`.
    #[name("asin")]
    fn asin(vm: &mut Vm, z: Number) -> Value {
        exact_at(z, 0, 0)
            .unwrap_or_else(|| apply_with_cuts(vm, z, arcsine_cut, f64::asin, Point::asin))
    }

    /// Returns the angle whose cosine is `z`.
    #[name("acos")]
    fn acos(vm: &mut Vm, z: Number) -> Value {
        exact_at(z, 1, 0)
            .unwrap_or_else(|| apply_with_cuts(vm, z, arcsine_cut, f64::acos, Point::acos))
    }

    /// Returns the angle whose tangent is `y`, or with `x` the direction of the point (`x`, `y`).
    #[name("atan")]
    fn atan(vm: &mut Vm, y: Value, x: Option<Real>) -> Result {
        if let Some(x) = x {
            return Ok(vm.float(Real::from_value(y, 1)?.to_float().atan2(x.to_float())));
        }
        Ok(match Number::from_value(y, 1)? {
            // The definition in R7RS joins the lower cut to the left half plane.
            z @ Number::ExactComplex(exact) if exact.re.is_zero() && z.to_point().im < -1.0 => {
                Point { re: -0.0, ..z.to_point() }.atan().store(vm)
            }
            z => exact_at(z, 0, 0).unwrap_or_else(|| apply(vm, z, f64::atan, Point::atan)),
        })
    }
);
