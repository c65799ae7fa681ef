//! The forms that bind and assign variables.

use tercet_compiler::{Clause, Expr, Node, Var};
use tercet_vm::Result;

use super::resolve::{Meaning, variable};
use super::specials::SpecialForm;
use super::{Expander, Special};
use crate::macros::Macro;
use crate::syntax::{Env, Syntax};

/// The `(name value)` pairs of a `let` form, and its body.
pub(super) type Parts<'s> = (Vec<(&'s Syntax, &'s Syntax)>, &'s [Syntax]);

impl<'a> Expander<'a> {
    pub(super) fn binding_parts<'s>(
        &mut self,
        form: SpecialForm,
        operands: &'s [Syntax],
    ) -> Result<Parts<'s>> {
        let is_splicing = form.special.name().ends_with("syntax");
        let Some((Some(bindings), body)) = operands
            .split_first()
            .map(|(first, body)| (first.items(), body))
            .filter(|parts| !parts.1.is_empty() || is_splicing)
        else {
            return Err(self.malformed(form));
        };
        let pair = |binding: &'s Syntax| match binding.items() {
            Some([name, value]) if name.as_identifier().is_some() => Ok((name, value)),
            _ => Err(self.malformed_part(form, binding)),
        };
        Ok((bindings.iter().map(pair).collect::<Result<_>>()?, body))
    }

    /// Binds `name` in `scope` to a value that is expanded in `env`.
    fn bind_value(
        &mut self,
        (name, value): (&Syntax, &Syntax),
        env: &Env,
        scope: &Env,
    ) -> Result<(Var<'a>, Node<'a>)> {
        let (value, var) = (self.expression(value, env)?, self.declare(name, scope)?);
        Ok((var, self.ir.named(var.name, value)))
    }

    pub(super) fn plain_let(&mut self, form: SpecialForm, env: &Env) -> Result<Node<'a>> {
        let label = form.operands.first().filter(|first| first.as_identifier().is_some());
        let (pairs, body) =
            self.binding_parts(form, &form.operands[usize::from(label.is_some())..])?;
        let outer = if label.is_some() { env.child() } else { env.clone() };
        let label = label.map(|label| self.declare(label, &outer)).transpose()?;
        let scope = outer.child();
        let bindings = pairs
            .into_iter()
            .map(|pair| self.bind_value(pair, env, &scope))
            .collect::<Result<Vec<_>>>()?;
        let body = self.body(body, &scope, form.whole)?;
        Ok(match label {
            Some(label) => self.iteration(label, bindings, body, form.whole),
            None => self.ir.bind_all(bindings, body),
        })
    }

    /// Binds `label` to a procedure of the variables, and calls it with their values.
    fn iteration(
        &mut self,
        label: Var<'a>,
        bindings: Vec<(Var<'a>, Node<'a>)>,
        body: Node<'a>,
        form: &Syntax,
    ) -> Node<'a> {
        let (ir, position) = (self.ir, self.position(form));
        let (vars, values): (Vec<Var>, Vec<Node>) = bindings.into_iter().unzip();
        let procedure = ir.lambda(
            Some(label.name),
            None,
            position,
            &[Clause::new(ir.slice(&vars), None, body)],
        );
        ir.letrec(&[(label, procedure)], ir.call(ir.get(label), &values, position))
    }

    pub(super) fn sequential_let(&mut self, form: SpecialForm, env: &Env) -> Result<Node<'a>> {
        let (pairs, body) = self.binding_parts(form, form.operands)?;
        let (mut env, mut bindings) = (env.clone(), Vec::new());
        for pair in pairs {
            let scope = env.child();
            bindings.push(self.bind_value(pair, &env, &scope)?);
            env = scope;
        }
        let body = self.body(body, &env, form.whole)?;
        Ok(self.ir.bind_all(bindings, body))
    }

    pub(super) fn recursive_let(&mut self, form: SpecialForm, env: &Env) -> Result<Node<'a>> {
        let (pairs, body) = self.binding_parts(form, form.operands)?;
        let scope = env.child();
        let vars =
            pairs.iter().map(|(name, _)| self.declare(name, &scope)).collect::<Result<Vec<_>>>()?;
        let mut bindings = Vec::new();
        for (var, (_, value)) in vars.into_iter().zip(pairs) {
            bindings.push((var, self.ir.named(var.name, self.expression(value, &scope)?)));
        }
        let body = self.body(body, &scope, form.whole)?;
        let is_strict = form.special == Special::Letrec;
        Ok(if is_strict {
            self.strict_letrec(bindings, body)
        } else {
            self.ir.letrec(&bindings, body)
        })
    }

    /// As `letrec*`, but a continuation that comes back into a value finds the same variables, and
    /// sets them all again. Only a value that may capture one pays for that.
    fn strict_letrec(&self, bindings: Vec<(Var<'a>, Node<'a>)>, mut body: Node<'a>) -> Node<'a> {
        let (ir, mut steps, mut assigned) = (self.ir, Vec::new(), Vec::new());
        for (var, value) in bindings {
            if matches!(value, Expr::Lambda(_) | Expr::Constant(_) | Expr::Primitive(..)) {
                steps.push((var, value));
                continue;
            }
            let computed = ir.var(var.name);
            steps.extend([(computed, value), (ir.var("ignored"), ir.set(var, ir.get(computed)))]);
            assigned.push((var, ir.special(tercet_bytecode::Special::Unbound)));
            body = ir.then(ir.set(var, ir.get(computed)), body);
        }
        ir.bind_all(assigned, ir.letrec(&steps, body))
    }

    pub(super) fn do_loop(&mut self, form: SpecialForm, env: &Env) -> Result<Node<'a>> {
        let [variables, exit, commands @ ..] = form.operands else {
            return Err(self.malformed(form));
        };
        let (Some(variables), Some([test, results @ ..])) = (variables.items(), exit.items())
        else {
            return Err(self.malformed(form));
        };
        let (scope, mut bindings, mut steps) = (env.child(), Vec::new(), Vec::new());
        for variable in variables {
            let Some([name, value, step @ ..]) = variable.items().filter(|parts| parts.len() <= 3)
            else {
                return Err(self.malformed_part(form, variable));
            };
            bindings.push(self.bind_value((name, value), env, &scope)?);
            steps.push(step.first().unwrap_or(name).clone());
        }
        let (ir, position) = (self.ir, self.position(form.whole));
        let label = ir.var("do");
        let (test, result) = (self.expression(test, &scope)?, self.sequence(results, &scope)?);
        let commands = self.sequence(commands, &scope)?;
        let again = ir.call(ir.get(label), &self.expressions(&steps, &scope)?, position);
        Ok(self.iteration(
            label,
            bindings,
            ir.branch(test, result, ir.then(commands, again)),
            form.whole,
        ))
    }

    pub(super) fn assignment(&mut self, form: SpecialForm, env: &Env) -> Result<Node<'a>> {
        let [place, value] = form.operands else { return Err(self.malformed(form)) };
        let Some(target) = self.name_meaning(place, env)? else {
            return self.place_assignment(form, place, value, env);
        };
        match target {
            Meaning::Local(local) => {
                Ok(self.ir.set(self.local(local, place)?, self.expression(value, env)?))
            }
            Meaning::Global { module, name, .. } => {
                if let Some(variable) = variable(self.vm, &module, &name) {
                    crate::core::disown(self.vm, variable)?;
                }
                let (global, position) = (self.global(&module, &name), self.position(place));
                Ok(self.ir.alloc(Expr::SetGlobal(global, self.expression(value, env)?, position)))
            }
            Meaning::Macro(transformer @ Macro::Procedure { handles_set: true, .. }) => {
                let expansion = self.transform(&transformer, form.whole, env)?;
                self.expression(&expansion, env)
            }
            _ => Err(self.error("Only a variable can be assigned", place)),
        }
    }

    /// `(set! (getter operand ...) value)`, which calls the getter's setter.
    fn place_assignment(
        &mut self,
        form: SpecialForm,
        place: &Syntax,
        value: &Syntax,
        env: &Env,
    ) -> Result<Node<'a>> {
        let Some([getter, operands @ ..]) = place.items() else { return Err(self.malformed(form)) };
        // Rules cannot stand for a getter, so they must give another place.
        if let Some(Meaning::Macro(rules @ Macro::Rules(..))) = self.name_meaning(getter, env)? {
            let operands = &[self.transform(&rules, place, env)?, value.clone()];
            let form = SpecialForm { operands, ..form };
            return self.nested(place, |this| this.assignment(form, env));
        }
        let getter = self.expression(getter, env)?;
        let setter = self.core_call("setter", &[getter], place);
        let mut arguments = self.expressions(operands, env)?;
        arguments.push(self.expression(value, env)?);
        Ok(self.ir.call(setter, &arguments, self.position(form.whole)))
    }
}
