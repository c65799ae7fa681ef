//! Integers of any number of bytes in bytevectors.

use tercet_vm::{Bignum, Bytevector, Error, ListBuilder, Result, Value, Vm, primitives};

use super::Endianness;
use crate::arguments::{proper_length, window};
use crate::lists::check_room_for_pairs;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Sign {
    Unsigned,
    Signed,
}

/// How an integer is laid out in bytes.
#[derive(Clone, Copy)]
struct Format {
    sign: Sign,
    order: Endianness,
    size: usize,
}

/// Takes the two's complement of bytes that start with the least significant.
fn negate(bytes: &mut [u8]) {
    let mut carry = true;
    for byte in bytes {
        (*byte, carry) = (!*byte).overflowing_add(carry.into());
    }
}

fn has_sign_bit(bytes: &[u8]) -> bool {
    bytes.last().is_some_and(|byte| byte & 0x80 != 0)
}

impl Format {
    /// `position` is that of the `size` argument.
    fn new(sign: Sign, order: Endianness, size: usize, position: usize) -> Result<Format> {
        if size == 0 {
            return Err(Error::out_of_range(position, size));
        }
        Ok(Format { sign, order, size })
    }

    fn decode(self, vm: &mut Vm, bytes: &[u8]) -> Result {
        let mut bytes = self.order.arrange(bytes.to_vec());
        let is_negative = self.sign == Sign::Signed && has_sign_bit(&bytes);
        if is_negative {
            negate(&mut bytes);
        }
        let significant = bytes.iter().rposition(|&byte| byte != 0).unwrap_or(0) + 1;
        bytes.resize(significant.next_multiple_of(8), 0);
        let limbs: Vec<u64> = bytes.as_chunks().0.iter().copied().map(u64::from_le_bytes).collect();
        Ok(match limbs[..] {
            [limb] if is_negative => vm.integer(-i128::from(limb)),
            [limb] => vm.integer(limb),
            _ => Bignum::new(vm, is_negative, &limbs)?.into(),
        })
    }

    /// The bytes of the argument at `position`. The caller has made sure that `size` is reasonable.
    fn encode(self, integer: Value, position: usize) -> Result<Vec<u8>> {
        let (is_negative, mut bytes) = match (integer.as_fixnum(), integer.to::<Bignum>()) {
            (Some(n), _) => (n < 0, n.unsigned_abs().to_le_bytes().to_vec()),
            (_, Some(n)) => {
                (n.is_negative(), n.limbs().iter().flat_map(|limb| limb.to_le_bytes()).collect())
            }
            _ => return Err(Error::wrong_type(position, "exact integer", integer)),
        };
        let magnitude_fits = bytes.iter().skip(self.size).all(|&byte| byte == 0);
        bytes.resize(self.size, 0);
        if is_negative {
            negate(&mut bytes);
        }
        let reads_as_negative = self.sign == Sign::Signed && has_sign_bit(&bytes);
        if !magnitude_fits || reads_as_negative != is_negative {
            return Err(Error::out_of_range(position, integer));
        }
        Ok(self.order.arrange(bytes))
    }

    fn get(self, vm: &mut Vm, bytes: Bytevector, index: usize) -> Result {
        self.decode(vm, &bytes.as_slice()[window(bytes.length(), index, self.size, 2)?])
    }

    fn set(self, bytes: Bytevector, index: usize, integer: Value) -> Result<()> {
        window(bytes.length(), index, self.size, 2)?;
        super::store(bytes, index, &self.encode(integer, 3)?)
    }

    fn unpack(self, vm: &mut Vm, bytes: Bytevector) -> Result {
        if !bytes.length().is_multiple_of(self.size) {
            return Err(Error::wrong_type(3, "divisor of the bytevector's length", self.size));
        }
        check_room_for_pairs(vm, bytes.length() / self.size)?;
        let mut integers = ListBuilder::default();
        for chunk in bytes.as_slice().chunks(self.size) {
            let integer = self.decode(vm, chunk)?;
            integers.push(vm, integer);
        }
        Ok(integers.finish(Value::NULL))
    }

    fn pack(self, vm: &mut Vm, integers: Value) -> Result<Bytevector> {
        let count = proper_length(integers, 1)?;
        let bytes = Bytevector::filled(vm, count.saturating_mul(self.size), 0)?;
        for (index, integer) in integers.items().take(count).enumerate() {
            super::store(bytes, index * self.size, &self.encode(integer, 1)?)?;
        }
        Ok(bytes)
    }
}

primitives!(
    /// Returns the unsigned integer in the `size` bytes at `index`.
    #[name("bytevector-uint-ref")]
    fn uint_ref(
        vm: &mut Vm,
        bytes: Bytevector,
        index: usize,
        order: Endianness,
        size: usize,
    ) -> Result {
        Format::new(Sign::Unsigned, order, size, 4)?.get(vm, bytes, index)
    }

    /// Returns the two's-complement integer in the `size` bytes at `index`.
    #[name("bytevector-sint-ref")]
    fn sint_ref(
        vm: &mut Vm,
        bytes: Bytevector,
        index: usize,
        order: Endianness,
        size: usize,
    ) -> Result {
        Format::new(Sign::Signed, order, size, 4)?.get(vm, bytes, index)
    }

    /// Stores an unsigned `integer` in the `size` bytes at `index`.
    #[name("bytevector-uint-set!")]
    fn uint_set(
        _: &mut Vm,
        bytes: Bytevector,
        index: usize,
        integer: Value,
        order: Endianness,
        size: usize,
    ) -> Result<()> {
        Format::new(Sign::Unsigned, order, size, 5)?.set(bytes, index, integer)
    }

    /// Stores `integer` in two's complement in the `size` bytes at `index`.
    #[name("bytevector-sint-set!")]
    fn sint_set(
        _: &mut Vm,
        bytes: Bytevector,
        index: usize,
        integer: Value,
        order: Endianness,
        size: usize,
    ) -> Result<()> {
        Format::new(Sign::Signed, order, size, 5)?.set(bytes, index, integer)
    }

    /// Returns a list of the unsigned integers of `size` bytes that make up `bytes`.
    #[name("bytevector->uint-list")]
    fn to_uint_list(vm: &mut Vm, bytes: Bytevector, order: Endianness, size: usize) -> Result {
        Format::new(Sign::Unsigned, order, size, 3)?.unpack(vm, bytes)
    }

    /// Returns a list of the two's-complement integers of `size` bytes that make up `bytes`.
    #[name("bytevector->sint-list")]
    fn to_sint_list(vm: &mut Vm, bytes: Bytevector, order: Endianness, size: usize) -> Result {
        Format::new(Sign::Signed, order, size, 3)?.unpack(vm, bytes)
    }

    /// Returns a bytevector that holds each unsigned integer of `list` in `size` bytes.
    #[name("uint-list->bytevector")]
    fn from_uint_list(
        vm: &mut Vm,
        list: Value,
        order: Endianness,
        size: usize,
    ) -> Result<Bytevector> {
        Format::new(Sign::Unsigned, order, size, 3)?.pack(vm, list)
    }

    /// Returns a bytevector that holds each integer of `list` in `size` bytes of two's complement.
    #[name("sint-list->bytevector")]
    fn from_sint_list(
        vm: &mut Vm,
        list: Value,
        order: Endianness,
        size: usize,
    ) -> Result<Bytevector> {
        Format::new(Sign::Signed, order, size, 3)?.pack(vm, list)
    }
);
