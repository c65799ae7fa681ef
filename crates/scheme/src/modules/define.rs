//! `define-library` and `define-module`.

use tercet_vm::{Result, Vm};

use super::import::{renaming, symbol};
use super::{
    ModuleName, current, import, interface_of, new_module, register, registered, set_current,
    use_modules, within,
};
use crate::expand::{select_clause, syntax_error};
use crate::load::{Forms, include};
use crate::syntax::{MAX_NESTING, Syntax};

/// Exports what `inner` already means in the current module, as `outer`.
fn export_existing(vm: &mut Vm, (inner, outer): (&Syntax, &Syntax)) -> Result<()> {
    let (name, outer) = (symbol(vm, inner)?, symbol(vm, outer)?);
    let variable = current(vm)
        .lookup(vm, name)
        .ok_or_else(|| syntax_error(vm, "This name is exported but not defined", inner))?;
    interface_of(current(vm)).add(vm, outer, variable)
}

/// This may collect.
pub fn define_library(vm: &mut Vm, name: &Syntax, declarations: &[Syntax]) -> Result<()> {
    let name = ModuleName::parse(vm, name)?;
    let module = new_module(vm, &name, false)?;
    let module = vm.root(module);
    within(vm, module.get(), |vm| {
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
        if !body.is_empty() {
            Forms::new(body).run(vm)?;
        }
        exports.iter().try_for_each(|export| match export.items() {
            Some([keyword, inner, outer]) if keyword.is_named("rename") => {
                export_existing(vm, (inner, outer))
            }
            _ => export_existing(vm, (export, export)),
        })
    })?;
    register(vm, name, module);
    Ok(())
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

/// Makes the module current. This may collect.
pub fn define_module(vm: &mut Vm, name: &Syntax, options: &[Syntax]) -> Result<()> {
    let name = ModuleName::parse(vm, name)?;
    let is_pure = |option: &Syntax| option.keyword().as_deref() == Some("pure");
    let module = registered(vm, &name)
        .map_or_else(|| new_module(vm, &name, !options.iter().any(is_pure)), Ok)?;
    let root = vm.root(module);
    register(vm, name, root);
    set_current(vm, module.into());

    let (mut options, mut again) = (options.iter().filter(|option| !is_pure(option)), Vec::new());
    while let Some(option) = options.next() {
        match (
            option.keyword().as_deref(),
            options.next().and_then(|value| Some((value, value.items()?))),
        ) {
            (Some("use-module"), Some((value, _))) => use_modules(vm, std::slice::from_ref(value))?,
            (Some("export" | "export-syntax" | "replace"), Some((_, names))) => export(vm, names)?,
            (Some("re-export" | "re-export-syntax"), Some((_, names))) => {
                again.extend_from_slice(names)
            }
            (Some("autoload"), Some((value, _))) => {
                options.next();
                use_modules(vm, std::slice::from_ref(value))?
            }
            // These only guide Guile's compiler and its warnings.
            (Some("declarative?" | "duplicates"), _) => {}
            _ => return Err(syntax_error(vm, "Unsupported or malformed module option", option)),
        }
    }
    re_export(vm, &again)
}
