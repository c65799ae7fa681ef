//! A stream behind a lock, with a way round the lock for single characters.
//!
//! The lock costs more than all the rest of `read-char` or `write-char`. So while there is only one
//! thread, a few ASCII characters wait in a word outside it. Locking puts them back first.

use std::io;
use std::sync::OnceLock;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use parking_lot::{Mutex, MutexGuard};

use super::Stream;

/// A word holds this many bytes, and above them a byte of 1 that shows how many there are.
const CAPACITY: usize = 7;
const EMPTY: u64 = 1;
const SHUT: u64 = 0;

type LossHandler = Box<dyn Fn(io::Error) + Send + Sync>;

pub(in crate::ports) struct Shared {
    /// Input that the stream counts as consumed. The lowest byte is next.
    ahead: AtomicU64,
    /// Output that the stream has yet to get. The lowest byte is last.
    behind: AtomicU64,
    /// False if the stream has not been locked since it was last seen to have no output.
    may_have_output: AtomicBool,
    stream: Mutex<Stream>,
    /// Told if the disk has no room for what is still unwritten when this is dropped.
    pub on_loss: OnceLock<LossHandler>,
}

fn length(word: u64) -> usize {
    word.ilog2() as usize / 8
}

impl Shared {
    pub fn new(stream: Stream) -> Shared {
        let (ahead, behind) = (SHUT.into(), SHUT.into());
        let (stream, on_loss) = (Mutex::new(stream), OnceLock::new());
        Shared { ahead, behind, may_have_output: true.into(), stream, on_loss }
    }

    #[inline(always)]
    pub fn lock(&self) -> MutexGuard<'_, Stream> {
        let mut stream = self.stream.lock();
        self.may_have_output.store(true, Relaxed);
        if self.ahead.load(Relaxed) | self.behind.load(Relaxed) != SHUT {
            self.settle(&mut stream);
        }
        stream
    }

    /// Each call from the host asks this, and seldom has to pay for the lock.
    #[inline]
    pub fn has_output(&self) -> bool {
        self.may_have_output.load(Relaxed) && {
            let stream = self.lock();
            self.may_have_output.store(stream.has_output(), Relaxed);
            stream.has_output()
        }
    }

    fn settle(&self, stream: &mut Stream) {
        let (ahead, behind) = (self.ahead.load(Relaxed), self.behind.load(Relaxed));
        if ahead != SHUT {
            stream.cursor -= length(ahead);
            self.ahead.store(SHUT, Relaxed);
        }
        if behind != SHUT {
            stream.output.extend_from_slice(&behind.to_be_bytes()[8 - length(behind)..]);
            self.behind.store(SHUT, Relaxed);
        }
    }

    #[inline(always)]
    pub fn peek(&self) -> Option<char> {
        let word = self.ahead.load(Relaxed);
        (word > EMPTY).then_some((word as u8).into())
    }

    /// Goes past the character that `peek` gave.
    #[inline(always)]
    pub fn advance(&self) {
        self.ahead.store(self.ahead.load(Relaxed) >> 8, Relaxed);
    }

    /// Takes `c`, if there is room for it.
    #[inline(always)]
    pub fn try_write(&self, c: char) -> bool {
        let word = self.behind.load(Relaxed);
        let fits = c.is_ascii() && (EMPTY..EMPTY << (8 * CAPACITY)).contains(&word);
        if fits {
            self.behind.store(word << 8 | u64::from(c), Relaxed);
        }
        fits
    }

    /// Brings out the next few characters of `stream`, which is this one, as it is about to be
    /// unlocked.
    #[inline]
    pub fn offer_input(&self, stream: &mut Stream) {
        if let Some(&bytes) = stream.buffered().first_chunk()
            && stream.codec.encoding.extends_ascii()
        {
            let word = u64::from_le_bytes(bytes);
            let count =
                ((word & 0x8080_8080_8080_8080).trailing_zeros() as usize / 8).min(CAPACITY);
            let top = EMPTY << (8 * count);
            stream.consume(count);
            self.ahead.store(word & (top - 1) | top, Relaxed);
        }
    }

    /// Likewise makes room for a few characters, if they could not make a flush due.
    #[inline]
    pub fn offer_output(&self, stream: &mut Stream) {
        if stream.output.len() + CAPACITY < stream.threshold
            && stream.input.is_empty()
            && stream.codec.encoding.extends_ascii()
        {
            self.behind.store(EMPTY, Relaxed);
        }
    }
}

impl Drop for Shared {
    fn drop(&mut self) {
        let mut stream = self.lock();
        if stream.flush().is_err()
            && let (Some(error), Some(tell)) = (stream.loss.take(), self.on_loss.get())
        {
            tell(error);
        }
    }
}
