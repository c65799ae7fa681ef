//! Immutable strings of bytes, and growable buffers of them.

use std::ops::Range;

use super::{grown, size};
use crate::layout::Kind;
use crate::{Mutator, Object, TooLarge, Value, object, view};

view!(pub struct ByteString = ByteString, "string");

impl ByteString {
    #[inline]
    pub fn new(heap: &mut Mutator, bytes: &[u8]) -> Result<ByteString, TooLarge> {
        Ok(ByteString(heap.object(Kind::ByteString, bytes.len())?.initialised(0, bytes)))
    }

    #[inline(always)]
    pub fn as_slice(&self) -> &[u8] {
        self.0.raw()
    }
}

object! {
    /// Its store is a [`ByteString`] that nothing else sees.
    pub struct Buffer = Buffer, "buffer", fn from_parts {
        length / set_length,
        bytes / set_bytes,
    }
}

fn new_store(heap: &mut Mutator, bytes: &[u8], capacity: usize) -> Result<Value, TooLarge> {
    let store = heap.object(Kind::ByteString, capacity.max(bytes.len()))?;
    Ok(store.initialised(0, bytes).filled(bytes.len()..store.length(), 0u8).into())
}

impl Buffer {
    pub fn with_capacity(heap: &mut Mutator, capacity: usize) -> Result<Buffer, TooLarge> {
        let store = new_store(heap, &[], capacity)?;
        Ok(Buffer::from_parts(heap, Value::ZERO, store))
    }

    pub fn from_slice(heap: &mut Mutator, bytes: &[u8]) -> Result<Buffer, TooLarge> {
        let store = new_store(heap, bytes, 0)?;
        Ok(Buffer::from_parts(heap, bytes.len().into(), store))
    }

    #[inline(always)]
    fn store(self) -> Object {
        Object(self.bytes())
    }

    #[inline(always)]
    pub fn count(self) -> usize {
        size(self.length())
    }

    pub fn capacity(self) -> usize {
        self.store().length()
    }

    /// The bytes. Do not overwrite any while the slice is in use; appending is safe.
    #[inline(always)]
    pub fn as_slice(&self) -> &[u8] {
        let store = self.store();
        // SAFETY: the store has that many bytes, and stays where it is until a collection.
        unsafe { std::slice::from_raw_parts(store.body(), self.count().min(store.length())) }
    }

    /// Overwrites the bytes at `index`, or returns `None` if they are not all there.
    #[inline(always)]
    pub fn write(self, index: usize, bytes: &[u8]) -> Option<()> {
        let store = self.store();
        self.count().min(store.length()).checked_sub(index)?.checked_sub(bytes.len())?;
        store.initialised(index, bytes);
        Some(())
    }

    /// Sets those of the bytes in `range` that are there.
    pub fn fill(self, range: Range<usize>, byte: u8) {
        let store = self.store();
        store.filled(range.start..range.end.min(store.length()), byte);
    }

    /// Appends `bytes`, which may be this buffer's own.
    #[inline]
    pub fn extend(self, heap: &mut Mutator, bytes: &[u8]) -> Result<(), TooLarge> {
        let count = self.count();
        self.reserve(heap, count + bytes.len())?;
        self.set_length(heap, (count + bytes.len()).into());
        self.write(count, bytes);
        Ok(())
    }

    /// Drops bytes from the end, or adds zeros.
    pub fn resize(self, heap: &mut Mutator, count: usize) -> Result<(), TooLarge> {
        self.reserve(heap, count)?;
        self.fill(self.count()..count, 0);
        self.set_length(heap, count.into());
        Ok(())
    }

    /// Makes room for `count` bytes in all.
    #[inline(always)]
    pub fn reserve(self, heap: &mut Mutator, count: usize) -> Result<(), TooLarge> {
        match self.capacity() {
            capacity if capacity < count => self.set_capacity(heap, grown(capacity, count).max(16)),
            _ => Ok(()),
        }
    }

    /// Moves the bytes to a store of this size, or of theirs if that is larger.
    #[inline(never)]
    pub fn set_capacity(self, heap: &mut Mutator, capacity: usize) -> Result<(), TooLarge> {
        let store = new_store(heap, self.as_slice(), capacity)?;
        self.set_bytes(heap, store);
        Ok(())
    }
}
