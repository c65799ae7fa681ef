//! The instructions that work on any collection.

use tercet_bytecode::Op;
use tercet_heap::{Closure, Keyword, Tuple, Value};

use super::operands::{Dst, Srcs, instructions};

instructions!(
    fn tuple(&mut self, dst: Dst, items: Srcs) -> Step {
        let tuple = Tuple::from_fn(self.vm, items.count, |index| items.get(index));
        self.set(dst, tuple)
    }

    fn item_ref(&mut self, dst: Dst, collection: Value, key: Value) -> Step {
        let fast = collection.item(self.vm, key);
        self.set_or(dst, fast, Op::ItemRef, [collection, key])
    }

    fn item_get(&mut self, dst: Dst, collection: Value, key: Value) -> Step {
        let fast = collection.item(self.vm, key);
        self.set_or(dst, fast, Op::ItemGet, [collection, key])
    }

    fn item_at(&mut self, dst: Dst, collection: Value, key: Value) -> Step {
        let fast = collection.item(self.vm, key);
        self.set_or(dst, fast, Op::ItemAt, [collection, key])
    }

    fn item_set(&mut self, collection: Value, key: Value, src: Value) -> Step {
        let fast = collection.set_item(self.vm, key, src);
        self.done_or(fast, Op::ItemSet, [collection, key, src])
    }

    fn item_count(&mut self, dst: Dst, collection: Value) -> Step {
        let fast = collection.item_count().and_then(|count| Value::try_float(count as i64 as f64));
        self.set_or(dst, fast, Op::ItemCount, [collection])
    }

    fn item_next(&mut self, dst: Dst, collection: Value, key: Value) -> Step {
        let fast = collection.key_after(self.vm, key);
        self.set_or(dst, fast, Op::ItemNext, [collection, key])
    }

    fn callable(&mut self, dst: Dst, callee: Value, first: Value) -> Step {
        let fast = match callee.is::<Closure>() {
            true => Some(callee),
            false if callee.is::<Keyword>() => first.item(self.vm, callee),
            false => None,
        };
        self.set_or(dst, fast.filter(|it| it.is::<Closure>()), Op::Callable, [callee, first])
    }
);
