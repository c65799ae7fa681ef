//! Finds which registers carry something into each region, and which may carry something out.

use rustc_hash::FxHashMap;

use crate::clasp::facts::{Facts, Place};
use crate::clasp::instruction::{Instruction, Op, Version};

/// A set of locals. Any beyond these is simply shared by the whole of its function.
type Locals = u128;
pub const TRACKED: usize = Locals::BITS as usize;

/// Code that has not settled after this many passes is taken to read every local everywhere.
const MOST_PASSES: usize = 32;

/// That of a whole function is empty.
#[derive(Clone, Copy, Default)]
pub struct Usage {
    /// The locals that it may read before it writes them.
    pub inherited: Locals,
    pub inherited_depth: usize,
    /// The locals that it writes, and that may be read once it has been left.
    pub shared: Locals,
    /// The deepest stack with which anything goes on once it has been left.
    pub shared_depth: usize,
}

fn set_of(locals: std::ops::Range<usize>) -> Locals {
    (locals.start..locals.end.min(TRACKED)).fold(0, |set, index| set | 1 << index)
}

struct Liveness<'a> {
    facts: &'a Facts,
    version: Version,
    at: FxHashMap<Place, Locals>,
    is_settled: bool,
    /// For each region, what is live wherever an exit or a throw from inside it may land.
    abrupt: Vec<Locals>,
}

impl Liveness<'_> {
    fn live(&self, function: usize, offsets: impl Iterator<Item = usize>) -> Locals {
        offsets.filter_map(|offset| self.at.get(&(function, offset))).fold(0, |all, it| all | it)
    }

    fn before(&self, region: usize, block: &[Instruction]) -> Locals {
        let (function, abrupt) = (self.facts.regions[region].function, self.abrupt[region]);
        let next = block.last().into_iter().flat_map(|last| match last.op() {
            Op::Return | Op::Throw | Op::Exit => [None, None],
            op => [(op != Op::Jump).then_some(last.end), last.distance.map(|_| last.target())],
        });
        let step = |live: Locals, it: &Instruction| {
            live & !set_of(it.writes(self.version)) | set_of(it.reads(self.version))
        };
        block.iter().rfold(self.live(function, next.flatten()), step) | abrupt
    }

    fn pass(&mut self) {
        let facts = self.facts;
        // A region comes after its parent.
        for (index, region) in facts.regions.iter().enumerate().filter(|it| it.1.opener.is_some()) {
            self.abrupt[index] =
                self.abrupt[region.parent] | self.live(region.function, region.arrivals());
        }
        let mut blocks: Vec<_> = facts.states.iter().collect();
        blocks.sort_unstable_by_key(|it| it.0);
        self.is_settled = true;
        for (&place, state) in blocks.into_iter().rev() {
            let live = self.before(state.region, facts.block(place.1));
            self.is_settled &= self.at.insert(place, live) == Some(live);
        }
    }
}

/// The usage of each region.
pub fn usages(facts: &Facts, version: Version) -> Vec<Usage> {
    let count = facts.regions.len();
    let mut usages = vec![Usage::default(); count];
    let (at, abrupt, is_settled) =
        (FxHashMap::default(), vec![0; count], facts.opened_at.is_empty());
    let mut liveness = Liveness { facts, version, at, is_settled, abrupt };
    for _ in 0..MOST_PASSES {
        if !liveness.is_settled {
            liveness.pass();
        }
    }
    let unsure = if liveness.is_settled { 0 } else { Locals::MAX };
    let inner = || facts.regions.iter().enumerate().skip(facts.functions.len());

    let mut written = vec![0; count];
    for (index, region) in inner().rev() {
        let code = region.blocks.iter().flat_map(|&offset| facts.block(offset));
        written[index] = code.fold(written[index], |all, it| all | set_of(it.writes(version)));
        written[region.parent] |= written[index];
    }
    let mut abrupt_depths = vec![0; count];
    for (index, region) in inner() {
        let (function, sequels) = (region.function, region.sequels.iter().copied());
        let depth = |offset| facts.states[&(function, offset)].stack.len();
        abrupt_depths[index] =
            region.arrivals().map(depth).fold(abrupt_depths[region.parent], usize::max);
        let elsewhere = unsure | liveness.abrupt[index];
        usages[index] = Usage {
            inherited: elsewhere | liveness.live(function, [region.first].into_iter()),
            inherited_depth: region.start.stack.len(),
            shared: written[index] & (elsewhere | liveness.live(function, sequels.clone())),
            shared_depth: sequels.map(depth).fold(abrupt_depths[index], usize::max),
        };
    }
    usages
}
