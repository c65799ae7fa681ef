//! What object systems need from the machine: a key to dispatch on, and primitives that methods
//! can extend.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use tercet_bytecode::Op;
use tercet_heap::{Closure, Kind, Pair, Root, Value};

use crate::interpreter::Stop;
use crate::{Error, Primitive, Result, Signal, Vm};

/// For some primitives, by name, the procedure that gets the arguments whose types they refuse.
#[derive(Default)]
pub(crate) struct Extensions {
    are_any: AtomicBool,
    procedures: Mutex<FxHashMap<&'static str, Root>>,
}

impl Error {
    fn is_about_types(&self) -> bool {
        matches!(&*self.0, Signal::Fault(fault) if fault.key == "wrong-type-arg")
    }
}

impl Vm {
    /// A struct's vtable. Other common values give a fixnum that is the same for just those of one
    /// built-in class, and the rest give `#f`.
    #[inline]
    pub fn class_key(&self, value: Value) -> Value {
        if let Some(object) = self.as_struct(value) {
            return object.vtable();
        }
        let kind = match value.kind() {
            None if value.is_fixnum() => Kind::Bignum,
            None if value.as_immediate_float().is_some() => Kind::Flonum,
            None => {
                let tests = [value.is::<Pair>(), value.is::<Closure>(), value.is::<char>()];
                let tests = tests.into_iter().chain([value.is_boolean(), value.is_null()]);
                let index = tests.zip(1..).find_map(|(holds, index)| holds.then_some(index));
                return index.map_or(Value::FALSE, |index: i64| Value::fixnum(-index));
            }
            Some(Kind::Host | Kind::Bytevector) => return Value::FALSE,
            Some(kind) => kind,
        };
        (kind as usize).into()
    }

    pub fn extend_primitive(&mut self, primitive: &Primitive, procedure: Value) {
        let procedure = self.root(procedure);
        self.runtime.extensions.procedures.lock().insert(primitive.name(), procedure);
        self.runtime.extensions.are_any.store(true, Relaxed);
    }

    /// The procedure that extends the primitive called `name`.
    #[inline]
    pub fn extension(&self, name: &str) -> Option<Value> {
        let extensions = &self.runtime.extensions;
        extensions
            .are_any
            .load(Relaxed)
            .then(|| extensions.procedures.lock().get(name).map(Root::get))?
    }

    /// Whether a primitive's error might be for an extension to deal with.
    pub(crate) fn may_extend(&self, error: &Error) -> bool {
        self.runtime.extensions.are_any.load(Relaxed) && error.is_about_types()
    }

    /// Turns the error of the primitive in the current frame into a call of its extension, if any.
    #[cold]
    pub(crate) fn extend_call(&mut self, primitive: &Primitive, error: Error) -> Error {
        let (fp, top) = (self.registers.fp, self.registers.top);
        match self.extension(primitive.name()).filter(|_| top > 0 && error.is_about_types()) {
            Some(procedure) => Error::tail_call(procedure, self.list(fp.slots(1, top))),
            None => error,
        }
    }

    /// The same for an inlined instruction, which `registers.ip` must be at.
    #[cold]
    pub(crate) fn extend_instruction(
        &mut self,
        op: Op,
        arguments: &[Value],
        error: Error,
    ) -> Result<Value, Stop> {
        let primitive = self.fallback(op)?;
        let procedure = match *error.0 {
            // A fallback that needs to call Lisp gets a frame to do so in.
            Signal::Escape { .. } | Signal::Retry(_) => Some(self.make_primitive(primitive)),
            _ => self.extension(primitive.name()).filter(|_| error.is_about_types()),
        };
        let Some(procedure) = procedure else { return Err(error.into()) };
        if self.native.is_in_tier {
            return Err(Stop::Slow);
        }
        self.suspend_frame();
        self.seal();
        let outcome = self.call(procedure, arguments);
        self.underflow();
        Ok(outcome?)
    }
}
