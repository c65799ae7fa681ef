//! The registry of modules. The libraries of R6RS and R7RS and Guile's modules are the same thing
//! here, declared in three ways.

mod define;
mod import;
mod name;
mod reflection;
mod search;

use std::path::PathBuf;

use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use tercet_vm::{Fluid, Gate, Module, Pair, Result, Root, State, Value, Vm};

pub use self::define::{define_library, define_module, export, library, re_export};
pub use self::import::{import, use_modules};
use self::name::ModuleName;
pub use self::reflection::PRIMITIVES;
pub use self::search::{
    exists, find_named, load_path, search_load_path, set_load_path, set_strings, take_last_loaded,
    try_find,
};
use crate::syntax::Syntax;
use crate::{core, embedded};

struct Registry {
    /// The fluid that holds the current module.
    current: Root,
    modules: Mutex<FxHashMap<ModuleName, Root>>,
    /// The modules whose files are being run.
    loading: Mutex<Vec<ModuleName>>,
    /// The modules that files have defined, in the order that those ended.
    files: Mutex<Vec<(ModuleName, PathBuf)>>,
    /// Held while a module's file runs.
    gate: Gate,
}

impl State for Registry {
    fn new(vm: &mut Vm) -> Registry {
        let names = [&["guile-user"][..], &["tercet", "private"]].map(ModuleName::of);
        let [user, private] = [0, 1].map(|index| {
            new_module(vm, &names[index], index == 0).expect("an empty module is small")
        });
        let (core, current) = (core::module(vm), vm.make_fluid(user.into()));
        private.set_interface(vm, core.get());
        let modules = names.into_iter().zip([user, private].map(|module| vm.root(module)));
        let modules = modules.chain([(ModuleName::of(&["guile"]), core)]).collect();
        Registry {
            current: vm.root(current),
            modules: Mutex::new(modules),
            loading: Mutex::default(),
            files: Mutex::default(),
            gate: Gate::default(),
        }
    }
}

/// A module with an empty interface, which `uses_core` or else sees nothing.
fn new_module(vm: &mut Vm, name: &ModuleName, uses_core: bool) -> Result<Module> {
    let name = name.to_value(vm);
    let module = Module::new(vm, name)?;
    furnish(vm, module, uses_core)?;
    Ok(module)
}

/// Gives a module an interface if it has none, and with `uses_core` the default environment.
fn furnish(vm: &mut Vm, module: Module, uses_core: bool) -> Result<()> {
    if module.interface().is_false() {
        let interface = Module::new(vm, module.name())?;
        module.set_interface(vm, interface.into());
    }
    if uses_core {
        let core = interface_of(module_in(&core::module(vm)));
        import::link(vm, module, core);
    }
    Ok(())
}

fn module_in(root: &Root) -> Module {
    root.get().to().expect("this root holds a module")
}

pub fn interface_of(module: Module) -> Module {
    module.interface().to().unwrap_or(module)
}

/// One of the facts that the VM has no use for, such as a module's version, or `#f`.
fn property(vm: &mut Vm, module: Module, key: &str) -> Value {
    let key = vm.symbol(key);
    let mut entries = module.properties().items().filter_map(Value::to::<Pair>);
    entries.find(|entry| entry.car() == key).map_or(Value::FALSE, Pair::cdr)
}

fn set_property(vm: &mut Vm, module: Module, key: &str, value: Value) {
    let key = vm.symbol(key);
    let is_other = |entry: &Value| entry.to::<Pair>().is_some_and(|entry| entry.car() != key);
    let mut entries: Vec<Value> = module.properties().items().filter(is_other).collect();
    entries.push(vm.cons(key, value));
    let entries = vm.list(&entries);
    module.set_properties(vm, entries);
}

fn register(vm: &mut Vm, name: ModuleName, module: Root) {
    vm.state::<Registry>().modules.lock().insert(name, module);
}

/// The module that the source file `name` has defined.
pub fn defined_in(vm: &mut Vm, name: &str) -> Option<Module> {
    let all: Vec<Module> = vm.state::<Registry>().modules.lock().values().map(module_in).collect();
    let mut file_of = |module| property(vm, module, "filename").to::<tercet_vm::Str>();
    all.into_iter().find(|&module| file_of(module).is_some_and(|file| file.to_string() == name))
}

fn registered(vm: &mut Vm, name: &ModuleName) -> Option<Module> {
    vm.state::<Registry>().modules.lock().get(name)?.get().to()
}

pub fn text_of_name(name: &[String]) -> String {
    ModuleName::from_parts(name).to_text()
}

/// The module with this name, which is made if there is none, and has the default environment.
pub fn ensure_named(vm: &mut Vm, name: &[String]) -> Result<Module> {
    ensure(vm, ModuleName::from_parts(name), true)
}

fn ensure(vm: &mut Vm, name: ModuleName, uses_core: bool) -> Result<Module> {
    let module = registered(vm, &name).map_or_else(|| new_module(vm, &name, false), Ok)?;
    furnish(vm, module, uses_core)?;
    let root = vm.root(module);
    register(vm, name, root);
    Ok(module)
}

pub fn already_named(vm: &mut Vm, name: &[String]) -> Option<Module> {
    registered(vm, &ModuleName::from_parts(name))
}

/// The name that finds `module` or the module whose interface it is, and what it finds.
pub fn name_that_finds(vm: &mut Vm, module: Module) -> Option<(Vec<String>, Module)> {
    let name = ModuleName::parts_of(module)?;
    let found = already_named(vm, &name)?;
    [found, interface_of(found)].contains(&module).then_some((name, found))
}

pub fn is_built_in(vm: &mut Vm, module: Module) -> bool {
    let text = || ModuleName::parts_of(module).map(|name| text_of_name(&name));
    core::module(vm).get() == module.into()
        || text().is_some_and(|it| embedded::text(&it).is_some())
}

/// The module in which a module's file starts.
pub fn scratch(vm: &mut Vm) -> Result<Module> {
    new_module(vm, &ModuleName::of(&["loader"]), true)
}

/// The features that the current module's imports provide. A SRFI's module provides its own name.
pub fn imported_features(vm: &mut Vm) -> Vec<Value> {
    let (srfi, mut features) = (vm.symbol("srfi"), Vec::new());
    for used in current(vm).uses().items().filter_map(Value::to::<Module>) {
        if let [family, name] = used.name().items().take(3).collect::<Vec<_>>()[..]
            && family == srfi
        {
            features.push(name);
        }
        features.extend(property(vm, used, "features").items());
    }
    features
}

fn current_fluid(vm: &mut Vm) -> Fluid {
    vm.state::<Registry>().current.get().to().expect("it was made as a fluid")
}

pub fn current(vm: &mut Vm) -> Module {
    let fluid = current_fluid(vm);
    vm.fluid_ref(fluid).to().unwrap_or_else(|| module_in(&core::module(vm)))
}

fn set_current(vm: &mut Vm, module: Value) {
    let fluid = current_fluid(vm);
    vm.fluid_set(fluid, module);
}

/// Does some work, which may collect, with `module` as the current module.
pub fn within<T>(vm: &mut Vm, module: Value, work: impl FnOnce(&mut Vm) -> Result<T>) -> Result<T> {
    let outer = current(vm);
    let outer = vm.root(outer);
    set_current(vm, module);
    let result = work(vm);
    set_current(vm, outer.get());
    result
}

/// Calls a procedure of the core with the current module and some data. This may collect.
fn call_on_current(vm: &mut Vm, procedure: &str, data: &[&Syntax]) -> Result<()> {
    let module = current(vm);
    let mut arguments = vec![vm.root(module)];
    for datum in data {
        let datum = datum.to_datum(vm)?;
        arguments.push(vm.root(datum));
    }
    core::call(vm, procedure, &arguments).map(drop)
}

/// The name of an option, which old programs spell `:name`.
fn option_name(option: &Syntax) -> Option<String> {
    let old = || Some(option.as_identifier()?.name.as_str().strip_prefix(':')?.to_owned());
    option.keyword().or_else(old)
}
