//! The forms that make macros.

use rustc_hash::FxHashMap;
use tercet_bytecode::Op;
use tercet_compiler::{Constant, Node, Var};
use tercet_vm::{Error, Host, Result, Str};

use super::resolve::{Meaning, declared_meaning};
use super::specials::SpecialForm;
use super::{Expander, INNER_DEPTH, NO_MATCH, Special, compile};
use crate::macros::{Macro, Notation, Pattern, Template, as_transformer};
use crate::syntax::{Adjustment, Binding, Env, Identifier, Syntax};

impl<'a> Expander<'a> {
    /// Evaluates the right side of a keyword's binding. That is never a syntax parameter, so no
    /// parameter can come to stand for itself.
    pub(super) fn transformer(&mut self, form: &Syntax, env: &Env) -> Result<Macro> {
        Ok(env.in_force(self.evaluate_transformer(form, env)?))
    }

    fn evaluate_transformer(&mut self, form: &Syntax, env: &Env) -> Result<Macro> {
        if let Some(Meaning::Macro(alias)) = self.name_meaning(form, env)? {
            return Ok(alias);
        }
        let (form, head) = self.expand_head(form, env)?;
        if let Some(Meaning::Macro(Macro::Special(special @ Special::SyntaxRules))) = head {
            let form = self.special_form(special, &form)?;
            return self.rules(form, env);
        }
        let thunk = compile(self.vm, form.position, self.depth + INNER_DEPTH, |inner| {
            inner.expression(&form, env)
        })?
        .load(self.vm)?;
        crate::store::witness::running(self.vm, thunk);
        let value = self.vm.call(thunk, &[])?;
        as_transformer(self.vm, value)
            .ok_or_else(|| self.error("This does not give a macro transformer", &form))
    }

    fn literals(&mut self, form: SpecialForm, list: &Syntax) -> Result<Vec<Identifier>> {
        let names = list.items().ok_or_else(|| self.malformed_part(form, list))?;
        names.iter().map(|name| self.identifier(name).cloned()).collect()
    }

    fn rules(&mut self, form: SpecialForm, env: &Env) -> Result<Macro> {
        let ellipsis = form.operands.first().and_then(Syntax::as_identifier);
        let [literals, rules @ ..] = &form.operands[usize::from(ellipsis.is_some())..] else {
            return Err(self.malformed(form));
        };
        let literals = &self.literals(form, literals)?;
        Macro::from_rules(self.vm, &Notation { ellipsis, literals, env }, rules)
    }

    pub(super) fn rules_as_value(&mut self, form: SpecialForm, env: &Env) -> Result<Node<'a>> {
        let rules = self.rules(form, env)?;
        let rules = Host::new(self.vm, rules, &[]);
        let rules = self.constant(rules.into());
        Ok(self.core_call("macro-transformer", &[rules], form.whole))
    }

    pub(super) fn parameterized(&mut self, form: SpecialForm, env: &Env) -> Result<Node<'a>> {
        let (pairs, body) = self.binding_parts(form, form.operands)?;
        let mut scope = env.clone();
        for (name, transformer) in pairs {
            let identifier = self.identifier(name)?;
            let Meaning::Macro(Macro::Parameter(parameter)) =
                declared_meaning(self.vm, identifier, env)?
            else {
                let summary = ("syntax-parameterize", "invalid syntax parameter");
                return Err(self.summarised(summary, "This is not a syntax parameter", name));
            };
            scope = scope
                .adjusted(Adjustment::Parameter(parameter, self.transformer(transformer, env)?));
        }
        self.body(body, &scope, form.whole)
    }

    pub(super) fn with_ellipsis(&mut self, form: SpecialForm, env: &Env) -> Result<Node<'a>> {
        let [ellipsis, body @ ..] = form.operands else { return Err(self.malformed(form)) };
        let scope = env.adjusted(Adjustment::Ellipsis(self.identifier(ellipsis)?.clone()));
        self.body(body, &scope, form.whole)
    }

    pub(super) fn quote_syntax(&mut self, form: SpecialForm, env: &Env) -> Result<Node<'a>> {
        let [source] = form.operands else { return Err(self.malformed(form)) };
        let template = Template::verbatim(self.vm, source, env)?;
        let template = Host::new(self.vm, template, &[]);
        let template = self.constant(template.into());
        Ok(self.core_call("%fill-syntax", &[template], form.whole))
    }

    /// The scope that a `let-syntax` or `letrec-syntax` form makes, and its body.
    pub(super) fn bind_macros<'s>(
        &mut self,
        form: SpecialForm<'s>,
        env: &Env,
    ) -> Result<(Env, &'s [Syntax])> {
        let (pairs, body) = self.binding_parts(form, form.operands)?;
        let scope = env.child();
        let is_recursive =
            matches!(form.special, Special::LetrecSyntax | Special::BodyLetrecSyntax);
        scope.set_growing(true);
        for (name, transformer) in pairs {
            let transformer =
                self.transformer(transformer, if is_recursive { &scope } else { env })?;
            scope.bind(self.identifier(name)?, Binding::Macro(transformer));
        }
        scope.set_growing(false);
        Ok((scope, body))
    }

    pub(super) fn local_macros(&mut self, form: SpecialForm, env: &Env) -> Result<Node<'a>> {
        let (scope, body) = self.bind_macros(form, env)?;
        self.macro_scopes.push(scope.clone());
        self.body(body, &scope, form.whole)
    }

    pub(super) fn syntax_case(&mut self, form: SpecialForm, env: &Env) -> Result<Node<'a>> {
        let [subject, literals, clauses @ ..] = form.operands else {
            return Err(self.malformed(form));
        };
        let (ir, literals) = (self.ir, self.literals(form, literals)?);
        let (input, subject) = (ir.var("form"), self.expression(subject, env)?);
        let message = self.vm.string(NO_MATCH.1)?;
        let arguments = [ir.boolean(false), self.constant(message), ir.get(input)];
        let mut node = self.core_call("syntax-violation", &arguments, form.whole);
        for clause in clauses.iter().rev() {
            node = self.syntax_clause(form, clause, &literals, input, node, env)?;
        }
        Ok(ir.bind(input, subject, node))
    }

    fn syntax_clause(
        &mut self,
        form: SpecialForm,
        clause: &Syntax,
        literals: &[Identifier],
        input: Var<'a>,
        otherwise: Node<'a>,
        env: &Env,
    ) -> Result<Node<'a>> {
        let Some([pattern, guard @ .., result]) = clause.items().filter(|parts| parts.len() <= 3)
        else {
            return Err(self.malformed_part(form, clause));
        };
        let (ir, position) = (self.ir, self.position(clause));
        let pattern = Pattern::new(self.vm, pattern, &Notation { ellipsis: None, literals, env })?;
        let matches = ir.var("matches");
        // The guard and the result each bind the variables, so that `otherwise` appears only once.
        let with_variables = |this: &mut Self, form: &Syntax| {
            let (scope, mut bindings) = (env.child(), Vec::new());
            for (index, (name, depth)) in (0..).zip(&pattern.variables) {
                let (var, local) = this.new_local(name);
                scope.bind(name, Binding::Pattern(local, *depth));
                let operands = [ir.get(matches), ir.constant(Constant::Integer(index))];
                bindings.push((var, ir.primitive(Op::VectorRef, &operands, position)));
            }
            Ok::<_, Error>(ir.bind_all(bindings, this.expression(form, &scope)?))
        };
        let guard =
            guard.first().map_or(Ok(ir.boolean(true)), |guard| with_variables(self, guard))?;
        let result = with_variables(self, result)?;

        let pattern = Host::new(self.vm, pattern, &[]);
        let arguments = [self.constant(pattern.into()), ir.get(input)];
        let test = ir.branch(ir.get(matches), guard, ir.boolean(false));
        Ok(ir.bind(
            matches,
            self.core_call("%match-syntax", &arguments, clause),
            ir.branch(test, result, otherwise),
        ))
    }

    pub(super) fn syntax_template(&mut self, form: SpecialForm, env: &Env) -> Result<Node<'a>> {
        let [source] = form.operands else { return Err(self.malformed(form)) };
        let (mut used, mut indices) = (Vec::new(), FxHashMap::default());
        let mut find = |name: &Identifier| {
            let Binding::Pattern(local, depth) = env.resolve(name) else { return None };
            let index = *indices.entry(local).or_insert_with(|| {
                used.push(local);
                used.len() - 1
            });
            Some((index, depth))
        };
        let template = Template::new(
            self.vm,
            source,
            &Notation { ellipsis: None, literals: &[], env },
            &mut find,
        )?;
        let template = Host::new(self.vm, template, &[]);
        let mut arguments = vec![self.constant(template.into())];
        for local in used {
            arguments.push(self.ir.get(self.local(local, source)?));
        }
        Ok(self.core_call("%fill-syntax", &arguments, form.whole))
    }

    pub(super) fn syntax_error_form(&mut self, form: SpecialForm, _: &Env) -> Result<Node<'a>> {
        if !form
            .operands
            .first()
            .and_then(Syntax::as_atom)
            .is_some_and(|message| message.is::<Str>())
        {
            return Err(self.malformed(form));
        }
        let irritants = form
            .operands
            .iter()
            .map(|operand| operand.to_datum(self.vm))
            .collect::<Result<Vec<_>>>()?;
        let error = Error::new(
            "syntax-error",
            format!("~A{}", " ~S".repeat(irritants.len() - 1)),
            &irritants,
        );
        Err(self.sources.locate(error.in_procedure(""), form.whole.position))
    }
}
