//! Finds unbound variables and wrong numbers of arguments in a program, without running it.
//!
//! The program is rehearsed, and the expander hands over a [`Survey`] of each form. Nothing is
//! judged until the end, since a later form may define or assign any name.

use std::path::Path;

use parking_lot::Mutex;
use rustc_hash::{FxHashMap, FxHashSet};
use tercet_bytecode::Arity;
use tercet_library::languages;
use tercet_vm::{
    Closure, Location, Module, Name, Pair, Result, Root, State, Symbol, Value, Variable, Vm,
};

use crate::catalogue::{advice, exporters, visible_names};
use crate::introspection::arity_of;
use crate::load::{self, Forms};
use crate::report::Report;
use crate::store::rehearse::{Rehearsed, rehearse};
use crate::{core, modules};

/// A top-level name, and the module that it is looked up in.
#[derive(Clone)]
pub struct Place {
    pub module: Root,
    pub name: Name,
}

/// A use of a name that was not bound when it was expanded.
pub struct Reference {
    pub place: Place,
    pub at: Option<Location>,
    /// The local variables that are in scope, the innermost first.
    pub locals: Vec<String>,
    /// The operators around it that were not bound either.
    pub callers: Vec<Place>,
}

pub struct Application {
    pub name: String,
    pub count: usize,
    pub at: Option<Location>,
}

#[derive(Default)]
pub struct Survey {
    pub references: Vec<Reference>,
    /// Each has the variable that its operator meant when it was expanded.
    pub calls: Vec<(Application, Place, Option<Root>)>,
    pub local_calls: Vec<(Application, Vec<Arity>)>,
    /// Those of procedures have their arities.
    pub definitions: Vec<(Place, Option<Vec<Arity>>)>,
    pub changes: Vec<Place>,
    pub quoted: Vec<Root>,
    /// The folder and the name of each file that the form loads.
    pub loads: Vec<(String, String)>,
    /// Whether it may define, or test for, a name that the program quotes.
    pub reflects: bool,
    /// Whether it may bind any name at all.
    pub is_open: bool,
}

#[derive(Default)]
struct Progress {
    surveys: Vec<Survey>,
    files: FxHashSet<std::path::PathBuf>,
    is_open: bool,
}

/// This holds something only while a program is being checked.
struct Checker(Mutex<Option<Progress>>);

impl State for Checker {
    fn new(_: &mut Vm) -> Checker {
        Checker(Mutex::default())
    }
}

fn with_progress<T>(vm: &mut Vm, work: impl FnOnce(&mut Progress) -> T) -> Option<T> {
    vm.borrow_state::<Checker>().0.lock().as_mut().map(work)
}

pub fn is_checking(vm: &mut Vm) -> bool {
    with_progress(vm, |_| ()).is_some() && crate::store::witness::is_rehearsing(vm)
}

/// Takes in a form's survey, and then those of the files that it loads. This may collect.
pub fn add(vm: &mut Vm, mut survey: Survey) -> Result<()> {
    for (folder, name) in std::mem::take(&mut survey.loads) {
        let near = [Path::new(&folder).join(&name), name.clone().into()];
        let path = near.into_iter().find(|path| vm.grants().is_source(path));
        match path.or_else(|| modules::search_load_path(vm, &[name])) {
            Some(path) => go_through(vm, &path.to_string_lossy())?,
            None => survey.is_open = true,
        }
    }
    with_progress(vm, |progress| progress.surveys.push(survey));
    Ok(())
}

fn go_through(vm: &mut Vm, file: &str) -> Result<()> {
    let path = Path::new(file).canonicalize().unwrap_or_else(|_| file.into());
    if with_progress(vm, |progress| progress.files.insert(path)) != Some(true) {
        return Ok(());
    }
    let forms = Forms::read_file(vm, file, false)?;
    let module = modules::current(vm).into();
    modules::within(vm, module, |vm| {
        let done = rehearse(vm, forms)?;
        let is_whole = import_late(vm, &done);
        with_progress(vm, |progress| progress.is_open |= !is_whole);
        Ok(())
    })
}

/// Makes the imports that wait until they are reached. Says whether all names are now known.
fn import_late(vm: &mut Vm, forms: &[Rehearsed]) -> bool {
    forms.iter().all(|Rehearsed { notes, is_postponed, .. }| {
        !is_postponed
            && notes.late_imports.iter().all(|import| load::evaluate(vm, import).is_ok())
            && notes.libraries.iter().all(|body| import_late(vm, body))
    })
}

/// The reports of what is wrong with a file, in the order of their places. This may collect.
pub fn check(vm: &mut Vm, file: &str) -> Result<Vec<Report>> {
    if let Some(guest) = languages::guest_for_file(vm, file) {
        let mut script = crate::guests::read_script(vm, guest, file)?;
        guest.prepare(vm, &mut script, false)?;
        let message = format!("Only the syntax of {file} was checked, since it is not in Scheme");
        return Ok(vec![Report::of_source(message, None, None, true)]);
    }
    let checker = vm.state::<Checker>();
    *checker.0.lock() = Some(Progress::default());
    let outcome = go_through(vm, file);
    let progress = checker.0.lock().take().unwrap_or_default();
    outcome?;
    let program = Program::of(vm, &progress);
    let mut reports = Vec::new();
    for survey in &progress.surveys {
        reports.extend(survey.references.iter().filter_map(|it| program.unbound(vm, it)));
        reports.extend(survey.local_calls.iter().filter_map(|it| miscounted(&it.0, &it.1)));
        for (call, place, earlier) in &survey.calls {
            let arities = program.arities(vm, place, earlier.as_ref());
            reports.extend(arities.and_then(|arities| miscounted(call, &arities)));
        }
    }
    // A macro may use an operand twice.
    reports.sort_by_cached_key(Report::key);
    reports.dedup_by_key(|report| report.key());
    Ok(reports)
}

impl Place {
    fn module(&self) -> Module {
        self.module.get().to().expect("a name is looked up in a module")
    }

    pub fn variable(&self, vm: &mut Vm) -> Option<Variable> {
        self.module().lookup(vm, self.name.symbol())
    }

    pub fn is_bound(&self, vm: &mut Vm) -> bool {
        self.variable(vm).is_some_and(|variable| variable.is_bound() || variable.has_loader())
    }

    /// What stands for its variable even if that moves.
    fn identity(&self, vm: &mut Vm) -> Option<u64> {
        self.variable(vm).map(|variable| vm.identity(variable.into()))
    }
}

/// What the whole program does with its top-level variables.
#[derive(Default)]
struct Program {
    /// The arities of all the definitions of each, or `None` if it may hold something else.
    defined: FxHashMap<u64, Option<Vec<Arity>>>,
    defined_names: Vec<String>,
    changed: FxHashSet<u64>,
    /// The symbols that it quotes, if it has a way to use them as names.
    quoted: FxHashSet<Name>,
    is_open: bool,
}

impl Program {
    fn of(vm: &mut Vm, progress: &Progress) -> Program {
        let (mut program, surveys) = (Program::default(), &progress.surveys);
        for (place, arities) in surveys.iter().flat_map(|survey| &survey.definitions) {
            let Some(identity) = place.identity(vm) else { continue };
            let known = program.defined.entry(identity).or_insert(Some(Vec::new()));
            *known = known.take().zip(arities.clone()).map(|(old, new)| [old, new].concat());
            program.defined_names.push(place.name.to_string());
        }
        let changes = surveys.iter().flat_map(|survey| &survey.changes);
        program.changed = changes.filter_map(|place| place.identity(vm)).collect();
        program.is_open = progress.is_open || surveys.iter().any(|survey| survey.is_open);

        if surveys.iter().any(|survey| survey.reflects) {
            let quoted = surveys.iter().flat_map(|survey| &survey.quoted);
            let (mut pending, mut seen): (Vec<Value>, _) =
                (quoted.map(Root::get).collect(), FxHashSet::default());
            while let Some(datum) = pending.pop() {
                program.quoted.extend(datum.to().map(Symbol::name));
                let pair = datum.to::<Pair>().filter(|_| seen.insert(datum));
                pending.extend(pair.into_iter().flat_map(|pair| [pair.car(), pair.cdr()]));
            }
        }
        program
    }

    fn lacks(&self, vm: &mut Vm, place: &Place) -> bool {
        let is_defined = place.identity(vm).is_some_and(|it| self.defined.contains_key(&it));
        !(is_defined || place.is_bound(vm) || self.quoted.contains(&place.name))
    }

    fn unbound(&self, vm: &mut Vm, reference: &Reference) -> Option<Report> {
        let Reference { place, at, locals, callers } = reference;
        // The operands of a macro that was never imported would all be reported too.
        let mut is_unimported = |caller: &Place| {
            caller.name != place.name
                && self.lacks(vm, caller)
                && !exporters(vm, caller.name.as_str()).is_empty()
        };
        if callers.iter().any(&mut is_unimported) || !self.lacks(vm, place) {
            return None;
        }
        let visible = visible_names(vm, place.module());
        let candidates = [&locals[..], &self.defined_names, &visible].concat();
        let help = advice(vm, place.name.as_str(), &candidates);
        let doubt = if self.is_open { ", unless the program binds it as it runs" } else { "" };
        let message = format!("Unbound variable: {}{doubt}", place.name);
        Some(Report::of_source(message, at.clone(), help, self.is_open))
    }

    /// The ways to call a top-level procedure, if they are known. This may collect.
    fn arities(&self, vm: &mut Vm, place: &Place, earlier: Option<&Root>) -> Option<Vec<Arity>> {
        let identity = place.identity(vm).filter(|it| !self.changed.contains(it))?;
        let Some(own) = self.defined.get(&identity) else {
            return place.variable(vm).and_then(|variable| arities_in(vm, variable));
        };
        // A call that comes before the definition may be meant for an import of the same name.
        let earlier = earlier.and_then(|variable| variable.get().to::<Variable>());
        let hidden = match earlier.filter(|&it| vm.identity(it.into()) != identity) {
            Some(variable) => arities_in(vm, variable)?,
            None => core::primitive(place.name.as_str()).map(arity_of).into_iter().collect(),
        };
        Some([own.clone()?, hidden].concat())
    }
}

/// This may collect.
fn arities_in(vm: &mut Vm, variable: Variable) -> Option<Vec<Arity>> {
    let procedure: Closure = variable.force(vm).ok()?.to()?;
    Some(match vm.as_primitive(procedure) {
        Some(primitive) => vec![arity_of(primitive)],
        None => vm.procedure_info(procedure).procedure().arities.clone(),
    })
}

fn miscounted(call: &Application, arities: &[Arity]) -> Option<Report> {
    let Application { name, count, at } = call;
    let range = |arity: &Arity| {
        let is_bounded =
            arity.rest.is_none() && arity.keywords.is_empty() && !arity.allows_other_keys;
        (arity.required.len(), is_bounded.then(|| arity.required.len() + arity.optional.len()))
    };
    let mut ranges: Vec<_> = arities.iter().map(range).collect();
    let accepts = |&(least, most): &(usize, Option<usize>)| {
        least <= *count && most.is_none_or(|most| *count <= most)
    };
    if ranges.is_empty() || ranges.iter().any(accepts) {
        return None;
    }
    let unbounded = ranges.iter().filter(|range| range.1.is_none()).map(|range| range.0).min();
    ranges.retain(|&range| unbounded.is_none_or(|least| range.0 < least || range == (least, None)));
    ranges.sort_unstable();
    ranges.dedup();
    let words: Vec<_> = ranges.iter().map(|it| tercet_vm::describe_arity(it.0, it.1)).collect();
    let expected = words.join(" or ");
    let message = format!("Wrong number of arguments to {name}: expected {expected}, got {count}");
    Some(Report::of_source(message, at.clone(), None, false))
}
