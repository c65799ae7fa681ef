//! Bytecode as text, which `docs/bytecode.md` specifies. What is printed assembles to the same
//! bytes.

mod data;
mod parse;
mod print;
mod tokens;

pub use self::print::disassemble_procedure;
pub use self::tokens::Mistake;
