//! The instruction set: its table, encoding, verifier and liveness analysis, and bytecode as files
//! and as text. This crate is private to Tercet; `docs/bytecode.md` describes the machine.

#![forbid(unsafe_code)]

mod archive;
mod assembler;
mod encoding;
mod file;
mod liveness;
mod operand;
mod slot_set;
mod table;
mod text;
mod unit;
mod usage;
mod verify;
mod wire;

pub use archive::{
    Archive, Datum, MAX_DATUM_DEPTH, ModuleRef, Part, Source, Static, Step, StoredUnit, Wanted,
};
pub use assembler::{Assembler, Label};
pub use encoding::{Instruction, instructions};
pub use file::BYTECODE_FILE;
pub use liveness::Liveness;
pub use operand::{KeywordFlags, Operand, Special, Type};
pub use slot_set::SlotSet;
pub use table::{Description, Op};
pub use text::{Mistake, disassemble_procedure};
pub use unit::{
    Arity, Cell, HEADER_WORDS, Home, Literal, Local, MAX_SLOTS, Position, Procedure, Unit,
};
pub use usage::Usage;
pub use verify::{Invalid, verify};
pub use wire::{ENVELOPE_BYTES, Envelope, Malformed, Reader, Wire};
