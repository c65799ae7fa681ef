//! Janet as a guest of a runtime whose host is Scheme.

mod calls;
mod parts;
mod repl;
pub mod script;
mod values;

use tercet_library::languages::{Guest, Script};
use tercet_vm::{Array, Error, Int64, Name, Primitive, Result, Root, Symbol, Value, Vm};

use self::values::{Depth, to_janet, to_scheme};
use crate::library;
use crate::primitive::IntoJanet;
use crate::types::{Indexed, Table, Type, property};

pub static TABLES: [&[Primitive]; 4] =
    [calls::PRIMITIVES, repl::PRIMITIVES, script::PRIMITIVES, values::PRIMITIVES];

pub struct Janet;

/// The array whose item is the value of a binding, if it has one.
fn reference(vm: &mut Vm, entry: Value) -> Option<Array> {
    property(vm, entry, "ref").to()
}

fn own_entry(vm: &mut Vm, globals: Value, name: &str) -> Value {
    let name = vm.symbol(name);
    globals.to().map_or(Value::NIL, |Table(globals)| globals.get(vm, name))
}

/// Defines a constant in an environment.
fn bind(vm: &mut Vm, globals: Table, name: Symbol, value: Value) -> Result<()> {
    let entry = Table::of_items(vm, &[])?;
    entry.set(vm, "value", value)?;
    Ok(globals.0.put(vm, name.into(), entry.into())?)
}

fn inner_environment(vm: &mut Vm, outer: Table) -> Result<Table> {
    let environment = Table::of_items(vm, &[])?;
    environment.0.set_prototype(vm, outer.into());
    Ok(environment)
}

impl Guest for Janet {
    fn name(&self) -> &'static str {
        "janet"
    }

    fn extensions(&self) -> &'static [&'static str] {
        &["janet", "jimage"]
    }

    fn is_compiled(&self, file: &str, _: &[u8]) -> bool {
        script::is_image(file)
    }

    fn counts_bytes(&self) -> bool {
        true
    }

    fn install(&self, vm: &mut Vm) {
        vm.add_fallbacks(library::fallback);
        vm.set_fault_describer(calls::describe_fault);
    }

    fn value(&self, vm: &mut Vm, name: &str) -> Result {
        match library::variable(vm, name) {
            Some((variable, _)) => variable.force(vm),
            None => Err(Error::misc("Janet's library has no ~A", &[vm.symbol(name)])),
        }
    }

    fn host_module(&self, name: &str) -> Option<&'static str> {
        match name {
            "(tercet janet)" => Some(include_str!("../../scheme/janet.scm")),
            "(tercet repl janet)" => Some(include_str!("../../scheme/repl.scm")),
            _ => None,
        }
    }

    fn new_globals(&self, vm: &mut Vm) -> Result {
        let (root, installed) =
            (library::root_environment(vm), crate::core::modules::system_path(vm));
        root.set(vm, "syspath", installed)?;
        inner_environment(vm, root).map(Value::from)
    }

    fn global(&self, vm: &mut Vm, globals: Value, name: &str) -> Result<Option<Value>> {
        let entry = own_entry(vm, globals, name);
        if entry == Value::NIL || property(vm, entry, "from-host").is_true() {
            return Ok(None);
        }
        let value =
            reference(vm, entry).and_then(|it| it.get(0)).unwrap_or(property(vm, entry, "value"));
        to_scheme(vm, value, Depth::Copied).map(Some)
    }

    fn set_global(&self, vm: &mut Vm, globals: Value, name: &str, value: Value) -> Result<()> {
        let (entry, value) = (own_entry(vm, globals, name), to_janet(vm, value, Depth::Copied)?);
        if let Some(reference) = reference(vm, entry) {
            reference.set(vm, 0, value);
        } else if let Some(Table(globals)) = globals.to() {
            let (name, entry) = (vm.symbol(name), Table::of_items(vm, &[])?);
            entry.set(vm, "value", value)?;
            entry.set(vm, "from-host", true)?;
            globals.put(vm, name, entry.into())?;
        }
        Ok(())
    }

    fn thunk(&self, vm: &mut Vm, script: Script, globals: Value) -> Result {
        script::thunk(vm, script, globals)
    }

    fn prepare(&self, vm: &mut Vm, script: &mut Script, gathers: bool) -> Result<()> {
        if script::is_image(&script.name) {
            return Err(Error::misc("An image is compiled already", &[]));
        }
        script::all_forms(vm, &script.name, &script.text)?;
        if gathers { parts::gather(vm, script) } else { Ok(()) }
    }

    fn exports(&self, vm: &mut Vm, path: &str) -> Result<Vec<(Name, Root)>> {
        let arguments = [path.into_janet(vm)?].map(|path| vm.root(path));
        let entries = calls::call_from_host(vm, "%exports-for-scheme", &arguments)?.to::<Indexed>();
        let mut exports = Vec::new();
        for &[name, value] in entries.iter().flat_map(|entries| entries.as_slice().as_chunks().0) {
            let value = to_scheme(vm, value, Depth::Shared)?;
            exports.extend(name.to().map(|name: Symbol| (name.name(), vm.root(value))));
        }
        Ok(exports)
    }

    fn owns(&self, value: Value) -> bool {
        value.is_collection() || value.is::<Int64>()
    }

    fn describe(&self, vm: &mut Vm, value: Value) -> Option<String> {
        let is_foreign = Type::broadly_of(value) == Type::Abstract && !self.owns(value);
        crate::format::one_line(vm, value).ok().filter(|_| !is_foreign)
    }
}
