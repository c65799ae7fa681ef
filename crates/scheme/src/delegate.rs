//! Letting a procedure of the core module finish what a primitive has started.
//!
//! This is how the reader and the printer call a program's procedures: Rust's stack holds nothing
//! meanwhile, so calls can nest to any depth, and the usual path needs no frames.

use tercet_vm::{Error, Result, Symbol, Value, Vm, primitives};

use crate::core;

/// Has the VM call the core module's `name` in place of the running primitive.
#[cold]
pub fn delegate(vm: &mut Vm, name: &str, arguments: &[Value]) -> Error {
    let call = [vm.symbol(name), vm.list(arguments)];
    Error::tail_call(vm.make_primitive(&PRIMITIVES[0]), vm.list(&call))
}

primitives!(
    /// Calls the core module's `name`, which may need compiling first, with the list `arguments`.
    #[name("%call-core")]
    #[needs_frames]
    fn call_core(vm: &mut Vm, name: Symbol, arguments: Value) -> Result {
        let arguments = vm.root(arguments);
        let variable = core::own_variable(vm, name).ok_or_else(|| Error::out_of_range(1, name))?;
        let procedure = variable.force(vm)?;
        Err(Error::tail_call(procedure, arguments.get()))
    }
);
