//! The limits that a host puts on a script: fuel, time, heap, stack, and an interrupt.
//!
//! A *breach* is final. It rings the runtime's alarm, which every thread then finds at its next
//! safepoint, error, wait or call from Rust, until the host's outermost call has returned. So it
//! does not matter who drops a [`Signal::Limit`] on its way out.

mod alarm;
mod fuel;

use std::sync::Arc;
use std::time::Duration;

use tercet_heap::Collection;

pub(crate) use self::alarm::Alarm;
pub use self::alarm::Stopper;
pub(crate) use self::fuel::Fuel;
use crate::stack::HEADER;
use crate::{Builtin, Error, Fault, Frame, Location, Result, Signal, Vm};

/// The most frames that a breach remembers.
const MOST_FRAMES: usize = 20;
/// About the least time that work worth a unit of fuel takes.
const NANOSECONDS_PER_UNIT: u64 = 5;
/// A step that is shorter than this is simply taken, whatever time is left.
const UNNOTICED: Duration = Duration::from_millis(10);
/// The longest step that an interrupt may have to wait for.
const LONGEST_UNINTERRUPTED: Duration = Duration::from_secs(5);

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Limit {
    Fuel,
    Time,
    Interrupt,
    Heap,
    Stack,
}

/// A limit that a script has reached, and where.
#[derive(Clone, Debug)]
pub struct Breach {
    pub limit: Limit,
    pub message: String,
    pub location: Option<Location>,
    /// What [`Vm::backtrace`] gave, once the breach has reached the interpreter.
    pub backtrace: Option<(Vec<Frame>, usize)>,
}

/// Which limits on memory are breached, where the others raise an error that can be caught. The
/// stack is in the heap, so its limit is final if either is.
#[derive(Clone, Copy, Default)]
pub struct FinalLimits {
    pub heap: bool,
    pub stack: bool,
}

/// One thread's view of the limits.
pub(crate) struct Limits {
    pub alarm: Arc<Alarm>,
    /// The alarm stops this thread if it rings for this call of the host's, or for a later one.
    pub call: u64,
    pub are_final: FinalLimits,
    has_timeout: bool,
    breach: Option<Box<Breach>>,
}

impl Limits {
    /// The `call` of the host's thread between calls.
    const NO_CALL: u64 = u64::MAX;

    pub fn new(alarm: Arc<Alarm>, are_final: FinalLimits) -> Limits {
        Limits { alarm, call: Limits::NO_CALL, are_final, has_timeout: false, breach: None }
    }

    pub fn for_new_thread(&self) -> Limits {
        Limits { alarm: self.alarm.clone(), breach: None, ..*self }
    }

    #[inline]
    pub fn must_stop(&self) -> bool {
        self.alarm.has_rung_since(self.call)
    }
}

impl Vm {
    /// Starts one of the host's outermost calls, to which a timeout and an interrupt apply.
    #[inline]
    pub fn begin_call(&mut self) {
        self.limits.call = self.limits.alarm.begin_call(self.limits.has_timeout);
    }

    /// Ends that call, and returns the limit that stopped it, if one did. Then this may collect.
    #[inline]
    pub fn end_call(&mut self) -> Option<Box<Breach>> {
        self.limits.alarm.end_call(std::mem::replace(&mut self.limits.call, Limits::NO_CALL));
        let breach = self.limits.breach.take()?;
        self.clear_up_after(breach.limit);
        Some(breach)
    }

    #[cold]
    fn clear_up_after(&mut self, limit: Limit) {
        self.stack.overflowed = false;
        if matches!(limit, Limit::Heap | Limit::Stack) {
            // Or the script's garbage would count against the next one.
            _ = self.collect(Collection::Major);
        }
    }

    pub fn set_timeout(&mut self, timeout: Option<Duration>) {
        self.limits.has_timeout = timeout.is_some();
        self.limits.alarm.set_timeout(timeout);
    }

    /// A handle with which any thread can stop the host's current call.
    pub fn stopper(&self) -> Stopper {
        self.limits.alarm.stopper()
    }

    /// Whether a timeout or an interrupt may come, so that a wait must be made in short parts.
    #[inline]
    pub fn may_be_stopped(&self) -> bool {
        self.limits.has_timeout || self.limits.alarm.has_stopper()
    }

    /// Fails if the script is to stop.
    #[inline]
    pub fn check_limits(&mut self) -> Result<()> {
        if self.limits.must_stop() { Err(self.answer_alarm()) } else { Ok(()) }
    }

    /// As [`Vm::spend`], for a step that cannot poll. It is refused if it would end too late.
    #[inline]
    pub fn spend_at_once(&mut self, units: usize) -> Result<()> {
        self.spend(units)?;
        let time = Duration::from_nanos((units as u64).saturating_mul(NANOSECONDS_PER_UNIT));
        if time > UNNOTICED { self.check_time_for(time) } else { Ok(()) }
    }

    #[cold]
    fn check_time_for(&mut self, time: Duration) -> Result<()> {
        let alarm = &self.limits.alarm;
        let message = if alarm.time_left().is_some_and(|left| left < time) {
            format!("{}, and this operation would take longer", self.describe(Limit::Time))
        } else if alarm.has_stopper() && time > LONGEST_UNINTERRUPTED {
            format!("Timeout: this operation would hold off interrupts for {}s", time.as_secs())
        } else {
            return Ok(());
        };
        Err(self.breach(Limit::Time, message))
    }

    /// Whether the host has set the heap's limit.
    pub fn is_heap_limit_final(&self) -> bool {
        self.limits.are_final.heap
    }

    fn describe(&self, limit: Limit) -> String {
        match limit {
            Limit::Fuel => format!("Out of fuel: the limit is {} units", self.fuel.granted()),
            Limit::Time => self.limits.alarm.describe_timeout(),
            Limit::Interrupt => "Interrupted by the host".to_owned(),
            Limit::Heap => {
                format!("Out of memory: the heap's limit is {}", describe_size(self.heap_limit()))
            }
            Limit::Stack => {
                format!(
                    "Stack overflow: the stack's limit is {}",
                    describe_size(self.stack.bytes())
                )
            }
        }
    }

    /// The error for a stack that is too deep.
    pub(crate) fn stack_overflow(&self) -> Error {
        Error::new("stack-overflow", self.describe(Limit::Stack), &[])
    }

    #[cold]
    fn answer_alarm(&mut self) -> Error {
        self.reach(self.limits.alarm.cause())
    }

    pub(crate) fn reach(&mut self, limit: Limit) -> Error {
        self.breach(limit, self.describe(limit))
    }

    /// Stops the script, unless an earlier breach has, and returns the error for the first.
    #[cold]
    fn breach(&mut self, limit: Limit, message: String) -> Error {
        let mut breach = Breach { limit, message, location: None, backtrace: None };
        if self.limits.call != Limits::NO_CALL {
            if !self.limits.must_stop() {
                self.limits.alarm.ring(limit);
            }
            breach = (**self.limits.breach.get_or_insert(Box::new(breach))).clone();
        }
        Signal::Limit(breach).into()
    }

    /// Turns an error into a breach, if it is one or if the script is to stop anyway.
    pub fn finalise(&mut self, error: Error) -> Error {
        let FinalLimits { heap, stack } = self.limits.are_final;
        let (limit, Fault { message, location, .. }) = match *error.0 {
            Signal::Fault(fault) if heap && fault.key == "out-of-memory" => (Limit::Heap, fault),
            Signal::Fault(fault) if (heap || stack) && fault.key == "stack-overflow" => {
                (Limit::Stack, fault)
            }
            Signal::Limit(_) => return error,
            _ => return self.check_limits().err().unwrap_or(error),
        };
        // A host function's error has its text in an irritant.
        let message = if message.contains('~') { self.describe(limit) } else { message };
        location.into_iter().fold(self.breach(limit, message), Error::at)
    }

    /// Notes the stack in a breach that the instruction at `registers.ip` has met.
    pub(crate) fn trace(&mut self, mut breach: Breach) -> Error {
        if breach.backtrace.is_none() {
            self.push_fault_frame();
            self.registers.fp = self.registers.fp.push(HEADER, self.builtins.entry(Builtin::Raise));
            let (frames, more) = self.backtrace(MOST_FRAMES);
            let innermost = frames.first().map(|frame| frame.location.clone());
            breach.location = breach.location.or(innermost);
            breach.backtrace = Some((frames, more));
        }
        self.limits.breach.iter_mut().for_each(|kept| **kept = breach.clone());
        Signal::Limit(breach).into()
    }
}

/// A size in the largest unit that loses little, rounded up.
pub(crate) fn describe_size(bytes: usize) -> String {
    match bytes {
        _ if bytes >= 4 << 20 || bytes.is_multiple_of(1 << 20) => {
            format!("{} MiB", bytes.div_ceil(1 << 20))
        }
        _ => format!("{} KiB", bytes.div_ceil(1 << 10)),
    }
}
