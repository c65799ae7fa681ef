//! The objects that refer to bytecode: closures, loaded units and sealed stack frames.

use crate::layout::{CLOSURE_TAG, Header, Kind};
use crate::{Mutator, Object, TooLarge, Value, View, view};

/// Any procedure: the address of its first instruction, then its free variables.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Closure(Value);

impl View for Closure {
    const NAME: &'static str = "procedure";

    #[inline(always)]
    fn of(value: Value) -> Option<Closure> {
        value.has_tag(CLOSURE_TAG).then_some(Closure(value))
    }
}

impl From<Closure> for Value {
    #[inline(always)]
    fn from(closure: Closure) -> Value {
        closure.0
    }
}

impl Closure {
    /// A closure whose free variable `i` is `free(i)`.
    ///
    /// # Safety
    /// `entry` must start a procedure, and the word before it must be the [`Code`] that holds it.
    #[inline(always)]
    pub unsafe fn new(
        heap: &mut Mutator,
        entry: *const u32,
        count: usize,
        free: impl Fn(usize) -> Value,
    ) -> Closure {
        let address = heap.bump(count + 2);
        // SAFETY: `bump` returned this many words.
        unsafe {
            address.write(Header::new(Kind::Closure, count + 1).0);
            address.add(1).write(entry as u64);
            for index in 0..count {
                address.add(index + 2).write(free(index).bits());
            }
        }
        Closure(Value::tagged(address, CLOSURE_TAG))
    }

    #[inline(always)]
    fn word(self, index: usize) -> *mut u64 {
        ((self.0.bits() - CLOSURE_TAG) as *mut u64).wrapping_add(index)
    }

    #[inline(always)]
    pub fn entry(self) -> *const u32 {
        // SAFETY: every closure has an entry.
        unsafe { self.word(1).read() as *const u32 }
    }

    /// The unit that holds this closure's instructions.
    #[inline(always)]
    pub fn code(self) -> Value {
        // SAFETY: promised to `new`.
        unsafe { self.entry().cast::<Value>().sub(1).read() }
    }

    /// Whether the instruction at `ip` is in the same unit as this closure's.
    #[inline(always)]
    pub fn shares_unit_with(self, ip: *const u32) -> bool {
        let unit = Object(self.code());
        (ip as u64).wrapping_sub(unit.0.bits()) < unit.field(Code::EXTENT).bits()
    }

    #[inline(always)]
    pub fn free_count(self) -> usize {
        // SAFETY: every closure has a header.
        Header(unsafe { self.word(0).read() }).length() - 1
    }

    #[inline(always)]
    pub fn free(self, index: usize) -> Option<Value> {
        // SAFETY: the index is checked first.
        (index < self.free_count()).then(|| unsafe { self.word(index + 2).cast::<Value>().read() })
    }

    /// Sets a free variable, or returns `None` if there is none at `index`.
    #[inline(always)]
    pub fn set_free(self, heap: &mut Mutator, index: usize, value: Value) -> Option<()> {
        // SAFETY: the index is checked first.
        (index < self.free_count())
            .then(|| unsafe { heap.store(self.word(index + 2).cast(), value) })
    }
}

view! {
    /// A loaded unit. It never moves. Its fields are followed directly by its instructions.
    pub struct Code = Code, "code"
}

impl Code {
    /// A field before all others, whose bits are the distance in bytes from the unit, as a value,
    /// to its end. They are rounded down, which leaves a fixnum and still covers the last word.
    const EXTENT: usize = 0;

    /// A unit with `count` fields, all `#f`, and a copy of `words`.
    pub fn new(heap: &mut Mutator, count: usize, words: &[u32]) -> Result<Code, TooLarge> {
        let object = heap.pinned_object(Kind::Code, 1 + count, words.len().div_ceil(2))?;
        let code = Code(object.filled(0..1 + count, Value::FALSE));
        let end = code.instructions().wrapping_add(words.len());
        let extent = Value::address_of(end.wrapping_byte_sub(object.0.bits() as usize));
        object.set_field(heap, Code::EXTENT, extent);
        // SAFETY: the extra words that were asked for are there.
        unsafe { std::ptr::copy_nonoverlapping(words.as_ptr(), code.instructions(), words.len()) };
        Ok(code)
    }

    pub fn instructions(self) -> *mut u32 {
        self.0.body::<Value>().wrapping_add(self.0.length()).cast()
    }

    pub fn fields(&self) -> &[Value] {
        &self.0.raw()[1..]
    }

    pub fn set_field(self, heap: &mut Mutator, index: usize, value: Value) {
        assert!(index < self.fields().len());
        self.0.set_field(heap, 1 + index, value);
    }
}

view! {
    /// A sealed part of a stack. Its dead slots may hold anything, so the collector has the VM
    /// clear them ([`Roots::prune`](crate::Roots::prune)) before it looks inside.
    pub struct Frames = Frames, "stack segment"
}

impl Frames {
    /// How many fields come before the stack words.
    pub(crate) const PREFIX: usize = 2;

    /// # Safety
    /// `words` must point to `count` words of whole frames, as `Roots::prune` expects them.
    #[inline(always)]
    pub unsafe fn new(
        heap: &mut Mutator,
        older: Value,
        floor: usize,
        words: *const Value,
        count: usize,
    ) -> Frames {
        let object = heap.small_object(Kind::Frames, Frames::PREFIX + count);
        let frames = Frames(object.initialised(0, &[older, floor.into()]));
        // SAFETY: the object has room for `count` words after its prefix.
        unsafe { Frames::copy_words(words, frames.words(), count) };
        frames
    }

    /// Copies a few words one by one. They have just been written, or are about to be read, in that
    /// way, and wider moves would make the processor wait.
    ///
    /// # Safety
    /// As for `copy_nonoverlapping`.
    #[inline(always)]
    pub unsafe fn copy_words(from: *const Value, to: *mut Value, count: usize) {
        // SAFETY: the caller's promise.
        unsafe {
            if count > 32 {
                return std::ptr::copy_nonoverlapping(from, to, count);
            }
            (0..count).for_each(|index| to.add(index).write(from.add(index).read_volatile()));
        }
    }

    /// The segment beneath this one, or `#f`.
    #[inline(always)]
    pub fn older(self) -> Value {
        self.0.field(0)
    }

    pub fn set_older(self, heap: &mut Mutator, older: Frames) {
        self.0.set_field(heap, 0, older.into());
    }

    /// The depth in the whole stack of this segment's first word.
    #[inline(always)]
    pub fn floor(self) -> usize {
        (self.0.field(1).bits() >> crate::layout::FIXNUM_SHIFT) as usize
    }

    #[inline(always)]
    pub fn count(self) -> usize {
        self.0.length() - Frames::PREFIX
    }

    #[inline(always)]
    pub fn words(self) -> *mut Value {
        self.0.body::<Value>().wrapping_add(Frames::PREFIX)
    }
}
