//! Fluids, and the dynamic states that hold their values where nothing binds them.
//!
//! A dynamic state is a weak table from fluids to bindings. Each thread has one at the base of its
//! dynamic stack. To switch to another, bind a *state fluid* to it, which hides the bindings below.

use std::sync::atomic::Ordering::Relaxed;

use tercet_heap::{Table, Value, Weakness, object};

use crate::dynamic::{FluidBinding, entries, parent};
use crate::{Error, Result, Vm};

object! {
    /// A variable that can be bound for the extent of a call.
    pub struct Fluid = Fluid, "fluid", fn from_parts {
        /// The value that it starts with in each dynamic state.
        pub default / set_default,
        /// Its hash, and its place in the cache of bindings.
        serial,
        /// What a language calls it, or `#f`.
        pub name / set_name,
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FluidKind {
    Ordinary,
    /// It is in no dynamic state but its thread's first, and new threads do not inherit it.
    ThreadLocal,
    State,
    /// It is in no dynamic state. Where nothing binds it, all threads share its default.
    Global,
}

/// The flag of a fluid that some dynamic state has a binding for. Most never get one.
const IN_A_STATE: u8 = 4;

const KIND: u8 = 3;

impl Fluid {
    /// The flag of a fluid that has ever been bound. Until then, a global one has only its default.
    pub const WAS_BOUND: u8 = 8;
    /// The field of a binding that has its fluid. The next has its value.
    pub const IN_BINDING: usize = 2;

    #[inline]
    pub fn is(self, kind: FluidKind) -> bool {
        self.0.flags() & KIND == kind as u8
    }

    #[inline]
    fn is_in_a_state(self) -> bool {
        self.0.flags() & IN_A_STATE != 0
    }

    #[inline]
    pub(crate) fn number(self) -> usize {
        self.serial().to().unwrap_or_default()
    }

    fn binding_in(self, state: Table) -> Option<FluidBinding> {
        state.find(self.number() as u64, |key| key == self.into())?.cdr().to()
    }
}

impl FluidBinding {
    /// The dynamic state that this switches to, if it binds a state fluid.
    fn state(self) -> Option<Table> {
        self.value()
            .to()
            .filter(|_| self.fluid().to().is_some_and(|it: Fluid| it.is(FluidKind::State)))
    }
}

impl Vm {
    pub fn make_fluid(&mut self, default: Value) -> Fluid {
        self.make_fluid_of_kind(FluidKind::Ordinary, default)
    }

    pub fn make_fluid_of_kind(&mut self, kind: FluidKind, default: Value) -> Fluid {
        let serial = self.runtime.fluids_made.fetch_add(1, Relaxed);
        let fluid = Fluid::from_parts(self, default, serial.into(), Value::FALSE);
        fluid.0.set_flags(kind as u8);
        fluid
    }

    /// The value, or [`Value::UNBOUND`].
    #[inline]
    pub fn fluid_ref(&mut self, fluid: Fluid) -> Value {
        self.binding(fluid).map_or_else(|| fluid.default(), FluidBinding::value)
    }

    /// The innermost binding of `fluid` on the dynamic stack, or the next one out from the binding
    /// `inner`, or `#f`.
    pub fn fluid_binding(&mut self, fluid: Fluid, inner: Value) -> Value {
        let binding = match inner.to::<FluidBinding>() {
            None => self.binding(fluid).filter(|binding| binding.is_linked()),
            Some(_) => entries(parent(inner), Value::NULL)
                .filter_map(Value::to::<FluidBinding>)
                .find(|binding| binding.fluid() == fluid.into()),
        };
        binding.map_or(Value::FALSE, Value::from)
    }

    /// The value in what [`Vm::fluid_binding`] returned.
    pub fn bound_value(binding: Value) -> Value {
        binding.to().map_or(Value::FALSE, FluidBinding::value)
    }

    pub fn fluid_set(&mut self, fluid: Fluid, value: Value) {
        if !fluid.is_in_a_state() && self.binding(fluid).is_none() {
            if fluid.is(FluidKind::Global) {
                return fluid.set_default(self, value);
            }
            fluid.0.update_flags(|flags| flags | IN_A_STATE);
        }
        self.binding(fluid)
            .expect("a fluid that is in a state has a binding")
            .set_value(self, value);
    }

    /// The binding in force. A cache line that holds the fluid itself says that the stack has none.
    #[inline]
    fn binding(&mut self, fluid: Fluid) -> Option<FluidBinding> {
        let cached = *self.dynamic.line(fluid);
        if cached == fluid.into() && !fluid.is_in_a_state() {
            return None;
        }
        let binding = cached.to::<FluidBinding>().filter(|it| it.fluid() == fluid.into());
        binding.or_else(|| self.search(fluid))
    }

    #[inline(never)]
    fn search(&mut self, fluid: Fluid) -> Option<FluidBinding> {
        let binding = self.nth_binding(fluid, 0);
        *self.dynamic.line(fluid) = binding.map_or(fluid.into(), Value::from);
        binding
    }

    /// The value that `fluid` has outside its `depth` innermost bindings, or [`Value::UNBOUND`].
    pub fn outer_fluid_value(&mut self, fluid: Fluid, depth: usize) -> Value {
        self.nth_binding(fluid, depth).map_or(fluid.default(), FluidBinding::value)
    }

    fn nth_binding(&mut self, fluid: Fluid, mut depth: usize) -> Option<FluidBinding> {
        let mut state = self.base_state();
        for binding in entries(self.dynamic.top, Value::NULL).filter_map(Value::to::<FluidBinding>)
        {
            if binding.fluid() == fluid.into() {
                let Some(further) = depth.checked_sub(1) else { return Some(binding) };
                depth = further;
            } else if let Some(inner) = binding.state().filter(|_| fluid.is(FluidKind::Ordinary)) {
                state = inner;
                break;
            }
        }
        let add = |vm: &mut Vm| vm.add_binding(state, fluid, fluid.default());
        (depth == 0 && fluid.is_in_a_state())
            .then(|| fluid.binding_in(state).unwrap_or_else(|| add(self)))
    }

    fn base_state(&self) -> Table {
        self.dynamic.base.to().expect("a thread has a dynamic state")
    }

    fn add_binding(&mut self, state: Table, fluid: Fluid, value: Value) -> FluidBinding {
        fluid.0.update_flags(|flags| flags | IN_A_STATE);
        let binding = FluidBinding::unlinked(self, fluid, value);
        state.insert_without_fail(self, fluid.number() as u64, fluid.into(), binding.into());
        binding
    }

    /// A new dynamic state with the values that fluids have now.
    pub fn dynamic_state(&mut self) -> Result<Table> {
        let all = entries(self.dynamic.top, Value::NULL).filter_map(Value::to::<FluidBinding>);
        let state = all.clone().find_map(FluidBinding::state).unwrap_or_else(|| self.base_state());
        let inner = all.take_while(|binding| binding.state().is_none());
        self.state_of(inner.chain(state.entries().filter_map(|entry| entry.cdr().to())))
    }

    pub fn copy_dynamic_state(&mut self, state: Table) -> Result<Table> {
        self.state_of(state.entries().filter_map(|entry| entry.cdr().to()))
    }

    /// Sets each fluid to the value that it has in `state`.
    pub fn restore_dynamic_state(&mut self, state: Table) -> Result<()> {
        let known = self.dynamic_state()?.entries().chain(state.entries());
        for fluid in known.filter_map(|entry| entry.car().to::<Fluid>()) {
            self.fluid_set(
                fluid,
                fluid.binding_in(state).map_or(fluid.default(), FluidBinding::value),
            );
        }
        Ok(())
    }

    /// The first binding of each fluid wins.
    fn state_of(&mut self, bindings: impl Iterator<Item = FluidBinding>) -> Result<Table> {
        let state = Table::weak(self, 0, Weakness::Keys)?;
        for binding in bindings {
            let fluid = binding.fluid().to::<Fluid>().filter(|it| it.is(FluidKind::Ordinary));
            if let Some(fluid) = fluid.filter(|fluid| fluid.binding_in(state).is_none()) {
                self.add_binding(state, fluid, binding.value());
            }
        }
        Ok(state)
    }

    pub fn push_fluid(&mut self, fluid: Value, value: Value) -> Result<()> {
        let not_a_fluid = || Error::wrong_type(1, "fluid", fluid).in_procedure("with-fluid*");
        let fluid: Fluid = fluid.to().ok_or_else(not_a_fluid)?;
        if fluid.0.flags() & Fluid::WAS_BOUND == 0 {
            fluid.0.update_flags(|flags| flags | Fluid::WAS_BOUND);
        }
        self.dynamic.bind(&mut self.heap, fluid, value);
        Ok(())
    }
}
