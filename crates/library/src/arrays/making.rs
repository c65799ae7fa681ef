//! Making arrays, and converting them to and from lists and bytes.

use tercet_vm::{
    Bytevector, Error, FromValue, ListBuilder, Mutator, Pair, Result, Value, Vm, primitives,
    with_stack,
};

use super::{Array, Axes, Axis, Bitvector, ElementType, Storage, access, count_elements};
use crate::arguments::{list_of, proper_length};

/// What is known of an axis before its elements are seen.
#[derive(Clone, Copy, Default)]
pub struct Extent {
    pub lower: i64,
    pub length: Option<usize>,
}

/// The axis that a length, or a list of the least and the greatest index, describes.
pub(super) fn axis(bound: Value) -> Result<Axis> {
    let (lower, length) = match bound.items().take(3).collect::<Vec<_>>()[..] {
        [lower, upper] => match (lower.as_fixnum(), upper.as_fixnum()) {
            (Some(lower), Some(upper)) => (lower, upper - lower + 1),
            _ => (0, -1),
        },
        _ => (0, bound.as_fixnum().unwrap_or(-1)),
    };
    let length = length.try_into().map_err(|_| Error::misc("Bad array dimension: ~S", &[bound]))?;
    Ok(Axis { lower, length, step: 0 })
}

/// An array with new storage, in row-major order.
fn allocate(vm: &mut Vm, kind: ElementType, mut axes: Axes) -> Result<Array> {
    let storage = Storage::new(vm, kind, count_elements(&axes)?)?;
    let mut step = 1isize;
    for axis in axes.iter_mut().rev() {
        axis.step = step;
        step = step.saturating_mul(axis.length as isize);
    }
    Array::over(vm, storage, 0, axes)
}

/// The array whose elements are in lists, nested once for each extent.
pub fn from_nested(
    vm: &mut Vm,
    kind: ElementType,
    extents: &[Extent],
    nested: Value,
) -> Result<Array> {
    let (mut cells, mut axes) = (vec![nested], Axes::new());
    for &Extent { lower, length } in extents {
        let first = cells.first().map_or(Ok(0), |&row| proper_length(row, 3))?;
        let length = length.unwrap_or(first);
        for &row in &cells {
            if proper_length(row, 3)? != length {
                let message = "Wrong number of elements for array dimension ~A: expected ~A";
                return Err(Error::misc(message, &[axes.len().into(), length.into()]));
            }
        }
        vm.check_room(cells.len().saturating_mul(length), size_of::<Value>())?;
        cells = cells.iter().flat_map(|row| row.items().take(length)).collect();
        axes.push(Axis { lower, length, step: 0 });
    }
    let array = allocate(vm, kind, axes)?;
    (0..).zip(cells).try_for_each(|(index, cell)| array.storage.set(vm, index, cell))?;
    Ok(array)
}

/// The elements that `axes` reach from `position`, in nested lists.
fn to_nested(vm: &mut Vm, storage: Storage, position: usize, axes: &[Axis]) -> Value {
    let Some((axis, inner)) = axes.split_first() else { return storage.get(vm, position) };
    with_stack(|| {
        let mut list = ListBuilder::default();
        for index in 0..axis.length as isize {
            let position = position.wrapping_add_signed(index.wrapping_mul(axis.step));
            let item = to_nested(vm, storage, position, inner);
            list.push(vm, item);
        }
        list.finish(Value::NULL)
    })
}

/// A new bytevector of the elements of an array of numbers or bits.
pub(super) fn pack(heap: &mut Mutator, array: Array) -> Result<Bytevector> {
    match array.storage {
        Storage::Numbers(_, kind) => {
            let size = kind.size();
            let bytes = Bytevector::filled(heap, array.count().saturating_mul(size), 0)?;
            for (n, bits) in array.bits().enumerate() {
                bytes.write(n * size, &bits.to_le_bytes()[..size]);
            }
            Ok(bytes)
        }
        Storage::Bits(bits) => {
            let items = (0..array.count()).map(|n| bits.get(array.position_of(n)));
            Ok(Bitvector::collect(heap, items)?.bytes())
        }
        _ => Err(Error::wrong_type(1, "uniform array", array)),
    }
}

primitives!(
    /// Returns an array of elements of type `kind`, each of which is `fill` unless that is
    /// unspecified. A bound is a length, or a list of the least and the greatest index.
    #[name("make-typed-array")]
    fn make_typed(vm: &mut Vm, kind: ElementType, fill: Value, bounds: &[Value]) -> Result<Array> {
        let array = allocate(vm, kind, bounds.iter().copied().map(axis).collect::<Result<_>>()?)?;
        if fill != Value::UNSPECIFIED {
            access::fill(vm, array, fill)?;
        }
        Ok(array)
    }

    /// Returns an array in which each element is `fill`.
    #[name("make-array")]
    fn make(vm: &mut Vm, fill: Value, bounds: &[Value]) -> Result<Array> {
        make_typed(vm, ElementType::Any, fill, bounds)
    }

    /// Returns a vector of `length` elements of type `kind`, each of which is `fill`.
    #[name("make-generalized-vector")]
    fn make_vector(
        vm: &mut Vm,
        kind: ElementType,
        length: usize,
        fill: Option<Value>,
    ) -> Result<Array> {
        make_typed(vm, kind, fill.unwrap_or(Value::UNSPECIFIED), &[length.into()])
    }

    /// Returns an array of type `kind` of the elements in nested lists. `shape` is its rank, or a
    /// list with the least index, or both bounds, of each dimension.
    #[name("list->typed-array")]
    fn from_list(vm: &mut Vm, kind: ElementType, shape: Value, nested: Value) -> Result<Array> {
        let extent = |bound: Value| match bound.as_fixnum() {
            Some(lower) => Ok(Extent { lower, length: None }),
            None => axis(bound).map(|axis| Extent { lower: axis.lower, length: Some(axis.length) }),
        };
        let extents = if shape.is::<Pair>() || shape.is_null() {
            list_of(shape, 2)?.into_iter().map(extent).collect::<Result<_>>()?
        } else {
            vec![Extent::default(); u16::from_value(shape, 2)?.into()]
        };
        from_nested(vm, kind, &extents, nested)
    }

    /// Returns the elements of `array` in lists, nested once for each dimension.
    #[name("array->list")]
    fn to_list(vm: &mut Vm, array: Array) -> Result {
        let (mut rows, mut pairs) = (1usize, 0usize);
        for axis in array.axes() {
            rows = rows.saturating_mul(axis.length);
            pairs = pairs.saturating_add(rows);
        }
        vm.check_room(pairs, size_of::<[Value; 2]>() + array.storage.element_type().boxed_size())?;
        Ok(to_nested(vm, array.storage, array.offset(), array.axes()))
    }

    /// Returns a new bytevector of the elements of an array of numbers or bits.
    #[name("%uniform-array->bytevector")]
    fn to_bytes(vm: &mut Vm, array: Array) -> Result<Bytevector> {
        pack(vm, array)
    }
);
