//! The conversions of sequences, tuples and maps.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque};
use std::hash::{BuildHasher, Hash};

use tercet_library::equivalence::equal;
use tercet_library::tables::equal_hash;
use tercet_vm::{Pair, Table, Vector};

use crate::value::Raw;
use crate::{Context, FromLisp, IntoLisp, Result, Value};

pub(crate) fn raw_items(raw: Raw) -> Option<Vec<Raw>> {
    match raw.to::<Vector>() {
        Some(vector) => Some(vector.as_slice().to_vec()),
        None => Some(raw.items().take(raw.list_length()?).collect()),
    }
}

/// The keys and values of a hash table or an association list.
pub(crate) fn raw_entries(raw: Raw) -> Option<Vec<[Raw; 2]>> {
    let halves = |pair: Pair| [pair.car(), pair.cdr()];
    match raw.to::<Table>() {
        Some(table) => Some(table.entries().map(halves).collect()),
        None => raw_items(raw)?.into_iter().map(|item| item.to().map(halves)).collect(),
    }
}

/// How many empty places a walk over a hash table passes, at the least.
pub(crate) fn spare_room(raw: Raw) -> usize {
    raw.to::<Table>().map_or(0, |table| table.bucket_count().saturating_sub(table.count()))
}

/// Converts the values that `find` finds inside `value`.
fn convert_parts<T: FromLisp, C: FromIterator<T>>(
    value: &Value,
    cx: &mut Context,
    expected: &str,
    find: impl FnOnce(Raw) -> Option<Vec<Raw>>,
) -> Result<C> {
    cx.descend(|cx| {
        let parts: Vec<Value> = cx.read(value, expected, |cx, raw| {
            Some(find(raw)?.into_iter().map(|part| cx.hold(part)).collect())
        })?;
        cx.spend_on_items(parts.len())?;
        parts.into_iter().map(|part| T::from_lisp(part, cx)).collect()
    })
}

fn convert_entries<K: FromLisp, V: FromLisp, C: FromIterator<(K, V)>>(
    value: &Value,
    cx: &mut Context,
) -> Result<C> {
    cx.descend(|cx| {
        let expected = "a hash table or an association list";
        let (entries, spare): (Vec<_>, _) = cx.read(value, expected, |cx, raw| {
            let entries = raw_entries(raw)?.into_iter().map(|entry| entry.map(|it| cx.hold(it)));
            Some((entries.collect(), spare_room(raw)))
        })?;
        cx.spend_on_items(entries.len() + spare)?;
        // The first entry for a key is the one that counts, so it goes last.
        entries.iter().rev().map(|[key, value]| Ok((key.to(cx)?, value.to(cx)?))).collect()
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
            const IS_PLAIN: bool = T::IS_PLAIN;

            fn from_lisp(value: Value, cx: &mut Context) -> Result<$type> {
                convert_parts::<T, _>(&value, cx, "a list", raw_items)
            }
        }

        impl<T: IntoLisp, $($hasher)*> IntoLisp for $type {
            const IS_PLAIN: bool = T::IS_PLAIN;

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
            const IS_PLAIN: bool = K::IS_PLAIN && V::IS_PLAIN;

            fn from_lisp(value: Value, cx: &mut Context) -> Result<$type> {
                convert_entries::<K, V, _>(&value, cx)
            }
        }

        impl<K: IntoLisp, V: IntoLisp, $($hasher)*> IntoLisp for $type {
            const IS_PLAIN: bool = K::IS_PLAIN && V::IS_PLAIN;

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
    const IS_PLAIN: bool = T::IS_PLAIN;

    fn into_lisp(self, cx: &mut Context) -> Result<Value> {
        list(self.iter().cloned(), cx)
    }
}

impl<T: IntoLisp + Clone> IntoLisp for &Vec<T> {
    const IS_PLAIN: bool = T::IS_PLAIN;

    fn into_lisp(self, cx: &mut Context) -> Result<Value> {
        self.as_slice().into_lisp(cx)
    }
}

impl<T: IntoLisp, const N: usize> IntoLisp for [T; N] {
    const IS_PLAIN: bool = T::IS_PLAIN;

    fn into_lisp(self, cx: &mut Context) -> Result<Value> {
        list(self, cx)
    }
}

impl<T: FromLisp, const N: usize> FromLisp for [T; N] {
    const IS_PLAIN: bool = T::IS_PLAIN;

    fn from_lisp(value: Value, cx: &mut Context) -> Result<[T; N]> {
        let items = convert_parts::<T, Vec<T>>(&value, cx, &format!("a list of {N}"), |raw| {
            let halves = || raw.to::<Pair>().map(|pair| vec![pair.car(), pair.cdr()]);
            raw_items(raw).or_else(halves).filter(|items| items.len() == N)
        })?;
        Ok(items.try_into().ok().expect("there are N"))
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
            const IS_PLAIN: bool = $($Item::IS_PLAIN)&&+;

            fn from_lisp(value: Value, cx: &mut Context) -> Result<Self> {
                cx.descend(|cx| {
                    let [$($item),+] = <[Value; _]>::from_lisp(value, cx)?;
                    Ok(($($Item::from_lisp($item, cx)?,)+))
                })
            }
        }

        impl<$($Item: IntoLisp),+> IntoLisp for ($($Item,)+) {
            const IS_PLAIN: bool = $($Item::IS_PLAIN)&&+;

            fn into_lisp(self, cx: &mut Context) -> Result<Value> {
                let ($($item,)+) = self;
                list([$($item.into_lisp(cx)?),+], cx)
            }
        }
    };
}

for_each_arity!(tuple);
