//! The collector: a copying nursery, a sliding old space, and swept pinned objects.
//!
//! Invariants:
//! - A minor collection promotes everything live in the nursery, so afterwards nothing points
//!   into it. A major collection always follows a minor one.
//! - Between collections, every pointer into the nursery from outside is in a remembered slot, in a
//!   young pinned object, in a young [`Root`](crate::Root), or among the VM's roots.
//! - Nothing recurses: the depth of the data does not matter.

mod check;
mod major;
mod mark;
mod minor;
mod owned;
mod pin;
#[cfg(test)]
mod tests;
mod weak;

use std::ops::Range;
use std::time::{Duration, Instant};

use crate::mutator::Young;
use crate::nursery::{LANE_BYTES, LANE_STRIDE};
use crate::{Mutator, TooLarge, Value};

/// What the collector needs from the VM.
pub trait Roots {
    /// Replaces each root by what `visit` returns for it. This includes the code of active frames.
    fn visit(&mut self, visit: &mut dyn FnMut(Value) -> Value);

    /// Clears the dead slots of a sealed segment, and passes the code of each frame to `visit`.
    fn prune(&mut self, words: &mut [Value], visit: &mut dyn FnMut(Value));
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Collection {
    Minor,
    Major,
}

#[derive(Clone, Copy, Default, Debug)]
pub struct Statistics {
    pub minor_collections: u64,
    pub major_collections: u64,
    /// Bytes allocated up to the last collection.
    pub allocated: u64,
    /// Bytes that the last major collection kept.
    pub live: usize,
    pub time: Duration,
}

/// Hints that the memory at `address`, which may be anything, is about to be read.
#[inline(always)]
fn prefetch(address: u64) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch never faults.
    unsafe {
        std::arch::x86_64::_mm_prefetch(address as *const i8, std::arch::x86_64::_MM_HINT_T0);
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}

/// Calls `visit` on the fields that may be pointers, passing quickly over runs of immediates.
#[inline(always)]
fn visit_fields(fields: &mut [Value], mut visit: impl FnMut(&mut Value)) {
    let (chunks, rest) = fields.as_chunks_mut::<16>();
    for chunk in chunks {
        // A pointer is odd, and its tag is not all ones.
        let pointer_bit = |field: &Value| field.bits() & !(field.bits() >> 1 & field.bits() >> 2);
        if chunk.iter().map(pointer_bit).fold(0, |all, bit| all | bit) & 1 != 0 {
            for field in chunk {
                visit(field);
            }
        }
    }
    for field in rest {
        visit(field);
    }
}

/// When to collect.
pub(crate) struct Policy {
    pub nursery_bytes: usize,
    /// The tenured size that starts a major collection.
    major_threshold: usize,
    limit: usize,
    minors_since_check: usize,
}

impl Policy {
    const SMALLEST_NURSERY: usize = 4 << 20;

    /// The rest of a lane is for what is allocated on the way to a safepoint.
    const LARGEST_NURSERY: usize = LANE_BYTES / 16 * 15;
    const SMALLEST_GROWTH: usize = 16 << 20;

    pub fn new(limit: usize) -> Policy {
        let mut policy =
            Policy { nursery_bytes: 0, major_threshold: 0, limit, minors_since_check: 0 };
        policy.after_minor(0);
        policy.after_major(0, 0);
        policy
    }

    /// A small nursery stays in the cache; a large one gives objects more time to die.
    fn after_minor(&mut self, promoted: usize) {
        let size = match promoted {
            _ if promoted > self.nursery_bytes / 16 => self.nursery_bytes * 2,
            _ if promoted < self.nursery_bytes / 256 => self.nursery_bytes / 2,
            _ => self.nursery_bytes,
        };
        self.nursery_bytes =
            size.clamp(Self::SMALLEST_NURSERY, Self::LARGEST_NURSERY).min(self.limit / 4);
    }

    fn after_major(&mut self, live: usize, garbage: usize) {
        let wanted = live + live.max(Self::SMALLEST_GROWTH);
        self.major_threshold = wanted.min(self.limit).max(live + garbage + live / 8);
        if live > self.limit {
            // Each further try of a script that keeps its data gets less room than the last.
            self.nursery_bytes = self.nursery_bytes.min((2 * self.limit).saturating_sub(live) / 8);
            self.major_threshold = 0;
        }
    }

    /// Under stress, major collections come as often as their cost allows.
    fn stress_wants_major(&mut self, tenured: usize) -> bool {
        self.minors_since_check += 1;
        let due = self.minors_since_check > tenured / 256;
        if due {
            self.minors_since_check = 0;
        }
        due
    }
}

impl Mutator {
    /// Collects at least as deeply as `least`, and says how deeply it did. It is an error if the
    /// live data exceeds the heap's limit; the heap stays usable.
    ///
    /// # Safety
    /// Every value that will be used again must be reachable from `roots` or from a `Root`,
    /// and `others` must be all the heap's other mutators.
    pub unsafe fn collect<'a>(
        &'a mut self,
        others: impl Iterator<Item = &'a mut Mutator>,
        roots: &mut dyn Roots,
        least: Collection,
    ) -> (Collection, Result<(), TooLarge>) {
        let started = Instant::now();
        let heap = self.shared.clone();
        let spaces = &mut *heap.spaces.lock();
        let mut mutators: Vec<&mut Mutator> = others.chain([self]).collect();
        let mut vacated = heap.nursery.vacated.lock();
        let mut used = vec![heap.nursery.overflowed()];
        used.extend(mutators.iter().map(|mutator| mutator.lane..mutator.cursor));
        used.extend(vacated.iter().map(|lane| lane.used.clone()));
        let of_threads = mutators.iter_mut().map(|mutator| &mut mutator.young);
        let mut young: Vec<&mut Young> =
            of_threads.chain(vacated.iter_mut().map(|lane| &mut lane.young)).collect();
        let charged: usize = young.iter_mut().map(|young| std::mem::take(&mut young.charged)).sum();
        let old_top = spaces.old_top;

        let to_pin = young.iter_mut().flat_map(|young| young.to_pin.drain(..)).collect();
        let moves = pin::copy_out(&heap, spaces, to_pin);
        minor::collect(&heap, spaces, &mut young, roots);
        moves.into_iter().for_each(|both| pin::redirect(&heap, spaces, roots, both));
        spaces.statistics.minor_collections += 1;
        spaces.statistics.allocated +=
            (charged + used.iter().map(Range::len).sum::<usize>()) as u64;
        spaces.policy.after_minor(spaces.old_top - old_top);
        let (tenured, stressed) = (heap.tenured_bytes(spaces), heap.stress.is_some());
        for range in used.iter().filter(|_| stressed) {
            // SAFETY: the nursery is all garbage now. The pattern is a pair at an unmapped address.
            unsafe { std::ptr::write_bytes(range.start as *mut u8, 0xD9, range.len()) };
        }
        heap.nursery.empty_overflow();
        vacated.iter_mut().for_each(|lane| lane.used.end = lane.used.start);

        let mut outcome = (Collection::Minor, Ok(()));
        if least == Collection::Major
            || tenured > spaces.policy.major_threshold
            || stressed && spaces.policy.stress_wants_major(tenured)
        {
            if stressed {
                check::check(&heap, spaces, roots);
            }
            let garbage = major::collect(&heap, spaces, roots);
            if stressed {
                check::check(&heap, spaces, roots);
            }
            let live = heap.tenured_bytes(spaces) - garbage;
            spaces.statistics.major_collections += 1;
            spaces.statistics.live = live;
            spaces.policy.after_major(live, garbage);
            heap.old.release(
                spaces.old_top + (spaces.policy.major_threshold.saturating_sub(live + garbage))
                    ..usize::MAX,
            );
            for lane in vacated.iter() {
                heap.nursery.region.release(lane.used.start..lane.used.start + LANE_STRIDE);
            }
            let error = TooLarge { bytes: live, limit: heap.limit };
            outcome = (Collection::Major, if live > heap.limit { Err(error) } else { Ok(()) });
        }

        spaces.statistics.time += started.elapsed();
        mutators
            .into_iter()
            .for_each(|mutator| mutator.restart_nursery(spaces.policy.nursery_bytes));
        outcome
    }

    pub fn statistics(&self) -> Statistics {
        self.shared.spaces.lock().statistics
    }
}
