//! Queues of waiting threads.
//!
//! A thread takes a ticket, looks once more at what it is waiting for, and then waits on the
//! ticket. So no signal is lost, and no lock is held while Lisp code runs or is interrupted.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::{Duration, Instant, SystemTime};

use parking_lot::Mutex;
use tercet_vm::{Host, HostData, Result, Thread, Value, primitives};

#[derive(Default)]
struct Queue {
    is_in_use: AtomicBool,
    waiters: Mutex<VecDeque<Arc<Waiter>>>,
}

struct Waiter {
    thread: Arc<Thread>,
    is_woken: AtomicBool,
}

struct Ticket(Arc<Waiter>);

impl HostData for Queue {
    const NAME: &'static str = "wait queue";
}

impl HostData for Ticket {
    const NAME: &'static str = "ticket";
}

impl Queue {
    fn change<R>(&self, how: impl FnOnce(&mut VecDeque<Arc<Waiter>>) -> R) -> R {
        let waiters = &mut self.waiters.lock();
        let result = how(waiters);
        self.is_in_use.store(!waiters.is_empty(), SeqCst);
        result
    }
}

/// The moment that is `seconds` after 1970 began, unless that is too far off to come.
fn instant_at(seconds: f64) -> Option<Instant> {
    let left = seconds - SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs_f64();
    Instant::now().checked_add(Duration::try_from_secs_f64(left.max(0.0)).ok()?)
}

primitives!(
    /// Returns an empty wait queue.
    #[name("%make-wait-queue")]
    fn make_wait_queue(vm: &mut Vm) -> Host<Queue> {
        Host::new(vm, Queue::default(), &[])
    }

    /// Puts this thread at the end of `queue`, and returns its ticket.
    #[name("%take-ticket!")]
    fn take_ticket(vm: &mut Vm, queue: Host<Queue>) -> Host<Ticket> {
        let waiter = Arc::new(Waiter { thread: vm.thread().clone(), is_woken: false.into() });
        queue.change(|waiters| waiters.push_back(waiter.clone()));
        Host::new(vm, Ticket(waiter), &[])
    }

    /// Takes `ticket` out of `queue`, and returns whether it had been woken.
    #[name("%return-ticket!")]
    fn return_ticket(_: &mut Vm, queue: Host<Queue>, ticket: Host<Ticket>) -> bool {
        if !ticket.0.is_woken.load(SeqCst) {
            queue.change(|waiters| waiters.retain(|waiter| !Arc::ptr_eq(waiter, &ticket.0)));
        }
        ticket.0.is_woken.load(SeqCst)
    }

    /// Waits until `ticket` is woken or the time is `deadline`, a float or `#f`. Returns `#f` if an
    /// interrupt has ended the wait early.
    #[name("%wait")]
    #[needs_frames]
    fn wait(vm: &mut Vm, ticket: Host<Ticket>, deadline: Value) -> Result<bool> {
        let waiter = ticket.0.clone();
        let is_woken = || waiter.is_woken.load(SeqCst);
        let is_over =
            !vm.wait_until(deadline.as_float().and_then(instant_at), is_woken) || is_woken();
        vm.check_limits().map(|()| is_over)
    }

    /// Wakes the first `count` tickets in `queue`, or all of them.
    #[name("%wake!")]
    fn wake(_: &mut Vm, queue: Host<Queue>, count: Option<usize>) {
        if queue.is_in_use.load(SeqCst) {
            queue.change(|waiters| {
                for waiter in waiters.drain(..count.unwrap_or(usize::MAX).min(waiters.len())) {
                    waiter.is_woken.store(true, SeqCst);
                    waiter.thread.wake();
                }
            });
        }
    }
);
