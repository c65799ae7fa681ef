//! What the embedding API needs to know of Scheme.

use std::sync::Arc;

use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use tercet_library::languages;
use tercet_vm::{
    Closure, Error, Host, Module, Result, Root, Signal, State, Symbol, Value, Vm, primitives,
};

pub use crate::delegate::delegate;
use crate::load::Forms;
pub use crate::print::{Style, to_short_string, to_string};
pub use crate::report::{Failure, Report};
use crate::session::{Program, read_program};
use crate::{core, guests, modules};

/// The modules that the host has supplied, as source or bytecode, by name.
#[derive(Default)]
struct Supplied(Mutex<FxHashMap<String, Arc<[u8]>>>);

impl State for Supplied {
    fn new(_: &mut Vm) -> Supplied {
        Supplied::default()
    }
}

pub fn supply_module(vm: &mut Vm, name: &[String], contents: Arc<[u8]>) {
    vm.state::<Supplied>().0.lock().insert(modules::text_of_name(name), contents);
}

pub(crate) fn is_supplied(vm: &mut Vm, name: &str) -> bool {
    vm.state::<Supplied>().0.lock().contains_key(name) || guest_module(vm, name).is_some()
}

fn guest_module(vm: &mut Vm, name: &str) -> Option<&'static str> {
    languages::guests(vm).iter().find_map(|guest| guest.host_module(name))
}

/// This may collect.
pub(crate) fn supplied(vm: &mut Vm, name: &str) -> Result<Option<Forms>> {
    if let Some(text) = guest_module(vm, name) {
        return core::built_in_forms(vm, name, text).map(|forms| Some(Forms::new(forms)));
    }
    let Some(bytes) = vm.state::<Supplied>().0.lock().get(name).cloned() else { return Ok(None) };
    let program = match str::from_utf8(&bytes) {
        Ok(text) => Program::Text { name, text },
        Err(_) => Program::Bytecode { name, bytes: &bytes },
    };
    read_program(vm, program).map(Some)
}

/// One of the core module's procedures. This may collect.
pub fn procedure(vm: &mut Vm, name: &str) -> Result {
    let name = Symbol::intern(vm, name);
    core::own_variable(vm, name).ok_or_else(|| unbound(name))?.force(vm)
}

fn unbound(name: Symbol) -> Error {
    Error::new("unbound-variable", crate::report::UNBOUND, &[name.into()])
}

/// A procedure and its arguments, which run a program in `module`. This may collect.
pub fn call_that_runs(vm: &mut Vm, program: Program, module: Root) -> Result<[Root; 3]> {
    let forms = read_program(vm, program)?;
    let forms = Host::new(vm, forms, &[]);
    let (forms, procedure) = (vm.root(forms), procedure(vm, "%run-in-module")?);
    Ok([vm.root(procedure), forms, module])
}

/// The module in which programs start.
pub fn user_module(vm: &mut Vm) -> Result<Module> {
    modules::find_named(vm, &["guile-user".to_owned()])
}

/// This may collect.
pub fn import_module(vm: &mut Vm, name: &[String]) -> Result<Module> {
    modules::find_named(vm, name)
}

pub fn define_module(vm: &mut Vm, name: &[String]) -> Result<Module> {
    modules::ensure_named(vm, name)
}

/// Defines and exports `name`.
pub fn define(vm: &mut Vm, module: Module, name: &str, value: Value) -> Result<()> {
    guests::set_global(vm, module, name, value)?;
    let name = Symbol::intern(vm, name);
    let variable = module.ensure(vm, name)?;
    variable.set(vm, value);
    modules::interface_of(module).add(vm, name, variable)
}

/// The value that `name` has in `module`. This may collect.
pub fn lookup(vm: &mut Vm, module: Module, name: &str) -> Result {
    if let Some(value) = guests::global(vm, module, name)? {
        return Ok(value);
    }
    let name = Symbol::intern(vm, name);
    let variable =
        module.lookup(vm, name).or_else(|| modules::interface_of(module).lookup(vm, name));
    variable.ok_or_else(|| unbound(name))?.force(vm)
}

primitives!(
    /// Stops the task that the host started and gives it `value`. Returns what the host resumes
    /// with.
    #[name("%suspend")]
    fn suspend(vm: &mut Vm, value: Value) -> Result {
        Err(vm.pause(value))
    }

    /// Runs the after thunks of everything in progress, and then calls `finish`.
    #[name("%unwind-all")]
    fn unwind_all(vm: &mut Vm, finish: Closure) -> Result {
        let again = core::variable(vm, "%unwind-all").value();
        Err(Signal::Unwind { again, finish: finish.into() }.into())
    }
);
