//! Decides what to compile, and connects the code when it is ready.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed, Ordering::Release};

use rustc_hash::FxHashMap;
use tercet_bytecode::Op;
use tercet_vm::Vm;
use tercet_vm::native::{MOST_PASSED, Step, Stop};

use crate::Options;
use crate::exits::Reason;
use crate::profile::{Records, registers};
use crate::translate::{Attachments, Request, translate};
use crate::versions::{Effort, Start, VersionId, Versions};
use crate::workshop::{Finished, Workshop};

/// How many ticks must find the program in a place for it to be hot.
const SAMPLES: usize = 4;
/// How many times the threshold a program runs before the JIT does anything.
const WARM_UP: usize = 25;
/// The instructions that are watched before code is compiled.
const WINDOW: usize = 300;
/// How many of those that follow a failed guess can be its cause.
const SUSPECTS: usize = 24;
/// The failed guesses that teach nothing before code is compiled again with none.
const PATIENCE: u32 = 512;
/// How often one place is compiled before it is compiled without guesses.
const FIRST_WITHOUT_GUESSES: u32 = 8;
/// How often it is compiled at most.
const LAST_GENERATION: u32 = 16;
/// How many times the threshold a loop is interpreted before it gets code of its own.
const LONG_LOOP: usize = 16;
/// How many times the threshold quick code runs for before it is compiled with full effort.
const VERY_HOT: usize = 25;
/// How many times the threshold a version rests for, when entering it does not pay.
const REST: usize = 100;

/// How many instructions of bytecode the JIT holds on to before it starts afresh.
const MOST_REMEMBERED: usize = 200_000;

/// What a thread needs to enter a version.
pub struct Target {
    pub id: VersionId,
    pub era: usize,
    pub address: usize,
    pub enter: usize,
    pub spread: usize,
}

pub struct Planner {
    options: Options,
    records: Records,
    versions: Versions,
    /// For each watched variable, the jobs that took it for a constant.
    dependents: FxHashMap<u64, Vec<(VersionId, u64)>>,
    /// What disconnected code refers to, while other threads may still be running it.
    retired: Vec<Attachments>,
    workshop: Option<Workshop>,
    is_unavailable: bool,
    /// How often it has started afresh. A version's id means nothing in a later era.
    pub era: usize,
    jitter: usize,
}

impl Planner {
    pub fn new(options: Options) -> Planner {
        let (records, versions, dependents, retired) = Default::default();
        let (workshop, is_unavailable, era, jitter) = (None, false, 0, 0);
        Planner {
            options,
            records,
            versions,
            dependents,
            retired,
            workshop,
            is_unavailable,
            era,
            jitter,
        }
    }

    /// A low threshold asks for the same run every time, so it gets no warm-up and no thread.
    fn is_eager(&self) -> bool {
        self.options.threshold < 100
    }

    pub fn first_interval(&self) -> usize {
        if self.is_eager() {
            1
        } else {
            self.options.threshold.saturating_mul(WARM_UP).min(1 << 16)
        }
    }

    /// The calls and iterations that a tick stands for.
    fn weight(&self) -> usize {
        (self.options.threshold / SAMPLES).clamp(1, 1 << 10)
    }

    /// An interval that varies, so that it cannot keep in step with the program.
    fn next_interval(&mut self) -> usize {
        self.jitter = self.jitter.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        self.weight() - self.weight() / 4 + (self.jitter >> 33) % (self.weight() / 2 + 1)
    }

    /// Samples where the interpreter is. Returns the interval until the next tick, unless there can
    /// be no native code.
    pub fn tick(&mut self, vm: &mut Vm) -> Option<(Step, usize)> {
        if self.workshop.is_none() && !self.is_unavailable {
            self.workshop = Workshop::open(!self.is_eager(), self.options.perf_map);
            self.is_unavailable = self.workshop.is_none();
        }
        self.install_finished(vm);
        if self.records.size > MOST_REMEMBERED {
            self.start_afresh(vm);
        }
        (!self.is_unavailable).then(|| (self.warm(vm, self.weight()), self.next_interval()))
    }

    /// The native code that starts where the interpreter is.
    #[inline]
    pub fn target(&mut self, vm: &mut Vm) -> Option<Target> {
        let id = self.here(vm)?;
        let (address, workshop) = (self.versions.get(id).code.as_ref()?.1, self.workshop.as_ref()?);
        Some(Target { id, era: self.era, address, enter: workshop.enter, spread: *workshop.spread })
    }

    /// The first byte that the next instruction had before it was patched.
    pub fn unpatched(&mut self, vm: &mut Vm) -> Op {
        let ip = registers(vm).ip as usize;
        let (record, line) = self.records.find(vm, ip);
        self.records[record].body.lines[line].first
    }

    fn compile(&mut self, vm: &mut Vm, id: VersionId) {
        vm.compiling(|vm| self.submit(vm, id));
    }

    fn submit(&mut self, vm: &mut Vm, id: VersionId) {
        let countdown = self.countdown();
        let Some(workshop) = &mut self.workshop else { return };
        let (host, spread) = (workshop.backend.host_convention(), &raw const *workshop.spread);
        let version = self.versions.get(id);
        if version.job.is_some() || version.generation >= LAST_GENERATION {
            return;
        }

        let effort = if countdown == 0 { Effort::Full } else { version.effort };
        let request = Request {
            id,
            speculates: version.generation < FIRST_WITHOUT_GUESSES,
            effort,
            countdown,
            host,
            spread,
        };
        version.generation += 1;
        version.compiled_at = self.records.clock;
        let Some(translation) = translate(vm, &mut self.records, request) else {
            version.generation = LAST_GENERATION;
            return;
        };
        let variables = translation.1.variables.clone();
        let number = workshop.submit(id, effort, translation);
        version.job = Some(number);
        variables
            .into_iter()
            .for_each(|it| self.dependents.entry(it).or_default().push((id, number)));
    }

    #[inline]
    pub fn install_finished(&mut self, vm: &mut Vm) {
        while let Some(finished) = self.workshop.as_mut().and_then(|it| it.next_finished(vm)) {
            match finished {
                Finished::Stubs => self.records.reset_entries(vm),
                Finished::Nothing => self.is_unavailable = true,
                Finished::Version(number, id, attachments, code) => {
                    if self.versions.get(id).job.take_if(|job| *job == number).is_some() {
                        self.install(vm, id, code.map(|code| (number, code, attachments)));
                    }
                }
            }
        }
    }

    fn install(&mut self, vm: &mut Vm, id: VersionId, made: Option<(u64, Vec<u8>, Attachments)>) {
        let (version, made) = (self.versions.get(id), made.filter(|_| !self.is_unavailable));
        let (Some((number, code, attachments)), Some(workshop)) = (made, &mut self.workshop) else {
            version.generation = LAST_GENERATION;
            return;
        };
        let name = || format!("{} {:?}", self.records[id.0].body.name(), id.1);
        let Some(address) = workshop.backend.place(&code, vm.has_threads(), name) else {
            return self.start_afresh(vm);
        };
        version.failures = 0;
        self.retired.extend(version.code.replace((number, address, attachments)).map(|old| old.2));
        self.connect(vm, id, Some(address));
        self.drop_retired(vm);
    }

    pub fn variable_changed(&mut self, vm: &mut Vm, variable: u64) {
        for (id, number) in self.dependents.remove(&variable).unwrap_or_default() {
            let version = self.versions.get(id);
            version.job.take_if(|job| *job == number);
            if let Some((.., attachments)) = version.code.take_if(|code| code.0 == number) {
                version.heat /= 2;
                self.retired.push(attachments);
                self.connect(vm, id, None);
            }
        }
        self.drop_retired(vm);
    }

    fn drop_retired(&mut self, vm: &Vm) {
        if !vm.is_any_thread_native() {
            self.retired.clear();
        }
    }

    /// Leads calls, or the jumps to a loop's head, to native code or back to the interpreter.
    fn connect(&self, vm: &Vm, id @ (record, start): VersionId, address: Option<usize>) {
        let (record, defaults) = (&self.records[record], vm.default_entries());
        if let Start::Entry(count) = start {
            let or_stub = |stub: &AtomicUsize| address.unwrap_or(stub.load(Relaxed));
            record.entries.by_closure[count].store(or_stub(&defaults.by_closure[count]), Release);
            record.entries.by_label[count].store(or_stub(&defaults.by_label[count]), Release);
        }
        self.admit(id, address.is_some());
    }

    /// Has the interpreter enter a version, or not.
    fn admit(&self, (record, start): VersionId, enters: bool) {
        let (record, line) =
            (&self.records[record], if let Start::Loop(line) = start { line } else { 0 });
        let is_worth_it = self.is_eager() || !record.body.is_trivial();
        record.patch(
            line,
            if enters && is_worth_it { Op::EnterNative } else { record.body.lines[line].first },
        );
    }

    /// Drops all code and all knowledge, which bounds the memory that they take.
    fn start_afresh(&mut self, vm: &Vm) {
        // So much code suggests that little of it lasts, so ask more of the next.
        if !self.is_eager() && self.options.threshold < 1 << 17 {
            self.options.threshold *= 4;
        }
        self.forget_all(vm);
    }

    pub fn forget_all(&mut self, vm: &Vm) {
        vm.stop_native_code();
        self.era += 1;
        self.retired.clear();
        self.records.clear(vm);
        self.versions = Versions::default();
        self.dependents.clear();
        if let Some(workshop) = &mut self.workshop {
            workshop.backend.drop_unkept();
        }
    }

    /// The version that could start where the interpreter is.
    #[inline]
    fn here(&mut self, vm: &mut Vm) -> Option<VersionId> {
        let at = registers(vm);
        let (record, line) = self.records.find(vm, at.ip as usize);
        let body = &self.records[record].body;
        match line {
            0 => (at.top <= MOST_PASSED).then_some(Start::Entry(at.top)),
            _ => body.lines[line].loop_end.map(|_| Start::Loop(line)),
        }
        .map(|start| (record, start))
    }

    /// For a loop, its procedure's entry, whose code will serve every later call.
    fn entry_instead(&self, (record, start): VersionId) -> Option<VersionId> {
        let count =
            self.records[record].body.plain_arity().filter(|&count| count <= MOST_PASSED)?;
        (matches!(start, Start::Loop(_)) && !self.is_eager())
            .then_some((record, Start::Entry(count)))
    }

    /// Counts `weight` toward the place where the interpreter is, and compiles it if that makes it
    /// hot.
    fn warm(&mut self, vm: &mut Vm, weight: usize) -> Step {
        let Some(id @ own) = self.here(vm) else { return Ok(()) };
        let version = self.versions.get(id);
        if version.is_resting {
            version.heat += weight;
            if version.heat >> version.rests.min(8) > REST * self.options.threshold {
                version.rests += 1;
                version.is_resting = false;
                let enters = version.code.is_some();
                self.admit(id, enters);
            }
            return Ok(());
        }
        if version.code.is_some() || version.job.is_some() || version.generation >= LAST_GENERATION
        {
            return Ok(());
        }
        version.heat += weight;
        let (heat, threshold) = (version.heat, self.options.threshold);
        if heat < threshold || self.workshop.as_ref().is_none_or(Workshop::is_busy) {
            return Ok(());
        }
        let id = match self.entry_instead(id) {
            Some(entry) if heat < threshold * LONG_LOOP => entry,
            _ => id,
        };
        if id != own && self.versions.get(id).generation > 0 {
            return Ok(());
        }
        let (outcome, _) = self.records.observe(vm, WINDOW.min(threshold * 8), 0);
        // An error holds values that have no roots, but compiling does not collect.
        self.compile(vm, id);
        self.install_finished(vm);
        outcome
    }

    /// Runs on from a failed guess, and compiles again if that shows what was wrong with it.
    pub fn learn(&mut self, vm: &mut Vm, id: VersionId, reason: Reason) -> Step {
        let version = self.versions.get(id);
        version.failures = version.failures.saturating_add(1);
        // Most failures that teach nothing are the program's own errors, so look ever more rarely.
        if version.job.is_some() && version.failures > 32
            || version.failures > 8 && !version.failures.is_power_of_two()
        {
            return Err(Stop::Unpatched(self.unpatched(vm)));
        }
        if version.failures == PATIENCE {
            version.generation = version.generation.max(FIRST_WITHOUT_GUESSES);
        }
        let is_due = reason == Reason::Unready
            || version.failures == PATIENCE && version.generation == FIRST_WITHOUT_GUESSES;
        let (outcome, changed_at) = self.records.observe(vm, WINDOW, SUSPECTS);
        if changed_at > version.compiled_at || is_due {
            self.compile(vm, id);
        }
        outcome
    }

    /// Counts a call from native code of a procedure that has none.
    pub fn note_uncompiled_call(&mut self, vm: &mut Vm) -> Step {
        // Such a call costs as much as many that stay in the interpreter.
        self.warm(vm, self.weight() / 4 + 1)
    }

    /// Leaves a version whose runs keep ending early to the interpreter for a while.
    pub fn rest(&mut self, id: VersionId) {
        if !self.is_eager() {
            let version = self.versions.get(id);
            (version.is_resting, version.heat) = (true, 0);
            self.admit(id, false);
        }
    }

    pub fn take_promotion(&mut self, id: VersionId) -> bool {
        let again = self.countdown().max(1);
        self.versions.get(id).take_promotion(again)
    }

    /// Compiles with full effort a version that `take_promotion` has chosen.
    pub fn promote(&mut self, vm: &mut Vm, id: VersionId) -> Step {
        let (outcome, _) = self.records.observe(vm, WINDOW * 4, 0);
        self.compile(vm, id);
        outcome
    }

    fn countdown(&self) -> usize {
        self.options.threshold.saturating_mul(VERY_HOT).min(isize::MAX as usize)
    }
}
