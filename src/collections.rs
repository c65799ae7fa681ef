//! The conversions of sequences, tuples and maps.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque};
use std::hash::{BuildHasher, Hash};

use tercet_library::equivalence::equal;
use tercet_library::tables::equal_hash;
use tercet_vm::{Pair, Table, Vector};

use crate::value::Raw;
use crate::{Context, FromLisp, IntoLisp, Result, Value};

fn raw_items(raw: Raw) -> Option<Vec<Raw>> {
    match raw.to::<Vector>() {
        Some(vector) => Some(vector.as_slice().to_vec()),
        None => Some(raw.items().take(raw.list_length()?).collect()),
    }
}

/// The items of a list or a vector.
pub(crate) fn items(value: &Value, cx: &mut Context) -> Result<Vec<Value>> {
    cx.read(value, "a list", |cx, raw| {
        Some(raw_items(raw)?.into_iter().map(|item| cx.hold(item)).collect())
    })
}

/// The keys and values of a hash table or an association list.
pub(crate) fn entries(value: &Value, cx: &mut Context) -> Result<Vec<[Value; 2]>> {
    cx.read(value, "a hash table or an association list", |cx, raw| {
        let pairs: Vec<Pair> = match raw.to::<Table>() {
            Some(table) => table.entries().collect(),
            // The first entry for a key is the one that counts, so it goes last.
            None => raw_items(raw)?.into_iter().rev().map(Raw::to).collect::<Option<_>>()?,
        };
        Some(pairs.iter().map(|pair| [pair.car(), pair.cdr()].map(|it| cx.hold(it))).collect())
    })
}

pub(crate) fn list(items: impl IntoIterator<Item: IntoLisp>, cx: &mut Context) -> Result<Value> {
    let items = items.into_iter().map(|item| item.into_lisp(cx)).collect::<Result<Vec<_>>>()?;
    cx.make(|cx| {
        let items = items.iter().map(|item| cx.raw(item)).collect::<Result<Vec<_>>>()?;
        cx.attempt(|vm| Ok(vm.check_room(items.len(), size_of::<[Raw; 2]>())?))?;
        Ok(cx.vm().list(&items))
    })
}

pub(crate) fn table(
    entries: impl IntoIterator<Item = (impl IntoLisp, impl IntoLisp)>,
    cx: &mut Context,
) -> Result<Value> {
    let mut converted = Vec::new();
    for (key, value) in entries {
        converted.push([key.into_lisp(cx)?, value.into_lisp(cx)?]);
    }
    cx.make(|cx| {
        let table = cx.attempt(|vm| Ok(Table::new(vm, converted.len())?))?;
        for [key, value] in &converted {
            let (key, value) = (cx.raw(key)?, cx.raw(value)?);
            cx.attempt(|vm| {
                let hash = equal_hash(vm, key);
                table.remove(vm, hash, |other| equal(other, key));
                Ok(table.insert(vm, hash, key, value)?)
            })?;
        }
        Ok(table.into())
    })
}

macro_rules! sequences {
    ($($type:ty, [$($bound:tt)*], [$($hasher:tt)*];)*) => {$(
        impl<T: FromLisp $($bound)*, $($hasher)*> FromLisp for $type {
            fn from_lisp(value: Value, cx: &mut Context) -> Result<$type> {
                items(&value, cx)?.into_iter().map(|item| T::from_lisp(item, cx)).collect()
            }
        }

        impl<T: IntoLisp, $($hasher)*> IntoLisp for $type {
            fn into_lisp(self, cx: &mut Context) -> Result<Value> {
                list(self, cx)
            }
        }
    )*};
}

sequences! {
    Vec<T>, [], [];
    VecDeque<T>, [], [];
    BTreeSet<T>, [+ Ord], [];
    HashSet<T, S>, [+ Eq + Hash], [S: BuildHasher + Default];
}

macro_rules! maps {
    ($($type:ty, [$($bound:tt)*], [$($hasher:tt)*];)*) => {$(
        impl<K: FromLisp $($bound)*, V: FromLisp, $($hasher)*> FromLisp for $type {
            fn from_lisp(value: Value, cx: &mut Context) -> Result<$type> {
                let entries = entries(&value, cx)?.into_iter();
                entries.map(|[key, value]| Ok((key.to(cx)?, value.to(cx)?))).collect()
            }
        }

        impl<K: IntoLisp, V: IntoLisp, $($hasher)*> IntoLisp for $type {
            fn into_lisp(self, cx: &mut Context) -> Result<Value> {
                table(self, cx)
            }
        }
    )*};
}

maps! {
    BTreeMap<K, V>, [+ Ord], [];
    HashMap<K, V, S>, [+ Eq + Hash], [S: BuildHasher + Default];
}

impl<T: IntoLisp + Clone> IntoLisp for &[T] {
    fn into_lisp(self, cx: &mut Context) -> Result<Value> {
        list(self.iter().cloned(), cx)
    }
}

impl<T: IntoLisp, const N: usize> IntoLisp for [T; N] {
    fn into_lisp(self, cx: &mut Context) -> Result<Value> {
        list(self, cx)
    }
}

fn exactly<const N: usize>(value: &Value, cx: &mut Context) -> Result<[Value; N]> {
    cx.read(value, &format!("a list of {N}"), |cx, raw| {
        let halves = || raw.to::<Pair>().map(|pair| vec![pair.car(), pair.cdr()]);
        let items: [Raw; N] = raw_items(raw).or_else(halves)?.try_into().ok()?;
        Some(items.map(|item| cx.hold(item)))
    })
}

impl<T: FromLisp, const N: usize> FromLisp for [T; N] {
    fn from_lisp(value: Value, cx: &mut Context) -> Result<[T; N]> {
        let items = exactly::<N>(&value, cx)?.into_iter().map(|item| T::from_lisp(item, cx));
        Ok(items.collect::<Result<Vec<T>>>()?.try_into().ok().expect("there are N"))
    }
}

/// Calls a macro with the names for each number of items, from eight down to none.
macro_rules! for_each_arity {
    ($callback:ident) => {
        for_each_arity!($callback a A b B c C d D e E f F g G h H);
    };
    ($callback:ident $first:ident $First:ident) => {
        $callback!($first $First);
        $callback!();
    };
    ($callback:ident $first:ident $First:ident $($rest:ident)+) => {
        $callback!($first $First $($rest)+);
        for_each_arity!($callback $($rest)+);
    };
}

pub(crate) use for_each_arity;

macro_rules! tuple {
    () => {};
    ($($item:ident $Item:ident)+) => {
        impl<$($Item: FromLisp),+> FromLisp for ($($Item,)+) {
            fn from_lisp(value: Value, cx: &mut Context) -> Result<Self> {
                let [$($item),+] = exactly(&value, cx)?;
                Ok(($($Item::from_lisp($item, cx)?,)+))
            }
        }

        impl<$($Item: IntoLisp),+> IntoLisp for ($($Item,)+) {
            fn into_lisp(self, cx: &mut Context) -> Result<Value> {
                let ($($item,)+) = self;
                list([$($item.into_lisp(cx)?),+], cx)
            }
        }
    };
}

for_each_arity!(tuple);
