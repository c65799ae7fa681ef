//! The output side of a stream.

use std::borrow::Cow;
use std::io::{
    self,
    ErrorKind::{FileTooLarge, QuotaExceeded, StorageFull},
};

use super::{Buffering, Failure, Outcome, Stream};
use crate::ports::device::Device;
use crate::ports::encoding::{BYTE_ORDER_MARK, Encoding, Strategy};

impl Stream {
    /// Writes the UTF-8 `text` in the stream's encoding.
    #[inline(always)]
    pub fn write(&mut self, text: &[u8]) -> Outcome {
        match self.codec.encoding {
            Encoding::Utf8 => self.write_bytes(text),
            _ => self.transcode(text),
        }
    }

    #[inline(always)]
    pub fn write_char(&mut self, c: char) -> Outcome {
        if c.is_ascii() && self.codec.encoding.extends_ascii() {
            self.write_bytes(&[c as u8])
        } else {
            self.write(c.encode_utf8(&mut [0; 4]).as_bytes())
        }
    }

    #[inline(always)]
    pub fn write_bytes(&mut self, bytes: &[u8]) -> Outcome {
        if self.output.len() + bytes.len() >= self.threshold || !self.input.is_empty() {
            return self.write_slowly(bytes);
        }
        self.output.extend_from_slice(bytes);
        Ok(())
    }

    #[inline]
    pub(in crate::ports) fn has_output(&self) -> bool {
        !self.output.is_empty()
    }

    /// Whether the stream's encoding has bytes for `c`.
    pub fn can_encode(&self, c: char) -> bool {
        self.codec.encoding == Encoding::Utf8 || self.codec.encoding.encode(c, &mut Vec::new())
    }

    /// Whether malformed input is to be read as U+FFFD, and not to be an error.
    pub fn substitutes(&self) -> bool {
        self.strategy == Strategy::Substitute
    }

    /// The bytes for the UTF-8 `text`.
    pub(super) fn encoded<'a>(&self, text: &'a [u8]) -> Outcome<Cow<'a, [u8]>> {
        let encoding = self.codec.encoding;
        if encoding == Encoding::Utf8 || encoding.extends_ascii() && text.is_ascii() {
            return Ok(text.into());
        }
        let mut bytes = Vec::with_capacity(text.len());
        // Another thread may be writing to `text`, and a `str` must stay valid.
        let copy = text.to_vec();
        for c in String::from_utf8_lossy(&copy).chars() {
            if !encoding.encode(c, &mut bytes) {
                let stand_in = self.strategy.stand_in(c).ok_or(Failure::Unencodable(c))?;
                bytes.extend(stand_in.bytes());
            }
        }
        Ok(bytes.into())
    }

    #[inline(never)]
    fn transcode(&mut self, text: &[u8]) -> Outcome {
        let (mut bytes, mut position) = (self.encoded(text)?, *self.position());
        if self.owes_mark && !text.is_empty() {
            let mut mark = Vec::new();
            self.codec.encoding.encode(BYTE_ORDER_MARK, &mut mark);
            bytes.to_mut().splice(..0, mark);
            (self.owes_mark, self.mark_at) = (false, None);
        }
        self.write_bytes(&bytes)?;
        position.advance(text);
        (self.position, self.output_counted) = (position, self.output.len());
        Ok(())
    }

    #[inline(never)]
    fn write_slowly(&mut self, bytes: &[u8]) -> Outcome {
        // A file that is also being read is written where the reader has got to. Only a custom
        // port's own procedures can go back there.
        let is_custom = matches!(self.device, Device::Custom);
        if !is_custom {
            self.give_back_input();
        }
        self.check_size(self.output.len() + bytes.len())?;
        self.output.extend_from_slice(bytes);
        let is_due = self.output.len() >= self.block_size()
            || self.buffering == Buffering::Line && bytes.contains(&b'\n')
            || is_custom && !self.buffered().is_empty();
        match if is_due { self.flush() } else { Ok(()) } {
            Err(failure) if failure.is_transient() => self.owes_flush = true,
            outcome => outcome?,
        }
        Ok(())
    }

    /// All that has been written, if this stream keeps it.
    pub(in crate::ports) fn written(&mut self) -> Outcome<Option<&[u8]>> {
        if let Device::Bytes(_) = self.device {
            self.flush()?;
        }
        Ok(match &self.device {
            Device::Memory => Some(&self.output),
            Device::Bytes(bytes) => Some(bytes.get_ref()),
            _ => None,
        })
    }

    /// Empties a stream in memory, and returns all that had been written to it.
    pub(in crate::ports) fn take_written(&mut self) -> Vec<u8> {
        self.unspill();
        self.take_output()
    }

    /// Puts the whole contents of a stream in memory back in its output buffer.
    pub(super) fn unspill(&mut self) {
        if matches!(self.device, Device::Bytes(_)) {
            _ = self.flush();
            if let Device::Bytes(bytes) = std::mem::replace(&mut self.device, Device::Memory) {
                self.output = bytes.into_inner();
                self.output_counted = self.output.len();
            }
            self.set_buffering(self.buffering);
        }
    }

    /// Empties the output buffer, and returns what it held.
    pub(in crate::ports) fn take_output(&mut self) -> Vec<u8> {
        self.position();
        (self.output_counted, self.owes_flush) = (0, false);
        std::mem::take(&mut self.output)
    }

    /// Sends the buffered output to the device. Output that fails is dropped, not tried again.
    pub fn flush(&mut self) -> Outcome {
        if !self.output.is_empty() && !self.is_in_memory() {
            self.position();
            let mut sent = 0;
            let outcome = self.send(&mut sent);
            self.owes_flush = outcome.as_ref().is_err_and(Failure::is_transient);
            self.output.drain(..if self.owes_flush { sent } else { self.output.len() });
            self.output_counted = self.output.len();
            if let Err(Failure::Io(error)) = &outcome
                && matches!(error.kind(), StorageFull | QuotaExceeded | FileTooLarge)
            {
                self.loss = error.raw_os_error().map(io::Error::from_raw_os_error);
            }
            outcome?;
        }
        self.deferred_failure.take().map_or(Ok(()), |error| Err(error.into()))
    }

    fn send(&mut self, sent: &mut usize) -> Outcome {
        if let Device::Bytes(bytes) = &self.device {
            self.check_size(bytes.get_ref().len() + self.output.len())?;
        }
        while *sent < self.output.len() {
            *sent += self.device.write(&self.output[*sent..], self.may_wait)?;
        }
        Ok(())
    }

    /// Flushes on behalf of another stream. An error is not that one's to report, so it is kept for
    /// this one's next flush.
    pub(in crate::ports) fn catch_up(&mut self, may_wait: bool) -> Outcome {
        self.may_wait = may_wait;
        match self.flush() {
            Err(Failure::Io(error)) => self.deferred_failure = Some(error),
            outcome => outcome?,
        }
        Ok(())
    }
}
