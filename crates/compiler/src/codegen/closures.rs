//! Chooses the cheapest representation for each procedure.

use rustc_hash::FxHashSet;
use tercet_bytecode::{Cell, Label, Op, Special};

use super::{Generator, Goal, Place, Slot};
use crate::ir::*;

/// The most free variables that a procedure gets as extra arguments in place of a closure.
const MOST_LIFTED: usize = 4;

#[derive(Clone, Copy)]
pub(super) enum Shape<'a> {
    /// Code in the enclosing procedure, with parameters from this slot on.
    Label(Label, Slot),
    /// No closure: each call passes these variables before the arguments, from slot 0.
    Lifted(Label, &'a [Var<'a>]),
    /// A closure in the unit's static data, of the procedure with this index.
    Static(Label, u32),
    Closure(Label),
}

/// A procedure that is waiting to be generated.
pub(super) struct Pending<'a> {
    pub lambda: &'a Lambda<'a>,
    pub entry: Label,
    /// The variable that means the closure itself.
    pub own: Option<Var<'a>>,
    pub captured: &'a [Var<'a>],
    pub is_lifted: bool,
}

impl<'a> Generator<'a> {
    /// Returns the procedure's entry and its index.
    pub(super) fn schedule(
        &mut self,
        lambda: &'a Lambda<'a>,
        own: Option<Var<'a>>,
        captured: &'a [Var<'a>],
        is_lifted: bool,
    ) -> (Label, u32) {
        let entry = self.asm.label();
        self.pending.push_back(Pending { lambda, entry, own, captured, is_lifted });
        self.procedure_count += 1;
        (entry, self.procedure_count - 1)
    }

    /// The variables that must be at hand to use `var`.
    pub(super) fn needs(&self, var: Var<'a>) -> impl Iterator<Item = Var<'a>> + use<'a> {
        let (itself, others) = match self.shapes.get(&var) {
            Some(Shape::Lifted(_, captured)) => (None, *captured),
            Some(Shape::Static(..) | Shape::Label(..)) => (None, &[][..]),
            Some(Shape::Closure(_)) | None => (Some(var), &[][..]),
        };
        itself.into_iter().chain(others.iter().copied())
    }

    /// What procedures with these free variables must capture, apart from `excluded`.
    fn captures(
        &self,
        free: impl Iterator<Item = Var<'a>>,
        excluded: impl Iterator<Item = Var<'a>>,
    ) -> &'a [Var<'a>] {
        let mut seen: FxHashSet<Var> = excluded.collect();
        self.ir.slice(
            &free
                .flat_map(|var| self.needs(var))
                .filter(|&var| seen.insert(var))
                .collect::<Vec<_>>(),
        )
    }

    pub(super) fn lambda(&mut self, lambda: &'a Lambda<'a>, dst: Slot) {
        let captured = self.captures(lambda.free.get().iter().copied(), std::iter::empty());
        let (entry, index) = self.schedule(lambda, None, captured, false);
        if captured.is_empty() {
            self.load_cell(dst, Cell::Closure(index));
        } else {
            self.make_closure(dst, entry, captured, |_| false);
        }
    }

    /// Makes a closure, with `#f` for now in place of each variable that `is_later`.
    fn make_closure(
        &mut self,
        dst: Slot,
        entry: Label,
        captured: &[Var<'a>],
        is_later: impl Fn(Var<'a>) -> bool,
    ) {
        self.scoped(|this| {
            let mut operands = vec![dst, entry.operand()];
            for &var in captured {
                operands.push(if is_later(var) {
                    this.operand(this.ir.special(Special::False))
                } else {
                    this.home(var)
                });
            }
            this.emit(Op::MakeClosure, &operands);
        });
    }

    pub(super) fn fix(
        &mut self,
        procedures: &'a [(Var<'a>, &'a Lambda<'a>)],
        body: Node<'a>,
        goal: Goal,
    ) {
        let vars = procedures.iter().map(|&(var, _)| var);
        if procedures[0].0.uses.get().is_label {
            return self.joining(goal, |this, goal| this.labels(procedures, body, goal));
        }
        let free = procedures.iter().flat_map(|(_, lambda)| lambda.free.get()).copied();
        let shared = self.captures(free, vars.clone());
        let can_lift =
            |&(var, lambda): &(Var, &Lambda)| var.is_well_known() && lambda.plain().is_some();
        if shared.len() > MOST_LIFTED
            || !shared.is_empty() && !procedures.iter().all(can_lift)
            || vars.clone().any(|var| var.is_kept())
        {
            self.closures(procedures);
        } else {
            for procedure @ &(var, lambda) in procedures {
                let (entry, index) = self.schedule(lambda, None, shared, can_lift(procedure));
                let shape = if can_lift(procedure) {
                    Shape::Lifted(entry, shared)
                } else {
                    Shape::Static(entry, index)
                };
                self.shapes.insert(var, shape);
            }
        }
        self.generate(body, goal);
    }

    fn labels(&mut self, procedures: &'a [(Var<'a>, &'a Lambda<'a>)], body: Node<'a>, goal: Goal) {
        let mut labels = Vec::new();
        for &(var, lambda) in procedures {
            let (label, clause) = (self.asm.label(), &lambda.clauses[0]);
            self.shapes.insert(var, Shape::Label(label, self.next));
            labels.push((label, clause, self.next));
            self.next += clause.required.len() as Slot;
        }
        self.generate(body, goal);
        for (label, clause, first) in labels {
            self.listing.bind(label);
            self.scoped(|this| {
                clause
                    .required
                    .iter()
                    .zip(first..)
                    .for_each(|(&var, slot)| this.declare(var, slot));
                this.generate(clause.body, goal);
            });
        }
    }

    /// Makes the closures in order, then gives each the ones that came after it.
    fn closures(&mut self, procedures: &'a [(Var<'a>, &'a Lambda<'a>)]) {
        let mut later: FxHashSet<Var> = procedures.iter().map(|&(var, _)| var).collect();
        let mut patches = Vec::new();
        for &(var, lambda) in procedures {
            let captured = self.captures(lambda.free.get().iter().copied(), [var].into_iter());
            let ((entry, _), slot) =
                (self.schedule(lambda, Some(var), captured, false), self.allocate());
            self.make_closure(slot, entry, captured, |var| later.contains(&var));
            let missing = captured.iter().zip(0..).filter(|(var, _)| later.contains(var));
            patches.extend(missing.map(|(&var, index)| (slot, index, var)));
            later.remove(&var);
            self.shapes.insert(var, Shape::Closure(entry));
            self.settle(var, Place::Slot(slot));
        }
        for (closure, index, var) in patches {
            let src = self.home(var);
            self.emit(Op::FreeSet, &[closure, index, src]);
        }
    }
}
