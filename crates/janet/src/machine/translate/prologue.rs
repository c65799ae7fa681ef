//! The start of a procedure, which binds its arguments, and what is recorded about it.

use tercet_bytecode::{Arity, Home, Local, Op, Procedure, Special};
use tercet_vm::Value;

use super::slots::own_slot;
use super::{Holder, Scope, Translator};

impl Translator<'_, '_> {
    fn frame_size(&self) -> i32 {
        let passed_on = self.job.captures.children.iter().map(|child| child.free.len()).max();
        self.base + 1 + self.pending.most.max(2) + passed_on.unwrap_or(0) as i32
    }

    /// The slots that arguments go to, one each.
    fn positional(&self) -> usize {
        let definition = self.definition;
        match definition.most_arguments {
            Some(most) if !definition.is_variadic => {
                most.clamp(definition.arity, definition.slot_count)
            }
            _ => definition.arity,
        }
    }

    fn arity(&self) -> Arity {
        let definition = self.definition;
        let name = |slot: usize| {
            let named = definition.names.get(slot).filter(|named| named.slot == slot);
            named.map_or_else(|| "_".into(), |named| named.name.clone())
        };
        let (least, most) = (definition.least_arguments, definition.most_arguments);
        let end = most.map_or(definition.arity, |most| most.min(least + definition.slot_count));
        Arity {
            required: (0..least).map(name).collect(),
            optional: (least..end).map(name).collect(),
            rest: most.is_none().then(|| name(definition.arity)),
            ..Arity::default()
        }
    }

    pub(super) fn begin(&mut self) {
        let definition = self.definition;
        let (name, arities, position) =
            (definition.name.clone(), vec![self.arity()], self.position());
        self.unit.asm.begin_procedure(
            self.job.entry,
            Procedure { name, arities, position, ..Procedure::default() },
        );
        let (least, positional) = (definition.least_arguments, self.positional());
        if (least, definition.most_arguments) == (positional, Some(positional))
            && !definition.is_variadic
        {
            self.emit(Op::AssertNargsEeLocals, &[own_slot(least), self.frame_size()]);
        } else {
            self.emit(Op::AssertNargsGe, &[own_slot(least)]);
            if let Some(most) = definition.most_arguments {
                self.emit(Op::AssertNargsLe, &[own_slot(most.min(1 << 30))]);
            }
            self.emit(Op::BindOptionals, &[own_slot(positional)]);
            if definition.is_variadic {
                self.emit(Op::BindRest, &[own_slot(positional)]);
            }
            self.emit(Op::ReserveLocals, &[self.frame_size()]);
        }
        for slot in (least..positional).map(own_slot) {
            self.unless(Op::BrIfBound, &[slot], |this| _ = this.load(slot, Value::NIL));
        }
        if definition.is_variadic {
            self.emit(Op::Mov, &[self.base + 1, own_slot(positional)]);
            self.call_primitive(
                if definition.collects_struct { "%rest-struct" } else { "%rest-tuple" },
                1,
            );
            self.emit(Op::Receive, &[own_slot(positional), self.base]);
        }
        for slot in 0..definition.slot_count {
            let is_given = slot < positional + usize::from(definition.is_variadic);
            if !is_given && (self.is_boxed(slot) || self.flow.live_at(0).contains(slot)) {
                self.load(own_slot(slot), Value::NIL);
            }
            if self.is_boxed(slot) {
                self.emit(Op::Box, &[own_slot(slot), own_slot(slot)]);
            }
        }
        if self.pending.needs_list {
            self.emit(Op::LoadSpecial, &[self.list_slot(), Special::Null as i32]);
        }
    }

    /// `offsets` are those of the instructions.
    pub(super) fn end(&mut self, offsets: &[usize]) {
        let (end, size) = (self.unit.asm.here(), self.frame_size());
        let offset = |index: usize| offsets.get(index).copied().unwrap_or(end);
        let locals = self.definition.names.iter().filter_map(|named| {
            let (home, is_boxed, scope) = match &named.scope {
                Scope::Own(range) => {
                    let is_boxed = *self.job.captures.boxed.get(named.slot)?;
                    (
                        Home::Slot(named.slot as u32 + 1),
                        is_boxed,
                        offset(range.start)..offset(range.end),
                    )
                }
                &Scope::Captured(environment) => {
                    let entry =
                        self.job.captured.iter().find(|it| it.0 == (environment, named.slot))?;
                    let Holder::Free { index, is_boxed } = entry.1 else { return None };
                    (Home::Free(index as u32), is_boxed, offset(0)..end)
                }
            };
            Some(Local { name: named.name.clone(), home, is_boxed, scope })
        });
        let locals = locals.collect();
        self.unit.asm.end_procedure(size as usize).locals = locals;
    }
}
