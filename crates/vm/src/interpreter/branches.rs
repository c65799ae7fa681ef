//! Jumps, and the tests that are fused with them.

use std::cmp::Ordering;

use tercet_bytecode::{Op, Type};
use tercet_heap::{Closure, Kind, Object, Pair, Struct, Value};

use super::operands::{Cell, Label, instructions};
use super::{Cpu, Stop};
use crate::{Fiber, Result};

instructions!(
    fn br(&mut self, to: Label) -> Step {
        self.jump_if(true, to)
    }

    fn loop_back(&mut self, to: Label) -> Step {
        self.ip = to;
        self.ticks -= 1;
        self.safepoint()
    }

    fn jump_if(&mut self, condition: bool, to: Label) -> Step {
        if condition {
            // A conditional move here would make the next dispatch wait for the test.
            std::hint::black_box(());
            self.ip = to;
        }
        Ok(())
    }
);

/// Defines the two branches on each test.
macro_rules! tests {
    ($($if:ident / $unless:ident ($cpu:ident $(, $operand:ident: $type:ty)*) $test:expr;)*) => {
        instructions!($(
            fn $if(&mut self $(, $operand: $type)*, to: Label) -> Step {
                let $cpu = self;
                let holds = $test;
                $cpu.jump_if(holds, to)
            }

            fn $unless(&mut self $(, $operand: $type)*, to: Label) -> Step {
                let $cpu = self;
                let holds = $test;
                $cpu.jump_if(!holds, to)
            }
        )*);
    };
}

tests! {
    br_if_true / br_unless_true (cpu, a: Value) a.is_true();
    br_if_null / br_unless_null (cpu, a: Value) a.is_null();
    br_if_pair / br_unless_pair (cpu, a: Value) a.is::<Pair>();
    br_if_bound / br_unless_bound (cpu, a: Value) a != Value::UNBOUND;
    br_if_type / br_unless_type (cpu, a: Value, kind: Type) has_type(a, kind);
    br_if_instance / br_unless_instance (cpu, a: Value, vtable: Value)
        a.to::<Struct>().is_some_and(|a| a.vtable() == vtable);
    br_if_eq / br_unless_eq (cpu, a: Value, b: Value) a == b;
    br_if_eq_static / br_unless_eq_static (cpu, a: Value, cell: Cell) a == cell.get();
    br_if_eqv / br_unless_eqv (cpu, a: Value, b: Value)
        a == b || a.is::<Object>() == b.is::<Object>() && !a.is_fixnum() && a.eqv(b);
    br_if_alike / br_unless_alike (cpu, a: Value, b: Value)
        a == b || !a.is_fixnum() && cpu.fall_back(Op::BrIfAlike, [a, b])?.is_true();
    br_if_equals / br_unless_equals (cpu, a: Value, b: Value)
        cpu.compare(Op::BrIfEquals, a, b, Ordering::is_eq)?;
    br_if_less / br_unless_less (cpu, a: Value, b: Value)
        cpu.compare(Op::BrIfLess, a, b, Ordering::is_lt)?;
    br_if_less_or_equal / br_unless_less_or_equal (cpu, a: Value, b: Value)
        cpu.compare(Op::BrIfLessOrEqual, a, b, Ordering::is_le)?;
    br_if_equals_immediate / br_unless_equals_immediate (cpu, a: Value, n: Value)
        cpu.compare(Op::BrIfEquals, a, n, Ordering::is_eq)?;
    br_if_less_immediate / br_unless_less_immediate (cpu, a: Value, n: Value)
        cpu.compare(Op::BrIfLess, a, n, Ordering::is_lt)?;
    br_if_less_or_equal_immediate / br_unless_less_or_equal_immediate (cpu, a: Value, n: Value)
        cpu.compare(Op::BrIfLessOrEqual, a, n, Ordering::is_le)?;
    br_if_greater_immediate / br_unless_greater_immediate (cpu, a: Value, n: Value)
        cpu.compare(Op::BrIfLess, n, a, Ordering::is_lt)?;
    br_if_greater_or_equal_immediate / br_unless_greater_or_equal_immediate (cpu, a: Value, n: Value)
        cpu.compare(Op::BrIfLessOrEqual, n, a, Ordering::is_le)?;
    br_if_fl_less / br_unless_fl_less (cpu, a: Value, b: Value)
        cpu.compare_doubles(Op::BrIfFlLess, a, b, Ordering::is_lt)?;
    br_if_fl_less_or_equal / br_unless_fl_less_or_equal (cpu, a: Value, b: Value)
        cpu.compare_doubles(Op::BrIfFlLessOrEqual, a, b, Ordering::is_le)?;
    br_if_same / br_unless_same (cpu, a: Value, b: Value) a.same(b);
    br_if_char_equals / br_unless_char_equals (cpu, a: Value, b: Value)
        cpu.compare_chars(Op::BrIfCharEquals, a, b, Ordering::is_eq)?;
    br_if_char_less / br_unless_char_less (cpu, a: Value, b: Value)
        cpu.compare_chars(Op::BrIfCharLess, a, b, Ordering::is_lt)?;
}

impl Cpu<'_> {
    #[inline(always)]
    fn compare(
        &mut self,
        op: Op,
        a: Value,
        b: Value,
        accept: fn(Ordering) -> bool,
    ) -> Result<bool, Stop> {
        if super::arithmetic::both_fixnums(a, b) {
            return Ok(accept((a.bits() as i64).cmp(&(b.bits() as i64))));
        }
        std::hint::cold_path();
        match (a.as_immediate_float(), b.as_immediate_float()) {
            (Some(x), Some(y)) => Ok(x.partial_cmp(&y).is_some_and(accept)),
            _ => Ok(self.fall_back(op, [a, b])?.is_true()),
        }
    }

    #[inline(always)]
    fn compare_chars(
        &mut self,
        op: Op,
        a: Value,
        b: Value,
        accept: fn(Ordering) -> bool,
    ) -> Result<bool, Stop> {
        match (a.as_char(), b.as_char()) {
            (Some(x), Some(y)) => Ok(accept(x.cmp(&y))),
            _ => Ok(self.fall_back(op, [a, b])?.is_true()),
        }
    }
}

/// The kind of object that a type consists of, if it is just one.
#[inline(always)]
fn kind_of_type(kind: Type) -> Option<Kind> {
    const KINDS: &[Kind] = &[
        Kind::Symbol,
        Kind::Keyword,
        Kind::String,
        Kind::Vector,
        Kind::Bytevector,
        Kind::Struct,
        Kind::Variable,
    ];
    KINDS.get(kind as usize).copied()
}

#[inline(always)]
pub fn has_type(value: Value, kind: Type) -> bool {
    if let Some(kind) = kind_of_type(kind) {
        return value.kind().is_some_and(|own| {
            own == kind || (own, kind) == (Kind::ForeignBytes, Kind::Bytevector)
        });
    }
    match kind {
        Type::Char => value.is::<char>(),
        Type::Boolean => value.is_boolean(),
        Type::Procedure => value.is::<Closure>(),
        Type::ExactInteger => value.is_fixnum() || value.kind() == Some(Kind::Bignum),
        Type::Number => match value.kind() {
            Some(kind) => matches!(kind, Kind::Flonum | Kind::Bignum | Kind::Ratio | Kind::Complex),
            None => {
                value.is_fixnum()
                    || value.as_immediate_float().is_some()
                    || value.as_single().is_some()
            }
        },
        Type::Fixnum => value.is_fixnum(),
        Type::Double => value.as_float().is_some(),
        Type::Single => value.as_single().is_some(),
        Type::Collection => value.is_collection(),
        Type::Fiber => value.kind() == Some(Kind::Fiber),
        Type::ResumableFiber => value.to().is_some_and(|it: Fiber| it.status().can_resume()),
        _ => value.list_length().is_some(),
    }
}
