//! `call/cc` whose continuation cannot outlive it.
//!
//! The continuation is made without its stack, and the receiver is called. Calling it starts an
//! exit that stops here, where its records are thrown away. Any other exit that passes here fills
//! it in.

use tercet_vm::{Builtin, Closure, Value, Vm};

use super::returns::Receiver;
use super::state::{Item, State};
use super::{Flow, Translator};
use crate::emit::{Area, IS_LEAVING, InstBuilder, IntCC, JUMP_TARGET, SPILL, SPILL_START, VALUES};
use crate::escape::stays_local;
use crate::exits::Reason;
use crate::types::Types;

impl Translator<'_> {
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
        let (start, value) = (self.out.read_vm(SPILL_START), self.out.read_vm(VALUES));
        self.out.write_vm(SPILL, start);
        self.out.set_vm(IS_LEAVING, 0);
        self.out.set_vm(JUMP_TARGET, 0);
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
