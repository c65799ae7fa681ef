//! Starts threads, and lets them wake, interrupt and exclude one another.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use parking_lot::{Condvar, Mutex, ReentrantMutex};
use tercet_heap::{Root, Value};

use crate::world::World;
use crate::{Capability, Error, Result, Signal, Vm};

/// Room for native frames, and for the primitives that they call.
const STACK_BYTES: usize = 8 << 20;

/// How long the end of a runtime waits for a thread that is stuck in the system or in the host.
const PATIENCE: Duration = Duration::from_secs(1);

/// The threads that a runtime has started.
#[derive(Default)]
pub(crate) struct Spawned {
    handles: Mutex<Vec<JoinHandle<()>>>,
    are_dismissed: AtomicBool,
}

/// The part of a thread that others can reach.
#[derive(Default)]
pub struct Thread {
    /// Whether its next safepoint has more to see to than its own stack and nursery.
    pub(crate) needs_attention: AtomicBool,
    /// Goes up when it enters native code and when it leaves, so it is odd meanwhile.
    pub(crate) native_turns: AtomicUsize,
    /// The profiler's ticks that it has yet to account for.
    pub(crate) ticks_due: AtomicUsize,
    mail: Mutex<Mail>,
    woken: Condvar,
}

#[derive(Default)]
struct Mail {
    /// Thunks for it to call at its next safepoints.
    interrupts: VecDeque<Root>,
    /// The status that another thread has ended the program with.
    exit: Option<i32>,
}

impl Thread {
    /// Ends any [`Vm::wait_until`] whose condition now holds.
    pub fn wake(&self) {
        let _mail = self.mail.lock();
        self.woken.notify_one();
    }
}

/// Reaches a thread from anywhere, even from outside its runtime.
#[derive(Clone)]
pub struct Interrupter {
    world: Arc<World>,
    thread: Arc<Thread>,
}

impl Interrupter {
    /// As [`Vm::interrupt_thread`]. A thread that is alone in its runtime can miss this until its
    /// next collection, unless it is told again.
    pub fn interrupt(&self, thunk: &Root) {
        self.post(|mail| {
            if !mail.interrupts.iter().any(|other| other.location() == thunk.location()) {
                mail.interrupts.push_back(thunk.clone());
            }
        });
    }

    fn post(&self, write: impl Fn(&mut Mail)) {
        post(&self.world, |other| Arc::ptr_eq(other, &self.thread), write);
    }
}

fn post(world: &World, chooses: impl Fn(&Arc<Thread>) -> bool, write: impl Fn(&mut Mail)) {
    let write = |thread: &Arc<Thread>| write(&mut thread.mail.lock());
    let chosen = world.alert(|it| chooses(it).then(|| write(it)).is_some());
    chosen.iter().for_each(|thread| thread.wake());
}

/// A lock that its holder may take again, and may keep while it runs Lisp code.
#[derive(Default)]
pub struct Gate(ReentrantMutex<()>);

impl Vm {
    pub fn thread(&self) -> &Arc<Thread> {
        &self.thread
    }

    /// Starts a thread that calls `body` and then, however that ended, `finish`. Its fluids start
    /// with the values that they have here.
    pub fn spawn(&mut self, body: Value, finish: Value) -> Result<Arc<Thread>> {
        self.require(Capability::Threads)?;
        self.need_frames()?;
        let failure = |cause: &dyn std::fmt::Display| {
            Error::new("system-error", format!("Cannot start a thread: {cause}"), &[])
        };
        let (state, runtime) = (self.dynamic_state()?, self.runtime.clone());
        // Under this lock, a new thread either is refused or is there to be told of the end.
        let mut handles = runtime.spawned.handles.lock();
        self.stop_if_dismissed()?;
        let mut machine = self.sibling().map_err(|cause| failure(&cause))?;
        machine.dynamic.base = state.into();
        let (thunks, thread) = ([body, finish].map(|it| self.root(it)), machine.thread.clone());
        let run = move || {
            for thunk in thunks {
                machine.push_barrier().make_outermost();
                if let Err(Signal::Exit(status)) = machine.call(thunk.get(), &[]).map_err(|e| *e.0)
                {
                    let end = |mail: &mut Mail| mail.exit = mail.exit.or(Some(status));
                    post(&machine.runtime.world, |_| true, end);
                    break;
                }
            }
        };
        let builder = std::thread::Builder::new().stack_size(STACK_BYTES);
        handles.retain(|handle| !handle.is_finished());
        handles.push(builder.spawn(run).map_err(|cause| failure(&cause))?);
        Ok(thread)
    }

    /// Has `thread` call `thunk` soon, unless it is to already.
    pub fn interrupt_thread(&mut self, thread: &Arc<Thread>, thunk: Value) {
        let thunk = self.root(thunk);
        self.interrupter(thread).post(|mail| {
            if !mail.interrupts.iter().any(|other| other.get() == thunk.get()) {
                mail.interrupts.push_back(thunk.clone());
            }
        });
    }

    pub fn interrupter(&self, thread: &Arc<Thread>) -> Interrupter {
        Interrupter { world: self.runtime.world.clone(), thread: thread.clone() }
    }

    /// Has every other thread end at its next safepoint, and waits for that. This may collect.
    pub fn end_other_threads(&mut self) {
        if !self.has_threads {
            return;
        }
        self.runtime.spawned.are_dismissed.store(true, SeqCst);
        let handles = std::mem::take(&mut *self.runtime.spawned.handles.lock());
        post(&self.runtime.world, |it| !Arc::ptr_eq(it, &self.thread), |mail| mail.exit = Some(0));
        let deadline = Instant::now() + PATIENCE;
        self.blocking(|| {
            while !handles.iter().all(JoinHandle::is_finished) && Instant::now() < deadline {
                std::thread::sleep(Duration::from_micros(100));
            }
            handles.into_iter().filter(JoinHandle::is_finished).for_each(|it| _ = it.join());
        });
    }

    /// Fails after [`Vm::end_other_threads`]. A thread that was stuck must not go on even as far
    /// as a safepoint.
    pub fn stop_if_dismissed(&self) -> Result<()> {
        let is_dismissed = self.world_index != 0 && self.runtime.spawned.are_dismissed.load(SeqCst);
        if is_dismissed { Err(Signal::Exit(0).into()) } else { Ok(()) }
    }

    /// The thunk that this thread has been asked to call, or the end of the program.
    pub fn take_mail(&mut self) -> Result<Option<Root>> {
        self.check_limits()?;
        let mut mail = self.thread.mail.lock();
        // The first thread is the host's, which may go on using it.
        match if self.world_index == 0 { mail.exit.take() } else { mail.exit } {
            Some(status) => Err(Signal::Exit(status).into()),
            None => Ok(mail.interrupts.pop_front_if(|_| self.gates_held == 0)),
        }
    }

    /// Waits, as in [`Vm::blocking`], until `holds` does or the thread is interrupted. Returns
    /// `false` if the deadline came first. Whoever makes it hold must then call [`Thread::wake`].
    pub fn wait_until(&mut self, deadline: Option<Instant>, holds: impl Fn() -> bool) -> bool {
        let (thread, takes_interrupts) = (self.thread.clone(), self.gates_held == 0);
        let (alarm, call) = (self.limits.alarm.clone(), self.limits.call);
        let goes_on = |mail: &mut Mail| {
            let is_ending = mail.exit.is_some() || alarm.has_rung_since(call);
            !(holds() || is_ending || takes_interrupts && !mail.interrupts.is_empty())
        };
        self.blocking(|| {
            let mail = &mut thread.mail.lock();
            match deadline {
                Some(deadline) => _ = thread.woken.wait_while_until(mail, goes_on, deadline),
                None => thread.woken.wait_while(mail, goes_on),
            }
            !goes_on(mail)
        })
    }

    /// Does `work` while no other thread holds `gate`, with interrupts put off. It may have to wait
    /// first, as in [`Vm::blocking`].
    pub fn exclusively<R>(&mut self, gate: &Gate, work: impl FnOnce(&mut Vm) -> R) -> R {
        let _guard = gate.0.try_lock().unwrap_or_else(|| self.blocking(|| gate.0.lock()));
        self.gates_held += 1;
        let result = work(self);
        self.gates_held -= 1;
        if !self.thread.mail.lock().interrupts.is_empty() {
            self.thread.needs_attention.store(true, SeqCst);
            self.arm_poll();
        }
        result
    }

    /// Does a little `work` on the tables that threads share without knowing it, such as a
    /// module's. It must not run Lisp code, wait or change a variable.
    #[inline]
    pub fn with_shared_tables<R>(&mut self, work: impl FnOnce(&mut Vm) -> R) -> R {
        let runtime = self.has_threads.then(|| self.runtime.clone());
        let _guard = runtime.as_ref().map(|runtime| runtime.tables.0.lock());
        work(self)
    }
}
