//! Fibers, for `(tercet fibers)`.

use tercet_vm::{Closure, Fiber, Status, Value, primitives};

primitives!(
    /// Returns a fiber that is to call `thunk`. Bit `n` of `mask` stops signal `n` at its resumer.
    #[name("%make-fiber")]
    fn make_fiber(vm: &mut Vm, thunk: Closure, mask: u16) -> Fiber {
        vm.make_fiber(thunk, Value::NULL, mask)
    }

    /// Whether `object` is a fiber.
    #[name("%fiber?")]
    fn is_fiber(_: &mut Vm, object: Value) -> bool {
        object.is::<Fiber>()
    }

    /// Returns the fiber that is running, or `#f`.
    #[name("%current-fiber")]
    fn current_fiber(vm: &mut Vm) -> Value {
        vm.current_fiber().map_or(Value::FALSE, Value::from)
    }

    /// Returns the name of the status of `fiber`.
    #[name("%fiber-status")]
    fn fiber_status(vm: &mut Vm, fiber: Fiber) -> Value {
        vm.symbol(fiber.status().name())
    }

    /// Whether `fiber` has yet to end, and is not running.
    #[name("%fiber-resumable?")]
    fn is_resumable(_: &mut Vm, fiber: Fiber) -> bool {
        fiber.status().can_resume()
    }

    /// Returns what `fiber` last stopped with.
    #[name("%fiber-last-value")]
    fn last_value(_: &mut Vm, fiber: Fiber) -> Value {
        if fiber.status() == Status::NEW { Value::UNSPECIFIED } else { fiber.last_value() }
    }

    /// Sets the most words that the stack of `fiber` may take.
    #[name("%set-fiber-stack-limit!")]
    fn set_stack_limit(vm: &mut Vm, fiber: Fiber, words: usize) {
        fiber.set_stack_limit(vm, words.into());
        vm.limit_fiber_stack();
    }
);
