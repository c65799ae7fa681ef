//! The equivalence predicates, and the predicates on booleans and other simple values.

mod structural;

pub use structural::{equal, equal_at_cost};
use tercet_vm::{Closure, Error, Result, Value, View, Vm, primitives};

use crate::arguments::chained;
use crate::structs::are_classmates;

#[inline(always)]
pub fn eq(a: Value, b: Value) -> bool {
    a == b
}

#[inline(always)]
pub fn eqv(a: Value, b: Value) -> bool {
    a == b || a.is_pointer() && a.eqv(b) || is_nan(a) && is_nan(b)
}

#[inline(always)]
fn is_nan(value: Value) -> bool {
    value.as_immediate_float().is_some_and(f64::is_nan)
}

/// Whether `eqv` says no more about this value than `eq` does.
#[inline(always)]
pub(crate) fn has_identity(value: Value) -> bool {
    value.is_fixnum() || !crate::numbers::is_number(value)
}

#[inline]
pub(crate) fn all_equal(vm: &mut Vm, values: &[Value]) -> Result<bool> {
    values.array_windows().try_fold(true, |so_far, &[a, b]| Ok(so_far && equal_at_cost(vm, a, b)?))
}

#[derive(Clone, Copy)]
struct Boolean(bool);

impl View for Boolean {
    const NAME: &'static str = "boolean";

    fn of(value: Value) -> Option<Boolean> {
        value.is_boolean().then(|| Boolean(value.is_true()))
    }
}

primitives!(
    /// Returns whether the arguments are all the same object.
    #[name("eq?")]
    fn are_eq(_: &mut Vm, values: &[Value]) -> Result<bool> {
        chained(values, eq)
    }

    /// Returns whether the arguments are all the same object, or the same number.
    #[name("eqv?")]
    fn are_eqv(_: &mut Vm, values: &[Value]) -> Result<bool> {
        chained(values, eqv)
    }

    /// Returns whether the arguments all have the same structure and contents.
    #[name("equal?")]
    fn are_equal(vm: &mut Vm, values: &[Value]) -> Result<bool> {
        let are_equal = all_equal(vm, values)?;
        // Refusing them passes them on to the methods that a program has added.
        if let (false, &[a, b, ..]) = (are_equal, values)
            && are_classmates(a, b)
            && vm.extension("equal?").is_some()
        {
            return Err(Error::wrong_type(1, "value that is not an instance", a));
        }
        Ok(are_equal)
    }

    /// Returns whether `value` is false.
    #[name("not")]
    fn not(_: &mut Vm, value: Value) -> bool {
        value.is_false()
    }

    /// Returns whether `value` is `#t`, `#f` or `#nil`.
    #[name("boolean?")]
    fn is_boolean(_: &mut Vm, value: Value) -> bool {
        value.is_boolean()
    }

    /// Returns whether the booleans are all true or all false.
    #[name("boolean=?")]
    fn booleans_equal(_: &mut Vm, booleans: &[Value]) -> Result<bool> {
        chained(booleans, |Boolean(a), Boolean(b)| a == b)
    }

    /// Returns whether `value` can be called.
    #[name("procedure?")]
    fn is_procedure(_: &mut Vm, value: Value) -> bool {
        value.is::<Closure>()
    }

    /// Returns whether `value` is what a procedure with no useful result returns.
    #[name("unspecified?")]
    fn is_unspecified(_: &mut Vm, value: Value) -> bool {
        value == Value::UNSPECIFIED
    }
);
