//! Tercet's Scheme front end.

pub mod print;
pub mod read;
