//! Boxes that threads can share without a lock.

use std::sync::atomic::{AtomicU64, Ordering::SeqCst};

use crate::layout::Kind;
use crate::{Mutator, Object, Value, view};

view!(pub struct AtomicBox = AtomicBox, "atomic box");

impl AtomicBox {
    pub fn new(heap: &mut Mutator, value: Value) -> AtomicBox {
        AtomicBox(Object::new(heap, Kind::AtomicBox, &[value]))
    }

    pub fn get(self) -> Value {
        // SAFETY: the box has one field, which holds a value.
        unsafe { Value::from_bits(AtomicU64::from_ptr(self.0.body()).load(SeqCst)) }
    }

    /// Stores `new`, and returns what the box held.
    pub fn swap(self, heap: &mut Mutator, new: Value) -> Value {
        self.change(heap, new, |word| word.swap(new.bits(), SeqCst))
    }

    /// Stores `new` if the box holds `expected`, and returns what it held.
    pub fn compare_and_swap(self, heap: &mut Mutator, expected: Value, new: Value) -> Value {
        self.change(heap, new, |word| {
            word.compare_exchange(expected.bits(), new.bits(), SeqCst, SeqCst)
                .unwrap_or_else(|held| held)
        })
    }

    fn change(self, heap: &mut Mutator, new: Value, how: impl FnOnce(&AtomicU64) -> u64) -> Value {
        // SAFETY: as in `get`.
        unsafe { Value::from_bits(heap.store_atomically(self.0.body(), new, how)) }
    }
}
