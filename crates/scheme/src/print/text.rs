//! Writing characters, strings and symbols so that the reader gives them back.

use tercet_library::numbers;
use tercet_library::text::{is_combining, is_graphic};
use tercet_vm::{Chars, Vm};

use crate::read::notation::{DOTTED_CIRCLE, Dialect};

fn is_printable(c: char) -> bool {
    c == ' ' || is_graphic(c)
}

pub(super) fn write_char(out: &mut String, c: char, dialect: Dialect) {
    out.push_str("#\\");
    if let Some((name, _)) = dialect.character_names().iter().find(|entry| entry.1 == c) {
        return out.push_str(name);
    }
    match dialect {
        Dialect::Guile if is_combining(c) => out.extend([DOTTED_CIRCLE, c]),
        _ if is_graphic(c) && !is_combining(c) => out.push(c),
        Dialect::Guile => append!(out, "{:o}", u32::from(c)),
        Dialect::R7rs => append!(out, "x{:x}", u32::from(c)),
    }
}

pub(super) fn write_string(out: &mut String, chars: Chars, dialect: Dialect) {
    write_quoted(out, chars.iter(), '"', dialect);
}

fn write_quoted(
    out: &mut String,
    mut chars: impl Iterator<Item = char> + Clone,
    quote: char,
    dialect: Dialect,
) {
    out.push(quote);
    while let Some(c) = chars.next() {
        if c == quote || c == '\\' {
            out.extend(['\\', c]);
        } else if is_printable(c) {
            out.push(c);
        } else if let Some(&(letter, _)) = dialect.mnemonics().iter().find(|entry| entry.1 == c) {
            out.extend(['\\', letter.into()]);
        } else {
            write_code(out, c.into(), chars.clone(), dialect);
        }
    }
    out.push(quote);
}

fn write_code(out: &mut String, code: u32, after: impl Iterator<Item = char>, dialect: Dialect) {
    // Hex digits and a semicolon after Guile's `\x01` would make it read as R7RS's longer escape.
    let mut after = after.enumerate();
    let would_run_on = after
        .find(|(_, c)| !c.is_ascii_hexdigit())
        .is_some_and(|(digits, c)| digits > 0 && c == ';');
    match dialect {
        Dialect::R7rs => append!(out, "\\x{code:x};"),
        Dialect::Guile if code <= 0xFF && !would_run_on => append!(out, "\\x{code:02x}"),
        Dialect::Guile if code <= 0xFFFF => append!(out, "\\u{code:04x}"),
        Dialect::Guile => append!(out, "\\U{code:06x}"),
    }
}

pub(super) fn write_symbol(vm: &mut Vm, out: &mut String, name: &str, dialect: Dialect) {
    let has_plain_form = match dialect {
        Dialect::Guile => is_guile_identifier(name),
        Dialect::R7rs => is_r7rs_identifier(name),
    };
    if has_plain_form && matches!(numbers::parse(vm, name, 10), Ok(None)) {
        out.push_str(name);
    } else if dialect == Dialect::R7rs {
        write_quoted(out, name.chars(), '|', dialect);
    } else {
        write_braced(out, name);
    }
}

fn is_bracket(c: char) -> bool {
    matches!(c, '(' | ')' | '[' | ']' | '{' | '}')
}

fn is_guile_identifier(name: &str) -> bool {
    let is_part = |c| is_graphic(c) && !is_bracket(c) && !matches!(c, '"' | ';' | '#');
    !matches!(name.as_bytes(), [] | [b'.'] | [b'0'..=b'9' | b'\'' | b'`' | b',' | b'|', ..])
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
