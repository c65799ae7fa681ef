//! Turns a tree into Janet's bytecode.

mod control;
mod frame;
mod operands;

use std::sync::Arc;

use tercet_vm::{Value, with_stack};

use self::frame::{Frame, Slot};
use self::operands::Source;
use super::tree::{Argument, Expression, Function, Node, Variable, VariableId};
use crate::machine::{Definition, Named, Opcode, Scope};
use crate::types::Int;

/// Where an expression's value goes.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Want {
    Nothing,
    /// This slot, which is not written until the expression has read all that it needs.
    Into(Slot),
    Returned,
}

/// Where a variable is.
#[derive(Clone, Copy, Default)]
struct Home {
    /// The index of its function among the frames.
    level: usize,
    slot: Slot,
    /// Whether it is that function's own name.
    is_itself: bool,
    is_defined: bool,
}

impl Home {
    fn new(level: usize, slot: Slot) -> Home {
        Home { level, slot, is_itself: false, is_defined: true }
    }
}

struct Emitter<'a> {
    variables: &'a [Variable],
    forms: &'a [Value],
    source: Option<Arc<str>>,
    homes: Vec<Home>,
    /// The functions that are open, from the outermost.
    frames: Vec<Frame>,
    pool: Vec<Value>,
    position: (u32, u32),
}

/// The definition of a function that evaluates `tree`, and its pool.
pub fn emit(
    tree: &Expression,
    variables: &[Variable],
    forms: &[Value],
    source: Option<Arc<str>>,
) -> (Definition, Vec<Value>) {
    let homes = vec![Home::default(); variables.len()];
    let (frames, pool) = Default::default();
    let mut emitter = Emitter { variables, forms, source, homes, frames, pool, position: (0, 0) };
    let signature =
        Definition { name: Some("thunk".into()), most_arguments: Some(0), ..Definition::default() };
    // This is no tail call, so that the form's place is in every trace.
    let definition = emitter.definition(signature, |this| {
        let result = this.operand(tree);
        this.op(Opcode::Return, &[result]);
    });
    (definition, emitter.pool)
}

/// The form of an instruction whose last operand is a small integer.
fn immediate_form(opcode: Opcode) -> Option<Opcode> {
    use Opcode::*;
    Some(match opcode {
        Add => AddImmediate,
        Subtract => SubtractImmediate,
        Multiply => MultiplyImmediate,
        Divide => DivideImmediate,
        ShiftLeft => ShiftLeftImmediate,
        ShiftRight => ShiftRightImmediate,
        Greater => GreaterImmediate,
        Less => LessImmediate,
        Equal => EqualImmediate,
        Unequal => UnequalImmediate,
        _ => return None,
    })
}

/// `value` as an integer of type `T`, unless that would lose its sign.
fn small<T: TryFrom<i32>>(value: Value) -> Option<T> {
    let Int(n) = value.to()?;
    T::try_from(n)
        .ok()
        .filter(|_| value.as_float().map(f64::to_bits) == Some(f64::from(n).to_bits()))
}

impl Emitter<'_> {
    fn frame(&mut self) -> &mut Frame {
        self.frames.last_mut().expect("a function is open")
    }

    fn op(&mut self, opcode: Opcode, operands: &[i32]) {
        let position = self.position;
        self.frame().push(opcode, operands, position);
    }

    fn definition(&mut self, signature: Definition, body: impl FnOnce(&mut Self)) -> Definition {
        self.frames.push(Frame::new(Definition { source: self.source.clone(), ..signature }));
        self.scope(body);
        self.frames.pop().expect("it was just pushed").definition
    }

    fn scope<T>(&mut self, body: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.frame().open_scope();
        let result = body(self);
        self.frame().close_scope(mark);
        result
    }

    /// Does some work at the place of `expression`, and then frees the temporaries that it took.
    fn at<T>(&mut self, expression: &Expression, work: impl FnOnce(&mut Self) -> T) -> T {
        let (outer, mark) = (self.position, self.frame().temporary_count());
        self.position = expression.position.unwrap_or(outer);
        let result = with_stack(|| work(self));
        self.frame().free_temporaries(mark);
        self.position = outer;
        result
    }

    fn constant(&self, expression: &Expression) -> Option<Value> {
        if let Node::Constant(form) = expression.node { Some(self.forms[form.0]) } else { None }
    }

    /// The slot of a variable, if the current function has it in one.
    fn own_slot(&self, id: VariableId) -> Option<Slot> {
        let home = self.homes[id];
        (home.level == self.frames.len() - 1 && !home.is_itself).then_some(home.slot)
    }

    /// Emits an instruction whose first operand is where its result goes.
    fn produce(&mut self, want: Want, opcode: Opcode, operands: &[i32]) {
        let dst = if let Want::Into(slot) = want { slot } else { self.frame().temporary() };
        self.op(opcode, &[&[dst], operands].concat());
        self.deliver(dst, want);
    }

    fn deliver(&mut self, slot: Slot, want: Want) {
        match want {
            Want::Into(dst) if dst != slot => self.op(Opcode::Move, &[dst, slot]),
            Want::Returned => self.op(Opcode::Return, &[slot]),
            _ => {}
        }
    }

    fn load(&mut self, value: Value, want: Want) {
        match value {
            _ if want == Want::Nothing => {}
            Value::NIL if want == Want::Returned => self.op(Opcode::ReturnNil, &[]),
            Value::NIL => self.produce(want, Opcode::LoadNil, &[]),
            Value::TRUE => self.produce(want, Opcode::LoadTrue, &[]),
            Value::FALSE => self.produce(want, Opcode::LoadFalse, &[]),
            _ if let Some(n) = small::<i16>(value) => {
                self.produce(want, Opcode::LoadInteger, &[n.into()])
            }
            _ => {
                let frame = self.frames.last_mut().expect("a function is open");
                let index = frame.constant(value, &mut self.pool);
                self.produce(want, Opcode::LoadConstant, &[index]);
            }
        }
    }

    fn expression(&mut self, expression: &Expression, want: Want) {
        self.at(expression, |this| match &expression.node {
            Node::Constant(form) => this.load(this.forms[form.0], want),
            &Node::Local(id) => this.read(Source::Local(id), want),
            Node::Global(form) => this.read(Source::Global(this.forms[form.0]), want),
            Node::AssignGlobal(form, value) => {
                let slot = this.operand(value);
                let holder = this.slot_of(Source::Constant(this.forms[form.0]));
                this.op(Opcode::PutIndex, &[holder, slot, 0]);
                this.deliver(slot, want);
            }
            Node::DefineOperands(operands) => this.define_operands(operands),
            Node::Itself => this.produce(want, Opcode::LoadSelf, &[]),
            Node::Define(id, value) => this.define(*id, value, want),
            &Node::Assign(id, ref value) => {
                let slot = this.own_slot(id).unwrap_or_else(|| this.frame().temporary());
                this.expression(value, Want::Into(slot));
                if this.own_slot(id).is_none() {
                    let [environment, place] = this.captured(id);
                    this.op(Opcode::SetCaptured, &[slot, environment, place]);
                }
                this.deliver(slot, want);
            }
            Node::Sequence(steps) => match steps.split_last() {
                Some((last, earlier)) => {
                    earlier.iter().for_each(|step| this.expression(step, Want::Nothing));
                    this.expression(last, want);
                }
                None => this.load(Value::NIL, want),
            },
            Node::Scope(body) => this.scope(|this| this.expression(body, want)),
            Node::If(parts) => this.choice(parts, want),
            Node::While { parts, is_function: false } => this.iteration(parts, want),
            Node::While { parts, is_function: true } => this.iteration_by_calls(parts, want),
            Node::Break(value) => this.leave(value),
            Node::Function(function) => this.function(function, want),
            Node::Call(callee, arguments) => {
                let callee = this.push(Some(callee), arguments)[0];
                match want {
                    Want::Returned => this.op(Opcode::TailCall, &[callee]),
                    _ => this.produce(want, Opcode::Call, &[callee]),
                }
            }
            Node::Construct(opcode, arguments) => {
                this.push(None, arguments);
                this.produce(want, *opcode, &[]);
            }
            Node::Operation(opcode, operands, immediate) => {
                this.operation(*opcode, operands, *immediate, want)
            }
            Node::Put(operands, result) => {
                let slots = this.operands(operands.iter());
                this.op(Opcode::Put, &slots);
                this.deliver(slots[*result], want);
            }
        });
    }

    fn operation(
        &mut self,
        opcode: Opcode,
        operands: &[Expression],
        immediate: Option<i32>,
        want: Want,
    ) {
        if let ([first, last], Some(opcode)) = (operands, immediate_form(opcode))
            && let Some(n) = self.constant(last).and_then(small::<i8>)
        {
            let first = self.operand(first);
            return self.produce(want, opcode, &[first, n.into()]);
        }
        let mut slots = self.operands(operands.iter());
        slots.extend(immediate);
        if opcode == Opcode::Error {
            self.op(opcode, &slots)
        } else {
            self.produce(want, opcode, &slots)
        }
    }

    /// Evaluates a callee and its arguments, and pushes those. Returns the slots of all.
    fn push(&mut self, callee: Option<&Expression>, arguments: &[Argument]) -> Vec<Slot> {
        let slots = self.operands(callee.into_iter().chain(arguments.iter().map(|it| &it.value)));
        let mut rest = &slots[usize::from(callee.is_some())..];
        for run in arguments.chunk_by(|a, b| !a.is_spliced && !b.is_spliced) {
            for group in rest.split_off(..run.len()).unwrap_or_default().chunks(3) {
                let opcode = [Opcode::Push, Opcode::Push2, Opcode::Push3][group.len() - 1];
                self.op(if run[0].is_spliced { Opcode::PushAll } else { opcode }, group);
            }
        }
        slots
    }

    fn define(&mut self, id: VariableId, value: &Expression, want: Want) {
        let (variable, is_itself) = (&self.variables[id], matches!(value.node, Node::Itself));
        let level = self.frames.len() - 1;
        if is_itself && !variable.is_captured {
            self.homes[id] = Home { is_itself, ..Home::new(level, 0) };
            return;
        }
        let slot = self.frame().variable(variable.is_captured);
        self.expression(value, Want::Into(slot));
        self.homes[id] = Home { is_itself, ..Home::new(level, slot) };
        self.frame().name(variable.name.clone(), slot);
        self.deliver(slot, want);
    }

    /// The environment and the slot through which the current function reaches an outer variable.
    fn captured(&mut self, id: VariableId) -> [i32; 2] {
        let Home { level, slot, .. } = self.homes[id];
        let mut frames = self.frames[level + 1..].iter_mut();
        let environment =
            frames.by_ref().fold(None, |outer, frame| Some(frame.environment(outer))).unwrap_or(0);
        if let Some(name) = self.variables[id].name.clone() {
            self.frame().name_captured(Named {
                name,
                slot: slot as usize,
                scope: Scope::Captured(environment),
            });
        }
        [environment as i32, slot]
    }

    fn function(&mut self, function: &Function, want: Want) {
        let definition = self.definition(function.signature.clone(), |this| {
            for &id in &function.parameters {
                let (slot, name) = (this.frame().variable(true), this.variables[id].name.clone());
                this.homes[id] = Home::new(this.frames.len() - 1, slot);
                this.frame().name(name, slot);
            }
            this.expression(&function.body, Want::Returned);
        });
        self.closure(definition, want);
    }

    fn closure(&mut self, definition: Definition, want: Want) {
        let children = &mut self.frame().definition.children;
        children.push(Arc::new(definition));
        let index = children.len() as i32 - 1;
        self.produce(want, Opcode::Closure, &[index]);
    }
}
