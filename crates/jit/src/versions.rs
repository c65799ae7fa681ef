//! The pieces of native code that each procedure has, or may come to have.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

use crate::profile::RecordId;
use crate::translate::Attachments;

/// Where a piece of native code starts.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Start {
    /// The entry, with this many slots.
    Entry(usize),
    /// The head of the loop at this line.
    Loop(usize),
}

pub type VersionId = (RecordId, Start);

/// How hard the compiler works. Most hot code is not hot enough to repay its best.
#[derive(Clone, Copy, PartialEq, Eq, Default, Debug)]
pub enum Effort {
    /// Little inlining, no optimisation, and a count of the safepoints that the code passes.
    #[default]
    Quick,
    Full,
}

#[derive(Default)]
pub struct Version {
    pub effort: Effort,
    pub heat: usize,
    /// How often it has been compiled.
    pub generation: u32,
    /// The [`Records::clock`](crate::profile::Records::clock) when it was last compiled.
    pub compiled_at: u32,
    pub failures: u32,
    /// The job that will replace its code.
    pub job: Option<u64>,
    /// Its code: the job that made it, its address, and what it refers to.
    pub code: Option<(u64, usize, Attachments)>,
    /// Whether the interpreter has stopped entering it for now. Native code still calls it.
    pub is_resting: bool,
    /// How often it has rested. Each rest is twice as long as the last, up to a point.
    pub rests: u32,
}

impl Version {
    /// Whether its quick code has just counted down to zero for the first time, and so is due full
    /// effort. It counts `again`, so that it comes back to find its replacement.
    pub fn take_promotion(&mut self, again: usize) -> bool {
        // Threads that count together can take it below zero.
        let is_due = |countdown: &AtomicUsize| {
            countdown
                .fetch_update(Relaxed, Relaxed, |left| (left as isize <= 0).then_some(again))
                .is_ok()
        };
        let is_first = self.code.as_ref().is_some_and(|code| is_due(&code.2.countdown))
            && self.effort == Effort::Quick;
        if is_first {
            (self.effort, self.job) = (Effort::Full, None);
        }
        is_first
    }
}

#[derive(Default)]
pub struct Versions(Vec<Vec<(Start, Version)>>);

impl Versions {
    #[inline]
    pub fn get(&mut self, (record, start): VersionId) -> &mut Version {
        if record >= self.0.len() {
            self.0.resize_with(record + 1, Vec::new);
        }
        let own = &mut self.0[record];
        let index = own.iter().position(|entry| entry.0 == start).unwrap_or_else(|| {
            own.push((start, Version::default()));
            own.len() - 1
        });
        &mut own[index].1
    }
}

/// Notices when native code exits so often that the interpreter alone would be quicker.
pub struct ExitMeter {
    left: u32,
    window: u32,
    since: Instant,
}

impl Default for ExitMeter {
    fn default() -> ExitMeter {
        ExitMeter { left: Self::WINDOW, window: Self::WINDOW, since: Instant::now() }
    }
}

impl ExitMeter {
    /// A window is long enough to ride out the burst of exits that follows a collection.
    const WINDOW: u32 = 2048;
    /// Once exits are too frequent, more of their sources are found sooner.
    const SHORT_WINDOW: u32 = 61;
    const LEAST_INTERVAL: Duration = Duration::from_nanos(800);

    /// Counts an exit, and says whether the version that made it should rest.
    #[inline]
    pub fn count(&mut self) -> bool {
        self.left -= 1;
        if self.left > 0 {
            return false;
        }
        let is_too_often = self.since.elapsed() < Self::LEAST_INTERVAL * self.window;
        let window = if is_too_often { Self::SHORT_WINDOW } else { Self::WINDOW };
        *self = ExitMeter { left: window, window, since: Instant::now() };
        is_too_often
    }
}
