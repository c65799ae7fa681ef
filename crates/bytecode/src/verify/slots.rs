//! Checks that every slot that may be read holds a value.
//!
//! Slots lack values only after a prologue and after a call. So it is enough that none of those is
//! live there. Asking [`Liveness`] makes that true of just the slots that the collector will trace.

use std::ops::Range;

use super::{Invalid, Line, Verdict};
use crate::{Liveness, Local, Op, Unit};

/// On the way from one line to another, the slots `from` one up hold nothing, `except` for some.
pub(super) struct Gap {
    pub after: usize,
    pub before: usize,
    pub from: usize,
    pub except: Range<usize>,
}

/// How many more words of slot sets the analysis of a unit may touch.
pub(super) struct Budget(usize);

impl Budget {
    pub fn new(unit: &Unit) -> Budget {
        Budget((1 << 24) + 64 * unit.code.len())
    }
}

pub(super) fn check(
    lines: Vec<Line>,
    frame_size: usize,
    kept: &[Local],
    mut gaps: Vec<Gap>,
    budget: &mut Budget,
) -> Verdict {
    let cost = Liveness::cost_of_pass(&lines, frame_size);
    let pay = || budget.0.checked_sub(cost).map(|left| budget.0 = left).is_some();
    let liveness = Liveness::solve(lines, kept, pay).ok_or_else(|| {
        Invalid::too_large("there are too many slots and jumps to check which slots are set")
    })?;

    gaps.sort_by_key(|gap| gap.before);
    let mut first_fault: Option<(usize, usize, usize)> = None;
    liveness.visit(|index, live| {
        let here = &gaps[gaps.partition_point(|gap| gap.before < index)..];
        for gap in here.iter().take_while(|gap| gap.before == index) {
            let below = live.first_from(gap.from).filter(|slot| !gap.except.contains(slot));
            let above = || live.first_from(gap.from.max(gap.except.end));
            let fault = below.or_else(above).map(|slot| (gap.after, index, slot));
            first_fault = first_fault.into_iter().chain(fault).min();
        }
    });
    let Some((after, before, slot)) = first_fault else { return Ok(()) };
    let line = liveness.line(liveness.reader(before, slot).unwrap_or(after));
    let ((offset, cause), entry) = (liveness.line(after), liveness.line(0).0);
    let cause = match cause.op {
        Op::Call | Op::CallLabel | Op::Prompt => {
            let (name, offset) = (cause.op.describe().name, offset - entry);
            format!("reads slot {slot}, which the `{name}` at offset {offset} does not keep")
        }
        _ => format!("reads slot {slot}, which may not have been set"),
    };
    Err(Invalid::of(line, cause))
}
