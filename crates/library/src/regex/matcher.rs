//! Finding the longest of the leftmost matches, as POSIX asks.

use std::ops::Range;

use regex_automata::meta::Regex;
use regex_automata::nfa::thompson::{NFA, State};
use regex_automata::util::primitives::StateID;
use regex_automata::{Anchored, Input, MatchKind};
use rustc_hash::FxHashSet;
use tercet_vm::{Error, Result, Vm};

use super::translate::{Group, Syntax, Translation, translate};
use crate::ports::starts_character;

/// How many configurations a match with back-references may go through from one start.
const MOST_CONFIGURATIONS: usize = 1 << 21;

/// The bytes that each group has matched.
pub type Spans = Vec<Option<Range<usize>>>;

pub enum Matcher {
    /// An automaton that prefers earlier alternatives can say where the match starts, and one with
    /// no preferences where it ends.
    Regular { leftmost: Regex, longest: Regex, groups: usize },
    /// No automaton can follow a back-reference, so every path is tried.
    Backtracking { nfa: NFA, groups: Vec<Group>, ignores_case: bool },
}

impl Matcher {
    pub fn new(pattern: &str, syntax: Syntax) -> Result<Matcher, &'static str> {
        const TOO_BIG: &str = "Regular expression too big";
        let Translation { pattern, groups } = translate(pattern, syntax)?;
        let build = |kind| {
            let config = Regex::config().match_kind(kind);
            Regex::builder().configure(config).build(&pattern).map_err(|_| TOO_BIG)
        };
        let leftmost = build(MatchKind::LeftmostFirst)?;
        if groups.iter().all(|&group| group == Group::Own) {
            let longest = build(MatchKind::All)?;
            return Ok(Matcher::Regular { leftmost, longest, groups: groups.len() });
        }
        let nfa = NFA::new(&pattern).map_err(|_| TOO_BIG)?;
        Ok(Matcher::Backtracking { nfa, groups, ignores_case: syntax.ignores_case })
    }

    pub fn footprint(&self) -> usize {
        match self {
            Matcher::Regular { leftmost, .. } => 2 * leftmost.memory_usage(),
            Matcher::Backtracking { nfa, .. } => nfa.memory_usage(),
        }
    }

    /// Searches `range` of the UTF-8 `text`. What is outside matters only to anchors.
    pub fn find(&self, vm: &mut Vm, text: &[u8], range: Range<usize>) -> Result<Option<Spans>> {
        match self {
            Matcher::Regular { leftmost, longest, groups } => {
                let input = Input::new(text).range(range.clone());
                let Some(found) = leftmost.search(&input) else { return Ok(None) };
                let mut captures = longest.create_captures();
                let input = input.range(found.start()..range.end).anchored(Anchored::Yes);
                longest.search_captures(&input, &mut captures);
                Ok(Some(
                    (0..*groups).map(|group| Some(captures.get_group(group)?.range())).collect(),
                ))
            }
            Matcher::Backtracking { nfa, groups, ignores_case } => {
                let search =
                    Search { nfa, groups, ignores_case: *ignores_case, text, end: range.end };
                let is_boundary = |&at: &usize| text.get(at).copied().is_none_or(starts_character);
                let mut starts = (range.start..=range.end).filter(is_boundary);
                starts.find_map(|start| search.longest_from(vm, start).transpose()).transpose()
            }
        }
    }
}

struct Search<'a> {
    nfa: &'a NFA,
    groups: &'a [Group],
    ignores_case: bool,
    text: &'a [u8],
    end: usize,
}

/// How far one path through the pattern has got.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Path {
    state: StateID,
    at: usize,
    /// The start and end of each group.
    slots: Vec<Option<usize>>,
}

impl Path {
    fn span(&self, group: usize) -> Option<Range<usize>> {
        Some(self.slots[2 * group]?..self.slots[2 * group + 1]?)
    }
}

impl Search<'_> {
    fn longest_from(&self, vm: &mut Vm, at: usize) -> Result<Option<Spans>> {
        let slots = vec![None; 2 * self.groups.len()];
        let mut pending = vec![Path { state: self.nfa.start_anchored(), at, slots }];
        let (mut seen, mut best) = (FxHashSet::default(), None::<Path>);
        while let Some(mut path) = pending.pop() {
            vm.spend(1)?;
            let choices = match self.nfa.state(path.state) {
                State::Union { alternates } => &alternates[..],
                &State::BinaryUnion { alt1, alt2 } => &[alt1, alt2],
                State::Match { .. } if best.as_ref().is_none_or(|best| best.at < path.at) => {
                    best = Some(path);
                    continue;
                }
                _ => {
                    pending.extend(self.step(&mut path).map(|state| Path { state, ..path }));
                    continue;
                }
            };
            vm.check_room(
                seen.len() + pending.len(),
                size_of::<Path>() + size_of_val(&path.slots[..]),
            )?;
            if seen.len() * self.groups.len() > MOST_CONFIGURATIONS {
                let cause = "A regular expression with back-references has too many ways to match";
                return Err(Error::misc(cause, &[]));
            } else if seen.insert(path.clone()) {
                pending.extend(choices.iter().rev().map(|&state| Path { state, ..path.clone() }));
            }
        }
        let own = (0..self.groups.len()).filter(|&index| self.groups[index] == Group::Own);
        Ok(best.map(|path| own.map(|group| path.span(group)).collect()))
    }

    /// Goes past a state that offers no choice, and returns the next.
    fn step(&self, path: &mut Path) -> Option<StateID> {
        let rest = &self.text[path.at..self.end];
        let next = match self.nfa.state(path.state) {
            State::ByteRange { trans } => trans.matches(rest, 0).then_some(trans.next),
            State::Sparse(transitions) => transitions.matches(rest, 0),
            State::Dense(transitions) => transitions.matches(rest, 0),
            &State::Look { look, next } => {
                return self.nfa.look_matcher().matches(look, self.text, path.at).then_some(next);
            }
            &State::Capture { next, group_index, slot, .. } => {
                match self.groups[group_index.as_usize()] {
                    Group::Own => path.slots[slot.as_usize()] = Some(path.at),
                    Group::Reference(_) if slot.as_usize() % 2 == 1 => {}
                    Group::Reference(group) => path.at += self.recurs(path.span(group)?, rest)?,
                }
                return Some(next);
            }
            _ => None,
        };
        path.at += 1;
        next
    }

    /// The length of `span`, if `rest` starts with its text.
    fn recurs(&self, span: Range<usize>, rest: &[u8]) -> Option<usize> {
        let (wanted, found) = (self.text.get(span.clone())?, rest.get(..span.len())?);
        let is_same = wanted == found || self.ignores_case && wanted.eq_ignore_ascii_case(found);
        is_same.then_some(span.len())
    }
}
