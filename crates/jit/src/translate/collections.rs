//! Arrays, tuples, byte strings, buffers and dictionaries.

use cranelift_codegen::ir::types::I8;
use tercet_bytecode::Op;
use tercet_vm::layout::{FIXNUM_SHIFT, Header, Kind, OBJECT_TAG, WORD};
use tercet_vm::{COUNT_FIELD, Keyword, STORE_FIELD, Tuple, Value, as_position};

use super::objects::offset;
use super::state::Item;
use super::{Ended, Flow, Translator};
use crate::body::Line;
use crate::emit::{Area, Block, I64, InstBuilder, IntCC, Ssa};
use crate::types::Types;

/// The buckets that are looked at inline.
const PROBES: usize = 2;

fn field(index: usize) -> i64 {
    offset(OBJECT_TAG, 1 + index)
}

/// Where the items of a sequence start, and how many there are.
struct Items {
    start: Ssa,
    count: Ssa,
}

impl Translator<'_> {
    /// The types that argument `index` has been seen with, or else all that it can have.
    fn seen(&self, item: &Item, index: usize) -> Types {
        let known = self.latest(item).types();
        let seen = known & self.site().operands[index];
        if self.request.speculates && seen != Types::NONE { seen } else { known }
    }

    pub(super) fn collection_operation(
        &mut self,
        op: Op,
        arguments: &[Item],
    ) -> Option<Flow<Item>> {
        Some(match (op, arguments) {
            (Op::Tuple, items) => {
                let fields = [&[Item::fixnum(0)], items].concat();
                Ok(Item::word(self.make_object(Kind::Tuple, Area::Elements, &fields), Types::TUPLE))
            }
            (Op::ItemCount, [it]) if self.seen(it, 0).is_within(Types::SEQUENCE) => {
                self.items_of(it).map(|items| Item::float(self.convert(items.count)))
            }
            (Op::ItemRef | Op::ItemAt | Op::ItemGet | Op::ItemSet, _) => {
                self.access_item(op, arguments)
            }
            (Op::Callable, [callee, _]) if self.seen(callee, 0) == Types::CLOSURE => {
                self.guard_type(callee, Types::CLOSURE).map(|_| self.latest(callee))
            }
            (Op::ItemCount | Op::ItemNext | Op::Callable, _) => Ok(self.fall_back(op, arguments)),
            _ => return None,
        })
    }

    /// The items of a value that is checked to be one of the sequences that it has been seen as.
    fn items_of(&mut self, sequence: &Item) -> Flow<Items> {
        let seen = self.seen(sequence, 0);
        if seen.kind().is_some() {
            let word = self.guard_type(sequence, seen)?;
            return Ok(self.items_in(word, seen));
        }
        let (word, failure, done) = (self.word(sequence), self.failure(), self.out.block());
        let [start, count] = [(); 2].map(|()| self.out.parameter(done, I64));
        for types in [Types::ARRAY, Types::TUPLE, Types::BYTE_STRING, Types::BUFFER] {
            if seen.meets(types) {
                let other = self.out.block();
                self.check_type(word, types, other);
                let items = self.items_in(word, types);
                self.out.jump(done, &[items.start, items.count]);
                self.out.switch_to(other);
            }
        }
        self.out.jump(failure, &[]);
        self.out.switch_to(done);
        Ok(Items { start, count })
    }

    fn items_in(&mut self, sequence: Ssa, types: Types) -> Items {
        if types.is_within(Types::TUPLE | Types::BYTE_STRING) {
            let skipped = if types == Types::TUPLE { Tuple::FIRST_ITEM } else { 0 };
            let length = self.length_of(sequence);
            let count = self.out.add(length, -(skipped as i64));
            return Items { start: self.out.add(sequence, field(skipped)), count };
        }
        let store = self.out.load(Area::Fields, sequence, field(STORE_FIELD));
        let tagged = self.out.load(Area::Fields, sequence, field(COUNT_FIELD));
        let (count, capacity) =
            (self.out.shift(tagged, -i64::from(FIXNUM_SHIFT)), self.length_of(store));
        Items { start: self.out.add(store, field(0)), count: self.out.ins().umin(count, capacity) }
    }

    /// Reads or writes an item.
    fn access_item(&mut self, op: Op, arguments: &[Item]) -> Flow<Item> {
        let (holder, key) = (&arguments[0], &arguments[1]);
        let (seen, keyword) = (self.seen(holder, 0), key.constant().and_then(Value::to::<Keyword>));
        if let (Types::DICTIONARY, Some(keyword)) = (seen, keyword) {
            let dictionary = self.guard_type(holder, Types::DICTIONARY)?;
            return Ok(self.or_fall_back(op, arguments, |this, other| {
                this.access_entry(dictionary, keyword, arguments.get(2), other)
            }));
        }
        let (of_values, of_bytes) = match op {
            Op::ItemSet => (Types::ARRAY, Types::BUFFER),
            _ => (Types::ARRAY | Types::TUPLE, Types::BYTE_STRING | Types::BUFFER),
        };
        let has_bytes = seen.is_within(of_bytes);
        if !(has_bytes || seen.is_within(of_values)) || self.seen(key, 1) != Types::FLOAT {
            return Ok(self.fall_back(op, arguments));
        }
        let (items, key) = (self.items_of(holder)?, self.position(key)?);
        let value = match arguments.get(2) {
            Some(value) if has_bytes => {
                let (byte, is_exact) = self.position(value)?;
                let fits = self.out.compare(IntCC::UnsignedLessThan, byte, i32::MAX);
                Some(Item::word(byte, Types::FIXNUM)).zip(Some(self.out.ins().band(is_exact, fits)))
            }
            value => value.cloned().zip(Some(key.1)),
        };
        let inline = |this: &mut Self, other| {
            let is_inside = this.out.ins().icmp(IntCC::UnsignedLessThan, key.0, items.count);
            for holds in [key.1, is_inside].into_iter().chain(value.as_ref().map(|it| it.1)) {
                this.out.branch(holds, false, other);
            }
            this.access_element(items.start, key.0, has_bytes, value.as_ref().map(|it| &it.0))
        };
        // Only for `item-ref` is a bad index an error, and so rare.
        if op == Op::ItemRef && self.request.speculates {
            let failure = self.failure();
            return Ok(inline(self, failure));
        }
        Ok(self.or_fall_back(op, arguments, inline))
    }

    /// A double as an integer, and whether that is exact.
    fn position(&mut self, item: &Item) -> Flow<(Ssa, Ssa)> {
        if let Some(position) = item.constant().and_then(as_position) {
            return Ok((self.out.word(position), self.out.ins().iconst(I8, 1)));
        }
        let x = self.guard_float(item)?;
        Ok(self.whole_number(x))
    }

    /// To write a byte, `value` must hold it untagged.
    fn access_element(
        &mut self,
        start: Ssa,
        index: Ssa,
        is_byte: bool,
        value: Option<&Item>,
    ) -> Item {
        let distance = self.out.shift(index, if is_byte { 0 } else { WORD.ilog2().into() });
        let address = self.out.ins().iadd(start, distance);
        match (value, is_byte) {
            (None, false) => return self.load_field(Area::Elements, address, 0),
            (None, true) => {
                let byte = self.out.load_as(I8, Area::Bytes, address, 0);
                let n = self.out.ins().uextend(I64, byte);
                return Item::float(self.convert(n));
            }
            (Some(value), false) => self.store_field(Area::Elements, address, 0, value),
            (Some(value), true) => {
                let word = self.word(value);
                let byte = self.out.ins().ireduce(I8, word);
                self.out.store(Area::Bytes, address, 0, byte);
            }
        }
        Item::Constant(Value::NIL)
    }

    /// Reads or replaces a dictionary's own value for `key`, if that is in one of its first places.
    fn access_entry(
        &mut self,
        dictionary: Ssa,
        key: Keyword,
        value: Option<&Item>,
        other: Block,
    ) -> Item {
        let (found, wanted) = (self.out.block(), self.word(&Item::Constant(key.into())));
        let (bucket, store) = (
            self.out.parameter(found, I64),
            self.out.load(Area::Fields, dictionary, field(STORE_FIELD)),
        );
        let length = self.length_of(store);
        let (mask, step) = (self.out.add(length, -2), WORD.ilog2().into());
        for probe in 0..PROBES as u64 {
            let index = self.out.and(mask, key.text_hash().wrapping_add(probe) << 1);
            let distance = self.out.shift(index, step);
            let address = self.out.ins().iadd(store, distance);
            let held = self.out.load(Area::Elements, address, field(0));
            let (is_wanted, next) =
                (self.out.ins().icmp(IntCC::Equal, held, wanted), self.out.block());
            self.out.ins().brif(is_wanted, found, &[address.into()], next, &[]);
            self.out.switch_to(next);
        }
        self.out.jump(other, &[]);

        self.out.switch_to(found);
        let old = self.out.load(Area::Elements, bucket, field(1));
        let is_removed = self.out.equals(old, Value::NIL);
        self.out.branch(is_removed, true, other);
        let Some(value) = value else { return Item::word(old, Types::ANY) };
        let (header, word) =
            (self.out.load(Area::Fixed, dictionary, offset(OBJECT_TAG, 0)), self.word(value));
        let plain = Header::new(Kind::Dictionary, tercet_vm::Dictionary::FIELDS).0;
        let (is_plain, removes) =
            (self.out.equals(header, plain), self.out.equals(word, Value::NIL));
        self.out.branch(is_plain, false, other);
        self.out.branch(removes, true, other);
        self.store_field(Area::Elements, bucket, field(1), value);
        Item::Constant(Value::NIL)
    }

    /// What `inline` makes, or if it goes to the block that it is given, what `op`'s fallback does.
    fn or_fall_back(
        &mut self,
        op: Op,
        arguments: &[Item],
        inline: impl FnOnce(&mut Self, Block) -> Item,
    ) -> Item {
        // A closure must be made just once. What else one way learns does not hold on the other.
        arguments
            .iter()
            .filter(|it| matches!(it, Item::Virtual(_)))
            .for_each(|it| _ = self.word(it));
        let (before, other, done) = (self.state.clone(), self.out.cold_block(), self.out.block());
        let result = self.out.parameter(done, I64);
        let finish = |this: &mut Self, item: Item| {
            let word = this.word(&item);
            this.out.jump(done, &[word]);
            this.state = before.clone();
        };
        let item = inline(self, other);
        finish(self, item);
        self.out.switch_to(other);
        let item = self.fall_back(op, arguments);
        finish(self, item);
        self.out.switch_to(done);
        self.commit();
        Item::word(result, Types::ANY)
    }

    /// Does `item-next` on a sequence. If the next line tests for the end, each path skips it, so
    /// that the index can stay unboxed.
    pub(super) fn next_index(&mut self, line: &Line, arguments: &[Item]) -> Option<Flow> {
        let [sequence, key] = arguments else { return None };
        let suits = self.seen(sequence, 0).is_within(Types::SEQUENCE)
            && self.seen(key, 1).is_within(Types::FLOAT | Types::NIL);
        suits.then(|| {
            let (items, next) = (self.items_of(sequence)?, self.index_after(key)?);
            let is_inside = self.out.ins().icmp(IntCC::UnsignedLessThan, next, items.count);
            let (index, split) = (self.convert(next), self.split_on(is_inside));
            let (body, following) = (self.body(), self.frame().line + 1);
            let test = &body.lines[following];
            let is_end_test = matches!(test.op(), Op::BrIfEqStatic | Op::BrUnlessEqStatic)
                && (test.operand(0), body.cell(test.operand(1))) == (line.operand(0), Value::NIL);
            for (path, item) in
                [(split.yes, Item::float(index)), (split.no, Item::Constant(Value::NIL))]
            {
                let Some(path) = path else { continue };
                let jumps = item.constant().is_some() == (test.op() == Op::BrIfEqStatic);
                let target = match is_end_test {
                    true if jumps => test.operand(2),
                    true => following + 1,
                    false => following,
                };
                self.resume(path);
                self.set(line.operand(0), item);
                let Err(Ended) = self.go_to::<std::convert::Infallible>(target);
            }
            Err(Ended)
        })
    }

    fn index_after(&mut self, key: &Item) -> Flow<Ssa> {
        let types = self.latest(key).types();
        if types == Types::NIL {
            return Ok(self.out.word(0));
        }
        let x = if types == Types::FLOAT {
            self.known_float(key)
        } else {
            let (word, failure, done) = (self.word(key), self.failure(), self.out.block());
            let (x, later) = (self.out.parameter(done, crate::emit::F64), self.out.block());
            let (is_start, before) =
                (self.out.equals(word, Value::NIL), self.out.ins().f64const(-1.0));
            self.out.ins().brif(is_start, done, &[before.into()], later, &[]);
            self.out.switch_to(later);
            let unboxed = self.unbox(word, Some(failure));
            self.out.jump(done, &[unboxed]);
            self.out.switch_to(done);
            x
        };
        let (n, is_exact) = self.whole_number(x);
        self.guard(is_exact, true);
        Ok(self.out.add(n, 1))
    }
}
