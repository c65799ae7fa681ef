//! Arithmetic on fixnums and immediate floats.

use tercet_bytecode::Op;
use tercet_heap::Value;
use tercet_heap::layout::{FIXNUM_SHIFT, NUMBER_MASK};

use super::operands::{Dst, instructions};
use super::{Cpu, Step};

#[inline(always)]
pub(super) fn both_fixnums(a: Value, b: Value) -> bool {
    (a.bits() | b.bits()) & NUMBER_MASK == 0
}

/// Applies `operation` to two fixnums as they are stored, which is as multiples of four.
#[inline(always)]
fn on_fixnums(
    a: Value,
    b: Value,
    operation: impl FnOnce(i64, i64) -> Option<i64>,
) -> Option<Value> {
    let bits = both_fixnums(a, b).then(|| operation(a.bits() as i64, b.bits() as i64))??;
    debug_assert_eq!(bits as u64 & NUMBER_MASK, 0);
    // SAFETY: each operation below gives a multiple of four, which is a fixnum.
    Some(unsafe { Value::from_bits(bits as u64) })
}

fn quotient(a: i64, b: i64) -> Option<i64> {
    a.checked_div(b)?.checked_mul(1 << FIXNUM_SHIFT)
}

instructions!(
    fn add(&mut self, dst: Dst, a: Value, b: Value) -> Step {
        self.arithmetic(dst, Op::Add, [a, b], i64::checked_add, |x, y| x + y)
    }

    fn add_immediate(&mut self, dst: Dst, a: Value, n: Value) -> Step {
        self.set_or(dst, on_fixnums(a, n, i64::checked_add), Op::Add, [a, n])
    }

    fn sub(&mut self, dst: Dst, a: Value, b: Value) -> Step {
        self.arithmetic(dst, Op::Sub, [a, b], i64::checked_sub, |x, y| x - y)
    }

    fn sub_immediate(&mut self, dst: Dst, a: Value, n: Value) -> Step {
        self.set_or(dst, on_fixnums(a, n, i64::checked_sub), Op::Sub, [a, n])
    }

    fn mul(&mut self, dst: Dst, a: Value, b: Value) -> Step {
        self.arithmetic(dst, Op::Mul, [a, b], |a, b| a.checked_mul(b >> FIXNUM_SHIFT), |x, y| x * y)
    }

    fn div(&mut self, dst: Dst, a: Value, b: Value) -> Step {
        let exactly = |a: i64, b: i64| quotient(a, b).filter(|_| a % b == 0);
        self.arithmetic(dst, Op::Div, [a, b], exactly, |x, y| x / y)
    }

    fn quo(&mut self, dst: Dst, a: Value, b: Value) -> Step {
        self.set_or(dst, on_fixnums(a, b, quotient), Op::Quo, [a, b])
    }

    fn rem(&mut self, dst: Dst, a: Value, b: Value) -> Step {
        self.set_or(dst, on_fixnums(a, b, i64::checked_rem), Op::Rem, [a, b])
    }

    fn modulo(&mut self, dst: Dst, a: Value, b: Value) -> Step {
        let floored =
            |a: i64, b: i64| a.checked_rem(b).map(|r| if r != 0 && r ^ b < 0 { r + b } else { r });
        self.set_or(dst, on_fixnums(a, b, floored), Op::Mod, [a, b])
    }

    fn ash(&mut self, dst: Dst, a: Value, b: Value) -> Step {
        let shift = |a: i64, b: i64| match b >> FIXNUM_SHIFT {
            count @ ..0 => Some(a >> (-count).min(63) & !(NUMBER_MASK as i64)),
            count @ 0..64 => Some(a << count).filter(|shifted| shifted >> count == a),
            _ => None,
        };
        self.set_or(dst, on_fixnums(a, b, shift), Op::Ash, [a, b])
    }

    fn logand(&mut self, dst: Dst, a: Value, b: Value) -> Step {
        self.set_or(dst, on_fixnums(a, b, |a, b| Some(a & b)), Op::Logand, [a, b])
    }

    fn logior(&mut self, dst: Dst, a: Value, b: Value) -> Step {
        self.set_or(dst, on_fixnums(a, b, |a, b| Some(a | b)), Op::Logior, [a, b])
    }

    fn logxor(&mut self, dst: Dst, a: Value, b: Value) -> Step {
        self.set_or(dst, on_fixnums(a, b, |a, b| Some(a ^ b)), Op::Logxor, [a, b])
    }
);

impl Cpu<'_> {
    #[inline(always)]
    fn arithmetic(
        &mut self,
        dst: Dst,
        op: Op,
        [a, b]: [Value; 2],
        fixnums: impl FnOnce(i64, i64) -> Option<i64>,
        floats: impl FnOnce(f64, f64) -> f64,
    ) -> Step {
        if let Some(result) = on_fixnums(a, b, fixnums) {
            return self.set(dst, result);
        }
        std::hint::cold_path();
        let operands = a.as_immediate_float().zip(b.as_immediate_float());
        self.set_or(dst, operands.and_then(|(x, y)| Value::try_float(floats(x, y))), op, [a, b])
    }
}
