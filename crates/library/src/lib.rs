//! The run-time library that Tercet's languages share. This crate is private to Tercet.

#![forbid(unsafe_code)]

mod arguments;
mod bytevectors;
pub mod equivalence;
mod lists;
pub mod numbers;
pub mod ports;
pub mod records;
mod system;
pub mod tables;
pub mod text;
mod vectors;

use tercet_vm::Primitive;

static TABLES: &[&[&[Primitive]]] = &[
    bytevectors::TABLES,
    lists::TABLES,
    numbers::TABLES,
    ports::TABLES,
    text::TABLES,
    &[
        equivalence::PRIMITIVES,
        records::PRIMITIVES,
        system::PRIMITIVES,
        tables::PRIMITIVES,
        vectors::PRIMITIVES,
    ],
];

/// Every primitive of the library.
pub fn primitives() -> impl Iterator<Item = &'static Primitive> {
    TABLES.iter().copied().flatten().copied().flatten()
}
