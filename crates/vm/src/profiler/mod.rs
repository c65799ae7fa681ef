//! A sampling profiler for both tiers.
//!
//! A timer thread gives each thread ticks, and trips its poll word. The thread itself then charges
//! the ticks to its stack: at the next safepoint, which native code reaches by exiting, or at the
//! end of the primitive or the collection that they fell in.

mod profile;
mod sampler;

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use self::profile::Tally;
pub use self::profile::{Activity, Place, Profile};
pub(crate) use self::sampler::{Sampler, Work};
use crate::world::World;
use crate::{Error, Result, Vm};

/// The time that one sample stands for.
pub const TICK: Duration = Duration::from_millis(1);

/// A profile that is being taken.
pub(crate) struct Recording {
    tally: Arc<Mutex<Tally>>,
    /// Dropping this ends the timer.
    _keep_going: mpsc::Sender<()>,
}

fn run_timer(world: &World, keep_going: &mpsc::Receiver<()>) {
    let mut last = Instant::now();
    while keep_going.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
        // On a busy machine the timer wakes late, and owes more than one.
        let ticks = last.elapsed().div_duration_f64(TICK) as u32;
        last += ticks * TICK;
        world.alert(|thread| {
            thread.ticks_due.fetch_add(ticks as usize, Relaxed);
            true
        });
    }
}

impl Vm {
    /// Starts to sample all the threads of the runtime. This needs frames.
    pub fn start_profile(&mut self) -> Result<()> {
        let mut recording = self.runtime.recording.lock();
        if recording.is_some() {
            return Err(Error::misc("The profiler is running already", &[]));
        }
        let (world, (keep_going, signal)) = (self.runtime.world.clone(), mpsc::channel());
        let timer = std::thread::Builder::new().spawn(move || run_timer(&world, &signal));
        timer.map_err(|cause| {
            Error::new("system-error", format!("Cannot start the profiler: {cause}"), &[])
        })?;
        *recording = Some(Recording { tally: Arc::default(), _keep_going: keep_going });
        drop(recording);
        // Native code calls primitives in another way while a profile is being taken.
        self.drop_native_code();
        self.forgive_ticks();
        self.follow_recording();
        Ok(())
    }

    /// Returns what has been sampled since [`Vm::start_profile`]. This needs frames.
    pub fn stop_profile(&mut self) -> Profile {
        let Some(recording) = self.runtime.recording.lock().take() else {
            return Profile::default();
        };
        self.runtime.world.alert(|_| true);
        self.drop_native_code();
        self.follow_recording();
        recording.tally.lock().profile.clone()
    }

    /// Whether native code must call primitives through [`Vm::timed`].
    pub fn is_profiled(&self) -> bool {
        self.runtime.recording.lock().is_some()
    }

    /// Gives this thread a sampler if a profile is being taken, and otherwise none.
    pub(crate) fn follow_recording(&mut self) {
        match self.runtime.recording.lock().as_ref().map(|recording| &recording.tally) {
            Some(tally) if self.sampler.as_ref().is_some_and(|own| own.adds_to(tally)) => {}
            tally => self.sampler = tally.map(|tally| Box::new(Sampler::new(tally.clone()))),
        }
    }
}
