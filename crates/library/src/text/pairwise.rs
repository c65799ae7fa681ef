//! The procedures of SRFI 13 that compare parts of two strings, or look for one in the other.

use std::cmp::Ordering;

use tercet_vm::{Chars, Result, Str, Value, primitives};

use super::case::fold_char;
use super::{compare, part};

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

/// The chosen parts of two strings.
#[derive(Clone, Copy)]
struct Parts<'a> {
    first: Chars<'a>,
    second: Chars<'a>,
    /// Where the first part starts in its string.
    start: usize,
}

impl Parts<'_> {
    fn order(self) -> Ordering {
        compare(self.first, self.second)
    }

    fn prefix_length(self) -> usize {
        self.first.iter().zip(self.second.iter()).take_while(|(a, b)| a == b).count()
    }

    fn suffix_length(self) -> usize {
        self.first.iter().rev().zip(self.second.iter().rev()).take_while(|(a, b)| a == b).count()
    }

    /// Whether the first part occurs in the second at `index`.
    #[inline]
    fn occurs_at(self, index: usize) -> bool {
        let end = index + self.first.length();
        end <= self.second.length() && compare(self.second.slice(index..end), self.first).is_eq()
    }

    fn is_prefix(self) -> bool {
        self.occurs_at(0)
    }

    fn is_suffix(self) -> bool {
        self.occurs_at(self.second.length().saturating_sub(self.first.length()))
    }

    fn position(self) -> Value {
        find(self.first, self.second).map_or(Value::FALSE, |index| (self.start + index).into())
    }

    #[inline]
    fn answer<T: Into<Value>>(self, question: impl FnOnce(Parts) -> T) -> Value {
        question(self).into()
    }

    /// Asks `question` of the parts with their case removed, which keeps each index as it is.
    fn ignoring_case<T>(self, question: impl FnOnce(Parts) -> T) -> T {
        let [first, second] =
            [self.first, self.second].map(|part| part.iter().map(fold_char).collect::<Vec<_>>());
        question(Parts { first: Chars::Wide(&first), second: Chars::Wide(&second), ..self })
    }
}

/// Declares each procedure twice: as it is, and ignoring case.
macro_rules! questions {
    ($(
        $(#[doc = $doc:literal])+
        $name:literal $function:ident, $folded_name:literal $folded:ident = $question:expr;
    )*) => {
        questions! { @each $(
            [$($doc)+] $name $function = $question;
            [$($doc)+ " Case is ignored."] $folded_name $folded =
                |parts| parts.ignoring_case($question);
        )* }
    };
    (@each $([$($doc:literal)+] $name:literal $function:ident = $question:expr;)*) => {
        primitives!($(
            $(#[doc = $doc])+
            /// Bounds may follow for each string in turn.
            #[name($name)]
            fn $function(
                _: &mut Vm,
                first: Str,
                second: Str,
                start1: Option<usize>,
                end1: Option<usize>,
                start2: Option<usize>,
                end2: Option<usize>,
            ) -> Result {
                let first = part(first, start1, end1, 3)?;
                let second = part(second, start2, end2, 5)?;
                Ok(Parts { first, second, start: start1.unwrap_or(0) }.answer($question))
            }
        )*);
    };
}

questions! {
    /// Returns whether `first` and `second` have the same characters.
    "string=" same, "string-ci=" same_ci = |parts| parts.order().is_eq();
    /// Returns whether `first` and `second` differ.
    "string<>" differ, "string-ci<>" differ_ci = |parts| parts.order().is_ne();
    /// Returns whether `first` comes before `second`.
    "string<" before, "string-ci<" before_ci = |parts| parts.order().is_lt();
    /// Returns whether `first` comes after `second`.
    "string>" after, "string-ci>" after_ci = |parts| parts.order().is_gt();
    /// Returns whether `first` does not come after `second`.
    "string<=" not_after, "string-ci<=" not_after_ci = |parts| parts.order().is_le();
    /// Returns whether `first` does not come before `second`.
    "string>=" not_before, "string-ci>=" not_before_ci = |parts| parts.order().is_ge();

    /// Returns how many characters `first` and `second` have in common at their starts.
    "string-prefix-length" prefix_length, "string-prefix-length-ci" prefix_length_ci =
        |parts| parts.prefix_length();
    /// Returns how many characters `first` and `second` have in common at their ends.
    "string-suffix-length" suffix_length, "string-suffix-length-ci" suffix_length_ci =
        |parts| parts.suffix_length();
    /// Returns whether `second` begins with `first`.
    "string-prefix?" is_prefix, "string-prefix-ci?" is_prefix_ci = |parts| parts.is_prefix();
    /// Returns whether `second` ends with `first`.
    "string-suffix?" is_suffix, "string-suffix-ci?" is_suffix_ci = |parts| parts.is_suffix();
    /// Returns the first index of `second` in `first`, or `#f`.
    "string-contains" contains, "string-contains-ci" contains_ci = |parts| parts.position();
}
