//! The types of element that an array can have, and how numbers of each are kept in bytes.

use tercet_vm::{Bytevector, Complex, Error, FromValue, Result, Symbol, Value, View, Vm};

use crate::numbers;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum ElementType {
    Any,
    Char,
    Bit,
    /// That of a plain bytevector, which differs from `U8` only in name.
    Byte,
    U8,
    S8,
    U16,
    S16,
    U32,
    S32,
    U64,
    S64,
    F32,
    F64,
    C32,
    C64,
}

use ElementType::*;

/// Each type in order, its tag, and the bytes that an element takes in a bytevector.
#[rustfmt::skip]
const TYPES: [(ElementType, &str, usize); 16] = [
    (Any, "", 0), (Char, "a", 0), (Bit, "b", 0), (Byte, "vu8", 1),
    (U8, "u8", 1), (S8, "s8", 1), (U16, "u16", 2), (S16, "s16", 2),
    (U32, "u32", 4), (S32, "s32", 4), (U64, "u64", 8), (S64, "s64", 8),
    (F32, "f32", 4), (F64, "f64", 8), (C32, "c32", 8), (C64, "c64", 16),
];

impl View for ElementType {
    const NAME: &'static str = "array type";

    fn of(value: Value) -> Option<ElementType> {
        if value == Value::TRUE {
            return Some(Any);
        }
        ElementType::tagged(value.to::<Symbol>()?.as_str()).filter(|&kind| kind != Any)
    }
}

impl ElementType {
    pub fn tagged(tag: &str) -> Option<ElementType> {
        TYPES.iter().find(|entry| entry.1 == tag).map(|entry| entry.0)
    }

    /// What stands for the type in an array's notation.
    pub fn tag(self) -> &'static str {
        TYPES[self as usize].1
    }

    #[inline]
    pub(super) fn size(self) -> usize {
        TYPES[self as usize].2
    }

    #[inline]
    pub(crate) fn of_bytes(bytes: Bytevector) -> ElementType {
        TYPES.get(Byte as usize + usize::from(bytes.element_code())).map_or(Byte, |entry| entry.0)
    }

    /// A bytevector of `length` zeros of this type, which must be a type of number.
    pub(super) fn zeros(self, vm: &mut Vm, length: usize) -> Result<Bytevector> {
        let bytes = Bytevector::filled(vm, length.saturating_mul(self.size()), 0)?;
        bytes.set_element_code(self as u8 - Byte as u8);
        Ok(bytes)
    }

    /// Whether arrays of the two types can be `equal?`.
    pub(crate) fn is_like(self, other: ElementType) -> bool {
        self == other || matches!((self, other), (Byte, U8) | (U8, Byte))
    }

    /// The most bytes that reading one element can allocate.
    pub(super) fn boxed_size(self) -> usize {
        match self {
            U64 | S64 | F32 | F64 => 16,
            C32 | C64 => 64,
            _ => 0,
        }
    }

    /// The number whose bytes are the low ones of `bits`.
    #[inline]
    pub(super) fn decode(self, vm: &mut Vm, bits: u128) -> Value {
        let single = |bits: u128| f64::from(f32::from_bits(bits as u32));
        let double = |bits: u128| f64::from_bits(bits as u64);
        let mut complex = |parts: [f64; 2]| {
            let [real, imaginary] = parts.map(|part| vm.float(part));
            Complex::new(vm, real, imaginary).into()
        };
        match self {
            C32 => complex([single(bits), single(bits >> 32)]),
            C64 => complex([double(bits), double(bits >> 64)]),
            F32 => vm.float(single(bits)),
            F64 => vm.float(double(bits)),
            S8 => vm.integer(bits as i8),
            S16 => vm.integer(bits as i16),
            S32 => vm.integer(bits as i32),
            S64 => vm.integer(bits as i64),
            _ => vm.integer(bits as u64),
        }
    }

    /// The bits that stand for the argument at `position`, if this is a type of number.
    #[inline]
    pub(super) fn encode(self, value: Value, position: usize) -> Result<u128> {
        let wrong = |expected| Error::wrong_type(position, expected, value);
        let real = || numbers::to_float(value).ok_or_else(|| wrong("real number"));
        let parts = || numbers::to_float_parts(value).ok_or_else(|| wrong("number"));
        let single = |x: f64| u128::from((x as f32).to_bits());
        let double = |x: f64| u128::from(x.to_bits());
        Ok(match self {
            C32 => parts().map(|(real, imaginary)| single(real) | single(imaginary) << 32)?,
            C64 => parts().map(|(real, imaginary)| double(real) | double(imaginary) << 64)?,
            F32 => single(real()?),
            F64 => double(real()?),
            S8 => i8::from_value(value, position)? as u128,
            S16 => i16::from_value(value, position)? as u128,
            S32 => i32::from_value(value, position)? as u128,
            S64 => i64::from_value(value, position)? as u128,
            U16 => u16::from_value(value, position)?.into(),
            U32 => u32::from_value(value, position)?.into(),
            U64 => u64::from_value(value, position)?.into(),
            _ => u8::from_value(value, position)?.into(),
        })
    }
}
