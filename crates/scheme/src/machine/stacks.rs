//! Primitives that look at the stack of frames and at the dynamic stack.

use tercet_vm::{Activation, Error, Fluid, Result, Value, Vm, primitives};

use super::locals::binding;
use crate::introspection::{code_address, describe_arity};

fn describe(
    vm: &mut Vm,
    Activation { info, offset, location, depth, variables, .. }: Activation,
) -> Result {
    let procedure = info.procedure();
    let clause = match procedure.arities.len() {
        0 | 1 => 0,
        _ => info.clause_starts().iter().rposition(|&start| start <= offset).unwrap_or(0),
    };
    let bind = |(index, held): (usize, _)| {
        binding(vm, Some(&procedure.locals[index]), procedure.locals[index].home, held)
    };
    let bindings: Vec<Value> = variables.into_iter().map(bind).collect();
    let parts = [
        procedure.name.as_ref().map_or(Value::FALSE, |name| vm.symbol(name)),
        vm.string(&location.file)?,
        Value::fixnum(location.line.into()),
        Value::fixnum(location.column.into()),
        depth.into(),
        code_address(&info, procedure.code.start),
        describe_arity(vm, &procedure.arities.get(clause).cloned().unwrap_or_default()),
        vm.list(&bindings),
    ];
    Ok(vm.list(&parts))
}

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

    /// Returns `(name file line column depth code parameters bindings)` for up to `most` frames,
    /// innermost first. `source` is a continuation, or `#t` for the current stack.
    #[name("%frames")]
    #[needs_frames]
    fn frames(vm: &mut Vm, source: Value, most: usize) -> Result {
        let frames = match source {
            Value::TRUE => Some(vm.activations(most)),
            _ => source.to().and_then(|continuation| vm.activations_of(continuation, most)),
        };
        let frames = frames.ok_or_else(|| Error::wrong_type(1, "#t or continuation", source))?;
        let all =
            frames.into_iter().map(|frame| describe(vm, frame)).collect::<Result<Vec<_>>>()?;
        Ok(vm.list(&all))
    }

    /// Hides the frames below `depth` from backtraces, and returns the depth that did so before.
    #[name("%set-horizon!")]
    fn set_horizon(vm: &mut Vm, depth: usize) -> usize {
        vm.set_horizon(depth)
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
