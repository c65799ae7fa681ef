//! Calls, jumps to labels, and multiple values.

use tercet_bytecode::{Label, Op, Position};

use super::closures::Shape;
use super::shuffle::Source;
use super::{FRAME_HEADER, Generator, Goal, Slot};
use crate::ir::*;

impl<'a> Generator<'a> {
    fn shape_of(&self, callee: Node<'a>) -> Option<Shape<'a>> {
        let Expr::Ref(var, _) = callee else { return None };
        self.shapes.get(var).copied()
    }

    /// What goes in the callee's slots, and its entry if that is known.
    fn frame_of(&self, call: &Call<'a>) -> (Vec<Source<'a>>, Option<Label>) {
        let callee = vec![Source::Value(call.callee)];
        let (mut sources, entry) = match self.shape_of(call.callee) {
            Some(Shape::Lifted(entry, captured)) => {
                (captured.iter().map(|&var| Source::Home(var)).collect(), Some(entry))
            }
            Some(Shape::Static(entry, _) | Shape::Closure(entry)) => (callee, Some(entry)),
            _ => (callee, None),
        };
        sources.extend(call.arguments.iter().map(|&node| Source::Value(node)));
        if sources.is_empty() {
            sources.push(Source::Value(self.ir.boolean(false)));
        }
        (sources, entry)
    }

    pub(super) fn call(&mut self, call: &Call<'a>, goal: Goal) {
        let arguments =
            || call.arguments.iter().map(|&node| Source::Value(node)).collect::<Vec<_>>();
        if let Some(Shape::Label(label, first)) = self.shape_of(call.callee) {
            self.shuffle(&arguments(), first, call.position);
            return self.jump(Some(label));
        }
        match (goal, call.hint) {
            (Goal::Return, Hint::Values) => {
                self.shuffle(&arguments(), 1, call.position);
                self.emit(Op::ReturnValues, &[call.arguments.len() as i32 + 1]);
            }
            (Goal::Return, hint) if self.keeps_frame || matches!(hint, Hint::Raises) => {
                let proc = self.push_call(call);
                self.emit(Op::ReturnValuesShuffle, &[proc + 1]);
            }
            (Goal::Return, _) => {
                let (sources, entry) = self.frame_of(call);
                self.shuffle(&sources, 0, call.position);
                self.at(call.position);
                match entry {
                    Some(entry) => {
                        self.emit(Op::TailCallLabel, &[sources.len() as i32, entry.operand()])
                    }
                    None => self.emit(Op::TailCall, &[sources.len() as i32]),
                }
            }
            (Goal::Discard(then), _) => {
                self.push_call(call);
                // The call then returns to a place where its variables are still in scope.
                self.stop_here();
                self.jump(then);
            }
            _ if self.ir.is_lenient() => self.call_leniently(call, goal),
            _ => {
                let proc = self.push_call(call);
                self.produce(goal, |this, dst| this.emit(Op::Receive, &[dst, proc]));
            }
        }
    }

    /// Makes a call above the slots in use, and returns the first slot of its frame.
    pub(super) fn push_call(&mut self, call: &Call<'a>) -> Slot {
        let (sources, entry) = self.frame_of(call);
        let proc = self.next + FRAME_HEADER;
        self.scoped(|this| this.fill(&sources, proc));
        self.at(call.position);
        match entry {
            Some(entry) => self.emit(Op::CallLabel, &[proc, sources.len() as i32, entry.operand()]),
            None => self.emit(Op::Call, &[proc, sources.len() as i32]),
        }
        proc
    }

    pub(super) fn receive(
        &mut self,
        producer: Node<'a>,
        clause: &Clause<'a>,
        position: Position,
        goal: Goal,
    ) {
        if self.ir.is_lenient() {
            return self.receive_leniently(producer, clause, goal);
        }
        let Expr::Call(call) = producer else { unreachable!("`simplify` leaves only calls here") };
        let (proc, count) = (self.push_call(call), clause.required.len() as i32);
        self.at(position);
        self.emit(Op::ReceiveValues, &[proc, i32::from(clause.rest.is_some()), count]);
        if clause.rest.is_some() {
            self.emit(Op::BindRest, &[proc + 1 + count]);
        }
        self.bind_parameters(clause, proc + 1);
        self.generate(clause.body, goal);
    }
}
