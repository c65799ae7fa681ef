//! Allocation, fields and the write barrier.

use cranelift_codegen::ir::{StackSlotData, StackSlotKind};
use tercet_vm::layout::{CLOSURE_TAG, Header, LENGTH_SHIFT, OBJECT_TAG, PAIR_TAG, WORD};
use tercet_vm::native::NATIVE_STACK;
use tercet_vm::{Kind, Mutator, NATIVE_OVERRUN};

use super::state::Item;
use super::{MOST_ALLOCATED, Translator};
use crate::emit::{Area, InstBuilder, IntCC, Ssa};
use crate::types::Types;

/// The offset of word `index` of an object with this tag.
pub fn offset(tag: u64, index: usize) -> i64 {
    (index * WORD) as i64 - tag as i64
}

impl Translator<'_> {
    /// Takes words from the nursery. Its limit is checked only at safepoints.
    fn allocate(&mut self, words: usize, tag: u64) -> Ssa {
        let cursor = self.out.read_vm(Mutator::CURSOR_OFFSET);
        let end = self.out.add(cursor, words * WORD);
        self.out.write_vm(Mutator::CURSOR_OFFSET, end);
        self.bytes_allocated += words * WORD;
        self.out.add(cursor, tag)
    }

    /// A chain of returns allocates without passing a safepoint. Making each frame a set share of
    /// what its code can allocate keeps the whole chain within the nursery's allowance for that.
    pub(super) fn bound_overrun(&mut self) {
        const LEAST_FRAME: usize = 16;
        let share = self.bytes_allocated / ((NATIVE_OVERRUN - MOST_ALLOCATED) / NATIVE_STACK);
        if self.has_calls && share > LEAST_FRAME {
            let padding = StackSlotData::new(StackSlotKind::ExplicitSlot, share as u32, 3);
            self.out.cursor.func.create_sized_stack_slot(padding);
        }
    }

    pub(super) fn allocate_object(&mut self, kind: Kind, length: usize, tag: u64) -> Ssa {
        let (object, header) =
            (self.allocate(kind.words(length), tag), self.out.word(Header::new(kind, length).0));
        self.out.store(Area::Fixed, object, offset(tag, 0), header);
        if length == 0 {
            let padding = self.out.word(0);
            self.out.store(Area::Fixed, object, offset(tag, 1), padding);
        }
        object
    }

    pub(super) fn make_object(&mut self, kind: Kind, area: Area, fields: &[Item]) -> Ssa {
        let (words, object) =
            (self.words(fields), self.allocate_object(kind, fields.len(), OBJECT_TAG));
        words.into_iter().zip(1..).for_each(|(word, index)| {
            self.out.store(area, object, offset(OBJECT_TAG, index), word)
        });
        object
    }

    pub(super) fn make_closure(&mut self, entry: usize, free: &[Item]) -> Ssa {
        let words = [vec![self.out.word(entry)], self.words(free)].concat();
        let closure = self.allocate_object(Kind::Closure, words.len(), CLOSURE_TAG);
        words.into_iter().zip(1..).for_each(|(word, index)| {
            self.out.store(Area::Fixed, closure, offset(CLOSURE_TAG, index), word)
        });
        closure
    }

    /// The list of `items` that ends in `tail`.
    pub(super) fn make_list(&mut self, items: &[Item], tail: &Item) -> Item {
        if items.is_empty() {
            return tail.clone();
        }
        let (cars, tail) = (self.words(items), self.word(tail));
        let first = self.allocate(2 * cars.len(), PAIR_TAG);
        for (index, &car) in cars.iter().enumerate() {
            let cdr = if index + 1 == cars.len() {
                tail
            } else {
                self.out.add(first, 2 * (index + 1) * WORD)
            };
            self.out.store(Area::Pairs, first, offset(PAIR_TAG, 2 * index), car);
            self.out.store(Area::Pairs, first, offset(PAIR_TAG, 2 * index + 1), cdr);
        }
        Item::word(first, Types::PAIR)
    }

    /// The length in an object's header.
    pub(super) fn length_of(&mut self, object: Ssa) -> Ssa {
        let header = self.out.load(Area::Fixed, object, offset(OBJECT_TAG, 0));
        self.out.ins().ushr_imm_u(header, i64::from(LENGTH_SHIFT))
    }

    pub(super) fn load_field(&mut self, area: Area, base: Ssa, offset: i64) -> Item {
        Item::word(self.out.load(area, base, offset), Types::ANY)
    }

    fn is_young(&mut self, word: Ssa) -> Ssa {
        let (start, size) = (
            self.out.read_vm(Mutator::NURSERY_START_OFFSET),
            self.out.read_vm(Mutator::NURSERY_SIZE_OFFSET),
        );
        let distance = self.out.ins().isub(word, start);
        self.out.ins().icmp(IntCC::UnsignedLessThan, distance, size)
    }

    /// Stores through the write barrier, as [`Mutator::store`] does.
    pub(super) fn store_field(&mut self, area: Area, base: Ssa, offset: i64, item: &Item) {
        let word = self.word(item);
        if !item.types().is_within(Types::NEVER_YOUNG)
            && item.constant().is_none_or(|value| value.is_pointer())
        {
            let (done, remember) = (self.out.block(), self.out.cold_block());
            let is_value_young = self.is_young(word);
            self.out.branch(is_value_young, false, done);
            let is_holder_young = self.is_young(base);
            self.out.ins().brif(is_holder_young, done, &[], remember, &[]);

            self.out.switch_to(remember);
            // Of the words in the nursery's range, only numbers are even.
            let previous = self.out.load(area, base, offset);
            let (was_young, is_odd) = (self.is_young(previous), self.has_tag(previous, 1, 1));
            let is_remembered = self.out.ins().band(was_young, is_odd);
            self.out.branch(is_remembered, true, done);
            let (node, slot) = (self.allocate(2, 0), self.out.add(base, offset));
            let next = self.out.read_vm(Mutator::REMEMBERED_OFFSET);
            self.out.store(Area::Bytes, node, 0, slot);
            self.out.store(Area::Bytes, node, WORD, next);
            self.out.write_vm(Mutator::REMEMBERED_OFFSET, node);
            self.out.jump(done, &[]);
            self.out.switch_to(done);
        }
        // Another thread that sees the value must see the object whole. x86-64 keeps stores in
        // order.
        if !cfg!(target_arch = "x86_64") {
            self.out.ins().fence();
        }
        self.out.store(area, base, offset, word);
        self.commit();
    }
}
