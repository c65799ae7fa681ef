//! Finding and deleting items of lists and entries of association lists.

use tercet_vm::{Error, ListBuilder, Pair, Result, Value, Vm, primitives};

use super::walk::Cells;
use crate::equivalence::{eq, equal_at_cost, eqv, has_identity};

trait Same {
    fn holds(&self, vm: &mut Vm, a: Value, b: Value) -> Result<bool>;
}

impl<F: Fn(Value, Value) -> bool> Same for F {
    #[inline(always)]
    fn holds(&self, _: &mut Vm, a: Value, b: Value) -> Result<bool> {
        Ok(self(a, b))
    }
}

/// Items can share so much that the time to compare them all has no bound but the script's limits.
struct Equal;

impl Same for Equal {
    #[inline(always)]
    fn holds(&self, vm: &mut Vm, a: Value, b: Value) -> Result<bool> {
        equal_at_cost(vm, a, b)
    }
}

#[inline(always)]
fn find_tail(vm: &mut Vm, item: Value, list: Value, same: impl Same) -> Result {
    let mut cells = Cells::of(list);
    for cell in &mut cells {
        if same.holds(vm, item, cell.car())? {
            return cells.pay(vm).map(|()| cell.into());
        }
    }
    cells.pay(vm)?;
    cells.expect_proper(2).map(|()| Value::FALSE)
}

#[inline(always)]
fn find_entry(vm: &mut Vm, key: Value, alist: Value, same: impl Same) -> Result {
    let malformed = || Error::wrong_type(2, "association list", alist);
    let mut cells = Cells::of(alist);
    for cell in &mut cells {
        let entry = cell.car().to::<Pair>().ok_or_else(malformed)?;
        if same.holds(vm, key, entry.car())? {
            return cells.pay(vm).map(|()| entry.into());
        }
    }
    cells.pay(vm)?;
    if cells.remainder().is_null() { Ok(Value::FALSE) } else { Err(malformed()) }
}

/// The entry for `key` and the cell before its own. Whatever is not an entry is passed over.
#[inline(always)]
fn locate(
    vm: &mut Vm,
    alist: Value,
    key: Value,
    same: impl Same,
) -> Result<Option<(Pair, Option<Pair>)>> {
    let mut previous = None;
    for cell in Cells::of(alist) {
        let before = previous.replace(cell);
        if let Some(entry) = cell.car().to::<Pair>()
            && same.holds(vm, key, entry.car())?
        {
            return Ok(Some((entry, before)));
        }
    }
    Ok(None)
}

#[inline(always)]
fn look_up(vm: &mut Vm, alist: Value, key: Value, same: impl Same) -> Result {
    Ok(locate(vm, alist, key, same)?.map_or(Value::FALSE, |(entry, _)| entry.cdr()))
}

fn associate(vm: &mut Vm, alist: Value, key: Value, value: Value, same: impl Same) -> Result {
    let Some((entry, _)) = locate(vm, alist, key, same)? else {
        return Ok(acons(vm, key, value, alist));
    };
    entry.set_cdr(vm, value);
    Ok(alist)
}

fn dissociate(vm: &mut Vm, alist: Value, key: Value, same: impl Same) -> Result {
    let rest = |cell: Value| cell.to().map_or(cell, Pair::cdr);
    match locate(vm, alist, key, same)? {
        Some((_, None)) => return Ok(rest(alist)),
        Some((_, Some(before))) => before.set_cdr(vm, rest(before.cdr())),
        None => {}
    }
    Ok(alist)
}

fn without(vm: &mut Vm, item: Value, list: Value, same: impl Same) -> Result {
    let (mut cells, mut kept) = (Cells::of(list), ListBuilder::default());
    for other in cells.by_ref().map(Pair::car) {
        if !same.holds(vm, item, other)? {
            kept.push(vm, other);
        }
    }
    cells.expect_proper(2)?;
    Ok(kept.finish(Value::NULL))
}

fn unlink(vm: &mut Vm, item: Value, list: Value, same: impl Same) -> Result {
    // Unlinking changes the shape of a circle, so look for one first.
    let mut cells = Cells::of(list);
    let length = cells.by_ref().count();
    cells.tail(2)?;
    let anchor = Pair::new(vm, Value::FALSE, list);
    let mut kept = anchor;
    for _ in 0..length {
        let Some(cell) = kept.cdr().to::<Pair>() else { break };
        if same.holds(vm, item, cell.car())? {
            kept.set_cdr(vm, cell.cdr());
        } else {
            kept = cell;
        }
    }
    Ok(anchor.cdr())
}

primitives!(
    /// Returns the first tail of `list` whose car is `eq?` to `item`, or `#f`.
    #[name("memq")]
    fn memq(vm: &mut Vm, item: Value, list: Value) -> Result {
        find_tail(vm, item, list, eq)
    }

    /// Returns the first tail of `list` whose car is `eqv?` to `item`, or `#f`.
    #[name("memv")]
    fn memv(vm: &mut Vm, item: Value, list: Value) -> Result {
        if has_identity(item) {
            find_tail(vm, item, list, eq)
        } else {
            find_tail(vm, item, list, eqv)
        }
    }

    /// Returns the first tail of `list` whose car is `equal?` to `item`, or `#f`.
    #[name("%member")]
    fn member(vm: &mut Vm, item: Value, list: Value) -> Result {
        find_tail(vm, item, list, Equal)
    }

    /// Returns the first entry of `alist` whose key is `eq?` to `key`, or `#f`.
    #[name("assq")]
    fn assq(vm: &mut Vm, key: Value, alist: Value) -> Result {
        find_entry(vm, key, alist, eq)
    }

    /// Returns the first entry of `alist` whose key is `eqv?` to `key`, or `#f`.
    #[name("assv")]
    fn assv(vm: &mut Vm, key: Value, alist: Value) -> Result {
        if has_identity(key) {
            find_entry(vm, key, alist, eq)
        } else {
            find_entry(vm, key, alist, eqv)
        }
    }

    /// Returns the first entry of `alist` whose key is `equal?` to `key`, or `#f`.
    #[name("%assoc")]
    fn assoc(vm: &mut Vm, key: Value, alist: Value) -> Result {
        find_entry(vm, key, alist, Equal)
    }

    /// Returns `alist` with a new entry of `key` and `value` in front.
    #[name("acons")]
    fn acons(vm: &mut Vm, key: Value, value: Value, alist: Value) -> Value {
        let entry = vm.cons(key, value);
        vm.cons(entry, alist)
    }

    /// Returns the value that `alist` has for a key `eq?` to `key`, or `#f`.
    #[name("assq-ref")]
    fn assq_ref(vm: &mut Vm, alist: Value, key: Value) -> Result {
        look_up(vm, alist, key, eq)
    }

    /// Returns the value that `alist` has for a key `eqv?` to `key`, or `#f`.
    #[name("assv-ref")]
    fn assv_ref(vm: &mut Vm, alist: Value, key: Value) -> Result {
        look_up(vm, alist, key, eqv)
    }

    /// Returns the value that `alist` has for a key `equal?` to `key`, or `#f`.
    #[name("assoc-ref")]
    fn assoc_ref(vm: &mut Vm, alist: Value, key: Value) -> Result {
        look_up(vm, alist, key, Equal)
    }

    /// Changes or adds the entry whose key is `eq?` to `key`, and returns the resulting list.
    #[name("assq-set!")]
    fn assq_set(vm: &mut Vm, alist: Value, key: Value, value: Value) -> Result {
        associate(vm, alist, key, value, eq)
    }

    /// Changes or adds the entry whose key is `eqv?` to `key`, and returns the resulting list.
    #[name("assv-set!")]
    fn assv_set(vm: &mut Vm, alist: Value, key: Value, value: Value) -> Result {
        associate(vm, alist, key, value, eqv)
    }

    /// Changes or adds the entry whose key is `equal?` to `key`, and returns the resulting list.
    #[name("assoc-set!")]
    fn assoc_set(vm: &mut Vm, alist: Value, key: Value, value: Value) -> Result {
        associate(vm, alist, key, value, Equal)
    }

    /// Unlinks the first entry whose key is `eq?` to `key`, and returns the resulting list.
    #[name("assq-remove!")]
    fn assq_remove(vm: &mut Vm, alist: Value, key: Value) -> Result {
        dissociate(vm, alist, key, eq)
    }

    /// Unlinks the first entry whose key is `eqv?` to `key`, and returns the resulting list.
    #[name("assv-remove!")]
    fn assv_remove(vm: &mut Vm, alist: Value, key: Value) -> Result {
        dissociate(vm, alist, key, eqv)
    }

    /// Unlinks the first entry whose key is `equal?` to `key`, and returns the resulting list.
    #[name("assoc-remove!")]
    fn assoc_remove(vm: &mut Vm, alist: Value, key: Value) -> Result {
        dissociate(vm, alist, key, Equal)
    }

    /// Returns a new list of the items of `list` that are not `eq?` to `item`.
    #[name("delq")]
    fn delq(vm: &mut Vm, item: Value, list: Value) -> Result {
        without(vm, item, list, eq)
    }

    /// Returns a new list of the items of `list` that are not `eqv?` to `item`.
    #[name("delv")]
    fn delv(vm: &mut Vm, item: Value, list: Value) -> Result {
        without(vm, item, list, eqv)
    }

    /// Returns a new list of the items of `list` that are not `equal?` to `item`.
    #[name("%delete")]
    fn delete(vm: &mut Vm, item: Value, list: Value) -> Result {
        without(vm, item, list, Equal)
    }

    /// Unlinks every item of `list` that is `eq?` to `item`, and returns what is left.
    #[name("delq!")]
    fn delq_in_place(vm: &mut Vm, item: Value, list: Value) -> Result {
        unlink(vm, item, list, eq)
    }

    /// Unlinks every item of `list` that is `eqv?` to `item`, and returns what is left.
    #[name("delv!")]
    fn delv_in_place(vm: &mut Vm, item: Value, list: Value) -> Result {
        unlink(vm, item, list, eqv)
    }

    /// Unlinks every item of `list` that is `equal?` to `item`, and returns what is left.
    #[name("%delete!")]
    fn delete_in_place(vm: &mut Vm, item: Value, list: Value) -> Result {
        unlink(vm, item, list, Equal)
    }
);
