//! Finds variables by a procedure's table of locals.
//!
//! The table may lie, and frames are never cleared. So a slot is read only where the collector
//! would have kept it up to date.

use rustc_hash::FxHashSet;
use tercet_bytecode::{Home, Local, Operand};
use tercet_heap::{Closure, Value};

use crate::backtrace::Resume;
use crate::sites::Lines;
use crate::{ProcedureInfo, Vm};

impl ProcedureInfo {
    /// The index of each local that is in scope at `offset`, and whether a frame still has it.
    pub(crate) fn locals_at(&self, offset: usize, resume: Resume) -> Vec<(usize, bool)> {
        let (lines, live) = (Lines::of(self), self.liveness().at(self.loaded.offset(resume.ip)));
        let is_readable = |local: &Local| {
            let slot = local.home.slot();
            slot < resume.size && live.contains(slot) && !may_be_overwritten(local, &lines, offset)
        };
        let locals = self.procedure().locals.iter().enumerate();
        let in_scope = locals.filter(|(_, local)| local.scope.contains(&offset));
        in_scope.map(|(index, local)| (index, is_readable(local))).collect()
    }
}

/// Whether a variable's slot may have been put to another use, such as the argument of a tail call.
fn may_be_overwritten(local: &Local, lines: &Lines, offset: usize) -> bool {
    let scope = lines.starting_in(local.scope.clone());
    let writes = |&line: &usize| {
        lines.instruction(line).operands_of(Operand::Dst).any(|slot| slot == local.home.slot())
    };
    let (mut pending, mut spoiled): (Vec<_>, _) =
        (scope.clone().filter(writes).collect(), FxHashSet::default());
    while let Some(line) = pending.pop() {
        // A jump back to the start of the scope binds the variable again.
        let next =
            lines.successors(line).filter(|next| scope.contains(next) && *next != scope.start);
        pending.extend(next.filter(|&next| spoiled.insert(next)));
    }
    spoiled.contains(&lines.containing(offset))
}

impl Vm {
    /// The value or the box of a variable, given what is in the slot that its home names.
    pub(crate) fn fetch(&self, home: Home, held: Value) -> Option<Value> {
        match home {
            Home::Slot(_) => Some(held),
            Home::Free(index) => self.free_variable(held.to()?, index as usize),
        }
    }

    /// The value or the box of a free variable. What the VM's own closures hold is not for
    /// programs.
    pub fn free_variable(&self, closure: Closure, index: usize) -> Option<Value> {
        closure.free(index).filter(|_| self.as_builtin(closure).is_none())
    }
}
