//! Translates a verified module to the core IR.
//!
//! Locals, the stack and the multiple-value register become variables, and blocks become
//! statements. A region becomes a procedure, which returns the offset to go on from.

mod arguments;
mod block;
mod calls;
mod liveness;
mod regions;
mod registers;

use rustc_hash::FxHashMap;
use tercet_bytecode::{Op as Ir, Position};
use tercet_compiler::{Clause, Node, Var};
use tercet_vm::{Result, Root, Str, Value, Vm};

use self::arguments::Parameters;
use self::liveness::Usage;
use self::registers::{Frame, Register};
use super::facts::Facts;
use super::module::{Module, Template};
use crate::cells::FunctionName;
use crate::compile::{Compiler, Origin, compile};

/// A module with the objects that it refers to. A cell is given as its name.
pub struct Linked<'a> {
    pub module: &'a Module,
    pub facts: &'a Facts,
    pub literals: Vec<Root>,
    /// The name and the documentation of each function.
    pub labels: Vec<[Root; 2]>,
}

struct Translator<'a, 'e> {
    out: &'e mut Compiler<'a>,
    linked: &'e Linked<'e>,
    /// For each template, its function, or a procedure that makes that from what it captures.
    makers: &'e [Var<'a>],
    function: usize,
    captured: Vec<Node<'a>>,
    parameters: Parameters<'a>,
    usages: &'e [Usage],
    /// The regions that are being translated, the innermost last.
    frames: Vec<Frame<'a>>,
    /// The name of the statement for the block at each offset.
    statements: FxHashMap<usize, Var<'a>>,
}

/// Returns a thunk that gives a vector of the module's functions. This may collect.
pub fn translate(vm: &mut Vm, linked: &Linked, file: &str) -> Result {
    let origin = Origin::text(file, Position::default(), Vec::new());
    compile(vm, &origin, Position::default(), |out| functions(out, linked))
}

fn functions<'a>(out: &mut Compiler<'a>, linked: &Linked) -> Result<Node<'a>> {
    let (ir, templates) = (out.ir, &linked.module.templates);
    let makers: Vec<Var> = templates.iter().map(|_| ir.var("function")).collect();
    let (usages, mut bindings) =
        (liveness::usages(linked.facts, linked.module.version), Vec::new());
    for (function, &maker) in makers.iter().enumerate() {
        let (captured, parameters, frames, statements) = Default::default();
        let mut translator = Translator {
            out,
            linked,
            makers: &makers,
            function,
            captured,
            parameters,
            usages: &usages,
            frames,
            statements,
        };
        bindings.push((maker, translator.maker()?));
    }
    let callable = |(template, &maker): (&Template, _)| {
        if template.captures == 0 { ir.get(maker) } else { out.nil() }
    };
    let functions: Vec<Node> = templates.iter().zip(&makers).map(callable).collect();
    Ok(ir.letrec(&bindings, out.op(Ir::Vector, &functions)))
}

impl<'a> Translator<'a, '_> {
    fn literal(&self, index: usize) -> Value {
        self.linked.literals[index].get()
    }

    fn maker(&mut self) -> Result<Node<'a>> {
        let (ir, facts) = (self.out.ir, self.linked.facts);
        let count = self.linked.module.templates[self.function].captures;
        if facts.functions[self.function].captures.is_none() {
            // No closure of it is ever filled, so its code has not been verified.
            return Ok(self.procedure(Clause::new(&[], Some(ir.var("captures")), self.out.nil())));
        } else if count == 0 {
            return self.function();
        }
        // A closure that is filled later can only capture the vector that is to be filled.
        let in_vector = facts.functions[self.function].is_filled_later;
        let vars = ir.collect((0..if in_vector { 1 } else { count }).map(|_| ir.var("captured")));
        let read = |index| match in_vector {
            true => self.out.op(Ir::VectorRef, &[ir.get(vars[0]), self.out.integer(index)]),
            false => ir.get(vars[index]),
        };
        self.captured = (0..count).map(read).collect();
        let function = self.function()?;
        Ok(self.procedure(Clause::new(vars, None, function)))
    }

    fn procedure(&self, clause: Clause<'a>) -> Node<'a> {
        self.out.ir.lambda(None, None, Position::default(), &[clause])
    }

    /// A closure of `template` over `values`.
    fn closure(&mut self, template: usize, values: &[Node<'a>]) -> Node<'a> {
        let maker = self.out.ir.get(self.makers[template]);
        match values {
            [] => maker,
            _ if self.linked.facts.functions[template].is_filled_later => {
                self.out.call(maker, &[self.out.op(Ir::Vector, values)])
            }
            _ => self.out.call(maker, values),
        }
    }

    fn function(&mut self) -> Result<Node<'a>> {
        let (ir, entry) = (self.out.ir, self.linked.module.templates[self.function].entry);
        self.parameters = self.find_parameters();
        let (body, _) = self.region(self.function, entry, None)?;
        let clause = self.parameters.clause(ir, body);
        let [name, documentation] = self.linked.labels[self.function].each_ref().map(Root::get);
        let name = name.to().filter(|_| name.is_true()).map(|it: FunctionName| ir.text(&it.text()));
        let documentation = documentation.to().map(|text: Str| ir.text(&text.to_string()));
        Ok(ir.lambda(name, documentation, Position::default(), &[clause]))
    }
}
