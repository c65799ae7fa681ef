//! Pairs, vectors, boxes and structs.

use std::ops::Range;

use crate::layout::{Kind, PAIR_TAG};
use crate::{Mutator, TooLarge, Value, View, object, view};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Pair(Value);

impl View for Pair {
    const NAME: &'static str = "pair";

    #[inline(always)]
    fn of(value: Value) -> Option<Pair> {
        value.has_tag(PAIR_TAG).then_some(Pair(value))
    }
}

impl From<Pair> for Value {
    #[inline(always)]
    fn from(pair: Pair) -> Value {
        pair.0
    }
}

impl Pair {
    #[inline(always)]
    pub fn new(heap: &mut Mutator, car: Value, cdr: Value) -> Pair {
        let address = heap.bump(2);
        // SAFETY: `bump` returned two words.
        unsafe { address.cast::<[Value; 2]>().write([car, cdr]) };
        Pair(Value::tagged(address, PAIR_TAG))
    }

    #[inline(always)]
    fn slot(self, index: usize) -> *mut Value {
        ((self.0.bits() - PAIR_TAG) as *mut Value).wrapping_add(index)
    }

    #[inline(always)]
    pub fn car(self) -> Value {
        // SAFETY: a pair has two fields.
        unsafe { self.slot(0).read() }
    }

    #[inline(always)]
    pub fn cdr(self) -> Value {
        // SAFETY: a pair has two fields.
        unsafe { self.slot(1).read() }
    }

    #[inline(always)]
    pub fn set_car(self, heap: &mut Mutator, value: Value) {
        // SAFETY: a pair has two fields.
        unsafe { heap.store(self.slot(0), value) };
    }

    #[inline(always)]
    pub fn set_cdr(self, heap: &mut Mutator, value: Value) {
        // SAFETY: a pair has two fields.
        unsafe { heap.store(self.slot(1), value) };
    }

    /// Sets the cdr during a major collection, which needs no barrier.
    pub(crate) fn relink(self, cdr: Value) {
        // SAFETY: a pair has two fields.
        unsafe { self.slot(1).write(cdr) };
    }
}

impl Mutator {
    #[inline(always)]
    pub fn cons(&mut self, car: impl Into<Value>, cdr: impl Into<Value>) -> Value {
        Pair::new(self, car.into(), cdr.into()).into()
    }

    #[inline]
    pub fn list(&mut self, items: &[Value]) -> Value {
        items.iter().rfold(Value::NULL, |rest, &item| self.cons(item, rest))
    }
}

/// Builds a list from its front. Like any value, it must not be kept across a collection.
#[derive(Default)]
pub struct ListBuilder(Option<(Pair, Pair)>);

impl ListBuilder {
    #[inline(always)]
    pub fn push(&mut self, heap: &mut Mutator, item: impl Into<Value>) {
        let pair = Pair::new(heap, item.into(), Value::NULL);
        self.0 = Some(match self.0 {
            Some((first, last)) => {
                // SAFETY: `last` is still in the nursery, so the store needs no barrier.
                unsafe { last.slot(1).write(pair.into()) };
                (first, pair)
            }
            None => (pair, pair),
        });
    }

    /// The list, with `tail` as its last cdr.
    #[inline(always)]
    pub fn finish(self, tail: Value) -> Value {
        let Some((first, last)) = self.0 else { return tail };
        // SAFETY: as in `push`.
        unsafe { last.slot(1).write(tail) };
        first.into()
    }
}

view!(pub struct Vector = Vector, "vector");

impl Vector {
    #[inline]
    pub fn filled(heap: &mut Mutator, length: usize, fill: Value) -> Result<Vector, TooLarge> {
        let object = heap.object(Kind::Vector, length)?.filled(0..length, fill);
        if !fill.is_pointer() {
            heap.exempt_from_scan(object);
        }
        Ok(Vector(object))
    }

    #[inline]
    pub fn from_slice(heap: &mut Mutator, items: &[Value]) -> Result<Vector, TooLarge> {
        Ok(Vector(heap.object(Kind::Vector, items.len())?.initialised(0, items)))
    }

    /// A vector whose element `i` is `element(i)`. The length must be one that code spells out.
    #[inline(always)]
    pub fn from_fn(heap: &mut Mutator, length: usize, element: impl Fn(usize) -> Value) -> Vector {
        let object = heap.small_object(Kind::Vector, length);
        // SAFETY: the object has room for `length` elements.
        (0..length)
            .for_each(|index| unsafe { object.body::<Value>().add(index).write(element(index)) });
        Vector(object)
    }

    /// A vector of the first `length` items, padded with `#f` if there are fewer.
    #[inline(always)]
    pub fn collect(
        heap: &mut Mutator,
        length: usize,
        mut items: impl Iterator<Item = Value>,
    ) -> Result<Vector, TooLarge> {
        let object = heap.object(Kind::Vector, length)?;
        for index in 0..length {
            // SAFETY: the index is within the new object.
            unsafe {
                object.body::<Value>().add(index).write(items.next().unwrap_or(Value::FALSE))
            };
        }
        Ok(Vector(object))
    }

    #[inline(always)]
    pub fn length(self) -> usize {
        self.0.length()
    }

    /// The elements. Do not write to the vector while the slice is in use.
    #[inline(always)]
    pub fn as_slice(&self) -> &[Value] {
        self.0.raw()
    }

    #[inline(always)]
    pub fn get(self, index: usize) -> Option<Value> {
        (index < self.length()).then(|| self.0.field(index))
    }

    /// Sets an element, or returns `None` if there is none at `index`.
    #[inline(always)]
    pub fn set(self, heap: &mut Mutator, index: usize, value: Value) -> Option<()> {
        (index < self.length()).then(|| self.0.set_field(heap, index, value))
    }

    /// Sets the elements in `range`, which must be valid.
    pub fn fill(self, heap: &mut Mutator, range: Range<usize>, value: Value) {
        assert!(range.end <= self.length());
        if heap.in_nursery(value.bits() as usize) {
            range.for_each(|index| self.0.set_field(heap, index, value));
        } else {
            self.0.filled(range, value);
        }
    }

    /// Copies `range` of `source`, which may be this vector, to `at`. Both ranges must be valid.
    pub fn copy_from(self, heap: &mut Mutator, at: usize, source: Vector, range: Range<usize>) {
        assert!(range.end <= source.length() && at + range.len() <= self.length());
        let copy = |(offset, from)| self.0.set_field(heap, at + offset, source.0.field(from));
        if at <= range.start {
            range.enumerate().for_each(copy);
        } else {
            range.enumerate().rev().for_each(copy);
        }
    }
}

object! {
    /// The home of a local variable that is assigned.
    pub struct Boxed = Box, "box", pub fn new {
        pub value / set_value,
    }
}

view! {
    /// An instance of a user-defined type: a vtable, then its fields.
    pub struct Struct = Struct, "struct"
}

impl Struct {
    /// A struct whose type is `vtable`: as a rule another struct.
    #[inline(always)]
    pub fn new(heap: &mut Mutator, vtable: Value, fields: &[Value]) -> Struct {
        Struct::from_fn(heap, vtable, fields.len(), |index| fields[index])
    }

    /// A struct whose field `i` is `field(i)`.
    #[inline(always)]
    pub fn from_fn(
        heap: &mut Mutator,
        vtable: Value,
        count: usize,
        field: impl Fn(usize) -> Value,
    ) -> Struct {
        let object = heap.small_object(Kind::Struct, count + 1);
        // SAFETY: the object has room for the vtable and `count` fields.
        unsafe {
            object.body::<Value>().write(vtable);
            (0..count).for_each(|index| object.body::<Value>().add(index + 1).write(field(index)));
        }
        Struct(object)
    }

    #[inline(always)]
    pub fn vtable(self) -> Value {
        self.0.field(0)
    }

    pub fn set_vtable(self, heap: &mut Mutator, vtable: Value) {
        self.0.set_field(heap, 0, vtable);
    }

    /// The fields. Do not write to the struct while the slice is in use.
    #[inline(always)]
    pub fn fields(&self) -> &[Value] {
        &self.0.raw()[1..]
    }

    #[inline(always)]
    pub fn get(self, index: usize) -> Option<Value> {
        (index < self.0.length() - 1).then(|| self.0.field(index + 1))
    }

    /// Sets a field, or returns `None` if there is none at `index`.
    #[inline(always)]
    pub fn set(self, heap: &mut Mutator, index: usize, value: Value) -> Option<()> {
        (index < self.0.length() - 1).then(|| self.0.set_field(heap, index + 1, value))
    }
}
