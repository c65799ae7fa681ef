//! Major collection: marks everything live, slides the old space down, and frees the rest.
//!
//! The bitmap has a bit for every live word, so an object's new address is a count of the bits
//! before it. Sliding needs no second space and keeps objects in order.

use super::mark::Marks;
use super::{Roots, visit_fields};
use crate::Value;
use crate::layout::{Header, WORD};
use crate::space::{Heap, Pinned, Spaces};

/// Returns the bytes of garbage that it has left in the old space.
pub(super) fn collect(heap: &Heap, spaces: &mut Spaces, roots: &mut dyn Roots) -> usize {
    let mut marks = Marks::new(heap.old.start()..spaces.old_top);
    spaces.roots.retain(|root| root.is_held());
    let owned = marks.mark_roots(spaces);
    roots.visit(&mut |value| {
        marks.mark(value);
        value
    });
    if owned.is_empty() {
        marks.drain::<false>(roots)
    } else {
        marks.drain::<true>(roots)
    }
    marks.settle_weak(roots);
    marks.empty_dead_roots(owned);

    spaces.weak_roots.retain(|root| root.get().is_pointer() && marks.is_live(root.get()));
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
    // Sliding rewrites every live word, which a little garbage does not repay. The heap checker
    // cannot tell garbage from the rest.
    let garbage = plan.marks.size - plan.live_bytes();
    if garbage < plan.marks.size / 8 && heap.stress.is_none() {
        return garbage;
    }
    // SAFETY: marking is complete, so the plan covers every pointer in a live object.
    spaces.old_top = unsafe { plan.slide() };
    for object in &plan.marks.pinned_holders {
        // SAFETY: these are the object's fields.
        let fields = unsafe { std::slice::from_raw_parts_mut(object.body(), object.length()) };
        visit_fields(fields, |field| *field = plan.forward(*field));
    }
    roots.visit(&mut |value| plan.forward(value));
    spaces
        .roots
        .iter()
        .chain(&spaces.weak_roots)
        .for_each(|root| root.update(|value| plan.forward(value)));
    spaces.hosts.iter_mut().for_each(|(value, _)| *value = plan.forward(*value));
    let identities = std::mem::take(&mut spaces.identities.old).into_iter();
    spaces.identities.old =
        identities.map(|(value, serial)| (plan.forward(value), serial)).collect();
    0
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

    fn live_bytes(&self) -> usize {
        self.offsets.last().expect("the bitmap ends with a clear word") * WORD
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
