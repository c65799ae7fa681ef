//! Bounds on what a script may use.

use std::fmt;
use std::time::Duration;

use tercet_scheme::Settings;
use tercet_scheme::host::Report;
use tercet_vm::{Breach, Limit, Stopper};

use crate::{Builder, Context, Error, ErrorKind};

/// Stops a runtime's script from another thread. See [`Context::interrupter`].
#[derive(Clone)]
pub struct Interrupter(Stopper);

impl Interrupter {
    /// Makes the call in progress fail with [`ErrorKind::Interrupted`], without waiting for it to.
    /// This does nothing if there is no call, or if the runtime has been dropped.
    pub fn interrupt(&self) {
        self.0.stop();
    }
}

impl fmt::Debug for Interrupter {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Interrupter").finish_non_exhaustive()
    }
}

/// A script cannot catch the error of a limit that is set here, and none of its code runs on the
/// way out. The runtime works afterwards.
///
/// ```
/// use std::time::Duration;
/// use tercet::{ErrorKind, Runtime};
///
/// let limited = Runtime::builder().timeout(Duration::from_secs(60)).max_heap(8 << 20);
/// let mut runtime = limited.build()?;
/// let error = runtime.exec("(false-if-exception (make-vector 100000000000))").unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::OutOfMemory);
/// assert_eq!(runtime.eval::<i64>("(+ 1 2)")?, 3);
/// # Ok::<(), tercet::Error>(())
/// ```
impl Builder {
    /// Starts the runtime with this much [fuel](Context::set_fuel).
    pub fn fuel(mut self, units: u64) -> Builder {
        self.settings.fuel = Some(units);
        self
    }

    /// Starts the runtime with this [timeout](Context::set_timeout) for each call.
    pub fn timeout(mut self, timeout: Duration) -> Builder {
        self.settings.timeout = Some(timeout);
        self
    }

    /// Sets the most bytes of live data, past which a call fails with [`ErrorKind::OutOfMemory`].
    /// The stack, code, syntax and the buffers of ports count too. The least limit is 1 MiB.
    ///
    /// Without this the limit is 2 GiB, and a script can catch the error.
    pub fn max_heap(mut self, bytes: usize) -> Builder {
        self.settings.set_max_heap(bytes.max(Settings::SMALLEST_HEAP));
        self
    }

    /// Sets the most bytes of stack, past which a call fails with [`ErrorKind::StackOverflow`].
    ///
    /// Without this the limit is 128 MiB, and a script can catch the error. A
    /// [heap's limit](Builder::max_heap) lowers it to three quarters of that, and makes it final.
    pub fn max_stack(mut self, bytes: usize) -> Builder {
        (self.settings.stack_limit, self.settings.final_limits.stack) = (Some(bytes), true);
        self
    }
}

impl Context<'_> {
    /// Sets how much more work scripts may do, or with `None` removes the limit. A call or a loop's
    /// iteration uses about one unit, and macros and costly built-ins use more.
    ///
    /// When it runs out a call fails with [`ErrorKind::OutOfFuel`], but a [`Task`](crate::Task)
    /// pauses, and can go on with more.
    ///
    /// ```
    /// use tercet::Step;
    ///
    /// let mut runtime = tercet::Runtime::new()?;
    /// let mut task = runtime.eval_task("(do ((i 0 (+ i 1))) ((= i 100000) i))")?;
    /// let count: i64 = loop {
    ///     runtime.set_fuel(1000);
    ///     if let Step::Done(value) = task.resume(&mut runtime, ())? {
    ///         break value.to(&mut runtime)?;
    ///     }
    /// };
    /// assert_eq!(count, 100_000);
    /// # Ok::<(), tercet::Error>(())
    /// ```
    pub fn set_fuel(&mut self, units: impl Into<Option<u64>>) {
        let units = units.into();
        self.enter(|cx| cx.vm().set_fuel(units));
    }

    /// The fuel that is left, if there is a limit.
    pub fn fuel(&mut self) -> Option<u64> {
        self.enter(|cx| cx.vm().fuel())
    }

    /// Sets how long each of the host's outermost calls may take, or with `None` removes the limit.
    /// An [`eval`](Context::eval) is one call, and so is a turn of a task.
    ///
    /// One that takes longer fails with [`ErrorKind::Timeout`]. Time in a host function counts, but
    /// the function itself is not stopped.
    pub fn set_timeout(&mut self, timeout: impl Into<Option<Duration>>) {
        let timeout = timeout.into();
        self.enter(|cx| cx.vm().set_timeout(timeout));
    }

    /// A handle with which another thread can stop whatever call is in progress.
    ///
    /// ```
    /// let mut runtime = tercet::Runtime::new()?;
    /// let interrupter = runtime.interrupter();
    /// let script = std::thread::spawn(move || runtime.exec("(let forever () (forever))"));
    /// while !script.is_finished() {
    ///     interrupter.interrupt();
    ///     std::thread::sleep(std::time::Duration::from_millis(10));
    /// }
    /// let error = script.join().unwrap().unwrap_err();
    /// assert_eq!(error.kind(), tercet::ErrorKind::Interrupted);
    /// # Ok::<(), tercet::Error>(())
    /// ```
    pub fn interrupter(&mut self) -> Interrupter {
        self.enter(|cx| Interrupter(cx.vm().stopper()))
    }

    #[cold]
    pub(crate) fn explain_breach(&mut self, breach: Breach) -> Error {
        let kind = match breach.limit {
            Limit::Fuel => ErrorKind::OutOfFuel,
            Limit::Time => ErrorKind::Timeout,
            Limit::Interrupt => ErrorKind::Interrupted,
            Limit::Heap => ErrorKind::OutOfMemory,
            Limit::Stack => ErrorKind::StackOverflow,
        };
        self.locate(Error::of_kind(kind, &breach.message), &Report::of_breach(breach))
    }
}
