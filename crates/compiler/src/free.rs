//! Finds the free variables of each procedure. Labels are part of the procedure that they are in.

use rustc_hash::FxHashSet;

use crate::ir::*;
use crate::with_stack;

#[derive(Default)]
struct Scope<'a> {
    /// How many more variables the unit's procedures may capture, unless they have too many.
    room: Option<usize>,
    /// What the procedure binds, and what it is already known to need.
    seen: FxHashSet<Var<'a>>,
    free: Vec<Var<'a>>,
}

/// Returns what is left of `room`. Each procedure in a nest can capture the variables of all those
/// around it, so their number can be quadratic in the size of the program.
pub(crate) fn find<'a>(ir: Builder<'a>, lambda: &Lambda<'a>, room: usize) -> Option<usize> {
    let mut scope = Scope { room: Some(room), ..Scope::default() };
    lambda.clauses.iter().for_each(|clause| scope.clause(ir, clause));
    let room = scope.room?.checked_sub(scope.free.len())?;
    scope.free.iter().for_each(|var| var.needs_box.set(true));
    lambda.free.set(ir.slice(&scope.free));
    Some(room)
}

impl<'a> Scope<'a> {
    fn need(&mut self, var: Var<'a>) {
        if self.seen.insert(var) {
            self.free.push(var);
        }
    }

    fn clause(&mut self, ir: Builder<'a>, clause: &Clause<'a>) {
        self.seen.extend(clause.parameters().map(|(var, _)| var));
        clause.for_each_child(&mut |child| self.visit(ir, child));
    }

    fn nested(&mut self, ir: Builder<'a>, lambda: &Lambda<'a>) {
        self.room = self.room.and_then(|room| find(ir, lambda, room));
        lambda.free.get().iter().for_each(|&var| self.need(var));
    }

    fn visit(&mut self, ir: Builder<'a>, node: Node<'a>) {
        with_stack(|| {
            match *node {
                Expr::Ref(var, _) | Expr::Set(var, _) => self.need(var),
                Expr::Let(var, ..) => _ = self.seen.insert(var),
                Expr::Receive(_, clause, _) => {
                    self.seen.extend(clause.parameters().map(|(var, _)| var))
                }
                Expr::Lambda(lambda) => return self.nested(ir, lambda),
                Expr::Fix(procedures, body) => {
                    self.seen.extend(procedures.iter().map(|&(var, _)| var));
                    for (var, lambda) in procedures {
                        if var.uses.get().is_label {
                            self.clause(ir, &lambda.clauses[0]);
                        } else {
                            self.nested(ir, lambda);
                        }
                    }
                    return self.visit(ir, body);
                }
                _ => {}
            }
            node.for_each_child(|child| self.visit(ir, child));
        });
    }
}
