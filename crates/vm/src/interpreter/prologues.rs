//! The instructions with which a procedure checks and binds its arguments.

use tercet_bytecode::KeywordFlags;
use tercet_heap::{Keyword, Value};

use super::operands::{Cell, Dst, Label, instructions};
use super::{Cpu, Step};
use crate::stack::{Fp, Registers};
use crate::{Error, Result, Vm};

instructions!(
    fn assert_nargs_ee_locals(&mut self, nlocals: usize, size: usize) -> Step {
        self.assert_nargs_ee(nlocals)?;
        self.reserve_locals(size)
    }

    fn assert_nargs_ee(&mut self, nlocals: usize) -> Step {
        self.assert_nargs(self.top == nlocals)
    }

    fn assert_nargs_ge(&mut self, nlocals: usize) -> Step {
        self.assert_nargs(self.top >= nlocals)
    }

    fn assert_nargs_le(&mut self, nlocals: usize) -> Step {
        self.assert_nargs(self.top <= nlocals)
    }

    fn br_if_nargs_ne(&mut self, nlocals: usize, to: Label) -> Step {
        self.jump_if(self.top != nlocals, to)
    }

    fn br_if_nargs_lt(&mut self, nlocals: usize, to: Label) -> Step {
        self.jump_if(self.top < nlocals, to)
    }

    fn br_if_nargs_gt(&mut self, nlocals: usize, to: Label) -> Step {
        self.jump_if(self.top > nlocals, to)
    }

    fn br_if_npos_gt(&mut self, required: usize, nlocals: usize, to: Label) -> Step {
        self.jump_if(end_of_positionals(self.fp, required, self.top) > nlocals, to)
    }

    fn bind_optionals(&mut self, nlocals: usize) -> Step {
        while self.top < nlocals {
            self.fp.set(self.top, Value::UNBOUND);
            self.top += 1;
        }
        Ok(())
    }

    fn bind_rest(&mut self, dst: Dst) -> Step {
        let list = self.vm.list(self.fp.slots(dst.0, self.top));
        self.set(dst, list)
    }

    fn bind_rest_nil(&mut self, dst: Dst) -> Step {
        let items = self.fp.slots(dst.0, self.top).iter();
        let list = items.rfold(Value::NIL, |rest, &item| self.vm.cons(item, rest));
        self.set(dst, list)
    }

    fn bind_kwargs(
        &mut self,
        required: usize,
        positional: usize,
        flags: usize,
        keywords: Cell,
    ) -> Step {
        self.leave_handler()?;
        self.outside(|vm| {
            vm.bind_keywords(vm.registers, [required, positional], flags as u32, keywords.get())
        })
    }

    fn reserve_locals(&mut self, _size: usize) -> Step {
        // The stack has room for the largest frame beyond its limit, so only `fp` is checked.
        self.safepoint()
    }
);

impl Cpu<'_> {
    #[inline(always)]
    fn assert_nargs(&mut self, is_right: bool) -> Step {
        if is_right {
            return Ok(());
        }
        self.leave_handler()?;
        self.outside(|vm| Err(vm.wrong_argument_count(vm.registers.ip, vm.registers.top)))
    }
}

fn end_of_positionals(fp: Fp, required: usize, top: usize) -> usize {
    (required..top).find(|&slot| fp.get(slot).is::<Keyword>()).unwrap_or(top)
}

impl Vm {
    /// Does what `bind-kwargs` does, to a frame that need not be on the stack.
    #[inline(never)]
    pub fn bind_keywords(
        &mut self,
        Registers { fp, top, .. }: Registers,
        [required, positional]: [usize; 2],
        flags: u32,
        keywords: Value,
    ) -> Result<()> {
        let has_rest = flags & KeywordFlags::REST != 0;
        let given = end_of_positionals(fp, required, top.min(positional));
        let extra = self.list(fp.slots(given, top));
        let first_key = positional + usize::from(has_rest);
        (given..first_key + keywords.items().count()).for_each(|slot| fp.set(slot, Value::UNBOUND));
        if has_rest {
            fp.set(positional, extra);
        }

        let fail = |vm: &mut Vm, problem: &str, culprit: Value| {
            let data = vm.list(&[culprit]);
            Err(Error::new("keyword-argument-error", problem, &[]).with_data(data))
        };
        let mut extra = extra.items();
        while let Some(key) = extra.next() {
            if !key.is::<Keyword>() {
                if has_rest {
                    continue;
                }
                return fail(self, "Invalid keyword", key);
            }
            match (keywords.items().position(|known| known == key), extra.next()) {
                (Some(index), Some(value)) => fp.set(first_key + index, value),
                (Some(_), None) => return fail(self, "Keyword argument has no value", key),
                (None, _) if flags & KeywordFlags::ALLOW_OTHER_KEYS != 0 => {}
                (None, _) => return fail(self, "Unrecognized keyword", key),
            }
        }
        Ok(())
    }
}
