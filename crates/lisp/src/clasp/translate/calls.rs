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

    /// The name of the global function that `item` is, if it may be looked up when it is called.
    fn late_name(&mut self, item: Item) -> Result<Option<FunctionName>> {
        let Item::Function(literal, is_only_called) = item else { return Ok(None) };
        let name = self.function_name(literal)?;
        Ok((is_only_called || name.symbol.is_built_in(self.out.vm)).then_some(name))
    }

    /// The function that `item` is, if that stays known for as long as it is on the stack.
    pub(super) fn known_callee(&mut self, item: Item) -> Result<Option<Node<'a>>> {
        let is_merged = |literal| self.linked.facts.merged_functions.contains(&literal);
        if item.function().is_none_or(is_merged) {
            return Ok(None);
        }
        Ok(self.late_name(item)?.map(|name| self.out.global_function(name)))
    }

    fn pop_call(&mut self, count: usize, state: &State, block: &mut Block<'a>) -> Result<Node<'a>> {
        let (known, literals) =
            (&state.stack[state.stack.len() - count - 1..], block.literals(count));
        let items = self.pop_many(block, count + 1);
        let Some(mut name) = self.late_name(known[0])? else {
            return Ok(self.out.call(items[0], &items[1..]));
        };
        let mut skipped = 0;
        // This is how a `setf` function is called.
        if name.text() == "FUNCALL"
            && name.symbol.is_built_in(self.out.vm)
            && let Some(&first) = known.get(1)
            && let Some(direct) = self.late_name(first)?
        {
            (name, skipped) = (direct, 1);
        }
        let constant = |literal: &Option<usize>| literal.map(|it| self.linked.literals[it].clone());
        let constants: Vec<_> = literals[skipped..].iter().map(constant).collect();
        self.out.call_compiled(name, &items[1 + skipped..], &constants)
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
                let item = Item::Function(a, op == Op::CalledFdefinition);
                if let Some(function) = self.known_callee(item)? {
                    block.push_callee(function);
                } else {
                    let name = self.function_name(a)?;
                    block.push(ir, self.out.global_function(name));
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
