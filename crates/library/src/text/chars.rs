//! Characters and their Unicode properties.

use tercet_vm::{Error, Result, Value, primitives};
use unicode_properties::{GeneralCategory, GeneralCategoryGroup, UnicodeGeneralCategory};

/// Whether the character leaves a mark: it is not a space, a control or unassigned.
#[inline]
pub fn is_graphic(c: char) -> bool {
    use GeneralCategoryGroup::{Other, Separator};
    c.is_ascii_graphic()
        || !c.is_ascii() && !matches!(c.general_category_group(), Other | Separator)
}

/// Whether the character is drawn on top of the one before it.
pub fn is_combining(c: char) -> bool {
    !c.is_ascii() && c.general_category() == GeneralCategory::NonspacingMark
}

#[inline]
fn is_decimal_digit(c: char) -> bool {
    c.is_ascii_digit() || !c.is_ascii() && c.general_category() == GeneralCategory::DecimalNumber
}

fn abbreviation(category: GeneralCategory) -> &'static str {
    use GeneralCategory::*;
    match category {
        UppercaseLetter => "Lu",
        LowercaseLetter => "Ll",
        TitlecaseLetter => "Lt",
        ModifierLetter => "Lm",
        OtherLetter => "Lo",
        NonspacingMark => "Mn",
        SpacingMark => "Mc",
        EnclosingMark => "Me",
        DecimalNumber => "Nd",
        LetterNumber => "Nl",
        OtherNumber => "No",
        ConnectorPunctuation => "Pc",
        DashPunctuation => "Pd",
        OpenPunctuation => "Ps",
        ClosePunctuation => "Pe",
        InitialPunctuation => "Pi",
        FinalPunctuation => "Pf",
        OtherPunctuation => "Po",
        MathSymbol => "Sm",
        CurrencySymbol => "Sc",
        ModifierSymbol => "Sk",
        OtherSymbol => "So",
        SpaceSeparator => "Zs",
        LineSeparator => "Zl",
        ParagraphSeparator => "Zp",
        Control => "Cc",
        Format => "Cf",
        Surrogate => "Cs",
        PrivateUse => "Co",
        Unassigned => "Cn",
    }
}

primitives!(
    /// Returns whether `value` is a character.
    #[name("char?")]
    fn is_char(_: &mut Vm, value: Value) -> bool {
        value.is::<char>()
    }

    /// Returns the code point of `char`.
    #[name("char->integer")]
    fn char_to_integer(_: &mut Vm, char: char) -> usize {
        char as usize
    }

    /// Returns the character whose code point is `code`.
    #[name("integer->char")]
    fn integer_to_char(_: &mut Vm, code: u32) -> Result<char> {
        char::from_u32(code).ok_or_else(|| Error::out_of_range(1, code as usize))
    }

    /// Returns whether `char` is a letter in any script.
    #[name("char-alphabetic?")]
    fn is_alphabetic(_: &mut Vm, char: char) -> bool {
        char.is_alphabetic()
    }

    /// Returns whether `char` is a decimal digit in any script.
    #[name("char-numeric?")]
    fn is_numeric(_: &mut Vm, char: char) -> bool {
        is_decimal_digit(char)
    }

    /// Returns whether `char` is white space.
    #[name("char-whitespace?")]
    fn is_whitespace(_: &mut Vm, char: char) -> bool {
        char.is_whitespace()
    }

    /// Returns whether `char` is in upper case.
    #[name("char-upper-case?")]
    fn is_upper_case(_: &mut Vm, char: char) -> bool {
        char.is_uppercase()
    }

    /// Returns whether `char` is in lower case.
    #[name("char-lower-case?")]
    fn is_lower_case(_: &mut Vm, char: char) -> bool {
        char.is_lowercase()
    }

    /// Returns whether `char` is in upper or lower case.
    #[name("char-is-both?")]
    fn is_cased(_: &mut Vm, char: char) -> bool {
        char.is_uppercase() || char.is_lowercase()
    }

    /// Returns the two-letter symbol for the Unicode category of `char`, such as `Lu`.
    #[name("char-general-category")]
    fn general_category(vm: &mut Vm, char: char) -> Value {
        vm.symbol(abbreviation(char.general_category()))
    }

    /// Returns the value of `char` as a decimal digit in any script, or `#f`.
    #[name("digit-value")]
    fn digit_value(_: &mut Vm, char: char) -> Value {
        // Unicode keeps each script's digits together, from zero to nine. Some sets are adjacent.
        let run = ('\0'..=char).rev().take_while(|&c| is_decimal_digit(c)).count();
        run.checked_sub(1).map_or(Value::FALSE, |before| (before % 10).into())
    }
);
