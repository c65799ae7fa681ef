//! The end of marking: decides what weak tables, weak vectors and guardians keep.
//!
//! Marking passes over their insides and lists them. An entry of a weak table is an ephemeron: its
//! other half lives only if its weak half does without it.

use super::Roots;
use super::mark::Marks;
use crate::{
    Array, Dictionary, Guardian, Keyword, Object, Symbol, Table, Value, WeakVector, Weakness,
};

impl Marks {
    /// Whether a weak reference stays. A program can always name an interned symbol again.
    fn is_held(&self, value: Value) -> bool {
        !value.is_pointer()
            || self.is_live(value)
            || value.is::<Keyword>()
            || value.to().is_some_and(Symbol::is_interned)
    }

    pub(super) fn settle_weak(&mut self, roots: &mut dyn Roots) {
        let (mut met, mut guarded) = (Vec::<Object>::new(), 0);
        loop {
            while let Some(object) = self.weak.pop() {
                met.push(object);
                self.meet(object.into());
                self.drain::<true>(roots);
            }
            // All guardians judge by the same marks, so that each that watches an object saves it.
            let guardians = met[guarded..].iter().filter_map(|&object| Value::from(object).to());
            let save = |guardian: Guardian| guardian.save_dead(|value| self.is_held(value));
            let saved: Vec<Value> = guardians.flat_map(save).collect();
            guarded = met.len();
            if saved.is_empty() {
                break;
            }
            saved.into_iter().for_each(|value| self.mark(value));
            self.drain::<true>(roots);
        }

        for &object in &met {
            if let Some(table) = Value::from(object).to::<Table>() {
                table.retain(|entry| self.is_held(entry.car()) && self.is_held(entry.cdr()));
            } else if let Some(vector) = Value::from(object).to::<WeakVector>() {
                vector.retain(|value| self.is_held(value));
            } else if let Some(array) = Value::from(object).to::<Array>() {
                array.retain(|value| self.is_held(value));
            } else if let Some(dictionary) = Value::from(object).to::<Dictionary>() {
                dictionary.retain(|value| self.is_held(value));
            }
        }
        met.into_iter().for_each(|object| self.mark_all_fields(object.into()));
        self.drain::<false>(roots);
    }

    /// Marks what a weak object keeps alive, now or once something else is marked.
    fn meet(&mut self, object: Value) {
        if let Some(guardian) = object.to::<Guardian>() {
            self.mark(guardian.saved());
        }
        if let Some(table) = object.to::<Table>() {
            self.meet_entries(table.weakness(), table.entries().map(|it| (it.car(), it.cdr())));
        } else if let Some(dictionary) = object.to::<Dictionary>() {
            self.mark(dictionary.prototype());
            self.meet_entries(dictionary.weakness(), dictionary.entries());
        }
    }

    fn meet_entries(&mut self, weakness: Weakness, entries: impl Iterator<Item = (Value, Value)>) {
        for (key, value) in entries {
            let (weak, other) = match weakness {
                Weakness::Keys => (key, value),
                Weakness::Values => (value, key),
                Weakness::None | Weakness::Both => return,
            };
            if self.is_held(weak) {
                self.mark(other);
            } else if other.is_pointer() {
                self.waiting.entry(weak).or_default().push(other);
            }
        }
    }
}
