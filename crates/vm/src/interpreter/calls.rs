//! Calls and returns.
//!
//! A call looks at its callee's first instruction, and a return at its caller's next one. When that
//! is the usual one it is run on the spot, which saves two dispatches in each call.

use tercet_bytecode::Op;
use tercet_heap::{Closure, Value};

use super::operands::{Dst, Label, instructions, peek};
use super::{Cpu, Step, Stop};
use crate::control::not_a_procedure;
use crate::stack::check_slot_count;
use crate::{Arguments, Error, Primitive, Result, Vm};

instructions!(
    fn call(&mut self, proc: usize, nlocals: usize) -> Step {
        self.call_label(proc, nlocals, self.entry_of(self.fp.get(proc))?)
    }

    fn call_label(&mut self, proc: usize, nlocals: usize, entry: Label) -> Step {
        self.fp = self.fp.push(proc, self.ip);
        self.tail_call_label(nlocals, entry)
    }

    fn tail_call(&mut self, nlocals: usize) -> Step {
        self.tail_call_label(nlocals, self.entry_of(self.fp.get(0))?)
    }

    fn tail_call_label(&mut self, nlocals: usize, entry: Label) -> Step {
        let is_plain =
            peek(entry, 0) == Op::AssertNargsEeLocals as usize && peek(entry, 1) == nlocals;
        self.ticks -= 1;
        if is_plain && self.ticks > 0 && !self.fp.must_stop(self.vm) {
            self.ip = entry.wrapping_add(1);
        } else {
            std::hint::cold_path();
            self.vm.call_site = self.at;
            (self.ip, self.top) = (entry, nlocals);
        }
        Ok(())
    }

    fn tail_call_shuffle(&mut self, from: usize) -> Step {
        let entry = self.entry_of(self.fp.get(0))?;
        self.shuffle(from);
        self.tail_call_label(self.top, entry)
    }

    fn apply(&mut self) -> Step {
        self.outside(Vm::apply)?;
        self.ticks -= 1;
        Ok(())
    }

    fn receive(&mut self, dst: Dst, proc: usize) -> Step {
        let value = (self.top > proc + 1).then(|| self.fp.get(proc + 1));
        let none = || Error::misc("Zero values returned to single-valued continuation", &[]);
        self.set(dst, self.or_fail(value, none)?)
    }

    fn receive_values(&mut self, proc: usize, allow_extra: bool, count: usize) -> Step {
        let returned = self.top - proc - 1;
        let is_right = returned == count || allow_extra && returned > count;
        self.or_fail(is_right.then_some(()), || wrong_value_count(count, allow_extra, returned))
    }

    fn fit_values(&mut self, proc: usize, count: usize) -> Step {
        (self.top..proc + 1 + count).for_each(|slot| self.fp.set(slot, Value::NIL));
        self.top = proc + 1 + count;
        Ok(())
    }

    fn return_value(&mut self, value: Value) -> Step {
        let (caller, ip) = self.fp.caller();
        if peek(ip, 0) == Op::Receive as usize {
            caller.set(peek(ip, 1), value);
            (self.fp, self.ip) = (caller, ip.wrapping_add(1));
            Ok(())
        } else {
            self.fp.set(1, value);
            self.return_values(2)
        }
    }

    fn return_values(&mut self, nlocals: usize) -> Step {
        let (caller, ip) = self.fp.caller();
        (self.top, self.fp, self.ip) = (self.fp.distance(caller) + nlocals, caller, ip);
        Ok(())
    }

    fn return_values_shuffle(&mut self, from: usize) -> Step {
        self.shuffle(from);
        self.return_values(self.top)
    }

    fn subr_call(&mut self) -> Step {
        let primitive = self.fp.get(0).to().and_then(|closure| self.vm.as_primitive(closure));
        let primitive = primitive.expect("only primitives have this entry");
        self.call_primitive(primitive, 1)
    }

    fn foreign_call(&mut self) -> Step {
        self.leave_handler()?;
        let [address, description] = self.vm.own_parts();
        self.fp.set(0, description);
        // SAFETY: only `make_foreign` makes closures with this entry.
        self.call_primitive(unsafe { &*(address.bits() as *const Primitive) }, 0)
    }
);

impl Cpu<'_> {
    #[inline(always)]
    fn call_primitive(&mut self, primitive: &'static Primitive, first: usize) -> Step {
        // SAFETY: the arguments are the slots up to the top.
        let arguments = unsafe { Arguments::from_raw(self.fp.slot(first), self.top - first) };
        // A primitive that calls back or collects may find its frame elsewhere afterwards.
        (self.vm.registers.fp, self.vm.registers.top) = (self.fp, self.top);
        let result = self.vm.call_primitive(primitive, std::ptr::null(), arguments);
        self.fp = self.vm.registers.fp;
        match result.map_err(|error| self.vm.extend_call(primitive, error))? {
            Value::MULTIPLE => {
                self.vm.put_results()?;
                self.return_values(self.vm.registers.top)
            }
            value => self.return_value(value),
        }
    }

    #[inline(always)]
    fn entry_of(&self, procedure: Value) -> Result<Label, Stop> {
        Ok(self.or_fail(procedure.to::<Closure>(), || not_a_procedure(procedure))?.entry())
    }

    /// Moves the slots from `from` to the top down to slot 1.
    #[inline(always)]
    fn shuffle(&mut self, from: usize) {
        let count = self.top - from;
        self.fp.copy_in(1, self.fp.slot(from), count);
        self.top = count + 1;
    }
}

impl Vm {
    /// Puts the results that [`Value::MULTIPLE`] stands for in the current frame.
    #[inline(never)]
    pub(crate) fn put_results(&mut self) -> Result<()> {
        check_slot_count(self.results.len() + 1)?;
        self.registers.fp.copy_in(1, self.results.as_ptr(), self.results.len());
        self.registers.top = self.results.len() + 1;
        Ok(())
    }
}

#[cold]
fn wrong_value_count(expected: usize, allow_extra: bool, returned: usize) -> Error {
    let expected = crate::primitive::describe_arity(expected, (!allow_extra).then_some(expected));
    let message = format!("Wrong number of values: expected {expected}, got {returned}");
    Error::new("wrong-number-of-args", message, &[])
}
