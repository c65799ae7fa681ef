//! When operands are read.
//!
//! As in Janet, an operand whose value is a variable's is read when its instruction runs, after all
//! the other operands. So `(+= total (f))` keeps what `f` has added to `total`.

use tercet_vm::Value;

use super::frame::Slot;
use super::{Emitter, Home, Want};
use crate::compile::tree::{Expression, Node, VariableId};
use crate::machine::Opcode;

/// Where a value can be had at any time.
#[derive(Clone, Copy)]
pub enum Source {
    Constant(Value),
    Local(VariableId),
    /// The first item of this array.
    Global(Value),
}

impl Emitter<'_> {
    /// Where the value of `expression` is, once that has been evaluated.
    fn source(&self, expression: &Expression) -> Option<Source> {
        match *expression.ending() {
            Node::Constant(form) => Some(Source::Constant(self.forms[form.0])),
            Node::Global(form) | Node::AssignGlobal(form, _) => {
                Some(Source::Global(self.forms[form.0]))
            }
            // A variable that the expression defines for itself ends with it.
            Node::Local(id) | Node::Assign(id, _) if self.homes[id].is_defined => {
                Some(Source::Local(id))
            }
            _ => None,
        }
    }

    pub(super) fn read(&mut self, source: Source, want: Want) {
        match source {
            _ if want == Want::Nothing => {}
            Source::Constant(value) => self.load(value, want),
            Source::Global(holder) => {
                let holder = self.slot_of(Source::Constant(holder));
                self.produce(want, Opcode::GetIndex, &[holder, 0]);
            }
            Source::Local(id) => match self.own_slot(id) {
                Some(slot) => self.deliver(slot, want),
                None if self.homes[id].level == self.frames.len() - 1 => {
                    self.produce(want, Opcode::LoadSelf, &[])
                }
                None => {
                    let place = self.captured(id);
                    self.produce(want, Opcode::LoadCaptured, &place);
                }
            },
        }
    }

    pub(super) fn slot_of(&mut self, source: Source) -> Slot {
        if let Source::Local(id) = source
            && let Some(slot) = self.own_slot(id)
        {
            return slot;
        }
        let slot = self.frame().temporary();
        self.read(source, Want::Into(slot));
        slot
    }

    /// Evaluates `expression`, if its value can be read later.
    fn put_off(&mut self, expression: &Expression) -> Option<Source> {
        self.source(expression).inspect(|_| self.expression(expression, Want::Nothing))
    }

    /// A slot that has the value of `expression`.
    pub(super) fn operand(&mut self, expression: &Expression) -> Slot {
        if let Some(source) = self.put_off(expression) {
            self.slot_of(source)
        } else if let Node::Define(id, _) = expression.node {
            self.expression(expression, Want::Nothing);
            self.homes[id].slot
        } else {
            let slot = self.frame().temporary();
            self.expression(expression, Want::Into(slot));
            slot
        }
    }

    pub(super) fn operands<'e>(
        &mut self,
        expressions: impl Iterator<Item = &'e Expression>,
    ) -> Vec<Slot> {
        let early: Vec<_> =
            expressions.map(|it| self.put_off(it).ok_or_else(|| self.operand(it))).collect();
        early.into_iter().map(|it| it.map_or_else(|slot| slot, |late| self.slot_of(late))).collect()
    }

    pub(super) fn define_operands(&mut self, operands: &[(VariableId, Expression)]) {
        let mut late = Vec::new();
        for (id, operand) in operands {
            let (level, slot) = (self.frames.len() - 1, self.frame().variable(false));
            match self.put_off(operand) {
                Some(source) => late.push((source, slot)),
                None => self.expression(operand, Want::Into(slot)),
            }
            self.homes[*id] = Home::new(level, slot);
        }
        late.into_iter().for_each(|(source, slot)| self.read(source, Want::Into(slot)));
    }
}
