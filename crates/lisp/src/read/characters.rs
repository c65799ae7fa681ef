//! The names and cases of characters.

/// The names of the first characters, in order.
const CONTROLS: [&str; 33] = [
    "Nul",
    "Soh",
    "Stx",
    "Etx",
    "Eot",
    "Enq",
    "Ack",
    "Bel",
    "Backspace",
    "Tab",
    "Newline",
    "Vt",
    "Page",
    "Return",
    "So",
    "Si",
    "Dle",
    "Dc1",
    "Dc2",
    "Dc3",
    "Dc4",
    "Nak",
    "Syn",
    "Etb",
    "Can",
    "Em",
    "Sub",
    "Esc",
    "Fs",
    "Gs",
    "Rs",
    "Us",
    "Space",
];

const OTHERS: [(&str, char); 6] = [
    ("Rubout", '\x7F'),
    ("Delete", '\x7F'),
    ("Null", '\0'),
    ("Bell", '\x07'),
    ("Linefeed", '\n'),
    ("Escape", '\x1B'),
];

fn names() -> impl Iterator<Item = (&'static str, char)> {
    CONTROLS.into_iter().zip('\0'..).chain(OTHERS)
}

/// The name of `c`. A graphic character other than a space has none.
pub fn name(c: char) -> Option<String> {
    let known = names().find(|&(_, named)| named == c).map(|(name, _)| name.to_owned());
    known.or_else(|| c.is_control().then(|| format!("U+{:04X}", u32::from(c))))
}

/// The character with this name, or with this code after `U+` or `U`.
pub fn named(name: &str) -> Option<char> {
    let known = names().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|(_, c)| c);
    known.or_else(|| char::from_u32(u32::from_str_radix(name.strip_prefix(['U', 'u'])?, 16).ok()?))
}

/// What `there` maps `c` to, if `back` undoes that: in Lisp, cases pair characters one to one.
fn counterpart<A, B>(c: char, there: fn(char) -> A, back: fn(char) -> B) -> char
where
    A: Iterator<Item = char>,
    B: Iterator<Item = char>,
{
    there(c).next().filter(|&other| there(c).eq([other]) && back(other).eq([c])).unwrap_or(c)
}

#[inline]
pub fn upcase(c: char) -> char {
    match c.is_ascii() {
        true => c.to_ascii_uppercase(),
        false => counterpart(c, char::to_uppercase, char::to_lowercase),
    }
}

#[inline]
pub fn downcase(c: char) -> char {
    match c.is_ascii() {
        true => c.to_ascii_lowercase(),
        false => counterpart(c, char::to_lowercase, char::to_uppercase),
    }
}
