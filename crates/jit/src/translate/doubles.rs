//! Arithmetic on doubles, and the equality that goes with it.

use cranelift_codegen::ir::types::I32;
use cranelift_codegen::ir::{InstructionData, MemFlagsData, Opcode};
use tercet_bytecode::Op;

use super::conditions::Split;
use super::state::Item;
use super::{Flow, Translator};
use crate::emit::{F64, FloatCC, I64, InstBuilder, IntCC, Ssa};
use crate::helpers;
use crate::types::Types;

/// Adding this to a small whole number leaves that number in the low bits of the sum.
const ROUNDER: f64 = (3u64 << 51) as f64;

impl Translator<'_> {
    fn are_doubles(&self, a: &Item, b: &Item) -> bool {
        (self.expected(a, 0) | self.expected(b, 1)).is_within(Types::FLOAT)
    }

    /// An integer, and whether it is exactly `x`. It is so for any whole number below 2^51.
    pub(super) fn whole_number(&mut self, x: Ssa) -> (Ssa, Ssa) {
        let flow = &self.out.cursor.func.dfg;
        let (n, again) = match flow.value_def(x).inst().map(|source| flow.insts[source]) {
            Some(InstructionData::Unary { opcode: Opcode::FcvtFromSint, arg }) => (arg, None),
            _ => {
                let rounder = self.out.ins().f64const(ROUNDER);
                let sum = self.out.ins().fadd(x, rounder);
                let bits = self.out.ins().bitcast(I64, MemFlagsData::new(), sum);
                let n = self.out.add(bits, ROUNDER.to_bits().wrapping_neg());
                (n, Some(self.convert(n)))
            }
        };
        let is_exact = match again {
            Some(again) => self.out.ins().fcmp(FloatCC::Equal, again, x),
            None => {
                let moved = self.out.add(n, 1i64 << 51);
                self.out.compare(IntCC::UnsignedLessThan, moved, 1i64 << 52)
            }
        };
        (n, is_exact)
    }

    /// The bits of a double that is checked to be a 32-bit integer from `least` up.
    fn guard_32_bits(&mut self, item: &Item, least: i64) -> Flow<Ssa> {
        let constant = item.constant().and_then(|value| value.as_float());
        if let Some(x) = constant.filter(|&x| x.fract() == 0.0 && (0.0..2e9).contains(&x)) {
            return Ok(self.out.ins().iconst(I32, x as i64));
        }
        let x = self.guard_float(item)?;
        let (n, is_exact) = self.whole_number(x);
        self.guard(is_exact, true);
        let moved = self.out.add(n, -least);
        let fits = self.out.compare(IntCC::UnsignedLessThan, moved, 1i64 << 32);
        self.guard(fits, true);
        Ok(self.out.ins().ireduce(I32, n))
    }

    pub(super) fn double_operation(&mut self, op: Op, arguments: &[Item]) -> Option<Flow<Item>> {
        let is_double = (Op::FlAdd as u8..=Op::FlShiftRightUnsigned as u8).contains(&(op as u8));
        let ([a, b], true) = (arguments, is_double) else { return None };
        Some(match op {
            _ if !self.are_doubles(a, b) => Ok(self.fall_back(op, arguments)),
            _ if op as u8 >= Op::FlAnd as u8 => self.on_bits(op, a, b).map(Item::float),
            _ => self.on_doubles(op, a, b).map(Item::float),
        })
    }

    fn on_doubles(&mut self, op: Op, a: &Item, b: &Item) -> Flow<Ssa> {
        let (x, y) = (self.guard_float(a)?, self.guard_float(b)?);
        Ok(match op {
            Op::FlAdd => self.out.ins().fadd(x, y),
            Op::FlSub => self.out.ins().fsub(x, y),
            Op::FlMul => self.out.ins().fmul(x, y),
            Op::FlDiv => self.out.ins().fdiv(x, y),
            Op::FlRem => self.remainder(x, y),
            _ => {
                let quotient = self.out.ins().fdiv(x, y);
                let floored = self.out.ins().floor(quotient);
                if op == Op::FlFloorDiv {
                    return Ok(floored);
                }
                let (product, zero) =
                    (self.out.ins().fmul(y, floored), self.out.ins().f64const(0.0));
                let modulus = self.out.ins().fsub(x, product);
                let is_zero = self.out.ins().fcmp(FloatCC::Equal, y, zero);
                self.out.ins().select(is_zero, x, modulus)
            }
        })
    }

    /// For positive whole numbers below 2^51, a rounded quotient has the right whole part.
    fn remainder(&mut self, x: Ssa, y: Ssa) -> Ssa {
        let (done, other) = (self.out.block(), self.out.cold_block());
        let result = self.out.parameter(done, F64);
        for operand in [x, y] {
            let (n, is_exact) = self.whole_number(operand);
            self.out.branch(is_exact, false, other);
            let less = self.out.add(n, -1);
            let fits = self.out.compare(IntCC::UnsignedLessThan, less, 1i64 << 51);
            self.out.branch(fits, false, other);
        }
        let quotient = self.out.ins().fdiv(x, y);
        let floored = self.out.ins().floor(quotient);
        let product = self.out.ins().fmul(y, floored);
        let remainder = self.out.ins().fsub(x, product);
        self.out.jump(done, &[remainder]);

        self.out.switch_to(other);
        let words = [x, y].map(|it| self.out.ins().bitcast(I64, MemFlagsData::new(), it));
        let bits = self.out.call_helper(helpers::remainder as _, &words);
        let remainder = self.out.ins().bitcast(F64, MemFlagsData::new(), bits);
        self.out.jump(done, &[remainder]);
        self.out.switch_to(done);
        result
    }

    fn on_bits(&mut self, op: Op, a: &Item, b: &Item) -> Flow<Ssa> {
        let (is_unsigned, least) = (op == Op::FlShiftRightUnsigned, i64::from(i32::MIN));
        let a = self.guard_32_bits(a, if is_unsigned { 0 } else { least })?;
        let b = self.guard_32_bits(b, least)?;
        let bits = match op {
            Op::FlAnd => self.out.ins().band(a, b),
            Op::FlOr => self.out.ins().bor(a, b),
            Op::FlXor => self.out.ins().bxor(a, b),
            Op::FlShiftLeft => self.out.ins().ishl(a, b),
            Op::FlShiftRight => self.out.ins().sshr(a, b),
            _ => self.out.ins().ushr(a, b),
        };
        let n = match is_unsigned {
            true => self.out.ins().uextend(I64, bits),
            false => self.out.ins().sextend(I64, bits),
        };
        Ok(self.convert(n))
    }

    /// Does `br-if-fl<`, `br-if-fl<=` or `br-if-same`; the other way round if `is_swapped`.
    pub(super) fn compare_doubles(
        &mut self,
        op: Op,
        [a, b]: [&Item; 2],
        is_swapped: bool,
    ) -> Flow<Split> {
        let is_plain = |item: &Item| self.latest(item).types().is_within(Types::SAME_BY_IDENTITY);
        if op == Op::BrIfSame && (is_plain(a) || is_plain(b)) {
            return Ok(self.identical(a, b));
        }
        let are_doubles = self.are_doubles(a, b);
        let [a, b] = if is_swapped { [b, a] } else { [a, b] };
        if are_doubles {
            let condition = match op {
                Op::BrIfSame => FloatCC::Equal,
                Op::BrIfFlLess => FloatCC::LessThan,
                _ => FloatCC::LessThanOrEqual,
            };
            let (x, y) = (self.guard_float(a)?, self.guard_float(b)?);
            let holds = self.out.ins().fcmp(condition, x, y);
            return Ok(self.split_on(holds));
        }
        let answer = if op == Op::BrIfSame {
            let words = [self.word(a), self.word(b)];
            Item::word(self.out.call_helper(helpers::is_same as _, &words), Types::BOOLEAN)
        } else {
            self.fall_back(op, &[a.clone(), b.clone()])
        };
        Ok(self.is_of(&answer, Types::FALSY).negated())
    }
}
