//! Turns an error in an instruction into a call of the language's error hook.

use tercet_bytecode::{Arity, Op};
use tercet_heap::Value;

use crate::primitive::describe_arity;
use crate::stack::HEADER;
use crate::{Builtin, Error, Fault, Mismatch, Result, Signal, Variable, Vm};

impl Vm {
    /// Carries on after the instruction at `registers.ip` failed, or returns what ends the run.
    #[cold]
    pub(crate) fn recover(&mut self, error: Error) -> Result<()> {
        let is_fault = matches!(*error.0, Signal::Fault(_));
        let inner = if is_fault { self.bound_error_hook() } else { None };
        let hook = inner.or_else(|| self.runtime.error_hook.get().map(|hook| hook.get()));
        match (*self.finalise(error).0, hook) {
            (Signal::Fault(fault), _) if self.is_in_bare_fiber() => {
                let arguments = self.signal_for(fault);
                self.push_fault_frame();
                self.enter_builtin(Builtin::Raise, &arguments);
                Ok(())
            }
            (Signal::Fault(fault), Some(hook)) if !self.is_beyond_handlers() => {
                let arguments = self.fault_arguments(fault, inner.is_some())?;
                self.push_fault_frame();
                self.enter_builtin(Builtin::Raise, &[hook, arguments]);
                Ok(())
            }
            (Signal::Escape { procedure, arguments }, _) => {
                self.enter_builtin(Builtin::Apply, &[procedure, arguments]);
                Ok(())
            }
            (Signal::Retry(retry), _) => {
                self.retry(retry);
                Ok(())
            }
            (Signal::Unwind { again, finish }, _) => self.unwind_all(again, finish),
            (Signal::Limit(breach), _) => Err(self.trace(breach)),
            (signal, _) => Err(signal.into()),
        }
    }

    fn bound_error_hook(&mut self) -> Option<Value> {
        let fluid = self.runtime.error_hook_fluid.get()?.get().to()?;
        Some(self.fluid_ref(fluid)).filter(|hook| hook.is::<Variable>())
    }

    fn fault_arguments(&mut self, fault: Fault, is_detailed: bool) -> Result {
        let who = fault.who.map_or(Ok(Value::FALSE), |who| self.string(&who))?;
        let location = match fault.location {
            Some(at) => {
                let parts = [
                    self.string(&at.file)?,
                    Value::fixnum(at.line.into()),
                    Value::fixnum(at.column.into()),
                ];
                self.list(&parts)
            }
            None => Value::FALSE,
        };
        let (key, message) = (self.symbol(fault.key), self.string(&fault.message)?);
        let irritants = self.list(&fault.irritants);
        let mut arguments = vec![key, who, message, irritants, fault.data, location];
        if is_detailed {
            arguments.push(match fault.mismatch {
                Some(Mismatch::Type { expected, .. }) => self.string(&expected)?,
                _ => Value::FALSE,
            });
            arguments.push(self.list(&fault.operands));
        }
        Ok(self.list(&arguments))
    }

    /// Starts a frame above the one that failed, keeping only the slots that hold values. The
    /// failed instruction is its return address, for backtraces; it is never returned to.
    pub(crate) fn push_fault_frame(&mut self) {
        let mut ip = self.registers.ip;
        let info = self.runtime.code.find(ip);
        let instruction = info.instruction(ip);
        let size = match instruction.op {
            Op::Call | Op::ReceiveValues => instruction.operands[0] as usize,
            Op::Receive => instruction.operands[1] as usize,
            op if rejects_call(op) => {
                // The fault is the caller's. If its frame is gone, stand one in for it.
                let is_tail = |site| {
                    matches!(
                        self.runtime.code.find(site).instruction(site).op,
                        Op::TailCall | Op::TailCallLabel
                    )
                };
                ip = Some(self.call_site)
                    .filter(|site| !site.is_null() && is_tail(*site))
                    .unwrap_or(self.builtins.subr);
                HEADER
            }
            _ => info.procedure().frame_size + HEADER,
        };
        self.registers.fp = self.registers.fp.push(size, ip);
    }

    /// The error for a call of the procedure at `ip` with `nlocals` slots.
    #[cold]
    pub(crate) fn wrong_argument_count(&self, ip: *const u32, nlocals: usize) -> Error {
        let info = self.runtime.code.find(ip);
        let bounds = |arity: &Arity| {
            let is_open = arity.rest.is_some() || !arity.keywords.is_empty();
            (arity.required.len(), (!is_open).then(|| arity.required.len() + arity.optional.len()))
        };
        let describe = |arity| describe_arity(bounds(arity).0, bounds(arity).1);
        let expected: Vec<String> = info.procedure().arities.iter().map(describe).collect();
        let expected =
            if expected.is_empty() { "no call".to_owned() } else { expected.join(" or ") };
        let message =
            format!("Wrong number of arguments to ~A: expected {expected}, got {}", nlocals - 1);
        let (least, most) = info.procedure().arities.first().map_or((0, Some(0)), bounds);
        Error::new("wrong-number-of-args", message, &[self.registers.fp.get(0)])
            .because(Mismatch::Count { least, most, given: nlocals - 1 })
    }
}

/// Whether a fault in this instruction means that the procedure was called wrongly.
fn rejects_call(op: Op) -> bool {
    use Op::*;
    matches!(op, AssertNargsEeLocals | AssertNargsEe | AssertNargsGe | AssertNargsLe | BindKwargs)
        || matches!(op, SubrCall | ForeignCall | Apply | Abort | ContinuationCall | PartialContCall)
        || op == SwitchFiber
}
