//! Generic traversals, so that a pass spells out only the forms that it cares about.

use crate::ir::*;

impl<'a> Clause<'a> {
    /// The defaults, then the body.
    pub(crate) fn for_each_child(&self, visit: &mut impl FnMut(Node<'a>)) {
        self.parameters().filter_map(|(_, default)| default).for_each(&mut *visit);
        visit(self.body);
    }

    pub(crate) fn map(
        &self,
        ir: Builder<'a>,
        change: &mut impl FnMut(Node<'a>) -> Node<'a>,
    ) -> Clause<'a> {
        let mut defaults = |list: &'a [Defaulted<'a>]| {
            ir.collect(list.iter().map(|&(var, node)| (var, change(node))))
        };
        let optional = defaults(self.optional);
        let keywords =
            self.keywords.map(|keys| Keywords { parameters: defaults(keys.parameters), ..keys });
        Clause { optional, keywords, body: change(self.body), ..*self }
    }
}

impl<'a> Lambda<'a> {
    pub(crate) fn map(
        &self,
        ir: Builder<'a>,
        change: &mut impl FnMut(Node<'a>) -> Node<'a>,
    ) -> &'a Lambda<'a> {
        let clauses = ir.collect(self.clauses.iter().map(|clause| clause.map(ir, change)));
        ir.alloc(Lambda { clauses, ..self.clone() })
    }
}

impl<'a> Expr<'a> {
    pub fn for_each_child(&self, mut visit: impl FnMut(Node<'a>)) {
        match *self {
            Expr::Constant(_) | Expr::Ref(..) | Expr::Global(..) | Expr::Go(_) => {}
            Expr::Block(_, body) | Expr::Exit(_, body) => visit(body),
            Expr::Statements(statements) => statements.iter().map(|it| it.1).for_each(visit),
            Expr::Undecided(cell) => visit(cell.get()),
            Expr::Set(_, value) | Expr::SetGlobal(_, value, _) | Expr::Define(_, value) => {
                visit(value)
            }
            Expr::If(test, yes, no) => [test, yes, no].into_iter().for_each(visit),
            Expr::Then(first, second) | Expr::Let(_, first, second) => {
                [first, second].into_iter().for_each(visit)
            }
            Expr::Letrec(bindings, body) => {
                bindings.iter().map(|binding| binding.1).chain([body]).for_each(visit)
            }
            Expr::Fix(procedures, body) => {
                let clauses = procedures.iter().flat_map(|(_, lambda)| lambda.clauses);
                clauses.for_each(|clause| clause.for_each_child(&mut visit));
                visit(body);
            }
            Expr::Lambda(lambda) => {
                lambda.clauses.iter().for_each(|clause| clause.for_each_child(&mut visit))
            }
            Expr::Call(call) => {
                [&call.callee].into_iter().chain(call.arguments).for_each(|node| visit(node))
            }
            Expr::Primitive(_, arguments, _) => arguments.iter().for_each(|node| visit(node)),
            Expr::Receive(producer, clause, _) => {
                [producer, clause.body].into_iter().for_each(visit)
            }
        }
    }

    /// This form with each child changed.
    pub(crate) fn map(
        &'a self,
        ir: Builder<'a>,
        change: &mut impl FnMut(Node<'a>) -> Node<'a>,
    ) -> Node<'a> {
        ir.alloc(match *self {
            Expr::Constant(_) | Expr::Ref(..) | Expr::Global(..) | Expr::Go(_) => return self,
            Expr::Undecided(cell) => return change(cell.get()),
            Expr::Block(name, body) => Expr::Block(name, change(body)),
            Expr::Exit(name, value) => Expr::Exit(name, change(value)),
            Expr::Statements(statements) => Expr::Statements(
                ir.collect(statements.iter().map(|&(name, node)| (name, change(node)))),
            ),
            Expr::Set(var, value) => Expr::Set(var, change(value)),
            Expr::SetGlobal(global, value, position) => {
                Expr::SetGlobal(global, change(value), position)
            }
            Expr::Define(global, value) => Expr::Define(global, change(value)),
            Expr::If(test, yes, no) => Expr::If(change(test), change(yes), change(no)),
            Expr::Then(first, second) => Expr::Then(change(first), change(second)),
            Expr::Let(var, value, body) => Expr::Let(var, change(value), change(body)),
            Expr::Letrec(bindings, body) => Expr::Letrec(
                ir.collect(bindings.iter().map(|&(var, value)| (var, change(value)))),
                change(body),
            ),
            Expr::Fix(procedures, body) => {
                let procedures =
                    procedures.iter().map(|&(var, lambda)| (var, lambda.map(ir, change)));
                Expr::Fix(ir.collect(procedures), change(body))
            }
            Expr::Lambda(lambda) => Expr::Lambda(lambda.map(ir, change)),
            Expr::Call(call) => {
                let callee = change(call.callee);
                let arguments = ir.collect(call.arguments.iter().map(|node| change(node)));
                Expr::Call(ir.alloc(Call { callee, arguments, ..*call }))
            }
            Expr::Primitive(primitive, arguments, position) => Expr::Primitive(
                primitive,
                ir.collect(arguments.iter().map(|node| change(node))),
                position,
            ),
            Expr::Receive(producer, clause, position) => {
                Expr::Receive(change(producer), ir.alloc(clause.map(ir, change)), position)
            }
        })
    }

    /// Whether there are at most `budget` nodes in this tree, and `accept` holds for each.
    pub(crate) fn all_within(
        &'a self,
        budget: &mut usize,
        accept: &mut impl FnMut(Node<'a>) -> bool,
    ) -> bool {
        let mut holds = *budget > 0 && accept(self);
        if holds {
            *budget -= 1;
            self.for_each_child(|child| holds = holds && child.all_within(budget, accept));
        }
        holds
    }
}
