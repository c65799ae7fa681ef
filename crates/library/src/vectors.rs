//! Vectors.

use tercet_vm::{Error, Result, Value, Vector, primitives};

use crate::arguments::{all_of, proper_length, span, window};
use crate::arrays::{Array, ElementType};
use crate::lists::collect_list;

/// The pairs of indices, in the source and the target, of a `vector-move-…!` from left to right.
fn moves(
    source: Vector,
    start: usize,
    end: usize,
    target: Vector,
    at: usize,
) -> Result<impl DoubleEndedIterator<Item = (usize, usize)>> {
    let from = span(source.length(), Some(start), Some(end), 2)?;
    let to = window(target.length(), at, from.len(), 5)?;
    Ok(from.zip(to))
}

primitives!(
    /// Returns whether `value` is a vector.
    #[name("vector?")]
    fn is_vector(_: &mut Vm, value: Value) -> bool {
        value.is::<Vector>()
    }

    /// Returns a vector of `length` items, each of which is `fill`.
    #[name("make-vector")]
    fn make_vector(vm: &mut Vm, length: usize, fill: Option<Value>) -> Result<Vector> {
        vm.spend_on_making(length, size_of::<Value>())?;
        Ok(Vector::filled(vm, length, fill.unwrap_or(Value::UNSPECIFIED))?)
    }

    /// Returns a new vector of its arguments.
    #[name("vector")]
    fn vector(vm: &mut Vm, items: &[Value]) -> Result<Vector> {
        Ok(Vector::from_slice(vm, items)?)
    }

    /// Returns the number of items in `vector`.
    #[name("vector-length")]
    fn vector_length(_: &mut Vm, vector: Vector) -> usize {
        vector.length()
    }

    /// Returns the item of `vector` at `index`.
    #[name("vector-ref")]
    fn vector_ref(_: &mut Vm, vector: Vector, index: usize) -> Result {
        vector.get(index).ok_or_else(|| Error::out_of_range(2, index))
    }

    /// Replaces the item of `vector` at `index` with `value`.
    #[name("vector-set!")]
    fn vector_set(vm: &mut Vm, vector: Vector, index: usize, value: Value) -> Result<()> {
        vector.set(vm, index, value).ok_or_else(|| Error::out_of_range(2, index))
    }

    /// Returns a list of the items of `vector` from `start` to `end`.
    #[name("vector->list")]
    fn vector_to_list(
        vm: &mut Vm,
        vector: Value,
        start: Option<usize>,
        end: Option<usize>,
    ) -> Result {
        if let Some(vector) = vector.to::<Vector>() {
            let items = &vector.as_slice()[span(vector.length(), start, end, 2)?];
            return collect_list(vm, items.iter().copied());
        }
        let is_like_vector = |array: &Array| {
            array.axes().len() == 1 && array.storage.element_type() == ElementType::Any
        };
        let array = vector.to().filter(is_like_vector);
        let array = array.ok_or_else(|| Error::wrong_type(1, "vector", vector))?;
        let range = span(array.count(), start, end, 2)?;
        collect_list(vm, range.map(|n| array.nth_value(n).unwrap_or(Value::FALSE)))
    }

    /// Returns a vector of the items of `list`.
    #[name("list->vector")]
    fn list_to_vector(vm: &mut Vm, list: Value) -> Result<Vector> {
        Ok(Vector::collect(vm, proper_length(list, 1)?, list.items())?)
    }

    /// Returns a new vector of the items of `vector` from `start` to `end`.
    #[name("vector-copy")]
    fn vector_copy(
        vm: &mut Vm,
        vector: Vector,
        start: Option<usize>,
        end: Option<usize>,
    ) -> Result<Vector> {
        Ok(Vector::from_slice(vm, &vector.as_slice()[span(vector.length(), start, end, 2)?])?)
    }

    /// Copies the items of `source` from `start` to `end` into `target` at index `at`.
    #[name("vector-copy!")]
    fn vector_copy_into(
        vm: &mut Vm,
        target: Vector,
        at: usize,
        source: Vector,
        start: Option<usize>,
        end: Option<usize>,
    ) -> Result<()> {
        let range = span(source.length(), start, end, 4)?;
        window(target.length(), at, range.len(), 2)?;
        target.copy_from(vm, at, source, range);
        Ok(())
    }

    /// Returns a new vector of the items of all the vectors.
    #[name("vector-append")]
    fn vector_append(vm: &mut Vm, vectors: &[Value]) -> Result<Vector> {
        let vectors = all_of::<Vector>(vectors)?;
        let length = vectors.clone().map(Vector::length).sum();
        let items = vectors.flat_map(|vector| (0..).map_while(move |index| vector.get(index)));
        Ok(Vector::collect(vm, length, items)?)
    }

    /// Stores `fill` in `vector` from `start` to `end`.
    #[name("vector-fill!")]
    fn vector_fill(
        vm: &mut Vm,
        vector: Vector,
        fill: Value,
        start: Option<usize>,
        end: Option<usize>,
    ) -> Result<()> {
        let span = span(vector.length(), start, end, 3)?;
        vm.spend_on_items(span.len())?;
        vector.fill(vm, span, fill);
        Ok(())
    }

    /// Sorts `vector` if `less` is `<` or `>` and it holds only fixnums, and says whether it did.
    #[name("%sort-fixnums!")]
    fn sort_fixnums(vm: &mut Vm, vector: Vector, less: Value) -> bool {
        let order =
            less.to().and_then(|less| vm.as_primitive(less)).map(|primitive| primitive.name());
        let Some(order @ ("<" | ">")) = order else { return false };
        let items = vector.as_slice().iter().map(|item| item.as_fixnum());
        let Some(mut numbers) = items.collect::<Option<Vec<i64>>>() else { return false };
        numbers.sort_unstable();
        if order == ">" {
            numbers.reverse();
        }
        (0..).zip(numbers).for_each(|(index, n)| _ = vector.set(vm, index, Value::fixnum(n)));
        true
    }

    /// Copies `source` from `start` to `end` into `target` at index `at`, leftmost item first.
    #[name("vector-move-left!")]
    fn vector_move_left(
        vm: &mut Vm,
        source: Vector,
        start: usize,
        end: usize,
        target: Vector,
        at: usize,
    ) -> Result<()> {
        moves(source, start, end, target, at)?
            .try_for_each(|(from, to)| vector_set(vm, target, to, source.as_slice()[from]))
    }

    /// Copies `source` from `start` to `end` into `target` at index `at`, rightmost item first.
    #[name("vector-move-right!")]
    fn vector_move_right(
        vm: &mut Vm,
        source: Vector,
        start: usize,
        end: usize,
        target: Vector,
        at: usize,
    ) -> Result<()> {
        moves(source, start, end, target, at)?
            .rev()
            .try_for_each(|(from, to)| vector_set(vm, target, to, source.as_slice()[from]))
    }
);
