//! The run-time library that Tercet's languages share. This crate is private to Tercet.

#![forbid(unsafe_code)]

pub mod numbers;

use tercet_vm::Primitive;

/// Every primitive of the library.
pub fn primitives() -> impl Iterator<Item = &'static Primitive> {
    [numbers::TABLES].into_iter().flatten().copied().flatten()
}
