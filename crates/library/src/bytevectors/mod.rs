//! Bytevectors as sequences of bytes.

mod encodings;
mod fixed_width;
mod integers;

use tercet_vm::{Bytevector, Error, FromValue, Primitive, Result, Symbol, Value, View, primitives};

use crate::arguments::{all_of, chained, list_of, span, window};
use crate::lists::collect_list;

pub static TABLES: &[&[Primitive]] = &[
    PRIMITIVES,
    encodings::PRIMITIVES,
    integers::PRIMITIVES,
    fixed_width::unsigned16::PRIMITIVES,
    fixed_width::signed16::PRIMITIVES,
    fixed_width::unsigned32::PRIMITIVES,
    fixed_width::signed32::PRIMITIVES,
    fixed_width::unsigned64::PRIMITIVES,
    fixed_width::signed64::PRIMITIVES,
    fixed_width::single::PRIMITIVES,
    fixed_width::double::PRIMITIVES,
];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Endianness {
    Big,
    Little,
}

impl Endianness {
    /// The heap supports only little-endian targets.
    const NATIVE: Endianness = Endianness::Little;

    /// Converts between this byte order and least significant first.
    #[inline(always)]
    fn arrange<B: AsMut<[u8]>>(self, mut bytes: B) -> B {
        if self == Endianness::Big {
            bytes.as_mut().reverse();
        }
        bytes
    }
}

impl View for Endianness {
    const NAME: &'static str = "big or little";

    #[inline]
    fn of(value: Value) -> Option<Endianness> {
        match value.to::<Symbol>()?.as_str() {
            "big" => Some(Endianness::Big),
            "little" => Some(Endianness::Little),
            _ => None,
        }
    }
}

/// The bytes at `index`, which is argument 2.
#[inline(always)]
fn load<const N: usize>(bytes: Bytevector, index: usize) -> Result<[u8; N]> {
    bytes.read(index).ok_or_else(|| Error::out_of_range(2, index))
}

/// Overwrites the bytes at `index`, which is argument 2.
#[inline(always)]
fn store(bytes: Bytevector, index: usize, new: &[u8]) -> Result<()> {
    bytes.write(index, new).ok_or_else(|| Error::out_of_range(2, index))
}

/// The byte that a fill argument stands for, which may be given signed or unsigned.
fn fill_byte(fill: Value) -> Result<u8> {
    fill.to::<i8>().map_or_else(|| u8::from_value(fill, 2), |signed| Ok(signed as u8))
}

primitives!(
    /// Returns whether `value` is a bytevector.
    #[name("bytevector?")]
    fn is_bytevector(_: &mut Vm, value: Value) -> bool {
        value.is::<Bytevector>()
    }

    /// Returns a bytevector of `length` bytes, each of which is `fill` or zero.
    #[name("make-bytevector")]
    fn make_bytevector(vm: &mut Vm, length: usize, fill: Option<Value>) -> Result<Bytevector> {
        vm.spend_on_making(length, 1)?;
        Ok(Bytevector::filled(vm, length, fill.map_or(Ok(0), fill_byte)?)?)
    }

    /// Returns a new bytevector of its arguments.
    #[name("bytevector")]
    fn bytevector(vm: &mut Vm, bytes: &[Value]) -> Result<Bytevector> {
        Ok(Bytevector::from_slice(vm, &all_of(bytes)?.collect::<Vec<u8>>())?)
    }

    /// Returns the number of bytes in `bytes`.
    #[name("bytevector-length")]
    fn bytevector_length(_: &mut Vm, bytes: Bytevector) -> usize {
        bytes.length()
    }

    /// Returns whether the bytevectors all have the same contents.
    #[name("bytevector=?")]
    fn bytevectors_equal(_: &mut Vm, bytevectors: &[Value]) -> Result<bool> {
        chained(bytevectors, |a: Bytevector, b| a.as_slice() == b.as_slice())
    }

    /// Returns the byte at `index`, from 0 to 255.
    #[name("bytevector-u8-ref")]
    fn u8_ref(_: &mut Vm, bytes: Bytevector, index: usize) -> Result {
        Ok(Value::fixnum(u8::from_le_bytes(load(bytes, index)?).into()))
    }

    /// Returns the byte at `index`, from -128 to 127.
    #[name("bytevector-s8-ref")]
    fn s8_ref(_: &mut Vm, bytes: Bytevector, index: usize) -> Result {
        Ok(Value::fixnum(i8::from_le_bytes(load(bytes, index)?).into()))
    }

    /// Stores `byte`, from 0 to 255, at `index`.
    #[name("bytevector-u8-set!")]
    fn u8_set(_: &mut Vm, bytes: Bytevector, index: usize, byte: u8) -> Result<()> {
        store(bytes, index, &[byte])
    }

    /// Stores `byte`, from -128 to 127, at `index`.
    #[name("bytevector-s8-set!")]
    fn s8_set(_: &mut Vm, bytes: Bytevector, index: usize, byte: i8) -> Result<()> {
        store(bytes, index, &byte.to_le_bytes())
    }

    /// Stores `fill` in `bytes` from `start` to `end`.
    #[name("bytevector-fill!")]
    fn bytevector_fill(
        _: &mut Vm,
        bytes: Bytevector,
        fill: Value,
        start: Option<usize>,
        end: Option<usize>,
    ) -> Result<()> {
        bytes.fill(span(bytes.length(), start, end, 3)?, fill_byte(fill)?);
        Ok(())
    }

    /// Returns a new bytevector of the part of `bytes` from `start` to `end`.
    #[name("bytevector-copy")]
    fn bytevector_copy(
        vm: &mut Vm,
        bytes: Bytevector,
        start: Option<usize>,
        end: Option<usize>,
    ) -> Result<Bytevector> {
        Ok(Bytevector::from_slice(vm, &bytes.as_slice()[span(bytes.length(), start, end, 2)?])?)
    }

    /// Copies the bytes of `source` from `start` to `end` into `target` at index `at`.
    #[name("bytevector-copy!")]
    fn bytevector_copy_into(
        _: &mut Vm,
        target: Bytevector,
        at: usize,
        source: Bytevector,
        start: Option<usize>,
        end: Option<usize>,
    ) -> Result<()> {
        let range = span(source.length(), start, end, 4)?;
        window(target.length(), at, range.len(), 2)?;
        target.copy_from(at, source, range);
        Ok(())
    }

    /// Copies `count` bytes of `source` from `start` on into `target` at index `at`.
    #[name("%r6rs-bytevector-copy!")]
    fn bytevector_copy_count(
        _: &mut Vm,
        source: Bytevector,
        start: usize,
        target: Bytevector,
        at: usize,
        count: usize,
    ) -> Result<()> {
        let range = window(source.length(), start, count, 2)?;
        window(target.length(), at, count, 4)?;
        target.copy_from(at, source, range);
        Ok(())
    }

    /// Returns a new bytevector of the bytes of all the bytevectors.
    #[name("bytevector-append")]
    fn bytevector_append(vm: &mut Vm, bytevectors: &[Value]) -> Result<Bytevector> {
        let pieces = all_of::<Bytevector>(bytevectors)?;
        let joined = Bytevector::filled(vm, pieces.clone().map(Bytevector::length).sum(), 0)?;
        pieces.fold(0, |at, piece| {
            joined.copy_from(at, piece, 0..piece.length());
            at + piece.length()
        });
        Ok(joined)
    }

    /// Returns a list of the bytes in `bytes`.
    #[name("bytevector->u8-list")]
    fn bytevector_to_list(vm: &mut Vm, bytes: Bytevector) -> Result {
        collect_list(vm, bytes.as_slice().iter().map(|&byte| usize::from(byte)))
    }

    /// Returns a bytevector of the bytes in `list`.
    #[name("u8-list->bytevector")]
    fn list_to_bytevector(vm: &mut Vm, list: Value) -> Result<Bytevector> {
        Ok(Bytevector::from_slice(vm, &list_of(list, 1)?)?)
    }

    /// Returns the machine's byte order, as a symbol.
    #[name("native-endianness")]
    fn native_endianness(vm: &mut Vm) -> Value {
        vm.symbol("little")
    }
);
