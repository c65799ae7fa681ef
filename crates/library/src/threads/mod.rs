//! Threads, atomic boxes and wait queues, from which each language builds its own locks.

mod queue;

use std::sync::Arc;

use tercet_vm::{
    AtomicBox, Capability, Closure, Error, Host, HostData, Primitive, Result, Thread, Value, Vm,
    primitives,
};

pub(crate) static TABLES: &[&[Primitive]] = &[PRIMITIVES, queue::PRIMITIVES];

struct Handle(Arc<Thread>);

impl HostData for Handle {
    const NAME: &'static str = "thread handle";
}

/// Like [`Error::retry_after`], but if this thread has been interrupted, it sees to that instead.
pub fn retry_attentively(vm: &mut Vm, wait: impl FnOnce() + Send + 'static) -> Error {
    match vm.take_mail() {
        Ok(None) => Error::retry_after(wait),
        Ok(Some(thunk)) => Error::retry_through(vm.make_primitive(&PRIMITIVES[0]), thunk.get()),
        Err(exit) => exit,
    }
}

primitives!(
    /// Calls `thunk`, and then applies `procedure` to `arguments`.
    #[name("%apply-after")]
    #[needs_frames]
    fn apply_after(vm: &mut Vm, thunk: Value, procedure: Value, arguments: Value) -> Result {
        let [procedure, arguments] = [procedure, arguments].map(|value| vm.root(value));
        vm.call(thunk, &[])?;
        Err(Error::tail_call(procedure.get(), arguments.get()))
    }

    /// Starts a thread that calls `body` and then, however that ended, `finish`.
    #[name("%spawn")]
    #[needs(Threads)]
    #[needs_frames]
    fn spawn(vm: &mut Vm, body: Closure, finish: Closure) -> Result<Host<Handle>> {
        let thread = vm.spawn(body.into(), finish.into())?;
        Ok(Host::new(vm, Handle(thread), &[]))
    }

    /// Returns a handle for the thread that calls it.
    #[name("%own-thread")]
    fn own_thread(vm: &mut Vm) -> Host<Handle> {
        let thread = vm.thread().clone();
        Host::new(vm, Handle(thread), &[])
    }

    /// Has `thread` call `thunk` at its next safepoint, even if it is waiting.
    #[name("%interrupt!")]
    fn interrupt(vm: &mut Vm, thread: Host<Handle>, thunk: Closure) {
        vm.interrupt_thread(&thread.0, thunk.into());
    }

    /// Lets other threads have this one's processor.
    #[name("%yield")]
    fn yield_processor(_: &mut Vm) -> bool {
        std::thread::yield_now();
        true
    }

    /// Returns how many processors the program may use.
    #[name("%processor-count")]
    fn processor_count(vm: &mut Vm) -> usize {
        let available = || std::thread::available_parallelism().map_or(1, usize::from);
        if vm.grants().has(Capability::Threads) { available() } else { 1 }
    }

    /// Returns a new atomic box that holds `value`.
    #[name("%make-atomic-box")]
    fn make_atomic_box(vm: &mut Vm, value: Value) -> AtomicBox {
        AtomicBox::new(vm, value)
    }

    /// Returns whether `object` is an atomic box.
    #[name("%atomic-box?")]
    fn is_atomic_box(_: &mut Vm, object: Value) -> bool {
        object.is::<AtomicBox>()
    }

    /// Returns what `cell` holds.
    #[name("%atomic-box-ref")]
    fn atomic_box_ref(_: &mut Vm, cell: AtomicBox) -> Value {
        cell.get()
    }

    /// Stores `value` in `cell`.
    #[name("%atomic-box-set!")]
    fn atomic_box_set(vm: &mut Vm, cell: AtomicBox, value: Value) {
        cell.swap(vm, value);
    }

    /// Stores `value` in `cell`, and returns what it held.
    #[name("%atomic-box-swap!")]
    fn atomic_box_swap(vm: &mut Vm, cell: AtomicBox, value: Value) -> Value {
        cell.swap(vm, value)
    }

    /// Stores `value` in `cell` if that holds `expected`, and returns what it held.
    #[name("%atomic-box-compare-and-swap!")]
    fn compare_and_swap(vm: &mut Vm, cell: AtomicBox, expected: Value, value: Value) -> Value {
        cell.compare_and_swap(vm, expected, value)
    }
);
