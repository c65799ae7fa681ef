//! How a primitive waits, or calls Lisp code, without holding up other threads or native code.

use std::fmt;

use tercet_heap::Value;

use crate::{Builtin, Error, Result, Signal, Vm};

/// A call of a primitive that the VM is to make again.
pub struct Retry {
    wait: Box<dyn FnOnce() + Send>,
    /// A procedure that is to make the call, and its first argument.
    through: Option<[Value; 2]>,
    pub(crate) procedure: Value,
    pub(crate) arguments: Value,
}

impl fmt::Debug for Retry {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("Retry")
    }
}

impl Error {
    /// Has the VM run `wait` as [`Vm::blocking`] would, and then call the primitive again with the
    /// same arguments. The primitive must not have done anything that may collect.
    pub fn retry_after(wait: impl FnOnce() + Send + 'static) -> Error {
        let (procedure, arguments) = (Value::FALSE, Value::FALSE);
        Signal::Retry(Retry { wait: Box::new(wait), through: None, procedure, arguments }).into()
    }

    /// Has the VM call `(procedure argument PRIMITIVE ARGUMENTS)` in place of the primitive, which
    /// must not have done anything that may collect.
    pub fn retry_through(procedure: Value, argument: Value) -> Error {
        let (wait, through) = (Box::new(|| ()), Some([procedure, argument]));
        Signal::Retry(Retry { wait, through, procedure: Value::FALSE, arguments: Value::FALSE })
            .into()
    }

    /// Has the VM call `procedure` with the list `arguments`, in place of the running primitive.
    pub fn tail_call(procedure: Value, arguments: Value) -> Error {
        Signal::Escape { procedure, arguments }.into()
    }
}

impl Vm {
    /// Makes the rest of a primitive as good as `#[needs_frames]`. If native code made the call,
    /// this fails, and the primitive is called again from the start: so it must come before any
    /// effect.
    #[inline]
    pub fn need_frames(&self) -> Result<()> {
        if self.native.is_in_tier { Err(Error::retry_after(|| ())) } else { Ok(()) }
    }

    /// Whether the runtime has ever had a second thread.
    #[inline]
    pub fn has_threads(&self) -> bool {
        self.has_threads
    }

    /// Whether this thread may wait in a system call for as long as that takes: no other thread
    /// may need it for a collection, and no timeout or interrupt can come.
    #[inline]
    pub fn may_wait(&self) -> bool {
        !self.has_threads && !self.may_be_stopped()
    }

    /// Does something that may take long, and that touches no value. Other threads may collect
    /// meanwhile, so this needs frames, and every unrooted value is gone afterwards.
    pub fn blocking<R>(&mut self, work: impl FnOnce() -> R) -> R {
        let is_parked = self.park();
        let result = work();
        self.forgive_ticks();
        if is_parked {
            self.unpark();
        }
        result
    }

    /// Lets collections go on without this thread, if there are others. Says whether it did.
    pub fn park(&mut self) -> bool {
        assert!(!self.native.is_in_tier, "a primitive that blocks needs frames");
        self.registers.top = 0;
        self.charge_ticks(std::ptr::null());
        if !self.has_threads {
            return false;
        }
        self.seal_for_collection();
        self.runtime.clone().world.park(self.world_index, self);
        true
    }

    pub fn unpark(&mut self) {
        self.runtime.world.unpark(self.world_index);
        self.arm_poll();
    }

    pub(crate) fn retry(&mut self, retry: Retry) {
        if let Some([procedure, argument]) = retry.through {
            let arguments = self.list(&[argument, retry.procedure, retry.arguments]);
            return self.enter_builtin(Builtin::Apply, &[procedure, arguments]);
        }
        let call = [self.root(retry.procedure), self.root(retry.arguments)];
        self.blocking(retry.wait);
        self.enter_builtin(Builtin::Apply, &call.map(|part| part.get()));
    }
}
