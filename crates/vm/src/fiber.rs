//! Fibers: stacks that take turns on one thread, and stop with numbered signals.
//!
//! A fiber that is not running holds its sealed stack. Resuming it exchanges that with the
//! thread's, so a running fiber holds its resumer's. Its dynamic stack starts with an outermost
//! barrier, on top of the bindings that its maker had. A switch runs no winder, but a fiber's end
//! runs all of its own.

use tercet_heap::layout::FIXNUM_SHIFT;
use tercet_heap::{Closure, Value, object};

use crate::dynamic::{Barrier, Winder, entries, parent};
use crate::interpreter::{Step, Stop};
use crate::{Builtin, Error, Fault, Result, Variable, Vm};

/// How many fibers may be waiting for those that they resumed.
const MOST_NESTED: usize = 1 << 16;

/// A fiber's status: the signal that last stopped it, or else `NEW` or `ALIVE`.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Status(u8);

impl Status {
    pub const DEAD: Status = Status(0);
    pub const ERROR: Status = Status(1);
    pub const DEBUG: Status = Status(2);
    pub const PENDING: Status = Status(3);
    /// The last of the signals that end a fiber. It also carries a jump on its way out of one.
    const LEAVING: Status = Status(8);
    pub const SUSPENDED: Status = Status(13);
    pub const NEW: Status = Status(14);
    pub const ALIVE: Status = Status(15);

    pub fn numbered(number: usize) -> Option<Status> {
        (number <= Status::ALIVE.number()).then_some(Status(number as u8))
    }

    pub fn number(self) -> usize {
        self.0.into()
    }

    pub fn name(self) -> &'static str {
        const NAMES: &str = "dead error debug pending user0 user1 user2 user3 user4 user5 user6 \
                             user7 interrupted suspended new alive";
        NAMES.split(' ').nth(self.number()).unwrap_or_default()
    }

    /// The name of the signal that leads to this status.
    pub fn signal_name(self) -> &'static str {
        match self.0 {
            0 => "ok",
            3 => "yield",
            12 => "interrupt",
            13 => "await",
            _ => self.name(),
        }
    }

    #[inline(always)]
    pub fn is_final(self) -> bool {
        matches!(self.0, 0 | 1 | 4..=8)
    }

    #[inline(always)]
    pub fn can_resume(self) -> bool {
        !self.is_final() && self != Status::ALIVE
    }
}

object! {
    pub struct Fiber = Fiber, "fiber", fn from_parts {
        sealed / set_sealed,
        floor,
        dynamic / set_dynamic,
        /// Its resumer while it runs, or `#f`.
        pub resumer / set_resumer,
        /// The fiber whose signal stopped it, or `#f`.
        pub child / set_child,
        /// What it last stopped with. Until it starts, a list of a procedure and its arguments.
        pub last_value / set_last_value,
        /// A fixnum in which bit `n` says that signal `n` stops at its resumer.
        pub mask / set_mask,
        /// The most words of stack, as a fixnum.
        pub stack_limit / set_stack_limit,
        /// Its dynamic bindings, for the language's own use.
        pub environment / set_environment,
        /// Whatever its scheduler keeps.
        pub task / set_task,
    }
}

object! {
    /// A call that is to be made outside the fibers that it cannot be made in.
    struct Jump = Jump, "jump", fn new {
        procedure,
        arguments,
    }
}

// The fields that a switch sets to immediates.
const FLOOR: usize = 1;
const RESUMER: usize = 3;

/// A field that is known to be a fixnum, and not negative.
#[inline(always)]
fn size(field: Value) -> usize {
    (field.bits() >> FIXNUM_SHIFT) as usize
}

/// The flag of a fiber that is to get the first value that it is resumed with as an argument.
const TAKES_VALUE: u8 = 0x10;

impl Fiber {
    #[inline(always)]
    pub fn status(self) -> Status {
        Status(self.0.flags() & !TAKES_VALUE)
    }

    #[inline(always)]
    fn set_status(self, status: Status) {
        self.0.set_flags(status.0);
    }

    /// Ends a fiber that is not running, without running it.
    pub fn finish(self, vm: &mut Vm, status: Status, value: Value) {
        if self.status() != Status::ALIVE && status.is_final() {
            self.set_status(status);
            self.set_last_value(vm, value);
        }
    }

    /// Has a new fiber pass its procedure the value that starts it, unless that is `#nil`.
    pub fn take_first_value(self) {
        if self.status() == Status::NEW {
            self.0.set_flags(Status::NEW.0 | TAKES_VALUE);
        }
    }

    #[inline(always)]
    fn stops(self, signal: Status) -> bool {
        (size(self.mask()) | 1) >> signal.0 & 1 != 0
    }

    /// The sealed stack that it holds, and that stack's depth.
    pub(crate) fn held_stack(self) -> (Value, usize) {
        (self.sealed(), size(self.floor()))
    }

    /// Makes it alive, if it can be resumed, and returns the flags that it had.
    fn claim(self, vm: &Vm) -> Option<u8> {
        let can_resume = |flags: &u8| Status(flags & !TAKES_VALUE).can_resume();
        let flags = if vm.has_threads {
            self.0.update_flags(|flags| if can_resume(&flags) { Status::ALIVE.0 } else { flags })
        } else {
            self.0.flags()
        };
        Some(flags).filter(can_resume).inspect(|_| self.set_status(Status::ALIVE))
    }
}

/// What `switch-fiber` does with the arguments in its frame.
#[derive(Clone, Copy)]
pub(crate) enum Switch {
    Resume,
    Cancel,
    Signal,
    Propagate,
}

impl Switch {
    pub const ALL: [Switch; 4] =
        [Switch::Resume, Switch::Cancel, Switch::Signal, Switch::Propagate];
}

fn expect_fiber(value: Value) -> Result<Fiber> {
    value.to().ok_or_else(|| Error::misc("expected fiber, got ~S", &[value]))
}

#[cold]
fn refuse(action: &str, fiber: Fiber) -> Stop {
    Error::misc(format!("cannot {action} fiber with status :{}", fiber.status().name()), &[]).into()
}

impl Vm {
    /// A fiber that is to apply `procedure` to the list `arguments`.
    pub fn make_fiber(&mut self, procedure: Closure, arguments: Value, mask: u16) -> Fiber {
        let (start, none) = (self.cons(procedure, arguments), Value::FALSE);
        // Leaving out the maker's own barrier keeps fibers that make fibers from building a chain.
        let bindings =
            if self.is_at_fiber_root() { parent(self.dynamic.top) } else { self.dynamic.top };
        let root = Barrier::on(self, bindings);
        root.make_outermost();
        let (mask, limit, nil) =
            (usize::from(mask).into(), Value::fixnum(i32::MAX.into()), Value::NIL);
        let fiber = Fiber::from_parts(
            self,
            none,
            Value::ZERO,
            root.into(),
            none,
            none,
            start,
            mask,
            limit,
            nil,
            nil,
        );
        fiber.set_status(Status::NEW);
        fiber
    }

    #[inline(always)]
    pub fn current_fiber(&self) -> Option<Fiber> {
        self.dynamic.fiber.to()
    }

    /// Sets what turns a fault into the value of an error signal, in a fiber that has no handlers.
    pub fn set_fault_describer(&mut self, describe: fn(&mut Vm, Fault) -> Value) {
        self.runtime.fault_describer.get_or_init(|| describe);
    }

    #[inline(always)]
    fn is_at_fiber_root(&self) -> bool {
        self.dynamic.fiber.is_true() && self.dynamic.top.to().is_some_and(Barrier::is_outermost)
    }

    /// Whether a fiber is running, with nothing on its own dynamic stack but calls from Rust.
    pub(crate) fn is_in_bare_fiber(&self) -> bool {
        let mut own = entries(self.dynamic.top, Value::NULL).map_while(Value::to::<Barrier>);
        self.dynamic.fiber.is_true() && own.any(Barrier::is_outermost)
    }

    /// The error signal for a fault in such a fiber, as a variable and arguments for `Raise`.
    pub(crate) fn signal_for(&mut self, fault: Fault) -> [Value; 2] {
        let value = fault.thrown().unwrap_or_else(|| match self.runtime.fault_describer.get() {
            Some(describe) => describe(self, fault),
            None => self.symbol(fault.key),
        });
        let signal = self.trampoline(Builtin::Signal, &[]);
        let variable = Variable::new(self, signal, Value::FALSE, Value::FALSE);
        [variable.into(), self.list(&[Status::ERROR.number().into(), value])]
    }

    /// Does the commonest resumption: of a fiber that has yielded for itself, with no other thread
    /// to claim it. Returns `None`, having done nothing, for any other.
    #[inline(always)]
    pub(crate) fn resume_generator(&mut self, fiber: Value, value: Value) -> Option<()> {
        let fiber = fiber.to::<Fiber>()?;
        let is_simple = fiber.0.flags() == Status::PENDING.0 && fiber.child() == Value::FALSE;
        (is_simple && !self.has_threads && self.dynamic.fiber_depth < MOST_NESTED).then_some(())?;
        self.has_same_bindings(fiber).then_some(())?;
        fiber.set_status(Status::ALIVE);
        let resumer = std::mem::replace(&mut self.dynamic.fiber, fiber.into());
        fiber.set_resumer(self, resumer);
        self.dynamic.fiber_depth += 1;
        self.stack.fiber_limit = size(fiber.stack_limit());
        self.exchange_and_return(fiber, value);
        Some(())
    }

    /// The same for the commonest signal: one that its resumer gets.
    #[inline(always)]
    pub(crate) fn signal_resumer(&mut self, signal: Value, value: Value) -> Option<()> {
        let signal = Status::numbered(signal.to()?).filter(|it| it.0 < Status::NEW.0)?;
        let fiber = self.current_fiber().filter(|fiber| fiber.stops(signal))?;
        (!self.has_threads && self.is_at_fiber_root() && self.has_same_bindings(fiber))
            .then_some(())?;
        fiber.set_status(signal);
        fiber.set_last_value(self, value);
        self.dynamic.fiber = fiber.resumer();
        fiber.0.set_immediate(RESUMER, Value::FALSE);
        self.dynamic.fiber_depth -= 1;
        self.limit_fiber_stack();
        self.exchange_and_return(fiber, value);
        Some(())
    }

    /// Whether the dynamic stack differs from the one that `fiber` holds only in a barrier.
    #[inline(always)]
    fn has_same_bindings(&self, fiber: Fiber) -> bool {
        let barriers = self.dynamic.top.to::<Barrier>().zip(fiber.dynamic().to::<Barrier>());
        barriers.is_some_and(|(own, held)| own.parent() == held.parent())
    }

    #[inline(always)]
    fn exchange_and_return(&mut self, fiber: Fiber, value: Value) {
        let own = self.leave_stack();
        let [sealed, floor, dynamic] = self.exchange(fiber, own);
        self.dynamic.top = dynamic;
        self.return_to_stack(sealed, size(floor), value);
    }

    #[inline(never)]
    pub(crate) fn switch_fiber(&mut self, how: Switch) -> Step {
        let [first, second] = [1, 2].map(|slot| self.registers.fp.get(slot));
        match how {
            Switch::Resume => self.resume(expect_fiber(first)?, second, false),
            Switch::Cancel => self.resume(expect_fiber(first)?, second, true),
            Switch::Signal => {
                let signal = first.to().and_then(Status::numbered);
                let signal = signal.filter(|signal| signal.0 <= Status::SUSPENDED.0);
                self.signal(
                    signal.ok_or_else(|| Error::out_of_range(1, first))?,
                    second,
                    Value::FALSE,
                )
            }
            Switch::Propagate => match expect_fiber(second)? {
                child if child.status().0 > Status::SUSPENDED.0 => {
                    Err(refuse("propagate from", child))
                }
                child => self.signal(child.status(), first, second),
            },
        }
    }

    /// Continues `fiber`, or the innermost of the children that it stopped with.
    fn resume(&mut self, mut fiber: Fiber, value: Value, is_error: bool) -> Step {
        if self.dynamic.fiber_depth >= MOST_NESTED {
            let message = format!("Stack overflow: fibers nest over {MOST_NESTED} deep");
            return Err(Error::new("stack-overflow", message, &[]).into());
        }
        let mut flags = fiber.claim(self).ok_or_else(|| refuse("resume", fiber))?;
        let mut stack = self.leave_stack();
        loop {
            let resumer = std::mem::replace(&mut self.dynamic.fiber, fiber.into());
            fiber.set_resumer(self, resumer);
            stack = self.exchange(fiber, stack);
            self.dynamic.fiber_depth += 1;
            let Some(child) = fiber.child().to::<Fiber>() else { break };
            fiber.set_child(self, Value::FALSE);
            let Some(own) = child.claim(self) else { break };
            (fiber, flags) = (child, own);
        }
        if !is_error && flags & !TAKES_VALUE != Status::NEW.0 {
            return self.deliver(stack, value);
        }
        self.enter_stack(stack);
        if is_error {
            return self.signal(Status::ERROR, value, Value::FALSE);
        }
        let start = fiber.last_value().to::<tercet_heap::Pair>();
        let (procedure, mut arguments) =
            start.map_or((Value::FALSE, Value::NULL), |it| (it.car(), it.cdr()));
        if flags & TAKES_VALUE != 0 && value != Value::NIL {
            arguments = self.list(&[value]);
        }
        fiber.set_last_value(self, Value::NIL);
        self.enter_builtin(Builtin::RunFiber, &[procedure, arguments]);
        Ok(())
    }

    /// Stops the current fiber, and each resumer in turn until one's mask has the signal.
    fn signal(&mut self, signal: Status, value: Value, mut child: Value) -> Step {
        loop {
            if !self.is_at_fiber_root() && !self.clear_way_for(signal, value)? {
                return Ok(());
            }
            let fiber = self.current_fiber().expect("a fiber is running");
            fiber.set_last_value(self, value);
            fiber.set_child(self, child);
            let own = self.leave_stack();
            let stack = self.return_to_resumer(fiber, own, signal);
            if fiber.stops(signal) {
                return self.deliver(stack, value);
            }
            self.enter_stack(stack);
            child = fiber.into();
        }
    }

    /// Says whether a signal can stop a fiber that has entries on its dynamic stack. If not, this
    /// has arranged what happens instead, in place of the current frame.
    #[cold]
    fn clear_way_for(&mut self, signal: Status, value: Value) -> Result<bool, Stop> {
        let own = entries(self.dynamic.top, Value::NULL);
        let barrier = own.clone().find_map(Value::to::<Barrier>);
        let has_root = self.dynamic.fiber.is_true() && barrier.is_some_and(Barrier::is_outermost);
        if let Some(jump) = value.to::<Jump>().filter(|_| signal == Status::LEAVING) {
            self.enter_builtin(Builtin::Apply, &[jump.procedure(), jump.arguments()]);
            return Ok(false);
        } else if signal == Status::ERROR && self.is_in_bare_fiber() {
            return Err(Stop::Leave(Error::throw(value)));
        } else if signal == Status::ERROR || !has_root {
            let cause = format!("~S coerced from {} to error", signal.signal_name());
            let error = if signal == Status::ERROR {
                Error::throw(value)
            } else {
                Error::misc(cause, &[value])
            };
            self.registers.ip = self.builtins.subr;
            self.call_site = std::ptr::null();
            return self.recover(error).map(|()| false).map_err(Stop::Leave);
        }
        let mut inside = own.clone().take_while(|entry| !entry.is::<Barrier>());
        if signal.is_final() && inside.any(Value::is::<Winder>) {
            let again = self.trampoline(Builtin::Signal, &[]);
            let arguments = self.list(&[signal.number().into(), value]);
            self.leave_winders(own, again, arguments);
            return Ok(false);
        }
        Ok(true)
    }

    /// Ends the current fiber, whose winders have run, and makes a call outside it. A resumer whose
    /// mask has the signal gets to clean up first.
    pub(crate) fn jump_out_of_fiber(
        &mut self,
        root: Value,
        procedure: Value,
        arguments: Value,
    ) -> Step {
        self.dynamic.switch_to(root);
        let jump = Jump::new(self, procedure, arguments);
        self.signal(Status::LEAVING, jump.into(), Value::FALSE)
    }

    /// Ends the fibers that a run has been cut short in, until `depth` are left.
    #[cold]
    pub(crate) fn abandon_fibers(&mut self, depth: usize) {
        while let Some(fiber) = self.current_fiber().filter(|_| self.dynamic.fiber_depth > depth) {
            let nothing = [Value::FALSE, Value::ZERO, Value::NULL];
            let stack = self.return_to_resumer(fiber, nothing, Status::ERROR);
            self.enter_stack(stack);
        }
    }

    fn return_to_resumer(&mut self, fiber: Fiber, own: [Value; 3], status: Status) -> [Value; 3] {
        let stack = self.exchange(fiber, own);
        self.dynamic.fiber = fiber.resumer();
        self.dynamic.fiber_depth -= 1;
        fiber.0.set_immediate(RESUMER, Value::FALSE);
        // Another thread may resume it as soon as it sees the status.
        std::sync::atomic::fence(std::sync::atomic::Ordering::Release);
        fiber.set_status(status);
        stack
    }

    /// The frames below the current one, their depth, and the dynamic stack.
    #[inline(always)]
    fn leave_stack(&mut self) -> [Value; 3] {
        let (sealed, floor) = self.frames_below();
        [sealed, floor.into(), self.dynamic.top]
    }

    #[inline(always)]
    fn exchange(&mut self, fiber: Fiber, [sealed, floor, dynamic]: [Value; 3]) -> [Value; 3] {
        let held = [fiber.sealed(), fiber.floor(), fiber.dynamic()];
        fiber.set_sealed(self, sealed);
        fiber.0.set_immediate(FLOOR, floor);
        fiber.set_dynamic(self, dynamic);
        held
    }

    fn enter_dynamic_stack(&mut self, dynamic: Value) {
        self.dynamic.switch_to(dynamic);
        self.limit_fiber_stack();
    }

    /// Goes to an empty frame on top of a stack.
    fn enter_stack(&mut self, [sealed, floor, dynamic]: [Value; 3]) {
        self.enter_dynamic_stack(dynamic);
        self.registers.top = 0;
        self.switch_stack(sealed, size(floor), 0);
    }

    /// Applies the limit of the current fiber's stack, which may just have changed.
    #[inline(always)]
    pub fn limit_fiber_stack(&mut self) {
        let limit = self.current_fiber().map(|fiber| size(fiber.stack_limit()));
        self.stack.fiber_limit = limit.unwrap_or(usize::MAX);
    }

    /// Returns `value` to the newest frame of a stack.
    fn deliver(&mut self, [sealed, floor, dynamic]: [Value; 3], value: Value) -> Step {
        self.enter_dynamic_stack(dynamic);
        self.return_to_stack(sealed, size(floor), value);
        Ok(())
    }
}
