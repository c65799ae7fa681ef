//! The dynamic stack: winders, prompts, barriers and the bindings of fluids.
//!
//! It is an immutable chain in the heap, so a continuation captures it by keeping one pointer. Each
//! entry starts with its parent and its height.

use tercet_heap::{Mutator, Object, Table, Value, object};

use crate::{Fluid, FluidKind, Vm};

object! {
    pub(crate) struct FluidBinding = FluidBinding, "fluid binding", fn new {
        _parent,
        _height,
        pub fluid,
        pub value / set_value,
        /// What this binding pushed out of the cache.
        displaced,
    }
}

object! {
    pub(crate) struct Winder = Winder, "winder", fn new {
        _parent,
        _height,
        pub before,
        pub after,
    }
}

object! {
    pub(crate) struct Prompt = Prompt, "prompt", fn new {
        _parent,
        _height,
        pub tag,
        pub escape_only,
        /// The depth of the frame that made it, or `#f` while that is a native frame.
        pub frame / set_frame,
        /// The slot of that frame where the body's frame starts.
        pub proc,
        /// The address of the handler.
        pub handler,
    }
}

object! {
    /// Marks a call from a primitive, which a jump may leave but never enter.
    pub(crate) struct Barrier = Barrier, "barrier", fn new {
        pub parent,
        _height,
    }
}

#[inline]
pub(crate) fn parent(entry: Value) -> Value {
    entry.to::<Object>().map_or(Value::NULL, |entry| entry.field(0))
}

#[inline]
fn height(entry: Value) -> usize {
    entry.to::<Object>().and_then(|entry| entry.field(1).to()).unwrap_or(0)
}

/// The entries from `top` down to `ancestor`, which is left out.
#[inline]
pub(crate) fn entries(top: Value, ancestor: Value) -> impl Iterator<Item = Value> + Clone {
    std::iter::successors(Some(top), |&entry| Some(parent(entry)))
        .take_while(move |&entry| entry != ancestor && entry != Value::NULL)
}

pub(crate) fn common_ancestor(mut a: Value, mut b: Value) -> Value {
    while a != b {
        if height(a) >= height(b) { a = parent(a) } else { b = parent(b) }
    }
    a
}

impl FluidBinding {
    pub fn is_linked(self) -> bool {
        height(self.into()) > 0
    }

    /// A binding for a dynamic state.
    pub fn unlinked(heap: &mut Mutator, fluid: Fluid, value: Value) -> FluidBinding {
        FluidBinding::new(heap, Value::NULL, Value::ZERO, fluid.into(), value, Value::FALSE)
    }
}

/// The flag of a barrier that a continuation from `call/cc` may not leave.
const CLOSED: u8 = 2;

impl Barrier {
    pub fn on(heap: &mut Mutator, parent: Value) -> Barrier {
        Barrier::new(heap, parent, (height(parent) + 1).into())
    }

    pub fn is_closed(self) -> bool {
        self.0.flags() & CLOSED != 0
    }

    /// Makes this the start of a thread or a fiber, which a jump may not leave either.
    pub fn make_outermost(self) {
        self.0.set_flags(1);
    }

    pub fn is_outermost(self) -> bool {
        self.0.flags() & !CLOSED != 0
    }
}

const CACHE_LINES: usize = 32;

pub(crate) struct DynamicStack {
    /// The newest entry, or `()`.
    pub top: Value,
    /// The dynamic state beneath all entries.
    pub base: Value,
    /// The fiber that is running, or `#f`.
    pub fiber: Value,
    /// How many fibers are running or waiting for that one.
    pub fiber_depth: usize,
    /// For recently used fluids, the binding in force.
    pub cache: [Value; CACHE_LINES],
}

impl DynamicStack {
    pub fn new(base: Table) -> DynamicStack {
        let (fiber, cache) = (Value::FALSE, [Value::FALSE; CACHE_LINES]);
        DynamicStack { top: Value::NULL, base: base.into(), fiber, fiber_depth: 0, cache }
    }

    pub fn roots(&mut self) -> impl Iterator<Item = &mut Value> {
        [&mut self.top, &mut self.base, &mut self.fiber].into_iter().chain(&mut self.cache)
    }

    #[inline]
    pub fn line_number(fluid: Fluid) -> usize {
        fluid.number() % CACHE_LINES
    }

    #[inline]
    pub fn line(&mut self, fluid: Fluid) -> &mut Value {
        &mut self.cache[DynamicStack::line_number(fluid)]
    }

    /// Notes that a binding has come or gone, and what now belongs in its line of the cache.
    #[inline]
    fn recache(&mut self, binding: FluidBinding, line: Value) {
        match binding.fluid().to::<Fluid>().filter(|fluid| !fluid.is(FluidKind::State)) {
            Some(fluid) => *self.line(fluid) = line,
            None => self.cache = [Value::FALSE; CACHE_LINES],
        }
    }

    #[inline]
    fn link(&self) -> (Value, Value) {
        (self.top, (height(self.top) + 1).into())
    }

    #[inline]
    pub fn bind(&mut self, heap: &mut Mutator, fluid: Fluid, value: Value) {
        let ((parent, height), displaced) = (self.link(), *self.line(fluid));
        let binding = FluidBinding::new(heap, parent, height, fluid.into(), value, displaced);
        self.top = binding.into();
        self.recache(binding, self.top);
    }

    #[inline]
    pub fn pop(&mut self) {
        if let Some(binding) = self.top.to::<FluidBinding>() {
            self.recache(binding, binding.displaced());
        }
        self.top = parent(self.top);
    }

    /// Makes `target` the newest entry, without running any winder.
    pub fn switch_to(&mut self, target: Value) {
        let ancestor = common_ancestor(self.top, target);
        while self.top != ancestor {
            self.pop();
        }
        for binding in entries(target, ancestor).filter_map(Value::to::<FluidBinding>) {
            self.recache(binding, Value::FALSE);
        }
        self.top = target;
    }
}

impl Vm {
    pub fn push_winder(&mut self, before: Value, after: Value) {
        let (parent, height) = self.dynamic.link();
        self.dynamic.top = Winder::new(self, parent, height, before, after).into();
    }

    #[inline]
    pub fn push_prompt(
        &mut self,
        tag: Value,
        escape_only: Value,
        frame: Value,
        proc: Value,
        handler: Value,
    ) {
        let (parent, height) = self.dynamic.link();
        self.dynamic.top =
            Prompt::new(self, parent, height, tag, escape_only, frame, proc, handler).into();
    }

    /// Forbids a continuation from `call/cc` to leave the innermost call from Rust.
    pub fn close_barrier(&mut self) {
        let barrier = entries(self.dynamic.top, Value::NULL).find_map(Value::to::<Barrier>);
        barrier.into_iter().for_each(|barrier| barrier.0.set_flags(barrier.0.flags() | CLOSED));
    }

    /// Whether there is a prompt with `tag`, and no barrier inside it.
    pub fn can_suspend_to(&self, tag: Value) -> bool {
        entries(self.dynamic.top, Value::NULL)
            .take_while(|entry| !entry.is::<Barrier>())
            .filter_map(Value::to::<Prompt>)
            .any(|prompt| prompt.tag() == tag)
    }

    pub(crate) fn push_barrier(&mut self) -> Barrier {
        let barrier = Barrier::on(&mut self.heap, self.dynamic.top);
        self.dynamic.top = barrier.into();
        barrier
    }
}
