//! Strings, with constant-time access by character.
//!
//! A string points to a buffer of Latin-1 bytes or of 32-bit characters. Storing a character above
//! U+00FF swaps a narrow buffer for a wide one. A wide buffer may hold only narrow characters.

use std::fmt;
use std::ops::Range;

use crate::layout::Kind;
use crate::{Mutator, Object, TooLarge, view};

view!(pub struct Str = String, "string");

/// The characters of a string. Do not write to the string while they are in use.
#[derive(Clone, Copy)]
pub enum Chars<'a> {
    Narrow(&'a [u8]),
    Wide(&'a [char]),
}

impl<'a> Chars<'a> {
    #[inline(always)]
    pub fn length(self) -> usize {
        match self {
            Chars::Narrow(bytes) => bytes.len(),
            Chars::Wide(chars) => chars.len(),
        }
    }

    #[inline(always)]
    pub fn get(self, index: usize) -> Option<char> {
        match self {
            Chars::Narrow(bytes) => bytes.get(index).map(|&byte| byte.into()),
            Chars::Wide(chars) => chars.get(index).copied(),
        }
    }

    /// The characters in `range`, which must be valid.
    #[inline]
    pub fn slice(self, range: Range<usize>) -> Chars<'a> {
        match self {
            Chars::Narrow(bytes) => Chars::Narrow(&bytes[range]),
            Chars::Wide(chars) => Chars::Wide(&chars[range]),
        }
    }

    #[inline]
    pub fn iter(self) -> impl DoubleEndedIterator<Item = char> + ExactSizeIterator + Clone + 'a {
        (0..self.length()).map(move |index| self.get(index).unwrap_or_default())
    }

    #[inline]
    fn fits_narrow(self) -> bool {
        match self {
            Chars::Narrow(_) => true,
            Chars::Wide(chars) => chars.iter().all(|&c| u8::try_from(c).is_ok()),
        }
    }

    /// Copies the characters into a buffer that they fit.
    #[inline]
    fn copy_to(self, buffer: Object, at: usize) {
        match (self, buffer.kind()) {
            (Chars::Narrow(bytes), Kind::NarrowText) => _ = buffer.initialised(at, bytes),
            (Chars::Wide(chars), Kind::WideText) => _ = buffer.initialised(at, chars),
            _ => self.iter().zip(at..).for_each(|(c, index)| fill(buffer, index..index + 1, c)),
        }
    }
}

impl fmt::Display for Chars<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&String::from(*self))
    }
}

impl From<Chars<'_>> for String {
    #[inline]
    fn from(chars: Chars) -> String {
        // It is the copy that is checked, since another thread may be changing the string.
        if let Chars::Narrow(bytes) = chars
            && let copy = bytes.to_vec()
            && copy.is_ascii()
        {
            // SAFETY: ASCII is UTF-8.
            return unsafe { String::from_utf8_unchecked(copy) };
        }
        chars.iter().collect()
    }
}

#[inline(always)]
fn fill(buffer: Object, range: Range<usize>, c: char) {
    match buffer.kind() {
        Kind::NarrowText => buffer.filled(range, c as u8),
        _ => buffer.filled(range, c),
    };
}

impl Str {
    pub const READ_ONLY: u8 = 1;

    #[inline]
    pub fn new(heap: &mut Mutator, text: &str) -> Result<Str, TooLarge> {
        if text.is_ascii() {
            let buffer = heap.object(Kind::NarrowText, text.len())?.initialised(0, text.as_bytes());
            Ok(Str(Object::new(heap, Kind::String, &[buffer.into()])))
        } else {
            Str::concat(heap, [Chars::Wide(&text.chars().collect::<Vec<char>>())])
        }
    }

    pub fn filled(heap: &mut Mutator, length: usize, c: char) -> Result<Str, TooLarge> {
        let string = Str::uninitialised(heap, length, u8::try_from(c).is_ok())?;
        fill(string.buffer(), 0..length, c);
        Ok(string)
    }

    /// A new string of the given pieces, narrow if it can be.
    #[inline]
    pub fn concat<'a>(
        heap: &mut Mutator,
        pieces: impl IntoIterator<Item = Chars<'a>, IntoIter: Clone>,
    ) -> Result<Str, TooLarge> {
        let pieces = pieces.into_iter();
        let length = pieces.clone().map(Chars::length).sum();
        heap.check_room(length, 1)?;
        let string = Str::uninitialised(heap, length, pieces.clone().all(Chars::fits_narrow))?;
        // Another thread may have changed the list that the pieces come from.
        let end = pieces.fold(0, |at, piece| {
            let piece = piece.slice(0..piece.length().min(length - at));
            piece.copy_to(string.buffer(), at);
            at + piece.length()
        });
        fill(string.buffer(), end..length, '\0');
        Ok(string)
    }

    #[inline(always)]
    fn uninitialised(heap: &mut Mutator, length: usize, narrow: bool) -> Result<Str, TooLarge> {
        let buffer = if narrow {
            heap.object(Kind::NarrowText, length)?
        } else {
            heap.object(Kind::WideText, length)?
        };
        Ok(Str(Object::new(heap, Kind::String, &[buffer.into()])))
    }

    #[inline(always)]
    fn buffer(self) -> Object {
        Object(self.0.field(0))
    }

    #[inline(always)]
    pub fn length(self) -> usize {
        self.buffer().length()
    }

    /// The characters, which like the string itself are valid until the next collection.
    #[inline(always)]
    pub fn chars<'a>(self) -> Chars<'a> {
        let buffer = self.buffer();
        // SAFETY: the buffer's header gives its element type and length.
        unsafe {
            match buffer.kind() {
                Kind::NarrowText => {
                    Chars::Narrow(std::slice::from_raw_parts(buffer.body(), buffer.length()))
                }
                _ => Chars::Wide(std::slice::from_raw_parts(buffer.body(), buffer.length())),
            }
        }
    }

    #[inline(always)]
    pub fn get(self, index: usize) -> Option<char> {
        self.chars().get(index)
    }

    /// Whether this is a literal, which the library refuses to change.
    #[inline(always)]
    pub fn is_read_only(self) -> bool {
        self.0.flags() & Str::READ_ONLY != 0
    }

    #[inline]
    pub fn make_read_only(self) {
        self.0.set_flags(Str::READ_ONLY);
    }

    /// Sets a character if that needs no widening, the index is valid and the string is writable.
    #[inline(always)]
    pub fn try_set(self, index: usize, c: char) -> Option<()> {
        let buffer = self.buffer();
        let fits = u8::try_from(c).is_ok() || buffer.kind() == Kind::WideText;
        (fits && index < buffer.length() && !self.is_read_only())
            .then(|| fill(buffer, index..index + 1, c))
    }

    /// Sets the characters in `range`, which must be valid.
    pub fn fill(self, heap: &mut Mutator, range: Range<usize>, c: char) -> Result<(), TooLarge> {
        self.make_room_for(heap, Chars::Wide(&[c]))?;
        fill(self.buffer(), range, c);
        Ok(())
    }

    /// Copies `range` of `source`, which may be this string, to `at`. Both ranges must be valid.
    pub fn copy_from(
        self,
        heap: &mut Mutator,
        at: usize,
        source: Str,
        range: Range<usize>,
    ) -> Result<(), TooLarge> {
        self.make_room_for(heap, source.chars().slice(range.clone()))?;
        let (to, from) = (self.buffer(), source.buffer());
        match (to.kind(), from.kind()) {
            (Kind::NarrowText, Kind::NarrowText) => to.copy_elements::<u8>(at, from, range),
            (Kind::WideText, Kind::WideText) => to.copy_elements::<char>(at, from, range),
            _ => source.chars().slice(range).copy_to(to, at),
        }
        Ok(())
    }

    fn make_room_for(self, heap: &mut Mutator, chars: Chars) -> Result<(), TooLarge> {
        if self.buffer().kind() == Kind::NarrowText && !chars.fits_narrow() {
            let wide = heap.object(Kind::WideText, self.length())?;
            self.chars().copy_to(wide, 0);
            self.0.set_field(heap, 0, wide.into());
        }
        Ok(())
    }
}

impl fmt::Display for Str {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.chars().fmt(f)
    }
}
