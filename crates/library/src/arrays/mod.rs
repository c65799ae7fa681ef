//! Uniform vectors, bitvectors and arrays of any rank.

use tercet_vm::Primitive;

pub(crate) static TABLES: &[&[Primitive]] = &[];
