//! Boxes, fluids and top-level variables.

use tercet_bytecode::Op;
use tercet_vm::layout::{FLAGS_SHIFT, OBJECT_TAG};
use tercet_vm::{Fluid, FluidKind, Kind, Module, Pair, Value, Variable, Vm};

use super::objects::offset;
use super::state::Item;
use super::{Flow, Translator};
use crate::emit::{Area, Block, I64, InstBuilder, IntCC, Ssa};
use crate::exits::Reason;
use crate::helpers;
use crate::types::Types;

fn as_global(fluid: &Item) -> Option<Fluid> {
    fluid.constant().and_then(Value::to).filter(|it: &Fluid| it.is(FluidKind::Global))
}

/// Where a box or a variable has its value, and a fluid its default.
fn content() -> i64 {
    offset(OBJECT_TAG, 1)
}

/// The variable that a cell has been resolved to, or would be now.
pub fn resolve(vm: &mut Vm, cell: Value) -> Option<Variable> {
    cell.to::<Variable>().or_else(|| {
        let reference = cell.to::<Pair>()?;
        reference.car().to::<Module>()?.lookup(vm, reference.cdr().to()?)
    })
}

impl Translator<'_> {
    pub(super) fn variable_operation(&mut self, op: Op, arguments: &[Item]) -> Option<Flow<Item>> {
        Some(Ok(match (op, arguments) {
            (Op::Box, _) => {
                Item::word(self.make_object(Kind::Box, Area::Fields, arguments), Types::BOX)
            }
            (Op::EmptyBox, _) => {
                return self.variable_operation(Op::Box, &[Item::Constant(Value::UNBOUND)]);
            }
            (Op::BoxRef, [boxed]) => {
                return Some(self.guard_type(boxed, Types::BOX).map(|it| self.bound_content(it)));
            }
            (Op::BoxSet, [boxed, value]) => {
                return Some(self.guard_type(boxed, Types::BOX).map(|boxed| {
                    self.store_field(Area::Fields, boxed, content(), value);
                    Item::Dead
                }));
            }
            (Op::ToplevelRef, [cell]) => return Some(self.read_toplevel(cell)),
            (Op::ToplevelSet, [value, cell]) => return Some(self.write_toplevel(cell, value)),
            (Op::FluidRef, [fluid]) => self.read_fluid(fluid),
            (Op::FluidSet, [fluid, value]) if as_global(fluid).is_some() => {
                self.write_global(fluid, value)
            }
            (Op::FluidSet | Op::MakeVariable, _) => self.fall_back(op, arguments),
            (Op::VariableRef, [known @ Item::Constant(value)]) if value.is::<Variable>() => {
                return Some(self.read_toplevel(known));
            }
            (Op::VariableRef, [variable]) => {
                let (word, failure) = (self.word(variable), self.failure());
                self.check_kind(word, Kind::Variable, failure);
                self.bound_content(word)
            }
            _ => return None,
        }))
    }

    /// Goes to `bound` if the fluid in `word` has ever been bound.
    fn check_never_bound(&mut self, word: Ssa, bound: Block) {
        let header = self.out.load(Area::Fields, word, offset(OBJECT_TAG, 0));
        let flag = self.out.and(header, u64::from(Fluid::WAS_BOUND) << FLAGS_SHIFT);
        self.out.branch(flag, true, bound);
    }

    fn read_fluid(&mut self, fluid: &Item) -> Item {
        let (word, other, done) = (self.word(fluid), self.out.block(), self.out.block());
        let result = self.out.parameter(done, I64);
        let finish = |this: &mut Self, holder: Ssa, field: usize| {
            let value = this.out.load(Area::Fields, holder, offset(OBJECT_TAG, 1 + field));
            let is_unbound = this.out.equals(value, Value::UNBOUND);
            this.out.branch(is_unbound, true, other);
            this.out.jump(done, &[value]);
        };
        if let Some(global) = as_global(fluid) {
            let (bound, unbound, binding) = (self.out.block(), self.out.block(), self.out.block());
            self.check_never_bound(word, bound);
            self.out.jump(unbound, &[]);
            self.out.switch_to(bound);
            let cached = self.out.read_vm(Vm::cache_offset(global));
            let has_none = self.out.ins().icmp(IntCC::Equal, cached, word);
            self.out.ins().brif(has_none, unbound, &[], binding, &[]);
            self.out.switch_to(unbound);
            finish(self, word, 0);
            self.out.switch_to(binding);
            self.check_kind(cached, Kind::FluidBinding, other);
            let own = self.out.load(Area::Fixed, cached, offset(OBJECT_TAG, 1 + Fluid::IN_BINDING));
            let is_own = self.out.ins().icmp(IntCC::Equal, own, word);
            self.out.branch(is_own, false, other);
            finish(self, cached, Fluid::IN_BINDING + 1);
        } else {
            self.out.jump(other, &[]);
        }
        self.out.switch_to(other);
        let value = self.checked_helper(helpers::fluid_ref as _, &[word]);
        let value = self.word(&value);
        self.out.jump(done, &[value]);
        self.out.switch_to(done);
        Item::word(result, Types::ANY)
    }

    fn write_global(&mut self, fluid: &Item, value: &Item) -> Item {
        let (words, other, done) =
            (self.words(&[fluid.clone(), value.clone()]), self.out.block(), self.out.block());
        self.check_never_bound(words[0], other);
        self.store_field(Area::Fields, words[0], content(), &Item::word(words[1], value.types()));
        self.out.jump(done, &[]);
        self.out.switch_to(other);
        self.out.call_helper(helpers::fluid_set as _, &words);
        self.out.jump(done, &[]);
        self.out.switch_to(done);
        Item::Dead
    }

    fn bound_content(&mut self, holder: Ssa) -> Item {
        let value = self.out.load(Area::Fields, holder, content());
        let is_unbound = self.out.equals(value, Value::UNBOUND);
        self.guard(is_unbound, false);
        Item::word(value, Types::ANY)
    }

    /// Makes the code depend on a variable's value, unless that has changed too often.
    pub(super) fn assume_constant(&mut self, variable: Variable) -> bool {
        variable
            .watch()
            .then(|| self.attachments.variables.insert(self.vm.identity(variable.into())))
            .is_some()
    }

    /// A cell's variable, if it has a value yet.
    fn variable(&mut self, cell: &Item) -> Flow<Variable> {
        match cell
            .constant()
            .and_then(|cell| resolve(self.vm, cell))
            .filter(|variable| variable.is_bound())
        {
            Some(variable) => Ok(variable),
            None => self.exit_now(Reason::Unready),
        }
    }

    fn read_toplevel(&mut self, cell: &Item) -> Flow<Item> {
        let variable = self.variable(cell)?;
        if !self.assume_constant(variable) {
            let holder = self.word(&Item::Constant(variable.into()));
            return Ok(self.load_field(Area::Fields, holder, content()));
        }
        Ok(Item::Constant(variable.value()))
    }

    fn write_toplevel(&mut self, cell: &Item, value: &Item) -> Flow<Item> {
        let variable = self.variable(cell)?;
        if !variable.is_volatile() {
            return self.exit_now(Reason::Unready);
        }
        let holder = self.word(&Item::Constant(variable.into()));
        self.store_field(Area::Fields, holder, content(), value);
        Ok(Item::Dead)
    }
}
