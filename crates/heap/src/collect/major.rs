//! Major collection: marks everything live, slides the old space down, and frees the rest.
//!
//! The bitmap has a bit for every live word, so an object's new address is a count of the bits
//! before it. Sliding needs no second space and keeps objects in order.

use super::{Roots, visit_fields};
use crate::layout::{Header, Kind, MARKED, PAIR_TAG, WORD};
use crate::space::{Heap, Pinned, Spaces};
use crate::{Closure, Frames, Object, Value, View};

struct Marks {
    start: usize,
    size: usize,
    bits: Vec<u64>,
    pending: Vec<Value>,
    /// The live pinned objects that have pointers to update.
    pinned_holders: Vec<Object>,
}

pub(super) fn collect(heap: &Heap, spaces: &mut Spaces, roots: &mut dyn Roots) {
    let (start, size) = (heap.old.start(), spaces.old_top - heap.old.start());
    let mut marks = Marks {
        start,
        size,
        bits: vec![0; size / WORD / 64 + 2],
        pending: Vec::new(),
        pinned_holders: Vec::new(),
    };

    spaces.roots.retain(|root| root.is_held());
    spaces.roots.iter().for_each(|root| marks.mark(root.get()));
    roots.visit(&mut |value| {
        marks.mark(value);
        value
    });
    marks.drain(roots);

    spaces.hosts.retain(|(value, _)| marks.is_live(*value));
    spaces.identities.old.retain(|value, _| marks.is_live(*value));
    let dead = spaces.pinned.extract_if(.., |block| {
        let is_live = marks.is_live(block.object().into());
        block.object().set_flags(block.object().flags());
        !is_live
    });
    spaces.spare = Pinned::worth_keeping(dead);
    spaces.pinned_bytes = spaces.pinned.iter().map(|block| block.bytes()).sum();
    heap.symbols.lock().sweep();

    let plan = Plan::new(marks);
    // SAFETY: marking is complete, so the plan covers every pointer in a live object.
    spaces.old_top = unsafe { plan.slide() };
    for object in &plan.marks.pinned_holders {
        // SAFETY: these are the object's fields.
        let fields = unsafe { std::slice::from_raw_parts_mut(object.body(), object.length()) };
        visit_fields(fields, |field| *field = plan.forward(*field));
    }
    roots.visit(&mut |value| plan.forward(value));
    spaces.roots.iter().for_each(|root| root.update(|value| plan.forward(value)));
    spaces.hosts.iter_mut().for_each(|(value, _)| *value = plan.forward(*value));
    let identities = std::mem::take(&mut spaces.identities.old).into_iter();
    spaces.identities.old =
        identities.map(|(value, serial)| (plan.forward(value), serial)).collect();
}

impl Marks {
    /// The word of the old space that a pointer points to, if it points there.
    #[inline(always)]
    fn index(&self, value: Value) -> Option<usize> {
        let offset = (value.bits() as usize).wrapping_sub(self.start);
        (offset < self.size).then_some(offset / WORD)
    }

    fn is_live(&self, value: Value) -> bool {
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
    fn mark(&mut self, value: Value) {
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

    fn drain(&mut self, roots: &mut dyn Roots) {
        while let Some(mut value) = self.pending.pop() {
            while value.tag() == PAIR_TAG {
                let cdr_index = (value.bits() as usize - self.start) / WORD + 1;
                self.bits[cdr_index / 64] |= 1 << (cdr_index % 64);
                // SAFETY: a pair has two fields.
                let [car, cdr] = unsafe { value.address().cast::<[Value; 2]>().read() };
                self.mark(car);
                value = if self.claim(cdr) { cdr } else { Value::ZERO };
            }
            if value != Value::ZERO {
                self.mark_fields(value, roots);
            }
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
        // SAFETY: the header gives the number of fields.
        let fields = unsafe {
            std::slice::from_raw_parts_mut(value.address().add(1).cast(), header.length())
        };
        if let Some(closure) = Closure::of(value) {
            self.mark(closure.code());
        } else if header.kind() == Kind::Frames {
            roots.prune(&mut fields[Frames::PREFIX..], &mut |code| self.mark(code));
        }
        let mut has_pointers = false;
        visit_fields(fields, |field| {
            has_pointers |= field.is_pointer();
            self.mark(*field);
        });
        if has_pointers && self.index(value).is_none() {
            self.pinned_holders.push(Object(value));
        }
    }
}

/// Where each live object goes.
struct Plan {
    marks: Marks,
    /// For each word of the bitmap, the live words before it.
    offsets: Vec<usize>,
    /// The bytes at the bottom that are all live, and so stay where they are.
    settled: usize,
}

impl Plan {
    fn new(marks: Marks) -> Plan {
        let running = |total: &mut usize, bits: &u64| {
            Some(std::mem::replace(total, *total + bits.count_ones() as usize))
        };
        let offsets = marks.bits.iter().scan(0, running).collect();
        let settled = marks.bits.iter().take_while(|&&bits| bits == u64::MAX).count() * 64 * WORD;
        Plan { marks, offsets, settled }
    }

    #[inline(always)]
    fn forward(&self, value: Value) -> Value {
        let offset = (value.bits() as usize).wrapping_sub(self.marks.start);
        if offset.wrapping_sub(self.settled) >= self.marks.size - self.settled
            || !value.is_pointer()
        {
            return value;
        }
        let index = offset / WORD;
        let before = self.marks.bits[index / 64] & ((1 << (index % 64)) - 1);
        let new_index = self.offsets[index / 64] + before.count_ones() as usize;
        Value::tagged((self.marks.start + new_index * WORD) as *mut u64, value.tag())
    }

    /// The first word from `index` on that is live, or dead if `flip` is all ones.
    #[inline(always)]
    fn next(&self, mut index: usize, flip: u64) -> Option<usize> {
        loop {
            let bits = (self.marks.bits.get(index / 64)? ^ flip) >> (index % 64);
            if bits != 0 {
                return Some(index + bits.trailing_zeros() as usize);
            }
            index = (index / 64 + 1) * 64;
        }
    }

    /// Moves each run of live objects down, updating their fields, and returns the new top.
    unsafe fn slide(&self) -> usize {
        let start = self.marks.start as *mut u64;
        let (mut to, mut index) = (start, 0);
        while let Some(first) = self.next(index, 0) {
            index = self.next(first, u64::MAX).expect("the bitmap ends with a clear word");
            // SAFETY: the run is whole objects, and `to` never passes `from`.
            unsafe {
                let (mut from, end) = (start.add(first), start.add(index));
                while from < end {
                    let word = from.read();
                    let mut words = 1;
                    match Header::parse(word) {
                        Some(header) if header.kind().is_raw() => {
                            words = header.words();
                            std::ptr::copy(from, to, words);
                        }
                        _ => to.write(self.forward(Value::from_bits(word)).bits()),
                    }
                    (from, to) = (from.add(words), to.add(words));
                }
            }
        }
        to as usize
    }
}
