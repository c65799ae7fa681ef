//! Clasp's stack machine, and the FASL files that carry its code.
//!
//! ```text
//! text ⇄ steps ⇄ FASL
//!          └─► modules ─► verify ─► translate ─► core IR
//! ```

mod facts;
mod fasl;
mod instruction;
mod module;
mod state;
mod text;
mod translate;
mod verify;

pub(crate) use self::fasl::Loader;
pub use self::fasl::is_fasl;
pub use self::text::{assemble, disassemble, is_listing};
