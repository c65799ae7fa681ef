//! Bytevectors. One that is *foreign* holds an address and a length in place of its bytes.

use std::ops::Range;

use crate::layout::Kind;
use crate::{Mutator, Object, TooLarge, Value, View};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Bytevector(Object);

impl View for Bytevector {
    const NAME: &'static str = "bytevector";

    #[inline(always)]
    fn of(value: Value) -> Option<Bytevector> {
        Object::of_kind(value, Kind::Bytevector)
            .or_else(|| Object::of_kind(value, Kind::ForeignBytes))
            .map(Bytevector)
    }
}

impl From<Bytevector> for Value {
    #[inline(always)]
    fn from(bytes: Bytevector) -> Value {
        bytes.0.into()
    }
}

impl Bytevector {
    pub fn filled(heap: &mut Mutator, length: usize, fill: u8) -> Result<Bytevector, TooLarge> {
        Ok(Bytevector(heap.bytevector(length)?.filled(0..length, fill)))
    }

    pub fn from_slice(heap: &mut Mutator, bytes: &[u8]) -> Result<Bytevector, TooLarge> {
        Ok(Bytevector(heap.bytevector(bytes.len())?.initialised(0, bytes)))
    }

    /// A copy of `bytes` that never moves.
    pub fn pinned(heap: &mut Mutator, bytes: &[u8]) -> Result<Bytevector, TooLarge> {
        Ok(Bytevector(heap.pinned_object(Kind::Bytevector, bytes.len(), 0)?.initialised(0, bytes)))
    }

    /// The memory at `address`, unless no memory can be there.
    ///
    /// # Safety
    /// `length` bytes must be there for as long as `owner` lives.
    pub unsafe fn over(
        heap: &mut Mutator,
        address: *mut u8,
        length: usize,
        owner: Value,
    ) -> Option<Bytevector> {
        let [address, length] =
            [address as usize, length].map(|n| Value::try_fixnum(n.try_into().ok()?));
        Some(Bytevector(Object::new(heap, Kind::ForeignBytes, &[address?, length?, owner])))
    }

    #[inline(always)]
    pub fn is_foreign(self) -> bool {
        self.0.kind() == Kind::ForeignBytes
    }

    #[inline(always)]
    fn memory(self) -> *mut [u8] {
        if self.is_foreign() {
            std::hint::cold_path();
            let [address, length] =
                [0, 1].map(|index| self.0.field(index).to::<usize>().unwrap_or_default());
            return std::ptr::slice_from_raw_parts_mut(address as *mut u8, length);
        }
        std::ptr::slice_from_raw_parts_mut(self.0.body(), self.0.length())
    }

    /// The start of `range`, which must be valid.
    #[inline(always)]
    fn place_of(self, range: &Range<usize>) -> *mut u8 {
        assert!(range.start <= range.end && range.end <= self.length());
        self.memory().cast::<u8>().wrapping_add(range.start)
    }

    #[inline(always)]
    pub fn length(self) -> usize {
        self.memory().len()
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
        // SAFETY: the bytes are the object's own, or were promised to `over`.
        unsafe { &*self.memory() }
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
        // SAFETY: the range is valid, and `copy` allows overlap.
        unsafe {
            std::ptr::copy(
                bytes.as_ptr(),
                self.place_of(&(index..index + bytes.len())),
                bytes.len(),
            )
        };
        Some(())
    }

    /// Sets the bytes in `range`, which must be valid.
    pub fn fill(self, range: Range<usize>, byte: u8) {
        // SAFETY: `place_of` checks the range.
        unsafe { self.place_of(&range).write_bytes(byte, range.len()) };
    }

    /// Copies `range` of `source`, which may be this bytevector, to `at`. Both must be valid.
    pub fn copy_from(self, at: usize, source: Bytevector, range: Range<usize>) {
        // SAFETY: `place_of` checks both ranges, and `copy` allows overlap.
        unsafe {
            std::ptr::copy(
                source.place_of(&range),
                self.place_of(&(at..at + range.len())),
                range.len(),
            )
        };
    }
}
