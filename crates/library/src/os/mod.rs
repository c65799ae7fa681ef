//! The operating system.

mod system;

use tercet_vm::Primitive;

pub(crate) static TABLES: &[&[Primitive]] = &[system::PRIMITIVES];
