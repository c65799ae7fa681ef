//! Ports. Every port carries bytes, and has an encoding in which it carries characters.

mod access;
mod bytes;
mod custom;
mod device;
mod encoding;
mod files;
mod input;
mod memory;
mod output;
mod position;
mod seeking;
mod settings;
mod source_text;
mod standard;
mod stream;

use std::sync::{Arc, OnceLock};

pub use access::{with_input, with_more_output, with_output, with_port, with_raw_input};
pub(crate) use files::has_buffered_input;
pub use files::{Mode, any_descriptor_of, descriptor_of, read_source_file};
pub use input::take_transcript;
pub use memory::{get_output_string, open_input_source, open_input_text, open_output_string};
pub use output::write_text;
pub use position::Position;
pub(crate) use position::starts_character;
pub use seeking::move_to;
pub use source_text::{ENCODING_ADVICE, SourceText};
pub use standard::{
    Standard, await_input, buffer_output_by_line, check_standard_output, current_port, flush_all,
    flush_standard_output, replace_current_port,
};
pub use stream::{Failure, Stream};
use stream::{Shared, SharedStream};
use tercet_vm::{Error, Host, HostData, Primitive, Result, Str, Value, Vm, WeakRoot, primitives};

pub use crate::os::system_error;

pub(crate) static TABLES: &[&[Primitive]] = &[
    PRIMITIVES,
    bytes::PRIMITIVES,
    custom::PRIMITIVES,
    files::PRIMITIVES,
    input::PRIMITIVES,
    memory::PRIMITIVES,
    output::PRIMITIVES,
    seeking::PRIMITIVES,
    settings::PRIMITIVES,
    standard::PRIMITIVES,
];

// The fields of a port.
const FILE_NAME: usize = 0;
const PROPERTIES: usize = 1;
/// For a custom port, the procedure that does what a device would. Otherwise `#f`.
const DRIVER: usize = 2;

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
    /// How the list of file ports finds this one. It dies with the port, so it is never stale.
    itself: OnceLock<Arc<WeakRoot>>,
}

impl HostData for Port {
    const NAME: &'static str = "port";
}

impl Port {
    fn new(stream: Stream, direction: Direction, content: Content, origin: Origin) -> Port {
        let stream = Arc::new(Shared::new(stream));
        Port { stream, direction, content, origin, itself: OnceLock::new() }
    }

    fn into_value(self, vm: &mut Vm) -> Result<Host<Port>> {
        vm.charge(size_of::<Stream>());
        self.stream.lock().count_buffers(vm);
        let name = match &self.origin {
            Origin::File(name) => vm.string(name)?,
            Origin::Other(_) => Value::FALSE,
        };
        Ok(Host::new(vm, self, &[name, Value::NULL, Value::FALSE]))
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

/// The file name of `port`, if it is a port and has one.
pub fn file_name(port: Value) -> Option<Arc<str>> {
    Some(port.to::<Host<Port>>()?.field(FILE_NAME).to::<Str>()?.to_string().into())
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
        if !port.is_open() {
            return Ok(false);
        }
        custom::delegate(vm, port.into(), "close", &[])?;
        access::with_port(vm, port.into(), |_, stream| stream.close()).map(|()| true)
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
);
