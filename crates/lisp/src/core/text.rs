//! What characters, strings, streams and the printer need from Rust.

use tercet_library::ports::{self, Standard};
use tercet_library::text::to_str;
use tercet_vm::{Chars, Error, Result, Str, Value, primitives};

use crate::read::characters::{self, downcase, upcase};
use crate::read::is_potential_number;
use crate::symbols::LispSymbol;
use crate::values::boolean;

fn part<'a>(string: Str, start: usize, end: usize) -> Result<Chars<'a>> {
    match start <= end && end <= string.length() {
        true => Ok(string.chars().slice(start..end)),
        false => Err(Error::out_of_range(3, end)),
    }
}

/// The fewest digits that identify the magnitude of a finite float, and the power of ten that the
/// first of them counts.
fn shortest_digits(float: Value) -> Result<(String, i64)> {
    let text = match (float.as_single(), float.as_float()) {
        (Some(x), _) if x.is_finite() => format!("{:e}", x.abs()),
        (None, Some(x)) if x.is_finite() => format!("{:e}", x.abs()),
        _ => return Err(Error::wrong_type(1, "finite float", float)),
    };
    let (mantissa, exponent) = text.split_once('e').unwrap_or_default();
    Ok((mantissa.replace('.', ""), exponent.parse().unwrap_or_default()))
}

primitives!(
    /// Returns the upper-case form of CHARACTER, or itself if it has none.
    #[name("char-upcase")]
    fn char_upcase(_: &mut Vm, character: char) -> char {
        upcase(character)
    }

    /// Returns the lower-case form of CHARACTER, or itself if it has none.
    #[name("char-downcase")]
    fn char_downcase(_: &mut Vm, character: char) -> char {
        downcase(character)
    }

    /// Returns the name of CHARACTER, or NIL if it has none.
    #[name("char-name")]
    fn char_name(vm: &mut Vm, character: char) -> Result {
        characters::name(character).map_or(Ok(Value::NIL), |name| vm.string(&name))
    }

    /// Returns the character called `name`, or NIL.
    #[name("%name-char")]
    fn name_char(_: &mut Vm, name: Str) -> Value {
        characters::named(&to_str(name.chars())).map_or(Value::NIL, Value::from)
    }

    /// Returns a copy of `string` in which the letters from `start` to `end` are in one `style`:
    /// :UPCASE, :DOWNCASE, :CAPITALIZE, or :SENTENCE for a capital in the first word only.
    #[name("%change-case")]
    fn change_case(
        vm: &mut Vm,
        string: Str,
        style: LispSymbol,
        start: usize,
        end: usize,
    ) -> Result<Str> {
        vm.spend_on_making(string.length(), 2 * size_of::<char>())?;
        let (style, mut is_in_word) = (style.name(), false);
        let change = |c: char| {
            let is_capital = style == "UPCASE" || style != "DOWNCASE" && !is_in_word;
            is_in_word = c.is_alphanumeric() || is_in_word && style == "SENTENCE";
            if is_capital { upcase(c) } else { downcase(c) }
        };
        let changed: Vec<char> = part(string, start, end)?.iter().map(change).collect();
        let (before, after) = (part(string, 0, start)?, part(string, end, string.length())?);
        Ok(Str::concat(vm, [before, Chars::Wide(&changed), after])?)
    }

    /// Returns -1, 0 or 1 for the order of parts of two strings, and the index in `a` at which
    /// they first differ. Case counts unless `folds`.
    #[name("%compare-strings")]
    fn compare_strings(vm: &mut Vm, folds: bool, a: Str, b: Str, bounds: &[Value]) -> Result {
        let bound = |index: usize| bounds.get(index).and_then(|it| it.to()).unwrap_or_default();
        let (left, right) = (part(a, bound(0), bound(1))?, part(b, bound(2), bound(3))?);
        let fold = |c| if folds { downcase(c) } else { c };
        let same = left.iter().zip(right.iter()).take_while(|&(x, y)| fold(x) == fold(y)).count();
        vm.spend_on_items(same)?;
        let order = left.get(same).map(fold).cmp(&right.get(same).map(fold));
        Ok(vm.values(&[Value::fixnum(order as i64), (bound(0) + same).into()]))
    }

    /// Returns whether a symbol's `name` must be escaped to be read back with a readtable of this
    /// `case`, and not taken for a number in `radix`.
    #[name("%needs-escapes-p")]
    fn needs_escapes(_: &mut Vm, name: Str, case: LispSymbol, radix: u32) -> Value {
        let (name, case) = (to_str(name.chars()), case.name());
        let is_odd = |c: char| {
            c.is_whitespace()
                || c.is_control()
                || "()'\";`,|\\:#".contains(c)
                || case == "UPCASE" && upcase(c) != c
                || case == "DOWNCASE" && downcase(c) != c
        };
        let is_number = is_potential_number(&name, radix.clamp(2, 36));
        let is_dots = name.bytes().all(|byte| byte == b'.');
        boolean(is_dots || is_number || name.contains(is_odd))
    }

    /// Returns a string of the fewest digits that identify `float`, and how many of them come
    /// before the decimal point, which may be negative or more than there are.
    #[name("%float-digits")]
    fn float_digits(vm: &mut Vm, float: Value) -> Result {
        let (digits, exponent) = shortest_digits(float)?;
        let digits = vm.string(&digits)?;
        Ok(vm.values(&[digits, Value::fixnum(exponent + 1)]))
    }

    /// Returns the text of `float`, or NIL if it is not finite. `marker` is its exponent's letter,
    /// or NIL if it is in the default format.
    #[name("%float-text")]
    fn float_text(vm: &mut Vm, float: Value, marker: Value) -> Result {
        let Ok((digits, exponent)) = shortest_digits(float) else { return Ok(Value::NIL) };
        let x = float.as_single().map(f64::from).or(float.as_float()).unwrap_or_default();
        let (point, scale) =
            if (-3..7).contains(&exponent) { (exponent + 1, 0) } else { (1, exponent) };
        let digits = "0".repeat((1 - point).max(0) as usize) + &digits;
        let point = point.max(1) as usize;
        let digits = format!("{digits:0<width$}", width = point + 1);
        let sign = if x.is_sign_negative() { "-" } else { "" };
        let mut text = format!("{sign}{}.{}", &digits[..point], &digits[point..]);
        if let Some(marker) = marker.as_char().or((scale != 0).then_some('e')) {
            text += &format!("{marker}{scale}");
        }
        vm.string(&text)
    }

    /// Returns a number that identifies `object` for as long as it lives.
    #[name("%object-number")]
    fn object_number(vm: &mut Vm, object: Value) -> Value {
        let identity = vm.identity(object);
        Value::fixnum((identity & u64::from(u32::MAX)) as i64)
    }

    /// Returns the host's current port for input (0), output (1) or errors (2).
    #[name("%current-port")]
    fn current_port(vm: &mut Vm, number: usize) -> Value {
        let which = [Standard::Input, Standard::Output].get(number).copied();
        ports::current_port(vm, which.unwrap_or(Standard::Error))
    }

    /// Returns how many characters `port` has had since its last newline.
    #[name("%port-column")]
    fn port_column(vm: &mut Vm, port: Value) -> Result<usize> {
        ports::with_port(vm, port, |_, stream| Ok(stream.position().characters))
    }
);
