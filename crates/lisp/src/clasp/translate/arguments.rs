//! The instructions that check and bind arguments, which become a function's parameters.

use tercet_bytecode::{Op as Ir, Special};
use tercet_compiler::{Builder, Clause, Node, Var};
use tercet_vm::{Result, Value};

use super::block::Block;
use super::{Register, Translator};
use crate::clasp::instruction::{Instruction, Op, Version};

/// Stands for an argument that was not given. No Lisp program has this value.
pub const UNSUPPLIED: Special = Special::Unspecified;

#[derive(Default)]
pub struct Parameters<'a> {
    /// One for each argument that any instruction takes by its position.
    positional: Vec<Var<'a>>,
    required: usize,
    rest: Option<Var<'a>>,
}

impl<'a> Parameters<'a> {
    pub fn clause(&self, ir: Builder<'a>, body: Node<'a>) -> Clause<'a> {
        let (required, optional) = self.positional.split_at(self.required);
        let optional = ir.collect(optional.iter().map(|&var| (var, ir.special(UNSUPPLIED))));
        Clause { optional, ..Clause::new(ir.slice(required), self.rest, body) }
    }
}

impl<'a> Translator<'a, '_> {
    pub(super) fn find_parameters(&self) -> Parameters<'a> {
        let (ir, function) = (self.out.ir, &self.linked.facts.functions[self.function]);
        let (required, most) = function.arity;
        let count = function.positional.max(required);
        let rest = most.is_none_or(|most| most > count).then(|| ir.var("REST"));
        Parameters { positional: (0..count).map(|_| ir.var("ARGUMENT")).collect(), required, rest }
    }

    pub(super) fn is_missing(&self, argument: Node<'a>) -> Node<'a> {
        self.out.op(Ir::BrIfEq, &[argument, self.out.ir.special(UNSUPPLIED)])
    }

    /// A list of the arguments after the first `skipped`.
    fn arguments_after(&mut self, skipped: usize) -> Node<'a> {
        let (ir, nil, positional) = (self.out.ir, self.out.nil(), &self.parameters.positional);
        let rest = self.parameters.rest.map_or(nil, |rest| ir.get(rest));
        let Some(later) = positional.get(skipped..) else {
            let count = self.out.integer(skipped - positional.len());
            return self.out.call_library("nthcdr", &[count, rest]);
        };
        later.iter().map(|&var| ir.get(var)).rfold(rest, |rest, argument| {
            ir.branch(self.is_missing(argument), nil, self.out.op(Ir::Cons, &[argument, rest]))
        })
    }

    pub(super) fn on_arguments(
        &mut self,
        instruction: &Instruction,
        block: &mut Block<'a>,
    ) -> Result<()> {
        let (ir, [a, b, c, d], version) =
            (self.out.ir, instruction.numbers, self.linked.module.version);
        let positional = |range: std::ops::Range<usize>| {
            self.parameters.positional[range].iter().map(|&var| ir.get(var)).collect::<Vec<_>>()
        };
        let (values, first_local) = match instruction.op() {
            Op::BindRequiredArgs => (positional(0..a), Some(0)),
            Op::BindOptionalArgs => (positional(a..a + b), (version == Version::Old).then_some(a)),
            Op::ListifyRestArgs => (vec![self.arguments_after(a)], None),
            Op::ParseKeyArgs => {
                let ((count, allows_others), rest) =
                    (instruction.keys(version), self.arguments_after(a));
                let keys: Vec<Value> = (c..c + count).map(|index| self.literal(index)).collect();
                let found = self.out.parse_keys(block.keep(ir, rest), &keys, allows_others)?;
                let found = block.keep(ir, found);
                let value = |index| {
                    let given = self.out.op(Ir::VectorRef, &[found, self.out.integer(index)]);
                    ir.branch(self.out.op(Ir::BrIfBound, &[given]), given, ir.special(UNSUPPLIED))
                };
                ((0..count).map(value).collect(), (version == Version::Old).then_some(d))
            }
            op => {
                self.check_count(op, a, block);
                return Ok(());
            }
        };
        match first_local {
            Some(first) => (first..)
                .zip(values)
                .for_each(|(local, value)| block.run(self.set(Register::Local(local), value))),
            None => values.into_iter().rev().for_each(|value| block.push(ir, value)),
        }
        Ok(())
    }

    /// Makes a check, unless the parameters do so themselves.
    fn check_count(&mut self, op: Op, count: usize, block: &mut Block<'a>) {
        let Parameters { positional, required, rest } = &self.parameters;
        let least = if op == Op::CheckAtMost { 0 } else { count };
        let most = (op != Op::CheckAtLeast).then_some(count);
        if least > *required || most.is_some_and(|most| rest.is_some() || most < positional.len()) {
            let most = most.map_or(self.out.nil(), |most| self.out.integer(most));
            let arguments = [self.arguments_after(0), self.out.integer(least), most];
            block.run(self.out.call_library("%check-argument-count", &arguments));
        }
    }
}
