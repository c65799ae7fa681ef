//! The four kinds of vector that can hold an array's elements, behind one interface.

use tercet_vm::{Bytevector, Error, FromValue, Result, Str, Value, Vector, View, Vm};

use super::{Bitvector, ElementType};
use crate::text;

#[derive(Clone, Copy)]
pub enum Storage {
    Values(Vector),
    Chars(Str),
    Bits(Bitvector),
    Numbers(Bytevector, ElementType),
}

impl View for Storage {
    const NAME: &'static str = "vector";

    #[inline(always)]
    fn of(value: Value) -> Option<Storage> {
        let numbers = |bytes| Storage::Numbers(bytes, ElementType::of_bytes(bytes));
        (value.to().map(Storage::Values))
            .or_else(|| value.to().map(numbers))
            .or_else(|| value.to().map(Storage::Chars))
            .or_else(|| value.to().map(Storage::Bits))
    }
}

impl From<Storage> for Value {
    fn from(storage: Storage) -> Value {
        match storage {
            Storage::Values(vector) => vector.into(),
            Storage::Chars(string) => string.into(),
            Storage::Bits(bits) => bits.into(),
            Storage::Numbers(bytes, _) => bytes.into(),
        }
    }
}

impl Storage {
    /// Storage for `length` elements, each of which is unspecified, zero or false.
    pub(super) fn new(vm: &mut Vm, kind: ElementType, length: usize) -> Result<Storage> {
        Ok(match kind {
            ElementType::Any => Storage::Values(Vector::filled(vm, length, Value::UNSPECIFIED)?),
            ElementType::Char => Storage::Chars(Str::filled(vm, length, '\0')?),
            ElementType::Bit => Storage::Bits(Bitvector::filled(vm, length, false)?),
            _ => Storage::Numbers(kind.zeros(vm, length)?, kind),
        })
    }

    pub fn element_type(self) -> ElementType {
        match self {
            Storage::Values(_) => ElementType::Any,
            Storage::Chars(_) => ElementType::Char,
            Storage::Bits(_) => ElementType::Bit,
            Storage::Numbers(_, kind) => kind,
        }
    }

    #[inline(always)]
    pub(super) fn length(self) -> usize {
        match self {
            Storage::Values(vector) => vector.length(),
            Storage::Chars(string) => string.length(),
            Storage::Bits(bits) => bits.length(),
            Storage::Numbers(bytes, kind) => bytes.length() >> kind.size().trailing_zeros(),
        }
    }

    /// The bits of the element at `index`, which must be valid.
    #[inline(always)]
    pub(crate) fn bits(self, index: usize) -> u128 {
        fn load<const N: usize>(bytes: Bytevector, index: usize) -> u128 {
            let mut wide = [0; 16];
            wide[..N].copy_from_slice(&bytes.read(index * N).unwrap_or([0; N]));
            u128::from_le_bytes(wide)
        }
        match self {
            Storage::Values(vector) => vector.as_slice()[index].bits().into(),
            Storage::Chars(string) => string.get(index).unwrap_or_default().into(),
            Storage::Bits(bits) => bits.get(index).into(),
            Storage::Numbers(bytes, kind) => match kind.size() {
                1 => load::<1>(bytes, index),
                2 => load::<2>(bytes, index),
                4 => load::<4>(bytes, index),
                8 => load::<8>(bytes, index),
                _ => load::<16>(bytes, index),
            },
        }
    }

    /// The element at `index`, which must be valid.
    #[inline(always)]
    pub(super) fn get(self, vm: &mut Vm, index: usize) -> Value {
        match self {
            Storage::Values(vector) => vector.as_slice()[index],
            Storage::Chars(string) => string.get(index).unwrap_or_default().into(),
            Storage::Bits(bits) => bits.get(index).into(),
            Storage::Numbers(_, kind) => kind.decode(vm, self.bits(index)),
        }
    }

    /// Stores `value`, which is argument 2, at `index`, which must be valid.
    #[inline(always)]
    pub(super) fn set(self, vm: &mut Vm, index: usize, value: Value) -> Result<()> {
        match self {
            Storage::Values(vector) => _ = vector.set(vm, index, value),
            Storage::Chars(string) => {
                text::writable(string)?.fill(vm, index..index + 1, char::from_value(value, 2)?)?;
            }
            Storage::Bits(bits) => bits.set(index, value.is_true()),
            Storage::Numbers(bytes, kind) => {
                let encoded = kind.encode(value, 2)?.to_le_bytes();
                let stored = match kind.size() {
                    8 => bytes.write(index * 8, &encoded[..8]),
                    size => bytes.write(index * size, &encoded[..size]),
                };
                stored.ok_or_else(|| Error::out_of_range(3, index))?;
            }
        }
        Ok(())
    }
}
