//! Datum labels.
//!
//! A reference to a datum that is not finished yet is a box, which nothing else reads as. The box
//! gets the datum when there is one, and the places that hold boxes are mended at the end.

use rustc_hash::FxHashMap;
use tercet_vm::{Boxed, Mutator, Pair, Value, Vector};

#[derive(Clone, Default)]
pub(super) struct Labels {
    boxes: FxHashMap<u64, Value>,
    /// The pairs and vectors that hold a box.
    holders: Vec<Value>,
}

/// What `value` stands for: a datum, or the box of one that is not finished.
fn resolve(mut value: Value) -> Value {
    while let Some(held) = value.to().map(Boxed::value).filter(|&held| held != Value::UNBOUND) {
        value = held;
    }
    value
}

impl Labels {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.boxes.is_empty()
    }

    /// Starts the datum for `label`, unless the label is taken.
    pub fn open(&mut self, heap: &mut Mutator, label: u64) -> bool {
        self.boxes.insert(label, Boxed::new(heap, Value::UNBOUND).into()).is_none()
    }

    /// Finishes the datum for `label`, unless it is nothing but a reference to itself.
    pub fn close(&mut self, heap: &mut Mutator, label: u64, datum: Value) -> bool {
        let own =
            self.boxes.get(&label).filter(|&&own| datum != own).and_then(|own| own.to::<Boxed>());
        own.map(|own| own.set_value(heap, datum)).is_some()
    }

    pub fn get(&self, label: u64) -> Option<Value> {
        self.boxes.get(&label).map(|&own| resolve(own))
    }

    pub fn values(&mut self) -> impl Iterator<Item = &mut Value> {
        self.boxes.values_mut().chain(&mut self.holders)
    }

    /// Notes a new pair or vector, and its contents.
    #[inline]
    pub fn note(&mut self, holder: Value, contents: &[Value]) {
        if !self.is_empty() && contents.iter().any(|item| item.is::<Boxed>()) {
            self.holders.push(holder);
        }
    }

    /// Replaces every box with its datum.
    pub fn mend(&self, heap: &mut Mutator) {
        for &holder in &self.holders {
            if let Some(pair) = holder.to::<Pair>() {
                pair.set_car(heap, resolve(pair.car()));
                pair.set_cdr(heap, resolve(pair.cdr()));
            } else if let Some(vector) = holder.to::<Vector>() {
                for index in 0..vector.length() {
                    vector.set(heap, index, resolve(vector.as_slice()[index]));
                }
            }
        }
    }
}
