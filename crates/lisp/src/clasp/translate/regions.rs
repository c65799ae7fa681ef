//! Jumps, exits, and the records of the dynamic environment.

use tercet_bytecode::Op as Ir;
use tercet_compiler::{Clause, Expr, Node, Var};
use tercet_vm::{Result, with_stack};

use super::block::Block;
use super::registers::Copies;
use super::{Register, Translator};
use crate::clasp::instruction::{Instruction, Op};
use crate::clasp::state::{Item, State};

impl<'a> Translator<'a, '_> {
    fn statement(&mut self, offset: usize) -> Var<'a> {
        *self.statements.entry(offset).or_insert_with(|| self.out.ir.var("block"))
    }

    pub(super) fn go(&mut self, offset: usize) -> Node<'a> {
        self.out.ir.alloc(Expr::Go(self.statement(offset)))
    }

    /// Goes to whichever of `offsets` is the value of `chosen`, or else does `otherwise`.
    fn dispatch<'o>(
        &mut self,
        chosen: Node<'a>,
        offsets: impl IntoIterator<Item = &'o usize>,
        otherwise: Node<'a>,
    ) -> Node<'a> {
        offsets.into_iter().fold(otherwise, |others, &offset| {
            let is_chosen = self.out.op(Ir::BrIfEq, &[chosen, self.out.integer(offset)]);
            self.out.ir.branch(is_chosen, self.go(offset), others)
        })
    }

    /// The body of a region. It starts at `first`, unless `landing` has the offset of an exit.
    /// With it come the variables that are to be bound just before it runs.
    pub(super) fn region(
        &mut self,
        index: usize,
        first: usize,
        landing: Option<Node<'a>>,
    ) -> Result<(Node<'a>, Copies<'a>)> {
        self.enter(index);
        let (ir, region, start) = (self.out.ir, &self.linked.facts.regions[index], self.go(first));
        let start =
            landing.map_or(start, |landing| self.dispatch(landing, &region.landings, start));
        let (exit, mut statements) = (ir.var("region"), vec![(ir.var("start"), start)]);
        for &offset in &region.blocks {
            statements.push((self.statement(offset), with_stack(|| self.block(offset, exit))?));
        }
        let statements = ir.alloc(Expr::Statements(ir.slice(&statements)));
        Ok(self.leave(ir.alloc(Expr::Block(exit, statements))))
    }

    /// Runs `body`. If a list is thrown to `tag`, gives what `handle` makes of that instead.
    fn intercept(
        &mut self,
        tag: Node<'a>,
        body: Node<'a>,
        handle: impl FnOnce(&mut Self, Node<'a>) -> Node<'a>,
    ) -> Node<'a> {
        let (ir, list) = (self.out.ir, self.out.ir.var("thrown"));
        let clause = Clause::new(
            ir.slice(&[ir.var("continuation"), list]),
            None,
            handle(self, ir.get(list)),
        );
        let handler = self.procedure(clause);
        let arguments = [tag, self.out.thunk(body), handler];
        self.out.call_library("%call-with-escape-prompt", &arguments)
    }

    /// Translates the instruction that ends a block.
    pub(super) fn transfer(
        &mut self,
        instruction: &Instruction,
        state: &State,
        block: &mut Block<'a>,
        exit: Var<'a>,
    ) -> Result<Node<'a>> {
        let (ir, a, target) = (self.out.ir, instruction.numbers[0], instruction.target());
        let last = match instruction.op() {
            Op::Jump => self.go(target),
            Op::JumpIf => ir.branch(self.pop(block), self.go(target), self.go(instruction.end)),
            Op::JumpIfSupplied => {
                self.spill(block);
                let tested = if self.is_old() {
                    Register::Local(a)
                } else {
                    Register::Stack(state.stack.len() - 1)
                };
                let tested = self.get(tested);
                ir.branch(self.is_missing(tested), self.go(instruction.end), self.go(target))
            }
            Op::Return => {
                let arguments = [self.out.nil(), self.get(Register::Values)];
                return Ok(ir.alloc(Expr::Exit(exit, self.out.call_library("%land", &arguments))));
            }
            Op::Throw => {
                let (tag, values) = (self.pop(block), self.get(Register::Values));
                self.out.throw(tag, values)
            }
            Op::Exit => {
                let (point, values) = (self.pop(block), self.get(Register::Values));
                match state.stack.last() == Some(&Item::Point(state.region)) {
                    true => self.go(target),
                    false => {
                        let list = self.out.list(&[self.out.integer(target)], values);
                        self.out.throw(point, list)
                    }
                }
            }
            Op::EntryClose | Op::CatchClose | Op::Unbind | Op::Cleanup => {
                ir.alloc(Expr::Exit(exit, self.out.integer(instruction.end)))
            }
            _ => self.open(instruction, state, block)?,
        };
        self.spill(block);
        Ok(last)
    }

    /// Runs the region that an instruction opens, and goes on from where that ends.
    fn open(
        &mut self,
        instruction: &Instruction,
        state: &State,
        block: &mut Block<'a>,
    ) -> Result<Node<'a>> {
        let (ir, a, facts) = (self.out.ir, instruction.numbers[0], self.linked.facts);
        let index = facts.opened_at[&(self.function, instruction.offset)];
        let (region, next) = (&facts.regions[index], ir.var("next"));
        let is_entry = instruction.op() == Op::Entry;
        let (body, copies) = self.region(index, instruction.end, is_entry.then(|| ir.get(next)))?;
        let (again, mut otherwise) = (ir.var("again"), self.out.nil());
        let run = match instruction.op() {
            Op::SpecialBind => {
                let (fluid, value) = (self.fluid(a, true)?, self.pop_kept(block, 1)[0]);
                self.out.bind_special(fluid, value, body)
            }
            Op::Progv => {
                let lists = self.pop_kept(block, 2);
                self.out.progv(lists[0], lists[1], body)
            }
            Op::Protect => {
                let cleanup = self.pop_closure(a, block);
                self.out.protect(body, block.keep(ir, cleanup))
            }
            Op::Catch => {
                let (tag, top) =
                    (self.pop_kept(block, 1)[0], Register::Stack(state.stack.len() - 1));
                otherwise = self.go(instruction.target());
                self.intercept(tag, body, |this, list| {
                    let mut steps = vec![this.set_values(list)];
                    steps.extend(
                        region.pushes.then(|| this.set(top, this.out.op(Ir::First, &[list]))),
                    );
                    ir.then(ir.sequence(&steps), this.out.nil())
                })
            }
            _ => {
                let tag = block.keep(ir, self.out.fresh_tag());
                block.run(self.set(Register::Local(a), tag));
                otherwise = ir.alloc(Expr::Go(again));
                self.intercept(tag, body, |this, list| {
                    let values = this.set_values(this.out.op(Ir::Rest, &[list]));
                    ir.then(values, this.out.op(Ir::First, &[list]))
                })
            }
        };
        let run = ir.bind_all(copies, run);
        let step =
            ir.then(ir.set(next, run), self.dispatch(ir.get(next), &region.sequels, otherwise));
        Ok(ir.bind(next, self.out.nil(), ir.alloc(Expr::Statements(ir.slice(&[(again, step)])))))
    }
}
