//! Procedures and their parameter lists.

use tercet_compiler::{Clause, Defaulted, Keywords, Node, Var};
use tercet_vm::{Keyword, Result, Str};

use super::specials::SpecialForm;
use super::{Expander, Special};
use crate::syntax::{Env, Form, Syntax};

/// The part of a `lambda*` parameter list that is being read.
#[derive(Clone, Copy, PartialEq)]
enum Section {
    Required,
    Optional,
    Keyword,
}

/// The string and the vector of properties that a body may start with.
fn metadata(body: &[Syntax]) -> (Option<String>, Option<&Syntax>) {
    let is_properties = |form: &&Syntax| match &form.form {
        Form::Vector(items) => items.iter().all(|item| item.head().is_some()),
        _ => false,
    };
    let text = |form: &Syntax| Some(form.as_atom()?.to::<Str>()?.to_string());
    let mut leading = body[..body.len().saturating_sub(1)]
        .iter()
        .take_while(|form| text(form).is_some() || is_properties(form));
    (leading.clone().find_map(text), leading.find(is_properties))
}

impl<'a> Expander<'a> {
    pub(super) fn lambda(&mut self, form: SpecialForm, env: &Env) -> Result<Node<'a>> {
        let [parameters, body @ ..] = form.operands else { return Err(self.malformed(form)) };
        if body.is_empty() {
            return Err(self.malformed(form));
        }
        self.procedure(parameters, body, form.special == Special::LambdaStar, form.whole, env)
    }

    pub(super) fn case_lambda(&mut self, form: SpecialForm, env: &Env) -> Result<Node<'a>> {
        let text = metadata(form.operands).0;
        let mut clauses = Vec::new();
        for clause in &form.operands[usize::from(text.is_some())..] {
            let Some([parameters, body @ ..]) = clause.items() else {
                return Err(self.malformed_part(form, clause));
            };
            clauses.push(self.clause(
                parameters,
                body,
                form.special == Special::CaseLambdaStar,
                clause,
                env,
            )?);
        }
        let position = self.position(form.whole);
        Ok(self.ir.lambda(None, text.map(|text| self.ir.text(&text)), position, &clauses))
    }

    pub(super) fn procedure(
        &mut self,
        parameters: &Syntax,
        body: &[Syntax],
        is_extended: bool,
        owner: &Syntax,
        env: &Env,
    ) -> Result<Node<'a>> {
        let (clause, position) =
            (self.clause(parameters, body, is_extended, owner, env)?, self.position(owner));
        let (text, properties) = metadata(body);
        let lambda =
            self.ir.lambda(None, text.map(|text| self.ir.text(&text)), position, &[clause]);
        let Some(properties) = properties else { return Ok(lambda) };
        let properties = self.quoted(properties)?;
        Ok(self.core_call("%with-properties", &[lambda, properties], owner))
    }

    fn clause(
        &mut self,
        parameters: &Syntax,
        body: &[Syntax],
        is_extended: bool,
        owner: &Syntax,
        env: &Env,
    ) -> Result<Clause<'a>> {
        let (mut items, mut rest) = match parameters.as_list() {
            Some(list) => (&list[..], list.tail()),
            None => (&[][..], Some(parameters)),
        };
        if let [before @ .., marker, name] = items
            && is_extended
            && rest.is_none()
            && marker.keyword().as_deref() == Some("rest")
        {
            (items, rest) = (before, Some(name));
        }

        // Defaults are expanded as they are met, so each sees only the parameters before it.
        let scope = env.child();
        scope.set_growing(true);
        let (mut required, mut optional, mut keyed, mut keys) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        let (mut section, mut allow_others, mut rest_var) = (Section::Required, false, None);
        for item in items {
            match (item.keyword().filter(|_| is_extended).as_deref(), section) {
                (Some("optional"), Section::Required) => section = Section::Optional,
                (Some("key"), Section::Required | Section::Optional) => {
                    section = Section::Keyword;
                    rest_var = rest.take().map(|name| self.parameter(name, &scope)).transpose()?;
                }
                (Some("allow-other-keys"), Section::Keyword) => allow_others = true,
                (_, Section::Required) => required.push(self.parameter(item, &scope)?),
                (_, Section::Optional) => optional.push(self.defaulted(item, &scope)?),
                (_, Section::Keyword) => {
                    let parameter = self.defaulted(item, &scope)?;
                    let key = item.items().and_then(|parts| parts.get(2)?.keyword());
                    let key = Keyword::intern(self.vm, key.as_deref().unwrap_or(parameter.0.name));
                    keys.push(self.unique_literal(key.into()));
                    keyed.push(parameter);
                }
            }
        }
        let rest = rest.map(|name| self.parameter(name, &scope)).transpose()?.or(rest_var);
        scope.set_growing(false);

        let ir = self.ir;
        let keywords =
            Keywords { keys: ir.slice(&keys), parameters: ir.slice(&keyed), allow_others };
        let keywords = (section == Section::Keyword).then_some(keywords);
        Ok(Clause {
            required: ir.slice(&required),
            optional: ir.slice(&optional),
            rest,
            keywords,
            body: self.body(body, &scope, owner)?,
        })
    }

    fn parameter(&mut self, name: &Syntax, scope: &Env) -> Result<Var<'a>> {
        let (message, problem) = match name.as_identifier() {
            None => ("invalid argument list", "Expected the name of a parameter"),
            Some(name) if scope.own(name).is_some() => {
                ("duplicate identifier in argument list", "This name is bound twice")
            }
            Some(_) => return self.declare(name, scope),
        };
        Err(self.summarised(("lambda", message), problem, name))
    }

    fn defaulted(&mut self, item: &Syntax, scope: &Env) -> Result<Defaulted<'a>> {
        let (name, default) = match item.items() {
            Some([name, default] | [name, default, _]) => (name, self.expression(default, scope)?),
            _ => (item, self.ir.boolean(false)),
        };
        Ok((self.parameter(name, scope)?, default))
    }
}
