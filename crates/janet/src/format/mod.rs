//! Templates like those of C's `printf`, with conversions of Janet's own for any value.

mod notation;
mod numbers;
mod pretty;

use tercet_vm::{Error, FromValue, Result, Value, Vm};

pub use self::numbers::write_general;
pub use self::pretty::one_line;
use self::pretty::{Style, write_pretty};
use crate::abstracts::AbstractType;
use crate::core::integers::bits_of;
use crate::describe::{write_description, write_string};
use crate::primitive::IntoJanet;
use crate::types::{Bytes, Int, Number, Type};

const FLAGS: &[u8] = b"-+ #0";
/// How deeply collections are followed, unless a precision says otherwise.
const DEFAULT_DEPTH: usize = 1024;
const DEFAULT_COLUMNS: usize = 80;

/// What follows a `%`.
struct Conversion<'a> {
    flags: &'a [u8],
    width: usize,
    precision: Option<usize>,
    letter: u8,
    /// The whole of it, as it is written.
    text: &'a [u8],
}

/// Takes up to two digits from the start of `text`.
fn take_number(text: &mut &[u8]) -> Result<usize> {
    let digits = text.iter().take_while(|byte| byte.is_ascii_digit()).count();
    if digits > 2 {
        return Err(Error::misc("invalid format (width or precision too long)", &[]));
    }
    let digits = text.split_off(..digits).unwrap_or_default();
    Ok(digits.iter().fold(0, |total, digit| total * 10 + usize::from(digit.wrapping_sub(b'0'))))
}

impl<'a> Conversion<'a> {
    fn parse(text: &'a [u8]) -> Result<Conversion<'a>> {
        let (flags, mut rest) =
            text.split_at(text.iter().take_while(|byte| FLAGS.contains(byte)).count());
        if flags.len() > FLAGS.len() {
            return Err(Error::misc("invalid format (repeated flags)", &[]));
        }
        let (width, mut precision) = (take_number(&mut rest)?, None);
        if let Some(digits) = rest.strip_prefix(b".") {
            rest = digits;
            precision = Some(take_number(&mut rest)?);
        }
        let letter = rest.split_off_first().copied().unwrap_or(0);
        Ok(Conversion { flags, width, precision, letter, text: &text[..text.len() - rest.len()] })
    }

    fn has(&self, flag: u8) -> bool {
        self.flags.contains(&flag)
    }

    /// Brings what has been written from `start` on to the width, with zeros at `zeros` if given.
    fn pad(&self, out: &mut Vec<u8>, start: usize, zeros: Option<usize>) {
        let missing = self.width.saturating_sub(out.len() - start);
        let (at, filler) = match zeros {
            _ if missing == 0 => return,
            _ if self.has(b'-') => (out.len(), b' '),
            Some(at) if self.has(b'0') => (at, b'0'),
            _ => (start, b' '),
        };
        out.splice(at..at, std::iter::repeat_n(filler, missing));
    }

    /// Appends `value`, which is argument `position`.
    fn write(&self, vm: &mut Vm, out: &mut Vec<u8>, value: Value, position: usize) -> Result<()> {
        let (start, depth) = (out.len(), self.precision.filter(|&depth| depth > 0));
        let depth = depth.unwrap_or(DEFAULT_DEPTH);
        match self.letter {
            b'd' | b'i' => {
                let n = bits_of(vm, value, true)? as i64;
                self.write_integer(out, n.unsigned_abs(), n < 0);
            }
            b'u' | b'o' | b'x' | b'X' => self.write_integer(out, bits_of(vm, value, false)?, false),
            b'a' | b'A' | b'e' | b'E' | b'f' | b'F' | b'g' | b'G' => {
                self.write_float(out, Number::from_value(value, position)?.0);
            }
            b'c' => {
                out.push(Int::from_value(value, position)?.0 as u8);
                self.pad(out, start, None);
            }
            b's' => {
                let bytes = Bytes::from_value(value, position)?;
                let bytes = bytes.as_slice();
                if bytes.contains(&0) {
                    return Err(Error::misc("bytes contain embedded 0s", &[]));
                }
                out.extend(&bytes[..bytes.len().min(self.precision.unwrap_or(usize::MAX))]);
                self.pad(out, start, None);
            }
            b'v' => write_description(vm, out, value),
            b'V' => write_string(vm, out, value),
            b't' => out.extend(match Type::of(vm, value) {
                Type::Abstract => AbstractType::of(value).name.bytes(),
                kind => kind.name().bytes(),
            }),
            b'j' => notation::write(vm, out, value, depth)?,
            letter if b"pmqn".contains(&letter.to_ascii_lowercase()) => {
                let columns = if self.width == 0 { DEFAULT_COLUMNS } else { self.width };
                let style = Style {
                    depth,
                    columns: b"pPmM".contains(&letter).then_some(columns),
                    truncates: b"pPqQ".contains(&letter),
                    has_colour: letter.is_ascii_uppercase(),
                };
                write_pretty(vm, out, value, style)?;
            }
            _ => {
                let text = self.text.into_janet(vm)?;
                return Err(Error::misc("invalid conversion '%~A' to 'format'", &[text]));
            }
        }
        Ok(())
    }
}

/// `template` with its conversions replaced by `values`, of which the first is argument `position`.
pub fn format(
    vm: &mut Vm,
    mut template: &[u8],
    values: &[Value],
    position: usize,
) -> Result<Vec<u8>> {
    let mut out = Vec::with_capacity(template.len() + 16 * values.len());
    let mut values = values.iter().zip(position..);
    while let Some(at) = memchr::memchr(b'%', template) {
        out.extend(&template[..at]);
        template = &template[at + 1..];
        if let Some(rest) = template.strip_prefix(b"%") {
            out.push(b'%');
            template = rest;
            continue;
        }
        let missing = || Error::misc("not enough values for format", &[]);
        let (&value, position) = values.next().ok_or_else(missing)?;
        let conversion = Conversion::parse(template)?;
        conversion.write(vm, &mut out, value, position)?;
        vm.check_room(out.len(), 1)?;
        template = &template[conversion.text.len()..];
    }
    out.extend(template);
    vm.spend_on_items(out.len())?;
    Ok(out)
}
