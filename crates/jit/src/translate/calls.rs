//! Calls: inlined, turned into loops, or made for real.

use std::hash::BuildHasher;
use std::mem::offset_of;

use cranelift_codegen::ir::{ExtFuncData, ExternalName, UserExternalName};
use cranelift_codegen::isa::CallConv;
use rustc_hash::FxBuildHasher;
use tercet_vm::layout::{CLOSURE_TAG, WORD};
use tercet_vm::native::{Entries, MOST_PASSED};
use tercet_vm::{Builtin, Closure, Primitive, Value, Vm};

use super::objects::offset;
use super::returns::Receiver;
use super::state::{Item, State};
use super::{Ended, Flow, Frame, Translator};
use crate::emit::{Area, CALLEE, COUNT, I64, InstBuilder, Ssa, VALUES};
use crate::exits::Reason;
use crate::helpers;
use crate::profile::{Callee, RecordId};
use crate::types::Types;
use crate::versions::{Effort, Start};

/// The lines in a callee that is inlined: anywhere, at a call that has been seen to run, and at one
/// that also passes a known procedure.
const INLINE_SIZES: [usize; 3] = [10, 40, 90];
/// The lines in a callee that is inlined once into itself.
const RECURSIVE_SIZE: usize = 24;
/// The lines inlined into one function, after which only the smallest callees are; at twice this,
/// none.
const INLINE_BUDGET: usize = 250;
const MOST_FRAMES: usize = 12;

/// The paths on which a call has returned.
type Returns = Vec<State>;

impl Translator<'_> {
    pub(super) fn call(&mut self, proc: usize, nlocals: usize, label: Option<usize>) -> Flow {
        let (body, line) = (self.body(), self.frame().line);
        if body.entry() == self.vm.builtin_entry(Builtin::CallWithEscapePrompt) as usize {
            return self.call_in_prompt(proc, body.lines[line - 1].operand(3));
        }
        let paths =
            self.any_call(self.receiver_of_call(proc), self.slots(proc, proc + nlocals), label)?;
        self.after_call(paths)
    }

    pub(super) fn tail_call(&mut self, slots: Vec<Item>, label: Option<usize>) -> Flow {
        let receiver = self.own_receiver();
        let paths = self.any_call(receiver, slots, label)?;
        self.frames[receiver.depth].returns.extend(paths);
        Err(Ended)
    }

    fn any_call(
        &mut self,
        receiver: Receiver,
        mut slots: Vec<Item>,
        label: Option<usize>,
    ) -> Flow<Returns> {
        let constant =
            slots[0].constant().and_then(Value::to::<Closure>).filter(|_| label.is_none());
        if let Some(primitive) = constant.and_then(|closure| self.vm.as_primitive(closure)) {
            return self.call_primitive(receiver, primitive, &slots[1..]);
        }
        match (constant.and_then(|closure| self.vm.as_builtin(closure)), &slots[..]) {
            (Some(Builtin::CallCc), [_, procedure]) => {
                return self.call_with_continuation(receiver, procedure);
            }
            (Some(Builtin::Abort), [_, tag, value]) => return self.abort(tag, value),
            _ => {}
        }
        let known = label
            .or(constant.map(|closure| closure.entry() as usize))
            .or(slots[0].shape().map(|shape| shape.entry));
        let callee = match (known, self.site().callee) {
            (Some(entry), _) => self.records.find(self.vm, entry).0,
            (None, Callee::Only(callee))
                if self.request.speculates && self.gains_from_knowing(receiver, callee, &slots) =>
            {
                slots[0] = self.guard_procedure(&slots[0], self.records[callee].body.entry())?;
                callee
            }
            (None, Callee::Primitive(address)) if self.request.speculates => {
                self.guard_procedure(&slots[0], self.vm.builtin_entry(Builtin::Subr) as usize)?;
                let closure = self.word(&slots[0]);
                let own = self.out.load(Area::Fixed, closure, offset(CLOSURE_TAG, 2));
                let is_expected = self.out.equals(own, address);
                self.guard(is_expected, true);
                // SAFETY: the profile took the address from a `&'static Primitive`.
                return self.call_primitive(
                    receiver,
                    unsafe { &*(address as *const Primitive) },
                    &slots[1..],
                );
            }
            (None, _) => return self.call_unknown(receiver, &slots),
        };

        if self.records[callee].body.entry() == self.vm.builtin_entry(Builtin::Subr) as usize {
            self.call_unknown(receiver, &slots)
        } else if self.records[callee].body.clause(slots.len()).is_none() {
            self.exit_now(Reason::Interpret)
        } else if self.is_self_call(receiver, callee) {
            self.findings.are_new |= self.findings.self_calls.insert(self.frame().key);
            self.put_frame(receiver, slots);
            // Until the next pass there is no head to jump to.
            if self.frame().heads.contains_key(&1) || !self.findings.are_new {
                self.loop_to(1)
            } else {
                Err(Ended)
            }
        } else if self.should_inline(callee, &slots) {
            Ok(self.inline(receiver, callee, slots))
        } else {
            self.call_known(receiver, callee, &slots, label.is_some())
        }
    }

    fn is_self_call(&self, receiver: Receiver, callee: RecordId) -> bool {
        let frame = self.frame();
        receiver.depth < self.frames.len()
            && callee == frame.record
            && frame.body.plain_arity().is_some()
    }

    fn gains_from_knowing(&self, receiver: Receiver, callee: RecordId, slots: &[Item]) -> bool {
        self.should_inline(callee, slots) || self.is_self_call(receiver, callee)
    }

    fn should_inline(&self, callee: RecordId, slots: &[Item]) -> bool {
        let Some(size) = self.records[callee].body.clause_size(slots.len()) else {
            return false;
        };
        let passes_procedure = slots[1..].iter().any(|item| {
            item.shape().is_some() || item.constant().is_some_and(Value::is::<Closure>)
        });
        let is_warm = self.request.effort == Effort::Full
            && self.site().has_run
            && self.lines_inlined < INLINE_BUDGET;
        let most = match self.frames.iter().filter(|frame| frame.record == callee).count() {
            0 if is_warm && (passes_procedure || matches!(slots[0], Item::Virtual(_))) => {
                INLINE_SIZES[2]
            }
            0 if is_warm => INLINE_SIZES[1],
            0 => INLINE_SIZES[0],
            1 if is_warm => RECURSIVE_SIZE,
            _ => 0,
        };
        size <= most && self.frames.len() < MOST_FRAMES && self.lines_inlined < 2 * INLINE_BUDGET
    }

    /// Makes `slots` the frame at the receiver's base.
    fn put_frame(&mut self, receiver: Receiver, slots: Vec<Item>) {
        let slots: Vec<Item> = slots.iter().map(|item| self.latest(item)).collect();
        self.clear_for_call(receiver);
        self.state.top = receiver.base + slots.len();
        slots.into_iter().zip(receiver.base..).for_each(|(item, slot)| self.state.set(slot, item));
    }

    fn inline(&mut self, receiver: Receiver, callee: RecordId, slots: Vec<Item>) -> Returns {
        let body = self.records[callee].body.clone();
        self.lines_inlined += body.clause_size(slots.len()).unwrap_or(0);
        let key =
            FxBuildHasher.hash_one((self.frame().key, self.frame().line, callee, slots.len()));
        self.put_frame(receiver, slots);
        let replaces = receiver.depth < self.frames.len();
        self.frames.push(Frame {
            replaces,
            wants: receiver.wants,
            ..Frame::new(callee, body, receiver.base, key)
        });
        tercet_vm::with_stack(|| self.translate_frame(0));
        self.frames.pop().map(|frame| frame.returns).unwrap_or_default()
    }

    fn call_native(&mut self, receiver: Receiver, target: Ssa, words: &[Ssa]) -> Returns {
        self.has_calls = true;
        if receiver.depth == 0 {
            self.out.tail_call(target, words);
            return Vec::new();
        }
        let result = self.out.call(target, words);
        self.receive(receiver, result).into_iter().collect()
    }

    fn call_known(
        &mut self,
        receiver: Receiver,
        callee: RecordId,
        slots: &[Item],
        by_label: bool,
    ) -> Flow<Returns> {
        if slots.len() > MOST_PASSED {
            return self.exit_now(Reason::Interpret);
        }
        if self.request.id == (callee, Start::Entry(slots.len())) && receiver.depth > 0 {
            // This cannot reach a stub, so a closure that the callee ignores need not be loaded.
            let body = &self.records[callee].body;
            let is_ignored = body.plain_arity().is_some() && !body.live(1).contains(0);
            let first = if is_ignored { Item::fixnum(0) } else { slots[0].clone() };
            let words = self.words(&[&[first], &slots[1..]].concat());
            let signature = self.out.signature(CallConv::Tail, words.len());
            let function = &mut *self.out.cursor.func;
            let name = ExternalName::user(
                function.declare_imported_user_function(UserExternalName::new(0, 0)),
            );
            let itself = function.import_function(ExtFuncData {
                name,
                signature,
                colocated: true,
                patchable: false,
            });
            let call = self.out.ins().call(itself, &words);
            self.has_calls = true;
            return Ok(self.receive(receiver, self.out.result_of(call)).into_iter().collect());
        }
        let words = self.words(slots);
        let record = &self.records[callee];
        let entries = if by_label { &record.entries.by_label } else { &record.entries.by_closure };
        let (location, entry) = (entries[slots.len()].as_ptr() as usize, record.body.entry());
        if by_label {
            self.out.set_vm(CALLEE, entry);
        }
        let location = self.out.word(location);
        let target = self.out.load(Area::Machine, location, 0);
        Ok(self.call_native(receiver, target, &words))
    }

    pub(super) fn current_address(&self) -> usize {
        self.frame().body.lines[self.frame().line].address
    }

    fn call_unknown(&mut self, receiver: Receiver, slots: &[Item]) -> Flow<Returns> {
        if slots.len() > MOST_PASSED {
            return self.exit_now(Reason::Interpret);
        }
        let (closure, words) = (self.guard_type(&slots[0], Types::CLOSURE)?, self.words(slots));
        // An error report needs a tail call's place, which no frame has.
        let is_tail = receiver.depth < self.frames.len();
        self.out.set_vm(Vm::CALL_SITE_OFFSET, if is_tail { self.current_address() } else { 0 });
        let target = self.native_entry(closure, slots.len());
        Ok(self.call_native(receiver, target, &words))
    }

    /// Where a call of `closure` with `count` slots goes.
    pub(super) fn native_entry(&mut self, closure: Ssa, count: usize) -> Ssa {
        let entry = self.out.load(Area::Fixed, closure, offset(CLOSURE_TAG, 1));
        let entries = self.out.load(Area::Fixed, entry, -2 * WORD as i64);
        self.out.load(Area::Fixed, entries, offset_of!(Entries, by_closure) + count * WORD)
    }

    fn call_primitive(
        &mut self,
        receiver: Receiver,
        primitive: &'static Primitive,
        arguments: &[Item],
    ) -> Flow<Returns> {
        if let Some(outcomes) = self.intrinsic(primitive.operation_name(), arguments) {
            let mut paths = Vec::new();
            for (path, value) in outcomes? {
                self.resume(path);
                if receiver.depth < self.frames.len() {
                    let Err(Ended) = self.return_values::<std::convert::Infallible>(&[value]);
                } else {
                    paths.push(self.delivered(receiver, &[value]));
                }
            }
            return Ok(paths);
        }
        if primitive.needs_frames
            || !primitive.accepts(arguments.len())
            || arguments.len() > MOST_PASSED
        {
            return self.exit_now(Reason::Interpret);
        }
        let (function, words) = self.prepare_primitive(primitive, arguments);
        let returned = self.out.call_helper(function, &words);
        let (done, unusual, is_marker) =
            (self.out.block(), self.out.cold_block(), self.out.equals(returned, Value::MULTIPLE));
        let result = self.out.parameter(done, I64);
        self.out.ins().brif(is_marker, unusual, &[], done, &[returned.into()]);
        self.out.switch_to(unusual);
        let words = self.primitive_and_site(primitive);
        let marker = self.out.call_helper(helpers::settle as _, &words);
        self.out.jump(done, &[marker]);
        self.out.switch_to(done);
        Ok(self.receive(receiver, result).into_iter().collect())
    }

    pub(super) fn apply(&mut self, top: usize) -> Flow {
        if top > MOST_PASSED {
            return self.exit_now(Reason::Interpret);
        }
        self.post(&self.slots(1, top));
        let (exit, count) = (self.exit_here(Reason::Interpret), self.out.word(top - 1));
        let target = self.out.call_helper(helpers::spread as _, &[count]);
        self.out.branch(target, false, exit);
        // The call of `apply` is the place for an error in the call that it makes.
        let caller =
            self.frames.iter().rev().nth(1).map(|caller| caller.body.lines[caller.line].address);
        caller.into_iter().for_each(|site| self.out.set_vm(Vm::CALL_SITE_OFFSET, site));

        let (vm, count, location) =
            (self.out.vm(), self.out.read_vm(COUNT), self.out.word(self.request.spread as usize));
        let (words, spread) = (self.out.add(vm, VALUES), self.out.load(Area::Machine, location, 0));
        let receiver = self.own_receiver();
        let paths = self.call_native(receiver, spread, &[target, words, count]);
        self.frames[receiver.depth].returns.extend(paths);
        Err(Ended)
    }
}
