//! Handles that keep a value alive and follow it when it moves.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::{Mutator, Value};

/// A value that survives collections for as long as any clone of this handle exists.
#[derive(Clone, Debug)]
pub struct Root(Arc<AtomicU64>);

impl Root {
    pub fn new(heap: &mut Mutator, value: impl Into<Value>) -> Root {
        let value = value.into();
        let root = Root(Arc::new(AtomicU64::new(value.bits())));
        if value.is_pointer() {
            heap.young.roots.push(root.clone());
            heap.charge(64);
        }
        root
    }

    #[inline]
    pub fn get(&self) -> Value {
        // SAFETY: the collector keeps the word pointing at the object.
        unsafe { Value::from_bits(self.0.load(Relaxed)) }
    }

    /// Where the value is kept, for as long as this handle exists.
    pub fn location(&self) -> *const u64 {
        self.0.as_ptr()
    }

    /// How many hold this root, besides the heap's own list.
    pub(crate) fn holder_count(&self) -> usize {
        Arc::strong_count(&self.0) - 1
    }

    pub(crate) fn is_held(&self) -> bool {
        self.holder_count() > 0
    }

    pub(crate) fn update(&self, visit: impl FnOnce(Value) -> Value) {
        self.0.store(visit(self.get()).bits(), Relaxed);
    }
}

/// A way for a host object's data to reach that object. It follows the object, does not keep it
/// alive, and must not be read once the object is dead.
#[derive(Clone)]
pub struct WeakRoot(Root);

impl Default for WeakRoot {
    fn default() -> WeakRoot {
        WeakRoot(Root(Arc::new(AtomicU64::new(Value::FALSE.bits()))))
    }
}

impl WeakRoot {
    /// `object` must just have been made.
    pub fn follow(&self, heap: &mut Mutator, object: Value) {
        assert!(heap.in_nursery(object.bits() as usize));
        self.0.update(|_| object);
        heap.young.weak_roots.push(self.0.clone());
    }

    pub fn get(&self) -> Value {
        self.0.get()
    }
}
