//! Scheme: its reader, expander, printer and standard library. This crate is private to Tercet.

#![forbid(unsafe_code)]

mod catalogue;
mod check;
mod console;
mod core;
mod debugging;
mod delegate;
mod describe;
mod embedded;
mod expand;
mod guests;
pub mod host;
mod introspection;
mod load;
mod machine;
mod macros;
mod modules;
mod print;
mod read;
mod report;
mod session;
mod sources;
mod store;
mod syntax;

pub use console::{Completer, Entry, LineEditor, Terminal};
pub use session::{Ended, Program, Session, Settings};
pub use store::{CacheSettings, Extent, replace_file};
pub use tercet_bytecode::Archive;
pub use tercet_library::languages::Guests;
