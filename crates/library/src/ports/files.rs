//! Ports on files and descriptors.

use std::io;
use std::os::fd::OwnedFd;
use std::path::Path;
use std::sync::Arc;

use rustix::fs::{self, OFlags};
use tercet_vm::{
    Capability, DENIED, Error, FromValue, Host, Keyword, Result, Str, Value, Vm, primitives,
};

use super::device::{Channel, Device};
use super::encoding::{Codec, DECLARATION_BYTES, declared_encoding};
use super::settings::codec_named;
use super::stream::{BLOCK, Buffering, SMALL_BLOCK};
use super::{Content, Direction, Origin, Port, Stream, standard};
use crate::os::{self, Descriptor, OrRaise, Text, system_error};

/// What an open file counts for in the heap, so that the collector closes forgotten ones before
/// the process runs out of descriptors.
const DESCRIPTOR_BYTES: usize = 4 * BLOCK;
const NEW_FILE_PERMISSIONS: u32 = 0o666;

/// How to open a port. As an argument it is r, w or a, then any of + (both ways), b (binary),
/// l (buffered by line), 0 (not buffered) and e (closed in child processes, as all are).
pub struct Mode {
    /// What becomes of the file as it is opened.
    flags: OFlags,
    direction: Direction,
    content: Content,
    buffering: Option<Buffering>,
    codec: Option<Codec>,
    guesses_encoding: bool,
}

impl FromValue for Mode {
    fn from_value(value: Value, position: usize) -> Result<Mode> {
        Mode::parse(&Text::from_value(value, position)?)
            .ok_or_else(|| Error::out_of_range(position, value))
    }
}

impl Mode {
    const READ: Mode = Mode {
        flags: OFlags::empty(),
        direction: Direction::Input,
        content: Content::Text,
        buffering: None,
        codec: None,
        guesses_encoding: false,
    };
    const WRITE: Mode = Mode {
        flags: OFlags::CREATE.union(OFlags::TRUNC),
        direction: Direction::Output,
        ..Mode::READ
    };

    pub fn parse(text: &str) -> Option<Mode> {
        let mut letters = text.chars();
        let first = match letters.next()? {
            'r' => Mode::READ,
            'w' => Mode::WRITE,
            'a' => Mode { flags: OFlags::CREATE | OFlags::APPEND, ..Mode::WRITE },
            _ => return None,
        };
        letters.try_fold(first, |mode, letter| match letter {
            '+' | 'w' => Some(Mode { direction: Direction::Both, ..mode }),
            'b' => Some(Mode { content: Content::Binary, ..mode }),
            'l' => Some(Mode { buffering: Some(Buffering::Line), ..mode }),
            '0' => Some(Mode { buffering: Some(Buffering::None), ..mode }),
            'e' => Some(mode),
            _ => None,
        })
    }

    /// Applies Guile's keyword options, the first of which is argument `position`.
    fn with_options(mut self, options: &[Value], position: usize) -> Result<Mode> {
        let invalid = |cause, value| Err(Error::new("keyword-argument-error", cause, &[value]));
        for (option, position) in options.chunks(2).zip((position..).step_by(2)) {
            let keyword = Keyword::from_value(option[0], position)?;
            let Some(&value) = option.get(1) else {
                return invalid("Keyword argument has no value: ~S", option[0]);
            };
            match keyword.as_str() {
                "binary" | "encoding" | "guess-encoding" if value.is_false() => {}
                "binary" => self.content = Content::Binary,
                "encoding" => self.codec = Some(codec_named(value, position + 1)?),
                "guess-encoding" => self.guesses_encoding = true,
                _ => return invalid("Unrecognized keyword: ~S", option[0]),
            }
        }
        if self.content == Content::Binary && (self.codec.is_some() || self.guesses_encoding) {
            return Err(Error::misc("Encoding specified on a binary port", &[]));
        }
        Ok(self)
    }

    pub(super) fn port(self, vm: &mut Vm, device: Device, origin: Origin) -> Result<Host<Port>> {
        let is_file = matches!(device, Device::File(_));
        let block = Buffering::Block(if is_file { BLOCK } else { SMALL_BLOCK });
        let mut stream = Stream::new(vm.heap_limit(), device, self.buffering.unwrap_or(block));
        let declared = if self.guesses_encoding { declared_codec(vm, &mut stream)? } else { None };
        stream.strategy = standard::default_strategy(vm);
        stream.set_codec(match (self.content, declared.or(self.codec)) {
            (Content::Binary, _) => Codec::LATIN_1,
            (_, Some(codec)) => codec,
            (_, None) => standard::default_codec(vm)?,
        });
        let port = Port::new(stream, self.direction, self.content, origin);
        let port = port.into_value(vm)?;
        if is_file {
            vm.charge(DESCRIPTOR_BYTES);
            standard::watch(vm, port);
        }
        Ok(port)
    }

    /// A port on a file that has just been opened, or on the `error` that came of trying.
    pub fn port_on(self, vm: &mut Vm, opened: io::Result<OwnedFd>, name: &str) -> Result {
        let file = opened.map_err(|error| system_error(vm, &error, name))?;
        if self.flags.contains(OFlags::APPEND) && self.direction == Direction::Output {
            _ = fs::seek(&file, fs::SeekFrom::End(0));
        }
        let device = Device::File(Channel::new(Descriptor::adopt(vm, file)));
        Ok(self.port(vm, device, Origin::File(name.into()))?.into())
    }

    /// The caller must have required the capability. This may collect.
    pub fn open(self, vm: &mut Vm, name: &str) -> Result {
        let access = match self.direction {
            Direction::Input => OFlags::RDONLY,
            Direction::Output => OFlags::WRONLY,
            Direction::Both => OFlags::RDWR,
        };
        let opened = os::open(vm, name, self.flags | access, NEW_FILE_PERMISSIONS)?;
        self.port_on(vm, opened, name).map_err(|error| error.in_procedure("open-file"))
    }
}

/// The codec that a `coding:` comment asks for. Only a regular file is sure not to make this wait.
fn declared_codec(vm: &mut Vm, stream: &mut Stream) -> Result<Option<Codec>> {
    let Device::File(channel) = &stream.device else { return Ok(None) };
    let mut start = [0; DECLARATION_BYTES];
    let length = channel.input.with(|fd| rustix::io::pread(fd, &mut start, 0)).unwrap_or(0);
    let Some(name) = declared_encoding(&start[..length]) else { return Ok(None) };
    codec_named(vm.string(&name)?, 1).map(Some)
}

/// The bytes of a file of code.
pub fn read_source_file(vm: &mut Vm, name: &str) -> Result<Vec<u8>> {
    if !vm.grants().may_read(Path::new(name)) {
        let cause = format!("{DENIED}: to read ~S, this needs the Files capability");
        return Err(Error::new("sandbox-denied", cause, &[vm.string(name)?]).in_procedure("load"));
    }
    let mode = Mode { content: Content::Binary, ..Mode::READ };
    let port = mode.port_on(vm, std::fs::File::open(name).map(OwnedFd::from), name)?;
    let port = vm.root(port);
    let bytes = super::with_raw_input(vm, Some(port.get()), 1, |_, stream| {
        while stream.fill()? {}
        Ok(stream.buffered().to_vec())
    });
    port.get().to().map(|port| super::close_port(vm, port)).transpose()?;
    bytes
}

pub(super) fn descriptor_of_port(port: Value) -> Option<Arc<Descriptor>> {
    match &port.to::<Host<Port>>()?.stream.lock().device {
        Device::File(channel) => Some(channel.input.clone()),
        _ => None,
    }
}

/// The descriptor of argument `position`, which is an open file port or a number.
pub fn descriptor_of(vm: &mut Vm, value: Value, position: usize) -> Result<Arc<Descriptor>> {
    let descriptor = any_descriptor_of(vm, value, position)?;
    if descriptor.is_lent { Err(Capability::Processes.refusal()) } else { Ok(descriptor) }
}

/// The same, even if the host has only lent it.
pub fn any_descriptor_of(vm: &mut Vm, value: Value, position: usize) -> Result<Arc<Descriptor>> {
    match value.as_fixnum() {
        Some(number) => Descriptor::numbered(vm, number).or_raise(vm),
        None => descriptor_of_port(value)
            .ok_or_else(|| Error::wrong_type(position, "open file port", value)),
    }
}

/// Whether `value` is a port that could be read without a look at its descriptor.
pub(crate) fn has_buffered_input(value: Value) -> bool {
    value.to::<Host<Port>>().is_some_and(|port| port.stream.lock().has_input())
}

primitives!(
    /// Opens a file. `mode` is r, w or a, then any of + (both ways), b, l (by line), 0 (no buffer).
    #[name("open-file")]
    #[needs(Files)]
    fn open_file(vm: &mut Vm, name: Text, mode: Mode, options: &[Value]) -> Result {
        mode.with_options(options, 3)?.open(vm, &name)
    }

    /// Returns a port that reads the characters of the file `name`.
    #[name("open-input-file")]
    #[needs(Files)]
    fn open_textual_input(vm: &mut Vm, name: Text, options: &[Value]) -> Result {
        Mode::READ.with_options(options, 2)?.open(vm, &name)
    }

    /// Returns a port that writes characters to the file `name`, which is made or emptied.
    #[name("open-output-file")]
    #[needs(Files)]
    fn open_textual_output(vm: &mut Vm, name: Text, options: &[Value]) -> Result {
        Mode::WRITE.with_options(options, 2)?.open(vm, &name)
    }

    /// Returns a port that reads the bytes of the file `name`.
    #[name("open-binary-input-file")]
    #[needs(Files)]
    fn open_binary_input(vm: &mut Vm, name: Text) -> Result {
        Mode { content: Content::Binary, ..Mode::READ }.open(vm, &name)
    }

    /// Returns a port that writes bytes to the file `name`, which is made or emptied.
    #[name("open-binary-output-file")]
    #[needs(Files)]
    fn open_binary_output(vm: &mut Vm, name: Text) -> Result {
        Mode { content: Content::Binary, ..Mode::WRITE }.open(vm, &name)
    }

    /// Returns a port that owns `descriptor`. It may be named after a file, and may write to a
    /// descriptor of its own.
    #[name("%descriptor->port")]
    fn descriptor_to_port(
        vm: &mut Vm,
        descriptor: Value,
        mode: Mode,
        name: Value,
        output: Option<Value>,
    ) -> Result<Host<Port>> {
        let input = descriptor_of(vm, descriptor, 1)?;
        let output = output.map_or(Ok(input.clone()), |output| descriptor_of(vm, output, 4))?;
        let access = output.with(|fd| fs::fcntl_getfl(fd)).or_raise(vm)? & OFlags::RWMODE;
        if Arc::ptr_eq(&input, &output)
            && (access == OFlags::RDONLY && mode.direction != Direction::Input
                || access == OFlags::WRONLY && mode.direction != Direction::Output)
        {
            return Err(Error::misc("requested file mode not available on fdes", &[]));
        }
        input.set_kept(vm, false);
        output.set_kept(vm, false);
        let origin = name.to::<Str>().map(|name| Origin::File(name.to_string().into()));
        let device = Device::File(Channel { input, output, leader: None });
        mode.port(vm, device, origin.unwrap_or(Origin::Other("file")))
    }

    /// Makes a file port the owner of `descriptor`, in place of the one that it has.
    #[name("%set-port-descriptor!")]
    fn set_port_descriptor(vm: &mut Vm, port: Host<Port>, descriptor: Value) -> Result<()> {
        let descriptor = descriptor_of(vm, descriptor, 2)?;
        descriptor.set_kept(vm, false);
        if let Device::File(channel) = &mut port.stream.lock().device {
            (channel.input, channel.output) = (descriptor.clone(), descriptor);
        }
        Ok(())
    }

    /// Returns whether `value` is an open port that has a file descriptor.
    #[name("file-port?")]
    fn is_file_port(_: &mut Vm, value: Value) -> bool {
        descriptor_of_port(value).is_some()
    }
);
