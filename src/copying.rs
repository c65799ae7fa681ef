//! Bounds what a conversion copies.
//!
//! A script's data may be circular, or small in the heap and immense once each shared part has been
//! copied for each use of it. The heap's limit does not see the copy.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use tercet_vm::{Bytevector, Keyword, Str, Symbol};

use crate::value::Raw;
use crate::{Context, Error, ErrorKind, Result};

const MAX_DEPTH: u16 = 256;
/// A copy may have this many bytes, and [`TIMES_THE_HEAP`] more.
const FREE_BYTES: usize = 16 << 20;
/// Data that shares nothing but its names is well within this.
const TIMES_THE_HEAP: usize = 4;

/// What the conversion in progress may still do.
#[derive(Clone, Copy, Default)]
pub(crate) struct Allowance {
    bytes: usize,
    depth: u16,
    has_measured_heap: bool,
}

/// The size of a string, a name or a bytevector, or else 0.
pub(crate) fn text_size(raw: Raw) -> usize {
    (raw.to::<Str>().map(Str::length))
        .or_else(|| Some(raw.to::<Symbol>()?.as_str().len()))
        .or_else(|| Some(raw.to::<Keyword>()?.as_str().len()))
        .or_else(|| Some(raw.to::<Bytevector>()?.as_slice().len()))
        .unwrap_or(0)
}

impl Context<'_> {
    /// Converts what is one level further inside some data.
    pub(crate) fn descend<T, E: From<Error>>(
        &mut self,
        convert: impl FnOnce(&mut Context) -> Result<T, E>,
    ) -> Result<T, E> {
        match self.allowance.depth {
            0 => self.allowance = Allowance { bytes: FREE_BYTES, ..Allowance::default() },
            MAX_DEPTH => {
                let cause = format!("The data is circular, or nests over {MAX_DEPTH} deep");
                return Err(Error::of_kind(ErrorKind::Range, cause).into());
            }
            _ => {}
        }
        self.allowance.depth += 1;
        let result = catch_unwind(AssertUnwindSafe(|| {
            stacker::maybe_grow(48 << 10, 1 << 20, || convert(self))
        }));
        self.allowance.depth -= 1;
        result.unwrap_or_else(|payload| resume_unwind(payload))
    }

    /// Counts bytes that are copied inside [`Context::descend`].
    #[inline]
    pub(crate) fn spend(&mut self, bytes: usize) -> Result<()> {
        match self.allowance.bytes.checked_sub(bytes) {
            _ if self.allowance.depth == 0 => {}
            Some(left) => self.allowance.bytes = left,
            None => return self.spend_more(bytes),
        }
        Ok(())
    }

    /// The same for the items of a collection.
    pub(crate) fn spend_on_items(&mut self, count: usize) -> Result<()> {
        self.spend(count * size_of::<Raw>())
    }

    #[cold]
    fn spend_more(&mut self, bytes: usize) -> Result<()> {
        if std::mem::replace(&mut self.allowance.has_measured_heap, true) {
            let cause = "The data shares so many of its parts that a copy would be too large";
            return Err(Error::of_kind(ErrorKind::Range, cause));
        }
        self.allowance.bytes += TIMES_THE_HEAP * self.enter(|cx| cx.vm().used_bytes());
        self.spend(bytes)
    }
}
