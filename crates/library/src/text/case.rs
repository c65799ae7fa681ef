//! Changing the case of characters and strings.
//!
//! A character maps to one character (Unicode's simple mappings). A string may change length, and
//! its context counts (the full mappings).

use caseless::Caseless;
use tercet_vm::{Result, Str, primitives};

use super::with_part_changed;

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
        char.to_lowercase().next().unwrap_or(char)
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

    /// Returns the form of `string` that comparisons use when they ignore case.
    #[name("string-foldcase")]
    fn string_foldcase(vm: &mut Vm, string: Str) -> Result<Str> {
        with_part_changed(vm, string, None, None, fold_case)
    }
);
