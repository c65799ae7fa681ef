//! Buffers: making them, and changing their bytes and bits.

use tercet_vm::{Buffer, ByteString, Error, FromValue, Keyword, Result, Value, Vm};

use super::integers::{bits_of, is_big_endian};
use super::strings::{low_bytes, paid};
use super::tuples::{bound, items_between};
use crate::format::format;
use crate::primitive::Opt;
use crate::types::{Bytes, Int, Number};

/// `buffer`, or else a new one, with `bytes` at its end.
pub fn appended(vm: &mut Vm, Opt(buffer): Opt<Buffer>, bytes: &[u8]) -> Result<Buffer> {
    Ok(match buffer {
        Some(buffer) => buffer.extend(vm, bytes).map(|()| buffer)?,
        None => Buffer::from_slice(vm, bytes)?,
    })
}

/// Writes `bytes`, which must not be the buffer's own, at `index`. The buffer grows if need be.
fn overwrite(vm: &mut Vm, buffer: Buffer, index: usize, bytes: &[u8]) -> Result<Buffer> {
    buffer.resize(vm, buffer.count().max(index + bytes.len()))?;
    buffer.write(index, bytes);
    Ok(buffer)
}

/// Appends bytes and sequences of them, of which the first is argument `position`.
#[inline(always)]
fn push_all(vm: &mut Vm, buffer: Buffer, items: &[Value], position: usize) -> Result<Buffer> {
    for (&item, position) in items.iter().zip(position..) {
        if item.is::<Number>() {
            buffer.extend(vm, &[Int::from_value(item, position)?.0 as u8])?;
        } else {
            push_bytes(vm, buffer, Bytes::from_value(item, position)?)?;
        }
    }
    Ok(buffer)
}

#[inline(always)]
fn push_bytes(vm: &mut Vm, buffer: Buffer, bytes: Bytes) -> Result<()> {
    let bytes = paid(vm, &bytes)?;
    Ok(buffer.extend(vm, bytes)?)
}

/// Appends `bytes`, which come with the least significant first, in the given order.
fn push_ordered(vm: &mut Vm, buffer: Buffer, order: Keyword, bytes: &mut [u8]) -> Result<Buffer> {
    if is_big_endian(order)? {
        bytes.reverse();
    }
    appended(vm, Opt(Some(buffer)), bytes)
}

fn as_unsigned<T: TryFrom<i64>>(x: f64) -> Option<T> {
    T::try_from(x as i64).ok().filter(|_| x.fract() == 0.0)
}

/// The third argument, as an unsigned integer of the size of `T`.
fn unsigned_data<T: TryFrom<i64>>(data: Value) -> Result<T> {
    let expected = || format!("{} bit unsigned integer", 8 * size_of::<T>());
    let n = data.to().and_then(|Number(x)| as_unsigned(x));
    n.ok_or_else(|| Error::wrong_type(3, &expected(), data))
}

/// The index of the byte that has a bit, that byte, and the bit's mask.
#[inline(always)]
fn locate_bit(buffer: Buffer, index: Value) -> Result<(usize, u8, u8)> {
    let Number(x) = Number::from_value(index, 2)?;
    let bit = x as usize;
    match buffer.as_slice().get(bit / 8) {
        Some(&byte) if bit as f64 == x => Ok((bit / 8, byte, 1 << (bit % 8))),
        _ => Err(Error::misc("invalid bit index ~S", &[index])),
    }
}

#[inline(always)]
fn change_bit(buffer: Buffer, index: Value, change: fn(u8, u8) -> u8) -> Result<Buffer> {
    let (at, byte, mask) = locate_bit(buffer, index)?;
    buffer.write(at, &[change(byte, mask)]);
    Ok(buffer)
}

functions!(
    /// Returns an empty buffer that has room for `capacity` bytes.
    #[name("buffer/new")]
    fn new(vm: &mut Vm, capacity: Int) -> Result<Buffer> {
        vm.spend_on_making(capacity.0.max(0) as usize, 1)?;
        Ok(Buffer::with_capacity(vm, capacity.0.max(0) as usize)?)
    }

    /// Returns a buffer of `count` bytes, each of which is `byte` or 0.
    #[name("buffer/new-filled")]
    fn new_filled(vm: &mut Vm, count: Int, byte: Opt<Int>) -> Result {
        let buffer = Buffer::with_capacity(vm, 0)?;
        buffer.resize(vm, count.0.max(0) as usize)?;
        fill(vm, buffer, byte)
    }

    /// Returns a buffer of the lowest byte of each integer.
    #[name("buffer/from-bytes")]
    fn from_bytes(vm: &mut Vm, byte_vals: &[Value]) -> Result<Buffer> {
        Ok(Buffer::from_slice(vm, &low_bytes(byte_vals, 1)?)?)
    }

    /// Returns what `string/slice` would, as a new buffer.
    #[name("buffer/slice")]
    fn slice(vm: &mut Vm, bytes: Bytes, start: Opt<Int>, end: Opt<Int>) -> Result<Buffer> {
        let part = items_between(vm, bytes.as_slice(), start, end)?;
        Ok(Buffer::from_slice(vm, part)?)
    }

    /// Sets every byte of `buffer` to `byte` or 0. Returns `buffer`.
    #[name("buffer/fill")]
    fn fill(vm: &mut Vm, buffer: Buffer, byte: Opt<Int>) -> Result<Buffer> {
        vm.spend_on_items(buffer.count())?;
        buffer.fill(0..buffer.count(), byte.0.map_or(0, |Int(byte)| byte as u8));
        Ok(buffer)
    }

    /// Gives up the room that `buffer` is not using. Returns `buffer`.
    #[name("buffer/trim")]
    fn trim(vm: &mut Vm, buffer: Buffer) -> Result<Buffer> {
        Ok(buffer.set_capacity(vm, 0).map(|()| buffer)?)
    }

    /// Empties `buffer`, which keeps its room. Returns `buffer`.
    #[name("buffer/clear")]
    fn clear(vm: &mut Vm, buffer: Buffer) -> Result<Buffer> {
        Ok(buffer.resize(vm, 0).map(|()| buffer)?)
    }

    /// Removes the last `n` bytes of `buffer`, or all that it has. Returns `buffer`.
    #[name("buffer/popn")]
    fn pop(vm: &mut Vm, buffer: Buffer, n: Int) -> Result<Buffer> {
        let count = usize::try_from(n.0).map_err(|_| Error::misc("n must be non-negative", &[]))?;
        Ok(buffer.resize(vm, buffer.count().saturating_sub(count)).map(|()| buffer)?)
    }

    /// Appends each of `xs`, which is a byte or a sequence of them. Returns `buffer`.
    #[name("buffer/push")]
    fn push(vm: &mut Vm, buffer: Buffer, xs: &[Value]) -> Result<Buffer> {
        push_all(vm, buffer, xs, 2)
    }

    /// Writes what `buffer/push` would, over the bytes from `index` on. Returns `buffer`.
    #[name("buffer/push-at")]
    fn push_at(vm: &mut Vm, buffer: Buffer, index: Int, xs: &[Value]) -> Result<Buffer> {
        let refusal = || Error::misc(format!("index out of range [0, {})", buffer.count()), &[]);
        let index = usize::try_from(index.0).ok().filter(|&index| index <= buffer.count());
        let (index, pieces) = (index.ok_or_else(refusal)?, Buffer::with_capacity(vm, 16)?);
        push_all(vm, pieces, xs, 3)?;
        overwrite(vm, buffer, index, pieces.as_slice())
    }

    /// Appends the lowest byte of each of `xs`. Returns `buffer`.
    #[name("buffer/push-byte")]
    fn push_byte(vm: &mut Vm, buffer: Buffer, xs: &[Value]) -> Result<Buffer> {
        for (&x, position) in xs.iter().zip(2..) {
            buffer.extend(vm, &[Int::from_value(x, position)?.0 as u8])?;
        }
        Ok(buffer)
    }

    /// Appends each of `xs`, which is a sequence of bytes. Returns `buffer`.
    #[name("buffer/push-string")]
    fn push_string(vm: &mut Vm, buffer: Buffer, xs: &[Value]) -> Result<Buffer> {
        for (&x, position) in xs.iter().zip(2..) {
            push_bytes(vm, buffer, Bytes::from_value(x, position)?)?;
        }
        Ok(buffer)
    }

    /// Appends each of `xs` as 4 bytes, with the least significant first. Returns `buffer`.
    #[name("buffer/push-word")]
    fn push_word(vm: &mut Vm, buffer: Buffer, xs: &[Value]) -> Result<Buffer> {
        for (&x, position) in xs.iter().zip(2..) {
            let refusal = || Error::misc("cannot convert ~S to machine word", &[x]);
            let word: u32 = as_unsigned(Number::from_value(x, position)?.0).ok_or_else(refusal)?;
            buffer.extend(vm, &word.to_le_bytes())?;
        }
        Ok(buffer)
    }

    /// Appends an unsigned integer as 2 bytes. `order` is :le, :be or :native. Returns `buffer`.
    #[name("buffer/push-uint16")]
    fn push_u16(vm: &mut Vm, buffer: Buffer, order: Keyword, data: Value) -> Result<Buffer> {
        push_ordered(vm, buffer, order, &mut unsigned_data::<u16>(data)?.to_le_bytes())
    }

    /// Appends an unsigned integer as 4 bytes. `order` is :le, :be or :native. Returns `buffer`.
    #[name("buffer/push-uint32")]
    fn push_u32(vm: &mut Vm, buffer: Buffer, order: Keyword, data: Value) -> Result<Buffer> {
        push_ordered(vm, buffer, order, &mut unsigned_data::<u32>(data)?.to_le_bytes())
    }

    /// Appends an unsigned integer as 8 bytes. `order` is :le, :be or :native. Returns `buffer`.
    #[name("buffer/push-uint64")]
    fn push_u64(vm: &mut Vm, buffer: Buffer, order: Keyword, data: Value) -> Result<Buffer> {
        let bits = bits_of(vm, data, false)?;
        push_ordered(vm, buffer, order, &mut bits.to_le_bytes())
    }

    /// Appends a float as 4 bytes. `order` is :le, :be or :native. Returns `buffer`.
    #[name("buffer/push-float32")]
    fn push_f32(vm: &mut Vm, buffer: Buffer, order: Keyword, data: Number) -> Result<Buffer> {
        push_ordered(vm, buffer, order, &mut (data.0 as f32).to_le_bytes())
    }

    /// Appends a float as 8 bytes. `order` is :le, :be or :native. Returns `buffer`.
    #[name("buffer/push-float64")]
    fn push_f64(vm: &mut Vm, buffer: Buffer, order: Keyword, data: Number) -> Result<Buffer> {
        push_ordered(vm, buffer, order, &mut data.0.to_le_bytes())
    }

    /// Appends what `string/format` gives. Returns `buffer`.
    #[name("buffer/format")]
    fn push_format(
        vm: &mut Vm,
        buffer: Buffer,
        template: ByteString,
        args: &[Value],
    ) -> Result<Buffer> {
        let text = format(vm, template.as_slice(), args, 3)?;
        appended(vm, Opt(Some(buffer)), &text)
    }

    /// Writes what `string/format` gives over the bytes from `at` on. A negative index counts from
    /// the end, which is -1. Returns `buffer`.
    #[name("buffer/format-at")]
    fn format_at(
        vm: &mut Vm,
        buffer: Buffer,
        at: Int,
        template: ByteString,
        args: &[Value],
    ) -> Result<Buffer> {
        let count = buffer.count() as i64;
        let at = i64::from(at.0) + if at.0 < 0 { count + 1 } else { 0 };
        if !(0..=count).contains(&at) {
            let message = format!("expected index at to be in range [0, {count}), got {at}");
            return Err(Error::misc(message, &[]));
        }
        let text = format(vm, template.as_slice(), args, 4)?;
        overwrite(vm, buffer, at as usize, &text)
    }

    /// Copies the bytes of `src` from `src-start` up to `src-end` over those of `dest` from
    /// `dest-start` on. A negative index counts from the end, which is -1. Returns `dest`.
    #[name("buffer/blit")]
    fn blit(
        vm: &mut Vm,
        dest: Buffer,
        src: Bytes,
        dest_start: Opt<Int>,
        src_start: Opt<Int>,
        src_end: Opt<Int>,
    ) -> Result<Buffer> {
        let (source, at) = (src.as_slice(), bound(dest.count(), dest_start, "dest-start", 0)?);
        let start = bound(source.len(), src_start, "src-start", 0)?;
        let end = bound(source.len(), src_end, "src-end", source.len())?;
        let source = &source[start..end.max(start)];
        vm.spend_on_items(source.len())?;
        match Value::from(src) == dest.into() {
            true => overwrite(vm, dest, at, &Vec::from(source)),
            false => overwrite(vm, dest, at, source),
        }
    }

    /// Whether a bit of `buffer` is set. Bit 0 is the lowest of the first byte.
    #[name("buffer/bit")]
    fn bit(_: &mut Vm, buffer: Buffer, index: Value) -> Result<bool> {
        locate_bit(buffer, index).map(|(_, byte, mask)| byte & mask != 0)
    }

    /// Sets a bit of `buffer` to 1. Returns `buffer`.
    #[name("buffer/bit-set")]
    fn set_bit(_: &mut Vm, buffer: Buffer, index: Value) -> Result<Buffer> {
        change_bit(buffer, index, |byte, mask| byte | mask)
    }

    /// Sets a bit of `buffer` to 0. Returns `buffer`.
    #[name("buffer/bit-clear")]
    fn clear_bit(_: &mut Vm, buffer: Buffer, index: Value) -> Result<Buffer> {
        change_bit(buffer, index, |byte, mask| byte & !mask)
    }

    /// Flips a bit of `buffer`. Returns `buffer`.
    #[name("buffer/bit-toggle")]
    fn toggle_bit(_: &mut Vm, buffer: Buffer, index: Value) -> Result<Buffer> {
        change_bit(buffer, index, |byte, mask| byte ^ mask)
    }
);
