//! Arrays that share the storage of others.

use tercet_vm::{Error, Result, Value, primitives};

use super::access::wrong_index_count;
use super::{Array, Axes, Axis, Storage, count_elements, making};
use crate::arguments::{all_of, list_of};

/// The least index that two axes have in common, and how many they have.
fn overlap(a: Axis, b: Axis) -> (i64, usize) {
    let end = |axis: Axis| axis.lower + axis.length as i64;
    let lower = a.lower.max(b.lower);
    (lower, (end(a).min(end(b)) - lower).max(0) as usize)
}

/// The part of `axis` with these bounds, and how far into the storage that moves its start.
fn narrow(axis: Axis, (lower, length): (i64, usize)) -> (Axis, isize) {
    (Axis { lower, length, ..axis }, ((lower - axis.lower) as isize).wrapping_mul(axis.step))
}

primitives!(
    /// Returns the vector that holds the elements of `array`.
    #[name("shared-array-root")]
    fn root(_: &mut Vm, array: Array) -> Value {
        array.storage.into()
    }

    /// Returns the index in its root of the first element of `array`.
    #[name("shared-array-offset")]
    fn offset(_: &mut Vm, array: Array) -> usize {
        array.offset()
    }

    /// Returns an array over the root of `array`, given the index there of its first element, and
    /// lists of the bounds and the increments of its dimensions.
    #[name("%share-array")]
    fn share(
        vm: &mut Vm,
        array: Array,
        offset: usize,
        bounds: Value,
        steps: Value,
    ) -> Result<Array> {
        let pairs = list_of(bounds, 3)?.into_iter().zip(list_of::<i64>(steps, 4)?);
        let axes =
            pairs.map(|(bound, step)| Ok(Axis { step: step as isize, ..making::axis(bound)? }));
        let axes: Axes = axes.collect::<Result<_>>()?;
        // Steps of 0 repeat elements, and a primitive that visits them all cannot be interrupted.
        vm.check_room(count_elements(&axes)? / 8, 1)?;
        let storage = match axes[..] {
            [Axis { lower: 0, length: 0, .. }] => {
                Storage::new(vm, array.storage.element_type(), 0)?
            }
            _ => array.storage,
        };
        Array::over(vm, storage, offset, axes)
    }

    /// Returns the part of `array` that has the bounds of `model`.
    #[name("%restrict-array")]
    pub fn restrict(vm: &mut Vm, array: Array, model: Array) -> Result<Array> {
        let pairs = || array.axes().iter().zip(model.axes());
        let covers = |(&own, &wanted): (&Axis, &Axis)| overlap(own, wanted).1 == wanted.length;
        if array.axes().len() != model.axes().len() || !pairs().all(covers) {
            return Err(Error::misc("array shape mismatch: ~S", &[array.into()]));
        }
        let (mut offset, mut axes) = (array.offset(), Axes::new());
        for (&own, wanted) in pairs() {
            let (axis, distance) = narrow(own, (wanted.lower, wanted.length));
            offset = offset.wrapping_add_signed(distance);
            axes.push(axis);
        }
        Array::over(vm, array.storage, if model.count() == 0 { 0 } else { offset }, axes)
    }

    /// Returns the part of `array` whose indices start with `indices`, as an array.
    #[name("array-slice")]
    fn slice(vm: &mut Vm, array: Array, indices: &[Value]) -> Result<Array> {
        let axes = array.axes().get(indices.len()..).ok_or_else(|| wrong_index_count(array))?;
        if indices.is_empty() {
            return Ok(array);
        }
        Array::over(vm, array.storage, array.locate(indices, 2)?, axes.into())
    }

    /// Returns an array in which each dimension of `array` has become the one that is given for it.
    /// Dimensions that are given the same number become their diagonal.
    #[name("transpose-array")]
    fn transpose(vm: &mut Vm, array: Array, dimensions: &[Value]) -> Result<Array> {
        let rank = array.axes().len();
        if dimensions.len() != rank {
            let message = "Wrong number of arguments: expected ~A dimensions";
            return Err(Error::new("wrong-number-of-args", message, &[rank.into()]));
        }
        let (mut offset, mut axes) = (array.offset(), Vec::<Option<Axis>>::new());
        for ((to, &axis), position) in all_of::<usize>(dimensions)?.zip(array.axes()).zip(2..) {
            if to >= rank {
                return Err(Error::out_of_range(position, to));
            }
            axes.resize(axes.len().max(to + 1), None);
            axes[to] = Some(axes[to].map_or(axis, |other| {
                let [(a, from_a), (b, from_b)] =
                    [axis, other].map(|it| narrow(it, overlap(axis, other)));
                offset = offset.wrapping_add_signed(from_a.wrapping_add(from_b));
                Axis { step: a.step.wrapping_add(b.step), ..a }
            }));
        }
        let axes = axes.into_iter().collect::<Option<Axes>>();
        let axes = axes.ok_or_else(|| Error::misc("The dimensions leave a gap", &[]))?;
        Array::over(vm, array.storage, offset, axes)
    }

    /// Returns the elements of `array` as an array of one dimension, or `#f` if they are not evenly
    /// spaced in its root. If `strict` is given, they must be adjacent.
    #[name("array-contents")]
    fn contents(vm: &mut Vm, array: Array, strict: Option<Value>) -> Result {
        let mut axes = array.axes().iter().rev().filter(|axis| axis.length > 1).peekable();
        let step = axes.peek().map_or(1, |axis| axis.step);
        let even = axes.try_fold(step, |expected, axis| {
            (axis.step == expected).then(|| expected.wrapping_mul(axis.length as isize))
        });
        if array.count() > 0 && (even.is_none() || strict.is_some() && step != 1) {
            return Ok(Value::FALSE);
        }
        let axis = Axis { lower: 0, length: array.count(), step };
        Ok(Array::over(vm, array.storage, array.offset(), Axes::from_elem(axis, 1))?.into())
    }
);
