//! Primitives that reach into the machine.

mod classes;
mod control;
mod fibers;
mod fluids;
mod locals;
pub mod profiles;
mod stacks;
mod traps;

use tercet_vm::Primitive;

pub static TABLES: &[&[Primitive]] = &[
    classes::PRIMITIVES,
    control::PRIMITIVES,
    fibers::PRIMITIVES,
    fluids::PRIMITIVES,
    locals::PRIMITIVES,
    profiles::PRIMITIVES,
    stacks::PRIMITIVES,
    traps::PRIMITIVES,
];
