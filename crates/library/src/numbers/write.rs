//! Writes numbers. A float gets the fewest digits that identify it.

use std::fmt::Write as _;
use std::io::{Cursor, Write as _};

use dashu_int::UBig;
use tercet_vm::Value;

use super::float;
use super::integer::Integer;
use super::rational::Rational;
use super::tower::{Number, Real};

/// Appends the text of `number` to `out`. `radix` is from 2 to 36.
pub fn write(out: &mut String, number: Value, radix: u32) {
    match number.to() {
        Some(Number::Real(x)) => write_real(out, x, radix),
        Some(z) => write_complex(out, z, radix),
        None => debug_assert!(false, "{number:?} is not a number"),
    }
}

fn write_complex(out: &mut String, z: Number, radix: u32) {
    let (re, im) = z.parts();
    if !re.is_exact_zero() {
        write_real(out, re, radix);
    }
    let start = out.len();
    write_real(out, im, radix);
    if !out[start..].starts_with(['+', '-']) {
        out.insert(start, '+');
    }
    // From radix 19 on, a bare `i` is a digit.
    if &out[start + 1..] == "1" && !'i'.is_digit(radix) {
        out.pop();
    }
    out.push('i');
}

fn write_real(out: &mut String, x: Real, radix: u32) {
    match x {
        Real::Exact(q) => write_rational(out, q, radix),
        Real::Float(x) if x.is_nan() => out.push_str("+nan.0"),
        Real::Float(f64::INFINITY) => out.push_str("+inf.0"),
        Real::Float(f64::NEG_INFINITY) => out.push_str("-inf.0"),
        Real::Float(x) => write_finite(out, x, radix),
    }
}

fn write_rational(out: &mut String, q: Rational, radix: u32) {
    write_integer(out, q.numerator, radix);
    if !q.is_integer() {
        out.push('/');
        write_integer(out, q.denominator, radix);
    }
}

fn write_integer(out: &mut String, n: Integer, radix: u32) {
    // Writing to a string cannot fail.
    _ = match n.as_fixnum() {
        Some(n) if radix == 10 => write!(out, "{n}"),
        _ => write!(out, "{}", n.to_big().in_radix(radix as u8)),
    };
}

fn write_finite(out: &mut String, x: f64, radix: u32) {
    if x.is_sign_negative() {
        out.push('-');
    }
    if radix != 10 && x != 0.0 {
        let (digits, exponent) = shortest_digits(x.abs(), radix);
        return lay_out(out, digits.split_at(1), exponent, radix);
    }
    let mut buffer = Cursor::new([0; 32]);
    write!(buffer, "{:e}", x.abs()).expect("a float has at most 17 digits");
    let text = str::from_utf8(&buffer.get_ref()[..buffer.position() as usize]).unwrap_or_default();
    let (mantissa, exponent) = text.split_once('e').unwrap_or_default();
    let digits = mantissa.split_once('.').unwrap_or((mantissa, ""));
    lay_out(out, digits, exponent.parse().unwrap_or_default(), radix);
}

/// Writes the digits `first` and `rest`, where `first` stands for units of `radix` to the
/// `exponent`.
fn lay_out(out: &mut String, (first, rest): (&str, &str), exponent: i32, radix: u32) {
    let zeros = |count: i32| std::iter::repeat_n("0", count.max(0) as usize);
    let or_zero = |digits| if str::is_empty(digits) { "0" } else { digits };
    let padding = exponent - rest.len() as i32;
    // As in Guile, an exponent replaces more than three padding zeros, except below eight digits.
    if exponent < -3 || exponent >= 7 && padding > 3 {
        // Portable R7RS tests expect the largest floats to be written with a signed exponent.
        out.extend([first, ".", or_zero(rest), if exponent >= 100 { "e+" } else { "e" }]);
        write_integer(out, Integer::small(exponent), radix);
    } else if exponent < 0 {
        out.push_str("0.");
        out.extend(zeros(-exponent - 1).chain([first, rest]));
    } else {
        let (whole, fraction) = rest.split_at(rest.len().min(exponent as usize));
        out.extend(
            [first, whole].into_iter().chain(zeros(padding)).chain([".", or_zero(fraction)]),
        );
    }
}

/// The digits of the positive `x` in any radix, and the power of the radix that the first counts.
/// It rounds `x` at one place after another until the result converts back to `x`.
fn shortest_digits(x: f64, radix: u32) -> (String, i32) {
    let (mantissa, twos) = float::decompose(x);
    let numerator = UBig::from(mantissa as u64) << twos.max(0) as usize;
    let denominator = UBig::ONE << (-twos).max(0) as usize;
    let power = |exponent: i32| UBig::from(radix).pow(exponent.max(0) as usize);
    let mut place = x.log(radix.into()) as i32 + 1;
    loop {
        let (up, down) = (power(place), power(-place));
        let unit = &denominator * &up;
        let digits = (((&numerator * &down) << 1) + &unit) / (unit << 1);
        if !digits.is_zero() && float::from_quotient(&digits * up, down, 0) == x {
            let text = digits.in_radix(radix as u8).to_string();
            return (text.trim_end_matches('0').to_owned(), place + text.len() as i32 - 1);
        }
        place -= 1;
    }
}
