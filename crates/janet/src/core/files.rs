//! Files, which are the ports that every language shares.

use std::io;

use tercet_library::ports::{self, Failure, Port, Standard, Stream};
use tercet_vm::{Error, Host, HostData, Result, Signal, Value, View, Vm};

use crate::abstracts::AbstractType;
use crate::library;
use crate::types::Size;

/// What a shell reports of a process that a closed pipe has ended.
const BROKEN_PIPE: i32 = 141;

pub static TYPE: AbstractType =
    AbstractType { name: File::NAME, includes: Value::is::<File>, methods: &[] };

/// Stands for whichever port is the current one of its kind, which a host or Scheme may change.
struct Current(Standard);

impl HostData for Current {
    const NAME: &'static str = "standard-file";
}

#[derive(Clone, Copy)]
pub struct File(pub Value);

impl View for File {
    const NAME: &'static str = "core/file";

    fn of(value: Value) -> Option<File> {
        (value.is::<Host<Port>>() || value.is::<Host<Current>>()).then_some(File(value))
    }
}

impl File {
    pub fn port(self, vm: &mut Vm) -> Result<Host<Port>> {
        let current = self.0.to::<Host<Current>>();
        let port = current.map_or(self.0, |current| ports::current_port(vm, current.0));
        port.to().ok_or_else(|| Error::misc("expected core/file, got ~S", &[port]))
    }
}

/// Says in Janet's words why `port` cannot be used, if `error` is that it cannot.
#[cold]
fn reworded(port: Host<Port>, error: Error, unsuitable: &str) -> Error {
    match &*error.0 {
        Signal::Fault(fault) if fault.mismatch.is_some() => {
            Error::misc(if port.is_open() { unsuitable } else { "file is closed" }, &[])
        }
        _ => error,
    }
}

/// Runs `action` on a file that is open for writing. A closed pipe ends the program, as its signal
/// would.
fn with_writer<R>(
    vm: &mut Vm,
    file: File,
    action: impl FnOnce(&mut Stream) -> Result<R, Failure>,
) -> Result<R> {
    let port = file.port(vm)?;
    let outcome =
        ports::with_more_output(vm, Some(port.into()), 1, |_, stream| match action(stream) {
            Err(Failure::Io(error)) if error.kind() == io::ErrorKind::BrokenPipe => {
                Err(Error::from(Signal::Exit(BROKEN_PIPE)).into())
            }
            outcome => outcome,
        });
    outcome.map_err(|error| reworded(port, error, "file is not writeable"))
}

/// Writes `bytes` as the last act of a primitive that is to return `result`.
pub fn write(vm: &mut Vm, file: File, bytes: &[u8], result: Value) -> Result<()> {
    if with_writer(vm, file, |stream| stream.write_bytes(bytes).map(|()| stream.owes_flush))? {
        let finish = library::primitive(vm, "%flush-and-return");
        return Err(Error::tail_call(finish, vm.list(&[file.0, result])));
    }
    Ok(())
}

/// The primitive must have had no effect yet.
pub fn flush(vm: &mut Vm, file: File) -> Result<()> {
    with_writer(vm, file, Stream::flush)
}

functions!(
    /// Returns the standard file that has the descriptor `number`.
    #[name("%standard-file")]
    fn standard_file(vm: &mut Vm, number: Size) -> Option<Host<Current>> {
        let which = *[Standard::Input, Standard::Output, Standard::Error].get(number.0)?;
        Some(Host::new(vm, Current(which), &[]))
    }

    /// Ends a write that has had to wait.
    #[name("%flush-and-return")]
    fn flush_and_return(vm: &mut Vm, file: File, result: Value) -> Result {
        flush(vm, file).map(|()| result)
    }
);
