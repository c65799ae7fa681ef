//! The spellings that the reader and the printer share, in each of two dialects.

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Dialect {
    Guile,
    R7rs,
}

impl Dialect {
    /// The names of characters. The first that a character has is the one to print.
    pub fn character_names(self) -> &'static [(&'static str, char)] {
        match self {
            Dialect::Guile => GUILE_NAMES,
            Dialect::R7rs => R7RS_NAMES,
        }
    }

    /// The control characters that have a letter to follow a backslash in a string.
    pub fn mnemonics(self) -> &'static [(u8, char)] {
        match self {
            Dialect::Guile => MNEMONICS,
            Dialect::R7rs => &MNEMONICS[..R7RS_MNEMONICS],
        }
    }
}

/// What Guile puts before a combining character, to keep it off the backslash of `#\`.
pub(crate) const DOTTED_CIRCLE: char = '\u{25CC}';

/// How many of the mnemonics R7RS has.
const R7RS_MNEMONICS: usize = 5;

const MNEMONICS: &[(u8, char)] = &[
    (b'n', '\n'),
    (b't', '\t'),
    (b'r', '\r'),
    (b'a', '\x07'),
    (b'b', '\x08'),
    (b'v', '\x0B'),
    (b'f', '\x0C'),
];

#[rustfmt::skip]
const R7RS_NAMES: &[(&str, char)] = &[
    ("space", ' '), ("newline", '\n'), ("tab", '\t'), ("return", '\r'), ("null", '\0'),
    ("alarm", '\x07'), ("backspace", '\x08'), ("escape", '\x1B'), ("delete", '\x7F'),
];

#[rustfmt::skip]
const GUILE_NAMES: &[(&str, char)] = &[
    ("space", ' '), ("newline", '\n'), ("tab", '\t'), ("return", '\r'), ("alarm", '\x07'),
    ("backspace", '\x08'), ("vtab", '\x0B'), ("page", '\x0C'), ("delete", '\x7F'),
    // ASCII's own abbreviations.
    ("nul", '\x00'), ("soh", '\x01'), ("stx", '\x02'), ("etx", '\x03'), ("eot", '\x04'),
    ("enq", '\x05'), ("ack", '\x06'), ("bel", '\x07'), ("bs", '\x08'), ("ht", '\x09'),
    ("lf", '\x0A'), ("vt", '\x0B'), ("ff", '\x0C'), ("cr", '\x0D'), ("so", '\x0E'),
    ("si", '\x0F'), ("dle", '\x10'), ("dc1", '\x11'), ("dc2", '\x12'), ("dc3", '\x13'),
    ("dc4", '\x14'), ("nak", '\x15'), ("syn", '\x16'), ("etb", '\x17'), ("can", '\x18'),
    ("em", '\x19'), ("sub", '\x1A'), ("esc", '\x1B'), ("fs", '\x1C'), ("gs", '\x1D'),
    ("rs", '\x1E'), ("us", '\x1F'), ("sp", ' '), ("del", '\x7F'),
    // Older spellings.
    ("linefeed", '\n'), ("nl", '\n'), ("np", '\x0C'),
];
