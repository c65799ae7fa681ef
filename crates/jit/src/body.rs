//! A procedure's bytecode, decoded once into the form that the JIT reads.

use std::sync::OnceLock;

use tercet_bytecode::{Instruction, Op, Operand, SlotSet, Usage, instructions};
use tercet_vm::{ProcedureInfo, Value};

/// The most instructions in a procedure that is compiled.
const LONGEST: usize = 6000;
/// The most slots in its frame.
const WIDEST: usize = 500;

/// An instruction whose label, if it has one, is the index of a line.
pub struct Line {
    pub address: usize,
    /// Its first byte in the unit.
    pub first: Op,
    pub instruction: Instruction,
    /// For the head of a loop, the last line that jumps back to it.
    pub loop_end: Option<usize>,
}

impl Line {
    pub fn op(&self) -> Op {
        self.instruction.op
    }

    pub fn operand(&self, index: usize) -> usize {
        self.instruction.operands[index] as usize
    }
}

pub struct Body {
    pub info: ProcedureInfo,
    pub lines: Vec<Line>,
    live: OnceLock<Vec<SlotSet>>,
    /// Whether it changes closures after making them.
    pub ties_closures: bool,
    /// Whether it reads the free variables of what is in slot 0.
    pub opens_slot_zero: bool,
    has_prompts: bool,
}

impl Body {
    pub fn new(info: ProcedureInfo) -> Body {
        let (loaded, range) = (&info.loaded, info.procedure().code.clone());
        let line = |(offset, instruction): (usize, Instruction)| {
            let first = Op::from_byte(loaded.unit.code[offset] as u8).unwrap_or(instruction.op);
            Line { address: loaded.address(offset) as usize, first, instruction, loop_end: None }
        };
        let mut lines: Vec<Line> = instructions(&loaded.unit.code, range).map(line).collect();
        for index in 0..lines.len() {
            let Some(offset) = lines[index].instruction.target() else { continue };
            let target =
                lines.partition_point(|line| line.address < loaded.address(offset) as usize);
            lines[index]
                .instruction
                .operands
                .last_mut()
                .into_iter()
                .for_each(|label| *label = target as i32);
            if lines[index].op() == Op::Loop {
                lines[target].loop_end = Some(index);
            }
        }
        let ties_closures = lines.iter().any(|line| line.op() == Op::FreeSet);
        let has_prompts = lines.iter().any(|line| line.op() == Op::Prompt);
        let opens_slot_zero = lines.iter().any(|it| it.op() == Op::FreeRef && it.operand(1) == 0);
        Body { info, lines, live: OnceLock::new(), ties_closures, opens_slot_zero, has_prompts }
    }

    pub fn entry(&self) -> usize {
        self.lines[0].address
    }

    pub fn name(&self) -> &str {
        self.info.procedure().name.as_deref().unwrap_or("lambda")
    }

    pub fn line_at(&self, address: usize) -> Option<usize> {
        self.lines.binary_search_by_key(&address, |line| line.address).ok()
    }

    pub fn live(&self, line: usize) -> &SlotSet {
        &self.live.get_or_init(|| self.info.liveness().everywhere())[line]
    }

    /// The address that an `Entry` operand stands for.
    pub fn address(&self, offset: usize) -> usize {
        self.info.loaded.address(offset) as usize
    }

    /// Where the code of its whole unit is.
    pub fn unit_addresses(&self) -> std::ops::Range<usize> {
        self.address(0)..self.address(self.info.loaded.unit.code.len())
    }

    /// The usage of a procedure of the same unit.
    pub fn usage_at(&self, entry: usize) -> Usage {
        self.info.loaded.usage_at(entry as *const u32)
    }

    /// What a cell holds now.
    pub fn cell(&self, index: usize) -> Value {
        let fields = self.info.loaded.code.fields();
        fields[fields.len() - 1 - index]
    }

    pub fn is_compilable(&self) -> bool {
        self.lines.len() <= LONGEST && self.info.procedure().frame_size <= WIDEST
    }

    /// Whether interpreting it takes less time than going to native code and back.
    pub fn is_trivial(&self) -> bool {
        let goes_on = |line: &Line| {
            matches!(
                line.op(),
                Op::Loop | Op::Call | Op::CallLabel | Op::TailCall | Op::TailCallLabel
            )
        };
        self.lines.len() < 16 && !self.lines.iter().any(goes_on)
    }

    /// The number of slots that it takes, if it has just one plain clause.
    pub fn plain_arity(&self) -> Option<usize> {
        (self.lines[0].op() == Op::AssertNargsEeLocals).then(|| self.lines[0].operand(0))
    }

    /// Whether a frame is inside a prompt of its own at this line.
    pub fn is_in_prompt(&self, line: usize) -> bool {
        let mut earlier = self.lines[..line].iter().rev().map(Line::op);
        self.has_prompts
            && earlier.find(|op| matches!(op, Op::Prompt | Op::Unwind)) == Some(Op::Prompt)
    }

    /// The slots that the lines from `start` to `end` may write.
    pub fn written(&self, start: usize, end: usize) -> impl Iterator<Item = usize> {
        self.lines[start..=end].iter().flat_map(|line| line.instruction.operands_of(Operand::Dst))
    }

    /// How many lines of a clause do anything. Code for debugging has many that do not.
    pub fn clause_size(&self, nlocals: usize) -> Option<usize> {
        Some(self.lines[self.clause(nlocals)?].iter().filter(|line| line.op() != Op::Nop).count())
    }

    /// The lines of the clause that takes `nlocals` slots, or `None` if native code cannot run it.
    pub fn clause(&self, nlocals: usize) -> Option<std::ops::Range<usize>> {
        let (mut start, mut end) = (0, self.lines.len());
        while let Some(holds) = argument_test(&self.lines[start], nlocals) {
            let target = self.lines[start].instruction.target();
            match (target, holds) {
                (Some(target), true) => (start, end) = (target, self.lines.len()),
                (None, false) => return None,
                _ => (start, end) = (start + 1, target.unwrap_or(end)),
            }
        }
        let is_for_interpreter = |line: &Line| {
            use Op::*;
            matches!(
                line.op(),
                BrIfNposGt | CallCc | Abort | FinishAbort | NextWinder | Underflow | Halt
            ) || matches!(line.op(), SubrCall | ForeignCall | ContinuationCall | PartialContCall)
                || line.op() == SwitchFiber
        };
        (self.is_compilable() && !is_for_interpreter(&self.lines[start])).then_some(start..end)
    }
}

/// If the line tests the argument count: whether it jumps, or for an assertion, whether it passes.
pub fn argument_test(line: &Line, nlocals: usize) -> Option<bool> {
    Some(match line.op() {
        Op::AssertNargsEeLocals | Op::AssertNargsEe => nlocals == line.operand(0),
        Op::AssertNargsGe => nlocals >= line.operand(0),
        Op::AssertNargsLe => nlocals <= line.operand(0),
        Op::BrIfNargsNe => nlocals != line.operand(0),
        Op::BrIfNargsLt => nlocals < line.operand(0),
        Op::BrIfNargsGt => nlocals > line.operand(0),
        _ => return None,
    })
}
