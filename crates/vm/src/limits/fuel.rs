//! Fuel: a count of the work that a script may still do.
//!
//! Each thread counts down a share that it has drawn from the runtime's tank. The interpreter takes
//! off its ticks, native code one at each safepoint, and Rust code what it [spends](Vm::spend).

use std::sync::Arc;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicI64};

use super::Limit;
use crate::{Result, Vm};

/// The share of a thread that has no limit, and the most that a tank holds.
const PLENTY: i64 = i64::MAX / 4;
/// What a thread draws at a time, unless it is alone and can take all.
const SHARE: i64 = 1 << 14;
/// How far a task may go on without fuel, where it cannot pause.
const OVERDRAFT: i64 = 10_000_000;
/// What loading a part of the built-in library may use before it costs the script anything.
const ALLOWANCE: i64 = 100_000_000;
/// The most ticks that the interpreter runs before it takes them off.
const LONGEST_SLICE: i64 = 256;
const ITEMS_PER_UNIT: usize = 16;
const FREE_ITEMS: usize = 256;

#[derive(Default)]
struct Tank {
    is_on: AtomicBool,
    granted: AtomicI64,
    left: AtomicI64,
}

pub(crate) struct Fuel {
    /// What is left of this thread's share. It has run out when this is negative.
    pub left: i64,
    pub is_on: bool,
    tank: Arc<Tank>,
}

impl Default for Fuel {
    fn default() -> Fuel {
        Fuel { left: PLENTY, is_on: false, tank: Arc::default() }
    }
}

impl Fuel {
    /// Gives back this thread's share, for the new one to draw on.
    pub fn for_new_thread(&mut self) -> Fuel {
        self.give_back();
        Fuel { left: 0, is_on: self.is_on, tank: self.tank.clone() }
    }

    pub fn give_back(&mut self) {
        if self.is_on && self.left > 0 {
            self.tank.left.fetch_add(std::mem::take(&mut self.left), SeqCst);
        }
    }

    pub fn granted(&self) -> i64 {
        self.tank.granted.load(Relaxed)
    }

    /// How many ticks the interpreter may run, of which the last may be one too many.
    #[inline]
    pub fn slice(&self) -> usize {
        (self.left + 1).clamp(1, LONGEST_SLICE) as usize
    }

    /// Whether it ran out so long ago that no safepoint seems to be coming.
    #[inline]
    pub fn is_long_gone(&self) -> bool {
        self.left < -LONGEST_SLICE
    }

    /// Notices that the host has turned fuel on or off.
    pub fn follow_tank(&mut self) {
        if self.is_on != self.tank.is_on.load(SeqCst) {
            (self.is_on, self.left) = (!self.is_on, 0);
        }
    }

    /// Draws on the tank if the share has run out, and says whether there is fuel then.
    fn refill(&mut self, share: i64) -> bool {
        if !self.is_on {
            self.left = PLENTY;
        } else if self.left < 0 {
            let wanted = share - self.left;
            let had = self.tank.left.update(SeqCst, SeqCst, |left| (left - wanted).max(0));
            self.left += had.min(wanted);
        }
        self.left >= 0
    }
}

impl Vm {
    /// The fuel that is left, if there is a limit. Other threads may hold a little more.
    pub fn fuel(&self) -> Option<u64> {
        let Fuel { left, is_on, tank } = &self.fuel;
        is_on.then(|| (left + tank.left.load(SeqCst)).max(0) as u64)
    }

    /// This needs frames.
    pub fn set_fuel(&mut self, units: Option<u64>) {
        let (tank, granted) = (&self.fuel.tank, units.unwrap_or(0).min(PLENTY as u64) as i64);
        tank.granted.store(granted, Relaxed);
        tank.left.store(granted, SeqCst);
        self.fuel.left = 0;
        if tank.is_on.swap(units.is_some(), SeqCst) != units.is_some() {
            self.fuel.follow_tank();
            self.runtime.world.alert(|_| true);
            self.drop_native_code();
        }
    }

    /// Whether native code must count its safepoints in the word at [`Vm::FUEL_OFFSET`].
    pub fn counts_fuel(&self) -> bool {
        self.fuel.tank.is_on.load(SeqCst)
    }

    /// Pays for work that is about to be done, and fails if the script is to stop for any reason. A
    /// unit is about what a call costs in the interpreter. Every long loop in Rust must do this.
    #[inline]
    pub fn spend(&mut self, units: usize) -> Result<()> {
        self.fuel.left -= units.min(2 * PLENTY as usize) as i64;
        if self.fuel.left < 0 {
            self.run_low()?;
        }
        self.check_limits()
    }

    /// Pays for a pass over `count` words, pairs or characters. A short one is part of the call.
    #[inline(always)]
    pub fn spend_on_items(&mut self, count: usize) -> Result<()> {
        if count < FREE_ITEMS {
            return Ok(());
        }
        std::hint::cold_path();
        self.spend(count / ITEMS_PER_UNIT)
    }

    /// The same for making `count` items of `size` bytes, after a check that they will fit.
    #[inline(always)]
    pub fn spend_on_making(&mut self, count: usize, size: usize) -> Result<()> {
        if count >= FREE_ITEMS {
            self.check_room(count, size)?;
        }
        self.spend_on_items(count)
    }

    /// As [`Vm::spend`], for a loop that also takes memory. It fails if the heap is too full.
    #[inline]
    pub fn proceed(&mut self, units: usize) -> Result<()> {
        self.check_room(0, 0)?;
        self.spend(units)
    }

    #[cold]
    fn run_low(&mut self) -> Result<()> {
        if self.has_fuel() {
            return Ok(());
        }
        if self.task_nesting.is_none() || self.fuel.left < -OVERDRAFT {
            self.fuel.left = 0;
            return Err(self.reach(Limit::Fuel));
        }
        if self.can_pause() {
            self.ask_for_safepoint();
        }
        Ok(())
    }

    fn has_fuel(&mut self) -> bool {
        self.fuel.refill(if self.has_threads { SHARE } else { PLENTY })
    }

    /// Whether the task is to pause at this safepoint.
    pub(crate) fn pauses_for_fuel(&mut self) -> bool {
        self.can_pause() && !self.has_fuel()
    }

    /// Comes at the end of a task's turn, so that its debt does not stop other calls.
    pub(crate) fn forgive_overdraft(&mut self) {
        if !self.has_fuel() {
            self.fuel.left = 0;
        }
    }

    /// Does `work` of the runtime's own, for which the script does not pay. The allowance has an
    /// end in case the script finds a way to run inside it.
    pub fn without_charge<R>(&mut self, work: impl FnOnce(&mut Vm) -> R) -> R {
        let before = self.fuel.left;
        self.fuel.left += ALLOWANCE;
        let result = work(self);
        self.fuel.left = self.fuel.left.min(before);
        result
    }
}
