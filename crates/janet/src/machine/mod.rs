//! Janet's abstract machine, whose code is translated when it is loaded.

mod captures;
mod definition;
mod flow;
mod instruction;
mod origin;
mod translate;

pub use definition::{Definition, Named, Scope};
pub use instruction::{Instruction, Opcode};
pub use origin::{Origin, arity_of};
pub use translate::{Trust, load};
