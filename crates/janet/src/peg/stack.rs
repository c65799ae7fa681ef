//! A stack of values that is cheap to use, and can be made to survive a collection.

use tercet_vm::{Array, Result, Root, Value, Vm};

/// Its older values may have been moved to the heap. So each call moves only those that are new.
#[derive(Default)]
pub struct Stack {
    saved: Option<Root>,
    saved_count: usize,
    fresh: Vec<Value>,
}

impl Stack {
    #[inline(always)]
    pub fn height(&self) -> usize {
        self.saved_count + self.fresh.len()
    }

    #[inline(always)]
    pub fn push(&mut self, value: Value) {
        self.fresh.push(value);
    }

    #[inline(always)]
    pub fn truncate(&mut self, height: usize) {
        self.saved_count = self.saved_count.min(height);
        self.fresh.truncate(height - self.saved_count);
    }

    fn array(&self) -> Option<Array> {
        self.saved.as_ref()?.get().to()
    }

    pub fn get(&self, index: usize) -> Option<Value> {
        match index.checked_sub(self.saved_count) {
            Some(index) => self.fresh.get(index).copied(),
            None => self.array()?.get(index),
        }
    }

    /// The values from `height` up.
    #[inline]
    pub fn above(&mut self, height: usize) -> &[Value] {
        if height < self.saved_count
            && let Some(array) = self.array()
        {
            self.fresh.splice(..0, array.as_slice()[height..self.saved_count].iter().copied());
            self.saved_count = height;
        }
        &self.fresh[height - self.saved_count..]
    }

    /// Makes it safe to collect.
    pub fn save(&mut self, vm: &mut Vm) -> Result<()> {
        if self.fresh.is_empty() {
            return Ok(());
        }
        if let Some(array) = self.array() {
            array.resize(vm, self.saved_count)?;
            array.extend(vm, &self.fresh)?;
        } else {
            let array = Array::from_slice(vm, &self.fresh)?;
            self.saved = Some(vm.root(array));
        }
        self.saved_count = self.height();
        self.fresh.clear();
        Ok(())
    }
}
