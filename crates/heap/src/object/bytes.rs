//! Bytevectors.

use std::ops::Range;

use crate::layout::Kind;
use crate::{Mutator, TooLarge, view};

view!(pub struct Bytevector = Bytevector, "bytevector");

impl Bytevector {
    pub fn filled(heap: &mut Mutator, length: usize, fill: u8) -> Result<Bytevector, TooLarge> {
        Ok(Bytevector(heap.object(Kind::Bytevector, length)?.filled(0..length, fill)))
    }

    pub fn from_slice(heap: &mut Mutator, bytes: &[u8]) -> Result<Bytevector, TooLarge> {
        Ok(Bytevector(heap.object(Kind::Bytevector, bytes.len())?.initialised(0, bytes)))
    }

    #[inline(always)]
    pub fn length(self) -> usize {
        self.0.length()
    }

    /// What the library takes its elements to be: a number below 16, which is zero for bytes.
    #[inline(always)]
    pub fn element_code(self) -> u8 {
        self.0.flags() & 0x0F
    }

    /// Gives a new bytevector its [`Bytevector::element_code`].
    pub fn set_element_code(self, code: u8) {
        self.0.set_flags(self.0.flags() | code & 0x0F);
    }

    /// The bytes. Do not write to the bytevector while the slice is in use.
    #[inline(always)]
    pub fn as_slice(&self) -> &[u8] {
        self.0.raw()
    }

    /// The `N` bytes at `index`, if they are all there.
    #[inline(always)]
    pub fn read<const N: usize>(self, index: usize) -> Option<[u8; N]> {
        self.as_slice().get(index..)?.first_chunk().copied()
    }

    /// Overwrites the bytes at `index`, or returns `None` if they are not all there.
    #[inline(always)]
    pub fn write(self, index: usize, bytes: &[u8]) -> Option<()> {
        self.length().checked_sub(index)?.checked_sub(bytes.len())?;
        self.0.initialised(index, bytes);
        Some(())
    }

    /// Sets the bytes in `range`, which must be valid.
    pub fn fill(self, range: Range<usize>, byte: u8) {
        self.0.filled(range, byte);
    }

    /// Copies `range` of `source`, which may be this bytevector, to `at`. Both must be valid.
    pub fn copy_from(self, at: usize, source: Bytevector, range: Range<usize>) {
        self.0.copy_elements::<u8>(at, source.0, range);
    }
}
