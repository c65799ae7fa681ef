//! The tests that branches make. Each splits the current path in two.

use tercet_bytecode::{Op, Type};
use tercet_vm::layout::{FLOAT_TAG, Header, NUMBER_MASK, OBJECT_TAG, SINGLE_TAG, TAG_MASK};
use tercet_vm::{Kind, Struct, Value};

use super::arithmetic::Plan;
use super::objects::offset;
use super::state::{Dynamic, Fact, Item, State};
use super::{Ended, Flow, Translator};
use crate::body::Line;
use crate::emit::{Area, Block, FloatCC, InstBuilder, IntCC, Ssa};
use crate::helpers;
use crate::types::Types;

/// The paths on which a test holds and fails, for each that is possible.
pub struct Split {
    pub yes: Option<State>,
    pub no: Option<State>,
}

impl Split {
    pub fn negated(self) -> Split {
        Split { yes: self.no, no: self.yes }
    }
}

/// Notes that the fixnum `high` exceeds `low` by at least `gap`.
fn note_order(path: &mut State, low: &Item, high: &Item, gap: i64) {
    path.bound(low, Value::FIXNUM_MIN, high.range().1 - gap);
    path.bound(high, low.range().0 + gap, Value::FIXNUM_MAX);
}

impl Translator<'_> {
    pub(super) fn conditional(&mut self, line: &Line) -> Flow {
        let is_negated = line.op().describe().name.starts_with("br-unless");
        let op = line.op().negated().filter(|_| is_negated).unwrap_or(line.op());
        let arguments = self.arguments(line);
        let split = match op {
            Op::BrIfType => self.type_test(&arguments[0], Type::ALL[line.operand(1)]),
            _ => self.test(op, &arguments)?,
        };
        let Split { yes: taken, no: passed } = if is_negated { split.negated() } else { split };
        let (next, target) =
            (self.frame().line + 1, line.operand(line.instruction.operands.len() - 1));
        let has_run =
            [target, next].map(|line| self.records[self.frame().record].sites[line].has_run);
        let can_go_both_ways = taken.is_some() && passed.is_some();
        for ((path, line), has_run_there) in
            [taken, passed].into_iter().zip([target, next]).zip(has_run)
        {
            let Some(path) = path else { continue };
            if can_go_both_ways && !has_run_there && has_run.contains(&true) {
                self.out.cursor.func.layout.set_cold(path.block);
            }
            self.resume(path);
            let Err(Ended) = self.go_to::<std::convert::Infallible>(line);
        }
        Err(Ended)
    }

    pub(super) fn known(&mut self, holds: bool) -> Split {
        let split = Split { yes: Some(self.suspend()), no: None };
        if holds { split } else { split.negated() }
    }

    /// Splits on checks that carry on if the test holds, or go to one of the two blocks: no and
    /// yes.
    fn split_with(&mut self, checks: impl FnOnce(&mut Self, Block, Block)) -> Split {
        let (no, yes, before) = (self.out.block(), self.out.block(), self.state.checkpoint);
        checks(self, no, yes);
        self.out.jump(yes, &[]);
        // An exit that was made among the checks is still good, but one that a call outdated is
        // not.
        self.state.checkpoint = before.filter(|_| self.state.checkpoint.is_some());
        Split { no: Some(self.fork(no)), yes: Some(State { block: yes, ..self.suspend() }) }
    }

    pub(super) fn split_on(&mut self, condition: Ssa) -> Split {
        let (yes, no) = (self.out.block(), self.out.block());
        self.out.ins().brif(condition, yes, &[], no, &[]);
        Split { no: Some(self.fork(no)), yes: Some(State { block: yes, ..self.suspend() }) }
    }

    /// Splits on whether a value is of `types`, and notes the answer on each path.
    fn narrowing(
        &mut self,
        item: &Item,
        types: Types,
        checks: impl FnOnce(&mut Self, Ssa, Block, Block),
    ) -> Split {
        if item.types().is_within(types) || !item.types().meets(types) {
            return self.known(item.types().meets(types));
        }
        let word = self.word(item);
        let mut split = self.split_with(|this, no, yes| checks(this, word, no, yes));
        split.yes.iter_mut().for_each(|path| path.narrow(item, types));
        split.no.iter_mut().for_each(|path| path.narrow(item, !types));
        split
    }

    pub(super) fn is_of(&mut self, item: &Item, types: Types) -> Split {
        self.narrowing(item, types, |this, word, no, _| this.check_type(word, types, no))
    }

    pub(super) fn test(&mut self, op: Op, arguments: &[Item]) -> Flow<Split> {
        use Op::*;
        Ok(match (op, arguments) {
            (BrIfTrue, [a]) => self.is_of(a, Types::FALSY).negated(),
            (BrIfNull, [a]) => self.is_of(a, Types::EMPTY),
            (BrIfPair, [a]) => self.is_of(a, Types::PAIR),
            (BrIfBound, [a]) => self.identical(a, &Item::Constant(Value::UNBOUND)).negated(),
            (BrIfInstance, [a, vtable]) => self.instance_test(a, vtable),
            (BrIfEq | BrIfEqStatic, [a, b]) => self.identical(a, b),
            (BrIfEqv | BrIfAlike, [a, b]) => self.equivalent(op, a, b),
            (BrIfFlLess | BrIfFlLessOrEqual | BrIfSame, [a, b]) => {
                self.compare_doubles(op, [a, b], false)?
            }
            (BrIfCharEquals | BrIfCharLess, [a, b]) => {
                let (a, b) = (self.guard_type(a, Types::CHAR)?, self.guard_type(b, Types::CHAR)?);
                let holds = self.out.ins().icmp(
                    if op == BrIfCharLess { IntCC::SignedLessThan } else { IntCC::Equal },
                    a,
                    b,
                );
                self.split_on(holds)
            }
            (BrIfEquals | BrIfEqualsImmediate, [a, b]) => self.compare(BrIfEquals, a, b, false)?,
            (BrIfLess | BrIfLessImmediate, [a, b]) => self.compare(BrIfLess, a, b, false)?,
            (BrIfLessOrEqual | BrIfLessOrEqualImmediate, [a, b]) => {
                self.compare(BrIfLessOrEqual, a, b, false)?
            }
            (BrIfGreaterImmediate, [a, b]) => self.compare(BrIfLess, a, b, true)?,
            (BrIfGreaterOrEqualImmediate, [a, b]) => self.compare(BrIfLessOrEqual, a, b, true)?,
            _ => return self.exit_now(crate::exits::Reason::Interpret),
        })
    }

    pub(super) fn identical(&mut self, a: &Item, b: &Item) -> Split {
        if a.constant().is_some() && b.constant().is_some() || !a.types().meets(b.types()) {
            return self.known(a.is(b));
        }
        let words = [self.word(a), self.word(b)];
        let holds = self.out.ins().icmp(IntCC::Equal, words[0], words[1]);
        let mut split = self.split_on(holds);
        split.yes.iter_mut().for_each(|path| path.narrow(a, b.types()));
        split
    }

    fn equivalent(&mut self, op: Op, a: &Item, b: &Item) -> Split {
        let by_identity = if op == Op::BrIfEqv {
            !(Types::FLOAT | Types::BIG)
        } else {
            Types::NEVER_YOUNG | Types::CLOSURE
        };
        if a.types().is_within(by_identity) || b.types().is_within(by_identity) {
            return self.identical(a, b);
        }
        let words = [self.word(a), self.word(b)];
        self.split_with(|this, no, yes| {
            let are_same = this.out.ins().icmp(IntCC::Equal, words[0], words[1]);
            this.out.branch(are_same, true, yes);
            let is_fixnum = this.has_tag(words[0], 0, NUMBER_MASK);
            this.out.branch(is_fixnum, true, no);
            let other = this.out.block();
            if op == Op::BrIfEqv {
                this.check_number(words[0], no, other);
                this.out.jump(other, &[]);
            } else {
                this.check_type(words[0], Types::SYMBOL, other);
                this.out.jump(no, &[]);
            }
            this.out.switch_to(other);
            let answer = match op {
                Op::BrIfEqv => this.out.call_helper(helpers::is_eqv as _, &words),
                _ => {
                    let answer =
                        this.fall_back(op, &words.map(|word| Item::word(word, Types::ANY)));
                    this.word(&answer)
                }
            };
            this.unless_true(answer, no);
        })
    }

    fn unless_true(&mut self, boolean: Ssa, no: Block) {
        let is_false = self.out.equals(boolean, Value::FALSE);
        self.out.branch(is_false, true, no);
    }

    /// Compares two numbers with `=`, `<` or `<=`; the other way round if `is_swapped`.
    pub(super) fn compare(&mut self, op: Op, a: &Item, b: &Item, is_swapped: bool) -> Flow<Split> {
        let (on_fixnums, on_floats) = match op {
            Op::BrIfEquals => (IntCC::Equal, FloatCC::Equal),
            Op::BrIfLess => (IntCC::SignedLessThan, FloatCC::LessThan),
            _ => (IntCC::SignedLessThanOrEqual, FloatCC::LessThanOrEqual),
        };
        let ordered = |a: Ssa, b: Ssa| if is_swapped { [b, a] } else { [a, b] };
        // A comparison is exact, so a fixnum may be converted only if a double can hold it.
        let exactly = |this: &mut Self, n: Ssa| {
            let moved = this.out.add(n, 1i64 << f64::MANTISSA_DIGITS);
            let fits =
                this.out.compare(IntCC::UnsignedLessThan, moved, 2i64 << f64::MANTISSA_DIGITS);
            this.guard(fits, true);
            this.convert(n)
        };
        let holds = match self.plan(a, b) {
            Plan::Fixnums => {
                let [x, y] =
                    ordered(self.guard_type(a, Types::FIXNUM)?, self.guard_type(b, Types::FIXNUM)?);
                let holds = self.out.ins().icmp(on_fixnums, x, y);
                let (a, b) = (self.latest(a), self.latest(b));
                let (low, high) = if is_swapped { (&b, &a) } else { (&a, &b) };
                let mut split = self.split_on(holds);
                if op != Op::BrIfEquals {
                    let gap = i64::from(op == Op::BrIfLess);
                    split.yes.iter_mut().for_each(|path| note_order(path, low, high, gap));
                    split.no.iter_mut().for_each(|path| note_order(path, high, low, 1 - gap));
                }
                return Ok(split);
            }
            Plan::Floats(types) | Plan::Singles(types)
                if self.request.speculates || types == [Types::FLOAT; 2] =>
            {
                let [x, y] = ordered(
                    self.float_of(a, types[0], exactly)?,
                    self.float_of(b, types[1], exactly)?,
                );
                self.out.ins().fcmp(on_floats, x, y)
            }
            _ => {
                let words = ordered(self.word(a), self.word(b));
                return Ok(self.split_with(|this, no, yes| {
                    let other = this.out.block();
                    this.check_fixnums(words, other);
                    let holds = this.out.ins().icmp(on_fixnums, words[0], words[1]);
                    this.out.ins().brif(holds, yes, &[], no, &[]);
                    this.out.switch_to(other);
                    let answer =
                        this.fall_back(op, &words.map(|word| Item::word(word, Types::ANY)));
                    let answer = this.word(&answer);
                    this.unless_true(answer, no);
                }));
            }
        };
        Ok(self.split_on(holds))
    }

    pub(super) fn type_test(&mut self, item: &Item, kind: Type) -> Split {
        if let Some(value) =
            item.constant().filter(|_| !matches!(kind, Type::List | Type::ResumableFiber))
        {
            return self.known(tercet_vm::native::has_type(value, kind));
        }
        let types = match kind {
            Type::Symbol => Types::SYMBOL,
            Type::String => Types::STRING,
            Type::Vector => Types::VECTOR,
            Type::Bytevector if item.types() == Types::BYTEVECTOR => return self.known(true),
            Type::Bytevector => {
                let word = self.word(item);
                return self.split_with(|this, no, yes| {
                    let is_object = this.has_tag(
                        word,
                        tercet_vm::layout::OBJECT_TAG,
                        tercet_vm::layout::TAG_MASK,
                    );
                    this.out.branch(is_object, false, no);
                    let is_own = this.has_kind(word, tercet_vm::Kind::Bytevector);
                    this.out.branch(is_own, true, yes);
                    this.check_kind(word, tercet_vm::Kind::ForeignBytes, no);
                });
            }
            Type::Struct => Types::STRUCT,
            Type::Keyword => Types::KEYWORD,
            Type::Fiber => Types::FIBER,
            Type::Collection => {
                return self.narrowing(item, Types::COLLECTION, |this, word, no, _| {
                    use Kind::*;
                    this.check_kinds(word, &[Array, Tuple, ByteString, Buffer, Dictionary], no);
                });
            }
            Type::Char => Types::CHAR,
            Type::Procedure => Types::CLOSURE,
            Type::Boolean => {
                return self.narrowing(item, Types::BOOLEAN, |this, word, no, yes| {
                    let is_true = this.out.equals(word, Value::TRUE);
                    this.out.branch(is_true, true, yes);
                    this.check_type(word, Types::FALSY, no);
                });
            }
            Type::Number => return self.narrowing(item, Types::NUMBER, Translator::check_number),
            Type::ExactInteger if item.types() == Types::FIXNUM => return self.known(true),
            Type::ExactInteger => {
                let word = self.word(item);
                return self.split_with(|this, no, yes| {
                    let is_fixnum = this.has_tag(word, 0, NUMBER_MASK);
                    this.out.branch(is_fixnum, true, yes);
                    this.check_kind(word, Kind::Bignum, no);
                });
            }
            Type::Fixnum => Types::FIXNUM,
            Type::Double => return self.narrowing(item, Types::FLOAT, Translator::check_double),
            Type::Single => Types::SINGLE,
            _ => {
                let word = self.word(item);
                return self.split_with(|this, no, _| {
                    let kind = this.out.word(kind as usize);
                    let answer = this.out.call_helper(helpers::has_type as _, &[word, kind]);
                    this.unless_true(answer, no);
                });
            }
        };
        self.is_of(item, types)
    }

    fn check_number(&mut self, word: Ssa, no: Block, yes: Block) {
        let is_immediate = self.has_tag(word, 0, 1);
        self.out.branch(is_immediate, true, yes);
        let is_single = self.has_tag(word, SINGLE_TAG, 0xFF);
        self.out.branch(is_single, true, yes);
        self.check_kinds(word, &[Kind::Flonum, Kind::Bignum, Kind::Ratio, Kind::Complex], no);
    }

    fn check_double(&mut self, word: Ssa, no: Block, yes: Block) {
        let is_immediate = self.has_tag(word, FLOAT_TAG, NUMBER_MASK);
        self.out.branch(is_immediate, true, yes);
        self.check_kind(word, Kind::Flonum, no);
    }

    fn check_kinds(&mut self, word: Ssa, kinds: &[Kind], no: Block) {
        let is_object = self.has_tag(word, OBJECT_TAG, TAG_MASK);
        self.out.branch(is_object, false, no);
        let kinds = self.out.word(kinds.iter().map(|&kind| 1u64 << kind as u8).sum::<u64>());
        let header = self.out.load(Area::Fixed, word, offset(OBJECT_TAG, 0));
        // A shift uses only the low bits of its count, which are the kind.
        let kind = self.out.shift(header, -8);
        let shifted = self.out.ins().ushr(kinds, kind);
        let is_listed = self.out.and(shifted, 1);
        self.out.branch(is_listed, false, no);
    }

    fn instance_test(&mut self, item: &Item, vtable: &Item) -> Split {
        match (item, vtable.constant()) {
            _ if !item.types().meets(Types::STRUCT) => return self.known(false),
            (Item::Dynamic(Dynamic { fact: Fact::Instance(own, _), .. }), Some(wanted)) => {
                return self.known(*own == wanted);
            }
            (Item::Constant(value), Some(wanted)) => {
                return self.known(value.to().map(Struct::vtable) == Some(wanted));
            }
            _ => {}
        }
        let (object, wanted) = (self.word(item), self.word(vtable));
        let fields = self.site().fields.filter(|_| self.request.speculates);
        let failure = fields.map(|_| self.failure());
        let mut split = self.split_with(|this, no, _| {
            let is_object = this.has_tag(object, OBJECT_TAG, TAG_MASK);
            this.out.branch(is_object, false, no);
            // Every object has a second word, so the test that fails most often can come first.
            let own = this.out.load(Area::Fields, object, offset(OBJECT_TAG, 1));
            let is_same = this.out.ins().icmp(IntCC::Equal, own, wanted);
            this.out.branch(is_same, false, no);
            let is_struct = match fields {
                Some(count) => {
                    let header = this.out.load(Area::Fixed, object, offset(OBJECT_TAG, 0));
                    this.out.equals(header, Header::new(Kind::Struct, count + 1).0)
                }
                None => this.has_kind(object, Kind::Struct),
            };
            this.out.branch(is_struct, false, failure.unwrap_or(no));
        });
        let fact = vtable
            .constant()
            .map_or(Fact::None, |vtable| Fact::Instance(vtable, fields.unwrap_or(0)));
        split.yes.iter_mut().for_each(|path| {
            path.update(item, |it| (it.types, it.fact) = (Types::STRUCT, fact.clone()))
        });
        split
    }
}
