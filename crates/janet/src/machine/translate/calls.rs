//! Calls and constructors, and the arguments that are pushed for them.
//!
//! A push as a rule goes straight to its place in the callee's frame. If some are spliced, or if
//! their number depends on the path taken, they are consed onto a list.

use tercet_bytecode::{Op, Special, Type};
use tercet_vm::{Closure, Value, Variable};

use super::Translator;
use super::slots::Known;
use crate::library;
use crate::machine::flow::Flow;
use crate::machine::instruction::Operand;
use crate::machine::{Definition, Instruction, Opcode};

/// The most arguments that are not passed by way of the list.
const MOST_IN_PLACE: i32 = 1000;

pub struct Pending {
    /// How many arguments are in place.
    pub count: i32,
    pub most: i32,
    pub needs_list: bool,
    /// For each instruction, whether what it pushes or takes is in the list.
    is_listed: Vec<bool>,
}

impl Pending {
    pub fn plan(definition: &Definition, flow: &Flow) -> Pending {
        let mut is_listed = vec![false; definition.code.len()];
        let (mut first, mut count, mut most, mut is_spliced) = (None, 0, 0, false);
        for (index, instruction) in definition.code.iter().enumerate() {
            let opcode = instruction.opcode;
            let is_simple = opcode.pushes() || opcode.takes_pending() || keeps_pending(opcode);
            if first.is_some() && (flow.is_target[index] || !is_simple) {
                is_listed.fill(true);
                break;
            } else if opcode.pushes() {
                first.get_or_insert(index);
                count += opcode.operands().len() as i32;
                is_spliced |= opcode == Opcode::PushAll;
                most = most.max(count.min(MOST_IN_PLACE));
            } else if opcode.takes_pending() {
                is_listed[first.take().unwrap_or(index)..=index]
                    .fill(is_spliced || count > MOST_IN_PLACE);
                (count, is_spliced) = (0, false);
            }
        }
        Pending { count: 0, most, needs_list: is_listed.contains(&true), is_listed }
    }
}

/// Whether an instruction is sure to leave alone the arguments that are in place.
fn keeps_pending(opcode: Opcode) -> bool {
    use Opcode::*;
    matches!(opcode, Noop | Move | MoveFar | Closure | GetIndex | In | Get | Length)
        || (LoadNil as u8..=LoadSelf as u8).contains(&(opcode as u8))
}

impl Translator<'_, '_> {
    pub(super) fn list_slot(&self) -> i32 {
        self.base - 3
    }

    pub(super) fn push(&mut self, instruction: Instruction) {
        for slot in instruction.operands_of(Operand::Src) {
            if !self.pending.is_listed[self.index] {
                self.pending.count += 1;
                self.read_into(slot, self.base + self.pending.count);
                continue;
            }
            let mut item = self.read(slot, self.scratch(0));
            if instruction.opcode == Opcode::PushAll {
                self.emit(Op::Box, &[self.scratch(0), item]);
                item = self.scratch(0);
            }
            self.emit(Op::Cons, &[self.list_slot(), item, self.list_slot()]);
        }
    }

    /// Calls one of the library's primitives, with `count` arguments that are in place.
    pub(super) fn call_primitive(&mut self, name: &str, count: i32) {
        let primitive = library::primitive(self.unit.vm, name);
        self.load(self.base, primitive);
        self.emit(Op::Call, &[self.base, count + 1]);
    }

    pub(super) fn receive(&mut self, dst: usize) {
        self.write(dst, |this, dst| this.emit(Op::Receive, &[dst, this.base]));
    }

    /// Sets `dst` to what a primitive makes of some slots.
    pub(super) fn call_with(&mut self, name: &str, dst: usize, arguments: &[usize]) {
        arguments
            .iter()
            .zip(1..)
            .for_each(|(&slot, place)| self.read_into(slot, self.base + place));
        self.call_primitive(name, arguments.len() as i32);
        self.receive(dst);
    }

    /// Given a callee in the first argument's place, sets up a call of `apply` with the list.
    fn gather(&mut self) {
        let base = self.base;
        self.emit(Op::Mov, &[base + 2, self.list_slot()]);
        self.call_primitive("%gather-call", 2);
        self.emit(Op::Receive, &[base, base]);
        self.emit(Op::Car, &[base + 1, base]);
        self.emit(Op::Cdr, &[base + 2, base]);
        self.emit(Op::LoadSpecial, &[self.list_slot(), Special::Null as i32]);
        let apply = library::primitive(self.unit.vm, "%apply");
        self.load(base, apply);
    }

    pub(super) fn construct(&mut self, opcode: Opcode, dst: usize) {
        let (count, name) =
            (std::mem::take(&mut self.pending.count), opcode.constructor().unwrap_or_default());
        if self.pending.is_listed[self.index] {
            let constructor = library::primitive(self.unit.vm, name);
            self.load(self.base + 1, constructor);
            self.gather();
            self.finish_call(Some(dst), 2, false);
        } else if opcode == Opcode::MakeTuple {
            let items = self.base + 1..=self.base + count;
            self.write(dst, |this, dst| {
                this.emit(Op::Tuple, &[dst].into_iter().chain(items).collect::<Vec<_>>())
            });
        } else {
            self.call_primitive(name, count);
            self.receive(dst);
        }
    }

    /// With no `dst`, this is a tail call.
    pub(super) fn call(&mut self, dst: Option<usize>, callee: usize) {
        let (count, base) = (std::mem::take(&mut self.pending.count), self.base);
        if self.pending.is_listed[self.index] {
            self.read_into(callee, base + 1);
            self.gather();
            return self.finish_call(dst, 2, false);
        }
        let known = self.known(callee);
        let value = if let Some(Known::Value(value)) = known { Some(value) } else { None };
        self.read_into(callee, base);
        let primitive = value.and_then(Value::to).and_then(|it| self.unit.vm.as_primitive(it));
        match value {
            // The frame stays, to be in the trace of an error.
            _ if dst.is_none() && primitive.is_some() => {
                self.emit(Op::Call, &[base, count + 1]);
                self.emit(Op::Receive, &[base, base]);
                self.emit(Op::Return, &[base]);
            }
            Some(value) if value.is::<Closure>() || value.is::<Variable>() => {
                self.finish_call(dst, count, false)
            }
            Some(value) if value.is_collection() && count == 1 => self.index_callee(dst),
            None if known.is_some() => self.finish_call(dst, count, true),
            None if count == 1 => self.call_or_index(dst),
            _ => {
                if count == 0 {
                    self.emit(Op::LoadSpecial, &[base + 1, Special::Unbound as i32]);
                }
                self.emit(Op::Callable, &[base, base, base + 1]);
                self.finish_call(dst, count, false);
            }
        }
    }

    fn index_callee(&mut self, dst: Option<usize>) {
        let base = self.base;
        match dst {
            Some(dst) => {
                self.write(dst, |this, dst| this.emit(Op::ItemRef, &[dst, base, base + 1]))
            }
            None => {
                self.emit(Op::ItemRef, &[base, base, base + 1]);
                self.emit(Op::Return, &[base]);
            }
        }
    }

    /// A call with one argument is as often a lookup in a collection.
    fn call_or_index(&mut self, dst: Option<usize>) {
        let (base, done) = (self.base, self.unit.asm.label());
        self.unless(Op::BrUnlessType, &[base, Type::Collection as i32], |this| {
            this.index_callee(dst);
            dst.inspect(|_| this.emit(Op::Br, &[done.operand()]));
        });
        self.emit(Op::Callable, &[base, base, base + 1]);
        self.finish_call(dst, 1, false);
        self.unit.asm.bind(done);
    }

    fn finish_call(&mut self, dst: Option<usize>, count: i32, is_recursive: bool) {
        let (base, entry) = (self.base, self.job.entry.operand());
        let Some(dst) = dst else {
            (i32::from(is_recursive)..=count)
                .for_each(|slot| self.emit(Op::Mov, &[slot, base + slot]));
            return match is_recursive {
                true => self.emit(Op::TailCallLabel, &[count + 1, entry]),
                false => self.emit(Op::TailCall, &[count + 1]),
            };
        };
        match is_recursive {
            true => self.emit(Op::CallLabel, &[base, count + 1, entry]),
            false => self.emit(Op::Call, &[base, count + 1]),
        }
        self.receive(dst);
    }
}
