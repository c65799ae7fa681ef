//! Primitives that reach into the machine.

mod control;

use tercet_vm::Primitive;

pub static TABLES: &[&[Primitive]] = &[control::PRIMITIVES];
