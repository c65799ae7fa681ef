//! Immutable sequences.
//!
//! The first field is a fixnum: a place in source text if it is positive, and the tuple's hash if
//! it is negative. So source is hashed anew each time.

use crate::layout::Kind;
use crate::{Mutator, TooLarge, Value, view};

view!(pub struct Tuple = Tuple, "tuple");

const COLUMN_BITS: u32 = 29;

impl Tuple {
    /// The field that holds the first item.
    pub const FIRST_ITEM: usize = 1;

    #[inline]
    pub fn new(heap: &mut Mutator, items: &[Value]) -> Result<Tuple, TooLarge> {
        let object = heap.object(Kind::Tuple, Tuple::FIRST_ITEM + items.len())?;
        Ok(Tuple(object.initialised(0, &[Value::ZERO]).initialised(Tuple::FIRST_ITEM, items)))
    }

    /// A tuple whose item `i` is `item(i)`. The count must be one that code spells out.
    #[inline(always)]
    pub fn from_fn(heap: &mut Mutator, count: usize, item: impl Fn(usize) -> Value) -> Tuple {
        let object = heap.small_object(Kind::Tuple, Tuple::FIRST_ITEM + count);
        object.initialised(0, &[Value::ZERO]);
        for index in 0..count {
            object.initialised(Tuple::FIRST_ITEM + index, &[item(index)]);
        }
        Tuple(object)
    }

    /// Marks a new tuple as one that is written in square brackets.
    pub fn bracketed(self, is_bracketed: bool) -> Tuple {
        self.0.set_flags(u8::from(is_bracketed));
        self
    }

    pub fn is_bracketed(self) -> bool {
        self.0.flags() != 0
    }

    #[inline(always)]
    pub fn as_slice(&self) -> &[Value] {
        &self.0.raw()[Tuple::FIRST_ITEM..]
    }

    fn note(self) -> i64 {
        self.0.field(0).as_fixnum().unwrap_or_default()
    }

    /// The line and the column that it was read at.
    pub fn position(self) -> Option<(u32, u32)> {
        let packed = u64::try_from(self.note() - 1).ok()?;
        Some(((packed >> COLUMN_BITS) as u32, (packed % (1 << COLUMN_BITS)) as u32))
    }

    pub fn set_position(self, (line, column): (u32, u32)) {
        let column = column.min((1 << COLUMN_BITS) - 1);
        let packed = i64::from(line.min(i32::MAX as u32)) << COLUMN_BITS | i64::from(column);
        self.0.initialised(0, &[Value::fixnum(packed + 1)]);
    }

    /// A hash of 60 bits, of which `compute` gives the first answer.
    pub(super) fn cached_hash(self, compute: impl FnOnce() -> u64) -> u64 {
        let note = self.note();
        if note < 0 {
            return !note as u64;
        }
        let hash = compute() % (1 << 60);
        if note == 0 {
            self.0.initialised(0, &[Value::fixnum(!(hash as i64))]);
        }
        hash
    }
}
