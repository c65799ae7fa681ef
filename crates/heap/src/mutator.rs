//! One thread's view of the heap: allocation, the write barrier and the poll word.

use std::io;
use std::mem::offset_of;
use std::sync::Arc;
use std::sync::atomic::Ordering::{Relaxed, Release};
use std::sync::atomic::{AtomicU64, AtomicUsize, fence};

use crate::layout::{Header, Kind, MAX_LENGTH, OBJECT_TAG, WORD};
use crate::nursery::{LANE_BYTES, Vacated};
use crate::space::{Heap, HeapOptions, Pinned};
use crate::{HostBox, Object, Root, Value};

/// Objects of this many words or more are pinned instead of copied.
pub(crate) const LARGE_WORDS: usize = (1 << 20) / WORD;

/// A request for more memory than the heap's limit allows.
#[derive(Clone, Copy, Debug)]
pub struct TooLarge {
    pub bytes: usize,
    pub limit: usize,
}

/// What a thread has made since the last collection that the collector must look at.
#[derive(Default)]
pub(crate) struct Young {
    /// The slots outside the nursery that point into it, as a chain of `[slot, next]` nodes that
    /// ends in null. The nodes are in the nursery, so many of them bring on a collection.
    pub remembered: usize,
    /// Each with whether young objects may have been put in it without the write barrier.
    pub pinned: Vec<(Pinned, bool)>,
    pub hosts: Vec<(Value, HostBox)>,
    pub roots: Vec<Root>,
    pub weak_roots: Vec<Root>,
    /// Bytevectors, each with the block that it is to move to.
    pub to_pin: Vec<(Value, Pinned)>,
    /// Memory taken outside the nursery.
    pub charged: usize,
}

#[repr(C)]
pub struct Mutator {
    pub(crate) cursor: usize,
    pub(crate) limit: usize,
    poll: AtomicUsize,
    nursery_start: usize,
    nursery_size: usize,
    /// Where this thread's part of the nursery starts.
    pub(crate) lane: usize,
    budget: usize,
    /// The total of the leases at which the next collection is due.
    pub(crate) lease_limit: usize,
    pub(crate) wants_collection: bool,
    /// Whether new bytevectors never move, because this thread has given one to C.
    pub(crate) pins_bytevectors: bool,
    pub(crate) young: Young,
    pub(crate) shared: Arc<Heap>,
}

impl Mutator {
    pub const CURSOR_OFFSET: usize = offset_of!(Mutator, cursor);
    pub const LIMIT_OFFSET: usize = offset_of!(Mutator, limit);
    pub const POLL_OFFSET: usize = offset_of!(Mutator, poll);
    pub const REMEMBERED_OFFSET: usize = offset_of!(Mutator, young.remembered);
    pub const NURSERY_START_OFFSET: usize = offset_of!(Mutator, nursery_start);
    pub const NURSERY_SIZE_OFFSET: usize = offset_of!(Mutator, nursery_size);
    /// The poll word's value when the thread must stop at its next safepoint.
    pub const TRIPPED: usize = usize::MAX;

    /// Makes a heap and the mutator of its first thread.
    pub fn new(options: HeapOptions) -> io::Result<Mutator> {
        Ok(Mutator::join(Heap::new(options)?).expect("a new heap has a lane"))
    }

    /// A mutator for another thread, unless the heap has as many as it can.
    pub fn sibling(&self) -> Option<Mutator> {
        Mutator::join(self.shared.clone())
    }

    fn join(shared: Arc<Heap>) -> Option<Mutator> {
        let Vacated { used, young } = shared.nursery.take_lane()?;
        let (region, budget) = (&shared.nursery.region, shared.spaces.lock().policy.nursery_bytes);
        Some(Mutator {
            cursor: used.end,
            limit: shared.lane_limit(used.start, budget),
            poll: AtomicUsize::new(0),
            nursery_start: region.start(),
            nursery_size: region.end() - region.start(),
            lane: used.start,
            budget,
            lease_limit: shared.leased.load(Relaxed) + budget,
            wants_collection: false,
            pins_bytevectors: false,
            young,
            shared,
        })
    }

    /// Leaves this thread's lane and young objects to the heap. It must not allocate again.
    pub fn vacate(&mut self) {
        let vacated =
            Vacated { used: self.lane..self.cursor, young: std::mem::take(&mut self.young) };
        self.shared.nursery.vacated.lock().push(vacated);
    }

    pub(crate) fn restart_nursery(&mut self, budget: usize) {
        (self.cursor, self.limit) = (self.lane, self.shared.lane_limit(self.lane, budget));
        (self.budget, self.wants_collection, self.young.charged) = (budget, false, 0);
        self.lease_limit = self.shared.leased.load(Relaxed) + budget;
    }

    /// The word that safepoints test. The VM keeps a stack limit in it until it is tripped.
    #[inline(always)]
    pub fn poll_word(&self) -> &AtomicUsize {
        &self.poll
    }

    pub fn wants_collection(&self) -> bool {
        self.wants_collection
    }

    pub fn heap_limit(&self) -> usize {
        self.shared.limit
    }

    /// Notices what native code allocated. It moves the cursor freely, and looks at the limit only
    /// at its safepoints.
    #[inline]
    pub fn check_cursor(&mut self) {
        self.bump(0);
    }

    #[inline(always)]
    pub(crate) fn request_collection(&mut self) {
        self.wants_collection = true;
        self.poll.store(Self::TRIPPED, Relaxed);
    }

    /// Counts memory that a heap object owns outside the heap toward the next collection.
    pub fn charge(&mut self, bytes: usize) {
        self.young.charged = self.young.charged.saturating_add(bytes);
        if self.young.charged > self.budget {
            self.request_collection();
        }
    }

    /// Checks that `count` items of `size` bytes may be allocated. Call it before building anything
    /// whose size a program chose.
    #[inline]
    pub fn check_room(&self, count: usize, size: usize) -> Result<(), TooLarge> {
        let bytes = count.saturating_mul(size);
        if bytes < LARGE_WORDS * WORD && !self.wants_collection {
            Ok(())
        } else {
            self.check_large(bytes)
        }
    }

    /// The size of all objects, garbage too, but for those in the lanes of other threads.
    pub fn used_bytes(&self) -> usize {
        let overflowed = self.shared.nursery.overflowed().len();
        let young = self.cursor - self.lane + overflowed + self.young.charged;
        young + self.shared.tenured_bytes(&self.shared.spaces.lock())
    }

    #[cold]
    fn check_large(&self, bytes: usize) -> Result<(), TooLarge> {
        // Garbage counts here, so allow for as much of it as the collector's policy does.
        let (limit, used) = (self.shared.limit, self.used_bytes());
        if bytes > limit || used + bytes > limit.saturating_mul(2) {
            return Err(TooLarge { bytes: bytes.saturating_add(used), limit });
        }
        Ok(())
    }

    /// Uninitialised space in the nursery, which must be filled before the next safepoint.
    #[inline(always)]
    pub(crate) fn bump(&mut self, words: usize) -> *mut u64 {
        let address = self.cursor;
        self.cursor += words * WORD;
        if self.cursor > self.limit {
            std::hint::cold_path();
            self.request_collection();
            if self.cursor > self.lane + LANE_BYTES {
                self.cursor = address;
                return self.shared.nursery.overflow(words * WORD) as *mut u64;
            }
        }
        address as *mut u64
    }

    /// An object with a header and an uninitialised body, in the nursery whatever its size.
    #[inline(always)]
    pub(crate) fn small_object(&mut self, kind: Kind, length: usize) -> Object {
        let address = self.bump(kind.words(length));
        // SAFETY: `bump` returned at least two words.
        unsafe { Self::start_object(address, kind, length) }
    }

    /// An object with a header and an uninitialised body.
    #[inline(always)]
    pub(crate) fn object(&mut self, kind: Kind, length: usize) -> Result<Object, TooLarge> {
        if length < LARGE_WORDS * WORD / kind.element_size() {
            self.check_room(length, kind.element_size())?;
            Ok(self.small_object(kind, length))
        } else {
            self.pinned_object(kind, length, 0)
        }
    }

    /// An object that never moves, followed by `extra` words that the collector ignores.
    #[inline(never)]
    pub(crate) fn pinned_object(
        &mut self,
        kind: Kind,
        length: usize,
        extra: usize,
    ) -> Result<Object, TooLarge> {
        self.check_room(length, kind.element_size())?;
        let error = TooLarge { bytes: length * kind.element_size(), limit: self.shared.limit };
        let words = (length <= MAX_LENGTH).then(|| kind.words(length) + extra);
        let block = words
            .and_then(|words| Pinned::reuse(&mut self.shared.spaces.lock().spare, words))
            .ok_or(error)?;
        // SAFETY: the block holds at least two words.
        let object = unsafe { Self::start_object(block.address(), kind, length) };
        self.charge(block.bytes());
        self.young.pinned.push((block, !kind.is_raw()));
        Ok(object)
    }

    /// Says that an object which was just made holds nothing young, so it need not be scanned.
    #[inline]
    pub(crate) fn exempt_from_scan(&mut self, object: Object) {
        if let Some((_, needs_scan)) =
            self.young.pinned.last_mut().filter(|last| last.0.object() == object)
        {
            *needs_scan = false;
        }
    }

    /// # Safety
    /// `address` must have room for two words.
    #[inline(always)]
    unsafe fn start_object(address: *mut u64, kind: Kind, length: usize) -> Object {
        // SAFETY: the caller's promise. An empty object's padding is scanned, so it must be a
        // value.
        unsafe {
            address.write(Header::new(kind, length).0);
            if length == 0 {
                address.add(1).write(0);
            }
        }
        Object(Value::tagged(address, OBJECT_TAG))
    }

    #[inline(always)]
    pub(crate) fn in_nursery(&self, address: usize) -> bool {
        address.wrapping_sub(self.nursery_start) < self.nursery_size
    }

    /// Stores into a field through the write barrier.
    ///
    /// # Safety
    /// `slot` must be an initialised field of a live object.
    #[inline(always)]
    pub unsafe fn store(&mut self, slot: *mut Value, value: Value) {
        if self.in_nursery(value.bits() as usize) && !self.in_nursery(slot as usize) {
            // SAFETY: the caller's promise.
            self.remember(slot, unsafe { slot.read() });
        }
        // Another thread that sees the value must see the object whole.
        fence(Release);
        // SAFETY: the caller's promise.
        unsafe { slot.write(value) };
    }

    /// Runs an atomic operation that may store `value` in a field.
    ///
    /// # Safety
    /// As for [`Mutator::store`].
    #[inline]
    pub(crate) unsafe fn store_atomically<R>(
        &mut self,
        slot: *mut Value,
        value: Value,
        operation: impl FnOnce(&AtomicU64) -> R,
    ) -> R {
        // SAFETY: the caller's promise.
        let word = unsafe { AtomicU64::from_ptr(slot.cast()) };
        if self.in_nursery(value.bits() as usize) && !self.in_nursery(slot as usize) {
            // SAFETY: the field holds a value.
            self.remember(slot, unsafe { Value::from_bits(word.load(Relaxed)) });
        }
        operation(word)
    }

    #[inline(always)]
    fn remember(&mut self, slot: *mut Value, previous: Value) {
        // A slot that already points into the nursery is already remembered.
        if !(self.in_nursery(previous.bits() as usize) && previous.is_pointer()) {
            let node = self.bump(2);
            // SAFETY: `bump` returned two words.
            unsafe { node.cast::<[usize; 2]>().write([slot as usize, self.young.remembered]) };
            self.young.remembered = node as usize;
        }
    }

    /// A number that stays the same for as long as the object lives, and differs between objects.
    pub fn identity(&mut self, value: Value) -> u64 {
        if !value.is_pointer() || matches!(value.kind(), Some(Kind::Symbol | Kind::Keyword)) {
            return value.bits();
        }
        let identities = &mut self.shared.spaces.lock().identities;
        let is_young = self.in_nursery(value.bits() as usize);
        let known = if is_young { &mut identities.young } else { &mut identities.old };
        *known.entry(value).or_insert_with(|| {
            identities.issued += 1;
            identities.issued << 3 | 1
        })
    }
}
