//! Growable arrays. The store's spare elements are `#nil`.

use super::{grown, size};
use crate::{Mutator, Object, TooLarge, Value, Vector, object};

object! {
    pub struct Array = Array, "array", fn from_parts {
        length / set_length,
        elements / set_elements,
    }
}

impl Array {
    pub fn with_capacity(heap: &mut Mutator, capacity: usize) -> Result<Array, TooLarge> {
        let store = Vector::filled(heap, capacity, Value::NIL)?;
        Ok(Array::from_parts(heap, Value::ZERO, store.into()))
    }

    #[inline]
    pub fn from_slice(heap: &mut Mutator, items: &[Value]) -> Result<Array, TooLarge> {
        let store = Vector::from_slice(heap, items)?;
        Ok(Array::from_parts(heap, items.len().into(), store.into()))
    }

    /// Has a major collection replace with `#nil` the items that nothing else refers to.
    pub fn make_weak(self) {
        self.0.set_flags(1);
    }

    pub fn is_weak(self) -> bool {
        self.0.flags() != 0
    }

    #[inline(always)]
    fn store(self) -> Vector {
        Vector(Object(self.elements()))
    }

    #[inline(always)]
    pub fn count(self) -> usize {
        size(self.length())
    }

    pub fn capacity(self) -> usize {
        self.store().length()
    }

    /// The items. Do not write to the array while the slice is in use.
    #[inline(always)]
    pub fn as_slice(&self) -> &[Value] {
        let store = self.store().0;
        // SAFETY: the store has that many elements, and stays where it is until a collection.
        unsafe { std::slice::from_raw_parts(store.body(), self.count().min(store.length())) }
    }

    #[inline(always)]
    pub fn get(self, index: usize) -> Option<Value> {
        self.as_slice().get(index).copied()
    }

    /// Sets an item, or returns `None` if there is none at `index`.
    #[inline(always)]
    pub fn set(self, heap: &mut Mutator, index: usize, value: Value) -> Option<()> {
        (index < self.count()).then(|| self.store().set(heap, index, value))?
    }

    #[inline]
    pub fn push(self, heap: &mut Mutator, value: Value) -> Result<(), TooLarge> {
        let count = self.count();
        self.reserve(heap, count + 1)?;
        self.store().set(heap, count, value);
        self.set_length(heap, (count + 1).into());
        Ok(())
    }

    /// Appends `items`, which may be this array's own.
    pub fn extend(self, heap: &mut Mutator, items: &[Value]) -> Result<(), TooLarge> {
        self.reserve(heap, self.count() + items.len())?;
        items.iter().try_for_each(|&item| self.push(heap, item))
    }

    #[inline]
    pub fn pop(self, heap: &mut Mutator) -> Option<Value> {
        let last = self.count().checked_sub(1)?;
        let value = self.get(last)?;
        self.store().set(heap, last, Value::NIL);
        self.set_length(heap, last.into());
        Some(value)
    }

    /// Drops items from the end, or adds `#nil`s.
    pub fn resize(self, heap: &mut Mutator, count: usize) -> Result<(), TooLarge> {
        self.reserve(heap, count)?;
        let store = self.store();
        let end = self.count().min(store.length());
        store.fill(heap, count.min(end)..end, Value::NIL);
        self.set_length(heap, count.into());
        Ok(())
    }

    /// Makes room for `count` items in all.
    #[inline(always)]
    pub fn reserve(self, heap: &mut Mutator, count: usize) -> Result<(), TooLarge> {
        match self.capacity() {
            capacity if capacity < count => self.set_capacity(heap, grown(capacity, count)),
            _ => Ok(()),
        }
    }

    /// Moves the items to a store of this size, or of theirs if that is larger.
    #[inline(never)]
    pub fn set_capacity(self, heap: &mut Mutator, capacity: usize) -> Result<(), TooLarge> {
        let items = self.as_slice();
        let padded = items.iter().copied().chain(std::iter::repeat(Value::NIL));
        let store = Vector::collect(heap, capacity.max(items.len()), padded)?;
        self.set_elements(heap, store.into());
        Ok(())
    }

    /// For the collector, which needs no barrier.
    pub(crate) fn retain(self, mut is_live: impl FnMut(Value) -> bool) {
        let store = self.store().0;
        for index in (0..store.length()).filter(|&index| !is_live(store.field(index))) {
            store.initialised(index, &[Value::NIL]);
        }
    }
}
