//! Common Lisp: its reader, its compiler, Clasp's bytecode, and its library. This crate is private
//! to Tercet.

#![forbid(unsafe_code)]

mod cells;
pub mod clasp;
mod compile;
mod core;
mod emit;
mod errors;
mod guest;
mod library;
mod packages;
mod read;
mod symbols;
mod values;

pub use guest::Lisp;
