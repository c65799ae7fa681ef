//! The state of a parser, which can wait in the heap while a program's procedure reads.

use tercet_vm::{HostData, Value};

use super::arrays::Header;
use super::labels::Labels;
use super::lexer::{Place, Prefix, Sequence};

/// Where a datum starts. The place is worked out only if positions are wanted.
#[derive(Clone, Copy, Default)]
pub(super) struct Start {
    pub offset: usize,
    pub place: Place,
}

/// How far a list has got with a dotted tail.
#[derive(Clone, Copy)]
pub(super) enum Tail {
    Absent,
    Expected,
    Read(Value),
}

/// A datum that has been started.
#[derive(Clone, Copy)]
pub(super) enum Unfinished {
    /// Its items so far are those on the parser's stack from `base` on.
    Sequence {
        kind: Sequence,
        base: usize,
        tail: Tail,
    },
    Prefix(Prefix),
}

/// What a parser has built so far. In the heap its values go stale, so a field has copies.
#[derive(Clone, Default)]
pub(super) struct Progress {
    pub has_positions: bool,
    pub unfinished: Vec<(Unfinished, Start)>,
    pub items: Vec<Value>,
    /// Where each of `items` starts.
    pub places: Vec<Place>,
    pub positions: Vec<(Value, Place)>,
    pub labels: Labels,
    /// How many braces are open.
    pub infix_depth: usize,
    /// The lexer's array headers, and where the extension was, while the parser is stopped.
    pub stopped: (Vec<Header>, Place),
}

impl HostData for Progress {
    const NAME: &'static str = "unfinished datum";
}

impl Progress {
    pub fn values(&mut self) -> impl Iterator<Item = &mut Value> {
        let tails = self.unfinished.iter_mut().filter_map(|entry| match &mut entry.0 {
            Unfinished::Sequence { tail: Tail::Read(tail), .. } => Some(tail),
            _ => None,
        });
        let pairs = self.positions.iter_mut().map(|entry| &mut entry.0);
        tails.chain(&mut self.items).chain(pairs).chain(self.labels.values())
    }
}
