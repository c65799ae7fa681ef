//! Bytevector access, in each width and byte order.

use tercet_bytecode::Op;
use tercet_heap::{Bytevector, Mutator, Symbol, Value};

use super::data::as_index;
use super::operands::{Dst, instructions};

/// A number as a bytevector stores it.
trait Element: Sized {
    fn from_value(value: Value) -> Option<Self>;
    fn to_value(self, heap: &mut Mutator) -> Value;
}

macro_rules! elements {
    ($($type:ty),*; $from:expr, $to:expr) => {$(
        impl Element for $type {
            #[inline(always)]
            fn from_value(value: Value) -> Option<$type> {
                $from(value)
            }

            #[inline(always)]
            fn to_value(self, heap: &mut Mutator) -> Value {
                $to(heap, self)
            }
        }
    )*};
}

#[inline(always)]
fn from_fixnum<T: TryFrom<i64>>(value: Value) -> Option<T> {
    value.as_fixnum()?.try_into().ok()
}

elements!(u8, i8, u16, i16, u32, i32, u64, i64; from_fixnum, Mutator::integer);
elements!(f32; |value: Value| value.as_float().map(|x| x as f32), |heap, x: f32| Mutator::float(heap, x.into()));
elements!(f64; Value::as_float, Mutator::float);

fn is_big_endian(order: Value) -> Option<bool> {
    match order.to::<Symbol>()?.as_str() {
        "little" => Some(false),
        "big" => Some(true),
        _ => None,
    }
}

/// Puts little-endian bytes in the given order, or the reverse.
#[inline(always)]
fn ordered<const N: usize>(bytes: Option<[u8; N]>, order: Value) -> Option<[u8; N]> {
    let mut bytes = bytes?;
    if is_big_endian(order)? {
        bytes.reverse();
    }
    Some(bytes)
}

#[inline(always)]
fn read<const N: usize>(bv: Value, index: Value) -> Option<[u8; N]> {
    bv.to::<Bytevector>()?.read(as_index(index)?)
}

#[inline(always)]
fn write<const N: usize>(bv: Value, index: Value, bytes: Option<[u8; N]>) -> Option<()> {
    bv.to::<Bytevector>()?.write(as_index(index)?, &bytes?)
}

instructions!(
    fn bv_length(&mut self, dst: Dst, bv: Value) -> Step {
        self.set_or(dst, bv.to().map(Bytevector::length), Op::BvLength, [bv])
    }
);

macro_rules! accessors {
    ($($type:ty: $get:ident $get_op:ident, $set:ident $set_op:ident
       $(, $ordered_get:ident $ordered_get_op:ident, $ordered_set:ident $ordered_set_op:ident)?;)*) => {
        instructions!($(
            fn $get(&mut self, dst: Dst, bv: Value, index: Value) -> Step {
                let fast = read(bv, index).map(|bytes| <$type>::from_le_bytes(bytes).to_value(self.vm));
                self.set_or(dst, fast, Op::$get_op, [bv, index])
            }

            fn $set(&mut self, bv: Value, index: Value, src: Value) -> Step {
                let bytes = <$type>::from_value(src).map(<$type>::to_le_bytes);
                self.done_or(write(bv, index, bytes), Op::$set_op, [bv, index, src])
            }

            $(
                fn $ordered_get(&mut self, dst: Dst, bv: Value, index: Value, order: Value) -> Step {
                    let bytes = ordered(read(bv, index), order);
                    let fast = bytes.map(|bytes| <$type>::from_le_bytes(bytes).to_value(self.vm));
                    self.set_or(dst, fast, Op::$ordered_get_op, [bv, index, order])
                }

                fn $ordered_set(&mut self, bv: Value, index: Value, src: Value, order: Value) -> Step {
                    let bytes = ordered(<$type>::from_value(src).map(<$type>::to_le_bytes), order);
                    self.done_or(write(bv, index, bytes), Op::$ordered_set_op, [bv, index, src, order])
                }
            )?
        )*);
    };
}

accessors! {
    u8: bv_u8_ref BvU8Ref, bv_u8_set BvU8Set;
    i8: bv_s8_ref BvS8Ref, bv_s8_set BvS8Set;
    u16: bv_u16_native_ref BvU16NativeRef, bv_u16_native_set BvU16NativeSet,
        bv_u16_ref BvU16Ref, bv_u16_set BvU16Set;
    i16: bv_s16_native_ref BvS16NativeRef, bv_s16_native_set BvS16NativeSet,
        bv_s16_ref BvS16Ref, bv_s16_set BvS16Set;
    u32: bv_u32_native_ref BvU32NativeRef, bv_u32_native_set BvU32NativeSet,
        bv_u32_ref BvU32Ref, bv_u32_set BvU32Set;
    i32: bv_s32_native_ref BvS32NativeRef, bv_s32_native_set BvS32NativeSet,
        bv_s32_ref BvS32Ref, bv_s32_set BvS32Set;
    u64: bv_u64_native_ref BvU64NativeRef, bv_u64_native_set BvU64NativeSet,
        bv_u64_ref BvU64Ref, bv_u64_set BvU64Set;
    i64: bv_s64_native_ref BvS64NativeRef, bv_s64_native_set BvS64NativeSet,
        bv_s64_ref BvS64Ref, bv_s64_set BvS64Set;
    f32: bv_f32_native_ref BvF32NativeRef, bv_f32_native_set BvF32NativeSet,
        bv_f32_ref BvF32Ref, bv_f32_set BvF32Set;
    f64: bv_f64_native_ref BvF64NativeRef, bv_f64_native_set BvF64NativeSet,
        bv_f64_ref BvF64Ref, bv_f64_set BvF64Set;
}
