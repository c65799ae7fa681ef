//! Runs bytecode files in each tier, within limits, where they can reach only pure procedures.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{fs, process, thread};

use tercet_bytecode::{Archive, ModuleRef, Step, StoredUnit, Wanted};
use tercet_scheme::{Ended, Program, Session, Settings};
use tercet_vm::{Result, Signal, State, Vm, primitives};

pub const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/mutants");

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Tier {
    Interpreter,
    Native,
    /// Both, with frequent collections.
    Stressed,
}

#[derive(Debug)]
pub enum Outcome {
    /// With its results as text.
    Finished(String),
    Raised(#[allow(dead_code, reason = "a failed assertion shows it")] String),
    Stopped,
}

/// Whether the run is to end. An interrupt may be left over from the one before.
#[derive(Default)]
struct Overdue(AtomicBool);

impl State for Overdue {
    fn new(_: &mut Vm) -> Overdue {
        Overdue::default()
    }
}

primitives!(
    /// Ends a run that is overdue.
    #[name("stop")]
    fn stop(vm: &mut Vm) -> Result<()> {
        if vm.state::<Overdue>().0.load(SeqCst) { Err(Signal::Exit(0).into()) } else { Ok(()) }
    }
);

pub struct Laboratory {
    pub tier: Tier,
    session: Session,
    file: PathBuf,
}

impl Laboratory {
    pub fn new(tier: Tier) -> Laboratory {
        let mut session = Session::new(Settings {
            load_path: vec![FOLDER.into(), env!("CARGO_TARGET_TMPDIR").into()],
            heap_limit: Some(16 << 20),
            stack_limit: Some(1 << 20),
            gc_stress: (tier == Tier::Stressed).then_some(16),
            ..Settings::default()
        })
        .unwrap();
        #[cfg(feature = "jit")]
        if tier != Tier::Interpreter {
            let threshold = if tier == Tier::Native { 0 } else { 8 };
            tercet_jit::install(session.vm(), tercet_jit::Options { threshold, perf_map: false });
        }
        let name = format!("mutant-{}.tbc", process::id());
        Laboratory { tier, session, file: PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(name) }
    }

    /// Runs a unit that has passed the verifier, for about `patience` at most.
    pub fn run(&mut self, stored: &StoredUnit, patience: Duration) -> Outcome {
        let mut stored = stored.clone();
        for literal in &mut stored.literals {
            if let Wanted::Module(module) = literal {
                *module = ModuleRef::Current;
            }
        }
        fs::write(&self.file, file_of(stored)).unwrap();
        let text = &format!("((@ (sandbox) run) {:?})", self.file);

        let vm = self.session.vm();
        let (overdue, stop): (Arc<Overdue>, _) = (vm.state(), vm.make_primitive(&PRIMITIVES[0]));
        let (interrupter, stop) = (vm.interrupter(vm.thread()), vm.root(stop));
        overdue.0.store(false, SeqCst);
        let (running, ended) = mpsc::channel::<()>();
        let outcome = thread::scope(|scope| {
            scope.spawn(move || {
                while ended.recv_timeout(patience) == Err(RecvTimeoutError::Timeout) {
                    overdue.0.store(true, SeqCst);
                    interrupter.interrupt(&stop);
                }
            });
            let _running = running;
            self.session.run(Program::Text { name: "laboratory", text }, &[])
        });
        let Err(Ended::Failed(report)) = outcome else { return Outcome::Stopped };
        match report.lines().next().and_then(|line| line.split_once("Finished:")) {
            Some((_, results)) => Outcome::Finished(results.to_owned()),
            None => Outcome::Raised(report),
        }
    }
}

impl Drop for Laboratory {
    fn drop(&mut self) {
        _ = fs::remove_file(&self.file);
    }
}

pub fn file_of(stored: StoredUnit) -> Vec<u8> {
    let program = vec![Step::Unit(stored)];
    Archive { language: "scheme".into(), program, parts: Vec::new() }.encode()
}
