//! Expressions other than calls, primitives and procedures.

use tercet_bytecode::{Cell, Op, Special};

use super::closures::Shape;
use super::{Generator, Goal, Place, Slot};
use crate::ir::*;
use crate::with_stack;

impl<'a> Generator<'a> {
    pub(super) fn generate(&mut self, node: Node<'a>, goal: Goal) {
        with_stack(|| self.scoped(|this| this.expression(node, goal)));
    }

    fn expression(&mut self, node: Node<'a>, goal: Goal) {
        match *node {
            Expr::Constant(constant) => self.constant(constant, goal),
            Expr::Ref(var, position) if var.is_boxed() => {
                let boxed = self.home(var);
                self.at(position);
                self.produce(goal, |this, dst| this.emit(Op::BoxRef, &[dst, boxed]));
            }
            Expr::Ref(var, _) => match self.places.get(&var) {
                Some(&Place::Slot(slot)) => self.deliver(slot, goal),
                _ => self.produce(goal, |this, dst| this.load_home(dst, var)),
            },
            Expr::Set(var, value) if !var.is_boxed() => {
                let slot = self.home(var);
                self.generate(value, Goal::Store(slot, None));
                self.constant(Constant::UNSPECIFIED, goal);
            }
            Expr::Set(var, value) => {
                let (src, boxed) = (self.operand(value), self.home(var));
                self.effect(Op::BoxSet, &[boxed, src], goal);
            }
            Expr::Global(Global { module, name }, position) => {
                let cell = self.asm.cell(Cell::Variable { module, name });
                self.at(position);
                self.produce(goal, |this, dst| this.emit(Op::ToplevelRef, &[dst, cell]));
            }
            Expr::SetGlobal(Global { module, name }, value, position) => {
                let operands =
                    [self.operand(value), self.asm.cell(Cell::Variable { module, name })];
                self.at(position);
                self.effect(Op::ToplevelSet, &operands, goal);
            }
            Expr::Define(Global { module, name }, value) => {
                let operands =
                    [self.operand(value), self.asm.cell(Cell::Definition { module, name })];
                self.effect(Op::Define, &operands, goal);
            }
            Expr::If(test, yes, no) => self.branch(test, [yes, no], goal),
            Expr::Then(first, second) => {
                self.generate(first, Goal::Discard(None));
                self.generate(second, goal);
            }
            Expr::Let(var, Expr::Constant(Constant::Special(Special::Unbound)), body)
                if var.is_boxed() =>
            {
                let slot = self.allocate();
                self.emit(Op::EmptyBox, &[slot]);
                self.settle(var, Place::Slot(slot));
                self.generate(body, goal);
            }
            Expr::Let(var, value, body) => {
                let slot = self.temporary(value);
                self.declare(var, slot);
                self.generate(body, goal);
            }
            Expr::Fix(procedures, body) => self.fix(procedures, body, goal),
            Expr::Lambda(lambda) => self.produce(goal, |this, dst| this.lambda(lambda, dst)),
            Expr::Call(call) => self.call(call, goal),
            Expr::Primitive(primitive, arguments, position) => {
                self.primitive(primitive, arguments, position, goal)
            }
            Expr::Receive(producer, clause, position) => {
                self.receive(producer, clause, position, goal)
            }
            Expr::Block(name, body) => self.joining(goal, |this, goal| {
                this.jumps.insert(name, goal);
                this.generate(body, goal);
            }),
            Expr::Exit(name, value) => self.generate(value, self.jumps[&name]),
            Expr::Statements(statements) => self.statements(statements, goal),
            Expr::Go(name) => self.constant(Constant::UNSPECIFIED, self.jumps[&name]),
            Expr::Letrec(..) | Expr::Undecided(_) => unreachable!("`normalise` removes these"),
        }
    }

    fn statements(&mut self, statements: &[(Var<'a>, Node<'a>)], goal: Goal) {
        let labels: Vec<_> = statements.iter().map(|_| self.asm.label()).collect();
        for (&(name, _), &label) in statements.iter().zip(&labels) {
            self.jumps.insert(name, Goal::Discard(Some(label)));
        }
        for (&(_, statement), label) in statements.iter().zip(labels) {
            self.listing.bind(label);
            self.generate(statement, Goal::Discard(None));
        }
        self.constant(Constant::UNSPECIFIED, goal);
    }

    fn branch(&mut self, test: Node<'a>, arms: [Node<'a>; 2], goal: Goal) {
        self.joining(goal, |this, goal| {
            let labels = [this.asm.label(), this.asm.label()];
            this.generate(test, Goal::Branch { yes: labels[0], no: labels[1] });
            for (label, arm) in labels.into_iter().zip(arms) {
                this.listing.bind(label);
                this.generate(arm, goal);
            }
        });
    }

    pub(super) fn effect(&mut self, op: Op, operands: &[i32], goal: Goal) {
        self.emit(op, operands);
        self.constant(Constant::UNSPECIFIED, goal);
    }

    pub(super) fn constant(&mut self, constant: Constant, goal: Goal) {
        match goal {
            Goal::Discard(then) => self.jump(then),
            Goal::Branch { yes, no } => self.jump(Some(if constant.is_true() { yes } else { no })),
            _ => self.produce(goal, |this, dst| match constant {
                Constant::Special(special) => this.emit(Op::LoadSpecial, &[dst, special as i32]),
                Constant::Integer(n) if i16::try_from(n).is_ok() => {
                    this.emit(Op::LoadInteger, &[dst, n as i32])
                }
                _ => this.load_cell(dst, cell_of(constant)),
            }),
        }
    }

    pub(super) fn load_cell(&mut self, dst: Slot, cell: Cell) {
        let cell = self.asm.cell(cell);
        self.emit(Op::LoadStatic, &[dst, cell]);
    }

    /// Evaluates an expression into a newly allocated slot.
    fn temporary(&mut self, node: Node<'a>) -> Slot {
        self.generate(node, Goal::Store(self.next, None));
        self.allocate()
    }

    /// The slot that already has an expression's value, if there is one.
    pub(super) fn slot_of(&self, node: Node<'a>) -> Option<Slot> {
        let Expr::Ref(var, _) = node else { return None };
        match self.places.get(var) {
            Some(&Place::Slot(slot)) if !var.is_assigned.get() => Some(slot),
            _ => None,
        }
    }

    /// As `operand`, when nothing can assign a variable before the slot is read.
    pub(super) fn steady_operand(&mut self, node: Node<'a>) -> Slot {
        match *node {
            Expr::Ref(var, _) if var.is_assigned.get() && !var.is_boxed() => self.home(var),
            _ => self.operand(node),
        }
    }

    /// A slot with an expression's value, which is allocated if need be.
    pub(super) fn operand(&mut self, node: Node<'a>) -> Slot {
        self.slot_of(node).unwrap_or_else(|| self.temporary(node))
    }

    /// A slot with a variable's value, or with its box if it has one.
    pub(super) fn home(&mut self, var: Var<'a>) -> Slot {
        if let Some(&Place::Slot(slot)) = self.places.get(&var) {
            return slot;
        }
        self.load_home(self.next, var);
        self.allocate()
    }

    pub(super) fn load_home(&mut self, dst: Slot, var: Var<'a>) {
        match (self.places.get(&var), self.shapes.get(&var)) {
            (Some(&Place::Slot(slot)), _) => self.copy(dst, slot),
            (Some(&Place::Free(index)), _) => self.emit(Op::FreeRef, &[dst, 0, index]),
            (None, Some(&Shape::Static(_, index))) => self.load_cell(dst, Cell::Closure(index)),
            _ => unreachable!("`{}` is used outside its scope", var.name),
        }
    }
}

pub(super) fn cell_of(constant: Constant) -> Cell {
    match constant {
        Constant::Special(special) => Cell::Special(special),
        Constant::Integer(n) => Cell::Integer(n),
        Constant::Float(x) => Cell::Float(x.to_bits()),
        Constant::Char(c) => Cell::Char(c),
        Constant::Unique(literal) | Constant::Object(literal) => Cell::Literal(literal),
    }
}
