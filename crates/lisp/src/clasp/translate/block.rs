//! One block of instructions. Its stack exists only here, and what is pushed just to be popped
//! becomes a nested expression again.

use tercet_bytecode::Op as Ir;
use tercet_compiler::{Builder, Node, Var};
use tercet_vm::{FromValue, Result};

use super::{Register, Translator};
use crate::cells;
use crate::clasp::instruction::{Instruction, Op, Version};
use crate::clasp::module::Kind;
use crate::clasp::state::{Item, State, template_of};
use crate::core::symbols::changeable_fluid;

#[derive(Clone, Copy)]
enum Entry<'a> {
    /// In the register for its depth, as when the block began.
    Spilled,
    /// The same wherever in the block it is evaluated.
    Steady(Node<'a>),
    /// The same, for a constant: its index among the literals.
    Literal(usize),
    /// A global function that every block knows to be there, so it needs no register.
    Callee(Node<'a>),
    /// A step's value, to which there is no other reference.
    Computed(Var<'a>),
}

enum Step<'a> {
    Let(Var<'a>, Node<'a>),
    Run(Node<'a>),
    Receive(Vec<Var<'a>>, Node<'a>),
}

pub struct Block<'a> {
    stack: Vec<Entry<'a>>,
    /// The steps whose variables are still in use, and before those, finished statements.
    steps: Vec<Step<'a>>,
    finished: Vec<Node<'a>>,
}

impl<'a> Block<'a> {
    pub fn run(&mut self, effect: Node<'a>) {
        self.steps.push(Step::Run(effect));
    }

    /// Evaluates `value` now, and returns a way to get it later.
    pub fn keep(&mut self, ir: Builder<'a>, value: Node<'a>) -> Node<'a> {
        let var = ir.var("value");
        self.steps.push(Step::Let(var, value));
        ir.get(var)
    }

    pub fn push(&mut self, ir: Builder<'a>, value: Node<'a>) {
        let var = ir.var("value");
        self.steps.push(Step::Let(var, value));
        self.stack.push(Entry::Computed(var));
    }

    pub fn push_steady(&mut self, value: Node<'a>) {
        self.stack.push(Entry::Steady(value));
    }

    pub fn push_callee(&mut self, function: Node<'a>) {
        self.stack.push(Entry::Callee(function));
    }

    /// For each of the top `count` items, the literal that it is.
    pub fn literals(&self, count: usize) -> Vec<Option<usize>> {
        let literal = |&it| if let Entry::Literal(index) = it { Some(index) } else { None };
        self.stack[self.stack.len() - count..].iter().map(literal).collect()
    }

    /// Pushes the first `count` values of `producer`.
    pub fn push_values(&mut self, ir: Builder<'a>, count: usize, producer: Node<'a>) {
        let vars: Vec<Var> = (0..count).map(|_| ir.var("value")).collect();
        self.stack.extend(vars.iter().map(|&var| Entry::Computed(var)));
        self.steps.push(match vars[..] {
            [] => Step::Run(producer),
            [only] => Step::Let(only, producer),
            _ => Step::Receive(vars, producer),
        });
    }
}

impl<'a> Translator<'a, '_> {
    /// The top item. It must be evaluated before any later step, and after any item beneath it.
    pub(super) fn pop(&mut self, block: &mut Block<'a>) -> Node<'a> {
        match block.stack.pop().expect("the depth has been verified") {
            Entry::Spilled => self.get(Register::Stack(block.stack.len())),
            Entry::Steady(node) | Entry::Callee(node) => node,
            Entry::Literal(index) => self.constant(index),
            Entry::Computed(var) => {
                match block.steps.pop_if(|it| matches!(it, Step::Let(own, _) if *own == var)) {
                    Some(Step::Let(_, value)) => value,
                    _ => self.out.ir.get(var),
                }
            }
        }
    }

    pub(super) fn pop_many(&mut self, block: &mut Block<'a>, count: usize) -> Vec<Node<'a>> {
        let mut items: Vec<Node> = (0..count).map(|_| self.pop(block)).collect();
        items.reverse();
        items
    }

    /// The top items, which may be evaluated at any time.
    pub(super) fn pop_kept(&mut self, block: &mut Block<'a>, count: usize) -> Vec<Node<'a>> {
        self.pop_many(block, count).into_iter().map(|item| block.keep(self.out.ir, item)).collect()
    }

    fn after_steps(&self, block: &mut Block<'a>, last: Node<'a>) -> Node<'a> {
        block.steps.drain(..).rfold(last, |later, step| match step {
            Step::Let(var, value) => self.out.ir.bind(var, value, later),
            Step::Run(effect) => self.out.ir.then(effect, later),
            Step::Receive(vars, producer) => self.out.receive(&vars, producer, later),
        })
    }

    /// Puts the stack in registers, for another block.
    pub(super) fn spill(&mut self, block: &mut Block<'a>) {
        for (depth, entry) in std::mem::take(&mut block.stack).into_iter().enumerate() {
            let value = match entry {
                Entry::Spilled | Entry::Callee(_) => {
                    block.stack.push(entry);
                    continue;
                }
                Entry::Steady(node) => node,
                Entry::Literal(index) => self.constant(index),
                Entry::Computed(var) => self.out.ir.get(var),
            };
            block.run(self.set(Register::Stack(depth), value));
            block.stack.push(Entry::Spilled);
        }
    }

    fn constant(&mut self, literal: usize) -> Node<'a> {
        let value = self.literal(literal);
        self.out.constant(value)
    }

    /// The statement for the block at `offset`, in a region that `exit` names.
    pub(super) fn block(&mut self, offset: usize, exit: Var<'a>) -> Result<Node<'a>> {
        let (module, facts) = (self.linked.module, self.linked.facts);
        let mut state = facts.states[&(self.function, offset)].clone();
        let entry = |&item| Ok(self.known_callee(item)?.map_or(Entry::Spilled, Entry::Callee));
        let stack = state.stack.iter().map(entry).collect::<Result<_>>()?;
        let mut block = Block { stack, steps: Vec::new(), finished: Vec::new() };
        let mut last = None;
        for instruction in facts.block(offset) {
            self.out.vm.spend(1)?;
            let bytes = self.out.ir.bytes();
            self.out.vm.check_room(1, bytes)?;
            last = match instruction.ends_block() {
                true => Some(self.transfer(instruction, &state, &mut block, exit)?),
                false => self.instruction(instruction, &state, &mut block, exit)?,
            };
            if last.is_some() {
                break;
            }
            let captured = facts.captured(self.function);
            state.step(module, captured, instruction).expect("it has been verified");
            // Ending the steps' scopes frees their slots.
            if block.stack.is_empty() {
                let statement = self.after_steps(&mut block, self.out.nil());
                block.finished.push(statement);
            }
        }
        let last = last.unwrap_or_else(|| {
            self.spill(&mut block);
            self.go(facts.block(offset).last().map_or(offset, |it| it.end))
        });
        let last = self.after_steps(&mut block, last);
        block.finished.push(last);
        Ok(self.out.ir.sequence(&block.finished))
    }

    pub(super) fn fluid(&mut self, literal: usize, is_changed: bool) -> Result<Node<'a>> {
        let symbol = FromValue::from_value(self.literal(literal), 1)?;
        let fluid = if is_changed {
            changeable_fluid(self.out.vm, symbol)
        } else {
            cells::fluid(self.out.vm, symbol)
        };
        fluid.map(|fluid| self.out.constant(fluid))
    }

    /// Translates an instruction that does not end a block, unless it has led straight to a return.
    fn instruction(
        &mut self,
        instruction: &Instruction,
        state: &State,
        block: &mut Block<'a>,
        exit: Var<'a>,
    ) -> Result<Option<Node<'a>>> {
        let (ir, [a, b, ..], module) = (self.out.ir, instruction.numbers, self.linked.module);
        match instruction.op() {
            Op::Ref => block.push(ir, self.get(Register::Local(a))),
            Op::Const => match module.literals[a].1 {
                Kind::Template(template) => block.push_steady(self.closure(template, &[])),
                _ => block.stack.push(Entry::Literal(a)),
            },
            Op::Closure => block.push(ir, self.captured[a]),
            Op::Nil => block.push_steady(self.out.nil()),
            Op::Dup => {
                self.pop_kept(block, 1).repeat(2).into_iter().for_each(|it| block.push_steady(it))
            }
            Op::Set => {
                let value = self.pop(block);
                block.run(self.set(Register::Local(a), value));
            }
            Op::Bind => {
                for (local, value) in (b..).zip(self.pop_kept(block, a)) {
                    block.run(self.set(Register::Local(local), value));
                }
            }
            Op::Encell => {
                let value = self.get(Register::Local(a));
                block.run(self.set(Register::Local(a), self.out.op(Ir::Box, &[value])));
            }
            op @ (Op::MakeCell | Op::CellRef) => {
                let operand = self.pop(block);
                block.push(
                    ir,
                    self.out.op(if op == Op::MakeCell { Ir::Box } else { Ir::BoxRef }, &[operand]),
                );
            }
            Op::CellSet => {
                let operands = self.pop_kept(block, 2);
                block.run(self.out.op(Ir::BoxSet, &[operands[1], operands[0]]));
            }
            Op::Eq => {
                let operands = self.pop_many(block, 2);
                block.push(ir, self.out.truth(self.out.op(Ir::BrIfEq, &operands)));
            }
            Op::MakeClosure => {
                let closure = self.pop_closure(a, block);
                block.push(ir, closure);
            }
            Op::MakeUninitializedClosure => self.blank_closure(instruction, block),
            Op::InitializeClosure if let Item::Blank(template, made_at) = state.local(a) => {
                let values = self.pop_kept(block, module.templates[template].captures);
                for (index, value) in values.into_iter().enumerate() {
                    let vector = self.get(Register::Captures(made_at));
                    block
                        .run(self.out.op(Ir::VectorSet, &[vector, self.out.integer(index), value]));
                }
            }
            Op::SaveSp => {}
            Op::RestoreSp if let Item::Depth(depth) = state.local(a) => block.stack.truncate(depth),
            Op::SymbolValue => {
                let fluid = self.fluid(a, false)?;
                block.push(ir, self.out.op(Ir::FluidRef, &[fluid]));
            }
            Op::SymbolValueSet => {
                let operands = [self.fluid(a, true)?, self.pop(block)];
                block.run(self.out.op(Ir::FluidSet, &operands));
            }
            Op::BindRequiredArgs
            | Op::BindOptionalArgs
            | Op::ListifyRestArgs
            | Op::ParseKeyArgs
            | Op::CheckAtMost
            | Op::CheckAtLeast
            | Op::CheckExactly => self.on_arguments(instruction, block)?,
            _ => return self.on_calls(instruction, state, block, exit),
        }
        Ok(None)
    }

    fn template(&self, literal: usize) -> (usize, usize) {
        let template = template_of(self.linked.module, literal).expect("it has been verified");
        (template, self.linked.module.templates[template].captures)
    }

    /// A closure of the template in `literal`, over items of the stack.
    pub(super) fn pop_closure(&mut self, literal: usize, block: &mut Block<'a>) -> Node<'a> {
        let (template, count) = self.template(literal);
        let values = self.pop_many(block, count);
        self.closure(template, &values)
    }

    fn blank_closure(&mut self, instruction: &Instruction, block: &mut Block<'a>) {
        let (ir, (template, count)) = (self.out.ir, self.template(instruction.numbers[0]));
        let (maker, captures) =
            (ir.get(self.makers[template]), Register::Captures(instruction.offset));
        if count == 0 {
            return block.push_steady(maker);
        }
        block.run(self.set(captures, self.out.op(Ir::Vector, &vec![self.out.nil(); count])));
        let vector = self.get(captures);
        block.push(ir, self.out.call(maker, &[vector]));
    }

    pub(super) fn is_old(&self) -> bool {
        self.linked.module.version == Version::Old
    }
}
