//! Fluids and dynamic states.

use tercet_vm::{Error, Fluid, FluidKind, Result, Table, Value, primitives};

primitives!(
    /// Returns a new fluid whose value is `initial`, or `#f`.
    #[name("make-fluid")]
    fn make_fluid(vm: &mut Vm, initial: Option<Value>) -> Fluid {
        vm.make_fluid(initial.unwrap_or(Value::FALSE))
    }

    /// Returns a new fluid that has no value.
    #[name("make-unbound-fluid")]
    fn make_unbound_fluid(vm: &mut Vm) -> Fluid {
        vm.make_fluid(Value::UNBOUND)
    }

    /// Returns a new fluid that starts as `initial` in every thread, and is in no dynamic state.
    #[name("make-thread-local-fluid")]
    fn make_thread_local_fluid(vm: &mut Vm, initial: Option<Value>) -> Fluid {
        vm.make_fluid_of_kind(FluidKind::ThreadLocal, initial.unwrap_or(Value::FALSE))
    }

    /// Returns whether `object` is a fluid.
    #[name("fluid?")]
    fn is_fluid(_: &mut Vm, object: Value) -> bool {
        object.is::<Fluid>()
    }

    /// Returns whether `make-thread-local-fluid` made `fluid`.
    #[name("fluid-thread-local?")]
    fn is_thread_local(_: &mut Vm, fluid: Fluid) -> bool {
        fluid.is(FluidKind::ThreadLocal)
    }

    /// Returns the value of `fluid`.
    #[name("fluid-ref")]
    fn fluid_ref(vm: &mut Vm, fluid: Fluid) -> Result {
        outer_value(vm, fluid, 0)
    }

    /// Returns the value that `fluid` has outside its `depth` innermost bindings.
    #[name("fluid-ref*")]
    fn outer_value(vm: &mut Vm, fluid: Fluid, depth: usize) -> Result {
        let value = Some(vm.outer_fluid_value(fluid, depth)).filter(|&it| it != Value::UNBOUND);
        value.ok_or_else(|| Error::misc("Unbound fluid: ~S", &[fluid.into()]))
    }

    /// Returns whether `fluid` has a value.
    #[name("fluid-bound?")]
    fn is_bound(vm: &mut Vm, fluid: Fluid) -> bool {
        vm.fluid_ref(fluid) != Value::UNBOUND
    }

    /// Changes the innermost binding of `fluid`.
    #[name("fluid-set!")]
    fn fluid_set(vm: &mut Vm, fluid: Fluid, value: Value) {
        vm.fluid_set(fluid, value);
    }

    /// Leaves the innermost binding of `fluid` with no value.
    #[name("fluid-unset!")]
    fn fluid_unset(vm: &mut Vm, fluid: Fluid) {
        vm.fluid_set(fluid, Value::UNBOUND);
    }

    /// Returns a fluid to which a dynamic state can be bound, to make it the current one.
    #[name("%make-state-fluid")]
    fn make_state_fluid(vm: &mut Vm) -> Fluid {
        vm.make_fluid_of_kind(FluidKind::State, Value::FALSE)
    }

    /// Returns a copy of the dynamic state `state`, or one with the values that fluids have now.
    #[name("%copy-state")]
    fn copy_state(vm: &mut Vm, state: Option<Table>) -> Result<Table> {
        match state {
            Some(state) => vm.copy_dynamic_state(state),
            None => vm.dynamic_state(),
        }
    }

    /// Gives fluids the values that they have in the dynamic state `state`.
    #[name("%restore-state!")]
    fn restore_state(vm: &mut Vm, state: Table) -> Result<()> {
        vm.restore_dynamic_state(state)
    }
);
