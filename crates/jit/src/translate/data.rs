//! Pairs, vectors and structs.

use tercet_bytecode::Op;
use tercet_vm::layout::{FIXNUM_SHIFT, MAX_LENGTH, OBJECT_TAG, PAIR_TAG, WORD};
use tercet_vm::{Kind, Struct, Value, Vector, Vm};

use super::objects::offset;
use super::state::{Dynamic, Fact, Item};
use super::{Flow, Translator};
use crate::emit::{Area, I64, InstBuilder, IntCC, Ssa};
use crate::helpers;
use crate::types::Types;

const CAR: usize = 0;
const CDR: usize = 1;
pub const UNSPECIFIED: Item = Item::Constant(Value::UNSPECIFIED);

impl Translator<'_> {
    pub(super) fn data_operation(&mut self, op: Op, arguments: &[Item]) -> Option<Flow<Item>> {
        Some(match (op, arguments) {
            (Op::Cons, [car, cdr]) => Ok(self.make_list(std::slice::from_ref(car), cdr)),
            (Op::List, items) => Ok(self.make_list(items, &Item::Constant(Value::NULL))),
            (Op::Car, [pair]) => self.follow(pair, &[CAR]),
            (Op::Cdr, [pair]) => self.follow(pair, &[CDR]),
            (Op::Caar, [pair]) => self.follow(pair, &[CAR, CAR]),
            (Op::Cadr, [pair]) => self.follow(pair, &[CDR, CAR]),
            (Op::Cdar, [pair]) => self.follow(pair, &[CAR, CDR]),
            (Op::Cddr, [pair]) => self.follow(pair, &[CDR, CDR]),
            (Op::First, [list]) => self.of_list(list, CAR),
            (Op::Rest, [list]) => self.of_list(list, CDR),
            (Op::SetCar | Op::SetCdr, [pair, value]) => {
                self.guard_type(pair, Types::PAIR).map(|pair| {
                    self.store_field(
                        Area::Pairs,
                        pair,
                        offset(PAIR_TAG, if op == Op::SetCar { CAR } else { CDR }),
                        value,
                    );
                    UNSPECIFIED
                })
            }

            (Op::Vector, items) => {
                Ok(Item::word(self.make_object(Kind::Vector, Area::Elements, items), Types::VECTOR))
            }
            (Op::VectorLength, [vector]) => match vector.constant().and_then(Value::to::<Vector>) {
                Some(vector) => Ok(Item::fixnum(vector.length())),
                None => {
                    self.guard_type(vector, Types::VECTOR).map(|vector| self.tagged_length(vector))
                }
            },
            (Op::VectorRef | Op::VectorRefImmediate, [vector, index]) => self
                .element(vector, index, Types::VECTOR)
                .map(|(base, offset)| self.load_field(Area::Elements, base, offset)),
            (Op::VectorSet | Op::VectorSetImmediate, [vector, index, value]) => {
                self.element(vector, index, Types::VECTOR).map(|(base, offset)| {
                    self.store_field(Area::Elements, base, offset, value);
                    UNSPECIFIED
                })
            }

            (Op::MakeStruct, [vtable, fields @ ..]) => {
                let object = Item::word(
                    self.make_object(Kind::Struct, Area::Fields, arguments),
                    Types::STRUCT,
                );
                Ok(object.with_fact(
                    vtable
                        .constant()
                        .map_or(Fact::None, |vtable| Fact::Instance(vtable, fields.len())),
                ))
            }
            (Op::StructVtable, [object]) => self
                .guard_type(object, Types::STRUCT)
                .map(|object| self.load_field(Area::Fields, object, offset(OBJECT_TAG, 1))),
            (Op::StructRef | Op::StructRefImmediate, [object, index]) => self
                .element(object, index, Types::STRUCT)
                .map(|(base, offset)| self.load_field(Area::Fields, base, offset)),
            (Op::StructSet | Op::StructSetImmediate, [object, index, value]) => {
                self.element(object, index, Types::STRUCT).map(|(base, offset)| {
                    self.store_field(Area::Fields, base, offset, value);
                    UNSPECIFIED
                })
            }
            (Op::ClassOf, [object]) => {
                Ok(self.of_struct_or_else(object, helpers::class_key, |this, word| {
                    this.out.load(Area::Fields, word, offset(OBJECT_TAG, 1))
                }))
            }
            (Op::SlotRef | Op::SlotSet, [object, rest @ ..]) => {
                let object = match self.latest(object).types().is_within(Types::STRUCT) {
                    true => object.clone(),
                    false => self.of_struct_or_else(object, helpers::as_struct, |_, word| word),
                };
                let op = if op == Op::SlotRef { Op::StructRef } else { Op::StructSet };
                return self.data_operation(op, &[&[object], rest].concat());
            }
            _ => return None,
        })
    }

    /// What `inline` makes of a struct, or what `helper` makes of any other value.
    fn of_struct_or_else(
        &mut self,
        object: &Item,
        helper: extern "C" fn(&mut Vm, Value) -> Value,
        inline: fn(&mut Self, Ssa) -> Ssa,
    ) -> Item {
        let (word, other, done) = (self.word(object), self.out.cold_block(), self.out.block());
        let result = self.out.parameter(done, I64);
        self.check_kind(word, Kind::Struct, other);
        let value = inline(self, word);
        self.out.jump(done, &[value]);
        self.out.switch_to(other);
        let value = self.out.call_helper(helper as _, &[word]);
        self.out.jump(done, &[value]);
        self.out.switch_to(done);
        Item::word(result, Types::ANY)
    }

    fn follow(&mut self, pair: &Item, path: &[usize]) -> Flow<Item> {
        path.iter().try_fold(pair.clone(), |pair, &field| {
            let pair = self.guard_type(&pair, Types::PAIR)?;
            Ok(self.load_field(Area::Pairs, pair, offset(PAIR_TAG, field)))
        })
    }

    /// A field of a pair, or `#nil` for an empty list.
    fn of_list(&mut self, list: &Item, field: usize) -> Flow<Item> {
        if self.expected(list, 0) == Types::PAIR {
            return self.follow(list, &[field]);
        }
        let (word, failure) = (self.word(list), self.failure());
        let (other, done) = (self.out.block(), self.out.block());
        let result = self.out.parameter(done, I64);
        self.check_type(word, Types::PAIR, other);
        let part = self.out.load(Area::Pairs, word, offset(PAIR_TAG, field));
        self.out.jump(done, &[part]);
        self.out.switch_to(other);
        self.check_type(word, Types::EMPTY, failure);
        let nil = self.out.word(Value::NIL);
        self.out.jump(done, &[nil]);
        self.out.switch_to(done);
        Ok(Item::word(result, Types::ANY))
    }

    pub(super) fn tag_fixnum(&mut self, n: Ssa) -> Item {
        Item::word(self.out.shift(n, FIXNUM_SHIFT.into()), Types::FIXNUM)
    }

    /// An object's length as a fixnum.
    pub(super) fn tagged_length(&mut self, object: Ssa) -> Item {
        let length = self.length_of(object);
        self.tag_fixnum(length).with_fact(Fact::Range(0, MAX_LENGTH as i64))
    }

    pub(super) fn untag_fixnum(&mut self, word: Ssa) -> Ssa {
        self.out.shift(word, -i64::from(FIXNUM_SHIFT))
    }

    /// The place of an element of a vector or a field of a struct, as an address and an offset.
    fn element(&mut self, holder: &Item, index: &Item, types: Types) -> Flow<(Ssa, i64)> {
        let skipped = usize::from(types == Types::STRUCT);
        let (object, tagged) =
            (self.guard_type(holder, types)?, self.guard_type(index, Types::FIXNUM)?);
        let known_count = match self.latest(holder) {
            Item::Constant(value) => {
                value.to().map(Vector::length).or(value.to::<Struct>().map(|it| it.fields().len()))
            }
            Item::Dynamic(Dynamic { fact: Fact::Instance(_, count), .. })
                if index.constant().is_some() =>
            {
                Some(count)
            }
            _ => None,
        };
        let constant = index.constant().and_then(Value::to::<u16>).map(usize::from);
        if constant.zip(known_count).is_none_or(|(index, count)| index >= count) {
            let count = match known_count.filter(|_| holder.constant().is_some()) {
                Some(count) => self.out.word(count),
                None => {
                    let length = self.length_of(object);
                    self.out.add(length, -(skipped as i64))
                }
            };
            let limit = self.out.shift(count, FIXNUM_SHIFT.into());
            let is_inside = self.out.ins().icmp(IntCC::UnsignedLessThan, tagged, limit);
            self.guard(is_inside, true);
            self.state.bound(index, 0, MAX_LENGTH as i64);
        }
        if let Some(index) = constant {
            return Ok((object, offset(OBJECT_TAG, 1 + skipped + index)));
        }
        let bytes = self.out.shift(tagged, i64::from(WORD.ilog2() - FIXNUM_SHIFT));
        Ok((self.out.ins().iadd(object, bytes), offset(OBJECT_TAG, 1 + skipped)))
    }
}
