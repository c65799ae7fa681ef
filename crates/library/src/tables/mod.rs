//! Hash tables. As in Guile, the procedure, not the table, decides how keys are compared.

mod hash;
mod weak;

pub use hash::{eq_hash, equal_hash, eqv_hash};
use tercet_vm::{
    Error, ListBuilder, Pair, Primitive, Result, Str, Table, Value, Vm, Weakness, primitives,
};

use crate::equivalence::{eq, equal, eqv};
use crate::lists::check_room_for_pairs;
use crate::text;

pub(crate) static TABLES: &[&[Primitive]] = &[PRIMITIVES, weak::PRIMITIVES];

/// A key, with its hash and the way to compare it.
struct Key<Same> {
    value: Value,
    hash: u64,
    same: Same,
}

#[inline(always)]
fn by_eq(vm: &mut Vm, value: Value) -> Key<impl Fn(Value, Value) -> bool + use<>> {
    Key { value, hash: eq_hash(vm, value), same: eq }
}

#[inline(always)]
fn by_eqv(vm: &mut Vm, value: Value) -> Key<impl Fn(Value, Value) -> bool + use<>> {
    Key { value, hash: eqv_hash(vm, value), same: eqv }
}

#[inline(always)]
fn by_equal(vm: &mut Vm, value: Value) -> Key<impl Fn(Value, Value) -> bool + use<>> {
    Key { value, hash: equal_hash(vm, value), same: equal }
}

/// As in Guile, threads may share a weak table with no lock of their own.
#[inline(always)]
fn guarded<R>(vm: &mut Vm, table: Table, work: impl FnOnce(&mut Vm) -> R) -> R {
    if table.weakness() == Weakness::None { work(vm) } else { vm.with_shared_tables(work) }
}

impl<Same: Fn(Value, Value) -> bool> Key<Same> {
    #[inline]
    fn entry(&self, vm: &mut Vm, table: Table) -> Option<Pair> {
        guarded(vm, table, |_| table.find(self.hash, |other| (self.same)(self.value, other)))
    }

    fn handle(&self, vm: &mut Vm, table: Table) -> Value {
        self.entry(vm, table).map_or(Value::FALSE, Value::from)
    }

    #[inline]
    fn get(&self, vm: &mut Vm, table: Table, default: Option<Value>) -> Value {
        self.entry(vm, table).map(Pair::cdr).or(default).unwrap_or(Value::FALSE)
    }

    #[inline]
    fn ensure(&self, vm: &mut Vm, table: Table, initial: Value) -> Result<Pair> {
        guarded(vm, table, |vm| {
            self.entry(vm, table)
                .map_or_else(|| Ok(table.insert(vm, self.hash, self.value, initial)?), Ok)
        })
    }

    #[inline]
    fn set(&self, vm: &mut Vm, table: Table, value: Value) -> Result {
        self.ensure(vm, table, value)?.set_cdr(vm, value);
        Ok(value)
    }

    fn remove(&self, vm: &mut Vm, table: Table) -> Value {
        let entry = guarded(vm, table, |vm| {
            table.remove(vm, self.hash, |other| (self.same)(self.value, other))
        });
        entry.map_or(Value::FALSE, Value::from)
    }
}

/// Reduces a hash to a fixnum below `bound`, which is argument 2.
fn below(hash: u64, bound: Option<u64>) -> Result<usize> {
    let remainder = Table::significant(hash).checked_rem(bound.unwrap_or(u64::MAX));
    remainder.map(|n| n as usize).ok_or_else(|| Error::out_of_range(2, 0))
}

fn has_weakness(value: Value, weakness: Weakness) -> bool {
    value.to::<Table>().is_some_and(|table| table.weakness() == weakness)
}

primitives!(
    /// Returns an empty hash table with room for about `capacity` entries.
    #[name("make-hash-table")]
    fn make_hash_table(vm: &mut Vm, capacity: Option<usize>) -> Result<Table> {
        Ok(Table::new(vm, capacity.unwrap_or(0))?)
    }

    /// Returns whether `value` is a hash table.
    #[name("hash-table?")]
    fn is_hash_table(_: &mut Vm, value: Value) -> bool {
        value.is::<Table>()
    }

    /// Returns an empty table that drops an entry once nothing else refers to its key.
    #[name("make-weak-key-hash-table")]
    fn make_weak_key_table(vm: &mut Vm, capacity: Option<usize>) -> Result<Table> {
        Ok(Table::weak(vm, capacity.unwrap_or(0), Weakness::Keys)?)
    }

    /// Returns whether `make-weak-key-hash-table` made `value`.
    #[name("weak-key-hash-table?")]
    fn is_weak_key_table(_: &mut Vm, value: Value) -> bool {
        has_weakness(value, Weakness::Keys)
    }

    /// Returns an empty table that drops an entry once nothing else refers to its value.
    #[name("make-weak-value-hash-table")]
    fn make_weak_value_table(vm: &mut Vm, capacity: Option<usize>) -> Result<Table> {
        Ok(Table::weak(vm, capacity.unwrap_or(0), Weakness::Values)?)
    }

    /// Returns whether `make-weak-value-hash-table` made `value`.
    #[name("weak-value-hash-table?")]
    fn is_weak_value_table(_: &mut Vm, value: Value) -> bool {
        has_weakness(value, Weakness::Values)
    }

    /// Returns an empty table that drops an entry once nothing else refers to one of its halves.
    #[name("make-doubly-weak-hash-table")]
    fn make_doubly_weak_table(vm: &mut Vm, capacity: Option<usize>) -> Result<Table> {
        Ok(Table::weak(vm, capacity.unwrap_or(0), Weakness::Both)?)
    }

    /// Returns whether `make-doubly-weak-hash-table` made `value`.
    #[name("doubly-weak-hash-table?")]
    fn is_doubly_weak_table(_: &mut Vm, value: Value) -> bool {
        has_weakness(value, Weakness::Both)
    }

    /// Returns a new list of the entries of `table` whose keys have `hash`.
    #[name("%hash-table-bucket")]
    fn bucket(vm: &mut Vm, table: Table, hash: u64) -> Value {
        table.candidates(hash).fold(Value::NULL, |rest, entry| vm.cons(entry, rest))
    }

    /// Adds an entry for `key`, which has `hash` and is not in `table`, and returns it.
    #[name("%hash-table-add!")]
    fn add(vm: &mut Vm, table: Table, hash: u64, key: Value, value: Value) -> Result<Pair> {
        Ok(table.insert(vm, hash, key, value)?)
    }

    /// Removes the entry for this very `key`, which has `hash`, and returns it or `#f`.
    #[name("%hash-table-drop!")]
    fn drop_entry(vm: &mut Vm, table: Table, hash: u64, key: Value) -> Value {
        Key { value: key, hash, same: eq }.remove(vm, table)
    }

    /// Returns the number of entries in `table`.
    #[name("%hash-table-size")]
    fn size(_: &mut Vm, table: Table) -> usize {
        table.count()
    }

    /// Returns a new list of the `(key . value)` pairs that are the entries of `table`.
    #[name("%hash-table-handles")]
    fn handles(vm: &mut Vm, table: Table) -> Result {
        check_room_for_pairs(vm, table.count())?;
        let mut handles = ListBuilder::default();
        guarded(vm, table, |vm| table.entries().for_each(|entry| handles.push(vm, entry)));
        Ok(handles.finish(Value::NULL))
    }

    /// Removes every entry of `table`.
    #[name("hash-clear!")]
    fn clear(vm: &mut Vm, table: Table) -> Result<()> {
        Ok(table.clear(vm)?)
    }

    /// Returns the value for a key `eq?` to `key`, or else `default` or `#f`.
    #[name("hashq-ref")]
    fn hashq_ref(vm: &mut Vm, table: Table, key: Value, default: Option<Value>) -> Value {
        by_eq(vm, key).get(vm, table, default)
    }

    /// Returns the value for a key `eqv?` to `key`, or else `default` or `#f`.
    #[name("hashv-ref")]
    fn hashv_ref(vm: &mut Vm, table: Table, key: Value, default: Option<Value>) -> Value {
        by_eqv(vm, key).get(vm, table, default)
    }

    /// Returns the value for a key `equal?` to `key`, or else `default` or `#f`.
    #[name("hash-ref")]
    fn hash_ref(vm: &mut Vm, table: Table, key: Value, default: Option<Value>) -> Value {
        by_equal(vm, key).get(vm, table, default)
    }

    /// Makes `value` the value for keys `eq?` to `key`, and returns it.
    #[name("hashq-set!")]
    fn hashq_set(vm: &mut Vm, table: Table, key: Value, value: Value) -> Result {
        by_eq(vm, key).set(vm, table, value)
    }

    /// Makes `value` the value for keys `eqv?` to `key`, and returns it.
    #[name("hashv-set!")]
    fn hashv_set(vm: &mut Vm, table: Table, key: Value, value: Value) -> Result {
        by_eqv(vm, key).set(vm, table, value)
    }

    /// Makes `value` the value for keys `equal?` to `key`, and returns it.
    #[name("hash-set!")]
    fn hash_set(vm: &mut Vm, table: Table, key: Value, value: Value) -> Result {
        by_equal(vm, key).set(vm, table, value)
    }

    /// Removes the entry whose key is `eq?` to `key`, and returns it or `#f`.
    #[name("hashq-remove!")]
    fn hashq_remove(vm: &mut Vm, table: Table, key: Value) -> Value {
        by_eq(vm, key).remove(vm, table)
    }

    /// Removes the entry whose key is `eqv?` to `key`, and returns it or `#f`.
    #[name("hashv-remove!")]
    fn hashv_remove(vm: &mut Vm, table: Table, key: Value) -> Value {
        by_eqv(vm, key).remove(vm, table)
    }

    /// Removes the entry whose key is `equal?` to `key`, and returns it or `#f`.
    #[name("hash-remove!")]
    fn hash_remove(vm: &mut Vm, table: Table, key: Value) -> Value {
        by_equal(vm, key).remove(vm, table)
    }

    /// Returns the `(key . value)` entry whose key is `eq?` to `key`, or `#f`.
    #[name("hashq-get-handle")]
    fn hashq_get_handle(vm: &mut Vm, table: Table, key: Value) -> Value {
        by_eq(vm, key).handle(vm, table)
    }

    /// Returns the `(key . value)` entry whose key is `eqv?` to `key`, or `#f`.
    #[name("hashv-get-handle")]
    fn hashv_get_handle(vm: &mut Vm, table: Table, key: Value) -> Value {
        by_eqv(vm, key).handle(vm, table)
    }

    /// Returns the `(key . value)` entry whose key is `equal?` to `key`, or `#f`.
    #[name("hash-get-handle")]
    fn hash_get_handle(vm: &mut Vm, table: Table, key: Value) -> Value {
        by_equal(vm, key).handle(vm, table)
    }

    /// Returns the entry whose key is `eq?` to `key`, adding one that holds `initial` if need be.
    #[name("hashq-create-handle!")]
    fn hashq_create_handle(vm: &mut Vm, table: Table, key: Value, initial: Value) -> Result<Pair> {
        by_eq(vm, key).ensure(vm, table, initial)
    }

    /// Returns the entry whose key is `eqv?` to `key`, adding one that holds `initial` if need be.
    #[name("hashv-create-handle!")]
    fn hashv_create_handle(vm: &mut Vm, table: Table, key: Value, initial: Value) -> Result<Pair> {
        by_eqv(vm, key).ensure(vm, table, initial)
    }

    /// Returns the entry whose key is `equal?` to `key`, adding one with `initial` if need be.
    #[name("hash-create-handle!")]
    fn hash_create_handle(vm: &mut Vm, table: Table, key: Value, initial: Value) -> Result<Pair> {
        by_equal(vm, key).ensure(vm, table, initial)
    }

    /// Returns a number below `bound` that is the same for keys that are `eq?`.
    #[name("hashq")]
    fn hashq(vm: &mut Vm, key: Value, bound: Option<u64>) -> Result<usize> {
        below(eq_hash(vm, key), bound)
    }

    /// Returns a number below `bound` that is the same for keys that are `eqv?`.
    #[name("hashv")]
    fn hashv(vm: &mut Vm, key: Value, bound: Option<u64>) -> Result<usize> {
        below(eqv_hash(vm, key), bound)
    }

    /// Returns a number below `bound` that is the same for keys that are `equal?`.
    #[name("hash")]
    fn hash(vm: &mut Vm, key: Value, bound: Option<u64>) -> Result<usize> {
        below(equal_hash(vm, key), bound)
    }

    /// Returns a number below `bound` that depends on the characters from `start` to `end`.
    #[name("string-hash")]
    fn string_hash(
        _: &mut Vm,
        string: Str,
        bound: Option<u64>,
        start: Option<usize>,
        end: Option<usize>,
    ) -> Result<usize> {
        below(hash::string_hash(text::part(string, start, end, 3)?), bound)
    }
);
