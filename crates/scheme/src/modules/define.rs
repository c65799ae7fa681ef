//! `define-library`, `library` and `define-module`.

use tercet_vm::{Result, Value, Vm};

use super::import::{names_in, pair, renaming, symbol};
use super::{
    ModuleName, call_on_current, current, ensure, import, interface_of, new_module, option_name,
    property, register, set_current, set_property, use_modules, within,
};
use crate::expand::{select_clause, syntax_error};
use crate::load::include;
use crate::sources::Sources;
use crate::store::witness;
use crate::syntax::{MAX_NESTING, Syntax};

/// Exports what `inner` already means in the current module, as `outer`.
fn export_existing(vm: &mut Vm, (inner, outer): (&Syntax, &Syntax)) -> Result<()> {
    let (name, outer) = (symbol(vm, inner)?, symbol(vm, outer)?);
    let variable = current(vm)
        .lookup(vm, name)
        .ok_or_else(|| syntax_error(vm, "This name is exported but not defined", inner))?;
    interface_of(current(vm)).add(vm, outer, variable)
}

/// Notes the current module's version, and the file that names it.
fn describe(vm: &mut Vm, name: &Syntax, version: Option<&Syntax>) -> Result<()> {
    let module = current(vm);
    if let Some(version) = version.map(|version| version.to_datum(vm)).transpose()? {
        set_property(vm, module, "version", version);
        set_property(vm, interface_of(module), "version", version);
    }
    if name.position.is_known() {
        let file = vm.state::<Sources>().name(name.position.file);
        let file = vm.string(&file)?;
        set_property(vm, module, "filename", file);
    }
    Ok(())
}

/// The inner and outer names in `name`, `(rename inner outer)` or `(rename (inner outer) ...)`.
fn export_pairs(export: &Syntax) -> Vec<(&Syntax, &Syntax)> {
    match export.items().filter(|_| export.head().is_some_and(|head| head.is_named("rename"))) {
        Some([_, inner, outer]) if pair(inner).is_none() => vec![(inner, outer)],
        Some([_, pairs @ ..]) => pairs.iter().map(|one| pair(one).unwrap_or((one, one))).collect(),
        _ => vec![(export, export)],
    }
}

/// Makes a library of the exports and the body that `declare` gives. This may collect.
fn make_library(
    vm: &mut Vm,
    written: &Syntax,
    declare: impl FnOnce(&mut Vm) -> Result<(Vec<Syntax>, Vec<Syntax>)>,
) -> Result<()> {
    let (name, version) = ModuleName::parse_with_version(vm, written)?;
    let module = new_module(vm, &name, false)?;
    let module = vm.root(module);
    within(vm, module.get(), |vm| {
        describe(vm, written, version)?;
        let (exports, body) = declare(vm)?;
        witness::run_library(vm, body)?;
        exports.iter().flat_map(export_pairs).try_for_each(|(inner, outer)| {
            // As in Guile, a program's library may export a name that it never defines.
            let name = symbol(vm, inner)?;
            if inner.position.is_known() && current(vm).lookup(vm, name).is_none() {
                current(vm).ensure(vm, name)?;
            }
            export_existing(vm, (inner, outer))
        })
    })?;
    register(vm, name, module);
    Ok(())
}

/// The `library` of R6RS. This may collect.
pub fn library(vm: &mut Vm, name: &Syntax, forms: &[Syntax]) -> Result<()> {
    make_library(vm, name, |vm| {
        let clause = |index: usize, keyword| match forms.get(index)?.items()? {
            [head, operands @ ..] if head.is_named(keyword) => Some(operands),
            _ => None,
        };
        let (Some(exports), Some(sets)) = (clause(0, "export"), clause(1, "import")) else {
            return Err(syntax_error(vm, "Expected (export ...) and (import ...) after", name));
        };
        import(vm, sets)?;
        Ok((exports.to_vec(), forms[2..].to_vec()))
    })
}

/// This may collect.
pub fn define_library(vm: &mut Vm, name: &Syntax, declarations: &[Syntax]) -> Result<()> {
    make_library(vm, name, |vm| {
        let (mut exports, mut body) = (Vec::new(), Vec::new());
        let mut pending: Vec<(Syntax, usize)> =
            declarations.iter().rev().map(|form| (form.clone(), 0)).collect();
        while let Some((declaration, depth)) = pending.pop() {
            let operands = declaration.items().and_then(|items| items.get(1..));
            let mut splice = |forms: &[Syntax]| {
                pending.extend(forms.iter().rev().map(|form| (form.clone(), depth + 1)))
            };
            match declaration.head().map(|head| head.name.as_str()).zip(operands) {
                _ if depth > MAX_NESTING => {
                    return Err(syntax_error(vm, "Declarations nest too deeply", &declaration));
                }
                Some(("export", names)) => exports.extend_from_slice(names),
                Some(("import", sets)) => import(vm, sets)?,
                Some(("begin", forms)) => body.extend_from_slice(forms),
                Some((keyword @ ("include" | "include-ci"), files)) => {
                    body.extend(include(vm, files, keyword != "include")?)
                }
                Some(("include-library-declarations", files)) => {
                    splice(&include(vm, files, false)?)
                }
                Some(("cond-expand", clauses)) => splice(select_clause(vm, clauses)?),
                _ => return Err(syntax_error(vm, "Bad library declaration", &declaration)),
            }
        }
        Ok((exports, body))
    })
}

/// Exports variables of the current module's own, which may be defined later.
pub fn export(vm: &mut Vm, names: &[Syntax]) -> Result<()> {
    let module = current(vm);
    names.iter().map(renaming).try_for_each(|(inner, outer)| {
        symbol(vm, inner).and_then(|name| module.ensure(vm, name))?;
        export_existing(vm, (inner, outer))
    })
}

/// Exports what the current module imports.
pub fn re_export(vm: &mut Vm, names: &[Syntax]) -> Result<()> {
    names.iter().try_for_each(|name| export_existing(vm, renaming(name)))
}

/// Marks exported names as meant to win over other modules' exports.
fn replace(vm: &mut Vm, names: &[Syntax]) -> Result<()> {
    let interface = interface_of(current(vm));
    let mut all: Vec<Value> = property(vm, interface, "replacements").items().collect();
    for name in names {
        all.push(symbol(vm, renaming(name).1)?.into());
    }
    let all = vm.list(&all);
    set_property(vm, interface, "replacements", all);
    Ok(())
}

/// An option of `define-module`, and its operands.
type ModuleOption<'s> = (String, &'s [Syntax]);

fn parse_options<'s>(vm: &mut Vm, mut rest: &'s [Syntax]) -> Result<Vec<ModuleOption<'s>>> {
    let mut options = Vec::new();
    while let [option, after @ ..] = rest {
        let name = option_name(option).unwrap_or_default();
        let count = match name.as_str() {
            "pure" | "no-backtrace" => Some(0),
            "use-module"
            | "use-syntax"
            | "export"
            | "export-syntax"
            | "replace"
            | "re-export"
            | "re-export-syntax"
            | "re-export-and-replace"
            | "version"
            | "duplicates"
            | "declarative?"
            | "filename" => Some(1),
            "autoload" => Some(2),
            _ => None,
        };
        let Some((operands, later)) = count.and_then(|count| after.split_at_checked(count)) else {
            return Err(syntax_error(vm, "Unknown or incomplete module option", option));
        };
        options.push((name, operands));
        rest = later;
    }
    Ok(options)
}

/// Makes the module current. This may collect.
pub fn define_module(vm: &mut Vm, written: &Syntax, options: &[Syntax]) -> Result<()> {
    let (name, options) = (ModuleName::parse(vm, written)?, parse_options(vm, options)?);
    let option = |key: &str| options.iter().find(|option| option.0 == key).map(|option| option.1);
    let module = ensure(vm, name, option("pure").is_none())?;
    set_current(vm, module.into());
    describe(vm, written, option("version").and_then(<[_]>::first))?;

    // Exports come first, for the sake of an imported module that imports this one.
    for (key, operands) in &options {
        match (key.as_str(), operands) {
            ("export" | "export-syntax" | "replace", [names]) => {
                names_in(vm, names).and_then(|names| export(vm, names))?
            }
            ("duplicates", [names]) => call_on_current(vm, "%set-duplicates-handlers!", &[names])?,
            _ => {}
        }
        if let ("replace" | "re-export-and-replace", [names]) = (key.as_str(), operands) {
            names_in(vm, names).and_then(|names| replace(vm, names))?;
        }
    }
    for (key, operands) in &options {
        match (key.as_str(), operands) {
            ("use-module" | "use-syntax", _) => use_modules(vm, operands)?,
            ("autoload", [from, names]) => call_on_current(vm, "module-autoload!", &[from, names])?,
            _ => {}
        }
    }
    let mut again = options.iter().filter(|option| option.0.starts_with("re-export"));
    again.try_for_each(|(_, names)| names_in(vm, &names[0]).and_then(|names| re_export(vm, names)))
}
