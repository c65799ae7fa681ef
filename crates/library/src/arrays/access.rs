//! Describing arrays, and reading and writing their elements.

use tercet_vm::{Bytevector, Error, FromValue, Result, Value, Vm, primitives};

use super::{Array, Axis, ElementType, Storage, sharing};
use crate::arguments::all_of;
use crate::equivalence::all_equal;

/// The position of the element at `indices`, the first of which is argument `position`.
#[inline(always)]
fn element(array: Array, indices: &[Value], position: usize) -> Result<usize> {
    if indices.len() != array.axes().len() {
        return Err(wrong_index_count(array));
    }
    array.locate(indices, position)
}

#[cold]
pub(super) fn wrong_index_count(array: Array) -> Error {
    Error::misc("wrong number of indices, expecting ~A", &[array.axes().len().into()])
}

/// A list of what `describe` makes of each axis.
fn each_axis(vm: &mut Vm, array: Array, describe: impl Fn(&mut Vm, Axis) -> Value) -> Value {
    array.axes().iter().rfold(Value::NULL, |rest, &axis| {
        let item = describe(vm, axis);
        vm.cons(item, rest)
    })
}

fn bounds(vm: &mut Vm, axis: Axis) -> Value {
    let upper = vm.integer(i128::from(axis.lower) + axis.length as i128 - 1);
    vm.list(&[Value::fixnum(axis.lower), upper])
}

primitives!(
    /// Returns whether `value` is an array. Strings and all kinds of vector are.
    #[name("array?")]
    fn is_array(_: &mut Vm, value: Value) -> bool {
        value.is::<Array>()
    }

    /// Returns whether `value` is an array of type `kind`.
    #[name("typed-array?")]
    fn is_typed(_: &mut Vm, value: Value, kind: Value) -> bool {
        value.to::<Array>().is_some_and(|array| Some(array.storage.element_type()) == kind.to())
    }

    /// Returns the symbol for the type of the elements of `array`, or `#t` if they can be anything.
    #[name("array-type")]
    fn array_type(vm: &mut Vm, array: Array) -> Value {
        match array.storage.element_type() {
            ElementType::Any => Value::TRUE,
            kind => vm.symbol(kind.tag()),
        }
    }

    /// Returns a number for the type of the elements of `array`.
    #[name("array-type-code")]
    fn type_code(_: &mut Vm, array: Array) -> usize {
        array.storage.element_type() as usize
    }

    /// Returns how many bytes each element of a uniform vector takes.
    #[name("%element-size")]
    fn element_size(_: &mut Vm, vector: Bytevector) -> usize {
        ElementType::of_bytes(vector).size()
    }

    /// Returns the number of dimensions of `array`.
    #[name("array-rank")]
    fn rank(_: &mut Vm, array: Array) -> usize {
        array.axes().len()
    }

    /// Returns the length of the first dimension of `array`.
    #[name("array-length")]
    fn length(_: &mut Vm, array: Array) -> Result<usize> {
        let first = array.axes().first().map(|axis| axis.length);
        first.ok_or_else(|| Error::wrong_type(1, "array of nonzero rank", array))
    }

    /// Returns a list with the least and the greatest index of each dimension of `array`.
    #[name("array-shape")]
    fn shape(vm: &mut Vm, array: Array) -> Value {
        each_axis(vm, array, bounds)
    }

    /// Like `array-shape`, but gives just the length of a dimension that starts at zero.
    #[name("array-dimensions")]
    fn dimensions(vm: &mut Vm, array: Array) -> Value {
        each_axis(vm, array, |vm, axis| match axis.lower {
            0 => axis.length.into(),
            _ => bounds(vm, axis),
        })
    }

    /// Returns how far apart in its root the neighbours along each dimension of `array` are.
    #[name("shared-array-increments")]
    fn increments(vm: &mut Vm, array: Array) -> Value {
        each_axis(vm, array, |vm, axis| vm.integer(axis.step as i64))
    }

    /// Returns whether `array` has an element at `indices`.
    #[name("array-in-bounds?")]
    fn is_in_bounds(_: &mut Vm, array: Array, indices: &[Value]) -> Result<bool> {
        if indices.len() != array.axes().len() {
            return Err(wrong_index_count(array));
        }
        let mut pairs = all_of::<i64>(indices)?.zip(array.axes());
        Ok(pairs.all(|(index, axis)| axis.offset_of(index).is_some()))
    }

    /// Returns the element of `array` at `indices`.
    #[name("array-ref")]
    fn get(vm: &mut Vm, array: Array, indices: &[Value]) -> Result {
        Ok(array.storage.get(vm, element(array, indices, 2)?))
    }

    /// Stores `value` in `array` at `indices`.
    #[name("array-set!")]
    fn set(vm: &mut Vm, array: Array, value: Value, indices: &[Value]) -> Result<()> {
        array.storage.set(vm, element(array, indices, 3)?, value)
    }

    /// Returns the index in the root of `array` of the element at `indices`.
    #[name("%array-position")]
    fn position(_: &mut Vm, array: Array, indices: &[Value]) -> Result<usize> {
        element(array, indices, 2)
    }

    /// Returns the number of elements in `array`.
    #[name("%array-count")]
    fn count(_: &mut Vm, array: Array) -> usize {
        array.count()
    }

    /// Returns element number `n` of `array`, in row-major order.
    #[name("%array-nth")]
    fn nth(vm: &mut Vm, array: Array, n: usize) -> Result {
        array.nth(vm, n).ok_or_else(|| Error::out_of_range(2, n))
    }

    /// Stores `value` as element number `n` of `array`, in row-major order.
    #[name("%array-set-nth!")]
    fn set_nth(vm: &mut Vm, array: Array, value: Value, n: usize) -> Result<()> {
        if n >= array.count() {
            return Err(Error::out_of_range(3, n));
        }
        array.storage.set(vm, array.position_of(n), value)
    }

    /// Returns a list of the indices of element number `n` of `array`, in row-major order.
    #[name("%array-indices")]
    fn indices(vm: &mut Vm, array: Array, n: usize) -> Value {
        let (mut n, mut indices) = (n, Value::NULL);
        for axis in array.axes().iter().rev() {
            let index = vm.integer(axis.lower + (n % axis.length.max(1)) as i64);
            (n, indices) = (n / axis.length.max(1), vm.cons(index, indices));
        }
        indices
    }

    /// Stores `fill` in every element of `array`.
    #[name("array-fill!")]
    pub fn fill(vm: &mut Vm, array: Array, fill: Value) -> Result<()> {
        if let Some(Storage::Values(vector)) = Some(array.storage).filter(|_| array.is_whole()) {
            vector.fill(vm, 0..vector.length(), fill);
            return Ok(());
        }
        vm.spend_at_once(array.count())?;
        (0..array.count()).try_for_each(|n| array.storage.set(vm, array.position_of(n), fill))
    }

    /// Copies each element of `source` to the same indices of `target`.
    #[name("array-copy!", "array-copy-in-order!")]
    fn copy(vm: &mut Vm, source: Array, target: Array) -> Result<()> {
        let target = sharing::restrict(vm, target, source)?;
        vm.spend_at_once(source.count())?;
        let positions = (0..source.count()).map(|n| (source.position_of(n), target.position_of(n)));
        if let (Storage::Numbers(from, kind), Storage::Numbers(to, same)) =
            (source.storage, target.storage)
            && kind == same
        {
            let size = kind.size();
            positions.for_each(|(a, b)| to.copy_from(b * size, from, a * size..(a + 1) * size));
            return Ok(());
        }
        vm.check_room(source.count(), source.storage.element_type().boxed_size())?;
        for (from, to) in positions {
            let value = source.storage.get(vm, from);
            target.storage.set(vm, to, value)?;
        }
        Ok(())
    }

    /// Returns whether the arrays all have the same shape, type and elements.
    #[name("array-equal?")]
    fn are_equal(vm: &mut Vm, arrays: &[Value]) -> Result<bool> {
        (1..).zip(arrays).try_for_each(|(at, &array)| Array::from_value(array, at).map(drop))?;
        all_equal(vm, arrays)
    }
);
