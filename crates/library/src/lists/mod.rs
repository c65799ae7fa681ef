//! Making, joining, reversing and indexing lists.

mod pairs;
mod search;
mod walk;

use tercet_vm::{Error, ListBuilder, Pair, Primitive, Result, Value, primitives};
use walk::Cells;
pub(crate) use walk::{CycleGuard, check_room_for_pairs, collect_list};

use crate::arguments::proper_length;

pub static TABLES: &[&[Primitive]] = &[PRIMITIVES, pairs::PRIMITIVES, search::PRIMITIVES];

/// Indices up to this are followed without looking for a circle.
const SHORT: usize = 1 << 16;

/// What follows the first `count` pairs of `list`, or else the last cdr of a list with too few.
#[inline]
fn skip(list: Value, count: usize) -> Result<Value, Value> {
    let steps = if count > SHORT { without_laps(list, count) } else { count };
    (0..steps).try_fold(list, |rest, _| rest.to().map(Pair::cdr).ok_or(rest))
}

/// A number of steps that leads where `count` does, without going round a circle many times.
fn without_laps(list: Value, count: usize) -> usize {
    let mut cells = Cells::of(list);
    let walked = cells.by_ref().take(count).count();
    match cells.remainder().to::<Pair>() {
        Some(start) if walked < count => {
            let lap = Cells::of(start.cdr()).take_while(|&pair| pair != start).count() + 1;
            walked + (count - walked) % lap
        }
        _ => count,
    }
}

#[inline]
fn pair_at(list: Value, index: usize) -> Result<Pair> {
    let (Ok(rest) | Err(rest)) = skip(list, index);
    rest.to().ok_or_else(|| {
        if rest.is_null() {
            Error::out_of_range(2, index)
        } else {
            Error::wrong_type(1, "list", list)
        }
    })
}

primitives!(
    /// Returns whether `value` is the empty list.
    #[name("null?")]
    fn is_null(_: &mut Vm, value: Value) -> bool {
        value.is_null()
    }

    /// Returns whether `value` is a chain of pairs that ends in the empty list.
    #[name("list?")]
    fn is_list(_: &mut Vm, value: Value) -> bool {
        value.list_length().is_some()
    }

    /// Returns a new list of its arguments.
    #[name("list")]
    fn list(vm: &mut Vm, items: &[Value]) -> Value {
        vm.list(items)
    }

    /// Returns a list of its arguments in which the last of them is the final cdr.
    #[name("cons*")]
    fn cons_star(vm: &mut Vm, first: Value, rest: &[Value]) -> Value {
        let Some((&tail, middle)) = rest.split_last() else { return first };
        let rest = middle.iter().rfold(tail, |rest, &item| vm.cons(item, rest));
        vm.cons(first, rest)
    }

    /// Returns a list of `count` items, each of which is `fill`.
    #[name("make-list")]
    fn make_list(vm: &mut Vm, count: usize, fill: Option<Value>) -> Result {
        collect_list(vm, std::iter::repeat_n(fill.unwrap_or(Value::NULL), count))
    }

    /// Returns `count` fixnums from `start`, `step` apart, or `#f` if they are not all fixnums.
    #[name("%iota")]
    fn iota(vm: &mut Vm, count: usize, start: Option<Value>, step: Option<Value>) -> Result {
        let start = start.map_or(Some(0), Value::as_fixnum);
        let step = step.map_or(Some(1), Value::as_fixnum);
        let progression = start.zip(step).filter(|&(start, step)| {
            let end = step.checked_mul(count as i64).and_then(|span| span.checked_add(start));
            end.and_then(Value::try_fixnum).is_some()
        });
        let Some((start, step)) = progression else { return Ok(Value::FALSE) };
        collect_list(vm, (0..count).map(|index| Value::fixnum(start + step * index as i64)))
    }

    /// Returns the number of items in `list`.
    #[name("length")]
    fn length(vm: &mut Vm, list: Value) -> Result<usize> {
        let length = proper_length(list, 1)?;
        vm.spend_on_items(length).map(|()| length)
    }

    /// Returns the items of all the lists in one list, which shares the last of them.
    #[name("append")]
    fn append(vm: &mut Vm, lists: &[Value]) -> Result {
        let Some((&tail, leading)) = lists.split_last() else { return Ok(Value::NULL) };
        let (mut joined, mut copied) = (ListBuilder::default(), 0);
        for (index, &list) in leading.iter().enumerate() {
            if index > 0 {
                check_room_for_pairs(vm, copied)?;
            }
            let mut cells = Cells::of(list);
            copied += cells.copy_into(vm, &mut joined);
            cells.pay(vm)?;
            cells.expect_proper(index + 1)?;
        }
        Ok(joined.finish(tail))
    }

    /// Joins the lists by changing the last cdr of each.
    #[name("append!")]
    fn append_in_place(vm: &mut Vm, lists: &[Value]) -> Result {
        let Some((&tail, leading)) = lists.split_last() else { return Ok(Value::NULL) };
        leading.iter().enumerate().try_rfold(tail, |tail, (index, &list)| {
            let mut cells = Cells::of(list);
            let last = cells.by_ref().last();
            cells.expect_proper(index + 1)?;
            Ok(last.map_or(tail, |last| {
                last.set_cdr(vm, tail);
                list
            }))
        })
    }

    /// Returns a new list of the items of `list`, last first.
    #[name("reverse")]
    fn reverse(vm: &mut Vm, list: Value) -> Result {
        append_reverse(vm, list, Value::NULL)
    }

    /// Returns the items of `list`, last first, in front of `tail`.
    #[name("append-reverse")]
    fn append_reverse(vm: &mut Vm, list: Value, tail: Value) -> Result {
        let mut cells = Cells::of(list);
        let mut reversed = tail;
        for pair in &mut cells {
            reversed = vm.cons(pair.car(), reversed);
        }
        cells.expect_proper(1)?;
        cells.pay(vm)?;
        Ok(reversed)
    }

    /// Reverses `list` by changing its cdrs, and puts `tail` after it.
    #[name("reverse!")]
    fn reverse_in_place(vm: &mut Vm, list: Value, tail: Option<Value>) -> Result {
        // Checking first leaves a bad argument whole for the error message.
        let length = proper_length(list, 1)?;
        let (mut reversed, mut rest) = (tail.unwrap_or(Value::NULL), list);
        for _ in 0..length {
            let Some(pair) = rest.to::<Pair>() else { break };
            rest = pair.cdr();
            pair.set_cdr(vm, reversed);
            reversed = pair.into();
        }
        Ok(reversed)
    }

    /// Is `reverse!` with a `tail` that must be given.
    #[name("append-reverse!")]
    fn append_reverse_in_place(vm: &mut Vm, list: Value, tail: Value) -> Result {
        reverse_in_place(vm, list, Some(tail))
    }

    /// Returns what follows the first `count` items of `list`.
    #[name("list-tail", "list-cdr-ref")]
    fn list_tail(_: &mut Vm, list: Value, count: usize) -> Result {
        skip(list, count).map_err(|end| Error::wrong_type(1, "pair", end))
    }

    /// Returns a new list of the first `count` items of `list`.
    #[name("list-head")]
    fn list_head(vm: &mut Vm, list: Value, count: usize) -> Result {
        list_tail(vm, list, count)?;
        check_room_for_pairs(vm, count)?;
        let mut head = ListBuilder::default();
        list.items().take(count).for_each(|item| head.push(vm, item));
        Ok(head.finish(Value::NULL))
    }

    /// Returns the item of `list` at `index`.
    #[name("list-ref")]
    fn list_ref(_: &mut Vm, list: Value, index: usize) -> Result {
        Ok(pair_at(list, index)?.car())
    }

    /// Replaces the item of `list` at `index` with `value`.
    #[name("list-set!")]
    fn list_set(vm: &mut Vm, list: Value, index: usize, value: Value) -> Result {
        pair_at(list, index)?.set_car(vm, value);
        Ok(value)
    }

    /// Returns a copy of the pairs that make up `list`, with the same items and final cdr.
    #[name("list-copy")]
    fn list_copy(vm: &mut Vm, list: Value) -> Result {
        let (mut cells, mut copy) = (Cells::of(list), ListBuilder::default());
        cells.copy_into(vm, &mut copy);
        cells.pay(vm)?;
        Ok(copy.finish(cells.tail(1)?))
    }

    /// Returns the last pair of `list`, or the empty list if it has none.
    #[name("last-pair")]
    fn last_pair(_: &mut Vm, list: Value) -> Result {
        let mut cells = Cells::of(list);
        match cells.by_ref().last() {
            Some(_) if cells.remainder().is::<Pair>() => {
                Err(Error::misc("A circular list has no last pair: ~S", &[list]))
            }
            Some(last) => Ok(last.into()),
            None => cells.expect_proper(1).map(|()| list),
        }
    }
);
