//! Functions on arrays.

use tercet_vm::{Array, Buffer, Error, Result, Tuple, Value, Vm};

use super::tuples::{items_between, items_to_join};
use crate::primitive::Opt;
use crate::types::{Bytes, Indexed, Int, Number, Size};

/// Checks that there is room for `count` items, and pays for making them.
#[inline]
pub fn pay_for_items(vm: &mut Vm, count: usize) -> Result<()> {
    vm.spend_on_making(count, size_of::<Value>())
}

pub fn with_capacity(vm: &mut Vm, capacity: usize) -> Result<Array> {
    pay_for_items(vm, capacity)?;
    Ok(Array::with_capacity(vm, capacity)?)
}

/// A new array whose item `i` is `item(vm, i)`.
fn from_fn(vm: &mut Vm, count: usize, item: impl Fn(&mut Vm, usize) -> Value) -> Result<Array> {
    let array = with_capacity(vm, count)?;
    array.resize(vm, count)?;
    for index in 0..count {
        let item = item(vm, index);
        array.set(vm, index, item);
    }
    Ok(array)
}

fn append(vm: &mut Vm, array: Array, items: &[Value]) -> Result<()> {
    pay_for_items(vm, items.len())?;
    Ok(array.extend(vm, items)?)
}

/// The place for an edit at `at`, which if negative counts back from `end`.
fn place(array: Array, Int(at): Int, end: usize, edit: &str) -> Result<usize> {
    let (index, count) = (i64::from(at) + if at < 0 { end as i64 } else { 0 }, array.count());
    let refusal = || Error::misc(format!("{edit} index {index} out of range [0,{count}]"), &[]);
    usize::try_from(index).ok().filter(|&index| index <= count).ok_or_else(refusal)
}

fn move_item(vm: &mut Vm, array: Array, from: usize, to: usize) {
    array.set(vm, to, array.get(from).unwrap_or(Value::NIL));
}

functions!(
    /// Returns an empty array that has room for `capacity` items.
    #[name("array/new")]
    fn new(vm: &mut Vm, capacity: Int) -> Result<Array> {
        with_capacity(vm, capacity.0.max(0) as usize)
    }

    /// Returns an empty array that has room for `capacity` items, and does not keep them alive.
    #[name("array/weak")]
    fn weak(vm: &mut Vm, capacity: Int) -> Result<Array> {
        let array = with_capacity(vm, capacity.0.max(0) as usize)?;
        array.make_weak();
        Ok(array)
    }

    /// Returns an array that has `value` in each of `count` places.
    #[name("array/new-filled")]
    fn new_filled(vm: &mut Vm, count: Size, value: Opt<Value>) -> Result<Array> {
        from_fn(vm, count.0, |_, _| value.0.unwrap_or(Value::NIL))
    }

    /// Returns an array of the numbers from `start` up to `end`, which is left out, `step` apart.
    /// A lone argument is the end, and the start is then 0.
    #[name("range")]
    fn range(vm: &mut Vm, start: Number, end: Option<Number>, step: Opt<Number>) -> Result<Array> {
        let (start, end) = end.map_or((0.0, start.0), |end| (start.0, end.0));
        let step = step.0.map_or(1.0, |step| step.0);
        if step.is_infinite() {
            return Err(Error::misc("infinite step not allowed", &[]));
        }
        let count = if step == 0.0 { 0.0 } else { ((end - start) / step).ceil() };
        if count > i32::MAX.into() {
            return Err(Error::misc("range is too large, ~S elements", &[vm.float(count)]));
        }
        from_fn(vm, count as usize, |vm, index| vm.float(start + index as f64 * step))
    }

    /// Sets every item of `arr` to `value`. Returns `arr`.
    #[name("array/fill")]
    fn fill(vm: &mut Vm, arr: Array, value: Opt<Value>) -> Result<Array> {
        vm.spend_on_items(arr.count())?;
        for index in 0..arr.count() {
            arr.set(vm, index, value.0.unwrap_or(Value::NIL));
        }
        Ok(arr)
    }

    /// Adds `xs` to the end of `arr`. Returns `arr`.
    #[name("array/push")]
    fn push(vm: &mut Vm, arr: Array, xs: &[Value]) -> Result<Array> {
        xs.iter().try_for_each(|&x| arr.push(vm, x))?;
        Ok(arr)
    }

    /// Removes the last item of `arr` and returns it, or nil if there is none.
    #[name("array/pop")]
    fn pop(vm: &mut Vm, arr: Array) -> Option<Value> {
        arr.pop(vm)
    }

    /// Returns the last item of `arr`, or nil if there is none.
    #[name("array/peek")]
    fn peek(_: &mut Vm, arr: Array) -> Option<Value> {
        arr.as_slice().last().copied()
    }

    /// Makes room in `arr` for `capacity` times `growth` items, unless it has room for `capacity`.
    /// Returns `arr`.
    #[name("array/ensure")]
    fn ensure(vm: &mut Vm, arr: Array, capacity: Int, growth: Int) -> Result<Array> {
        if capacity.0 < 1 || growth.0 < 1 {
            return Err(Error::misc("expected positive integer", &[]));
        } else if arr.capacity() < capacity.0 as usize {
            let room = capacity.0.saturating_mul(growth.0) as usize;
            pay_for_items(vm, room)?;
            arr.set_capacity(vm, room)?;
        }
        Ok(arr)
    }

    /// Gives up the room that `arr` is not using. Returns `arr`.
    #[name("array/trim")]
    fn trim(vm: &mut Vm, arr: Array) -> Result<Array> {
        pay_for_items(vm, arr.count())?;
        arr.set_capacity(vm, 0)?;
        Ok(arr)
    }

    /// Removes every item of `arr`, which keeps its room. Returns `arr`.
    #[name("array/clear")]
    fn clear(vm: &mut Vm, arr: Array) -> Result<Array> {
        arr.resize(vm, 0)?;
        Ok(arr)
    }

    /// Returns a new array of the items from `start` up to `end`, which are as for `slice`.
    #[name("array/slice")]
    fn slice(vm: &mut Vm, arrtup: Indexed, start: Opt<Int>, end: Opt<Int>) -> Result<Array> {
        let items = items_between(vm, arrtup.as_slice(), start, end)?;
        Ok(Array::from_slice(vm, items)?)
    }

    /// Adds to `arr` the items of each part that is an array or a tuple, and any other part itself.
    /// Returns `arr`.
    #[name("array/concat")]
    fn concat(vm: &mut Vm, arr: Array, parts: &[Value]) -> Result<Array> {
        for &part in parts {
            match part.to::<Indexed>() {
                Some(items) => append(vm, arr, items.as_slice())?,
                None => arr.push(vm, part)?,
            }
        }
        Ok(arr)
    }

    /// Adds to `arr` the items of `parts`, which are arrays or tuples. Returns `arr`.
    #[name("array/join")]
    fn join(vm: &mut Vm, arr: Array, parts: &[Value]) -> Result<Array> {
        for (index, &part) in parts.iter().enumerate() {
            append(vm, arr, items_to_join(part, index + 1)?.as_slice())?;
        }
        Ok(arr)
    }

    /// Puts `xs` into `arr` before the index `at`, where -1 is the end. Returns `arr`.
    #[name("array/insert")]
    fn insert(vm: &mut Vm, arr: Array, at: Int, xs: &[Value]) -> Result<Array> {
        let count = arr.count();
        let start = place(arr, at, count + 1, "insertion")?;
        vm.spend_on_items(count.saturating_sub(start))?;
        append(vm, arr, xs)?;
        (start..count).rev().for_each(|index| move_item(vm, arr, index, index + xs.len()));
        for (index, &x) in (start..).zip(xs) {
            arr.set(vm, index, x);
        }
        Ok(arr)
    }

    /// Removes up to `n` items of `arr`, or one, from the index `at`, where -1 is the last item.
    /// Returns `arr`.
    #[name("array/remove")]
    fn remove(vm: &mut Vm, arr: Array, at: Int, n: Opt<Int>) -> Result<Array> {
        let (count, n) = (arr.count(), n.0.map_or(1, |n| n.0));
        let start = place(arr, at, count, "removal")?;
        let Ok(n) = usize::try_from(n) else {
            let message = format!("expected non-negative integer for argument n, got {n}");
            return Err(Error::misc(message, &[]));
        };
        let later = count.saturating_sub(start + n);
        vm.spend_on_items(later)?;
        (start..start + later).for_each(|index| move_item(vm, arr, index + n, index));
        arr.resize(vm, start + later)?;
        Ok(arr)
    }

    /// Sorts `x` and returns true, if it is an array of numbers, immutable texts and tuples of
    /// those. Their ties cannot be told apart, so any algorithm will do.
    #[name("%sort-atoms")]
    fn sort_atoms(vm: &mut Vm, x: Value, descending: Value) -> Result<bool> {
        let Some(array) = x.to::<Array>() else { return Ok(false) };
        pay_for_items(vm, array.count())?;
        let mut items = array.as_slice().to_vec();
        let number = |item: &Value| item.to().map(|Number(x)| x).filter(|x| !x.is_nan());
        let is_atom =
            |item: &Value| number(item).is_some() || item.is::<Bytes>() && !item.is::<Buffer>();
        let is_row =
            |item: &Value| item.to().is_some_and(|it: Tuple| it.as_slice().iter().all(is_atom));
        if let Some(mut numbers) = items.iter().map(number).collect::<Option<Vec<f64>>>() {
            numbers.sort_unstable_by(f64::total_cmp);
            items.iter_mut().zip(numbers).for_each(|(item, x)| *item = vm.float(x));
        } else if items.iter().all(|item| is_atom(item) || is_row(item)) {
            items.sort_unstable_by(|&a, &b| crate::order::compare(vm, a, b));
        } else {
            return Ok(false);
        }
        if descending.is_true() {
            items.reverse();
        }
        for (index, item) in items.into_iter().enumerate() {
            array.set(vm, index, item);
        }
        Ok(true)
    }
);
