//! A hash of all that a macro can reach: its rules or its code, the procedures that those call, and
//! the data that they see. While that stays the same, so does what the macro gives.
//!
//! The built-in library is named and not entered, since it changes only with the executable.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use tercet_bytecode::{Cell, Position};
use tercet_vm::{
    Boxed, Builtin, Closure, Fluid, Host, Kind, Module, Pair, Struct, Symbol, Table, Value,
    Variable, Vector, Vm, with_stack,
};

use crate::macros::{Macro, Match, Pattern, Template};
use crate::print::{Style, to_short_string};
use crate::sources::Sources;
use crate::syntax::{Binding, Env, Form, Identifier, Syntax};
use crate::{core, modules};

/// The most objects that are looked at.
const MOST_OBJECTS: usize = 100_000;

/// Built-ins that see or change what no fingerprint covers. Each is a part of their names.
const HIDDEN_STATE: &[&str] =
    &["eval", "load", "module", "resolve-", "defined?", "-propert", "read-hash", "-hook"];
/// The same for those that look outside the process.
const OUTSIDE: &[&str] = &[
    "input-file",
    "open-file",
    "file-",
    "-file",
    "stat",
    "access",
    "dir",
    "getcwd",
    "env",
    "system",
    "search-",
    "command-line",
    "program-arguments",
    "random",
    "current-time",
    "gettimeofday",
];

/// What else was learnt on the way.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Reach {
    /// Some of the state is not in the hash.
    pub is_partial: bool,
    pub looks_outside: bool,
    pub calls_gensym: bool,
    /// It includes a variable of the program's.
    pub has_variables: bool,
    /// One of those has no value.
    pub has_unbound: bool,
}

pub struct Fingerprint<'a> {
    vm: &'a mut Vm,
    reach: &'a mut Reach,
    hasher: DefaultHasher,
    pending: Vec<Value>,
    /// The objects so far, each with its number.
    objects: FxHashMap<Value, usize>,
    scopes: FxHashSet<usize>,
    /// The source of the last position.
    file: Option<u32>,
}

impl<'a> Fingerprint<'a> {
    pub fn of_value(vm: &mut Vm, reach: &mut Reach, value: Value) -> u64 {
        Fingerprint::take(vm, reach, |this| this.pending.push(value))
    }

    pub fn of_forms(vm: &mut Vm, reach: &mut Reach, forms: &[Syntax]) -> u64 {
        Fingerprint::take(vm, reach, |this| forms.iter().for_each(|form| this.syntax(form)))
    }

    fn take(vm: &'a mut Vm, reach: &'a mut Reach, start: impl FnOnce(&mut Self)) -> u64 {
        let (hasher, pending, objects, scopes) = Default::default();
        let mut this = Fingerprint { vm, reach, hasher, pending, objects, scopes, file: None };
        start(&mut this);
        while let Some(value) = this.pending.pop() {
            let count = this.objects.len();
            if !value.is_pointer() {
                this.add(value.bits());
            } else if count == MOST_OBJECTS {
                this.reach.is_partial = true;
                break;
            } else {
                match *this.objects.entry(value).or_insert(count) {
                    number if number == count => this.object(value),
                    number => this.add(number),
                }
            }
        }
        this.hasher.finish()
    }

    fn add(&mut self, item: impl Hash) {
        item.hash(&mut self.hasher);
    }

    fn add_all(&mut self, values: &[Value]) {
        self.add(values.len());
        self.pending.extend(values);
    }

    fn object(&mut self, value: Value) {
        self.add((value.kind(), value.host_name()));
        if let Some(pair) = value.to::<Pair>() {
            self.pending.extend([pair.cdr(), pair.car()]);
        } else if let Some(symbol) = value.to::<Symbol>() {
            self.add(symbol.as_str());
        } else if let Some(closure) = value.to::<Closure>() {
            self.closure(closure);
        } else if let Some(variable) = value.to::<Variable>() {
            self.variable(variable);
        } else if let Some(vector) = value.to::<Vector>() {
            self.add_all(vector.as_slice());
        } else if let Some(object) = value.to::<Struct>() {
            self.pending.push(object.vtable());
            self.add_all(object.fields());
        } else if let Some(boxed) = value.to::<Boxed>() {
            self.pending.push(boxed.value());
        } else if let Some(table) = value.to::<Table>() {
            self.add_all(&table.entries().map(Value::from).collect::<Vec<_>>());
        } else if let Some(fluid) = value.to::<Fluid>() {
            self.pending.push(self.vm.fluid_ref(fluid));
        } else if let Some(module) = value.to::<Module>() {
            self.pending.push(module.name());
        } else if let Some(transformer) = value.to::<Host<Macro>>() {
            self.transformer(&transformer);
        } else if let Some(syntax) = value.to::<Host<Syntax>>() {
            self.syntax(&syntax);
        } else if let Some(pattern) = value.to::<Host<Pattern>>() {
            self.rule_part(pattern.origin());
        } else if let Some(template) = value.to::<Host<Template>>() {
            self.rule_part(template.origin());
        } else {
            let text = to_short_string(self.vm, value, Style::Write, 10 * MOST_OBJECTS);
            let is_hidden = value.is::<Host<Match>>() || value.kind() == Some(Kind::AtomicBox);
            self.reach.is_partial |= is_hidden || text.len() > 10 * MOST_OBJECTS;
            self.add(text);
        }
    }

    fn built_in(&mut self, name: &str) {
        let is_among = |parts: &[&str]| parts.iter().any(|part| name.contains(part));
        // Built-in macros expand to calls of private names, which do nothing of the kind.
        let is_private = core::is_private(name);
        self.reach.is_partial |= !is_private && is_among(HIDDEN_STATE);
        self.reach.looks_outside |= !is_private && is_among(OUTSIDE);
        self.reach.calls_gensym |= name == "gensym";
        self.add(name);
    }

    fn variable(&mut self, variable: Variable) {
        if let Some(name) = core::name_of(self.vm, variable) {
            return self.built_in(name.as_str());
        }
        self.reach.has_variables = true;
        self.reach.has_unbound |= !variable.is_bound();
        self.pending.push(variable.value());
    }

    fn closure(&mut self, closure: Closure) {
        if let Some(primitive) = self.vm.as_primitive(closure) {
            return self.built_in(primitive.name());
        }
        match self.vm.as_builtin(closure) {
            None | Some(Builtin::Applicable) => {
                self.pending.extend((0..).map_while(|index| closure.free(index)))
            }
            Some(builtin) => self.reach.is_partial |= !Builtin::public().contains(&builtin),
        }
        let info = self.vm.procedure_info(closure);
        let (unit, name) = (&info.loaded.unit, &info.procedure().name);
        self.add((info.index, name));
        if unit.is_built_in {
            self.reach.looks_outside |=
                name.iter().any(|name| OUTSIDE.iter().any(|part| name.starts_with(part)));
            return self.add(&unit.code);
        }
        let count = self.objects.len();
        if self.objects.insert(closure.code(), count).is_some() {
            return;
        }
        self.add(&unit.code);
        for (cell, &value) in unit.cells.iter().zip(info.loaded.code.fields().iter().rev()) {
            // A cell is the same before and after its variable has been looked up.
            let unresolved = value.to::<Pair>().filter(|_| matches!(cell, Cell::Variable { .. }));
            let place = unresolved.and_then(|pair| pair.car().to().zip(pair.cdr().to()));
            match place.map(|(module, name)| Module::lookup(module, self.vm, name)) {
                Some(Some(variable)) => self.pending.push(variable.into()),
                Some(None) => self.reach.has_variables = true,
                None => self.pending.push(value),
            }
        }
    }

    fn transformer(&mut self, transformer: &Macro) {
        match transformer {
            Macro::Special(special) => self.add(special.name()),
            Macro::Parameter(default) => self.transformer(default),
            Macro::Procedure { procedure, handles_set } => {
                self.add(handles_set);
                self.pending.push(procedure.get());
            }
            Macro::Rules(rules, _) => rules.iter().for_each(|(pattern, template)| {
                self.rule_part(pattern.origin());
                self.rule_part(template.origin());
            }),
        }
    }

    fn rule_part(&mut self, (syntax, env, shape): (&Syntax, &Env, impl Hash)) {
        self.add(shape);
        self.syntax(syntax);
        self.scope(env);
    }

    fn syntax(&mut self, syntax: &Syntax) {
        let Position { file, line, column } = syntax.position;
        if line > 0 && self.file.replace(file) != Some(file) {
            let name = self.vm.state::<Sources>().name(file);
            self.add(name);
        }
        self.add(u64::from(line) << 32 | u64::from(column));
        match &syntax.form {
            Form::Identifier(identifier) => self.identifier(identifier),
            Form::List(list) | Form::Vector(list) => {
                let is_vector = usize::from(matches!(syntax.form, Form::Vector(_)));
                self.add(list.len() << 2 | usize::from(list.tail().is_some()) << 1 | is_vector);
                with_stack(|| list.iter().chain(list.tail()).for_each(|item| self.syntax(item)));
            }
            Form::Immediate(value) => self.add(value.bits()),
            Form::Object(object) => self.pending.push(object.get()),
        }
    }

    fn identifier(&mut self, identifier: &Identifier) {
        self.add(identifier.name.as_str());
        for mark in std::iter::successors(identifier.marks.as_ref(), |mark| mark.earlier.as_ref()) {
            self.add(true);
            self.scope(&mark.env);
        }
    }

    /// The module of a scope, and the macros and top-level names that it binds.
    fn scope(&mut self, env: &Env) {
        if !self.scopes.insert(Arc::as_ptr(env) as usize) {
            return;
        }
        self.pending.push(env.module().into());
        if modules::is_built_in(self.vm, env.module()) {
            return;
        }
        let mut bindings = env.all_bindings();
        bindings.sort_by(|a, b| a.0.name.as_str().cmp(b.0.name.as_str()));
        for (identifier, binding) in bindings {
            self.add(identifier.name.as_str());
            match binding {
                Binding::Macro(transformer) => with_stack(|| self.transformer(&transformer)),
                Binding::Defined(_, name) | Binding::Free(_, name) => self.add(name.as_str()),
                Binding::Local(_) | Binding::Pattern(..) => {}
            }
        }
    }
}
