//! The buffers of a port.
//!
//! Reading and writing only move bytes. Lines and columns are worked out when someone asks for
//! them, or when the bytes are about to leave a buffer.

mod decoder;
mod reading;
mod shared;
mod writing;

use std::io::{self, Cursor, SeekFrom};
use std::mem::take;
use std::sync::Arc;

pub(super) use decoder::Decoder;
pub(super) use shared::Shared;
use tercet_vm::{Error, Lease, TooLarge, Vm};

use super::Position;
use super::device::Device;
use super::encoding::{Codec, Strategy};
use crate::os::Wait;

/// How many bytes go to or come from a file at a time.
pub(super) const BLOCK: usize = 32 << 10;
/// The same for a device that costs no system call.
pub(super) const SMALL_BLOCK: usize = 1 << 10;

pub(super) type SharedStream = Arc<Shared>;
pub(super) type Outcome<T = ()> = Result<T, Failure>;

/// What can stop an operation on a stream. The port turns it into an error, or a second try.
pub enum Failure {
    Io(io::Error),
    Other(Error),
    Undecodable,
    Unencodable(char),
    /// A descriptor is not ready, and this thread may not wait for it here.
    Unready(Wait),
    /// A custom port's procedures must take the output, and bring the input up to this many bytes.
    Starved(usize),
}

impl Failure {
    /// Whether the operation is to be tried again.
    pub fn is_transient(&self) -> bool {
        matches!(self, Failure::Unready(_) | Failure::Starved(_))
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Failure {
        Failure::Io(error)
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        Failure::Other(error)
    }
}

impl From<TooLarge> for Failure {
    fn from(error: TooLarge) -> Failure {
        Failure::Other(error.into())
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Buffering {
    Block(usize),
    Line,
    None,
}

pub struct Stream {
    pub(super) device: Device,
    is_open: bool,
    buffering: Buffering,
    /// The most that a buffer may hold, which is the heap's limit.
    limit: usize,
    memory: Lease,
    /// See [`Vm::may_wait`].
    pub(super) may_wait: bool,
    codec: Codec,
    pub(super) strategy: Strategy,

    input: Vec<u8>,
    /// How much of `input` has been read.
    cursor: usize,
    /// Whether the device has reported an end that no caller has taken. A terminal says so once.
    has_ended: bool,
    /// The place in `input` where a byte-order mark would count as one.
    mark_at: Option<usize>,
    /// How many bytes have been gone over again since any was consumed, for want of more.
    repeated: usize,

    output: Vec<u8>,
    /// A write that would bring `output` to this length needs more than a copy.
    threshold: usize,
    owes_mark: bool,
    /// Whether a flush is due that could not be done in the middle of a primitive.
    pub owes_flush: bool,
    deferred_failure: Option<io::Error>,
    /// Why output has been dropped, if that was for want of room on the disk.
    pub(super) loss: Option<io::Error>,

    /// The position after the first `input_counted` and `output_counted` bytes of the buffers.
    position: Position,
    input_counted: usize,
    output_counted: usize,

    /// What directives such as `#!fold-case` have told a reader about the text from here on.
    pub directives: [u16; 2],
    /// If there is one, a copy of all input from the device is added to it.
    pub(super) transcript: Option<Vec<u8>>,
}

impl Stream {
    pub(super) fn new(limit: usize, device: Device, buffering: Buffering) -> Stream {
        let mut stream = Stream {
            device,
            is_open: true,
            buffering,
            limit,
            memory: Lease::default(),
            may_wait: true,
            codec: Codec::UTF_8,
            strategy: Strategy::Substitute,
            input: Vec::new(),
            cursor: 0,
            has_ended: false,
            mark_at: Some(0),
            repeated: 0,
            output: Vec::new(),
            threshold: 0,
            owes_mark: false,
            owes_flush: false,
            deferred_failure: None,
            loss: None,
            position: Position::default(),
            input_counted: 0,
            output_counted: 0,
            directives: [0; 2],
            transcript: None,
        };
        stream.set_buffering(buffering);
        stream
    }

    /// A stream that yields `input`, and keeps what is written to it.
    pub(super) fn in_memory(limit: usize, input: Vec<u8>) -> Stream {
        let mut stream = Stream::new(limit, Device::Memory, Buffering::Block(SMALL_BLOCK));
        stream.input = input;
        stream
    }

    fn is_in_memory(&self) -> bool {
        matches!(self.device, Device::Memory)
    }

    #[inline]
    pub(super) fn is_open(&self) -> bool {
        self.is_open
    }

    pub(super) fn buffering(&self) -> Buffering {
        self.buffering
    }

    pub(super) fn set_buffering(&mut self, buffering: Buffering) {
        self.buffering = buffering;
        self.threshold = match buffering {
            _ if self.is_in_memory() => self.limit,
            Buffering::Block(size) => size,
            Buffering::Line | Buffering::None => 0,
        };
    }

    /// How many bytes to ask the device for, or to gather for it.
    pub(super) fn block_size(&self) -> usize {
        match self.buffering {
            Buffering::Block(size) => size,
            Buffering::Line => BLOCK,
            Buffering::None => 1,
        }
    }

    pub(super) fn codec(&self) -> &Codec {
        &self.codec
    }

    pub(super) fn set_codec(&mut self, codec: Codec) {
        self.codec = codec;
        self.restart_text(true);
    }

    /// Says whether text starts here, as far as byte-order marks are concerned.
    fn restart_text(&mut self, is_start: bool) {
        let is_marked = is_start && self.codec.is_marked;
        self.mark_at = is_marked.then_some(self.cursor);
        self.owes_mark = is_marked && !self.codec.encoding.extends_ascii();
    }

    /// Counts the memory that the buffers take toward the heap's limit.
    #[inline]
    pub(super) fn count_buffers(&mut self, vm: &mut Vm) {
        let kept = if let Device::Bytes(kept) = &self.device { kept.get_ref().len() } else { 0 };
        self.memory.resize(vm, self.input.capacity() + self.output.capacity() + kept);
    }

    fn check_size(&self, bytes: usize) -> Result<(), TooLarge> {
        if bytes > self.limit { Err(TooLarge { bytes, limit: self.limit }) } else { Ok(()) }
    }

    /// Where the next byte will be read or written.
    pub fn position(&mut self) -> &mut Position {
        self.position.advance(&self.input[self.input_counted..self.cursor]);
        self.position.advance(&self.output[self.output_counted..]);
        (self.input_counted, self.output_counted) = (self.cursor, self.output.len());
        &mut self.position
    }

    /// Moves the contents of a stream in memory out of its buffers, which are about to change.
    fn spill(&mut self) {
        if self.is_in_memory() {
            self.position();
            let at = self.cursor + self.output.len();
            let buffer = if self.output.is_empty() { &mut self.input } else { &mut self.output };
            let mut bytes = Cursor::new(take(buffer));
            bytes.set_position(at as u64);
            self.mark_at = self.mark_at.and_then(|at| at.checked_sub(self.cursor));
            (self.cursor, self.input_counted, self.output_counted) = (0, 0, 0);
            self.device = Device::Bytes(bytes);
            self.set_buffering(self.buffering);
        }
    }

    /// Moves, and returns the new offset in bytes.
    pub(super) fn seek(&mut self, to: SeekFrom) -> Outcome<u64> {
        self.spill();
        self.flush()?;
        let ahead = self.buffered().len();
        let at = match to {
            SeekFrom::Current(0) => return Ok(self.device.seek(to)?.saturating_sub(ahead as u64)),
            SeekFrom::Current(by) => {
                self.device.seek(SeekFrom::Current(by.saturating_sub(ahead as i64)))?
            }
            _ => self.device.seek(to)?,
        };
        self.drop_input();
        self.restart_text(at == 0);
        Ok(at)
    }

    /// Cuts or extends the contents to `length` bytes.
    pub(super) fn truncate(&mut self, length: u64) -> Outcome {
        self.spill();
        self.flush()?;
        self.give_back_input();
        match &mut self.device {
            Device::File(channel) => channel.output.with(|fd| rustix::fs::ftruncate(fd, length))?,
            Device::Bytes(bytes) if length <= bytes.get_ref().len() as u64 => {
                bytes.get_mut().truncate(length as usize);
                bytes.set_position(bytes.position().min(length));
            }
            _ => return Err(io::Error::from(io::ErrorKind::InvalidInput).into()),
        }
        Ok(())
    }

    /// Flushes, and gives up the device and the buffers even if that fails for good.
    pub(super) fn close(&mut self) -> Outcome {
        let flushed = self.flush();
        if flushed.as_ref().is_err_and(Failure::is_transient) {
            return flushed;
        }
        self.is_open = false;
        (self.input, self.cursor, self.input_counted) = (Vec::new(), 0, 0);
        // What was gathered in memory can still be taken out.
        self.unspill();
        self.output.shrink_to_fit();
        flushed.and(self.device.close().map_err(Failure::Io))
    }
}
