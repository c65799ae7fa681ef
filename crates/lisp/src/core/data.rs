//! What the library must know about data, and cannot learn from the shared primitives.

use tercet_vm::{Complex, Result, Struct, Value, primitives};

use crate::values::list;

primitives!(
    /// Returns the real part of `number`, in the precision that it has.
    #[name("%complex-real")]
    fn complex_real(_: &mut Vm, number: Complex) -> Value {
        number.real()
    }

    /// Returns the imaginary part of `number`, in the precision that it has.
    #[name("%complex-imaginary")]
    fn complex_imaginary(_: &mut Vm, number: Complex) -> Value {
        number.imaginary()
    }

    /// Returns a list of the fields of `structure`.
    #[name("%struct-fields")]
    fn struct_fields(vm: &mut Vm, structure: Struct) -> Value {
        list(vm, structure.fields())
    }

    /// Returns the version of Tercet.
    #[name("lisp-implementation-version")]
    fn version(vm: &mut Vm) -> Result {
        vm.string(env!("CARGO_PKG_VERSION"))
    }
);
