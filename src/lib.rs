//! A fast virtual machine for Lisp, to embed in a Rust program.
//!
//! ```
//! let mut runtime = tercet::Runtime::new()?;
//! runtime.register("greet", |name: String| format!("Hello, {name}!"))?;
//! let greetings: Vec<String> = runtime.eval(r#"(map greet '("Ada" "Alan"))"#)?;
//! assert_eq!(greetings, ["Hello, Ada!", "Hello, Alan!"]);
//! # Ok::<(), tercet::Error>(())
//! ```
//!
//! | To | See |
//! |---|---|
//! | Make a runtime, with limits and permissions | [`Runtime`], [`Builder`], [`Capability`] |
//! | Evaluate, read and set globals, and register closures | [`Context`] |
//! | Keep a value, or call a procedure | [`Value`], [`Function`], [`Module`] |
//! | Convert your own types | [`FromLisp`], [`IntoLisp`], `Serde` |
//! | Give scripts a Rust object | [`HostObject`] |
//! | Suspend a script, or await in it | [`Task`] |
//! | Handle a failure | [`Error`] |

#![warn(missing_docs)]

mod builder;
mod collections;
mod context;
mod convert;
mod copying;
mod debug;
mod error;
mod failure;
mod function;
mod host_function;
mod limits;
mod module;
mod object;
mod output;
mod sandbox;
#[cfg(feature = "serde")]
mod serde;
mod task;
mod value;

#[cfg(feature = "serde")]
pub use self::serde::Serde;
pub use builder::{Builder, Runtime};
pub use context::{Context, Source};
pub use convert::{Bytes, FromLisp, IntoLisp, Keyword, Symbol};
pub use error::{Error, ErrorKind, Frame, Position, Result};
pub use function::{Arguments, Function, Rest};
pub use host_function::{AsyncHostFunction, HostFunction};
pub use limits::Interrupter;
pub use module::Module;
pub use object::{HostObject, Object, Ref, RefMut, Tracer};
pub use sandbox::Capability;
pub use task::{Pending, Reply, Step, Task};
pub use value::{Kind, Value};

#[cfg(doctest)]
#[doc = include_str!("../docs/embedding.md")]
struct Manual;

/// The languages besides Scheme, for Tercet's own command.
#[doc(hidden)]
pub static GUESTS: tercet_scheme::Guests = &[
    #[cfg(feature = "janet")]
    &tercet_janet::Janet,
    #[cfg(feature = "lisp")]
    &tercet_lisp::Lisp,
];
