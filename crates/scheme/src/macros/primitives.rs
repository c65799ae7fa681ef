//! The procedures that `syntax-case` macros call.

use std::sync::Arc;

use tercet_bytecode::Position;
use tercet_vm::{Closure, Error, Host, Result, Symbol, Value, Vm, primitives};

use super::{Expansion, Macro, Match, Pattern, Template, Use};
use crate::expand::is_same_binding;
use crate::sources::Sources;
use crate::syntax::{Env, Form, Identifier, Mark, Scope, Syntax};

pub(super) fn identifier(value: Value, position: usize) -> Result<Identifier> {
    let identifier = value.to::<Host<Syntax>>().and_then(|syntax| syntax.as_identifier().cloned());
    identifier.ok_or_else(|| Error::wrong_type(position, "identifier", value))
}

/// The scope of the macro use that is being expanded, or else the top level.
pub(super) fn current_env(vm: &mut Vm) -> Env {
    Use::current(vm).env.unwrap_or_else(|| {
        let module = crate::modules::current(vm);
        Scope::toplevel(vm.root(module))
    })
}

fn position_of(value: Value) -> Option<Position> {
    let parts = std::iter::once(value).chain(value.items().take(2));
    parts
        .filter_map(Value::to::<Host<Syntax>>)
        .map(|syntax| syntax.position)
        .find(|position| position.is_known())
}

primitives!(
    /// Returns a vector of what the variables of `pattern` match in `form`, or `#f`.
    #[name("%match-syntax")]
    fn match_syntax(vm: &mut Vm, pattern: Host<Pattern>, form: Value) -> Result {
        let (form, env) = (Syntax::from_open_value(vm, form)?, current_env(vm));
        let Some(matches) = pattern.try_match(vm, &form, &env)? else { return Ok(Value::FALSE) };
        let matches: Vec<Value> =
            matches.into_iter().map(|one| Host::new(vm, one, &[]).into()).collect();
        Ok(tercet_vm::Vector::from_slice(vm, &matches)?.into())
    }

    /// Returns the syntax that `template` gives for the `matches` of its pattern variables.
    #[name("%fill-syntax")]
    fn fill_syntax(vm: &mut Vm, template: Host<Template>, matches: &[Value]) -> Result {
        let matches: Vec<Match> =
            matches.iter().filter_map(|one| Some((*one.to::<Host<Match>>()?).clone())).collect();
        let this_use = Use::current(vm);
        template.fill(vm, &matches, &this_use, true)?.to_value(vm)
    }

    /// Returns whether `object` is a syntax object for a name.
    #[name("identifier?")]
    fn is_identifier(_: &mut Vm, object: Value) -> bool {
        object.to::<Host<Syntax>>().is_some_and(|syntax| syntax.as_identifier().is_some())
    }

    /// Returns whether a binding of one identifier would capture a use of the other.
    #[name("bound-identifier=?")]
    fn bound_identifier_equal(_: &mut Vm, a: Value, b: Value) -> Result<bool> {
        Ok(identifier(a, 1)? == identifier(b, 2)?)
    }

    /// Returns whether two identifiers refer to the same binding.
    #[name("free-identifier=?")]
    fn free_identifier_equal(vm: &mut Vm, a: Value, b: Value) -> Result<bool> {
        let (a, b, env) = (identifier(a, 1)?, identifier(b, 2)?, current_env(vm));
        Ok(is_same_binding(vm, (&a, &env), (&b, &env)))
    }

    /// Returns `syntax` as plain data.
    #[name("syntax->datum")]
    fn syntax_to_datum(vm: &mut Vm, syntax: Value) -> Result {
        Syntax::from_datum(vm, syntax)?.to_datum(vm)
    }

    /// Returns `datum` as syntax, as if it had been written where `context` was.
    #[name("datum->syntax")]
    fn datum_to_syntax(vm: &mut Vm, context: Value, datum: Value, _source: &[Value]) -> Result {
        let context = Syntax::from_datum(vm, context)?;
        let marks = std::iter::successors(Some(&context), |form| form.as_list()?.first())
            .find_map(Syntax::as_identifier)
            .and_then(|identifier| identifier.marks.clone());
        Syntax::from_value(vm, datum, marks, context.position)?.to_value(vm)
    }

    /// Returns a list of distinct new identifiers, one for each item of `list`.
    #[name("generate-temporaries")]
    fn generate_temporaries(vm: &mut Vm, list: Value) -> Result {
        let syntax = Syntax::from_datum(vm, list)?;
        let items = syntax.items().ok_or_else(|| Error::wrong_type(1, "list", list))?;
        let (state, env) = (vm.state::<Expansion>(), current_env(vm));
        let temporary = |item: &Syntax| {
            // The names differ too, for macros that strip the marks.
            let serial = state.next_serial();
            let name = Symbol::intern(vm, &format!("t-{serial:x}")).name();
            let marks = Some(Arc::new(Mark { serial, env: env.clone(), earlier: None }));
            Syntax { form: Form::Identifier(Identifier { name, marks }), position: item.position }
        };
        Syntax::list(items.iter().map(temporary).collect(), None, syntax.position)
            .opened(true)
            .to_value(vm)
    }

    /// Returns a transformer that also gets each `(set! keyword value)`.
    #[name("make-variable-transformer")]
    fn make_variable_transformer(vm: &mut Vm, procedure: Closure) -> Host<Macro> {
        let procedure = vm.root(procedure);
        Host::new(vm, Macro::Procedure { procedure, handles_set: true }, &[])
    }

    /// Raises a syntax error in `form`, or in its part `subform`, on behalf of `who`.
    #[name("syntax-violation")]
    fn syntax_violation(
        vm: &mut Vm,
        who: Value,
        message: Value,
        form: Value,
        subform: Option<Value>,
    ) -> Result {
        let culprit = subform.filter(|subform| subform.is_true()).unwrap_or(form);
        let position =
            position_of(culprit).or(position_of(form)).unwrap_or(Use::current(vm).position);
        let subform = syntax_to_datum(vm, subform.unwrap_or(Value::FALSE))?;
        let data = [who, message, syntax_to_datum(vm, form)?, subform];
        let error = Error::new("syntax-error", "~A: ~S", &[message, syntax_to_datum(vm, culprit)?])
            .with_data(vm.list(&data));
        let who = crate::print::to_string(vm, who, crate::print::Style::Display);
        Err(vm
            .state::<Sources>()
            .locate(error.in_procedure(if who == "#f" { "" } else { &who }), position))
    }
);
