//! The stack: an active segment that code runs in, on top of a chain of sealed ones in the heap.
//!
//! ```text
//!  fp - 2: link      the distance in bytes down to the caller's fp
//!  fp - 1: return    the address of the caller's next instruction
//!  fp + 0: slot 0    the procedure, then the arguments and locals
//! ```
//!
//! Links are relative, so frames can be copied as they are. A *depth* is a position in the whole
//! stack, in words. Sealing moves everything below the current frame into an immutable [`Frames`]
//! object; the header beneath the active segment leads to `underflow`, which copies a bounded part
//! back. Overflow, `call/cc` and collection all seal, so each frame is copied out once, and no
//! collection looks at a frame that an earlier one has promoted.

use std::io;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::fence;

use tercet_bytecode::MAX_SLOTS;
use tercet_heap::layout::WORD;
use tercet_heap::{Frames, Mutator, Region, Root, Value};

use crate::{Error, Result, Vm};

/// The words of a frame's header.
pub const HEADER: usize = 2;
/// How deep the active segment gets before it is sealed.
pub(crate) const SEGMENT_WORDS: usize = 1 << 16;
/// The most that one underflow brings back, unless a single frame is larger.
const LARGEST_REFILL: usize = 1 << 10;
/// The room that the handlers of a stack overflow get.
const HEADROOM: usize = 4 * SEGMENT_WORDS;

/// A frame pointer. Its methods trust that the slots they are given are inside the frame, which
/// holds for any slot that an instruction names and for any below `top`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[repr(transparent)]
pub struct Fp(*mut Value);

impl Fp {
    /// # Safety
    /// There must be room at `slots` for all that is done with the frame.
    pub unsafe fn new(slots: *mut Value) -> Fp {
        Fp(slots)
    }

    #[inline(always)]
    pub fn slot(self, index: usize) -> *mut Value {
        self.0.wrapping_add(index)
    }

    /// The frame that starts at slot `index`.
    #[inline(always)]
    pub fn above(self, index: usize) -> Fp {
        Fp(self.slot(index))
    }

    #[inline(always)]
    pub fn get(self, index: usize) -> Value {
        // SAFETY: see the type.
        unsafe { self.slot(index).read() }
    }

    #[inline(always)]
    pub fn set(self, index: usize, value: Value) {
        // SAFETY: see the type.
        unsafe { self.slot(index).write(value) };
    }

    /// The slots from `start` up to `end`. Do not write to them while the slice is in use.
    #[inline(always)]
    pub fn slots<'a>(self, start: usize, end: usize) -> &'a [Value] {
        // SAFETY: see the type.
        unsafe { std::slice::from_raw_parts(self.slot(start), end.saturating_sub(start)) }
    }

    /// Copies `count` values to slot `index`. The two ranges may overlap.
    #[inline(always)]
    pub(crate) fn copy_in(self, index: usize, from: *const Value, count: usize) {
        // SAFETY: see the type. A few values are quicker to move than `memmove` is to call.
        unsafe {
            let to = self.slot(index);
            match count {
                0 => {}
                1 => to.write(from.read()),
                2..=4 => copy_ends::<2>(from, to, count),
                5..=8 => copy_ends::<4>(from, to, count),
                _ => std::ptr::copy(from, to, count),
            }
        }
    }

    /// Starts a frame at slot `index` that returns to `ip` in this one.
    #[inline(always)]
    pub fn push(self, index: usize, ip: *const u32) -> Fp {
        let frame = self.above(index);
        // SAFETY: the two slots below a callee's frame are for its header.
        unsafe { frame.0.sub(HEADER).cast::<[usize; HEADER]>().write([index * WORD, ip as usize]) };
        frame
    }

    /// The caller's frame, and where it resumes.
    #[inline(always)]
    pub fn caller(self) -> (Fp, *const u32) {
        // SAFETY: every frame has a header.
        let [link, ip] = unsafe { self.0.sub(HEADER).cast::<[usize; HEADER]>().read() };
        (Fp(self.0.wrapping_byte_sub(link)), ip as *const u32)
    }

    /// How many slots `self` is above `lower`.
    #[inline(always)]
    pub fn distance(self, lower: Fp) -> usize {
        (self.0 as usize - lower.0 as usize) / WORD
    }

    /// Whether a safepoint in this frame must stop. The poll word is the complement of the highest
    /// frame allowed, so one comparison covers the stack's limit and a tripped word.
    #[inline(always)]
    pub fn must_stop(self, heap: &Mutator) -> bool {
        !(self.0 as usize) < heap.poll_word().load(Relaxed)
    }
}

/// Copies from `N` to twice `N` values as two blocks, which are both read first.
#[inline(always)]
unsafe fn copy_ends<const N: usize>(from: *const Value, to: *mut Value, count: usize) {
    // SAFETY: both blocks are inside the `count` values.
    unsafe {
        let blocks =
            [0, count - N].map(|start| (start, from.add(start).cast::<[Value; N]>().read()));
        blocks
            .into_iter()
            .for_each(|(start, block)| to.add(start).cast::<[Value; N]>().write(block));
    }
}

#[derive(Clone, Copy)]
#[repr(C)]
pub struct Registers {
    pub ip: *const u32,
    pub fp: Fp,
    /// The slots in use, which matters only at a procedure's entry and just after a return.
    pub top: usize,
}

/// The frames in `words`, which end with a header: the range of each one's slots and where it
/// resumes, from the newest to the oldest.
pub(crate) fn frames_in(
    words: *const Value,
    mut end: usize,
) -> impl Iterator<Item = (std::ops::Range<usize>, *const u32)> {
    std::iter::from_fn(move || {
        let callee = (end > 0).then(|| Fp(words.cast_mut()).above(end))?;
        let (caller, ip) = callee.caller();
        let slots = end - callee.distance(caller)..end - HEADER;
        end = slots.start;
        Some((slots, ip))
    })
}

pub(crate) struct Stack {
    region: Region,
    /// The [`Frames`] that hold the depths just below `floor`, or `#f`.
    pub sealed: Value,
    /// The depth of the active segment's first frame.
    pub floor: usize,
    /// How much the next underflow brings back. It doubles while the stack keeps unwinding.
    refill: usize,
    /// The depth past which recursion is an error.
    pub limit: usize,
    /// The running fiber's own limit.
    pub fiber_limit: usize,
    /// Whether that error has been raised and its handlers may be running.
    pub overflowed: bool,
    /// A lower limit that a program has set, and the thunk to call on reaching it.
    pub soft_limit: Option<(usize, Root)>,
}

impl Stack {
    pub fn new(limit_bytes: usize, underflow: *const u32) -> io::Result<Stack> {
        // Above the last frame that passed a safepoint there can be its callee's, and one more that
        // the VM pushes or that holds returned values.
        let region = Region::reserve((2 * SEGMENT_WORDS + 3 * MAX_SLOTS) * WORD)?;
        let limit = limit_bytes / WORD;
        let stack = Stack {
            region,
            sealed: Value::FALSE,
            floor: 0,
            refill: 0,
            limit,
            fiber_limit: usize::MAX,
            overflowed: false,
            soft_limit: None,
        };
        stack.base().push(0, underflow);
        Ok(stack)
    }

    #[inline(always)]
    pub fn base(&self) -> Fp {
        Fp(self.region.start() as *mut Value).above(HEADER)
    }

    #[inline(always)]
    pub fn depth(&self, fp: Fp) -> usize {
        self.floor + fp.distance(self.base())
    }

    /// The limit, in bytes.
    pub fn bytes(&self) -> usize {
        self.limit * WORD
    }

    #[inline]
    pub fn own_limit(&self) -> usize {
        self.limit.min(self.fiber_limit)
    }

    pub fn hard_limit(&self) -> usize {
        self.own_limit() + if self.overflowed { HEADROOM } else { 0 }
    }

    #[inline]
    pub fn nearest_limit(&self) -> usize {
        self.soft_limit.as_ref().map_or(usize::MAX, |soft| soft.0).min(self.hard_limit())
    }

    /// The parts of the stack below `fp`, from the newest: the words, their count and their depth.
    pub fn segments(&self, fp: Fp) -> impl Iterator<Item = (*const Value, usize, usize)> {
        let active = (self.base().0.cast_const(), fp.distance(self.base()), self.floor);
        std::iter::once(active).chain(sealed_segments(self.sealed, self.floor))
    }
}

/// As [`Stack::segments`], for the chain from `newest`, which is in use up to the depth `ceiling`.
pub(crate) fn sealed_segments(
    newest: Value,
    ceiling: usize,
) -> impl Iterator<Item = (*const Value, usize, usize)> {
    let chain = std::iter::successors(newest.to::<Frames>(), |frames| frames.older().to());
    chain.scan(ceiling, |ceiling, frames| {
        let count = std::mem::replace(ceiling, frames.floor()) - frames.floor();
        Some((frames.words().cast_const(), count, frames.floor()))
    })
}

impl Vm {
    /// Sets the poll word from the stack's limits, unless something is due.
    #[inline]
    pub(crate) fn arm_poll(&mut self) {
        let stack = &mut self.stack;
        stack.overflowed &= stack.floor + 2 * SEGMENT_WORDS > stack.own_limit();
        let word = match stack.nearest_limit().checked_sub(stack.floor) {
            Some(room) if !self.heap.wants_collection() => {
                !(stack.base().slot(room.min(SEGMENT_WORDS)) as usize)
            }
            _ => Mutator::TRIPPED,
        };
        self.heap.poll_word().store(word, Relaxed);
        // Another thread asks for attention before it trips the word, so no request is lost.
        if self.has_threads {
            fence(SeqCst);
        }
        if self.thread.needs_attention.load(Relaxed) {
            self.heap.poll_word().store(Mutator::TRIPPED, Relaxed);
        }
    }

    /// The depth of the running primitive's frame, in words.
    pub fn stack_depth(&self) -> usize {
        self.stack.depth(self.registers.fp)
    }

    /// Has `thunk` called, once, when the stack gets deeper than `depth`.
    pub fn set_soft_stack_limit(&mut self, limit: Option<(usize, Value)>) {
        self.stack.soft_limit = limit.map(|(depth, thunk)| (depth, self.root(thunk)));
        self.arm_poll();
    }

    /// Seals everything below the current frame, which moves to the base with its `top` slots.
    #[inline]
    pub(crate) fn seal(&mut self) {
        if self.registers.fp != self.stack.base() {
            let (sealed, floor) = self.frames_below();
            self.switch_stack(sealed, floor, self.registers.top);
        }
    }

    /// A sealed stack of everything below the current frame, and its depth.
    #[inline(always)]
    pub(crate) fn frames_below(&mut self) -> (Value, usize) {
        let Stack { sealed, floor, .. } = self.stack;
        let (base, count) = (self.stack.base(), self.registers.fp.distance(self.stack.base()));
        if count == 0 {
            return (sealed, floor);
        }
        // SAFETY: the words from the base up to a frame are whole frames.
        (unsafe { Frames::new(&mut self.heap, sealed, floor, base.0, count) }.into(), floor + count)
    }

    /// Replaces the newest segments that have been partly returned from with copies of what is
    /// left. Otherwise their old frames would keep alive what the running ones have let go of.
    pub(crate) fn trim_segments(&mut self) {
        const MOST_SEGMENTS: usize = 16;
        const MOST_WORDS: usize = 4 * LARGEST_REFILL;
        let (mut newer, mut next, mut ceiling) =
            (None::<Frames>, self.stack.sealed, self.stack.floor);
        for _ in 0..MOST_SEGMENTS {
            let Some(mut frames) = next.to::<Frames>() else { return };
            let count = ceiling - frames.floor();
            if count < frames.count() && count <= MOST_WORDS {
                // SAFETY: the words up to a segment's ceiling are whole frames.
                frames = unsafe {
                    Frames::new(self, frames.older(), frames.floor(), frames.words(), count)
                };
                match newer {
                    Some(newer) => newer.set_older(self, frames),
                    None => self.stack.sealed = frames.into(),
                }
            }
            (newer, next, ceiling) = (Some(frames), frames.older(), frames.floor());
        }
    }

    /// Puts the current frame, with its first `keep` slots, at the base of another stack.
    #[inline]
    pub(crate) fn switch_stack(&mut self, sealed: Value, floor: usize, keep: usize) {
        let base = self.stack.base();
        base.copy_in(0, self.registers.fp.0, keep);
        self.registers.fp = base;
        (self.stack.sealed, self.stack.floor, self.stack.refill) = (sealed, floor, 0);
        self.arm_poll();
    }

    /// Returns the values in the frame at the base to the newest sealed frame.
    #[inline]
    pub(crate) fn underflow(&mut self) {
        let frames = self.stack.sealed.to::<Frames>().expect("the oldest frame never returns");
        let end = self.stack.floor - frames.floor();
        let mut starts = frames_in(frames.words(), end).map(|(slots, _)| slots.start);
        let newest = starts.next().unwrap_or_default();
        let start =
            starts.take_while(|start| end - start <= self.stack.refill).last().unwrap_or(newest);

        let (base, count) = (self.stack.base(), end - start);
        base.copy_in(count + 1, base.slot(1), self.registers.top.saturating_sub(1));
        base.copy_in(0, frames.words().wrapping_add(start), count);
        self.stack.floor -= count;
        self.stack.refill = (2 * (self.stack.refill + count)).min(LARGEST_REFILL);
        if start == 0 {
            self.stack.sealed = frames.older();
        }
        self.registers.fp = base.above(count);
        self.return_values();
        self.arm_poll();
    }

    /// Leaves the active segment, and returns `value` to the newest frame of another stack.
    #[inline(always)]
    pub(crate) fn return_to_stack(&mut self, sealed: Value, floor: usize, value: Value) {
        let frames = sealed.to::<Frames>().expect("a stack that waits has a frame");
        let callee = Fp(frames.words()).above(floor - frames.floor());
        let (caller, ip) = callee.caller();
        let (base, count) = (self.stack.base(), callee.distance(caller));
        // SAFETY: that is one frame, for which there is room at the base.
        unsafe { Frames::copy_words(caller.0, base.0, count) };
        base.set(count + 1, value);
        let sealed = if caller.0 == frames.words() { frames.older() } else { sealed };
        (self.stack.sealed, self.stack.floor, self.stack.refill) =
            (sealed, floor - count, 2 * count);
        self.registers = Registers { ip, fp: base, top: count + 2 };
        self.arm_poll();
    }

    /// Returns the current frame's slots from 1 up to `top`.
    #[inline]
    pub(crate) fn return_values(&mut self) {
        let Registers { fp, top, .. } = self.registers;
        let (caller, ip) = fp.caller();
        self.registers = Registers { ip, fp: caller, top: top + fp.distance(caller) };
    }

    /// Drops the frames above the one at `depth`, of which `keep` slots matter, and returns that
    /// frame. `values` are copied to its slot `at`; they may be anywhere, even on the stack.
    #[inline]
    pub(crate) fn cut_stack(
        &mut self,
        depth: usize,
        keep: usize,
        at: usize,
        values: (*const Value, usize),
    ) -> Fp {
        let base = self.stack.base();
        if let Some(offset) = depth.checked_sub(self.stack.floor) {
            base.copy_in(offset + at, values.0, values.1);
            return base.above(offset);
        }
        base.copy_in(at, values.0, values.1);
        let mut chain = std::iter::successors(self.stack.sealed.to::<Frames>(), |f| f.older().to());
        let frames =
            chain.find(|frames| frames.floor() <= depth).expect("the stack starts at depth 0");
        let start = depth - frames.floor();
        base.copy_in(0, frames.words().wrapping_add(start), keep.min(frames.count() - start));
        self.switch_stack(if start == 0 { frames.older() } else { frames.into() }, depth, 0);
        base
    }

    /// A copy of the words from `depth` up to the current frame.
    #[cold]
    pub(crate) fn gather_stack(&self, depth: usize) -> Result<Vec<Value>> {
        self.check_room(self.stack_depth() - depth, WORD)?;
        let mut gathered = vec![Value::ZERO; self.stack_depth() - depth];
        let segments = self.stack.segments(self.registers.fp);
        for (words, length, floor) in
            segments.take_while(|&(_, length, floor)| floor + length >= depth)
        {
            let skip = depth.saturating_sub(floor);
            // SAFETY: the segment has `length` words.
            let part = &unsafe { std::slice::from_raw_parts(words, length) }[skip..];
            gathered[floor + skip - depth..][..part.len()].copy_from_slice(part);
        }
        Ok(gathered)
    }

    /// Replaces the current frame's slots from `start` on with the items of a list.
    pub(crate) fn spread(&mut self, start: usize, list: Value) -> Result<()> {
        let Some(length) = list.list_length() else {
            return Err(Error::new("wrong-type-arg", "Apply to non-list: ~S", &[list]));
        };
        check_slot_count(start + length)?;
        // Another thread may be changing the list.
        let slots = (start..start + length).zip(list.items());
        self.registers.top =
            start + slots.map(|(slot, item)| self.registers.fp.set(slot, item)).count();
        Ok(())
    }
}

pub(crate) fn check_slot_count(count: usize) -> Result<()> {
    if count <= MAX_SLOTS {
        return Ok(());
    }
    let message = format!("Too many arguments or values: the limit is {}", MAX_SLOTS - 1);
    Err(Error::new("wrong-number-of-args", message, &[]))
}
