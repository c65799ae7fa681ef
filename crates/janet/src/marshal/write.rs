//! Writes values. Each but `nil`, a boolean or an integer gets a number, for later references.

use rustc_hash::FxHashMap;
use tercet_vm::{
    Array, Closure, Dictionary, Error, Fiber, Host, Int64, Result, Tuple, Value, Vm, with_stack,
};

use super::format::{LARGEST_SHORT, MOST_NESTED, TABLES, lead};
use crate::abstracts::AbstractType;
use crate::core::random::Generator;
use crate::core::tasks::Channel;
use crate::machine::Definition;
use crate::peg::{self, Peg};
use crate::types::{Bytes, Indexed, Int, Number, Size, Table, Type, property};
use crate::{access, library};

pub struct Writer<'a> {
    pub vm: &'a mut Vm,
    pub out: Vec<u8>,
    /// The symbols that are to stand for some values.
    names: Option<Table>,
    shares: bool,
    count: usize,
    /// The numbers of the values that are compared by content, and of the others.
    equals: Dictionary,
    objects: FxHashMap<Value, usize>,
    pub boxes: FxHashMap<Value, usize>,
    pub environment_count: usize,
    pub definitions: FxHashMap<*const Definition, usize>,
    pub definition_count: usize,
    depth: usize,
}

fn is_compared_by_content(value: Value) -> bool {
    matches!(Type::broadly_of(value), Type::Number | Type::String | Type::Tuple | Type::Struct)
}

impl Writer<'_> {
    pub fn new(vm: &mut Vm, names: Option<Table>, shares: bool) -> Result<Writer<'_>> {
        let (equals, (out, objects, boxes, definitions)) =
            (Dictionary::new(vm, 8)?, Default::default());
        Ok(Writer {
            vm,
            out,
            names,
            shares,
            count: 0,
            equals,
            objects,
            boxes,
            environment_count: 0,
            definitions,
            definition_count: 0,
            depth: 0,
        })
    }

    pub fn int(&mut self, n: i32) {
        match n {
            0..128 => self.out.push(n as u8),
            -8192..8192 => self.out.extend((n as u16 & 0x3FFF | 0x8000).to_be_bytes()),
            _ => self.out.extend([lead::INTEGER].into_iter().chain(n.to_be_bytes())),
        }
    }

    pub fn size(&mut self, size: usize) {
        self.int(size.min(i32::MAX as usize) as i32);
    }

    pub fn head(&mut self, lead: u8, size: usize) {
        self.out.push(lead);
        self.size(size);
    }

    fn long(&mut self, n: u64) {
        if n <= LARGEST_SHORT.into() {
            return self.out.push(n as u8);
        }
        let length = 8 - n.leading_zeros() as u8 / 8;
        self.out.push(LARGEST_SHORT + length);
        self.out.extend(&n.to_le_bytes()[..length.into()]);
    }

    pub fn number(&mut self, value: Value) -> Result<()> {
        self.count += 1;
        if self.shares && is_compared_by_content(value) {
            self.equals.put(self.vm, value, (self.count - 1).into())?;
        } else if self.shares {
            self.objects.insert(value, self.count - 1);
        }
        Ok(())
    }

    pub fn bytes(&mut self, lead: u8, bytes: &[u8], value: Value) -> Result<()> {
        self.vm.check_room(self.out.len() + bytes.len(), 1)?;
        self.head(lead, bytes.len());
        self.out.extend_from_slice(bytes);
        self.number(value)
    }

    pub fn all(&mut self, values: &[Value]) -> Result<()> {
        values.iter().try_for_each(|&value| self.value(value))
    }

    pub fn value(&mut self, value: Value) -> Result<()> {
        match value {
            _ if let Some(Int(n)) = value.to() => self.int(n),
            Value::NIL => self.out.push(lead::NIL),
            Value::FALSE => self.out.push(lead::FALSE),
            Value::TRUE => self.out.push(lead::TRUE),
            _ if self.depth == MOST_NESTED => return Err(Error::misc("stack overflow", &[])),
            _ => {
                self.vm.check_room(self.out.len(), 1)?;
                self.vm.spend(1)?;
                self.depth += 1;
                with_stack(|| self.numbered(value))?;
                self.depth -= 1;
            }
        }
        Ok(())
    }

    fn numbered(&mut self, value: Value) -> Result<()> {
        let value = library::forced(self.vm, value)?;
        let earlier = match is_compared_by_content(value) {
            true => self.equals.get(self.vm, value).to(),
            false => self.objects.get(&value).copied(),
        };
        let name = self.names.and_then(|names| names.0.find(self.vm, value).ok());
        if let Some(number) = earlier {
            self.head(lead::EARLIER_VALUE, number);
            Ok(())
        } else if let Some(name @ Bytes::Symbol(_)) = name.and_then(Value::to) {
            self.bytes(lead::REGISTRY, name.as_slice(), value)
        } else if let Some(Number(x)) = value.to() {
            self.out.extend([lead::REAL].into_iter().chain(x.to_le_bytes()));
            self.number(value)
        } else if let Some(bytes) = value.to::<Bytes>() {
            let lead = match bytes {
                Bytes::String(_) => lead::STRING,
                Bytes::Buffer(_) => lead::BUFFER,
                Bytes::Symbol(_) => lead::SYMBOL,
                Bytes::Keyword(_) => lead::KEYWORD,
            };
            self.bytes(lead, bytes.as_slice(), value)
        } else if let Some(array) = value.to::<Array>() {
            let (lead, items) =
                (if array.is_weak() { lead::WEAK_ARRAY } else { lead::ARRAY }, array.as_slice());
            self.head(lead, items.len());
            self.number(value)?;
            self.all(items)
        } else if let Some(tuple) = value.to::<Tuple>() {
            self.head(lead::TUPLE, tuple.as_slice().len());
            self.int(tuple.is_bracketed().into());
            self.all(tuple.as_slice())?;
            self.number(value)
        } else if let Some(dictionary) = value.to() {
            self.dictionary(dictionary)
        } else if let Some(function) = value.to::<Closure>() {
            self.function(function)
        } else if let Some(fiber) = value.to::<Fiber>() {
            self.fiber(fiber)
        } else {
            self.abstract_value(value)
        }
    }

    fn dictionary(&mut self, it: Dictionary) -> Result<()> {
        let mut entries: Vec<_> =
            access::complete(self.vm, it)?.entries().map(<[_; 2]>::from).collect();
        // So the bytes do not depend on how a table has grown.
        entries.sort_by_cached_key(|entry| self.vm.hash(entry[0]));
        let prototype = Some(it.prototype()).filter(|&it| it != Value::NIL);
        let leads = match TABLES.iter().find(|kind| kind.0 == it.weakness()) {
            Some(kind) if !it.is_frozen() => self.number(it.into()).map(|()| kind.1)?,
            _ => [lead::STRUCT, lead::STRUCT_WITH_PROTOTYPE],
        };
        self.head(leads[usize::from(prototype.is_some())], entries.len());
        self.all(prototype.as_slice())?;
        self.all(entries.as_flattened())?;
        if it.is_frozen() { self.number(it.into()) } else { Ok(()) }
    }

    fn abstract_value(&mut self, value: Value) -> Result<()> {
        let name = self.vm.symbol(AbstractType::of(value).name);
        self.out.push(lead::ABSTRACT);
        self.value(name)?;
        self.number(value)?;
        if let Some(n) = value.to::<Int64>() {
            self.long(n.bits());
        } else if let Some(generator) = value.to::<Host<Generator>>() {
            generator.state().into_iter().for_each(|word| self.int(word as i32));
        } else if let Some(peg) = value.to::<Peg>() {
            let (words, constants) = (peg::words::encode(&peg.rules), peg::constants(peg));
            self.long(words.len() as u64);
            self.size(constants.as_slice().len());
            words.into_iter().for_each(|word| self.int(word as i32));
            self.all(constants.as_slice())?;
        } else if let Some(channel) = value.to::<Host<Channel>>() {
            let [is_closed, capacity, queue] = ["is-closed", "capacity", "items"]
                .map(|it| property(self.vm, channel.field(0), it));
            // A queue starts with the index of its first item.
            let queue = queue.to::<Indexed>();
            let queue = queue.as_ref().map_or(&[][..], Indexed::as_slice);
            let items = queue.first().and_then(|it| it.to()).and_then(|Size(at)| queue.get(at..));
            self.out.extend([0, is_closed.is_true().into()]);
            self.size(capacity.to().map_or(0, |Size(capacity)| capacity));
            self.size(items.unwrap_or_default().len());
            self.all(items.unwrap_or_default())?;
        } else {
            return Err(Error::misc("cannot marshal ~S", &[value]));
        }
        Ok(())
    }
}
