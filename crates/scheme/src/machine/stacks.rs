//! Primitives that look at the stack of frames and at the dynamic stack.

use tercet_vm::{Error, Fluid, Frame, Result, Value, Vm, primitives};

primitives!(
    /// Returns the innermost binding of `fluid`, or the next one out from `inner`, or `#f`.
    #[name("%fluid-binding")]
    fn fluid_binding(vm: &mut Vm, fluid: Fluid, inner: Value) -> Value {
        vm.fluid_binding(fluid, inner)
    }

    /// Returns the value in a binding of a fluid.
    #[name("%binding-value")]
    fn binding_value(_: &mut Vm, binding: Value) -> Value {
        Vm::bound_value(binding)
    }

    /// Returns whether there is a prompt with `tag`, and no call from Rust inside it.
    #[name("%prompt-is-reachable?")]
    #[needs_frames]
    fn prompt_is_reachable(vm: &mut Vm, tag: Value) -> bool {
        vm.can_suspend_to(tag)
    }

    /// Returns a list of `(name file line column)` for up to `most` frames, innermost first.
    /// `source` is a continuation, or `#t` for the current stack.
    #[name("%frames")]
    #[needs_frames]
    fn frames(vm: &mut Vm, source: Value, most: usize) -> Result {
        let frames = match source {
            Value::TRUE => Some(vm.backtrace(most)),
            _ => source.to().and_then(|continuation| vm.backtrace_of(continuation, most)),
        };
        let (frames, _) =
            frames.ok_or_else(|| Error::wrong_type(1, "#t or continuation", source))?;
        let mut all = Vec::new();
        for Frame { procedure, location, count } in frames {
            let name = procedure.map_or(Value::FALSE, |name| vm.symbol(&name));
            let [line, column] = [location.line, location.column].map(|n| Value::fixnum(n.into()));
            let frame = [name, vm.string(&location.file)?, line, column];
            all.extend(std::iter::repeat_n(vm.list(&frame), count.min(most - all.len())));
        }
        Ok(vm.list(&all))
    }

    /// Calls `thunk` from Rust, so that no continuation can come back into it once it has ended.
    #[name("%call-with-barrier")]
    #[needs_frames]
    fn call_with_barrier(vm: &mut Vm, thunk: Value) -> Result {
        vm.call(thunk, &[])
    }

    /// Forbids a continuation to leave the innermost `%call-with-barrier`.
    #[name("%close-barrier!")]
    #[needs_frames]
    fn close_barrier(vm: &mut Vm) {
        vm.close_barrier();
    }
);
