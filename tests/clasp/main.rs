//! Clasp's machine: its instructions, its FASL files and their text form.

#[path = "../common/mod.rs"]
mod common;
#[allow(dead_code, reason = "the other half is for the random programs")]
#[path = "../random/dice.rs"]
mod dice;
mod files;
mod machine;
mod mutants;
mod table;
