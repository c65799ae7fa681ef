//! The instructions at which a debugger can stop.
//!
//! Arguments and returned values lie beyond the slots that the collector knows of. So no site is in
//! a prologue, or between a call and the instruction that takes its values.

use std::ops::Range;

use rustc_hash::FxHashSet;
use tercet_bytecode::{Instruction, Op, Position, Unit, instructions};

use crate::ProcedureInfo;

/// A procedure's instructions. A *line* is the index of one.
pub(crate) struct Lines<'a> {
    unit: &'a Unit,
    lines: Vec<(usize, Instruction)>,
}

fn ends_prologue(op: Op) -> bool {
    matches!(op, Op::AssertNargsEeLocals | Op::ReserveLocals)
}

fn chooses_clause(op: Op) -> bool {
    matches!(op, Op::BrIfNargsNe | Op::BrIfNargsLt | Op::BrIfNargsGt | Op::BrIfNposGt)
}

/// Whether `top` may matter before this instruction.
pub(crate) fn depends_on_top(op: Op) -> bool {
    use Op::*;
    ends_prologue(op)
        || chooses_clause(op)
        || matches!(op, AssertNargsEe | AssertNargsGe | AssertNargsLe)
        || matches!(op, BindOptionals | BindRest | BindRestNil | BindKwargs)
        || matches!(op, Receive | ReceiveValues | FitValues | TailCallShuffle | ReturnValuesShuffle)
        || matches!(op, Unwind | PopFluid)
}

impl<'a> Lines<'a> {
    pub fn of(info: &'a ProcedureInfo) -> Lines<'a> {
        let unit = &info.loaded.unit;
        Lines { unit, lines: instructions(&unit.code, info.procedure().code.clone()).collect() }
    }

    pub fn offset(&self, line: usize) -> usize {
        self.lines[line].0
    }

    pub fn instruction(&self, line: usize) -> &Instruction {
        &self.lines[line].1
    }

    pub fn position(&self, line: usize) -> Position {
        self.unit.position_at(self.offset(line))
    }

    fn op(&self, line: usize) -> Op {
        self.instruction(line).op
    }

    pub fn starting_in(&self, offsets: Range<usize>) -> Range<usize> {
        let first_from = |offset| self.lines.partition_point(|&(at, _)| at < offset);
        first_from(offsets.start)..first_from(offsets.end)
    }

    pub fn containing(&self, offset: usize) -> usize {
        self.lines.partition_point(|&(at, _)| at <= offset).saturating_sub(1)
    }

    fn target(&self, line: usize) -> Option<usize> {
        self.instruction(line).target().map(|offset| self.containing(offset))
    }

    pub fn successors(&self, line: usize) -> impl Iterator<Item = usize> {
        self.op(line)
            .describe()
            .falls_through
            .then_some(line + 1)
            .into_iter()
            .chain(self.target(line))
    }

    pub fn is_jumped_to(&self, offset: usize) -> bool {
        self.lines.iter().any(|(_, instruction)| instruction.target() == Some(offset))
    }

    fn can_stop_at(&self, line: usize) -> bool {
        !depends_on_top(self.op(line)) && self.op(line) != Op::Break
    }

    pub fn first_stop_from(&self, offset: usize) -> Option<usize> {
        self.starting_in(offset..usize::MAX).find(|&line| self.can_stop_at(line))
    }

    /// Where the body of each clause starts, once the parameters have their defaults and boxes.
    pub fn entries(&self) -> impl Iterator<Item = usize> {
        let past_parameter = |&line: &usize| match self.instruction(line) {
            Instruction { op: Op::BrIfBound, .. } => self.target(line),
            Instruction { op: Op::Box, operands } if operands[0] == operands[1] => Some(line + 1),
            _ => None,
        };
        let prologues = (0..self.lines.len()).filter(|&line| ends_prologue(self.op(line)));
        prologues
            .filter_map(move |end| std::iter::successors(Some(end + 1), past_parameter).last())
            .filter(|&line| self.can_stop_at(line))
    }

    /// The entries, and the first instruction of each expression that has a source position.
    pub fn sites(&self) -> impl Iterator<Item = usize> {
        let starts = (1..self.lines.len()).filter(|&line| {
            self.can_stop_at(line) && self.position(line) != self.position(line - 1)
        });
        self.entries().chain(starts).filter(|&line| self.position(line).is_known())
    }

    /// The sites that do more than read a variable.
    pub fn steps(&self) -> impl Iterator<Item = usize> {
        let entries: Vec<usize> = self.entries().collect();
        self.sites().filter(move |line| {
            entries.contains(line) || !matches!(self.op(*line), Op::ToplevelRef | Op::BoxRef)
        })
    }

    /// The first site on each path through the procedure whose position `is_wanted`.
    pub fn first_sites(&self, is_wanted: impl Fn(Position) -> bool) -> Vec<usize> {
        let wanted: FxHashSet<_> =
            self.sites().filter(|&it| is_wanted(self.position(it))).collect();
        let (mut found, mut pending, mut seen) = (Vec::new(), vec![0], FxHashSet::default());
        while let Some(line) = pending.pop().filter(|_| !wanted.is_empty()) {
            if wanted.contains(&line) {
                found.push(line);
            } else {
                pending.extend(self.successors(line).filter(|&next| seen.insert(next)));
            }
        }
        found
    }
}

impl ProcedureInfo {
    /// The offset at which each clause starts.
    pub fn clause_starts(&self) -> Vec<usize> {
        let tests = Lines::of(self).lines.into_iter().filter(|(_, test)| chooses_clause(test.op));
        let mut starts = vec![self.procedure().code.start];
        starts.extend(tests.filter_map(|(_, test)| test.target()));
        starts.dedup();
        starts
    }
}
