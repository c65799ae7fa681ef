//! Numbers, in any radix from 2 to 36.

use dashu_int::UBig;
use tercet_library::numbers::from_quotient;
use tercet_vm::{Int64, Value, Vm};

/// The longest text that is taken for a number.
const MOST_DIGITS: usize = 0xFFFF;

/// The number that a token is, which may end in `:n`, `:s` or `:u`.
pub fn scan_literal(vm: &mut Vm, text: &str) -> Option<Value> {
    text.starts_with(|c: char| c.is_ascii_digit() || "+-.".contains(c)).then_some(())?;
    match text.rsplit_once(':').unwrap_or((text, "n")) {
        (digits, "n") => scan_number(digits, None).map(|x| vm.float(x)),
        (digits, kind @ ("s" | "u")) => {
            scan_integer(digits, kind == "s").map(|bits| Int64::new(vm, bits, kind == "s").into())
        }
        _ => None,
    }
}

/// Whether it is negative, and the rest.
fn split_sign(text: &str) -> (bool, &str) {
    (text.starts_with('-'), text.strip_prefix(['+', '-']).unwrap_or(text))
}

fn split_radix(text: &str) -> Option<(u32, &str)> {
    let is_radix = |digits: &str| digits.len() <= 2 && digits.bytes().all(|it| it.is_ascii_digit());
    match (text.strip_prefix("0x"), text.split_once('r')) {
        (Some(rest), _) => Some((16, rest)),
        (_, Some((radix, rest))) if is_radix(radix) => {
            Some((radix.parse().ok().filter(|radix| (2..=36).contains(radix))?, rest))
        }
        _ => Some((10, text)),
    }
}

/// The bits of a 64-bit integer.
pub fn scan_integer(text: &str, is_signed: bool) -> Option<u64> {
    let (is_negative, text) = split_sign(text);
    let (radix, digits) = split_radix(text)?;
    digits.starts_with(|c: char| c.is_digit(radix)).then_some(())?;
    let magnitude = i128::from(u64::from_str_radix(&digits.replace('_', ""), radix).ok()?);
    let n = if is_negative { -magnitude } else { magnitude };
    if is_signed { i64::try_from(n).ok().map(|n| n as u64) } else { u64::try_from(n).ok() }
}

/// The nearest double. With no `radix`, the text may start with one.
pub fn scan_number(text: &str, radix: Option<u32>) -> Option<f64> {
    let (is_negative, text) = split_sign(text);
    if radix.is_none() && text.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.') {
        // Rust reads the usual kind just as Janet does, and needs no copy.
        return text.parse().ok().map(|x: f64| if is_negative { -x } else { x });
    }
    let (radix, text) = radix.map_or_else(|| split_radix(text), |radix| Some((radix, text)))?;
    let is_marker =
        |c: char| c == '&' || radix == 10 && "eE".contains(c) || radix == 16 && "pP".contains(c);
    let (mantissa, exponent) = text.split_at(text.find(is_marker).unwrap_or(text.len()));
    let is_binary = exponent.starts_with(['p', 'P']);
    let exponent = match exponent.get(1..) {
        Some(digits) => scan_exponent(digits, if is_binary { 10 } else { radix })?,
        None => 0,
    };
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let mut all = whole.chars().chain(fraction.chars());
    let is_valid = all.next()?.is_digit(radix) && all.all(|c| c == '_' || c.is_digit(radix));
    (is_valid && text.len() <= MOST_DIGITS).then_some(())?;
    let (whole, fraction) = (whole.replace('_', ""), fraction.replace('_', ""));
    let (digits, point) = (whole + &fraction, fraction.len() as i64);
    let magnitude = match is_binary {
        _ if radix == 10 => format!("{digits}e{}", exponent - point).parse().ok()?,
        true => scaled(&digits, radix, 2, exponent - 4 * point)?,
        false => scaled(&digits, radix, radix, exponent - point)?,
    };
    Some(if is_negative { -magnitude } else { magnitude })
}

fn scan_exponent(text: &str, radix: u32) -> Option<i64> {
    let (is_negative, digits) = split_sign(text);
    let add = |total: i64, c: char| {
        Some((total * i64::from(radix) + i64::from(c.to_digit(radix)?)).min(1 << 30))
    };
    let magnitude = digits.chars().try_fold(0, add).filter(|_| !digits.is_empty())?;
    Some(if is_negative { -magnitude } else { magnitude })
}

/// `digits` times `base` to the power of `exponent`.
fn scaled(digits: &str, radix: u32, base: u32, exponent: i64) -> Option<f64> {
    let mantissa = UBig::from_str_radix(digits, radix).ok()?;
    // Beyond these every result is zero or infinite.
    let exponent = exponent.clamp(-1100 - 6 * digits.len() as i64, 1100);
    let power = UBig::from(base).pow(exponent.unsigned_abs() as usize);
    Some(match exponent {
        _ if mantissa.is_zero() => 0.0,
        0.. => from_quotient(mantissa * power, UBig::ONE, 0),
        _ => from_quotient(mantissa, power, 0),
    })
}
