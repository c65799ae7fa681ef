//! The globals that the host shares with COMMON-LISP-USER.
//!
//! Converting a value runs Lisp code, which the host may not be in a position to do when it sets
//! one. So what it sets waits here until Lisp next runs.

use std::collections::BTreeMap;

use parking_lot::Mutex;
use tercet_vm::{Fluid, Pair, Result, Root, State, Value, Variable, Vm, primitives};

use super::values::inverted;
use crate::packages;
use crate::symbols::{LispSymbol, Part};
use crate::values::boolean;

#[derive(Default)]
struct Waiting(Mutex<BTreeMap<String, Root>>);

impl State for Waiting {
    fn new(_: &mut Vm) -> Waiting {
        Waiting::default()
    }
}

pub fn set(vm: &mut Vm, name: &str, value: Value) {
    let value = vm.root(value);
    vm.borrow_state::<Waiting>().0.lock().insert(name.to_owned(), value);
}

/// The symbol that the host means by `name`, which may start with a package and a colon.
fn symbol_named(vm: &mut Vm, name: &str) -> Option<LispSymbol> {
    let (package, name) = match name.split_once(':') {
        Some((package, name)) => (packages::find(vm, &inverted(package))?, name.trim_matches(':')),
        None => (packages::user(vm), name),
    };
    package.find(vm, &inverted(name))?.0.to()
}

/// The function or else the value that a program has given `name`. If so, this may collect.
pub fn get(vm: &mut Vm, name: &str) -> Result<Option<Value>> {
    let is_waiting = vm.borrow_state::<Waiting>().0.lock().contains_key(name);
    let Some(symbol) = symbol_named(vm, name).filter(|_| !is_waiting) else { return Ok(None) };
    let given = symbol.property(vm, "FROM-HOST").and_then(Value::to).map(Pair::car);
    let is_own = !symbol.is_built_in(vm);
    let function = symbol.part(vm, Part::Function).to().filter(|_| is_own).map(Variable::value);
    let fluid = symbol.part(vm, Part::Fluid).to::<Fluid>().filter(|_| is_own || given.is_some());
    let meanings = [function, fluid.map(|fluid| vm.fluid_ref(fluid))];
    let is_new = |&value: &Value| value != Value::UNBOUND && Some(value) != given;
    let found = meanings.into_iter().flatten().find(is_new);
    found.map(|value| super::call(vm, "%copy-for-host", &[value])).transpose()
}

primitives!(
    /// Returns true if the host has set a global that Lisp has yet to take.
    #[name("%globals-waiting-p")]
    fn are_waiting(vm: &mut Vm) -> Value {
        boolean(!vm.borrow_state::<Waiting>().0.lock().is_empty())
    }

    /// Takes one of those, and returns a cons of its symbol and the host's value, or else NIL.
    #[name("%take-global")]
    fn take(vm: &mut Vm) -> Value {
        let next = vm.borrow_state::<Waiting>().0.lock().pop_first();
        next.map_or(Value::NIL, |(name, value)| {
            let symbol = packages::user(vm).intern(vm, &inverted(&name));
            vm.cons(symbol, value.get())
        })
    }
);
