//! Propagates constants and copies, inlines small and once-used procedures, and drops dead code.
//!
//! The pass copies the tree, with a new variable for each old one. An old variable's [`Meaning`]
//! says what replaces it; a new one counts its references as they are made.

use tercet_bytecode::{Op, Position};

use crate::fold::fold;
use crate::ir::*;
use crate::normalise::bind;
use crate::with_stack;

/// The most nodes in a procedure that is copied to each of its calls.
const SMALL: usize = 16;
/// How deeply such copies may nest.
const MAX_COPY_DEPTH: usize = 4;

#[derive(Clone, Copy, Default)]
pub(crate) enum Meaning<'a> {
    #[default]
    Itself,
    Renamed(Var<'a>),
    Constant(Constant),
    /// An old procedure with one call, where it will be simplified.
    Postponed(&'a Lambda<'a>),
    /// A new procedure that is worth copying.
    Small(&'a Clause<'a>),
}

/// What is wanted of an expression.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Want {
    Values,
    Truth,
    Nothing,
}

struct Simplifier<'a> {
    ir: Builder<'a>,
    copy_depth: usize,
}

pub(crate) fn simplify<'a>(ir: Builder<'a>, node: Node<'a>) -> Node<'a> {
    Simplifier { ir, copy_depth: 0 }.value(node)
}

impl<'a> Simplifier<'a> {
    fn value(&mut self, node: Node<'a>) -> Node<'a> {
        self.visit(node, Want::Values)
    }

    fn values(&mut self, nodes: &[Node<'a>]) -> &'a [Node<'a>] {
        self.ir.collect(nodes.iter().map(|node| self.value(node)))
    }

    fn visit(&mut self, node: Node<'a>, want: Want) -> Node<'a> {
        let ir = self.ir;
        with_stack(|| match *node {
            Expr::Constant(_) | Expr::Ref(..) | Expr::Lambda(_) if want == Want::Nothing => {
                ir.unspecified()
            }
            Expr::Constant(_) | Expr::Global(..) => node,
            Expr::Ref(var, position) => match var.meaning.get() {
                Meaning::Constant(constant) => ir.constant(constant),
                _ => ir.alloc(Expr::Ref(use_of(var), position)),
            },
            Expr::Set(var, value) => ir.set(use_of(var), self.value(value)),
            Expr::SetGlobal(..) | Expr::Define(..) => node.map(ir, &mut |child| self.value(child)),
            Expr::If(test, yes, no) => self.branch(test, yes, no, want),
            Expr::Then(first, second) => {
                let first = self.visit(first, Want::Nothing);
                then(ir, first, self.visit(second, want))
            }
            // The shape of `or`, whose variable is not needed when only truth is. A copy has no
            // census.
            Expr::Let(var, value, &Expr::If(&Expr::Ref(a, _), &Expr::Ref(b, _), no))
                if want != Want::Values
                    && self.copy_depth == 0
                    && [a, b] == [var; 2]
                    && var.uses.get().all == 2
                    && !var.is_assigned.get()
                    && !var.is_kept() =>
            {
                self.branch(value, ir.boolean(true), no, want)
            }
            Expr::Let(var, value, body) => {
                let value = self.value(value);
                self.with_bindings(&[var], &[value], body, want)
            }
            Expr::Fix(procedures, body) => self.fix(procedures, |this| this.visit(body, want)),
            Expr::Lambda(lambda) => ir.alloc(Expr::Lambda(self.lambda(lambda))),
            Expr::Call(call) => self.call(call, want),
            Expr::Primitive(primitive, arguments, _)
                if want == Want::Nothing && primitive.is_harmless() =>
            {
                let effects: Vec<Node> =
                    arguments.iter().map(|node| self.visit(node, want)).collect();
                effects.into_iter().rfold(ir.unspecified(), |later, effect| then(ir, effect, later))
            }
            Expr::Primitive(primitive, arguments, position) => {
                let arguments = self.values(arguments);
                simplify_primitive(ir, primitive, arguments, position)
            }
            Expr::Receive(producer, clause, position) => {
                let producer = self.value(producer);
                self.receive(producer, clause, position, want)
            }
            Expr::Go(_) => node,
            Expr::Block(name, body) => ir.alloc(Expr::Block(name, self.visit(body, want))),
            Expr::Exit(..) => node.map(ir, &mut |value| self.value(value)),
            Expr::Statements(_) => node.map(ir, &mut |child| self.visit(child, Want::Nothing)),
            Expr::Letrec(..) | Expr::Undecided(_) => unreachable!("`normalise` removes these"),
        })
    }

    fn branch(
        &mut self,
        test: Node<'a>,
        mut yes: Node<'a>,
        mut no: Node<'a>,
        want: Want,
    ) -> Node<'a> {
        let mut test = self.visit(test, Want::Truth);
        while let Expr::If(inner, Expr::Constant(a), Expr::Constant(b)) = *test
            && a.is_true() != b.is_true()
        {
            (test, yes, no) = if a.is_true() { (inner, yes, no) } else { (inner, no, yes) };
        }
        match test {
            Expr::Constant(constant) => self.visit(if constant.is_true() { yes } else { no }, want),
            _ => self.ir.branch(test, self.visit(yes, want), self.visit(no, want)),
        }
    }

    fn rename(&self, old: Var<'a>) -> Var<'a> {
        let new = self.ir.var_with(old.name, old.visibility);
        new.is_assigned.set(old.is_assigned.get());
        old.meaning.set(Meaning::Renamed(new));
        new
    }

    /// Simplifies an old body with old variables bound to new values.
    fn with_bindings(
        &mut self,
        vars: &[Var<'a>],
        values: &[Node<'a>],
        body: Node<'a>,
        want: Want,
    ) -> Node<'a> {
        let mut kept = Vec::new();
        let outer: Vec<Meaning> = vars.iter().map(|var| var.meaning.get()).collect();
        for (&var, &value) in vars.iter().zip(values) {
            match *value {
                _ if var.is_assigned.get() || var.is_kept() => kept.push((self.rename(var), value)),
                Expr::Constant(constant) => var.meaning.set(Meaning::Constant(constant)),
                Expr::Ref(other, _) if !other.is_assigned.get() => {
                    var.meaning.set(Meaning::Renamed(other))
                }
                _ => kept.push((self.rename(var), value)),
            }
        }
        let body = self.visit(body, want);
        // A small procedure can be copied into itself, when it is its own argument.
        vars.iter().zip(outer).for_each(|(var, meaning)| var.meaning.set(meaning));
        kept.into_iter().rfold(body, |body, (var, value)| match var.uses.get().all {
            0 if !var.is_kept() => then(self.ir, value, body),
            _ => bind(self.ir, var, value, body),
        })
    }

    fn clause(&mut self, clause: &Clause<'a>, want: Want) -> Clause<'a> {
        let ir = self.ir;
        let required = ir.collect(clause.required.iter().map(|&var| self.rename(var)));
        let rest = clause.rest.map(|var| self.rename(var));
        let mut defaults = |list: &'a [Defaulted<'a>]| {
            ir.collect(list.iter().map(|&(var, default)| (self.rename(var), self.value(default))))
        };
        let optional = defaults(clause.optional);
        let keywords =
            clause.keywords.map(|keys| Keywords { parameters: defaults(keys.parameters), ..keys });
        Clause { required, optional, rest, keywords, body: self.visit(clause.body, want) }
    }

    fn lambda(&mut self, lambda: &Lambda<'a>) -> &'a Lambda<'a> {
        let clauses =
            self.ir.collect(lambda.clauses.iter().map(|clause| self.clause(clause, Want::Values)));
        self.ir.alloc(Lambda { clauses, ..lambda.clone() })
    }

    fn fix(
        &mut self,
        procedures: &[(Var<'a>, &'a Lambda<'a>)],
        body: impl FnOnce(&mut Self) -> Node<'a>,
    ) -> Node<'a> {
        if procedures.iter().any(|(var, _)| var.is_kept()) {
            return self.keep_fix(procedures, body);
        }
        if procedures.iter().all(|(var, _)| var.uses.get().all == var.uses.get().recursive) {
            return body(self);
        }
        if let [(var, lambda)] = *procedures
            && let uses = var.uses.get()
            && var.is_well_known()
            && uses.only_loops
            && uses.all == uses.recursive + 1
        {
            var.meaning.set(Meaning::Postponed(lambda));
            return body(self);
        }
        self.keep_fix(procedures, body)
    }

    fn keep_fix(
        &mut self,
        procedures: &[(Var<'a>, &'a Lambda<'a>)],
        body: impl FnOnce(&mut Self) -> Node<'a>,
    ) -> Node<'a> {
        let vars: Vec<Var> = procedures.iter().map(|&(var, _)| self.rename(var)).collect();
        let new = self
            .ir
            .collect(vars.iter().zip(procedures).map(|(&var, old)| (var, self.lambda(old.1))));
        if let [(var, lambda)] = *new
            && var.uses.get().all == 0
            && !var.is_kept()
            && let Some(clause) = lambda.plain().filter(|clause| is_small(clause.body))
        {
            var.meaning.set(Meaning::Small(clause));
        }
        let body = body(self);
        if vars.iter().all(|var| var.uses.get().all == 0 && !var.is_kept()) {
            body
        } else {
            self.ir.alloc(Expr::Fix(new, body))
        }
    }

    fn call(&mut self, call: &Call<'a>, want: Want) -> Node<'a> {
        let ir = self.ir;
        let mut callee = call.callee;
        match (call.hint, call.arguments) {
            (Hint::Values, &[only]) if is_single(only) => return self.visit(only, want),
            (
                Hint::CallWithValues,
                &[producer, &Expr::Lambda(&Lambda { clauses: [consumer], .. })],
            ) if !consumer.has_defaults() => {
                let producer = self.value(ir.call(producer, &[], call.position));
                return self.receive(producer, consumer, call.position, want);
            }
            (
                Hint::CallWithPrompt { escape },
                [_, _, Expr::Lambda(Lambda { clauses: [handler], .. })],
            ) if handler.required.first().is_some_and(|k| k.uses.get().all == 0) => {
                callee = ir.alloc(Expr::Global(escape, call.position));
            }
            _ => {}
        }

        let accepts = |clause: &&Clause| clause.required.len() == call.arguments.len();
        let arguments = self.values(call.arguments);
        let finish = |this: &mut Self| {
            ir.hinted_call(this.value(callee), arguments, call.position, call.hint)
        };
        let inline = match *callee {
            Expr::Lambda(lambda) => lambda.plain(),
            Expr::Ref(var, _) => match current(var).meaning.get() {
                Meaning::Postponed(lambda) if var.uses.get().recursive > 0 => {
                    return self.keep_fix(&[(var, lambda)], finish);
                }
                Meaning::Postponed(lambda) => lambda.plain(),
                Meaning::Small(clause) if self.copy_depth < MAX_COPY_DEPTH && accepts(&clause) => {
                    self.copy_depth += 1;
                    let copy = self.with_bindings(clause.required, arguments, clause.body, want);
                    self.copy_depth -= 1;
                    return copy;
                }
                _ => None,
            },
            _ => None,
        };
        match inline.filter(accepts) {
            Some(clause) => self.with_bindings(clause.required, arguments, clause.body, want),
            None => finish(self),
        }
    }

    /// Binds the values of a new producer to an old clause. In the strict dialect, what is left
    /// has a call for its producer.
    fn receive(
        &mut self,
        producer: Node<'a>,
        clause: &Clause<'a>,
        position: Position,
        want: Want,
    ) -> Node<'a> {
        let ir = self.ir;
        let mut inner = |rest| with_stack(|| self.receive(rest, clause, position, want));
        let known = match *producer {
            Expr::Let(var, value, body) => return ir.bind(var, value, inner(body)),
            Expr::Then(first, second) => return ir.then(first, inner(second)),
            Expr::Call(&Call { hint: Hint::Values, arguments, .. }) => Some(arguments),
            _ => is_single(producer).then(|| ir.slice(&[producer])),
        };
        if let Some(values) =
            known.filter(|values| clause.is_plain() && values.len() == clause.required.len())
        {
            return self.with_bindings(clause.required, values, clause.body, want);
        }
        let clause = ir.alloc(self.clause(clause, want));
        if ir.is_lenient() || matches!(producer, Expr::Call(_)) {
            return ir.alloc(Expr::Receive(producer, clause, position));
        }
        let thunk = ir.var("producer");
        let receive =
            ir.alloc(Expr::Receive(ir.call(ir.get(thunk), &[], position), clause, position));
        ir.alloc(Expr::Fix(ir.slice(&[(thunk, ir.thunk(producer, position))]), receive))
    }
}

fn current(var: Var) -> Var {
    match var.meaning.get() {
        Meaning::Renamed(new) => new,
        _ => var,
    }
}

fn use_of(var: Var) -> Var {
    current(var).count(|uses| uses.all += 1);
    current(var)
}

/// Whether the expression plainly has exactly one value.
fn is_single(node: Node) -> bool {
    matches!(
        node,
        Expr::Constant(_)
            | Expr::Ref(..)
            | Expr::Global(..)
            | Expr::Lambda(_)
            | Expr::Primitive(..)
    )
}

fn is_small(body: Node) -> bool {
    body.all_within(&mut { SMALL }, &mut |node| {
        !matches!(node, Expr::Lambda(_) | Expr::Fix(..) | Expr::Receive(..))
            && !matches!(node, Expr::Block(..) | Expr::Statements(_))
    })
}

fn then<'a>(ir: Builder<'a>, first: Node<'a>, second: Node<'a>) -> Node<'a> {
    match first {
        Expr::Constant(_) | Expr::Ref(..) | Expr::Lambda(_) => second,
        _ => ir.then(first, second),
    }
}

fn simplify_primitive<'a>(
    ir: Builder<'a>,
    mut primitive: Primitive,
    arguments: &'a [Node<'a>],
    position: Position,
) -> Node<'a> {
    let constant =
        |node: &Node| if let Expr::Constant(constant) = node { Some(*constant) } else { None };
    let is_unique = |constant| !matches!(constant, Constant::Float(_) | Constant::Object(_));
    if matches!(primitive.op, Op::BrIfEqv | Op::BrIfAlike)
        && arguments.iter().filter_map(constant).any(is_unique)
    {
        primitive = Op::BrIfEq.into();
    }
    let constants: Option<Vec<Constant>> = arguments.iter().map(constant).collect();
    match constants.and_then(|constants| fold(primitive, &constants)) {
        Some(result) => ir.constant(result),
        None => ir.alloc(Expr::Primitive(primitive, arguments, position)),
    }
}
