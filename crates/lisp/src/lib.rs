//! Common Lisp: its reader, its compiler, Clasp's bytecode, and its library. This crate is private
//! to Tercet.

#![forbid(unsafe_code)]
#![allow(dead_code)]

mod cells;
mod compile;
mod core;
mod errors;
mod library;
mod packages;
mod read;
mod symbols;
mod values;
