//! The interpreter. Each instruction is a method of [`Cpu`], named in the instruction table.
//!
//! Each method is compiled twice. In its own handler (see [`dispatch`]) it keeps the registers in
//! machine registers, and gives up before doing anything slow. In [`step`] it does the whole job.

mod arithmetic;
mod branches;
mod bytevectors;
mod calls;
mod collections;
mod control;
mod data;
mod dispatch;
mod doubles;
mod operands;
mod prologues;
mod variables;

use tercet_bytecode::Op;
use tercet_heap::{Value, View};

pub use self::branches::has_type;
pub(crate) use self::dispatch::{run, step};
pub use self::doubles::on_doubles;
use self::operands::Dst;
use crate::stack::{Fp, Registers};
use crate::{Error, Result, Vm};

/// Why an instruction did not lead to another.
pub enum Stop {
    /// The instruction failed.
    Fault(Error),
    /// The run ends without reaching `halt`.
    Leave(Error),
    Halt,
    /// A handler gave up. Nothing has changed, and the instruction must be run by [`step`].
    Slow,
    /// The instruction has been patched, and is to be run as if it had this first byte.
    Unpatched(Op),
}

impl From<Error> for Stop {
    #[inline(always)]
    fn from(error: Error) -> Stop {
        Stop::Fault(error)
    }
}

pub type Step = Result<(), Stop>;

struct Cpu<'a> {
    /// The instruction being run.
    at: *const u32,
    /// The next one.
    ip: *const u32,
    fp: Fp,
    top: usize,
    /// The calls and loop iterations left before the handlers return to [`run`].
    ticks: usize,
    is_handler: bool,
    vm: &'a mut Vm,
}

impl Cpu<'_> {
    #[inline(always)]
    fn save(&mut self) {
        self.vm.registers = Registers { ip: self.ip, fp: self.fp, top: self.top };
    }

    /// Comes before any slow work, and before anything has changed.
    #[inline(always)]
    fn leave_handler(&self) -> Step {
        if self.is_handler { Err(Stop::Slow) } else { Ok(()) }
    }

    /// What the fast path found, or else an error, which only [`step`] takes the time to make.
    #[inline(always)]
    fn or_fail<T>(&self, found: Option<T>, error: impl FnOnce() -> Error) -> Result<T, Stop> {
        match found {
            Some(found) => Ok(found),
            None => {
                std::hint::cold_path();
                self.leave_handler()?;
                Err(error().into())
            }
        }
    }

    #[inline(always)]
    fn expect<T: View>(&self, value: Value) -> Result<T, Stop> {
        self.or_fail(value.to(), || Error::wrong_type(1, T::NAME, value))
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
    fn fall_back<const N: usize>(&mut self, op: Op, arguments: [Value; N]) -> Result<Value, Stop> {
        std::hint::cold_path();
        self.leave_handler()?;
        // The arguments are here, whatever the registers last said, if the primitive has to wait.
        self.vm.registers.top = N;
        self.vm.fall_back(op, self.at, &{ arguments }).or_else(|error| {
            self.vm.registers = Registers { ip: self.at, fp: self.fp, top: self.top };
            let outcome = self.vm.extend_instruction(op, &arguments, error);
            self.fp = self.vm.registers.fp;
            outcome
        })
    }

    #[inline(always)]
    fn safepoint(&mut self) -> Step {
        if self.fp.must_stop(self.vm) {
            std::hint::cold_path();
            self.leave_handler()?;
            return self.outside(Vm::service_safepoint);
        }
        Ok(())
    }

    #[inline(always)]
    fn nop(&mut self) -> Step {
        Ok(())
    }

    #[inline(always)]
    fn wide(&mut self) -> Step {
        Err(Stop::Slow)
    }

    #[inline(always)]
    fn enter_native(&mut self) -> Step {
        Err(Stop::Slow)
    }

    #[inline(always)]
    fn breakpoint(&mut self) -> Step {
        self.leave_handler()?;
        let at = self.at;
        self.outside(|vm| vm.reach_break(at))
    }
}
