//! Describes the frames on the stack.

use crate::stack::frames_in;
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
        let segments = self.stack.segments(self.registers.fp);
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
