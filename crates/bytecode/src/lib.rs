//! The instruction set: its table, encoding, assembler, disassembler and liveness analysis. This
//! crate is private to Tercet; `docs/bytecode.md` describes the machine.

#![forbid(unsafe_code)]

mod assembler;
mod disassembler;
mod encoding;
mod liveness;
mod operand;
mod table;
mod unit;
mod usage;
mod verify;

pub use assembler::{Assembler, Label};
pub use disassembler::disassemble;
pub use encoding::{Instruction, instructions};
pub use liveness::{Liveness, SlotSet};
pub use operand::{KeywordFlags, Operand, Special, Type};
pub use table::{Description, Op};
pub use unit::{
    Arity, Cell, HEADER_WORDS, Home, Literal, Local, MAX_SLOTS, Position, Procedure, Unit,
};
pub use usage::Usage;
pub use verify::{Invalid, verify};
