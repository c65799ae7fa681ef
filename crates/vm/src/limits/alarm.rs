//! Stops a runtime's threads from outside, when time is up or the host asks.
//!
//! A call from the host only counts itself, and never reads the clock. A *watchdog* thread looks at
//! that count every so often, and rings if it has stood still for too long. It exists only while it
//! has something to watch. It also repeats an alarm until the call has ended, since a thread that
//! is alone in its runtime sets its poll word without synchronising, and may overwrite a request.

use std::sync::atomic::Ordering::{Relaxed, Release, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, Weak};
use std::thread;
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use super::Limit;
use crate::world::World;

/// Calls are numbered in steps of this, which leaves room for a [`Limit`] in the low bits.
const STEP: u64 = 8;
const CAUSES: [Limit; 5] = [Limit::Fuel, Limit::Time, Limit::Interrupt, Limit::Heap, Limit::Stack];
/// The watchdog looks this many times in a timeout, within these bounds.
const LOOKS: u32 = 32;
const SHORTEST_NAP: Duration = Duration::from_millis(1);
const LONGEST_NAP: Duration = Duration::from_millis(20);
/// How long it waits for another call before it ends.
const LINGER: Duration = Duration::from_millis(500);
const WATCHDOG_STACK: usize = 128 << 10;

pub(crate) struct Alarm {
    world: Arc<World>,
    /// Takes a step when the host starts a call, and another when that ends.
    call: AtomicU64,
    /// The latest value of `call` that it has rung for, plus the cause.
    rung: AtomicU64,
    has_stopper: AtomicBool,
    is_watched: AtomicBool,
    watch: Mutex<Watch>,
}

#[derive(Default)]
struct Watch {
    timeout: Option<Duration>,
    watchdog: Option<thread::Thread>,
    /// The value of `call` that the watchdog last saw, and when it first did.
    seen: Option<(u64, Instant)>,
    /// Whether a call has been stopped because no watchdog could be started.
    has_failed: bool,
}

/// Stops the call that the host has in progress, from any thread. It does not keep a runtime alive.
#[derive(Clone)]
pub struct Stopper(Weak<Alarm>);

impl Stopper {
    pub fn stop(&self) {
        let Some(alarm) = self.0.upgrade() else { return };
        let call = alarm.call.load(SeqCst);
        if is_running(call) {
            alarm.ring_for(call, Limit::Interrupt);
            alarm.start_watchdog();
        }
    }
}

fn is_running(call: u64) -> bool {
    call & STEP != 0
}

impl Drop for Alarm {
    fn drop(&mut self) {
        self.watch.get_mut().watchdog.iter().for_each(thread::Thread::unpark);
    }
}

impl Alarm {
    pub fn new(world: Arc<World>) -> Arc<Alarm> {
        let (call, rung, has_stopper, is_watched, watch) = Default::default();
        Arc::new(Alarm { world, call, rung, has_stopper, is_watched, watch })
    }

    /// Returns the call's number. Only the host's thread may do this.
    #[inline]
    pub fn begin_call(self: &Arc<Self>, has_timeout: bool) -> u64 {
        let call = (self.call.load(Relaxed) + STEP) | STEP;
        if has_timeout {
            // A watchdog that is about to end does the same in the other order.
            self.call.store(call, SeqCst);
            if !self.is_watched.load(SeqCst) {
                self.start_watchdog();
            }
        } else {
            self.call.store(call, Release);
        }
        call
    }

    #[inline]
    pub fn end_call(&self, call: u64) {
        self.call.store(call + STEP, Release);
    }

    #[inline]
    pub fn has_rung_since(&self, call: u64) -> bool {
        self.rung.load(Relaxed) >= call
    }

    pub fn cause(&self) -> Limit {
        CAUSES[(self.rung.load(Relaxed) % STEP) as usize]
    }

    pub fn ring(&self, cause: Limit) {
        self.ring_for(self.call.load(SeqCst), cause);
    }

    fn ring_for(&self, call: u64, cause: Limit) {
        _ = self.rung.try_update(SeqCst, SeqCst, |old| (old < call).then_some(call + cause as u64));
        self.world.alert(|_| true).iter().for_each(|thread| thread.wake());
    }

    pub fn stopper(self: &Arc<Self>) -> Stopper {
        self.has_stopper.store(true, Relaxed);
        Stopper(Arc::downgrade(self))
    }

    #[inline]
    pub fn has_stopper(&self) -> bool {
        self.has_stopper.load(Relaxed)
    }

    /// A call that is in progress has this long from now.
    pub fn set_timeout(self: &Arc<Self>, timeout: Option<Duration>) {
        let mut watch = self.watch.lock();
        (watch.timeout, watch.seen) = (timeout, None);
        watch.watchdog.iter().for_each(thread::Thread::unpark);
        drop(watch);
        if timeout.is_some() && is_running(self.call.load(SeqCst)) {
            self.start_watchdog();
        }
    }

    pub fn time_left(&self) -> Option<Duration> {
        let watch = self.watch.lock();
        let started = watch.seen.filter(|seen| seen.0 == self.call.load(SeqCst));
        Some(watch.timeout?.saturating_sub(started.map_or(Duration::ZERO, |it| it.1.elapsed())))
    }

    pub fn describe_timeout(&self) -> String {
        match *self.watch.lock() {
            Watch { has_failed: true, .. } => {
                "Timeout: no thread could be started to keep time".into()
            }
            Watch { timeout, .. } => {
                format!("Timeout: the time limit is {:?}", timeout.unwrap_or_default())
            }
        }
    }

    #[cold]
    fn start_watchdog(self: &Arc<Self>) {
        let mut watch = self.watch.lock();
        if watch.watchdog.is_some() {
            return;
        }
        let alarm = Arc::downgrade(self);
        let builder = thread::Builder::new().name("tercet-watchdog".into());
        let spawned = builder.stack_size(WATCHDOG_STACK).spawn(move || {
            while let Some(nap) = alarm.upgrade().and_then(|alarm| alarm.look()) {
                thread::park_timeout(nap);
            }
        });
        watch.watchdog = spawned.ok().map(|handle| handle.thread().clone());
        watch.has_failed = watch.watchdog.is_none();
        self.is_watched.store(!watch.has_failed, SeqCst);
        if watch.has_failed {
            self.ring(Limit::Time);
        }
    }

    /// Rings if it is time to. Returns when to look again, unless the watchdog is to end.
    fn look(&self) -> Option<Duration> {
        let (mut watch, call) = (self.watch.lock(), self.call.load(SeqCst));
        watch.seen.take_if(|seen| seen.0 != call);
        let age = watch.seen.get_or_insert_with(|| (call, Instant::now())).1.elapsed();
        if is_running(call) && (self.has_rung_since(call) || watch.timeout.is_some()) {
            if self.has_rung_since(call) || watch.timeout.is_some_and(|timeout| age >= timeout) {
                self.ring_for(call, Limit::Time);
            }
        } else if age > LINGER {
            self.is_watched.store(false, SeqCst);
            if self.call.load(SeqCst) == call {
                watch.watchdog = None;
                return None;
            }
            self.is_watched.store(true, SeqCst);
        }
        Some(watch.timeout.map_or(LONGEST_NAP, |it| (it / LOOKS).clamp(SHORTEST_NAP, LONGEST_NAP)))
    }
}
