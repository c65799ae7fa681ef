//! Variables, declarations, and the forms that bind names.

use tercet_bytecode::Op;
use tercet_compiler::{Expr, Node, Var};
use tercet_vm::{Pair, Result, Str, Value};

use super::jumps::Mark;
use super::scope::{Meaning, Scope, Space};
use super::{Compiler, Form, operator_name};
use crate::cells::{self, FunctionName};
use crate::library;
use crate::symbols::LispSymbol;

/// The forms of a body, and what came before them.
#[derive(Default)]
pub struct Body {
    pub forms: Vec<Form>,
    pub documentation: Option<String>,
    declared: Vec<(Space, Form, Meaning)>,
}

impl Body {
    fn declares_special(&self, name: LispSymbol) -> bool {
        self.declared.iter().any(|it| it.0 == Space::Variable && it.1.get() == name.into())
    }
}

enum Step<'a> {
    Let(Var<'a>, Node<'a>),
    /// A fluid and its value. What follows is a procedure, which starts at the mark.
    Special(Node<'a>, Node<'a>, Mark),
}

/// Bindings that are made one after another, ahead of a body.
pub struct Binder<'a> {
    pub scope: Scope,
    pub body: Body,
    steps: Vec<Step<'a>>,
}

impl Binder<'_> {
    pub fn new(scope: &Scope, body: Body) -> Self {
        Binder { scope: scope.clone(), body, steps: Vec::new() }
    }
}

enum Place<'a> {
    Local(Var<'a>),
    Macro(Form),
    Global,
}

impl<'a> Compiler<'a> {
    fn place(&mut self, name: LispSymbol, scope: &Scope) -> Result<Place<'a>> {
        Ok(match scope.find(Space::Variable, name) {
            Some(Meaning::Local(index)) => Place::Local(self.locals[index]),
            Some(Meaning::Macro(expansion)) => Place::Macro(expansion),
            Some(Meaning::Special) => Place::Global,
            Some(_) => {
                return Err(self
                    .refuse("The variable ~S does not exist yet when this runs", &[name.into()]));
            }
            None => match name.property(self.vm, "SYMBOL-MACRO").and_then(Value::to::<Pair>) {
                Some(expansion) => Place::Macro(self.vm.root(expansion.car())),
                None => Place::Global,
            },
        })
    }

    pub(super) fn variable(&mut self, name: LispSymbol, scope: &Scope) -> Result<Node<'a>> {
        if !matches!(name, LispSymbol::Plain(_)) {
            return Ok(self.constant(name));
        }
        match self.place(name, scope)? {
            Place::Local(var) => Ok(self.ir.alloc(Expr::Ref(var, self.position))),
            Place::Macro(expansion) => self.expression(&expansion, scope),
            Place::Global => {
                let is_constant = cells::is_constant(self.vm, name)?;
                let (fluid, value) =
                    (self.fluid(name)?, cells::bare_fluid(self.vm, name).default());
                let is_known = is_constant && value != Value::UNBOUND;
                Ok(if is_known { self.constant(value) } else { self.op(Op::FluidRef, &[fluid]) })
            }
        }
    }

    fn check_changeable(&mut self, name: LispSymbol) -> Result<()> {
        if cells::is_constant(self.vm, name)? {
            return Err(self.refuse("~S is a constant, and cannot be changed", &[name.into()]));
        }
        Ok(())
    }

    pub(super) fn assignments(&mut self, pairs: &[Form], scope: &Scope) -> Result<Node<'a>> {
        let mut nodes = vec![self.nil()];
        for [name, value] in pairs.as_chunks().0 {
            nodes.push(self.assignment(self.symbol(name)?, value, scope)?);
        }
        Ok(self.ir.sequence(&nodes))
    }

    fn assignment(&mut self, name: LispSymbol, value: &Form, scope: &Scope) -> Result<Node<'a>> {
        let ir = self.ir;
        match self.place(name, scope)? {
            Place::Local(var) => {
                Ok(ir.then(ir.set(var, self.expression(value, scope)?), ir.get(var)))
            }
            Place::Macro(place) => {
                let form = self.form("SETF", &[place, value.clone()]);
                self.expression(&form, scope)
            }
            Place::Global => {
                self.check_changeable(name)?;
                let (fluid, value) = (self.fluid(name)?, self.expression(value, scope)?);
                Ok(self.with([value], |out, [value]| {
                    ir.then(out.op(Op::FluidSet, &[fluid, value]), value)
                }))
            }
        }
    }

    pub(super) fn body(&mut self, mut forms: &[Form], has_documentation: bool) -> Result<Body> {
        let mut body = Body::default();
        while let [first, rest @ ..] = forms {
            let text = first.get().to::<Str>().filter(|_| has_documentation && !rest.is_empty());
            if let (Some(text), None) = (text, &body.documentation) {
                body.documentation = Some(text.to_string());
            } else if self.starts_with(first, "DECLARE") {
                for specifier in &self.items(first)?[1..] {
                    self.declaration(specifier, &mut body)?;
                }
            } else {
                break;
            }
            forms = rest;
        }
        Ok(Body { forms: forms.to_vec(), ..body })
    }

    /// Notes a declaration, if it is of a kind that changes what code means.
    fn declaration(&mut self, specifier: &Form, body: &mut Body) -> Result<()> {
        let parts = self.items(specifier)?;
        let Some(kind) = parts.first().and_then(|kind| kind.get().to()) else { return Ok(()) };
        let (space, meaning) = match operator_name(self.vm, &kind) {
            "SPECIAL" => (Space::Variable, Meaning::Special),
            name @ ("INLINE" | "NOTINLINE") => (Space::Inlining, Meaning::Inline(name == "INLINE")),
            "" => {
                return library::call(self.vm, "%check-declaration", &[specifier.get()]).map(drop);
            }
            _ => return Ok(()),
        };
        for name in parts[1..].iter().filter_map(|name| name.get().to::<FunctionName>()) {
            body.declared.push((space, self.vm.root(name.symbol), meaning.clone()));
        }
        Ok(())
    }

    fn add_local(&mut self, scope: &mut Scope, space: Space, name: LispSymbol, var: Var<'a>) {
        scope.add(self.out.vm, space, name, Meaning::Local(self.locals.len()));
        self.locals.push(var);
    }

    /// A variable that a debugger shows, unless a macro has made up its name.
    pub(super) fn new_var(&mut self, name: LispSymbol) -> Var<'a> {
        let text = self.ir.text(name.name());
        if name.package(self.vm).is_true() { self.ir.named_var(text) } else { self.ir.var(text) }
    }

    /// Makes `name` mean the value that `var` has been given.
    pub(super) fn introduce(
        &mut self,
        binder: &mut Binder<'a>,
        name: LispSymbol,
        var: Var<'a>,
    ) -> Result<()> {
        self.check_changeable(name)?;
        if binder.body.declares_special(name)
            || library::property(self.vm, name, "SPECIAL")?.is_some()
        {
            binder.steps.push(Step::Special(
                self.fluid(name)?,
                self.ir.get(var),
                self.jumps.mark(),
            ));
            binder.scope.add(self.vm, Space::Variable, name, Meaning::Special);
        } else {
            self.add_local(&mut binder.scope, Space::Variable, name, var);
        }
        Ok(())
    }

    pub(super) fn bind_name(
        &mut self,
        binder: &mut Binder<'a>,
        name: LispSymbol,
        value: Node<'a>,
    ) -> Result<()> {
        let var = self.new_var(name);
        binder.steps.push(Step::Let(var, value));
        self.introduce(binder, name, var)
    }

    /// Evaluates `value` at this point among the bindings, and returns a way to get it later.
    pub(super) fn keep(&self, binder: &mut Binder<'a>, value: Node<'a>) -> Node<'a> {
        let var = self.ir.var("value");
        binder.steps.push(Step::Let(var, value));
        self.ir.get(var)
    }

    fn declared_scope(&mut self, body: &Body, mut scope: Scope) -> Scope {
        for (space, name, meaning) in &body.declared {
            scope.add(self.vm, *space, name.get(), meaning.clone());
        }
        scope
    }

    /// The bindings and then the body, which may have a block around it.
    pub(super) fn close(
        &mut self,
        binder: Binder<'a>,
        block: Option<LispSymbol>,
    ) -> Result<Node<'a>> {
        let Binder { scope, body, steps } = binder;
        let scope = self.declared_scope(&body, scope);
        let body = match block {
            Some(name) => self.block(name, &body.forms, &scope)?,
            None => self.progn(&body.forms, &scope)?,
        };
        Ok(steps.into_iter().rfold(body, |body, step| match step {
            Step::Let(var, value) => self.ir.bind(var, value, body),
            Step::Special(fluid, value, mark) => {
                self.end_procedure(mark);
                self.bind_special(fluid, value, body)
            }
        }))
    }

    /// The name and the form, if any, of a binding such as `let` has.
    pub(super) fn binding(&mut self, binding: &Form) -> Result<(Form, Vec<Form>)> {
        if !binding.get().is::<Pair>() {
            return self.symbol(binding).map(|_| (binding.clone(), Vec::new()));
        }
        match &self.items(binding)?[..] {
            [name, value @ ..] if value.len() < 2 => Ok((name.clone(), value.to_vec())),
            _ => Err(self.refuse("Malformed binding: ~S", &[binding.get()])),
        }
    }

    pub(super) fn bind(
        &mut self,
        is_sequential: bool,
        bindings: &Form,
        body: &[Form],
        scope: &Scope,
    ) -> Result<Node<'a>> {
        let (mut binder, mut waiting) = (Binder::new(scope, self.body(body, false)?), Vec::new());
        for binding in self.items(bindings)? {
            let (name, value) = self.binding(&binding)?;
            let (var, value) =
                (self.new_var(self.symbol(&name)?), self.progn(&value, &binder.scope)?);
            binder.steps.push(Step::Let(var, value));
            match is_sequential {
                true => self.introduce(&mut binder, self.symbol(&name)?, var)?,
                false => waiting.push((name, var)),
            }
        }
        for (name, var) in waiting {
            self.introduce(&mut binder, self.symbol(&name)?, var)?;
        }
        self.close(binder, None)
    }

    pub(super) fn bind_values(
        &mut self,
        names: &Form,
        producer: &Form,
        body: &[Form],
        scope: &Scope,
    ) -> Result<Node<'a>> {
        let producer = self.expression(producer, scope)?;
        let (mut binder, mut vars) = (Binder::new(scope, self.body(body, false)?), Vec::new());
        for name in self.items(names)? {
            let name = self.symbol(&name)?;
            vars.push(self.new_var(name));
            self.introduce(&mut binder, name, vars[vars.len() - 1])?;
        }
        let body = self.close(binder, None)?;
        Ok(self.receive(&vars, producer, body))
    }

    /// The name that a definition such as `flet` has starts with.
    pub(super) fn defined_name(&self, parts: &[Form], whole: &Form) -> Result<FunctionName> {
        let name = parts.first().and_then(|name| name.get().to()).filter(|_| parts.len() > 1);
        name.ok_or_else(|| self.refuse("Malformed definition: ~S", &[whole.get()]))
    }

    pub(super) fn local_functions(
        &mut self,
        is_recursive: bool,
        definitions: &Form,
        body: &[Form],
        scope: &Scope,
    ) -> Result<Node<'a>> {
        let (mut inner, mut functions, mut bindings) = (scope.clone(), Vec::new(), Vec::new());
        for definition in self.items(definitions)? {
            let parts = self.items(&definition)?;
            let name = self.defined_name(&parts, &definition)?;
            let var = self.ir.var(self.ir.text(&name.text()));
            self.add_local(&mut inner, Space::of_function(name), name.symbol, var);
            functions.push((var, parts, definition));
        }
        for (var, parts, definition) in &functions {
            let scope = if is_recursive { &inner } else { scope };
            bindings.push((
                *var,
                self.within(definition, |it| it.defined_function(parts, definition, scope))?,
            ));
        }
        let binder = Binder::new(&inner, self.body(body, false)?);
        Ok(self.ir.letrec(&bindings, self.close(binder, None)?))
    }

    /// The scope and the forms of a `locally`, `macrolet` or `symbol-macrolet`.
    pub(super) fn open_scope(
        &mut self,
        operator: &str,
        form: &Form,
        scope: &Scope,
    ) -> Result<(Scope, Vec<Form>)> {
        let (parts, mut inner) = (self.items(form)?, scope.clone());
        let (definitions, body) = match (operator, &parts[1..]) {
            ("LOCALLY", body) => (Vec::new(), self.body(body, false)?),
            (_, [definitions, body @ ..]) => (self.items(definitions)?, self.body(body, false)?),
            _ => return Err(self.malformed(form)),
        };
        for definition in definitions {
            let parts = self.items(&definition)?;
            let name = self.defined_name(&parts, &definition)?.symbol;
            let (space, meaning) = if operator == "MACROLET" {
                let expander = self.evaluate(scope, |it, scope| {
                    it.expander("%MACRO-LAMBDA", &parts, &definition, scope)
                })?;
                (Space::Function, self.vm.root(expander))
            } else {
                self.check_changeable(name)?;
                if body.declares_special(name)
                    || library::property(self.vm, name, "SPECIAL")?.is_some()
                {
                    return Err(self.refuse(
                        "The special variable ~S cannot be a symbol macro",
                        &[name.into()],
                    ));
                }
                (Space::Variable, parts[1].clone())
            };
            inner.add(self.vm, space, name, Meaning::Macro(meaning));
        }
        Ok((self.declared_scope(&body, inner), body.forms))
    }
}
