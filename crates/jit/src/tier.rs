//! One thread's way into native code, and what it does with what comes back.
//!
//! All threads share one [`Planner`]. None ever waits for it, since its holder may be waiting for
//! them: a thread that finds it taken goes on interpreting.

use std::sync::Arc;

use parking_lot::{Mutex, MutexGuard};
use tercet_bytecode::Op;
use tercet_vm::native::{Step, Stop, Tier};
use tercet_vm::{Region, Value, Vm};

use crate::Options;
use crate::exits::{Cause, Reason, Rebuilder, deliver};
use crate::planner::{Planner, Target};
use crate::profile::registers;
use crate::versions::{ExitMeter, Start};

/// Several times the native stack, which holds every word that exits write.
const SPILL_BYTES: usize = 32 << 20;
/// The calls and iterations between ticks that have nothing to do.
const IDLE_INTERVAL: usize = 1 << 10;

pub struct Jit {
    planner: Arc<Mutex<Planner>>,
    runner: Runner,
}

#[derive(Default)]
struct Runner {
    spill: Option<Region>,
    rebuilder: Rebuilder,
    meter: ExitMeter,
}

/// Takes the planner if it is free and no debugger has patched the code, and brings it up to date.
#[inline]
fn consult<'a>(planner: &'a Mutex<Planner>, vm: &mut Vm) -> Option<MutexGuard<'a, Planner>> {
    let mut planner = planner.try_lock().filter(|_| !vm.has_traps())?;
    vm.take_changed_variables().into_iter().for_each(|it| planner.variable_changed(vm, it));
    Some(planner)
}

/// Gets past a place where native code would only stop again.
fn pass_safepoint(vm: &mut Vm, planner: Option<&mut Planner>) -> Step {
    let ip = registers(vm).ip;
    // SAFETY: `ip` is at an opcode, in a unit that is loaded.
    unsafe {
        if ip.cast::<Op>().read() != Op::EnterNative {
            return Ok(());
        }
        Err(Stop::Unpatched(match planner {
            Some(planner) => planner.unpatched(vm),
            None => vm.procedure_at(ip).first_byte(ip),
        }))
    }
}

impl Jit {
    /// The tier of a runtime's first thread, and the interval before its first tick.
    pub fn new(options: Options) -> (Jit, usize) {
        let planner = Planner::new(options);
        let interval = planner.first_interval();
        (Jit { planner: Arc::new(Mutex::new(planner)), runner: Runner::default() }, interval)
    }
}

impl Runner {
    /// Runs native code, and lays out the frames of any that exited. Returns `None` if it cannot
    /// start.
    #[inline]
    fn run(&mut self, vm: &mut Vm, target: &Target) -> Option<Result<Value, Cause>> {
        if self.spill.is_none() {
            self.spill = Region::reserve(SPILL_BYTES).ok();
        }
        let (frame, spill) = (registers(vm).fp.slot(0), self.spill.as_ref()?.start());
        let (words, count) = match target.id.1 {
            Start::Entry(count) => (frame as usize, count),
            Start::Loop(_) => (&raw const frame as usize, 1),
        };
        let mailbox = vm.mailbox();
        (mailbox.spill, mailbox.spill_start, mailbox.is_leaving, mailbox.jump_target) =
            (spill, spill, 0, 0);
        type Enter = extern "C" fn(&mut Vm, usize, usize, usize, usize) -> Value;
        // SAFETY: `Stub::Enter` has this signature.
        let enter = unsafe { std::mem::transmute::<usize, Enter>(target.enter) };
        let result = vm.run_native(|vm| enter(vm, target.spread, target.address, words, count))?;
        if vm.mailbox().is_leaving == 0 {
            return Some(Ok(result));
        }
        let length = (vm.mailbox().spill - spill) / size_of::<usize>();
        // SAFETY: the exits wrote these words.
        let records = unsafe { std::slice::from_raw_parts(spill as *const usize, length) };
        Some(Err(self.rebuilder.rebuild(vm, records)))
    }
}

impl Tier for Jit {
    fn for_new_thread(&self) -> Box<dyn Tier> {
        Box::new(Jit { planner: self.planner.clone(), runner: Runner::default() })
    }

    fn tick(&mut self, vm: &mut Vm) -> (Step, usize) {
        let ticked = consult(&self.planner, vm).and_then(|mut planner| planner.tick(vm));
        ticked.unwrap_or((Ok(()), IDLE_INTERVAL))
    }

    fn drop_code(&mut self, vm: &mut Vm) {
        // Its holder waits only for threads in native code, which this one is not.
        self.planner.lock().forget_all(vm);
    }

    fn enter(&mut self, vm: &mut Vm) -> Step {
        let Some(mut planner) = consult(&self.planner, vm) else { return pass_safepoint(vm, None) };
        let Some(target) = planner.target(vm) else {
            return pass_safepoint(vm, Some(&mut planner));
        };
        // A thread that is alone saves letting go of the planner.
        let mut planner = Some(planner);
        let outcome = vm.in_native_turn(|vm| {
            planner.take_if(|_| vm.has_threads());
            self.runner.run(vm, &target)
        });
        let cause = match outcome {
            Some(Ok(result)) => return deliver(vm, result),
            Some(Err(cause)) => cause,
            None => return pass_safepoint(vm, planner.as_deref_mut()),
        };

        let planner = planner.or_else(|| consult(&self.planner, vm));
        let Some(mut planner) = planner.filter(|planner| planner.era == target.era) else {
            return if let Cause::Returned(outcome) = cause {
                outcome
            } else {
                pass_safepoint(vm, None)
            };
        };
        if self.runner.meter.count() {
            planner.rest(target.id);
        }
        let outcome = match cause {
            Cause::Returned(outcome) => outcome,
            Cause::Exit(Reason::Safepoint, owner) if planner.take_promotion(owner) => {
                planner.promote(vm, owner)
            }
            Cause::Exit(Reason::Safepoint | Reason::Interpret, _) => {
                pass_safepoint(vm, Some(&mut planner))
            }
            Cause::Exit(reason, owner) => planner.learn(vm, owner, reason),
            Cause::Uncompiled => planner.note_uncompiled_call(vm),
        };
        planner.install_finished(vm);
        outcome
    }
}
