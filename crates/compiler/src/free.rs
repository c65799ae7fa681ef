//! Finds the free variables of each procedure. Labels are part of the procedure that they are in.

use rustc_hash::FxHashSet;

use crate::ir::*;
use crate::with_stack;

#[derive(Default)]
struct Scope<'a> {
    /// What the procedure binds, and what it is already known to need.
    seen: FxHashSet<Var<'a>>,
    free: Vec<Var<'a>>,
}

pub(crate) fn find<'a>(ir: Builder<'a>, lambda: &Lambda<'a>) {
    let mut scope = Scope::default();
    lambda.clauses.iter().for_each(|clause| scope.clause(ir, clause));
    lambda.free.set(ir.slice(&scope.free));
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
        find(ir, lambda);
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
