//! The run-time library that Tercet's languages share. This crate is private to Tercet.

#![forbid(unsafe_code)]

mod arguments;
pub mod arrays;
mod bytevectors;
pub mod equivalence;
pub mod languages;
mod lists;
pub mod numbers;
pub mod os;
pub mod ports;
pub mod random;
pub mod records;
mod regex;
pub mod spelling;
pub mod structs;
pub mod tables;
pub mod text;
pub mod threads;
mod vectors;

use tercet_vm::Primitive;

static TABLES: &[&[&[Primitive]]] = &[
    arrays::TABLES,
    bytevectors::TABLES,
    lists::TABLES,
    numbers::TABLES,
    os::TABLES,
    ports::TABLES,
    random::TABLES,
    regex::TABLES,
    tables::TABLES,
    text::TABLES,
    threads::TABLES,
    &[languages::PRIMITIVES],
    &[equivalence::PRIMITIVES, records::PRIMITIVES, structs::PRIMITIVES, vectors::PRIMITIVES],
];

/// Every primitive of the library.
pub fn primitives() -> impl Iterator<Item = &'static Primitive> {
    TABLES.iter().copied().flatten().copied().flatten()
}
