//! Computes primitives of constants, where that cannot fail.

use tercet_bytecode::{Op, Special, Type};

use crate::ir::{Constant, Primitive};

const FIXNUM_BITS: u32 = 62;

fn fixnum(n: Option<i64>) -> Option<Constant> {
    n.filter(|n| matches!(n >> (FIXNUM_BITS - 1), 0 | -1)).map(Constant::Integer)
}

fn truth(holds: bool) -> Option<Constant> {
    Some(if holds { Constant::TRUE } else { Constant::FALSE })
}

pub(crate) fn fold(primitive: Primitive, arguments: &[Constant]) -> Option<Constant> {
    use Constant::{Char, Float, Integer, Object};
    match (primitive.op, arguments) {
        (Op::List, []) => Some(Constant::Special(Special::Null)),
        (Op::BrIfNull, [a]) => truth(matches!(a, Constant::Special(Special::Null | Special::Nil))),
        (_, [Object(_), ..] | [_, Object(_)]) => None,
        (Op::BrIfPair, [_]) => truth(false),
        (Op::BrIfType, [Integer(_)]) if primitive.kind != Some(Type::Fixnum) => {
            truth(matches!(primitive.kind?, Type::Number | Type::ExactInteger))
        }
        (Op::CharToInteger, &[Char(c)]) => Some(Integer(u32::from(c).into())),
        (op, &[Integer(a), Integer(b)]) => integers(op, a, b),
        (op, &[Float(a), Float(b)]) => floats(op, a, b),
        (Op::BrIfEq, [a, b]) => truth(a == b),
        _ => None,
    }
}

fn integers(op: Op, a: i64, b: i64) -> Option<Constant> {
    match op {
        Op::Add => fixnum(a.checked_add(b)),
        Op::Sub => fixnum(a.checked_sub(b)),
        Op::Mul => fixnum(a.checked_mul(b)),
        Op::Quo => fixnum(a.checked_div(b)),
        Op::Rem => fixnum(a.checked_rem(b)),
        Op::Ash if (0..62).contains(&b) => fixnum(a.checked_mul(1 << b)),
        Op::Logand => fixnum(Some(a & b)),
        Op::Logior => fixnum(Some(a | b)),
        Op::Logxor => fixnum(Some(a ^ b)),
        Op::BrIfEq | Op::BrIfEquals => truth(a == b),
        Op::BrIfLess => truth(a < b),
        Op::BrIfLessOrEqual => truth(a <= b),
        _ => None,
    }
}

fn floats(op: Op, a: f64, b: f64) -> Option<Constant> {
    match op {
        Op::Add => Some(Constant::Float(a + b)),
        Op::Sub => Some(Constant::Float(a - b)),
        Op::Mul => Some(Constant::Float(a * b)),
        Op::Div => Some(Constant::Float(a / b)),
        _ => None,
    }
}
