//! Writing characters, strings and symbols so that the reader gives them back.

use tercet_library::numbers;
use tercet_library::text::{is_combining, is_graphic};
use tercet_vm::{Chars, Vm};

use crate::read::notation::{DOTTED_CIRCLE, Dialect};
use crate::read::options::{Flag, Notation};

fn is_printable(c: char) -> bool {
    c == ' ' || is_graphic(c)
}

/// Whether codes are written as `x41` and `\x41;`.
fn has_hex_escapes(notation: Notation) -> bool {
    notation.dialect() == Dialect::R7rs || notation.has(Flag::HexEscapes)
}

pub(super) fn write_char(out: &mut String, c: char, notation: Notation) {
    out.push_str("#\\");
    let dialect = notation.dialect();
    if let Some((name, _)) = dialect.character_names().iter().find(|entry| entry.1 == c) {
        return out.push_str(name);
    }
    match dialect {
        Dialect::Guile if is_combining(c) && c <= notation.greatest => {
            out.extend([DOTTED_CIRCLE, c])
        }
        _ if is_graphic(c) && !is_combining(c) && c <= notation.greatest => out.push(c),
        _ if has_hex_escapes(notation) => append!(out, "x{:x}", u32::from(c)),
        _ => append!(out, "{:o}", u32::from(c)),
    }
}

pub(super) fn write_string(out: &mut String, chars: Chars, notation: Notation) {
    write_quoted(out, chars.iter(), '"', notation);
}

fn write_quoted(
    out: &mut String,
    mut chars: impl Iterator<Item = char> + Clone,
    quote: char,
    notation: Notation,
) {
    let dialect = notation.dialect();
    out.push(quote);
    while let Some(c) = chars.next() {
        if c == '\\' && quote == '|' && dialect == Dialect::Guile {
            out.push_str("\\x5c;");
        } else if c == quote || c == '\\' {
            out.extend(['\\', c]);
        } else if is_printable(c) && c <= notation.greatest
            || c == '\n' && quote == '"' && !notation.has(Flag::EscapeNewlines)
        {
            out.push(c);
        } else if let Some(&(letter, _)) = dialect.mnemonics().iter().find(|entry| entry.1 == c) {
            out.extend(['\\', letter.into()]);
        } else if quote == '|' || has_hex_escapes(notation) {
            append!(out, "\\x{:x};", u32::from(c));
        } else {
            write_fixed_code(out, c.into(), chars.clone());
        }
    }
    out.push(quote);
}

fn write_fixed_code(out: &mut String, code: u32, after: impl Iterator<Item = char>) {
    // Hex digits and a semicolon after Guile's `\x01` would make it read as R7RS's longer escape.
    let mut after = after.enumerate();
    let would_run_on = after
        .find(|(_, c)| !c.is_ascii_hexdigit())
        .is_some_and(|(digits, c)| digits > 0 && c == ';');
    match code {
        ..=0xFF if !would_run_on => append!(out, "\\x{code:02x}"),
        ..=0xFFFF => append!(out, "\\u{code:04x}"),
        _ => append!(out, "\\U{code:06x}"),
    }
}

/// Writes a name, with quotes if it would otherwise read as something else.
pub(super) fn write_symbol(vm: &mut Vm, out: &mut String, name: &str, notation: Notation) {
    let has_bars = notation.dialect() == Dialect::R7rs || notation.has(Flag::WriteBars);
    let has_plain_form = match notation.dialect() {
        Dialect::Guile => {
            is_guile_identifier(name)
                && !(has_bars && name.contains(['|', '\\']))
                && !is_like_keyword(name, notation)
        }
        Dialect::R7rs => is_r7rs_identifier(name),
    };
    if has_plain_form && matches!(numbers::parse(vm, name, 10), Ok(None)) {
        out.push_str(name);
    } else if has_bars {
        write_quoted(out, name.chars(), '|', notation);
    } else {
        write_braced(out, name);
    }
}

fn is_like_keyword(name: &str, notation: Notation) -> bool {
    let is_read = notation.has(Flag::PrefixKeywords) || notation.has(Flag::PostfixKeywords);
    (notation.has(Flag::QuoteColons) || is_read && notation.has(Flag::QuoteColonsForReader))
        && (name.starts_with(':') || name.ends_with(':'))
}

fn is_bracket(c: char) -> bool {
    matches!(c, '(' | ')' | '[' | ']' | '{' | '}')
}

fn is_guile_identifier(name: &str) -> bool {
    let is_part = |c| is_graphic(c) && !is_bracket(c) && !matches!(c, '"' | ';' | '#');
    let could_open_bars = name.starts_with('|') && name != "|" && !name.starts_with("||");
    !matches!(name.as_bytes(), [] | [b'.'] | [b'0'..=b'9' | b'\'' | b'`' | b',', ..])
        && !could_open_bars
        && name.chars().all(is_part)
}

fn write_braced(out: &mut String, name: &str) {
    out.push_str("#{");
    for c in name.chars() {
        if is_printable(c) && !is_bracket(c) && c != '\\' {
            out.push(c);
        } else {
            append!(out, "\\x{:x};", u32::from(c));
        }
    }
    out.push_str("}#");
}

fn is_r7rs_identifier(name: &str) -> bool {
    let is_part = |byte: &u8| byte.is_ascii_alphanumeric() || b"!$%&*/:<=>?^_~+-.@".contains(byte);
    let starts_like_number = match name.as_bytes() {
        [b'+' | b'-', rest @ ..] if rest.get(..5).is_some_and(is_infinity_or_nan) => true,
        [b'+' | b'-', rest @ ..] | rest => {
            matches!(rest, [b'.'] | [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..])
        }
    };
    !name.is_empty()
        && !name.starts_with('@')
        && !starts_like_number
        && name.as_bytes().iter().all(is_part)
}

fn is_infinity_or_nan(text: &[u8]) -> bool {
    text.eq_ignore_ascii_case(b"inf.0") || text.eq_ignore_ascii_case(b"nan.0")
}
