//! From Lisp data to serde's model. Nothing here collects.

use std::collections::HashSet;
use std::vec;

use serde::de::{
    self, DeserializeOwned, DeserializeSeed, Deserializer as _, Error as _, Expected,
    IntoDeserializer, Visitor,
};
use tercet_library::numbers;
use tercet_scheme::host::{self, Style};
use tercet_vm::Bytevector;

use super::fault::{Fault, Result};
use super::{is_optional_bool, shape};
use crate::Context;
use crate::collections::spare_room;
use crate::convert::wide_integer;
use crate::copying::text_size;
use crate::value::Raw;

pub fn convert<T: DeserializeOwned>(raw: Raw, cx: &mut Context) -> Result<T> {
    cx.descend(|cx| T::deserialize(Reader { cx, raw, is_tail: false }))
}

struct Reader<'a, 'c> {
    cx: &'a mut Context<'c>,
    raw: Raw,
    /// Whether this is what follows a key or a variant's name, where `(port 80)` is `(port . 80)`.
    is_tail: bool,
}

/// Reads a value that is inside another.
fn part<'de, S: DeserializeSeed<'de>>(
    cx: &mut Context,
    raw: Raw,
    is_tail: bool,
    seed: S,
) -> Result<S::Value> {
    cx.descend(|cx| seed.deserialize(Reader { cx, raw, is_tail }))
}

impl Reader<'_, '_> {
    /// The value, where it cannot be meant as a list.
    fn atom(&self) -> Raw {
        shape::sole_item(self.raw).filter(|_| self.is_tail).unwrap_or(self.raw)
    }

    fn mismatch<T>(self, expected: &dyn Expected) -> Result<T> {
        Err(self.cx.mismatch(self.raw, &expected.to_string()).into())
    }

    /// Visits an atom, if it passes `test`.
    fn visit_atom<'de, V: Visitor<'de>>(
        self,
        test: impl Fn(Raw) -> bool,
        visitor: V,
    ) -> Result<V::Value> {
        let raw = self.atom();
        let atom = Reader { raw, ..self };
        if test(raw) { atom.deserialize_any(visitor) } else { atom.mismatch(&visitor) }
    }

    fn visit_items<'de, V: Visitor<'de>>(self, items: Vec<Raw>, visitor: V) -> Result<V::Value> {
        self.cx.spend_on_items(items.len())?;
        let mut items = Items { cx: self.cx, left: items.into_iter(), taken: 0 };
        let result = visitor.visit_seq(&mut items)?;
        match (items.taken, items.left.len()) {
            (_, 0) => Ok(result),
            (taken, left) => Err(Fault::custom(format!(
                "Expected a list of {taken}, got one of {}",
                taken + left
            ))),
        }
    }

    fn visit_entries<'de, V: Visitor<'de>>(
        self,
        entries: Vec<[Raw; 2]>,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        self.cx.spend_on_items(entries.len() + spare_room(self.raw))?;
        let (left, seen) = (entries.into_iter(), HashSet::new());
        visitor.visit_map(Entries { cx: self.cx, left, fields, seen, current: None })
    }
}

fn integer(raw: Raw) -> Option<i128> {
    raw.as_fixnum().map(i128::from).or_else(|| wide_integer(raw))
}

/// For each test, the methods that want an atom which passes it.
macro_rules! atoms {
    ($($test:expr => $($method:ident)+;)*) => {$($(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
            self.visit_atom($test, visitor)
        }
    )+)*};
}

impl<'de> de::Deserializer<'de> for Reader<'_, '_> {
    type Error = Fault;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let raw = self.raw;
        self.cx.spend(text_size(raw))?;
        if raw == Raw::UNSPECIFIED || raw == Raw::NIL {
            visitor.visit_unit()
        } else if raw.is_boolean() {
            visitor.visit_bool(raw.is_true())
        } else if let Some(n) = integer(raw) {
            // Only `u64` can be an identifier, and only these two are known to every visitor.
            match (u64::try_from(n), i64::try_from(n)) {
                (Ok(n), _) => visitor.visit_u64(n),
                (_, Ok(n)) => visitor.visit_i64(n),
                _ => visitor.visit_i128(n),
            }
        } else if let Some(x) = numbers::to_float(raw) {
            visitor.visit_f64(x)
        } else if let Some(c) = raw.as_char() {
            visitor.visit_char(c)
        } else if let Some(name) = shape::name(raw) {
            visitor.visit_string(name)
        } else if let Some(bytes) = raw.to::<Bytevector>() {
            visitor.visit_byte_buf(bytes.as_slice().to_vec())
        } else if let Some(entries) = shape::evident_map(raw) {
            self.visit_entries(entries, &[], visitor)
        } else {
            self.deserialize_seq(visitor)
        }
    }

    atoms! {
        |raw| integer(raw).is_some() =>
            deserialize_i8 deserialize_i16 deserialize_i32 deserialize_i64 deserialize_i128
            deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64 deserialize_u128;
        |raw| shape::is_name(raw) || raw.as_char().is_some() =>
            deserialize_char deserialize_str deserialize_string;
        |_| true => deserialize_identifier;
    }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let raw = self.atom();
        if raw.is_boolean() { visitor.visit_bool(raw.is_true()) } else { self.mismatch(&visitor) }
    }

    fn deserialize_f32<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.deserialize_f64(visitor)
    }

    fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match numbers::to_float(self.atom()) {
            Some(x) => visitor.visit_f64(x),
            None => self.mismatch(&visitor),
        }
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let (raw, is_tail) = (self.raw, self.is_tail);
        let is_none = match raw {
            Raw::FALSE => !is_optional_bool::<V::Value>(),
            _ => raw == Raw::NIL || raw == Raw::UNSPECIFIED,
        };
        if is_none {
            return visitor.visit_none();
        }
        self.cx.descend(|cx| visitor.visit_some(Reader { cx, raw, is_tail }))
    }

    fn deserialize_unit<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let is_nothing = self.raw == Raw::UNSPECIFIED || self.raw.is_null() || self.raw.is_false();
        if is_nothing { visitor.visit_unit() } else { self.mismatch(&visitor) }
    }

    fn deserialize_unit_struct<V: Visitor<'de>>(self, _: &str, visitor: V) -> Result<V::Value> {
        self.deserialize_unit(visitor)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, _: &str, visitor: V) -> Result<V::Value> {
        let Reader { cx, raw, is_tail } = self;
        cx.descend(|cx| visitor.visit_newtype_struct(Reader { cx, raw, is_tail }))
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match shape::sequence(self.raw) {
            Some(items) => self.visit_items(items, visitor),
            None => self.mismatch(&visitor),
        }
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value> {
        self.deserialize_seq(visitor)
    }

    fn deserialize_tuple_struct<V: Visitor<'de>>(
        self,
        _: &str,
        _: usize,
        visitor: V,
    ) -> Result<V::Value> {
        self.deserialize_seq(visitor)
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.deserialize_struct("", &[], visitor)
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        match shape::map(self.raw) {
            Some(entries) => self.visit_entries(entries, fields, visitor),
            None => self.mismatch(&visitor),
        }
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        let Some((name, raw)) = shape::variant(self.raw) else { return self.mismatch(&visitor) };
        self.cx.spend(name.len())?;
        self.cx.spend_on_items(spare_room(self.raw))?;
        let payload = Reader { cx: self.cx, raw, is_tail: true };
        visitor.visit_enum(Variant { name: shape::resolve(name, variants), payload })
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        visitor.visit_unit()
    }

    serde::forward_to_deserialize_any!(bytes byte_buf);
}

struct Items<'a, 'c> {
    cx: &'a mut Context<'c>,
    left: vec::IntoIter<Raw>,
    taken: usize,
}

impl<'de> de::SeqAccess<'de> for Items<'_, '_> {
    type Error = Fault;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        let Some(raw) = self.left.next() else { return Ok(None) };
        self.taken += 1;
        part(self.cx, raw, false, seed).map(Some).map_err(|fault| fault.at_index(self.taken - 1))
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.left.len())
    }
}

/// What tells a key from the others.
#[derive(PartialEq, Eq, Hash)]
enum Key {
    Name(String),
    Bits(u64),
}

struct Entries<'a, 'c> {
    cx: &'a mut Context<'c>,
    left: vec::IntoIter<[Raw; 2]>,
    fields: &'static [&'static str],
    seen: HashSet<Key>,
    current: Option<[Raw; 2]>,
}

impl<'de> de::MapAccess<'de> for Entries<'_, '_> {
    type Error = Fault;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        for entry @ [key, _] in self.left.by_ref() {
            self.cx.spend(text_size(key))?;
            let name = shape::name(key).map(|name| shape::resolve(name, self.fields));
            if !self.seen.insert(name.clone().map_or(Key::Bits(key.bits()), Key::Name)) {
                continue;
            }
            self.current = Some(entry);
            return match name {
                _ if self.fields.is_empty() => part(self.cx, key, false, seed).map(Some),
                Some(name) => seed.deserialize(name.into_deserializer()).map(Some),
                None => Err(self.cx.mismatch(key, "the name of a field").into()),
            };
        }
        Ok(None)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value> {
        let [key, value] =
            self.current.take().ok_or_else(|| Fault::custom("A value has no key"))?;
        part(self.cx, value, true, seed).map_err(|fault| {
            let printed = || host::to_short_string(self.cx.vm(), key, Style::Write, 40);
            fault.at_key(&shape::name(key).unwrap_or_else(printed))
        })
    }
}

struct Variant<'a, 'c> {
    name: String,
    payload: Reader<'a, 'c>,
}

impl Variant<'_, '_> {
    fn read<T>(self, read: impl FnOnce(Reader) -> Result<T>) -> Result<T> {
        let Reader { cx, raw, is_tail } = self.payload;
        cx.descend(|cx| read(Reader { cx, raw, is_tail })).map_err(|it| it.at_key(&self.name))
    }
}

impl<'de> de::EnumAccess<'de> for Variant<'_, '_> {
    type Error = Fault;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Self)> {
        Ok((seed.deserialize(de::value::StrDeserializer::<Fault>::new(&self.name))?, self))
    }
}

impl<'de> de::VariantAccess<'de> for Variant<'_, '_> {
    type Error = Fault;

    fn unit_variant(self) -> Result<()> {
        self.read(|payload| de::Deserialize::deserialize(payload))
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value> {
        self.read(|payload| seed.deserialize(payload))
    }

    fn tuple_variant<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value> {
        self.read(|payload| payload.deserialize_seq(visitor))
    }

    fn struct_variant<V: Visitor<'de>>(
        self,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        self.read(|payload| payload.deserialize_struct("", fields, visitor))
    }
}
