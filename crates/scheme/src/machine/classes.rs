//! The primitives beneath GOOPS.

use tercet_vm::{Closure, Error, Pointer, Result, Value, primitives};

primitives!(
    /// Returns the vtable of a struct, or a fixnum for the class of a common value, or `#f`.
    #[name("%class-of")]
    fn class_of(vm: &mut Vm, object: Value) -> Value {
        vm.class_key(object)
    }

    /// Returns whether `object` is a pointer for C.
    #[name("%pointer?")]
    fn is_pointer(_: &mut Vm, object: Value) -> bool {
        object.is::<Pointer>()
    }

    /// Returns the name of the type of an object that holds Rust data, or `#f`.
    #[name("%host-kind")]
    fn host_kind(vm: &mut Vm, object: Value) -> Result {
        object.host_name().map_or(Ok(Value::FALSE), |name| vm.string(name))
    }

    /// Has `primitive` call `procedure` on the arguments whose types it refuses.
    #[name("%extend-primitive!")]
    fn extend_primitive(vm: &mut Vm, primitive: Closure, procedure: Closure) -> Result<()> {
        let refusal = || Error::wrong_type(1, "primitive", primitive);
        vm.extend_primitive(vm.as_primitive(primitive).ok_or_else(refusal)?, procedure.into());
        Ok(())
    }
);
