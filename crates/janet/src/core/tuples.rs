//! Functions on tuples, and slices of any sequence.

use std::ops::Range;

use tercet_vm::{ByteString, Error, Result, Tuple, Value, Vm};

use super::arrays::pay_for_items;
use crate::primitive::{IntoJanet, Opt};
use crate::types::{Bytes, Indexed, Int, keyword};

/// A place between `length` items, or else `default`. A bound of -1 is the end.
#[inline]
pub fn bound(length: usize, Opt(given): Opt<Int>, name: &str, default: usize) -> Result<usize> {
    let Some(Int(given)) = given else { return Ok(default) };
    let index = i64::from(given) + if given < 0 { length as i64 + 1 } else { 0 };
    usize::try_from(index).ok().filter(|&index| index <= length).ok_or_else(|| {
        Error::misc(format!("{name} index {given} out of range [-{},{length}]", length + 1), &[])
    })
}

/// The indices that a slice of `length` items covers.
#[inline]
pub fn bounds(length: usize, start: Opt<Int>, end: Opt<Int>) -> Result<Range<usize>> {
    let start = bound(length, start, "start", 0)?;
    Ok(start..bound(length, end, "end", length)?.max(start))
}

/// The items of a slice, whose copying this pays for.
#[inline]
pub fn items_between<'a, T>(
    vm: &mut Vm,
    items: &'a [T],
    start: Opt<Int>,
    end: Opt<Int>,
) -> Result<&'a [T]> {
    let items = &items[bounds(items.len(), start, end)?];
    vm.spend_on_making(items.len(), size_of::<T>())?;
    Ok(items)
}

pub fn items_to_join(part: Value, position: usize) -> Result<Indexed> {
    part.to().ok_or_else(|| {
        Error::misc(format!("expected indexed type for argument {position}, got ~S"), &[part])
    })
}

functions!(
    /// Returns a string of the bytes of `x`, or a tuple of its items, from `start` up to `end`.
    /// These are by default its ends. A negative one counts back, and -1 is after the last item.
    #[name("slice")]
    fn slice(vm: &mut Vm, x: Value, start: Opt<Int>, end: Opt<Int>) -> Result {
        if let Some(bytes) = x.to::<Bytes>() {
            let bytes = items_between(vm, bytes.as_slice(), start, end)?;
            return Ok(ByteString::new(vm, bytes)?.into());
        }
        let refusal = || Error::wrong_type(1, "string, symbol, keyword, array, tuple or buffer", x);
        tuple_slice(vm, x.to().ok_or_else(refusal)?, start, end)
    }

    /// Returns a tuple of the items from `start` up to `end`, which are as for `slice`.
    #[name("tuple/slice")]
    fn tuple_slice(vm: &mut Vm, arrtup: Indexed, start: Opt<Int>, end: Opt<Int>) -> Result<Tuple> {
        let items = items_between(vm, arrtup.as_slice(), start, end)?;
        Ok(Tuple::new(vm, items)?)
    }

    /// Returns a tuple of the items of `parts`, which are arrays or tuples.
    #[name("tuple/join")]
    fn join(vm: &mut Vm, parts: &[Value]) -> Result<Tuple> {
        let mut items = Vec::new();
        for (index, &part) in parts.iter().enumerate() {
            let part = items_to_join(part, index)?;
            vm.check_room(items.len() + part.as_slice().len(), size_of::<Value>())?;
            items.extend_from_slice(part.as_slice());
        }
        pay_for_items(vm, items.len())?;
        Ok(Tuple::new(vm, &items)?)
    }

    /// Returns :brackets or :parens, as `tup` is written.
    #[name("tuple/type")]
    fn style(vm: &mut Vm, tup: Tuple) -> Value {
        keyword(vm, if tup.is_bracketed() { "brackets" } else { "parens" })
    }

    /// Returns the line and the column that `tup` was read at, which are -1 if it was not.
    #[name("tuple/sourcemap")]
    fn position(vm: &mut Vm, tup: Tuple) -> Result<Tuple> {
        let (line, column) = tup.position().map_or((-1, -1), |it| (it.0 as i32, it.1 as i32));
        let place = [line.into_janet(vm)?, column.into_janet(vm)?];
        Ok(Tuple::new(vm, &place)?)
    }

    /// Sets the place that `tup` was read at, unless that is negative. Returns `tup`.
    #[name("tuple/setmap")]
    fn set_position(_: &mut Vm, tup: Tuple, line: Int, column: Int) -> Tuple {
        if let (Ok(line), Ok(column)) = (line.0.try_into(), column.0.try_into()) {
            tup.set_position((line, column));
        }
        tup
    }

    /// Returns a tuple of `items` with the brackets and the place of `model`.
    #[name("%tuple-like")]
    fn tuple_like(vm: &mut Vm, model: Tuple, items: Indexed) -> Result<Tuple> {
        pay_for_items(vm, items.as_slice().len())?;
        let tuple = Tuple::new(vm, items.as_slice())?.bracketed(model.is_bracketed());
        model.position().inspect(|&position| tuple.set_position(position));
        Ok(tuple)
    }
);
