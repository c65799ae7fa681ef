//! Finds the continuations that cannot outlive the `call/cc` that makes them.
//!
//! Such a continuation is only called, passed to known procedures that do the same, or captured by
//! closures that are used in those ways. Native code need not capture the stack for it.

use rustc_hash::FxHashSet;
use tercet_bytecode::{Op, Operand};
use tercet_vm::{Builtin, Closure, Variable, Vm};

use crate::body::{Body, Line, argument_test};
use crate::profile::Records;
use crate::translate::resolve;

/// The most instructions that one search looks at.
const BUDGET: usize = 2000;

/// What a slot holds, as far as the search cares.
#[derive(Clone, PartialEq, Eq, Hash, Default)]
enum Held {
    #[default]
    Other,
    Continuation,
    /// A closure with this entry and these free variables. Any beyond them are `Other`.
    Procedure(usize, Vec<Held>),
}

impl Held {
    fn has_continuation(&self) -> bool {
        match self {
            Held::Other => false,
            Held::Continuation => true,
            Held::Procedure(_, free) => free.iter().any(Held::has_continuation),
        }
    }
}

/// A path that is still to be followed: an address, the slots there, and `top`.
type Path = (usize, Vec<Held>, usize);

struct Search<'a> {
    vm: &'a mut Vm,
    records: &'a mut Records,
    pending: Vec<Path>,
    seen: FxHashSet<Path>,
    variables: Vec<Variable>,
}

/// If the procedure at `entry` keeps the continuation that it is given from escaping, returns the
/// variables that must keep their values for that to hold.
pub fn stays_local(vm: &mut Vm, records: &mut Records, entry: usize) -> Option<Vec<Variable>> {
    let pending = vec![(entry, vec![Held::Other, Held::Continuation], 2)];
    let mut search =
        Search { vm, records, pending, seen: FxHashSet::default(), variables: Vec::new() };
    for _ in 0..BUDGET {
        let Some(path) = search.pending.pop() else { return Some(search.variables) };
        if path.1.iter().any(Held::has_continuation) && search.seen.insert(path.clone()) {
            search.follow(path)?;
        }
    }
    None
}

impl Search<'_> {
    /// Follows one instruction, or returns `None` if the continuation may escape there.
    fn follow(&mut self, (address, mut slots, top): Path) -> Option<()> {
        let (record, index) = self.records.find(self.vm, address);
        let body = Some(self.records[record].body.clone()).filter(|body| body.is_compilable())?;
        let line = &body.lines[index];
        slots.resize(slots.len().max(body.info.procedure().frame_size), Held::Other);
        let mut next: Vec<usize> =
            line.op().describe().falls_through.then_some(index + 1).into_iter().collect();
        next.extend(line.instruction.target());

        if let Some(holds) = argument_test(line, top) {
            next = vec![line.instruction.target().filter(|_| holds).unwrap_or(index + 1)];
            self.pending.push((body.lines[next[0]].address, slots, top));
            return Some(());
        }
        let results = self.effect(&body, line, &mut slots)?;
        let mut results = results.into_iter();
        line.instruction
            .operands_of(Operand::Dst)
            .for_each(|dst| slots[dst] = results.next().unwrap_or_default());
        for index in next {
            let live = |(slot, held): (usize, &Held)| {
                if body.live(index).contains(slot) { held.clone() } else { Held::Other }
            };
            self.pending.push((
                body.lines[index].address,
                slots.iter().enumerate().map(live).collect(),
                0,
            ));
        }
        Some(())
    }

    /// What an instruction puts in its destinations.
    fn effect(&mut self, body: &Body, line: &Line, slots: &mut [Held]) -> Option<Vec<Held>> {
        let sources: Vec<Held> =
            line.instruction.operands_of(Operand::Src).map(|slot| slots[slot].clone()).collect();
        let operand = |index| line.operand(index);
        let is_clean = |slots: &[Held]| (!slots.iter().any(Held::has_continuation)).then(Vec::new);
        match line.op() {
            Op::Mov | Op::Mov2 | Op::Mov3 => Some(sources),
            Op::MakeClosure => Some(vec![Held::Procedure(body.address(operand(1)), sources)]),
            Op::FreeRef => match &sources[0] {
                Held::Procedure(_, free) => {
                    Some(free.get(operand(2)).cloned().into_iter().collect())
                }
                _ => is_clean(&sources),
            },
            Op::ToplevelRef => {
                let variable = resolve(self.vm, body.cell(operand(1)))
                    .filter(|variable| !variable.is_volatile());
                let closure = variable.and_then(|variable| variable.value().to::<Closure>());
                self.variables.extend(variable.filter(|_| closure.is_some()));
                Some(
                    closure
                        .map(|closure| Held::Procedure(closure.entry() as usize, Vec::new()))
                        .into_iter()
                        .collect(),
                )
            }
            Op::Call | Op::CallLabel => {
                let label = (line.op() == Op::CallLabel).then(|| body.address(operand(2)));
                self.call(&slots[operand(0)..][..operand(1)], label)?;
                slots[operand(0)..].fill(Held::Other);
                Some(Vec::new())
            }
            Op::TailCall => self.call(&slots[..operand(0)], None),
            Op::TailCallLabel => self.call(&slots[..operand(0)], Some(body.address(operand(1)))),
            Op::CallCc => self.call(&[slots[1].clone(), Held::Other], None),
            Op::ReturnValues => is_clean(&slots[1..operand(0)]),
            Op::ReturnValuesShuffle
                if body.entry() != self.vm.builtin_entry(Builtin::Values) as usize =>
            {
                is_clean(&slots[operand(0)..])
            }
            Op::ReserveLocals
            | Op::Br
            | Op::Loop
            | Op::Receive
            | Op::ReceiveValues
            | Op::FitValues
            | Op::Unwind
            | Op::PopFluid => Some(Vec::new()),
            op if op.negated().is_some() => Some(Vec::new()),
            // These may read any slot.
            op if !op.describe().falls_through && op != Op::Return => is_clean(slots),
            Op::BindOptionals | Op::BindRest | Op::BindRestNil | Op::BindKwargs => is_clean(slots),
            _ => is_clean(&sources),
        }
    }

    fn call(&mut self, frame: &[Held], label: Option<usize>) -> Option<Vec<Held>> {
        let entry = match (label, &frame[0]) {
            (Some(entry), _) | (None, &Held::Procedure(entry, _)) => entry,
            _ => return (!frame[1..].iter().any(Held::has_continuation)).then(Vec::new),
        };
        // Forgetting the other procedures keeps the number of distinct calls small.
        let slots = frame
            .iter()
            .map(|held| if held.has_continuation() { held.clone() } else { Held::Other });
        self.pending.push((entry, slots.collect(), frame.len()));
        Some(Vec::new())
    }
}
