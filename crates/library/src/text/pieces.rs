//! Joining, cutting and padding strings.

use tercet_vm::{Chars, Error, Result, Str, Symbol, Value, View, Vm, primitives};

use super::{collect, copy, part};
use crate::arguments::list_of;

/// Where `string-join` puts its delimiter.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Grammar {
    Infix,
    StrictInfix,
    Prefix,
    Suffix,
}

impl View for Grammar {
    const NAME: &'static str = "infix, strict-infix, prefix or suffix";

    fn of(value: Value) -> Option<Grammar> {
        match value.to::<Symbol>()?.as_str() {
            "infix" => Some(Grammar::Infix),
            "strict-infix" => Some(Grammar::StrictInfix),
            "prefix" => Some(Grammar::Prefix),
            "suffix" => Some(Grammar::Suffix),
            _ => None,
        }
    }
}

/// The length of `string` without `count` characters. `count` is argument 2.
fn remaining(string: Str, count: usize) -> Result<usize> {
    string.length().checked_sub(count).ok_or_else(|| Error::out_of_range(2, count))
}

/// The fill characters that bring `chars` up to `width`.
fn padding<'a>(vm: &mut Vm, chars: Chars, width: usize, fill: Option<char>) -> Result<Chars<'a>> {
    Ok(Str::filled(vm, width.saturating_sub(chars.length()), fill.unwrap_or(' '))?.chars())
}

primitives!(
    /// Returns a new string of the characters of all the strings in `list`.
    #[name("string-concatenate", "string-concatenate/shared")]
    fn string_concatenate(vm: &mut Vm, list: Value) -> Result<Str> {
        Ok(Str::concat(vm, list_of::<Str>(list, 1)?.iter().map(|string| string.chars()))?)
    }

    /// Joins the strings in `list` with `delimiter`, or a space, placed as `grammar` says.
    #[name("string-join")]
    fn string_join(
        vm: &mut Vm,
        list: Value,
        delimiter: Option<Str>,
        grammar: Option<Grammar>,
    ) -> Result<Str> {
        let strings = list_of::<Str>(list, 1)?;
        let delimiter = delimiter.map_or(Chars::Narrow(b" "), Str::chars);
        let grammar = grammar.unwrap_or(Grammar::Infix);
        if grammar == Grammar::StrictInfix && strings.is_empty() {
            return Err(Error::misc("strict-infix grammar needs at least one string", &[]));
        }
        let pieces = strings.iter().flat_map(|string| [delimiter, string.chars()]);
        let pieces = pieces.skip(usize::from(grammar != Grammar::Prefix));
        let last = (grammar == Grammar::Suffix && !strings.is_empty()).then_some(delimiter);
        Ok(Str::concat(vm, pieces.chain(last))?)
    }

    /// Returns the characters from index `from` to `to` of endless copies of `string`, or of its
    /// part from `start` to `end`. By default it returns one copy's worth.
    #[name("xsubstring")]
    fn xsubstring(
        vm: &mut Vm,
        string: Str,
        from: i64,
        to: Option<i64>,
        start: Option<usize>,
        end: Option<usize>,
    ) -> Result<Str> {
        let chars = part(string, start, end, 4)?;
        let count = match to {
            Some(to) if to < from => return Err(Error::out_of_range(3, vm.integer(to))),
            Some(to) => to.abs_diff(from) as usize,
            None => chars.length(),
        };
        if count > 0 && chars.length() == 0 {
            return Err(Error::misc("Cannot repeat an empty string", &[]));
        }
        let first = from.checked_rem_euclid(chars.length() as i64).unwrap_or(0);
        collect(vm, chars.iter().cycle().skip(first as usize).take(count))
    }

    /// Returns the first `count` characters of `string`.
    #[name("string-take")]
    fn string_take(vm: &mut Vm, string: Str, count: usize) -> Result<Str> {
        remaining(string, count)?;
        copy(vm, string.chars().slice(0..count))
    }

    /// Returns all but the first `count` characters of `string`.
    #[name("string-drop")]
    fn string_drop(vm: &mut Vm, string: Str, count: usize) -> Result<Str> {
        copy(vm, part(string, Some(count), None, 2)?)
    }

    /// Returns the last `count` characters of `string`.
    #[name("string-take-right")]
    fn string_take_right(vm: &mut Vm, string: Str, count: usize) -> Result<Str> {
        string_drop(vm, string, remaining(string, count)?)
    }

    /// Returns all but the last `count` characters of `string`.
    #[name("string-drop-right")]
    fn string_drop_right(vm: &mut Vm, string: Str, count: usize) -> Result<Str> {
        string_take(vm, string, remaining(string, count)?)
    }

    /// Brings `string`, from `start` to `end`, to `width` by padding or cutting it on the left.
    #[name("string-pad")]
    fn string_pad(
        vm: &mut Vm,
        string: Str,
        width: usize,
        fill: Option<char>,
        start: Option<usize>,
        end: Option<usize>,
    ) -> Result<Str> {
        let chars = part(string, start, end, 4)?;
        let kept = chars.slice(chars.length().saturating_sub(width)..chars.length());
        let pieces = [padding(vm, chars, width, fill)?, kept];
        Ok(Str::concat(vm, pieces)?)
    }

    /// Brings `string`, from `start` to `end`, to `width` by padding or cutting it on the right.
    #[name("string-pad-right")]
    fn string_pad_right(
        vm: &mut Vm,
        string: Str,
        width: usize,
        fill: Option<char>,
        start: Option<usize>,
        end: Option<usize>,
    ) -> Result<Str> {
        let chars = part(string, start, end, 4)?;
        let pieces = [chars.slice(0..width.min(chars.length())), padding(vm, chars, width, fill)?];
        Ok(Str::concat(vm, pieces)?)
    }
);
