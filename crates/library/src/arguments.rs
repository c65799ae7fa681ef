//! Checks on arguments that many primitives share. A `position` counts arguments from 1.

use std::ops::Range;

use tercet_vm::{Error, FromValue, Result, Value, View};

/// The part of a sequence of `length` items that optional `start` and `end` arguments choose.
/// `position` is that of `start`, and `end` comes next.
#[inline]
pub fn span(
    length: usize,
    start: Option<usize>,
    end: Option<usize>,
    position: usize,
) -> Result<Range<usize>> {
    let (start, end) = (start.unwrap_or(0), end.unwrap_or(length));
    if start > length {
        Err(Error::out_of_range(position, start))
    } else if end < start || end > length {
        Err(Error::out_of_range(position + 1, end))
    } else {
        Ok(start..end)
    }
}

/// The `count` items from `start` on, in a sequence of `length`. `position` is that of `start`.
#[inline]
pub fn window(length: usize, start: usize, count: usize, position: usize) -> Result<Range<usize>> {
    match start.checked_add(count) {
        Some(end) if end <= length => Ok(start..end),
        _ => Err(Error::out_of_range(position, start)),
    }
}

/// The length of an argument that must be a proper list.
#[inline]
pub fn proper_length(list: Value, position: usize) -> Result<usize> {
    list.list_length().ok_or_else(|| Error::wrong_type(position, "list", list))
}

/// A primitive's only arguments, which must all be of type `T`.
#[inline]
pub fn all_of<T: View>(arguments: &[Value]) -> Result<impl Iterator<Item = T> + Clone> {
    for (index, &argument) in arguments.iter().enumerate() {
        T::from_value(argument, index + 1)?;
    }
    Ok(arguments.iter().filter_map(|&argument| T::of(argument)))
}

/// The items of an argument that must be a proper list of `T`.
pub fn list_of<T: View>(list: Value, position: usize) -> Result<Vec<T>> {
    let length = proper_length(list, position)?;
    let mut items = Vec::with_capacity(length);
    for item in list.items().take(length) {
        items.push(T::of(item).ok_or_else(|| Error::wrong_type(position, T::NAME, item))?);
    }
    Ok(items)
}

/// Whether each of a primitive's arguments, which must all be of type `T`, is related to the next.
#[inline]
pub fn chained<T: View>(arguments: &[Value], related: impl Fn(T, T) -> bool) -> Result<bool> {
    if let &[a, b] = arguments {
        return Ok(related(T::from_value(a, 1)?, T::from_value(b, 2)?));
    }
    Ok(all_of::<T>(arguments)?.is_sorted_by(|&a, &b| related(a, b)))
}
