//! What the REPL's commands show of a procedure, a macro or a form.

use tercet_bytecode::{Cell, disassemble_procedure};
use tercet_library::os::constant_meaning;
use tercet_vm::{
    Closure, Host, LoadedUnit, Pair, Result, Str, Symbol, Takes, Value, Variable, Vm, primitives,
};

use crate::embedded;
use crate::expand::full_expansion;
use crate::macros::Macro;
use crate::print::{Style, to_short_string};
use crate::syntax::Syntax;

fn optional_string(vm: &mut Vm, text: Option<&str>) -> Result {
    text.map_or(Ok(Value::FALSE), |text| vm.string(text))
}

/// A few words for what a loaded unit keeps in a cell.
fn cell_text(vm: &mut Vm, loaded: &LoadedUnit, index: usize) -> String {
    let mut value = loaded.code.fields()[loaded.unit.cells.len() - index];
    if let Cell::Variable { .. } | Cell::Definition { .. } = loaded.unit.cells[index] {
        // Until its first use, the cell holds the module and the name.
        value = value.to().map(Variable::name).or(value.to().map(Pair::cdr)).unwrap_or(value);
    } else if value.is::<Symbol>() || value.is::<Pair>() {
        return format!("'{}", to_short_string(vm, value, Style::Write, 60));
    }
    to_short_string(vm, value, Style::Write, 60)
}

primitives!(
    /// Returns `form` in the core forms, as the optimiser leaves it if `optimises`.
    #[name("%expand-fully")]
    #[needs_frames]
    fn expand_fully(vm: &mut Vm, form: Value, optimises: bool) -> Result {
        let form = Syntax::from_datum(vm, form)?;
        full_expansion(vm, &form, optimises)
    }

    /// Returns the listing of the bytecode of `procedure`, or `#f` for a primitive.
    #[name("%disassemble")]
    fn listing(vm: &mut Vm, procedure: Closure) -> Result {
        if vm.as_primitive(procedure).is_some() {
            return Ok(Value::FALSE);
        }
        let info = vm.procedure_info(procedure);
        let mut cell = |index| cell_text(vm, &info.loaded, index);
        let listing = disassemble_procedure(&info.loaded.unit, info.index, &mut cell);
        vm.string(&listing)
    }

    /// Returns `(required optional rest)`, each a list of names, or `#f` unless `procedure` is a
    /// primitive.
    #[name("%primitive-parameters")]
    fn primitive_parameters(vm: &mut Vm, procedure: Closure) -> Value {
        let Some(primitive) = vm.as_primitive(procedure) else { return Value::FALSE };
        let groups = [Takes::One, Takes::Optional, Takes::Rest].map(|kind| {
            let those = primitive.parameters.iter().filter(|parameter| parameter.1 == kind);
            let spelt = those.map(|(name, _)| name.trim_matches('_').replace('_', "-"));
            let names: Vec<Value> = spelt.map(|name| vm.symbol(&name)).collect();
            vm.list(&names)
        });
        vm.list(&groups)
    }

    /// Returns the documentation of a macro that has no procedure, or `#f`.
    #[name("%macro-documentation")]
    fn macro_documentation(vm: &mut Vm, transformer: Host<Macro>) -> Result {
        match &*transformer {
            Macro::Special(special) => vm.string(special.documentation()),
            Macro::Rules(_, documentation) => optional_string(vm, documentation.as_deref()),
            _ => Ok(Value::FALSE),
        }
    }

    /// Returns a list of the ways to use a macro: the data that may follow its keyword, or for a
    /// special form their text.
    #[name("%macro-patterns")]
    fn macro_patterns(vm: &mut Vm, transformer: Host<Macro>) -> Result {
        let patterns = match &*transformer {
            Macro::Special(special) => vec![vm.string(special.usage())?],
            Macro::Rules(rules, _) => {
                rules.iter().map(|rule| rule.0.source.to_datum(vm)).collect::<Result<_>>()?
            }
            _ => Vec::new(),
        };
        Ok(vm.list(&patterns))
    }

    /// Returns the name that `variable` was defined with, or `#f`.
    #[name("%variable-name")]
    fn variable_name(_: &mut Vm, variable: Variable) -> Value {
        variable.name()
    }

    /// Returns what the source says of `name` in the built-in `module`, such as `"(guile)"`, or
    /// `#f`.
    #[name("%built-in-comment")]
    fn built_in_comment(vm: &mut Vm, module: Str, name: Symbol) -> Result {
        let (module, name) = (module.to_string(), name.name());
        let constant = || constant_meaning(name.as_str()).filter(|_| module == "(guile)");
        optional_string(vm, embedded::comment(&module, name.as_str()).as_deref().or_else(constant))
    }
);
