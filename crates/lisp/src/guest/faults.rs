//! Which language gets the errors of instructions and primitives.
//!
//! While Lisp code runs, a fluid holds the cell of `%signal-fault`, which the VM calls in place of
//! the host's hook.

use tercet_vm::{Error, Location, Result, Root, State, Str, Symbol, Value, Vm, primitives};

use crate::library;

struct Hook(Root);

impl State for Hook {
    fn new(vm: &mut Vm) -> Hook {
        let fluid = vm.make_fluid(Value::FALSE);
        let fluid = vm.set_error_hook_fluid(fluid);
        Hook(vm.root(fluid))
    }
}

/// The keys of the host's faults that mean something to it.
const KEYS: &[&str] = &[
    "numerical-overflow",
    "out-of-memory",
    "out-of-range",
    "sandbox-denied",
    "stack-overflow",
    "system-error",
    "unbound-variable",
    "wrong-number-of-args",
    "wrong-type-arg",
];

fn location_in(list: Value) -> Option<Location> {
    let mut parts = list.items();
    let file = parts.next()?.to::<Str>()?.to_string().into();
    Some(Location { file, line: parts.next()?.to()?, column: parts.next()?.to()? })
}

primitives!(
    /// Returns the fluid that says who gets faults.
    #[name("%fault-fluid")]
    fn fault_fluid(vm: &mut Vm) -> Value {
        vm.borrow_state::<Hook>().0.get()
    }

    /// Returns what that holds while Lisp does.
    #[name("%fault-hook")]
    fn fault_hook(vm: &mut Vm) -> Value {
        library::cell(vm, "%signal-fault").into()
    }

    /// Fails with `text`. The key and the location are those of a fault, or NIL.
    #[name("%fail")]
    fn fail(_: &mut Vm, text: Str, key: Value, location: Value) -> Result {
        let key = key.to::<Symbol>();
        let key = match key.as_ref().map_or("", Symbol::as_str) {
            "reader-error" | "end-of-file" if location_in(location).is_some() => "read-error",
            key => KEYS.iter().find(|&&known| known == key).unwrap_or(&"misc-error"),
        };
        let error = Error::new(key, "~A", &[text.into()]).in_procedure("");
        Err(location_in(location).into_iter().fold(error, Error::at))
    }
);
