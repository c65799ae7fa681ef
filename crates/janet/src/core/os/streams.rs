//! Streams: pipes and files whose output is not held back.

use std::os::fd::OwnedFd;
use std::time::Duration;

use rustix::event::PollFlags;
use rustix::fs::OFlags;
use tercet_library::ports::{self, Port};
use tercet_vm::{Buffer, Error, Host, HostData, Keyword, Result, Tuple, Value, Vm};

use super::paths::Permissions;
use super::{OrRaise, Text, flags_among};
use crate::abstracts::AbstractType;
use crate::core::files::{self, Amount, File};
use crate::primitive::Opt;
use crate::types::Bytes;

/// Its field is a port.
pub struct Stream;

impl HostData for Stream {
    const NAME: &'static str = "core/stream";
}

pub static TYPE: AbstractType = AbstractType {
    name: Stream::NAME,
    includes: Value::is::<Host<Stream>>,
    methods: &[
        ("close", "ev/close"),
        ("read", "ev/read"),
        ("chunk", "ev/chunk"),
        ("write", "ev/write"),
    ],
};

/// A stream that owns `descriptor`. `mode` is `r`, `w` or `r+`.
pub fn on(vm: &mut Vm, descriptor: impl Into<OwnedFd>, mode: &str, name: &str) -> Result {
    let port = files::port_on(vm, descriptor.into(), mode, name)?;
    Ok(Host::new(vm, Stream, &[port]).into())
}

/// The file under `stream`, which must be open and must be `able`.
fn file_of(stream: Host<Stream>, able: fn(&Port) -> bool, ability: &str) -> Result<File> {
    match stream.field(0).to::<Host<Port>>().filter(|port| port.is_open()) {
        Some(port) if able(&port) => Ok(File(port.into())),
        Some(_) => Err(Error::misc(format!("bad stream, expected {ability} stream"), &[])),
        None => Err(Error::misc("stream is closed", &[])),
    }
}

/// Whether using `stream` in the way that `flags` name would succeed or fail without waiting.
fn is_ready(vm: &mut Vm, stream: Host<Stream>, flags: PollFlags) -> bool {
    let descriptor = ports::descriptor_of(vm, stream.field(0), 1).ok();
    descriptor.and_then(|it| it.is_ready(flags, Some(Duration::ZERO)).ok()).unwrap_or(true)
}

functions!(
    /// Returns a tuple of a stream that reads a new pipe and one that writes it. The letters
    /// of `flags`, W and R, change nothing.
    #[name("os/pipe")]
    #[needs(Processes)]
    fn pipe(vm: &mut Vm, flags: Opt<Keyword>) -> Result<Tuple> {
        flags_among(vm, flags, "WR")?;
        let (reader, writer) = std::io::pipe().or_raise(vm, "{}", &[])?;
        let ends = [on(vm, reader, "r", "pipe")?, on(vm, writer, "w", "pipe")?];
        Ok(Tuple::new(vm, &ends)?)
    }

    /// Returns a stream on a file. The letters of `flags` are r (read, the default), w (write),
    /// c (create, with the permissions `mode`), e (only if it is new), t (empty it), a (append),
    /// x (write through to the disk) and C (not as a controlling terminal).
    #[name("os/open")]
    #[needs(Files)]
    fn open(vm: &mut Vm, path: Text, flags: Opt<Keyword>, mode: Opt<Permissions>) -> Result {
        let letters = flags.0.as_ref().map_or("r", Keyword::as_str);
        let (access, direction) = match (letters.contains('r'), letters.contains('w')) {
            (true, false) => (OFlags::RDONLY, "r"),
            (false, true) => (OFlags::WRONLY, "w"),
            _ => (OFlags::RDWR, "r+"),
        };
        let flags = letters.chars().map(|letter| match letter {
            'c' => OFlags::CREATE,
            'e' => OFlags::EXCL,
            't' => OFlags::TRUNC,
            'a' => OFlags::APPEND,
            'x' => OFlags::SYNC,
            'C' => OFlags::NOCTTY,
            _ => OFlags::empty(),
        });
        let flags = flags.fold(access, OFlags::union);
        let file = files::open_descriptor(vm, &path, flags, mode.0)?.or_raise(vm, "{}", &[])?;
        on(vm, file, direction, &path.0.to_string_lossy())
    }

    /// Whether `x` is a stream that has been closed.
    #[name("%is-closed?")]
    fn is_closed(_: &mut Vm, x: Value) -> bool {
        x.to().is_some_and(|stream| file_of(stream, |_| true, "any").is_err())
    }

    /// Whether `stream` has input, or has ended.
    #[name("%can-read?")]
    fn can_read(vm: &mut Vm, stream: Host<Stream>) -> Result<bool> {
        let port = file_of(stream, Port::is_input, "readable")?.0;
        let has_some =
            ports::with_raw_input(vm, Some(port), 1, |_, it| Ok(!it.buffered().is_empty()));
        Ok(has_some? || is_ready(vm, stream, PollFlags::IN))
    }

    /// Whether `stream` has room for output.
    #[name("%can-write?")]
    fn can_write(vm: &mut Vm, stream: Host<Stream>) -> Result<bool> {
        file_of(stream, Port::is_output, "writable").map(|_| is_ready(vm, stream, PollFlags::OUT))
    }

    /// Does as `ev/read` does, but no other task runs meanwhile.
    #[name("%read-some")]
    fn read_some(vm: &mut Vm, stream: Host<Stream>, n: Amount, buffer: Opt<Buffer>) -> Result {
        let amount = if let Amount::Exactly(most) = n { Amount::Available(most) } else { n };
        read_all(vm, stream, amount, buffer)
    }

    /// The same for `ev/chunk`.
    #[name("%read-all")]
    fn read_all(
        vm: &mut Vm,
        stream: Host<Stream>,
        n: Amount,
        buffer: Opt<Buffer>,
    ) -> Result<Option<Buffer>> {
        files::read(vm, file_of(stream, Port::is_input, "readable")?, n, buffer)
    }

    /// The same for `ev/write`.
    #[name("%write-all")]
    fn write_all(vm: &mut Vm, stream: Host<Stream>, data: Bytes) -> Result<()> {
        let file = file_of(stream, Port::is_output, "writable")?;
        files::write(vm, file, data.as_slice(), Value::NIL)?;
        Err(files::flush_next(vm, file, Value::NIL))
    }

    /// Closes `stream`, and returns it.
    #[name("ev/close")]
    pub fn close(vm: &mut Vm, stream: Host<Stream>) -> Result<Host<Stream>> {
        let port = File(stream.field(0)).port(vm)?;
        ports::close_port(vm, port).map(|_| stream)
    }
);
