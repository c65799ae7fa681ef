//! The primitives that native code does for itself when it knows that it is calling them.

use tercet_bytecode::Op;
use tercet_vm::Value;
use tercet_vm::layout::FIXNUM_SHIFT;

use super::arithmetic::Plan;
use super::conditions::Split;
use super::state::{Item, State};
use super::{Flow, Translator};
use crate::emit::{FloatCC, I64, InstBuilder, IntCC};
use crate::types::Types;

/// Each path that a primitive returns on, and its value there.
type Outcomes = Vec<(State, Item)>;

/// The primitives that are also instructions, for when they are passed as values.
const INSTRUCTIONS: &[(&str, usize, Op)] = &[
    ("car", 1, Op::Car),
    ("cdr", 1, Op::Cdr),
    ("cadr", 1, Op::Cadr),
    ("cons", 2, Op::Cons),
    ("+", 2, Op::Add),
    ("-", 2, Op::Sub),
    ("*", 2, Op::Mul),
    ("truncate-quotient", 2, Op::Quo),
    ("truncate-remainder", 2, Op::Rem),
    ("floor-remainder", 2, Op::Mod),
    ("null?", 1, Op::BrIfNull),
    ("pair?", 1, Op::BrIfPair),
    ("eq?", 2, Op::BrIfEq),
    ("eqv?", 2, Op::BrIfEqv),
    ("equal?", 2, Op::BrIfAlike),
    ("=", 2, Op::BrIfEquals),
    ("<", 2, Op::BrIfLess),
    ("<=", 2, Op::BrIfLessOrEqual),
    (">", 2, Op::BrIfGreaterImmediate),
    (">=", 2, Op::BrIfGreaterOrEqualImmediate),
    ("%fl-add", 2, Op::FlAdd),
    ("%fl-sub", 2, Op::FlSub),
    ("%fl-mul", 2, Op::FlMul),
    ("%br-if-fl<", 2, Op::BrIfFlLess),
    ("%br-if-fl<=", 2, Op::BrIfFlLessOrEqual),
    ("%br-if-same", 2, Op::BrIfSame),
];

fn booleans(split: Split) -> Outcomes {
    let paths = [(split.yes, Value::TRUE), (split.no, Value::FALSE)].into_iter();
    paths.filter_map(|(path, value)| Some((path?, Item::Constant(value)))).collect()
}

impl Translator<'_> {
    fn only(&mut self, value: Flow<Item>) -> Flow<Outcomes> {
        value.map(|value| vec![(self.suspend(), value)])
    }

    pub(super) fn intrinsic(&mut self, name: &str, arguments: &[Item]) -> Option<Flow<Outcomes>> {
        // The profile of `call-with-values` does not describe the consumer's arguments.
        let is_profiled =
            matches!(self.frame().body.lines[self.frame().line].op(), Op::Call | Op::TailCall);
        if !self.request.speculates || !is_profiled {
            return None;
        }
        if let Some(&(.., op)) =
            INSTRUCTIONS.iter().find(|entry| (entry.0, entry.1) == (name, arguments.len()))
        {
            return Some(match self.operation(op, arguments) {
                Some(value) => self.only(value),
                None => self.test(op, arguments).map(booleans),
            });
        }
        match arguments {
            [a, b] if name == "%fl>" => {
                Some(self.compare_doubles(Op::BrIfFlLess, [a, b], true).map(booleans))
            }
            [a] if matches!(name, "%single" | "%double") => {
                let types = self.expected(a, 0);
                let is_real = types != Types::NONE && types.is_within(Types::REAL | Types::SINGLE);
                is_real.then(|| {
                    let double = Item::float(self.float_of(a, types, Translator::convert)?);
                    let value = if name == "%single" { self.narrowed(&double) } else { double };
                    self.only(Ok(value))
                })
            }
            [a] => match self.expected(a, 0) {
                Types::FIXNUM => self.of_fixnum(name, a),
                Types::FLOAT => self.of_float(name, a).map(|value| self.only(value)),
                _ => None,
            },
            [a, b]
                if matches!(name, "min" | "max")
                    && self.site().has_run
                    && matches!(self.plan(a, b), Plan::Fixnums) =>
            {
                let words = self
                    .guard_type(a, Types::FIXNUM)
                    .and_then(|a| Ok((a, self.guard_type(b, Types::FIXNUM)?)));
                let word = words.map(|(a, b)| {
                    if name == "min" {
                        self.out.ins().smin(a, b)
                    } else {
                        self.out.ins().smax(a, b)
                    }
                });
                Some(self.only(word.map(|word| Item::word(word, Types::FIXNUM))))
            }
            _ => None,
        }
    }

    fn of_fixnum(&mut self, name: &str, a: &Item) -> Option<Flow<Outcomes>> {
        let value = match name {
            "even?" | "odd?" => {
                return Some(self.guard_type(a, Types::FIXNUM).map(|word| {
                    let bit = self.out.and(word, 1 << FIXNUM_SHIFT);
                    let is_odd = self.split_on(bit);
                    booleans(if name == "odd?" { is_odd } else { is_odd.negated() })
                }));
            }
            "integer?" | "exact?" | "real?" | "rational?" => {
                self.guard_type(a, Types::FIXNUM).map(|_| Item::Constant(Value::TRUE))
            }
            "inexact->exact" | "floor" | "ceiling" | "round" | "truncate" => {
                self.guard_type(a, Types::FIXNUM).map(|word| Item::word(word, Types::FIXNUM))
            }
            "exact->inexact" => {
                self.float_of(a, Types::FIXNUM, Translator::convert).map(Item::float)
            }
            "-" | "abs" => self.guard_type(a, Types::FIXNUM).map(|word| {
                let overflows = self.out.equals(word, i64::MIN);
                self.guard(overflows, false);
                Item::word(
                    if name == "-" { self.out.ins().ineg(word) } else { self.out.ins().iabs(word) },
                    Types::FIXNUM,
                )
            }),
            "square" if !self.site().overflows => {
                self.arithmetic(Op::Mul, &[a.clone(), a.clone()])?
            }
            _ => return None,
        };
        Some(self.only(value))
    }

    fn of_float(&mut self, name: &str, a: &Item) -> Option<Flow<Item>> {
        let operation: fn(&mut Self, crate::emit::Ssa) -> crate::emit::Ssa = match name {
            "exact->inexact" => |_, x| x,
            "-" => |this, x| this.out.ins().fneg(x),
            "%fl-sqrt" => |this, x| this.out.ins().sqrt(x),
            "abs" | "%fl-abs" => |this, x| this.out.ins().fabs(x),
            "square" => |this, x| this.out.ins().fmul(x, x),
            "floor" | "%fl-floor" => |this, x| this.out.ins().floor(x),
            "ceiling" | "%fl-ceiling" => |this, x| this.out.ins().ceil(x),
            "truncate" | "%fl-truncate" => |this, x| this.out.ins().trunc(x),
            "round" => |this, x| this.out.ins().nearest(x),
            "sqrt" => |this, x| {
                let zero = this.out.ins().f64const(0.0);
                let is_negative = this.out.ins().fcmp(FloatCC::LessThan, x, zero);
                this.guard(is_negative, false);
                this.out.ins().sqrt(x)
            },
            "inexact->exact" => return Some(self.guard_float(a).map(|x| self.exact_integer(x))),
            "%flonum?" | "real?" | "inexact?" => {
                return Some(self.guard_float(a).map(|_| Item::Constant(Value::TRUE)));
            }
            _ => return None,
        };
        Some(self.guard_float(a).map(|x| Item::float(operation(self, x))))
    }

    fn exact_integer(&mut self, x: crate::emit::Ssa) -> Item {
        let n = self.out.ins().fcvt_to_sint_sat(I64, x);
        let again = self.convert(n);
        let is_whole = self.out.ins().fcmp(FloatCC::Equal, again, x);
        self.guard(is_whole, true);
        let moved = self.out.add(n, -Value::FIXNUM_MIN);
        let fits = self.out.compare(IntCC::UnsignedLessThan, moved, -2 * Value::FIXNUM_MIN);
        self.guard(fits, true);
        self.tag_fixnum(n)
    }
}
