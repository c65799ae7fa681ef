//! Making closures, and opening them.
//!
//! The verifier lets `free-set!` only fill in a closure that has just been made, so free variables
//! are constants. `free-ref` may be given anything, and must open only closures of its own unit.

use std::rc::Rc;

use tercet_vm::layout::{CLOSURE_TAG, LENGTH_SHIFT};
use tercet_vm::{Closure, Value};

use super::objects::offset;
use super::state::{Fact, Item, Shape};
use super::{Flow, Translator};
use crate::emit::{Area, InstBuilder, IntCC, Ssa};
use crate::types::Types;

/// A closure that is known to be of the procedure at `entry`.
pub fn closure_of(entry: usize, word: Ssa) -> Item {
    Item::word(word, Types::CLOSURE).with_fact(Fact::Closure(Rc::new(Shape { entry, free: None })))
}

fn free_offset(index: usize) -> i64 {
    offset(CLOSURE_TAG, 2 + index)
}

impl Translator<'_> {
    pub(super) fn closure(&mut self, entry: usize, free: &[Item]) -> Item {
        if self.frame().body.ties_closures {
            return closure_of(entry, self.make_closure(entry, free));
        }
        // A closure inside a virtual one could be made twice, and so lose its identity.
        free.iter()
            .filter(|item| matches!(item, Item::Virtual(_)))
            .for_each(|item| _ = self.word(item));
        Item::Virtual(Rc::new(Shape {
            entry,
            free: Some(free.iter().map(|item| self.latest(item)).collect()),
        }))
    }

    pub(super) fn tie(&mut self, closure: &Item, index: usize, value: &Item) -> Item {
        let closure = self.word(closure);
        self.store_field(Area::Fixed, closure, free_offset(index), value);
        Item::Dead
    }

    pub(super) fn guard_procedure(&mut self, item: &Item, entry: usize) -> Flow<Item> {
        let closure = self.guard_type(item, Types::CLOSURE)?;
        let own = self.out.load(Area::Fixed, closure, offset(CLOSURE_TAG, 1));
        let is_expected = self.out.equals(own, entry);
        self.guard(is_expected, true);
        let fact = Fact::Closure(Rc::new(Shape { entry, free: None }));
        self.state.update(item, |dynamic| dynamic.fact = fact.clone());
        Ok(Item::word(closure, Types::CLOSURE).with_fact(fact))
    }

    /// Guesses that a procedure which opens slot 0 has its own closure there. One check then serves
    /// every `free-ref` that follows.
    pub(super) fn guess_own_closure(&mut self) -> Flow {
        let (body, item) = (self.body(), self.get(0));
        let is_unknown = matches!(item, Item::Dynamic(_)) && item.shape().is_none();
        if is_unknown && body.opens_slot_zero && self.request.speculates {
            self.guard_procedure(&item, body.entry())?;
        }
        Ok(())
    }

    pub(super) fn free_variable(&mut self, slot: usize, index: usize) -> Flow<Item> {
        if slot == 0 {
            self.guess_own_closure()?;
        }
        let (body, closure) = (self.body(), self.get(slot));
        let constant = closure.constant().and_then(Value::to::<Closure>);
        let entry = closure.shape().map(|shape| shape.entry);
        let entry = entry.or(constant.map(|closure| closure.entry() as usize));
        if entry.is_some_and(|entry| !body.unit_addresses().contains(&entry)) {
            return self.fail();
        }
        if let Some(value) = constant.and_then(|closure| closure.free(index)) {
            return Ok(Item::Constant(value));
        }
        if let Some(item) = closure.shape().and_then(|shape| shape.free.as_ref()?.get(index)) {
            return Ok(self.latest(item));
        }
        // No closure is this large, and the offset would not fit an instruction.
        if i32::try_from(free_offset(index)).is_err() {
            return self.fail();
        }

        let word = self.guard_type(&closure, Types::CLOSURE)?;
        if entry.is_none() {
            let (entry, unit) =
                (self.out.load(Area::Fixed, word, offset(CLOSURE_TAG, 1)), body.unit_addresses());
            let distance = self.out.add(entry, unit.start.wrapping_neg());
            let is_in_unit = self.out.compare(IntCC::UnsignedLessThan, distance, unit.len());
            self.guard(is_in_unit, true);
        }
        if entry.is_none_or(|entry| index >= body.usage_at(entry).least_free()) {
            let header = self.out.load(Area::Fixed, word, offset(CLOSURE_TAG, 0));
            let length = self.out.ins().ushr_imm_u(header, i64::from(LENGTH_SHIFT));
            let is_inside = self.out.compare(IntCC::UnsignedGreaterThan, length, index + 1);
            self.guard(is_inside, true);
        }
        Ok(self.load_field(Area::Fixed, word, free_offset(index)))
    }
}
