//! Bodies and top-level forms: where definitions are.
//!
//! The first pass expands each form just far enough to tell whether it is a definition. The second
//! expands the rest, once every name is known.

use tercet_compiler::{Expr, Global, Node, Var};
use tercet_vm::{Host, Name, Result, Symbol, Vm};

use super::resolve::Meaning;
use super::specials::SpecialForm;
use super::{Expander, INNER_DEPTH, Special, compile_in};
use crate::macros::Macro;
use crate::modules;
use crate::store::witness;
use crate::syntax::{Binding, Env, Identifier, Scope, Syntax};

enum Target<'a> {
    Local(Var<'a>),
    Global(Global),
}

/// A form that the first pass has seen.
struct Item<'a> {
    form: Syntax,
    env: Env,
    definition: Option<(Special, Target<'a>)>,
}

impl<'a> Expander<'a> {
    pub(super) fn toplevel(&mut self, form: &Syntax, env: &Env) -> Result<Node<'a>> {
        let mut nodes = Vec::new();
        for item in self.scan(std::slice::from_ref(form), env, true)? {
            let node = self.item(&item)?;
            nodes.push(match item.definition {
                Some((_, Target::Global(global))) => self.ir.alloc(Expr::Define(global, node)),
                _ => node,
            });
        }
        Ok(self.ir.sequence(&nodes))
    }

    pub(super) fn body(&mut self, forms: &[Syntax], env: &Env, owner: &Syntax) -> Result<Node<'a>> {
        let items = self.scan(forms, &env.child(), false)?;
        let definitions =
            items.iter().rposition(|item| item.definition.is_some()).map_or(0, |last| last + 1);
        if definitions == items.len() {
            let message =
                if items.is_empty() { "empty body" } else { "body should end with an expression" };
            return Err(self.summarised(
                ("", message),
                "A body must end with an expression",
                owner,
            ));
        }
        let mut nodes = items.iter().map(|item| self.item(item)).collect::<Result<Vec<_>>>()?;
        let last = items.len() - 1;
        nodes[last] = self.stop_before(nodes[last], &items[last].form);
        let ir = self.ir;
        let bind = |(item, &node): (&Item<'a>, _)| match item.definition {
            Some((_, Target::Local(var))) => (var, node),
            _ => (ir.var("ignored"), ir.then(node, ir.unspecified())),
        };
        let bindings: Vec<_> = items[..definitions].iter().zip(&nodes).map(bind).collect();
        let rest = ir.sequence(&nodes[definitions..]);
        Ok(if bindings.is_empty() { rest } else { ir.letrec(&bindings, rest) })
    }

    fn scan(&mut self, forms: &[Syntax], scope: &Env, is_toplevel: bool) -> Result<Vec<Item<'a>>> {
        let mut scope = scope.clone();
        let mut pending: Vec<(Syntax, Env)> =
            forms.iter().rev().map(|form| (form.clone(), scope.clone())).collect();
        let mut items = Vec::new();
        scope.set_growing(true);
        while let Some((form, env)) = pending.pop() {
            let (whole, head) = self.expand_head(&form, &env)?;
            let Some(Meaning::Macro(Macro::Special(special))) = head else {
                items.push(Item { form: whole, env, definition: None });
                continue;
            };
            let form = self.special_form(special, &whole)?;
            let mut splice = |forms: &[Syntax], env: &Env| {
                pending.extend(forms.iter().rev().map(|form| (form.clone(), env.clone())))
            };
            match special {
                Special::Define | Special::DefineStar => {
                    let name = self.defined_name(form)?;
                    let target = if is_toplevel {
                        let name = self.toplevel_name(name, &scope)?;
                        Target::Global(self.global(&scope.module_root(), &name))
                    } else {
                        Target::Local(self.declare(name, &scope)?)
                    };
                    items.push(Item { form: whole, env, definition: Some((special, target)) });
                }
                Special::DefineSyntax | Special::DefineSyntaxParameter => {
                    self.define_syntax(form, &env, &scope, is_toplevel)?
                }
                Special::LetSyntax
                | Special::LetrecSyntax
                | Special::BodyLetSyntax
                | Special::BodyLetrecSyntax
                    if is_toplevel
                        || matches!(special, Special::LetSyntax | Special::LetrecSyntax) =>
                {
                    let (inner, body) = self.bind_macros(form, &env)?;
                    if is_toplevel {
                        inner.survive(self.vm);
                    } else {
                        self.macro_scopes.push(inner.clone());
                    }
                    splice(body, &inner);
                }
                Special::EvalWhen if is_toplevel && has_situation(form, ["expand", "compile"]) => {
                    self.evaluate_now(&form.operands[1..], &env)?;
                    scope.set_growing(true);
                }
                Special::Private if let Some((inner, env)) = self.form_in_module(form)? => {
                    splice(std::slice::from_ref(inner), &env)
                }
                Special::Begin
                | Special::CondExpand
                | Special::Include
                | Special::IncludeCi
                | Special::EvalWhen => splice(&self.spliced(form)?, &env),
                Special::Import
                | Special::UseModules
                | Special::DefineLibrary
                | Special::Library
                | Special::DefineModule
                | Special::Export
                | Special::ReExport
                    if is_toplevel =>
                {
                    self.declare_now(form)?
                }
                _ => items.push(Item { form: whole, env, definition: None }),
            }
            if is_toplevel && let Some(moved) = self.scope_after_move(&scope) {
                scope = moved;
                scope.set_growing(true);
                pending.iter_mut().for_each(|(_, env)| *env = scope.clone());
            }
        }
        scope.set_growing(false);
        Ok(items)
    }

    /// A new top-level scope, if the current module is no longer that of `scope`.
    fn scope_after_move(&mut self, scope: &Env) -> Option<Env> {
        let module = modules::current(self.vm);
        (module != scope.module()).then(|| Scope::toplevel(self.vm.root(module)))
    }

    /// A form runs as soon as it is compiled, so running it now serves for both times.
    fn evaluate_now(&mut self, forms: &[Syntax], env: &Env) -> Result<()> {
        witness::effect(self.vm);
        let mut env = env.clone();
        for form in forms {
            let thunk = self
                .nested(form, |this| compile_in(this.vm, form, &env, this.depth + INNER_DEPTH))?
                .load(self.vm)?;
            witness::running(self.vm, thunk);
            self.vm.call(thunk, &[])?;
            env = self.scope_after_move(&env).unwrap_or(env);
        }
        Ok(())
    }

    fn defined_name<'s>(&mut self, form: SpecialForm<'s>) -> Result<&'s Syntax> {
        match form.operands {
            [name] | [name, _] if name.as_identifier().is_some() => Ok(name),
            [header, _, ..] => header
                .as_list()
                .and_then(|header| header.first())
                .ok_or_else(|| self.malformed(form)),
            _ => Err(self.malformed(form)),
        }
    }

    /// The module's name for a top-level definition. One that a macro introduced gets a name of its
    /// own, which only that expansion can refer to.
    fn toplevel_name(&mut self, name: &Syntax, scope: &Env) -> Result<Name> {
        let identifier = self.identifier(name)?;
        let chosen = match (&identifier.marks, scope.own(identifier)) {
            (None, _) => identifier.name.clone(),
            (_, Some(Binding::Defined(_, chosen) | Binding::Free(_, chosen))) => chosen,
            (Some(_), _) => self.unused_name(identifier, scope)?,
        };
        scope.bind(identifier, Binding::Defined(scope.module_root(), chosen.clone()));
        Ok(chosen)
    }

    /// The name with the next number that the module lacks, so that each run chooses the same.
    fn unused_name(&mut self, identifier: &Identifier, scope: &Env) -> Result<Name> {
        let numbered =
            |vm: &mut Vm, n: u64| Symbol::intern(vm, &format!("{} {n}", identifier.name));
        let mut is_taken = |n| {
            let name = numbered(self.vm, n);
            scope.module().lookup(self.vm, name).is_some()
        };
        let (mut taken, mut free) = (0, 1);
        while is_taken(free) {
            (taken, free) = (free, 2 * free);
        }
        while free - taken > 1 {
            let middle = taken.midpoint(free);
            *(if is_taken(middle) { &mut taken } else { &mut free }) = middle;
        }
        let name = numbered(self.vm, free).name();
        witness::chose_name(self.vm, &scope.module_root(), &name);
        scope.module().ensure(self.vm, name.symbol()).map(|_| name)
    }

    fn define_syntax(
        &mut self,
        form: SpecialForm,
        env: &Env,
        scope: &Env,
        is_toplevel: bool,
    ) -> Result<()> {
        let [name, transformer] = form.operands else { return Err(self.malformed(form)) };
        let identifier = self.identifier(name)?;
        if is_toplevel {
            witness::effect(self.vm);
        }
        let mut transformer = self.transformer(transformer, env)?;
        if form.special == Special::DefineSyntaxParameter {
            transformer = Macro::Parameter(transformer.into());
        }
        if is_toplevel {
            let name = self.toplevel_name(name, scope)?;
            let value = Host::new(self.vm, transformer, &[]).into();
            scope.module().define(self.vm, name.symbol(), value)?;
            scope.bind(identifier, Binding::Free(scope.module_root(), name));
        } else {
            scope.bind(identifier, Binding::Macro(transformer));
            self.macro_scopes.push(scope.clone());
        }
        Ok(())
    }

    /// An expression, or the value of a definition.
    fn item(&mut self, item: &Item<'a>) -> Result<Node<'a>> {
        let Some((special, _)) = item.definition else {
            return self.expression(&item.form, &item.env);
        };
        let form = self.special_form(special, &item.form)?;
        let value = match (form.operands[0].as_list(), &form.operands[1..]) {
            (Some(header), body) => {
                let parameters = header.skip(1, form.operands[0].position);
                let is_extended = special == Special::DefineStar;
                self.nested(form.whole, |this| {
                    this.procedure(&parameters, body, is_extended, form.whole, &item.env)
                })?
            }
            (None, value) => self.sequence(value, &item.env)?,
        };
        let name = self.defined_name(form)?;
        let name = self.identifier(name)?.name.as_str();
        Ok(self.ir.named(self.ir.text(name), value))
    }

    /// The forms that `begin` or one of its kind stands for.
    fn spliced(&mut self, form: SpecialForm) -> Result<Vec<Syntax>> {
        match (form.special, form.operands) {
            (Special::CondExpand, clauses) => Ok(super::select_clause(self.vm, clauses)?.to_vec()),
            (Special::Include | Special::IncludeCi, files) => {
                crate::load::include(self.vm, files, form.special == Special::IncludeCi)
            }
            (Special::EvalWhen, [situations, forms @ ..]) if situations.items().is_some() => {
                Ok(if has_situation(form, ["load", "eval"]) { forms.to_vec() } else { Vec::new() })
            }
            (Special::EvalWhen, _) => Err(self.malformed(form)),
            (_, forms) => Ok(forms.to_vec()),
        }
    }

    pub(super) fn spliced_expression(&mut self, form: SpecialForm, env: &Env) -> Result<Node<'a>> {
        let forms = self.spliced(form)?;
        self.sequence(&forms, env)
    }
}

fn has_situation(eval_when: SpecialForm, names: [&str; 2]) -> bool {
    let situations = eval_when.operands.first().and_then(Syntax::items).unwrap_or_default();
    situations.iter().any(|one| names.iter().any(|name| one.is_named(name)))
}
