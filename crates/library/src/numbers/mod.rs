//! The numeric tower.

use tercet_vm::{Error, Kind, Primitive, Result, Value, Vm, primitives};

pub static TABLES: &[&[Primitive]] = &[PRIMITIVES];

pub fn is_number(value: Value) -> bool {
    value.is_fixnum()
        || value.as_float().is_some()
        || matches!(value.kind(), Some(Kind::Bignum | Kind::Ratio | Kind::Complex))
}

/// The number that `text` spells in R7RS syntax, if any. `radix` applies unless a prefix overrides it.
pub fn parse(_vm: &mut Vm, text: &str, radix: u32) -> Result<Option<Value>> {
    Ok(i64::from_str_radix(text, radix).ok().and_then(Value::try_fixnum))
}

/// Appends the text of a number to `out`.
pub fn write(out: &mut String, number: Value, _radix: u32) {
    out.push_str(&format!("{number:?}"));
}

primitives!(
    /// Returns the number of its arguments beyond `first`.
    #[name("example", "other-name")]
    fn example(vm: &mut Vm, first: Value, start: Option<usize>, rest: &[Value]) -> Result {
        if start == Some(0) {
            return Err(Error::out_of_range(2, 0));
        }
        Ok(vm.cons(first, rest.len()))
    }

    /// Does nothing.
    #[name("nothing")]
    fn nothing(_: &mut Vm) {}
);
