//! What the verifier finds out about a module, which is what its translation needs to know.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::instruction::{Instruction, Op};
use super::module::Module;
use super::state::{Item, State};

/// The extent of a function, or of one record of the dynamic environment.
#[derive(Default)]
pub struct Region {
    pub function: usize,
    /// The instruction that opens it, unless it is a whole function.
    pub opener: Option<Op>,
    pub parent: usize,
    /// The offset of its first block.
    pub first: usize,
    /// The state in which it starts, and in which exits arrive.
    pub start: State,
    pub blocks: BTreeSet<usize>,
    /// The offsets that exits to it lead to.
    pub landings: BTreeSet<usize>,
    /// The offsets in its parent that closing it leads to.
    pub sequels: BTreeSet<usize>,
    /// For a catch, the offset in its parent that a throw leads to.
    pub label: Option<usize>,
    /// For a catch, whether a throw's first value is to be pushed. Maclina leaves that out.
    pub pushes: bool,
}

impl Region {
    /// The offsets that exits and throws to it lead to.
    pub fn arrivals(&self) -> impl Iterator<Item = usize> {
        self.landings.iter().copied().chain(self.label)
    }
}

#[derive(Clone, Default)]
pub struct Function {
    /// What is known of its captured values, if it can be made at all.
    pub captures: Option<Vec<Item>>,
    /// Whether a closure of it may be made in two steps.
    pub is_filled_later: bool,
    /// The least and the most arguments that the checks at its entry let through.
    pub arity: (usize, Option<usize>),
    /// How many arguments it takes by their positions.
    pub positional: usize,
}

/// A function and an offset.
pub type Place = (usize, usize);

#[derive(Default)]
pub struct Facts {
    pub instructions: Vec<Instruction>,
    /// The offsets at which blocks start.
    pub leaders: FxHashSet<usize>,
    /// The state at the start of each block that can be reached.
    pub states: FxHashMap<Place, State>,
    pub functions: Vec<Function>,
    /// The first are the functions themselves, in order.
    pub regions: Vec<Region>,
    pub opened_at: FxHashMap<Place, usize>,
    /// The literals whose functions are on the stack where a path with something else joins.
    pub merged_functions: FxHashSet<usize>,
}

impl Facts {
    /// What is known before any instruction has been followed.
    pub fn new(module: &Module, instructions: Vec<Instruction>) -> Facts {
        let ends = instructions.iter().filter(|it| it.ends_block());
        let leaders = ends
            .flat_map(|it| [it.end].into_iter().chain(it.distance.map(|_| it.target())))
            .chain(module.templates.iter().map(|template| template.entry))
            .chain([module.code.len()])
            .collect();
        let count = module.templates.len();
        let regions = (0..count).map(|function| Region { function, ..Region::default() }).collect();
        let functions = vec![Function::default(); count];
        Facts { instructions, leaders, functions, regions, ..Facts::default() }
    }

    pub fn index_at(&self, offset: usize) -> Option<usize> {
        self.instructions.binary_search_by_key(&offset, |it| it.offset).ok()
    }

    /// The instructions of the block at `offset`.
    pub fn block(&self, offset: usize) -> &[Instruction] {
        let rest = &self.instructions[self.index_at(offset).unwrap_or(self.instructions.len())..];
        let last = rest.iter().position(|it| self.leaders.contains(&it.end));
        &rest[..last.map_or(0, |last| last + 1)]
    }

    pub fn captured(&self, function: usize) -> &[Item] {
        self.functions[function].captures.as_deref().unwrap_or_default()
    }
}

/// The least and the most arguments that the checks at the start of `block` let through.
pub fn arity(block: &[Instruction]) -> (usize, Option<usize>) {
    let (mut least, mut most) = (0, usize::MAX);
    for check in block {
        let count = check.numbers[0];
        match check.op() {
            Op::CheckAtLeast => least = least.max(count),
            Op::CheckAtMost => most = most.min(count),
            Op::CheckExactly => (least, most) = (least.max(count), most.min(count)),
            _ => break,
        }
    }
    (least, (most < usize::MAX).then_some(most))
}
