//! Calls, and the multiple-value register. What writes that looks ahead to see how it is read.

use tercet_bytecode::Op as Ir;
use tercet_compiler::{Expr, Node, Var};
use tercet_vm::{FromValue, Result};

use super::block::Block;
use super::{Register, Translator};
use crate::cells::FunctionName;
use crate::clasp::instruction::{Instruction, Op};
use crate::clasp::state::{Item, State};

/// How many instructions are searched for what reads the values.
const LOOK_AHEAD: usize = 16;

enum Demand {
    /// They are returned before anything else happens.
    Return,
    First,
    All,
}

impl<'a> Translator<'a, '_> {
    fn demand(&self, mut offset: usize) -> Demand {
        let (facts, mut is_pushed) = (self.linked.facts, false);
        for _ in 0..LOOK_AHEAD {
            let Some(next) = facts.index_at(offset).map(|index| &facts.instructions[index]) else {
                break;
            };
            offset = if next.op() == Op::Jump { next.target() } else { next.end };
            match next.op() {
                Op::Return if !is_pushed => return Demand::Return,
                Op::Jump | Op::RestoreSp => {}
                Op::Push => is_pushed = true,
                // These write the register, or may, so nothing can read the other values later.
                Op::Call | Op::CallReceiveOne | Op::CallReceiveFixed | Op::Pop if is_pushed => {
                    return Demand::First;
                }
                Op::Ref | Op::Const | Op::Set | Op::Nil | Op::CalledFdefinition if is_pushed => {}
                _ => break,
            }
        }
        Demand::All
    }

    /// Sets the register to the values in `list`.
    pub(super) fn set_values(&mut self, list: Node<'a>) -> Node<'a> {
        let (set_all, all) = (self.set(Register::Values, list), self.get(Register::Values));
        self.out.ir.then(set_all, self.set(Register::Primary, self.out.op(Ir::First, &[all])))
    }

    fn function_name(&self, literal: usize) -> Result<FunctionName> {
        FunctionName::from_value(self.literal(literal), 1)
    }

    /// Whether the function in `literal` may be looked up when it is called.
    fn is_late(&mut self, literal: usize, is_only_called: bool) -> Result<bool> {
        Ok(is_only_called || self.function_name(literal)?.symbol.is_built_in(self.out.vm))
    }

    fn pop_call(&mut self, count: usize, state: &State, block: &mut Block<'a>) -> Result<Node<'a>> {
        let items = self.pop_many(block, count + 1);
        Ok(match state.stack[state.stack.len() - count - 1] {
            Item::Function(literal, is_only_called) if self.is_late(literal, is_only_called)? => {
                self.out.call_global(self.function_name(literal)?, &items[1..])
            }
            _ => self.out.call(items[0], &items[1..]),
        })
    }

    fn pop_application(&mut self, block: &mut Block<'a>) -> Node<'a> {
        let list = if self.is_old() { self.get(Register::Values) } else { self.pop(block) };
        let function = self.pop(block);
        self.out.apply(function, list)
    }

    pub(super) fn on_calls(
        &mut self,
        instruction: &Instruction,
        state: &State,
        block: &mut Block<'a>,
        exit: Var<'a>,
    ) -> Result<Option<Node<'a>>> {
        let (ir, op, [a, b, ..]) = (self.out.ir, instruction.op(), instruction.numbers);
        // What produces values, and how many of them are pushed, unless they go in the register.
        let (producer, count) = match op {
            Op::Call => (self.pop_call(a, state, block)?, None),
            Op::CallReceiveOne => (self.pop_call(a, state, block)?, Some(1)),
            Op::CallReceiveFixed => (self.pop_call(a, state, block)?, Some(b)),
            Op::MvCall => (self.pop_application(block), None),
            Op::MvCallReceiveOne => (self.pop_application(block), Some(1)),
            Op::MvCallReceiveFixed => (self.pop_application(block), Some(a)),
            Op::Pop => {
                let value = self.pop(block);
                (self.out.primary(value), None)
            }
            Op::Push => (self.get(Register::Primary), Some(1)),
            Op::PushValues => (self.get(Register::Values), Some(1)),
            Op::AppendValues => {
                let lists = [self.pop(block), self.get(Register::Values)];
                (self.out.call_library("%%append", &lists), Some(1))
            }
            Op::PopValues => {
                let list = self.pop(block);
                block.run(self.set_values(list));
                return Ok(None);
            }
            Op::Fdesignator => {
                let designator = self.pop(block);
                (self.out.designated(designator), Some(1))
            }
            _ => {
                let function = self.out.global_function(self.function_name(a)?);
                if self.is_late(a, op == Op::CalledFdefinition)? {
                    block.push_steady(function)
                } else {
                    block.push(ir, function)
                }
                return Ok(None);
            }
        };
        match count.ok_or_else(|| self.demand(instruction.end)) {
            Ok(count) => block.push_values(ir, count, producer),
            Err(Demand::Return) => return Ok(Some(ir.alloc(Expr::Exit(exit, producer)))),
            Err(Demand::First) => block.run(self.set(Register::Primary, producer)),
            Err(Demand::All) => block.run(self.set_values(self.out.gather(producer))),
        }
        Ok(None)
    }
}
