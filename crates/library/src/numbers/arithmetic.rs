//! Addition, subtraction, multiplication and division of any two numbers.

use tercet_vm::{FromValue, Result, Value, Vm, primitives};

use super::division_by_zero;
use super::point::Point;
use super::precision::{fitted, operands};
use super::rational::Rational;
use super::tower::{Number, Operands, Real, check_all, combine_by_halves};

const ONE: Value = Value::fixnum(1);

type Operation = fn(&mut Vm, Value, Value) -> Result;

fn add(vm: &mut Vm, a: Value, b: Value) -> Result {
    let result = match operands(a, b)? {
        Operands::Integers(a, b) => a.add(vm, b)?.into(),
        Operands::Rationals(a, b) => a.add(vm, b)?.store(vm),
        Operands::Floats(a, b) => vm.float(a + b),
        Operands::ExactPoints(a, b) => a.add(vm, b)?.store(vm),
        Operands::Points(a, b) => (a + b).store(vm),
        Operands::PointAndFloat(z, x) | Operands::FloatAndPoint(x, z) => {
            Point::new(z.re + x, z.im).store(vm)
        }
    };
    Ok(fitted(vm, result, a, b))
}

fn subtract(vm: &mut Vm, a: Value, b: Value) -> Result {
    // Subtracting from an exact zero negates, even when the other is an inexact zero.
    let minus = |x: f64, y: f64| if a == Value::ZERO { -y } else { x - y };
    let result = match operands(a, b)? {
        Operands::Integers(a, b) => a.subtract(vm, b)?.into(),
        Operands::Rationals(a, b) => a.subtract(vm, b)?.store(vm),
        Operands::Floats(a, b) => vm.float(minus(a, b)),
        Operands::ExactPoints(a, b) => a.subtract(vm, b)?.store(vm),
        Operands::Points(a, b) => (a - b).store(vm),
        Operands::PointAndFloat(z, x) => Point::new(z.re - x, z.im).store(vm),
        Operands::FloatAndPoint(x, z) => Point::new(minus(x, z.re), -z.im).store(vm),
    };
    Ok(fitted(vm, result, a, b))
}

pub fn multiply(vm: &mut Vm, a: Value, b: Value) -> Result {
    let result = match operands(a, b)? {
        Operands::Integers(a, b) => a.multiply(vm, b)?.into(),
        Operands::Rationals(a, b) => a.multiply(vm, b)?.store(vm),
        Operands::Floats(a, b) => vm.float(a * b),
        Operands::ExactPoints(a, b) => a.multiply(vm, b)?.store(vm),
        Operands::Points(a, b) => (a * b).store(vm),
        Operands::PointAndFloat(z, x) | Operands::FloatAndPoint(x, z) => {
            z.map(|part| part * x).store(vm)
        }
    };
    Ok(fitted(vm, result, a, b))
}

pub fn divide(vm: &mut Vm, a: Value, b: Value) -> Result {
    let result = match operands(a, b)? {
        _ if b == Value::ZERO => return Err(division_by_zero()),
        Operands::Integers(a, b) => Rational::new(vm, a, b)?.store(vm),
        Operands::Rationals(a, b) => a.divide(vm, b)?.store(vm),
        Operands::Floats(a, b) => vm.float(a / b),
        Operands::ExactPoints(a, b) => b.reciprocal(vm)?.multiply(vm, a)?.store(vm),
        Operands::Points(a, b) => (a / b).store(vm),
        Operands::PointAndFloat(z, x) => z.map(|part| part / x).store(vm),
        Operands::FloatAndPoint(x, z) => (Point::from(x) / z).store(vm),
    };
    Ok(fitted(vm, result, a, b))
}

/// Applies `operation` from left to right. `gather` is the associative operation by which a run of
/// exact operands can be made into one, and `identity` is its identity.
#[inline(always)]
fn fold(
    vm: &mut Vm,
    first: Value,
    mut rest: &[Value],
    operation: Operation,
    (gather, identity): (Operation, Value),
) -> Result {
    const FEW: usize = 8;
    let is_exact = |value: &Value| value.to().is_some_and(Number::is_exact);
    let mut result = first;
    if rest.len() > FEW && is_exact(&first) {
        let exact;
        (exact, rest) = rest.split_at(rest.iter().take_while(|value| is_exact(value)).count());
        let gathered = combine_by_halves(vm, exact, identity, gather)?;
        result = operation(vm, first, gathered)?;
    }
    rest.iter().try_fold(result, |result, &operand| operation(vm, result, operand))
}

/// The sum or the product of `numbers`.
#[inline(always)]
fn total(vm: &mut Vm, numbers: &[Value], operation: Operation, identity: Value) -> Result {
    match *numbers {
        [a, b] => operation(vm, a, b),
        [] => Ok(identity),
        [only] => check_all::<Number>(numbers).map(|()| only),
        [first, ref rest @ ..] => fold(vm, first, rest, operation, (operation, identity)),
    }
}

/// The difference or the quotient of `first` and `rest`, or the inverse of `first` alone.
#[inline(always)]
fn take_away(
    vm: &mut Vm,
    first: Value,
    rest: &[Value],
    operation: Operation,
    (gather, identity): (Operation, Value),
) -> Result {
    match *rest {
        [second] => operation(vm, first, second),
        [] => Number::from_value(first, 1).and_then(|_| operation(vm, identity, first)),
        _ => fold(vm, first, rest, operation, (gather, identity)),
    }
}

primitives!(
    /// Returns the sum of `numbers`.
    #[name("+")]
    fn sum(vm: &mut Vm, numbers: &[Value]) -> Result {
        let small =
            numbers.iter().try_fold(0i64, |sum, number| sum.checked_add(number.as_fixnum()?));
        match small {
            Some(sum) => Ok(vm.integer(sum)),
            None => total(vm, numbers, add, Value::ZERO),
        }
    }

    /// Returns the product of `numbers`.
    #[name("*")]
    fn product(vm: &mut Vm, numbers: &[Value]) -> Result {
        total(vm, numbers, multiply, ONE)
    }

    /// Returns `z` minus each of `others`, or its negation if there are none.
    #[name("-")]
    fn difference(vm: &mut Vm, z: Value, others: &[Value]) -> Result {
        take_away(vm, z, others, subtract, (add, Value::ZERO))
    }

    /// Returns `z` divided by each of `others`, or its reciprocal if there are none.
    #[name("/")]
    fn ratio(vm: &mut Vm, z: Value, others: &[Value]) -> Result {
        take_away(vm, z, others, divide, (multiply, ONE))
            .map_err(|error| super::blame_overflow(error, "divide"))
    }

    /// Returns `z` plus one.
    #[name("1+")]
    fn successor(vm: &mut Vm, z: Value) -> Result {
        add(vm, z, ONE)
    }

    /// Returns `z` minus one.
    #[name("1-")]
    fn predecessor(vm: &mut Vm, z: Value) -> Result {
        subtract(vm, z, ONE)
    }

    /// Returns `z` times itself.
    #[name("square")]
    fn square(vm: &mut Vm, z: Value) -> Result {
        multiply(vm, z, z)
    }

    /// Returns `x` without its sign.
    #[name("abs")]
    pub fn abs(vm: &mut Vm, x: Real) -> Result {
        Ok(match x {
            Real::Exact(q) => q.abs(vm)?.store(vm),
            Real::Float(x) => vm.float(x.abs()),
        })
    }
);
