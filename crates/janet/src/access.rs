//! Reading, writing, counting and walking the items of any value.
//!
//! A function here that meets the root environment may fail so as to be called again, once the
//! bindings that it needs have been compiled. So a primitive must call it before it has any effect.

use tercet_vm::{Array, Buffer, Dictionary, Error, Fiber, Result, Symbol, Tuple, Value, Vm};

use crate::abstracts::AbstractType;
use crate::primitive::{IntoJanet, Opt};
use crate::types::{Bytes, Indexed, Int, Size, Table, Type, keyword};
use crate::{calls, library};

const LENGTHABLE: &str =
    "expected string, symbol, keyword, array, tuple, table, struct or buffer, got ~S";

/// A dictionary's own value for `key`, or `nil`.
pub fn own_value(vm: &mut Vm, dictionary: Dictionary, key: Value) -> Result {
    let value = dictionary.get(vm, key);
    match key.to::<Symbol>().filter(|_| value == Value::NIL && dictionary.is_incomplete()) {
        Some(name) if library::is_pending(vm, name.as_str()) => Err(library::supply_first(vm, key)),
        _ => Ok(value),
    }
}

/// `dictionary`, once it has all of its entries.
pub fn complete(vm: &mut Vm, dictionary: Dictionary) -> Result<Dictionary> {
    if dictionary.is_incomplete() {
        Err(library::supply_first(vm, Value::NIL))
    } else {
        Ok(dictionary)
    }
}

fn inherited_value(vm: &mut Vm, dictionary: Dictionary, key: Value) -> Result {
    dictionary.find(vm, key).or_else(|incomplete| {
        let mut values = incomplete.lineage().map(|it| own_value(vm, it, key));
        values.find(|value| !matches!(value, Ok(Value::NIL))).unwrap_or(Ok(Value::NIL))
    })
}

fn sequence_length(value: Value) -> Option<usize> {
    let bytes = || value.to::<Bytes>().map(|bytes| bytes.as_slice().len());
    value.to::<Indexed>().map(|items| items.as_slice().len()).or_else(bytes)
}

/// The item at `key`, or `None` if `holder` cannot have one there.
#[inline]
pub fn item(vm: &mut Vm, holder: Value, key: Value) -> Result<Option<Value>> {
    let index = || key.to().map(|Size(index)| index);
    Ok(if let Some(dictionary) = holder.to() {
        Some(inherited_value(vm, dictionary, key)?)
    } else if let Some(items) = holder.to::<Indexed>() {
        index().and_then(|index| items.as_slice().get(index).copied())
    } else if let Some(bytes) = holder.to::<Bytes>() {
        index().and_then(|index| bytes.as_slice().get(index)).map(|&byte| vm.float(byte.into()))
    } else if let Some(fiber) = holder.to::<Fiber>() {
        (index() == Some(0)).then(|| crate::fibers::last_value(fiber))
    } else if Type::broadly_of(holder) == Type::Abstract {
        let method = AbstractType::of(holder).method(vm, key)?;
        method.or_else(|| crate::core::os::processes::field(vm, holder, key))
    } else {
        None
    })
}

#[cold]
fn no_item(holder: Value, key: Value) -> Error {
    match (Type::broadly_of(holder), sequence_length(holder)) {
        (kind, Some(length)) => bad_index(kind, length, key),
        (Type::Abstract, _) => Error::misc("key ~S not found in ~S", &[key, holder]),
        (Type::Fiber, _) => Error::misc("expected key 0, got ~S", &[key]),
        _ => Error::misc(LENGTHABLE, &[holder]),
    }
}

fn bad_index(kind: Type, end: usize, key: Value) -> Error {
    let name = kind.name();
    Error::misc(format!("expected integer key for {name} in range [0, {end}), got ~S"), &[key])
}

fn or_default(value: Value, Opt(default): Opt<Value>) -> Value {
    default.filter(|_| value == Value::NIL).unwrap_or(value)
}

functions!(
    /// Returns the item of `ds` at `key`, or `default` if that is nil. A bad index into a sequence
    /// is an error.
    #[name("in", "%item-ref")]
    pub fn item_ref(vm: &mut Vm, ds: Value, key: Value, default: Opt<Value>) -> Result {
        Ok(or_default(item(vm, ds, key)?.ok_or_else(|| no_item(ds, key))?, default))
    }

    /// Returns the item of `ds` at `key`, or `default` if that is nil or there can be none.
    #[name("get", "%item-get")]
    pub fn item_get(vm: &mut Vm, ds: Value, key: Value, default: Opt<Value>) -> Result {
        Ok(or_default(item(vm, ds, key)?.unwrap_or(Value::NIL), default))
    }

    /// Returns the item of `ds` at `index`, or nil past its end.
    #[name("%item-at")]
    fn item_at(vm: &mut Vm, ds: Value, index: Value) -> Result<Option<Value>> {
        match Type::broadly_of(ds) {
            Type::Number | Type::Nil | Type::Boolean | Type::Function => Err(no_item(ds, index)),
            _ => item(vm, ds, index),
        }
    }

    /// Returns a tuple of the items of `ds` from index `start` on.
    #[name("%items-from")]
    fn items_from(vm: &mut Vm, ds: Value, start: Size) -> Result<Tuple> {
        let count =
            sequence_length(ds).or(ds.item_count()).ok_or_else(|| no_item(ds, Value::NIL))?;
        let items = (start.0..count).map(|index| {
            let index = index.into_janet(vm)?;
            item_get(vm, ds, index, Opt(None))
        });
        let items = items.collect::<Result<Vec<Value>>>()?;
        Ok(Tuple::new(vm, &items)?)
    }

    /// Sets the item of an array, a buffer or a table, which grows if need be. Returns `ds`.
    #[name("put", "%item-set!")]
    pub fn put(vm: &mut Vm, ds: Value, key: Value, value: Value) -> Result {
        let index = || match key.to() {
            Some(Size(index)) if index < i32::MAX as usize - 1 => Ok(index),
            _ => Err(bad_index(Type::broadly_of(ds), i32::MAX as usize - 1, key)),
        };
        if let Some(Table(table)) = ds.to() {
            if let Some(name) = key.to::<Symbol>().filter(|_| table.is_incomplete()) {
                library::cancel(vm, name.as_str());
            }
            table.put(vm, key, value)?;
        } else if let Some(array) = ds.to::<Array>() {
            array.resize(vm, array.count().max(index()? + 1))?;
            array.set(vm, index()?, value);
        } else if let Some(buffer) = ds.to::<Buffer>() {
            let refusal = || Error::misc("can only put integers in buffers, got ~S", &[value]);
            let (index, Int(byte)) = (index()?, value.to().ok_or_else(refusal)?);
            buffer.resize(vm, buffer.count().max(index + 1))?;
            buffer.write(index, &[byte as u8]);
        } else if Type::broadly_of(ds) == Type::Abstract {
            return Err(Error::misc("no setter for ~S", &[ds]));
        } else {
            return Err(Error::misc("expected array, table or buffer, got ~S", &[ds]));
        }
        Ok(ds)
    }

    /// Returns the number of items in `ds`.
    #[name("length", "%item-count")]
    pub fn length(vm: &mut Vm, ds: Value) -> Result {
        if let Some(dictionary) = ds.to() {
            return complete(vm, dictionary)?.count().into_janet(vm);
        } else if let Some(length) = sequence_length(ds) {
            return length.into_janet(vm);
        }
        let name = keyword(vm, "length");
        let is_abstract = Type::broadly_of(ds) == Type::Abstract;
        let cause = if is_abstract { "could not find method :length for ~S" } else { LENGTHABLE };
        let method = item(vm, ds, name)?.ok_or_else(|| Error::misc(cause, &[ds]))?;
        Err(calls::tail_call(vm, method, &[ds])?)
    }

    /// Returns the key that follows `key` in anything but a fiber.
    #[name("%item-next")]
    pub fn key_after(vm: &mut Vm, ds: Value, key: Value) -> Result {
        if let Some(dictionary) = ds.to() {
            Ok(complete(vm, dictionary)?.key_after(vm, key))
        } else if let Some(length) = sequence_length(ds) {
            let after = |Int(index)| usize::try_from(i64::from(index) + 1).ok();
            let next = if key == Value::NIL { Some(0) } else { key.to().and_then(after) };
            next.filter(|&next| next < length).into_janet(vm)
        } else if Type::broadly_of(ds) == Type::Abstract {
            AbstractType::of(ds).key_after(vm, key).into_janet(vm)
        } else {
            Err(Error::misc("expected iterable type, got ~S", &[ds]))
        }
    }
);
