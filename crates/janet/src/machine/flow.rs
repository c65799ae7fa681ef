//! What the translator needs to know of a definition's paths: its blocks, and what is live at each.

use tercet_bytecode::SlotSet;

use super::Definition;
use super::captures::Captures;
use super::instruction::Operand;

/// How many words of slot sets the analysis may touch.
const BUDGET: usize = 1 << 28;

pub struct Flow {
    pub is_target: Vec<bool>,
    /// For the first instruction of each block, the slots that are live before it.
    live: Vec<Option<SlotSet>>,
}

impl Flow {
    /// Returns `None` if that would take too long.
    pub fn of(definition: &Definition, captures: &Captures) -> Option<Flow> {
        let code = &definition.code;
        let mut flow =
            Flow { is_target: vec![false; code.len()], live: vec![None; code.len() + 1] };
        flow.live[0] = Some(SlotSet::default());
        let mut has_loops = false;
        for (index, instruction) in code.iter().enumerate() {
            let Some(target) = instruction.target(index) else { continue };
            flow.is_target[target] = true;
            (flow.live[target], flow.live[index + 1]) =
                (Some(SlotSet::default()), Some(SlotSet::default()));
            has_loops |= target <= index;
        }
        let cost =
            code.len() + flow.live.iter().flatten().count() * (definition.slot_count / 64 + 1);
        for _ in 0..BUDGET / cost {
            if !flow.pass(definition, captures) || !has_loops {
                return Some(flow);
            }
        }
        None
    }

    /// Says whether it has learnt anything.
    fn pass(&mut self, definition: &Definition, captures: &Captures) -> bool {
        let (mut live, mut has_changed) = (SlotSet::default(), false);
        for (index, instruction) in definition.code.iter().enumerate().rev() {
            if !instruction.opcode.falls_through() {
                live = SlotSet::default();
            }
            instruction
                .target(index)
                .into_iter()
                .for_each(|target| _ = live.absorb(self.live_at(target)));
            instruction.operands_of(Operand::Dst).for_each(|slot| live.remove(slot));
            let taken = instruction
                .operands_of(Operand::Child)
                .flat_map(|it| captures.taken_by(definition, it));
            instruction.operands_of(Operand::Src).chain(taken).for_each(|slot| live.insert(slot));
            if let Some(known) = &mut self.live[index] {
                has_changed |= known.absorb(&live);
            }
        }
        has_changed
    }

    /// The slots that are live at the start, at a jump's target, or just after a jump.
    pub fn live_at(&self, index: usize) -> &SlotSet {
        self.live[index].as_ref().expect("a block starts there")
    }
}
