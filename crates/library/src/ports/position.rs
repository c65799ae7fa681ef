//! Lines and columns in UTF-8 text.

const TAB_WIDTH: usize = 8;

/// A place in a stream. Everything counts from 0.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Position {
    pub line: usize,
    /// How many characters precede it on its line.
    pub characters: usize,
    /// Where a terminal's cursor would be, given tabs, backspaces and carriage returns.
    pub column: usize,
}

impl Position {
    /// Moves past `bytes`.
    pub fn advance(&mut self, mut bytes: &[u8]) {
        if let Some(last) = memchr::memrchr(b'\n', bytes) {
            let line = self.line + memchr::memchr_iter(b'\n', bytes).count();
            (*self, bytes) = (Position { line, characters: 0, column: 0 }, &bytes[last + 1..]);
        }
        for byte in bytes.iter().filter(|&&byte| starts_character(byte)) {
            self.characters += 1;
            self.column = match byte {
                b'\t' => (self.column + 1).next_multiple_of(TAB_WIDTH),
                b'\r' => 0,
                b'\x07' => self.column,
                b'\x08' => self.column.saturating_sub(1),
                _ => self.column + 1,
            };
        }
    }

    /// Moves back over `bytes`. The length of an earlier line is not known, and counts as 0.
    pub(super) fn retreat(&mut self, bytes: &[u8]) {
        let characters = bytes.iter().filter(|&&byte| starts_character(byte)).count();
        self.line = self.line.saturating_sub(memchr::memchr_iter(b'\n', bytes).count());
        self.characters = self.characters.saturating_sub(characters);
        self.column = self.column.saturating_sub(characters);
    }
}

/// Whether a byte of UTF-8 is the first of its character.
pub(crate) fn starts_character(byte: u8) -> bool {
    byte & 0xC0 != 0x80
}
