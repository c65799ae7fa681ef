//! The total order on values.

use std::cmp::Ordering;

use tercet_vm::{Buffer, Int64, Memo, Mutator, Tuple, Value};

use crate::types::{Bytes, Number, Struct, Type};

/// Values that are mutable, and so compare by identity, are in the order in which that was first
/// asked for.
pub fn compare(heap: &mut Mutator, a: Value, b: Value) -> Ordering {
    compare_with(heap, a, b, &mut Memo::default())
}

fn compare_with(heap: &mut Mutator, a: Value, b: Value, memo: &mut Memo<Ordering>) -> Ordering {
    if let (Some(Number(x)), Some(Number(y))) = (a.to(), b.to()) {
        return x.partial_cmp(&y).unwrap_or(Ordering::Greater);
    }
    let kind = Type::broadly_of(a);
    kind.cmp(&Type::broadly_of(b)).then_with(|| match kind {
        _ if a == b => Ordering::Equal,
        Type::Boolean => a.is_true().cmp(&b.is_true()),
        _ => memo.answer([a, b], a.breadth(), |memo| compare_alike(heap, a, b, memo)),
    })
}

fn compare_alike(heap: &mut Mutator, a: Value, b: Value, memo: &mut Memo<Ordering>) -> Ordering {
    if let Some((x, y)) = a.to::<Bytes>().zip(b.to::<Bytes>()).filter(|_| !a.is::<Buffer>()) {
        x.as_slice().cmp(y.as_slice())
    } else if let Some((a, b)) = a.to::<Tuple>().zip(b.to::<Tuple>()) {
        let items = a.as_slice().iter().copied().zip(b.as_slice().iter().copied());
        (a.is_bracketed().cmp(&b.is_bracketed()))
            .then_with(|| first_difference(heap, items, memo))
            .then(a.as_slice().len().cmp(&b.as_slice().len()))
    } else if let Some((Struct(a), Struct(b))) = a.to().zip(b.to()) {
        let entries = a.entries().zip(b.entries()).flat_map(|(x, y)| [(x.0, y.0), (x.1, y.1)]);
        let parts = entries.chain([(a.prototype(), b.prototype())]);
        a.count().cmp(&b.count()).then_with(|| first_difference(heap, parts, memo))
    } else {
        let mut rank = |value: Value| match value.to::<Int64>() {
            Some(n) if n.is_signed() => (0, i128::from(n.bits() as i64)),
            Some(n) => (1, n.bits().into()),
            None => (2, heap.identity(value).into()),
        };
        rank(a).cmp(&rank(b))
    }
}

fn first_difference(
    heap: &mut Mutator,
    pairs: impl Iterator<Item = (Value, Value)>,
    memo: &mut Memo<Ordering>,
) -> Ordering {
    let mut orders = pairs.map(|(a, b)| compare_with(heap, a, b, memo));
    orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
}
