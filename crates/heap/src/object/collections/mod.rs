//! Collections for languages whose only numbers are doubles and whose strings are bytes: growable
//! arrays and buffers, immutable tuples and byte strings, and dictionaries with prototypes.
//!
//! A growable one has a count and a *store*. Threads that race can make the two disagree, so every
//! access checks both.

mod array;
mod buffer;
mod dictionary;
mod items;
mod memo;
mod sameness;
mod tuple;

pub use array::Array;
pub use buffer::{Buffer, ByteString};
pub use dictionary::Dictionary;
pub use items::as_position;
pub use memo::Memo;
pub use tuple::Tuple;

use crate::layout::{FIXNUM_SHIFT, Kind};
use crate::{Mutator, Value, view};

/// The field of an array, a buffer or a dictionary that counts its items.
pub const COUNT_FIELD: usize = 0;
/// The field that holds them.
pub const STORE_FIELD: usize = 1;

/// A field that is known to hold a size.
#[inline(always)]
fn size(field: Value) -> usize {
    (field.bits() >> FIXNUM_SHIFT) as usize
}

/// The capacity to grow to, so that pushes take constant time.
fn grown(capacity: usize, needed: usize) -> usize {
    needed.max(2 * capacity).max(4)
}

view! {
    /// A signed or unsigned 64-bit integer that wraps.
    pub struct Int64 = Int64, "64-bit integer"
}

impl Int64 {
    pub fn new(heap: &mut Mutator, bits: u64, is_signed: bool) -> Int64 {
        let object = heap.small_object(Kind::Int64, 1).initialised(0, &[bits]);
        object.set_flags(u8::from(is_signed));
        Int64(object)
    }

    pub fn bits(self) -> u64 {
        self.0.raw()[0]
    }

    pub fn is_signed(self) -> bool {
        self.0.flags() != 0
    }
}
