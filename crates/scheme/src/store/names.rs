//! How stored code refers to modules and their variables.

use tercet_bytecode::ModuleRef;
use tercet_vm::{Module, Result, Symbol, Vm};

use crate::{core, modules};

/// The private names of the built-in library that stored code may use, since built-in macros expand
/// to them. Each must keep its meaning for good.
const STABLE: &str = include_str!("../../stable-names.txt");

/// What finds `module` again in a process where `home` is current, if anything does.
pub fn refer(vm: &mut Vm, module: Module, home: Module) -> Option<ModuleRef> {
    if module == home {
        return Some(ModuleRef::Current);
    }
    let (name, whole) = modules::name_that_finds(vm, module)?;
    Some(if whole == module { ModuleRef::Whole(name) } else { ModuleRef::Exports(name) })
}

/// The module, if it is there without loading anything.
pub fn peek(vm: &mut Vm, reference: &ModuleRef) -> Option<Module> {
    match reference {
        ModuleRef::Current => Some(modules::current(vm)),
        ModuleRef::Whole(name) => modules::already_named(vm, name),
        ModuleRef::Exports(name) => modules::already_named(vm, name)?.interface().to(),
    }
}

/// The module, loaded if need be. This may collect.
pub fn find(vm: &mut Vm, reference: &ModuleRef) -> Result<Module> {
    match reference {
        ModuleRef::Current => Ok(modules::current(vm)),
        ModuleRef::Whole(name) => modules::find_named(vm, name),
        ModuleRef::Exports(name) => modules::find_named(vm, name).map(modules::interface_of),
    }
}

/// A way to the same variable that every later release will have too, if there is one.
pub fn lasting(vm: &mut Vm, reference: &ModuleRef, name: &str) -> Option<ModuleRef> {
    let (ModuleRef::Whole(path), Some(module)) = (reference, peek(vm, reference)) else {
        return Some(reference.clone());
    };
    if !modules::is_built_in(vm, module) {
        return Some(reference.clone());
    }
    let symbol = Symbol::intern(vm, name);
    let variable = module.lookup(vm, symbol)?;
    let path = if core::name_of(vm, variable) == Some(symbol) {
        vec!["guile".into()]
    } else {
        path.clone()
    };
    let exports = ModuleRef::Exports(path.clone());
    let is_internal = path.first().is_some_and(|family| family == "tercet");
    if !is_internal && peek(vm, &exports)?.lookup(vm, symbol) == Some(variable) {
        return Some(exports);
    }
    let entry = format!("(@@ ({}) {name})", path.join(" "));
    STABLE.lines().any(|line| line == entry).then_some(ModuleRef::Whole(path))
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_stable_name_has_a_value() {
        let mut session = crate::Session::new(crate::Settings::default()).unwrap();
        session
            .run(crate::Program::Text { name: "stable names", text: super::STABLE }, &[])
            .unwrap();
    }
}
