//! Forms that build collections, and `quasiquote`.

use tercet_vm::{Symbol, Tuple, Value};

use super::tree::{Argument, Form, Node};
use super::{Compiler, Outcome};
use crate::machine::Opcode;
use crate::types::{Struct, Type};

/// The instruction that makes a collection like `value`.
pub fn constructor_of(value: Value) -> Option<Opcode> {
    Some(match Type::broadly_of(value) {
        Type::Tuple if value.to().is_some_and(Tuple::is_bracketed) => Opcode::MakeBrackets,
        Type::Tuple => Opcode::MakeTuple,
        Type::Array => Opcode::MakeArray,
        Type::Struct => Opcode::MakeStruct,
        Type::Table => Opcode::MakeTable,
        _ => return None,
    })
}

impl Compiler<'_> {
    /// An immutable collection of constants is a constant.
    pub(super) fn construct(&mut self, opcode: Opcode, arguments: Vec<Argument>) -> Outcome {
        let constant = |argument: &Argument| match argument.value.node {
            Node::Constant(form) if !argument.is_spliced => {
                Some(self.value(form)).filter(|value| !value.is::<tercet_vm::Variable>())
            }
            _ => None,
        };
        let value: Value =
            match (opcode, arguments.iter().map(constant).collect::<Option<Vec<_>>>()) {
                (Opcode::MakeTuple | Opcode::MakeBrackets, Some(items)) => {
                    Tuple::new(self.vm, &items)?.bracketed(opcode == Opcode::MakeBrackets).into()
                }
                (Opcode::MakeStruct, Some(items)) => {
                    Struct::of_items(self.vm, &items, Value::NIL)?.into()
                }
                _ => return Ok(self.at(Node::Construct(opcode, arguments))),
            };
        self.constant(value)
    }

    /// `level` counts the `quasiquote`s around `form` that are inside the outermost.
    pub(super) fn template(&mut self, form: Form, mut level: usize) -> Outcome<Argument> {
        let Some(opcode) = constructor_of(self.value(form)) else {
            return Ok(Argument { value: self.at(Node::Constant(form)), is_spliced: false });
        };
        self.within(form, |this| {
            let parts = this.parts(form)?;
            if let (Opcode::MakeTuple | Opcode::MakeBrackets, &[head, operand, ..]) =
                (opcode, &parts[..])
            {
                match this.symbol(head).as_ref().map(Symbol::as_str) {
                    Some("unquote") if level == 0 => return this.argument(operand),
                    Some("unquote") => level -= 1,
                    Some("quasiquote") => level += 1,
                    _ => {}
                }
            }
            let parts =
                parts.into_iter().map(|part| this.template(part, level)).collect::<Outcome<_>>()?;
            Ok(Argument { value: this.construct(opcode, parts)?, is_spliced: false })
        })
    }
}
