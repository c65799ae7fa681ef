//! Random numbers.

use tercet_vm::Primitive;

pub(crate) static TABLES: &[&[Primitive]] = &[];
