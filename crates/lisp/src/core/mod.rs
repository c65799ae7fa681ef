//! The part of the library that is written in Rust.

mod data;
mod evaluation;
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
    evaluation::PRIMITIVES,
    host::PRIMITIVES,
    packages::PRIMITIVES,
    reading::PRIMITIVES,
    symbols::PRIMITIVES,
    text::PRIMITIVES,
];
