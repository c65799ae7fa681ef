//! The numeric tower: integers, fractions, floats, and exact and inexact complex numbers.
//!
//! `limbs`, `integer`, `rational`, `float` and `point` compute with one representation each.
//! `tower` sorts values into those, and the other modules are primitives.
//!
//! Nothing is collected while a primitive runs, so a long computation must not leave a heap object
//! behind at each step. It works on `dashu` integers or on unboxed floats instead.

mod arithmetic;
mod bits;
mod compare;
mod complex;
mod cost;
mod division;
mod exactness;
mod float;
mod integer;
mod limbs;
mod parse;
mod point;
mod powers;
mod precision;
mod predicates;
mod rational;
#[cfg(test)]
mod tests;
mod text;
mod tower;
mod transcendental;
mod write;

use dashu_int::UBig;
use tercet_vm::{Error, Primitive, Result, Signal, Value, Vm};

pub use cost::exact_bits;
pub use float::from_quotient;
pub use parse::parse;
pub use precision::to_single;
pub use text::pay_for_text;
pub use write::write;

pub static TABLES: &[&[Primitive]] = &[
    arithmetic::PRIMITIVES,
    bits::PRIMITIVES,
    compare::PRIMITIVES,
    complex::PRIMITIVES,
    division::PRIMITIVES,
    exactness::PRIMITIVES,
    powers::PRIMITIVES,
    predicates::PRIMITIVES,
    text::PRIMITIVES,
    transcendental::PRIMITIVES,
];

pub fn is_number(value: Value) -> bool {
    value.is::<tower::Number>()
}

/// The float nearest to `value`, if that is a real number.
pub fn to_float(value: Value) -> Option<f64> {
    value.to().map(tower::Real::to_float)
}

/// The floats nearest to the real and imaginary parts of `value`, if that is a number.
pub fn to_float_parts(value: Value) -> Option<(f64, f64)> {
    value.to().map(tower::Number::to_point).map(|point| (point.re, point.im))
}

/// The natural number with these limbs, the least significant first.
pub(crate) fn from_limbs(vm: &mut Vm, limbs: &[u64]) -> Result {
    integer::Integer::from_big(vm, UBig::from_words(limbs)).map(Value::from)
}

#[cold]
fn overflow(reason: &str) -> Error {
    Error::new("numerical-overflow", format!("Numerical overflow: {reason}"), &[])
}

/// Programs print this error often, so it has Guile's very words, and its names for procedures.
#[cold]
fn division_by_zero() -> Error {
    Error::new("numerical-overflow", "Numerical overflow", &[])
}

#[cold]
fn blame_overflow(error: Error, who: &str) -> Error {
    let is_overflow =
        matches!(&*error.0, Signal::Fault(fault) if fault.key == "numerical-overflow");
    if is_overflow { error.in_procedure(who) } else { error }
}
