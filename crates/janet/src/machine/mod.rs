//! Janet's abstract machine, whose code is translated when it is loaded.

mod captures;
mod definition;
mod encoding;
mod flow;
mod instruction;
mod origin;
mod translate;

pub use captures::{Captured, Captures};
pub use definition::{Definition, Named, Scope};
pub use instruction::{Instruction, Opcode, Operand};
pub use origin::{Origin, arity_of};
pub use translate::{Trust, load};
