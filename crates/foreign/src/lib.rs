//! Calls between Lisp and C, on libffi. This crate is private to Tercet.
//!
//! Every `unsafe` block here trusts the program: that its addresses are valid, and that its
//! signatures are those of the functions that it calls.

#![allow(unsafe_code)]

mod calls;
mod libraries;
mod pointers;
mod process;
mod types;

use tercet_vm::Primitive;

pub static TABLES: &[&[Primitive]] =
    &[calls::PRIMITIVES, libraries::PRIMITIVES, pointers::PRIMITIVES];

#[test]
fn every_primitive_needs_the_capability() {
    assert!(TABLES.iter().copied().flatten().all(|it| it.needs == [tercet_vm::Capability::Ffi]));
}
