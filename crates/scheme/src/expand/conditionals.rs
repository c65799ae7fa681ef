//! `if` and the forms derived from it.

use tercet_bytecode::Op;
use tercet_compiler::{Node, Var};
use tercet_vm::Result;

use super::specials::SpecialForm;
use super::{Expander, Special};
use crate::syntax::{Env, Syntax};

/// One clause of a `cond` or a `case`: a binding to make first, a test and a result.
type Arm<'a> = (Option<(Var<'a>, Node<'a>)>, Node<'a>, Node<'a>);

impl<'a> Expander<'a> {
    pub(super) fn if_form(&mut self, form: SpecialForm, env: &Env) -> Result<Node<'a>> {
        let Some([test, yes, no @ ..]) = Some(form.operands).filter(|operands| operands.len() <= 3)
        else {
            return Err(self.malformed(form));
        };
        Ok(self.ir.branch(
            self.expression(test, env)?,
            self.expression(yes, env)?,
            self.sequence(no, env)?,
        ))
    }

    pub(super) fn guarded(&mut self, form: SpecialForm, env: &Env) -> Result<Node<'a>> {
        let [test, body @ ..] = form.operands else { return Err(self.malformed(form)) };
        let (ir, test) = (self.ir, self.expression(test, env)?);
        let test = if form.special == Special::Unless { ir.not(test) } else { test };
        Ok(ir.branch(test, self.body(body, env, form.whole)?, ir.unspecified()))
    }

    pub(super) fn and(&mut self, form: SpecialForm, env: &Env) -> Result<Node<'a>> {
        let (ir, tests) = (self.ir, self.expressions(form.operands, env)?.into_iter().rev());
        Ok(tests
            .reduce(|later, test| ir.branch(test, later, ir.boolean(false)))
            .unwrap_or(ir.boolean(true)))
    }

    pub(super) fn or(&mut self, form: SpecialForm, env: &Env) -> Result<Node<'a>> {
        let (ir, tests) = (self.ir, self.expressions(form.operands, env)?.into_iter().rev());
        Ok(tests.reduce(|later, test| ir.or(test, later)).unwrap_or(ir.boolean(false)))
    }

    /// A clause's result: its body, or after `=>` a call with the value of `subject`.
    fn clause_result(
        &mut self,
        forms: &[Syntax],
        subject: Var<'a>,
        env: &Env,
        clause: &Syntax,
    ) -> Result<Node<'a>> {
        match forms {
            [arrow, receiver] if self.is_auxiliary(arrow, Special::Arrow, env) => {
                let position = self.position(receiver);
                Ok(self.ir.call(self.expression(receiver, env)?, &[self.ir.get(subject)], position))
            }
            _ => self.body(forms, env, clause),
        }
    }

    /// Splits a clause into its head, or `None` for `else`, and the rest.
    fn clause_parts<'s>(
        &mut self,
        form: SpecialForm,
        clause: &'s Syntax,
        env: &Env,
    ) -> Result<(Option<&'s Syntax>, &'s [Syntax])> {
        let Some([head, rest @ ..]) = clause.items() else {
            return Err(self.malformed_part(form, clause));
        };
        if !self.is_auxiliary(head, Special::Else, env) {
            Ok((Some(head), rest))
        } else if form.operands.last().is_some_and(|last| std::ptr::eq(last, clause)) {
            Ok((None, rest))
        } else {
            Err(self.error("The `else` clause must be the last", clause))
        }
    }

    fn chain(&self, arms: Vec<Arm<'a>>) -> Node<'a> {
        let ir = self.ir;
        arms.into_iter().rfold(ir.unspecified(), |otherwise, (binding, test, result)| {
            ir.bind_all(binding, ir.branch(test, result, otherwise))
        })
    }

    pub(super) fn cond(&mut self, form: SpecialForm, env: &Env) -> Result<Node<'a>> {
        let (ir, mut arms) = (self.ir, Vec::new());
        for clause in form.operands {
            let (head, rest) = self.clause_parts(form, clause, env)?;
            let test = head.map_or(Ok(ir.boolean(true)), |test| self.expression(test, env))?;
            let value = ir.var("test");
            arms.push(match rest {
                [] if head.is_some() => (Some((value, test)), ir.get(value), ir.get(value)),
                [arrow, _] if self.is_auxiliary(arrow, Special::Arrow, env) => (
                    Some((value, test)),
                    ir.get(value),
                    self.clause_result(rest, value, env, clause)?,
                ),
                _ => (None, test, self.body(rest, env, clause)?),
            });
        }
        Ok(self.chain(arms))
    }

    pub(super) fn case(&mut self, form: SpecialForm, env: &Env) -> Result<Node<'a>> {
        let [subject, clauses @ ..] = form.operands else { return Err(self.malformed(form)) };
        let (ir, position, mut arms) = (self.ir, self.position(form.whole), Vec::new());
        let (key, subject) = (ir.var("key"), self.expression(subject, env)?);
        for clause in clauses {
            let (head, rest) = self.clause_parts(form, clause, env)?;
            let mut test = ir.boolean(head.is_none());
            for datum in head
                .map_or(Some(&[][..]), Syntax::items)
                .ok_or_else(|| self.malformed_part(form, clause))?
                .iter()
                .rev()
            {
                let matches =
                    ir.primitive(Op::BrIfEqv, &[ir.get(key), self.quoted(datum)?], position);
                test = ir.branch(matches, ir.boolean(true), test);
            }
            arms.push((None, test, self.clause_result(rest, key, env, clause)?));
        }
        Ok(ir.bind(key, subject, self.chain(arms)))
    }
}
