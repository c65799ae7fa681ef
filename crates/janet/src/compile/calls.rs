//! Calls. Those of the library's operators become instructions.

use tercet_vm::{Closure, Status, Symbol, Value, Variable, with_stack};

use super::tree::{Argument, Expression, Form, Node, VariableId};
use super::{Compiler, FALSE, NIL, Outcome, TRUE};
use crate::calls::plural;
use crate::describe::description;
use crate::library;
use crate::machine::{Opcode, Origin, arity_of};
use crate::types::Type;

/// The most operands of a call that is inlined, since each makes the tree deeper.
const MOST_OPERANDS: usize = 32;

fn arithmetic(name: &str) -> Option<Opcode> {
    Some(match name {
        "+" => Opcode::Add,
        "-" => Opcode::Subtract,
        "*" => Opcode::Multiply,
        "/" => Opcode::Divide,
        "div" => Opcode::FloorDivide,
        "mod" => Opcode::Modulo,
        "%" => Opcode::Remainder,
        "band" => Opcode::And,
        "bor" => Opcode::Or,
        "bxor" => Opcode::Xor,
        "blshift" => Opcode::ShiftLeft,
        "brshift" => Opcode::ShiftRight,
        "brushift" => Opcode::ShiftUnsigned,
        _ => return None,
    })
}

fn comparison(name: &str) -> Option<Opcode> {
    Some(match name {
        "<" => Opcode::Less,
        ">" => Opcode::Greater,
        "<=" => Opcode::AtMost,
        ">=" => Opcode::AtLeast,
        "=" => Opcode::Equal,
        _ => return None,
    })
}

/// The instruction that a call is, once it has been padded with `nil` to this many operands.
fn instruction(name: &str, given: usize) -> Option<(Opcode, usize, Option<i32>)> {
    Some(match (name, given) {
        ("not=", 2) => (Opcode::Unequal, 2, None),
        ("nil?", 1) => (Opcode::Equal, 2, None),
        ("cmp", 2) => (Opcode::Compare, 2, None),
        ("bnot", 1) => (Opcode::Not, 1, None),
        ("in", 2) => (Opcode::In, 2, None),
        ("get", 2) => (Opcode::Get, 2, None),
        ("length", 1) => (Opcode::Length, 1, None),
        ("next", 1 | 2) => (Opcode::Next, 2, None),
        ("error", 1) => (Opcode::Error, 1, None),
        ("resume", 1 | 2) => (Opcode::Resume, 2, None),
        ("cancel", 2) => (Opcode::Cancel, 2, None),
        ("propagate", 2) => (Opcode::Propagate, 2, None),
        ("yield", 0 | 1) => (Opcode::Signal, 1, Some(Status::PENDING.number() as i32)),
        ("debug", 0 | 1) => (Opcode::Signal, 1, Some(Status::DEBUG.number() as i32)),
        _ => return None,
    })
}

/// Whether `expression` runs none of the program's code, unless it be an operator's method.
fn is_inert(expression: &Expression) -> bool {
    use Opcode::{Cancel, Next, Propagate, Resume, Signal};
    match &expression.node {
        Node::Constant(_) | Node::Local(_) | Node::Global(_) => true,
        Node::Operation(Cancel | Next | Propagate | Resume | Signal, ..) => false,
        Node::Operation(_, operands, _) => with_stack(|| operands.iter().all(is_inert)),
        _ => false,
    }
}

impl Compiler<'_> {
    /// The name of one of the library's functions.
    fn built_in_name(&mut self, callee: Value) -> Option<String> {
        if let Some(variable) = callee.to::<Variable>() {
            return Some(variable.name().to::<Symbol>()?.as_str().to_owned());
        }
        let name = self.vm.procedure_name(callee.to()?)?;
        library::is_loaded_as(self.vm, &name, callee).then_some(name)
    }

    pub(super) fn call(&mut self, head: Form, operands: &[Form]) -> Outcome {
        let operands = if self.is_unsupported(head) { &[] } else { operands };
        let (callee, mut arguments) = (self.expression(head)?, self.arguments(operands)?);
        let is_plain = arguments.iter().all(|argument| !argument.is_spliced);
        if let Node::Constant(form) = callee.node {
            let given = arguments.iter().filter(|argument| !argument.is_spliced).count();
            self.check_arity(self.value(form), given, is_plain)?;
            if is_plain && self.lints.is_some() {
                self.check_names(self.value(form), &arguments)?;
            }
            if is_plain
                && given <= MOST_OPERANDS
                && let Some(name) = self.built_in_name(self.value(form))
            {
                let mut operands = arguments.into_iter().map(|argument| argument.value).collect();
                if let Some(inlined) = self.inline(&name, &mut operands)? {
                    return Ok(inlined);
                }
                arguments = operands
                    .into_iter()
                    .map(|value| Argument { value, is_spliced: false })
                    .collect();
            }
        }
        Ok(self.at(Node::Call(Box::new(callee), arguments)))
    }

    /// If the count is not exact, there are at least `given` arguments.
    fn check_arity(&mut self, callee: Value, given: usize, is_exact: bool) -> Outcome<()> {
        let (least, most) = match (Type::of(self.vm, callee), callee.to::<Closure>()) {
            (Type::Function, Some(function)) => arity_of(self.vm, function),
            (Type::CFunction | Type::Abstract | Type::Nil, _) => return Ok(()),
            (Type::Keyword, _) => (1, None),
            _ => (1, Some(1)),
        };
        let (bound, count) = match most {
            Some(most) if given > most => ("at most ", most),
            _ if given < least && is_exact => ("at least ", least),
            _ => return Ok(()),
        };
        let bound = if callee.is::<Closure>() || most.is_none() { bound } else { "" };
        let (callee, ending) = (description(self.vm, callee), plural(count));
        let got = if is_exact { "" } else { "at least " };
        self.fail(format!("{callee} expects {bound}{count} argument{ending}, got {got}{given}"))
    }

    /// Warns of a call that does not suit the `&keys` or `&named` parameters of `callee`.
    fn check_names(&mut self, callee: Value, arguments: &[Argument]) -> Outcome<()> {
        let Some(origin) = callee.to().and_then(Origin::of) else {
            return Ok(());
        };
        let definition = &origin.translated().definition;
        let Some(pairs) = arguments.get(definition.arity..).filter(|_| definition.collects_struct)
        else {
            return Ok(());
        };
        let (name, has_names) = (description(self.vm, callee), definition.named_count.is_some());
        if pairs.len() % 2 == 1 {
            let marker = if has_names { "&named" } else { "&keys" };
            let message = format!("odd number of named arguments to `{marker}` function {name}");
            self.lint("normal", self.position, message)?;
        }
        for argument in pairs.iter().step_by(2).filter(|_| has_names) {
            // The function has a constant for each name that it takes.
            if let Node::Constant(key) = argument.value.node
                && let key = self.value(key)
                && !definition.constants.iter().any(|&index| origin.pooled(index) == key)
            {
                let key = description(self.vm, key);
                let message = format!("unused named argument {key} to function {name}");
                self.lint("normal", self.position, message)?;
            }
        }
        Ok(())
    }

    /// If it gives nothing, it has left the operands alone.
    fn inline(
        &mut self,
        name: &str,
        operands: &mut Vec<Expression>,
    ) -> Outcome<Option<Expression>> {
        let given = operands.len();
        match (name, given) {
            ("-", 1) => operands.push(self.constant(-1)?),
            ("inc" | "dec", 1) => operands.push(self.constant(1)?),
            _ => {}
        }
        let opcode = match (name, given) {
            ("-", 1) => Some(Opcode::Multiply),
            ("inc", 1) => Some(Opcode::Add),
            ("dec", 1) => Some(Opcode::Subtract),
            _ => arithmetic(name).filter(|_| given > 1),
        };
        if let Some(opcode) = opcode {
            return Ok(Some(self.fold(opcode, std::mem::take(operands))));
        } else if let Some((opcode, count, immediate)) = instruction(name, given) {
            operands.resize_with(count, || self.at(Node::Constant(NIL)));
            return Ok(Some(self.at(Node::Operation(opcode, std::mem::take(operands), immediate))));
        } else if let Some(opcode) = comparison(name).filter(|_| given > 1) {
            return Ok(Some(self.chain(opcode, std::mem::take(operands))));
        }
        Ok(Some(match (name, given) {
            ("not", 1) => {
                let [yes, no] = [FALSE, TRUE].map(|form| self.at(Node::Constant(form)));
                self.conditional([operands.remove(0), yes, no])
            }
            ("put", 3) => {
                self.at(Node::Put(Box::new([0; 3].map(|first| operands.remove(first))), 0))
            }
            ("in" | "get", 3) => self.or_default(name, std::mem::take(operands)),
            ("min", 2..) => self.extreme(Opcode::Less, std::mem::take(operands)),
            ("max", 2..) => self.extreme(Opcode::Greater, std::mem::take(operands)),
            ("apply", 2..) => {
                let callee = Box::new(operands.remove(0));
                let argument = |(value, index)| Argument { value, is_spliced: index == given };
                self.at(Node::Call(callee, operands.drain(..).zip(2..).map(argument).collect()))
            }
            _ => return Ok(None),
        }))
    }

    /// Combines the operands from the left, once all have been evaluated.
    fn fold(&mut self, opcode: Opcode, mut operands: Vec<Expression>) -> Expression {
        let mut steps = Vec::new();
        if !operands[2..].iter().all(is_inert) {
            let kept = self.keep_all(operands, &mut steps);
            operands = kept.into_iter().map(|id| self.local(id)).collect();
        }
        steps.extend(operands.into_iter().reduce(|a, b| self.operation(opcode, [a, b])));
        if steps.len() == 1 { steps.remove(0) } else { self.at(Node::Sequence(steps)) }
    }

    /// Compares each operand with the next.
    fn chain(&mut self, opcode: Opcode, operands: Vec<Expression>) -> Expression {
        if operands.len() == 2 {
            return self.at(Node::Operation(opcode, operands, None));
        }
        let mut steps = Vec::new();
        let kept = self.keep_all(operands, &mut steps);
        let mut result = self.at(Node::Constant(TRUE));
        for pair in kept.windows(2).rev() {
            let operands = [self.local(pair[0]), self.local(pair[1])];
            result = self.conditional([
                self.operation(opcode, operands),
                result,
                self.at(Node::Constant(FALSE)),
            ]);
        }
        steps.push(result);
        self.at(Node::Sequence(steps))
    }

    /// The first operand that no later one beats.
    fn extreme(&mut self, beats: Opcode, operands: Vec<Expression>) -> Expression {
        let mut steps = Vec::new();
        let kept = self.keep_all(operands, &mut steps);
        let best = kept[1..].iter().fold(kept[0], |best, &rival| {
            let operands = [self.local(rival), self.local(best)];
            let parts = [self.operation(beats, operands), self.local(rival), self.local(best)];
            self.keep(self.conditional(parts), &mut steps)
        });
        steps.push(self.local(best));
        self.at(Node::Sequence(steps))
    }

    fn keep_all(
        &mut self,
        values: Vec<Expression>,
        steps: &mut Vec<Expression>,
    ) -> Vec<VariableId> {
        let kept: Vec<_> = values.iter().map(|_| self.declare()).collect();
        steps.push(self.at(Node::DefineOperands(kept.iter().copied().zip(values).collect())));
        kept
    }

    fn or_default(&mut self, name: &str, operands: Vec<Expression>) -> Expression {
        let mut steps = Vec::new();
        let kept = self.keep_all(operands, &mut steps);
        let (opcode, operands) = (
            if name == "in" { Opcode::In } else { Opcode::Get },
            [self.local(kept[0]), self.local(kept[1])],
        );
        let item = self.keep(self.operation(opcode, operands), &mut steps);
        let operands = [self.local(item), self.at(Node::Constant(NIL))];
        let parts =
            [self.operation(Opcode::Equal, operands), self.local(kept[2]), self.local(item)];
        steps.push(self.conditional(parts));
        self.at(Node::Sequence(steps))
    }
}
