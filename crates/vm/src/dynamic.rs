//! The dynamic stack, and the fluids that it binds.
//!
//! It is an immutable chain in the heap, so a continuation captures it by keeping one pointer. Each
//! entry starts with its parent and its height.

use std::sync::atomic::Ordering::Relaxed;

use tercet_heap::{Object, Value, object};

use crate::{Error, Result, Vm};

object! {
    /// A variable that can be bound for the extent of a call.
    pub struct Fluid = Fluid, "fluid", fn from_parts {
        /// The value where nothing binds it.
        outermost / set_outermost,
        /// Its place in the cache of bindings.
        line,
    }
}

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
        _parent,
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

const CACHE_LINES: usize = 32;

pub(crate) struct DynamicStack {
    /// The newest entry, or `()`.
    pub top: Value,
    /// For recently used fluids, the binding in force, or the fluid itself if it has none.
    cache: [Value; CACHE_LINES],
}

impl DynamicStack {
    pub fn new() -> DynamicStack {
        DynamicStack { top: Value::NULL, cache: [Value::FALSE; CACHE_LINES] }
    }

    pub fn roots(&mut self) -> impl Iterator<Item = &mut Value> {
        std::iter::once(&mut self.top).chain(&mut self.cache)
    }

    #[inline]
    fn line(&mut self, fluid: Value) -> &mut Value {
        let line = fluid.to::<Fluid>().and_then(|fluid| fluid.line().to::<usize>());
        &mut self.cache[line.unwrap_or(0) % CACHE_LINES]
    }

    #[inline]
    fn link(&self) -> (Value, Value) {
        (self.top, (height(self.top) + 1).into())
    }

    #[inline]
    pub fn pop(&mut self) {
        if let Some(binding) = self.top.to::<FluidBinding>() {
            *self.line(binding.fluid()) = binding.displaced();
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
            *self.line(binding.fluid()) = Value::FALSE;
        }
        self.top = target;
    }

    #[inline]
    fn binding(&mut self, fluid: Fluid) -> Option<FluidBinding> {
        let cached = *self.line(fluid.into());
        if cached == fluid.into() {
            return None;
        }
        cached
            .to::<FluidBinding>()
            .filter(|binding| binding.fluid() == fluid.into())
            .or_else(|| self.search(fluid.into()))
    }

    #[inline(never)]
    fn search(&mut self, fluid: Value) -> Option<FluidBinding> {
        let mut bindings = entries(self.top, Value::NULL).filter_map(Value::to::<FluidBinding>);
        let binding = bindings.find(|binding| binding.fluid() == fluid);
        *self.line(fluid) = binding.map_or(fluid, Value::from);
        binding
    }
}

impl Vm {
    pub fn make_fluid(&mut self, value: Value) -> Fluid {
        let line = self.runtime.fluids_made.fetch_add(1, Relaxed) % CACHE_LINES;
        Fluid::from_parts(self, value, line.into())
    }

    #[inline]
    pub fn fluid_ref(&mut self, fluid: Fluid) -> Value {
        self.dynamic.binding(fluid).map_or_else(|| fluid.outermost(), FluidBinding::value)
    }

    /// The innermost binding of `fluid`, or the next one out from the binding `inner`, or `#f`.
    pub fn fluid_binding(&mut self, fluid: Fluid, inner: Value) -> Value {
        let binding = match inner.to::<FluidBinding>() {
            None => self.dynamic.binding(fluid),
            Some(_) => entries(parent(inner), Value::NULL)
                .filter_map(Value::to::<FluidBinding>)
                .find(|binding| binding.fluid() == fluid.into()),
        };
        binding.map_or(Value::FALSE, Value::from)
    }

    /// The value in what [`Vm::fluid_binding`] returned.
    pub fn bound_value(binding: Value) -> Value {
        binding.to().map_or(Value::FALSE, FluidBinding::value)
    }

    pub fn fluid_set(&mut self, fluid: Fluid, value: Value) {
        match self.dynamic.binding(fluid) {
            Some(binding) => binding.set_value(self, value),
            None => fluid.set_outermost(self, value),
        }
    }

    pub fn push_fluid(&mut self, fluid: Value, value: Value) -> Result<()> {
        if !fluid.is::<Fluid>() {
            return Err(Error::wrong_type(1, "fluid", fluid).in_procedure("with-fluid*"));
        }
        let ((parent, height), displaced) = (self.dynamic.link(), *self.dynamic.line(fluid));
        self.dynamic.top = FluidBinding::new(self, parent, height, fluid, value, displaced).into();
        *self.dynamic.line(fluid) = self.dynamic.top;
        Ok(())
    }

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

    /// Whether there is a prompt with `tag`, and no barrier inside it.
    pub fn can_suspend_to(&self, tag: Value) -> bool {
        entries(self.dynamic.top, Value::NULL)
            .take_while(|entry| !entry.is::<Barrier>())
            .filter_map(Value::to::<Prompt>)
            .any(|prompt| prompt.tag() == tag)
    }

    pub(crate) fn push_barrier(&mut self) {
        let (parent, height) = self.dynamic.link();
        self.dynamic.top = Barrier::new(self, parent, height).into();
    }
}
