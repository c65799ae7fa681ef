//! Modules and the top-level variables in them.

use std::sync::atomic::{Ordering::Acquire, fence};

use rustc_hash::FxHashSet;
use tercet_heap::{Host, HostData, Mutator, Symbol, Table, Value, object};

use crate::{Error, Result, Vm};

object! {
    /// The location of a top-level binding.
    pub struct Variable = Variable, "variable", pub fn new {
        /// The value, or [`Value::UNBOUND`].
        pub value / store,
        /// A symbol, or `#f`.
        pub name,
        /// `#f`, or a procedure that is given this variable on its first use and sets it.
        pub loader / set_loader,
    }
}

// A variable's flags count its changes, up to `VOLATILE`.
const VOLATILE: u8 = 3;
const WATCHED: u8 = 4;

impl Variable {
    pub fn is_bound(self) -> bool {
        self.value() != Value::UNBOUND
    }

    pub fn has_loader(self) -> bool {
        self.loader().is_true()
    }

    #[inline]
    pub fn set(self, vm: &mut Vm, value: Value) {
        if self.is_volatile() { self.store(vm, value) } else { self.change(vm, value) }
    }

    /// Whether the variable has changed too often for native code to take it for a constant.
    #[inline]
    pub fn is_volatile(self) -> bool {
        self.0.flags() == VOLATILE
    }

    /// Asks that the [`Tier`](crate::native::Tier) be told of the next change, and says whether it
    /// will be. Read the value afterwards: a change either shows in it or is reported.
    pub fn watch(self) -> bool {
        self.0.update_flags(|flags| if flags == VOLATILE { flags } else { flags | WATCHED })
            != VOLATILE
    }

    #[cold]
    fn change(self, vm: &mut Vm, value: Value) {
        let was_bound = self.is_bound();
        self.store(vm, value);
        self.set_loader(vm, Value::FALSE);
        // A change that costs native code counts double.
        let cost = |flags| if flags & WATCHED != 0 { 2 } else { u8::from(was_bound) };
        self.unwatch(vm, |flags| ((flags & !WATCHED) + cost(flags)).min(VOLATILE));
    }

    fn unwatch(self, vm: &mut Vm, new_flags: impl FnMut(u8) -> u8) {
        if self.0.update_flags(new_flags) & WATCHED != 0 {
            vm.report_change(self);
        }
    }

    /// The loader that has yet to run, or `None` if there is a value. It is an error if neither is
    /// there.
    pub(crate) fn pending_loader(self) -> Result<Option<Value>> {
        // Another thread's loader stores the value, and then clears itself.
        let loader = Some(self.loader()).filter(|loader| loader.is_true());
        fence(Acquire);
        if loader.is_some() || self.is_bound() { Ok(loader) } else { Err(unbound(self.name())) }
    }

    /// The value, after running the loader if there is one. That may collect.
    pub fn force(self, vm: &mut Vm) -> Result {
        let mut variable = self;
        if let Some(loader) = self.pending_loader()? {
            let root = vm.root(self);
            vm.call(loader, &[self.into()])?;
            variable = root.get().to().expect("a root keeps its type");
        }
        if variable.is_bound() { Ok(variable.value()) } else { Err(unbound(variable.name())) }
    }
}

#[cold]
pub(crate) fn unbound(name: Value) -> Error {
    Error::new("unbound-variable", "Unbound variable: ~S", &[name])
}

/// Makes a module's variables on demand, so that a program pays only for the names it uses. It must
/// not run Lisp code; a variable's loader can.
pub struct Binder(pub fn(&mut Vm, Module, Symbol) -> Option<Variable>);

impl HostData for Binder {
    const NAME: &'static str = "binder";
}

object! {
    /// A table of variables, and the other modules whose variables it can see.
    pub struct Module = Module, "module", fn from_parts {
        pub name / set_name,
        table,
        /// A list of modules. The first that has a name provides it.
        pub uses / set_uses,
        /// The module that holds what this one exports, or `#f`.
        pub interface / set_interface,
        /// A [`Binder`], or `#f`.
        pub binder / set_binder,
        /// An association list, for the language's own use.
        pub properties / set_properties,
    }
}

impl Module {
    pub fn new(heap: &mut Mutator, name: Value) -> Result<Module> {
        let table = Table::new(heap, 0)?.into();
        let (empty, none) = (Value::NULL, Value::FALSE);
        Ok(Module::from_parts(heap, name, table, empty, none, none, empty))
    }

    /// A module that has this one's own variables, present and future, and none of its imports.
    pub fn view(self, heap: &mut Mutator) -> Module {
        let (empty, none) = (Value::NULL, Value::FALSE);
        Module::from_parts(heap, self.name(), self.table(), empty, none, none, empty)
    }

    pub fn variables(self) -> Table {
        self.table().to().expect("a module has a table")
    }

    /// The variables that are in this module itself so far, with their names.
    pub fn entries(self) -> impl Iterator<Item = (Symbol, Variable)> {
        self.variables().entries().filter_map(|entry| entry.car().to().zip(entry.cdr().to()))
    }

    /// The variable that this module itself has for `name`.
    pub fn local(self, vm: &mut Vm, name: Symbol) -> Option<Variable> {
        vm.with_shared_tables(|vm| {
            // A program can put anything in the table, and the heap may be full. The runtime
            // counts on what a binder has all the same.
            let (table, hash) = (self.variables(), name.text_hash());
            let entry = table.find(hash, |key| key == name.into());
            if let Some(variable) = entry.and_then(|entry| entry.cdr().to()) {
                return Some(variable);
            }
            let variable = self.binder().to::<Host<Binder>>()?.0(vm, self, name)?;
            match entry {
                Some(entry) => entry.set_cdr(vm, variable.into()),
                None => _ = table.insert_without_fail(vm, hash, name.into(), variable.into()),
            }
            Some(variable)
        })
    }

    /// The variable that `name` means in this module: its own, or else an imported one.
    pub fn lookup(self, vm: &mut Vm, name: Symbol) -> Option<Variable> {
        self.search(vm, name, &mut FxHashSet::default())
    }

    fn search(self, vm: &mut Vm, name: Symbol, seen: &mut FxHashSet<Value>) -> Option<Variable> {
        self.local(vm, name).or_else(|| {
            self.uses().items().filter_map(Value::to::<Module>).find_map(|used| {
                // Modules may use each other in a circle.
                if used.uses().is_null() || seen.insert(used.into()) {
                    crate::with_stack(|| used.search(vm, name, seen))
                } else {
                    None
                }
            })
        })
    }

    /// Makes `name` mean `variable` in this module.
    pub fn add(self, vm: &mut Vm, name: Symbol, variable: Variable) -> Result<()> {
        let (table, hash) = (self.variables(), name.text_hash());
        vm.with_shared_tables(|vm| match table.find(hash, |key| key == name.into()) {
            Some(entry) => {
                entry.set_cdr(vm, variable.into());
                Ok(())
            }
            None => Ok(table.insert(vm, hash, name.into(), variable.into()).map(drop)?),
        })
    }

    /// This module's own variable for `name`, which is made, unbound, if there is none.
    pub fn ensure(self, vm: &mut Vm, name: Symbol) -> Result<Variable> {
        let mut shadowed = None;
        let variable = vm.with_shared_tables(|vm| {
            self.local(vm, name).map_or_else(
                || {
                    shadowed = self.lookup(vm, name);
                    let variable = Variable::new(vm, Value::UNBOUND, name.into(), Value::FALSE);
                    self.add(vm, name, variable).map(|()| variable)
                },
                Ok,
            )
        });
        // Native code may have looked the name up before the interpreter would have.
        shadowed.into_iter().for_each(|shadowed| shadowed.unwatch(vm, |flags| flags & !WATCHED));
        variable
    }

    pub fn define(self, vm: &mut Vm, name: Symbol, value: Value) -> Result<()> {
        self.ensure(vm, name)?.set(vm, value);
        Ok(())
    }
}
