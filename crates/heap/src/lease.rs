//! Memory outside the heap that counts toward its limit.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::Mutator;

/// Stands for some bytes that a script has made Rust hold, until it is dropped with them.
#[derive(Default)]
pub struct Lease {
    total: Option<Arc<AtomicUsize>>,
    bytes: usize,
}

impl Lease {
    pub fn new(heap: &mut Mutator, bytes: usize) -> Lease {
        let mut lease = Lease::default();
        lease.resize(heap, bytes);
        lease
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// This never fails. The next collection or [`Mutator::check_room`] does, if it is too much.
    #[inline]
    pub fn resize(&mut self, heap: &mut Mutator, bytes: usize) {
        if bytes != self.bytes {
            let change = bytes.wrapping_sub(std::mem::replace(&mut self.bytes, bytes));
            let total = self.total.get_or_insert_with(|| heap.shared.leased.clone());
            if total.fetch_add(change, Relaxed).wrapping_add(change) > heap.lease_limit {
                heap.request_collection();
            }
        }
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        self.total.iter().for_each(|total| _ = total.fetch_sub(self.bytes, Relaxed));
    }
}
