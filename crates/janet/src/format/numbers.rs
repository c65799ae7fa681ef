//! Numbers, as C's `printf` writes them.

use std::io::Write;

use super::Conversion;

const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;

/// Appends the `decimals + 1` digits of `x`, with their point, and returns the exponent.
fn write_mantissa(out: &mut Vec<u8>, x: f64, decimals: usize) -> i32 {
    _ = write!(out, "{x:.decimals$e}");
    let marker = out.iter().rposition(|&byte| byte == b'e').expect("x is finite");
    let exponent = str::from_utf8(&out[marker + 1..]).ok().and_then(|text| text.parse().ok());
    out.truncate(marker);
    exponent.unwrap_or(0)
}

/// Appends the finite `x` with this many significant digits, and returns its exponent if that must
/// be written too.
fn write_significant(out: &mut Vec<u8>, x: f64, digits: usize, trims: bool) -> Option<i32> {
    let first = out.len() + usize::from(x.is_sign_negative());
    let exponent = write_mantissa(out, x, digits.max(1) - 1);
    if digits <= 1 {
        out.push(b'.');
    }
    let is_plain = (-4..digits.max(1) as i32).contains(&exponent);
    if is_plain && exponent < 0 {
        out.splice(first..first, std::iter::repeat_n(b'0', -exponent as usize));
        out[first + 1..=first + 1 + -exponent as usize].rotate_right(1);
    } else if is_plain {
        out[first + 1..=first + 1 + exponent as usize].rotate_left(1);
    }
    if trims {
        while out.pop_if(|byte| *byte == b'0').is_some() {}
        out.pop_if(|byte| *byte == b'.');
    }
    (!is_plain).then_some(exponent)
}

/// Appends `x` as `%g` would, with this many significant digits.
pub fn write_general(out: &mut Vec<u8>, x: f64, digits: usize) {
    if !x.is_finite() {
        out.extend(x.is_sign_negative().then_some(b'-'));
        out.extend(if x.is_nan() { b"nan" } else { b"inf" });
    } else if let Some(exponent) = write_significant(out, x, digits, true) {
        _ = write!(out, "e{exponent:+03}");
    }
}

/// Appends the hexadecimal digits of `x`, which is not negative, and returns the binary exponent.
fn write_hexadecimal(out: &mut Vec<u8>, x: f64, decimals: Option<usize>) -> i32 {
    let biased = (x.to_bits() >> FRACTION_BITS) as i32;
    let bits = x.to_bits() % (1 << FRACTION_BITS) + (u64::from(biased > 0) << FRACTION_BITS);
    let most = FRACTION_BITS as usize / 4;
    let decimals = decimals.unwrap_or(most.saturating_sub(bits.trailing_zeros() as usize / 4));
    let kept = decimals.min(most);
    let rounded = (bits as f64 / (1u64 << (4 * (most - kept))) as f64).round_ties_even() as u64;
    let first = out.len();
    _ = write!(out, "{rounded:0width$x}", width = kept + 1);
    out.extend(std::iter::repeat_n(b'0', decimals - kept));
    if decimals > 0 {
        out.insert(first + 1, b'.');
    }
    if x == 0.0 { 0 } else { biased.max(1) - (f64::MAX_EXP - 1) }
}

impl Conversion<'_> {
    fn sign(&self, is_negative: bool) -> Option<u8> {
        if is_negative { Some(b'-') } else { [b'+', b' '].into_iter().find(|&it| self.has(it)) }
    }

    fn finish(&self, out: &mut Vec<u8>, start: usize, zeros: Option<usize>) {
        if self.letter.is_ascii_uppercase() {
            out[start..].make_ascii_uppercase();
        }
        self.pad(out, start, zeros);
    }

    pub(super) fn write_integer(&self, out: &mut Vec<u8>, magnitude: u64, is_negative: bool) {
        let (start, least) = (out.len(), self.precision.unwrap_or(1));
        match self.letter {
            b'd' | b'i' => out.extend(self.sign(is_negative)),
            b'x' | b'X' if self.has(b'#') && magnitude != 0 => out.extend(b"0x"),
            _ => {}
        }
        let first = out.len();
        _ = match self.letter {
            _ if least == 0 && magnitude == 0 => Ok(()),
            b'x' | b'X' => write!(out, "{magnitude:0least$x}"),
            b'o' => write!(out, "{magnitude:0least$o}"),
            _ => write!(out, "{magnitude:0least$}"),
        };
        if self.letter == b'o' && self.has(b'#') && out.get(first) != Some(&b'0') {
            out.insert(first, b'0');
        }
        self.finish(out, start, self.precision.is_none().then_some(first));
    }

    pub(super) fn write_float(&self, out: &mut Vec<u8>, x: f64) {
        let (start, letter) = (out.len(), self.letter.to_ascii_lowercase());
        out.extend(self.sign(x.is_sign_negative()));
        if !x.is_finite() {
            write_general(out, x.abs(), 0);
            return self.finish(out, start, None);
        } else if letter == b'a' {
            out.extend(b"0x");
        }
        let (first, x, precision) = (out.len(), x.abs(), self.precision.unwrap_or(6));
        let exponent = match letter {
            b'a' => Some(write_hexadecimal(out, x, self.precision)),
            b'e' => Some(write_mantissa(out, x, precision)),
            b'g' => write_significant(out, x, precision, !self.has(b'#')),
            _ => write!(out, "{x:.precision$}").ok().and(None),
        };
        if self.has(b'#') && !out[first..].contains(&b'.') {
            out.push(b'.');
        }
        _ = match exponent {
            Some(exponent) if letter == b'a' => write!(out, "p{exponent:+}"),
            Some(exponent) => write!(out, "e{exponent:+03}"),
            None => Ok(()),
        };
        self.finish(out, start, Some(first));
    }
}
