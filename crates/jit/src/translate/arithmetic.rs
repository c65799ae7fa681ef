//! Arithmetic, on the types that it has been seen with.

use cranelift_codegen::ir::MemFlagsData;
use cranelift_codegen::ir::types::{F32, I32};
use tercet_bytecode::Op;
use tercet_vm::Value;
use tercet_vm::layout::{FIXNUM_SHIFT, NUMBER_MASK, SINGLE_SHIFT, SINGLE_TAG};

use super::state::{Fact, Item};
use super::{Flow, Translator};
use crate::emit::{Block, F64, I64, InstBuilder, IntCC, Ssa};
use crate::types::Types;

/// How a line is going to treat two numbers.
pub enum Plan {
    Fixnums,
    /// One is a float. Each is converted from these types.
    Floats([Types; 2]),
    /// The same, where one is of single precision and neither is of double.
    Singles([Types; 2]),
    /// Anything, of which these have been seen.
    General([Types; 2]),
}

/// The range of a result, if the ranges of its operands show that it is a fixnum.
fn result_range(op: Op, (a, b): (i64, i64), (c, d): (i64, i64)) -> Option<(i64, i64)> {
    let (least, most) = match op {
        Op::Add => (a + c, b + d),
        Op::Sub => (a - d, b - c),
        Op::Mul if a >= 0 && c >= 0 => (a.checked_mul(c)?, b.checked_mul(d)?),
        Op::Logand if c >= 0 => (0, d),
        Op::Mod if c > 0 => (0, d - 1),
        Op::Rem if c > 0 => (1 - d, d - 1),
        Op::Quo if c > 0 => ((a / c).min(0), (b / c).max(0)),
        _ => return None,
    };
    (Value::FIXNUM_MIN <= least && most <= Value::FIXNUM_MAX).then_some((least, most))
}

impl Translator<'_> {
    /// The types that argument `index` of the current line is expected to have, if any are.
    pub(super) fn expected(&self, item: &Item, index: usize) -> Types {
        match self.latest(item).types() {
            known @ (Types::FIXNUM | Types::FLOAT | Types::SINGLE) => known,
            known if self.request.speculates && known.meets(Types::REAL) => {
                known & self.site().operands[index]
            }
            known => known,
        }
    }

    pub(super) fn plan(&self, a: &Item, b: &Item) -> Plan {
        let (a, b) = (self.expected(a, 0), self.expected(b, 1));
        let guess =
            if a == Types::FLOAT || b == Types::FLOAT { Types::FLOAT } else { Types::FIXNUM };
        match [a, b].map(|types| if types == Types::NONE { guess } else { types }) {
            [Types::FIXNUM, Types::FIXNUM] => Plan::Fixnums,
            both @ ([Types::FLOAT, other] | [other, Types::FLOAT])
                if other.is_within(Types::REAL | Types::SINGLE) =>
            {
                Plan::Floats(both)
            }
            both @ ([Types::SINGLE, other] | [other, Types::SINGLE])
                if other.is_within(Types::FIXNUM | Types::SINGLE) =>
            {
                Plan::Singles(both)
            }
            both => Plan::General(both),
        }
    }

    pub(super) fn arithmetic(&mut self, op: Op, arguments: &[Item]) -> Option<Flow<Item>> {
        use Op::*;
        let op = match op {
            AddImmediate => Add,
            SubImmediate => Sub,
            Add | Sub | Mul | Div | Quo | Rem | Mod | Ash | Logand | Logior | Logxor => op,
            _ => return None,
        };
        let [a, b] = arguments else { return None };
        let never_overflows = matches!(op, Logand | Logior | Logxor | Rem | Mod);
        Some(match self.plan(a, b) {
            Plan::Fixnums
                if never_overflows || self.request.speculates && !self.site().overflows =>
            {
                self.on_fixnums(op, a, b)
            }
            Plan::Floats(types) if matches!(op, Add | Sub | Mul | Div) => {
                self.on_floats(op, a, b, types)
            }
            Plan::Singles(types) if matches!(op, Add | Sub | Mul | Div) => {
                self.on_floats(op, a, b, types).map(|double| self.narrowed(&double))
            }
            Plan::Fixnums => Ok(self.on_anything(op, a, b, [Types::FIXNUM; 2])),
            Plan::Floats(types) | Plan::Singles(types) | Plan::General(types) => {
                Ok(self.on_anything(op, a, b, types))
            }
        })
    }

    fn on_fixnums(&mut self, op: Op, a: &Item, b: &Item) -> Flow<Item> {
        let words = [self.guard_type(a, Types::FIXNUM)?, self.guard_type(b, Types::FIXNUM)?];
        let Some((least, most)) = result_range(op, self.latest(a).range(), self.latest(b).range())
        else {
            return Ok(Item::word(
                self.fixnum_operation(op, words, b.constant(), Translator::failure),
                Types::FIXNUM,
            ));
        };
        let word = match op {
            Op::Add => self.out.ins().iadd(words[0], words[1]),
            Op::Sub => self.out.ins().isub(words[0], words[1]),
            Op::Mul => {
                let factor = self.untag_fixnum(words[1]);
                self.out.ins().imul(words[0], factor)
            }
            _ => self.fixnum_operation(op, words, b.constant(), Translator::failure),
        };
        Ok(Item::word(word, Types::FIXNUM).with_fact(Fact::Range(least, most)))
    }

    /// Works on two tagged fixnums, and goes to `otherwise` if the result is not one.
    fn fixnum_operation(
        &mut self,
        op: Op,
        [a, b]: [Ssa; 2],
        constant: Option<Value>,
        otherwise: impl Fn(&mut Self) -> Block,
    ) -> Ssa {
        let unless = |this: &mut Self, is_bad: Ssa| {
            let otherwise = otherwise(this);
            this.out.branch(is_bad, true, otherwise);
        };
        let constant = constant.and_then(Value::as_fixnum);
        let (result, overflows) = match (op, constant) {
            (Op::Logand, _) => return self.out.ins().band(a, b),
            (Op::Logior, _) => return self.out.ins().bor(a, b),
            (Op::Logxor, _) => return self.out.ins().bxor(a, b),
            // A comparison fuses with its branch, which Cranelift's overflow flag does not.
            (Op::Add | Op::Sub, Some(n)) => {
                let result = if op == Op::Add {
                    self.out.ins().iadd(a, b)
                } else {
                    self.out.ins().isub(a, b)
                };
                let wrapped = if (n >= 0) == (op == Op::Add) {
                    IntCC::SignedLessThan
                } else {
                    IntCC::SignedGreaterThan
                };
                (result, self.out.ins().icmp(wrapped, result, a))
            }
            (Op::Add, _) => self.out.ins().sadd_overflow(a, b),
            (Op::Sub, _) => self.out.ins().ssub_overflow(a, b),
            (Op::Mul, _) => {
                let b = self.untag_fixnum(b);
                self.out.ins().smul_overflow(a, b)
            }
            (Op::Ash, Some(count @ ..=0)) => {
                let shifted = self.out.shift(a, count.max(-63));
                return self.out.and(shifted, !NUMBER_MASK);
            }
            (Op::Ash, _) => self.shift_either_way(a, b),
            (Op::Mod, Some(n @ 1..)) if n.count_ones() == 1 => {
                return self.out.and(a, (n - 1) << FIXNUM_SHIFT);
            }
            _ => {
                if constant.is_none_or(|n| n == 0) {
                    let is_zero = self.out.equals(b, 0);
                    unless(self, is_zero);
                }
                match op {
                    Op::Rem => return self.out.ins().srem(a, b),
                    Op::Mod => return self.floored_remainder(a, b),
                    Op::Div => {
                        let remainder = self.out.ins().srem(a, b);
                        unless(self, remainder);
                    }
                    _ => {}
                }
                let quotient = self.out.ins().sdiv(a, b);
                let result = self.out.shift(quotient, FIXNUM_SHIFT.into());
                if constant.is_some_and(|n| n != -1) {
                    return result;
                }
                (result, self.out.compare(IntCC::SignedGreaterThan, quotient, Value::FIXNUM_MAX))
            }
        };
        unless(self, overflows);
        result
    }

    fn floored_remainder(&mut self, a: Ssa, b: Ssa) -> Ssa {
        let remainder = self.out.ins().srem(a, b);
        let signs = self.out.ins().bxor(remainder, b);
        let differ = self.out.shift(signs, -63);
        let correction = self.out.ins().band(differ, b);
        let corrected = self.out.ins().iadd(remainder, correction);
        self.out.ins().select(remainder, corrected, remainder)
    }

    fn shift_either_way(&mut self, a: Ssa, b: Ssa) -> (Ssa, Ssa) {
        let (count, zero, most) = (self.untag_fixnum(b), self.out.word(0), self.out.word(63));
        let negated = self.out.ins().ineg(count);
        let [up, down] = [count, negated].map(|count| {
            let positive = self.out.ins().smax(count, zero);
            self.out.ins().smin(positive, most)
        });
        let raised = self.out.ins().ishl(a, up);
        let again = self.out.ins().sshr(raised, up);
        let lowered = self.out.ins().sshr(raised, down);
        (self.out.and(lowered, !NUMBER_MASK), self.out.ins().icmp(IntCC::NotEqual, again, a))
    }

    /// The double for a number of the given `types`. `convert` gets a fixnum, untagged.
    pub(super) fn float_of(
        &mut self,
        item: &Item,
        types: Types,
        convert: impl Fn(&mut Self, Ssa) -> Ssa,
    ) -> Flow<Ssa> {
        if types == Types::FLOAT {
            return self.guard_float(item);
        } else if types == Types::FIXNUM {
            let word = self.guard_type(item, types)?;
            let n = self.untag_fixnum(word);
            return Ok(convert(self, n));
        }
        if types == Types::SINGLE {
            return self.guard_type(item, types).map(|word| self.widened(word));
        }
        let (word, failure, done) = (self.word(item), self.failure(), self.out.block());
        let float = self.out.parameter(done, F64);
        for kind in [Types::FIXNUM, Types::SINGLE].into_iter().filter(|kind| types.meets(*kind)) {
            let other = self.out.block();
            self.check_type(word, kind, other);
            let converted = if kind == Types::SINGLE {
                self.widened(word)
            } else {
                let n = self.untag_fixnum(word);
                convert(self, n)
            };
            self.out.jump(done, &[converted]);
            self.out.switch_to(other);
        }
        if types.meets(Types::FLOAT) {
            let unboxed = self.unbox(word, Some(failure));
            self.out.jump(done, &[unboxed]);
        } else {
            self.out.jump(failure, &[]);
        }
        self.out.switch_to(done);
        Ok(float)
    }

    /// The double that equals a single-precision float.
    fn widened(&mut self, word: Ssa) -> Ssa {
        let high = self.out.ins().ushr_imm_u(word, i64::from(SINGLE_SHIFT));
        let bits = self.out.ins().ireduce(I32, high);
        let single = self.out.ins().bitcast(F32, MemFlagsData::new(), bits);
        self.out.ins().fpromote(F64, single)
    }

    /// The single-precision float that is nearest to a double.
    pub(super) fn narrowed(&mut self, double: &Item) -> Item {
        let double = self.known_float(double);
        let single = self.out.ins().fdemote(F32, double);
        let bits = self.out.ins().bitcast(I32, MemFlagsData::new(), single);
        let wide = self.out.ins().uextend(I64, bits);
        let high = self.out.shift(wide, SINGLE_SHIFT.into());
        Item::word(self.out.add(high, SINGLE_TAG), Types::SINGLE)
    }

    pub(super) fn convert(&mut self, n: Ssa) -> Ssa {
        self.out.ins().fcvt_from_sint(F64, n)
    }

    fn on_floats(&mut self, op: Op, a: &Item, b: &Item, types: [Types; 2]) -> Flow<Item> {
        // An integer that meets a single-precision float is rounded to one first.
        let convert = |this: &mut Self, n| {
            let double = this.convert(n);
            if types.contains(&Types::FLOAT) {
                return double;
            }
            let single = this.out.ins().fdemote(F32, double);
            this.out.ins().fpromote(F64, single)
        };
        let x = self.float_of(a, types[0], |this, n| {
            if op != Op::Sub {
                return convert(this, n);
            }
            // Subtracting from an exact zero negates, which subtracting from -0.0 does too.
            let negated = this.out.ins().ineg(n);
            let converted = convert(this, negated);
            this.out.ins().fneg(converted)
        })?;
        let y = self.float_of(b, types[1], |this, n| {
            if op == Op::Div {
                this.guard(n, true);
            }
            convert(this, n)
        })?;
        Ok(Item::float(self.float_operation(op, x, y)))
    }

    fn float_operation(&mut self, op: Op, x: Ssa, y: Ssa) -> Ssa {
        match op {
            Op::Add => self.out.ins().fadd(x, y),
            Op::Sub => self.out.ins().fsub(x, y),
            Op::Mul => self.out.ins().fmul(x, y),
            _ => self.out.ins().fdiv(x, y),
        }
    }

    /// Goes to `otherwise` unless both words are fixnums.
    pub(super) fn check_fixnums(&mut self, [a, b]: [Ssa; 2], otherwise: Block) {
        let both = self.out.ins().bor(a, b);
        self.check_type(both, Types::FIXNUM, otherwise);
    }

    /// Has a fast path for each kind of number that has been seen, and calls the primitive for the
    /// rest.
    fn on_anything(&mut self, op: Op, a: &Item, b: &Item, seen: [Types; 2]) -> Item {
        let (words, done) = ([self.word(a), self.word(b)], self.out.block());
        let result = self.out.parameter(done, I64);
        if seen.iter().all(|types| types.meets(Types::FIXNUM)) {
            let other = self.out.block();
            self.check_fixnums(words, other);
            let word = self.fixnum_operation(op, words, b.constant(), |_| other);
            self.out.jump(done, &[word]);
            self.out.switch_to(other);
        }
        if seen.iter().all(|types| types.meets(Types::FLOAT))
            && matches!(op, Op::Add | Op::Sub | Op::Mul | Op::Div)
        {
            let other = self.out.block();
            let [x, y] = words.map(|word| self.unbox(word, Some(other)));
            let float = self.float_operation(op, x, y);
            let word = self.box_float(float);
            self.out.jump(done, &[word]);
            self.out.switch_to(other);
        }
        let general = self.fall_back(op, &words.map(|word| Item::word(word, Types::ANY)));
        let word = self.word(&general);
        self.out.jump(done, &[word]);
        self.out.switch_to(done);
        Item::word(result, Types::NUMBER)
    }
}
