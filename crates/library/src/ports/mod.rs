//! Ports. Every port carries bytes, and carries characters as UTF-8.

mod device;
mod files;
mod input;
mod memory;
mod output;
mod position;
mod standard;
mod stream;

use std::io;
use std::sync::Arc;

pub use files::open_input_file;
pub use memory::open_input_text;
pub use output::write_text;
use parking_lot::Mutex;
pub use position::Position;
pub use standard::{Standard, current_port, flush_all};
use stream::SharedStream;
pub use stream::{Failure, Stream};
use tercet_vm::{Error, Host, HostData, Primitive, Result, Value, Vm, primitives};

pub(crate) static TABLES: &[&[Primitive]] = &[
    PRIMITIVES,
    files::PRIMITIVES,
    input::PRIMITIVES,
    memory::PRIMITIVES,
    output::PRIMITIVES,
    standard::PRIMITIVES,
];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Direction {
    Input,
    Output,
    Both,
}

/// What a port was opened for. This decides only what `textual-port?` and `binary-port?` say.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Content {
    Text,
    Binary,
}

/// What is at the other end of a port.
#[derive(Clone)]
enum Origin {
    File(Arc<str>),
    /// Something with no file name, such as "standard input".
    Other(&'static str),
}

impl Origin {
    fn as_str(&self) -> &str {
        match self {
            Origin::File(name) => name,
            Origin::Other(description) => description,
        }
    }
}

pub struct Port {
    stream: SharedStream,
    direction: Direction,
    content: Content,
    origin: Origin,
}

impl HostData for Port {
    const NAME: &'static str = "port";
}

impl Port {
    fn new(stream: Stream, direction: Direction, content: Content, origin: Origin) -> Port {
        Port { stream: Arc::new(Mutex::new(stream)), direction, content, origin }
    }

    fn into_value(self, vm: &mut Vm) -> Value {
        vm.charge(size_of::<Stream>() + self.stream.lock().footprint());
        Host::new(vm, self, &[]).into()
    }

    #[inline]
    pub fn is_input(&self) -> bool {
        self.direction != Direction::Output
    }

    #[inline]
    pub fn is_output(&self) -> bool {
        self.direction != Direction::Input
    }

    pub fn is_open(&self) -> bool {
        self.stream.lock().is_open()
    }

    /// The file name, or else a few words such as "standard input".
    pub fn description(&self) -> &str {
        self.origin.as_str()
    }
}

/// The name of the file that `port` was opened on, if it is a port and has one.
pub fn file_name(port: Value) -> Option<Arc<str>> {
    match &port.to::<Host<Port>>()?.origin {
        Origin::File(name) => Some(name.clone()),
        Origin::Other(_) => None,
    }
}

/// The `system-error` for a failure on the file called `name`.
#[cold]
pub fn system_error(vm: &mut Vm, error: &io::Error, name: &str) -> Error {
    let errno = error.raw_os_error().unwrap_or_else(|| match error.kind() {
        io::ErrorKind::InvalidInput => rustix::io::Errno::INVAL.raw_os_error(),
        _ => rustix::io::Errno::IO.raw_os_error(),
    });
    let text = error.to_string();
    let cause = text.split(" (os error").next().unwrap_or_default();
    match (vm.string(cause), vm.string(name)) {
        (Ok(cause), Ok(name)) => Error::new("system-error", "~A: ~S", &[cause, name])
            .with_data(vm.list(&[Value::fixnum(errno.into())])),
        (Err(error), _) | (_, Err(error)) => error,
    }
}

/// Runs `action` on the stream of an argument that must be an open port that `suits`.
#[inline(always)]
fn with_stream<R>(
    vm: &mut Vm,
    argument: Value,
    suits: impl FnOnce(&Port) -> bool,
    unsuitable: impl Fn() -> Error,
    action: impl FnOnce(&mut Vm, &mut Stream) -> Result<R, Failure>,
) -> Result<R> {
    let port = argument.to::<Host<Port>>().filter(|port| suits(port)).ok_or_else(&unsuitable)?;
    let mut stream = port.stream.lock();
    if !stream.is_open() {
        return Err(unsuitable());
    }
    let footprint = stream.footprint();
    let result = action(vm, &mut stream);
    if stream.footprint() > footprint {
        vm.charge(stream.footprint() - footprint);
    }
    result.map_err(|failure| match failure {
        Failure::Io(error) => system_error(vm, &error, port.description()),
        Failure::Other(error) => error,
    })
}

/// Runs `action` on the input port that is argument `position`, or on the current one. The port is
/// locked meanwhile.
#[inline(always)]
pub fn with_input<R>(
    vm: &mut Vm,
    port: Option<Value>,
    position: usize,
    action: impl FnOnce(&mut Vm, &mut Stream) -> Result<R, Failure>,
) -> Result<R> {
    let port = port.unwrap_or_else(|| current_port(vm, Standard::Input));
    let unsuitable = || Error::wrong_type(position, "open input port", port);
    with_stream(vm, port, Port::is_input, unsuitable, action)
}

/// Runs `action` on the output port that is argument `position`, or on the current one. The port is
/// locked meanwhile.
#[inline(always)]
pub fn with_output<R>(
    vm: &mut Vm,
    port: Option<Value>,
    position: usize,
    action: impl FnOnce(&mut Vm, &mut Stream) -> Result<R, Failure>,
) -> Result<R> {
    let port = port.unwrap_or_else(|| current_port(vm, Standard::Output));
    let unsuitable = || Error::wrong_type(position, "open output port", port);
    with_stream(vm, port, Port::is_output, unsuitable, action)
}

fn position_of(vm: &mut Vm, port: Value) -> Result<Position> {
    let unsuitable = || Error::wrong_type(1, "open port", port);
    with_stream(vm, port, |_| true, unsuitable, |_, stream| Ok(*stream.position()))
}

fn is_port_that(value: Value, test: impl FnOnce(&Port) -> bool) -> bool {
    value.to::<Host<Port>>().is_some_and(|port| test(&port))
}

primitives!(
    /// Returns whether `value` is a port.
    #[name("port?")]
    fn is_port(_: &mut Vm, value: Value) -> bool {
        value.is::<Host<Port>>()
    }

    /// Returns whether `value` is a port that was opened for reading.
    #[name("input-port?")]
    fn is_input_port(_: &mut Vm, value: Value) -> bool {
        is_port_that(value, Port::is_input)
    }

    /// Returns whether `value` is a port that was opened for writing.
    #[name("output-port?")]
    fn is_output_port(_: &mut Vm, value: Value) -> bool {
        is_port_that(value, Port::is_output)
    }

    /// Returns whether `value` is a port that was opened for characters.
    #[name("textual-port?")]
    fn is_textual_port(_: &mut Vm, value: Value) -> bool {
        is_port_that(value, |port| port.content == Content::Text)
    }

    /// Returns whether `value` is a port that was opened for bytes.
    #[name("binary-port?")]
    fn is_binary_port(_: &mut Vm, value: Value) -> bool {
        is_port_that(value, |port| port.content == Content::Binary)
    }

    /// Returns whether `port` can still be read.
    #[name("input-port-open?")]
    fn is_open_for_input(_: &mut Vm, port: Host<Port>) -> bool {
        port.is_input() && port.is_open()
    }

    /// Returns whether `port` can still be written.
    #[name("output-port-open?")]
    fn is_open_for_output(_: &mut Vm, port: Host<Port>) -> bool {
        port.is_output() && port.is_open()
    }

    /// Returns whether `port` has been closed.
    #[name("port-closed?")]
    fn is_closed(_: &mut Vm, port: Host<Port>) -> bool {
        !port.is_open()
    }

    /// Flushes and closes `port`, and returns whether it was open.
    #[name("close-port")]
    pub fn close_port(vm: &mut Vm, port: Host<Port>) -> Result<bool> {
        let mut stream = port.stream.lock();
        let was_open = stream.is_open();
        stream.close().map_err(|error| system_error(vm, &error, port.description()))?;
        Ok(was_open)
    }

    /// Closes `port`, which must be an input port.
    #[name("close-input-port")]
    fn close_input_port(vm: &mut Vm, port: Host<Port>) -> Result<()> {
        if !port.is_input() {
            return Err(Error::wrong_type(1, "input port", port));
        }
        close_port(vm, port).map(drop)
    }

    /// Flushes and closes `port`, which must be an output port.
    #[name("close-output-port")]
    fn close_output_port(vm: &mut Vm, port: Host<Port>) -> Result<()> {
        if !port.is_output() {
            return Err(Error::wrong_type(1, "output port", port));
        }
        close_port(vm, port).map(drop)
    }

    /// Returns the line that `port` has reached, counted from 0.
    #[name("port-line")]
    fn port_line(vm: &mut Vm, port: Value) -> Result<usize> {
        Ok(position_of(vm, port)?.line)
    }

    /// Returns the column that `port` has reached, counted from 0, with tab stops 8 apart.
    #[name("port-column")]
    fn port_column(vm: &mut Vm, port: Value) -> Result<usize> {
        Ok(position_of(vm, port)?.column)
    }

    /// Returns the name of the file that `port` was opened on, or `#f`.
    #[name("port-filename")]
    fn port_filename(vm: &mut Vm, port: Host<Port>) -> Result {
        file_name(port.into()).map_or(Ok(Value::FALSE), |name| vm.string(&name))
    }
);
