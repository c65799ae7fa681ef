//! Finds what is live: a bit for each word of the old space, and a flag in each pinned object.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::{Roots, visit_fields};
use crate::layout::{Header, Kind, MARKED, PAIR_TAG, WORD};
use crate::{Closure, Dictionary, Frames, Object, Value, View, Weakness};

pub(super) struct Marks {
    pub start: usize,
    pub size: usize,
    pub bits: Vec<u64>,
    pending: Vec<Value>,
    /// The live pinned objects that have pointers to update.
    pub pinned_holders: Vec<Object>,
    /// The live weak objects whose fields have not been looked at.
    pub weak: Vec<Object>,
    /// For an object that is not marked yet, what is to be marked when it is.
    pub waiting: FxHashMap<Value, Vec<Value>>,
}

impl Marks {
    pub fn new(old: Range<usize>) -> Marks {
        let (pending, pinned_holders, weak, waiting) = Default::default();
        let bits = vec![0; old.len() / WORD / 64 + 2];
        Marks { start: old.start, size: old.len(), bits, pending, pinned_holders, weak, waiting }
    }

    /// The word of the old space that a pointer points to, if it points there.
    #[inline(always)]
    fn index(&self, value: Value) -> Option<usize> {
        let offset = (value.bits() as usize).wrapping_sub(self.start);
        (offset < self.size).then_some(offset / WORD)
    }

    pub fn is_live(&self, value: Value) -> bool {
        match self.index(value) {
            Some(index) => self.bits[index / 64] >> (index % 64) & 1 != 0,
            None => Object(value).header().flags() & MARKED != 0,
        }
    }

    /// Marks the first word of an object, and says whether it was unmarked.
    #[inline(always)]
    fn claim(&mut self, value: Value) -> bool {
        if !value.is_pointer() {
            return false;
        }
        let Some(index) = self.index(value) else {
            let flags = Object(value).header().flags();
            Object(value).set_flags(flags | MARKED);
            return flags & MARKED == 0;
        };
        let (word, bit) = (&mut self.bits[index / 64], 1 << (index % 64));
        let is_new = *word & bit == 0;
        *word |= bit;
        is_new
    }

    #[inline(always)]
    pub fn mark(&mut self, value: Value) {
        if self.claim(value) {
            self.pending.push(value);
        }
    }

    #[inline(always)]
    fn mark_words(&mut self, value: Value, words: usize) {
        let Some(mut index) = self.index(value) else { return };
        let end = index + words;
        while index < end {
            let count = (64 - index % 64).min(end - index);
            self.bits[index / 64] |= u64::MAX >> (64 - count) << (index % 64);
            index += count;
        }
    }

    pub fn drain<const WAKES: bool>(&mut self, roots: &mut dyn Roots) {
        while let Some(mut value) = self.pending.pop() {
            while value.tag() == PAIR_TAG {
                self.wake::<WAKES>(value);
                let cdr_index = (value.bits() as usize - self.start) / WORD + 1;
                self.bits[cdr_index / 64] |= 1 << (cdr_index % 64);
                // SAFETY: a pair has two fields.
                let [car, cdr] = unsafe { value.address().cast::<[Value; 2]>().read() };
                self.mark(car);
                value = if self.claim(cdr) { cdr } else { Value::ZERO };
            }
            if value != Value::ZERO {
                self.wake::<WAKES>(value);
                self.mark_fields(value, roots);
            }
        }
    }

    #[inline(always)]
    fn wake<const WAKES: bool>(&mut self, value: Value) {
        if WAKES && !self.waiting.is_empty() {
            self.waiting.remove(&value).into_iter().flatten().for_each(|other| self.mark(other));
        }
    }

    #[inline(always)]
    fn mark_fields(&mut self, value: Value, roots: &mut dyn Roots) {
        // SAFETY: whatever is not a pair has a header.
        let header = Header(unsafe { value.address().read() });
        self.mark_words(value, header.words());
        if header.kind().is_raw() {
            return;
        }
        if let Some(closure) = Closure::of(value) {
            self.mark(closure.code());
        } else if header.kind() == Kind::Frames {
            roots.prune(&mut fields_of(value)[Frames::PREFIX..], &mut |code| self.mark(code));
        } else if matches!(header.kind(), Kind::WeakVector | Kind::Guardian)
            || matches!(header.kind(), Kind::Table | Kind::Array) && Object(value).flags() != 0
            || header.kind() == Kind::Dictionary
                && value.to().map(Dictionary::weakness) != Some(Weakness::None)
        {
            return self.weak.push(Object(value));
        }
        self.mark_all_fields(value);
    }

    #[inline(always)]
    pub fn mark_all_fields(&mut self, value: Value) {
        let mut has_pointers = false;
        visit_fields(fields_of(value), |field| {
            has_pointers |= field.is_pointer();
            self.mark(*field);
        });
        if has_pointers && self.index(value).is_none() {
            self.pinned_holders.push(Object(value));
        }
    }
}

/// The fields of an object that has a header and holds values.
#[inline(always)]
fn fields_of<'a>(value: Value) -> &'a mut [Value] {
    // SAFETY: the header gives the number of fields.
    unsafe {
        let length = Header(value.address().read()).length();
        std::slice::from_raw_parts_mut(value.address().add(1).cast(), length)
    }
}
