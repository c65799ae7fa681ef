//! Bitvectors.

use tercet_vm::{Bytevector, Error, Host, HostData, Mutator, Result, Value, View, primitives};

use crate::arguments::{list_of, span};
use crate::lists::collect_list;

struct Length(usize);

impl HostData for Length {
    const NAME: &'static str = "bitvector";
}

/// Its bits are in a bytevector of whole 32-bit words, in which those past the end are zero.
#[derive(Clone, Copy)]
pub struct Bitvector {
    object: Host<Length>,
    bytes: Bytevector,
}

impl View for Bitvector {
    const NAME: &'static str = Length::NAME;

    #[inline]
    fn of(value: Value) -> Option<Bitvector> {
        let object = value.to::<Host<Length>>()?;
        Some(Bitvector { object, bytes: object.field(0).to()? })
    }
}

impl From<Bitvector> for Value {
    fn from(bits: Bitvector) -> Value {
        bits.object.into()
    }
}

impl Bitvector {
    pub(super) fn filled(heap: &mut Mutator, length: usize, fill: bool) -> Result<Bitvector> {
        let bytes = Bytevector::filled(heap, length.div_ceil(32) * 4, 0)?;
        let bits = Bitvector { object: Host::new(heap, Length(length), &[bytes.into()]), bytes };
        if fill {
            bits.update(length, |_, _| u8::MAX);
        }
        Ok(bits)
    }

    pub fn collect(
        heap: &mut Mutator,
        items: impl ExactSizeIterator<Item = bool>,
    ) -> Result<Bitvector> {
        let bits = Bitvector::filled(heap, items.len(), false)?;
        items.enumerate().for_each(|(index, item)| bits.set(index, item));
        Ok(bits)
    }

    #[inline]
    pub fn length(self) -> usize {
        self.object.0
    }

    pub(super) fn bytes(self) -> Bytevector {
        self.bytes
    }

    #[inline]
    fn byte(self, index: usize) -> u8 {
        self.bytes.read(index).map_or(0, u8::from_le_bytes)
    }

    #[inline]
    pub fn get(self, index: usize) -> bool {
        self.byte(index / 8) >> (index % 8) & 1 == 1
    }

    #[inline]
    pub(super) fn set(self, index: usize, bit: bool) {
        let others = self.byte(index / 8) & !(1 << (index % 8));
        self.bytes.write(index / 8, &[others | u8::from(bit) << (index % 8)]);
    }

    /// Replaces the first `count` bits, a byte at a time, with `change(index, byte)`.
    fn update(self, count: usize, change: impl Fn(usize, u8) -> u8) {
        for index in 0..count.div_ceil(8) {
            let mask = u8::MAX >> ((index + 1) * 8).saturating_sub(count);
            let old = self.byte(index);
            self.bytes.write(index, &[change(index, old) & mask | old & !mask]);
        }
    }

    /// Checks an index that is argument 2.
    #[inline]
    fn index(self, index: usize) -> Result<usize> {
        if index < self.length() { Ok(index) } else { Err(Error::out_of_range(2, index)) }
    }

    /// The length of `selection`, which must not choose bits that this lacks.
    fn selected(self, selection: Bitvector) -> Result<usize> {
        if selection.length() > self.length() {
            return Err(Error::misc("The selection is longer than the bitvector", &[]));
        }
        Ok(selection.length())
    }
}

primitives!(
    /// Returns whether `value` is a bitvector.
    #[name("bitvector?")]
    fn is_bitvector(_: &mut Vm, value: Value) -> bool {
        value.is::<Bitvector>()
    }

    /// Returns a bitvector of `length` bits, which are set if `fill` is true.
    #[name("make-bitvector")]
    fn make(vm: &mut Vm, length: usize, fill: Option<bool>) -> Result<Bitvector> {
        Bitvector::filled(vm, length, fill == Some(true))
    }

    /// Returns a bitvector with a bit for each argument, which is set if that is true.
    #[name("bitvector")]
    fn bitvector(vm: &mut Vm, items: &[Value]) -> Result<Bitvector> {
        Bitvector::collect(vm, items.iter().map(|item| item.is_true()))
    }

    /// Returns a bitvector with a bit for each item of `list`, which is set if that is true.
    #[name("list->bitvector")]
    fn from_list(vm: &mut Vm, list: Value) -> Result<Bitvector> {
        Bitvector::collect(vm, list_of(list, 1)?.into_iter())
    }

    /// Returns a list of the bits of `bits`, as booleans.
    #[name("bitvector->list")]
    fn to_list(vm: &mut Vm, bits: Bitvector) -> Result {
        collect_list(vm, (0..bits.length()).map(|index| bits.get(index)))
    }

    /// Returns a new bitvector of the part of `bits` from `start` to `end`.
    #[name("bitvector-copy")]
    fn copy(
        vm: &mut Vm,
        bits: Bitvector,
        start: Option<usize>,
        end: Option<usize>,
    ) -> Result<Bitvector> {
        Bitvector::collect(vm, span(bits.length(), start, end, 2)?.map(|index| bits.get(index)))
    }

    /// Returns the number of bits in `bits`.
    #[name("bitvector-length")]
    fn length(_: &mut Vm, bits: Bitvector) -> usize {
        bits.length()
    }

    /// Returns whether the bit at `index` is set.
    #[name("bitvector-bit-set?", "bitvector-ref")]
    fn is_set(_: &mut Vm, bits: Bitvector, index: usize) -> Result<bool> {
        Ok(bits.get(bits.index(index)?))
    }

    /// Returns whether the bit at `index` is clear.
    #[name("bitvector-bit-clear?")]
    fn is_clear(_: &mut Vm, bits: Bitvector, index: usize) -> Result<bool> {
        Ok(!bits.get(bits.index(index)?))
    }

    /// Sets the bit at `index` if `bit` is true, and otherwise clears it.
    #[name("bitvector-set!")]
    fn store(_: &mut Vm, bits: Bitvector, index: usize, bit: bool) -> Result<()> {
        bits.index(index).map(|index| bits.set(index, bit))
    }

    /// Sets the bit at `index`.
    #[name("bitvector-set-bit!")]
    fn set_bit(vm: &mut Vm, bits: Bitvector, index: usize) -> Result<()> {
        store(vm, bits, index, true)
    }

    /// Clears the bit at `index`.
    #[name("bitvector-clear-bit!")]
    fn clear_bit(vm: &mut Vm, bits: Bitvector, index: usize) -> Result<()> {
        store(vm, bits, index, false)
    }

    /// Sets every bit.
    #[name("bitvector-set-all-bits!")]
    fn set_all(_: &mut Vm, bits: Bitvector) {
        bits.update(bits.length(), |_, _| u8::MAX);
    }

    /// Clears every bit.
    #[name("bitvector-clear-all-bits!")]
    fn clear_all(_: &mut Vm, bits: Bitvector) {
        bits.update(bits.length(), |_, _| 0);
    }

    /// Inverts every bit.
    #[name("bitvector-flip-all-bits!", "bit-invert!")]
    fn flip_all(_: &mut Vm, bits: Bitvector) {
        bits.update(bits.length(), |_, byte| !byte);
    }

    /// Sets each bit that is set in `selection`.
    #[name("bitvector-set-bits!")]
    fn set_selected(_: &mut Vm, bits: Bitvector, selection: Bitvector) -> Result<()> {
        bits.update(bits.selected(selection)?, |index, byte| byte | selection.byte(index));
        Ok(())
    }

    /// Clears each bit that is set in `selection`.
    #[name("bitvector-clear-bits!")]
    fn clear_selected(_: &mut Vm, bits: Bitvector, selection: Bitvector) -> Result<()> {
        bits.update(bits.selected(selection)?, |index, byte| byte & !selection.byte(index));
        Ok(())
    }

    /// Returns how many bits are set.
    #[name("bitvector-count")]
    fn count(vm: &mut Vm, bits: Bitvector) -> Result<usize> {
        count_selected(vm, bits, bits)
    }

    /// Returns how many bits are set both in `bits` and in `selection`.
    #[name("bitvector-count-bits")]
    fn count_selected(_: &mut Vm, bits: Bitvector, selection: Bitvector) -> Result<usize> {
        bits.selected(selection)?;
        let pairs = bits.bytes.as_slice().iter().zip(selection.bytes.as_slice());
        Ok(pairs.map(|(a, b)| (a & b).count_ones() as usize).sum())
    }

    /// Returns the first index from `start` on of a bit that matches `bit`, or `#f`.
    #[name("bitvector-position")]
    fn position(_: &mut Vm, bits: Bitvector, bit: bool, start: Option<usize>) -> Result {
        let found = span(bits.length(), start, None, 3)?.find(|&index| bits.get(index) == bit);
        Ok(found.map_or(Value::FALSE, Value::from))
    }
);
