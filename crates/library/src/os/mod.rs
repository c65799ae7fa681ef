//! The operating system.

mod constants;
mod system;

pub use constants::constants;
use tercet_vm::Primitive;

pub(crate) static TABLES: &[&[Primitive]] = &[system::PRIMITIVES];
