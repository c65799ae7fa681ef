//! The part of the library that is written in Rust.

mod data;
mod format;
mod host;
mod packages;
mod reading;
pub mod symbols;
mod text;

use tercet_vm::Primitive;

pub static TABLES: &[&[Primitive]] = &[
    // One to a line.
    data::PRIMITIVES,
    format::PRIMITIVES,
    host::PRIMITIVES,
    packages::PRIMITIVES,
    reading::PRIMITIVES,
    symbols::PRIMITIVES,
    text::PRIMITIVES,
];
