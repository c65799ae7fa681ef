//! A view in UTF-8 of a stream in another encoding, for the length of one operation.

use std::mem::replace;

use super::{Buffering, Failure, Outcome, Stream};
use crate::ports::device::Device;
use crate::ports::encoding::Encoding;

/// How many bytes the view takes at a time. What is not consumed is decoded again next time.
const STEP: usize = 64;

/// The device of the view. It only looks ahead in the source.
pub(in crate::ports) struct Decoder {
    source: Stream,
    /// The length in the view and in the source of each character so far.
    lengths: Vec<(u8, u8)>,
    offset: usize,
}

impl Decoder {
    pub fn read(&mut self, buffer: &mut [u8]) -> Outcome<usize> {
        let mut length = 0;
        while length + char::MAX.len_utf8() <= buffer.len() {
            // Only the first character is worth a wait, or an error.
            if length > 0 && self.offset + char::MAX.len_utf8() > self.source.buffered().len() {
                break;
            }
            let (c, width) = match self.source.peek_char(self.offset) {
                Ok(Some(found)) => found,
                Err(failure) if length == 0 => return Err(failure),
                _ => break,
            };
            length += c.encode_utf8(&mut buffer[length..]).len();
            self.lengths.push((c.len_utf8() as u8, width as u8));
            self.offset += width;
        }
        Ok(length)
    }

    /// How many bytes of the source make the first `count` of the view.
    fn source_bytes(&self, mut count: usize) -> usize {
        let widths = self.lengths.iter().map_while(|&(in_view, in_source)| {
            count = count.checked_sub(in_view.into())?;
            Some(usize::from(in_source))
        });
        widths.sum()
    }
}

impl Stream {
    /// Runs `action`, to which the input looks like UTF-8 with no byte-order mark.
    #[inline(always)]
    pub(in crate::ports) fn as_text<R>(
        &mut self,
        action: impl FnOnce(&mut Stream) -> Outcome<R>,
    ) -> Outcome<R> {
        self.skip_mark()?;
        let is_foreign = self.codec.encoding != Encoding::Utf8;
        if is_foreign {
            self.enter_view();
        }
        let outcome = action(self);
        if outcome.as_ref().is_err_and(Failure::is_transient) {
            self.backtrack();
        }
        if is_foreign {
            self.leave_view();
        }
        outcome
    }

    #[inline(never)]
    fn enter_view(&mut self) {
        let mut view = Stream::new(self.limit, Device::Void, Buffering::Block(STEP));
        (view.position, view.directives, view.mark_at) = (*self.position(), self.directives, None);
        let source = replace(self, view);
        self.device = Device::Decoder(Box::new(Decoder { source, lengths: Vec::new(), offset: 0 }));
    }

    #[inline(never)]
    fn leave_view(&mut self) {
        let Device::Decoder(decoder) = replace(&mut self.device, Device::Void) else { return };
        let produced: usize = decoder.lengths.iter().map(|&(length, _)| usize::from(length)).sum();
        let consumed = decoder.source_bytes(produced.saturating_sub(self.buffered().len()));
        let mut view = replace(self, decoder.source);
        self.skip(consumed);
        (self.position, self.directives) = (*view.position(), view.directives);
        self.has_ended &= view.has_ended || !self.buffered().is_empty();
    }
}
