//! The syntax of numbers.

use tercet_library::numbers;
use tercet_vm::{Result, Value};

use super::Reader;

enum Shape<'a> {
    /// An integer or a ratio, and its radix.
    Rational(&'a str, u32),
    Float {
        mantissa: &'a str,
        marker: u8,
        exponent: &'a str,
    },
}

fn unsigned(text: &str) -> &str {
    text.strip_prefix(['+', '-']).unwrap_or(text)
}

fn are_digits(text: &str, radix: u32) -> bool {
    !text.is_empty() && text.chars().all(|c| c.is_digit(radix))
}

fn shape(text: &str, radix: u32) -> Option<Shape<'_>> {
    let body = unsigned(text);
    if !body.starts_with(|c: char| c == '.' || c.is_digit(radix.max(10))) {
        return None;
    }
    if body.splitn(2, '/').all(|part| are_digits(part, radix)) {
        return Some(Shape::Rational(text, radix));
    }
    if let Some(whole) = text.strip_suffix('.').filter(|whole| are_digits(unsigned(whole), 10)) {
        return Some(Shape::Rational(whole, 10));
    }
    let marker = text.bytes().position(|byte| b"ESFDL".contains(&byte.to_ascii_uppercase()));
    let (mantissa, exponent) = marker.map_or((text, "0"), |at| (&text[..at], &text[at + 1..]));
    let (whole, fraction) = unsigned(mantissa).split_once('.').unwrap_or((unsigned(mantissa), ""));
    let is_float = match fraction {
        "" => marker.is_some() && are_digits(whole, 10),
        _ => are_digits(fraction, 10) && (whole.is_empty() || are_digits(whole, 10)),
    };
    let marker = marker.map_or(b'E', |at| text.as_bytes()[at].to_ascii_uppercase());
    (is_float && are_digits(unsigned(exponent), 10)).then_some(Shape::Float {
        mantissa,
        marker,
        exponent,
    })
}

/// Whether a token is a number, or has a syntax that the standard reserves for numbers.
pub fn is_potential_number(text: &str, radix: u32) -> bool {
    let is_digit = |c: char| c.is_digit(if text.contains('.') { 10 } else { radix.max(10) });
    let is_word = |pair: &[u8]| {
        pair.iter().all(u8::is_ascii_alphabetic) && !pair.iter().all(|&byte| is_digit(byte.into()))
    };
    text.starts_with(|c| is_digit(c) || "+-.^_".contains(c))
        && !text.ends_with(['+', '-'])
        && text.contains(is_digit)
        && text.chars().all(|c| c.is_ascii_alphanumeric() || "+-/.^_".contains(c))
        && !text.as_bytes().windows(2).any(is_word)
}

impl Reader<'_> {
    /// The number that a token spells, if any.
    pub(super) fn number(&mut self, text: &str, radix: u32) -> Result<Option<Value>> {
        match shape(text, radix) {
            None => Ok(None),
            Some(Shape::Rational(text, radix)) => match numbers::parse(self.vm, text, radix)? {
                None => Err(self.error(format!("The ratio {text} divides by zero"))),
                number => Ok(number),
            },
            Some(Shape::Float { mantissa, marker, exponent }) => {
                let decimal = format!("{mantissa}e{exponent}");
                let is_double = matches!(marker, b'D' | b'L')
                    || marker == b'E' && self.settings.prefers_doubles;
                // Rounding to a double first could give the wrong single.
                let x =
                    if is_double { decimal.parse() } else { decimal.parse::<f32>().map(f64::from) };
                let is_zero = !mantissa.contains(|c| matches!(c, '1'..='9'));
                match x.ok().filter(|&x| x.is_finite() && (x != 0.0 || is_zero)) {
                    Some(x) if is_double => Ok(Some(self.vm.float(x))),
                    Some(x) => Ok(Some(Value::single(x as f32))),
                    None => {
                        Err(self.error(format!("{text} is out of the range of its float type")))
                    }
                }
            }
        }
    }

    /// Like `number`, but only for an integer or a ratio.
    pub(super) fn rational(&mut self, text: &str, radix: u32) -> Result<Option<Value>> {
        match shape(text, radix) {
            Some(Shape::Rational(..)) => self.number(text, radix),
            _ => Ok(None),
        }
    }
}
