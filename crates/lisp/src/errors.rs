//! Errors from Rust that become conditions, in `%signal-fault`.

use tercet_vm::{Error, Value};

/// An error that is signalled as a condition of the standard type `class`, given in lower case.
/// `template` takes `~A` and `~S`. More initargs may be added with [`Error::with_data`].
#[cold]
pub fn condition(class: &'static str, template: &str, irritants: &[Value]) -> Error {
    Error::new(class, template, irritants)
}

#[cold]
pub fn program_error(template: &str, irritants: &[Value]) -> Error {
    condition("program-error", template, irritants)
}
