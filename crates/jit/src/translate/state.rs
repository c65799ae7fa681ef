//! What is known of each slot on one path through the code.

use std::rc::Rc;

use cranelift_codegen::ir::MemFlagsData;
use tercet_vm::layout::{FLOAT_BIAS, FLOAT_ROTATION, FLOAT_TAG, NUMBER_MASK, OBJECT_TAG, WORD};
use tercet_vm::{Kind, Root, Value};

use super::Translator;
use crate::emit::{Area, Block, I64, InstBuilder, Ssa};
use crate::types::Types;

/// A closure whose procedure, and perhaps whose free variables, are known.
pub struct Shape {
    pub entry: usize,
    pub free: Option<Vec<Item>>,
}

#[derive(Clone)]
pub enum Fact {
    None,
    Closure(Rc<Shape>),
    /// A fixnum from the first to the second.
    Range(i64, i64),
    /// A struct with this vtable, and at least this many fields.
    Instance(Value, usize),
}

/// A value that is known only when the code runs. It has a word, or is an unboxed float, or both.
#[derive(Clone)]
pub struct Dynamic {
    pub word: Option<Ssa>,
    pub float: Option<Ssa>,
    pub types: Types,
    pub fact: Fact,
}

#[derive(Clone)]
pub enum Item {
    Dead,
    Constant(Value),
    Dynamic(Dynamic),
    /// A closure that has not been made, and will not be unless something needs it.
    Virtual(Rc<Shape>),
}

impl Item {
    pub fn word(word: Ssa, types: Types) -> Item {
        Item::Dynamic(Dynamic { word: Some(word), float: None, types, fact: Fact::None })
    }

    pub fn float(float: Ssa) -> Item {
        Item::Dynamic(Dynamic {
            word: None,
            float: Some(float),
            types: Types::FLOAT,
            fact: Fact::None,
        })
    }

    pub fn fixnum(n: impl TryInto<i64>) -> Item {
        Item::Constant(Value::fixnum(n.try_into().unwrap_or_default()))
    }

    pub fn with_fact(mut self, fact: Fact) -> Item {
        if let Item::Dynamic(dynamic) = &mut self {
            dynamic.fact = fact;
        }
        self
    }

    pub fn types(&self) -> Types {
        match self {
            Item::Dead => Types::NONE,
            Item::Constant(value) => Types::of(*value),
            Item::Dynamic(dynamic) => dynamic.types,
            Item::Virtual(_) => Types::CLOSURE,
        }
    }

    pub fn constant(&self) -> Option<Value> {
        if let Item::Constant(value) = self { Some(*value) } else { None }
    }

    pub fn shape(&self) -> Option<&Rc<Shape>> {
        match self {
            Item::Virtual(shape) | Item::Dynamic(Dynamic { fact: Fact::Closure(shape), .. }) => {
                Some(shape)
            }
            _ => None,
        }
    }

    /// The least and the most that this can be, if it is a fixnum.
    pub fn range(&self) -> (i64, i64) {
        match self {
            Item::Constant(value) if let Some(n) = value.as_fixnum() => (n, n),
            Item::Dynamic(Dynamic { fact: Fact::Range(least, most), .. }) => (*least, *most),
            _ => (Value::FIXNUM_MIN, Value::FIXNUM_MAX),
        }
    }

    pub fn is_unboxed(&self) -> bool {
        matches!(self, Item::Dynamic(Dynamic { float: Some(_), .. }))
    }

    /// Whether the two stand for the same value, whatever else is known of each.
    pub fn is(&self, other: &Item) -> bool {
        match (self, other) {
            (Item::Dead, Item::Dead) => true,
            (Item::Constant(a), Item::Constant(b)) => a == b,
            (Item::Virtual(a), Item::Virtual(b)) => Rc::ptr_eq(a, b),
            (Item::Dynamic(a), Item::Dynamic(b)) => {
                a.word.is_some() && a.word == b.word || a.float.is_some() && a.float == b.float
            }
            _ => false,
        }
    }
}

/// An exit that later guards may share, because nothing since it needs undoing.
#[derive(Clone, Copy)]
pub struct Checkpoint {
    pub block: Block,
    /// The lines that it may still serve. Each keeps old values in registers for longer.
    pub life: usize,
}

#[derive(Clone)]
pub struct State {
    /// Where the path has got to, while another is being translated.
    pub block: Block,
    /// Those of all the frames, from the outermost.
    pub slots: Vec<Item>,
    /// The slots in use, counted in the same way, at an entry or after a return.
    pub top: usize,
    pub checkpoint: Option<Checkpoint>,
}

impl State {
    pub fn new(block: Block) -> State {
        State { block, slots: Vec::new(), top: 0, checkpoint: None }
    }

    pub fn get(&self, slot: usize) -> &Item {
        self.slots.get(slot).unwrap_or(&Item::Dead)
    }

    pub fn set(&mut self, slot: usize, item: Item) {
        if slot >= self.slots.len() {
            self.slots.resize(slot + 1, Item::Dead);
        }
        self.slots[slot] = item;
    }

    /// Changes what is known of a value, in every slot that has it.
    pub fn update(&mut self, item: &Item, change: impl Fn(&mut Dynamic)) {
        for slot in &mut self.slots {
            if slot.is(item)
                && let Item::Dynamic(dynamic) = slot
            {
                change(dynamic);
            }
        }
    }

    /// Notes that a fixnum is from `least` to `most`.
    pub fn bound(&mut self, item: &Item, least: i64, most: i64) {
        self.update(item, |dynamic| {
            let (known_least, known_most) = Item::Dynamic(dynamic.clone()).range();
            dynamic.fact = Fact::Range(least.max(known_least), most.min(known_most));
        });
    }

    pub fn narrow(&mut self, item: &Item, types: Types) {
        self.update(item, |dynamic| dynamic.types = dynamic.types & types);
    }
}

impl Translator<'_> {
    /// A slot of the current frame.
    pub(super) fn get(&self, slot: usize) -> Item {
        self.state.get(self.frame().base + slot).clone()
    }

    pub(super) fn set(&mut self, slot: usize, item: Item) {
        self.state.set(self.frame().base + slot, item);
    }

    /// `item` with all that has been learnt since it was read from its slot.
    pub(super) fn latest(&self, item: &Item) -> Item {
        let made = |slot: &&Item| matches!((item, slot.shape()), (Item::Virtual(a), Some(b)) if Rc::ptr_eq(a, b));
        self.state.slots.iter().find(|slot| slot.is(item) || made(slot)).unwrap_or(item).clone()
    }

    /// Sets the current path aside.
    pub(super) fn suspend(&mut self) -> State {
        let block = self.out.current();
        State { block, ..std::mem::replace(&mut self.state, State::new(block)) }
    }

    /// A path that starts in `block`, knowing what the current one knows.
    pub(super) fn fork(&self, block: Block) -> State {
        State { block, ..self.state.clone() }
    }

    pub(super) fn resume(&mut self, state: State) {
        self.out.switch_to(state.block);
        self.state = state;
    }

    pub(super) fn root(&mut self, value: Value) -> Root {
        self.attachments.constants.entry(value).or_insert_with(|| self.vm.root(value)).clone()
    }

    /// The tagged word for a value, which boxes a float or makes a closure if it must.
    pub(super) fn word(&mut self, item: &Item) -> Ssa {
        match self.latest(item) {
            Item::Constant(value) if value.is_pointer() => {
                let root = self.root(value);
                if matches!(value.kind(), Some(Kind::Symbol | Kind::Keyword)) {
                    return self.out.word(value);
                }
                let location = self.out.word(root.location() as usize);
                self.out.load_steady(location, 0)
            }
            Item::Constant(value) => self.out.word(value),
            Item::Dynamic(Dynamic { word: Some(word), .. }) => word,
            Item::Dynamic(Dynamic { float: Some(float), .. }) => {
                let word = self.box_float(float);
                self.state.update(item, |dynamic| dynamic.word = Some(word));
                word
            }
            Item::Virtual(shape) => {
                let word =
                    self.make_closure(shape.entry, shape.free.as_deref().unwrap_or_default());
                let made = Item::word(word, Types::CLOSURE).with_fact(Fact::Closure(shape));
                self.state
                    .slots
                    .iter_mut()
                    .filter(|slot| slot.is(item))
                    .for_each(|slot| *slot = made.clone());
                word
            }
            Item::Dead | Item::Dynamic(_) => {
                unreachable!("the bytecode reads a slot that has no value")
            }
        }
    }

    pub(super) fn words(&mut self, items: &[Item]) -> Vec<Ssa> {
        items.iter().map(|item| self.word(item)).collect()
    }

    pub(super) fn box_float(&mut self, float: Ssa) -> Ssa {
        let bits = self.out.ins().bitcast(I64, MemFlagsData::new(), float);
        let biased = self.out.add(bits, FLOAT_BIAS);
        let word = self.out.ins().rotl_imm_u(biased, i64::from(FLOAT_ROTATION));
        let is_immediate = self.has_tag(word, FLOAT_TAG, NUMBER_MASK);
        let (done, boxed) = (self.out.block(), self.out.cold_block());
        let result = self.out.parameter(done, I64);
        self.out.ins().brif(is_immediate, done, &[word.into()], boxed, &[]);
        self.out.switch_to(boxed);
        let object = self.allocate_object(Kind::Flonum, 1, OBJECT_TAG);
        self.out.store(Area::Fixed, object, WORD as u64 - OBJECT_TAG, float);
        self.out.jump(done, &[object]);
        self.out.switch_to(done);
        result
    }
}
