//! How a primitive gets at the stream of a port.
//!
//! A port is locked only while nothing waits and no Lisp code runs. When input needs either, the
//! primitive fails before it has consumed anything, and is called again afterwards. When output
//! does, it stays in the buffer, and the primitive ends with a tail call of `force-output`.

use tercet_vm::{Error, Host, Result, Value, Vm};

use super::stream::Outcome;
use super::{DRIVER, Failure, Port, Standard, Stream, current_port, output};
use crate::os::system_error;
use crate::threads::retry_attentively;

/// Runs `action` on the stream of argument `position`, which must be an open port that `suits`.
#[inline(always)]
fn with_stream<R>(
    vm: &mut Vm,
    (argument, position): (Value, usize),
    (suits, expected): (impl FnOnce(&Port) -> bool, &str),
    action: impl FnOnce(&mut Vm, &mut Stream) -> Outcome<R>,
) -> Result<R> {
    let unsuitable = || Error::wrong_type(position, expected, argument);
    let port = argument.to::<Host<Port>>().filter(|port| suits(port)).ok_or_else(unsuitable)?;
    let mut stream = port.stream.lock();
    if !stream.is_open() {
        return Err(unsuitable());
    }
    stream.may_wait = vm.may_wait();
    let result = action(vm, &mut stream);
    stream.count_buffers(vm);
    result.map_err(|failure| explain(vm, port, failure))
}

#[cold]
pub(super) fn explain(vm: &mut Vm, port: Host<Port>, failure: Failure) -> Error {
    match failure {
        Failure::Io(error) => system_error(vm, &error, port.description()),
        Failure::Other(error) => error,
        Failure::Undecodable => {
            Error::new("decoding-error", "input decoding error", &[]).with_data(port.into())
        }
        Failure::Unencodable(c) => {
            Error::new("encoding-error", "conversion to port encoding failed: ~S", &[c.into()])
                .with_data(port.into())
        }
        Failure::Unready(wait) => retry_attentively(vm, move || wait.run()),
        Failure::Starved(wanted) => {
            Error::retry_through(port.field(DRIVER), wanted.min(u32::MAX as usize).into())
        }
    }
}

/// `value`, if it is a port that no other thread can be using.
#[inline(always)]
pub(super) fn unshared(vm: &Vm, value: Value) -> Option<Host<Port>> {
    value.to().filter(|_| !vm.has_threads())
}

/// Runs `action` on the open port that is argument 1.
pub fn with_port<R>(
    vm: &mut Vm,
    port: Value,
    action: impl FnOnce(&mut Vm, &mut Stream) -> Outcome<R>,
) -> Result<R> {
    with_stream(vm, (port, 1), (|_| true, "open port"), action)
}

/// Like [`with_input`], but `action` sees the bytes as they are.
#[inline(always)]
pub fn with_raw_input<R>(
    vm: &mut Vm,
    port: Option<Value>,
    position: usize,
    action: impl FnOnce(&mut Vm, &mut Stream) -> Outcome<R>,
) -> Result<R> {
    let port = port.unwrap_or_else(|| current_port(vm, Standard::Input));
    with_stream(vm, (port, position), (Port::is_input, "open input port"), action)
}

/// Runs `action` on the input port that is argument `position`, or on the current one. It sees
/// UTF-8, whatever the port's encoding. The primitive must have had no effect yet.
#[inline(always)]
pub fn with_input<R>(
    vm: &mut Vm,
    port: Option<Value>,
    position: usize,
    action: impl FnOnce(&mut Vm, &mut Stream) -> Outcome<R>,
) -> Result<R> {
    with_raw_input(vm, port, position, |vm, stream| stream.as_text(|stream| action(vm, stream)))
}

/// Like [`with_output`], for a primitive that has more to do afterwards.
#[inline(always)]
pub fn with_more_output<R>(
    vm: &mut Vm,
    port: Option<Value>,
    position: usize,
    action: impl FnOnce(&mut Vm, &mut Stream) -> Outcome<R>,
) -> Result<R> {
    let port = port.unwrap_or_else(|| current_port(vm, Standard::Output));
    with_stream(vm, (port, position), (Port::is_output, "open output port"), action)
}

/// Runs `action` on the output port that is argument `position`, or on the current one. This must
/// be the primitive's last act.
#[inline(always)]
pub fn with_output(
    vm: &mut Vm,
    port: Option<Value>,
    position: usize,
    action: impl FnOnce(&mut Vm, &mut Stream) -> Outcome,
) -> Result<()> {
    let port = port.unwrap_or_else(|| current_port(vm, Standard::Output));
    with_more_output(vm, Some(port), position, |vm, stream| {
        action(vm, stream)?;
        if stream.owes_flush { Err(output::flush_next(vm, port).into()) } else { Ok(()) }
    })
}
