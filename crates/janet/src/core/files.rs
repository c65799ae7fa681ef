//! Files, which are the ports that every language shares.

use std::hash::{BuildHasher, RandomState};
use std::io::{self, SeekFrom};
use std::os::fd::OwnedFd;

use rustix::fs::{self, FileType, OFlags};
use tercet_library::os::patiently;
use tercet_library::ports::{self, Failure, Mode, Port, Standard, Stream};
use tercet_vm::{
    Buffer, Error, FromValue, Host, HostData, Keyword, Result, Signal, Value, View, Vm,
};

use super::buffers::appended;
use super::integers::bits_of;
use super::os::paths::Permissions;
use super::os::{OrRaise, Text, byte_count};
use crate::abstracts::AbstractType;
use crate::primitive::{IntoJanet, Opt};
use crate::types::{Bytes, Int, Size};
use crate::{fibers, library};

/// What a shell reports of a process that a closed pipe has ended.
const BROKEN_PIPE: i32 = 141;

pub static TYPE: AbstractType = AbstractType {
    name: File::NAME,
    includes: Value::is::<File>,
    methods: &[
        ("close", "file/close"),
        ("flush", "file/flush"),
        ("read", "file/read"),
        ("seek", "file/seek"),
        ("tell", "file/tell"),
        ("write", "file/write"),
    ],
};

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
    pub fn is_terminal(self, vm: &mut Vm) -> bool {
        let descriptor =
            self.port(vm).and_then(|port| ports::any_descriptor_of(vm, port.into(), 1));
        descriptor.is_ok_and(|it| it.duplicate(0).is_ok_and(rustix::termios::isatty))
    }

    pub fn current(vm: &mut Vm, which: Standard) -> File {
        File(ports::current_port(vm, which))
    }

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
        return Err(flush_next(vm, file, result));
    }
    Ok(())
}

/// A tail call that flushes `file` and returns `result`.
pub fn flush_next(vm: &mut Vm, file: File, result: Value) -> Error {
    Error::tail_call(library::primitive(vm, "%flush-and-return"), vm.list(&[file.0, result]))
}

/// The primitive must have had no effect yet.
pub fn flush(vm: &mut Vm, file: File) -> Result<()> {
    with_writer(vm, file, Stream::flush)
}

/// How much to read. As an argument it is :all, :line or a count.
#[derive(Clone, Copy)]
pub enum Amount {
    All,
    Line,
    Exactly(usize),
    /// Up to this many bytes, with no wait for more once there are any.
    Available(usize),
}

impl FromValue for Amount {
    fn from_value(value: Value, position: usize) -> Result<Amount> {
        match value.to::<Keyword>().as_ref().map(Keyword::as_str) {
            Some("all") => Ok(Amount::All),
            Some("line") => Ok(Amount::Line),
            Some(_) => Err(Error::misc("expected one of :all, :line, got ~S", &[value])),
            None => byte_count(Int::from_value(value, position)?).map(Amount::Exactly),
        }
    }
}

/// Appends input to `buffer` or a new one, or returns `None` if there is none. The primitive must
/// have had no effect yet.
pub fn read(
    vm: &mut Vm,
    file: File,
    amount: Amount,
    buffer: Opt<Buffer>,
) -> Result<Option<Buffer>> {
    let port = file.port(vm)?;
    let outcome = ports::with_raw_input(vm, Some(port.into()), 1, |vm, stream| {
        let wanted = match amount {
            Amount::All => stream.scan(0, |_| None)?,
            Amount::Line => stream.scan(0, |bytes| memchr::memchr(b'\n', bytes))? + 1,
            Amount::Exactly(count) => stream.gather(count)?,
            Amount::Available(most) => stream.gather(most.min(1)).and(Ok(most))?,
        };
        let length = wanted.min(stream.buffered().len());
        if length == 0 {
            stream.take_end();
            return Ok(None);
        }
        let buffer = appended(vm, buffer, &stream.buffered()[..length])?;
        stream.consume(length);
        Ok(Some(buffer))
    });
    outcome.map_err(|error| reworded(port, error, "file is not readable"))
}

fn move_to(vm: &mut Vm, file: File, to: SeekFrom, failure: &str) -> Result<u64> {
    let port = file.port(vm)?;
    ports::move_to(vm, port.into(), to).map_err(|error| match &*error.0 {
        Signal::Fault(fault) if fault.key == "system-error" => Error::misc(failure, &[]),
        _ => reworded(port, error, failure),
    })
}

/// Opens a file, which for a named pipe waits for its other end. This may collect.
pub fn open_descriptor(
    vm: &mut Vm,
    path: &Text,
    flags: OFlags,
    permissions: Option<Permissions>,
) -> Result<rustix::io::Result<OwnedFd>> {
    let mode = fs::Mode::from_raw_mode(permissions.map_or(0o666, |given| given.0 as _));
    patiently(vm, || rustix::io::retry_on_intr(|| fs::open(&path.0, flags | OFlags::CLOEXEC, mode)))
}

/// A port that owns `descriptor`. `mode` is as for C's `fopen`, and may end in 0 for no buffer.
pub fn port_on(vm: &mut Vm, descriptor: OwnedFd, mode: &str, name: &str) -> Result {
    Mode::parse(mode).expect("the caller has checked it").port_on(vm, Ok(descriptor), name)
}

/// The system's flags for the mode of `file/open`.
fn flags_for(vm: &mut Vm, mode: &str) -> Result<OFlags> {
    let mut invalid = |letter: char, expected: &str| {
        let letter = letter.to_string().into_janet(vm)?;
        Err(Error::misc(format!("invalid flag ~A, expected {expected}"), &[letter]))
    };
    let mut letters = mode.chars();
    let (access, flags) = match letters.next().filter(|_| mode.len() <= 10) {
        Some('r') => (OFlags::RDONLY, OFlags::empty()),
        Some('w') => (OFlags::WRONLY, OFlags::CREATE | OFlags::TRUNC),
        Some('a') => (OFlags::WRONLY, OFlags::CREATE | OFlags::APPEND),
        Some(letter) => return invalid(letter, "w, a, or r"),
        None => return Err(Error::misc("file mode must have a length between 1 and 10", &[])),
    };
    match letters.find(|&letter| !"+bn".contains(letter)) {
        Some(letter) => invalid(letter, "+, b, or n"),
        None => Ok(flags | if mode.contains('+') { OFlags::RDWR } else { access }),
    }
}

functions!(
    /// Opens a file, or returns nil if that fails. `mode` is r (read, the default), w (write anew)
    /// or a (append), and then any of + (both ways), b (binary) and n (failure is an error). With a
    /// `buffer-size` of 0, nothing is held back.
    #[name("file/open")]
    #[needs(Files)]
    fn open(vm: &mut Vm, path: Text, mode: Opt<Keyword>, buffer_size: Opt<Size>) -> Result {
        let mode = mode.0.as_ref().map_or("r", Keyword::as_str).to_owned();
        let flags = flags_for(vm, &mode)?;
        let file = match open_descriptor(vm, &path, flags, None)? {
            Err(_) if !mode.contains('n') => return Ok(Value::NIL),
            opened => opened.or_raise(vm, "failed to open file ~A: {}", &[&path])?,
        };
        if fs::fstat(&file).is_ok_and(|status| FileType::from_raw_mode(status.st_mode).is_dir()) {
            return Err(Error::misc("cannot open directory: ~A", &[path.0.into_janet(vm)?]));
        }
        let buffering = if buffer_size.0 == Some(Size(0)) { "0" } else { "" };
        port_on(vm, file, &(mode.replace('n', "") + buffering), &path.0.to_string_lossy())
    }

    /// Returns a new file to write and read, which has no name and is gone once it is closed.
    #[name("file/temp")]
    #[needs(Files)]
    fn temp(vm: &mut Vm) -> Result {
        let name = format!("tercet-{:x}", RandomState::new().hash_one(()));
        let (path, flags) =
            (Text(std::env::temp_dir().join(name).into()), OFlags::CREATE | OFlags::EXCL);
        let opened = open_descriptor(vm, &path, flags | OFlags::RDWR, Some(Permissions(0o600)))?;
        let file = opened.and_then(|file| fs::unlink(&path.0).and(Ok(file)));
        let file = file.or_raise(vm, "unable to create temporary file - {}", &[])?;
        port_on(vm, file, "w+", "temporary file")
    }

    /// Flushes and closes `f`. A standard file cannot be closed.
    #[name("file/close")]
    fn close(vm: &mut Vm, f: File) -> Result<()> {
        let port = f.0.to().ok_or_else(|| Error::misc("file not closable", &[]))?;
        ports::close_port(vm, port).map(drop)
    }

    /// Reads :all that is left, a :line with its newline, or a number of bytes, and appends that to
    /// `buf` or a new buffer. Returns the buffer, or nil if there was no line or byte.
    #[name("file/read")]
    fn read_file(vm: &mut Vm, f: File, what: Amount, buf: Opt<Buffer>) -> Result<Option<Buffer>> {
        match read(vm, f, what, buf)? {
            None if matches!(what, Amount::All) => appended(vm, buf, &[]).map(Some),
            buffer => Ok(buffer),
        }
    }

    /// Writes each sequence of bytes. Returns `f`.
    #[name("file/write")]
    fn write_file(vm: &mut Vm, f: File, bytes: &[Value]) -> Result {
        let part = |(&part, position)| Bytes::from_value(part, position).map(drop);
        bytes.iter().zip(2..).try_for_each(part)?;
        match bytes {
            [only] if let Some(only) = only.to::<Bytes>() => write(vm, f, only.as_slice(), f.0)?,
            _ => super::basics::joined(vm, bytes).and_then(|text| write(vm, f, &text, f.0))?,
        }
        Ok(f.0)
    }

    /// Sends on whatever has been written to `f` but is still held back. Returns `f`.
    #[name("file/flush")]
    fn flush_file(vm: &mut Vm, f: File) -> Result {
        flush(vm, f).map(|()| f.0)
    }

    /// Moves to `n` bytes from where `f` is (:cur, the default), from its start (:set) or from its
    /// end (:end). Returns `f`.
    #[name("file/seek")]
    fn seek(vm: &mut Vm, f: File, whence: Opt<Keyword>, n: Opt<Value>) -> Result {
        let offset = n.0.map_or(Ok(0), |n| bits_of(vm, n, true))?;
        let to = match whence.0 {
            Some(whence) if whence.as_str() == "set" => SeekFrom::Start(offset),
            Some(whence) if whence.as_str() == "end" => SeekFrom::End(offset as i64),
            Some(whence) if whence.as_str() != "cur" => {
                let message = "expected one of :cur, :set, :end, got ~S";
                return Err(Error::misc(message, &[whence.into()]));
            }
            _ => SeekFrom::Current(offset as i64),
        };
        move_to(vm, f, to, "error seeking file").map(|_| f.0)
    }

    /// Returns how many bytes `f` is from its start.
    #[name("file/tell")]
    fn tell(vm: &mut Vm, f: File) -> Result<f64> {
        move_to(vm, f, SeekFrom::Current(0), "error getting position in file").map(|at| at as f64)
    }

    /// Returns `buf` or a new buffer with only the next line of `(dyn :in stdin)` in it, which at
    /// the end is nothing. On a terminal it shows `prompt` first. `env` is not used.
    #[name("getline")]
    fn getline(vm: &mut Vm, prompt: Opt<Bytes>, buf: Opt<Buffer>, env: Opt<Value>) -> Result {
        let input = fibers::dynamic(vm, "in").to();
        let (input, _) = (input.unwrap_or_else(|| File::current(vm, Standard::Input)), env);
        if let Some(prompt) = prompt.0.filter(|_| input.is_terminal(vm)) {
            let screen = File::current(vm, Standard::Error);
            with_writer(vm, screen, |stream| stream.write_bytes(prompt.as_slice()))?;
        }
        let buffer = appended(vm, buf, &[])?;
        buffer.resize(vm, 0)?;
        let finish = library::primitive(vm, "%next-line");
        Err(Error::tail_call(finish, vm.list(&[input.0, buffer.into()])))
    }

    /// Does the part of `getline` that may have to wait.
    #[name("%next-line")]
    fn next_line(vm: &mut Vm, input: File, buffer: Buffer) -> Result<Buffer> {
        read(vm, input, Amount::Line, Opt(Some(buffer))).map(|_| buffer)
    }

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
