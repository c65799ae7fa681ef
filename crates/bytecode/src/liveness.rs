//! Which slots of a frame will be read again.
//!
//! The VM never clears a frame, so a slot that is not live may hold a stale pointer. The collector
//! relies on this analysis to skip those.

use std::ops::Range;

use crate::{Instruction, Local, Op, Operand, Procedure, Unit, instructions};

#[derive(Clone, PartialEq, Eq, Default, Debug)]
pub struct SlotSet(Vec<u64>);

impl SlotSet {
    #[inline]
    pub fn contains(&self, slot: usize) -> bool {
        self.0.get(slot / 64).is_some_and(|bits| bits >> (slot % 64) & 1 != 0)
    }

    pub fn iter(&self) -> impl Iterator<Item = usize> {
        self.0.iter().enumerate().flat_map(|(word, &bits)| {
            let rest = std::iter::successors(Some(bits), |bits| Some(bits & bits.wrapping_sub(1)));
            rest.take_while(|&bits| bits != 0)
                .map(move |bits| word * 64 + bits.trailing_zeros() as usize)
        })
    }

    /// The lowest slot in the set that is at least `start`.
    pub(crate) fn first_from(&self, start: usize) -> Option<usize> {
        self.0.iter().enumerate().skip(start / 64).find_map(|(word, &bits)| {
            let bits = if word == start / 64 { bits & u64::MAX << (start % 64) } else { bits };
            (bits != 0).then(|| word * 64 + bits.trailing_zeros() as usize)
        })
    }

    fn insert(&mut self, slot: usize) {
        self.0.resize(self.0.len().max(slot / 64 + 1), 0);
        self.0[slot / 64] |= 1 << (slot % 64);
    }

    fn remove(&mut self, slot: usize) {
        if let Some(bits) = self.0.get_mut(slot / 64) {
            *bits &= !(1 << (slot % 64));
        }
    }

    fn remove_from(&mut self, slot: usize) {
        self.0.truncate(slot / 64 + 1);
        if let Some(bits) = self.0.get_mut(slot / 64) {
            *bits &= (1 << (slot % 64)) - 1;
        }
    }

    /// Adds `other`, and says whether that changed anything.
    fn absorb(&mut self, other: &SlotSet) -> bool {
        self.0.resize(self.0.len().max(other.0.len()), 0);
        let pairs = self.0.iter_mut().zip(&other.0);
        pairs.fold(false, |changed, (bits, more)| {
            changed | (std::mem::replace(bits, *bits | more) != *bits)
        })
    }
}

/// The live slots throughout one procedure.
pub struct Liveness {
    code: Vec<(usize, Instruction)>,
    /// For each run of instructions, the index of its first and the slots that are live there.
    runs: Vec<(usize, SlotSet)>,
    /// The slots that a debugger may read, each with the code in which it may.
    kept: Vec<(usize, Range<usize>)>,
}

/// Long runs are cut, so that a query walks back only a short way.
const LONGEST_RUN: usize = 256;

impl Liveness {
    pub fn new(unit: &Unit, procedure: &Procedure) -> Liveness {
        let code = instructions(&unit.code, procedure.code.clone()).collect();
        Liveness::solve(code, unit.kept_locals(procedure), || true).expect("every pass is allowed")
    }

    /// Analyses `code`, unless that takes a pass over it that is not allowed.
    pub(crate) fn solve(
        code: Vec<(usize, Instruction)>,
        kept: &[Local],
        mut allows_pass: impl FnMut() -> bool,
    ) -> Option<Liveness> {
        let targets = code.iter().filter_map(|(_, instruction)| instruction.target());
        let mut starts: Vec<usize> =
            targets.map(|target| code.partition_point(|&(at, _)| at < target)).collect();
        starts.extend((0..code.len()).step_by(LONGEST_RUN));
        starts.sort_unstable();
        starts.dedup();
        let runs = starts.into_iter().map(|start| (start, SlotSet::default())).collect();

        let has_loops = code.iter().any(|(_, instruction)| instruction.op == Op::Loop);
        let kept = kept.iter().map(|local| (local.home.slot(), local.scope.clone())).collect();
        let mut liveness = Liveness { code, runs, kept };
        loop {
            allows_pass().then_some(())?;
            let mut changed = false;
            for run in (0..liveness.runs.len()).rev() {
                let live = liveness.walk_back(run, liveness.runs[run].0, |_, _| ());
                changed |= liveness.runs[run].1.absorb(&live);
            }
            if !(changed && has_loops) {
                return Some(liveness);
            }
        }
    }

    /// About how many words one pass over `code` touches, which is also the most that are kept.
    pub(crate) fn cost_of_pass(code: &[(usize, Instruction)], frame_size: usize) -> usize {
        let set = frame_size / 64 + 1;
        let cost = |(_, instruction): &(usize, Instruction)| {
            let is_transfer = matches!(instruction.op, Op::Call | Op::CallLabel)
                || instruction.target().is_some()
                || !instruction.op.describe().falls_through;
            1 + implicit_reads(instruction).len() + if is_transfer { set } else { 0 }
        };
        code.iter().map(cost).sum::<usize>() + set * code.len().div_ceil(LONGEST_RUN)
    }

    /// The slots that are live just before the instruction at `offset`.
    pub fn at(&self, offset: usize) -> SlotSet {
        let index = self.index(offset);
        self.walk_back(self.run(index), index, |_, _| ())
    }

    /// The slots that are live just before each instruction, in order.
    pub fn everywhere(&self) -> Vec<SlotSet> {
        let mut all = vec![SlotSet::default(); self.code.len()];
        self.visit(|index, live| all[index] = live.clone());
        all
    }

    /// Passes on the index of each instruction, and the slots that are live just before it.
    pub(crate) fn visit(&self, mut visit: impl FnMut(usize, &SlotSet)) {
        for (run, &(start, _)) in self.runs.iter().enumerate() {
            self.walk_back(run, start, &mut visit);
        }
    }

    pub(crate) fn line(&self, index: usize) -> &(usize, Instruction) {
        &self.code[index]
    }

    fn index(&self, offset: usize) -> usize {
        self.code.partition_point(|&(at, _)| at < offset)
    }

    fn run(&self, index: usize) -> usize {
        self.runs.partition_point(|&(start, _)| start <= index) - 1
    }

    fn at_label(&self, offset: usize) -> &SlotSet {
        &self.runs[self.run(self.index(offset))].1
    }

    fn walk_back(&self, run: usize, to: usize, mut visit: impl FnMut(usize, &SlotSet)) -> SlotSet {
        let (end, mut live) =
            self.runs.get(run + 1).cloned().unwrap_or((self.code.len(), SlotSet::default()));
        for (index, (offset, instruction)) in self.code[..end].iter().enumerate().skip(to).rev() {
            if !instruction.op.describe().falls_through {
                live.0.clear();
            }
            if let Some(target) = instruction.target().filter(|_| instruction.op != Op::Prompt) {
                live.absorb(self.at_label(target));
            }
            step_back(&mut live, instruction);
            // A prompt covers a call and an `unwind`, where its handler's slots must be kept.
            let recent = &self.code[index.saturating_sub(2)..=index];
            if let Some((_, prompt)) = recent.iter().find(|(_, it)| it.op == Op::Prompt) {
                let mut handler = self.at_label(prompt.operands[3] as usize).clone();
                handler.remove_from(prompt.operands[2] as usize - 2);
                live.absorb(&handler);
            }
            let kept = self.kept.iter().filter(|(_, scope)| scope.contains(offset));
            kept.for_each(|&(slot, _)| live.insert(slot));
            visit(index, &live);
        }
        live
    }
}

/// Turns the slots that are live after an instruction into those that are live before it.
fn step_back(live: &mut SlotSet, instruction: &Instruction) {
    instruction.operands_of(Operand::Dst).for_each(|slot| live.remove(slot));
    if let Op::Call | Op::CallLabel = instruction.op {
        live.remove_from(instruction.operands[0] as usize - 2);
    }
    let reads = implicit_reads(instruction).chain(instruction.operands_of(Operand::Src));
    reads.for_each(|slot| live.insert(slot));
}

/// The slots that an instruction reads without naming each.
///
/// Instructions that read up to the top of the frame come straight after a call or at the start of
/// a procedure, where nothing can collect, and so need no entry here.
fn implicit_reads(instruction: &Instruction) -> Range<usize> {
    let operand = |index: usize| instruction.operands[index] as usize;
    match instruction.op {
        Op::Call | Op::CallLabel => operand(0)..operand(0) + operand(1),
        Op::TailCall | Op::TailCallLabel => 0..operand(0),
        Op::ReturnValues => 1..operand(0),
        Op::TailCallShuffle => 0..1,
        Op::CallCc => 1..2,
        Op::NextWinder => operand(1)..operand(1) + 1,
        _ => 0..0,
    }
}
