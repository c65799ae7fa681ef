//! Decides what to compile, enters native code, and deals with what comes back.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rustc_hash::FxHashMap;
use tercet_bytecode::Op;
use tercet_vm::native::{MOST_PASSED, Step, Tier};
use tercet_vm::{Region, Value, Vm};

use crate::Options;
use crate::backend::Backend;
use crate::exits::{Cause, Reason, Rebuilder, deliver};
use crate::profile::{Records, registers};
use crate::stubs::Stub;
use crate::translate::{Attachments, Request, translate};
use crate::versions::{Effort, ExitMeter, Start, VersionId, Versions};

/// How many ticks must find the program in a place for it to be hot.
const SAMPLES: usize = 4;
/// How many times the threshold a program runs before the JIT does anything.
const WARM_UP: usize = 25;
/// The instructions that are watched before code is compiled.
const WINDOW: usize = 300;
/// Those that are watched after a failed guess, and how many of them can be its cause.
const LESSON: (usize, usize) = (300, 24);
/// The failed guesses that teach nothing before code is compiled again with none.
const PATIENCE: u32 = 512;
/// How often one place is compiled before it is compiled without guesses, and before it is not.
const GENERATIONS: (u32, u32) = (8, 16);
/// How many times the threshold a loop is interpreted before it gets code of its own.
const LONG_LOOP: usize = 16;
/// How many times the threshold quick code runs for before it is compiled with full effort.
const VERY_HOT: usize = 25;
/// How many times the threshold a version rests for, when entering it does not pay.
const REST: usize = 100;
/// The most jobs that wait for Cranelift before hot code has to wait its turn.
const LONGEST_QUEUE: usize = 100;
/// How many instructions of bytecode the JIT holds on to before it starts afresh.
const MOST_REMEMBERED: usize = 200_000;
/// Several times the native stack, which holds every word that exits write.
const SPILL_BYTES: usize = 32 << 20;

enum Job {
    Stub(Stub),
    Version(VersionId, Attachments),
}

/// The parts that only a program with hot code needs.
struct Machinery {
    backend: Backend,
    spill: Region,
    enter: usize,
    /// Boxed, since code that is translated before the stub is in place reads it from here.
    spread: Box<usize>,
    /// Where the stubs end.
    stubs_end: usize,
}

pub struct Jit {
    options: Options,
    records: Records,
    versions: Versions,
    /// For each watched variable, the jobs that took it for a constant.
    dependents: FxHashMap<u64, Vec<(VersionId, u64)>>,
    jobs: VecDeque<Job>,
    jobs_started: u64,
    machinery: Option<Machinery>,
    is_unavailable: bool,
    rebuilder: Rebuilder,
    meter: ExitMeter,
    jitter: usize,
}

impl Jit {
    pub fn new(options: Options) -> Jit {
        let (records, versions, dependents, jobs, rebuilder) = Default::default();
        Jit {
            options,
            records,
            versions,
            dependents,
            jobs,
            jobs_started: 0,
            machinery: None,
            is_unavailable: false,
            rebuilder,
            meter: ExitMeter::new(),
            jitter: 0,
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

    fn start_machinery(&mut self) -> Option<()> {
        let backend = Backend::new(!self.is_eager(), self.options.perf_map)?;
        let (host, spill) = (backend.host_convention(), Region::reserve(SPILL_BYTES).ok()?);
        self.machinery =
            Some(Machinery { backend, spill, enter: 0, spread: Box::new(0), stubs_end: 0 });
        Stub::all()
            .for_each(|stub| _ = self.submit(Job::Stub(stub), Effort::Full, stub.build(host)));
        Some(())
    }

    fn submit(
        &mut self,
        job: Job,
        effort: Effort,
        function: cranelift_codegen::ir::Function,
    ) -> u64 {
        self.jobs_started += 1;
        self.jobs.push_back(job);
        self.machinery.iter_mut().zip([function]).for_each(|(machinery, function)| {
            machinery.backend.submit(self.jobs_started, effort, function)
        });
        self.jobs_started
    }

    fn compile(&mut self, vm: &mut Vm, id: VersionId) {
        let Some(machinery) = &self.machinery else { return };
        let (host, spread) = (machinery.backend.host_convention(), &raw const *machinery.spread);
        let version = self.versions.get(id);
        if version.job.is_some() || version.generation >= GENERATIONS.1 {
            return;
        }
        let countdown = self.options.threshold.saturating_mul(VERY_HOT);
        let effort = if countdown == 0 { Effort::Full } else { version.effort };
        let request = Request {
            id,
            speculates: version.generation < GENERATIONS.0,
            effort,
            countdown,
            host,
            spread,
        };
        version.generation += 1;
        version.compiled_at = self.records.clock;
        let Some((function, attachments)) = translate(vm, &mut self.records, request) else {
            version.generation = GENERATIONS.1;
            return;
        };
        for &variable in &attachments.variables {
            self.dependents.entry(variable).or_default().push((id, self.jobs_started + 1));
        }
        let number = self.submit(Job::Version(id, attachments), request.effort, function);
        self.versions.get(id).job = Some(number);
    }

    fn install_finished(&mut self, vm: &mut Vm) {
        while !self.jobs.is_empty()
            && let Some(machinery) = &mut self.machinery
            && let Some((number, code)) = machinery.backend.next_finished()
        {
            match self.jobs.pop_front().expect("there is a job") {
                Job::Stub(stub) => {
                    let address = code.and_then(|code| {
                        machinery.backend.place(&code, || format!("stub {stub:?}"))
                    });
                    self.is_unavailable |= address.is_none();
                    let (address, entries) = (address.unwrap_or(0), vm.default_entries());
                    match stub {
                        Stub::Enter => machinery.enter = address,
                        Stub::Spread => *machinery.spread = address,
                        Stub::ByClosure(count) => entries.by_closure[count].store(address, Relaxed),
                        Stub::ByLabel(count) => entries.by_label[count].store(address, Relaxed),
                    }
                    machinery.stubs_end = machinery.backend.top;
                    if !matches!(self.jobs.front(), Some(Job::Stub(_))) {
                        self.records.reset_entries(vm);
                    }
                }
                Job::Version(id, attachments) => {
                    let Some(version) =
                        Some(self.versions.get(id)).filter(|version| version.job == Some(number))
                    else {
                        continue;
                    };
                    version.job = None;
                    let Some(code) = code.filter(|_| !self.is_unavailable) else {
                        version.generation = GENERATIONS.1;
                        continue;
                    };
                    let name = || format!("{} {:?}", self.records[id.0].body.name(), id.1);
                    match machinery.backend.place(&code, name) {
                        Some(address) => {
                            (version.code, version.failures) =
                                (Some((number, address, attachments)), 0);
                            self.connect(vm, id, Some(address));
                        }
                        None => self.start_afresh(vm),
                    }
                }
            }
        }
    }

    /// Leads calls, or the jumps to a loop's head, to native code or back to the interpreter.
    fn connect(&self, vm: &Vm, id @ (record, start): VersionId, address: Option<usize>) {
        let (record, defaults) = (&self.records[record], vm.default_entries());
        if let Start::Entry(count) = start {
            let or_stub = |stub: &AtomicUsize| address.unwrap_or(stub.load(Relaxed));
            record.entries.by_closure[count].store(or_stub(&defaults.by_closure[count]), Relaxed);
            record.entries.by_label[count].store(or_stub(&defaults.by_label[count]), Relaxed);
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
        self.records.clear(vm);
        self.versions = Versions::default();
        self.dependents.clear();
        self.machinery.iter_mut().for_each(|machinery| {
            machinery.backend.top = machinery.stubs_end.max(machinery.backend.bottom())
        });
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

    /// Counts `weight` toward the place where the interpreter is, and compiles it if that makes it hot.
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
        if version.code.is_some() || version.job.is_some() || version.generation >= GENERATIONS.1 {
            return Ok(());
        }
        version.heat += weight;
        let (heat, threshold) = (version.heat, self.options.threshold);
        if heat < threshold || self.jobs.len() > LONGEST_QUEUE {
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
    fn learn(&mut self, vm: &mut Vm, id: VersionId, reason: Reason) -> Step {
        let version = self.versions.get(id);
        version.failures = version.failures.saturating_add(1);
        // Most failures that teach nothing are the program's own errors, so look ever more rarely.
        if version.job.is_some() && version.failures > 32
            || version.failures > 8 && !version.failures.is_power_of_two()
        {
            return self.records.step(vm);
        }
        if version.failures == PATIENCE {
            version.generation = version.generation.max(GENERATIONS.0);
        }
        let is_due = reason == Reason::Unready
            || version.failures == PATIENCE && version.generation == GENERATIONS.0;
        let (outcome, changed_at) = self.records.observe(vm, LESSON.0, LESSON.1);
        if changed_at > version.compiled_at || is_due {
            self.compile(vm, id);
        }
        outcome
    }

    #[inline]
    fn run(&mut self, vm: &mut Vm, id: VersionId, address: usize) -> Step {
        let machinery = self.machinery.as_ref().expect("there is native code");
        let (frame, spill) = (registers(vm).fp.slot(0), machinery.spill.start());
        let (words, count) = match id.1 {
            Start::Entry(count) => (frame as usize, count),
            Start::Loop(_) => (&raw const frame as usize, 1),
        };
        let mailbox = vm.mailbox();
        (mailbox.spill, mailbox.spill_start, mailbox.is_leaving, mailbox.jump_target) =
            (spill, spill, 0, 0);
        // SAFETY: `Stub::Enter` has this signature.
        let enter = unsafe {
            std::mem::transmute::<usize, extern "C" fn(&mut Vm, usize, usize, usize, usize) -> Value>(
                machinery.enter,
            )
        };
        let Some(result) = vm.run_native(|vm| enter(vm, *machinery.spread, address, words, count))
        else {
            return self.pass_safepoint(vm);
        };
        if vm.mailbox().is_leaving == 0 {
            return deliver(vm, result);
        }

        if self.meter.count() && !self.is_eager() {
            let version = self.versions.get(id);
            (version.is_resting, version.heat) = (true, 0);
            self.admit(id, false);
        }
        // SAFETY: the exits wrote these words.
        let spill = unsafe {
            std::slice::from_raw_parts(
                spill as *const usize,
                (vm.mailbox().spill - spill) / size_of::<usize>(),
            )
        };
        let outcome = match self.rebuilder.rebuild(vm, spill) {
            Cause::Returned(outcome) => outcome,
            Cause::Exit(Reason::Safepoint, owner)
                if self
                    .versions
                    .get(owner)
                    .take_promotion(self.options.threshold.saturating_mul(VERY_HOT).max(1)) =>
            {
                let (outcome, _) = self.records.observe(vm, WINDOW * 4, 0);
                self.compile(vm, owner);
                outcome
            }
            Cause::Exit(Reason::Safepoint | Reason::Interpret, _) => self.pass_safepoint(vm),
            Cause::Exit(reason, owner) => self.learn(vm, owner, reason),
            // Such a call costs as much as many that stay in the interpreter.
            Cause::Uncompiled => self.warm(vm, self.weight() / 4 + 1),
        };
        self.install_finished(vm);
        outcome
    }

    /// Gets past a place where native code would only stop again.
    fn pass_safepoint(&mut self, vm: &mut Vm) -> Step {
        let ip = registers(vm).ip;
        // SAFETY: `ip` is at an opcode.
        if unsafe { ip.cast::<Op>().read() } == Op::EnterNative {
            self.records.step(vm)
        } else {
            Ok(())
        }
    }
}

impl Tier for Jit {
    fn tick(&mut self, vm: &mut Vm) -> (Step, usize) {
        self.is_unavailable |=
            self.machinery.is_none() && !self.is_unavailable && self.start_machinery().is_none();
        if self.is_unavailable {
            return (Ok(()), 1 << 10);
        }
        self.install_finished(vm);
        if self.records.size > MOST_REMEMBERED {
            self.start_afresh(vm);
        }
        (self.warm(vm, self.weight()), self.next_interval())
    }

    fn enter(&mut self, vm: &mut Vm) -> Step {
        let found = self.here(vm).and_then(|id| Some((id, self.versions.get(id).code.as_ref()?.1)));
        match found {
            Some((id, address)) => self.run(vm, id, address),
            None => self.records.step(vm),
        }
    }

    fn variable_changed(&mut self, vm: &mut Vm, variable: u64) {
        for (id, number) in self.dependents.remove(&variable).unwrap_or_default() {
            let version = self.versions.get(id);
            version.job.take_if(|job| *job == number);
            if version.code.take_if(|code| code.0 == number).is_some() {
                version.heat /= 2;
                self.connect(vm, id, None);
            }
        }
    }
}
