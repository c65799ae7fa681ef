//! The procedures that look into syntax objects and macros.

use tercet_vm::{Host, Module, Result, Value, primitives};

use super::primitives::{current_env, identifier};
use super::{Macro, Use};
use crate::expand::global_macro;
use crate::sources::Sources;
use crate::syntax::{Binding, Form, Syntax};

primitives!(
    /// Returns whether `object` is a syntax object.
    #[name("%syntax?")]
    fn is_syntax(_: &mut Vm, object: Value) -> bool {
        object.is::<Host<Syntax>>()
    }

    /// Returns an association list of the `filename`, `line` and `column` of `syntax`, or `#f`.
    #[name("syntax-source")]
    fn syntax_source(vm: &mut Vm, syntax: Value) -> Result {
        let position = Syntax::from_datum(vm, syntax)?.position;
        if !position.is_known() {
            return Ok(Value::FALSE);
        }
        let file = vm.state::<Sources>().name(position.file);
        let [line, column] =
            [position.line, position.column].map(|n| Value::fixnum(i64::from(n) - 1));
        let entries = [("filename", vm.string(&file)?), ("line", line), ("column", column)];
        let entries = entries.map(|(key, value)| {
            let key = vm.symbol(key);
            vm.cons(key, value)
        });
        Ok(vm.list(&entries))
    }

    /// Returns the module in which `name` is looked up if nothing binds it.
    #[name("%syntax-module")]
    fn syntax_module(vm: &mut Vm, name: Value) -> Result<Module> {
        let name = identifier(name, 1)?;
        let marks = std::iter::successors(name.marks.as_deref(), |mark| mark.earlier.as_deref());
        Ok(marks.last().map_or_else(|| current_env(vm).module(), |mark| mark.env.module()))
    }

    /// Returns a pair of the kind of binding that `name` has at the current macro use, and a value
    /// that tells it from others.
    #[name("%syntax-binding")]
    #[needs_frames]
    fn syntax_binding(vm: &mut Vm, name: Value, resolves_parameters: bool) -> Result {
        let (name, env) = (identifier(name, 1)?, current_env(vm));
        let mut binding = env.resolve(&name);
        if let Binding::Free(module, name) = &binding {
            binding = global_macro(vm, module, name)?.map_or(binding, Binding::Macro);
        }
        if let (Binding::Macro(transformer), true) = (&binding, resolves_parameters) {
            binding = Binding::Macro(env.in_force(transformer.clone()));
        }
        let (kind, value) = match binding {
            Binding::Local(local) => ("lexical", vm.symbol(&local.label())),
            Binding::Pattern(local, depth) => {
                let label = vm.symbol(&local.label());
                ("pattern-variable", vm.cons(label, depth))
            }
            Binding::Macro(Macro::Special(_)) => ("other", Value::FALSE),
            Binding::Macro(transformer) => {
                let is_parameter = matches!(transformer, Macro::Parameter(_));
                let kind = if is_parameter { "syntax-parameter" } else { "macro" };
                (kind, Host::new(vm, transformer, &[]).into())
            }
            Binding::Defined(module, name) | Binding::Free(module, name) => {
                let module = module.get().to().map_or(Value::FALSE, Module::name);
                ("global", vm.cons(name.symbol(), module))
            }
        };
        let kind = vm.symbol(kind);
        Ok(vm.cons(kind, value))
    }

    /// Returns the identifiers that are bound at the current macro use, and that `like` could see.
    #[name("%locally-bound-identifiers")]
    fn locally_bound_identifiers(vm: &mut Vm, like: Value) -> Result {
        let (names, position) =
            (current_env(vm).bound_like(&identifier(like, 1)?), Use::current(vm).position);
        let names =
            names.into_iter().rev().map(|name| Syntax { form: Form::Identifier(name), position });
        Syntax::list(names.collect(), None, position).opened(true).to_value(vm)
    }

    /// Returns whether `object` is what a keyword is bound to.
    #[name("macro?")]
    fn is_macro(_: &mut Vm, object: Value) -> bool {
        object.is::<Host<Macro>>()
    }

    /// Returns `core` for a special form, or `macro` or `syntax-parameter`.
    #[name("%macro-type")]
    fn macro_type(vm: &mut Vm, transformer: Host<Macro>) -> Value {
        vm.symbol(match *transformer {
            Macro::Special(_) => "core",
            Macro::Parameter(_) => "syntax-parameter",
            _ => "macro",
        })
    }

    /// Returns the procedure of a macro, or else the macro whose rules do its work.
    #[name("%macro-worker")]
    fn macro_worker(vm: &mut Vm, transformer: Host<Macro>) -> Value {
        match current_env(vm).in_force((*transformer).clone()) {
            Macro::Procedure { procedure, .. } => procedure.get(),
            other => Host::new(vm, other, &[]).into(),
        }
    }

    /// Returns what the rules of `transformer` give for `form`, as part of the current macro use.
    #[name("%apply-rules")]
    fn apply_rules(vm: &mut Vm, transformer: Host<Macro>, form: Value) -> Result {
        let (form, env, this_use) =
            (Syntax::from_datum(vm, form)?, current_env(vm), Use::current(vm));
        transformer.apply_rules(vm, &form, &env, &this_use)?.to_value(vm)
    }

    /// Returns a macro that has `procedure` as its transformer.
    #[name("%make-macro")]
    fn make_macro(vm: &mut Vm, procedure: tercet_vm::Closure) -> Host<Macro> {
        let procedure = vm.root(procedure);
        Host::new(vm, Macro::Procedure { procedure, handles_set: false }, &[])
    }
);
