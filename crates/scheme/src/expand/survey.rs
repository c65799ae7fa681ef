//! Tells `tercet check` what the IR of a form defines, refers to and calls.

use rustc_hash::{FxHashMap, FxHashSet};
use tercet_bytecode::{Arity, Literal, Position};
use tercet_compiler::{Call, Clause, Constant, Expr, Global, Lambda, Node, Var};
use tercet_vm::{Location, Name, Str, Symbol, Value, with_stack};

use super::Expander;
use crate::check::{Application, Place, Reference, Survey};

struct Surveyor<'s, 'a> {
    expander: &'s mut Expander<'a>,
    found: Survey,
    /// The place of the innermost form that has one.
    at: Option<Location>,
    scope: Vec<Var<'a>>,
    /// The operators of the calls that are around the node, if they are not bound yet.
    callers: Vec<Place>,
    procedures: FxHashMap<Var<'a>, &'a Lambda<'a>>,
    assigned: FxHashSet<Var<'a>>,
    local_calls: Vec<(Var<'a>, Application)>,
}

impl<'a> Expander<'a> {
    pub(super) fn survey(&mut self, body: Node<'a>, position: Position) -> Survey {
        let mut surveyor = Surveyor {
            at: location(position, || self.sources.name(position.file)),
            expander: self,
            found: Survey::default(),
            scope: Vec::new(),
            callers: Vec::new(),
            procedures: FxHashMap::default(),
            assigned: FxHashSet::default(),
            local_calls: Vec::new(),
        };
        surveyor.visit(body);
        let Surveyor { mut found, procedures, assigned, local_calls, .. } = surveyor;
        for (var, call) in local_calls.into_iter().filter(|(var, _)| !assigned.contains(var)) {
            found.local_calls.extend(procedures.get(&var).map(|lambda| (call, arities(lambda))));
        }
        found
    }
}

fn location(position: Position, file: impl FnOnce() -> std::sync::Arc<str>) -> Option<Location> {
    let Position { line, column, .. } = position;
    position.is_known().then(|| Location { file: file(), line, column })
}

/// The procedure that `node` plainly gives, perhaps from inside some bindings.
fn procedure_of<'a>(mut node: Node<'a>) -> Option<&'a Lambda<'a>> {
    let mut bindings = Vec::new();
    loop {
        node = match *node {
            Expr::Lambda(lambda) => return Some(lambda),
            Expr::Let(var, value, body) => {
                bindings.push((var, value));
                body
            }
            Expr::Ref(var, _) => bindings.pop().filter(|last| last.0 == var)?.1,
            _ => return None,
        }
    }
}

fn arities(lambda: &Lambda) -> Vec<Arity> {
    let arity = |clause: &Clause| Arity {
        required: clause.required.iter().map(|var| var.name.into()).collect(),
        optional: clause.optional.iter().map(|(var, _)| var.name.into()).collect(),
        keywords: (clause.keywords.iter().flat_map(|it| it.parameters))
            .map(|(var, _)| var.name.into())
            .collect(),
        allows_other_keys: clause.keywords.is_some_and(|it| it.allow_others),
        rest: clause.rest.map(|var| var.name.into()),
    };
    lambda.clauses.iter().map(arity).collect()
}

impl<'a> Surveyor<'_, 'a> {
    fn literal(&self, literal: Literal) -> Value {
        self.expander.literals[literal.0 as usize].get()
    }

    fn place(&self, global: Global) -> Place {
        let name: Symbol = self.literal(global.name).to().expect("a variable's name is a symbol");
        Place {
            module: self.expander.literals[global.module.0 as usize].clone(),
            name: name.name(),
        }
    }

    fn locate(&self, position: Position) -> Option<Location> {
        let file = || self.expander.sources.name(self.expander.files[position.file as usize]);
        location(position, file).or_else(|| self.at.clone())
    }

    fn refer(&mut self, global: Global, position: Position) {
        let place = self.place(global);
        if !place.is_bound(self.expander.vm) {
            let locals = self.scope.iter().rev().map(|var| var.name.to_owned()).collect();
            let (at, callers) = (self.locate(position), self.callers.clone());
            self.found.references.push(Reference { place, at, locals, callers });
        }
    }

    fn bind(&mut self, var: Var<'a>, value: Node<'a>) {
        self.scope.push(var);
        if let Expr::Lambda(lambda) = *value {
            self.procedures.insert(var, lambda);
        }
    }

    fn visit(&mut self, node: Node<'a>) {
        let (at, scope, callers) = (self.at.clone(), self.scope.len(), self.callers.len());
        match *node {
            Expr::Constant(Constant::Unique(datum) | Constant::Object(datum)) => {
                self.found.quoted.push(self.expander.literals[datum.0 as usize].clone())
            }
            Expr::Global(global, position) => self.refer(global, position),
            Expr::SetGlobal(global, _, position) => {
                self.refer(global, position);
                self.found.changes.push(self.place(global));
            }
            Expr::Define(global, value) => {
                let known = procedure_of(value).map(arities);
                self.found.definitions.push((self.place(global), known));
            }
            Expr::Set(var, _) => _ = self.assigned.insert(var),
            Expr::Let(var, value, _) => self.bind(var, value),
            Expr::Letrec(bindings, _) => bindings.iter().for_each(|it| self.bind(it.0, it.1)),
            Expr::Lambda(lambda) => {
                let parameters = lambda.clauses.iter().flat_map(Clause::parameters);
                self.scope.extend(parameters.map(|(var, _)| var));
            }
            Expr::Call(call) => self.call(call),
            _ => {}
        }
        node.for_each_child(|child| with_stack(|| self.visit(child)));
        self.at = at;
        self.scope.truncate(scope);
        self.callers.truncate(callers);
    }

    fn call(&mut self, call: &'a Call<'a>) {
        self.at = self.locate(call.position);
        let (at, count) = (self.at.clone(), call.arguments.len());
        let application = |name: &str| Application { name: name.to_owned(), count, at };
        match *call.callee {
            Expr::Ref(var, _) => self.local_calls.push((var, application(var.name))),
            Expr::Lambda(lambda) => {
                self.found.local_calls.push((application("this procedure"), arities(lambda)))
            }
            Expr::Global(global, _) => {
                let place = self.place(global);
                let variable = place.variable(self.expander.vm);
                let built_in = variable.and_then(|it| crate::core::name_of(self.expander.vm, it));
                if let Some(name) = built_in.map(Symbol::name) {
                    self.built_in_call(&name, call.arguments);
                }
                if place.name.as_str() == "predefine!" {
                    self.generic_definition(call.arguments);
                }
                self.callers.extend(variable.is_none().then(|| place.clone()));
                let earlier = variable.map(|variable| self.expander.vm.root(variable));
                self.found.calls.push((application(place.name.as_str()), place, earlier));
            }
            _ => {}
        }
    }

    /// GOOPS's macros define a generic, or add to a procedure, by a call with its quoted name.
    fn generic_definition(&mut self, arguments: &[Node<'a>]) {
        let Some(&&Expr::Constant(Constant::Unique(name))) = arguments.last() else { return };
        let Some(name) = self.literal(name).to().map(Symbol::name) else { return };
        let vm = &mut *self.expander.vm;
        let module = crate::modules::current(vm);
        if module.lookup(vm, name.symbol()).is_some() || module.ensure(vm, name.symbol()).is_ok() {
            self.found.definitions.push((Place { module: vm.root(module), name }, None));
        }
    }

    /// Notes the calls that can bind names which the source does not define.
    fn built_in_call(&mut self, name: &Name, arguments: &[Node<'a>]) {
        let constant = |index: usize| match **arguments.get(index)? {
            Expr::Constant(Constant::Unique(it) | Constant::Object(it)) => Some(self.literal(it)),
            _ => None,
        };
        let text = |index| Some(constant(index)?.to::<Str>()?.to_string());
        let file = match name.as_str() {
            "load-in-vicinity" => text(0).zip(text(1)),
            "primitive-load" | "primitive-load-path" | "load-from-path" => {
                text(0).map(|file| (String::new(), file))
            }
            "define!" | "module-define!" | "module-add!" | "eval" | "primitive-eval"
            | "defined?" | "module-defined?" | "module-bound?" | "module-variable" => {
                let is_definition = name.as_str().ends_with('!');
                self.found.is_open |= is_definition && constant(0).or(constant(1)).is_none();
                self.found.reflects = true;
                return;
            }
            "module-use!"
            | "module-use-interfaces!"
            | "process-use-modules"
            | "use-srfis"
            | "eval-string"
            | "load-extension" => None,
            _ => return,
        };
        self.found.is_open |= file.is_none();
        self.found.loads.extend(file);
    }
}
