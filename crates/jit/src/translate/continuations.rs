//! Jumps that stay in native code: to a `call/cc` whose continuation cannot outlive it, and to a
//! prompt that needs no continuation.
//!
//! Such a jump starts an exit that stops at its target, where the records are thrown away. The
//! continuation is made without its stack, and any other exit that passes fills that in.

use tercet_vm::{Builtin, Closure, Value, Vm};

use super::returns::Receiver;
use super::state::{Item, State};
use super::{Ended, Flow, Translator};
use crate::emit::{
    Area, IS_LEAVING, InstBuilder, IntCC, JUMP_TARGET, SPILL, SPILL_START, Ssa, VALUES,
};
use crate::escape::stays_local;
use crate::exits::Reason;
use crate::helpers;
use crate::types::Types;

impl Translator<'_> {
    /// Stops the exit that a jump began, and returns the value that it brings.
    fn end_jump(&mut self) -> Ssa {
        let (start, value) = (self.out.read_vm(SPILL_START), self.out.read_vm(VALUES));
        self.out.write_vm(SPILL, start);
        self.out.set_vm(IS_LEAVING, 0);
        self.out.set_vm(JUMP_TARGET, 0);
        value
    }

    pub(super) fn abort<T>(&mut self, tag: &Item, value: &Item) -> Flow<T> {
        let words = [self.word(tag), self.word(value)];
        let exit = self.exit_here(Reason::Interpret);
        let has_begun = self.out.call_helper(helpers::escape as _, &words);
        self.out.branch(has_begun, false, exit);
        let marker = self.out.word(Value::MULTIPLE);
        self.out.ins().return_(&[marker]);
        Err(Ended)
    }

    /// The call that follows the `prompt` of an escape. It is never inlined, since a jump to the
    /// prompt comes as a return.
    pub(super) fn call_in_prompt(&mut self, proc: usize, handler: usize) -> Flow {
        let (receiver, thunk) = (self.receiver_of_call(proc), self.get(proc));
        let closure = self.guard_type(&thunk, Types::CLOSURE)?;
        let prompt = self.out.read_vm(Vm::DYNAMIC_STACK_OFFSET);
        self.out.set_vm(Vm::CALL_SITE_OFFSET, 0);
        let target = self.native_entry(closure, 1);
        let returned = self.out.call(target, &[closure]);
        self.has_calls = true;
        self.commit();

        let sought = self.out.read_vm(JUMP_TARGET);
        let is_arrival = self.out.ins().icmp(IntCC::Equal, sought, prompt);
        let split = self.split_on(is_arrival);
        if let Some(path) = split.yes {
            self.resume(path);
            let value = Item::word(self.end_jump(), Types::ANY);
            let path = self.delivered(receiver, &[Item::Constant(Value::FALSE), value]);
            self.frame_mut().pending.insert(handler, vec![path]);
        }
        self.resume(split.no.ok_or(Ended)?);
        let paths = self.receive(receiver, returned).into_iter().collect();
        self.after_call(paths)
    }

    pub(super) fn call_with_continuation(
        &mut self,
        receiver: Receiver,
        procedure: &Item,
    ) -> Flow<Vec<State>> {
        let constant = procedure
            .constant()
            .and_then(Value::to::<Closure>)
            .map(|closure| closure.entry() as usize);
        let entry = constant.or(procedure.shape().map(|shape| shape.entry));
        let Some((entry, variables)) =
            entry.and_then(|entry| Some((entry, stays_local(self.vm, self.records, entry)?)))
        else {
            return self.exit_now(Reason::Interpret);
        };
        // Another thread may have changed one before it was watched.
        if !variables.iter().all(|&variable| self.assume_constant(variable))
            || self.vm.has_threads() && stays_local(self.vm, self.records, entry) != Some(variables)
        {
            return self.exit_now(Reason::Interpret);
        }

        let (closure, dynamic) = (self.word(procedure), self.out.read_vm(Vm::DYNAMIC_STACK_OFFSET));
        let parts = [
            Item::Constant(Value::FALSE),
            Item::Constant(Value::FALSE),
            Item::word(dynamic, Types::ANY),
        ];
        let continuation =
            self.make_closure(self.vm.builtin_entry(Builtin::Continuation) as usize, &parts);
        let callee = self.records.find(self.vm, entry).0;
        let location = self.out.word(self.records[callee].entries.by_closure[2].as_ptr() as usize);
        let target = self.out.load(Area::Machine, location, 0);
        let returned = self.out.call(target, &[closure, continuation]);
        self.has_calls = true;
        self.commit();
        self.clear_for_call(receiver);

        let (done, marked) = (self.out.block(), self.out.block());
        let result = self.out.parameter(done, crate::emit::I64);
        let is_marker = self.out.equals(returned, Value::MULTIPLE);
        self.out.ins().brif(is_marker, marked, &[], done, &[returned.into()]);
        self.out.switch_to(marked);
        let (other, sought) = (self.out.cold_block(), self.out.read_vm(JUMP_TARGET));
        let is_arrival = self.out.ins().icmp(IntCC::Equal, sought, continuation);
        self.out.branch(is_arrival, false, other);
        let value = self.end_jump();
        self.out.jump(done, &[value]);

        self.out.switch_to(other);
        let slots = self.state.slots.clone();
        let exit = self.build_exit(
            Reason::Call,
            &slots,
            receiver.depth,
            Some(receiver.base),
            Some(continuation),
        );
        let is_leaving = self.out.read_vm(IS_LEAVING);
        self.out.ins().brif(is_leaving, exit, &[], done, &[returned.into()]);
        self.out.switch_to(done);
        Ok(self.receive(receiver, result).into_iter().collect())
    }
}
