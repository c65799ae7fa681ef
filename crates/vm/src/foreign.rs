//! Leaves the machine for C, and comes back into it when C calls a procedure.

use std::cell::Cell;

use tercet_heap::{Bytevector, Collection, Root, Value};

use crate::{Builtin, Error, Primitive, Result, Signal, Vm};

/// A call into C that is in progress.
struct Excursion {
    vm: *mut Vm,
    is_parked: bool,
    /// How a callback ended, if not by returning, and the values in that.
    failure: Option<(Error, Vec<Root>)>,
}

thread_local! {
    /// C passes a callback nothing that could lead to the machine. Null while Lisp code runs.
    static EXCURSION: Cell<*mut Excursion> = const { Cell::new(std::ptr::null_mut()) };
}

impl Signal {
    fn values(&mut self) -> Vec<&mut Value> {
        match self {
            Signal::Fault(fault) => fault.irritants.iter_mut().chain([&mut fault.data]).collect(),
            Signal::Uncaught(value) => vec![value],
            Signal::Escape { procedure, arguments } => vec![procedure, arguments],
            Signal::Exit(_)
            | Signal::Retry(_)
            | Signal::Unwind { .. }
            | Signal::Pause(_)
            | Signal::Limit(_) => Vec::new(),
        }
    }
}

impl Vm {
    /// A procedure that calls `primitive` with `description` and then its own arguments.
    pub fn make_foreign(&mut self, primitive: &'static Primitive, description: Value) -> Value {
        self.trampoline(Builtin::Foreign, &[Value::address_of(primitive), description])
    }

    /// Runs C code as [`Vm::blocking`] would. A jump or an error cannot pass through C's frames, so
    /// one from a callback waits until they have returned, and no other callback runs meanwhile.
    pub fn call_into_c<R>(&mut self, work: impl FnOnce() -> R) -> Result<R> {
        let is_parked = self.park();
        let mut excursion = Excursion { vm: self, is_parked, failure: None };
        EXCURSION.set(&raw mut excursion);
        let result = work();
        EXCURSION.set(std::ptr::null_mut());
        if excursion.is_parked {
            self.unpark();
        }
        let Some((mut error, roots)) = excursion.failure else { return Ok(result) };
        error.0.values().into_iter().zip(roots).for_each(|(value, root)| *value = root.get());
        Err(error)
    }

    /// Runs a callback on this thread's machine. Returns `false` if that is not in a call into C.
    pub fn return_from_c(work: impl FnOnce(&mut Vm) -> Result<()>) -> bool {
        let current = EXCURSION.replace(std::ptr::null_mut());
        // SAFETY: `call_into_c` is further down this thread's stack, and is not using either.
        let Some(excursion) = (unsafe { current.as_mut() }) else { return false };
        if excursion.failure.is_none() {
            // SAFETY: as above.
            let vm = unsafe { &mut *excursion.vm };
            if excursion.is_parked {
                vm.unpark();
            }
            excursion.failure = work(vm).err().map(|mut error| {
                let roots = error.0.values().into_iter().map(|value| vm.root(*value)).collect();
                (error, roots)
            });
            excursion.is_parked = vm.park();
        }
        EXCURSION.set(current);
        true
    }

    /// Moves a bytevector to where it will stay. This may collect.
    pub fn pin(&mut self, bytes: Bytevector) -> Result<Bytevector> {
        if self.is_pinned(bytes.into()) || bytes.is_foreign() {
            return Ok(bytes);
        }
        let root = self.request_pin(bytes)?;
        self.collect(Collection::Minor)?;
        Ok(root.get().to().expect("a root keeps its type"))
    }
}
