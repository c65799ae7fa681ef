//! The instructions for continuations and the dynamic stack, whose work is in the `Vm`.

use tercet_bytecode::Op;
use tercet_heap::Value;

use super::Stop;
use super::operands::{Dst, Label, instructions};
use crate::fiber::Switch;
use crate::module::unbound;
use crate::{Error, Fluid, FluidKind, Vm};

instructions!(
    fn call_cc(&mut self) -> Step {
        self.outside(Vm::call_with_continuation)
    }

    fn wind(&mut self, before: Value, after: Value) -> Step {
        self.vm.push_winder(before, after);
        Ok(())
    }

    fn unwind(&mut self) -> Step {
        self.vm.dynamic.pop();
        Ok(())
    }

    fn push_fluid(&mut self, fluid: Value, src: Value) -> Step {
        Ok(self.vm.push_fluid(fluid, src)?)
    }

    fn pop_fluid(&mut self) -> Step {
        self.unwind()
    }

    fn fluid_ref(&mut self, dst: Dst, fluid: Value) -> Step {
        let value = self.vm.fluid_ref(self.expect::<Fluid>(fluid)?);
        let bound = Some(value).filter(|&value| value != Value::UNBOUND);
        if bound.is_none() && self.expect::<Fluid>(fluid)?.is(FluidKind::Global) {
            return self.or_fail(None, || unbound(fluid));
        }
        self.set_or(dst, bound, Op::FluidRef, [fluid])
    }

    fn fluid_set(&mut self, fluid: Value, src: Value) -> Step {
        self.vm.fluid_set(self.expect::<Fluid>(fluid)?, src);
        Ok(())
    }

    fn prompt(&mut self, tag: Value, escape_only: bool, proc: usize, handler: Label) -> Step {
        let handler = Value::address_of(handler);
        let frame = self.vm.stack.depth(self.fp);
        self.vm.push_prompt(tag, escape_only.into(), frame.into(), proc.into(), handler);
        Ok(())
    }

    fn abort(&mut self) -> Step {
        self.outside(Vm::abort)
    }

    fn continuation_call(&mut self) -> Step {
        self.outside(Vm::resume_continuation)
    }

    fn partial_cont_call(&mut self) -> Step {
        self.outside(Vm::compose_continuation)
    }

    fn next_winder(&mut self, dst: Dst, steps: usize, done: Label) -> Step {
        match self.outside(|vm| vm.next_winder(steps))? {
            Some(thunk) => self.set(dst, thunk),
            None => self.br(done),
        }
    }

    fn finish_abort(&mut self) -> Step {
        self.outside(Vm::finish_abort)
    }

    fn switch_fiber(&mut self, how: usize) -> Step {
        let [first, second] = [1, 2].map(|slot| self.fp.get(slot));
        self.outside(|vm| {
            let is_done = match Switch::ALL[how] {
                Switch::Resume => vm.resume_generator(first, second),
                Switch::Signal => vm.signal_resumer(first, second),
                _ => None,
            };
            is_done.map_or_else(|| vm.switch_fiber(Switch::ALL[how]), Ok)
        })
    }

    fn underflow(&mut self) -> Step {
        self.outside(|vm| {
            // A long run of returns passes no safepoint.
            vm.charge_ticks(std::ptr::null());
            vm.underflow();
            Ok::<(), Error>(())
        })
    }

    fn halt(&mut self) -> Step {
        Err(Stop::Halt)
    }
);
