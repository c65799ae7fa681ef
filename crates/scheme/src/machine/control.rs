//! Variables, procedures, the stack and the heap.

use tercet_vm::{
    Capability, Closure, Collection, Error, Result, Signal, Str, Symbol, Value, Variable,
    primitives,
};

primitives!(
    /// Returns a new variable that holds `value`.
    #[name("make-variable")]
    fn make_variable(vm: &mut Vm, value: Value) -> Variable {
        Variable::new(vm, value, Value::FALSE, Value::FALSE)
    }

    /// Returns whether `object` is a variable.
    #[name("variable?")]
    fn is_variable(_: &mut Vm, object: Value) -> bool {
        object.is::<Variable>()
    }

    /// Returns whether `variable` has a value.
    #[name("variable-bound?")]
    fn is_variable_bound(_: &mut Vm, variable: Variable) -> bool {
        variable.is_bound() || variable.has_loader()
    }

    /// Returns the value of `variable`.
    #[name("variable-ref")]
    #[needs_frames]
    fn variable_ref(vm: &mut Vm, variable: Variable) -> Result {
        variable.force(vm)
    }

    /// Sets the value of `variable`.
    #[name("variable-set!")]
    #[needs_frames]
    fn variable_set(vm: &mut Vm, variable: Variable, value: Value) {
        variable.set(vm, value);
    }

    /// Returns the name that `procedure` was defined with, or `#f`.
    #[name("%procedure-name")]
    fn procedure_name(vm: &mut Vm, procedure: Closure) -> Value {
        vm.procedure_name(procedure).map_or(Value::FALSE, |name| vm.symbol(&name))
    }

    /// Returns the documentation string of `procedure`, or `#f`.
    #[name("%procedure-documentation")]
    fn procedure_documentation(vm: &mut Vm, procedure: Closure) -> Result {
        let info = vm.procedure_info(procedure);
        let text = vm.as_primitive(procedure).map(|primitive| primitive.documentation);
        let text = text.or(vm.as_builtin(procedure).map(|builtin| builtin.documentation()));
        text.map(str::trim)
            .filter(|text| !text.is_empty())
            .or(info.procedure().documentation.as_deref())
            .map_or(Ok(Value::FALSE), |text| vm.string(text))
    }

    /// Returns whether `object` is a closure of the same `lambda` expression as `procedure`.
    #[name("%same-code?")]
    fn is_same_code(_: &mut Vm, object: Value, procedure: Closure) -> bool {
        object.to::<Closure>().is_some_and(|closure| closure.entry() == procedure.entry())
    }

    /// Returns whether `continuation` can still be resumed.
    #[name("%resumable?")]
    fn is_resumable(vm: &mut Vm, continuation: Closure) -> bool {
        vm.can_resume(continuation)
    }

    /// Returns the depth of the stack, in words.
    #[name("%stack-depth")]
    #[needs_frames]
    fn stack_depth(vm: &mut Vm) -> usize {
        vm.stack_depth()
    }

    /// Has `thunk` called, once, when the stack passes `depth`. With no arguments, cancels that.
    #[name("%set-stack-limit!")]
    #[needs_frames]
    fn set_stack_limit(vm: &mut Vm, depth: Option<usize>, thunk: Option<Closure>) {
        vm.set_soft_stack_limit(depth.zip(thunk.map(Value::from)));
    }

    /// Collects all garbage now.
    #[name("gc")]
    #[needs_frames]
    fn collect_garbage(vm: &mut Vm) -> Result<()> {
        vm.collect(Collection::Major)
    }

    /// Has `thunk` called soon after each major collection.
    #[name("%set-collection-hook!")]
    fn set_collection_hook(vm: &mut Vm, thunk: Closure) {
        vm.set_collection_hook(thunk.into());
    }

    /// Returns an association list of the collector's counts and sizes.
    #[name("gc-stats")]
    fn collector_statistics(vm: &mut Vm) -> Value {
        let statistics = vm.statistics();
        let entries = [
            ("gc-time-taken", statistics.time.as_nanos() as u64),
            ("gc-times", statistics.minor_collections),
            ("heap-size", statistics.live as u64),
            ("heap-total-allocated", statistics.allocated),
        ];
        let entries = entries.map(|(name, count)| {
            let (name, count) = (vm.symbol(name), vm.integer(count));
            vm.cons(name, count)
        });
        vm.list(&entries)
    }

    /// Refuses in the name of `who`, where a private primitive would soon refuse in its own.
    #[name("%require")]
    fn require(vm: &mut Vm, capability: Symbol, who: Str) -> Result<()> {
        let capability = match capability.as_str() {
            "environment" => Capability::Environment,
            "processes" => Capability::Processes,
            "threads" => Capability::Threads,
            _ => return Err(Error::out_of_range(1, capability)),
        };
        vm.require(capability).map_err(|refusal| refusal.in_procedure(&who.to_string()))
    }

    /// Ends the program at once with the status `code`: 0 for `#t` or none, and 1 for `#f`.
    #[name("emergency-exit", "primitive-exit")]
    fn emergency_exit(_: &mut Vm, code: Option<Value>) -> Result {
        let status = code
            .map_or(0, |code| code.as_fixnum().map_or(i32::from(code.is_false()), |n| n as i32));
        Err(Error::from(Signal::Exit(status)))
    }
);
