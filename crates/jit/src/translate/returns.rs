//! How values get back to a caller, whether its callee was inlined or really called.
//!
//! Either way they end up in the slots after the callee's first, as in the interpreter. A native
//! procedure returns one value in a register; for any other number, or an exit, it returns
//! [`Value::MULTIPLE`] and the mailbox says more.

use tercet_bytecode::Op;
use tercet_vm::Value;
use tercet_vm::native::{HEADER, MOST_PASSED};

use super::state::{Item, State};
use super::{Ended, Flow, Translator};
use crate::emit::{Block, COUNT, I64, IS_LEAVING, InstBuilder, IntCC, Ssa, VALUES};
use crate::exits::Reason;
use crate::types::Types;

/// How many values a caller is ready for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wants {
    Nothing,
    Exactly(usize),
    /// Any number, to be cut or padded to this many.
    Fitted(usize),
    /// Any number, of which only one is expected.
    Any,
}

/// Where the values of a call go.
#[derive(Clone, Copy)]
pub struct Receiver {
    /// How many frames are waiting. With none, the values leave the native function.
    pub depth: usize,
    /// The first slot of the callee's frame.
    pub base: usize,
    pub wants: Wants,
}

impl Translator<'_> {
    /// The receiver of the call at the current line, whose frame starts at `proc`.
    pub(super) fn receiver_of_call(&self, proc: usize) -> Receiver {
        let frame = self.frame();
        let later = frame.body.lines[frame.line + 1..]
            .iter()
            .find(|line| !matches!(line.op(), Op::Unwind | Op::PopFluid));
        let wants = later.map_or(Wants::Any, |next| match next.op() {
            Op::ReceiveValues if next.operand(1) == 0 && next.operand(2) <= MOST_PASSED => {
                Wants::Exactly(next.operand(2))
            }
            Op::FitValues if next.operand(1) <= MOST_PASSED => Wants::Fitted(next.operand(1)),
            Op::ReturnValuesShuffle => self.own_receiver().wants,
            Op::Receive
            | Op::ReceiveValues
            | Op::FitValues
            | Op::BindRest
            | Op::BindRestNil
            | Op::TailCallShuffle => Wants::Any,
            _ => Wants::Nothing,
        });
        Receiver { depth: self.frames.len(), base: frame.base + proc, wants }
    }

    /// The receiver of the current frame's values.
    pub(super) fn own_receiver(&self) -> Receiver {
        let depth = self.frames.iter().rposition(|frame| !frame.replaces).unwrap_or(0);
        Receiver { depth, base: self.frames[depth].base, wants: self.frames[depth].wants }
    }

    /// Forgets the slots that the frames waiting for a call will not need, and the callee's own.
    pub(super) fn clear_for_call(&mut self, receiver: Receiver) {
        self.state.slots.truncate(receiver.base.saturating_sub(HEADER));
        if receiver.depth == self.frames.len() {
            let mut state = self.suspend();
            self.prune(&mut state, self.frame().line + 1);
            self.resume(state);
        }
    }

    /// The current path, with `values` where `receiver` expects them.
    pub(super) fn delivered(&mut self, receiver: Receiver, values: &[Item]) -> State {
        let values: Vec<Item> = values.iter().map(|item| self.latest(item)).collect();
        self.clear_for_call(receiver);
        self.state.top = receiver.base + 1 + values.len();
        values
            .into_iter()
            .zip(receiver.base + 1..)
            .for_each(|(item, slot)| self.state.set(slot, item));
        self.suspend()
    }

    pub(super) fn return_values<T>(&mut self, values: &[Item]) -> Flow<T> {
        let receiver = self.own_receiver();
        if receiver.depth > 0 {
            let path = self.delivered(receiver, values);
            self.frames[receiver.depth].returns.push(path);
        } else if let [value] = values {
            let word = self.word(value);
            self.out.ins().return_(&[word]);
        } else if values.len() <= MOST_PASSED {
            self.post(values);
            self.out.set_vm(COUNT, values.len());
            let marker = self.out.word(Value::MULTIPLE);
            self.out.ins().return_(&[marker]);
        } else {
            return self.exit_now(Reason::Interpret);
        }
        Err(Ended)
    }

    /// Takes what a real call returned, or returns it in turn if no frame here is waiting for it.
    pub(super) fn receive(&mut self, receiver: Receiver, result: Ssa) -> Option<State> {
        if receiver.depth == 0 {
            self.out.ins().return_(&[result]);
            return None;
        }
        self.commit();
        self.clear_for_call(receiver);
        let exit = self.build_exit(
            Reason::Call,
            &self.state.slots.clone(),
            receiver.depth,
            Some(receiver.base),
            None,
        );
        let is_marker = self.out.equals(result, Value::MULTIPLE);
        let values = match receiver.wants {
            Wants::Any | Wants::Exactly(1) => {
                self.out.branch(is_marker, true, exit);
                vec![Item::word(result, Types::ANY)]
            }
            Wants::Nothing => {
                let (done, marked) = (self.out.block(), self.out.cold_block());
                self.out.ins().brif(is_marker, marked, &[], done, &[]);
                self.out.switch_to(marked);
                let is_leaving = self.out.read_vm(IS_LEAVING);
                self.out.ins().brif(is_leaving, exit, &[], done, &[]);
                self.out.switch_to(done);
                Vec::new()
            }
            Wants::Fitted(count) => self.fitted(result, is_marker, count, exit),
            Wants::Exactly(count) => {
                let single = self.out.cold_block();
                self.out.branch(is_marker, false, single);
                let is_leaving = self.out.read_vm(IS_LEAVING);
                self.out.branch(is_leaving, true, exit);
                let returned = self.out.read_vm(COUNT);
                let is_right = self.out.equals(returned, count);
                self.out.branch(is_right, false, exit);
                let here = self.out.current();
                self.out.switch_to(single);
                self.out.write_vm(VALUES, result);
                self.out.set_vm(COUNT, 1);
                self.out.jump(exit, &[]);
                self.out.switch_to(here);
                (0..count).map(|index| self.posted(index)).collect()
            }
        };
        Some(self.delivered(receiver, &values))
    }

    /// The first `count` values of a call, with `#nil` for each that it lacks.
    fn fitted(&mut self, result: Ssa, is_marker: Ssa, count: usize, exit: Block) -> Vec<Item> {
        let marked = if count > 1 { self.out.block() } else { self.out.cold_block() };
        let (done, nil) = (self.out.block(), self.out.word(Value::NIL));
        let values: Vec<Ssa> = (0..count).map(|_| self.out.parameter(done, I64)).collect();
        self.out.branch(is_marker, true, marked);
        let single: Vec<Ssa> =
            (0..count).map(|index| if index == 0 { result } else { nil }).collect();
        self.out.jump(done, &single);

        self.out.switch_to(marked);
        let (is_leaving, returned) = (self.out.read_vm(IS_LEAVING), self.out.read_vm(COUNT));
        self.out.branch(is_leaving, true, exit);
        let posted_or_nil = |index: usize| {
            let is_there = self.out.compare(IntCC::UnsignedGreaterThan, returned, index);
            let posted = self.out.read_vm(VALUES + index * 8);
            self.out.ins().select(is_there, posted, nil)
        };
        let several: Vec<Ssa> = (0..count).map(posted_or_nil).collect();
        self.out.jump(done, &several);
        self.out.switch_to(done);
        values.into_iter().map(|word| Item::word(word, Types::ANY)).collect()
    }

    /// Carries on after the call at the current line, on each path that has returned from it.
    pub(super) fn after_call(&mut self, mut paths: Vec<State>) -> Flow {
        let (body, call) = (self.body(), self.frame().line);
        // What follows a call may depend on the number of values, so it is translated for each
        // path.
        let takes_values = |line: usize| {
            use Op::*;
            matches!(
                body.lines[line].op(),
                Receive
                    | ReceiveValues
                    | FitValues
                    | BindRest
                    | BindRestNil
                    | Unwind
                    | PopFluid
                    | TailCallShuffle
                    | ReturnValuesShuffle
            )
        };
        let is_short = match body.lines[call + 1].op() {
            Op::Receive => true,
            Op::FitValues => !takes_values(call + 2),
            _ => !takes_values(call + 1),
        };
        if !is_short && paths.len() > 1 && paths.iter().all(|path| path.top == paths[0].top) {
            self.merge(std::mem::take(&mut paths));
            paths.push(self.suspend());
        }
        for path in paths {
            self.resume(path);
            let rest = (call + 1..)
                .take_while(|&line| takes_values(line) && (line == call + 1 || !is_short))
                .try_fold(call + 1, |_, line| {
                    self.frame_mut().line = line;
                    self.instruction().map(|()| line + 1)
                });
            let Err(Ended) = rest.and_then(|line| self.go_to::<std::convert::Infallible>(line));
        }
        Err(Ended)
    }
}
