//! How values cross between Janet and Scheme. `docs/janet.md` has the table.

use rustc_hash::FxHashMap;
use tercet_library::numbers;
use tercet_library::tables::equal_hash;
use tercet_vm::{
    Array, Buffer, ByteString, Bytevector, Closure, Dictionary, Error, Int64, ListBuilder, Result,
    Str, Tuple, Value, Vector, Vm, with_stack,
};

use super::calls::{Direction, wrap};
use crate::types::Table;

/// Every integer up to this is a double.
const MOST_EXACT: i128 = 1 << f64::MANTISSA_DIGITS;
const MOST_DEPTH: usize = 10_000;

/// What happens to collections that can change.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Depth {
    Shared,
    Copied,
}

pub fn to_scheme(vm: &mut Vm, value: Value, depth: Depth) -> Result {
    Crossing::new(vm, Direction::ToScheme, depth).cross(value)
}

pub fn to_janet(vm: &mut Vm, value: Value, depth: Depth) -> Result {
    Crossing::new(vm, Direction::ToJanet, depth).cross(value)
}

struct Crossing<'a> {
    vm: &'a mut Vm,
    direction: Direction,
    depth: Depth,
    /// The copy of each collection that has been met, so that sharing and circles are kept.
    copies: FxHashMap<Value, Value>,
    nesting: usize,
}

impl Crossing<'_> {
    fn new(vm: &mut Vm, direction: Direction, depth: Depth) -> Crossing<'_> {
        Crossing { vm, direction, depth, copies: FxHashMap::default(), nesting: 0 }
    }

    fn cross(&mut self, value: Value) -> Result {
        if let Some(procedure) = value.to::<Closure>() {
            return Ok(wrap(self.vm, procedure, self.direction, self.depth));
        } else if let Some(&copy) = self.copies.get(&value) {
            return Ok(copy);
        } else if self.nesting == MOST_DEPTH {
            let cause =
                format!("Data that crosses languages is circular, or nests over {MOST_DEPTH} deep");
            return Err(Error::misc(cause, &[]));
        }
        self.nesting += 1;
        let copy = with_stack(|| match self.direction {
            Direction::ToScheme => self.for_scheme(value),
            Direction::ToJanet => self.for_janet(value),
        })?;
        self.nesting -= 1;
        if self.nesting > 0 && value.is_pointer() {
            self.copies.insert(value, copy);
        }
        Ok(copy)
    }

    fn all(&mut self, items: impl Iterator<Item = Value>) -> Result<Vec<Value>> {
        let items = items.map(|item| self.cross(item)).collect::<Result<Vec<_>>>()?;
        self.vm.spend_on_making(items.len(), 2 * size_of::<Value>())?;
        Ok(items)
    }

    /// Notes that `copy`, which is still empty, stands for `original`.
    fn begin<T: Into<Value> + Copy>(&mut self, original: Value, copy: T) -> T {
        self.copies.insert(original, copy.into());
        copy
    }

    fn for_scheme(&mut self, value: Value) -> Result {
        let copies = self.depth == Depth::Copied;
        Ok(if let Some(x) = value.as_float() {
            let is_exact = x.fract() == 0.0 && (x as i128).unsigned_abs() <= MOST_EXACT as u128;
            if is_exact { self.vm.integer(x as i64) } else { value }
        } else if let Some(n) = value.to::<Int64>() {
            if n.is_signed() { self.vm.integer(n.bits() as i64) } else { self.vm.integer(n.bits()) }
        } else if let Some(string) = value.to::<ByteString>() {
            match str::from_utf8(string.as_slice()) {
                Ok(text) => self.vm.string(text)?,
                Err(_) => Bytevector::from_slice(self.vm, string.as_slice())?.into(),
            }
        } else if let Some(tuple) = value.to::<Tuple>() {
            let (items, mut list) =
                (self.all(tuple.as_slice().iter().copied())?, ListBuilder::default());
            items.into_iter().for_each(|item| list.push(self.vm, item));
            list.finish(Value::NULL)
        } else if let Some(buffer) = value.to::<Buffer>().filter(|_| copies) {
            Bytevector::from_slice(self.vm, buffer.as_slice())?.into()
        } else if let Some(array) = value.to::<Array>().filter(|_| copies) {
            let vector = Vector::filled(self.vm, array.count(), Value::NIL)?;
            self.begin(value, vector);
            let items = self.all(array.as_slice().iter().copied())?;
            items
                .into_iter()
                .enumerate()
                .for_each(|(index, item)| _ = vector.set(self.vm, index, item));
            vector.into()
        } else if let Some(it) =
            value.to::<Dictionary>().filter(|it| copies && it.prototype() == Value::NIL)
        {
            let table = tercet_vm::Table::new(self.vm, it.count())?;
            self.begin(value, table);
            for &[key, item] in self.all(it.entries().flat_map(<[Value; 2]>::from))?.as_chunks().0 {
                let hash = equal_hash(self.vm, key);
                table.insert(self.vm, hash, key, item)?;
            }
            table.into()
        } else {
            value
        })
    }

    fn for_janet(&mut self, value: Value) -> Result {
        let copies = self.depth == Depth::Copied;
        Ok(
            if let Some(n) =
                value.as_wide_integer().filter(|&n| n.abs() > MOST_EXACT && n >= i64::MIN.into())
            {
                Int64::new(self.vm, n as u64, n <= i64::MAX.into()).into()
            } else if let Some(x) = numbers::to_float(value) {
                self.vm.float(x)
            } else if value == Value::UNSPECIFIED || value == Value::NIL {
                Value::NIL
            } else if let Some(c) = value.as_char() {
                self.vm.float(u32::from(c).into())
            } else if let Some(string) = value.to::<Str>() {
                ByteString::new(self.vm, string.to_string().as_bytes())?.into()
            } else if let Some(length) = value.list_length() {
                let items = self.all(value.items().take(length))?;
                Tuple::new(self.vm, &items)?.into()
            } else if let Some(bytes) = value.to::<Bytevector>().filter(|_| copies) {
                Buffer::from_slice(self.vm, bytes.as_slice())?.into()
            } else if let Some(vector) = value.to::<Vector>().filter(|_| copies) {
                let array = Array::with_capacity(self.vm, vector.length())?;
                self.begin(value, array);
                let items = self.all(vector.as_slice().iter().copied())?;
                array.extend(self.vm, &items)?;
                array.into()
            } else if let Some(original) = value.to::<tercet_vm::Table>().filter(|_| copies) {
                let Table(table) =
                    Table::of_items(self.vm, &[]).map(|table| self.begin(value, table))?;
                let items =
                    self.all(original.entries().flat_map(|entry| [entry.car(), entry.cdr()]))?;
                items
                    .as_chunks()
                    .0
                    .iter()
                    .try_for_each(|&[key, item]| table.put(self.vm, key, item))?;
                table.into()
            } else {
                value
            },
        )
    }
}

functions!(
    /// Returns `value` as Scheme is to see it.
    #[name("%to-scheme")]
    fn share_with_scheme(vm: &mut Vm, value: Value) -> Result {
        to_scheme(vm, value, Depth::Shared)
    }

    /// Returns a copy of `value` that is all Scheme's.
    #[name("%copy-to-scheme")]
    fn copy_to_scheme(vm: &mut Vm, value: Value) -> Result {
        to_scheme(vm, value, Depth::Copied)
    }

    /// Returns a copy of `value` that is all Janet's.
    #[name("%copy-to-janet")]
    fn copy_to_janet(vm: &mut Vm, value: Value) -> Result {
        to_janet(vm, value, Depth::Copied)
    }
);
