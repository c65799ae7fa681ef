//! Arithmetic and comparison. On numbers these are instructions; on other values they call methods.

use std::cmp::Ordering;

use tercet_bytecode::Op;
use tercet_vm::{Error, Primitive, Result, Value, Vm, on_doubles};

use crate::core::integers;
use crate::types::{Int, Number, keyword};
use crate::{access, calls, library, order};

/// Whether Janet has this as a function in bytecode, and not as a C function.
pub fn is_operator(primitive: &Primitive) -> bool {
    // Addresses will not do: each use of a table may get its own copy.
    PRIMITIVES.iter().chain(access::PRIMITIVES).any(|it| it.name() == primitive.name())
}

/// The name of the method that does `op`.
fn method_name(op: Op) -> &'static str {
    const NAMES: [&str; 13] =
        ["+", "-", "*", "/", "div", "mod", "%", "&", "|", "^", "<<", ">>", ">>"];
    NAMES[op as usize - Op::FlAdd as usize]
}

fn method(vm: &mut Vm, receiver: Value, name: &str) -> Result<Option<Value>> {
    let key = keyword(vm, name);
    Ok(access::item(vm, receiver, key)?.filter(|&method| method != Value::NIL))
}

#[cold]
fn bad_bits(op: Op, a: Value, b: Value) -> Error {
    let is_unsigned = op == Op::FlShiftRightUnsigned;
    if a.to().and_then(|Number(x)| on_doubles(op, x, 0.0)).is_some() {
        return Error::misc("rhs must be valid 32-bit signed integer, got ~S", &[b]);
    }
    let sign = if is_unsigned { "unsigned" } else { "signed" };
    Error::misc(format!("value ~S out of range for 32-bit {sign} integers"), &[a])
}

/// Combines `operands` from the left. With one it starts from `start`, and with none it is `empty`.
#[inline(always)]
fn fold(vm: &mut Vm, op: Op, [empty, start]: [f64; 2], operands: &[Value]) -> Result {
    match *operands {
        [] => Ok(vm.float(empty)),
        [only] => {
            let start = vm.float(start);
            combine(vm, op, start, &[only])
        }
        [first, ref rest @ ..] => combine(vm, op, first, rest),
    }
}

fn combine(vm: &mut Vm, op: Op, mut total: Value, operands: &[Value]) -> Result {
    for (index, &operand) in operands.iter().enumerate() {
        if let (Some(Number(x)), Some(Number(y))) = (total.to(), operand.to()) {
            total = vm.float(on_doubles(op, x, y).ok_or_else(|| bad_bits(op, total, operand))?);
            continue;
        }
        // What follows would find the same methods of a 64-bit integer, but slowly.
        let is_reversed = total.is::<Number>() && (op as u8) < Op::FlShiftLeft as u8;
        let (own, other) = if is_reversed { (operand, total) } else { (total, operand) };
        if let Some(own) = own.to() {
            total = integers::operate(vm, op, own, other, is_reversed)?.into();
            continue;
        }
        let name = method_name(op);
        let (method, arguments) = match method(vm, total, name)? {
            Some(method) => (method, [total, operand]),
            None => {
                let Some(method) = method(vm, operand, &format!("r{name}"))? else {
                    let complain = library::primitive(vm, "%no-method");
                    let name = vm.symbol(name);
                    return Err(Error::tail_call(complain, vm.list(&[name, total, operand])));
                };
                (method, [operand, total])
            }
        };
        if index + 1 == operands.len() {
            return Err(calls::tail_call(vm, method, &arguments)?);
        }
        vm.need_frames()?;
        let rest: Vec<_> = operands[index + 1..].iter().map(|&operand| vm.root(operand)).collect();
        total = calls::call(vm, method, &arguments)?;
        let rest: Vec<_> = rest.iter().map(tercet_vm::Root::get).collect();
        return tercet_vm::with_stack(|| combine(vm, op, total, &rest));
    }
    Ok(total)
}

#[inline(always)]
fn are_ordered(vm: &mut Vm, values: &[Value], accept: fn(Ordering) -> bool) -> bool {
    values.windows(2).all(|pair| match (pair[0].to(), pair[1].to()) {
        (Some(Number(x)), Some(Number(y))) => x.partial_cmp(&y).is_some_and(accept),
        _ => accept(order::compare(vm, pair[0], pair[1])),
    })
}

functions!(
    /// Returns the sum of `xs`.
    #[name("+", "%fl-add")]
    fn add(vm: &mut Vm, xs: &[Value]) -> Result {
        fold(vm, Op::FlAdd, [0.0, 0.0], xs)
    }

    /// Returns the first of `xs` less the others, or the negation of the only one.
    #[name("-", "%fl-sub")]
    fn subtract(vm: &mut Vm, xs: &[Value]) -> Result {
        fold(vm, Op::FlSub, [0.0, 0.0], xs)
    }

    /// Returns the product of `xs`.
    #[name("*", "%fl-mul")]
    fn multiply(vm: &mut Vm, xs: &[Value]) -> Result {
        fold(vm, Op::FlMul, [1.0, 1.0], xs)
    }

    /// Returns the first of `xs` divided by the others, or the reciprocal of the only one.
    #[name("/", "%fl-div")]
    fn divide(vm: &mut Vm, xs: &[Value]) -> Result {
        fold(vm, Op::FlDiv, [1.0, 1.0], xs)
    }

    /// Divides as `/` does, rounding down at each step.
    #[name("div", "%fl-floor-div")]
    fn floor_divide(vm: &mut Vm, xs: &[Value]) -> Result {
        fold(vm, Op::FlFloorDiv, [1.0, 1.0], xs)
    }

    /// Returns what `div` leaves, which has the divisor's sign. A divisor of 0 leaves everything.
    #[name("mod", "%fl-mod")]
    fn modulo(vm: &mut Vm, xs: &[Value]) -> Result {
        fold(vm, Op::FlMod, [0.0, 1.0], xs)
    }

    /// Returns the remainder that has the dividend's sign.
    #[name("%", "%fl-rem")]
    fn remainder(vm: &mut Vm, xs: &[Value]) -> Result {
        fold(vm, Op::FlRem, [0.0, 1.0], xs)
    }

    /// Returns the bits that are set in all of the 32-bit integers `xs`.
    #[name("band", "%fl-and")]
    fn band(vm: &mut Vm, xs: &[Value]) -> Result {
        fold(vm, Op::FlAnd, [-1.0, -1.0], xs)
    }

    /// Returns the bits that are set in any of the 32-bit integers `xs`.
    #[name("bor", "%fl-or")]
    fn bor(vm: &mut Vm, xs: &[Value]) -> Result {
        fold(vm, Op::FlOr, [0.0, 0.0], xs)
    }

    /// Returns the bits that are set in an odd number of the 32-bit integers `xs`.
    #[name("bxor", "%fl-xor")]
    fn bxor(vm: &mut Vm, xs: &[Value]) -> Result {
        fold(vm, Op::FlXor, [0.0, 0.0], xs)
    }

    /// Shifts the first of `xs` left by each of the others.
    #[name("blshift", "%fl-shift-left")]
    fn blshift(vm: &mut Vm, xs: &[Value]) -> Result {
        fold(vm, Op::FlShiftLeft, [1.0, 1.0], xs)
    }

    /// Shifts the first of `xs` right by each of the others, keeping its sign.
    #[name("brshift", "%fl-shift-right")]
    fn brshift(vm: &mut Vm, xs: &[Value]) -> Result {
        fold(vm, Op::FlShiftRight, [1.0, 1.0], xs)
    }

    /// Shifts the first of `xs`, which is unsigned, right by each of the others.
    #[name("brushift", "%fl-shift-right-unsigned")]
    fn brushift(vm: &mut Vm, xs: &[Value]) -> Result {
        fold(vm, Op::FlShiftRightUnsigned, [1.0, 1.0], xs)
    }

    /// Returns the 32-bit integer `x` with every bit flipped.
    #[name("bnot")]
    fn bnot(vm: &mut Vm, x: Value) -> Result {
        if let Some(Number(number)) = x.to() {
            let bits = x.to().map_or(number as i64 as i32, |Int(bits)| bits);
            return Ok(vm.float((!bits).into()));
        }
        let missing = || Error::misc("could not find method :~~ for ~S", &[x]);
        let method = method(vm, x, "~")?.ok_or_else(missing)?;
        Err(calls::tail_call(vm, method, &[x])?)
    }

    /// Whether each of `xs` comes before the next.
    #[name("<", "%br-if-fl<")]
    fn less(vm: &mut Vm, xs: &[Value]) -> bool {
        are_ordered(vm, xs, Ordering::is_lt)
    }

    /// Whether none of `xs` comes after the next.
    #[name("<=", "%br-if-fl<=")]
    fn at_most(vm: &mut Vm, xs: &[Value]) -> bool {
        are_ordered(vm, xs, Ordering::is_le)
    }

    /// Whether each of `xs` comes after the next.
    #[name(">", "%fl>")]
    fn greater(vm: &mut Vm, xs: &[Value]) -> bool {
        are_ordered(vm, xs, Ordering::is_gt)
    }

    /// Whether none of `xs` comes before the next.
    #[name(">=", "%fl>=")]
    fn at_least(vm: &mut Vm, xs: &[Value]) -> bool {
        are_ordered(vm, xs, Ordering::is_ge)
    }

    /// Whether all of `xs` are equal. Mutable values are equal only to themselves.
    #[name("=", "%br-if-same")]
    fn equal(_: &mut Vm, xs: &[Value]) -> bool {
        xs.windows(2).all(|pair| pair[0].same(pair[1]))
    }

    /// Whether any two of `xs` differ.
    #[name("not=")]
    fn unequal(_: &mut Vm, xs: &[Value]) -> bool {
        xs.windows(2).any(|pair| !pair[0].same(pair[1]))
    }

    /// Returns -1, 0 or 1, as `x` comes before, with or after `y` in the order of all values.
    #[name("cmp")]
    fn cmp(vm: &mut Vm, x: Value, y: Value) -> i32 {
        order::compare(vm, x, y) as i32
    }

    /// Raises `value` as an error.
    #[name("error")]
    fn error(_: &mut Vm, value: Value) -> Result {
        Err(Error::throw(value))
    }
);
