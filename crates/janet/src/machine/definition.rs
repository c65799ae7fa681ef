//! A function's definition, and the rules that it must follow.

use std::ops::Range;
use std::sync::Arc;

use super::instruction::{Instruction, Operand};

/// The most slots that a function may have.
const MOST_SLOTS: usize = 1 << 16;

/// Where a name means a slot.
#[derive(Clone, Debug)]
pub enum Scope {
    /// A slot of the function's own, at these instructions.
    Own(Range<usize>),
    /// A slot of the environment with this index.
    Captured(usize),
}

/// An entry of the symbol map. Nothing checks it against the code.
#[derive(Clone, Debug)]
pub struct Named {
    pub name: Box<str>,
    pub slot: usize,
    pub scope: Scope,
}

/// It holds no value: its constants are indices into a *pool* that goes with it and its children.
#[derive(Clone, Default, Debug)]
pub struct Definition {
    pub name: Option<Box<str>>,
    pub source: Option<Arc<str>>,
    /// The parameters, with the optional ones and without that for the rest.
    pub arity: usize,
    pub least_arguments: usize,
    pub most_arguments: Option<usize>,
    /// Whether slot `arity` gets the rest of the arguments, and whether as a struct.
    pub is_variadic: bool,
    pub collects_struct: bool,
    pub named_count: Option<usize>,
    pub slot_count: usize,
    pub code: Vec<Instruction>,
    pub constants: Vec<usize>,
    pub children: Vec<Arc<Definition>>,
    /// For each environment, `None` if it is its maker's frame, or else which of its maker's it is.
    pub environments: Vec<Option<usize>>,
    /// A line and a column for each instruction, or for none. Line 0 is not known.
    pub positions: Vec<(u32, u32)>,
    pub names: Vec<Named>,
}

impl Definition {
    /// Checks it and its children, which are then safe to translate.
    pub fn verify(&self) -> Result<(), String> {
        self.verify_within(&mut Vec::new(), &mut (1 << 24))
    }

    /// `makers` are the definitions around it, from the outermost.
    fn verify_within<'a>(
        &'a self,
        makers: &mut Vec<&'a Definition>,
        budget: &mut usize,
    ) -> Result<(), String> {
        // Children may be shared, and each use of one is translated.
        *budget = budget.checked_sub(self.code.len() + 1).ok_or("there is too much code")?;
        let cause = match self.code.last() {
            _ if makers.len() > 1024 => "definitions nest too deeply",
            None => "there are no instructions",
            Some(last) if last.opcode.falls_through() => "the last instruction falls off the end",
            _ if self.slot_count > MOST_SLOTS => "there are too many slots",
            _ if self.arity + usize::from(self.is_variadic) > self.slot_count => {
                "there are more parameters than slots"
            }
            _ if self.least_arguments > MOST_SLOTS => "the least arity is too large",
            _ if (0..self.environments.len())
                .any(|index| self.frame_size(index, makers).is_none()) =>
            {
                "an environment does not exist"
            }
            _ => "",
        };
        if !cause.is_empty() {
            return Err(cause.into());
        }
        for (index, instruction) in self.code.iter().enumerate() {
            let [_, environment, _] = instruction.operands;
            for (kind, operand) in instruction.fields() {
                let (what, place, count) = match kind {
                    Operand::Dst | Operand::Src => ("slot", operand as usize, self.slot_count),
                    Operand::Label => {
                        ("jump", index.wrapping_add(operand as usize), self.code.len())
                    }
                    Operand::Constant => ("constant", operand as usize, self.constants.len()),
                    Operand::Child => ("definition", operand as usize, self.children.len()),
                    Operand::Environment => {
                        ("environment", operand as usize, self.environments.len())
                    }
                    Operand::Captured => {
                        let size = self.frame_size(environment as usize, makers);
                        ("captured slot", operand as usize, size.unwrap_or(0))
                    }
                    Operand::Signed | Operand::Unsigned | Operand::Types => continue,
                };
                if place >= count {
                    let name = instruction.opcode.name();
                    return Err(format!(
                        "instruction {index} ({name}) has the bad {what} {operand}"
                    ));
                }
            }
        }
        makers.push(self);
        let verify = |child: &'a Arc<Definition>| {
            tercet_vm::with_stack(|| child.verify_within(makers, budget))
        };
        self.children.iter().try_for_each(verify)?;
        makers.pop();
        Ok(())
    }

    /// How many slots an environment has. Those of the outermost definition come from outside.
    fn frame_size(&self, mut environment: usize, makers: &[&Definition]) -> Option<usize> {
        let mut holder = self;
        for &maker in makers.iter().rev() {
            let Some(outer) = holder.environments.get(environment)? else {
                return Some(maker.slot_count);
            };
            (environment, holder) = (*outer, maker);
        }
        holder.environments.get(environment).map(|_| MOST_SLOTS)
    }
}
