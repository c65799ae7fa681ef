//! How characters become bytes, and what happens to those that cannot.

use std::borrow::Cow;

use encoding_rs::{DecoderResult, EncoderResult};

pub(super) const BYTE_ORDER_MARK: char = '\u{FEFF}';

/// Enough for a `coding:` declaration that starts within the first 500 bytes of a file.
pub(super) const DECLARATION_BYTES: usize = 540;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Encoding {
    Utf8,
    Ascii,
    Latin1,
    Utf16 { is_big_endian: bool },
    Utf32 { is_big_endian: bool },
    Legacy(&'static encoding_rs::Encoding),
}

/// What some bytes start with, and how many of them it takes.
pub(super) enum Decoded {
    Char(char, usize),
    Malformed(usize),
    Incomplete,
}

/// What to do about text that an encoding cannot carry.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Strategy {
    Error,
    Substitute,
    Escape,
}

impl Strategy {
    pub fn named(name: &str) -> Option<Strategy> {
        let all = [Strategy::Error, Strategy::Substitute, Strategy::Escape];
        all.into_iter().find(|strategy| strategy.name() == name)
    }

    pub fn name(self) -> &'static str {
        match self {
            Strategy::Error => "error",
            Strategy::Substitute => "substitute",
            Strategy::Escape => "escape",
        }
    }

    /// What is written in place of `c`.
    pub fn stand_in(self, c: char) -> Option<String> {
        Some(match (self, u32::from(c)) {
            (Strategy::Error, _) => return None,
            (Strategy::Substitute, _) => "?".to_owned(),
            (_, code @ ..=0xFF) => format!("\\x{code:02x}"),
            (_, code @ ..=0xFFFF) => format!("\\u{code:04x}"),
            (_, code) => format!("\\U{code:06x}"),
        })
    }
}

/// An encoding, under the name that a program gave it.
#[derive(Clone)]
pub(super) struct Codec {
    pub name: Cow<'static, str>,
    pub encoding: Encoding,
    /// Whether a byte-order mark at the start is skipped, and settles the order.
    pub is_marked: bool,
}

impl Codec {
    pub const UTF_8: Codec =
        Codec { name: Cow::Borrowed("UTF-8"), encoding: Encoding::Utf8, is_marked: true };
    pub const LATIN_1: Codec =
        Codec { name: Cow::Borrowed("ISO-8859-1"), encoding: Encoding::Latin1, is_marked: false };

    pub fn named(name: &str) -> Option<Codec> {
        let name = name.to_ascii_uppercase();
        let key = name.replace(['-', '_'], "");
        let is_big_endian = !key.ends_with("LE");
        let encoding = match key.as_str() {
            "UTF8" => Encoding::Utf8,
            "ASCII" | "USASCII" | "ANSIX3.41968" => Encoding::Ascii,
            "ISO88591" | "LATIN1" | "L1" | "CP819" => Encoding::Latin1,
            "UTF16" | "UTF16BE" | "UTF16LE" => Encoding::Utf16 { is_big_endian },
            "UTF32" | "UTF32BE" | "UTF32LE" | "UCS4" => Encoding::Utf32 { is_big_endian },
            _ => Encoding::Legacy(
                [name.as_str(), key.as_str()]
                    .iter()
                    .find_map(|label| encoding_rs::Encoding::for_label(label.as_bytes()))
                    .filter(|encoding| encoding.is_ascii_compatible())?,
            ),
        };
        let is_marked = ["UTF8", "UTF16", "UTF32"].contains(&key.as_str());
        Some(Codec { name: name.into(), encoding, is_marked })
    }
}

/// The first `size` bytes as one number.
fn unit(bytes: &[u8], size: usize, is_big_endian: bool) -> Option<u32> {
    let (bytes, push) = (bytes.get(..size)?.iter(), |unit, &byte| unit << 8 | u32::from(byte));
    Some(if is_big_endian { bytes.fold(0, push) } else { bytes.rfold(0, push) })
}

fn push_unit(out: &mut Vec<u8>, unit: u32, size: usize, is_big_endian: bool) {
    if is_big_endian {
        out.extend(&unit.to_be_bytes()[4 - size..]);
    } else {
        out.extend(&unit.to_le_bytes()[..size]);
    }
}

impl Encoding {
    /// Whether a byte below 128 at the start of a character is that character.
    #[inline(always)]
    pub fn extends_ascii(self) -> bool {
        !matches!(self, Encoding::Utf16 { .. } | Encoding::Utf32 { .. })
    }

    pub fn with_order(self, is_big_endian: bool) -> Encoding {
        match self {
            Encoding::Utf16 { .. } => Encoding::Utf16 { is_big_endian },
            Encoding::Utf32 { .. } => Encoding::Utf32 { is_big_endian },
            _ => self,
        }
    }

    pub fn decode(self, bytes: &[u8]) -> Decoded {
        match self.first_code(bytes) {
            Some((code, length)) => match code.and_then(char::from_u32) {
                Some(c) => Decoded::Char(c, length),
                None => Decoded::Malformed(length),
            },
            None => Decoded::Incomplete,
        }
    }

    /// The code of the first character, if it is well formed, and its length.
    fn first_code(self, bytes: &[u8]) -> Option<(Option<u32>, usize)> {
        let first = u32::from(*bytes.first()?);
        Some(match self {
            Encoding::Ascii => (Some(first).filter(|&code| code < 128), 1),
            Encoding::Latin1 => (Some(first), 1),
            Encoding::Utf8 => {
                let bytes = &bytes[..bytes.len().min(4)];
                match bytes.utf8_chunks().next()?.valid().chars().next() {
                    Some(c) => (Some(c.into()), c.len_utf8()),
                    None => (None, str::from_utf8(bytes).err()?.error_len()?),
                }
            }
            Encoding::Utf16 { is_big_endian } => match unit(bytes, 2, is_big_endian)? {
                high @ 0xD800..0xDC00 => match unit(&bytes[2..], 2, is_big_endian)? {
                    low @ 0xDC00..0xE000 => {
                        (Some(0x10000 + ((high & 0x3FF) << 10 | low & 0x3FF)), 4)
                    }
                    _ => (None, 2),
                },
                code => (Some(code), 2),
            },
            Encoding::Utf32 { is_big_endian } => (Some(unit(bytes, 4, is_big_endian)?), 4),
            Encoding::Legacy(encoding) => {
                let (mut decoder, mut out) = (encoding.new_decoder_without_bom_handling(), [0; 16]);
                bytes.chunks(1).zip(1..).find_map(|(byte, length)| {
                    match decoder.decode_to_utf8_without_replacement(byte, &mut out, false) {
                        (DecoderResult::Malformed(bad, _), ..) => Some((None, bad.into())),
                        (.., written) => {
                            Some((Encoding::Utf8.first_code(&out[..written])?.0, length))
                        }
                    }
                })?
            }
        })
    }

    /// Appends the bytes of `c`, and says whether it has any.
    pub fn encode(self, c: char, out: &mut Vec<u8>) -> bool {
        let length = out.len();
        match self {
            Encoding::Utf8 => out.extend(c.encode_utf8(&mut [0; 4]).bytes()),
            Encoding::Ascii => out.extend(u8::try_from(c).ok().filter(u8::is_ascii)),
            Encoding::Latin1 => out.extend(u8::try_from(c).ok()),
            Encoding::Utf16 { is_big_endian } => {
                for &mut unit in c.encode_utf16(&mut [0; 2]) {
                    push_unit(out, unit.into(), 2, is_big_endian);
                }
            }
            Encoding::Utf32 { is_big_endian } => push_unit(out, c.into(), 4, is_big_endian),
            Encoding::Legacy(encoding) => {
                let (text, bytes) = (&mut [0; 4], &mut [0; 16]);
                let mut encoder = encoding.new_encoder();
                if let (EncoderResult::InputEmpty, _, written) =
                    encoder.encode_from_utf8_without_replacement(c.encode_utf8(text), bytes, true)
                {
                    out.extend(&bytes[..written]);
                }
            }
        }
        out.len() > length
    }
}

/// The name that follows `coding:` in a comment of Scheme's near the start of a file.
pub(super) fn declared_encoding(start: &[u8]) -> Option<String> {
    let is_in_comment = |before: &str| {
        before.rsplit('\n').next().is_some_and(|line| line.contains(';'))
            || before.contains("#!") && !before.contains("!#")
    };
    declarations(start, is_in_comment).into_iter().next()
}

/// Each name that follows `coding:` near the start of a file. `is_in_comment` gets what is before.
pub(super) fn declarations(start: &[u8], is_in_comment: fn(&str) -> bool) -> Vec<String> {
    let text = String::from_utf8_lossy(&start[..start.len().min(DECLARATION_BYTES)]);
    let names = text.match_indices("coding").filter_map(|(at, word)| {
        let (before, after) = (&text[..at], text[at + word.len()..].strip_prefix([':', '='])?);
        let is_in_name = |c: &char| c.is_ascii_alphanumeric() || "_-.:/,+=()".contains(*c);
        let name: String = after.trim_start_matches(' ').chars().take_while(is_in_name).collect();
        (is_in_comment(before) && !name.is_empty()).then(|| name.to_ascii_uppercase())
    });
    names.collect()
}
