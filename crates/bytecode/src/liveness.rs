//! Which slots of a frame will be read again.
//!
//! The VM never clears a frame, so a slot that is not live may hold a stale pointer. The collector
//! relies on this analysis to skip those.

use std::ops::Range;

use crate::{Instruction, Local, Op, Operand, Procedure, SlotSet, Unit, instructions};

/// The live slots throughout one procedure.
pub struct Liveness {
    code: Vec<(usize, Instruction)>,
    summaries: Vec<Summary>,
    /// For each run of instructions, the index of its first and the slots that are live there.
    runs: Vec<(usize, SlotSet)>,
    /// The slots that a debugger may read, each with the code in which it may.
    kept: Vec<(usize, Range<usize>)>,
}

/// What the analysis needs to know of an instruction, worked out once.
struct Summary {
    /// The run that it may jump to.
    target: Option<usize>,
    /// If it touches only the first 64 slots, those that it does not set and those that it reads.
    masks: Option<(u64, u64)>,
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
        let index = |target| code.partition_point(|&(at, _)| at < target);
        let targets: Vec<_> = code.iter().map(|(_, it)| it.target().map(index)).collect();
        let mut starts: Vec<usize> = targets.iter().flatten().copied().collect();
        starts.extend((0..code.len()).step_by(LONGEST_RUN));
        starts.sort_unstable();
        starts.dedup();
        let summarise =
            |((_, instruction), target): (&(usize, Instruction), Option<usize>)| Summary {
                target: target.map(|target| starts.partition_point(|&start| start < target)),
                masks: masks(instruction),
            };
        let summaries = code.iter().zip(targets).map(summarise).collect();
        let runs = starts.into_iter().map(|start| (start, SlotSet::default())).collect();

        let has_loops = code.iter().any(|(_, instruction)| instruction.op == Op::Loop);
        let kept = kept.iter().map(|local| (local.home.slot(), local.scope.clone())).collect();
        let mut liveness = Liveness { code, summaries, runs, kept };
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

    /// An instruction that reads what `slot` holds before the one with index `from`.
    pub(crate) fn reader(&self, from: usize, slot: usize) -> Option<usize> {
        let (mut pending, mut seen) = (vec![from], vec![false; self.code.len()]);
        while let Some(index) = pending.pop() {
            if std::mem::replace(&mut seen[index], true) {
                continue;
            }
            let instruction = &self.code[index].1;
            let mut sources = instruction.operands_of(Operand::Src);
            if implicit_reads(instruction).contains(&slot) || sources.any(|it| it == slot) {
                return Some(index);
            }
            let is_set = instruction.operands_of(Operand::Dst).any(|it| it == slot);
            if !is_set && first_lost(instruction).is_none_or(|first| slot < first) {
                pending.extend(self.summaries[index].target.map(|run| self.runs[run].0));
                pending.extend(instruction.op.describe().falls_through.then_some(index + 1));
            }
        }
        None
    }

    fn walk_back(&self, run: usize, to: usize, mut visit: impl FnMut(usize, &SlotSet)) -> SlotSet {
        let (end, mut live) =
            self.runs.get(run + 1).cloned().unwrap_or((self.code.len(), SlotSet::default()));
        for (index, (offset, instruction)) in self.code[..end].iter().enumerate().skip(to).rev() {
            if !instruction.op.describe().falls_through {
                live = SlotSet::default();
            }
            let Summary { target, masks } = self.summaries[index];
            if let Some(target) = target.filter(|_| instruction.op != Op::Prompt) {
                live.absorb(&self.runs[target].1);
            }
            match masks.zip(live.as_word()) {
                Some(((keeps, reads), word)) => *word = *word & keeps | reads,
                None => step_back(&mut live, instruction),
            }
            // A prompt covers a call and an `unwind`, where its handler's slots must be kept.
            let mut recent = index.saturating_sub(2)..index + 1;
            if let Some(prompt) = recent.find(|&index| self.code[index].1.op == Op::Prompt)
                && let Some(handler) = self.summaries[prompt].target
            {
                let mut handler = self.runs[handler].1.clone();
                handler.remove_from(self.code[prompt].1.operands[2] as usize - 2);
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
    first_lost(instruction).into_iter().for_each(|first| live.remove_from(first));
    let reads = implicit_reads(instruction).chain(instruction.operands_of(Operand::Src));
    reads.for_each(|slot| live.insert(slot));
}

/// What [`step_back`] does to the first 64 slots, unless the instruction touches others.
fn masks(instruction: &Instruction) -> Option<(u64, u64)> {
    let bit = |slot: usize| 1u64.checked_shl(slot as u32);
    let implicit = implicit_reads(instruction);
    let mut keeps = first_lost(instruction).map_or(Some(0), bit)?.wrapping_sub(1);
    let mut reads = bit(implicit.end)?.saturating_sub(bit(implicit.start)?);
    for (kind, slot) in instruction.fields() {
        match kind {
            Operand::Dst => keeps &= !bit(slot as usize)?,
            Operand::Src => reads |= bit(slot as usize)?,
            _ => {}
        }
    }
    Some((keeps, reads))
}

/// For a call, the lowest slot that its callee's frame takes.
fn first_lost(instruction: &Instruction) -> Option<usize> {
    matches!(instruction.op, Op::Call | Op::CallLabel).then(|| instruction.operands[0] as usize - 2)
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
        Op::SwitchFiber => 1..3,
        Op::NextWinder => operand(1)..operand(1) + 1,
        _ => 0..0,
    }
}
