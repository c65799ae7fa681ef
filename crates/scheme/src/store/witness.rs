//! Watches the expansion of one top-level form, to learn whether its unit can stand for it later.
//! The expander calls the functions here, which do nothing unless someone is watching.

use std::sync::Arc;

use parking_lot::Mutex;
use rustc_hash::FxHashSet;
use tercet_bytecode::{Cell, Static};
use tercet_vm::{Fluid, Host, HostData, Module, Name, Result, Root, State, Symbol, Value, Vm};

use super::facts::{Place, Question};
use super::fingerprint::{Fingerprint, Reach};
use super::rehearse::{Rehearsed, rehearse};
use super::{Cache, constants, names};
use crate::expand::{Compiled, compile_watched};
use crate::load::{Entry, Forms};
use crate::modules;
use crate::syntax::Syntax;

/// How the body of a library that the form declares is to be run.
#[derive(Clone, Default)]
pub enum Manner {
    #[default]
    Plain,
    Cached(Arc<Cache>),
    Rehearsed,
    /// These take its place.
    Stored(Vec<Entry>),
}

#[derive(Default)]
pub struct Notes {
    pub facts: Vec<(Question, u64)>,
    pub reach: Reach,
    /// Whether the expansion did more than give a unit, or depended on more than the facts.
    pub has_effects: bool,
    /// Whether a macro procedure of the program's ran.
    pub ran_procedure: bool,
    /// The names that meant nothing, each with its module.
    pub unknown: Vec<(Root, Name)>,
    /// The files that it included, each with its forms.
    pub included: Vec<(String, Vec<Syntax>)>,
    /// The bodies of the libraries that it declared, if they were rehearsed.
    pub libraries: Vec<Vec<Rehearsed>>,
    /// The declarations that it leaves until they are reached.
    pub late_imports: Vec<Syntax>,
    asked: FxHashSet<Question>,
    manner: Manner,
}

struct Witness {
    /// The module that was current at the start.
    home: Root,
    notes: Mutex<Notes>,
}

impl HostData for Witness {
    const NAME: &'static str = "witness";
}

/// The fluid that holds each thread's [`Witness`].
struct Current(Root);

impl State for Current {
    fn new(vm: &mut Vm) -> Current {
        let fluid = vm.make_fluid(Value::FALSE);
        Current(vm.root(fluid))
    }
}

fn fluid(vm: &mut Vm) -> Fluid {
    vm.borrow_state::<Current>().0.get().to().expect("it was made as a fluid")
}

fn current(vm: &mut Vm) -> Option<Host<Witness>> {
    let fluid = fluid(vm);
    vm.fluid_ref(fluid).to()
}

fn during<T>(vm: &mut Vm, witness: Value, work: impl FnOnce(&mut Vm) -> T) -> T {
    let set = |vm: &mut Vm, witness| {
        let fluid = fluid(vm);
        vm.fluid_set(fluid, witness);
    };
    let outer = current(vm).map(|outer| vm.root(outer));
    if outer.is_none() && witness.is_false() {
        return work(vm);
    }
    set(vm, witness);
    let result = work(vm);
    set(vm, outer.map_or(Value::FALSE, |outer| outer.get()));
    result
}

/// Does some work that is no part of the form that is being watched.
pub fn unwatched<T>(vm: &mut Vm, work: impl FnOnce(&mut Vm) -> T) -> T {
    during(vm, Value::FALSE, work)
}

/// What became of a form.
pub struct Watched {
    pub compiled: Result<Compiled>,
    /// The unit's cells, if it can stand for the form while the facts hold.
    pub cells: Option<Vec<Static>>,
    pub notes: Notes,
}

/// Compiles a top-level form. This may collect.
pub fn watch(vm: &mut Vm, form: &Syntax, manner: Manner) -> Watched {
    let home = modules::current(vm);
    let (home, notes) = (vm.root(home), Mutex::new(Notes { manner, ..Notes::default() }));
    let witness = Host::new(vm, Witness { home: home.clone(), notes }, &[]);
    let root = vm.root(witness);
    let compiled = during(vm, witness.into(), |vm| compile_watched(vm, form));
    let witness = root.get().to::<Host<Witness>>().expect("a root keeps its type");
    let (mut notes, module) = (std::mem::take(&mut *witness.notes.lock()), modules::current(vm));

    // A macro that has changed what it can reach must run again in each process.
    let Notes { facts, reach, ran_procedure, .. } = &mut notes;
    let mut meanings = facts.iter().filter(|fact| matches!(fact.0, Question::Meaning(_)));
    let has_changed = *ran_procedure && meanings.any(|(it, was)| it.answer(vm, reach) != *was);
    notes.has_effects |= has_changed || notes.reach.is_partial || home.get() != module.into();
    let storable = compiled.as_ref().ok().filter(|compiled| {
        !(notes.has_effects || notes.reach.calls_gensym && defines_numbered_name(compiled))
    });
    let cells = storable.and_then(|compiled| constants::cells_of(vm, compiled, module));
    Watched { compiled, cells, notes }
}

/// Another process may give a name from `gensym` to something else.
fn defines_numbered_name(compiled: &Compiled) -> bool {
    compiled.unit.cells.iter().any(|cell| {
        let Cell::Definition { name, .. } = cell else { return false };
        let name = compiled.literals[name.0 as usize].get().to::<Symbol>();
        name.is_some_and(|name| name.as_str().ends_with(|c: char| c.is_ascii_digit()))
    })
}

impl Witness {
    fn place(&self, vm: &mut Vm, module: &Root, name: &Name) -> Option<Place> {
        let module = names::refer(vm, module.get().to()?, self.home.get().to()?)?;
        Some((module, name.as_str().to_owned()))
    }

    /// Notes the present answer, or else that the question cannot be put to another process.
    fn ask(&self, vm: &mut Vm, question: Option<Question>) {
        let notes = &mut *self.notes.lock();
        match question {
            Some(question) if notes.asked.contains(&question) => {}
            Some(question) => {
                let answer = question.answer(vm, &mut notes.reach);
                notes.facts.push((question.clone(), answer));
                notes.asked.insert(question);
            }
            None => notes.has_effects = true,
        }
    }
}

/// The witness, unless it is known that the cache will have no use for its facts.
fn curious(vm: &mut Vm) -> Option<Host<Witness>> {
    current(vm).filter(|witness| {
        let notes = witness.notes.lock();
        !notes.has_effects || matches!(notes.manner, Manner::Rehearsed)
    })
}

fn note(vm: &mut Vm, change: impl FnOnce(&mut Vm, &mut Notes)) {
    if let Some(witness) = current(vm) {
        change(vm, &mut witness.notes.lock());
    }
}

pub fn is_rehearsing(vm: &mut Vm) -> bool {
    current(vm).is_some_and(|witness| matches!(witness.notes.lock().manner, Manner::Rehearsed))
}

/// The expansion does something that its unit would not.
pub fn effect(vm: &mut Vm) {
    note(vm, |_, notes| notes.has_effects = true);
}

pub fn looked_up(vm: &mut Vm, module: &Root, name: &Name, is_found: bool) {
    let Some(witness) = curious(vm) else { return };
    let place = witness.place(vm, module, name);
    witness.ask(vm, place.map(Question::Meaning));
    witness.notes.lock().unknown.extend((!is_found).then(|| (module.clone(), name.clone())));
}

pub fn compared(vm: &mut Vm, first: (&Root, &Name), second: (&Root, &Name)) {
    let Some(witness) = current(vm) else { return };
    let [first, second] = [first, second].map(|(module, name)| witness.place(vm, module, name));
    witness.ask(vm, first.zip(second).map(|(first, second)| Question::AreSame(first, second)));
}

/// A definition is about to take a name that nothing has.
pub fn chose_name(vm: &mut Vm, module: &Root, name: &Name) {
    let Some(witness) = current(vm) else { return };
    let place = witness.place(vm, module, name);
    witness.ask(vm, place.map(Question::IsDefined));
}

pub fn tested_features(vm: &mut Vm) {
    current(vm).into_iter().for_each(|witness| witness.ask(vm, Some(Question::Features)));
}

/// This comes before the file is read, so that a change in between is not missed.
pub fn including(vm: &mut Vm, file: &str) {
    let question = || Some(Question::Contents(file.to_owned()));
    current(vm).into_iter().for_each(|witness| witness.ask(vm, question()));
}

pub fn included(vm: &mut Vm, file: &str, forms: &[Syntax]) {
    note(vm, |_, notes| notes.included.push((file.to_owned(), forms.to_vec())));
}

pub fn late_import(vm: &mut Vm, declaration: &Syntax) {
    note(vm, |_, notes| notes.late_imports.push(declaration.clone()));
}

pub fn calling_macro(vm: &mut Vm, procedure: &Root) {
    note(vm, |vm, notes| {
        let info = procedure.get().to().map(|closure| vm.procedure_info(closure));
        let has_state =
            procedure.get().to().is_some_and(|it: tercet_vm::Closure| it.free_count() > 0);
        notes.ran_procedure |= has_state || info.is_some_and(|it| !it.loaded.unit.is_built_in);
    });
}

/// The expander is about to run code of the form's own, whose variables no fact covers.
pub fn running(vm: &mut Vm, thunk: Value) {
    if curious(vm).is_none() {
        return;
    }
    note(vm, |vm, notes| {
        let had_variables = std::mem::take(&mut notes.reach.has_variables);
        Fingerprint::of_value(vm, &mut notes.reach, thunk);
        notes.has_effects |= notes.reach.has_variables;
        notes.reach.has_variables |= had_variables;
    });
}

/// Runs the body of the library that is current. This may collect.
pub fn run_library(vm: &mut Vm, body: Vec<Syntax>) -> Result<()> {
    let manner = current(vm).map(|witness| witness.notes.lock().manner.clone());
    let forms = match manner.unwrap_or_default() {
        Manner::Stored(entries) => Forms::of(entries),
        _ if body.is_empty() => return Ok(()),
        Manner::Plain => Forms::new(body),
        Manner::Cached(cache) => Forms::new(body).cached(Some(cache)),
        Manner::Rehearsed => {
            let body = rehearse(vm, Forms::new(body))?;
            note(vm, |_, notes| notes.libraries.push(body));
            return Ok(());
        }
    };
    forms.run(vm).map(drop)
}

impl Notes {
    /// Whether a name that meant nothing still does.
    pub fn has_unknown_names(&self, vm: &mut Vm) -> bool {
        self.unknown.iter().any(|(module, name)| {
            let module = module.get().to::<Module>();
            module.and_then(|module| module.lookup(vm, name.symbol())).is_none()
        })
    }
}
