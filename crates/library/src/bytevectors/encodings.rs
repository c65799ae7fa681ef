//! Conversion between strings and UTF-8, UTF-16 and UTF-32.

use tercet_vm::{Bytevector, Chars, Error, Result, Str, Vm, primitives};

use super::Endianness;
use crate::arguments::span;
use crate::text;

fn encode<const N: usize>(
    vm: &mut Vm,
    units: impl Iterator<Item = [u8; N]> + Clone,
    order: Option<Endianness>,
) -> Result<Bytevector> {
    let bytes = Bytevector::filled(vm, units.clone().count() * N, 0)?;
    for (index, unit) in units.enumerate() {
        bytes.write(index * N, &order.unwrap_or(Endianness::Big).arrange(unit));
    }
    Ok(bytes)
}

/// The whole code units in `bytes`, each with its least significant byte first.
fn units<const N: usize>(bytes: &[u8], order: Option<Endianness>) -> impl Iterator<Item = [u8; N]> {
    bytes.as_chunks().0.iter().map(move |&unit| order.unwrap_or(Endianness::Big).arrange(unit))
}

/// A string of decoded characters, with U+FFFD for each that was malformed.
fn decoded(vm: &mut Vm, chars: impl Iterator<Item = Option<char>>) -> Result<Str> {
    text::collect(vm, chars.map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)))
}

primitives!(
    /// Returns the UTF-8 encoding of `string` from `start` to `end`.
    #[name("string->utf8")]
    fn string_to_utf8(
        vm: &mut Vm,
        string: Str,
        start: Option<usize>,
        end: Option<usize>,
    ) -> Result<Bytevector> {
        Ok(Bytevector::from_slice(vm, &text::to_utf8(text::part(string, start, end, 2)?))?)
    }

    /// Returns the string that `bytes` from `start` to `end` encodes in UTF-8.
    #[name("utf8->string")]
    fn utf8_to_string(
        vm: &mut Vm,
        bytes: Bytevector,
        start: Option<usize>,
        end: Option<usize>,
    ) -> Result<Str> {
        let range = span(bytes.length(), start, end, 2)?;
        let encoded = &bytes.as_slice()[range.clone()];
        if encoded.is_ascii() {
            return text::copy(vm, Chars::Narrow(encoded));
        }
        // A copy stays valid, whatever other threads do.
        let text = String::from_utf8(encoded.to_vec()).map_err(|error| {
            let index = range.start + error.utf8_error().valid_up_to();
            Error::new(
                "decoding-error",
                "input decoding error: invalid UTF-8 at byte ~A",
                &[index.into()],
            )
        })?;
        Ok(Str::new(vm, &text)?)
    }

    /// Returns the UTF-16 encoding of `string`, big-endian unless `order` says otherwise.
    #[name("string->utf16")]
    fn string_to_utf16(vm: &mut Vm, string: Str, order: Option<Endianness>) -> Result<Bytevector> {
        encode(vm, text::to_str(string.chars()).encode_utf16().map(u16::to_le_bytes), order)
    }

    /// Returns the UTF-32 encoding of `string`, big-endian unless `order` says otherwise.
    #[name("string->utf32")]
    fn string_to_utf32(vm: &mut Vm, string: Str, order: Option<Endianness>) -> Result<Bytevector> {
        encode(vm, string.chars().iter().map(|c| u32::from(c).to_le_bytes()), order)
    }

    /// Returns the string that `bytes` encodes in UTF-16, big-endian unless `order` says otherwise.
    #[name("utf16->string")]
    fn utf16_to_string(vm: &mut Vm, bytes: Bytevector, order: Option<Endianness>) -> Result<Str> {
        let units = units(bytes.as_slice(), order).map(u16::from_le_bytes);
        decoded(vm, char::decode_utf16(units).map(Result::ok))
    }

    /// Returns the string that `bytes` encodes in UTF-32, big-endian unless `order` says otherwise.
    #[name("utf32->string")]
    fn utf32_to_string(vm: &mut Vm, bytes: Bytevector, order: Option<Endianness>) -> Result<Str> {
        decoded(vm, units(bytes.as_slice(), order).map(u32::from_le_bytes).map(char::from_u32))
    }
);
