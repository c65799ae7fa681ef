//! The primitives that convert between numbers and strings.

use tercet_vm::{Error, FromValue, Result, Str, Value, Vm, primitives};

use super::tower::Number;
use super::{cost, parse, write};
use crate::text::with_str;

fn checked_radix(radix: Option<usize>) -> Result<u32> {
    match radix.unwrap_or(10) {
        radix @ 2..=36 => Ok(radix as u32),
        radix => Err(Error::out_of_range(2, radix)),
    }
}

/// Comes before `value` is [written](write), if it is a number.
#[inline]
pub fn pay_for_text(vm: &mut Vm, value: Value, radix: u32) -> Result<()> {
    if value.is_pointer()
        && let bits @ 64.. = cost::exact_bits(value)
    {
        vm.check_room(bits / radix.ilog2() as usize, 1)?;
        vm.spend_at_once(cost::digits(bits / 64, radix))?;
    }
    Ok(())
}

primitives!(
    /// Returns the text of `z` in `radix`, or else in decimal.
    #[name("number->string")]
    fn number_to_string(vm: &mut Vm, z: Value, radix: Option<usize>) -> Result {
        Number::from_value(z, 1)?;
        let radix = checked_radix(radix)?;
        pay_for_text(vm, z, radix)?;
        let mut text = String::new();
        write(&mut text, z, radix);
        vm.string(&text)
    }

    /// Returns the number that `string` spells in `radix`, or else in decimal, or `#f`.
    #[name("string->number")]
    fn string_to_number(vm: &mut Vm, string: Str, radix: Option<usize>) -> Result {
        let radix = checked_radix(radix)?;
        Ok(with_str(string.chars(), |text| parse(vm, text, radix))?.unwrap_or(Value::FALSE))
    }
);
