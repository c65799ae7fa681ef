//! Variables, as a frame or a closure had them when it was looked at.

use tercet_bytecode::{Home, Local};
use tercet_vm::{Boxed, Closure, Error, Host, HostData, Result, Value, Vm, primitives};

/// Its field is the variable's value or its box, which programs must never see.
pub struct Binding {
    name: Option<Box<str>>,
    home: Home,
}

impl HostData for Binding {
    const NAME: &'static str = "binding";
}

pub fn binding(vm: &mut Vm, local: Option<&Local>, home: Home, held: Option<Value>) -> Value {
    let name = local.map(|local| local.name.clone());
    Host::new(vm, Binding { name, home }, &[held.unwrap_or(Value::UNBOUND)]).into()
}

primitives!(
    /// Returns a binding for each free variable of `procedure`.
    #[name("%free-variables")]
    fn free_variables(vm: &mut Vm, procedure: Closure) -> Value {
        let (info, mut bindings) = (vm.procedure_info(procedure), Vec::new());
        while let Some(held) = vm.free_variable(procedure, bindings.len()) {
            let home = Home::Free(bindings.len() as u32);
            let local = info.procedure().locals.iter().find(|local| local.home == home);
            bindings.push(binding(vm, local, home, Some(held)));
        }
        vm.list(&bindings)
    }

    /// Returns the name of the variable that `binding` is for, or `#f`.
    #[name("%local-name")]
    fn local_name(vm: &mut Vm, binding: Host<Binding>) -> Value {
        binding.name.as_ref().map_or(Value::FALSE, |name| vm.symbol(name))
    }

    /// Returns the slot of `binding` in its frame, or `#f` if it is in a closure.
    #[name("%local-slot")]
    fn local_slot(_: &mut Vm, binding: Host<Binding>) -> Value {
        if let Home::Slot(_) = binding.home { binding.home.slot().into() } else { Value::FALSE }
    }

    /// Returns the value of `binding`, or `missing` if it has been optimised away or has none yet.
    #[name("%local-ref")]
    fn local_ref(_: &mut Vm, binding: Host<Binding>, missing: Value) -> Value {
        let value = binding.field(0).to().map_or(binding.field(0), Boxed::value);
        if value == Value::UNBOUND { missing } else { value }
    }

    /// Returns whether `binding` is for a variable that the program assigns, and that is at hand.
    #[name("%local-assignable?")]
    fn is_assignable(_: &mut Vm, binding: Host<Binding>) -> bool {
        binding.field(0).is::<Boxed>()
    }

    /// Sets the variable that `binding` is for.
    #[name("%local-set!")]
    fn local_set(vm: &mut Vm, binding: Host<Binding>, value: Value) -> Result<()> {
        let Some(boxed) = binding.field(0).to::<Boxed>() else {
            let message =
                "Cannot set ~A: only a variable that the program itself assigns can change";
            return Err(Error::misc(message, &[vm.symbol(binding.name.as_deref().unwrap_or("_"))]));
        };
        boxed.set_value(vm, value);
        Ok(())
    }
);
