//! The compiler. It expands a form into a tree, and then emits Janet's bytecode for that.
//!
//! Macros may collect, so the expander holds values only as [`Form`]s. The emitter runs no code.

mod calls;
mod emit;
mod functions;
mod globals;
mod patterns;
mod quotation;
mod specials;
mod tree;

use std::sync::Arc;

use rustc_hash::FxHashMap;
use tercet_vm::{
    Array, Closure, Error, Fiber, Result, Root, Symbol, TooLarge, Tuple, Value, Vm, with_stack,
};

use self::tree::{Argument, Expression, Form, Node, Variable, VariableId};
use crate::machine::{self, Opcode, Trust};
use crate::parse::Position;
use crate::primitive::{IntoJanet, Opt};
use crate::types::{Bytes, Indexed, Table, keyword};

/// How deeply forms may nest.
const MOST_DEPTH: usize = 1024;

pub struct Request {
    pub form: Value,
    pub environment: Table,
    /// The name of the file, or `nil`.
    pub source: Value,
    /// Where to put warnings.
    pub lints: Option<Array>,
    /// Where the form is, if it does not say.
    pub position: Option<Position>,
}

/// Why a form was refused.
pub struct Mistake {
    pub cause: String,
    pub position: Option<Position>,
    /// The fiber of a macro that failed.
    pub fiber: Option<Root>,
}

enum Stop {
    Mistake(Mistake),
    /// Something that is no fault of the form's, such as a limit.
    Error(Error),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Stop {
        Stop::Error(error)
    }
}

impl From<TooLarge> for Stop {
    fn from(error: TooLarge) -> Stop {
        Stop::Error(error.into())
    }
}

type Outcome<T = Expression> = Result<T, Stop>;

struct Compiler<'a> {
    vm: &'a mut Vm,
    /// The array that forms are indices into.
    forms: Root,
    /// For the library's own code, which has no environment, this is only for macros to run in.
    environment: Form,
    is_built_in: bool,
    source: Form,
    lints: Option<Form>,
    variables: Vec<Variable>,
    /// For each name, the variables that have it, from the outermost.
    bindings: FxHashMap<Symbol, Vec<VariableId>>,
    /// The names that have been bound in the scopes that are open, in order.
    bound: Vec<Symbol>,
    /// Each use of a variable so far.
    uses: Vec<VariableId>,
    open_scopes: usize,
    open_functions: usize,
    depth: usize,
    position: Option<Position>,
}

/// The first three forms.
const NIL: Form = Form(0);
const TRUE: Form = Form(1);
const FALSE: Form = Form(2);
/// The form that is being compiled.
const WHOLE: Form = Form(6);

/// Compiles a form to a function of no arguments. This may collect.
pub fn compile(vm: &mut Vm, request: Request) -> Result<Result<Closure, Mistake>> {
    compile_as(vm, request, Trust::Compiler)
}

/// The same for a form of the library's definition `name`.
pub fn compile_built_in(vm: &mut Vm, form: Value, name: &str) -> Result<Closure> {
    let environment = Table::of_items(vm, &[])?;
    let request = Request { form, environment, source: Value::NIL, lints: None, position: None };
    compile_as(vm, request, Trust::Library)?.or_else(|Mistake { cause, .. }| {
        Err(Error::throw(format!("in the library's {name}: {cause}").into_janet(vm)?))
    })
}

fn compile_as(vm: &mut Vm, request: Request, trust: Trust) -> Result<Result<Closure, Mistake>> {
    let Request { form, environment, source, lints, position } = request;
    let lints_value = lints.map_or(Value::NIL, Value::from);
    let forms =
        [Value::NIL, Value::TRUE, Value::FALSE, environment.into(), source, lints_value, form];
    let forms = Array::from_slice(vm, &forms)?;
    let (variables, bindings, bound, uses) = Default::default();
    let mut compiler = Compiler {
        forms: vm.root(forms),
        vm,
        environment: Form(3),
        is_built_in: trust == Trust::Library,
        source: Form(4),
        lints: lints.map(|_| Form(5)),
        variables,
        bindings,
        bound,
        uses,
        open_scopes: 0,
        open_functions: 0,
        depth: 0,
        position,
    };
    let tree = match compiler.expression(WHOLE) {
        Ok(tree) => tree,
        Err(Stop::Mistake(mistake)) => return Ok(Err(mistake)),
        Err(Stop::Error(error)) => return Err(error),
    };
    let name =
        || compiler.value(compiler.source).to().map_or("<anonymous>".to_owned(), Bytes::to_text);
    let source = (trust != Trust::Library).then(|| Arc::from(name()));
    let forms = compiler.forms();
    let (definition, pool) = emit::emit(&tree, &compiler.variables, forms.as_slice(), source);
    let nothing = |_: &mut Vm, _| unreachable!("a top-level form has no environment");
    machine::load(vm, &Arc::new(definition), &pool, trust, nothing).map(Ok)
}

impl Compiler<'_> {
    fn forms(&self) -> Array {
        self.forms.get().to().expect("a root keeps its type")
    }

    fn value(&self, form: Form) -> Value {
        self.forms().get(form.0).expect("forms are never removed")
    }

    fn hold(&mut self, value: impl IntoJanet) -> Outcome<Form> {
        let (value, forms) = (value.into_janet(self.vm)?, self.forms());
        forms.push(self.vm, value)?;
        Ok(Form(forms.count() - 1))
    }

    /// The items of an array or a tuple, or the keys and values of a table or a struct.
    fn parts(&mut self, form: Form) -> Outcome<Vec<Form>> {
        let (value, forms) = (self.value(form), self.forms());
        let start = forms.count();
        if let Some(items) = value.to::<Indexed>() {
            forms.extend(self.vm, items.as_slice())?;
        } else if let Some(dictionary) = value.to::<tercet_vm::Dictionary>() {
            dictionary
                .entries()
                .try_for_each(|(key, value)| forms.extend(self.vm, &[key, value]))?;
        }
        Ok((start..forms.count()).map(Form).collect())
    }

    fn symbol(&self, form: Form) -> Option<Symbol> {
        self.value(form).to()
    }

    /// Whether `form` is a tuple that starts with the symbol `name`, and has one more item.
    fn operand_of(&mut self, form: Form, name: &str) -> Outcome<Option<Form>> {
        let tuple = self.value(form).to::<Tuple>().filter(|tuple| !tuple.is_bracketed());
        match tuple.as_ref().map(Tuple::as_slice) {
            Some(&[head, operand]) if head.to::<Symbol>().is_some_and(|it| it.as_str() == name) => {
                self.hold(operand).map(Some)
            }
            _ => Ok(None),
        }
    }

    fn fail<T>(&self, cause: impl Into<String>) -> Outcome<T> {
        Err(Stop::Mistake(Mistake { cause: cause.into(), position: self.position, fiber: None }))
    }

    /// Notes a warning at `level`: `relaxed`, `normal` or `strict`.
    fn lint(&mut self, level: &str, position: Option<Position>, message: String) -> Outcome<()> {
        let Some(lints) = self.lints.and_then(|lints| self.value(lints).to::<Array>()) else {
            return Ok(());
        };
        let (line, column) = position.unzip();
        let vm = &mut *self.vm;
        let parts = [
            keyword(vm, level),
            line.into_janet(vm)?,
            column.into_janet(vm)?,
            message.into_janet(vm)?,
        ];
        let lint = Tuple::new(vm, &parts)?;
        Ok(lints.push(vm, lint.into())?)
    }

    fn at(&self, node: Node) -> Expression {
        Expression { node, position: self.position }
    }

    fn constant(&mut self, value: impl IntoJanet) -> Outcome {
        self.hold(value).map(|form| self.at(Node::Constant(form)))
    }

    fn operation<const N: usize>(&self, opcode: Opcode, operands: [Expression; N]) -> Expression {
        self.at(Node::Operation(opcode, operands.into(), None))
    }

    fn conditional(&self, parts: [Expression; 3]) -> Expression {
        self.at(Node::If(Box::new(parts)))
    }

    /// Does some work one level deeper, at the place of `form` if that has one.
    fn within<T>(&mut self, form: Form, work: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        let outer = self.position;
        self.position = self.value(form).to().and_then(Tuple::position).or(outer);
        if self.depth == MOST_DEPTH {
            return self.fail("recursed too deeply");
        }
        self.depth += 1;
        let result = with_stack(|| work(self))?;
        (self.depth, self.position) = (self.depth - 1, outer);
        Ok(result)
    }

    fn expression(&mut self, form: Form) -> Outcome {
        let argument = self.argument(form)?;
        if argument.is_spliced {
            self.position = argument.value.position;
            return self.fail(specials::MISPLACED_SPLICE);
        }
        Ok(argument.value)
    }

    /// A form in a place where it may be spliced.
    fn argument(&mut self, form: Form) -> Outcome<Argument> {
        self.within(form, |this| {
            let form = this.expand(form)?;
            if let Some(operand) = this.operand_of(form, "splice")? {
                // As in Janet, to splice twice is to splice once.
                Ok(Argument { is_spliced: true, ..this.argument(operand)? })
            } else if let Some(template) = this.operand_of(form, "quasiquote")? {
                this.template(template, 0)
            } else {
                Ok(Argument { value: this.expanded(form)?, is_spliced: false })
            }
        })
    }

    fn arguments(&mut self, forms: &[Form]) -> Outcome<Vec<Argument>> {
        forms.iter().map(|&form| self.argument(form)).collect()
    }

    /// A form that is not a call of a macro.
    fn expanded(&mut self, form: Form) -> Outcome {
        let value = self.value(form);
        if let Some(name) = value.to() {
            return self.reference(name);
        }
        let (parts, constructor) = (self.parts(form)?, quotation::constructor_of(self.value(form)));
        match (constructor, &parts[..]) {
            (Some(Opcode::MakeTuple), &[head, ref operands @ ..]) => {
                match self.symbol(head).and_then(|name| specials::named(name.as_str())) {
                    Some(special) => special(self, operands),
                    None => self.call(head, operands),
                }
            }
            (Some(opcode), _) => {
                let opcode =
                    if opcode == Opcode::MakeBrackets { Opcode::MakeTuple } else { opcode };
                let arguments = self.arguments(&parts)?;
                self.construct(opcode, arguments)
            }
            (None, _) if value.is::<tercet_vm::Buffer>() => {
                let value = self.at(Node::Constant(form));
                self.construct(Opcode::MakeBuffer, vec![Argument { value, is_spliced: false }])
            }
            (None, _) => Ok(self.at(Node::Constant(form))),
        }
    }

    fn sequence(&mut self, forms: &[Form]) -> Outcome {
        let steps = forms.iter().map(|&form| self.expression(form)).collect::<Outcome<_>>()?;
        Ok(self.at(Node::Sequence(steps)))
    }

    /// Does some work in a new scope.
    fn scoped<T>(&mut self, work: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        let start = self.bound.len();
        self.open_scopes += 1;
        let result = work(self)?;
        self.open_scopes -= 1;
        for name in self.bound.split_off(start) {
            let id = self.bindings.get_mut(&name).and_then(Vec::pop).expect("it was bound");
            let Variable { expects_use, uses, position, .. } = self.variables[id];
            if expects_use && uses == 0 {
                self.lint("strict", position, format!("binding {} is unused", name.as_str()))?;
            }
        }
        Ok(result)
    }

    fn scope(&mut self, work: impl FnOnce(&mut Self) -> Outcome) -> Outcome {
        self.scoped(work).map(|body| self.at(Node::Scope(Box::new(body))))
    }

    /// A variable that has no name yet.
    fn declare(&mut self) -> VariableId {
        let (depth, position) = (self.open_functions, self.position);
        self.variables.push(Variable { depth, position, ..Variable::default() });
        self.variables.len() - 1
    }

    /// Names a variable. `name` must be among the forms, which keep it alive.
    fn bind(&mut self, id: VariableId, name: Symbol) {
        self.variables[id].name = Some(name.as_str().into());
        self.bindings.entry(name).or_default().push(id);
        self.bound.push(name);
    }

    fn lookup(&self, name: Symbol) -> Option<VariableId> {
        self.bindings.get(&name)?.last().copied()
    }

    fn local(&mut self, id: VariableId) -> Expression {
        let variable = &mut self.variables[id];
        variable.uses += 1;
        variable.is_captured |= variable.depth < self.open_functions;
        self.uses.push(id);
        self.at(Node::Local(id))
    }

    /// Adds a step that keeps `value` in a new variable.
    fn keep(&mut self, value: Expression, steps: &mut Vec<Expression>) -> VariableId {
        let id = self.declare();
        steps.push(self.at(Node::Define(id, Box::new(value))));
        id
    }
}

functions!(
    /// Compiles `ast` to a function of no arguments, in `env` or the current environment. If that
    /// fails, returns a table with the :error, and if known its :line, :column and a macro's
    /// :fiber. Warnings are pushed to the array `lints`.
    #[name("compile")]
    #[needs_frames]
    fn compile_form(
        vm: &mut Vm,
        ast: Value,
        env: Opt<Table>,
        source: Opt<Value>,
        lints: Opt<Array>,
    ) -> Result {
        let environment = env.0.map_or_else(|| crate::fibers::environment(vm), Ok)?;
        let source = source.0.unwrap_or(Value::NIL);
        if source != Value::NIL
            && !matches!(source.to(), Some(Bytes::String(_) | Bytes::Keyword(_)))
        {
            return Err(Error::wrong_type(3, "string or keyword", source));
        }
        let mistake = match compile(
            vm,
            Request { form: ast, environment, source, lints: lints.0, position: None },
        )? {
            Ok(function) => return Ok(function.into()),
            Err(mistake) => mistake,
        };
        let (table, (line, column)) = (Table::of_items(vm, &[])?, mistake.position.unzip());
        table.set(vm, "error", mistake.cause)?;
        table.set(vm, "line", line)?;
        table.set(vm, "column", column)?;
        table.set(vm, "fiber", mistake.fiber.and_then(|fiber| fiber.get().to::<Fiber>()))?;
        Ok(table.into())
    }
);
