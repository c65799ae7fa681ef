//! Guile's `system-error`, whose data is a list of the error's number.

use std::io;

use tercet_vm::{Error, Result, Value, Vm, primitives};

fn number(error: &io::Error) -> i32 {
    error.raw_os_error().unwrap_or(match error.kind() {
        io::ErrorKind::InvalidInput => libc::EINVAL,
        _ => libc::EIO,
    })
}

fn description(number: i32) -> String {
    let text = io::Error::from_raw_os_error(number).to_string();
    text.split(" (os error").next().unwrap_or_default().to_owned()
}

/// What the C library calls `error`.
pub fn error_text(error: &io::Error) -> String {
    description(number(error))
}

#[cold]
fn report(vm: &mut Vm, error: &io::Error, name: Option<&str>) -> Error {
    let cause = error_text(error);
    let texts = [&*cause].into_iter().chain(name);
    match texts.map(|text| vm.string(text)).collect::<Result<Vec<_>>>() {
        Ok(irritants) => {
            let message = if name.is_some() { "~A: ~S" } else { "~A" };
            let data = vm.list(&[Value::fixnum(number(error).into())]);
            Error::new("system-error", message, &irritants).with_data(data)
        }
        Err(error) => error,
    }
}

/// The error for a failure on the file called `name`.
pub fn system_error(vm: &mut Vm, error: &io::Error, name: &str) -> Error {
    report(vm, error, Some(name))
}

/// The outcome of a system call.
pub(crate) trait OrRaise<T> {
    fn or_raise(self, vm: &mut Vm) -> Result<T>;
}

impl<T, E: Into<io::Error>> OrRaise<T> for std::result::Result<T, E> {
    fn or_raise(self, vm: &mut Vm) -> Result<T> {
        self.map_err(|error| report(vm, &error.into(), None))
    }
}

primitives!(
    /// Returns the description of the error `number`.
    #[name("strerror")]
    fn strerror(vm: &mut Vm, number: i32) -> Result {
        vm.string(&description(number))
    }
);
