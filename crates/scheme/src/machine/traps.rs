//! Primitives that set breakpoints. Each that sets a trap returns its id.

use std::path::Path;

use tercet_vm::{Closure, Str, Trap, Value, primitives};

primitives!(
    /// Sets a trap at the start of `procedure`, or else at that of every procedure.
    #[name("%trap-calls")]
    #[needs_frames]
    fn trap_calls(vm: &mut Vm, procedure: Option<Closure>) -> usize {
        vm.add_trap(procedure.map_or(Trap::Calls, |it| Trap::Entry(vm.procedure_info(it))))
    }

    /// Sets a trap at `line` of `file`.
    #[name("%trap-line")]
    #[needs_frames]
    fn trap_line(vm: &mut Vm, file: Str, line: u32) -> usize {
        vm.add_trap(Trap::Line(file.to_string().into(), line))
    }

    /// Sets a trap before each expression, in any frame or in those no deeper than `depth`.
    #[name("%trap-steps")]
    #[needs_frames]
    fn trap_steps(vm: &mut Vm, depth: Option<usize>) -> usize {
        vm.add_trap(Trap::Steps(depth.unwrap_or(usize::MAX)))
    }

    /// Sets a trap for the return of the frame at `depth`, or returns `#f` if it cannot have one.
    #[name("%trap-return")]
    #[needs_frames]
    fn trap_return(vm: &mut Vm, depth: usize) -> Value {
        vm.add_return_trap(depth).map_or(Value::FALSE, Value::from)
    }

    /// Removes the trap with this `id`.
    #[name("%remove-trap!")]
    fn remove_trap(vm: &mut Vm, id: usize) {
        vm.remove_trap(id);
    }

    /// Returns the first line of `file`, from `line` on, at which loaded code can stop, or `#f`.
    #[name("%first-line-with-code")]
    fn first_line_with_code(vm: &mut Vm, file: Str, line: u32) -> Value {
        let found = vm.first_line_with_code(Path::new(&file.to_string()), line);
        found.map_or(Value::FALSE, |line| Value::fixnum(line.into()))
    }

    /// Has this thread call `hook` at each trap, with a list of ids and one of returned values.
    #[name("%set-break-hook!")]
    fn set_break_hook(vm: &mut Vm, hook: Option<Closure>) {
        vm.set_break_hook(hook.map(Value::from));
    }
);
