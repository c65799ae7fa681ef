//! Functions, macros' expanders, and the binding of their parameters.

use tercet_bytecode::{Op, Special};
use tercet_compiler::{Clause, Node};
use tercet_vm::{Pair, Result, Root, Value};

use super::bindings::Binder;
use super::lambda_list::{Defaulted, LambdaList};
use super::scope::Scope;
use super::{Compiler, Form};
use crate::symbols::{LispSymbol, standard};

/// What taking a list apart needs besides its pattern.
#[derive(Clone, Copy)]
struct Destructuring<'a> {
    /// The value of a parameter that has no default.
    missing: Node<'a>,
    environment: Option<Node<'a>>,
}

impl<'a> Compiler<'a> {
    /// A function from `(name lambda-list . body)`, with a block.
    pub(super) fn defined_function(
        &mut self,
        parts: &[Form],
        whole: &Form,
        scope: &Scope,
    ) -> Result<Node<'a>> {
        let name = self.defined_name(parts, whole)?;
        self.lambda(Some(name.text()), Some(name.symbol), &parts[1], &parts[2..], scope)
    }

    pub(super) fn lambda(
        &mut self,
        name: Option<String>,
        block: Option<LispSymbol>,
        parameters: &Form,
        body: &[Form],
        scope: &Scope,
    ) -> Result<Node<'a>> {
        let (ir, mark, list) = (self.ir, self.jumps.mark(), self.lambda_list(parameters, false)?);
        let mut binder = Binder::new(scope, self.body(body, true)?);
        let (mut required, mut optional) = (Vec::new(), Vec::new());
        for parameter in &list.required {
            let name = self.symbol(parameter)?;
            required.push(self.new_var(name));
            self.introduce(&mut binder, name, required[required.len() - 1])?;
        }
        for parameter in &list.optional {
            let given = ir.var(ir.text(self.symbol(&parameter.pattern)?.name()));
            optional.push((given, ir.special(Special::Unbound)));
            let is_given = self.op(Op::BrIfBound, &[ir.get(given)]);
            self.bind_defaulted(&mut binder, parameter, is_given, ir.get(given), None)?;
        }
        let rest = (list.rest.is_some() || list.keys.is_some()).then(|| ir.var("REST"));
        self.bind_rest(&mut binder, &list, rest.map_or(self.nil(), |rest| ir.get(rest)), None)?;

        let documentation = binder.body.documentation.as_deref().map(|text| ir.text(text));
        let body = self.close(binder, block)?;
        self.end_procedure(mark);
        let clause = Clause {
            optional: ir.slice(&optional),
            ..Clause::new(ir.slice(&required), rest, body)
        };
        Ok(ir.lambda(name.map(|name| ir.text(&name)), documentation, self.position, &[clause]))
    }

    /// The same for a function of a form and an environment, of the kind that `operator` makes.
    pub(super) fn expander(
        &mut self,
        operator: &str,
        parts: &[Form],
        whole: &Form,
        scope: &Scope,
    ) -> Result<Node<'a>> {
        let (ir, mark, name) = (self.ir, self.jumps.mark(), self.defined_name(parts, whole)?);
        let (form, environment) = (ir.var("FORM"), ir.var("ENVIRONMENT"));
        let operands = match operator {
            "%COMPILER-MACRO-LAMBDA" => self.call_library("%call-operands", &[ir.get(form)]),
            _ => self.op(Op::Rest, &[ir.get(form)]),
        };
        let missing = if operator == "%TYPE-LAMBDA" { standard(self.vm, "*") } else { Value::NIL };
        let how = Destructuring {
            missing: self.constant(missing),
            environment: Some(ir.get(environment)),
        };

        let mut binder = Binder::new(scope, self.body(&parts[2..], true)?);
        self.destructure(&mut binder, &parts[1], ir.get(form), operands, how)?;
        let documentation = binder.body.documentation.as_deref().map(|text| ir.text(text));
        let body = self.close(binder, Some(name.symbol))?;
        self.end_procedure(mark);
        let clause = Clause::new(ir.slice(&[form, environment]), None, body);
        Ok(ir.lambda(Some(ir.text(&name.text())), documentation, self.position, &[clause]))
    }

    pub(super) fn destructuring_bind(
        &mut self,
        pattern: &Form,
        value: &Form,
        body: &[Form],
        scope: &Scope,
    ) -> Result<Node<'a>> {
        let (mut binder, value) =
            (Binder::new(scope, self.body(body, false)?), self.expression(value, scope)?);
        let (value, how) = (
            self.keep(&mut binder, value),
            Destructuring { missing: self.nil(), environment: None },
        );
        self.destructure(&mut binder, pattern, value, value, how)?;
        self.close(binder, None)
    }

    /// Binds a name, or where lists are taken apart, the names in a pattern.
    fn bind_pattern(
        &mut self,
        binder: &mut Binder<'a>,
        pattern: &Form,
        value: Node<'a>,
        how: Option<Destructuring<'a>>,
    ) -> Result<()> {
        match how.filter(|_| pattern.get().is::<Pair>() || pattern.get() == Value::NIL) {
            Some(how) => {
                let (value, how) =
                    (self.keep(binder, value), Destructuring { environment: None, ..how });
                self.within(pattern, |this| this.destructure(binder, pattern, value, value, how))
            }
            None => self.bind_name(binder, self.symbol(pattern)?, value),
        }
    }

    /// Matches `pattern` against `items`, which are `whole` or a tail of it.
    fn destructure(
        &mut self,
        binder: &mut Binder<'a>,
        pattern: &Form,
        whole: Node<'a>,
        items: Node<'a>,
        how: Destructuring<'a>,
    ) -> Result<()> {
        let (ir, list) = (self.ir, self.lambda_list(pattern, true)?);
        let shown = self.constant(pattern.get());
        let mismatch = self.call_library("%mismatched-list-error", &[whole, shown]);
        if let Some(name) = &list.environment {
            let misplaced = || self.refuse("&ENVIRONMENT is not allowed in ~S", &[pattern.get()]);
            let environment = how.environment.ok_or_else(misplaced)?;
            self.bind_name(binder, self.symbol(name)?, environment)?;
        }
        if let Some(pattern) = &list.whole {
            self.bind_pattern(binder, pattern, whole, Some(how))?;
        }
        let mut rest = self.keep(binder, items);
        for parameter in &list.required {
            let item =
                ir.branch(self.op(Op::BrIfPair, &[rest]), self.op(Op::Car, &[rest]), mismatch);
            self.bind_pattern(binder, parameter, item, Some(how))?;
            rest = self.keep(binder, self.op(Op::Rest, &[rest]));
        }
        for parameter in &list.optional {
            let is_given = self.op(Op::BrIfPair, &[rest]);
            self.bind_defaulted(binder, parameter, is_given, self.op(Op::Car, &[rest]), Some(how))?;
            rest = self.keep(binder, ir.branch(is_given, self.op(Op::Cdr, &[rest]), rest));
        }
        if list.rest.is_none() && list.keys.is_none() {
            self.keep(binder, ir.branch(rest, mismatch, rest));
        }
        self.bind_rest(binder, &list, rest, Some(how))
    }

    fn bind_defaulted(
        &mut self,
        binder: &mut Binder<'a>,
        parameter: &Defaulted,
        is_given: Node<'a>,
        given: Node<'a>,
        how: Option<Destructuring<'a>>,
    ) -> Result<()> {
        let default = match &parameter.default {
            Some(form) => self.expression(form, &binder.scope)?,
            None => how.map_or(self.nil(), |how| how.missing),
        };
        self.bind_pattern(
            binder,
            &parameter.pattern,
            self.ir.branch(is_given, given, default),
            how,
        )?;
        match &parameter.supplied {
            Some(name) => self.bind_name(binder, self.symbol(name)?, self.truth(is_given)),
            None => Ok(()),
        }
    }

    /// Binds all that comes after the optional parameters.
    fn bind_rest(
        &mut self,
        binder: &mut Binder<'a>,
        list: &LambdaList,
        rest: Node<'a>,
        how: Option<Destructuring<'a>>,
    ) -> Result<()> {
        if let Some(pattern) = &list.rest {
            self.bind_pattern(binder, pattern, rest, how)?;
        }
        if let Some(keys) = &list.keys {
            let names: Vec<Value> = keys.iter().map(|key| Root::get(&key.0)).collect();
            let found = self.parse_keys(rest, &names, list.allows_others)?;
            let found = self.keep(binder, found);
            for (index, (_, parameter)) in keys.iter().enumerate() {
                let given =
                    self.keep(binder, self.op(Op::VectorRef, &[found, self.integer(index)]));
                self.bind_defaulted(
                    binder,
                    parameter,
                    self.op(Op::BrIfBound, &[given]),
                    given,
                    how,
                )?;
            }
        }
        for binding in &list.auxiliary {
            let (name, value) = self.binding(binding)?;
            let value = self.progn(&value, &binder.scope)?;
            self.bind_name(binder, self.symbol(&name)?, value)?;
        }
        Ok(())
    }
}
