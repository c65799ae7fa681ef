//! What the VM offers a compiler to native code, and what it asks of one.
//!
//! Native frames exist only inside [`Vm::run_native`]. Anything that needs the stack (a collection,
//! a continuation, an error) makes them all return first, writing their VM frames as they go.

use std::mem::offset_of;
use std::sync::Arc;
use std::sync::atomic::Ordering::{Relaxed, Release, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicUsize};

use parking_lot::Mutex;
use tercet_bytecode::Op;
use tercet_heap::{Closure, Value};

use crate::dynamic::{DynamicStack, FluidBinding, Prompt, entries};
use crate::interpreter;
pub use crate::interpreter::{Step, Stop, has_type};
use crate::stack::SEGMENT_WORDS;
pub use crate::stack::{Fp, HEADER, Registers};
use crate::{Arguments, Builtin, Error, ProcedureInfo, Result, Signal, Variable, Vm};

/// The most slots, the procedure's included, that a call between native procedures can pass.
pub const MOST_PASSED: usize = 24;
/// The most of the thread's stack that native frames take.
pub const NATIVE_STACK: usize = 4 << 20;
/// What they leave of it for primitives.
const STACK_MARGIN: usize = 192 << 10;
/// How many calls and loop iterations make a tick when there is no tier.
const IDLE_TICKS: usize = 512;

/// A compiler to native code.
pub trait Tier: Send {
    /// The tier for another thread of the same runtime.
    fn for_new_thread(&self) -> Box<dyn Tier>;

    /// Called at a procedure's entry or a loop's head, after each so many calls and iterations. It
    /// may run instructions, but no primitive that needs frames. Returns how many until the next.
    fn tick(&mut self, vm: &mut Vm) -> (Step, usize);

    /// Called at an `enter-native` instruction. It must see to [`Vm::take_changed_variables`]
    /// first.
    fn enter(&mut self, vm: &mut Vm) -> Step;

    /// Drops all native code and undoes its patches. It must make no more while [`Vm::has_traps`].
    fn drop_code(&mut self, vm: &mut Vm);
}

/// The watched variables that no longer have their old meanings, named by their identities.
#[derive(Default)]
pub(crate) struct Changes {
    are_waiting: AtomicBool,
    variables: Mutex<Vec<u64>>,
}

/// Where native code goes to call a procedure, for each number of slots passed. The word two before
/// a procedure's entry points to one of these.
#[derive(Default)]
#[repr(C)]
pub struct Entries {
    pub by_closure: [AtomicUsize; MOST_PASSED + 1],
    pub by_label: [AtomicUsize; MOST_PASSED + 1],
}

impl Entries {
    pub fn address(&self) -> usize {
        std::ptr::from_ref(self) as usize
    }
}

/// Words that native code reads and writes directly.
#[derive(Default)]
#[repr(C)]
pub struct Mailbox {
    /// Where the next frame that returns early writes what it holds.
    pub spill: usize,
    pub spill_start: usize,
    /// The prompt, or the continuation with no stack, that an exit is on its way to, or 0. Its
    /// value is the first.
    pub jump_target: u64,
    /// Not zero while native frames are returning early.
    pub is_leaving: usize,
    /// The entry of the last procedure that was called by label.
    pub callee: usize,
    /// The results of a procedure that returned [`Value::MULTIPLE`], or the arguments of `apply`.
    pub count: usize,
    pub values: [u64; MOST_PASSED],
}

pub(crate) struct Native {
    pub mailbox: Mailbox,
    pub ticks: usize,
    tier: Option<Box<dyn Tier>>,
    /// The lowest address that native frames may reach in this run.
    stack_end: usize,
    /// Whether the tier is running instructions or native code.
    pub is_in_tier: bool,
    pub is_running: bool,
    /// The error that a primitive has just returned with.
    failure: Option<Error>,
}

impl Default for Native {
    fn default() -> Native {
        Native {
            mailbox: Mailbox::default(),
            ticks: IDLE_TICKS,
            tier: None,
            stack_end: usize::MAX,
            is_in_tier: false,
            is_running: false,
            failure: None,
        }
    }
}

impl Native {
    pub fn for_new_thread(&self) -> Native {
        let tier = self.tier.as_ref().map(|tier| tier.for_new_thread());
        Native { tier, ticks: self.ticks.max(1), ..Native::default() }
    }
}

#[inline(always)]
fn stack_pointer() -> usize {
    let marker = 0u8;
    std::ptr::from_ref(&marker) as usize
}

impl Vm {
    pub const MAILBOX_OFFSET: usize = offset_of!(Vm, native.mailbox);
    pub const DYNAMIC_STACK_OFFSET: usize = offset_of!(Vm, dynamic.top);
    pub const FUEL_OFFSET: usize = offset_of!(Vm, fuel.left);
    pub const CALL_SITE_OFFSET: usize = offset_of!(Vm, call_site);

    /// Installs the tier, which gets its first tick after `ticks`.
    pub fn set_tier(&mut self, tier: Box<dyn Tier>, ticks: usize) {
        (self.native.tier, self.native.ticks) = (Some(tier), ticks.max(1));
    }

    #[inline]
    fn with_tier<R>(&mut self, work: impl FnOnce(&mut dyn Tier, &mut Vm) -> R) -> Option<R> {
        let mut tier = self.native.tier.take()?;
        self.native.is_in_tier = true;
        let result = work(&mut *tier, self);
        self.native.is_in_tier = false;
        self.native.tier = Some(tier);
        Some(result)
    }

    pub(crate) fn tick(&mut self) -> Step {
        let (outcome, ticks) =
            self.with_tier(|tier, vm| tier.tick(vm)).unwrap_or((Ok(()), IDLE_TICKS));
        self.native.ticks = ticks.max(1);
        // A loop of nothing but the VM's own procedures may pass no safepoint.
        outcome.and_then(|()| Ok(self.check_limits()?))
    }

    #[inline]
    pub(crate) fn enter_native(&mut self) -> Step {
        self.with_tier(|tier, vm| tier.enter(vm)).expect("only a tier writes this instruction")
    }

    pub(crate) fn drop_native_code(&mut self) {
        self.with_tier(|tier, vm| tier.drop_code(vm));
    }

    /// No thread goes on with the variable's old meaning once this has returned.
    pub(crate) fn report_change(&mut self, variable: Variable) {
        let (identity, changes) = (self.heap.identity(variable.into()), &self.runtime.changes);
        let mut variables = changes.variables.lock();
        variables.push(identity);
        changes.are_waiting.store(true, SeqCst);
        drop(variables);
        self.stop_native_code();
    }

    #[inline]
    pub fn take_changed_variables(&mut self) -> Vec<u64> {
        let changes = &self.runtime.changes;
        if !changes.are_waiting.load(SeqCst) {
            return Vec::new();
        }
        let mut variables = changes.variables.lock();
        changes.are_waiting.store(false, SeqCst);
        std::mem::take(&mut variables)
    }

    /// Does `work`, which runs native code and then reads what its exits refer to.
    #[inline]
    pub fn in_native_turn<R>(&mut self, work: impl FnOnce(&mut Vm) -> R) -> R {
        if !self.has_threads {
            return work(self);
        }
        let turn = self.thread.native_turns.fetch_add(1, SeqCst);
        let result = work(self);
        self.thread.native_turns.store(turn + 2, Release);
        result
    }

    pub fn is_any_thread_native(&self) -> bool {
        self.runtime.world.any(|thread| thread.native_turns.load(SeqCst) % 2 == 1)
    }

    /// Makes every thread leave the native code that it is in, and waits for the others to.
    pub fn stop_native_code(&self) {
        // Two threads in native code would wait for each other.
        let waits_for =
            |other: &&Arc<_>| !self.native.is_running && !Arc::ptr_eq(other, &self.thread);
        for thread in self.runtime.world.alert(|_| true).iter().filter(waits_for) {
            let turn = thread.native_turns.load(SeqCst);
            while turn % 2 == 1 && thread.native_turns.load(SeqCst) == turn {
                std::thread::yield_now();
            }
        }
    }

    /// Runs the interpreter with room on the thread's stack for native frames.
    pub(crate) fn with_native_stack<R>(&mut self, run: impl FnOnce(&mut Vm) -> R) -> R {
        stacker::maybe_grow(2 * STACK_MARGIN, NATIVE_STACK + 2 * STACK_MARGIN, || {
            let room = stacker::remaining_stack().unwrap_or(0).saturating_sub(STACK_MARGIN);
            let outer = std::mem::replace(
                &mut self.native.stack_end,
                stack_pointer() - room.min(NATIVE_STACK),
            );
            let result = run(self);
            self.native.stack_end = outer;
            result
        })
    }

    pub(crate) fn refuse_in_native_code(&self) -> Result<()> {
        if self.native.is_running {
            return Err(Error::misc("This primitive lacks `#[needs_frames]`", &[]));
        }
        Ok(())
    }

    /// Runs native code, during which the poll word is the lowest stack pointer allowed. Returns
    /// `None` if a safepoint is due first.
    #[inline]
    pub fn run_native<R>(&mut self, run: impl FnOnce(&mut Vm) -> R) -> Option<R> {
        let armed = self.poll_word().load(SeqCst);
        if self.registers.fp.must_stop(self) {
            return None;
        }
        // Allowing a byte for each word left keeps native recursion from going far past a limit.
        let room = self.stack.nearest_limit().saturating_sub(self.stack_depth());
        let end = stack_pointer().saturating_sub(room).max(self.native.stack_end);
        self.exchange_poll_word(armed, end).then_some(())?;
        self.native.is_running = true;
        let result = run(self);
        self.native.is_running = false;
        self.exchange_poll_word(end, armed);
        self.check_cursor();
        Some(result)
    }

    /// Changes the poll word from `old` to `new`, unless it has been tripped.
    #[inline]
    fn exchange_poll_word(&self, old: usize, new: usize) -> bool {
        let word = self.poll_word();
        if self.has_threads {
            word.compare_exchange(old, new, SeqCst, SeqCst).is_ok()
        } else {
            (word.load(Relaxed) == old).then(|| word.store(new, Relaxed)).is_some()
        }
    }

    #[inline(always)]
    pub fn mailbox(&mut self) -> &mut Mailbox {
        &mut self.native.mailbox
    }

    /// Keeps a primitive's error for its caller, and returns what stands for it meanwhile.
    #[cold]
    pub fn hold_failure(&mut self, mut error: Error, arguments: Arguments) -> Value {
        if self.native.is_running && self.may_extend(&error) {
            error = Error::retry_after(|| ());
        }
        if let Signal::Retry(retry) = &mut *error.0 {
            assert!(self.native.is_running || self.registers.top > 0, "the arguments are gone");
            retry.arguments = self.list(arguments.as_slice());
        }
        self.keep_failure(error)
    }

    /// Keeps an error that has been taken.
    pub fn keep_failure(&mut self, error: Error) -> Value {
        self.native.failure = Some(error);
        Value::MULTIPLE
    }

    /// Sets the call that an error in a primitive is blamed on.
    pub fn set_call_site(&mut self, site: *const u32) {
        self.call_site = site;
    }

    pub fn take_failure(&mut self) -> Option<Error> {
        self.native.failure.take()
    }

    /// The results that a primitive's [`Value::MULTIPLE`] stands for.
    pub fn results(&self) -> &[Value] {
        &self.results
    }

    pub fn default_entries(&self) -> &Entries {
        &self.runtime.code.default_entries
    }

    pub fn builtin_entry(&self, builtin: Builtin) -> *const u32 {
        self.builtins.entry(builtin)
    }

    pub fn pop_dynamic(&mut self) {
        self.dynamic.pop();
    }

    /// Gives the prompts that native frames pushed the depths of their frames, newest first.
    pub fn place_prompts(&mut self, depths: impl Iterator<Item = usize>) {
        let prompts = entries(self.dynamic.top, Value::NULL).filter_map(Value::to::<Prompt>);
        for (depth, prompt) in depths.zip(prompts) {
            prompt.set_frame(self, depth.into());
        }
    }

    /// If a native frame has the prompt for `tag`, needs no continuation there, and nothing is to
    /// run on the way: pops the dynamic stack through that prompt, and returns it.
    #[inline]
    pub fn pop_to_native_prompt(&mut self, tag: Value) -> Option<Value> {
        let is_passed = |entry: &Value| match entry.to::<Prompt>() {
            Some(prompt) => prompt.tag() != tag,
            None => entry.is::<FluidBinding>(),
        };
        let prompt: Prompt =
            entries(self.dynamic.top, Value::NULL).find(|it| !is_passed(it))?.to()?;
        let is_builtin = self.builtins.contains(prompt.handler().bits() as *const u32);
        (is_builtin && prompt.escape_only().is_true() && prompt.frame().is_false()).then(|| {
            while self.dynamic.top != prompt.into() {
                self.dynamic.pop();
            }
            self.dynamic.pop();
            prompt.into()
        })
    }

    /// Where the cache has its line for `fluid`.
    pub fn cache_offset(fluid: crate::Fluid) -> usize {
        offset_of!(Vm, dynamic.cache) + DynamicStack::line_number(fluid) * size_of::<Value>()
    }

    /// Whether `procedure` is a continuation that native code made without its stack, and calling
    /// it would leave the dynamic stack as it is.
    #[inline]
    pub fn is_local_jump(&self, procedure: Value) -> bool {
        procedure.to::<Closure>().is_some_and(|closure| {
            closure.entry() == self.builtins.continuation
                && closure.free(1) == Some(Value::FALSE)
                && closure.free(2) == Some(self.dynamic.top)
        })
    }

    /// Gives such a continuation the stack below the current frame, which must have no slots yet.
    pub fn complete_continuation(&mut self, continuation: Value) {
        self.registers.top = 0;
        self.seal();
        let closure = continuation.to::<Closure>().expect("native code made a continuation");
        for (index, part) in [self.stack.sealed, self.stack.floor.into()].into_iter().enumerate() {
            closure.set_free(self, index, part);
        }
    }

    /// Seals the frames below the current one, which must have no slots yet, if they fill a
    /// segment.
    #[inline]
    pub fn make_room_for_frame(&mut self) {
        if self.registers.fp.distance(self.stack.base()) > SEGMENT_WORDS {
            self.registers.top = 0;
            self.seal();
        }
    }

    /// # Safety
    /// `ip` must be in a unit that is loaded.
    pub unsafe fn procedure_at(&self, ip: *const u32) -> ProcedureInfo {
        self.runtime.code.find(ip)
    }

    /// # Safety
    /// The registers must be left as an instruction could have left them.
    #[inline(always)]
    pub unsafe fn registers(&mut self) -> &mut Registers {
        &mut self.registers
    }

    /// Runs one instruction.
    ///
    /// # Safety
    /// `first` must be the first byte that it has in its unit.
    #[inline]
    pub unsafe fn step(&mut self, first: Op) -> Step {
        interpreter::step(self, first)
    }

    /// Returns from the current frame with a value, or with those that [`Value::MULTIPLE`] stands
    /// for.
    #[inline]
    pub fn return_from_frame(&mut self, value: Value) -> Result<()> {
        if value == Value::MULTIPLE {
            self.put_results()?;
        } else {
            self.registers.fp.set(1, value);
            self.registers.top = 2;
        }
        self.return_values();
        Ok(())
    }
}
