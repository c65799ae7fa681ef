//! Reading and writing Janet's slots, which may be in boxes, and making closures.
//!
//! A constant is not loaded until it must be in its slot. So most go straight to where they are
//! used, and a call knows its callee.

use tercet_bytecode::{Cell, Literal, Op, Special};
use tercet_vm::{Value, Variable};

use super::{Holder, Job, Translator};

#[derive(Clone, Copy, PartialEq)]
pub enum Known {
    Value(Value),
    /// The function that is running.
    Itself,
}

pub fn own_slot(slot: usize) -> i32 {
    slot as i32 + 1
}

impl Translator<'_, '_> {
    /// One of the three slots that an instruction may use for itself.
    pub(super) fn scratch(&self, which: i32) -> i32 {
        self.base - 2 + which
    }

    pub(super) fn is_boxed(&self, slot: usize) -> bool {
        self.job.captures.boxed[slot]
    }

    pub(super) fn known(&self, slot: usize) -> Option<Known> {
        self.deferred.iter().find(|entry| entry.0 == slot).map(|entry| entry.1)
    }

    pub(super) fn cell(&mut self, value: Value) -> i32 {
        let literals = &mut self.unit.literals;
        let index = *self.unit.known_literals.entry(value).or_insert_with(|| {
            literals.push(value);
            literals.len() - 1
        });
        self.unit.asm.cell(Cell::Literal(Literal(index as u32)))
    }

    /// Sets one of Tercet's slots, and returns it.
    pub(super) fn load(&mut self, dst: i32, value: Value) -> i32 {
        let specials = [
            (Value::NIL, Special::Nil),
            (Value::TRUE, Special::True),
            (Value::FALSE, Special::False),
        ];
        if let Some(&(_, special)) = specials.iter().find(|entry| entry.0 == value) {
            self.emit(Op::LoadSpecial, &[dst, special as i32]);
            return dst;
        }
        let cell = self.cell(value);
        self.emit(Op::LoadStatic, &[dst, cell]);
        if value.is::<Variable>() {
            self.emit(Op::VariableRef, &[dst, dst]);
        }
        dst
    }

    pub(super) fn number(&mut self, dst: i32, n: i32) -> i32 {
        let value = self.unit.vm.float(n.into());
        self.load(dst, value)
    }

    /// One of Tercet's slots that has the value of `slot`: its own, or else `spare`.
    pub(super) fn read(&mut self, slot: usize, spare: i32) -> i32 {
        match self.known(slot) {
            Some(Known::Value(value)) => self.load(spare, value),
            Some(Known::Itself) => 0,
            None if self.is_boxed(slot) => {
                self.emit(Op::BoxRef, &[spare, own_slot(slot)]);
                spare
            }
            None => own_slot(slot),
        }
    }

    pub(super) fn read_into(&mut self, slot: usize, dst: i32) {
        let src = self.read(slot, dst);
        self.emit(Op::Mov, &[dst, src]);
    }

    /// Sets `slot` to what `compute` puts in the slot that it is given.
    pub(super) fn write(&mut self, slot: usize, compute: impl FnOnce(&mut Self, i32)) {
        if self.is_boxed(slot) {
            compute(self, self.scratch(0));
            self.emit(Op::BoxSet, &[own_slot(slot), self.scratch(0)]);
        } else {
            compute(self, own_slot(slot));
            self.deferred.retain(|entry| entry.0 != slot);
        }
    }

    pub(super) fn write_known(&mut self, slot: usize, known: Known) {
        const MOST_DEFERRED: usize = 16;
        // A debugger may look at a slot that has a name.
        let is_named = self.births.contains(&(self.index + 1, slot));
        self.deferred.retain(|entry| entry.0 != slot);
        if is_named || self.is_boxed(slot) || self.deferred.len() == MOST_DEFERRED {
            self.write(slot, |this, dst| this.load_known(dst, known));
        } else {
            self.deferred.push((slot, known));
        }
    }

    fn load_known(&mut self, dst: i32, known: Known) {
        match known {
            Known::Value(value) => _ = self.load(dst, value),
            Known::Itself => self.emit(Op::Mov, &[dst, 0]),
        }
    }

    fn load_deferred_if(&mut self, is_needed: impl Fn(&Self, usize) -> bool) {
        for (slot, known) in std::mem::take(&mut self.deferred) {
            if is_needed(self, slot) {
                self.load_known(own_slot(slot), known);
            } else {
                self.deferred.push((slot, known));
            }
        }
    }

    /// Loads the slots that are live at any of these blocks.
    pub(super) fn load_deferred(&mut self, blocks: &[usize]) {
        self.load_deferred_if(|this, slot| {
            blocks.iter().any(|&it| this.flow.live_at(it).contains(slot))
        });
    }

    fn holder(&self, environment: usize, slot: usize) -> Holder {
        let captured = &self.job.captured;
        captured[captured.partition_point(|entry| entry.0 < (environment, slot))].1
    }

    /// Fetches a captured slot's box if it has one, or else its value.
    fn fetch(&mut self, dst: i32, holder: Holder) {
        match holder {
            Holder::Free { index, .. } => self.emit(Op::FreeRef, &[dst, 0, index as i32]),
            Holder::Pooled(index) => _ = self.load(dst, self.unit.literals[index]),
        }
    }

    pub(super) fn load_captured(&mut self, [dst, environment, slot]: [usize; 3]) {
        let holder = self.holder(environment, slot);
        self.write(dst, |this, dst| {
            this.fetch(dst, holder);
            if holder.is_boxed() {
                this.emit(Op::BoxRef, &[dst, dst]);
            }
        });
    }

    pub(super) fn set_captured(&mut self, [src, environment, slot]: [usize; 3]) {
        let src = self.read(src, self.scratch(0));
        self.fetch(self.scratch(1), self.holder(environment, slot));
        self.emit(Op::BoxSet, &[self.scratch(1), src]);
    }

    /// What it passes on from its own closure goes above the pending arguments.
    pub(super) fn closure(&mut self, dst: usize, child: usize) {
        let (definition, captures) =
            (&self.definition.children[child], &self.job.captures.children[child]);
        let taken: Vec<usize> = self.job.captures.taken_by(self.definition, child).collect();
        self.load_deferred_if(|_, slot| taken.contains(&slot));
        let (mut sources, mut captured) = (Vec::new(), Vec::new());
        let mut spare = self.base + self.pending.count;
        for (index, &(environment, slot)) in captures.free.keys().enumerate() {
            let (source, is_boxed) = match definition.environments[environment] {
                None => (own_slot(slot), self.is_boxed(slot)),
                Some(own) => {
                    spare += 1;
                    self.fetch(spare, self.holder(own, slot));
                    (spare, self.holder(own, slot).is_boxed())
                }
            };
            sources.push(source);
            captured.push(((environment, slot), Holder::Free { index, is_boxed }));
        }
        let entry = *self.entries.entry(child).or_insert_with(|| {
            let entry = self.unit.asm.label();
            self.unit.jobs.push_back(Job { definition, captures, captured, entry });
            entry
        });
        self.write(dst, |this, dst| {
            this.emit(Op::MakeClosure, &[&[dst, entry.operand()], &sources[..]].concat())
        });
    }
}
