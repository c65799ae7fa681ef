//! What the profiler found, and its summary for people.

use std::fmt;

use rustc_hash::{FxHashMap, FxHashSet};

use super::TICK;

/// The most procedures in a summary.
const LISTED: usize = 15;

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Activity {
    Bytecode,
    Primitive,
    Collector,
    /// Translating bytecode for the native tier.
    Compiler,
}

/// Somewhere that time goes.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct Place {
    pub activity: Activity,
    pub name: String,
    /// The file and the line of a procedure that has a source.
    pub source: Option<(String, u32)>,
}

impl Place {
    /// The name may be anything, and must not steer a terminal.
    fn write_text(f: &mut fmt::Formatter, text: &str) -> fmt::Result {
        text.chars().try_for_each(|c| match c.is_control() {
            true => write!(f, "{}", c.escape_debug()),
            false => write!(f, "{c}"),
        })
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        Place::write_text(f, &self.name)?;
        let Some((file, line)) = &self.source else { return Ok(()) };
        Place::write_text(f, &format!(" ({file}:{line})"))
    }
}

/// Its `Display` lists the procedures that took longest, and the collector's share.
#[derive(Clone, Default, Debug)]
pub struct Profile {
    pub places: Vec<Place>,
    /// The ticks of each stack, which is indices of places from the outermost.
    pub stacks: FxHashMap<Vec<usize>, usize>,
}

/// A profile in the making.
#[derive(Default)]
pub(super) struct Tally {
    pub profile: Profile,
    indices: FxHashMap<Place, usize>,
}

impl Tally {
    pub fn index_of(&mut self, place: Place) -> usize {
        *self.indices.entry(place).or_insert_with_key(|place| {
            self.profile.places.push(place.clone());
            self.profile.places.len() - 1
        })
    }
}

impl Profile {
    pub fn ticks(&self) -> usize {
        self.stacks.values().sum()
    }

    /// Leaves out the places that `hides` picks, whose time goes to their callers, and the calls
    /// that only lead to the program's own procedures.
    pub fn without(self, hides: impl Fn(&Place) -> bool) -> Profile {
        let mut stacks = FxHashMap::default();
        for (stack, ticks) in self.stacks {
            let first = stack.iter().position(|&place| self.places[place].source.is_some());
            let mut shown = stack[first.unwrap_or(stack.len() - 1)..].to_vec();
            shown.retain(|&place| !hides(&self.places[place]));
            shown.dedup();
            if shown.is_empty() {
                shown.extend(stack.last());
            }
            *stacks.entry(shown).or_default() += ticks;
        }
        Profile { stacks, ..self }
    }

    /// For each place, the ticks in it, and those in it or in what it called.
    fn totals(&self) -> Vec<(usize, usize)> {
        let mut totals = vec![(0, 0); self.places.len()];
        for (stack, ticks) in &self.stacks {
            stack.last().into_iter().for_each(|&place| totals[place].0 += ticks);
            FxHashSet::from_iter(stack).into_iter().for_each(|&place| totals[place].1 += ticks);
        }
        totals
    }
}

impl fmt::Display for Profile {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let all = self.ticks();
        if all == 0 {
            return writeln!(f, "No samples: nothing ran for as long as {TICK:?}.");
        }
        let share = |ticks: usize| 100.0 * ticks as f64 / all as f64;
        let seconds = |ticks: usize| ticks as f64 * TICK.as_secs_f64();
        let (collector, mut rows): (Vec<_>, Vec<_>) = (self.totals().into_iter().zip(&self.places))
            .filter(|((_, total), _)| *total > 0)
            .partition(|(_, place)| place.activity == Activity::Collector);
        rows.sort_by_key(|&(ticks, place)| (std::cmp::Reverse(ticks), &place.name));

        writeln!(f, "  self   total  seconds  procedure")?;
        for &((own, total), place) in rows.iter().take(LISTED) {
            writeln!(
                f,
                "{:5.1}%  {:5.1}%  {:7.3}  {place}",
                share(own),
                share(total),
                seconds(own)
            )?;
        }
        let collecting = collector.iter().map(|((own, _), _)| own).sum();
        let plural = if all == 1 { "" } else { "s" };
        write!(f, "{all} sample{plural} in {:.3} s; ", seconds(all))?;
        writeln!(f, "the collector took {:.1}%.", share(collecting))
    }
}
