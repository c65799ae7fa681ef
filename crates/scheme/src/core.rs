//! The core module, whose variables are made when a program first names them.
//!
//! Definitions written in Scheme are compiled on first use, one at a time. Each starts at the left
//! margin of a file in `lib/`, and defines one name. Names that start with `%` are private.

use rustc_hash::FxHashMap;
use tercet_library::ports;
use tercet_vm::{
    Binder, Builtin, Host, Module, Primitive, Result, Root, State, Symbol, Value, Variable, Vm,
    primitives,
};

use crate::expand::Special;
use crate::macros::Macro;
use crate::syntax::Syntax;
use crate::{control, load, macros, modules, print, read, report};

static DEFINITIONS: &[&str] = &[
    include_str!("../lib/control.scm"),
    include_str!("../lib/exceptions.scm"),
    include_str!("../lib/folds.scm"),
    include_str!("../lib/libraries.scm"),
    include_str!("../lib/list-parts.scm"),
    include_str!("../lib/list-sets.scm"),
    include_str!("../lib/lists.scm"),
    include_str!("../lib/ports.scm"),
    include_str!("../lib/procedures.scm"),
    include_str!("../lib/programs.scm"),
    include_str!("../lib/random.scm"),
    include_str!("../lib/records.scm"),
    include_str!("../lib/sequences.scm"),
    include_str!("../lib/syntax.scm"),
];

fn primitives() -> impl Iterator<Item = &'static Primitive> {
    let own = [
        control::PRIMITIVES,
        load::PRIMITIVES,
        macros::PRIMITIVES,
        modules::PRIMITIVES,
        print::PRIMITIVES,
        read::PRIMITIVES,
        report::PRIMITIVES,
    ];
    own.into_iter().flatten().chain(tercet_library::primitives())
}

pub fn primitive(name: &str) -> Option<&'static Primitive> {
    primitives().find(|primitive| primitive.names.contains(&name))
}

#[derive(Clone, Copy)]
enum Entry {
    Primitive(&'static Primitive),
    Builtin(Builtin),
    Special(Special),
    Source(&'static str),
}

struct Core {
    module: Root,
    loader: Root,
    entries: FxHashMap<&'static str, Entry>,
}

impl State for Core {
    fn new(vm: &mut Vm) -> Core {
        let mut entries = FxHashMap::with_capacity_and_hasher(1024, Default::default());
        for primitive in primitives() {
            entries.extend(primitive.names.iter().map(|&name| (name, Entry::Primitive(primitive))));
        }
        entries.extend(
            Builtin::public().iter().map(|&builtin| (builtin.name(), Entry::Builtin(builtin))),
        );
        entries.insert("call/cc", Entry::Builtin(Builtin::CallCc));
        entries
            .extend(Special::ALL.iter().map(|&special| (special.name(), Entry::Special(special))));
        entries.extend(
            DEFINITIONS
                .iter()
                .flat_map(|text| definitions(text))
                .map(|(name, text)| (name, Entry::Source(text))),
        );

        let [module, interface] = [bind, bind_public].map(|binder| {
            let name = vm.symbol("guile");
            let name = vm.list(&[name]);
            let module = Module::new(vm, name).expect("an empty module is small");
            let binder = Host::new(vm, Binder(binder), &[]);
            module.set_binder(vm, binder.into());
            module
        });
        module.set_interface(vm, interface.into());
        let loader = vm.make_primitive(&PRIMITIVES[0]);
        Core { module: vm.root(module), loader: vm.root(loader), entries }
    }
}

/// Each definition in a file: the name, or for a library its name in parentheses, and the text.
fn definitions(text: &'static str) -> impl Iterator<Item = (&'static str, &'static str)> {
    let mut starts =
        memchr::memmem::find_iter(text.as_bytes(), "\n(define").map(|at| at + 1).peekable();
    std::iter::from_fn(move || {
        let definition = &text[starts.next()?..starts.peek().copied().unwrap_or(text.len())];
        let (keyword, rest) = definition.split_once(' ')?;
        let name = match keyword {
            "(define-library" => rest.split_inclusive(')').next(),
            _ => rest.trim_start_matches('(').split([' ', ')', '\n']).next(),
        };
        Some((name?, definition))
    })
}

fn bind(vm: &mut Vm, _: Module, name: Symbol) -> Option<Variable> {
    let core = vm.state::<Core>();
    let value = match *core.entries.get(name.as_str()).filter(|_| name.is_interned())? {
        Entry::Primitive(primitive) => vm.make_primitive(primitive),
        Entry::Builtin(builtin) => vm.builtin(builtin),
        Entry::Special(special) => Host::new(vm, Macro::Special(special), &[]).into(),
        Entry::Source(text) if text.starts_with("(define-library") => return None,
        Entry::Source(_) => {
            return Some(Variable::new(vm, Value::UNBOUND, name.into(), core.loader.get()));
        }
    };
    Some(Variable::new(vm, value, name.into(), Value::FALSE))
}

fn bind_public(vm: &mut Vm, _: Module, name: Symbol) -> Option<Variable> {
    if name.as_str().starts_with('%') { None } else { own_variable(vm, name) }
}

fn own_variable(vm: &mut Vm, name: Symbol) -> Option<Variable> {
    module(vm).get().to::<Module>()?.local(vm, name)
}

pub fn module(vm: &mut Vm) -> Root {
    vm.state::<Core>().module.clone()
}

/// Makes every variable that a module with a binder can have, so that they can be listed.
pub fn populate(vm: &mut Vm, module: Module) {
    if module.binder().is_true() {
        for name in vm.state::<Core>().entries.keys() {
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
    // A name in stars is a setting, which is there to be assigned.
    let is_setting = |name: &Symbol| name.as_str().len() > 1 && name.as_str().starts_with('*');
    let name = name_of(vm, variable).filter(|name| !is_setting(name));
    let Some(name) = name.map(Symbol::name) else { return Ok(()) };
    let value = variable.force(vm)?;
    let own = Variable::new(vm, value, name.symbol().into(), Value::FALSE);
    let core = module(vm).get().to::<Module>().expect("the core module is a module");
    core.add(vm, name.symbol(), own)
}

fn source(vm: &mut Vm, name: &str) -> Option<&'static str> {
    if let Some(&Entry::Source(text)) = vm.state::<Core>().entries.get(name) {
        Some(text)
    } else {
        None
    }
}

pub fn is_unloaded_macro(vm: &mut Vm, variable: Variable) -> bool {
    let name = variable.name().to::<Symbol>().filter(|_| variable.has_loader());
    name.and_then(|name| source(vm, name.as_str()))
        .is_some_and(|text| text.starts_with("(define-syntax"))
}

/// The built-in definition of `name`, which may be a library's name in parentheses.
pub fn definition(vm: &mut Vm, name: &str) -> Result<Option<Syntax>> {
    let Some(text) = source(vm, name) else { return Ok(None) };
    let port = ports::open_input_text(vm, text, Some(name))?;
    read::read_source(vm, port)?.map(|source| Syntax::from_source(vm, &source, None)).transpose()
}

primitives!(
    /// Compiles and runs the definition of one of the core module's variables.
    #[name("%load-definition")]
    #[needs_frames]
    fn load_definition(vm: &mut Vm, variable: Variable) -> Result {
        let name = variable
            .name()
            .to::<Symbol>()
            .expect("only the core module's variables have this loader");
        let form =
            definition(vm, name.as_str())?.expect("the variable was made for this definition");
        let core = module(vm);
        modules::within(vm, core.get(), |vm| load::evaluate(vm, &form))
    }
);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_name_is_defined_twice_and_every_definition_loads() {
        let mut session = crate::Session::new(crate::Settings::default()).unwrap();
        let vm = session.vm();
        let mut names: Vec<&str> =
            DEFINITIONS.iter().flat_map(|text| definitions(text)).map(|entry| entry.0).collect();
        for name in &names {
            if name.starts_with('(') {
                let form = definition(vm, name).unwrap().unwrap();
                assert!(modules::find(vm, &form.items().unwrap()[1]).is_ok(), "{name}");
            } else {
                assert!(variable(vm, name).force(vm).is_ok(), "{name}");
            }
        }
        names.extend(primitives().flat_map(|primitive| primitive.names));
        names.sort_unstable();
        assert_eq!(names.windows(2).find(|pair| pair[0] == pair[1]), None);
    }
}
