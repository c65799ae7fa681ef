//! The second pass of unmarshalling.
//!
//! A function cannot exist before its constants do, nor a tuple before its items. So the first pass
//! makes mutable objects empty and leaves *nodes* for the rest. Those are built here on demand, and
//! then the mutable objects are filled.

use std::sync::Arc;

use tercet_vm::{
    Array, Boxed, Builtin, Closure, Dictionary, Error, Fiber, Result, Root, Status, Tuple, Value,
    Variable, Vm, with_stack,
};

use super::frames::{Frame, unfit};
use crate::machine::{Definition, Origin, Trust, arity_of, load};
use crate::peg::{Program, Rule};
use crate::types::{Struct, Table};

#[derive(Clone, Copy)]
pub enum Item {
    Ready(Value),
    Node(usize),
}

pub enum Node {
    Tuple {
        items: Vec<Item>,
        is_bracketed: bool,
    },
    /// The prototype, and then keys and values.
    Struct(Vec<Item>),
    Function {
        definition: usize,
        environments: Vec<usize>,
    },
    Peg(Vec<Rule>, Vec<Item>),
    /// It is being read or built. A function that needs it meanwhile goes through the variable.
    Unfinished(Option<Variable>),
    Built(Value),
}

/// A mutable object, and how it takes its items.
pub enum Target {
    Array(Array),
    /// The prototype, and then keys and values.
    Table(Dictionary),
    Box(Boxed),
    /// The dynamic bindings and the last value. For a new one, its function and slots follow.
    Fiber(Fiber),
}

/// A frame of a fiber, with the boxes that closures have for its slots.
pub struct Waiting {
    pub function: Item,
    pub pc: usize,
    pub slots: Vec<Item>,
    pub boxes: Vec<Boxed>,
}

/// A fiber that is to be run until it is suspended as it was.
pub struct Suspension {
    pub fiber: Fiber,
    pub status: Status,
    pub child: Item,
    /// From the innermost.
    pub frames: Vec<Waiting>,
}

#[derive(Default)]
pub struct Graph {
    pub nodes: Vec<Node>,
    pub fillings: Vec<(Target, Vec<Item>)>,
    pub suspensions: Vec<Suspension>,
    /// Their constants are indices into `constants`.
    pub definitions: Vec<Option<Arc<Definition>>>,
    pub constants: Vec<Item>,
    pub environments: Vec<Vec<Boxed>>,
}

pub fn damaged(cause: &str) -> Error {
    Error::misc(cause, &[])
}

fn expect<T: tercet_vm::View>(value: Value) -> Result<T> {
    value.to().ok_or_else(|| Error::misc(format!("expected type {}, got ~S", T::NAME), &[value]))
}

fn nil_or<T: tercet_vm::View>(value: Value) -> Result {
    if value == Value::NIL { Ok(value) } else { expect::<T>(value).map(|_| value) }
}

impl Graph {
    pub fn add(&mut self, node: Node) -> usize {
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    /// This may collect, and the running primitive must have had no effect yet.
    pub fn finish(mut self, vm: &mut Vm, root: Item) -> Result {
        for (target, items) in std::mem::take(&mut self.fillings) {
            let values = self.values(vm, &items)?;
            fill(vm, target, &values)?;
        }
        let value = self.value(vm, root)?;
        if self.suspensions.is_empty() {
            return Ok(value);
        }
        vm.need_frames()?;
        let suspensions = std::mem::take(&mut self.suspensions).into_iter();
        let fibers = suspensions.map(|it| self.prepare(vm, it)).collect::<Result<Vec<_>>>()?;
        let value = vm.root(value);
        fibers.into_iter().try_for_each(|kept| suspend(vm, kept))?;
        Ok(value.get())
    }

    /// Has a fiber start by rebuilding its frames. Returns it, its mask, last value and child.
    fn prepare(&mut self, vm: &mut Vm, it: Suspension) -> Result<[Root; 4]> {
        let mut thunk = None;
        for Waiting { function, pc, slots, boxes } in it.frames {
            // Its pc and slots are for the code that the writer had by that name.
            if let Item::Ready(named) = function {
                let cause =
                    "cannot unmarshal a fiber that waits in ~S, which is there only by name";
                return Err(Error::misc(cause, &[named]));
            }
            let (function, slots) = (expect(self.value(vm, function)?)?, self.values(vm, &slots)?);
            let origin = Origin::of(function).ok_or_else(unfit)?;
            let boxes: Vec<_> = boxes.into_iter().map(Some).collect();
            let frame = Frame::new(&origin, Some(function), pc, slots, &boxes)?;
            vm.proceed(frame.definition.code.len())?;
            thunk = Some(frame.into_thunk(vm, thunk, it.status)?);
        }
        let child = self.value(vm, it.child)?.to::<Fiber>().map_or(Value::FALSE, Value::from);
        let kept = [it.fiber.into(), it.fiber.mask(), it.fiber.last_value(), child];
        let start = vm.list(&[thunk.ok_or_else(unfit)?.into()]);
        it.fiber.set_last_value(vm, start);
        it.fiber.set_mask(vm, usize::from(u16::MAX).into());
        Ok(kept.map(|value| vm.root(value)))
    }

    fn values(&mut self, vm: &mut Vm, items: &[Item]) -> Result<Vec<Value>> {
        items.iter().map(|&item| self.value(vm, item)).collect()
    }

    fn value(&mut self, vm: &mut Vm, item: Item) -> Result {
        let index = match item {
            Item::Ready(value) => return Ok(value),
            Item::Node(index) => index,
        };
        let node = std::mem::replace(&mut self.nodes[index], Node::Unfinished(None));
        let value = with_stack(|| self.build(vm, node))?;
        if let Node::Unfinished(Some(variable)) = self.nodes[index] {
            variable.set(vm, value);
        }
        self.nodes[index] = Node::Built(value);
        Ok(value)
    }

    fn build(&mut self, vm: &mut Vm, node: Node) -> Result {
        Ok(match node {
            Node::Built(value) => value,
            Node::Unfinished(_) => return Err(damaged("an immutable value contains itself")),
            Node::Tuple { items, is_bracketed } => {
                let items = self.values(vm, &items)?;
                Tuple::new(vm, &items)?.bracketed(is_bracketed).into()
            }
            Node::Struct(items) => {
                let items = self.values(vm, &items)?;
                Struct::of_items(vm, &items[1..], nil_or::<Struct>(items[0])?)?.into()
            }
            Node::Peg(rules, constants) => {
                let constants = self.values(vm, &constants)?;
                Program::make(vm, rules, &constants)?.into()
            }
            Node::Function { definition, environments } => {
                self.function(vm, definition, &environments)?.into()
            }
        })
    }

    fn function(
        &mut self,
        vm: &mut Vm,
        definition: usize,
        environments: &[usize],
    ) -> Result<Closure> {
        let definition = self.definitions[definition].clone().expect("all have been read");
        if definition.environments.len() != environments.len() {
            return Err(damaged("invalid function: wrong number of environments"));
        }
        let mut pool = Vec::new();
        let definition = self.with_own_pool(vm, &definition, &mut pool)?;
        load(vm, &definition, &pool, Trust::None, |_, (environment, slot)| {
            let boxed = self.environments[environments[environment]].get(slot);
            boxed.copied().ok_or_else(|| damaged("invalid function: an environment lacks a slot"))
        })
    }

    fn with_own_pool(
        &mut self,
        vm: &mut Vm,
        shared: &Definition,
        pool: &mut Vec<Value>,
    ) -> Result<Arc<Definition>> {
        let mut own = shared.clone();
        vm.proceed(own.code.len() + own.constants.len() + own.names.len())?;
        vm.check_room(pool.len(), size_of::<Definition>())?;
        // Each copy counts towards that check.
        pool.resize(pool.len() + 1 + (own.names.len() + own.environments.len()) / 4, Value::NIL);
        for index in &mut own.constants {
            let constant = match self.constants[*index] {
                Item::Node(node) if let Node::Unfinished(variable) = &mut self.nodes[node] => {
                    let empty = || Variable::new(vm, Value::UNBOUND, Value::FALSE, Value::FALSE);
                    (*variable.get_or_insert_with(empty)).into()
                }
                item => self.value(vm, item)?,
            };
            *index = pool.len();
            pool.push(constant);
        }
        for child in &mut own.children {
            *child = with_stack(|| self.with_own_pool(vm, child, pool))?;
        }
        Ok(Arc::new(own))
    }
}

/// Runs the prologues that `prepare` made, and nothing else.
fn suspend(vm: &mut Vm, kept: [Root; 4]) -> Result<()> {
    let resume = vm.builtin(Builtin::Resume);
    vm.call(resume, &[kept[0].get(), Value::NIL])?;
    let [fiber, mask, last_value, child] = kept.map(|root| root.get());
    let fiber: Fiber = expect(fiber)?;
    fiber.set_mask(vm, mask);
    fiber.set_last_value(vm, last_value);
    fiber.set_child(vm, child);
    Ok(())
}

fn fill(vm: &mut Vm, target: Target, values: &[Value]) -> Result<()> {
    match target {
        Target::Array(array) => array.extend(vm, values)?,
        Target::Box(boxed) => boxed.set_value(vm, values[0]),
        Target::Table(table) => {
            table.set_prototype(vm, nil_or::<Table>(values[0])?);
            values[1..]
                .as_chunks()
                .0
                .iter()
                .try_for_each(|&[key, value]| table.put(vm, key, value))?;
        }
        Target::Fiber(fiber) => {
            fiber.set_environment(vm, nil_or::<Table>(values[0])?);
            fiber.set_last_value(vm, values[1]);
            if let [_, _, function, slots @ ..] = values {
                let (least, most) = arity_of(vm, expect(*function)?);
                let start = vm.list(&[&[*function], &slots[..least.min(slots.len())]].concat());
                fiber.set_last_value(vm, start);
                if most != Some(0) {
                    fiber.take_first_value();
                }
            }
        }
    }
    Ok(())
}
