//! The common cases of the instructions that work on any collection. Each returns `None`, having
//! changed nothing, in the cases that are for a language to decide.

use super::{Array, Buffer, ByteString, Dictionary, Tuple};
use crate::layout::Kind;
use crate::{Mutator, Value};

/// A float that is a whole number from 0 to 2^31.
#[inline(always)]
pub fn as_position(key: Value) -> Option<usize> {
    let x = key.as_immediate_float()?;
    let whole = x as i32;
    (f64::from(whole) == x).then(|| usize::try_from(whole).ok())?
}

#[inline(always)]
fn number(n: usize) -> Option<Value> {
    Value::try_float(n as i64 as f64)
}

impl Value {
    #[inline(always)]
    pub fn is_collection(self) -> bool {
        use Kind::*;
        matches!(self.kind(), Some(Array | Tuple | Dictionary | ByteString | Buffer))
    }

    #[inline(always)]
    pub fn item(self, heap: &mut Mutator, key: Value) -> Option<Value> {
        let byte = |bytes: &[u8]| number((*bytes.get(as_position(key)?)?).into());
        match self.kind()? {
            Kind::Array => self.to::<Array>()?.get(as_position(key)?),
            Kind::Tuple => self.to::<Tuple>()?.as_slice().get(as_position(key)?).copied(),
            Kind::Dictionary => self.to::<Dictionary>()?.find(heap, key).ok(),
            Kind::ByteString => byte(self.to::<ByteString>()?.as_slice()),
            Kind::Buffer => byte(self.to::<Buffer>()?.as_slice()),
            _ => None,
        }
    }

    #[inline(always)]
    pub fn set_item(self, heap: &mut Mutator, key: Value, value: Value) -> Option<()> {
        match self.kind()? {
            Kind::Array => self.to::<Array>()?.set(heap, as_position(key)?, value),
            Kind::Buffer => {
                self.to::<Buffer>()?.write(as_position(key)?, &[as_position(value)? as u8])
            }
            Kind::Dictionary => {
                let is_plain = |it: &Dictionary| !it.is_frozen() && !it.is_incomplete();
                self.to().filter(is_plain)?.put(heap, key, value).ok()
            }
            _ => None,
        }
    }

    #[inline(always)]
    pub fn item_count(self) -> Option<usize> {
        Some(match self.kind()? {
            Kind::Array => self.to::<Array>()?.count(),
            Kind::Tuple => self.to::<Tuple>()?.as_slice().len(),
            Kind::Dictionary => self.to::<Dictionary>().filter(|it| !it.is_incomplete())?.count(),
            Kind::ByteString => self.to::<ByteString>()?.as_slice().len(),
            Kind::Buffer => self.to::<Buffer>()?.count(),
            _ => return None,
        })
    }

    /// The key that follows `key`. A walk starts and ends with `#nil`.
    #[inline(always)]
    pub fn key_after(self, heap: &mut Mutator, key: Value) -> Option<Value> {
        let count = self.item_count()?;
        if self.kind() == Some(Kind::Dictionary) {
            return Some(self.to::<Dictionary>()?.key_after(heap, key));
        }
        let next = if key == Value::NIL { 0 } else { as_position(key)? + 1 };
        if next < count { number(next) } else { Some(Value::NIL) }
    }
}
