//! Counts the uses of each variable, and finds the procedures that are really loops.
//!
//! Expressions in tail position with respect to each other share a *context*. The procedures of a
//! `fix` become labels when every use is a call in the context of the `fix` or of one of their own
//! bodies; those contexts are then merged.

use rustc_hash::FxHashMap;

use crate::ir::*;
use crate::with_stack;

#[derive(Clone, Copy, Default)]
pub(crate) struct Uses {
    /// References, and calls.
    pub all: u32,
    /// Calls of a plain procedure with the right number of arguments.
    pub calls: u32,
    /// Uses in the procedure's own body.
    pub recursive: u32,
    /// Whether each of those is a tail call.
    pub only_loops: bool,
    /// Whether every call of the procedure can be a jump.
    pub is_label: bool,
}

impl Var<'_> {
    pub(crate) fn count(self, change: impl FnOnce(&mut Uses)) {
        let mut uses = self.uses.get();
        change(&mut uses);
        self.uses.set(uses);
    }

    /// Whether this procedure is only ever called, and rightly.
    pub(crate) fn is_well_known(self) -> bool {
        self.uses.get().all == self.uses.get().calls
    }
}

type Context = usize;

#[derive(Default)]
struct Census<'a> {
    /// A union-find forest.
    merged: Vec<Context>,
    /// For each plain procedure in scope, its parameter count and the contexts of its calls.
    procedures: FxHashMap<Var<'a>, (usize, Vec<Context>)>,
}

pub(crate) fn take(node: Node) {
    Census::default().operand(node);
}

impl<'a> Census<'a> {
    fn new_context(&mut self) -> Context {
        self.merged.push(self.merged.len());
        self.merged.len() - 1
    }

    fn find(&mut self, mut context: Context) -> Context {
        while self.merged[context] != context {
            self.merged[context] = self.merged[self.merged[context]];
            context = self.merged[context];
        }
        context
    }

    fn operand(&mut self, node: Node<'a>) {
        let context = self.new_context();
        self.visit(node, context);
    }

    fn clause(&mut self, clause: &Clause<'a>, context: Context) {
        clause.parameters().for_each(|(var, _)| var.uses.set(Uses::default()));
        clause
            .parameters()
            .filter_map(|(_, default)| default)
            .for_each(|default| self.operand(default));
        self.visit(clause.body, context);
    }

    fn lambda(&mut self, lambda: &Lambda<'a>) -> Context {
        let context = self.new_context();
        lambda.clauses.iter().for_each(|clause| self.clause(clause, context));
        context
    }

    fn visit(&mut self, node: Node<'a>, context: Context) {
        with_stack(|| match *node {
            Expr::Ref(var, _) => var.count(|uses| uses.all += 1),
            Expr::If(test, yes, no) => {
                self.operand(test);
                self.visit(yes, context);
                self.visit(no, context);
            }
            Expr::Then(first, second) => {
                self.operand(first);
                self.visit(second, context);
            }
            Expr::Let(var, value, body) => {
                var.uses.set(Uses::default());
                self.operand(value);
                self.visit(body, context);
            }
            Expr::Receive(producer, clause, _) => {
                self.operand(producer);
                self.clause(clause, context);
            }
            Expr::Block(_, body) => self.visit(body, context),
            Expr::Lambda(lambda) => _ = self.lambda(lambda),
            Expr::Fix(procedures, body) => self.fix(procedures, body, context),
            _ => {
                if let Expr::Call(Call { callee: Expr::Ref(var, _), arguments, .. }) = node
                    && let Some((count, contexts)) = self.procedures.get_mut(var)
                    && *count == arguments.len()
                {
                    var.count(|uses| uses.calls += 1);
                    contexts.push(context);
                }
                node.for_each_child(|child| self.operand(child));
            }
        });
    }

    fn fix(&mut self, procedures: &[(Var<'a>, &'a Lambda<'a>)], body: Node<'a>, context: Context) {
        for &(var, lambda) in procedures {
            var.uses.set(Uses::default());
            self.procedures
                .extend(lambda.plain().map(|clause| (var, (clause.required.len(), Vec::new()))));
        }
        // The bodies share one context, since either all of them become labels or none does.
        let inside = self.new_context();
        for clause in procedures.iter().flat_map(|(_, lambda)| lambda.clauses) {
            self.clause(clause, inside);
        }
        procedures.iter().for_each(|(var, _)| var.count(|uses| uses.recursive = uses.all));
        self.visit(body, context);

        let mut are_labels = true;
        for &(var, lambda) in procedures {
            let (_, calls) = self.procedures.remove(&var).unwrap_or_default();
            let calls: Vec<Context> = calls.into_iter().map(|call| self.find(call)).collect();
            let loops = calls.iter().filter(|&&call| call == inside).count();
            var.count(|uses| uses.only_loops = loops == uses.recursive as usize);
            are_labels &= lambda.plain().is_some() && var.is_well_known();
            are_labels &= calls.iter().all(|&call| call == inside || call == context);
        }
        // A debugger is to see a frame for each named procedure, unless it is a loop.
        let is_loop = |var: Var| var.uses.get().recursive > 0;
        let is_called = |var: Var| var.uses.get().all > var.uses.get().recursive;
        let vars = || procedures.iter().map(|&(var, _)| var);
        are_labels &=
            !vars().any(|var| var.is_kept()) || vars().any(is_loop) && vars().any(is_called);
        if are_labels {
            self.merged[inside] = context;
            procedures.iter().for_each(|(var, _)| var.count(|uses| uses.is_label = true));
        }
    }
}
