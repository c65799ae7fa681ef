//! Primitives that reach into the machine.

mod control;
mod fluids;

use tercet_vm::Primitive;

pub static TABLES: &[&[Primitive]] = &[control::PRIMITIVES, fluids::PRIMITIVES];
