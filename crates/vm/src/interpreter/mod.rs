//! The interpreter. Each instruction is a method of [`Cpu`], named in the instruction table.
//!
//! Every method is inlined into one loop, and no pointer to the `Cpu` leaves it, so the registers
//! stay in machine registers. Slow paths are methods of [`Vm`].

mod arithmetic;
mod branches;
mod bytevectors;
mod calls;
mod control;
mod data;
mod operands;
mod prologues;
mod variables;

use tercet_bytecode::{Op, for_each_instruction};
use tercet_heap::Value;

use self::operands::{Cursor, Dst};
use crate::stack::{Fp, Registers};
use crate::{Error, Result, Vm};

/// Why an instruction did not lead to another.
pub(crate) enum Stop {
    /// The instruction failed.
    Fault(Error),
    /// The run ends without reaching `halt`.
    Leave(Error),
    Halt,
}

impl From<Error> for Stop {
    #[inline(always)]
    fn from(error: Error) -> Stop {
        Stop::Fault(error)
    }
}

pub(crate) type Step = Result<(), Stop>;

struct Cpu<'a> {
    /// The instruction being run.
    at: *const u32,
    /// The next one.
    ip: *const u32,
    fp: Fp,
    top: usize,
    vm: &'a mut Vm,
}

/// Runs from the VM's registers until `halt`.
pub(crate) fn run(vm: &mut Vm) -> Result<()> {
    loop {
        match run_until_stopped(vm) {
            Stop::Fault(error) => vm.recover(error)?,
            Stop::Leave(error) => return Err(error),
            Stop::Halt => return Ok(()),
        }
    }
}

#[inline(never)]
fn run_until_stopped(vm: &mut Vm) -> Stop {
    let mut cpu = Cpu::new(vm);
    loop {
        if let Err(stop) = cpu.execute(false) {
            cpu.ip = cpu.at;
            cpu.save();
            return stop;
        }
    }
}

/// Runs one instruction of either width.
#[inline(never)]
fn step(vm: &mut Vm) -> Step {
    let mut cpu = Cpu::new(vm);
    let outcome = cpu.execute(operands::opcode(cpu.ip, false) == Op::Wide);
    if outcome.is_err() {
        cpu.ip = cpu.at;
    }
    cpu.save();
    outcome
}

macro_rules! define_execute {
    ($(#[doc = $doc:literal] $op:ident $name:literal $method:ident($($operand:ident: $kind:ident),*)
       $(-> $never:tt)?;)*) => {
        impl Cpu<'_> {
            #[inline(always)]
            fn execute(&mut self, wide: bool) -> Step {
                self.at = self.ip;
                let mut cursor = Cursor::new(self.at, self.fp, wide);
                match operands::opcode(self.at, wide) {
                    $(Op::$op => {
                        $(let $operand = operands::read!(cursor, $kind);)*
                        self.ip = cursor.next_instruction();
                        self.$method($($operand),*)
                    })*
                }
            }
        }
    };
}

for_each_instruction!(define_execute);

impl<'a> Cpu<'a> {
    #[inline(always)]
    fn new(vm: &'a mut Vm) -> Cpu<'a> {
        let Registers { ip, fp, top } = vm.registers;
        Cpu { at: ip, ip, fp, top, vm }
    }

    #[inline(always)]
    fn save(&mut self) {
        self.vm.registers = Registers { ip: self.ip, fp: self.fp, top: self.top };
    }

    /// Runs something that reads or changes the registers.
    #[inline(always)]
    fn outside<T, E: Into<Stop>>(
        &mut self,
        work: impl FnOnce(&mut Vm) -> Result<T, E>,
    ) -> Result<T, Stop> {
        self.save();
        let outcome = work(self.vm);
        Registers { ip: self.ip, fp: self.fp, top: self.top } = self.vm.registers;
        outcome.map_err(Into::into)
    }

    #[inline(always)]
    fn set(&mut self, dst: Dst, value: impl Into<Value>) -> Step {
        self.fp.set(dst.0, value.into());
        Ok(())
    }

    /// Sets `dst` to the fast path's result, or if it has none, to that of `op`'s fallback.
    #[inline(always)]
    fn set_or<const N: usize>(
        &mut self,
        dst: Dst,
        fast: Option<impl Into<Value>>,
        op: Op,
        arguments: [Value; N],
    ) -> Step {
        match fast {
            Some(value) => self.set(dst, value),
            None => {
                let value = self.fall_back(op, arguments)?;
                self.set(dst, value)
            }
        }
    }

    /// Calls `op`'s fallback unless the fast path did the work.
    #[inline(always)]
    fn done_or<const N: usize>(&mut self, fast: Option<()>, op: Op, arguments: [Value; N]) -> Step {
        if fast.is_none() {
            self.fall_back(op, arguments)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn fall_back<const N: usize>(&mut self, op: Op, arguments: [Value; N]) -> Result {
        std::hint::cold_path();
        self.vm.fall_back(op, &{ arguments })
    }

    #[inline(always)]
    fn safepoint(&mut self) -> Step {
        if self.fp.must_stop(self.vm) { self.outside(Vm::service_safepoint) } else { Ok(()) }
    }

    #[inline(always)]
    fn nop(&mut self) -> Step {
        Ok(())
    }

    #[inline(always)]
    fn wide(&mut self) -> Step {
        std::hint::cold_path();
        self.ip = self.at;
        self.outside(step)
    }

    #[inline(always)]
    fn breakpoint(&mut self) -> Step {
        self.outside(|vm| match vm.break_hook.clone() {
            Some(hook) => vm.interrupt(hook.get(), &[]),
            None => Ok(()),
        })
    }
}
