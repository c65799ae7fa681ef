//! Changing the case of characters and strings, and normalising strings.
//!
//! A character maps to one character (Unicode's simple mappings). A string may change length, and
//! its context counts (the full mappings).

use caseless::Caseless;
use tercet_vm::{Result, Str, primitives};
use unicode_normalization::UnicodeNormalization;

use super::{change_part, collect, copy, with_part_changed};

fn only(mut chars: impl Iterator<Item = char>) -> Option<char> {
    chars.next().filter(|_| chars.next().is_none())
}

fn upcase(c: char) -> char {
    // Only Greek letters with an iota subscript have a simple mapping apart from a longer full one.
    let offset = match c {
        '\u{1F80}'..='\u{1F87}' | '\u{1F90}'..='\u{1F97}' | '\u{1FA0}'..='\u{1FA7}' => 8,
        '\u{1FB3}' | '\u{1FC3}' | '\u{1FF3}' => 9,
        _ => return only(c.to_uppercase()).unwrap_or(c),
    };
    char::from_u32(u32::from(c) + offset).unwrap_or(c)
}

fn downcase(c: char) -> char {
    c.to_lowercase().next().unwrap_or(c)
}

fn titlecase(c: char) -> char {
    match c {
        'Ǆ'..='ǆ' => 'ǅ',
        'Ǉ'..='ǉ' => 'ǈ',
        'Ǌ'..='ǌ' => 'ǋ',
        'Ǳ'..='ǳ' => 'ǲ',
        // Georgian has capitals, but does not start words with them.
        '\u{10D0}'..='\u{10FF}' => c,
        _ => upcase(c),
    }
}

/// Puts the first of each run of letters in title case, and the others in lower case.
fn capitalize(chars: &mut [char]) {
    let mut is_in_word = false;
    for c in chars {
        let change = if is_in_word { downcase } else { titlecase };
        is_in_word = c.is_alphabetic();
        *c = change(*c);
    }
}

fn each(change: fn(char) -> char) -> impl Fn(&mut [char]) {
    move |chars| chars.iter_mut().for_each(|c| *c = change(*c))
}

#[inline]
pub(super) fn fold_char(c: char) -> char {
    if c.is_ascii() {
        return c.to_ascii_lowercase();
    }
    only(std::iter::once(c).default_case_fold()).or_else(|| only(c.to_lowercase())).unwrap_or(c)
}

/// The text with its differences of case removed.
pub fn fold_case(text: &str) -> String {
    if text.is_ascii() { text.to_ascii_lowercase() } else { caseless::default_case_fold_str(text) }
}

primitives!(
    /// Returns the upper-case form of `char`, or `char` if it has none.
    #[name("char-upcase")]
    fn char_upcase(_: &mut Vm, char: char) -> char {
        if char.is_ascii() { char.to_ascii_uppercase() } else { upcase(char) }
    }

    /// Returns the lower-case form of `char`, or `char` if it has none.
    #[name("char-downcase")]
    fn char_downcase(_: &mut Vm, char: char) -> char {
        if char.is_ascii() { char.to_ascii_lowercase() } else { downcase(char) }
    }

    /// Returns the form of `char` that starts a capitalised word.
    #[name("char-titlecase")]
    fn char_titlecase(_: &mut Vm, char: char) -> char {
        titlecase(char)
    }

    /// Returns the form of `char` that comparisons use when they ignore case.
    #[name("char-foldcase")]
    fn char_foldcase(_: &mut Vm, char: char) -> char {
        fold_char(char)
    }

    /// Returns a copy of `string` that is in upper case from `start` to `end`.
    #[name("string-upcase")]
    fn string_upcase(
        vm: &mut Vm,
        string: Str,
        start: Option<usize>,
        end: Option<usize>,
    ) -> Result<Str> {
        with_part_changed(vm, string, start, end, str::to_uppercase)
    }

    /// Returns a copy of `string` that is in lower case from `start` to `end`.
    #[name("string-downcase")]
    fn string_downcase(
        vm: &mut Vm,
        string: Str,
        start: Option<usize>,
        end: Option<usize>,
    ) -> Result<Str> {
        with_part_changed(vm, string, start, end, str::to_lowercase)
    }

    /// Puts `string` in upper case from `start` to `end`, and returns it.
    #[name("string-upcase!")]
    fn upcase_in_place(
        vm: &mut Vm,
        string: Str,
        start: Option<usize>,
        end: Option<usize>,
    ) -> Result<Str> {
        change_part(vm, string, start, end, each(upcase))
    }

    /// Puts `string` in lower case from `start` to `end`, and returns it.
    #[name("string-downcase!")]
    fn downcase_in_place(
        vm: &mut Vm,
        string: Str,
        start: Option<usize>,
        end: Option<usize>,
    ) -> Result<Str> {
        change_part(vm, string, start, end, each(downcase))
    }

    /// Capitalises each word of `string` from `start` to `end`, and returns it.
    #[name("string-titlecase!", "string-capitalize!")]
    fn titlecase_in_place(
        vm: &mut Vm,
        string: Str,
        start: Option<usize>,
        end: Option<usize>,
    ) -> Result<Str> {
        change_part(vm, string, start, end, capitalize)
    }

    /// Returns a copy of `string` in which each word from `start` to `end` is capitalised.
    #[name("string-titlecase", "string-capitalize")]
    fn string_titlecase(
        vm: &mut Vm,
        string: Str,
        start: Option<usize>,
        end: Option<usize>,
    ) -> Result<Str> {
        let string = copy(vm, string.chars())?;
        titlecase_in_place(vm, string, start, end)
    }

    /// Returns `string` in Unicode's normalisation form C.
    #[name("string-normalize-nfc")]
    fn normalize_nfc(vm: &mut Vm, string: Str) -> Result<Str> {
        collect(vm, string.chars().iter().nfc())
    }

    /// Returns `string` in Unicode's normalisation form D.
    #[name("string-normalize-nfd")]
    fn normalize_nfd(vm: &mut Vm, string: Str) -> Result<Str> {
        collect(vm, string.chars().iter().nfd())
    }

    /// Returns `string` in Unicode's normalisation form KC.
    #[name("string-normalize-nfkc")]
    fn normalize_nfkc(vm: &mut Vm, string: Str) -> Result<Str> {
        collect(vm, string.chars().iter().nfkc())
    }

    /// Returns `string` in Unicode's normalisation form KD.
    #[name("string-normalize-nfkd")]
    fn normalize_nfkd(vm: &mut Vm, string: Str) -> Result<Str> {
        collect(vm, string.chars().iter().nfkd())
    }

    /// Returns the form of `string` that comparisons use when they ignore case.
    #[name("string-foldcase")]
    fn string_foldcase(vm: &mut Vm, string: Str) -> Result<Str> {
        with_part_changed(vm, string, None, None, fold_case)
    }
);
