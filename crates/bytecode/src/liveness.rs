//! Which slots of a frame will be read again.
//!
//! The VM never clears a frame, so a slot that is not live may hold a stale pointer. The collector
//! relies on this analysis to skip those.

use std::ops::Range;

use crate::{Instruction, Op, Operand, Procedure, Unit, instructions};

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
    /// The code that a prompt covers, which ends at its handler.
    prompts: Vec<Range<usize>>,
}

impl Liveness {
    pub fn new(unit: &Unit, procedure: &Procedure) -> Liveness {
        // Long runs are cut, so that a query walks back only a short way.
        const LONGEST_RUN: usize = 256;
        let code: Vec<_> = instructions(&unit.code, procedure.code.clone()).collect();
        let targets = code.iter().filter_map(|(_, instruction)| instruction.target());
        let mut starts: Vec<usize> =
            targets.map(|target| code.partition_point(|&(at, _)| at < target)).collect();
        starts.extend((0..code.len()).step_by(LONGEST_RUN));
        starts.sort_unstable();
        starts.dedup();
        let prompts = code.iter().filter(|(_, instruction)| instruction.op == Op::Prompt);
        let prompts = prompts.filter_map(|(at, prompt)| Some(*at..prompt.target()?)).collect();
        let runs = starts.into_iter().map(|start| (start, SlotSet::default())).collect();

        let mut liveness = Liveness { code, runs, prompts };
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for run in (0..liveness.runs.len()).rev() {
                let live = liveness.walk_back(run, liveness.runs[run].0, |_, _| ());
                changed |= liveness.runs[run].1.absorb(&live);
            }
        }
        liveness
    }

    /// The slots that are live just before the instruction at `offset`.
    pub fn at(&self, offset: usize) -> SlotSet {
        let index = self.index(offset);
        self.walk_back(self.run(index), index, |_, _| ())
    }

    /// The slots that are live just before each instruction, in order.
    pub fn everywhere(&self) -> Vec<SlotSet> {
        let mut all = vec![SlotSet::default(); self.code.len()];
        for (run, &(start, _)) in self.runs.iter().enumerate() {
            self.walk_back(run, start, |index, live| all[index] = live.clone());
        }
        all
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
            if let Some(target) = instruction.target() {
                live.absorb(self.at_label(target));
            }
            step_back(&mut live, instruction);
            for prompt in self.prompts.iter().filter(|prompt| prompt.contains(offset)) {
                let mut handler = self.at_label(prompt.end).clone();
                handler.remove_from(self.code[self.index(prompt.start)].1.operands[2] as usize - 2);
                live.absorb(&handler);
            }
            visit(index, &live);
        }
        live
    }
}

/// Turns the slots that are live after an instruction into those that are live before it.
///
/// Instructions that read up to the top of the frame come straight after a call or at the start of
/// a procedure, where nothing can collect, and so need no entry here.
fn step_back(live: &mut SlotSet, instruction: &Instruction) {
    instruction.operands_of(Operand::Dst).for_each(|slot| live.remove(slot));
    let operand = |index: usize| instruction.operands[index] as usize;
    let reads = match instruction.op {
        Op::Call | Op::CallLabel => {
            live.remove_from(operand(0) - 2);
            operand(0)..operand(0) + operand(1)
        }
        Op::Prompt => {
            live.remove_from(operand(2) - 2);
            0..0
        }
        Op::TailCall | Op::TailCallLabel => 0..operand(0),
        Op::ReturnValues => 1..operand(0),
        Op::TailCallShuffle => 0..1,
        Op::CallCc => 1..2,
        Op::NextWinder => operand(1)..operand(1) + 1,
        _ => 0..0,
    };
    reads.chain(instruction.operands_of(Operand::Src)).for_each(|slot| live.insert(slot));
}
