//! Slots, constants, boxes, closures and top-level variables.

use tercet_bytecode::Special;
use tercet_heap::{Boxed, Closure, Pair, Symbol, Value};

use super::operands::{Cell, Dst, Label, Srcs, instructions};
use super::{Cpu, Step, Stop};
use crate::module::unbound;
use crate::{Error, FromValue, Module, Result, Variable, Vm, special_value};

instructions!(
    fn mov(&mut self, dst: Dst, src: Value) -> Step {
        self.set(dst, src)
    }

    fn mov2(&mut self, dst: Dst, src: Value, dst2: Dst, src2: Value) -> Step {
        self.set(dst, src)?;
        self.set(dst2, src2)
    }

    fn mov3(
        &mut self,
        dst: Dst,
        src: Value,
        dst2: Dst,
        src2: Value,
        dst3: Dst,
        src3: Value,
    ) -> Step {
        self.mov2(dst, src, dst2, src2)?;
        self.set(dst3, src3)
    }

    fn load_integer(&mut self, dst: Dst, n: Value) -> Step {
        self.set(dst, n)
    }

    fn load_special(&mut self, dst: Dst, which: Special) -> Step {
        self.set(dst, special_value(which))
    }

    fn load_static(&mut self, dst: Dst, cell: Cell) -> Step {
        self.set(dst, cell.get())
    }

    fn make_box(&mut self, dst: Dst, src: Value) -> Step {
        let boxed = Boxed::new(self.vm, src);
        self.set(dst, boxed)
    }

    fn empty_box(&mut self, dst: Dst) -> Step {
        self.make_box(dst, Value::UNBOUND)
    }

    fn box_ref(&mut self, dst: Dst, boxed: Value) -> Step {
        let value =
            Some(self.expect::<Boxed>(boxed)?.value()).filter(|&value| value != Value::UNBOUND);
        let too_early =
            || Error::new("unbound-variable", "Variable used before its definition", &[]);
        self.set(dst, self.or_fail(value, too_early)?)
    }

    fn box_set(&mut self, boxed: Value, src: Value) -> Step {
        self.expect::<Boxed>(boxed)?.set_value(self.vm, src);
        Ok(())
    }

    fn make_closure(&mut self, dst: Dst, entry: Label, free: Srcs) -> Step {
        // SAFETY: an entry operand leads to a procedure of the running unit.
        let closure = unsafe { Closure::new(self.vm, entry, free.count, |index| free.get(index)) };
        self.set(dst, closure)
    }

    fn free_ref(&mut self, dst: Dst, closure: Value, index: usize) -> Step {
        // Other closures are not this code's to see into, and the VM's own hold raw addresses.
        let own = closure.to::<Closure>().filter(|closure| closure.shares_unit_with(self.at));
        let value = own.and_then(|closure| closure.free(index));
        self.set(dst, self.or_fail(value, || no_free_variable(closure, index))?)
    }

    fn free_set(&mut self, closure: Value, index: usize, src: Value) -> Step {
        let done =
            closure.to::<Closure>().and_then(|closure| closure.set_free(self.vm, index, src));
        self.or_fail(done, || no_free_variable(closure, index))
    }

    fn toplevel_box(&mut self, dst: Dst, cell: Cell) -> Step {
        let variable = self.variable_in(cell)?;
        self.set(dst, variable)
    }

    fn toplevel_ref(&mut self, dst: Dst, cell: Cell) -> Step {
        let variable = self.variable_in(cell)?;
        self.read_variable(dst, variable)
    }

    fn toplevel_set(&mut self, src: Value, cell: Cell) -> Step {
        let variable = self.variable_in(cell)?;
        if !variable.is_volatile() {
            self.leave_handler()?;
            if !variable.is_bound() && !variable.has_loader() {
                return Err(unbound(variable.name()).into());
            }
        }
        variable.set(self.vm, src);
        Ok(())
    }

    fn define(&mut self, src: Value, cell: Cell) -> Step {
        Ok(self.vm.define_in(cell, src)?)
    }

    fn make_variable(&mut self, dst: Dst, src: Value) -> Step {
        let variable = Variable::new(self.vm, src, Value::FALSE, Value::FALSE);
        self.set(dst, variable)
    }

    fn variable_ref(&mut self, dst: Dst, variable: Value) -> Step {
        self.read_variable(dst, self.expect::<Variable>(variable)?)
    }

    fn variable_set(&mut self, variable: Value, src: Value) -> Step {
        self.expect::<Variable>(variable)?.set(self.vm, src);
        Ok(())
    }
);

impl Cpu<'_> {
    #[inline(always)]
    fn variable_in(&mut self, cell: Cell) -> Result<Variable, Stop> {
        if let Some(variable) = cell.get().to() {
            return Ok(variable);
        }
        std::hint::cold_path();
        self.leave_handler()?;
        Ok(self.vm.resolve(cell)?)
    }

    #[inline(always)]
    fn read_variable(&mut self, dst: Dst, variable: Variable) -> Step {
        if variable.is_bound() {
            return self.set(dst, variable.value());
        }
        std::hint::cold_path();
        self.leave_handler()?;
        let Some(loader) = variable.pending_loader()? else {
            return self.set(dst, variable.value());
        };
        self.ip = self.at;
        self.outside(|vm| vm.interrupt(loader, &[variable.into()]))
    }
}

/// The module and the name in a cell that has not been resolved.
fn reference_in(content: Value) -> Result<(Module, Symbol)> {
    let pair = Pair::from_value(content, 1)?;
    Ok((Module::from_value(pair.car(), 1)?, Symbol::from_value(pair.cdr(), 2)?))
}

impl Vm {
    #[cold]
    #[inline(never)]
    fn resolve(&mut self, cell: Cell) -> Result<Variable> {
        // Another thread may have just resolved it.
        let content = cell.get();
        if let Some(variable) = content.to() {
            return Ok(variable);
        }
        let (module, name) = reference_in(content)?;
        let variable = module.lookup(self, name).ok_or_else(|| unbound(name.into()))?;
        // SAFETY: the cell is a field of the running unit.
        unsafe { self.store(cell.0, variable.into()) };
        Ok(variable)
    }

    #[inline(never)]
    fn define_in(&mut self, cell: Cell, value: Value) -> Result<()> {
        let (module, name) = reference_in(cell.get())?;
        module.define(self, name, value)
    }
}

#[cold]
fn no_free_variable(closure: Value, index: usize) -> Error {
    Error::misc(format!("Not a closure of this unit with a free variable {index}: ~S"), &[closure])
}
