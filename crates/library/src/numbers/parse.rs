//! Reads numbers. The text is scanned in full before anything is computed, so a symbol costs no
//! allocation and raises no error.

use std::borrow::Cow;

use dashu_int::UBig;
use tercet_vm::{Error, Result, Value, Vm};

use super::complex::{make_polar, make_rectangular};
use super::exactness::to_exact;
use super::integer::{Integer, reserve};
use super::rational::Rational;
use super::tower::Real;

/// The greatest exponent of an exact decimal, so that a short text cannot take minutes to read.
const MAX_EXACT_EXPONENT: u64 = 1_000_000;

/// The number that `text` spells in R7RS syntax, if any. `radix`, from 2 to 36, applies unless a
/// prefix overrides it.
pub fn parse(vm: &mut Vm, text: &str, radix: u32) -> Result<Option<Value>> {
    match text.as_bytes() {
        [b'#' | b'.', _, ..] | [b'+' | b'-', _, ..] => {}
        [first, ..] if char::from(*first).is_digit(radix) => {}
        _ => return Ok(None),
    }
    if let Ok(n) = i64::from_str_radix(text, radix) {
        return Ok(Some(vm.integer(n)));
    }
    let mut scanner = Scanner { rest: text, style: Style { radix, exact: None } };
    match scanner.number() {
        Some(form) if scanner.rest.is_empty() => scanner.style.number(vm, form),
        _ => Ok(None),
    }
}

enum Form<'a> {
    Real(Part<'a>),
    Rectangular(Part<'a>, Part<'a>),
    Polar(Part<'a>, Part<'a>),
}

/// The text of a real number.
#[derive(Clone, Copy)]
struct Part<'a> {
    negative: bool,
    body: Body<'a>,
}

/// Runs of digits may end in `#`s, by which older reports let zeros be marked as imprecise.
#[derive(Clone, Copy)]
enum Body<'a> {
    NotFinite(f64),
    Fraction { numerator: &'a str, denominator: &'a str },
    Decimal { text: &'a str, whole: &'a str, fraction: &'a str, exponent: &'a str },
}

impl Part<'_> {
    fn integer(negative: bool, numerator: &str) -> Part<'_> {
        Part { negative, body: Body::Fraction { numerator, denominator: "1" } }
    }
}

/// What the prefixes ask for.
#[derive(Clone, Copy)]
struct Style {
    radix: u32,
    exact: Option<bool>,
}

struct Scanner<'a> {
    rest: &'a str,
    style: Style,
}

impl<'a> Scanner<'a> {
    /// Takes `word`, in either case, if it comes next.
    #[inline(always)]
    fn eat(&mut self, word: &str) -> bool {
        let found = self.rest.get(..word.len()).is_some_and(|next| next.eq_ignore_ascii_case(word));
        if found {
            self.rest = &self.rest[word.len()..];
        }
        found
    }

    #[inline(always)]
    fn skip_while(&mut self, accepts: impl Fn(u8) -> bool) {
        self.rest = &self.rest[self.rest.bytes().take_while(|&byte| accepts(byte)).count()..];
    }

    /// What has been taken since `start` was the rest.
    fn since(&self, start: &'a str) -> &'a str {
        &start[..start.len() - self.rest.len()]
    }

    /// Takes a sign, and returns whether it is a minus.
    fn sign(&mut self) -> Option<bool> {
        if self.eat("-") { Some(true) } else { self.eat("+").then_some(false) }
    }

    fn prefixes(&mut self) -> Option<()> {
        let mut radix = None;
        while self.eat("#") {
            let repeated = match self.rest.bytes().next()?.to_ascii_lowercase() {
                b'b' => radix.replace(2).is_some(),
                b'o' => radix.replace(8).is_some(),
                b'd' => radix.replace(10).is_some(),
                b'x' => radix.replace(16).is_some(),
                b'e' => self.style.exact.replace(true).is_some(),
                b'i' => self.style.exact.replace(false).is_some(),
                _ => return None,
            };
            self.rest = self.rest.get(1..).filter(|_| !repeated)?;
        }
        self.style.radix = radix.unwrap_or(self.style.radix);
        Some(())
    }

    fn number(&mut self) -> Option<Form<'a>> {
        self.prefixes()?;
        let start = self.rest;
        if let Some(first) = self.real() {
            if self.rest.is_empty() {
                return Some(Form::Real(first));
            } else if self.eat("@") {
                return Some(Form::Polar(first, self.real()?));
            } else if self.rest.starts_with(['+', '-']) {
                return Some(Form::Rectangular(first, self.imaginary()?));
            }
        }
        self.rest = start;
        Some(Form::Rectangular(Part::integer(false, "0"), self.imaginary()?))
    }

    fn imaginary(&mut self) -> Option<Part<'a>> {
        let negative = self.sign()?;
        let part = match self.rest {
            "i" | "I" => Part::integer(negative, "1"),
            _ => self.unsigned(Some(negative))?,
        };
        self.eat("i").then_some(part)
    }

    fn real(&mut self) -> Option<Part<'a>> {
        let sign = self.sign();
        self.unsigned(sign)
    }

    /// Takes what follows `sign`.
    fn unsigned(&mut self, sign: Option<bool>) -> Option<Part<'a>> {
        let body = match sign {
            Some(_) if self.eat("inf.0") => Body::NotFinite(f64::INFINITY),
            Some(_) if self.eat("nan.0") => Body::NotFinite(f64::NAN),
            _ => self.finite()?,
        };
        Some(Part { negative: sign == Some(true), body })
    }

    fn finite(&mut self) -> Option<Body<'a>> {
        let start = self.rest;
        let whole = self.digits("");
        let mut denominator = "1";
        if self.eat("/") {
            denominator = self.digits("");
        } else if self.style.radix == 10 {
            let fraction = self.eat(".").then(|| self.digits(whole));
            let exponent = self.exponent()?;
            if fraction.is_some() || !exponent.is_empty() {
                let (text, fraction) = (self.since(start), fraction.unwrap_or_default());
                let has_digits = !whole.is_empty() || !fraction.is_empty();
                return has_digits.then_some(Body::Decimal { text, whole, fraction, exponent });
            }
        }
        let divisible = denominator.bytes().any(|digit| !matches!(digit, b'0' | b'#'));
        (divisible && !whole.is_empty()).then_some(Body::Fraction { numerator: whole, denominator })
    }

    /// Takes a run of digits that continues the run `earlier`.
    fn digits(&mut self, earlier: &str) -> &'a str {
        let (start, radix) = (self.rest, self.style.radix);
        if !earlier.ends_with('#') {
            self.skip_while(|byte| char::from(byte).is_digit(radix));
        }
        if !earlier.is_empty() || self.rest.len() < start.len() {
            self.skip_while(|byte| byte == b'#');
        }
        self.since(start)
    }

    /// Takes any exponent, and returns its sign and digits.
    fn exponent(&mut self) -> Option<&'a str> {
        if !["e", "s", "f", "d", "l"].iter().any(|marker| self.eat(marker)) {
            return Some("");
        }
        let start = self.rest;
        self.sign();
        self.skip_while(|byte| byte.is_ascii_digit());
        Some(self.since(start)).filter(|text| text.ends_with(|c: char| c.is_ascii_digit()))
    }
}

impl Style {
    fn number(self, vm: &mut Vm, form: Form) -> Result<Option<Value>> {
        let (first, second, combine): (_, _, fn(&mut Vm, Real, Real) -> Value) = match form {
            Form::Real(part) => return Ok(self.real(vm, part)?.map(|x| x.store(vm))),
            Form::Rectangular(re, im) => (re, im, make_rectangular),
            Form::Polar(magnitude, angle) => (magnitude, angle, make_polar),
        };
        let parts = self.real(vm, first)?.zip(self.real(vm, second)?);
        let number = parts.map(|(first, second)| combine(vm, first, second));
        match number.and_then(Value::to) {
            // Exact polar parts make an inexact number.
            Some(z) if self.exact == Some(true) => to_exact(vm, z),
            _ => Ok(number),
        }
    }

    fn real(self, vm: &mut Vm, Part { negative, body }: Part) -> Result<Option<Real>> {
        let wants_exact = self.exact == Some(true);
        let magnitude = match body {
            Body::NotFinite(_) if wants_exact => return Ok(None),
            Body::NotFinite(x) => Real::Float(x),
            Body::Decimal { whole, fraction, exponent, .. } if wants_exact => {
                Real::Exact(self.exact_decimal(vm, whole, fraction, exponent)?)
            }
            Body::Decimal { text, .. } => match text.parse().or_else(|_| plain(text).parse()) {
                Ok(x) => Real::Float(x),
                Err(_) => return Ok(None),
            },
            Body::Fraction { numerator, denominator } => {
                let is_precise = !numerator.ends_with('#') && !denominator.ends_with('#');
                let terms = (self.integer(vm, numerator)?, self.integer(vm, denominator)?);
                let x = Real::Exact(Rational::new(vm, terms.0, terms.1)?);
                if self.exact.unwrap_or(is_precise) { x } else { Real::Float(x.to_float()) }
            }
        };
        Ok(Some(match magnitude {
            Real::Exact(q) if negative => Real::Exact(q.negate(vm)?),
            Real::Float(x) if negative && !x.is_nan() => Real::Float(-x),
            _ => magnitude,
        }))
    }

    fn integer(self, vm: &mut Vm, digits: &str) -> Result<Integer> {
        let digits: Cow<str> =
            if digits.ends_with('#') { digits.replace('#', "0").into() } else { digits.into() };
        if let Ok(n) = u64::from_str_radix(&digits, self.radix) {
            return Ok(Integer::new(vm, n));
        }
        let bits = digits.len() * self.radix.next_power_of_two().ilog2() as usize;
        reserve(vm, bits)?;
        vm.spend_at_once(super::cost::digits(bits / 64, self.radix))?;
        let n = UBig::from_str_radix(&digits, self.radix).expect("the scanner takes only digits");
        Integer::from_big(vm, n)
    }

    fn exact_decimal(
        self,
        vm: &mut Vm,
        whole: &str,
        fraction: &str,
        exponent: &str,
    ) -> Result<Rational> {
        let written = if exponent.is_empty() { Some(0) } else { exponent.parse::<i64>().ok() };
        let Some(written) = written.filter(|n| n.unsigned_abs() <= MAX_EXACT_EXPONENT) else {
            let message = "Exponent of an exact number out of range: ~A";
            return Err(Error::new("out-of-range", message, &[vm.string(exponent)?]));
        };
        let digits = self.integer(vm, &[whole, fraction].concat())?;
        let exponent = Integer::new(vm, written - fraction.len() as i64);
        Rational::from(Integer::small(10)).power(vm, exponent)?.multiply(vm, digits.into())
    }
}

/// A decimal in the notation that Rust reads.
fn plain(decimal: &str) -> String {
    decimal.replace('#', "0").replace(char::is_alphabetic, "e")
}
