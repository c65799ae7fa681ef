//! The pieces of native code that each procedure has, or may come to have.

use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use crate::profile::RecordId;
use crate::translate::Attachments;

/// A run that ends in an exit sooner than this cost more than it saved.
const SHORT_RUN: Duration = Duration::from_nanos(250);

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
    runs: u32,
    short_runs: u32,
}

impl Version {
    /// Whether its quick code has just counted down to zero. If so, it is due full effort.
    pub fn take_promotion(&mut self) -> bool {
        let Some((.., code)) = self.code.as_ref().filter(|code| code.2.countdown.load(Relaxed) == 0) else { return false };
        code.countdown.store(usize::MAX, Relaxed);
        (self.effort, self.job) = (Effort::Full, None);
        true
    }

    /// Counts a run from the interpreter, and says whether to time it.
    #[inline]
    pub fn is_timed(&mut self) -> bool {
        self.runs = self.runs.wrapping_add(1);
        self.runs.is_multiple_of(7)
    }

    /// Notes how long a run took to reach an exit, if it did, and says whether to rest the version.
    pub fn judge(&mut self, until_exit: Option<Duration>) -> bool {
        let is_short = until_exit.is_some_and(|time| time < SHORT_RUN);
        self.short_runs = if is_short { self.short_runs + 1 } else { self.short_runs.saturating_sub(1) };
        if self.short_runs >= 8 {
            (self.short_runs, self.heat, self.is_resting) = (0, 0, true);
        }
        self.is_resting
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
