//! How one thread charges its ticks to its stack.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use tercet_heap::Root;

use super::profile::{Activity, Place, Tally};
use crate::stack::frames_in;
use crate::{Arguments, Builtin, Primitive, Result, Vm};

/// The newest frames, which every sample reads. Older ones are read about as often per tick.
const NEAR_FRAMES: usize = 500;
/// The most places in one stack of a profile.
const TALLEST: usize = 100;

/// What a thread does when it is not running bytecode.
#[derive(Clone, Copy)]
pub(crate) enum Work {
    Primitive(&'static Primitive),
    Collector,
    Compiler,
}

/// Ticks that have yet to be given a stack.
struct Debt {
    ticks: usize,
    /// The instruction that they fell in or just before, or null if it is not known.
    site: *const u32,
    work: Option<Work>,
}

pub(crate) struct Sampler {
    tally: Arc<Mutex<Tally>>,
    /// Native frames cannot be read, so ticks in native code wait here for its next exit.
    debts: Vec<Debt>,
    work: Option<Work>,
    /// The place of each address that has been met, and a root that keeps it the same code.
    places: FxHashMap<usize, (Option<usize>, Root)>,
    /// The path of a deep stack when it was last read whole, and the ticks until it is read again.
    far: Option<(Vec<usize>, usize)>,
}

impl Sampler {
    pub(super) fn new(tally: Arc<Mutex<Tally>>) -> Sampler {
        Sampler { tally, debts: Vec::new(), work: None, places: FxHashMap::default(), far: None }
    }

    pub(super) fn adds_to(&self, tally: &Arc<Mutex<Tally>>) -> bool {
        Arc::ptr_eq(&self.tally, tally)
    }

    /// The place of the procedure at `ip`, unless it is only part of the VM's workings.
    fn place_at(&mut self, vm: &mut Vm, ip: *const u32) -> Option<usize> {
        let known = self.places.entry(ip as usize).or_insert_with(|| {
            let info = vm.runtime.code.find(ip);
            let (procedure, builtin) = (info.procedure(), vm.builtins.containing(ip));
            let position = Some(procedure.position).filter(|position| position.is_known());
            let position = position.unwrap_or(info.loaded.unit.position_at(info.loaded.offset(ip)));
            let place = Place {
                activity: Activity::Bytecode,
                name: procedure.name.as_deref().unwrap_or("lambda").to_owned(),
                source: (info.loaded.location(position)).map(|at| (at.file.to_string(), at.line)),
            };
            let is_shown = builtin.is_none_or(|builtin| Builtin::public().contains(&builtin));
            (is_shown.then(|| self.tally.lock().index_of(place)), vm.root(info.loaded.code))
        });
        known.0
    }

    fn place_of(&self, work: Work) -> usize {
        let (activity, name) = match work {
            Work::Primitive(primitive) => (Activity::Primitive, primitive.name()),
            Work::Collector => (Activity::Collector, "[collector]"),
            Work::Compiler => (Activity::Compiler, "[JIT]"),
        };
        self.tally.lock().index_of(Place { activity, name: name.to_owned(), source: None })
    }

    /// The places of up to `most` waiting frames, newest first, and how many frames those were.
    fn read(&mut self, vm: &mut Vm, most: usize) -> (Vec<usize>, usize) {
        let segments = vm.stack.segments(vm.registers.fp);
        let frames = segments.flat_map(|(words, count, _)| frames_in(words, count)).take(most);
        let (mut addresses, mut count) = (Vec::new(), 0);
        for (_, ip) in frames {
            addresses.extend(Some(ip).filter(|ip| addresses.last() != Some(ip)));
            count += 1;
        }
        (addresses.into_iter().filter_map(|ip| self.place_at(vm, ip)).collect(), count)
    }

    /// The path to the current frame, in a time that on average does not depend on its depth.
    fn path_to(&mut self, vm: &mut Vm, ticks: usize) -> Vec<usize> {
        let (near, count) = self.read(vm, NEAR_FRAMES);
        let joins = |path: &[usize]| near.last().is_none_or(|oldest| path.contains(oldest));
        let start = match self.far.take() {
            _ if count < NEAR_FRAMES => Vec::new(),
            Some((mut path, left)) if left >= ticks && joins(&path) => {
                self.far = Some((path.clone(), left - ticks));
                path.truncate(
                    path.iter().position(|it| Some(it) == near.last()).unwrap_or(TALLEST),
                );
                path
            }
            _ => {
                let (all, count) = self.read(vm, usize::MAX);
                let path = all.into_iter().rev().fold(Vec::new(), extended);
                self.far = Some((path.clone(), count / NEAR_FRAMES));
                return path;
            }
        };
        near.into_iter().rev().fold(start, extended)
    }

    /// Gives the debts the stack of the current frame, which is running `ip` unless that is null.
    fn settle(&mut self, vm: &mut Vm, ip: *const u32) {
        let debts = std::mem::take(&mut self.debts);
        let callers = self.path_to(vm, debts.iter().map(|debt| debt.ticks).sum());
        let running = Some(ip).filter(|ip| !ip.is_null()).and_then(|ip| self.place_at(vm, ip));
        for Debt { ticks, site, work } in debts {
            let mut path = callers.clone();
            // Native code may have made other calls, or returned, since it ran up the debt.
            let own = if site.is_null() { running } else { self.place_at(vm, site) };
            match path.iter().rposition(|&place| own != running && Some(place) == own) {
                Some(index) => path.truncate(index + 1),
                None => path = own.into_iter().fold(path, extended),
            }
            path.extend(work.map(|work| self.place_of(work)));
            if !path.is_empty() {
                *self.tally.lock().profile.stacks.entry(path).or_default() += ticks;
            }
        }
    }
}

/// `path` and then `place`. Recursion is folded: a call that repeats an earlier one, from the same
/// caller, takes that one's position.
fn extended(mut path: Vec<usize>, place: usize) -> Vec<usize> {
    let Some(&caller) = path.last() else { return vec![place] };
    match path.windows(2).position(|call| call == [caller, place]) {
        _ if caller == place => return path,
        Some(index) => path.truncate(index + 1),
        None => path.truncate(TALLEST - 1),
    }
    path.push(place);
    path
}

impl Vm {
    /// Charges the ticks so far to the current frame, which is running `site` unless that is null.
    #[inline]
    pub(crate) fn charge_ticks(&mut self, site: *const u32) {
        if self.sampler.is_some() {
            self.charge_sampler(site);
        }
    }

    fn charge_sampler(&mut self, site: *const u32) {
        let Some(mut sampler) = self.sampler.take() else { return };
        if self.thread.ticks_due.load(Relaxed) > 0 {
            let ticks = self.thread.ticks_due.swap(0, Relaxed);
            sampler.debts.push(Debt { ticks, site, work: sampler.work });
        }
        if !sampler.debts.is_empty() && !self.native.is_running {
            sampler.settle(self, site);
        }
        self.sampler = Some(sampler);
    }

    /// Takes any sample that is due, at a safepoint.
    pub(crate) fn sample(&mut self) {
        if self.sampler.is_some() || self.thread.ticks_due.load(Relaxed) > 0 {
            self.follow_recording();
            match self.sampler {
                Some(_) => self.charge_ticks(self.registers.ip),
                None => self.forgive_ticks(),
            }
        }
    }

    /// Forgets the ticks of a wait, which is not work.
    pub(crate) fn forgive_ticks(&mut self) {
        self.thread.ticks_due.store(0, Relaxed);
    }

    /// Does `work` for the current frame, at `site` if that is not null. Any samples meanwhile
    /// are charged to `what`, or with `None`, to the bytecode that it runs.
    #[inline(always)]
    pub(crate) fn doing<R>(
        &mut self,
        what: Option<Work>,
        site: *const u32,
        work: impl FnOnce(&mut Vm) -> R,
    ) -> R {
        let outer = self.switch_work(what, site);
        let result = work(self);
        self.switch_work(outer, site);
        result
    }

    #[inline]
    fn switch_work(&mut self, what: Option<Work>, site: *const u32) -> Option<Work> {
        self.sampler.as_ref()?;
        self.charge_ticks(site);
        std::mem::replace(&mut self.sampler.as_mut()?.work, what)
    }

    /// Does the `work` of a primitive that the instruction at `site` calls.
    pub fn timed<R>(
        &mut self,
        primitive: &'static Primitive,
        site: *const u32,
        work: impl FnOnce(&mut Vm) -> R,
    ) -> R {
        self.doing(Some(Work::Primitive(primitive)), site, work)
    }

    /// How the interpreter calls a primitive.
    #[inline(always)]
    pub(crate) fn call_primitive(
        &mut self,
        primitive: &'static Primitive,
        site: *const u32,
        arguments: Arguments,
    ) -> Result {
        match self.sampler {
            None => primitive.call(self, arguments),
            Some(_) => self.call_timed(primitive, site, arguments),
        }
    }

    #[cold]
    #[inline(never)]
    fn call_timed(
        &mut self,
        primitive: &'static Primitive,
        site: *const u32,
        arguments: Arguments,
    ) -> Result {
        self.timed(primitive, site, |vm| primitive.call(vm, arguments))
    }

    /// Does some of the tier's `work` of compiling.
    pub fn compiling<R>(&mut self, work: impl FnOnce(&mut Vm) -> R) -> R {
        self.doing(Some(Work::Compiler), self.registers.ip, work)
    }
}
