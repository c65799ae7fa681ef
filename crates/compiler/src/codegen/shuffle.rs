//! Puts values in consecutive slots with few copies.
//!
//! Expressions that have effects, or could see one, run from left to right.

use tercet_bytecode::Position;

use super::{Generator, Goal, Place, Slot};
use crate::ir::*;

/// The most nodes of an expression that are searched for the slots that it reads.
const SEARCH_BUDGET: usize = 64;
/// The most values for which an order is searched.
const MOST_ORDERED: usize = 32;

#[derive(Clone, Copy)]
pub(super) enum Source<'a> {
    Value(Node<'a>),
    /// A variable's value, or its box if it has one.
    Home(Var<'a>),
}

struct Move<'a> {
    dst: Slot,
    from: Origin<'a>,
    /// The slots that it reads, or `None` if they are not known.
    reads: Option<Vec<Slot>>,
}

#[derive(Clone, Copy)]
enum Origin<'a> {
    Slot(Slot),
    Source(Source<'a>),
}

impl<'a> Generator<'a> {
    fn store(&mut self, dst: Slot, source: Source<'a>) {
        match source {
            Source::Value(node) => self.generate(node, Goal::Store(dst, None)),
            Source::Home(var) => self.load_home(dst, var),
        }
    }

    fn source_slot(&self, source: Source<'a>) -> Option<Slot> {
        match source {
            Source::Value(node) => self.slot_of(node),
            Source::Home(var) => match self.places.get(&var) {
                Some(&Place::Slot(slot)) => Some(slot),
                _ => None,
            },
        }
    }

    /// Stores values in free slots from `first` on. Those that can wait do, so that the frames of
    /// calls among the others start lower, and so that copies are adjacent and can be merged.
    pub(super) fn fill(&mut self, sources: &[Source<'a>], first: Slot) {
        let mut order: Vec<_> = sources.iter().zip(first..).enumerate().collect();
        order.sort_by_key(|&(index, (&source, _))| {
            (can_wait(source, index == 0), self.source_slot(source).is_some())
        });
        for (_, (&source, dst)) in order {
            self.store(dst, source);
            self.next = self.next.max(dst + 1);
        }
    }

    /// As `shuffle`, but every variable is intact until all the values are ready.
    fn shuffle_at_once(&mut self, sources: &[Source<'a>], first: Slot, position: Position) {
        let mut moves: Vec<_> = sources.iter().copied().zip(first..).collect();
        moves.retain(|&(source, dst)| self.source_slot(source) != Some(dst));
        moves.sort_by_key(|&(source, dst)| can_wait(source, dst == 0));
        let staging = self.next;
        for (&(source, _), slot) in moves.iter().zip(staging..) {
            self.store(slot, source);
            self.next = slot + 1;
        }
        self.at(position);
        self.stop_here();
        moves.iter().zip(staging..).for_each(|(&(_, dst), slot)| self.copy(dst, slot));
    }

    /// Stores values in the slots from `first` on, which they may also read, for the call at
    /// `position`.
    pub(super) fn shuffle(&mut self, sources: &[Source<'a>], first: Slot, position: Position) {
        self.next = self.next.max(first + sources.len() as Slot);
        if sources.len() > MOST_ORDERED || self.ir.is_for_debugging() {
            return self.shuffle_at_once(sources, first, position);
        }

        let aside = self.next;
        let ordered =
            sources.iter().rposition(|&source| has_effects(source)).map_or(0, |last| last + 1);
        let plan = |(&source, dst)| {
            let from = self.source_slot(source).map_or(Origin::Source(source), Origin::Slot);
            Move { dst, from, reads: self.reads(source) }
        };
        let mut moves: Vec<Move> = sources.iter().zip(first..).map(plan).collect();
        for index in
            (0..ordered).filter(|&index| !can_wait(sources[index], index + first as usize == 0))
        {
            self.start(&mut moves, index);
        }
        loop {
            moves.retain(|step| !matches!(step.from, Origin::Slot(src) if src == step.dst));
            // In a cycle, setting aside a value that is already aside would free nothing.
            let rank = |&index: &usize| {
                let (blocked, from) = (is_blocked(&moves, index), moves[index].from);
                (
                    blocked,
                    blocked && matches!(from, Origin::Slot(src) if src >= aside),
                    matches!(from, Origin::Slot(_)),
                )
            };
            let Some(index) = (0..moves.len()).min_by_key(rank) else { return };
            self.start(&mut moves, index);
        }
    }

    /// Makes a move if nothing else needs its destination, or else computes its value aside.
    fn start(&mut self, moves: &mut [Move<'a>], index: usize) {
        let blocked = is_blocked(moves, index);
        let dst = if blocked { self.next } else { moves[index].dst };
        match moves[index].from {
            Origin::Slot(src) => self.copy(dst, src),
            Origin::Source(source) => self.store(dst, source),
        }
        self.next += Slot::from(blocked);
        (moves[index].from, moves[index].reads) =
            (Origin::Slot(dst), Some(if blocked { vec![dst] } else { vec![] }));
    }

    fn reads(&self, source: Source<'a>) -> Option<Vec<Slot>> {
        let mut slots = Vec::new();
        let mut note = |var: Var<'a>| {
            slots.extend(self.needs(var).filter_map(|var| match self.places.get(&var)? {
                Place::Slot(slot) => Some(*slot),
                Place::Free(_) => Some(0),
            }));
        };
        match source {
            Source::Home(var) => note(var),
            Source::Value(Expr::Lambda(lambda)) => lambda.free.get().iter().copied().for_each(note),
            Source::Value(node) => {
                let mut search = |node: Node<'a>| {
                    if let Expr::Ref(var, _) | Expr::Set(var, _) = *node {
                        note(var);
                    }
                    // Any slot may be read where a jump leads.
                    !matches!(node, Expr::Exit(..) | Expr::Go(_))
                };
                node.all_within(&mut { SEARCH_BUDGET }, &mut search).then_some(())?;
            }
        }
        Some(slots)
    }
}

fn is_blocked(moves: &[Move], index: usize) -> bool {
    let needs_it =
        |other: &Move| other.reads.as_ref().is_none_or(|slots| slots.contains(&moves[index].dst));
    moves.iter().enumerate().any(|(position, other)| position != index && needs_it(other))
}

/// Whether a source may be evaluated after those that follow it.
fn can_wait(source: Source, is_callee: bool) -> bool {
    match source {
        Source::Home(_) | Source::Value(Expr::Constant(_) | Expr::Lambda(_)) => true,
        Source::Value(Expr::Ref(var, _)) => !var.is_assigned.get(),
        Source::Value(node) => is_callee && matches!(node, Expr::Global(..)),
    }
}

fn has_effects(source: Source) -> bool {
    let Source::Value(node) = source else { return false };
    !matches!(node, Expr::Lambda(_))
        && !node.all_within(&mut { SEARCH_BUDGET }, &mut |node| match node {
            Expr::Primitive(primitive, ..) => !primitive.is_effect(),
            _ => matches!(
                node,
                Expr::Constant(_) | Expr::Ref(..) | Expr::Global(..) | Expr::If(..) | Expr::Let(..)
            ),
        })
}
