//! Searching, splitting, joining, cutting and padding strings.

use tercet_vm::{Chars, Error, ListBuilder, Result, Str, Symbol, Value, View, Vm, primitives};

use super::{compare, copy, part};
use crate::arguments::list_of;
use crate::lists::check_room_for_pairs;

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

/// The parts of a primitive's first two arguments that up to four more arguments choose.
fn parts<'a>(first: Str, second: Str, bounds: [Option<usize>; 4]) -> Result<[Chars<'a>; 2]> {
    let [start1, end1, start2, end2] = bounds;
    Ok([part(first, start1, end1, 3)?, part(second, start2, end2, 5)?])
}

fn occurs_at(text: Chars, index: usize, pattern: Chars) -> bool {
    let end = index + pattern.length();
    end <= text.length() && compare(text.slice(index..end), pattern).is_eq()
}

/// The index of the first occurrence of `pattern`, found in time linear in the part searched.
fn find(text: Chars, pattern: Chars) -> Option<usize> {
    if let (Chars::Narrow(text), Chars::Narrow(pattern)) = (text, pattern) {
        return memchr::memmem::find(text, pattern);
    }
    // Knuth, Morris and Pratt: `borders[i]` is how much still matches when character i + 1 fails.
    let extend = |borders: &[usize], mut matched: usize, c: char| {
        while matched > 0 && pattern.get(matched) != Some(c) {
            matched = borders[matched - 1];
        }
        matched + usize::from(pattern.get(matched) == Some(c))
    };
    let mut borders = vec![0];
    for c in pattern.iter().skip(1) {
        borders.push(extend(&borders, borders[borders.len() - 1], c));
    }
    let (mut matched, mut end) = (0, 0);
    while matched < pattern.length() {
        matched = extend(&borders, matched, text.get(end)?);
        end += 1;
    }
    Some(end - matched)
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
    /// Returns whether `string` begins with `prefix`. Bounds may follow for each in turn.
    #[name("string-prefix?")]
    fn is_prefix(
        _: &mut Vm,
        prefix: Str,
        string: Str,
        start1: Option<usize>,
        end1: Option<usize>,
        start2: Option<usize>,
        end2: Option<usize>,
    ) -> Result<bool> {
        let [prefix, text] = parts(prefix, string, [start1, end1, start2, end2])?;
        Ok(occurs_at(text, 0, prefix))
    }

    /// Returns whether `string` ends with `suffix`. Bounds may follow for each in turn.
    #[name("string-suffix?")]
    fn is_suffix(
        _: &mut Vm,
        suffix: Str,
        string: Str,
        start1: Option<usize>,
        end1: Option<usize>,
        start2: Option<usize>,
        end2: Option<usize>,
    ) -> Result<bool> {
        let [suffix, text] = parts(suffix, string, [start1, end1, start2, end2])?;
        Ok(occurs_at(text, text.length().saturating_sub(suffix.length()), suffix))
    }

    /// Returns the first index of `pattern` in `string`, or `#f`. Bounds may follow for each.
    #[name("string-contains")]
    fn string_contains(
        _: &mut Vm,
        string: Str,
        pattern: Str,
        start1: Option<usize>,
        end1: Option<usize>,
        start2: Option<usize>,
        end2: Option<usize>,
    ) -> Result {
        let [text, pattern] = parts(string, pattern, [start1, end1, start2, end2])?;
        Ok(find(text, pattern).map_or(Value::FALSE, |index| (start1.unwrap_or(0) + index).into()))
    }

    /// Returns a list of the parts of `string` between occurrences of the character `delimiter`.
    #[name("string-split")]
    fn string_split(vm: &mut Vm, string: Str, delimiter: char) -> Result {
        let chars = string.chars();
        let breaks = chars.iter().enumerate().filter(|&(_, c)| c == delimiter).map(|(at, _)| at);
        // A piece takes a pair, and two objects that are each at least as large.
        check_room_for_pairs(vm, 3 * breaks.clone().count())?;
        let (mut pieces, mut start) = (ListBuilder::default(), 0);
        for end in breaks.chain([chars.length()]) {
            let piece = copy(vm, chars.slice(start..end))?;
            pieces.push(vm, piece);
            start = end + 1;
        }
        Ok(pieces.finish(Value::NULL))
    }

    /// Returns a new string of the characters of all the strings in `list`.
    #[name("string-concatenate")]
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
            return Err(Error::misc("The strict-infix grammar needs at least one string", &[]));
        }
        let pieces = strings.iter().flat_map(|string| [delimiter, string.chars()]);
        let pieces = pieces.skip(usize::from(grammar != Grammar::Prefix));
        let last = (grammar == Grammar::Suffix && !strings.is_empty()).then_some(delimiter);
        Ok(Str::concat(vm, pieces.chain(last))?)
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
