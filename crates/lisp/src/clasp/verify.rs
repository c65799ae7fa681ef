//! Checks a module, and finds out what its translation needs to know.
//!
//! Each instruction must be reached with one depth of stack and in one region. An exit may be in
//! another function than its label, so the whole module is explored at once, following exit points
//! into the closures that capture them.

use std::collections::BTreeSet;

use super::facts::{Facts, Place, Region, arity};
use super::instruction::{Instruction, Op};
use super::module::{Invalid, Module};
use super::state::{Item, State, Verdict, template_of};

/// How many ways of repairing a module's catches are tried.
const MOST_REPAIRS: usize = 256;

/// How many more instructions and items may be looked at, in all the modules of a file.
pub struct Budget(usize);

impl Budget {
    pub fn for_code_of(length: usize) -> Budget {
        Budget((1 << 23) + 64 * length)
    }

    fn spend(&mut self, units: usize) -> Verdict {
        self.0 = self.0.saturating_sub(units);
        if self.0 == 0 { Err("is in code that is too large to check".into()) } else { Ok(()) }
    }
}

struct Explorer<'a> {
    module: &'a Module,
    facts: Facts,
    pending: BTreeSet<Place>,
    /// The catches whose labels are still to be explored, each with that label.
    catches: Vec<(usize, usize)>,
    /// For each catch that only a throw can end, in the order of meeting them, whether it pushes.
    guesses: &'a mut Vec<bool>,
    guesses_used: usize,
    is_repairing: bool,
    budget: &'a mut Budget,
}

/// Maclina forgets to push what is thrown to a catch whose one value is wanted. That shows when the
/// body also ends normally, with a deeper stack. If it never does and the module is invalid as it
/// stands, each such catch is tried both ways, and a repair is accepted if it is the only one.
pub fn verify(module: &Module, budget: &mut Budget) -> Result<Facts, Invalid> {
    let mut guesses = Vec::new();
    let refusal = match Explorer::run(module, &mut guesses, budget) {
        Ok(facts) => return Ok(facts),
        Err(refusal) => refusal,
    };
    let mut repair = None;
    for _ in 0..MOST_REPAIRS {
        let Some(last) = guesses.iter().rposition(|&pushes| !pushes) else {
            return repair.ok_or(refusal);
        };
        guesses.splice(last.., [true]);
        let facts = Explorer::run(module, &mut guesses, budget);
        let is_second = facts.is_ok_and(|facts| repair.replace(facts).is_some());
        if is_second || budget.spend(module.code.len() + module.templates.len()).is_err() {
            break;
        }
    }
    Err(refusal)
}

impl Explorer<'_> {
    fn run(
        module: &Module,
        guesses: &mut Vec<bool>,
        budget: &mut Budget,
    ) -> Result<Facts, Invalid> {
        let facts = Facts::new(module, module.instructions()?);
        let (pending, catches, guesses_used) = Default::default();
        let is_repairing = !guesses.is_empty();
        let mut this = Explorer {
            module,
            facts,
            pending,
            catches,
            guesses,
            guesses_used,
            is_repairing,
            budget,
        };
        for (index, template) in module.templates.iter().enumerate() {
            if template.captures == 0 {
                this.close_over(index, &[])
                    .map_err(|cause| Invalid(template.entry, format!("a function {cause}")))?;
            }
        }
        loop {
            if let Some(place) = this.pending.pop_first() {
                this.explore(place)?;
            } else if let Some((region, label)) = this.catches.pop() {
                this.land_throw(region, label)
                    .map_err(|cause| Invalid(label, format!("a throw {cause}")))?;
            } else {
                return Ok(this.facts);
            }
        }
    }

    fn arrive(&mut self, offset: usize, mut state: State) -> Verdict {
        self.budget.spend(1 + state.stack.len() + state.locals.len())?;
        self.facts.index_at(offset).ok_or("leads to where there is no instruction")?;
        let place = (self.facts.regions[state.region].function, offset);
        if let Some(known) = self.facts.states.get(&place) {
            for (own, other) in state.stack.iter().zip(&known.stack).filter(|it| it.0 != it.1) {
                self.facts
                    .merged_functions
                    .extend(own.function().into_iter().chain(other.function()));
            }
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

    fn close_over(&mut self, template: usize, items: &[Item]) -> Verdict {
        let keep_points = |&item| if let Item::Point(_) = item { item } else { Item::Any };
        let items: Vec<Item> = items.iter().map(keep_points).collect();
        let (entry, known) =
            (self.module.templates[template].entry, &self.facts.functions[template]);
        match &known.captures {
            Some(known) if *known == items => return Ok(()),
            Some(_) => {
                return Err("gives a function other exit points than it has elsewhere".into());
            }
            None => self.budget.spend(self.facts.block(entry).len())?,
        }
        self.facts.functions[template].arity = arity(self.facts.block(entry));
        self.facts.functions[template].captures = Some(items);
        self.arrive(entry, State { region: template, ..State::default() })
    }

    fn land_throw(&mut self, index: usize, label: usize) -> Verdict {
        let region = &mut self.facts.regions[index];
        let mut state = State { region: region.parent, ..region.start.clone() };
        let known = self.facts.states.get(&(region.function, label));
        region.pushes = match known {
            Some(known) => known.stack.len() == state.stack.len() + 1,
            None => {
                self.guesses_used += 1;
                self.guesses.resize(self.guesses.len().max(self.guesses_used), false);
                self.guesses[self.guesses_used - 1]
            }
        };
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

    /// Applies an instruction to `state`, and returns the items that it has taken.
    fn step(
        &mut self,
        function: usize,
        instruction: &Instruction,
        state: &mut State,
    ) -> Verdict<Vec<Item>> {
        let (module, [a, b, ..]) = (self.module, instruction.numbers);
        let (needed, locals) =
            (instruction.locals_needed(module.version), module.templates[function].locals);
        if needed > locals {
            return Err(format!("needs {needed} locals, in a function that has {locals}"));
        }
        let depth = state.stack.len();
        let taken = state.step(module, self.facts.captured(function), instruction)?;
        self.budget.spend(1 + depth.abs_diff(state.stack.len()))?;
        let own = &mut self.facts.functions[function];
        match instruction.op() {
            Op::BindRequiredArgs if a > own.arity.0 => {
                return Err("comes before a check that there are so many arguments".into());
            }
            Op::BindRequiredArgs | Op::CheckAtLeast | Op::CheckExactly => self.budget.spend(a)?,
            Op::BindOptionalArgs => {
                own.positional = own.positional.max(a + b);
                self.budget.spend(a + b)?;
            }
            Op::ParseKeyArgs => self.budget.spend(instruction.keys(module.version).0)?,
            Op::MakeClosure | Op::Protect => self.close_over(template_of(module, a)?, &taken)?,
            Op::InitializeClosure if let Item::Blank(template, _) = state.local(a) => {
                self.close_over(template, &taken)?;
            }
            Op::MakeUninitializedClosure => {
                let template = template_of(module, a)?;
                self.facts.functions[template].is_filled_later = true;
                self.budget.spend(module.templates[template].captures)?;
            }
            _ => {}
        }
        Ok(taken)
    }

    /// Takes a step, and passes its state on to each block that it leads to.
    fn follow(&mut self, function: usize, instruction: &Instruction, state: &mut State) -> Verdict {
        let (op, taken) = (instruction.op(), self.step(function, instruction, state)?);
        match op {
            Op::Return if state.region != function => {
                Err("leaves a dynamic environment open".into())
            }
            // The machine allows this, but no compiler does it, so it shows that a guess is wrong.
            Op::Return if !state.stack.is_empty() && self.is_repairing => {
                Err("leaves items on the stack".into())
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
            _ if self.facts.leaders.contains(&instruction.end) => {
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
                    first: instruction.end,
                    label: instruction.distance.map(|_| instruction.target()),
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
