//! The special forms that are short enough to share a file.

use tercet_vm::Tuple;

use super::tree::{Form, Node};
use super::{Compiler, NIL, Outcome, TRUE};

pub const MISPLACED_SPLICE: &str =
    "splice can only be used in function parameters and data constructors, it has no effect here";

type Special = for<'a> fn(&mut Compiler<'a>, &[Form]) -> Outcome;

pub fn named(name: &str) -> Option<Special> {
    Some(match name {
        "break" => |it, operands| it.leave(operands),
        "def" => |it, operands| it.definition(operands, false),
        "do" => |it, operands| it.scope(|it| it.sequence(operands)),
        "fn" => |it, operands| it.function(operands),
        "if" => |it, operands| it.choice(operands),
        "quasiquote" => |it, _| it.fail("expected 1 argument to quasiquote"),
        "quote" => |it, operands| match *operands {
            [form] => Ok(it.at(Node::Constant(form))),
            _ => it.fail("expected 1 argument to quote"),
        },
        "set" => |it, operands| it.assignment(operands),
        "splice" => |it, _| it.fail("expected 1 argument to splice"),
        "unquote" => |it, _| it.fail("cannot use unquote here"),
        "upscope" => |it, operands| it.sequence(operands),
        "var" => |it, operands| it.definition(operands, true),
        "while" => |it, operands| it.iteration(operands),
        _ => return None,
    })
}

impl Compiler<'_> {
    fn leave(&mut self, operands: &[Form]) -> Outcome {
        if operands.len() > 1 {
            return self.fail("expected at most 1 argument");
        }
        let value = self.expression(operands.first().copied().unwrap_or(NIL))?;
        Ok(self.at(Node::Break(Box::new(value))))
    }

    fn choice(&mut self, operands: &[Form]) -> Outcome {
        let (test, branches) = match *operands {
            [test, yes] => (test, [yes, NIL]),
            [test, yes, no] => (test, [yes, no]),
            _ => return self.fail("expected 2 or 3 arguments to if"),
        };
        self.scope(|this| {
            let test = this.expression(test)?;
            let yes = this.scope(|this| this.expression(branches[0]))?;
            let no = this.scope(|this| this.expression(branches[1]))?;
            let Node::Constant(constant) = test.node else {
                return Ok(this.conditional([test, yes, no]));
            };
            let is_true = this.value(constant).is_true();
            this.note_dead_code(branches[usize::from(is_true)])?;
            let taken = if is_true { yes } else { no };
            Ok(match taken.ending() {
                // As an operand, a bare variable would be read later than an `if` reads it.
                Node::Local(_) | Node::Global(_) | Node::Assign(..) | Node::AssignGlobal(..) => {
                    let [always, never] = [TRUE, NIL].map(|form| this.at(Node::Constant(form)));
                    this.conditional([always, taken, never])
                }
                _ => taken,
            })
        })
    }

    fn note_dead_code(&mut self, form: Form) -> Outcome<()> {
        let value = self.value(form);
        if self.lints.is_none() || value == tercet_vm::Value::NIL {
            return Ok(());
        }
        let position = value.to().and_then(Tuple::position).or(self.position);
        let text = crate::format::one_line(self.vm, value)?;
        self.lint("strict", position, format!("dead code, consider removing {text}"))
    }

    fn iteration(&mut self, operands: &[Form]) -> Outcome {
        let Some((&test, body)) = operands.split_first() else {
            return self.fail("expected at least 1 argument to while");
        };
        let (first_variable, first_use, depth) =
            (self.variables.len(), self.uses.len(), self.open_functions);
        self.scope(|this| {
            let parts = Box::new([this.expression(test)?, this.sequence(body)?]);
            let own = &this.variables[first_variable..];
            let is_function =
                own.iter().any(|variable| variable.is_captured && variable.depth == depth);
            for &id in
                this.uses[first_use..].iter().filter(|&&id| is_function && id < first_variable)
            {
                this.variables[id].is_captured = true;
            }
            Ok(this.at(Node::While { parts, is_function }))
        })
    }

    fn assignment(&mut self, operands: &[Form]) -> Outcome {
        let &[place, value] = operands else { return self.fail("expected 2 arguments to set") };
        if let Some(name) = self.symbol(place) {
            if let Some(id) = self.lookup(name).filter(|&id| self.variables[id].is_mutable) {
                self.local(id);
                let value = self.expression(value)?;
                return Ok(self.at(Node::Assign(id, Box::new(value))));
            }
            let global = self.lookup(name).is_none().then(|| self.global(name)).transpose()?;
            let Some(global) = global.filter(|global| global.is_mutable) else {
                return self.fail("cannot set constant");
            };
            let value = self.expression(value)?;
            return Ok(self.at(Node::AssignGlobal(global.holder, Box::new(value))));
        }
        if !self.value(place).is::<Tuple>() {
            return self.fail("expected symbol or tuple for l-value to set");
        }
        let [holder, key] = self.parts(place)?[..] else {
            return self.fail("expected 2 element tuple for l-value to set");
        };
        let operands = [self.expression(holder)?, self.expression(key)?, self.expression(value)?];
        Ok(self.at(Node::Put(Box::new(operands), 2)))
    }
}
