//! Whether code is compiled for debugging, as it is while a REPL is running.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use tercet_vm::{State, Vm, primitives};

struct Debugging(AtomicBool);

impl State for Debugging {
    fn new(_: &mut Vm) -> Debugging {
        Debugging(AtomicBool::new(false))
    }
}

/// Whether a program's own code is to keep its variables. Such code cannot be stored.
pub fn is_debugging(vm: &mut Vm) -> bool {
    vm.borrow_state::<Debugging>().0.load(Relaxed)
}

primitives!(
    /// Sets whether code is compiled for debugging, and returns whether it was.
    #[name("%set-debugging!")]
    fn set_debugging(vm: &mut Vm, is_on: bool) -> bool {
        vm.borrow_state::<Debugging>().0.swap(is_on, Relaxed)
    }
);
