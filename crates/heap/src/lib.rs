//! Values, object layouts and the garbage collector. This crate is private to Tercet.
//!
//! # The rule for holding values
//!
//! The collector moves objects, but it runs only when the VM calls [`Mutator::collect`] at a
//! safepoint. Allocation never collects. So a [`Value`], a typed view such as [`Pair`], and any
//! slice borrowed from one stay valid until the VM next runs Lisp code. To keep a value for longer,
//! hold a [`Root`], or a [`Name`] for a symbol. The types do not enforce this rule, which is why no
//! public interface exposes them.

#![allow(unsafe_code)]

#[cfg(not(all(target_pointer_width = "64", target_endian = "little")))]
compile_error!("Tercet needs a 64-bit little-endian target");

mod collect;
pub mod layout;
mod lease;
mod mutator;
mod nursery;
mod object;
mod region;
mod root;
mod space;
mod symbol;
mod value;

pub use collect::{Collection, Roots, Statistics};
pub use layout::Kind;
pub use lease::Lease;
pub use mutator::{Mutator, TooLarge};
pub use nursery::NATIVE_OVERRUN;
pub use object::*;
pub use region::Region;
pub use root::{Root, WeakRoot};
pub use space::{Heap, HeapOptions};
pub use symbol::{Keyword, Name, Symbol};
pub use value::{Value, View};

/// Runs one level of a recursion whose depth a program controls, on a new stack if need be.
#[inline]
pub fn with_stack<R>(level: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(128 << 10, 4 << 20, level)
}
