//! The standard library, which costs nothing until it is named.
//!
//! The build indexes the text in `lib`. A function is compiled when its cell is first read, and any
//! other definition when something first asks about its name.

use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use tercet_vm::{Builtin, Error, Gate, Primitive, Result, State, Value, Variable, Vm, primitives};

use crate::cells::{FunctionName, bare_fluid};
use crate::symbols::{LispSymbol, built_in, keyword};
use crate::values::{items, list};
use crate::{compile, core, read};

static KEYS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/keys.txt"));
static TEXTS: &str = include_str!(concat!(env!("OUT_DIR"), "/texts.txt"));
/// The start and the length of each key, and of a form for it, in the order of the keys.
static SPANS: &[[u32; 4]] = &include!(concat!(env!("OUT_DIR"), "/spans.rs"));

const BUILTINS: &[(&str, Builtin)] = &[
    ("%abort", Builtin::Abort),
    ("%apply", Builtin::Apply),
    ("%call-with-escape-prompt", Builtin::CallWithEscapePrompt),
    ("%dynamic-wind", Builtin::DynamicWind),
    ("%with-fluid", Builtin::WithFluid),
    ("values", Builtin::Values),
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Namespace {
    Function,
    Setter,
    Variable,
    /// That of the hidden property with this key, in lower case.
    Property(&'static str),
}

impl Namespace {
    /// Where the library may have a definition that sets the hidden property `key`.
    pub fn of_property(key: &str) -> Option<Namespace> {
        const DEFINED: [&str; 6] =
            ["macro", "compiler-macro", "setter-compiler-macro", "setf-expander", "type", "class"];
        match key {
            "SPECIAL" | "CONSTANT" => Some(Namespace::Variable),
            _ => {
                DEFINED.into_iter().find(|it| it.eq_ignore_ascii_case(key)).map(Namespace::Property)
            }
        }
    }

    fn name(self) -> &'static str {
        match self {
            Namespace::Function => "function",
            Namespace::Setter => "setter",
            Namespace::Variable => "variable",
            Namespace::Property(key) => key,
        }
    }
}

fn key_at(span: &[u32; 4]) -> &'static [u8] {
    &KEYS[span[0] as usize..][..span[1] as usize]
}

fn text_at(span: &[u32; 4]) -> &'static str {
    &TEXTS[span[2] as usize..][..span[3] as usize]
}

/// The forms that define `name` in a namespace.
fn sources(name: &str, namespace: Namespace) -> impl Iterator<Item = &'static str> + use<> {
    let key = [namespace.name(), " ", &name.to_ascii_lowercase()].concat();
    let first = SPANS.partition_point(|span| key_at(span) < key.as_bytes());
    SPANS[first..].iter().take_while(move |span| key_at(span) == key.as_bytes()).map(text_at)
}

fn find_primitive(name: &str) -> Option<&'static Primitive> {
    let is_named = |name| move |primitive: &&Primitive| primitive.names.contains(&name);
    match name.strip_prefix("%%") {
        Some(shared) => tercet_library::primitives().find(is_named(shared)),
        None => {
            core::TABLES.iter().chain(&crate::guest::TABLES).copied().flatten().find(is_named(name))
        }
    }
}

/// The value and the loader that the cell of a function starts with.
pub fn first_contents(vm: &mut Vm, name: FunctionName) -> (Value, Value) {
    if !name.symbol.is_built_in(vm) {
        return (Value::UNBOUND, Value::FALSE);
    } else if sources(name.symbol.name(), name.namespace()).next().is_some() {
        return (Value::UNBOUND, vm.make_primitive(&PRIMITIVES[0]));
    }
    let text = name.text().to_ascii_lowercase();
    let builtin = BUILTINS.iter().find(|entry| entry.0 == text).map(|entry| vm.builtin(entry.1));
    let value = builtin.or_else(|| Some(vm.make_primitive(find_primitive(&text)?)));
    (value.unwrap_or(Value::UNBOUND), Value::FALSE)
}

#[derive(Default)]
struct Library {
    gate: Gate,
    /// For each form that has been started, by its address, whether it has finished.
    started: Mutex<FxHashMap<usize, bool>>,
}

impl State for Library {
    fn new(_: &mut Vm) -> Library {
        Library::default()
    }
}

impl Library {
    fn progress(&self, text: &str) -> Option<bool> {
        self.started.lock().get(&text.as_ptr().addr()).copied()
    }

    /// Evaluates a form, unless that has been started. Says whether it has finished.
    fn load(&self, vm: &mut Vm, text: &'static str) -> Result<bool> {
        if let Some(is_finished) = self.progress(text) {
            return Ok(is_finished);
        }
        self.started.lock().insert(text.as_ptr().addr(), false);
        // A program is not to see that the library's macros have run.
        let outcome = core::symbols::keeping_gensyms(vm, |vm| evaluate(vm, text));
        match outcome {
            Ok(()) => self.started.lock().insert(text.as_ptr().addr(), true),
            Err(_) => self.started.lock().remove(&text.as_ptr().addr()),
        };
        outcome.map(|()| true)
    }
}

/// Evaluates what the library has for `symbol` in a namespace, if that is still to be done. This
/// may collect, but only if it has frames.
pub fn supply(vm: &mut Vm, symbol: LispSymbol, namespace: Namespace) -> Result<()> {
    if !symbol.is_built_in(vm) {
        return Ok(());
    }
    for text in sources(symbol.name(), namespace) {
        let library = vm.state::<Library>();
        if library.progress(text) != Some(true) {
            vm.need_frames()?;
            let load = |vm: &mut Vm| vm.without_charge(|vm| library.load(vm, text));
            if vm.exclusively(&library.gate, load)? {
                continue;
            } else if namespace == Namespace::Property("macro") {
                return Err(Error::misc("The library's macro ~A needs itself", &[symbol.into()]));
            }
            // Its own definition is asking, and the forms after that must wait for it.
            break;
        }
    }
    Ok(())
}

/// A hidden property of `symbol`, which the library may have to supply. This may collect.
pub fn property(vm: &mut Vm, symbol: LispSymbol, key: &str) -> Result<Option<Value>> {
    if symbol.entry(vm, |it| it.to().is_some_and(|it: LispSymbol| it.name() == key)).is_none()
        && let Some(namespace) = Namespace::of_property(key)
    {
        supply(vm, symbol, namespace)?;
    }
    Ok(symbol.property(vm, key))
}

fn run(vm: &mut Vm, form: Value) -> Result {
    let thunk = compile::built_in(vm, form)?;
    vm.call(thunk, &[])
}

/// The definers that everything else stands on are done here, and not by their macros.
fn evaluate(vm: &mut Vm, text: &str) -> Result<()> {
    let form = read::built_in(vm, text)?;
    let parts = items(form).unwrap_or_default();
    let definer = parts.first().and_then(|first| first.to::<LispSymbol>());
    let definer = definer.as_ref().map_or("", LispSymbol::name);
    if definer == "%DEFINE-FAMILY" {
        return run(vm, parts[2]).map(drop);
    }
    let Some(name) = parts.get(1).and_then(|name| name.to::<FunctionName>()) else {
        return run(vm, form).map(drop);
    };
    let make = |vm: &mut Vm, operator| {
        let form = [&[built_in(vm, operator).into()], &parts[1..]].concat();
        let form = list(vm, &form);
        run(vm, form)
    };
    let (key, value) = match definer {
        "DEFUN" => {
            let function = make(vm, "%BLOCK-LAMBDA")?;
            name.cell(vm).set(vm, function);
            return Ok(());
        }
        "DEFMACRO" => ("MACRO", make(vm, "%MACRO-LAMBDA")?),
        "DEFINE-COMPILER-MACRO" => (name.compiler_macro_key(), make(vm, "%COMPILER-MACRO-LAMBDA")?),
        "DEFVAR" | "DEFPARAMETER" | "DEFCONSTANT" => {
            let special = keyword(vm, "SPECIAL");
            name.symbol.set_property(vm, special, Value::TRUE);
            if let Some(&documentation) = parts.get(3) {
                let key = keyword(vm, "VARIABLE-DOCUMENTATION");
                name.symbol.set_property(vm, key, documentation);
            }
            if let Some(&form) = parts.get(2) {
                let value = run(vm, form)?;
                bare_fluid(vm, name.symbol).set_default(vm, value);
            }
            (if definer == "DEFCONSTANT" { "CONSTANT" } else { "SPECIAL" }, Value::TRUE)
        }
        _ => return run(vm, form).map(drop),
    };
    let key = keyword(vm, key);
    name.symbol.set_property(vm, key, value);
    Ok(())
}

/// The cell of one of the library's functions, by its name in lower case.
pub fn cell(vm: &mut Vm, name: &str) -> Variable {
    FunctionName::from(built_in(vm, &name.to_ascii_uppercase())).cell(vm)
}

/// Calls one of the library's functions, by its name in lower case. This may collect.
pub fn call(vm: &mut Vm, name: &str, arguments: &[Value]) -> Result {
    let cell = cell(vm, name);
    if cell.is_bound() {
        return vm.call(cell.value(), arguments);
    }
    let arguments: Vec<_> = arguments.iter().map(|&argument| vm.root(argument)).collect();
    let function = cell.force(vm)?;
    vm.call(function, &arguments.iter().map(|argument| argument.get()).collect::<Vec<_>>())
}

primitives!(
    /// Compiles the definition for the cell of one of the library's functions.
    #[name("%load-function")]
    #[needs_frames]
    fn load_function(vm: &mut Vm, cell: Variable) -> Result {
        let name: FunctionName = cell.name().to().ok_or_else(|| Error::out_of_range(1, cell))?;
        name.function(vm)?
            .ok_or_else(|| Error::misc("The library's function ~A needs itself", &[name.value(vm)]))
    }
);
