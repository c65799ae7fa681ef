//! Finding the objects that need a datum label.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;
use tercet_library::arrays::Array;
use tercet_library::records::RecordType;
use tercet_vm::{Boxed, Kind, Pair, Str, Struct, Value, Variable, Vector};

/// Which objects get a label.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sharing {
    /// Enough of them to break every cycle.
    Cycles,
    /// Every one that occurs twice.
    All,
}

/// How many parts a datum may unfold into and still be shown to have no cycle without any hashing.
const UNHASHED: usize = 1 << 26;

/// The values that are printed as part of `value`, by index.
#[inline]
pub(super) fn part(value: Value, index: usize) -> Option<Value> {
    if let Some(pair) = value.to::<Pair>() {
        [pair.car(), pair.cdr()].get(index).copied()
    } else if let Some(vector) = value.to::<Vector>() {
        vector.get(index)
    } else if let Some(record) = value.to::<Struct>() {
        RecordType::of_record(value).and(record.get(index))
    } else if value.kind() == Some(Kind::Host) {
        value.to::<Array>()?.nth_value(index)
    } else if index == 0 {
        value.to().map(Variable::value).or_else(|| value.to().map(Boxed::value))
    } else {
        None
    }
}

/// What a walk does with a value that it has come to.
enum Step {
    Enter,
    Pass,
    GiveUp,
}

/// Walks depth first, and says whether it finished within `budget` values.
#[inline(always)]
fn walk<S>(
    root: Value,
    budget: usize,
    state: &mut S,
    arrive: impl Fn(&mut S, Value) -> Step,
    leave: impl Fn(&mut S, Value),
) -> bool {
    let (mut path, mut next) = (Vec::new(), root);
    for _ in 0..budget {
        match if next.is_pointer() { arrive(state, next) } else { Step::Pass } {
            Step::Enter => path.push((next, 0)),
            Step::Pass => {}
            Step::GiveUp => return false,
        }
        next = loop {
            let Some((parent, index)) = path.last_mut() else { return true };
            if let Some(child) = part(*parent, *index) {
                *index += 1;
                break child;
            }
            leave(state, *parent);
            path.pop();
        };
    }
    false
}

/// Whether `root` unfolds into at most `budget` parts. In a cycle the path of a walk repeats, and
/// so comes back to the landmark at its last power of two, as in Brent's method.
fn is_finite(root: Value, budget: usize, has_parts: impl Fn(Value) -> bool) -> bool {
    let arrive = |path: &mut Vec<Value>, value| {
        let landmark = path.len().checked_ilog2().map(|power| path[(1 << power) - 1]);
        if !has_parts(value) {
            Step::Pass
        } else if landmark == Some(value) {
            Step::GiveUp
        } else {
            path.push(value);
            Step::Enter
        }
    };
    walk(root, budget, &mut Vec::new(), arrive, |path, _| _ = path.pop())
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mark {
    Entered,
    Left,
    Labelled,
}

/// The objects to label among the first `budget` parts of `root`, each with no number yet. What
/// `is_opaque` picks out is taken to have no parts.
pub(super) fn labelled(
    root: Value,
    sharing: Sharing,
    budget: usize,
    is_opaque: impl Fn(Value) -> bool,
) -> FxHashMap<Value, Option<usize>> {
    let has_parts = |value| part(value, 0).is_some() && !is_opaque(value);
    if sharing == Sharing::Cycles && is_finite(root, UNHASHED.min(budget), has_parts) {
        return FxHashMap::default();
    }

    let can_be_shared = |value: Value| {
        has_parts(value)
            || sharing == Sharing::All && value.to::<Str>().is_some_and(|text| text.length() > 0)
    };
    let arrive = |marks: &mut FxHashMap<Value, Mark>, value| {
        if !can_be_shared(value) {
            return Step::Pass;
        }
        match marks.entry(value) {
            Entry::Vacant(entry) => {
                entry.insert(Mark::Entered);
                return Step::Enter;
            }
            Entry::Occupied(entry) if sharing == Sharing::Cycles && *entry.get() == Mark::Left => {}
            Entry::Occupied(mut entry) => _ = entry.insert(Mark::Labelled),
        }
        Step::Pass
    };
    let leave = |marks: &mut FxHashMap<Value, Mark>, value| {
        if let Some(mark @ Mark::Entered) = marks.get_mut(&value) {
            *mark = Mark::Left;
        }
    };
    let mut marks = FxHashMap::default();
    walk(root, budget, &mut marks, arrive, leave);
    marks
        .into_iter()
        .filter(|&(_, mark)| mark == Mark::Labelled)
        .map(|(key, _)| (key, None))
        .collect()
}
