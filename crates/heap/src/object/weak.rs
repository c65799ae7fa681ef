//! Objects that do not keep what they refer to alive. Only a major collection lets go of it.

use crate::layout::Kind;
use crate::{Mutator, Pair, TooLarge, Value, object, view};

view! {
    /// A vector whose elements become `#f` when nothing else refers to them.
    pub struct WeakVector = WeakVector, "weak vector"
}

impl WeakVector {
    pub fn filled(heap: &mut Mutator, length: usize, fill: Value) -> Result<WeakVector, TooLarge> {
        Ok(WeakVector(heap.object(Kind::WeakVector, length)?.filled(0..length, fill)))
    }

    pub fn length(self) -> usize {
        self.0.length()
    }

    pub fn get(self, index: usize) -> Option<Value> {
        (index < self.length()).then(|| self.0.field(index))
    }

    /// Sets an element, or returns `None` if there is none at `index`.
    pub fn set(self, heap: &mut Mutator, index: usize, value: Value) -> Option<()> {
        (index < self.length()).then(|| self.0.set_field(heap, index, value))
    }

    /// For the collector, which needs no barrier.
    pub(crate) fn retain(self, mut is_live: impl FnMut(Value) -> bool) {
        for index in (0..self.length()).filter(|&index| !is_live(self.0.field(index))) {
            self.0.initialised(index, &[Value::FALSE]);
        }
    }
}

object! {
    /// Saves objects that would otherwise have been collected, and hands them back.
    pub struct Guardian = Guardian, "guardian", fn from_parts {
        watched / set_watched,
        pub(crate) saved / set_saved,
    }
}

impl Guardian {
    pub fn new(heap: &mut Mutator) -> Guardian {
        Guardian::from_parts(heap, Value::NULL, Value::NULL)
    }

    pub fn watch(self, heap: &mut Mutator, object: Value) {
        let watched = heap.cons(object, self.watched());
        self.set_watched(heap, watched);
    }

    pub fn take_saved(self, heap: &mut Mutator) -> Option<Value> {
        let first = self.saved().to::<Pair>()?;
        self.set_saved(heap, first.cdr());
        Some(first.car())
    }

    /// For the collector: moves the dead among the watched to the saved, and returns them.
    pub(crate) fn save_dead(self, mut is_live: impl FnMut(Value) -> bool) -> Vec<Value> {
        let (mut lists, mut dead) = ([Value::NULL, self.saved()], Vec::new());
        for cell in self.watched().pairs() {
            let is_dead = !is_live(cell.car());
            dead.extend(is_dead.then(|| cell.car()));
            cell.relink(std::mem::replace(&mut lists[usize::from(is_dead)], cell.into()));
        }
        self.0.initialised(0, &lists);
        dead
    }
}
