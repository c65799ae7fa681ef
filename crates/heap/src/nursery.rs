//! The nursery: a lane for each thread, and an overflow area that they share.
//!
//! It is one range of addresses, so that one comparison tells whether an object is young.

use std::io;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use parking_lot::Mutex;

use crate::mutator::Young;
use crate::region::Region;

/// The most that a lane holds before Rust code allocates in the overflow area.
pub(crate) const LANE_BYTES: usize = 32 << 20;
/// How far native code, which looks at the limit only at safepoints, may allocate past that.
pub const NATIVE_OVERRUN: usize = 68 << 20;
pub(crate) const LANE_STRIDE: usize = LANE_BYTES + NATIVE_OVERRUN;

/// The lane of a thread that has ended, with what the next collection must know about it.
pub(crate) struct Vacated {
    pub used: Range<usize>,
    pub young: Young,
}

pub(crate) struct Nursery {
    pub region: Region,
    overflow_start: usize,
    overflow_top: AtomicUsize,
    pub vacated: Mutex<Vec<Vacated>>,
    lanes_opened: AtomicUsize,
}

impl Nursery {
    pub fn reserve(lanes: usize, overflow_bytes: usize) -> io::Result<Nursery> {
        let region = Region::reserve(lanes * LANE_STRIDE + overflow_bytes)?;
        let overflow_start = region.start() + lanes * LANE_STRIDE;
        // With no gap after the last lane, the kernel needs fewer mappings.
        region.prefer_huge_pages(overflow_start - NATIVE_OVERRUN..region.end());
        let (vacated, lanes_opened) = Default::default();
        let overflow_top = overflow_start.into();
        Ok(Nursery { region, overflow_start, overflow_top, vacated, lanes_opened })
    }

    /// A lane for a new thread, unless all are taken.
    pub fn take_lane(&self) -> Option<Vacated> {
        let mut vacated = self.vacated.lock();
        vacated.pop().or_else(|| {
            let start = self.region.start() + self.lanes_opened.load(Relaxed) * LANE_STRIDE;
            (start < self.overflow_start).then(|| {
                self.lanes_opened.fetch_add(1, Relaxed);
                self.region.prefer_huge_pages(start..start + LANE_STRIDE);
                Vacated { used: start..start, young: Young::default() }
            })
        })
    }

    /// This makes no call that returns, so that the interpreter's handlers need no frames.
    #[inline(always)]
    pub fn overflow(&self, bytes: usize) -> usize {
        let address = self.overflow_top.fetch_add(bytes, Relaxed);
        if address + bytes > self.region.end() {
            exhausted();
        }
        address
    }

    pub fn overflowed(&self) -> Range<usize> {
        self.overflow_start..self.overflow_top.load(Relaxed)
    }

    /// Gives back the memory that a burst of allocation took. Nothing in the nursery is live.
    pub fn empty_overflow(&self) {
        let used = self.overflowed();
        self.overflow_top.store(used.start, Relaxed);
        if used.len() > LANE_BYTES {
            self.region.release(used.start + LANE_BYTES..used.end);
        }
    }
}

/// `check_room` keeps programs well short of this.
#[cold]
fn exhausted() -> ! {
    eprintln!("error: Out of memory: the nursery is full");
    std::process::abort()
}
