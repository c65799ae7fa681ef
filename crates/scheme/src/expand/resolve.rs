//! What identifiers mean, once modules are taken into account.

use tercet_vm::{Host, Module, Name, Result, Root, Value, Variable, Vm};

use super::Special;
use crate::core;
use crate::macros::Macro;
use crate::store::witness;
use crate::syntax::{Binding, Env, Identifier, Local};

pub(super) enum Meaning {
    Local(Local),
    Pattern,
    Macro(Macro),
    /// `is_redefined` if the form being expanded defines it, so that its present value is no guide.
    Global {
        module: Root,
        name: Name,
        is_redefined: bool,
    },
}

/// This may collect, since a built-in macro is loaded when it is first met.
pub(super) fn meaning(vm: &mut Vm, identifier: &Identifier, env: &Env) -> Result<Meaning> {
    Ok(match declared_meaning(vm, identifier, env)? {
        Meaning::Macro(transformer) => Meaning::Macro(env.in_force(transformer)),
        other => other,
    })
}

/// As [`meaning`], but a syntax parameter means itself.
pub(super) fn declared_meaning(vm: &mut Vm, identifier: &Identifier, env: &Env) -> Result<Meaning> {
    Ok(match env.resolve(identifier) {
        Binding::Local(local) => Meaning::Local(local),
        Binding::Pattern(..) => Meaning::Pattern,
        Binding::Macro(transformer) => Meaning::Macro(transformer),
        Binding::Defined(module, name) => Meaning::Global { module, name, is_redefined: true },
        Binding::Free(module, name) => global_meaning(vm, module, name)?,
    })
}

pub(super) fn global_meaning(vm: &mut Vm, module: Root, name: Name) -> Result<Meaning> {
    let transformer = global_macro(vm, &module, &name)?;
    Ok(transformer.map_or(Meaning::Global { module, name, is_redefined: false }, Meaning::Macro))
}

/// The macro that a top-level name means, if it means one. This may collect.
pub fn global_macro(vm: &mut Vm, module: &Root, name: &Name) -> Result<Option<Macro>> {
    let value = match variable(vm, module, name) {
        Some(variable) if core::is_unloaded_macro(vm, variable) => variable.force(vm)?,
        Some(variable) if core::is_autoloaded(vm, variable) => {
            let variable = [vm.root(variable)];
            core::call(vm, "%try-autoload", &variable)?
        }
        Some(variable) => variable.value(),
        None if core::is_true(vm, "%has-binders?") => {
            witness::effect(vm);
            let arguments = [module.clone(), vm.root(name.symbol())];
            core::call(vm, "%run-binders", &arguments)?;
            variable(vm, module, name).map_or(Value::UNBOUND, Variable::value)
        }
        None => Value::UNBOUND,
    };
    Ok(value.to::<Host<Macro>>().map(|transformer| (*transformer).clone()))
}

pub(super) fn variable(vm: &mut Vm, module: &Root, name: &Name) -> Option<Variable> {
    let found = module.get().to::<Module>()?.lookup(vm, name.symbol());
    witness::looked_up(vm, module, name, found.is_some());
    found
}

/// This is `free-identifier=?`. A name that is not bound matches any top-level one spelt the same,
/// so `else` works where it was not imported.
pub fn is_same_binding(vm: &mut Vm, a: (&Identifier, &Env), b: (&Identifier, &Env)) -> bool {
    use Binding::{Defined, Free};
    match (a.1.resolve(a.0), b.1.resolve(b.0)) {
        (Binding::Local(a), Binding::Local(b))
        | (Binding::Pattern(a, _), Binding::Pattern(b, _)) => a == b,
        (Binding::Macro(a), Binding::Macro(b)) => a.is_same(&b),
        (Free(a_module, a) | Defined(a_module, a), Free(b_module, b) | Defined(b_module, b)) => {
            if a_module.get() != b_module.get() || a != b {
                witness::compared(vm, (&a_module, &a), (&b_module, &b));
            }
            match (variable(vm, &a_module, &a), variable(vm, &b_module, &b)) {
                (Some(a), Some(b)) => a == b,
                _ => a == b,
            }
        }
        _ => false,
    }
}

/// Whether `identifier` means an auxiliary keyword such as `else`, or else is free and spelt so.
pub fn is_keyword(vm: &mut Vm, identifier: &Identifier, keyword: Special, env: &Env) -> bool {
    let Binding::Free(module, name) = env.resolve(identifier) else { return false };
    name.as_str() == keyword.name()
        || variable(vm, &module, &name)
            .and_then(|variable| variable.value().to::<Host<Macro>>())
            .is_some_and(|bound| bound.is_same(&Macro::Special(keyword)))
}
