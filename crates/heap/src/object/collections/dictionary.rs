//! Hash tables with prototypes, either mutable or frozen. Keys compare with [`Value::same`].
//!
//! The store has a key and a value for each bucket, and is probed in order. An unused bucket has
//! the key `#nil`. A removed entry keeps its key and has the value `#nil`, so that a walk can go on
//! from it. Frozen dictionaries with the same entries have them in the same order.

use std::cmp::Ordering;

use super::size;
use crate::{Mutator, Object, TooLarge, Value, Vector, Weakness, object};

object! {
    pub struct Dictionary = Dictionary, "table or struct", fn from_parts {
        length / set_length,
        buckets / set_buckets,
        /// How many buckets have keys. A frozen dictionary keeps its hash here, or `#f`.
        used / set_used,
        /// A dictionary in which to look for missing keys, or `#nil`.
        pub prototype / set_prototype,
    }
}

const FROZEN: u8 = 1;
const WEAK_KEYS: u8 = 2;
const WEAK_VALUES: u8 = 4;
const INCOMPLETE: u8 = 8;

/// The longest chain of prototypes that is followed. One may be a circle.
const MOST_PROTOTYPES: usize = 200;

/// The buckets for `count` entries, which leave at least a quarter unused.
fn capacity_for(count: usize) -> usize {
    count.saturating_add(count / 3 + 1).checked_next_power_of_two().unwrap_or(usize::MAX / 2)
}

#[inline(always)]
fn can_be_key(key: Value) -> bool {
    key != Value::NIL && !key.as_immediate_float().is_some_and(f64::is_nan)
}

/// The indices of a store's keys, in the order in which `hash` probes them.
#[inline(always)]
fn probes(store: Vector, hash: u64) -> impl Iterator<Item = usize> {
    let mask = store.length() - 2;
    (0..store.length() / 2).map(move |step| (hash as usize).wrapping_add(step) << 1 & mask)
}

/// The index of `key` in a store, or else of the unused bucket where it belongs.
#[inline(always)]
fn search(store: Vector, key: Value, hash: u64) -> Result<usize, Option<usize>> {
    let is_plain = key.is_same_only_as_itself();
    for index in probes(store, hash) {
        match store.0.field(index) {
            Value::NIL => return Err(Some(index)),
            held if held == key || !is_plain && held.same(key) => return Ok(index),
            _ => {}
        }
    }
    Err(None)
}

impl Dictionary {
    pub const FIELDS: usize = 4;

    /// A mutable dictionary with room for `count` entries.
    #[inline]
    pub fn new(heap: &mut Mutator, count: usize) -> Result<Dictionary, TooLarge> {
        let store = Vector::filled(heap, capacity_for(count).saturating_mul(2), Value::NIL)?;
        Ok(Dictionary::from_parts(heap, Value::ZERO, store.into(), Value::ZERO, Value::NIL))
    }

    /// A frozen dictionary of the keys and values that alternate in `items`. The last value for a
    /// key wins, and `#nil` is none. `order` ranks keys whose hashes are equal.
    pub fn frozen(
        heap: &mut Mutator,
        items: &[Value],
        prototype: Value,
        order: fn(&mut Mutator, Value, Value) -> Ordering,
    ) -> Result<Dictionary, TooLarge> {
        let (capacity, mut count) = (capacity_for(items.len() / 2), 0);
        let store = Vector::filled(heap, 2 * capacity, Value::NIL)?;
        for &[key, value] in items.as_chunks().0 {
            if can_be_key(key) && value != Value::NIL {
                count += usize::from(insert_in_order(heap, store, [key, value], order));
            }
        }
        let it = Dictionary::from_parts(heap, count.into(), store.into(), Value::FALSE, prototype);
        if capacity_for(count) != capacity {
            let items: Vec<Value> = it.entries().flat_map(<[Value; 2]>::from).collect();
            return Dictionary::frozen(heap, &items, prototype, order);
        }
        it.0.set_flags(FROZEN);
        Ok(it)
    }

    /// A mutable copy of a mutable dictionary, with the same prototype.
    pub fn copy(self, heap: &mut Mutator) -> Result<Dictionary, TooLarge> {
        let store = Vector::from_slice(heap, self.store().as_slice())?.into();
        Ok(Dictionary::from_parts(heap, self.length(), store, self.used(), self.prototype()))
    }

    #[inline(always)]
    pub fn is_frozen(self) -> bool {
        self.0.flags() & FROZEN != 0
    }

    /// Has a major collection remove the entries whose weak parts nothing else refers to.
    pub fn make_weak(self, weakness: Weakness) {
        self.0.set_flags(match weakness {
            Weakness::None => 0,
            Weakness::Keys => WEAK_KEYS,
            Weakness::Values => WEAK_VALUES,
            Weakness::Both => WEAK_KEYS | WEAK_VALUES,
        });
    }

    pub fn weakness(self) -> Weakness {
        match self.0.flags() & (WEAK_KEYS | WEAK_VALUES) {
            0 => Weakness::None,
            WEAK_KEYS => Weakness::Keys,
            WEAK_VALUES => Weakness::Values,
            _ => Weakness::Both,
        }
    }

    /// Whether it has entries that have yet to be made. Instructions leave those to their
    /// fallbacks.
    #[inline(always)]
    pub fn is_incomplete(self) -> bool {
        self.0.flags() & INCOMPLETE != 0
    }

    pub fn set_incomplete(self, is_incomplete: bool) {
        self.0.set_flags(self.0.flags() & !INCOMPLETE | if is_incomplete { INCOMPLETE } else { 0 });
    }

    #[inline(always)]
    fn store(self) -> Vector {
        Vector(Object(self.buckets()))
    }

    #[inline(always)]
    pub fn count(self) -> usize {
        size(self.length())
    }

    /// Its own value for `key`, or `#nil`.
    #[inline]
    pub fn get(self, heap: &mut Mutator, key: Value) -> Value {
        self.get_hashed(key, heap.hash(key))
    }

    #[inline(always)]
    fn get_hashed(self, key: Value, hash: u64) -> Value {
        let store = self.store();
        search(store, key, hash).map_or(Value::NIL, |index| store.0.field(index + 1))
    }

    /// This dictionary, and then its prototypes.
    #[inline(always)]
    pub fn lineage(self) -> impl Iterator<Item = Dictionary> {
        std::iter::successors(Some(self), |it| it.prototype().to()).take(MOST_PROTOTYPES)
    }

    /// The first value for `key` in its lineage, or `#nil`. An incomplete dictionary that lacks the
    /// key ends the search, and is the error.
    #[inline]
    pub fn find(self, heap: &mut Mutator, key: Value) -> Result<Value, Dictionary> {
        let hash = heap.hash(key);
        for dictionary in self.lineage() {
            match dictionary.get_hashed(key, hash) {
                Value::NIL if dictionary.is_incomplete() && key.is::<crate::Symbol>() => {
                    return Err(dictionary);
                }
                Value::NIL => {}
                value => return Ok(value),
            }
        }
        Ok(Value::NIL)
    }

    /// Sets an entry of a mutable dictionary, or removes it if `value` is `#nil`. Neither `#nil`
    /// nor a NaN can be a key.
    #[inline]
    pub fn put(self, heap: &mut Mutator, key: Value, value: Value) -> Result<(), TooLarge> {
        debug_assert!(!self.is_frozen());
        let (store, hash) = (self.store(), heap.hash(key));
        let index = match search(store, key, hash) {
            Ok(index) => index,
            Err(_) if value == Value::NIL || !can_be_key(key) => return Ok(()),
            Err(Some(index)) if capacity_for(size(self.used()) + 1) <= store.length() / 2 => {
                store.set(heap, index, key);
                self.set_used(heap, (size(self.used()) + 1).into());
                index
            }
            Err(_) => return self.grow_and_put(heap, key, value),
        };
        let (was_there, is_there) = (store.0.field(index + 1) != Value::NIL, value != Value::NIL);
        store.set(heap, index + 1, value);
        if was_there != is_there {
            let count = (self.count() + usize::from(is_there)).saturating_sub(was_there.into());
            self.set_length(heap, count.into());
        }
        Ok(())
    }

    #[inline(never)]
    fn grow_and_put(self, heap: &mut Mutator, key: Value, value: Value) -> Result<(), TooLarge> {
        let capacity = capacity_for(self.count() + self.count() / 2 + 2);
        let (store, mut count) = (Vector::filled(heap, 2 * capacity, Value::NIL)?, 0usize);
        for (key, value) in self.entries().chain([(key, value)]) {
            let mut places = probes(store, heap.hash(key));
            if let Some(index) = places.find(|&index| store.0.field(index) == Value::NIL) {
                store.set(heap, index, key);
                store.set(heap, index + 1, value);
                count += 1;
            }
        }
        self.set_buckets(heap, store.into());
        self.set_length(heap, count.into());
        self.set_used(heap, count.into());
        Ok(())
    }

    /// Removes every entry of a mutable dictionary.
    pub fn clear(self, heap: &mut Mutator) {
        let store = self.store();
        store.fill(heap, 0..store.length(), Value::NIL);
        self.set_length(heap, Value::ZERO);
        self.set_used(heap, Value::ZERO);
    }

    /// Its own keys and values.
    #[inline]
    pub fn entries(self) -> impl Iterator<Item = (Value, Value)> {
        entries_from(self.store(), 0)
    }

    /// The key that follows `key`. A walk starts and ends with `#nil`.
    #[inline]
    pub fn key_after(self, heap: &mut Mutator, key: Value) -> Value {
        let store = self.store();
        let start = match key {
            Value::NIL => 0,
            _ => search(store, key, heap.hash(key)).map_or(store.length(), |index| index + 2),
        };
        entries_from(store, start).next().map_or(Value::NIL, |entry| entry.0)
    }

    /// A frozen dictionary's hash, of which `compute` gives the first answer.
    pub(super) fn cached_hash(self, compute: impl FnOnce() -> u64) -> u64 {
        if self.used() == Value::FALSE {
            self.0.initialised(2, &[Value::fixnum((compute() % (1 << 60)) as i64)]);
        }
        size(self.used()) as u64
    }

    /// For the collector, which needs no barrier.
    pub(crate) fn retain(self, mut is_live: impl FnMut(Value) -> bool) {
        let store = self.store().0;
        for index in (0..store.length()).step_by(2) {
            if !(is_live(store.field(index)) && is_live(store.field(index + 1))) {
                store.initialised(index, &[Value::UNBOUND, Value::NIL]);
            }
        }
        self.0.initialised(0, &[Value::from(self.entries().count())]);
    }
}

#[inline(always)]
fn entries_from(store: Vector, start: usize) -> impl Iterator<Item = (Value, Value)> {
    let entry = move |index| (store.0.field(index), store.0.field(index + 1));
    (start..store.length()).step_by(2).map(entry).filter(|entry| entry.1 != Value::NIL)
}

/// Adds an entry to a store that has room, and says whether its key is new. A key pushes on those
/// that rank after it, so the layout does not depend on the order of insertion (Amble and Knuth's
/// ordered hash tables).
#[inline]
fn insert_in_order(
    heap: &mut Mutator,
    store: Vector,
    mut entry: [Value; 2],
    order: fn(&mut Mutator, Value, Value) -> Ordering,
) -> bool {
    let mut hash = heap.hash(entry[0]);
    for index in probes(store, hash) {
        let held = [store.0.field(index), store.0.field(index + 1)];
        let is_last = held[0] == Value::NIL || held[0].same(entry[0]);
        if !is_last {
            let held_hash = heap.hash(held[0]);
            if held_hash.cmp(&hash).then_with(|| order(heap, held[0], entry[0])).is_le() {
                continue;
            }
            hash = held_hash;
        }
        store.set(heap, index, entry[0]);
        store.set(heap, index + 1, entry[1]);
        if is_last {
            return held[0] == Value::NIL;
        }
        entry = held;
    }
    false
}
