//! From serde's model to Lisp data.

use serde::ser::{self, Error as _, Serialize};

use super::fault::{Fault, Result};
use super::is_optional_bool;
use crate::collections::list;
use crate::value::Raw;
use crate::{Bytes, Context, IntoLisp, Symbol, Value};

pub fn convert<T: Serialize + ?Sized>(cx: &mut Context, value: &T) -> Result<Value> {
    let role = if is_optional_bool::<T>() { Role::OptionalBool } else { Role::Other };
    convert_as(role, cx, value)
}

fn convert_as<T: Serialize + ?Sized>(role: Role, cx: &mut Context, value: &T) -> Result<Value> {
    cx.descend(|cx| value.serialize(Writer { cx, role }))
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    /// A string becomes a symbol, so that a map differs from a list of lists of strings.
    Key,
    OptionalBool,
    Other,
}

struct Writer<'a, 'c> {
    cx: &'a mut Context<'c>,
    role: Role,
}

impl<'a, 'c> Writer<'a, 'c> {
    fn atom(self, value: impl IntoLisp) -> Result<Value> {
        Ok(value.into_lisp(self.cx)?)
    }

    fn list(self, variant: Option<&'static str>) -> Result<List<'a, 'c>> {
        Ok(List { cx: self.cx, variant, items: Vec::new(), key: None })
    }
}

/// `(name . value)`
fn named<T: Serialize + ?Sized>(cx: &mut Context, name: &str, value: &T) -> Result<Value> {
    let value = convert(cx, value).map_err(|fault| fault.at_key(name))?;
    Ok(Value::cons(cx, Symbol(name.into()), value)?)
}

macro_rules! atoms {
    ($($method:ident $type:ty,)*) => {$(
        fn $method(self, value: $type) -> Result<Value> {
            self.atom(value)
        }
    )*};
}

impl<'a, 'c> ser::Serializer for Writer<'a, 'c> {
    type Ok = Value;
    type Error = Fault;
    type SerializeSeq = List<'a, 'c>;
    type SerializeTuple = List<'a, 'c>;
    type SerializeTupleStruct = List<'a, 'c>;
    type SerializeTupleVariant = List<'a, 'c>;
    type SerializeMap = List<'a, 'c>;
    type SerializeStruct = List<'a, 'c>;
    type SerializeStructVariant = List<'a, 'c>;

    atoms! {
        serialize_bool bool, serialize_char char, serialize_f32 f32, serialize_f64 f64,
        serialize_i8 i8, serialize_i16 i16, serialize_i32 i32, serialize_i64 i64,
        serialize_u8 u8, serialize_u16 u16, serialize_u32 u32, serialize_u64 u64,
        serialize_i128 i128,
    }

    fn serialize_u128(self, n: u128) -> Result<Value> {
        let too_large =
            |_| Fault::custom(format!("Expected an integer that fits in i128, got {n}"));
        self.atom(i128::try_from(n).map_err(too_large)?)
    }

    fn serialize_str(self, text: &str) -> Result<Value> {
        if self.role == Role::Key { self.atom(Symbol(text.into())) } else { self.atom(text) }
    }

    fn serialize_bytes(self, bytes: &[u8]) -> Result<Value> {
        self.atom(Bytes(bytes.into()))
    }

    fn serialize_none(self) -> Result<Value> {
        Ok(self.cx.immediate(if self.role == Role::OptionalBool { Raw::NIL } else { Raw::FALSE }))
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Result<Value> {
        convert(self.cx, value)
    }

    fn serialize_unit(self) -> Result<Value> {
        self.atom(())
    }

    fn serialize_unit_struct(self, _: &str) -> Result<Value> {
        self.atom(())
    }

    fn serialize_unit_variant(self, _: &str, _: u32, variant: &str) -> Result<Value> {
        self.atom(Symbol(variant.into()))
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, _: &str, value: &T) -> Result<Value> {
        convert_as(self.role, self.cx, value)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &str,
        _: u32,
        variant: &str,
        value: &T,
    ) -> Result<Value> {
        named(self.cx, variant, value)
    }

    fn serialize_seq(self, _: Option<usize>) -> Result<List<'a, 'c>> {
        self.list(None)
    }

    fn serialize_tuple(self, _: usize) -> Result<List<'a, 'c>> {
        self.list(None)
    }

    fn serialize_tuple_struct(self, _: &str, _: usize) -> Result<List<'a, 'c>> {
        self.list(None)
    }

    fn serialize_tuple_variant(
        self,
        _: &str,
        _: u32,
        variant: &'static str,
        _: usize,
    ) -> Result<List<'a, 'c>> {
        self.list(Some(variant))
    }

    fn serialize_map(self, _: Option<usize>) -> Result<List<'a, 'c>> {
        self.list(None)
    }

    fn serialize_struct(self, _: &str, _: usize) -> Result<List<'a, 'c>> {
        self.list(None)
    }

    fn serialize_struct_variant(
        self,
        _: &str,
        _: u32,
        variant: &'static str,
        _: usize,
    ) -> Result<List<'a, 'c>> {
        self.list(Some(variant))
    }
}

/// A list of items or of entries, in the making.
struct List<'a, 'c> {
    cx: &'a mut Context<'c>,
    /// The name that goes in front.
    variant: Option<&'static str>,
    items: Vec<Value>,
    /// The key whose value comes next.
    key: Option<Value>,
}

impl List<'_, '_> {
    fn push(&mut self, item: Result<Value>) -> Result<()> {
        self.items.push(match (item, self.variant) {
            (Err(fault), Some(variant)) => return Err(fault.at_key(variant)),
            (item, _) => item?,
        });
        Ok(())
    }

    fn finish(self) -> Result<Value> {
        let items = list(self.items, self.cx)?;
        let Some(variant) = self.variant else { return Ok(items) };
        Ok(Value::cons(self.cx, Symbol(variant.into()), items)?)
    }
}

macro_rules! sequences {
    ($($Trait:ident $method:ident,)*) => {$(
        impl ser::$Trait for List<'_, '_> {
            type Ok = Value;
            type Error = Fault;

            fn $method<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<()> {
                let item = convert(self.cx, value);
                self.push(item.map_err(|fault| fault.at_index(self.items.len())))
            }

            fn end(self) -> Result<Value> {
                self.finish()
            }
        }
    )*};
}

sequences! {
    SerializeSeq serialize_element,
    SerializeTuple serialize_element,
    SerializeTupleStruct serialize_field,
    SerializeTupleVariant serialize_field,
}

macro_rules! structs {
    ($($Trait:ident)*) => {$(
        impl ser::$Trait for List<'_, '_> {
            type Ok = Value;
            type Error = Fault;

            fn serialize_field<T: Serialize + ?Sized>(&mut self, name: &str, it: &T) -> Result<()> {
                let entry = named(self.cx, name, it);
                self.push(entry)
            }

            fn end(self) -> Result<Value> {
                self.finish()
            }
        }
    )*};
}

structs!(SerializeStruct SerializeStructVariant);

impl ser::SerializeMap for List<'_, '_> {
    type Ok = Value;
    type Error = Fault;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Result<()> {
        self.key = Some(convert_as(Role::Key, self.cx, key)?);
        Ok(())
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<()> {
        let key = self.key.take().ok_or_else(|| Fault::custom("A value has no key"))?;
        let entry = match convert(self.cx, value) {
            Ok(value) => Ok(Value::cons(self.cx, key, value)?),
            Err(fault) => Err(fault.at_key(&key.display(self.cx)?)),
        };
        self.push(entry)
    }

    fn end(self) -> Result<Value> {
        self.finish()
    }
}
