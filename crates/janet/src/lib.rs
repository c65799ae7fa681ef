//! Janet: its parser, compiler, abstract machine and core library. This crate is private to Tercet.
//!
//! ```text
//! text ─ parse ─► values ─ compile ─► Janet bytecode ─ translate ─► Tercet bytecode
//! ```

#![forbid(unsafe_code)]

#[macro_use]
mod primitive;

mod abstracts;
mod access;
mod assembly;
mod calls;
mod compile;
mod core;
mod debug;
mod describe;
mod errors;
mod fibers;
mod format;
mod guest;
mod library;
mod machine;
mod marshal;
mod operators;
mod order;
mod parse;
mod peg;
mod types;

pub use guest::Janet;
