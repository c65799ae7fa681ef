//! Builds core IR for Lisp's operations. The compiler and the translator of Clasp's bytecode share
//! this, so that both mean the same by a call, a binding or an exit.

mod dynamic;
mod inline;

use std::sync::Arc;

use rustc_hash::FxHashMap;
use tercet_bytecode::{Literal, Op, Position, Special, Type};
use tercet_compiler::{
    Arena, Builder, Clause, Constant, Dialect, Expr, Global, Hint, Node, Primitive, Var,
};
use tercet_vm::{Result, Root, Value, Variable, Vm};

use crate::cells::FunctionName;
use crate::errors::program_error;
use crate::library;
use crate::symbols::LispSymbol;

/// The memory that a captured variable takes while it is being compiled.
const BYTES_PER_CAPTURE: usize = 64;

pub fn arena(is_for_debugging: bool) -> Arena {
    Arena::new(is_for_debugging).in_dialect(Dialect::Lenient)
}

pub struct Emitter<'a> {
    pub vm: &'a mut Vm,
    pub ir: Builder<'a>,
    /// Where the form that is being compiled was written.
    pub position: Position,
    literals: Vec<Root>,
    /// The literals that are symbols, which never move.
    symbols: FxHashMap<Value, Literal>,
}

impl<'a> Emitter<'a> {
    pub fn new(vm: &'a mut Vm, arena: &'a Arena, position: Position) -> Emitter<'a> {
        let (literals, symbols) = Default::default();
        Emitter { vm, ir: Builder::new(arena), position, literals, symbols }
    }

    /// Compiles and loads a thunk that evaluates `body`. Only the library's code has no `file`.
    pub fn finish(self, body: Node<'a>, file: Option<Arc<str>>) -> Result {
        let most_captures = self.vm.heap_limit() / BYTES_PER_CAPTURE;
        let mut unit = tercet_compiler::compile(self.ir, body, self.position, most_captures)
            .map_err(|_| program_error("A function has too many variables or arguments", &[]))?;
        unit.procedures[0].name = Some("<top level>".into());
        (unit.is_built_in, unit.files) = (file.is_none(), file.into_iter().collect());
        let literals: Vec<Value> = self.literals.iter().map(Root::get).collect();
        self.vm.load(unit, &literals).map(Value::from)
    }

    fn literal(&mut self, value: Value) -> Literal {
        self.literals.push(self.vm.root(value));
        Literal(self.literals.len() as u32 - 1)
    }

    pub fn constant(&mut self, value: impl Into<Value>) -> Node<'a> {
        let value = value.into();
        let constant = match value {
            Value::NIL => Constant::Special(Special::Nil),
            Value::TRUE => Constant::TRUE,
            _ if let Some(n) = value.as_fixnum() => Constant::Integer(n),
            _ if let Some(x) = value.as_immediate_float() => Constant::Float(x),
            _ if let Some(c) = value.as_char() => Constant::Char(c),
            _ if let Some(&known) = self.symbols.get(&value) => Constant::Unique(known),
            _ if value.is::<LispSymbol>() => {
                let literal = self.literal(value);
                self.symbols.insert(value, literal);
                Constant::Unique(literal)
            }
            _ => Constant::Object(self.literal(value)),
        };
        self.ir.constant(constant)
    }

    pub fn nil(&self) -> Node<'a> {
        self.ir.special(Special::Nil)
    }

    pub fn integer(&self, n: usize) -> Node<'a> {
        self.ir.constant(Constant::Integer(n as i64))
    }

    pub fn op(&self, primitive: impl Into<Primitive>, arguments: &[Node<'a>]) -> Node<'a> {
        self.ir.primitive(primitive, arguments, self.position)
    }

    /// T if `test` holds, and otherwise NIL.
    pub fn truth(&self, test: Node<'a>) -> Node<'a> {
        self.ir.branch(test, self.ir.boolean(true), self.nil())
    }

    pub fn not(&self, test: Node<'a>) -> Node<'a> {
        self.ir.branch(test, self.nil(), self.ir.boolean(true))
    }

    /// Evaluates `values` in order, and then what `body` makes of them.
    pub fn with<const N: usize>(
        &mut self,
        values: [Node<'a>; N],
        body: impl FnOnce(&mut Self, [Node<'a>; N]) -> Node<'a>,
    ) -> Node<'a> {
        let (ir, vars) = (self.ir, values.map(|_| self.ir.var("value")));
        ir.bind_all(vars.into_iter().zip(values), body(self, vars.map(|var| ir.get(var))))
    }

    /// Just the first value of `node`.
    pub fn primary(&mut self, node: Node<'a>) -> Node<'a> {
        self.with([node], |_, [value]| value)
    }

    pub fn list(&self, items: &[Node<'a>], tail: Node<'a>) -> Node<'a> {
        items.iter().rfold(tail, |rest, &item| self.op(Op::Cons, &[item, rest]))
    }

    pub fn thunk(&self, body: Node<'a>) -> Node<'a> {
        self.ir.lambda(None, None, self.position, &[Clause::new(&[], None, body)])
    }

    fn read_cell(&mut self, cell: Variable) -> Node<'a> {
        let name = self.literal(cell.into());
        self.ir.alloc(Expr::Global(Global { module: name, name }, self.position))
    }

    pub fn global_function(&mut self, name: FunctionName) -> Node<'a> {
        let cell = name.cell(self.vm);
        self.read_cell(cell)
    }

    /// One of the library's functions, by its name in lower case.
    pub fn library(&mut self, name: &str) -> Node<'a> {
        let cell = library::cell(self.vm, name);
        self.read_cell(cell)
    }

    pub fn call(&self, callee: Node<'a>, arguments: &[Node<'a>]) -> Node<'a> {
        self.ir.call(callee, arguments, self.position)
    }

    pub fn call_library(&mut self, name: &str, arguments: &[Node<'a>]) -> Node<'a> {
        let callee = self.library(name);
        self.call(callee, arguments)
    }

    /// A call of a global function, or the instructions that do the same.
    pub fn call_global(&mut self, name: FunctionName, arguments: &[Node<'a>]) -> Node<'a> {
        let is_built_in = name.symbol.is_built_in(self.vm);
        if is_built_in && let Some(node) = self.inline(name, arguments) {
            return node;
        }
        // What signals an error keeps its caller's frame, so that the error has a place.
        let signals = is_built_in && name.symbol.name().ends_with("ERROR");
        let (callee, hint) =
            (self.global_function(name), if signals { Hint::Raises } else { Hint::None });
        let call = self.ir.hinted_call(callee, arguments, self.position, hint);
        let is_shared_test = is_built_in
            && name.symbol.name().starts_with("%%")
            && name.symbol.name().ends_with('?');
        if is_shared_test { self.truth(call) } else { call }
    }

    /// The function that the value of `designator` is, or names.
    pub fn designated(&mut self, designator: Node<'a>) -> Node<'a> {
        if let Expr::Lambda(_) | Expr::Global(..) = designator {
            return designator;
        }
        self.with([designator], |this, [value]| {
            let named = this.call_library("%function", &[value]);
            this.ir.branch(this.op(Type::Procedure, &[value]), value, named)
        })
    }

    pub fn values(&mut self, values: &[Node<'a>]) -> Node<'a> {
        if let [only] = values {
            return self.primary(only);
        }
        let callee = self.library("values");
        self.ir.hinted_call(callee, values, self.position, Hint::Values)
    }

    /// Calls `function` with the items of `list`.
    pub fn apply(&mut self, function: Node<'a>, list: Node<'a>) -> Node<'a> {
        self.call_library("%apply", &[function, list])
    }

    pub fn values_list(&mut self, list: Node<'a>) -> Node<'a> {
        let values = self.library("values");
        self.apply(values, list)
    }

    /// Binds `vars` to the values of `producer`, for `body`.
    pub fn receive(&self, vars: &[Var<'a>], producer: Node<'a>, body: Node<'a>) -> Node<'a> {
        let clause = self.ir.alloc(Clause::new(self.ir.slice(vars), None, body));
        self.ir.alloc(Expr::Receive(producer, clause, self.position))
    }

    /// The list of the values of `producer`.
    pub fn gather(&self, producer: Node<'a>) -> Node<'a> {
        let list = self.ir.var("values");
        let clause = self.ir.alloc(Clause::new(&[], Some(list), self.ir.get(list)));
        self.ir.alloc(Expr::Receive(producer, clause, self.position))
    }

    /// A vector with the value in the list `rest` of each of `keys`, or else the unbound marker.
    pub fn parse_keys(
        &mut self,
        rest: Node<'a>,
        keys: &[Value],
        allows_others: bool,
    ) -> Result<Node<'a>> {
        let none = tercet_vm::Vector::filled(self.vm, keys.len(), Value::UNBOUND)?;
        let keys = tercet_vm::Vector::from_slice(self.vm, keys)?;
        let arguments = [rest, self.constant(keys), self.ir.boolean(allows_others)];
        Ok(self.ir.branch(rest, self.call_library("%parse-keys", &arguments), self.constant(none)))
    }
}
