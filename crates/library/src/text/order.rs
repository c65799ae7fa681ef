//! Comparing characters and strings by code point, with or without regard to case.

use std::cmp::Ordering;

use caseless::Caseless;
use tercet_vm::{Chars, Result, Str, Value, primitives};

use super::case::fold_char;
use crate::arguments::chained;

/// The lexicographic order of two runs of characters.
#[inline]
pub fn compare(a: Chars, b: Chars) -> Ordering {
    match (a, b) {
        (Chars::Narrow(a), Chars::Narrow(b)) => a.cmp(b),
        (Chars::Wide(a), Chars::Wide(b)) => a.cmp(b),
        _ => a.iter().cmp(b.iter()),
    }
}

fn chars(a: char, b: char) -> Ordering {
    a.cmp(&b)
}

fn folded_chars(a: char, b: char) -> Ordering {
    fold_char(a).cmp(&fold_char(b))
}

fn strings(a: Str, b: Str) -> Ordering {
    compare(a.chars(), b.chars())
}

fn folded_strings(a: Str, b: Str) -> Ordering {
    match (a.chars(), b.chars()) {
        (Chars::Narrow(a), Chars::Narrow(b)) if a.is_ascii() && b.is_ascii() => {
            a.iter().map(u8::to_ascii_lowercase).cmp(b.iter().map(u8::to_ascii_lowercase))
        }
        (a, b) => a.iter().default_case_fold().cmp(b.iter().default_case_fold()),
    }
}

macro_rules! comparisons {
    ($($(#[doc = $doc:literal])+ $name:literal $function:ident = $order:ident.$test:ident;)*) => {
        primitives!($(
            $(#[doc = $doc])+
            #[name($name)]
            fn $function(_: &mut Vm, values: &[Value]) -> Result<bool> {
                chained(values, |a, b| $order(a, b).$test())
            }
        )*);
    };
}

comparisons! {
    /// Returns whether the characters are all the same.
    "char=?" char_eq = chars.is_eq;
    /// Returns whether each character comes before the next.
    "char<?" char_lt = chars.is_lt;
    /// Returns whether each character comes after the next.
    "char>?" char_gt = chars.is_gt;
    /// Returns whether no character comes after the next.
    "char<=?" char_le = chars.is_le;
    /// Returns whether no character comes before the next.
    "char>=?" char_ge = chars.is_ge;

    /// Returns whether the characters are all the same, ignoring case.
    "char-ci=?" char_ci_eq = folded_chars.is_eq;
    /// Returns whether each character comes before the next, ignoring case.
    "char-ci<?" char_ci_lt = folded_chars.is_lt;
    /// Returns whether each character comes after the next, ignoring case.
    "char-ci>?" char_ci_gt = folded_chars.is_gt;
    /// Returns whether no character comes after the next, ignoring case.
    "char-ci<=?" char_ci_le = folded_chars.is_le;
    /// Returns whether no character comes before the next, ignoring case.
    "char-ci>=?" char_ci_ge = folded_chars.is_ge;

    /// Returns whether the strings all have the same characters.
    "string=?" string_eq = strings.is_eq;
    /// Returns whether each string comes before the next.
    "string<?" string_lt = strings.is_lt;
    /// Returns whether each string comes after the next.
    "string>?" string_gt = strings.is_gt;
    /// Returns whether no string comes after the next.
    "string<=?" string_le = strings.is_le;
    /// Returns whether no string comes before the next.
    "string>=?" string_ge = strings.is_ge;

    /// Returns whether the strings all have the same characters, ignoring case.
    "string-ci=?" string_ci_eq = folded_strings.is_eq;
    /// Returns whether each string comes before the next, ignoring case.
    "string-ci<?" string_ci_lt = folded_strings.is_lt;
    /// Returns whether each string comes after the next, ignoring case.
    "string-ci>?" string_ci_gt = folded_strings.is_gt;
    /// Returns whether no string comes after the next, ignoring case.
    "string-ci<=?" string_ci_le = folded_strings.is_le;
    /// Returns whether no string comes before the next, ignoring case.
    "string-ci>=?" string_ci_ge = folded_strings.is_ge;
}
