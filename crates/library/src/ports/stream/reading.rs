//! The input side of a stream.
//!
//! An operation looks ahead as far as it needs, and only then consumes. So it can be started again
//! if more input takes a wait, or a call of Lisp code.

use std::io::{self, SeekFrom};
use std::time::Duration;

use super::{BLOCK, Failure, Outcome, Stream};
use crate::ports::device::Device;
use crate::ports::encoding::{BYTE_ORDER_MARK, Decoded, Encoding, Strategy};

/// About how long it takes to go over a byte again.
const NANOSECONDS_TO_REPEAT: u64 = 10;
/// How many bytes may be gone over again before a custom port is read further than is known to be
/// needed, which keeps the work linear.
const MOST_REPEATED: usize = 16 << 20;

impl Stream {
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

    /// Consumes the `length` bytes of `c`.
    #[inline(always)]
    pub(in crate::ports) fn consume_char(&mut self, c: char, length: usize) {
        if length == 1 && c.is_ascii() || self.codec.encoding == Encoding::Utf8 {
            self.consume(length);
        } else {
            self.position().advance(c.encode_utf8(&mut [0; 4]).as_bytes());
            self.skip(length);
        }
    }

    /// Consumes bytes that do not move the position.
    pub(super) fn skip(&mut self, count: usize) {
        self.position();
        self.consume(count);
        self.input_counted = self.cursor;
    }

    /// Takes back whatever was consumed after a fill that failed, which left nothing behind it.
    pub(in crate::ports) fn backtrack(&mut self) {
        (self.cursor, self.input_counted) = (0, 0);
    }

    /// Adds to the end of the buffered bytes, or returns false at the end of the input.
    #[cold]
    pub fn fill(&mut self) -> Outcome<bool> {
        // To wait for as long as it would take to start again holds nobody up any longer.
        let length = self.buffered().len();
        let patience = Duration::from_nanos(length as u64 * NANOSECONDS_TO_REPEAT);
        let extra = if self.cursor == 0 && self.repeated > MOST_REPEATED { length / 4 } else { 0 };
        self.fill_towards(length + 1 + extra, patience)
    }

    /// Buffers `count` bytes, or as many as there are, and returns how many that is.
    pub fn gather(&mut self, count: usize) -> Outcome<usize> {
        while self.buffered().len() < count && self.fill_towards(count, Duration::ZERO)? {}
        Ok(count.min(self.buffered().len()))
    }

    fn fill_towards(&mut self, wanted: usize, patience: Duration) -> Outcome<bool> {
        if self.has_ended || self.is_in_memory() {
            return Ok(false);
        }
        self.discard_input(self.cursor);
        let length = self.input.len();
        if let Device::Custom = self.device {
            self.repeated += length;
            return Err(Failure::Starved(wanted));
        }
        self.flush()?;
        let size = self.block_size().max((wanted - length).min(BLOCK));
        self.check_size(length + size)?;
        self.input.resize(length + size, 0);
        let patience = (!self.may_wait).then_some(patience);
        let result = self.device.read(&mut self.input[length..], patience);
        self.input.truncate(length + result.as_ref().unwrap_or(&0));
        self.transcript.iter_mut().for_each(|transcript| transcript.extend(&self.input[length..]));
        self.has_ended = result? == 0;
        Ok(!self.has_ended)
    }

    /// Adds what a custom port's procedure has read. Nothing means the end.
    pub(in crate::ports) fn supply(&mut self, bytes: &[u8]) -> Outcome {
        self.check_size(self.input.len() + bytes.len())?;
        self.input.extend(bytes);
        self.transcript.iter_mut().for_each(|transcript| transcript.extend(bytes));
        self.has_ended = bytes.is_empty();
        Ok(())
    }

    /// Drops the first `count` bytes of the input buffer, which include all that have been read.
    fn discard_input(&mut self, count: usize) {
        if count > 0 {
            self.position();
            self.input.drain(..count);
            self.mark_at = self.mark_at.and_then(|at| at.checked_sub(count));
            (self.cursor, self.input_counted, self.repeated) = (0, 0, 0);
        }
    }

    /// Forgets the bytes that were read ahead.
    pub(in crate::ports) fn drop_input(&mut self) {
        self.discard_input(self.input.len());
        self.has_ended = false;
    }

    /// Moves the device back over the bytes that were read ahead, if it can move.
    pub(super) fn give_back_input(&mut self) {
        let back = SeekFrom::Current(-(self.buffered().len() as i64));
        if !self.input.is_empty() && (self.buffered().is_empty() || self.device.seek(back).is_ok())
        {
            self.drop_input();
        }
    }

    /// Notes that the program has been told of the end, so that the next read tries again.
    pub fn take_end(&mut self) {
        self.has_ended = false;
    }

    /// Whether a read would not even ask the device.
    pub(in crate::ports) fn has_input(&self) -> bool {
        !self.buffered().is_empty() || self.has_ended
    }

    pub(in crate::ports) fn is_ready(&self) -> io::Result<bool> {
        Ok(self.has_input() || self.device.is_ready()?)
    }

    /// The byte `offset` bytes ahead, if the input goes that far.
    #[inline(always)]
    pub fn peek_byte(&mut self, offset: usize) -> Outcome<Option<u8>> {
        loop {
            if let Some(&byte) = self.input.get(self.cursor + offset) {
                return Ok(Some(byte));
            }
            if !self.fill()? {
                return Ok(None);
            }
        }
    }

    /// The character `offset` bytes ahead, and its length in bytes.
    #[inline(always)]
    pub fn peek_char(&mut self, offset: usize) -> Outcome<Option<(char, usize)>> {
        match self.input.get(self.cursor + offset) {
            Some(&byte) if byte.is_ascii() && self.codec.encoding.extends_ascii() => {
                Ok(Some((byte.into(), 1)))
            }
            _ => self.decode(offset),
        }
    }

    fn decode(&mut self, offset: usize) -> Outcome<Option<(char, usize)>> {
        self.skip_mark()?;
        loop {
            let bytes = self.buffered().get(offset..).unwrap_or_default();
            let (decoded, available) = (self.codec.encoding.decode(bytes), bytes.len());
            let malformed = match decoded {
                Decoded::Char(c, length) => return Ok(Some((c, length))),
                Decoded::Malformed(length) => length,
                Decoded::Incomplete if self.fill()? => continue,
                Decoded::Incomplete if available == 0 => return Ok(None),
                Decoded::Incomplete => available,
            };
            return match self.strategy {
                Strategy::Substitute => Ok(Some((char::REPLACEMENT_CHARACTER, malformed))),
                Strategy::Error | Strategy::Escape => Err(Failure::Undecodable),
            };
        }
    }

    /// Goes past a byte-order mark, if the text starts here with one.
    #[inline(always)]
    pub(in crate::ports) fn skip_mark(&mut self) -> Outcome {
        if self.mark_at == Some(self.cursor) { self.look_for_mark() } else { Ok(()) }
    }

    fn look_for_mark(&mut self) -> Outcome {
        for encoding in [true, false].map(|is_big| self.codec.encoding.with_order(is_big)) {
            let decoded = loop {
                match encoding.decode(self.buffered()) {
                    Decoded::Incomplete if self.fill()? => {}
                    decoded => break decoded,
                }
            };
            if let Decoded::Char(BYTE_ORDER_MARK, length) = decoded {
                self.codec.encoding = encoding;
                self.skip(length);
                break;
            }
        }
        (self.mark_at, self.owes_mark) = (None, self.owes_mark && self.input.is_empty());
        Ok(())
    }

    /// The offset of the first byte from `offset` on that `search` finds, or else of the end.
    #[inline(always)]
    pub fn scan(
        &mut self,
        mut offset: usize,
        search: impl Fn(&[u8]) -> Option<usize>,
    ) -> Outcome<usize> {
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

    /// Puts the UTF-8 `text` in front of the input.
    pub fn unread_text(&mut self, text: &[u8]) -> Outcome {
        let bytes = self.encoded(text)?;
        self.unread(&bytes)?;
        self.position.retreat(text);
        Ok(())
    }

    /// Puts `bytes` in front of the input.
    pub(in crate::ports) fn unread(&mut self, bytes: &[u8]) -> Outcome {
        self.position();
        if !self.input[..self.cursor].ends_with(bytes) {
            self.spill();
        }
        if self.cursor < bytes.len() {
            // Doubling the buffer keeps a long run of calls linear.
            let room = bytes.len().max(self.input.len());
            self.check_size(self.input.len() + room)?;
            self.input.splice(..0, std::iter::repeat_n(0, room));
            self.cursor += room;
        }
        self.cursor -= bytes.len();
        (self.input_counted, self.mark_at) = (self.cursor, None);
        self.input[self.cursor..][..bytes.len()].copy_from_slice(bytes);
        Ok(())
    }
}
