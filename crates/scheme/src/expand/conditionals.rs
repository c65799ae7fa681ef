//! `if` and the forms derived from it.

use tercet_bytecode::Op;
use tercet_compiler::{Clause, Node, Var};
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
            self.outcome(yes, env)?,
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
        let arrow =
            rest.iter().take(2).position(|form| self.is_auxiliary(form, Special::Arrow, env));
        let is_else = self.is_auxiliary(head, Special::Else, env);
        if arrow.is_some_and(|arrow| rest.len() != arrow + 2) {
            let summary = (form.special.name(), "wrong number of receiver expressions");
            Err(self.summarised(summary, "Expected one expression after `=>`", clause))
        } else if rest.is_empty() && (is_else || form.special == Special::Case) {
            Err(self.malformed_part(form, clause))
        } else if !is_else {
            Ok((Some(head), rest))
        } else if form.operands.last().is_some_and(|last| std::ptr::eq(last, clause)) {
            Ok((None, rest))
        } else {
            let summary = (form.special.name(), "else must be the last clause");
            Err(self.summarised(summary, "The `else` clause must be the last", clause))
        }
    }

    fn chain(&self, arms: Vec<Arm<'a>>) -> Node<'a> {
        let ir = self.ir;
        arms.into_iter().rfold(ir.unspecified(), |otherwise, (binding, test, result)| {
            ir.bind_all(binding, ir.branch(test, result, otherwise))
        })
    }

    /// The clause of SRFI 61, whose guard and receiver each take all the values of `producer`.
    fn guarded_arm(
        &mut self,
        producer: Node<'a>,
        parts: [&Syntax; 2],
        env: &Env,
    ) -> Result<Arm<'a>> {
        let (ir, values) = (self.ir, self.ir.var("values"));
        let thunk =
            ir.lambda(None, None, self.position(parts[0]), &[Clause::new(&[], None, producer)]);
        let listed = self.core_call("%values->list", &[thunk], parts[0]);
        let [test, result] = parts.map(|part| -> Result<Node<'a>> {
            let procedure = self.expression(part, env)?;
            Ok(self.core_call("apply", &[procedure, ir.get(values)], part))
        });
        Ok((Some((values, listed)), test?, result?))
    }

    pub(super) fn cond(&mut self, form: SpecialForm, env: &Env) -> Result<Node<'a>> {
        if form.operands.is_empty() {
            return Err(self.malformed(form));
        }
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
                [guard, arrow, receiver] if self.is_auxiliary(arrow, Special::Arrow, env) => {
                    self.guarded_arm(test, [guard, receiver], env)?
                }
                _ => (None, test, self.body(rest, env, clause)?),
            });
        }
        Ok(self.chain(arms))
    }

    pub(super) fn case(&mut self, form: SpecialForm, env: &Env) -> Result<Node<'a>> {
        let Some((subject, clauses @ [_, ..])) = form.operands.split_first() else {
            return Err(self.malformed(form));
        };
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
