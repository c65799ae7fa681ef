//! The primitives that convert between numbers and strings.

use tercet_vm::{Error, FromValue, Result, Str, Value, primitives};

use super::tower::{Number, Real};
use super::{parse, write};
use crate::text::with_str;

fn checked_radix(radix: Option<usize>) -> Result<u32> {
    match radix.unwrap_or(10) {
        radix @ 2..=36 => Ok(radix as u32),
        radix => Err(Error::out_of_range(2, radix)),
    }
}

/// The bits in the terms of an exact number. A float's text is too short to matter.
fn exact_bits(x: Real) -> usize {
    match x {
        Real::Exact(q) => q.numerator.bit_length() + q.denominator.bit_length(),
        Real::Float(_) => 0,
    }
}

primitives!(
    /// Returns the text of `z` in `radix`, or else in decimal.
    #[name("number->string")]
    fn number_to_string(vm: &mut Vm, z: Value, radix: Option<usize>) -> Result {
        let (re, im) = Number::from_value(z, 1)?.parts();
        let radix = checked_radix(radix)?;
        vm.check_room((exact_bits(re) + exact_bits(im)) / radix.ilog2() as usize, 1)?;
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
