//! The part of the heap that all threads of a runtime share.

use std::alloc::{self, Layout};
use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use crate::collect::{Policy, Statistics};
use crate::layout::{OBJECT_TAG, WORD};
use crate::mutator::LARGE_WORDS;
use crate::nursery::{LANE_STRIDE, Nursery};
use crate::region::{Region, address_space, physical_memory};
use crate::symbol::SymbolTable;
use crate::{HostBox, Object, Root, Value};

/// Each takes a lane of the nursery's address space.
const MOST_THREADS: usize = 1024;
/// A lane, and about what the VM, the JIT and the allocator reserve for a thread.
const THREAD_ADDRESS_SPACE: usize = LANE_STRIDE + (512 << 20);

#[derive(Clone, Copy, Default, Debug)]
pub struct HeapOptions {
    /// The most live data, in bytes. The default is half of the machine's memory, up to 32 GiB.
    pub limit: Option<usize>,
    /// Collect each time that this many pairs' worth has been allocated, and check the heap as it
    /// goes.
    pub stress: Option<usize>,
    /// Whether to reserve no address space for other threads.
    pub has_one_thread: bool,
}

/// A runtime's memory. Threads allocate in it through a [`Mutator`](crate::Mutator).
pub struct Heap {
    pub(crate) nursery: Nursery,
    pub(crate) old: Region,
    pub(crate) limit: usize,
    pub(crate) stress: Option<usize>,
    /// The bytes of all its [leases](crate::Lease).
    pub(crate) leased: Arc<AtomicUsize>,
    pub(crate) symbols: Mutex<SymbolTable>,
    pub(crate) spaces: Mutex<Spaces>,
}

/// What has survived a collection, and what the collector has learnt.
pub(crate) struct Spaces {
    /// The end of the objects in the old region.
    pub old_top: usize,
    pub pinned: Vec<Pinned>,
    pub pinned_bytes: usize,
    /// Large blocks that the last major collection freed. Reusing one saves faulting its pages in.
    pub spare: Vec<Pinned>,
    pub hosts: Vec<(Value, HostBox)>,
    pub roots: Vec<Root>,
    pub weak_roots: Vec<Root>,
    pub identities: Identities,
    pub policy: Policy,
    pub statistics: Statistics,
}

/// The serial numbers that stand in for addresses in hashes, so that no table needs rehashing.
#[derive(Default)]
pub(crate) struct Identities {
    pub young: FxHashMap<Value, u64>,
    pub old: FxHashMap<Value, u64>,
    pub issued: u64,
}

impl Heap {
    pub(crate) fn new(options: HeapOptions) -> io::Result<Arc<Heap>> {
        const SMALLEST_RESERVATION: usize = 64 << 20;
        let mut lanes = match options.has_one_thread {
            true => 1,
            false => (address_space() / 2 / THREAD_ADDRESS_SPACE).clamp(1, MOST_THREADS),
        };
        let mut limit = options.limit.unwrap_or_else(|| {
            // The regions take most of six shares. Stacks and code need some space too.
            let share =
                address_space().saturating_sub((256 << 20) + lanes * THREAD_ADDRESS_SPACE) / 6;
            (physical_memory() / 2).min(32 << 30).min(share.max(SMALLEST_RESERVATION))
        });
        // `check_room` keeps all data within twice the limit, a primitive may copy what is live
        // without asking, and a minor collection may promote all that is in the nursery.
        let reserve = |size: usize, lanes| {
            let size = size.max(SMALLEST_RESERVATION);
            io::Result::Ok((Nursery::reserve(lanes, size * 5 / 2)?, Region::reserve(size * 3)?))
        };
        let (nursery, old) = loop {
            match reserve(limit.min(1 << 40), lanes) {
                Ok(regions) => break regions,
                Err(_) if limit > SMALLEST_RESERVATION => {
                    (limit, lanes) = (limit / 2, lanes.div_ceil(2))
                }
                Err(_) if lanes > 1 => lanes /= 2,
                Err(error) => return Err(error),
            }
        };
        old.prefer_huge_pages(old.start()..old.end());
        let spaces = Spaces {
            old_top: old.start(),
            pinned: Vec::new(),
            pinned_bytes: 0,
            spare: Vec::new(),
            hosts: Vec::new(),
            roots: Vec::new(),
            weak_roots: Vec::new(),
            identities: Identities::default(),
            policy: Policy::new(limit),
            statistics: Statistics::default(),
        };
        Ok(Arc::new(Heap {
            nursery,
            old,
            limit,
            stress: options.stress,
            leased: Arc::default(),
            symbols: Mutex::default(),
            spaces: Mutex::new(spaces),
        }))
    }

    /// Where the next collection is due in the lane that starts at `lane`.
    pub(crate) fn lane_limit(&self, lane: usize, budget: usize) -> usize {
        let stressed = self.stress.map(|pairs| pairs.saturating_sub(1).saturating_mul(2 * WORD));
        lane + stressed.map_or(budget, |bytes| bytes.min(budget))
    }

    /// The bytes outside the nursery, live or not.
    pub(crate) fn tenured_bytes(&self, spaces: &Spaces) -> usize {
        // What a host object owns is not known, so each counts as a typical one.
        const HOST_BYTES: usize = 1 << 10;
        spaces.old_top - self.old.start()
            + spaces.pinned_bytes
            + self.leased.load(Relaxed)
            + spaces.hosts.len() * HOST_BYTES
            + self.symbols.lock().bytes
    }
}

/// A block of its own for one object that never moves: a large one, or a unit of code.
pub(crate) struct Pinned {
    address: usize,
    layout: Layout,
}

impl Pinned {
    pub fn new(words: usize) -> Option<Pinned> {
        let layout = Layout::array::<u64>(words.max(2)).ok()?;
        // SAFETY: the size is not zero.
        let address = unsafe { alloc::alloc(layout) } as usize;
        (address != 0).then(|| Pinned { address, layout })
    }

    /// Some of the large blocks among `dead`. The rest are freed.
    pub fn worth_keeping(dead: impl Iterator<Item = Pinned>) -> Vec<Pinned> {
        let mut room: usize = 64 << 20;
        let fits =
            |block: &Pinned| room.checked_sub(block.bytes()).map(|left| room = left).is_some();
        dead.filter(|block| block.bytes() >= LARGE_WORDS * WORD).filter(fits).collect()
    }

    /// A block from `spare` if one is about the right size, or else a new one.
    pub fn reuse(spare: &mut Vec<Pinned>, words: usize) -> Option<Pinned> {
        let found = spare
            .iter()
            .position(|block| (words..words + words / 8).contains(&(block.bytes() / WORD)));
        found.map(|index| spare.swap_remove(index)).or_else(|| Pinned::new(words))
    }

    pub fn address(&self) -> *mut u64 {
        self.address as *mut u64
    }

    pub fn bytes(&self) -> usize {
        self.layout.size().next_multiple_of(WORD)
    }

    pub fn object(&self) -> Object {
        Object(Value::tagged(self.address(), OBJECT_TAG))
    }
}

impl Drop for Pinned {
    fn drop(&mut self) {
        // SAFETY: `new` allocated this block with this layout.
        unsafe { alloc::dealloc(self.address as *mut u8, self.layout) };
    }
}
