//! Calls and returns.
//!
//! A call looks at its callee's first instruction, and a return at its caller's next one. When that
//! is the usual one it is run on the spot, which saves two dispatches in each call.

use tercet_bytecode::Op;
use tercet_heap::{Closure, Value};

use super::Cpu;
use super::operands::{Dst, Label, instructions, peek};
use crate::control::not_a_procedure;
use crate::stack::check_slot_count;
use crate::{Arguments, Error, Result, Vm};

instructions!(
    fn call(&mut self, proc: usize, nlocals: usize) -> Step {
        self.call_label(proc, nlocals, entry_of(self.fp.get(proc))?)
    }

    fn call_label(&mut self, proc: usize, nlocals: usize, entry: Label) -> Step {
        self.fp = self.fp.push(proc, self.ip);
        self.tail_call_label(nlocals, entry)
    }

    fn tail_call(&mut self, nlocals: usize) -> Step {
        self.tail_call_label(nlocals, entry_of(self.fp.get(0))?)
    }

    fn tail_call_label(&mut self, nlocals: usize, entry: Label) -> Step {
        let is_plain =
            peek(entry, 0) == Op::AssertNargsEeLocals as usize && peek(entry, 1) == nlocals;
        if is_plain && !self.fp.must_stop(self.vm) {
            self.ip = entry.wrapping_add(1);
        } else {
            self.vm.call_site = self.at;
            (self.ip, self.top) = (entry, nlocals);
        }
        Ok(())
    }

    fn tail_call_shuffle(&mut self, from: usize) -> Step {
        let entry = entry_of(self.fp.get(0))?;
        self.shuffle(from);
        self.tail_call_label(self.top, entry)
    }

    fn apply(&mut self) -> Step {
        self.outside(Vm::apply)
    }

    fn receive(&mut self, dst: Dst, proc: usize) -> Step {
        if self.top <= proc + 1 {
            return Err(
                Error::misc("Zero values returned to single-valued continuation", &[]).into()
            );
        }
        self.set(dst, self.fp.get(proc + 1))
    }

    fn receive_values(&mut self, proc: usize, allow_extra: bool, count: usize) -> Step {
        let returned = self.top - proc - 1;
        if returned == count || allow_extra && returned > count {
            Ok(())
        } else {
            Err(wrong_value_count(count, allow_extra, returned).into())
        }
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
        // SAFETY: the arguments are the slots after the first.
        let arguments = unsafe { Arguments::from_raw(self.fp.slot(1), self.top - 1) };
        // A primitive that calls back or collects may find its frame elsewhere afterwards.
        self.vm.registers.fp = self.fp;
        let result = primitive.call(self.vm, arguments);
        self.fp = self.vm.registers.fp;
        match result? {
            Value::MULTIPLE => self.outside(Vm::return_results),
            value => self.return_value(value),
        }
    }
);

impl Cpu<'_> {
    /// Moves the slots from `from` to the top down to slot 1.
    #[inline(always)]
    fn shuffle(&mut self, from: usize) {
        let count = self.top - from;
        self.fp.copy_in(1, self.fp.slot(from), count);
        self.top = count + 1;
    }
}

impl Vm {
    fn return_results(&mut self) -> Result<()> {
        check_slot_count(self.results.len() + 1)?;
        self.registers.fp.copy_in(1, self.results.as_ptr(), self.results.len());
        self.registers.top = self.results.len() + 1;
        self.return_values();
        Ok(())
    }
}

#[inline(always)]
fn entry_of(procedure: Value) -> Result<Label> {
    procedure.to::<Closure>().map(Closure::entry).ok_or_else(|| not_a_procedure(procedure))
}

#[cold]
fn wrong_value_count(expected: usize, allow_extra: bool, returned: usize) -> Error {
    let expected = crate::primitive::describe_arity(expected, (!allow_extra).then_some(expected));
    Error::misc(format!("Wrong number of values: expected {expected}, got {returned}"), &[])
}
