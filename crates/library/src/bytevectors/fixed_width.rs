//! Integers of two, four and eight bytes, and floats, in bytevectors.

use tercet_vm::{Bytevector, Error, FromValue, Result, Value, Vm, primitives};

use super::{Endianness, load, store};
use crate::numbers;

fn integer(vm: &mut Vm, n: impl Into<i128>) -> Value {
    vm.integer(n)
}

fn float(vm: &mut Vm, x: impl Into<f64>) -> Value {
    vm.float(x.into())
}

/// Converts the argument of a float's setter.
fn real(value: Value, position: usize) -> Result<f64> {
    numbers::to_float(value).ok_or_else(|| Error::wrong_type(position, "real number", value))
}

/// Declares a module of the four accessors for one Rust type. `$make` turns it
/// into a value, and `$take` converts an argument to it.
macro_rules! accessors {
    ($(
        $module:ident: $type:ident, $make:ident, $take:expr,
        $get:literal $set:literal $native_get:literal $native_set:literal;
    )*) => {$(
        pub mod $module {
            use super::*;

            primitives!(
                /// Returns the number at byte `index`, in the byte order `order`.
                #[name($get)]
                fn get(vm: &mut Vm, bytes: Bytevector, index: usize, order: Endianness) -> Result {
                    Ok($make(vm, $type::from_le_bytes(order.arrange(load(bytes, index)?))))
                }

                /// Stores `number` at byte `index`, in the byte order `order`.
                #[name($set)]
                fn set(
                    _: &mut Vm,
                    bytes: Bytevector,
                    index: usize,
                    number: Value,
                    order: Endianness,
                ) -> Result<()> {
                    store(bytes, index, &order.arrange(($take(number, 3)? as $type).to_le_bytes()))
                }

                /// Returns the number at byte `index`, in the machine's byte order.
                #[name($native_get)]
                fn native_get(vm: &mut Vm, bytes: Bytevector, index: usize) -> Result {
                    get(vm, bytes, index, Endianness::NATIVE)
                }

                /// Stores `number` at byte `index`, in the machine's byte order.
                #[name($native_set)]
                fn native_set(
                    vm: &mut Vm,
                    bytes: Bytevector,
                    index: usize,
                    number: Value,
                ) -> Result<()> {
                    set(vm, bytes, index, number, Endianness::NATIVE)
                }
            );
        }
    )*};
}

accessors! {
    unsigned16: u16, integer, u16::from_value,
        "bytevector-u16-ref" "bytevector-u16-set!"
        "bytevector-u16-native-ref" "bytevector-u16-native-set!";
    signed16: i16, integer, i16::from_value,
        "bytevector-s16-ref" "bytevector-s16-set!"
        "bytevector-s16-native-ref" "bytevector-s16-native-set!";
    unsigned32: u32, integer, u32::from_value,
        "bytevector-u32-ref" "bytevector-u32-set!"
        "bytevector-u32-native-ref" "bytevector-u32-native-set!";
    signed32: i32, integer, i32::from_value,
        "bytevector-s32-ref" "bytevector-s32-set!"
        "bytevector-s32-native-ref" "bytevector-s32-native-set!";
    unsigned64: u64, integer, u64::from_value,
        "bytevector-u64-ref" "bytevector-u64-set!"
        "bytevector-u64-native-ref" "bytevector-u64-native-set!";
    signed64: i64, integer, i64::from_value,
        "bytevector-s64-ref" "bytevector-s64-set!"
        "bytevector-s64-native-ref" "bytevector-s64-native-set!";
    single: f32, float, real,
        "bytevector-ieee-single-ref" "bytevector-ieee-single-set!"
        "bytevector-ieee-single-native-ref" "bytevector-ieee-single-native-set!";
    double: f64, float, real,
        "bytevector-ieee-double-ref" "bytevector-ieee-double-set!"
        "bytevector-ieee-double-native-ref" "bytevector-ieee-double-native-set!";
}
