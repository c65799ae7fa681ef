//! Boxes and top-level variables.

use tercet_bytecode::Op;
use tercet_vm::layout::OBJECT_TAG;
use tercet_vm::{Kind, Module, Pair, Value, Variable, Vm};

use super::objects::offset;
use super::state::Item;
use super::{Flow, Translator};
use crate::emit::{Area, Ssa};
use crate::exits::Reason;
use crate::types::Types;

/// Where a box or a variable has its value.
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
