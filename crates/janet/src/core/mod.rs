//! The part of the core library that is written in Rust. The rest is in `lib`.

mod arrays;
mod basics;
mod buffers;
mod dictionaries;
mod files;
pub mod integers;
mod math;
pub mod modules;
pub mod os;
mod parser;
pub mod printing;
pub mod random;
pub mod runtime;
mod search;
pub mod strings;
pub mod tasks;
pub mod tuples;

use tercet_vm::Primitive;

use crate::abstracts::AbstractType;

pub static TABLES: &[&[Primitive]] = &[
    crate::access::PRIMITIVES,
    crate::calls::PRIMITIVES,
    crate::compile::PRIMITIVES,
    crate::debug::stack::PRIMITIVES,
    crate::fibers::PRIMITIVES,
    crate::library::PRIMITIVES,
    crate::operators::PRIMITIVES,
    crate::assembly::PRIMITIVES,
    crate::debug::breakpoints::PRIMITIVES,
    crate::marshal::PRIMITIVES,
    crate::peg::PRIMITIVES,
    arrays::PRIMITIVES,
    basics::PRIMITIVES,
    buffers::PRIMITIVES,
    dictionaries::PRIMITIVES,
    files::PRIMITIVES,
    integers::PRIMITIVES,
    integers::arithmetic::PRIMITIVES,
    modules::PRIMITIVES,
    math::PRIMITIVES,
    os::PRIMITIVES,
    os::clocks::PRIMITIVES,
    os::paths::PRIMITIVES,
    os::processes::PRIMITIVES,
    os::readiness::PRIMITIVES,
    os::streams::PRIMITIVES,
    parser::PRIMITIVES,
    printing::PRIMITIVES,
    printing::explicit::PRIMITIVES,
    runtime::PRIMITIVES,
    random::PRIMITIVES,
    search::PRIMITIVES,
    strings::PRIMITIVES,
    tasks::PRIMITIVES,
    tuples::PRIMITIVES,
];

pub static ABSTRACT_TYPES: &[&AbstractType] = &[
    &files::TYPE,
    &integers::SIGNED,
    &integers::UNSIGNED,
    &os::processes::TYPE,
    &os::streams::TYPE,
    &parser::TYPE,
    &crate::peg::TYPE,
    &random::TYPE,
    &tasks::CHANNEL,
];
