//! Checks a module, and finds out what its translation needs to know.
//!
//! Each instruction must be reached with one depth of stack and in one *region*: the extent of one
//! record of the dynamic environment. An exit may be in another function than its label, so the
//! whole module is explored at once, following exit points into the closures that capture them.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::instruction::{Instruction, Op};
use super::module::{Invalid, Module};
use super::state::{Item, State, Verdict, template_of};

#[derive(Default)]
pub struct Region {
    pub function: usize,
    /// The instruction that opens it, unless it is a whole function.
    pub opener: Option<Op>,
    pub parent: usize,
    /// The state in which it starts, and in which exits arrive.
    start: State,
    pub blocks: BTreeSet<usize>,
    /// The offsets that exits to it lead to.
    pub landings: BTreeSet<usize>,
    /// The offsets in its parent that closing it leads to.
    pub sequels: BTreeSet<usize>,
    /// For a catch, whether a throw's first value is to be pushed. Maclina leaves that out.
    pub pushes: bool,
}

/// A function and an offset.
type Place = (usize, usize);

#[derive(Default)]
pub struct Facts {
    pub instructions: Vec<Instruction>,
    /// The state at the start of each block that can be reached.
    pub states: FxHashMap<Place, State>,
    /// The first are the functions themselves, in order.
    pub regions: Vec<Region>,
    pub opened_at: FxHashMap<Place, usize>,
    /// For each function that can be made, what is known of its captured values.
    pub captures: Vec<Option<Vec<Item>>>,
    /// The functions whose closures may be made in two steps.
    pub two_step: BTreeSet<usize>,
    leaders: BTreeSet<usize>,
}

impl Facts {
    pub fn index_at(&self, offset: usize) -> Option<usize> {
        self.instructions.binary_search_by_key(&offset, |it| it.offset).ok()
    }

    /// The instructions of the block at `offset`.
    pub fn block(&self, offset: usize) -> &[Instruction] {
        let rest = &self.instructions[self.index_at(offset).unwrap_or(self.instructions.len())..];
        let last = rest.iter().position(|it| self.leaders.contains(&it.end));
        &rest[..last.map_or(rest.len(), |last| last + 1)]
    }

    /// The least and the most arguments that the checks at a function's `entry` let through.
    pub fn arity(&self, entry: usize) -> (usize, Option<usize>) {
        let (mut least, mut most) = (0, None::<usize>);
        for check in self.block(entry) {
            let (op, count) = (check.op(), check.numbers[0]);
            match op {
                Op::CheckAtLeast | Op::CheckExactly | Op::CheckAtMost => {}
                _ => break,
            }
            least = if op == Op::CheckAtMost { least } else { least.max(count) };
            most =
                if op == Op::CheckAtLeast { most } else { Some(most.unwrap_or(count).min(count)) };
        }
        (least, most)
    }
}

struct Explorer<'a> {
    module: &'a Module,
    facts: Facts,
    pending: BTreeSet<Place>,
    /// The catches whose labels are still to be explored, each with that label.
    catches: Vec<(usize, usize)>,
    /// How many more instructions and items may be looked at.
    budget: usize,
}

pub fn verify(module: &Module) -> Result<Facts, Invalid> {
    let instructions = module.instructions()?;
    let ends = instructions.iter().filter(|it| it.ends_block());
    let entries = module.templates.iter().map(|template| template.entry);
    let leaders = ends
        .flat_map(|it| [it.end].into_iter().chain(it.distance.map(|_| it.target())))
        .chain(entries)
        .collect();
    let regions = (0..module.templates.len())
        .map(|function| Region { function, ..Region::default() })
        .collect();
    let facts = Facts {
        instructions,
        leaders,
        regions,
        captures: vec![None; module.templates.len()],
        ..Facts::default()
    };
    let (pending, catches, budget) =
        (BTreeSet::new(), Vec::new(), (1 << 22) + 64 * module.code.len());
    let mut explorer = Explorer { module, facts, pending, catches, budget };
    for (index, template) in module.templates.iter().enumerate().filter(|it| it.1.captures == 0) {
        explorer
            .close_over(index, Vec::new())
            .map_err(|cause| Invalid(template.entry, format!("a function {cause}")))?;
    }
    loop {
        if let Some(place) = explorer.pending.pop_first() {
            explorer.explore(place)?;
        } else if let Some((region, label)) = explorer.catches.pop() {
            explorer
                .land_throw(region, label)
                .map_err(|cause| Invalid(label, format!("a throw {cause}")))?;
        } else {
            return Ok(explorer.facts);
        }
    }
}

impl Explorer<'_> {
    fn spend(&mut self, units: usize) -> Verdict {
        let left = self.budget.checked_sub(units).ok_or("is in code that is too large to check")?;
        self.budget = left;
        Ok(())
    }

    fn arrive(&mut self, offset: usize, mut state: State) -> Verdict {
        self.spend(1 + state.stack.len() + state.locals.len())?;
        self.facts.index_at(offset).ok_or("leads to where there is no instruction")?;
        let place = (self.facts.regions[state.region].function, offset);
        if let Some(known) = self.facts.states.get(&place) {
            state
                .meet(known)
                .map_err(|cause| format!("leads to offset {offset}, which {cause}"))?;
            if state == *known {
                return Ok(());
            }
        }
        self.facts.regions[state.region].blocks.insert(offset);
        self.facts.states.insert(place, state);
        self.pending.insert(place);
        Ok(())
    }

    fn close_over(&mut self, template: usize, items: Vec<Item>) -> Verdict {
        let keep_points = |item| if let Item::Point(_) = item { item } else { Item::Any };
        let items: Vec<Item> = items.into_iter().map(keep_points).collect();
        if *self.facts.captures[template].get_or_insert_with(|| items.clone()) != items {
            return Err("gives a function other exit points than it has elsewhere".into());
        }
        self.arrive(
            self.module.templates[template].entry,
            State { region: template, ..State::default() },
        )
    }

    fn land_throw(&mut self, index: usize, label: usize) -> Verdict {
        let region = &mut self.facts.regions[index];
        let mut state = State { region: region.parent, ..region.start.clone() };
        let known = self.facts.states.get(&(region.function, label));
        region.pushes = known.is_some_and(|known| known.stack.len() == state.stack.len() + 1);
        state.stack.extend(region.pushes.then_some(Item::Any));
        self.arrive(label, state)
    }

    fn explore(&mut self, (function, offset): Place) -> Result<(), Invalid> {
        let mut state = self.facts.states[&(function, offset)].clone();
        for instruction in self.facts.block(offset).to_vec() {
            self.follow(function, &instruction, &mut state).map_err(|cause| {
                Invalid(instruction.offset, format!("`{}` {cause}", instruction.description.name))
            })?;
        }
        Ok(())
    }

    fn follow(&mut self, function: usize, instruction: &Instruction, state: &mut State) -> Verdict {
        let (module, op, operand) = (self.module, instruction.op(), instruction.numbers[0]);
        let (template, needed) =
            (&module.templates[function], instruction.locals_needed(module.version));
        if needed > template.locals {
            return Err(format!(
                "needs {needed} locals, in a function that has {}",
                template.locals
            ));
        } else if op == Op::BindRequiredArgs && operand > self.facts.arity(template.entry).0 {
            return Err("comes before a check that there are so many arguments".into());
        }
        let depth = state.stack.len();
        let taken = state.step(
            module,
            self.facts.captures[function].as_deref().unwrap_or_default(),
            instruction,
        )?;
        self.spend(1 + depth.abs_diff(state.stack.len()))?;
        match (op, state.local(operand)) {
            (Op::MakeClosure | Op::Protect, _) => {
                self.close_over(template_of(module, operand)?, taken.clone())?
            }
            (Op::InitializeClosure, Item::Blank(template, _)) => {
                self.close_over(template, taken.clone())?
            }
            (Op::MakeUninitializedClosure, _) => {
                _ = self.facts.two_step.insert(template_of(module, operand)?)
            }
            _ => {}
        }
        match op {
            Op::Return if state.region != function => {
                Err("leaves a dynamic environment open".into())
            }
            Op::Return | Op::Throw => Ok(()),
            Op::Jump => self.arrive(instruction.target(), state.clone()),
            Op::JumpIf | Op::JumpIfSupplied => {
                let mut jumped = state.clone();
                jumped.stack.extend(taken.iter().filter(|_| op == Op::JumpIfSupplied));
                self.arrive(instruction.target(), jumped)?;
                self.arrive(instruction.end, state.clone())
            }
            Op::Exit => {
                let [Item::Point(index)] = taken[..] else {
                    return Err("needs an exit point on top of the stack".into());
                };
                self.facts.regions[index].landings.insert(instruction.target());
                self.arrive(instruction.target(), self.facts.regions[index].start.clone())
            }
            Op::Entry | Op::Catch | Op::SpecialBind | Op::Progv | Op::Protect => {
                self.open(function, instruction, state.clone())
            }
            Op::EntryClose | Op::CatchClose | Op::Unbind | Op::Cleanup => {
                self.close(instruction, state.clone())
            }
            _ if self.facts.leaders.contains(&instruction.end)
                || instruction.end == module.code.len() =>
            {
                self.arrive(instruction.end, state.clone())
            }
            _ => Ok(()),
        }
    }

    fn open(&mut self, function: usize, instruction: &Instruction, mut state: State) -> Verdict {
        let (regions, opener) = (&mut self.facts.regions, Some(instruction.op()));
        let index =
            *self.facts.opened_at.entry((function, instruction.offset)).or_insert_with(|| {
                regions.push(Region {
                    function,
                    opener,
                    parent: state.region,
                    ..Region::default()
                });
                regions.len() - 1
            });
        state.region = index;
        match instruction.op() {
            Op::Entry => state.store(instruction.numbers[0], [Item::Point(index)]),
            Op::Catch => self.catches.push((index, instruction.target())),
            _ => {}
        }
        regions[index].start = state.clone();
        let starts: Vec<usize> =
            regions[index].landings.iter().copied().chain([instruction.end]).collect();
        starts.into_iter().try_for_each(|offset| self.arrive(offset, state.clone()))
    }

    fn close(&mut self, instruction: &Instruction, state: State) -> Verdict {
        let region = &mut self.facts.regions[state.region];
        match (region.opener, instruction.op()) {
            (Some(Op::Entry), Op::EntryClose)
            | (Some(Op::Catch), Op::CatchClose)
            | (Some(Op::SpecialBind | Op::Progv), Op::Unbind)
            | (Some(Op::Protect), Op::Cleanup) => region.sequels.insert(instruction.end),
            (None, _) => return Err("has no dynamic environment to close".into()),
            _ => return Err("does not match the innermost dynamic environment".into()),
        };
        let region = region.parent;
        self.arrive(instruction.end, State { region, ..state })
    }
}
