//! The first pass of unmarshalling, which checks the bytes and turns them into a graph.

use tercet_vm::{
    Array, Buffer, ByteString, Dictionary, Error, Host, Int64, Keyword, Result, Symbol, Value, Vm,
    with_stack,
};

use super::format::{LARGEST_SHORT, MOST_NESTED, TABLES, lead};
use super::graph::{Graph, Item, Node, Target, damaged};
use crate::core::random::Generator;
use crate::core::tasks::Channel;
use crate::peg;
use crate::types::{Table, as_name};

pub const NIL: Item = Item::Ready(Value::NIL);

pub struct Reader<'a> {
    pub vm: &'a mut Vm,
    pub graph: Graph,
    /// Gives the value that a name stands for.
    resolve: &'a mut dyn FnMut(&mut Vm, &str) -> Result,
    length: usize,
    rest: &'a [u8],
    /// How many items the counts so far have promised, of which each takes a byte at least.
    promised: usize,
    numbered: Vec<Item>,
    depth: usize,
}

/// Reads the value that `bytes` start with.
pub fn read(
    vm: &mut Vm,
    bytes: &[u8],
    resolve: &mut dyn FnMut(&mut Vm, &str) -> Result,
) -> Result<(Graph, Item)> {
    vm.spend_on_making(bytes.len(), size_of::<Item>())?;
    let (graph, numbered, length) = (Graph::default(), Vec::new(), bytes.len());
    let mut reader =
        Reader { vm, graph, resolve, length, rest: bytes, promised: 0, numbered, depth: 0 };
    reader.item().map(|root| (reader.graph, root))
}

fn truncated() -> Error {
    damaged("unexpected end of source")
}

impl<'a> Reader<'a> {
    pub fn take(&mut self, count: usize) -> Result<&'a [u8]> {
        self.rest.split_off(..count).ok_or_else(truncated)
    }

    pub fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        self.take(N)?.try_into().map_err(|_| truncated())
    }

    pub fn int(&mut self) -> Result<i32> {
        Ok(match self.array()? {
            [small @ ..128] => small.into(),
            [high @ ..192] => (i16::from_be_bytes([high, self.take(1)?[0]]) << 2 >> 2).into(),
            [lead::INTEGER] => i32::from_be_bytes(self.array()?),
            [other] => return Err(self.refuse("expected integer, got byte", other)),
        })
    }

    fn refuse(&self, cause: &str, byte: u8) -> Error {
        damaged(&format!("{cause} {byte:x} at index {}", self.length - self.rest.len() - 1))
    }

    pub fn size(&mut self) -> Result<usize> {
        let n = self.int()?;
        usize::try_from(n).map_err(|_| damaged(&format!("expected integer >= 0, got {n}")))
    }

    /// The size of something that is still to come, and so is safe to allocate.
    pub fn count(&mut self) -> Result<usize> {
        let count = self.size()?;
        self.promised += count;
        if self.promised > self.length { Err(truncated()) } else { Ok(count) }
    }

    fn long(&mut self) -> Result<u64> {
        match self.array()? {
            [short @ ..=LARGEST_SHORT] => Ok(short.into()),
            [long @ ..=248] => {
                let bytes = self.take((long - LARGEST_SHORT).into())?;
                Ok(bytes.iter().rfold(0, |n, &byte| n << 8 | u64::from(byte)))
            }
            _ => Err(damaged("invalid 64 bit integer")),
        }
    }

    fn bytes(&mut self) -> Result<&'a [u8]> {
        self.size().and_then(|length| self.take(length))
    }

    /// If the next byte is `lead`, the number after it, which must be less than `count`.
    pub fn reference(&mut self, lead: u8, count: usize) -> Result<Option<usize>> {
        let Some(rest) = self.rest.strip_prefix(&[lead]) else { return Ok(None) };
        self.rest = rest;
        match self.size()? {
            number if number < count => Ok(Some(number)),
            number => Err(damaged(&format!("invalid reference {number}"))),
        }
    }

    pub fn number(&mut self, item: Item) -> Item {
        self.numbered.push(item);
        item
    }

    pub fn ready(&mut self, value: impl Into<Value>) -> Item {
        self.number(Item::Ready(value.into()))
    }

    /// Numbers a node before its parts are read.
    pub fn node(&mut self, read: impl FnOnce(&mut Self) -> Result<Node>) -> Result<Item> {
        let index = self.graph.add(Node::Unfinished(None));
        let item = self.number(Item::Node(index));
        self.graph.nodes[index] = read(self)?;
        Ok(item)
    }

    pub fn repeated<T>(
        &mut self,
        count: usize,
        mut read: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        (0..count).map(|_| read(self)).collect()
    }

    pub fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth == MOST_NESTED {
            return Err(damaged("stack overflow"));
        }
        self.depth += 1;
        with_stack(|| read(self)).inspect(|_| self.depth -= 1)
    }

    /// The next value, which must be one that needs no second pass.
    pub fn simple<T: tercet_vm::View>(&mut self) -> Result<T> {
        let value = if let Item::Ready(value) = self.item()? { value.to() } else { None };
        value.ok_or_else(|| damaged(&format!("expected type {}", T::NAME)))
    }

    pub fn item(&mut self) -> Result<Item> {
        if let Some(number) = self.reference(lead::EARLIER_VALUE, self.numbered.len())? {
            return Ok(self.numbered[number]);
        } else if let Some(..lead::REAL | lead::INTEGER) = self.rest.first().copied() {
            return self.int().map(|n| Item::Ready(self.vm.float(n.into())));
        }
        let value: Value = match self.take(1)?[0] {
            lead::NIL => return Ok(NIL),
            lead @ (lead::FALSE | lead::TRUE) => {
                return Ok(Item::Ready((lead == lead::TRUE).into()));
            }
            lead::REAL => self.array().map(|bytes| self.vm.float(f64::from_le_bytes(bytes)))?,
            lead::STRING => self.bytes().map(|bytes| ByteString::new(self.vm, bytes))??.into(),
            lead::BUFFER => self.bytes().map(|bytes| Buffer::from_slice(self.vm, bytes))??.into(),
            lead::SYMBOL => as_name(self.bytes()?).map(|name| self.vm.symbol(name))?,
            lead::KEYWORD => as_name(self.bytes()?).map(|it| Keyword::intern(self.vm, it))?.into(),
            lead::REGISTRY => {
                as_name(self.bytes()?).and_then(|name| (self.resolve)(self.vm, name))?
            }
            lead => return self.nested(|this| this.compound(lead)),
        };
        Ok(self.ready(value))
    }

    fn entries(&mut self, count: usize, has_prototype: bool) -> Result<Vec<Item>> {
        let mut items = self.repeated(2 * count + usize::from(has_prototype), Self::item)?;
        items.splice(..0, (!has_prototype).then_some(NIL));
        Ok(items)
    }

    fn compound(&mut self, lead: u8) -> Result<Item> {
        let node = match lead {
            lead::FUNCTION => return self.node(Self::function),
            lead::FIBER => return self.fiber(),
            lead::ABSTRACT => return self.abstract_value(),
            lead::ARRAY | lead::WEAK_ARRAY => {
                let count = self.count()?;
                let array = Array::with_capacity(self.vm, count)?;
                if lead == lead::WEAK_ARRAY {
                    array.make_weak();
                }
                let (item, items) = (self.ready(array), self.repeated(count, Self::item)?);
                self.graph.fillings.push((Target::Array(array), items));
                return Ok(item);
            }
            lead::TUPLE => {
                let (count, is_bracketed) = (self.count()?, self.int()? & 1 != 0);
                Node::Tuple { items: self.repeated(count, Self::item)?, is_bracketed }
            }
            lead::STRUCT | lead::STRUCT_WITH_PROTOTYPE => Node::Struct(
                self.count().and_then(|count| self.entries(count, lead != lead::STRUCT))?,
            ),
            _ => {
                let kind = TABLES.iter().find(|kind| kind.1.contains(&lead));
                let &(weakness, [plain, _]) =
                    kind.ok_or_else(|| self.refuse("unknown byte", lead))?;
                let count = self.count()?;
                let table = Dictionary::new(self.vm, count)?;
                table.make_weak(weakness);
                let (item, items) = (self.ready(table), self.entries(count, lead != plain)?);
                self.graph.fillings.push((Target::Table(table), items));
                return Ok(item);
            }
        };
        self.node(|_| Ok(node))
    }

    fn abstract_value(&mut self) -> Result<Item> {
        let value: Value = match self.simple::<Symbol>()?.as_str() {
            name @ ("core/s64" | "core/u64") => {
                self.long().map(|bits| Int64::new(self.vm, bits, name == "core/s64"))?.into()
            }
            "core/rng" => {
                let (generator, words) = (Generator::default(), self.repeated(5, Self::int)?);
                generator.set_state(std::array::from_fn(|index| words[index] as u32));
                Host::new(self.vm, generator, &[]).into()
            }
            "core/peg" => return self.node(Self::grammar),
            "core/channel" => return self.channel(),
            _ => return Err(damaged("unknown abstract type")),
        };
        Ok(self.ready(value))
    }

    fn grammar(&mut self) -> Result<Node> {
        let (length, count) = (self.long()? as usize, self.count()?);
        let words = self.repeated(length, |this| Ok(this.int()? as u32))?;
        let rules =
            peg::words::decode(&words, count).ok_or_else(|| damaged("invalid peg bytecode"))?;
        Ok(Node::Peg(rules, self.repeated(count, Self::item)?))
    }

    fn channel(&mut self) -> Result<Item> {
        let ([_, is_closed], state) = (self.array()?, Table::of_items(self.vm, &[])?);
        state.set(self.vm, "is-closed", is_closed != 0)?;
        self.size().and_then(|capacity| state.set(self.vm, "capacity", capacity))?;
        let first = self.vm.float(1.0);
        let mut queue = |name| {
            let queue = Array::from_slice(self.vm, &[first])?;
            state.set(self.vm, name, queue).map(|()| queue)
        };
        let (_, _, queue) = (queue("readers")?, queue("writers")?, queue("items")?);
        let (channel, count) = (Host::new(self.vm, Channel, &[state.into()]), self.count()?);
        let (item, items) = (self.ready(channel), self.repeated(count, Self::item)?);
        self.graph.fillings.push((Target::Array(queue), items));
        Ok(item)
    }
}
