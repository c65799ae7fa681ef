//! A function that is being emitted: its code, and which of its slots are in use.

use rustc_hash::{FxHashMap, FxHashSet};
use tercet_vm::{Tuple, Value};

use crate::machine::{Definition, Instruction, Named, Opcode, Scope};

pub type Slot = i32;

#[derive(Default)]
pub struct Frame {
    pub definition: Definition,
    free: Vec<Slot>,
    temporaries: Vec<Slot>,
    /// The slots to free when the scopes that are open end.
    variables: Vec<Slot>,
    /// The indices of the names that those scopes have.
    names: Vec<usize>,
    captured: FxHashSet<(usize, usize)>,
    constants: FxHashMap<Value, i32>,
    /// For each loop that is open, its jumps to its end.
    pub breaks: Vec<Vec<usize>>,
}

impl Frame {
    pub fn new(definition: Definition) -> Frame {
        Frame { definition, ..Frame::default() }
    }

    /// The index of the next instruction.
    pub fn here(&self) -> usize {
        self.definition.code.len()
    }

    pub fn push(&mut self, opcode: Opcode, operands: &[i32], position: (u32, u32)) {
        self.definition.code.push(Instruction::new(opcode, operands));
        self.definition.positions.push(position);
    }

    /// Makes these jumps lead to `target`.
    pub fn aim(&mut self, jumps: Vec<usize>, target: usize) {
        for jump in jumps {
            let instruction = &mut self.definition.code[jump];
            instruction.operands[instruction.opcode.operands().len() - 1] =
                target as i32 - jump as i32;
        }
    }

    fn fresh_slot(&mut self) -> Slot {
        self.definition.slot_count += 1;
        self.definition.slot_count as Slot - 1
    }

    fn any_slot(&mut self) -> Slot {
        self.free.pop().unwrap_or_else(|| self.fresh_slot())
    }

    pub fn temporary(&mut self) -> Slot {
        let slot = self.any_slot();
        self.temporaries.push(slot);
        slot
    }

    pub fn temporary_count(&self) -> usize {
        self.temporaries.len()
    }

    pub fn free_temporaries(&mut self, count: usize) {
        self.free.extend(self.temporaries.drain(count..).rev());
    }

    /// A slot that lasts to the end of the scope. One that is `for_good` is used for nothing else.
    pub fn variable(&mut self, for_good: bool) -> Slot {
        if for_good {
            return self.fresh_slot();
        }
        let slot = self.any_slot();
        self.variables.push(slot);
        slot
    }

    pub fn name(&mut self, name: Option<Box<str>>, slot: Slot) {
        let Some(name) = name else { return };
        self.names.push(self.definition.names.len());
        let scope = Scope::Own(self.here()..self.here());
        self.definition.names.push(Named { name, slot: slot as usize, scope });
    }

    pub fn name_captured(&mut self, named: Named) {
        if let Scope::Captured(environment) = named.scope
            && self.captured.insert((environment, named.slot))
        {
            self.definition.names.push(named);
        }
    }

    pub fn open_scope(&self) -> (usize, usize) {
        (self.variables.len(), self.names.len())
    }

    pub fn close_scope(&mut self, (variables, names): (usize, usize)) {
        self.free.extend(self.variables.drain(variables..).rev());
        for index in self.names.drain(names..) {
            if let Scope::Own(range) = &mut self.definition.names[index].scope {
                range.end = self.definition.code.len();
            }
        }
    }

    /// The index of the environment that is its maker's frame, or else its maker's `outer`.
    pub fn environment(&mut self, outer: Option<usize>) -> usize {
        let environments = &mut self.definition.environments;
        environments.iter().position(|&known| known == outer).unwrap_or_else(|| {
            environments.push(outer);
            environments.len() - 1
        })
    }

    pub fn constant(&mut self, value: Value, pool: &mut Vec<Value>) -> i32 {
        // As in Janet, a function's empty tuples are one object, with one address to print.
        let is_empty = |it: Tuple| it.as_slice().is_empty() && !it.is_bracketed();
        let key = if value.to().is_some_and(is_empty) { Value::UNBOUND } else { value };
        *self.constants.entry(key).or_insert_with(|| {
            self.definition.constants.push(pool.len());
            pool.push(value);
            self.definition.constants.len() as i32 - 1
        })
    }
}
