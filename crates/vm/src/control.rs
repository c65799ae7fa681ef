//! Continuations, prompts, and calls from Rust.
//!
//! These work on [`Vm::registers`], from the frame of the builtin that asked for them. A jump that
//! crosses winders replaces that frame with `Transfer`, which calls them and then tries again.

use tercet_heap::{Closure, Frames, ListBuilder, Pair, Value};

use crate::dynamic::{Barrier, FluidBinding, Prompt, Winder, common_ancestor, entries, parent};
use crate::interpreter::{self, Step, Stop};
use crate::stack::{HEADER, Registers, SEGMENT_WORDS, check_slot_count};
use crate::{Builtin, Error, Result, Signal, Vm};

/// How deeply Rust and Lisp may call each other.
const MAX_NESTING: usize = 1000;

#[cold]
pub(crate) fn not_a_procedure(value: Value) -> Error {
    Error::new("wrong-type-arg", "Wrong type to apply: ~S", &[value])
}

fn cannot_resume() -> Stop {
    Error::misc(
        "Cannot resume a continuation of another thread or task, or inside a call from Rust that \
         has ended",
        &[],
    )
    .into()
}

#[inline(always)]
fn index(value: Value) -> usize {
    value.to().unwrap_or_default()
}

/// One step of a jump: the dynamic stack to be in, and a thunk to call there or `#f`.
type WindStep = (Value, Value);

impl Vm {
    /// Calls a procedure, and returns its first result, or the unspecified value if it has none.
    /// This may collect.
    pub fn call(&mut self, procedure: Value, arguments: &[Value]) -> Result {
        self.call_for_values(procedure, arguments, |values| {
            values.first().copied().unwrap_or(Value::UNSPECIFIED)
        })
    }

    /// Calls a procedure, and passes its results to `receive`. This may collect.
    pub fn call_for_values<R>(
        &mut self,
        procedure: Value,
        arguments: &[Value],
        receive: impl FnOnce(&[Value]) -> R,
    ) -> Result<R> {
        self.doing(None, std::ptr::null(), |vm| vm.run_nested(procedure, arguments, receive))
    }

    fn run_nested<R>(
        &mut self,
        procedure: Value,
        arguments: &[Value],
        receive: impl FnOnce(&[Value]) -> R,
    ) -> Result<R> {
        let entry = procedure.to::<Closure>().ok_or_else(|| not_a_procedure(procedure))?.entry();
        check_slot_count(arguments.len() + 1)?;
        self.check_nesting()?;

        // The calling primitive's frame becomes an empty one that halts.
        let (own, depth) = (self.registers, self.stack_depth());
        own.fp.copy_in(HEADER + 1, arguments.as_ptr(), arguments.len());
        let fp = own.fp.push(HEADER, self.builtins.halt);
        fp.set(0, procedure);
        self.registers = Registers { ip: entry, fp, top: arguments.len() + 1 };
        if self.nesting > 0 {
            self.push_barrier();
        }

        let fibers = self.dynamic.fiber_depth;
        let outcome = self.run_level();
        if self.dynamic.fiber_depth > fibers {
            self.abandon_fibers(fibers);
        }

        let result =
            outcome.map(|()| receive(self.registers.fp.slots(HEADER + 1, self.registers.top)));
        let barrier = entries(self.dynamic.top, Value::NULL).find(|entry| entry.is::<Barrier>());
        self.dynamic.switch_to(barrier.map_or(Value::NULL, parent));
        let fp = self.cut_stack(depth, 0, 0, (own.fp.slot(0), 0));
        self.registers = Registers { fp, top: 0, ..own };
        self.call_site = std::ptr::null();
        result
    }

    /// Checks that Rust may make another call.
    #[inline]
    pub(crate) fn check_nesting(&mut self) -> Result<()> {
        self.refuse_in_native_code()?;
        self.check_limits()?;
        // Raising the error may take a few more levels, to load the code that handles it.
        if self.nesting == MAX_NESTING && !std::mem::replace(&mut self.is_nested_too_deeply, true)
            || self.is_beyond_handlers()
        {
            let message =
                format!("Stack overflow: macros, loads or host calls nest over {MAX_NESTING} deep");
            return Err(Error::new("stack-overflow", message, &[]));
        }
        Ok(())
    }

    /// Runs from the registers, as one more call from Rust.
    #[inline]
    pub(crate) fn run_level(&mut self) -> Result<()> {
        self.nesting += 1;
        let outcome = self.with_native_stack(interpreter::run);
        self.nesting -= 1;
        self.is_nested_too_deeply &= self.nesting >= MAX_NESTING;
        // A task that has overdrawn its fuel may be able to pause now.
        if self.fuel.left < 0 && self.can_pause() {
            self.ask_for_safepoint();
        }
        outcome
    }

    /// Whether even the handlers of too deep a nesting have nested too deeply.
    pub(crate) fn is_beyond_handlers(&self) -> bool {
        self.nesting > MAX_NESTING + MAX_NESTING / 10
    }

    /// Calls slot 0 in place of the current frame.
    #[inline]
    pub(crate) fn enter(&mut self) -> Result<()> {
        let procedure = self.registers.fp.get(0);
        self.registers.ip =
            procedure.to::<Closure>().ok_or_else(|| not_a_procedure(procedure))?.entry();
        Ok(())
    }

    /// Replaces the current frame with a call of a builtin.
    pub(crate) fn enter_builtin(&mut self, builtin: Builtin, arguments: &[Value]) {
        self.registers.fp.set(0, Value::FALSE);
        self.registers.fp.copy_in(1, arguments.as_ptr(), arguments.len());
        (self.registers.ip, self.registers.top) =
            (self.builtins.entry(builtin), arguments.len() + 1);
    }

    #[inline(never)]
    pub(crate) fn apply(&mut self) -> Result<()> {
        let Registers { fp, top, .. } = self.registers;
        let list = fp.get(top - 1);
        fp.copy_in(0, fp.slot(1), top - 2);
        self.spread(top - 2, list)?;
        self.enter()
    }

    #[inline(never)]
    pub(crate) fn call_with_continuation(&mut self) -> Result<()> {
        self.registers.fp.set(0, self.registers.fp.get(1));
        self.registers.top = 1;
        self.seal();
        let parts = [self.stack.sealed, self.stack.floor.into(), self.dynamic.top];
        let continuation = self.trampoline(Builtin::Continuation, &parts);
        self.registers.fp.set(1, continuation);
        self.registers.top = 2;
        self.enter()
    }

    /// The free variables of the trampoline in slot 0.
    #[inline]
    pub(crate) fn own_parts<const N: usize>(&self) -> [Value; N] {
        let closure = self.registers.fp.get(0).to::<Closure>();
        std::array::from_fn(|index| {
            closure.and_then(|closure| closure.free(index)).expect("the VM made this closure")
        })
    }

    /// Whether `continuation` was made by `call/cc`, and not inside a call from Rust that has
    /// ended.
    pub fn can_resume(&self, continuation: Closure) -> bool {
        let is_full = self.as_builtin(continuation) == Some(Builtin::Continuation);
        continuation.free(2).filter(|_| is_full).is_some_and(|target| {
            let mut entering = entries(target, common_ancestor(self.dynamic.top, target));
            !entering.any(|entry| entry.is::<Barrier>())
        })
    }

    #[inline(never)]
    pub(crate) fn resume_continuation(&mut self) -> Step {
        if self.wants_collection() || self.fuel.is_long_gone() {
            // A loop can be made of nothing but jumps, so this goes by way of a safepoint.
            let Registers { fp, top, .. } = self.registers;
            let arguments = self.list(fp.slots(1, top));
            self.transfer(std::iter::empty(), fp.get(0), arguments);
            return Ok(());
        }
        let [sealed, floor, target] = self.own_parts();
        assert!(floor.is_fixnum(), "a continuation without a stack does not outlive its call");
        if target == self.dynamic.top {
            self.switch_stack(sealed, index(floor), self.registers.top);
            self.underflow();
            return Ok(());
        }
        let ancestor = common_ancestor(self.dynamic.top, target);
        if entries(target, ancestor).any(|entry| entry.is::<Barrier>()) {
            return Err(cannot_resume());
        }
        if entries(self.dynamic.top, ancestor).filter_map(Value::to).any(Barrier::is_closed) {
            let message = "invoking continuation would cross continuation barrier";
            return Err(Error::misc(message, &[]).into());
        }
        if self.leave_until(ancestor)? {
            self.switch_stack(sealed, index(floor), self.registers.top);
            self.rewind_and_return(target);
        }
        Ok(())
    }

    /// Pops the dynamic stack down to `ancestor`, and says so. If winders or a call from Rust are
    /// in the way, arranges instead to deal with those and then make the current call again.
    fn leave_until(&mut self, ancestor: Value) -> Result<bool, Stop> {
        let leaving = entries(self.dynamic.top, ancestor);
        let Some(obstacle) =
            leaving.clone().find(|entry| entry.is::<Winder>() || entry.is::<Barrier>())
        else {
            self.dynamic.switch_to(ancestor);
            return Ok(true);
        };
        let Registers { fp, top, .. } = self.registers;
        let (procedure, arguments) = (fp.get(0), self.list(fp.slots(1, top)));
        if let Some(barrier) = obstacle.to::<Barrier>() {
            if barrier.is_outermost() && self.dynamic.fiber.is_true() {
                return self.jump_out_of_fiber(obstacle, procedure, arguments).map(|()| false);
            } else if barrier.is_outermost() {
                return Err(cannot_resume());
            }
            return Err(Stop::Leave(Signal::Escape { procedure, arguments }.into()));
        }
        self.leave_winders(leaving, procedure, arguments);
        Ok(false)
    }

    /// Does what [`Signal::Unwind`] asks, in place of the current frame.
    pub(crate) fn unwind_all(&mut self, again: Value, finish: Value) -> Result<()> {
        let (leaving, arguments) = (entries(self.dynamic.top, Value::NULL), self.list(&[finish]));
        match leaving.clone().find(|entry| entry.is::<Winder>() || entry.is::<Barrier>()) {
            Some(entry) if entry.is::<Winder>() => self.leave_winders(leaving, again, arguments),
            Some(entry) if !entry.to().is_some_and(Barrier::is_outermost) => {
                return Err(Signal::Escape { procedure: again, arguments }.into());
            }
            Some(_) if self.dynamic.fiber.is_true() => {
                self.abandon_fibers(self.dynamic.fiber_depth - 1);
                return self.unwind_all(again, finish);
            }
            _ => self.enter_builtin(Builtin::Apply, &[finish, Value::NULL]),
        }
        Ok(())
    }

    /// Arranges to leave the winders before the first barrier in `leaving`, and then to make a
    /// call.
    pub(crate) fn leave_winders(
        &mut self,
        leaving: impl Iterator<Item = Value>,
        procedure: Value,
        arguments: Value,
    ) {
        let inside = leaving.take_while(|entry| !entry.is::<Barrier>());
        let winders = inside.filter_map(Value::to::<Winder>);
        self.transfer(winders.map(|it| (parent(it.into()), it.after())), procedure, arguments);
    }

    /// Enters `target`, which must descend from the dynamic stack, and returns the frame's values.
    fn rewind_and_return(&mut self, target: Value) {
        let winders = entries(target, self.dynamic.top).filter_map(Value::to::<Winder>);
        let mut steps: Vec<WindStep> =
            winders.map(|winder| (parent(winder.into()), winder.before())).collect();
        if steps.is_empty() {
            self.dynamic.switch_to(target);
            return self.return_values();
        }
        steps.reverse();
        steps.push((target, Value::FALSE));
        let Registers { fp, top, .. } = self.registers;
        let (procedure, arguments) = (self.builtin(Builtin::Values), self.list(fp.slots(1, top)));
        self.transfer(steps.into_iter(), procedure, arguments);
    }

    /// Replaces the frame with `Transfer`. Its steps follow the one last taken, so that
    /// `next_winder` can tell if it has been carried to another context.
    fn transfer(
        &mut self,
        steps: impl Iterator<Item = WindStep>,
        procedure: Value,
        arguments: Value,
    ) {
        let mut list = ListBuilder::default();
        for (dynamic, thunk) in [(self.dynamic.top, Value::FALSE)].into_iter().chain(steps) {
            let step = self.cons(dynamic, thunk);
            list.push(self, step);
        }
        self.enter_builtin(Builtin::Transfer, &[list.finish(Value::NULL), procedure, arguments]);
    }

    /// Takes the next of the steps in `slot`, and returns its thunk if it has one.
    pub(crate) fn next_winder(&mut self, slot: usize) -> Result<Option<Value>> {
        let steps = self.registers.fp.get(slot).to::<Pair>().expect("`transfer` made the steps");
        if steps.car().to::<Pair>().map(Pair::car) != Some(self.dynamic.top) {
            return Err(Error::misc("Cannot resume a jump from a winder in another context", &[]));
        }
        let Some(step) = steps.cdr().items().next().and_then(Value::to::<Pair>) else {
            return Ok(None);
        };
        self.registers.fp.set(slot, steps.cdr());
        self.dynamic.switch_to(step.car());
        Ok(Some(step.cdr()).filter(|thunk| thunk.is_true()))
    }

    #[inline(never)]
    pub(crate) fn abort(&mut self) -> Step {
        let Registers { fp, top, .. } = self.registers;
        let tag = fp.get(1);
        let mut prompts = entries(self.dynamic.top, Value::NULL).filter_map(Value::to::<Prompt>);
        let Some(prompt) = prompts.find(|prompt| prompt.tag() == tag) else {
            return Err(Error::misc("Abort to unknown prompt: ~S", &[tag])
                .in_procedure("abort")
                .into());
        };
        let is_root = |entry: Value| entry.to().is_some_and(Barrier::is_outermost);
        if self.dynamic.fiber.is_true() && entries(self.dynamic.top, prompt.into()).any(is_root) {
            // The prompt's frame is on another stack, from which the abort is made again.
            return self.leave_until(prompt.into()).map(drop);
        }
        let continuation =
            if prompt.escape_only().is_true() { Value::FALSE } else { self.capture_up_to(prompt)? };
        if self.dynamic.top == prompt.into() {
            fp.set(1, continuation);
            self.return_to_handler(prompt, 1);
            return Ok(());
        }
        fp.copy_in(3, fp.slot(2), top - 2);
        fp.set(0, self.trampoline(Builtin::FinishAbort, &[]));
        fp.set(1, prompt.into());
        fp.set(2, continuation);
        self.registers.top += 1;
        self.finish_abort()
    }

    #[inline(never)]
    pub(crate) fn finish_abort(&mut self) -> Step {
        let prompt = self.registers.fp.get(1).to::<Prompt>().expect("`abort` found the prompt");
        if self.leave_until(prompt.into())? {
            self.return_to_handler(prompt, 2);
        }
        Ok(())
    }

    /// Pops `prompt`, which is the newest entry, and gives its handler the slots from `from` on.
    #[inline(always)]
    fn return_to_handler(&mut self, prompt: Prompt, from: usize) {
        let (Registers { fp, top, .. }, proc) = (self.registers, index(prompt.proc()));
        self.dynamic.top = parent(prompt.into());
        let fp = self.cut_stack(
            index(prompt.frame()),
            proc - HEADER,
            proc + 1,
            (fp.slot(from), top - from),
        );
        self.registers =
            Registers { ip: prompt.handler().bits() as *const u32, fp, top: proc + 1 + top - from };
    }

    #[inline(always)]
    fn capture_up_to(&mut self, prompt: Prompt) -> Result {
        let (start, fp) = (index(prompt.frame()) + index(prompt.proc()), self.registers.fp);
        let count = self.stack_depth() - start;
        let gathered = (start < self.stack.floor).then(|| self.gather_stack(start)).transpose()?;
        let words = gathered
            .as_ref()
            .map_or(fp.slot(0).wrapping_sub(count).cast_const(), |words| words.as_ptr());
        // SAFETY: the words run from the frame of the prompt's body up to the current one.
        let frames = unsafe { Frames::new(self, Value::FALSE, start, words, count) };
        Ok(self.trampoline(Builtin::Composable, &[frames.into(), self.dynamic.top, prompt.into()]))
    }

    #[inline(never)]
    pub(crate) fn compose_continuation(&mut self) -> Step {
        let [frames, newest, prompt] = self.own_parts();
        let frames = frames.to::<Frames>().expect("the VM made this closure");
        let depth = self.stack_depth();
        let target =
            (newest != prompt).then(|| self.copy_entries(newest, prompt, frames)).transpose()?;

        let (Registers { fp, top, .. }, count) = (self.registers, frames.count());
        if fp.distance(self.stack.base()) + count <= SEGMENT_WORDS {
            fp.copy_in(count + 1, fp.slot(1), top - 1);
            fp.copy_in(0, frames.words(), count);
            self.registers.fp = fp.above(count);
        } else if count > 0 {
            self.seal();
            // SAFETY: the words are those of a segment.
            let moved = unsafe {
                Frames::new(&mut self.heap, self.stack.sealed, depth, frames.words(), count)
            };
            self.switch_stack(moved.into(), depth + count, top);
        }
        match target {
            Some(target) => self.rewind_and_return(target),
            None => self.return_values(),
        }
        Ok(())
    }

    /// Copies the entries that came with `frames` onto the dynamic stack, without entering them
    /// yet.
    #[inline(never)]
    fn copy_entries(
        &mut self,
        newest: Value,
        prompt: Value,
        frames: Frames,
    ) -> Result<Value, Stop> {
        let captured: Vec<Value> = entries(newest, prompt).collect();
        if captured.iter().any(|entry| entry.is::<Barrier>()) {
            return Err(cannot_resume());
        }

        let (depth, outside) = (self.stack_depth(), self.dynamic.top);
        for &entry in captured.iter().rev() {
            if let Some(binding) = entry.to::<FluidBinding>() {
                self.push_fluid(binding.fluid(), binding.value())?;
            } else if let Some(winder) = entry.to::<Winder>() {
                self.push_winder(winder.before(), winder.after());
            } else if let Some(inner) = entry.to::<Prompt>() {
                let frame = index(inner.frame()) - frames.floor() + depth;
                self.push_prompt(
                    inner.tag(),
                    inner.escape_only(),
                    frame.into(),
                    inner.proc(),
                    inner.handler(),
                );
            }
        }
        let target = self.dynamic.top;
        self.dynamic.switch_to(outside);
        Ok(target)
    }
}
