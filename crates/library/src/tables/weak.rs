//! Weak vectors and guardians.

use tercet_vm::{Error, Guardian, Result, Value, WeakVector, primitives};

primitives!(
    /// Returns a weak vector of `length` elements, each `fill`.
    #[name("%make-weak-vector")]
    fn make_weak_vector(vm: &mut Vm, length: usize, fill: Option<Value>) -> Result<WeakVector> {
        Ok(WeakVector::filled(vm, length, fill.unwrap_or(Value::UNSPECIFIED))?)
    }

    /// Returns whether `object` is a weak vector.
    #[name("%weak-vector?")]
    fn is_weak_vector(_: &mut Vm, object: Value) -> bool {
        object.is::<WeakVector>()
    }

    /// Returns the number of elements in `vector`.
    #[name("%weak-vector-length")]
    fn weak_vector_length(_: &mut Vm, vector: WeakVector) -> usize {
        vector.length()
    }

    /// Returns the element of `vector` at `index`, or `#f` if it has been collected.
    #[name("%weak-vector-ref")]
    fn weak_vector_ref(_: &mut Vm, vector: WeakVector, index: usize) -> Result {
        vector.get(index).ok_or_else(|| Error::out_of_range(2, index))
    }

    /// Stores `value` in `vector` at `index`.
    #[name("%weak-vector-set!")]
    fn weak_vector_set(vm: &mut Vm, vector: WeakVector, index: usize, value: Value) -> Result<()> {
        vector.set(vm, index, value).ok_or_else(|| Error::out_of_range(2, index))
    }

    /// Returns the state of a new guardian.
    #[name("%make-guardian")]
    fn make_guardian(vm: &mut Vm) -> Guardian {
        Guardian::new(vm)
    }

    /// Has `guardian` save `object` when nothing else refers to it.
    #[name("%guard-object!")]
    fn guard_object(vm: &mut Vm, guardian: Guardian, object: Value) {
        vm.with_shared_tables(|vm| guardian.watch(vm, object));
    }

    /// Removes and returns an object that `guardian` has saved, or returns `#f`.
    #[name("%take-saved!")]
    fn take_saved(vm: &mut Vm, guardian: Guardian) -> Value {
        vm.with_shared_tables(|vm| guardian.take_saved(vm)).unwrap_or(Value::FALSE)
    }
);
