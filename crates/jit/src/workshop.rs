//! The queue of jobs for Cranelift, and the stubs that come before all other code.

use std::collections::VecDeque;
use std::sync::atomic::Ordering::Relaxed;

use cranelift_codegen::ir::Function;
use tercet_vm::Vm;

use crate::backend::Backend;
use crate::stubs::Stub;
use crate::translate::Attachments;
use crate::versions::{Effort, VersionId};

/// The most jobs that wait for Cranelift before hot code has to wait its turn.
const LONGEST_QUEUE: usize = 100;

enum Job {
    Stub(Stub),
    Version(VersionId, Attachments),
}

pub enum Finished {
    /// The last of the stubs is in place.
    Stubs,
    /// A stub could not be made, so no native code can run.
    Nothing,
    /// The job with this number, and its machine code unless Cranelift refused it.
    Version(u64, VersionId, Attachments, Option<Vec<u8>>),
}

/// The parts that only a program with hot code needs.
pub struct Workshop {
    pub backend: Backend,
    jobs: VecDeque<Job>,
    jobs_started: u64,
    /// The address of [`Stub::Enter`].
    pub enter: usize,
    /// That of [`Stub::Spread`], boxed since code that is translated before then reads it here.
    pub spread: Box<usize>,
}

impl Workshop {
    pub fn open(in_background: bool, perf_map: bool) -> Option<Workshop> {
        let (backend, jobs) = (Backend::new(in_background, perf_map)?, VecDeque::new());
        let host = backend.host_convention();
        let mut workshop =
            Workshop { backend, jobs, jobs_started: 0, enter: 0, spread: Box::new(0) };
        for stub in Stub::all() {
            workshop.start(Job::Stub(stub), Effort::Full, stub.build(host));
        }
        Some(workshop)
    }

    pub fn is_busy(&self) -> bool {
        self.jobs.len() > LONGEST_QUEUE
    }

    /// Starts compiling a version, and returns the job's number.
    pub fn submit(
        &mut self,
        id: VersionId,
        effort: Effort,
        (function, attachments): (Function, Attachments),
    ) -> u64 {
        self.start(Job::Version(id, attachments), effort, function)
    }

    fn start(&mut self, job: Job, effort: Effort, function: Function) -> u64 {
        self.jobs_started += 1;
        self.jobs.push_back(job);
        self.backend.submit(self.jobs_started, effort, function);
        self.jobs_started
    }

    #[inline]
    pub fn next_finished(&mut self, vm: &Vm) -> Option<Finished> {
        while !self.jobs.is_empty() {
            let (number, code) = self.backend.next_finished()?;
            let stub = match self.jobs.pop_front()? {
                Job::Version(id, parts) => return Some(Finished::Version(number, id, parts, code)),
                Job::Stub(stub) => stub,
            };
            let place =
                |code: Vec<u8>| self.backend.place(&code, false, || format!("stub {stub:?}"));
            let Some(address) = code.and_then(place) else { return Some(Finished::Nothing) };
            let entries = vm.default_entries();
            match stub {
                Stub::Enter => self.enter = address,
                Stub::Spread => *self.spread = address,
                Stub::ByClosure(count) => entries.by_closure[count].store(address, Relaxed),
                Stub::ByLabel(count) => entries.by_label[count].store(address, Relaxed),
            }
            self.backend.keep_all();
            if !matches!(self.jobs.front(), Some(Job::Stub(_))) {
                return Some(Finished::Stubs);
            }
        }
        None
    }
}
