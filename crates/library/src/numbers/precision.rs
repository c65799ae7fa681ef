//! Single-precision floats. They are computed with as doubles and then rounded, which for the four
//! operations gives just what single-precision arithmetic would.

use tercet_vm::{Complex, Result, Value, Vm};

use super::tower::{Number, Operands};

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Precision {
    Exact,
    Single,
    Double,
}

#[inline(always)]
fn precision(number: Value) -> Precision {
    let part = number.to().map_or(number, Complex::real);
    match part.as_single() {
        Some(_) => Precision::Single,
        None if part.as_float().is_some() => Precision::Double,
        None => Precision::Exact,
    }
}

/// The number nearest to `value` that has single precision, if that is a number.
pub fn to_single(vm: &mut Vm, value: Value) -> Option<Value> {
    let point = value.to::<Number>()?.to_point();
    let [re, im] = [point.re, point.im].map(|part| Value::single(part as f32));
    Some(if value.is::<Complex>() { Complex::new(vm, re, im).into() } else { re })
}

/// The operands of one of the four operations. An exact one that meets a single becomes one first.
#[inline(always)]
pub fn operands(a: Value, b: Value) -> Result<Operands> {
    Ok(match Operands::of(a, b)? {
        Operands::Floats(x, y) if precision(a).max(precision(b)) == Precision::Single => {
            Operands::Floats((x as f32).into(), (y as f32).into())
        }
        others => others,
    })
}

/// The `result` of an operation on `a` and `b`, with the greater of their precisions.
#[inline(always)]
pub fn fitted(vm: &mut Vm, result: Value, a: Value, b: Value) -> Value {
    match precision(a).max(precision(b)) {
        Precision::Single => to_single(vm, result).unwrap_or(result),
        _ => result,
    }
}
