//! Functions that take any sequence of bytes apart, and make strings.

use tercet_vm::{ByteString, Error, FromValue, Keyword, Result, Symbol, Tuple, Value, Vm};

use super::tuples::items_between;
use crate::format::format;
use crate::primitive::Opt;
use crate::types::{Bytes, Indexed, Int, Size, as_name};

const WHITESPACE: &[u8] = b" \t\r\n\x0B\x0C";

/// The contents of `bytes`, once a pass over them has been paid for.
#[inline]
pub fn paid<'a>(vm: &mut Vm, bytes: &'a Bytes) -> Result<&'a [u8]> {
    vm.spend_on_items(bytes.as_slice().len()).map(|()| bytes.as_slice())
}

/// The low bytes of integers, of which the first is argument `position`.
pub fn low_bytes(integers: &[Value], position: usize) -> Result<Vec<u8>> {
    let byte = |(&value, position)| Int::from_value(value, position).map(|Int(n)| n as u8);
    integers.iter().zip(position..).map(byte).collect()
}

fn membership(set: &[u8]) -> impl Fn(&u8) -> bool {
    let mut words = [0u64; 4];
    set.iter().for_each(|byte| words[usize::from(byte / 64)] |= 1 << (byte % 64));
    move |byte| words[usize::from(byte / 64)] >> (byte % 64) & 1 != 0
}

fn trimmed(
    vm: &mut Vm,
    text: Bytes,
    set: Opt<Bytes>,
    [left, right]: [bool; 2],
) -> Result<ByteString> {
    let is_blank = membership(set.0.as_ref().map_or(Ok(WHITESPACE), |set| paid(vm, set))?);
    let mut text = paid(vm, &text)?;
    while left && text.first().is_some_and(&is_blank) {
        text = &text[1..];
    }
    while right && text.last().is_some_and(&is_blank) {
        text = &text[..text.len() - 1];
    }
    Ok(ByteString::new(vm, text)?)
}

fn check_length(vm: &mut Vm, length: usize) -> Result<()> {
    if length > i32::MAX as usize {
        return Err(Error::misc("result string is too long", &[]));
    }
    vm.spend_on_making(length, 1)
}

functions!(
    /// Returns a string of the bytes from `start` up to `end`. A negative index counts from the
    /// end, which is -1.
    #[name("string/slice")]
    fn slice(vm: &mut Vm, bytes: Bytes, start: Opt<Int>, end: Opt<Int>) -> Result<ByteString> {
        let part = items_between(vm, bytes.as_slice(), start, end)?;
        Ok(ByteString::new(vm, part)?)
    }

    /// Returns what `string/slice` would, as a symbol.
    #[name("symbol/slice")]
    fn symbol_slice(vm: &mut Vm, bytes: Bytes, start: Opt<Int>, end: Opt<Int>) -> Result<Symbol> {
        as_name(items_between(vm, bytes.as_slice(), start, end)?)
            .map(|name| Symbol::intern(vm, name))
    }

    /// Returns what `string/slice` would, as a keyword.
    #[name("keyword/slice")]
    fn keyword_slice(vm: &mut Vm, bytes: Bytes, start: Opt<Int>, end: Opt<Int>) -> Result<Keyword> {
        as_name(items_between(vm, bytes.as_slice(), start, end)?)
            .map(|name| Keyword::intern(vm, name))
    }

    /// Returns a string of `bytes`, `n` times over.
    #[name("string/repeat")]
    fn repeat(vm: &mut Vm, bytes: Bytes, n: Int) -> Result<Vec<u8>> {
        let refusal = |_| Error::misc("expected non-negative number of repetitions", &[]);
        let (bytes, count) = (bytes.as_slice(), usize::try_from(n.0).map_err(refusal)?);
        check_length(vm, bytes.len().saturating_mul(count))?;
        Ok(bytes.repeat(count))
    }

    /// Returns a tuple of the bytes of `str`, as numbers.
    #[name("string/bytes")]
    fn bytes(vm: &mut Vm, str: Bytes) -> Result<Tuple> {
        vm.spend_on_making(str.as_slice().len(), size_of::<Value>())?;
        let numbers: Vec<_> = str.as_slice().iter().map(|&byte| vm.float(byte.into())).collect();
        Ok(Tuple::new(vm, &numbers)?)
    }

    /// Returns a string of the lowest byte of each integer.
    #[name("string/from-bytes")]
    fn from_bytes(_: &mut Vm, byte_vals: &[Value]) -> Result<Vec<u8>> {
        low_bytes(byte_vals, 1)
    }

    /// Returns `str` with A to Z in lower case.
    #[name("string/ascii-lower")]
    fn lower(vm: &mut Vm, str: Bytes) -> Result<Vec<u8>> {
        Ok(paid(vm, &str)?.to_ascii_lowercase())
    }

    /// Returns `str` with a to z in upper case.
    #[name("string/ascii-upper")]
    fn upper(vm: &mut Vm, str: Bytes) -> Result<Vec<u8>> {
        Ok(paid(vm, &str)?.to_ascii_uppercase())
    }

    /// Returns a string of the bytes of `str`, from the last to the first.
    #[name("string/reverse")]
    fn reverse(vm: &mut Vm, str: Bytes) -> Result<Vec<u8>> {
        Ok(paid(vm, &str)?.iter().rev().copied().collect())
    }

    /// Whether `str` starts with `pfx`.
    #[name("string/has-prefix?")]
    fn has_prefix(vm: &mut Vm, pfx: Bytes, str: Bytes) -> Result<bool> {
        Ok(str.as_slice().starts_with(paid(vm, &pfx)?))
    }

    /// Whether `str` ends with `sfx`.
    #[name("string/has-suffix?")]
    fn has_suffix(vm: &mut Vm, sfx: Bytes, str: Bytes) -> Result<bool> {
        Ok(str.as_slice().ends_with(paid(vm, &sfx)?))
    }

    /// Whether every byte of `str` is in `set`.
    #[name("string/check-set")]
    fn check_set(vm: &mut Vm, set: Bytes, str: Bytes) -> Result<bool> {
        let is_in_set = membership(paid(vm, &set)?);
        Ok(paid(vm, &str)?.iter().all(is_in_set))
    }

    /// Returns the sequences of bytes in `parts` as one string, with `sep` between them.
    #[name("string/join")]
    fn join(vm: &mut Vm, parts: Indexed, sep: Opt<Bytes>) -> Result<Vec<u8>> {
        let (parts, separator) =
            (parts.as_slice(), sep.0.as_ref().map_or(&[][..], Bytes::as_slice));
        let length = |part: &Value| part.to::<Bytes>().map_or(0, |it| it.as_slice().len());
        let room = parts.iter().map(length).sum::<usize>() + separator.len() * parts.len();
        check_length(vm, room)?;
        vm.spend_on_items(parts.len())?;
        let mut out = Vec::with_capacity(room);
        for (index, &part) in parts.iter().enumerate() {
            let refusal = || {
                Error::misc(
                    format!("item {index} of parts is not a byte sequence, got ~S"),
                    &[part],
                )
            };
            if index > 0 {
                out.extend_from_slice(separator);
            }
            out.extend_from_slice(part.to::<Bytes>().ok_or_else(refusal)?.as_slice());
        }
        Ok(out)
    }

    /// Returns `str` without whitespace, or else the bytes in `set`, at either end.
    #[name("string/trim")]
    fn trim(vm: &mut Vm, str: Bytes, set: Opt<Bytes>) -> Result<ByteString> {
        trimmed(vm, str, set, [true, true])
    }

    /// Returns `str` without whitespace, or else the bytes in `set`, at its start.
    #[name("string/triml")]
    fn trim_left(vm: &mut Vm, str: Bytes, set: Opt<Bytes>) -> Result<ByteString> {
        trimmed(vm, str, set, [true, false])
    }

    /// Returns `str` without whitespace, or else the bytes in `set`, at its end.
    #[name("string/trimr")]
    fn trim_right(vm: &mut Vm, str: Bytes, set: Opt<Bytes>) -> Result<ByteString> {
        trimmed(vm, str, set, [false, true])
    }

    /// Returns `template` with each conversion replaced by the next of `values`. %c %d %i %u %o %x
    /// %a %e %f %g and %s are as in C. %t is a value's type, %v its description, %V its string, and
    /// %j text that parses as it. %p and %m pretty-print it, and %q and %n do so on one line; %p
    /// and %q shorten long collections. For those four, a width limits the lines, a precision
    /// limits the depth, and a capital adds colour.
    #[name("string/format")]
    fn format_string(vm: &mut Vm, template: ByteString, values: &[Value]) -> Result<Vec<u8>> {
        format(vm, template.as_slice(), values, 2)
    }

    /// Compares `len` bytes of `a` and `b`, or as many as the shorter has, from the offsets.
    /// Returns a negative number, 0 or a positive number.
    #[name("memcmp")]
    fn compare(
        vm: &mut Vm,
        a: Bytes,
        b: Bytes,
        len: Opt<Size>,
        offset_a: Opt<Size>,
        offset_b: Opt<Size>,
    ) -> Result<i32> {
        let (a, b) = (a.as_slice(), b.as_slice());
        let length = len.0.map_or(a.len().min(b.len()), |Size(length)| length);
        let [a, b] = [(a, offset_a, 'a'), (b, offset_b, 'b')].map(|(bytes, offset, name)| {
            let offset = offset.0.map_or(0, |Size(offset)| offset);
            let refusal = || Error::misc(format!("invalid offset-{name}: {offset}"), &[]);
            bytes.get(offset..offset + length).ok_or_else(refusal)
        });
        let mut differences = a?.iter().zip(b?).map(|(&x, &y)| i32::from(x) - i32::from(y));
        vm.spend_on_items(length)?;
        Ok(differences.find(|&difference| difference != 0).unwrap_or(0))
    }
);
