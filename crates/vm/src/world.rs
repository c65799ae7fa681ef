//! Stops a runtime's threads for a collection.
//!
//! A thread is *running*, or else *parked*: its stack is sealed, it touches no value, and a
//! collection may go on without it. A thread parks when a safepoint tells it to, and whenever it
//! waits.

use std::sync::Arc;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::time::{Duration, Instant};

use parking_lot::{Condvar, Mutex};
use tercet_heap::Mutator;

use crate::{Thread, Vm};

/// Most pauses are shorter than it takes to put a thread to sleep and wake it.
const SPIN: Duration = Duration::from_micros(300);

struct Member {
    thread: Arc<Thread>,
    poll: *const AtomicUsize,
    /// Null while the thread runs.
    parked: *mut Vm,
    /// Whether it is parked only because the world is stopped.
    is_ready: bool,
}

// SAFETY: a thread leaves the world before its machine is dropped, and `parked` is used only by a
// collector, while the owner waits.
unsafe impl Send for Member {}

impl Member {
    fn alert(&self) {
        self.thread.needs_attention.store(true, SeqCst);
        // SAFETY: see above.
        unsafe { &*self.poll }.store(Mutator::TRIPPED, SeqCst);
    }
}

#[derive(Default)]
pub(crate) struct World {
    /// A thread keeps its index for life. The atomics below change only under this lock.
    members: Mutex<Vec<Option<Member>>>,
    running: AtomicUsize,
    is_stopping: AtomicBool,
    /// How often the world has started again.
    restarts: AtomicUsize,
    others_parked: Condvar,
    restarted: Condvar,
}

fn spin_until(is_done: impl Fn() -> bool) {
    let started = Instant::now();
    while !is_done() && started.elapsed() < SPIN {
        (0..32).for_each(|_| std::hint::spin_loop());
        // With more threads than cores, the one that is waited for may need this core.
        if started.elapsed() > SPIN / 16 {
            std::thread::yield_now();
        }
    }
}

impl World {
    /// Adds a running thread, and returns its index.
    pub fn join(&self, vm: &Vm) -> usize {
        let mut members = self.members.lock();
        let (thread, parked) = (vm.thread.clone(), std::ptr::null_mut());
        let member = Member { thread, poll: vm.poll_word(), parked, is_ready: false };
        if self.is_stopping.load(Relaxed) {
            member.alert();
        }
        self.running.fetch_add(1, Relaxed);
        let index = members.iter().position(Option::is_none).unwrap_or_else(|| {
            members.push(None);
            members.len() - 1
        });
        members[index] = Some(member);
        index
    }

    pub fn leave(&self, index: usize) {
        let mut members = self.members.lock();
        members[index] = None;
        self.running.fetch_sub(1, Release);
        self.others_parked.notify_one();
    }

    /// Makes the threads that `chooses` picks stop at their next safepoints, and returns them.
    pub fn alert(&self, chooses: impl Fn(&Arc<Thread>) -> bool) -> Vec<Arc<Thread>> {
        let members = self.members.lock();
        let chosen = members.iter().flatten().filter(|member| chooses(&member.thread));
        chosen.inspect(|member| member.alert()).map(|member| member.thread.clone()).collect()
    }

    pub fn any(&self, holds: impl Fn(&Thread) -> bool) -> bool {
        self.members.lock().iter().flatten().any(|member| holds(&member.thread))
    }

    pub fn is_stopping(&self) -> bool {
        self.is_stopping.load(SeqCst)
    }

    /// The machine's stack must be sealed.
    pub fn park(&self, index: usize, vm: *mut Vm) {
        let mut members = self.members.lock();
        members[index].as_mut().expect("it has joined").parked = vm;
        self.running.fetch_sub(1, Release);
        self.others_parked.notify_one();
    }

    /// Waits until the world is running.
    pub fn unpark(&self, index: usize) {
        let mut members = self.members.lock();
        let member = members[index].as_mut().expect("it has joined");
        if !self.is_stopping.load(Relaxed) {
            member.parked = std::ptr::null_mut();
            self.running.fetch_add(1, Relaxed);
            return;
        }
        // The collector counts it as running again, so the next collection cannot starve it.
        member.is_ready = true;
        let restarts = self.restarts.load(Relaxed);
        let has_restarted = || self.restarts.load(Acquire) != restarts;
        drop(members);
        spin_until(has_restarted);
        if !has_restarted() {
            self.restarted.wait_while(&mut self.members.lock(), |_| !has_restarted());
        }
    }

    /// Does `work` with the other threads' machines, once they have all parked. Returns `None` at
    /// once if another thread is stopping the world.
    pub fn stopped<R>(&self, own: usize, work: impl FnOnce(&mut [&mut Vm]) -> R) -> Option<R> {
        let members = self.members.lock();
        if self.is_stopping.swap(true, SeqCst) {
            return None;
        }
        let others = members.iter().enumerate().filter(|entry| entry.0 != own);
        others.filter_map(|entry| entry.1.as_ref()).for_each(Member::alert);
        drop(members);

        let is_alone = || self.running.load(Acquire) == 1;
        spin_until(is_alone);
        let mut members = self.members.lock();
        self.others_parked.wait_while(&mut members, |_| !is_alone());
        // SAFETY: their owners wait, and cannot go on before the world restarts.
        let parked =
            members.iter().flatten().filter_map(|member| unsafe { member.parked.as_mut() });
        let mut machines: Vec<&mut Vm> = parked.collect();
        drop(members);
        let result = work(&mut machines);

        let mut members = self.members.lock();
        for member in members.iter_mut().flatten().filter(|member| member.is_ready) {
            (member.parked, member.is_ready) = (std::ptr::null_mut(), false);
            self.running.fetch_add(1, Relaxed);
        }
        self.is_stopping.store(false, SeqCst);
        self.restarts.fetch_add(1, Release);
        self.restarted.notify_all();
        Some(result)
    }
}
