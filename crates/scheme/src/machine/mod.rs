//! Primitives that reach into the machine.

mod classes;
mod control;
mod fluids;
pub mod profiles;
mod stacks;

use tercet_vm::Primitive;

pub static TABLES: &[&[Primitive]] = &[
    classes::PRIMITIVES,
    control::PRIMITIVES,
    fluids::PRIMITIVES,
    profiles::PRIMITIVES,
    stacks::PRIMITIVES,
];
