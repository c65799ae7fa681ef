//! The part of the library that is written in Rust.

mod host;
mod packages;
pub mod symbols;

use tercet_vm::Primitive;

pub static TABLES: &[&[Primitive]] = &[
    // One to a line.
    host::PRIMITIVES,
    packages::PRIMITIVES,
    symbols::PRIMITIVES,
];
