//! C's types, and values as C lays them out.

use libffi::middle::Type;
use tercet_library::numbers::{to_float, to_float_parts};
use tercet_vm::{Complex, Error, FromValue, Pointer, Result, Symbol, Value, Vm, with_stack};

use crate::pointers::{address_in, pointer_to_copy};

/// How deeply structs may nest.
const DEEPEST: usize = 100;

#[derive(Clone, PartialEq)]
pub enum CType {
    Void,
    Float,
    Double,
    Integer { bytes: usize, is_signed: bool },
    Complex(Box<CType>),
    Pointer,
    Struct(Vec<CType>),
}

impl CType {
    /// A type is one of Guile's numbers for the scalars, `*`, or a list of the types of fields.
    pub fn parse(value: Value, position: usize) -> Result<CType> {
        CType::parse_within(value, DEEPEST)
            .ok_or_else(|| Error::wrong_type(position, "C type", value))
    }

    fn parse_within(value: Value, depth: usize) -> Option<CType> {
        Some(match value.to::<usize>() {
            Some(0) if depth == DEEPEST => CType::Void,
            Some(1) => CType::Float,
            Some(2) => CType::Double,
            Some(code @ 3..=10) => {
                CType::Integer { bytes: 1 << ((code - 3) / 2), is_signed: code % 2 == 0 }
            }
            Some(11) => CType::Complex(CType::Float.into()),
            Some(12) => CType::Complex(CType::Double.into()),
            _ if value.to::<Symbol>().is_some_and(|name| name.as_str() == "*") => CType::Pointer,
            _ => {
                let count = value.list_length().filter(|&count| count > 0 && depth > 0)?;
                let field = |field| with_stack(|| CType::parse_within(field, depth - 1));
                CType::Struct(value.items().take(count).map(field).collect::<Option<_>>()?)
            }
        })
    }

    pub fn alignment(&self) -> usize {
        match self {
            CType::Complex(part) => part.alignment(),
            CType::Struct(fields) => fields.iter().map(CType::alignment).max().unwrap_or(1),
            scalar => scalar.size().max(1),
        }
    }

    pub fn size(&self) -> usize {
        match self {
            CType::Void => 0,
            CType::Float => 4,
            CType::Double | CType::Pointer => 8,
            CType::Integer { bytes, .. } => *bytes,
            CType::Complex(part) => 2 * part.size(),
            CType::Struct(fields) => {
                let end = placed(fields).last().map_or(0, |(field, at)| at + field.size());
                end.next_multiple_of(self.alignment())
            }
        }
    }

    pub fn for_libffi(&self) -> Type {
        match *self {
            CType::Void => Type::void(),
            CType::Float => Type::f32(),
            CType::Double => Type::f64(),
            CType::Pointer => Type::pointer(),
            CType::Integer { bytes, is_signed } => {
                let pairs = [
                    [Type::u8, Type::i8],
                    [Type::u16, Type::i16],
                    [Type::u32, Type::i32],
                    [Type::u64, Type::i64],
                ];
                pairs[bytes.ilog2() as usize][usize::from(is_signed)]()
            }
            // The 64-bit conventions pass a complex number as they would a struct of its parts.
            CType::Complex(ref part) => Type::structure([part.for_libffi(), part.for_libffi()]),
            CType::Struct(ref fields) => Type::structure(fields.iter().map(CType::for_libffi)),
        }
    }

    /// Lays out the argument at `position`. A struct is given as a pointer to it. An integer is
    /// widened to fill as much of a word as `out` has.
    pub fn write(&self, value: Value, position: usize, out: &mut [u8]) -> Result<()> {
        let real =
            || to_float(value).ok_or_else(|| Error::wrong_type(position, "real number", value));
        let mut put = |bytes: &[u8]| out.iter_mut().zip(bytes).for_each(|(to, from)| *to = *from);
        match *self {
            CType::Void => {}
            CType::Float => put(&(real()? as f32).to_le_bytes()),
            CType::Double => put(&real()?.to_le_bytes()),
            CType::Pointer => put(&Pointer::from_value(value, position)?.get().to_le_bytes()),
            CType::Integer { bytes, is_signed } => {
                let least = if is_signed { -(1i128 << (8 * bytes - 1)) } else { 0 };
                let fits = |n: &i128| (least..least + (1 << (8 * bytes))).contains(n);
                let n = value.as_wide_integer().filter(fits);
                let refusal = || {
                    i64::from_value(value, position)
                        .err()
                        .unwrap_or_else(|| Error::out_of_range(position, value))
                };
                put(&(n.ok_or_else(refusal)? as u64).to_le_bytes());
            }
            CType::Complex(ref part) => {
                let (x, y) = to_float_parts(value)
                    .ok_or_else(|| Error::wrong_type(position, "number", value))?;
                match **part {
                    CType::Float => put([x, y].map(|n| (n as f32).to_le_bytes()).as_flattened()),
                    _ => put([x, y].map(f64::to_le_bytes).as_flattened()),
                }
            }
            CType::Struct(_) => {
                let address = address_in(Pointer::from_value(value, position)?)?;
                // SAFETY: the program says that such a struct is there.
                put(unsafe { std::slice::from_raw_parts(address, self.size()) });
            }
        }
        Ok(())
    }

    /// The value that `bytes` starts with. A struct comes as a pointer to a copy of it.
    pub fn read(&self, vm: &mut Vm, bytes: &[u8]) -> Result {
        let mut word = [0; 8];
        word.iter_mut().zip(&bytes[..self.size()]).for_each(|(to, from)| *to = *from);
        let word = u64::from_le_bytes(word);
        Ok(match *self {
            CType::Void => Value::UNSPECIFIED,
            CType::Float => vm.float(f32::from_bits(word as u32).into()),
            CType::Double => vm.float(f64::from_bits(word)),
            CType::Pointer => crate::pointers::pointer_at(vm, word),
            CType::Integer { is_signed: false, .. } => vm.integer(word),
            CType::Integer { bytes, .. } => {
                vm.integer((word << (64 - 8 * bytes)) as i64 >> (64 - 8 * bytes))
            }
            CType::Complex(ref part) => {
                let (real, imaginary) =
                    (part.read(vm, bytes)?, part.read(vm, &bytes[part.size()..])?);
                Complex::new(vm, real, imaginary).into()
            }
            CType::Struct(_) => pointer_to_copy(vm, &bytes[..self.size()])?.into(),
        })
    }
}

/// Each field of a struct, with its offset.
pub fn placed(fields: &[CType]) -> impl Iterator<Item = (&CType, usize)> {
    fields.iter().scan(0usize, |end, field| {
        let at = end.next_multiple_of(field.alignment());
        *end = at + field.size();
        Some((field, at))
    })
}
