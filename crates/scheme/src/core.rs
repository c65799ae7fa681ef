//! The core module, whose variables are made when a program first names them.
//!
//! Definitions written in Scheme are compiled on first use, one at a time. Each starts at the left
//! margin of a file in `lib/`, and defines one name. Names that start with `%` are private.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;
use tercet_library::ports;
use tercet_vm::{
    Binder, Builtin, Gate, Host, Module, Primitive, Result, Root, State, Symbol, Value, Variable,
    Vm, primitives,
};

use crate::expand::Special;
use crate::macros::Macro;
use crate::syntax::Syntax;
use crate::{embedded, introspection, load, machine, macros, modules, print, read, report};

/// The names that start with `%` and yet are public, as they are in Guile.
const PUBLIC: &[&str] = &[
    "%cond-expand-features",
    "%default-port-conversion-strategy",
    "%default-port-encoding",
    "%file-port-name-canonicalization",
    "%fresh-auto-compile",
    "%global-site-dir",
    "%guile-build-info",
    "%host-type",
    "%library-dir",
    "%load-compiled-extensions",
    "%load-compiled-path",
    "%load-extensions",
    "%load-hook",
    "%load-path",
    "%load-should-auto-compile",
    "%load-verbosely",
    "%make-void-port",
    "%package-data-dir",
    "%port-property",
    "%read-hash-procedures",
    "%search-load-path",
    "%set-port-property!",
    "%site-ccache-dir",
    "%site-dir",
    "%string-dump",
];

fn primitives() -> impl Iterator<Item = &'static Primitive> {
    static OWN: &[&[Primitive]] = &[
        load::PRIMITIVES,
        macros::PRIMITIVES,
        macros::REFLECTION,
        modules::PRIMITIVES,
        print::PRIMITIVES,
        introspection::PRIMITIVES,
        read::PRIMITIVES,
        read::options::PRIMITIVES,
        crate::debugging::PRIMITIVES,
        crate::delegate::PRIMITIVES,
        crate::guests::PRIMITIVES,
        crate::host::PRIMITIVES,
        report::PRIMITIVES,
        crate::console::PRIMITIVES,
        crate::catalogue::PRIMITIVES,
        crate::describe::PRIMITIVES,
    ];
    let tables = OWN.iter().chain(machine::TABLES);
    #[cfg(feature = "ffi")]
    let tables = tables.chain(tercet_foreign::TABLES);
    tables.copied().flatten().chain(tercet_library::primitives())
}

pub fn primitive(name: &str) -> Option<&'static Primitive> {
    primitives().find(|primitive| primitive.names.contains(&name))
}

#[derive(Clone, Copy)]
enum Entry {
    Primitive(&'static Primitive),
    Builtin(Builtin),
    Special(Special),
    Constant(i64),
}

struct Core {
    module: Root,
    loader: Root,
    loading: Gate,
}

/// The names that Rust defines, which are the same in every runtime.
static ENTRIES: LazyLock<FxHashMap<&str, Entry>> = LazyLock::new(|| {
    let mut entries = FxHashMap::with_capacity_and_hasher(2048, Default::default());
    for primitive in primitives() {
        entries.extend(primitive.names.iter().map(|&name| (name, Entry::Primitive(primitive))));
    }
    entries
        .extend(Builtin::public().iter().map(|&builtin| (builtin.name(), Entry::Builtin(builtin))));
    entries.insert("call/cc", Entry::Builtin(Builtin::CallCc));
    entries.extend(Special::ALL.iter().map(|&special| (special.name(), Entry::Special(special))));
    let constants = tercet_library::os::constants();
    entries.extend(constants.map(|(name, value)| (name, Entry::Constant(value))));
    entries
});

impl State for Core {
    fn new(vm: &mut Vm) -> Core {
        let [module, interface] = [bind, bind_public].map(|binder| {
            let name = vm.symbol("guile");
            let name = vm.list(&[name]);
            let module = Module::new(vm, name).expect("an empty module is small");
            let binder = Host::new(vm, Binder(binder), &[]);
            module.set_binder(vm, binder.into());
            module
        });
        module.set_interface(vm, interface.into());
        interface.set_interface(vm, interface.into());
        let loader = vm.make_primitive(&PRIMITIVES[0]);
        Core { module: vm.root(module), loader: vm.root(loader), loading: Gate::default() }
    }
}

fn bind(vm: &mut Vm, _: Module, name: Symbol) -> Option<Variable> {
    let core = vm.state::<Core>();
    let name = Some(name).filter(|name| name.is_interned() && !name.as_str().starts_with('('))?;
    let Some(&entry) = ENTRIES.get(name.as_str()) else {
        embedded::text(name.as_str())?;
        return Some(Variable::new(vm, Value::UNBOUND, name.into(), core.loader.get()));
    };
    let value = match entry {
        Entry::Primitive(primitive) => vm.make_primitive(primitive),
        Entry::Builtin(builtin) => vm.builtin(builtin),
        Entry::Constant(value) => vm.integer(value),
        Entry::Special(special) => Host::new(vm, Macro::Special(special), &[]).into(),
    };
    Some(Variable::new(vm, value, name.into(), Value::FALSE))
}

pub fn is_private(name: &str) -> bool {
    name.starts_with('%') && !PUBLIC.contains(&name)
}

fn bind_public(vm: &mut Vm, _: Module, name: Symbol) -> Option<Variable> {
    if is_private(name.as_str()) { None } else { own_variable(vm, name) }
}

pub fn own_variable(vm: &mut Vm, name: Symbol) -> Option<Variable> {
    module(vm).get().to::<Module>()?.local(vm, name)
}

pub fn module(vm: &mut Vm) -> Root {
    vm.state::<Core>().module.clone()
}

/// Makes every variable that a module with a binder can have, so that they can be listed.
pub fn populate(vm: &mut Vm, module: Module) {
    if module.binder().is_true() {
        for name in ENTRIES.keys().copied().chain(embedded::names()) {
            let name = Symbol::intern(vm, name);
            module.local(vm, name);
        }
    }
}

/// The variable of one of the core module's names.
pub fn variable(vm: &mut Vm, name: &str) -> Variable {
    let name = Symbol::intern(vm, name);
    own_variable(vm, name).expect("the core module has this name")
}

/// Calls one of the core module's procedures. This may collect.
pub fn call(vm: &mut Vm, name: &str, arguments: &[Root]) -> Result {
    let procedure = variable(vm, name).force(vm)?;
    vm.call(procedure, &arguments.iter().map(Root::get).collect::<Vec<_>>())
}

/// The name of a variable, if it is one of the core module's.
pub fn name_of(vm: &mut Vm, variable: Variable) -> Option<Symbol> {
    variable.name().to().filter(|&name| own_variable(vm, name) == Some(variable))
}

/// Hands a variable over to a program that assigns it, if it is one of the core module's. The core
/// keeps the value in a new one, for the definitions that it has yet to compile. This may collect.
pub fn disown(vm: &mut Vm, variable: Variable) -> Result<()> {
    // A name such as `*features*` or `%load-path` is a setting, which is there to be assigned.
    let is_setting =
        |name: &Symbol| name.as_str().len() > 1 && name.as_str().starts_with(['*', '%']);
    let name = name_of(vm, variable).filter(|name| !is_setting(name));
    let Some(name) = name.map(Symbol::name) else { return Ok(()) };
    crate::store::witness::effect(vm);
    let value = variable.force(vm)?;
    let own = Variable::new(vm, value, name.symbol().into(), Value::FALSE);
    let core = module(vm).get().to::<Module>().expect("the core module is a module");
    core.add(vm, name.symbol(), own)
}

/// Whether one of the core module's flags has been set to `#t`.
pub fn is_true(vm: &mut Vm, name: &str) -> bool {
    variable(vm, name).value() == Value::TRUE
}

/// Whether a variable waits for a loader that is not the core module's.
pub fn is_autoloaded(vm: &mut Vm, variable: Variable) -> bool {
    variable.has_loader() && variable.loader() != vm.state::<Core>().loader.get()
}

pub fn is_unloaded_macro(vm: &mut Vm, variable: Variable) -> bool {
    let is_unloaded = variable.has_loader() && !is_autoloaded(vm, variable);
    let name = variable.name().to::<Symbol>().filter(|_| is_unloaded);
    name.and_then(|name| embedded::text(name.as_str()))
        .is_some_and(|text| text.starts_with("(define-syntax"))
}

/// The forms that define `name`, which may be a module's name in parentheses, if it is built in.
pub fn definition(vm: &mut Vm, name: &str) -> Result<Option<Vec<Syntax>>> {
    let Some(text) = embedded::text(name) else { return Ok(None) };
    if !cfg!(feature = "ffi") && name == "(system foreign)" {
        let cause = "This Tercet lacks (system foreign): it was built without the ffi feature";
        return Err(tercet_vm::Error::misc(cause, &[]));
    }
    built_in_forms(vm, name, text).map(Some)
}

pub fn built_in_forms(vm: &mut Vm, name: &str, text: &str) -> Result<Vec<Syntax>> {
    let (port, mut forms) = (ports::open_input_text(vm, text, Some(name))?, Vec::new());
    read::ignore_options(vm, port)?;
    while let Some(source) = read::read_source(vm, port)? {
        forms.push(Syntax::from_source(vm, &source, None)?);
    }
    Ok(forms)
}

/// Loads built-in source, while no other thread does. This may collect before `work` starts.
pub fn while_loading<T>(vm: &mut Vm, work: impl FnOnce(&mut Vm) -> T) -> T {
    let core = vm.state::<Core>();
    vm.without_charge(|vm| vm.exclusively(&core.loading, work))
}

primitives!(
    /// Compiles and runs the definition of one of the core module's variables.
    #[name("%load-definition")]
    #[needs_frames]
    fn load_definition(vm: &mut Vm, variable: Variable) -> Result {
        let Some(name) = name_of(vm, variable).map(Symbol::name) else {
            // A program has taken it out of the module, so nothing will ever set it.
            variable.set_loader(vm, Value::FALSE);
            return Ok(Value::UNSPECIFIED);
        };
        while_loading(vm, |vm| {
            // Another thread may have loaded it while this one waited.
            let is_due = own_variable(vm, name.symbol()).is_some_and(Variable::has_loader);
            match definition(vm, name.as_str())?.filter(|_| is_due) {
                Some(forms) => {
                    let core = module(vm);
                    modules::within(vm, core.get(), |vm| load::evaluate(vm, &forms[0]))
                }
                None => Ok(Value::UNSPECIFIED),
            }
        })
    }
);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_name_is_defined_twice() {
        let of_primitives = primitives().flat_map(|primitive| primitive.names).copied();
        let mut names: Vec<&str> = embedded::names().chain(of_primitives).collect();
        names.sort_unstable();
        assert_eq!(names.windows(2).find(|pair| pair[0] == pair[1]), None);
    }

    #[test]
    fn every_definition_and_module_loads() {
        let settings = crate::Settings { grants: tercet_vm::Grants::all(), ..Default::default() };
        let mut session = crate::Session::new(settings).unwrap();
        let is_built = |name: &&str| cfg!(feature = "ffi") || !name.starts_with("(system foreign");
        for name in embedded::names().filter(is_built) {
            let text = &if name.starts_with('(') {
                format!("(environment '{name})")
            } else {
                format!("(variable-ref (module-variable (environment '(tercet private)) '{name}))")
            };
            session.run(crate::Program::Text { name, text }, &[]).unwrap();
        }
    }
}
