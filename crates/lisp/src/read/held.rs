//! A stack of values that become roots only if Lisp code is about to run.

use tercet_vm::{Root, Value, Vm};

#[derive(Default)]
pub(super) struct Held {
    rooted: Vec<Root>,
    /// Those above the rooted ones.
    fresh: Vec<Value>,
}

impl Held {
    pub fn height(&self) -> usize {
        self.rooted.len() + self.fresh.len()
    }

    pub fn push(&mut self, value: Value) {
        self.fresh.push(value);
    }

    pub fn pop(&mut self) -> Value {
        self.fresh.pop().or_else(|| Some(self.rooted.pop()?.get())).unwrap_or(Value::NIL)
    }

    /// Takes off all that is above `height`, and makes a list of it that ends in `tail`.
    pub fn take_list(&mut self, vm: &mut Vm, height: usize, tail: Value) -> Value {
        (height..self.height()).fold(tail, |list, _| vm.cons(self.pop(), list))
    }

    /// Comes before anything that may collect.
    pub fn protect(&mut self, vm: &mut Vm) {
        self.rooted.extend(self.fresh.drain(..).map(|value| vm.root(value)));
    }
}
