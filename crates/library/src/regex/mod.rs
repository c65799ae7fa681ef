//! POSIX regular expressions.

use tercet_vm::Primitive;

pub(crate) static TABLES: &[&[Primitive]] = &[];
