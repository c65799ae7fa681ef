//! Multiple values in the lenient dialect, where any expression may give any number.

use std::ops::Range;

use tercet_bytecode::{Op, Special};

use super::shuffle::Source;
use super::{Generator, Goal, Slot};
use crate::ir::*;

/// Where several values go. Nothing reads these slots until all have arrived.
#[derive(Clone, Copy)]
pub(super) enum Sink {
    Slots { first: Slot, count: Slot },
    List(Slot),
}

const NIL: Constant = Constant::Special(Special::Nil);

impl<'a> Generator<'a> {
    pub(super) fn receive_leniently(
        &mut self,
        producer: Node<'a>,
        clause: &Clause<'a>,
        goal: Goal,
    ) {
        let (first, count) = (self.next, clause.parameters().count() as Slot);
        let sink =
            if clause.rest.is_some() { Sink::List(first) } else { Sink::Slots { first, count } };
        self.next += count;
        self.generate(producer, Goal::Values(sink, None));
        self.bind_parameters(clause, first);
        self.generate(clause.body, goal);
    }

    /// Makes a call for a goal that needs values in this frame.
    pub(super) fn call_leniently(&mut self, call: &Call<'a>, goal: Goal) {
        if let Hint::Values = call.hint {
            let sources: Vec<_> = call.arguments.iter().map(|&node| Source::Value(node)).collect();
            let first = self.next;
            self.fill(&sources, first);
            return self.deliver_all(first..first + sources.len() as Slot, goal);
        }
        let proc = self.push_call(call);
        let count = match goal {
            Goal::Values(Sink::List(dst), then) => {
                self.bind_rest(proc + 1);
                return self.deliver(proc + 1, Goal::Store(dst, then));
            }
            Goal::Values(Sink::Slots { count, .. }, _) => count,
            _ => 1,
        };
        self.emit(Op::FitValues, &[proc, count]);
        self.deliver_all(proc + 1..proc + 1 + count, goal);
    }

    /// Meets a goal, other than a return, with the values in `slots`.
    pub(super) fn deliver_all(&mut self, slots: Range<Slot>, goal: Goal) {
        match goal {
            Goal::Values(Sink::Slots { first, count }, then) => {
                for (dst, src) in (first..first + count).zip(slots.start..) {
                    self.deliver_all(src..slots.end, Goal::Store(dst, None));
                }
                self.jump(then);
            }
            Goal::Values(Sink::List(dst), then) => {
                self.constant(NIL, Goal::Store(dst, None));
                slots.rev().for_each(|src| self.emit(Op::Cons, &[dst, src, dst]));
                self.jump(then);
            }
            _ if slots.is_empty() => self.constant(NIL, goal),
            _ => self.deliver(slots.start, goal),
        }
    }
}
