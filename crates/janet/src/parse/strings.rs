//! String literals, in quotes or in backticks.

use tercet_vm::{Array, Result, Vm};

use super::{Kind, Parser};

/// Each letter that may follow a backslash, and the byte that the two stand for.
pub const ESCAPES: &[(u8, u8)] = &[
    (b'n', b'\n'),
    (b't', b'\t'),
    (b'r', b'\r'),
    (b'0', 0),
    (b'z', 0),
    (b'f', 0x0C),
    (b'v', 0x0B),
    (b'a', 7),
    (b'b', 8),
    (b'e', 0x1B),
    (b'"', b'"'),
    (b'\\', b'\\'),
    (b'\'', b'\''),
    (b'?', b'?'),
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Escape {
    None,
    Started,
    /// With the digits that are still to come, and the value so far.
    Hex {
        is_unicode: bool,
        missing: u8,
        value: u32,
    },
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Fence {
    pub length: usize,
    /// The backticks in the latest run, or `None` while that is the opening one.
    run: Option<usize>,
}

impl Default for Fence {
    fn default() -> Fence {
        Fence { length: 1, run: None }
    }
}

impl Parser {
    fn change_to(&mut self, kind: Kind) {
        self.open.last_mut().into_iter().for_each(|open| open.kind = kind);
    }

    pub(super) fn step_string(
        &mut self,
        vm: &mut Vm,
        stack: Array,
        escape: Escape,
        byte: u8,
    ) -> Result<()> {
        let hex = |is_unicode, missing| Ok(Escape::Hex { is_unicode, missing, value: 0 });
        let next = match (escape, byte) {
            (Escape::None, b'"') => return self.end_string(vm, stack),
            (Escape::None, b'\\') => Ok(Escape::Started),
            (Escape::None, b'\n' | b'\r') => return Ok(()),
            (Escape::None, _) => {
                self.text.push(byte);
                return Ok(());
            }
            (Escape::Started, b'x') => hex(false, 2),
            (Escape::Started, b'u') => hex(true, 4),
            (Escape::Started, b'U') => hex(true, 6),
            (Escape::Started, _) => {
                let meaning = ESCAPES.iter().find(|escape| escape.0 == byte);
                self.text.extend(meaning.map(|escape| escape.1));
                meaning.map(|_| Escape::None).ok_or("invalid string escape sequence")
            }
            (Escape::Hex { is_unicode, missing, value }, _) => {
                match char::from(byte).to_digit(16) {
                    Some(digit) if missing == 1 => self.push_code(value * 16 + digit, is_unicode),
                    Some(digit) => Ok(Escape::Hex {
                        is_unicode,
                        missing: missing - 1,
                        value: value * 16 + digit,
                    }),
                    None if is_unicode => Err("invalid hex digit in unicode escape"),
                    None => Err("invalid hex digit in hex escape"),
                }
            }
        };
        match next {
            Ok(escape) => self.change_to(Kind::String(escape)),
            Err(cause) => self.error = Some(cause.to_owned()),
        }
        Ok(())
    }

    fn push_code(&mut self, code: u32, is_unicode: bool) -> Result<Escape, &'static str> {
        let low = |shift: u32| 0x80 | (code >> shift & 0x3F) as u8;
        match char::from_u32(code) {
            _ if !is_unicode => self.text.push(code as u8),
            Some(c) => self.text.extend(c.encode_utf8(&mut [0; 4]).bytes()),
            // A surrogate is no character, but is encoded as if it were.
            None if code <= 0xFFFF => self.text.extend([0xE0 | (code >> 12) as u8, low(6), low(0)]),
            None => return Err("invalid unicode codepoint"),
        }
        Ok(Escape::None)
    }

    /// Says whether it has used the byte.
    pub(super) fn step_long_string(
        &mut self,
        vm: &mut Vm,
        stack: Array,
        fence: Fence,
        byte: u8,
    ) -> Result<bool> {
        let next = match (fence.run, byte) {
            (Some(run), _) if run == fence.length => {
                let indent = self.open.last().map_or(0, |open| open.position.1.saturating_sub(1));
                self.text = tidied(&self.text, indent as usize);
                return self.end_string(vm, stack).map(|()| false);
            }
            (None, b'`') => Fence { length: fence.length + 1, ..fence },
            (Some(run), b'`') => Fence { run: Some(run + 1), ..fence },
            (run, _) => {
                self.text.extend(std::iter::repeat_n(b'`', run.unwrap_or(0)).chain([byte]));
                Fence { run: Some(0), ..fence }
            }
        };
        self.change_to(Kind::LongString(next));
        Ok(true)
    }
}

/// A long string without a first or last newline, and without `indent` if all its lines have that.
fn tidied(text: &[u8], indent: usize) -> Vec<u8> {
    let mut lines = text.split_inclusive(|&byte| byte == b'\n');
    let mut result = lines.next().unwrap_or_default().to_vec();
    let margin = |line: &[u8]| line.iter().take(indent).take_while(|&&byte| byte == b' ').count();
    let has_margin = |line: &[u8]| {
        margin(line) == indent || matches!(&line[margin(line)..], b"" | b"\n" | b"\r\n")
    };
    let is_indented = lines.clone().all(has_margin);
    lines.for_each(|line| result.extend(&line[if is_indented { margin(line) } else { 0 }..]));
    let ends = [&b"\r\n"[..], b"\n"];
    let rest = ends.iter().find_map(|end| result.strip_prefix(*end)).unwrap_or(&result);
    ends.iter().find_map(|end| rest.strip_suffix(*end)).unwrap_or(rest).to_vec()
}
