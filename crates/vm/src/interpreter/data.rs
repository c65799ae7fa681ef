//! Pairs, vectors, structs and strings.

use tercet_bytecode::Op;
use tercet_heap::{Pair, Str, Struct, Value, Vector};

use super::operands::{Dst, Srcs, instructions};
use super::{Cpu, Stop};
use crate::{Error, Result};

#[inline(always)]
fn car(pair: Value) -> Option<Value> {
    pair.to().map(Pair::car)
}

#[inline(always)]
fn cdr(pair: Value) -> Option<Value> {
    pair.to().map(Pair::cdr)
}

/// A fixnum as an index. A negative one becomes too large for any object.
#[inline(always)]
pub(super) fn as_index(value: Value) -> Option<usize> {
    value.as_fixnum().map(|n| n as usize)
}

instructions!(
    fn cons(&mut self, dst: Dst, car: Value, cdr: Value) -> Step {
        let pair = self.vm.cons(car, cdr);
        self.set(dst, pair)
    }

    fn car(&mut self, dst: Dst, pair: Value) -> Step {
        self.set_or(dst, car(pair), Op::Car, [pair])
    }

    fn cdr(&mut self, dst: Dst, pair: Value) -> Step {
        self.set_or(dst, cdr(pair), Op::Cdr, [pair])
    }

    fn caar(&mut self, dst: Dst, pair: Value) -> Step {
        self.set_or(dst, car(pair).and_then(car), Op::Caar, [pair])
    }

    fn cadr(&mut self, dst: Dst, pair: Value) -> Step {
        self.set_or(dst, cdr(pair).and_then(car), Op::Cadr, [pair])
    }

    fn cdar(&mut self, dst: Dst, pair: Value) -> Step {
        self.set_or(dst, car(pair).and_then(cdr), Op::Cdar, [pair])
    }

    fn cddr(&mut self, dst: Dst, pair: Value) -> Step {
        self.set_or(dst, cdr(pair).and_then(cdr), Op::Cddr, [pair])
    }

    fn first(&mut self, dst: Dst, list: Value) -> Step {
        self.set(dst, self.of_list(list, car(list))?)
    }

    fn rest(&mut self, dst: Dst, list: Value) -> Step {
        self.set(dst, self.of_list(list, cdr(list))?)
    }

    fn set_car(&mut self, pair: Value, src: Value) -> Step {
        let fast = pair.to::<Pair>().map(|pair| pair.set_car(self.vm, src));
        self.done_or(fast, Op::SetCar, [pair, src])
    }

    fn set_cdr(&mut self, pair: Value, src: Value) -> Step {
        let fast = pair.to::<Pair>().map(|pair| pair.set_cdr(self.vm, src));
        self.done_or(fast, Op::SetCdr, [pair, src])
    }

    fn list(&mut self, dst: Dst, items: Srcs) -> Step {
        let mut list = Value::NULL;
        for item in items.iter().rev() {
            list = self.vm.cons(item, list);
        }
        self.set(dst, list)
    }

    fn vector(&mut self, dst: Dst, items: Srcs) -> Step {
        let vector = Vector::from_fn(self.vm, items.count, |index| items.get(index));
        self.set(dst, vector)
    }

    fn vector_length(&mut self, dst: Dst, vector: Value) -> Step {
        self.set_or(dst, vector.to().map(Vector::length), Op::VectorLength, [vector])
    }

    fn vector_ref(&mut self, dst: Dst, vector: Value, index: Value) -> Step {
        let fast = vector.to::<Vector>().and_then(|vector| vector.get(as_index(index)?));
        self.set_or(dst, fast, Op::VectorRef, [vector, index])
    }

    fn vector_ref_immediate(&mut self, dst: Dst, vector: Value, index: usize) -> Step {
        self.vector_ref(dst, vector, index.into())
    }

    fn vector_set(&mut self, vector: Value, index: Value, src: Value) -> Step {
        let fast = vector.to::<Vector>().zip(as_index(index));
        let fast =
            if let Some((vector, index)) = fast { vector.set(self.vm, index, src) } else { None };
        self.done_or(fast, Op::VectorSet, [vector, index, src])
    }

    fn vector_set_immediate(&mut self, vector: Value, index: usize, src: Value) -> Step {
        self.vector_set(vector, index.into(), src)
    }

    fn make_struct(&mut self, dst: Dst, vtable: Value, fields: Srcs) -> Step {
        let object = Struct::from_fn(self.vm, vtable, fields.count, |index| fields.get(index));
        self.set(dst, object)
    }

    fn struct_vtable(&mut self, dst: Dst, object: Value) -> Step {
        self.set_or(dst, object.to().map(Struct::vtable), Op::StructVtable, [object])
    }

    fn struct_ref(&mut self, dst: Dst, object: Value, index: Value) -> Step {
        let fast = object.to::<Struct>().and_then(|object| object.get(as_index(index)?));
        self.set_or(dst, fast, Op::StructRef, [object, index])
    }

    fn struct_ref_immediate(&mut self, dst: Dst, object: Value, index: usize) -> Step {
        self.struct_ref(dst, object, index.into())
    }

    fn struct_set(&mut self, object: Value, index: Value, src: Value) -> Step {
        let fast = object.to::<Struct>().zip(as_index(index));
        let fast =
            if let Some((object, index)) = fast { object.set(self.vm, index, src) } else { None };
        self.done_or(fast, Op::StructSet, [object, index, src])
    }

    fn struct_set_immediate(&mut self, object: Value, index: usize, src: Value) -> Step {
        self.struct_set(object, index.into(), src)
    }

    fn class_of(&mut self, dst: Dst, src: Value) -> Step {
        self.set(dst, self.vm.class_key(src))
    }

    fn slot_ref(&mut self, dst: Dst, object: Value, index: Value) -> Step {
        self.struct_ref(dst, self.vm.as_struct(object).map_or(object, Value::from), index)
    }

    fn slot_set(&mut self, object: Value, index: Value, src: Value) -> Step {
        self.struct_set(self.vm.as_struct(object).map_or(object, Value::from), index, src)
    }

    fn string_length(&mut self, dst: Dst, string: Value) -> Step {
        self.set_or(dst, string.to().map(Str::length), Op::StringLength, [string])
    }

    fn string_ref(&mut self, dst: Dst, string: Value, index: Value) -> Step {
        let fast = string.to::<Str>().and_then(|string| string.get(as_index(index)?));
        self.set_or(dst, fast, Op::StringRef, [string, index])
    }

    fn string_set(&mut self, string: Value, index: Value, src: Value) -> Step {
        let fast =
            string.to::<Str>().and_then(|string| string.try_set(as_index(index)?, src.as_char()?));
        self.done_or(fast, Op::StringSet, [string, index, src])
    }

    fn char_to_integer(&mut self, dst: Dst, src: Value) -> Step {
        self.set_or(dst, src.as_char().map(|c| c as usize), Op::CharToInteger, [src])
    }

    fn integer_to_char(&mut self, dst: Dst, src: Value) -> Step {
        let fast = src.as_fixnum().and_then(|n| char::from_u32(n.try_into().ok()?));
        self.set_or(dst, fast, Op::IntegerToChar, [src])
    }
);

impl Cpu<'_> {
    /// The `part` that `list` has if it is a pair, or else `#nil` if it is empty.
    #[inline(always)]
    fn of_list(&self, list: Value, part: Option<Value>) -> Result<Value, Stop> {
        let part = part.or(list.is_null().then_some(Value::NIL));
        self.or_fail(part, || Error::wrong_type(1, "list", list))
    }
}
