//! Describes the frames on the stack.

use tercet_heap::{Closure, Value};

use crate::stack::{frames_in, sealed_segments};
use crate::{Builtin, Location, Vm};

/// A procedure that is waiting for a call to return, and where it is.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Frame {
    pub procedure: Option<String>,
    pub location: Location,
    /// How many frames in a row are like this one.
    pub count: usize,
}

impl Vm {
    /// The frames beneath the running primitive that have a source position, innermost first: up to
    /// `most` of them, and the number of frames beyond those.
    pub fn backtrace(&self, most: usize) -> (Vec<Frame>, usize) {
        self.describe(self.stack.segments(self.registers.fp), most)
    }

    /// As [`Vm::backtrace`], for the frames that a continuation from `call/cc` returns to.
    pub fn backtrace_of(&self, continuation: Closure, most: usize) -> Option<(Vec<Frame>, usize)> {
        let is_full = self.as_builtin(continuation) == Some(Builtin::Continuation);
        let (newest, depth) = continuation.free(0).zip(continuation.free(1)).filter(|_| is_full)?;
        Some(self.describe(sealed_segments(newest, depth.to()?), most))
    }

    fn describe(
        &self,
        segments: impl Iterator<Item = (*const Value, usize, usize)>,
        most: usize,
    ) -> (Vec<Frame>, usize) {
        let mut addresses = segments
            .flat_map(|(words, count, _)| frames_in(words, count))
            .map(|(_, ip)| ip)
            .peekable();
        let (mut frames, mut at_fault) = (Vec::new(), false);
        while frames.len() < most
            && let Some(ip) = addresses.next()
        {
            let count = 1 + std::iter::from_fn(|| addresses.next_if_eq(&ip)).count();
            // A return address follows its call, but a fault's is the instruction itself.
            let place = if at_fault { ip } else { ip.wrapping_sub(1) };
            at_fault = self.builtins.containing(ip) == Some(Builtin::Raise);
            let info = self.runtime.code.find(ip);
            if let Some(location) =
                info.loaded.location(info.loaded.unit.position_at(info.loaded.offset(place)))
            {
                frames.push(Frame {
                    procedure: info.procedure().name.as_deref().map(str::to_owned),
                    location,
                    count,
                });
            }
        }
        (frames, addresses.count())
    }
}
