//! Minor collection: copies what is live in the nursery to the end of the old space.

use super::{Roots, prefetch, visit_fields};
use crate::layout::{FORWARDED, Header, Kind, PAIR_TAG};
use crate::mutator::Young;
use crate::space::{Heap, Spaces};
use crate::{Frames, Value};

/// How many words ahead of the scan its pointers are prefetched.
const LOOKAHEAD: usize = 24;

struct Copier {
    nursery_start: u64,
    nursery_size: u64,
    top: *mut u64,
}

pub(super) fn collect(
    heap: &Heap,
    spaces: &mut Spaces,
    young: &mut [&mut Young],
    roots: &mut dyn Roots,
) {
    let first = spaces.old_top as *mut u64;
    let mut copier = Copier {
        nursery_start: heap.nursery.region.start() as u64,
        nursery_size: (heap.nursery.region.end() - heap.nursery.region.start()) as u64,
        top: first,
    };

    roots.visit(&mut |value| copier.forward(value));
    young.iter_mut().for_each(|young| copier.visit_young(young, spaces));
    // SAFETY: everything from `first` on was just copied.
    unsafe { copier.scan(first, roots) };
    spaces.old_top = copier.top as usize;

    let hosts = young.iter_mut().flat_map(|young| young.hosts.drain(..));
    spaces.hosts.extend(hosts.filter_map(|(value, data)| Some((moved(value)?, data))));
    for root in young.iter_mut().flat_map(|young| young.weak_roots.drain(..)) {
        root.update(|value| moved(value).unwrap_or(Value::FALSE));
        spaces.weak_roots.push(root);
    }
    let identities = std::mem::take(&mut spaces.identities.young).into_iter();
    spaces
        .identities
        .old
        .extend(identities.filter_map(|(value, serial)| Some((moved(value)?, serial))));
}

/// Where an object in the nursery went, if it has been copied.
#[inline(always)]
fn moved(value: Value) -> Option<Value> {
    // SAFETY: every object has two words.
    unsafe {
        (value.address().read() == FORWARDED).then(|| value.address().cast::<Value>().add(1).read())
    }
}

impl Copier {
    /// Updates the places outside the nursery that one thread has made point into it.
    fn visit_young(&mut self, young: &mut Young, spaces: &mut Spaces) {
        for root in young.roots.drain(..).filter(|root| root.is_held()) {
            root.update(|value| self.forward(value));
            spaces.roots.push(root);
        }
        while young.remembered != 0 {
            // SAFETY: the slot is in a tenured object, and those are freed only by major
            // collections.
            unsafe {
                let [slot, next] = (young.remembered as *const [usize; 2]).read();
                self.update(slot as *mut Value);
                young.remembered = next;
            }
        }
        for (block, needs_scan) in young.pinned.drain(..) {
            let object = block.object();
            if needs_scan {
                // SAFETY: these are the object's fields.
                let fields =
                    unsafe { std::slice::from_raw_parts_mut(object.body(), object.length()) };
                visit_fields(fields, |field| *field = self.forward(*field));
            }
            spaces.pinned_bytes += block.bytes();
            spaces.pinned.push(block);
        }
    }

    #[inline(always)]
    fn is_young(&self, value: Value) -> bool {
        value.bits().wrapping_sub(self.nursery_start) < self.nursery_size && value.is_pointer()
    }

    #[inline(always)]
    fn forward(&mut self, value: Value) -> Value {
        if !self.is_young(value) {
            return value;
        }
        // SAFETY: the value is an object in the nursery that has not moved.
        moved(value).unwrap_or_else(|| unsafe {
            if value.tag() == PAIR_TAG { self.copy_list(value) } else { self.copy_object(value) }
        })
    }

    /// # Safety
    /// `slot` must hold a value.
    #[inline(always)]
    unsafe fn update(&mut self, slot: *mut Value) {
        // SAFETY: the caller's promise.
        unsafe { slot.write(self.forward(slot.read())) };
    }

    /// Copies a pair and the pairs that follow it, so that lists end up contiguous.
    #[inline(always)]
    unsafe fn copy_list(&mut self, mut pair: Value) -> Value {
        let first = Value::tagged(self.top, PAIR_TAG);
        // SAFETY: the old region has room for the whole nursery.
        unsafe {
            loop {
                let (from, to) = (pair.address(), self.top);
                let [car, cdr] = from.cast::<[Value; 2]>().read();
                from.cast::<[u64; 2]>().write([FORWARDED, to as u64 + PAIR_TAG]);
                self.top = to.add(2);
                let continues = cdr.tag() == PAIR_TAG && self.is_young(cdr) && moved(cdr).is_none();
                let new_cdr = if continues { Value::tagged(self.top, PAIR_TAG) } else { cdr };
                to.cast::<[Value; 2]>().write([car, new_cdr]);
                if !continues {
                    return first;
                }
                pair = cdr;
            }
        }
    }

    #[inline(always)]
    unsafe fn copy_object(&mut self, value: Value) -> Value {
        const SHORT: usize = 6;
        let (from, to) = (value.address(), self.top);
        let new = Value::tagged(to, value.tag());
        // SAFETY: the old region has room for the whole nursery, and both have slack at the end, so
        // a short object can be copied as a fixed number of words.
        unsafe {
            let words = Header(from.read()).words();
            if words <= SHORT {
                std::ptr::copy_nonoverlapping(from, to, SHORT);
            } else {
                std::ptr::copy_nonoverlapping(from, to, words);
            }
            self.top = to.add(words);
            from.cast::<[u64; 2]>().write([FORWARDED, new.bits()]);
        }
        new
    }

    /// Updates the copied objects from `next` on, until that copies no more.
    unsafe fn scan(&mut self, mut next: *mut u64, roots: &mut dyn Roots) {
        let mut copier = Copier { ..*self };
        // SAFETY: the words up to `top` are whole objects, and raw bodies are skipped.
        unsafe {
            while next < copier.top {
                // Breadth-first order jumps about the nursery, so ask for objects early.
                prefetch(next.add(LOOKAHEAD).read());
                match Header::parse(next.read()) {
                    None => copier.update(next.cast()),
                    Some(header) if header.kind().is_raw() => next = next.add(header.words() - 1),
                    Some(header) if header.kind() == Kind::Frames => {
                        let words = next.add(1 + Frames::PREFIX).cast();
                        let count = header.length() - Frames::PREFIX;
                        roots.prune(std::slice::from_raw_parts_mut(words, count), &mut |_| ());
                    }
                    Some(_) => {}
                }
                next = next.add(1);
            }
        }
        self.top = copier.top;
    }
}
