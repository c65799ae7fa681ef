//! Making, indexing, changing and converting strings.

use tercet_vm::{Chars, Error, FromValue, Result, Str, Value, Vector, primitives};

use super::{change_part, collect, copy, part, with_part_changed, writable};
use crate::arguments::{all_of, list_of, span, window};
use crate::lists::collect_list;

primitives!(
    /// Returns whether `value` is a string.
    #[name("string?")]
    fn is_string(_: &mut Vm, value: Value) -> bool {
        value.is::<Str>()
    }

    /// Returns whether `string` has no characters.
    #[name("string-null?")]
    fn is_empty(_: &mut Vm, string: Str) -> bool {
        string.length() == 0
    }

    /// Returns a string of `length` characters, each of which is `fill`.
    #[name("make-string")]
    fn make_string(vm: &mut Vm, length: usize, fill: Option<char>) -> Result<Str> {
        vm.spend_on_making(length, 1)?;
        Ok(Str::filled(vm, length, fill.unwrap_or('\0'))?)
    }

    /// Returns a new string of the given characters.
    #[name("string")]
    fn string(vm: &mut Vm, chars: &[Value]) -> Result<Str> {
        collect(vm, all_of(chars)?)
    }

    /// Returns the number of characters in `string`.
    #[name("string-length")]
    fn string_length(_: &mut Vm, string: Str) -> usize {
        string.length()
    }

    /// Returns the character of `string` at `index`.
    #[name("string-ref")]
    fn string_ref(_: &mut Vm, string: Str, index: usize) -> Result<char> {
        string.get(index).ok_or_else(|| Error::out_of_range(2, index))
    }

    /// Replaces the character of `string` at `index` with `char`.
    #[name("string-set!")]
    fn string_set(vm: &mut Vm, string: Str, index: usize, char: char) -> Result<()> {
        if string.try_set(index, char).is_none() {
            writable(string)?.fill(vm, window(string.length(), index, 1, 2)?, char)?;
        }
        Ok(())
    }

    /// Stores `char` in `string` from `start` to `end`.
    #[name("string-fill!")]
    fn string_fill(
        vm: &mut Vm,
        string: Str,
        char: char,
        start: Option<usize>,
        end: Option<usize>,
    ) -> Result<()> {
        Ok(writable(string)?.fill(vm, span(string.length(), start, end, 3)?, char)?)
    }

    /// Returns a new string of the characters of `string` from `start` to `end`.
    #[name("substring", "substring/copy")]
    fn substring(vm: &mut Vm, string: Str, start: usize, end: Option<usize>) -> Result<Str> {
        string_copy(vm, string, Some(start), end)
    }

    /// Returns the characters of `string` from `start` to `end`: `string` itself if that is all.
    #[name("substring/shared")]
    fn substring_shared(
        vm: &mut Vm,
        string: Str,
        start: Option<usize>,
        end: Option<usize>,
    ) -> Result<Str> {
        let chars = part(string, start, end, 2)?;
        if chars.length() == string.length() { Ok(string) } else { copy(vm, chars) }
    }

    /// Returns the characters of `string` from `start` to `end`, as a string that cannot change.
    #[name("substring/read-only")]
    fn substring_read_only(
        vm: &mut Vm,
        string: Str,
        start: usize,
        end: Option<usize>,
    ) -> Result<Str> {
        substring(vm, string, start, end).inspect(|string| string.make_read_only())
    }

    /// Returns a copy of `string`, or of its characters from `start` to `end`.
    #[name("string-copy")]
    fn string_copy(
        vm: &mut Vm,
        string: Str,
        start: Option<usize>,
        end: Option<usize>,
    ) -> Result<Str> {
        copy(vm, part(string, start, end, 2)?)
    }

    /// Copies the characters of `source` from `start` to `end` into `target` at index `at`.
    #[name("string-copy!")]
    fn string_copy_into(
        vm: &mut Vm,
        target: Str,
        at: usize,
        source: Str,
        start: Option<usize>,
        end: Option<usize>,
    ) -> Result<()> {
        let range = span(source.length(), start, end, 4)?;
        window(target.length(), at, range.len(), 2)?;
        Ok(writable(target)?.copy_from(vm, at, source, range)?)
    }

    /// Returns a new string of the characters of all the strings.
    #[name("string-append", "string-append/shared")]
    fn string_append(vm: &mut Vm, strings: &[Value]) -> Result<Str> {
        let joined = Str::concat(vm, all_of(strings)?.map(Str::chars))?;
        vm.spend_on_items(joined.length()).map(|()| joined)
    }

    /// Returns a copy of `string` with the characters from `start` to `end` in reverse order.
    #[name("string-reverse")]
    fn string_reverse(
        vm: &mut Vm,
        string: Str,
        start: Option<usize>,
        end: Option<usize>,
    ) -> Result<Str> {
        with_part_changed(vm, string, start, end, |text| text.chars().rev().collect())
    }

    /// Reverses the characters of `string` from `start` to `end`.
    #[name("string-reverse!")]
    fn string_reverse_in_place(
        vm: &mut Vm,
        string: Str,
        start: Option<usize>,
        end: Option<usize>,
    ) -> Result<()> {
        change_part(vm, string, start, end, <[char]>::reverse).map(drop)
    }

    /// Returns how many bytes `string` takes in UTF-8.
    #[name("string-utf8-length")]
    fn string_utf8_length(_: &mut Vm, string: Str) -> usize {
        string.chars().iter().map(char::len_utf8).sum()
    }

    /// Returns how many bytes of memory each character of `string` takes: 1 or 4.
    #[name("string-bytes-per-char")]
    fn string_bytes_per_char(_: &mut Vm, string: Str) -> usize {
        if matches!(string.chars(), Chars::Narrow(_)) { 1 } else { size_of::<char>() }
    }

    /// Returns whether `string` is one that cannot change.
    #[name("%string-read-only?")]
    fn is_read_only(_: &mut Vm, string: Str) -> bool {
        string.is_read_only()
    }

    /// Returns a list of the characters of `string` from `start` to `end`.
    #[name("string->list")]
    fn string_to_list(
        vm: &mut Vm,
        string: Str,
        start: Option<usize>,
        end: Option<usize>,
    ) -> Result {
        collect_list(vm, part(string, start, end, 2)?.iter())
    }

    /// Returns a string of the characters in `list`.
    #[name("list->string")]
    fn list_to_string(vm: &mut Vm, list: Value) -> Result<Str> {
        copy(vm, Chars::Wide(&list_of(list, 1)?))
    }

    /// Returns a string of the characters in `list`, last first.
    #[name("reverse-list->string")]
    fn reverse_list_to_string(vm: &mut Vm, list: Value) -> Result<Str> {
        collect(vm, list_of(list, 1)?.into_iter().rev())
    }

    /// Returns a vector of the characters of `string` from `start` to `end`.
    #[name("string->vector")]
    fn string_to_vector(
        vm: &mut Vm,
        string: Str,
        start: Option<usize>,
        end: Option<usize>,
    ) -> Result<Vector> {
        let chars = part(string, start, end, 2)?;
        Ok(Vector::collect(vm, chars.length(), chars.iter().map(Value::char))?)
    }

    /// Returns a string of the characters in `vector` from `start` to `end`.
    #[name("vector->string")]
    fn vector_to_string(
        vm: &mut Vm,
        vector: Vector,
        start: Option<usize>,
        end: Option<usize>,
    ) -> Result<Str> {
        let items = &vector.as_slice()[span(vector.length(), start, end, 2)?];
        let chars = items.iter().map(|&item| char::from_value(item, 1));
        copy(vm, Chars::Wide(&chars.collect::<Result<Vec<char>>>()?))
    }
);
