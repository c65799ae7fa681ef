//! Which instructions may follow which: jumps, prologues, returned values, the dynamic stack, and
//! the tying of closures.

use std::collections::HashMap;

use super::operands::{LINKS, slots_bound_by_keywords};
use super::slots::Gap;
use super::{Invalid, Line, Verdict};
use crate::{Op, Operand, Unit};

/// What the register `top` means before an instruction.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    /// It counts the arguments as they were passed. There are at least this many slots.
    Testing(usize),
    /// The same, after `bind-optionals`.
    Padded(usize),
    /// Nothing, but the prologue has yet to end. This many slots hold parameters.
    Bound(usize),
    /// It counts the values that the call of `proc` returned, which are at least `sure`.
    Returned {
        proc: usize,
        sure: usize,
    },
    Body,
}

impl Phase {
    fn is_prologue(self) -> bool {
        matches!(self, Phase::Testing(_) | Phase::Padded(_) | Phase::Bound(_))
    }

    /// What holds where two paths meet, if they may.
    fn meet(self, other: Phase) -> Option<Phase> {
        match (self, other) {
            (Phase::Testing(a), Phase::Testing(b)) => Some(Phase::Testing(a.min(b))),
            _ if self.is_prologue() || other.is_prologue() => None,
            _ => Some(if self == other { self } else { Phase::Body }),
        }
    }
}

fn is_only_for_prologues(op: Op) -> bool {
    use Op::*;
    matches!(op, AssertNargsEeLocals | AssertNargsEe | AssertNargsGe | AssertNargsLe)
        || matches!(op, BrIfNargsNe | BrIfNargsLt | BrIfNargsGt | BrIfNposGt)
        || matches!(op, BindOptionals | BindKwargs | ReserveLocals)
}

struct Graph<'a> {
    unit: &'a Unit,
    lines: &'a [Line],
    /// The line that each may jump to.
    targets: Vec<Option<usize>>,
    is_target: Vec<bool>,
}

/// Returns the places where slots hold nothing.
pub(super) fn check(unit: &Unit, lines: &[Line]) -> Verdict<Vec<Gap>> {
    let graph = Graph::new(unit, lines)?;
    let has = |ops: &[Op]| lines.iter().any(|(_, instruction)| ops.contains(&instruction.op));
    if has(&[Op::Wind, Op::Unwind, Op::PushFluid, Op::PopFluid, Op::Prompt]) {
        graph.check_prompts()?;
        graph.check_nesting()?;
    }
    if has(&[Op::FreeSet]) {
        graph.check_ties()?;
    }
    graph.check_phases()
}

impl<'a> Graph<'a> {
    fn new(unit: &'a Unit, lines: &'a [Line]) -> Verdict<Graph<'a>> {
        let (mut targets, mut is_target) = (vec![None; lines.len()], vec![false; lines.len()]);
        for (index, line @ (_, instruction)) in lines.iter().enumerate() {
            if index + 1 == lines.len() && instruction.op.describe().falls_through {
                return Err(Invalid::of(line, "falls off the end of the procedure"));
            }
            let Some(offset) = instruction.target() else { continue };
            let target = (lines.binary_search_by_key(&offset, |line| line.0))
                .map_err(|_| Invalid::of(line, "jumps into the middle of an instruction"))?;
            match (instruction.op == Op::Loop, target <= index) {
                (false, true) => return Err(Invalid::of(line, "jumps back, as only `loop` may")),
                (true, false) => return Err(Invalid::of(line, "jumps forward")),
                _ => (targets[index], is_target[target]) = (Some(target), true),
            }
        }
        Ok(Graph { unit, lines, targets, is_target })
    }

    fn op(&self, index: usize) -> Op {
        self.lines[index].1.op
    }

    fn operand(&self, index: usize, operand: usize) -> usize {
        self.lines[index].1.operands[operand] as usize
    }

    fn next(&self, index: usize) -> Option<usize> {
        self.op(index).describe().falls_through.then_some(index + 1)
    }

    fn refuse<T>(&self, index: usize, cause: impl std::fmt::Display) -> Verdict<T> {
        Err(Invalid::of(&self.lines[index], cause))
    }

    /// An abort captures the frames from a prompt's `proc` up, so one must start there for as long
    /// as the prompt is in place.
    fn check_prompts(&self) -> Verdict {
        for index in (0..self.lines.len()).filter(|&index| self.op(index) == Op::Prompt) {
            let (call, unwind) = (index + 1, index + 2);
            if !matches!(self.op(call), Op::Call | Op::CallLabel)
                || self.operand(call, 0) != self.operand(index, 2)
                || self.op(unwind) != Op::Unwind
            {
                return self.refuse(index, "must be followed by a call of its slot, then `unwind`");
            }
            if self.is_target[call] || self.is_target[unwind] {
                return self.refuse(index, "covers code that a jump leads into");
            }
        }
        Ok(())
    }

    /// A procedure pops just what it pushes on the dynamic stack, where its callers have prompts.
    fn check_nesting(&self) -> Verdict {
        let mut depths = vec![None; self.lines.len()];
        let mut pending = vec![(0, 0usize)];
        while let Some((index, before)) = pending.pop() {
            match depths[index].replace(before) {
                Some(known) if known == before => continue,
                Some(_) => {
                    return self.refuse(index, "is reached at two depths of the dynamic stack");
                }
                None => {}
            }
            let after = match self.op(index) {
                Op::Wind | Op::PushFluid | Op::Prompt => before + 1,
                Op::Unwind | Op::PopFluid if before == 0 => {
                    return self.refuse(index, "pops what the procedure has not pushed");
                }
                Op::Unwind | Op::PopFluid => before - 1,
                _ => before,
            };
            let (next, target) = (self.next(index), self.targets[index]);
            if next.or(target).is_none() && before > 0 {
                return self.refuse(index, "leaves a winder or a fluid on the dynamic stack");
            }
            pending.extend(target.map(|target| (target, before)));
            pending.extend(next.map(|next| (next, after)));
        }
        Ok(())
    }

    /// Native code takes the free variables of a closure that is in use for constants.
    fn check_ties(&self) -> Verdict {
        // The slots that hold new closures, and how many free variables those have.
        let mut sizes = HashMap::new();
        for (index, (_, instruction)) in self.lines.iter().enumerate() {
            if self.is_target[index] || matches!(instruction.op, Op::Call | Op::CallLabel) {
                sizes = HashMap::new();
            }
            if !sizes.is_empty() {
                instruction.operands_of(Operand::Dst).for_each(|slot| _ = sizes.remove(&slot));
            }
            if instruction.op == Op::MakeClosure {
                sizes.insert(self.operand(index, 0), instruction.operands.len() - 2);
            } else if instruction.op == Op::FreeSet {
                let Some(&size) = sizes.get(&self.operand(index, 0)) else {
                    let cause = "needs a slot that `make-closure` set since the last call or label";
                    return self.refuse(index, cause);
                };
                if self.operand(index, 1) >= size {
                    return self.refuse(index, format!("is past the {size} free variables"));
                }
            }
        }
        Ok(())
    }

    fn check_phases(&self) -> Verdict<Vec<Gap>> {
        let mut phases = vec![None; self.lines.len()];
        let arrive = |phases: &mut [Option<Phase>], index: usize, phase: Phase| {
            let Some(met) = phases[index].map_or(Some(phase), |known| known.meet(phase)) else {
                return self.refuse(index, "is reached both within a prologue and after one");
            };
            phases[index] = Some(met);
            Ok(())
        };
        // With the jumps back counted first, one pass in order sees every path.
        phases[0] = Some(Phase::Testing(1));
        for index in (0..self.lines.len()).filter(|&index| self.op(index) == Op::Loop) {
            self.targets[index].map_or(Ok(()), |head| arrive(&mut phases, head, Phase::Body))?;
        }

        let (mut gaps, counts) = (Vec::new(), self.counts_checked());
        for index in 0..self.lines.len() {
            let unreached =
                if is_only_for_prologues(self.op(index)) { Phase::Testing(1) } else { Phase::Body };
            let before = phases[index].unwrap_or(unreached);
            let (after, jumped) = if before.is_prologue() {
                self.step_prologue(index, before, &mut gaps)?
            } else {
                self.step_body(index, before)?
            };
            for (to, phase) in [(self.next(index), after), (self.targets[index], jumped)] {
                let Some(to) = to.filter(|&to| to > index) else { continue };
                arrive(&mut phases, to, phase)?;
                if let Phase::Returned { proc, .. } = phase
                    && matches!(self.op(index), Op::Call | Op::CallLabel | Op::Prompt)
                {
                    let except = proc + 1..proc + 1 + counts[to];
                    gaps.push(Gap { after: index, before: to, from: proc - LINKS, except });
                }
            }
        }
        Ok(gaps)
    }

    /// For each line, how many returned values are checked for before any can be read.
    fn counts_checked(&self) -> Vec<usize> {
        let mut counts = vec![0; self.lines.len()];
        for index in (0..self.lines.len()).rev() {
            counts[index] = match self.op(index) {
                Op::Unwind | Op::PopFluid => counts[index + 1],
                Op::ReceiveValues => counts[index + 1].max(self.operand(index, 2)),
                Op::FitValues => self.operand(index, 1),
                _ => 0,
            };
        }
        counts
    }

    /// The phases at the next line and at the label, after a line of a prologue.
    fn step_prologue(
        &self,
        index: usize,
        before: Phase,
        gaps: &mut Vec<Gap>,
    ) -> Verdict<(Phase, Phase)> {
        use Phase::*;
        let first = || self.operand(index, 0);
        let mut end = |bound| {
            gaps.push(Gap { after: index, before: index + 1, from: bound, except: 0..0 });
            Body
        };
        let after = match (self.op(index), before) {
            (Op::AssertNargsEeLocals, Testing(_)) => end(first()),
            (Op::ReserveLocals, Testing(bound) | Padded(bound) | Bound(bound)) => end(bound),
            (
                Op::AssertNargsEe | Op::AssertNargsGe | Op::BrIfNargsNe | Op::BrIfNargsLt,
                Testing(least),
            ) => Testing(least.max(first())),
            (Op::BrIfNargsGt, Testing(least)) => {
                return Ok((before, Testing(least.max(first() + 1))));
            }
            (Op::AssertNargsLe | Op::BrIfNposGt, Testing(_)) => before,
            (Op::BindOptionals, Testing(least)) => Padded(least.max(first())),
            (Op::BindRest | Op::BindRestNil, Testing(least) | Padded(least))
            | (Op::BindKwargs, Testing(least))
                if first() > least =>
            {
                let cause = format!("needs {} slots, and only {least} are sure to be set", first());
                return self.refuse(index, cause);
            }
            (Op::BindRest | Op::BindRestNil, Testing(_) | Padded(_)) => Bound(first() + 1),
            (Op::BindKwargs, Testing(_)) => {
                Bound(slots_bound_by_keywords(self.unit, &self.lines[index].1))
            }
            (op, _)
                if is_only_for_prologues(op) || matches!(op, Op::BindRest | Op::BindRestNil) =>
            {
                return self.refuse(index, "comes after the arguments have been bound");
            }
            _ => return self.refuse(index, "comes before a prologue has reserved the frame"),
        };
        Ok((after, before))
    }

    /// The same, after any other line.
    fn step_body(&self, index: usize, before: Phase) -> Verdict<(Phase, Phase)> {
        use Phase::*;
        let operand = |operand| self.operand(index, operand);
        let after = match (self.op(index), before) {
            (Op::Call | Op::CallLabel, _) => Returned { proc: operand(0), sure: 0 },
            (Op::Prompt, _) => return Ok((Body, Returned { proc: operand(2), sure: 0 })),
            (Op::Unwind | Op::PopFluid, _) => before,
            (Op::Receive, Returned { proc, .. }) if operand(1) == proc => Body,
            (Op::ReceiveValues, Returned { proc, sure }) if operand(0) == proc => {
                Returned { proc, sure: sure.max(operand(2)) }
            }
            (Op::FitValues, Returned { proc, .. }) if operand(0) == proc => {
                Returned { proc, sure: operand(1) }
            }
            (
                Op::BindRest | Op::BindRestNil | Op::TailCallShuffle | Op::ReturnValuesShuffle,
                Returned { proc, sure },
            ) if (proc + 1..=proc + 1 + sure).contains(&operand(0)) => Body,
            (
                Op::Receive
                | Op::ReceiveValues
                | Op::FitValues
                | Op::BindRest
                | Op::BindRestNil
                | Op::TailCallShuffle
                | Op::ReturnValuesShuffle,
                _,
            ) => {
                return match before {
                    Returned { proc, .. } => {
                        self.refuse(index, format!("does not match the call of slot {proc}"))
                    }
                    _ => self.refuse(index, "must come straight after a call, on every path"),
                };
            }
            (op, _) if is_only_for_prologues(op) => {
                return self.refuse(index, "comes after the prologue has ended");
            }
            _ => Body,
        };
        Ok((after, Body))
    }
}
