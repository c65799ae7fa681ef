//! What a unit's code shows of the closures that its procedures can have.

use crate::{Cell, Op, Operand, Unit, instructions};

#[derive(Clone, Copy, Default, Debug)]
pub struct Usage {
    least_free: Option<usize>,
    /// Whether it can be entered with something other than a closure of it in slot 0.
    pub is_called_by_label: bool,
}

impl Usage {
    /// The usage of each procedure of a valid unit.
    pub fn of_all(unit: &Unit) -> Vec<Usage> {
        let mut all = vec![Usage::default(); unit.procedures.len()];
        all[0].note_closure(0);
        for cell in &unit.cells {
            if let Cell::Closure(index) = *cell {
                all[index as usize].note_closure(0);
            }
        }
        let code = unit.procedures.iter().flat_map(|it| instructions(&unit.code, it.code.clone()));
        for (_, instruction) in code {
            let Some(entry) = instruction.operands_of(Operand::Entry).next() else { continue };
            let usage = &mut all[unit.procedure_at(entry)];
            match instruction.op {
                Op::MakeClosure => usage.note_closure(instruction.operands.len() - 2),
                _ => usage.is_called_by_label = true,
            }
        }
        all
    }

    fn note_closure(&mut self, free: usize) {
        self.least_free = Some(self.least_free.map_or(free, |least| least.min(free)));
    }

    /// How many free variables every closure of the procedure has.
    pub fn least_free(self) -> usize {
        self.least_free.unwrap_or(0)
    }
}
