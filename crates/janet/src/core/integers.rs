//! Signed and unsigned 64-bit integers, whose arithmetic wraps.

use std::cmp::Ordering;

use tercet_bytecode::Op;
use tercet_vm::{Buffer, ByteString, Error, Int64, Keyword, Result, Value, Vm};

use crate::abstracts::AbstractType;
use crate::parse::scan_integer;
use crate::primitive::{IntoJanet, Opt};
use crate::types::{Number, Type};

/// Doubles hold every integer up to this.
const MOST_EXACT: i128 = 1 << f64::MANTISSA_DIGITS;

const METHODS: &[(&str, &str)] = &[
    ("+", "%int-add"),
    ("r+", "%int-add"),
    ("-", "%int-subtract"),
    ("r-", "%int-subtract-from"),
    ("*", "%int-multiply"),
    ("r*", "%int-multiply"),
    ("/", "%int-divide"),
    ("r/", "%int-divide-into"),
    ("div", "%int-floor-divide"),
    ("rdiv", "%int-floor-divide-into"),
    ("mod", "%int-modulo"),
    ("rmod", "%int-modulo-of"),
    ("%", "%int-remainder"),
    ("r%", "%int-remainder-of"),
    ("&", "%int-and"),
    ("r&", "%int-and"),
    ("|", "%int-or"),
    ("r|", "%int-or"),
    ("^", "%int-xor"),
    ("r^", "%int-xor"),
    ("~", "%int-not"),
    ("<<", "%int-shift-left"),
    (">>", "%int-shift-right"),
    ("compare", "%int-compare"),
];

pub static SIGNED: AbstractType = AbstractType {
    name: "core/s64",
    includes: |value| value.to().is_some_and(Int64::is_signed),
    methods: METHODS,
};

pub static UNSIGNED: AbstractType = AbstractType {
    name: "core/u64",
    includes: |value| value.to::<Int64>().is_some_and(|n| !n.is_signed()),
    methods: METHODS,
};

fn widened(bits: u64, is_signed: bool) -> i128 {
    if is_signed { (bits as i64).into() } else { bits.into() }
}

fn exact(n: Int64) -> i128 {
    widened(n.bits(), n.is_signed())
}

/// The bits of an integer of either kind, of a whole number, or of a string of digits.
#[inline]
pub fn bits_of(vm: &mut Vm, value: Value, is_signed: bool) -> Result<u64> {
    let bits = if let Some(Number(x)) = value.to() {
        let least = if is_signed { -MOST_EXACT as i64 } else { 0 };
        let n = x as i64;
        (n as f64 == x && (least..=MOST_EXACT as i64).contains(&n)).then_some(n as u64)
    } else if let Some(text) = value.to::<ByteString>() {
        str::from_utf8(text.as_slice()).ok().and_then(|text| scan_integer(text, is_signed))
    } else {
        value.to().map(Int64::bits)
    };
    bits.ok_or_else(|| {
        let target = if is_signed { "64 bit signed" } else { "a 64 bit unsigned" };
        let kind = Type::of(vm, value).name();
        Error::misc(format!("can not convert {kind} ~S to {target} integer"), &[value])
    })
}

/// Does `op` on `own` and `other`, which is converted to the same kind and may be the left operand.
#[inline]
pub fn operate(vm: &mut Vm, op: Op, own: Int64, other: Value, is_reversed: bool) -> Result<Int64> {
    let (a, b) = (exact(own), widened(bits_of(vm, other, own.is_signed())?, own.is_signed()));
    let (a, b) = if is_reversed { (b, a) } else { (a, b) };
    let result = match op {
        Op::FlAdd => a + b,
        Op::FlSub => a - b,
        Op::FlMul => a.wrapping_mul(b),
        Op::FlDiv => check_division(a, b).map(|()| a / b)?,
        Op::FlRem => check_division(a, b).map(|()| a % b)?,
        Op::FlFloorDiv => check_division(a, b).map(|()| (a - modulus(a, b)) / b)?,
        Op::FlMod => modulus(a, b),
        Op::FlAnd => a & b,
        Op::FlOr => a | b,
        Op::FlXor => a ^ b,
        Op::FlShiftLeft => a << (b & 63),
        _ => a >> (b & 63),
    };
    Ok(Int64::new(vm, result as u64, own.is_signed()))
}

fn check_division(a: i128, b: i128) -> Result<()> {
    match b {
        0 => Err(Error::misc("division by zero", &[])),
        -1 if a == i64::MIN.into() => Err(Error::misc("INT64_MIN divided by -1", &[])),
        _ => Ok(()),
    }
}

fn modulus(a: i128, b: i128) -> i128 {
    match a.checked_rem(b) {
        Some(rest) if rest != 0 && (rest < 0) != (b < 0) => rest + b,
        rest => rest.unwrap_or(a),
    }
}

/// Whether the keyword `order` puts the most significant byte first.
pub fn is_big_endian(order: Keyword) -> Result<bool> {
    match order.as_str() {
        "be" => Ok(true),
        "le" => Ok(false),
        "native" => Ok(cfg!(target_endian = "big")),
        _ => Err(Error::misc("expected endianness :le, :be or :native, got ~S", &[order.into()])),
    }
}

/// Declares a method for each operator, and whether its receiver is the right operand.
macro_rules! methods {
    ($($function:ident $name:literal $op:ident $is_reversed:literal;)*) => {
        functions!($(
            /// Combines a 64-bit integer with each of `others`.
            #[name($name)]
            fn $function(vm: &mut Vm, first: Int64, others: &[Value]) -> Result<Int64> {
                let combine = |total, &other| operate(vm, Op::$op, total, other, $is_reversed);
                others.iter().try_fold(first, combine)
            }
        )*);
    };
}

pub mod arithmetic {
    use super::*;

    methods! {
        add "%int-add" FlAdd false;
        subtract "%int-subtract" FlSub false;
        subtract_from "%int-subtract-from" FlSub true;
        multiply "%int-multiply" FlMul false;
        divide "%int-divide" FlDiv false;
        divide_into "%int-divide-into" FlDiv true;
        floor_divide "%int-floor-divide" FlFloorDiv false;
        floor_divide_into "%int-floor-divide-into" FlFloorDiv true;
        modulo "%int-modulo" FlMod false;
        modulo_of "%int-modulo-of" FlMod true;
        remainder "%int-remainder" FlRem false;
        remainder_of "%int-remainder-of" FlRem true;
        and "%int-and" FlAnd false;
        or "%int-or" FlOr false;
        xor "%int-xor" FlXor false;
        shift_left "%int-shift-left" FlShiftLeft false;
        shift_right "%int-shift-right" FlShiftRight false;
    }
}

functions!(
    /// Returns a signed 64-bit integer, from a number, a string of digits or another integer.
    #[name("int/s64")]
    fn signed(vm: &mut Vm, value: Value) -> Result<Int64> {
        bits_of(vm, value, true).map(|bits| Int64::new(vm, bits, true))
    }

    /// Returns an unsigned 64-bit integer, from a number, a string of digits or another integer.
    #[name("int/u64")]
    fn unsigned(vm: &mut Vm, value: Value) -> Result<Int64> {
        bits_of(vm, value, false).map(|bits| Int64::new(vm, bits, false))
    }

    /// Returns the number that equals a 64-bit integer, which must be within 2^53 of zero.
    #[name("int/to-number")]
    fn to_number(_: &mut Vm, value: Value) -> Result<f64> {
        match value.to().map(exact) {
            Some(n) if n.abs() <= MOST_EXACT => Ok(n as f64),
            Some(_) => {
                let range = format!("must be in the range [-{MOST_EXACT}, {MOST_EXACT}]");
                Err(Error::misc(format!("cannot convert ~S to a number, {range}"), &[value]))
            }
            None => Err(Error::misc("expected int/u64 or int/s64, got ~S", &[value])),
        }
    }

    /// Appends the 8 bytes of a 64-bit integer to `buffer` or a new one, and returns that.
    /// `endianness` is :le, :be, or nil for the machine's.
    #[name("int/to-bytes")]
    fn to_bytes(
        vm: &mut Vm,
        value: Value,
        endianness: Opt<Keyword>,
        buffer: Opt<Buffer>,
    ) -> Result<Buffer> {
        let refusal =
            || Error::misc("int/to-bytes: expected an int/s64 or int/u64, got ~S", &[value]);
        let bits = value.to().map(Int64::bits).ok_or_else(refusal)?;
        let bytes = match endianness.0.map(is_big_endian).transpose()? {
            Some(true) => bits.to_be_bytes(),
            Some(false) => bits.to_le_bytes(),
            None => bits.to_ne_bytes(),
        };
        super::buffers::appended(vm, buffer, &bytes)
    }

    /// Flips every bit of a 64-bit integer.
    #[name("%int-not")]
    fn not(vm: &mut Vm, n: Int64) -> Int64 {
        Int64::new(vm, !n.bits(), n.is_signed())
    }

    /// Returns -1, 0 or 1 as `n` is less than, equal to or more than `other`, or nil for no number.
    #[name("%int-compare")]
    fn compare(vm: &mut Vm, n: Int64, other: Value) -> Result {
        let order = match other.to() {
            Some(Number(x)) if x.is_nan() => Some(Ordering::Equal),
            Some(Number(x)) => {
                let fraction = if x.fract() == 0.0 { 0.0 } else { x };
                Some(exact(n).cmp(&(x as i128)).then(0f64.total_cmp(&fraction)))
            }
            None => other.to().map(|other| exact(n).cmp(&exact(other))),
        };
        order.map(|order| order as i32).into_janet(vm)
    }
);
