//! Conditionals and loops.

use tercet_vm::Value;

use super::{Emitter, Want};
use crate::compile::tree::{Expression, Node};
use crate::machine::{Definition, Opcode};

/// The indices of jumps that have yet to be aimed.
type Jumps = Vec<usize>;

/// `expression` without the scopes around it that bind nothing.
fn bare(expression: &Expression) -> &Node {
    match &expression.node {
        Node::Scope(inner) if matches!(inner.node, Node::Local(_)) => &inner.node,
        node => node,
    }
}

impl Emitter<'_> {
    fn jump(&mut self, opcode: Opcode, operands: &[i32]) -> Jumps {
        self.op(opcode, operands);
        vec![self.frame().here() - 1]
    }

    fn land(&mut self, jumps: Jumps) {
        let here = self.frame().here();
        self.frame().aim(jumps, here);
    }

    /// Jumps if the truth of `test` is `when`, and otherwise goes on.
    fn branch(&mut self, test: &Expression, when: bool) -> Jumps {
        self.at(test, |this| match &test.node {
            Node::Constant(form) if this.forms[form.0].is_true() == when => {
                this.jump(Opcode::Jump, &[])
            }
            Node::Constant(_) => Jumps::new(),
            Node::Scope(body) => this.scope(|this| this.branch(body, when)),
            Node::Sequence(steps) if let Some((last, earlier)) = steps.split_last() => {
                earlier.iter().for_each(|step| this.expression(step, Want::Nothing));
                this.branch(last, when)
            }
            Node::If(parts) => this.branch_on_choice(parts, when),
            _ => {
                let slot = this.operand(test);
                this.jump(if when { Opcode::JumpIf } else { Opcode::JumpUnless }, &[slot])
            }
        })
    }

    /// `and`, `or` and `not` come to this. One of their branches has a truth that is known.
    fn branch_on_choice(&mut self, [test, yes, no]: &[Expression; 3], when: bool) -> Jumps {
        let mut truths = [yes, no].map(|branch| self.constant(branch).map(Value::is_true));
        let mut test = test;
        if let &Node::Define(id, ref value) = &test.node
            && self.variables[id].uses == 1
        {
            for (branch, index) in [(yes, 0), (no, 1)] {
                if matches!(*bare(branch), Node::Local(used) if used == id) {
                    (test, truths[index]) = (value, Some(index == 0));
                }
            }
        }
        let (mut jumps, skips);
        match truths {
            [Some(first), Some(second)] if first != second => {
                return self.branch(test, first == when);
            }
            [Some(truth), _] | [_, Some(truth)] => {
                let is_first = truths[0].is_some();
                let decided = self.branch(test, is_first);
                jumps = self.branch(if is_first { no } else { yes }, when);
                skips = if truth == when {
                    jumps.extend(decided);
                    Jumps::new()
                } else {
                    decided
                };
            }
            [None, None] => {
                let otherwise = self.branch(test, false);
                jumps = self.branch(yes, when);
                skips = self.jump(Opcode::Jump, &[]);
                self.land(otherwise);
                jumps.extend(self.branch(no, when));
            }
        }
        self.land(skips);
        jumps
    }

    pub(super) fn choice(&mut self, [test, yes, no]: &[Expression; 3], want: Want) {
        let otherwise = self.branch(test, false);
        self.expression(yes, want);
        let is_empty = want == Want::Nothing
            && matches!(&no.node, Node::Scope(it) if self.constant(it).is_some());
        let done = if want == Want::Returned || is_empty {
            Jumps::new()
        } else {
            self.jump(Opcode::Jump, &[])
        };
        self.land(otherwise);
        self.expression(no, want);
        self.land(done);
    }

    pub(super) fn iteration(&mut self, [test, body]: &[Expression; 2], want: Want) {
        let start = self.frame().here();
        self.frame().breaks.push(Jumps::new());
        let mut exits = self.branch(test, false);
        self.expression(body, Want::Nothing);
        let again = self.jump(Opcode::Jump, &[]);
        self.frame().aim(again, start);
        exits.extend(self.frame().breaks.pop().unwrap_or_default());
        self.land(exits);
        self.load(Value::NIL, want);
    }

    pub(super) fn iteration_by_calls(&mut self, [test, body]: &[Expression; 2], want: Want) {
        let signature = Definition {
            name: Some("_while".into()),
            most_arguments: Some(0),
            ..Definition::default()
        };
        let definition = self.definition(signature, |this| {
            this.frame().breaks.push(Jumps::new());
            let mut exits = this.branch(test, false);
            this.expression(body, Want::Nothing);
            let itself = this.frame().temporary();
            this.op(Opcode::LoadSelf, &[itself]);
            this.op(Opcode::TailCall, &[itself]);
            exits.extend(this.frame().breaks.pop().unwrap_or_default());
            this.land(exits);
            this.op(Opcode::ReturnNil, &[]);
        });
        let function = self.frame().temporary();
        self.closure(definition, Want::Into(function));
        self.produce(want, Opcode::Call, &[function]);
    }

    pub(super) fn leave(&mut self, value: &Expression) {
        if self.frame().breaks.is_empty() {
            return self.expression(value, Want::Returned);
        }
        self.expression(value, Want::Nothing);
        let jump = self.jump(Opcode::Jump, &[]);
        self.frame().breaks.last_mut().into_iter().for_each(|breaks| breaks.extend(&jump));
    }
}
