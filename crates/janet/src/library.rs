//! The core library, which costs nothing until it is named.
//!
//! Each name has a variable. That of a definition in `lib` is compiled when it is first read, which
//! for the library's own code is when that runs. The root environment starts out *incomplete*, and
//! gets a binding when a program looks for it.

use parking_lot::Mutex;
use rustc_hash::{FxHashMap, FxHashSet};
use tercet_bytecode::Op;
use tercet_vm::{
    Builtin, Closure, Dictionary, Error, Primitive, Result, Root, State, Symbol, Takes, Tuple,
    Value, Variable, Vm,
};

use crate::compile::compile_built_in;
use crate::types::{Bytes, Table, keyword};
use crate::{core, parse};

static NAMES: &str = include_str!(concat!(env!("OUT_DIR"), "/names.txt"));
static TEXTS: &str = include_str!(concat!(env!("OUT_DIR"), "/texts.txt"));
/// The start and the length of each name, and of its text, in the order of the names.
static SPANS: &[[u32; 4]] = &include!(concat!(env!("OUT_DIR"), "/spans.rs"));

const BUILTINS: &[(&str, Builtin)] = &[
    ("%advance", Builtin::Advance),
    ("%apply", Builtin::Apply),
    ("%cancel", Builtin::Cancel),
    ("%propagate", Builtin::Propagate),
    ("%resume", Builtin::Resume),
    ("%signal", Builtin::Signal),
];

/// A definition in `lib`.
#[derive(Clone, Copy)]
struct Source {
    name: &'static str,
    text: &'static str,
}

impl Source {
    fn at(span: &[u32; 4]) -> Source {
        let [name, name_length, text, text_length] = span.map(|number| number as usize);
        Source { name: &NAMES[name..][..name_length], text: &TEXTS[text..][..text_length] }
    }

    fn find(name: &str) -> Option<Source> {
        let index = SPANS.binary_search_by_key(&name, |span| Source::at(span).name).ok()?;
        Some(Source::at(&SPANS[index]))
    }

    /// The form that it starts with, such as `defn-`.
    fn definer(self) -> &'static str {
        self.text[1..].split_whitespace().next().unwrap_or_default()
    }

    fn role(self) -> Role {
        match self.definer().trim_end_matches('-') {
            "defn" => Role::Function,
            "defmacro" => Role::Macro,
            _ => Role::Constant,
        }
    }

    fn is_public(self) -> bool {
        is_public_name(self.name) && !self.definer().ends_with('-')
    }

    /// Its documentation, and the forms after that.
    fn parts(self, vm: &mut Vm) -> Result<(String, Vec<Value>)> {
        let form = parse::first_form(vm, self.text.as_bytes())?.to::<Tuple>();
        Ok(match form.as_ref().map_or(&[][..], Tuple::as_slice) {
            [_, _, first, rest @ ..]
                if !rest.is_empty()
                    && let Some(text @ Bytes::String(_)) = first.to() =>
            {
                (text.to_text(), rest.to_vec())
            }
            [_, _, rest @ ..] => (String::new(), rest.to_vec()),
            _ => Default::default(),
        })
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Function,
    Macro,
    Constant,
}

fn is_public_name(name: &str) -> bool {
    !name.strip_prefix('%').is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_alphabetic()))
}

fn primitives() -> impl Iterator<Item = &'static Primitive> {
    core::TABLES.iter().chain(&crate::guest::TABLES).copied().flatten()
}

pub fn find_primitive(name: &str) -> Option<&'static Primitive> {
    primitives().find(|primitive| primitive.names.contains(&name))
}

pub fn fallback(op: Op) -> Option<&'static Primitive> {
    find_primitive(&format!("%{}", op.describe().name))
}

struct Library {
    root: Root,
    variables: Mutex<FxHashMap<&'static str, Root>>,
    /// The names that the root environment is no longer to be given.
    settled: Mutex<FxHashSet<String>>,
}

impl State for Library {
    fn new(vm: &mut Vm) -> Library {
        let root = Dictionary::new(vm, 16).expect("it is small");
        root.set_incomplete(true);
        Library { root: vm.root(root), variables: Mutex::default(), settled: Mutex::default() }
    }
}

pub fn root_environment(vm: &mut Vm) -> Table {
    vm.borrow_state::<Library>().root.get().to().expect("a root keeps its type")
}

/// The variable for a name, public or private. It may have a loader.
pub fn variable(vm: &mut Vm, name: &str) -> Option<(Variable, Role)> {
    let source = Source::find(name);
    let role = source.map_or(Role::Function, Source::role);
    let known = vm.borrow_state::<Library>().variables.lock().get(name).map(Root::get);
    if let Some(variable) = known {
        return Some((variable.to()?, role));
    }
    let (name, value, loader) = if let Some(source) = source {
        (source.name, Value::UNBOUND, primitive(vm, "%load-definition"))
    } else if let Some(found) = find_primitive(name) {
        // Every alias stands for the same function.
        let value = if found.name() == name {
            vm.make_primitive(found)
        } else {
            primitive(vm, found.name())
        };
        (*found.names.iter().find(|own| **own == name)?, value, Value::FALSE)
    } else {
        let &(name, builtin) = BUILTINS.iter().find(|entry| entry.0 == name)?;
        (name, vm.builtin(builtin), Value::FALSE)
    };
    let symbol = vm.symbol(name);
    let variable = Variable::new(vm, value, symbol, loader);
    let root = vm.root(variable);
    let first = vm.borrow_state::<Library>().variables.lock().entry(name).or_insert(root).get();
    Some((first.to()?, role))
}

/// The function with this name, which must be written in Rust.
pub fn primitive(vm: &mut Vm, name: &str) -> Value {
    variable(vm, name).map(|(variable, _)| variable.value()).expect("the library has it")
}

/// The value of any of its names, or the error that has a primitive called again once there is one.
pub fn loaded(vm: &mut Vm, name: &str) -> Result {
    let variable = variable(vm, name).expect("the library has it").0;
    forced(vm, variable.into())
}

/// The same for a value that may be one of its variables.
pub fn forced(vm: &mut Vm, value: Value) -> Result {
    match value.to::<Variable>() {
        Some(variable) if !variable.is_bound() => Err(supply_first(vm, variable.name())),
        variable => Ok(variable.map_or(value, Variable::value)),
    }
}

/// Whether `value` is what the library has for `name`.
pub fn is_loaded_as(vm: &mut Vm, name: &str, value: Value) -> bool {
    let variable = vm.borrow_state::<Library>().variables.lock().get(name).map(Root::get);
    variable.and_then(Value::to).map(Variable::value) == Some(value)
}

/// The value of a name that the library must have. This may collect.
pub fn value(vm: &mut Vm, name: &str) -> Result {
    variable(vm, name).expect("the library has it").0.force(vm)
}

/// The function called `name`, if it is one that Janet has as bytecode or not at all. A table of
/// names need not have those, so marshalling knows them itself.
pub fn intrinsic(vm: &mut Vm, name: &str) -> Option<Value> {
    let is_builtin = || BUILTINS.iter().any(|entry| entry.0 == name);
    let is_intrinsic = |it| !is_public_name(name) || crate::operators::is_operator(it);
    find_primitive(name).map_or_else(is_builtin, is_intrinsic).then(|| primitive(vm, name))
}

pub fn intrinsic_name(vm: &mut Vm, function: Closure) -> Option<&'static str> {
    let builtin = BUILTINS.iter().find(|entry| vm.as_builtin(function) == Some(entry.1));
    let name = vm.as_primitive(function).map(Primitive::name).or(builtin.map(|entry| entry.0))?;
    (intrinsic(vm, name)? == function.into()).then_some(name)
}

fn is_public(name: &str) -> bool {
    let is_primitive = || is_public_name(name) && find_primitive(name).is_some();
    Source::find(name).map_or_else(is_primitive, Source::is_public)
}

pub fn public_names() -> impl Iterator<Item = &'static str> {
    let defined = SPANS.iter().map(Source::at).filter(|it| it.is_public()).map(|it| it.name);
    let names = primitives().flat_map(|primitive| primitive.names.iter().copied());
    defined.chain(names.filter(|name| is_public_name(name)))
}

/// Whether the root environment is still to be given a binding of `name`.
pub fn is_pending(vm: &mut Vm, name: &str) -> bool {
    is_public(name) && !vm.borrow_state::<Library>().settled.lock().contains(name)
}

/// Notes that the root environment has its own idea of `name`.
pub fn cancel(vm: &mut Vm, name: &str) {
    if is_public(name) {
        vm.borrow_state::<Library>().settled.lock().insert(name.to_owned());
    }
}

/// Gives the root environment its binding of `name`, if that is pending. This may collect.
pub fn supply(vm: &mut Vm, name: &str) -> Result<()> {
    if !is_pending(vm, name) {
        return Ok(());
    }
    let (value, source) = (value(vm, name)?, Source::find(name));
    let (entry, documentation) = (Table::of_items(vm, &[])?, documentation(vm, name)?);
    entry.set(vm, "value", value)?;
    entry.set(vm, "doc", documentation)?;
    entry.set(vm, "macro", source.is_some_and(|it| it.role() == Role::Macro).then_some(true))?;
    let (symbol, root) = (vm.symbol(name), root_environment(vm));
    root.0.put(vm, symbol, entry.into())?;
    cancel(vm, name);
    Ok(())
}

/// The error with which a primitive has the root environment given the symbol `name`, or for `nil`
/// every name, and is then called again.
pub fn supply_first(vm: &mut Vm, name: Value) -> Error {
    Error::retry_through(primitive(vm, "%supply-and-retry"), name)
}

fn documentation(vm: &mut Vm, name: &str) -> Result<String> {
    let mut words = vec![name.to_owned()];
    let text = if let Some(source) = Source::find(name) {
        let (text, forms) = source.parts(vm)?;
        if source.role() == Role::Constant {
            return Ok(text);
        }
        let parameters = forms.first().and_then(|first| first.to::<Tuple>());
        let parameters = parameters.iter().flat_map(Tuple::as_slice);
        words.extend(parameters.map(|it| it.to::<Bytes>().map_or("_".to_owned(), Bytes::to_text)));
        text
    } else {
        let primitive = find_primitive(name).expect("the library has it");
        for (index, &(parameter, takes)) in primitive.parameters.iter().enumerate() {
            words.extend(
                (takes == Takes::Optional && index == primitive.least).then(|| "&opt".into()),
            );
            words.extend((takes == Takes::Rest).then(|| "&".into()));
            words.push(parameter.trim_start_matches("r#").replace('_', "-"));
        }
        primitive.documentation.trim().to_owned()
    };
    Ok(format!("({})\n\n{text}", words.join(" ")))
}

fn evaluate(vm: &mut Vm, source: Source) -> Result {
    let (_, mut forms) = source.parts(vm)?;
    if source.role() != Role::Constant {
        // A keyword names the function without binding it, so that an operator can use itself.
        forms.splice(..0, [vm.symbol("fn"), keyword(vm, source.name)]);
        forms = vec![Tuple::new(vm, &forms)?.into()];
    }
    let thunk = compile_built_in(vm, forms.last().copied().unwrap_or(Value::NIL), source.name)?;
    vm.call(thunk.into(), &[])
}

functions!(
    /// Compiles the definition of a variable of the library.
    #[name("%load-definition")]
    #[needs_frames]
    fn load_definition(vm: &mut Vm, variable: Variable) -> Result<()> {
        let name = variable.name().to::<Symbol>();
        let source = name.and_then(|name| Source::find(name.as_str()));
        let (source, root) =
            (source.ok_or_else(|| Error::out_of_range(1, variable))?, vm.root(variable));
        let value = vm.without_charge(|vm| evaluate(vm, source))?;
        // If another thread has done the same meanwhile, its value stands.
        root.get().to::<Variable>().filter(|it| !it.is_bound()).inspect(|it| it.set(vm, value));
        Ok(())
    }

    /// Does what `supply_first` asks.
    #[name("%supply-and-retry")]
    #[needs_frames]
    fn supply_and_retry(vm: &mut Vm, name: Value, procedure: Value, arguments: Value) -> Result {
        let call = [procedure, arguments].map(|part| vm.root(part));
        if let Some(name) = name.to().map(Symbol::name) {
            variable(vm, name.as_str()).map(|(variable, _)| variable.force(vm)).transpose()?;
            supply(vm, name.as_str())?;
        } else {
            public_names().try_for_each(|name| supply(vm, name))?;
            root_environment(vm).0.set_incomplete(false);
        }
        Err(Error::tail_call(call[0].get(), call[1].get()))
    }

    /// Returns the table that every environment inherits from.
    #[name("%root-env")]
    fn root_env(vm: &mut Vm) -> Table {
        root_environment(vm)
    }
);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_definition_compiles() {
        let mut vm = Vm::new(tercet_vm::Options::default()).unwrap();
        tercet_library::languages::Guest::install(&crate::Janet, &mut vm);
        for source in SPANS.iter().map(Source::at) {
            assert!(find_primitive(source.name).is_none(), "{} is defined twice", source.name);
            if let Err(error) = value(&mut vm, source.name) {
                let tercet_vm::Signal::Fault(fault) = *error.0 else { panic!("{}", source.name) };
                let message = crate::errors::error_value(&mut vm, fault);
                panic!("{}: {}", source.name, crate::describe::text_of(&mut vm, message));
            }
        }
    }

    #[test]
    fn every_public_name_is_documented_once() {
        let (mut vm, mut seen) =
            (Vm::new(tercet_vm::Options::default()).unwrap(), FxHashSet::default());
        for name in public_names() {
            let text = documentation(&mut vm, name).unwrap();
            assert!(!text.is_empty() && !text.ends_with('\n'), "{name} has no documentation");
            assert!(seen.insert(name), "{name} is defined twice");
        }
    }
}
