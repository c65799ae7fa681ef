//! Arithmetic for languages whose only numbers are doubles.

use std::cmp::Ordering;

use tercet_bytecode::Op;
use tercet_heap::Value;

use super::operands::{Dst, instructions};
use super::{Cpu, Step, Stop};
use crate::Result;

/// `x` as a 32-bit integer, if it is one.
#[inline(always)]
fn signed(x: f64) -> Option<i32> {
    Some(x as i32).filter(|&n| f64::from(n) == x)
}

/// What an instruction from `fl-add` to `fl-shift-right-unsigned` makes of two doubles.
#[inline(always)]
pub fn on_doubles(op: Op, x: f64, y: f64) -> Option<f64> {
    Some(match op {
        Op::FlAdd => x + y,
        Op::FlSub => x - y,
        Op::FlMul => x * y,
        Op::FlDiv => x / y,
        Op::FlFloorDiv => (x / y).floor(),
        Op::FlMod if y == 0.0 => x,
        Op::FlMod => x - y * (x / y).floor(),
        // Integers divide many times faster than `fmod` does.
        Op::FlRem => match signed(x).zip(signed(y)).and_then(|(a, b)| a.checked_rem(b)) {
            Some(remainder) => f64::from(remainder).copysign(x),
            None => x % y,
        },
        Op::FlAnd => (signed(x)? & signed(y)?).into(),
        Op::FlOr => (signed(x)? | signed(y)?).into(),
        Op::FlXor => (signed(x)? ^ signed(y)?).into(),
        Op::FlShiftLeft => signed(x)?.wrapping_shl(signed(y)? as u32).into(),
        Op::FlShiftRight => signed(x)?.wrapping_shr(signed(y)? as u32).into(),
        Op::FlShiftRightUnsigned => {
            let bits = Some(x as u32).filter(|&n| f64::from(n) == x)?;
            bits.wrapping_shr(signed(y)? as u32).into()
        }
        _ => return None,
    })
}

macro_rules! operations {
    ($($method:ident $op:ident)*) => {
        instructions!($(
            fn $method(&mut self, dst: Dst, a: Value, b: Value) -> Step {
                self.double_operation(Op::$op, dst, a, b)
            }
        )*);
    };
}

operations! {
    fl_add FlAdd
    fl_sub FlSub
    fl_mul FlMul
    fl_div FlDiv
    fl_floor_div FlFloorDiv
    fl_mod FlMod
    fl_rem FlRem
    fl_and FlAnd
    fl_or FlOr
    fl_xor FlXor
    fl_shift_left FlShiftLeft
    fl_shift_right FlShiftRight
    fl_shift_right_unsigned FlShiftRightUnsigned
}

impl Cpu<'_> {
    #[inline(always)]
    fn double_operation(&mut self, op: Op, dst: Dst, a: Value, b: Value) -> Step {
        let operands = a.as_immediate_float().zip(b.as_immediate_float());
        let fast = operands.and_then(|(x, y)| Value::try_float(on_doubles(op, x, y)?));
        self.set_or(dst, fast, op, [a, b])
    }

    #[inline(always)]
    pub(super) fn compare_doubles(
        &mut self,
        op: Op,
        a: Value,
        b: Value,
        accept: fn(Ordering) -> bool,
    ) -> Result<bool, Stop> {
        match (a.as_immediate_float(), b.as_immediate_float()) {
            (Some(x), Some(y)) => Ok(x.partial_cmp(&y).is_some_and(accept)),
            _ => Ok(self.fall_back(op, [a, b])?.is_true()),
        }
    }
}
