//! One thread's machine.

use std::any::Any;
use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use tercet_heap::*;

use crate::{Error, Result};

object! {
    /// A variable that can be bound for the extent of a call.
    pub struct Fluid = Fluid, "fluid", fn from_parts {
        value / set_value,
    }
}

/// Data that a library keeps for each runtime.
pub trait State: Any + Send + Sync {
    fn new(vm: &mut Vm) -> Self;
}

pub struct Vm {
    heap: Mutator,
    states: Vec<Arc<dyn Any + Send + Sync>>,
    pub results: Vec<Value>,
}

impl Deref for Vm {
    type Target = Mutator;
    fn deref(&self) -> &Mutator {
        &self.heap
    }
}

impl DerefMut for Vm {
    fn deref_mut(&mut self) -> &mut Mutator {
        &mut self.heap
    }
}

impl Vm {
    pub fn new(options: HeapOptions) -> std::io::Result<Box<Vm>> {
        Ok(Box::new(Vm { heap: Mutator::new(options)?, states: Vec::new(), results: Vec::new() }))
    }

    /// The runtime's `T`, which is made on first use.
    pub fn state<T: State>(&mut self) -> Arc<T> {
        self.states.iter().find_map(|state| state.clone().downcast().ok()).unwrap_or_else(|| {
            let state = Arc::new(T::new(self));
            self.states.push(state.clone());
            state
        })
    }

    pub fn root(&mut self, value: impl Into<Value>) -> Root {
        Root::new(self, value)
    }

    pub fn symbol(&mut self, text: &str) -> Value {
        Symbol::intern(self, text).into()
    }

    pub fn string(&mut self, text: &str) -> Result {
        Ok(Str::new(self, text)?.into())
    }

    /// What a primitive returns to give several results.
    pub fn values(&mut self, values: &[Value]) -> Value {
        self.results = values.to_vec();
        Value::MULTIPLE
    }

    pub fn make_fluid(&mut self, value: Value) -> Fluid {
        Fluid::from_parts(self, value)
    }

    pub fn fluid_ref(&mut self, fluid: Fluid) -> Value {
        fluid.value()
    }

    pub fn fluid_set(&mut self, fluid: Fluid, value: Value) {
        fluid.set_value(self, value);
    }

    /// The name of a procedure, if it has one.
    pub fn procedure_name(&self, _: Closure) -> Option<String> {
        None
    }

    /// Calls a procedure. This may collect.
    pub fn call(&mut self, _: Value, _: &[Value]) -> Result {
        Err(Error::misc("The interpreter is not written yet", &[]))
    }
}
