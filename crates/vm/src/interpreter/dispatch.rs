//! Goes from one instruction to the next.
//!
//! Each instruction has a handler that ends by calling the next one's. An optimised build makes
//! those calls jumps, so each instruction gets a branch of its own for the processor to predict.
//! Rust does not promise that, so the chain also returns every few hundred calls and loop
//! iterations, and in other builds after every instruction.

use std::mem::ManuallyDrop;

use tercet_bytecode::{Op, for_each_instruction};

use super::operands::{self, Cursor};
use super::{Cpu, Step, Stop};
use crate::stack::{Fp, Registers};
use crate::{Result, Vm};

/// Takes `ip`, `fp`, the VM, `top` and the ticks. It leaves all but the VM in the VM.
type Handler = fn(*const u32, Fp, &mut Vm, usize, usize);

/// Runs from the VM's registers until `halt`.
pub(crate) fn run(vm: &mut Vm) -> Result<()> {
    loop {
        if vm.fuel.is_on {
            run_on_fuel(vm)?;
        } else {
            run_handlers(vm, vm.native.ticks);
        }
        let mut outcome = match vm.stop.take() {
            None if vm.native.ticks == 0 => vm.tick(),
            None => Ok(()),
            Some(Stop::Slow) => match operands::opcode(vm.registers.ip) {
                Op::EnterNative => vm.enter_native(),
                op => step(vm, op),
            },
            Some(stop) => Err(stop),
        };
        if let Err(Stop::Unpatched(op)) = outcome {
            // No tick may come if this one instruction is a whole loop.
            outcome = step(vm, op).and_then(|()| Ok(vm.check_limits()?));
        }
        match outcome {
            Ok(()) | Err(Stop::Slow | Stop::Unpatched(_)) => {}
            Err(Stop::Fault(error)) => vm.recover(error)?,
            Err(Stop::Leave(error)) => return Err(error),
            Err(Stop::Halt) => return Ok(()),
        }
    }
}

/// Runs the handlers until they stop, or have used up `ticks`.
#[inline(always)]
fn run_handlers(vm: &mut Vm, ticks: usize) {
    let Registers { ip, fp, top } = vm.registers;
    HANDLERS[operands::opcode(ip) as usize](ip, fp, vm, top, ticks);
}

/// The same for no more ticks than there is fuel for.
#[inline]
fn run_on_fuel(vm: &mut Vm) -> Result<()> {
    if vm.fuel.left < 0 {
        vm.spend(0).or_else(|error| vm.recover(error))?;
    }
    let (due, slice) = (vm.native.ticks, vm.native.ticks.min(vm.fuel.slice()));
    run_handlers(vm, slice);
    let used = slice - vm.native.ticks;
    vm.native.ticks = due - used;
    vm.fuel.left -= used as i64;
    Ok(())
}

#[inline(never)]
fn pause(ip: *const u32, fp: Fp, vm: &mut Vm, top: usize, ticks: usize) {
    (vm.registers, vm.native.ticks) = (Registers { ip, fp, top }, ticks);
}

#[cold]
#[inline(never)]
fn give_up(ip: *const u32, fp: Fp, vm: &mut Vm, top: usize, ticks: usize) {
    // The old value is `None`; forgetting it saves looking.
    std::mem::forget(vm.stop.replace(Stop::Slow));
    (vm.registers, vm.native.ticks) = (Registers { ip, fp, top }, ticks.max(1));
}

#[cold]
#[inline(never)]
fn fail(ip: *const u32, fp: Fp, vm: &mut Vm, top: usize, stop: Option<Stop>) {
    (vm.registers, vm.stop) = (Registers { ip, fp, top }, stop);
}

/// Whether an instruction uses up a tick.
const fn ticks(op: Op) -> bool {
    matches!(
        op,
        Op::Loop
            | Op::Apply
            | Op::Call
            | Op::CallLabel
            | Op::TailCall
            | Op::TailCallLabel
            | Op::TailCallShuffle
    )
}

impl Cpu<'_> {
    #[inline(always)]
    fn go_on(self, op: Op, outcome: Step) {
        let Cpu { at, ip, fp, top, ticks: left, vm, .. } = self;
        // A call is not a tail call while anything is still to be dropped after it.
        let outcome = ManuallyDrop::new(outcome);
        match *outcome {
            Ok(()) if cfg!(chained_handlers) && !(ticks(op) && left == 0) => {
                // SAFETY: there is a handler for each opcode.
                let next = unsafe { HANDLERS.get_unchecked(operands::opcode(ip) as usize) };
                next(ip, fp, vm, top, left);
            }
            Ok(()) => pause(ip, fp, vm, top, left),
            Err(Stop::Slow) => give_up(at, fp, vm, top, left),
            Err(_) => {
                vm.native.ticks = left;
                fail(at, fp, vm, top, ManuallyDrop::into_inner(outcome).err());
            }
        }
    }
}

macro_rules! define_dispatch {
    ($(#[doc = $doc:literal] $op:ident $name:literal $method:ident($($operand:ident: $kind:ident),*)
       $(-> $never:tt)?;)*) => {
        static HANDLERS: [Handler; Op::ALL.len()] = [$({
            fn $method(ip: *const u32, fp: Fp, vm: &mut Vm, top: usize, ticks: usize) {
                let cursor = &mut Cursor::new(ip, fp, false);
                $(let $operand = operands::read!(cursor, $kind);)*
                let mut cpu = Cpu { at: ip, ip: cursor.next_instruction(), fp, top, ticks, is_handler: true, vm };
                let outcome = cpu.$method($($operand),*);
                cpu.go_on(Op::$op, outcome);
            }
            $method
        }),*];

        /// Runs the instruction at `ip`, of either width, as if its first byte were `first`.
        #[inline(never)]
        pub(crate) fn step(vm: &mut Vm, first: Op) -> Step {
            let (Registers { ip, fp, top }, wide) = (vm.registers, first == Op::Wide);
            let cursor = &mut Cursor::new(ip, fp, wide);
            let mut cpu = Cpu { at: ip, ip, fp, top, ticks: usize::MAX, is_handler: false, vm };
            let outcome = match if wide { operands::opcode(ip.wrapping_byte_add(1)) } else { first } {
                $(Op::$op => {
                    $(let $operand = operands::read!(cursor, $kind);)*
                    cpu.ip = cursor.next_instruction();
                    cpu.$method($($operand),*)
                })*
            };
            if outcome.is_err() {
                cpu.ip = cpu.at;
            }
            cpu.save();
            cpu.vm.fuel.left -= (usize::MAX - cpu.ticks) as i64;
            outcome
        }
    };
}

for_each_instruction!(define_dispatch);
