//! The registry of modules. R7RS libraries and Guile modules are the same thing here, declared in
//! two ways.

mod define;
mod import;

use std::path::PathBuf;

use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use tercet_vm::{Error, Fluid, Module, Result, Root, State, Symbol, Value, Vm, primitives};

pub use self::define::{define_library, define_module, export, re_export};
pub use self::import::{import, use_modules};
use crate::expand::syntax_error;
use crate::load::Forms;
use crate::sources::Sources;
use crate::syntax::Syntax;
use crate::{core, embedded};

/// The parts of a module's name.
#[derive(Clone, PartialEq, Eq, Hash)]
struct ModuleName(Vec<String>);

impl ModuleName {
    fn parse(vm: &mut Vm, syntax: &Syntax) -> Result<ModuleName> {
        let part = |part: &Syntax| {
            let number = part.as_atom().and_then(Value::to::<usize>).map(|n| n.to_string());
            number.or_else(|| Some(part.as_identifier()?.name.to_string()))
        };
        let parts = syntax.items().filter(|parts| !parts.is_empty());
        let parts: Option<Vec<String>> = parts.and_then(|parts| parts.iter().map(part).collect());
        let mut parts = parts.ok_or_else(|| syntax_error(vm, "Bad module name", syntax))?;
        // R7RS's (srfi 1) is Guile's (srfi srfi-1).
        if let [first, number] = &mut parts[..]
            && first == "srfi"
            && number.parse::<usize>().is_ok()
        {
            number.insert_str(0, "srfi-");
        }
        Ok(ModuleName(parts))
    }

    fn of(parts: &[&str]) -> ModuleName {
        ModuleName(parts.iter().map(|&part| part.to_owned()).collect())
    }

    fn to_text(&self) -> String {
        format!("({})", self.0.join(" "))
    }

    fn to_value(&self, vm: &mut Vm) -> Value {
        let parts: Vec<Value> = self.0.iter().map(|part| vm.symbol(part)).collect();
        vm.list(&parts)
    }
}

struct Registry {
    /// The fluid that holds the current module.
    current: Root,
    modules: Mutex<FxHashMap<ModuleName, Root>>,
    /// The modules whose files are being run.
    loading: Mutex<Vec<ModuleName>>,
    load_path: Mutex<Vec<PathBuf>>,
}

impl State for Registry {
    fn new(vm: &mut Vm) -> Registry {
        let name = ModuleName::of(&["guile-user"]);
        let user = new_module(vm, &name, true).expect("an empty module is small");
        let (core, current) = (core::module(vm), vm.make_fluid(user.into()));
        let private = new_module(vm, &ModuleName::of(&["tercet", "private"]), false)
            .expect("an empty module is small");
        private.set_interface(vm, core.get());
        let modules = [
            (name, vm.root(user)),
            (ModuleName::of(&["guile"]), core),
            (ModuleName::of(&["tercet", "private"]), vm.root(private)),
        ];
        let modules = Mutex::new(modules.into_iter().collect());
        Registry {
            current: vm.root(current),
            modules,
            loading: Mutex::default(),
            load_path: Mutex::default(),
        }
    }
}

/// A module with an empty interface, which `uses_core` or else sees nothing.
fn new_module(vm: &mut Vm, name: &ModuleName, uses_core: bool) -> Result<Module> {
    let name = name.to_value(vm);
    let (module, interface) = (Module::new(vm, name)?, Module::new(vm, name)?);
    module.set_interface(vm, interface.into());
    if let Some(core) = core::module(vm).get().to::<Module>().filter(|_| uses_core) {
        let uses = vm.list(&[core.interface()]);
        module.set_uses(vm, uses);
    }
    Ok(module)
}

fn interface_of(module: Module) -> Module {
    module.interface().to().unwrap_or(module)
}

fn register(vm: &mut Vm, name: ModuleName, module: Root) {
    vm.state::<Registry>().modules.lock().insert(name, module);
}

fn registered(vm: &mut Vm, name: &ModuleName) -> Option<Module> {
    vm.state::<Registry>().modules.lock().get(name)?.get().to()
}

pub fn set_load_path(vm: &mut Vm, folders: Vec<PathBuf>) {
    *vm.state::<Registry>().load_path.lock() = folders;
}

pub fn current(vm: &mut Vm) -> Module {
    let fluid = current_module_fluid(vm);
    vm.fluid_ref(fluid)
        .to()
        .or_else(|| core::module(vm).get().to())
        .expect("the core module is a module")
}

fn set_current(vm: &mut Vm, module: Value) {
    let fluid = current_module_fluid(vm);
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

fn file_of(vm: &mut Vm, name: &ModuleName) -> Option<PathBuf> {
    let mut stems = vec![name.0.join("/")];
    stems.extend(stems[0].strip_prefix("srfi/srfi-").map(|number| format!("srfi/{number}")));
    let files =
        stems.iter().flat_map(|stem| ["sld", "scm"].map(|extension| format!("{stem}.{extension}")));
    let registry = vm.state::<Registry>();
    let folders = registry.load_path.lock();
    folders
        .iter()
        .flat_map(|folder| files.clone().map(|file| folder.join(file)))
        .find(|path| path.is_file())
}

pub fn exists(vm: &mut Vm, name: &Syntax) -> Result<bool> {
    let name = ModuleName::parse(vm, name)?;
    Ok(registered(vm, &name).is_some()
        || embedded::text(&name.to_text()).is_some()
        || file_of(vm, &name).is_some())
}

/// The module that `syntax` names, loaded if need be. This may collect.
pub fn find(vm: &mut Vm, syntax: &Syntax) -> Result<Module> {
    let (name, registry) = (ModuleName::parse(vm, syntax)?, vm.state::<Registry>());
    if let Some(module) = registered(vm, &name) {
        return Ok(module);
    }
    let fail = |vm: &mut Vm, problem: &str| {
        let error =
            syntax.to_datum(vm).map_or_else(|error| error, |name| Error::misc(problem, &[name]));
        vm.state::<Sources>().locate(error.in_procedure(""), syntax.position)
    };
    if let Some(forms) = core::definition(vm, &name.to_text())? {
        let scratch = new_module(vm, &ModuleName::of(&["loader"]), true)?;
        within(vm, scratch.into(), |vm| Forms::new(forms).run(vm))
            .inspect_err(|_| _ = registry.modules.lock().remove(&name))?;
    } else if registry.loading.lock().contains(&name) {
        return Err(fail(vm, "The library ~S imports itself"));
    } else {
        let path = file_of(vm, &name)
            .ok_or_else(|| fail(vm, "No module ~S is built in or on the load path (see -L)"))?;
        let forms = Forms::read_file(vm, &path.to_string_lossy(), false)?;
        let scratch = new_module(vm, &ModuleName::of(&["loader"]), true)?;
        registry.loading.lock().push(name.clone());
        let outcome = within(vm, scratch.into(), |vm| forms.run(vm));
        registry.loading.lock().retain(|other| *other != name);
        outcome.inspect_err(|_| _ = registry.modules.lock().remove(&name))?;
    }
    registered(vm, &name).ok_or_else(|| fail(vm, "The file for ~S does not define that module"))
}

primitives!(
    /// Returns the fluid that holds the current module.
    #[name("%current-module-fluid")]
    fn current_module_fluid(vm: &mut Vm) -> Fluid {
        vm.state::<Registry>().current.get().to().expect("it was made as a fluid")
    }

    /// Returns the module in which top-level forms are being evaluated.
    #[name("current-module", "interaction-environment")]
    fn current_module(vm: &mut Vm) -> Module {
        current(vm)
    }

    /// Returns whether `object` is a module.
    #[name("module?")]
    fn is_module(_: &mut Vm, object: Value) -> bool {
        object.is::<Module>()
    }

    /// Returns the variable that `name` means in `module`, or `#f`.
    #[name("module-variable")]
    fn module_variable(vm: &mut Vm, module: Module, name: Symbol) -> Value {
        module.lookup(vm, name).map_or(Value::FALSE, Value::from)
    }

    /// Returns a new environment that has just the given import `sets`.
    #[name("environment")]
    #[needs_frames]
    fn environment(vm: &mut Vm, sets: &[Value]) -> Result {
        let sets = sets.iter().map(|&set| Syntax::from_value(vm, set, None, Default::default()));
        let sets = sets.collect::<Result<Vec<Syntax>>>()?;
        let module = new_module(vm, &ModuleName::of(&["environment"]), false)?;
        within(vm, module.into(), |vm| import(vm, &sets).map(|()| current(vm).into()))
    }
);
