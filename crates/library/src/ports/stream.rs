//! The buffers of a port.
//!
//! Reading and writing only move bytes. Lines and columns are worked out when someone asks for
//! them, or when the bytes are about to leave a buffer.

use std::io;
use std::sync::Arc;

use parking_lot::Mutex;
use tercet_vm::{Error, Mutator, TooLarge};

use super::Position;
use super::device::Device;

/// How many bytes go to or come from a device at a time.
pub(super) const BLOCK: usize = 32 << 10;

pub(super) type SharedStream = Arc<Mutex<Stream>>;

/// What can go wrong with a stream. The port turns it into an error that names the file.
pub enum Failure {
    Io(io::Error),
    Other(Error),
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
    Block,
    Line,
    None,
}

pub struct Stream {
    device: Device,
    is_open: bool,
    buffering: Buffering,
    /// The most that a buffer may hold, which is the heap's limit.
    limit: usize,

    input: Vec<u8>,
    /// How much of `input` has been read.
    cursor: usize,
    /// Whether the device has reported an end that no caller has taken. A terminal says so once.
    has_ended: bool,

    output: Vec<u8>,
    /// A write that would bring `output` to this length needs more than a copy.
    threshold: usize,
    deferred_failure: Option<io::Error>,

    /// The position after the first `input_counted` and `output_counted` bytes of the buffers.
    position: Position,
    input_counted: usize,
    output_counted: usize,

    /// Whether a reader folds the case of the names that it reads from here.
    pub directives: [u16; 2],
    /// If there is one, a copy of all input from the device is added to it.
    pub transcript: Option<Vec<u8>>,
}

impl Stream {
    pub(super) fn new(heap: &Mutator, device: Device, buffering: Buffering) -> Stream {
        let threshold = match (&device, buffering) {
            (Device::Memory, _) => heap.heap_limit(),
            (_, Buffering::Block) => BLOCK,
            _ => 0,
        };
        Stream {
            device,
            is_open: true,
            buffering,
            limit: heap.heap_limit(),
            input: Vec::new(),
            cursor: 0,
            has_ended: false,
            output: Vec::new(),
            threshold,
            deferred_failure: None,
            position: Position::default(),
            input_counted: 0,
            output_counted: 0,
            directives: [0; 2],
            transcript: None,
        }
    }

    /// A stream that yields `input`, and keeps what is written to it.
    pub(super) fn in_memory(heap: &Mutator, input: Vec<u8>) -> Stream {
        let mut stream = Stream::new(heap, Device::Memory, Buffering::Block);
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

    /// The memory that the buffers take.
    #[inline]
    pub(super) fn footprint(&self) -> usize {
        self.input.capacity() + self.output.capacity()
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

    /// The bytes that can be read without asking the device.
    #[inline(always)]
    pub fn buffered(&self) -> &[u8] {
        &self.input[self.cursor..]
    }

    /// Counts the first `count` buffered bytes as read.
    #[inline(always)]
    pub fn consume(&mut self, count: usize) {
        debug_assert!(count <= self.buffered().len());
        self.cursor += count;
    }

    /// Adds to the end of the buffered bytes, or returns false at the end of the input.
    #[cold]
    pub fn fill(&mut self) -> Result<bool, Failure> {
        if self.has_ended || self.is_in_memory() {
            return Ok(false);
        }
        self.flush()?;
        self.discard_input(self.cursor);
        let length = self.input.len();
        self.check_size(length + BLOCK)?;
        self.input.resize(length + BLOCK, 0);
        let result = self.device.read(&mut self.input[length..]);
        self.input.truncate(length + result.as_ref().unwrap_or(&0));
        self.transcript.iter_mut().for_each(|transcript| transcript.extend(&self.input[length..]));
        self.has_ended = result? == 0;
        Ok(!self.has_ended)
    }

    /// Drops the first `count` bytes of the input buffer, which include all that have been read.
    fn discard_input(&mut self, count: usize) {
        self.position();
        self.input.drain(..count);
        (self.cursor, self.input_counted) = (0, 0);
    }

    /// Notes that the program has been told of the end, so that the next read tries again.
    pub fn take_end(&mut self) {
        self.has_ended = false;
    }

    pub(super) fn is_ready(&self) -> io::Result<bool> {
        Ok(!self.buffered().is_empty() || self.has_ended || self.device.is_ready()?)
    }

    /// The byte `offset` bytes ahead, if the input goes that far.
    #[inline(always)]
    pub fn peek_byte(&mut self, offset: usize) -> Result<Option<u8>, Failure> {
        loop {
            if let Some(&byte) = self.input.get(self.cursor + offset) {
                return Ok(Some(byte));
            }
            if !self.fill()? {
                return Ok(None);
            }
        }
    }

    /// The character `offset` bytes ahead and its length in bytes. Malformed UTF-8 gives U+FFFD.
    #[inline(always)]
    pub fn peek_char(&mut self, offset: usize) -> Result<Option<(char, usize)>, Failure> {
        match self.peek_byte(offset)? {
            Some(byte) if byte.is_ascii() => Ok(Some((byte.into(), 1))),
            Some(_) => self.decode(offset).map(Some),
            None => Ok(None),
        }
    }

    fn decode(&mut self, offset: usize) -> Result<(char, usize), Failure> {
        // Asking for one byte at a time avoids waiting for any that the character does not need.
        let mut length = 1;
        loop {
            let malformed = match str::from_utf8(&self.buffered()[offset..offset + length]) {
                Ok(text) => return Ok((text.chars().next().unwrap_or_default(), length)),
                Err(error) => error.error_len(),
            };
            if malformed.is_some() || self.peek_byte(offset + length)?.is_none() {
                return Ok((char::REPLACEMENT_CHARACTER, malformed.unwrap_or(length)));
            }
            length += 1;
        }
    }

    /// The offset of the first byte from `offset` on that `search` finds, or else of the end.
    #[inline(always)]
    pub fn scan(
        &mut self,
        mut offset: usize,
        search: impl Fn(&[u8]) -> Option<usize>,
    ) -> Result<usize, Failure> {
        loop {
            if let Some(distance) = search(&self.buffered()[offset..]) {
                return Ok(offset + distance);
            }
            offset = self.buffered().len();
            if !self.fill()? {
                return Ok(offset);
            }
        }
    }

    /// Puts `bytes` in front of the input.
    pub(super) fn unread(&mut self, bytes: &[u8]) -> Result<(), Failure> {
        self.position().retreat(bytes);
        if self.cursor < bytes.len() {
            // Doubling the buffer keeps a long run of calls linear.
            let room = bytes.len().max(self.input.len());
            self.check_size(self.input.len() + room)?;
            self.input.splice(..0, std::iter::repeat_n(0, room));
            self.cursor += room;
        }
        self.cursor -= bytes.len();
        self.input_counted = self.cursor;
        self.input[self.cursor..][..bytes.len()].copy_from_slice(bytes);
        Ok(())
    }

    #[inline(always)]
    pub fn write(&mut self, bytes: &[u8]) -> Result<(), Failure> {
        if self.output.len() + bytes.len() >= self.threshold || !self.input.is_empty() {
            return self.write_slowly(bytes);
        }
        self.output.extend_from_slice(bytes);
        Ok(())
    }

    #[inline(always)]
    pub fn write_char(&mut self, c: char) -> Result<(), Failure> {
        if c.is_ascii() {
            self.write(&[c as u8])
        } else {
            self.write(c.encode_utf8(&mut [0; 4]).as_bytes())
        }
    }

    #[inline(never)]
    fn write_slowly(&mut self, bytes: &[u8]) -> Result<(), Failure> {
        // A file that is also being read is written where the reader has got to.
        if !self.input.is_empty() && self.device.rewind(self.input.len() - self.cursor) {
            self.discard_input(self.input.len());
        }
        self.check_size(self.output.len() + bytes.len())?;
        self.output.extend_from_slice(bytes);
        let is_due = match self.buffering {
            Buffering::Block => false,
            Buffering::Line => bytes.contains(&b'\n'),
            Buffering::None => true,
        };
        if is_due || self.output.len() >= BLOCK {
            self.flush()?;
        }
        Ok(())
    }

    /// All that has been written, if this stream keeps it.
    pub(super) fn written(&self) -> Option<&[u8]> {
        self.is_in_memory().then_some(&self.output)
    }

    /// Sends the buffered output to the device. Output that fails is dropped, not tried again.
    pub(super) fn flush(&mut self) -> io::Result<()> {
        if !self.output.is_empty() && !self.is_in_memory() {
            self.position();
            let result = self.device.write(&self.output);
            self.output.clear();
            self.output_counted = 0;
            result?;
        }
        self.deferred_failure.take().map_or(Ok(()), Err)
    }

    /// Flushes, and keeps any failure for the next flush to report.
    pub(super) fn flush_and_defer_failure(&mut self) {
        self.deferred_failure = self.flush().err();
    }

    /// Flushes, and gives up the device and the buffers even if that fails.
    pub(super) fn close(&mut self) -> io::Result<()> {
        let result = self.flush();
        (self.is_open, self.device) = (false, Device::Memory);
        (self.input, self.cursor, self.input_counted) = (Vec::new(), 0, 0);
        (self.output, self.output_counted) = (Vec::new(), 0);
        result
    }
}

impl Drop for Stream {
    fn drop(&mut self) {
        // Nobody is left to tell of a failure.
        _ = self.flush();
    }
}
