//! Compiles forms to the core IR, expanding their macros on the way.
//!
//! A macro runs Lisp code, which may collect. So every form is held by a root, and only symbols,
//! which never move, are held bare.

mod bindings;
mod calls;
mod control;
mod jumps;
mod lambda_list;
mod origin;
mod parameters;
pub mod scope;
mod toplevel;

use std::ops::{Deref, DerefMut};

use tercet_bytecode::Position;
use tercet_compiler::{Node, Var};
use tercet_vm::{Error, Pair, Result, Root, Value, Vm, with_stack};

use self::jumps::Jumps;
pub use self::origin::Origin;
use self::scope::Scope;
pub use self::toplevel::toplevel;
use crate::emit::{self, Emitter};
use crate::errors::program_error;
use crate::symbols::{LispSymbol, built_in as built_in_symbol};
use crate::values::list;

/// How deeply forms, and the macros that they expand into, may nest.
const MAX_DEPTH: usize = 20_000;

type Form = Root;

pub struct Compiler<'a> {
    out: Emitter<'a>,
    origin: &'a Origin,
    /// What [`scope::Meaning`]s refer to.
    locals: Vec<Var<'a>>,
    jumps: Jumps<'a>,
    depth: usize,
}

impl<'a> Deref for Compiler<'a> {
    type Target = Emitter<'a>;

    fn deref(&self) -> &Emitter<'a> {
        &self.out
    }
}

impl<'a> DerefMut for Compiler<'a> {
    fn deref_mut(&mut self) -> &mut Emitter<'a> {
        &mut self.out
    }
}

/// Compiles a form of the library, and returns a thunk. This may collect.
pub fn built_in(vm: &mut Vm, form: Value) -> Result {
    let form = vm.root(form);
    toplevel(vm, form, &Origin::library())
}

/// A thunk that evaluates what `build` makes. This may collect.
pub fn compile(
    vm: &mut Vm,
    origin: &Origin,
    position: Position,
    build: impl for<'a> FnOnce(&mut Compiler<'a>) -> Result<Node<'a>>,
) -> Result {
    let arena = emit::arena(origin.is_for_debugging);
    let out = Emitter::new(vm, &arena, position);
    let mut compiler =
        Compiler { out, origin, locals: Vec::new(), jumps: Jumps::default(), depth: 0 };
    let body = build(&mut compiler)?;
    compiler.out.finish(body, origin.file.clone())
}

/// The name of a symbol of the library's, or else nothing.
fn operator_name<'s>(vm: &mut Vm, symbol: &'s LispSymbol) -> &'s str {
    if symbol.is_built_in(vm) { symbol.name() } else { "" }
}

impl<'a> Compiler<'a> {
    fn refuse(&self, template: &str, irritants: &[Value]) -> Error {
        self.origin.locate(program_error(template, irritants), self.position)
    }

    fn malformed(&self, form: &Form) -> Error {
        self.refuse("Malformed form: ~S", &[form.get()])
    }

    fn items(&mut self, list: &Form) -> Result<Vec<Form>> {
        let length = list
            .get()
            .list_length()
            .ok_or_else(|| self.refuse("~S is not a proper list", &[list.get()]))?;
        self.vm.spend(length)?;
        Ok(list.get().items().take(length).map(|item| self.vm.root(item)).collect())
    }

    fn symbol(&self, form: &Form) -> Result<LispSymbol> {
        form.get().to().ok_or_else(|| self.refuse("~S is not a symbol", &[form.get()]))
    }

    /// Whether `form` is a list that starts with the library's symbol `name`.
    fn starts_with(&mut self, form: &Form, name: &str) -> bool {
        let head = form.get().to::<Pair>().and_then(|pair| pair.car().to::<LispSymbol>());
        head.is_some_and(|head| operator_name(self.vm, &head) == name)
    }

    /// The form that has the library's symbol `operator`, and then `operands`.
    fn form(&mut self, operator: &str, operands: &[Form]) -> Form {
        let head = [built_in_symbol(self.vm, operator).into()].into_iter();
        let items: Vec<Value> = head.chain(operands.iter().map(Root::get)).collect();
        let form = list(self.vm, &items);
        self.vm.root(form)
    }

    /// Does one level of a recursion over `form`.
    fn within<T>(&mut self, form: &Form, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth == MAX_DEPTH {
            return Err(self.refuse("Forms and macros nest over ~A deep", &[MAX_DEPTH.into()]));
        }
        self.vm.spend(1)?;
        self.vm.check_room(1, self.ir.bytes())?;
        let outer = self.position;
        self.position = self.origin.position_of(self.out.vm, form.get()).unwrap_or(outer);
        self.depth += 1;
        let outcome = with_stack(|| work(self));
        self.depth -= 1;
        self.position = outer;
        outcome
    }

    fn expression(&mut self, form: &Form, scope: &Scope) -> Result<Node<'a>> {
        if let Some(symbol) = form.get().to() {
            return self.within(form, |this| this.variable(symbol, scope));
        } else if !form.get().is::<Pair>() {
            return Ok(self.constant(form.get()));
        }
        self.within(form, |this| this.compound(form, scope))
    }

    fn expressions(&mut self, forms: &[Form], scope: &Scope) -> Result<Vec<Node<'a>>> {
        forms.iter().map(|form| self.expression(form, scope)).collect()
    }

    fn progn(&mut self, forms: &[Form], scope: &Scope) -> Result<Node<'a>> {
        let nodes = self.expressions(forms, scope)?;
        Ok(if nodes.is_empty() { self.nil() } else { self.ir.sequence(&nodes) })
    }

    /// Compiles a special form, or a macro form that is quicker to compile than to expand.
    fn special(&mut self, name: &str, form: &Form, scope: &Scope) -> Result<Node<'a>> {
        let parts = self.items(form)?;
        match (name, &parts[1..]) {
            ("QUOTE", [datum]) => Ok(self.constant(datum.get())),
            ("FUNCTION", [name]) => self.function(name, scope),
            ("PROGN", forms) => self.progn(forms, scope),
            ("THE", [_, value]) => self.expression(value, scope),
            ("IF", [test, yes, no @ ..]) if no.len() < 2 => {
                let [test, yes] = [self.expression(test, scope)?, self.expression(yes, scope)?];
                Ok(self.ir.branch(test, yes, self.progn(no, scope)?))
            }
            ("WHEN" | "UNLESS", [test, forms @ ..]) => {
                let test = self.expression(test, scope)?;
                let test = if name == "WHEN" { test } else { self.not(test) };
                Ok(self.ir.branch(test, self.progn(forms, scope)?, self.nil()))
            }
            ("AND" | "OR", forms) => self.connective(name == "AND", forms, scope),
            ("COND", clauses) => self.cond(clauses, scope),
            ("EVAL-WHEN", [situations, forms @ ..]) => {
                let is_run = self.is_executed(situations)?;
                self.progn(if is_run { forms } else { &[] }, scope)
            }
            ("LOAD-TIME-VALUE", [value] | [value, _]) => {
                let value =
                    self.evaluate(&Scope::default(), |it, scope| it.expression(value, scope))?;
                Ok(self.constant(value))
            }

            ("SETQ", pairs) if pairs.len() % 2 == 0 => self.assignments(pairs, scope),
            ("LET" | "LET*", [bindings, body @ ..]) => {
                self.bind(name == "LET*", bindings, body, scope)
            }
            ("FLET" | "LABELS", [functions, body @ ..]) => {
                self.local_functions(name == "LABELS", functions, body, scope)
            }
            ("LOCALLY" | "MACROLET" | "SYMBOL-MACROLET", _) => {
                let (scope, forms) = self.open_scope(name, form, scope)?;
                self.progn(&forms, &scope)
            }
            ("MULTIPLE-VALUE-BIND", [names, producer, body @ ..]) => {
                self.bind_values(names, producer, body, scope)
            }
            ("DESTRUCTURING-BIND", [pattern, value, body @ ..]) => {
                self.destructuring_bind(pattern, value, body, scope)
            }
            ("LAMBDA", [parameters, body @ ..]) => self.lambda(None, None, parameters, body, scope),
            ("%NAMED-LAMBDA", [name, parameters, body @ ..]) => {
                let name = name.get().to().map(crate::cells::FunctionName::text);
                self.lambda(name, None, parameters, body, scope)
            }
            ("%BLOCK-LAMBDA", definition) => self.defined_function(definition, form, scope),
            ("%MACRO-LAMBDA" | "%COMPILER-MACRO-LAMBDA" | "%TYPE-LAMBDA", definition) => {
                self.expander(name, definition, form, scope)
            }

            ("BLOCK", [name, forms @ ..]) => self.block(self.symbol(name)?, forms, scope),
            ("RETURN-FROM", [name, value @ ..]) if value.len() < 2 => {
                self.return_from(self.symbol(name)?, value, scope)
            }
            ("RETURN", value @ ([] | [_])) => self.return_from(LispSymbol::Nil, value, scope),
            ("TAGBODY", statements) => self.tagbody(statements, scope),
            ("GO", [tag]) => self.go(tag, scope),
            (_, operands) => {
                self.control(name, operands, scope)?.ok_or_else(|| self.malformed(form))
            }
        }
    }

    /// Whether the situations of an `eval-when` have its body evaluated.
    fn is_executed(&mut self, situations: &Form) -> Result<bool> {
        let situations = self.items(situations)?;
        let names = situations.iter().map(|it| self.symbol(it)).collect::<Result<Vec<_>>>()?;
        Ok(names.iter().any(|it| matches!(it.name(), "EXECUTE" | "EVAL")))
    }

    /// Compiles and runs code now. It sees the macros of `scope`, but none of its variables.
    fn evaluate(
        &mut self,
        scope: &Scope,
        build: impl for<'b> FnOnce(&mut Compiler<'b>, &Scope) -> Result<Node<'b>>,
    ) -> Result {
        let (origin, position, depth) = (self.origin, self.position, self.depth);
        let thunk = compile(self.vm, origin, position, |inner| {
            inner.depth = depth;
            build(inner, &scope.behind_barrier())
        })?;
        let value = self.vm.call(thunk, &[])?;
        Ok(if value == Value::UNSPECIFIED { Value::NIL } else { value })
    }
}

pub fn is_special_operator(name: &str) -> bool {
    matches!(
        name,
        "BLOCK"
            | "CATCH"
            | "EVAL-WHEN"
            | "FLET"
            | "FUNCTION"
            | "GO"
            | "IF"
            | "LABELS"
            | "LET"
            | "LET*"
            | "LOAD-TIME-VALUE"
            | "LOCALLY"
            | "MACROLET"
            | "MULTIPLE-VALUE-CALL"
            | "MULTIPLE-VALUE-PROG1"
            | "PROGN"
            | "PROGV"
            | "QUOTE"
            | "RETURN-FROM"
            | "SETQ"
            | "SYMBOL-MACROLET"
            | "TAGBODY"
            | "THE"
            | "THROW"
            | "UNWIND-PROTECT"
    )
}

/// Whether forms that start with `name` are for [`Compiler::special`].
fn is_known_operator(name: &str) -> bool {
    is_special_operator(name)
        || matches!(
            name,
            "AND"
                | "COND"
                | "DESTRUCTURING-BIND"
                | "LAMBDA"
                | "MULTIPLE-VALUE-BIND"
                | "MULTIPLE-VALUE-LIST"
                | "OR"
                | "RETURN"
                | "UNLESS"
                | "WHEN"
                | "%BLOCK-LAMBDA"
                | "%COMPILER-MACRO-LAMBDA"
                | "%MACRO-LAMBDA"
                | "%NAMED-LAMBDA"
                | "%TYPE-LAMBDA"
        )
}
