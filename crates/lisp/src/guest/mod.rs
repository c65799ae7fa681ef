//! Common Lisp as a guest of a runtime whose host is Scheme.

mod brief;
mod faults;
mod globals;
mod parts;
mod repl;
pub mod script;
mod values;

use tercet_library::languages::{Guest, Script};
use tercet_vm::{Name, Pair, Primitive, Result, Root, Symbol, Value, Vm};

pub use self::faults::expanding;
use crate::{library, packages};

pub static TABLES: [&[Primitive]; 5] = [
    faults::PRIMITIVES,
    globals::PRIMITIVES,
    repl::PRIMITIVES,
    script::PRIMITIVES,
    values::PRIMITIVES,
];

pub struct Lisp;

/// Calls one of the library's functions from outside Lisp. This may collect.
fn call(vm: &mut Vm, name: &str, arguments: &[Value]) -> Result {
    let thunk = script::thunk(vm, name, arguments);
    library::call(vm, "%as-lisp", &[thunk])
}

impl Guest for Lisp {
    fn name(&self) -> &'static str {
        "lisp"
    }

    fn extensions(&self) -> &'static [&'static str] {
        &["lisp", "lsp", "cl", "faslbc"]
    }

    fn is_compiled(&self, file: &str, bytes: &[u8]) -> bool {
        script::is_compiled(file, bytes)
    }

    fn install(&self, _: &mut Vm) {}

    fn value(&self, vm: &mut Vm, name: &str) -> Result {
        library::cell(vm, name).force(vm)
    }

    fn host_module(&self, name: &str) -> Option<&'static str> {
        match name {
            "(tercet lisp)" => Some(include_str!("../../scheme/lisp.scm")),
            "(tercet repl lisp)" => Some(include_str!("../../scheme/repl.scm")),
            _ => None,
        }
    }

    /// Packages belong to the whole runtime, so every module gets the same one.
    fn new_globals(&self, vm: &mut Vm) -> Result {
        Ok(packages::user(vm).into())
    }

    fn global(&self, vm: &mut Vm, _: Value, name: &str) -> Result<Option<Value>> {
        globals::get(vm, name)
    }

    fn set_global(&self, vm: &mut Vm, _: Value, name: &str, value: Value) -> Result<()> {
        globals::set(vm, name, value);
        Ok(())
    }

    fn thunk(&self, vm: &mut Vm, script: Script, _: Value) -> Result {
        parts::install(vm, &script);
        let program = script::open(vm, &script.name, &script.text)?;
        let name = if script.name.starts_with('<') { Value::NIL } else { vm.string(&script.name)? };
        let driver = if script.arguments.is_some() { "%run-script" } else { "%run-for-host" };
        Ok(script::thunk(vm, driver, &[program, name]))
    }

    fn prepare(&self, vm: &mut Vm, script: &mut Script, gathers: bool) -> Result<()> {
        match gathers {
            true => parts::gather(vm, script),
            false => script::check(vm, &script.name, &script.text),
        }
    }

    fn exports(&self, vm: &mut Vm, path: &str) -> Result<Vec<(Name, Root)>> {
        let path = vm.string(path)?;
        let entries = call(vm, "%exports-for-host", &[path])?;
        let entries = crate::values::items(entries).unwrap_or_default().into_iter();
        let export = |entry: Pair| Some((entry.car().to::<Symbol>()?.name(), vm.root(entry.cdr())));
        Ok(entries.filter_map(Value::to).filter_map(export).collect())
    }

    fn owns(&self, value: Value) -> bool {
        brief::is_own(value)
    }

    fn describe(&self, vm: &mut Vm, value: Value) -> Option<String> {
        brief::text_of(vm, value)
    }
}
