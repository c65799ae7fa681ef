//! Compiles a program without running it.
//!
//! Imports and macro definitions take effect, and so do the definitions of procedures and
//! constants, which macros may need. Any other variable is left unbound, and a form whose macros
//! could see one is left to be expanded when the program runs.

use rustc_hash::FxHashSet;
use tercet_bytecode::{Cell, Literal, Op, Operand, StoredUnit, instructions};
use tercet_vm::{Module, Name, Result, Symbol, Value, Vm};

use super::witness::{Manner, Notes, Watched, watch};
use crate::expand::Compiled;
use crate::load::{Entry, Forms};
use crate::modules;
use crate::syntax::Syntax;

/// Calls that change how the rest of the file is read or where it goes, and so are made at once.
const SETTINGS: &[&str] = &[
    "read-enable",
    "read-disable",
    "read-set!",
    "read-options",
    "read-hash-extend",
    "define-reader-ctor",
    "install-r6rs!",
    "install-r7rs!",
    "set-current-module",
];

/// Procedures that can bind a name to a macro. Each is a part of their names.
const BINDERS: &[&str] = &["eval", "load", "module-", "use-srfis", "process-use-modules"];

pub struct Rehearsed {
    pub form: Syntax,
    /// What can stand for the form, if anything can.
    pub unit: Option<StoredUnit>,
    pub notes: Notes,
    /// Whether an earlier form may bind names in a way that only running it would show.
    pub follows_unknown: bool,
    /// Whether it could not be expanded yet.
    pub is_postponed: bool,
}

#[derive(Default)]
struct Rehearsal {
    /// The variables that the program assigns, whose first values are no guide.
    assigned: FxHashSet<Name>,
    has_unknown_bindings: bool,
    done: Vec<Rehearsed>,
}

/// Goes through `forms` in the current module. This may collect.
pub fn rehearse(vm: &mut Vm, mut forms: Forms) -> Result<Vec<Rehearsed>> {
    let (mut rehearsal, mut index) = (Rehearsal::default(), 0);
    loop {
        if let Some(again) = forms.read_again(vm, index)? {
            (forms, index) = (again, 0);
        }
        forms.prepare(vm)?;
        match forms.entries.get(index) {
            Some(Entry::Form(form)) => rehearsal.form(vm, form)?,
            Some(Entry::Guest(..)) => {
                return Err(tercet_vm::Error::misc("This works only on Scheme", &[]));
            }
            Some(_) => return Err(tercet_vm::Error::misc("This is bytecode already", &[])),
            None => return forms.check(vm).map(|()| rehearsal.done),
        }
        index += 1;
    }
}

impl Rehearsal {
    fn form(&mut self, vm: &mut Vm, form: &Syntax) -> Result<()> {
        let Watched { compiled, cells, notes } = watch(vm, form, Manner::Rehearsed);
        let (follows_unknown, is_postponed) = (self.has_unknown_bindings, compiled.is_err());
        let mut unit = None;
        match compiled {
            Ok(compiled) => {
                let cells = cells.filter(|_| !notes.reach.has_unbound);
                unit = cells.map(|cells| StoredUnit::new(compiled.unit.clone(), &cells));
                self.perform(vm, form, compiled)?;
            }
            Err(_) if notes.reach.has_unbound || follows_unknown && !notes.unknown.is_empty() => {
                self.has_unknown_bindings = true
            }
            Err(error) => return Err(error),
        }
        self.done.push(Rehearsed {
            form: form.clone(),
            unit,
            notes,
            follows_unknown,
            is_postponed,
        });
        Ok(())
    }

    fn perform(&mut self, vm: &mut Vm, form: &Syntax, compiled: Compiled) -> Result<()> {
        let (unit, mut defined, mut stale) = (&compiled.unit, Vec::new(), Vec::new());
        let literal = |literal: Literal| compiled.literals[literal.0 as usize].clone();
        let name_in = |name| literal(name).get().to().map(Symbol::name);
        let mut is_harmless = true;
        for (index, procedure) in unit.procedures.iter().enumerate() {
            for (_, instruction) in instructions(&unit.code, procedure.code.clone()) {
                is_harmless &= index > 0 || only_defines(instruction.op);
                let cell = instruction.operands_of(Operand::Cell).next().map(|it| &unit.cells[it]);
                match (instruction.op, cell) {
                    (_, Some(&Cell::Definition { module, name })) => {
                        defined.extend(name_in(name).map(|name| (literal(module), name)))
                    }
                    (Op::ToplevelSet, Some(&Cell::Variable { name, .. })) => {
                        stale.extend(name_in(name))
                    }
                    (_, Some(&Cell::Variable { name, .. })) => {
                        let name = name_in(name).map(|name| name.to_string()).unwrap_or_default();
                        self.has_unknown_bindings |= BINDERS.iter().any(|part| name.contains(part));
                    }
                    _ => {}
                }
            }
        }

        self.assigned.extend(stale.iter().cloned());
        let runs =
            is_harmless || form.head().is_some_and(|it| SETTINGS.contains(&it.name.as_str()));
        if runs {
            let thunk = compiled.load(vm)?;
            vm.call(thunk, &[])?;
        }
        for (module, name) in defined.iter().filter(|it| !runs || self.assigned.contains(&it.1)) {
            let module = module.get().to::<Module>().expect("a definition is in a module");
            module.ensure(vm, name.symbol())?.set(vm, Value::UNBOUND);
        }
        for name in stale {
            let variable = modules::current(vm).local(vm, name.symbol());
            variable.into_iter().for_each(|variable| variable.set(vm, Value::UNBOUND));
        }
        Ok(())
    }
}

fn only_defines(op: Op) -> bool {
    use Op::*;
    matches!(op, AssertNargsEeLocals | LoadInteger | LoadSpecial | LoadStatic | Mov | Mov2 | Mov3)
        || matches!(op, MakeClosure | FreeSet | Define | Return | Nop)
}
