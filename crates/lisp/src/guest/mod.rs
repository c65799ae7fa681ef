//! Common Lisp as a guest of a runtime whose host is Scheme.

mod faults;
pub mod script;

use tercet_library::languages::{Guest, Script};
use tercet_vm::{Error, Name, Primitive, Result, Root, Value, Vm};

use crate::library;

pub static TABLES: [&[Primitive]; 2] = [faults::PRIMITIVES, script::PRIMITIVES];

pub struct Lisp;

fn not_yet<T>() -> Result<T> {
    Err(Error::misc("Lisp cannot do this yet", &[]))
}

impl Guest for Lisp {
    fn name(&self) -> &'static str {
        "lisp"
    }

    fn extensions(&self) -> &'static [&'static str] {
        &["lisp", "lsp", "cl", "faslbc"]
    }

    fn install(&self, _: &mut Vm) {}

    fn value(&self, vm: &mut Vm, name: &str) -> Result {
        library::cell(vm, name).force(vm)
    }

    fn host_module(&self, _: &str) -> Option<&'static str> {
        None
    }

    fn new_globals(&self, vm: &mut Vm) -> Result {
        Ok(crate::packages::user(vm).into())
    }

    fn global(&self, _: &mut Vm, _: Value, _: &str) -> Result<Option<Value>> {
        Ok(None)
    }

    fn set_global(&self, _: &mut Vm, _: Value, _: &str, _: Value) -> Result<()> {
        Ok(())
    }

    fn thunk(&self, vm: &mut Vm, script: Script, _: Value) -> Result {
        let program = script::open(vm, &script.name, &script.text)?;
        let is_file = script.arguments.is_some() && !script.name.starts_with('<');
        let name = if is_file { vm.string(&script.name)? } else { Value::NIL };
        Ok(script::thunk(vm, "%run-script", &[program, name]))
    }

    fn prepare(&self, _: &mut Vm, script: &mut Script, _: bool) -> Result<()> {
        script::text_of(&script.name, &script.text).map(drop)
    }

    fn exports(&self, _: &mut Vm, _: &str) -> Result<Vec<(Name, Root)>> {
        not_yet()
    }

    fn owns(&self, _: Value) -> bool {
        false
    }

    fn describe(&self, _: &mut Vm, _: Value) -> Option<String> {
        None
    }
}
