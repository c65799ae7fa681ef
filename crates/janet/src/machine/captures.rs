//! Turns Janet's closures, which capture whole frames, into flat ones.
//!
//! A closure takes just the slots that it or its children use. One that may change after it has
//! been captured lives in a box, made when its function is entered. Any other is copied.

use std::collections::BTreeMap;

use tercet_vm::with_stack;

use super::instruction::Operand;
use super::{Definition, Opcode};

/// An environment's index, and a slot of it.
pub type Captured = (usize, usize);

pub struct Captures {
    /// What it takes from its environments, and whether it or a child assigns each.
    pub free: BTreeMap<Captured, bool>,
    /// Which of its own slots are in boxes.
    pub boxed: Vec<bool>,
    pub children: Vec<Captures>,
}

impl Captures {
    pub fn of(definition: &Definition) -> Captures {
        let children = definition.children.iter().map(|child| with_stack(|| Captures::of(child)));
        let boxed = vec![false; definition.slot_count];
        let mut it = Captures { free: BTreeMap::new(), boxed, children: children.collect() };
        let mut last_writes = vec![None; definition.slot_count];
        for (index, instruction) in definition.code.iter().enumerate() {
            instruction.operands_of(Operand::Dst).for_each(|slot| last_writes[slot] = Some(index));
        }
        let earliest =
            if it.children.is_empty() { Vec::new() } else { earliest_reachable(definition) };
        for (index, instruction) in definition.code.iter().enumerate() {
            let [_, second, third] = instruction.operands.map(|operand| operand as usize);
            match instruction.opcode {
                Opcode::LoadCaptured => _ = it.free.entry((second, third)).or_default(),
                Opcode::SetCaptured => _ = it.free.insert((second, third), true),
                Opcode::Closure => {
                    for (&(environment, slot), &is_assigned) in &it.children[second].free {
                        match definition.children[second].environments[environment] {
                            Some(own) => *it.free.entry((own, slot)).or_default() |= is_assigned,
                            None => {
                                it.boxed[slot] |=
                                    is_assigned || last_writes[slot] >= Some(earliest[index])
                            }
                        }
                    }
                }
                _ => {}
            }
        }
        it
    }

    /// The slots of its maker's frame that child `index` captures.
    pub fn taken_by(&self, definition: &Definition, index: usize) -> impl Iterator<Item = usize> {
        let environments = &definition.children[index].environments;
        self.children[index].free.keys().filter(|it| environments[it.0].is_none()).map(|it| it.1)
    }
}

/// For each instruction, one that is no later than any that it can lead to.
fn earliest_reachable(definition: &Definition) -> Vec<usize> {
    let mut earliest: Vec<usize> = (0..definition.code.len()).collect();
    let mut least = usize::MAX;
    for (index, instruction) in definition.code.iter().enumerate().rev() {
        least = least.min(index).min(instruction.target(index).unwrap_or(index));
        earliest[index] = least;
    }
    for index in 0..earliest.len() {
        earliest[index] = earliest[earliest[index]];
    }
    earliest
}
