//! One thread's machine, and the runtime that its threads share.

use std::any::{Any, TypeId};
use std::io;
use std::ops::{Deref, DerefMut};
use std::sync::atomic::AtomicUsize;
use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;
use tercet_bytecode::Op;
use tercet_heap::{HeapOptions, Mutator, Root, Str, Symbol, Table, Value, Weakness};

use crate::builtins::Builtins;
use crate::classes::Extensions;
use crate::code::CodeMap;
use crate::dynamic::DynamicStack;
use crate::interpreter::Stop;
use crate::limits::{Alarm, FinalLimits, Fuel, Limits};
use crate::native::{Changes, Native};
use crate::profiler::{Recording, Sampler};
use crate::safepoint::FrameMaps;
use crate::stack::{Registers, Stack};
use crate::thread::Spawned;
use crate::traps::Traps;
use crate::world::World;
use crate::{
    Arguments, Capability, Error, Fault, Fluid, Gate, Grants, Primitive, Result, Thread, Variable,
};

#[derive(Clone)]
pub struct Options {
    pub grants: Grants,
    pub heap: HeapOptions,
    /// The most bytes of stack. The default is 2 GiB, or 3/4 of the heap's limit if that is less.
    pub stack_limit: Option<usize>,
    pub final_limits: FinalLimits,
    /// The primitive that does all that an inlined instruction does. The interpreter handles the
    /// common cases itself, and leaves the rest to this, errors included.
    pub fallback: Fallbacks,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            grants: Grants::default(),
            heap: HeapOptions::default(),
            stack_limit: None,
            final_limits: FinalLimits::default(),
            fallback: |_| None,
        }
    }
}

/// Data that a library keeps for each runtime.
pub trait State: Any + Send + Sync {
    fn new(vm: &mut Vm) -> Self;
}

/// What the threads of a runtime share, besides the heap.
pub(crate) struct Runtime {
    pub code: Arc<CodeMap>,
    pub world: Arc<World>,
    pub grants: Arc<Grants>,
    pub spawned: Spawned,
    pub recording: Mutex<Option<Recording>>,
    pub tables: Gate,
    pub changes: Changes,
    pub extensions: Extensions,
    pub traps: Traps,
    pub fluids_made: AtomicUsize,
    pub error_hook: OnceLock<Root>,
    pub error_hook_fluid: OnceLock<Root>,
    pub collection_hook: OnceLock<Root>,
    pub fault_describer: OnceLock<fn(&mut Vm, Fault) -> Value>,
    states: Mutex<Vec<AnyState>>,
    fallbacks: Mutex<Vec<Fallbacks>>,
}

#[repr(C)]
pub struct Vm {
    pub(crate) heap: Mutator,
    /// Current whenever anything but the interpreter's own loop is running.
    pub(crate) registers: Registers,
    /// The last call whose callee might reject it, so that an error can name it, or null.
    pub(crate) call_site: *const u32,
    pub(crate) native: Native,
    /// Why the handlers last returned, or `None` if their ticks ran out.
    pub(crate) stop: Option<Stop>,
    pub(crate) fuel: Fuel,
    pub(crate) limits: Limits,
    pub(crate) stack: Stack,
    pub(crate) dynamic: DynamicStack,
    pub(crate) builtins: Builtins,
    pub(crate) frame_maps: FrameMaps,
    /// The results that [`Value::MULTIPLE`] stands for.
    pub(crate) results: Vec<Value>,
    /// How many calls from Rust are in progress.
    pub(crate) nesting: usize,
    /// What that number was at the start of the innermost task.
    pub(crate) task_nesting: Option<usize>,
    /// Whether the error for too many of those has been raised, and may be being handled.
    pub(crate) is_nested_too_deeply: bool,
    pub(crate) break_hook: Option<Root>,
    /// The depth below which backtraces show nothing, and how many fibers deep that holds.
    pub(crate) horizon: (usize, usize),
    pub(crate) sampler: Option<Box<Sampler>>,
    pub(crate) has_threads: bool,
    pub(crate) thread: Arc<Thread>,
    pub(crate) world_index: usize,
    pub(crate) gates_held: usize,
    fallbacks: [Option<&'static Primitive>; 256],
    states: Vec<AnyState>,
    pub(crate) runtime: Arc<Runtime>,
}

// SAFETY: the raw pointers lead only to the VM's own stack and to the heap that it keeps alive.
unsafe impl Send for Vm {}

impl Drop for Vm {
    fn drop(&mut self) {
        self.fuel.give_back();
        self.heap.vacate();
        self.runtime.world.leave(self.world_index);
    }
}

impl Deref for Vm {
    type Target = Mutator;

    #[inline(always)]
    fn deref(&self) -> &Mutator {
        &self.heap
    }
}

impl DerefMut for Vm {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Mutator {
        &mut self.heap
    }
}

impl Vm {
    /// Makes a runtime, and the machine of its first thread.
    pub fn new(options: Options) -> io::Result<Box<Vm>> {
        let has_one_thread = !options.grants.has(Capability::Threads);
        let mut heap = Mutator::new(HeapOptions { has_one_thread, ..options.heap })?;
        let runtime = Arc::new(Runtime {
            code: Arc::default(),
            world: Arc::default(),
            grants: Arc::new(options.grants),
            spawned: Spawned::default(),
            recording: Mutex::default(),
            tables: Gate::default(),
            changes: Changes::default(),
            extensions: Extensions::default(),
            traps: Traps::default(),
            fluids_made: AtomicUsize::new(0),
            error_hook: OnceLock::new(),
            error_hook_fluid: OnceLock::new(),
            collection_hook: OnceLock::new(),
            fault_describer: OnceLock::new(),
            states: Mutex::default(),
            fallbacks: Mutex::new(vec![options.fallback]),
        });
        let builtins =
            Builtins::new(&mut heap, &runtime.code).map_err(|_| io::ErrorKind::OutOfMemory)?;
        let stack_limit = options.stack_limit.unwrap_or((heap.heap_limit() / 4 * 3).min(2 << 30));
        let limits = Limits::new(Alarm::new(runtime.world.clone()), options.final_limits);
        Vm::assemble(heap, runtime, builtins, stack_limit, limits)
    }

    /// A machine for another thread of this runtime.
    pub(crate) fn sibling(&mut self) -> io::Result<Box<Vm>> {
        let heap = self.heap.sibling().ok_or_else(|| io::Error::other("there are too many"))?;
        let (runtime, builtins) = (self.runtime.clone(), self.builtins.clone());
        let limits = self.limits.for_new_thread();
        let mut sibling = Vm::assemble(heap, runtime, builtins, self.stack.bytes(), limits)?;
        (self.has_threads, sibling.has_threads) = (true, true);
        sibling.native = self.native.for_new_thread();
        sibling.fuel = self.fuel.for_new_thread();
        sibling.arm_poll();
        Ok(sibling)
    }

    fn assemble(
        mut heap: Mutator,
        runtime: Arc<Runtime>,
        builtins: Builtins,
        stack_limit: usize,
        limits: Limits,
    ) -> io::Result<Box<Vm>> {
        let stack = Stack::new(stack_limit, builtins.underflow).inspect_err(|_| heap.vacate())?;
        let state = Table::weak(&mut heap, 0, Weakness::Keys).expect("an empty table is small");
        let mut vm = Box::new(Vm {
            heap,
            registers: Registers { ip: builtins.halt, fp: stack.base(), top: 0 },
            call_site: std::ptr::null(),
            native: Native::default(),
            stop: None,
            fuel: Fuel::default(),
            limits,
            stack,
            dynamic: DynamicStack::new(state),
            builtins,
            frame_maps: FrameMaps::default(),
            results: Vec::new(),
            nesting: 0,
            task_nesting: None,
            is_nested_too_deeply: false,
            break_hook: None,
            horizon: (0, 0),
            sampler: None,
            has_threads: false,
            thread: Arc::default(),
            world_index: 0,
            gates_held: 0,
            fallbacks: [None; 256],
            states: Vec::new(),
            runtime,
        });
        vm.world_index = vm.runtime.world.join(&vm);
        vm.arm_poll();
        Ok(vm)
    }

    /// The runtime's `T`, which is made on first use.
    #[inline]
    pub fn state<T: State>(&mut self) -> Arc<T> {
        let index = self.state_index::<T>();
        self.states[index].1.clone().downcast().expect("it is listed under its type")
    }

    /// The same, for a hot path that does not need the machine meanwhile.
    #[inline]
    pub fn borrow_state<T: State>(&mut self) -> &T {
        let index = self.state_index::<T>();
        // SAFETY: each state is listed under its own type.
        unsafe { &*Arc::as_ptr(&self.states[index].1).cast() }
    }

    #[inline]
    fn state_index<T: State>(&mut self) -> usize {
        self.states.iter().position(is_of::<T>).unwrap_or_else(|| self.fetch_state::<T>())
    }

    #[cold]
    fn fetch_state<T: State>(&mut self) -> usize {
        let stored = |vm: &Vm| vm.runtime.states.lock().iter().find(|it| is_of::<T>(it)).cloned();
        let state = stored(self).unwrap_or_else(|| {
            // Made outside the lock, since one state may need another. The first one stored wins.
            let new = Arc::new(T::new(self));
            self.runtime.states.lock().push((TypeId::of::<T>(), new));
            stored(self).expect("it was just added")
        });
        self.states.push(state);
        self.states.len() - 1
    }

    /// Sets the procedure that raises the language's own kind of error, and never returns. It gets
    /// a [`Fault`](crate::Fault)'s fields in order, with a location as `(file line column)` or
    /// `#f`.
    pub fn set_error_hook(&mut self, hook: Variable) {
        let root = self.root(hook);
        self.runtime.error_hook.get_or_init(|| root);
    }

    /// Sets the fluid that may hold a variable to use in place of the error hook. That one gets a
    /// further argument: the name of the type that was expected, or `#f`. Returns the fluid that
    /// was set first.
    pub fn set_error_hook_fluid(&mut self, fluid: Fluid) -> Value {
        let root = self.root(fluid);
        self.runtime.error_hook_fluid.get_or_init(|| root).get()
    }

    /// Sets the thunk that a thread calls soon after it has made a major collection.
    pub fn set_collection_hook(&mut self, hook: Value) {
        let root = self.root(hook);
        self.runtime.collection_hook.get_or_init(|| root);
    }

    pub fn root(&mut self, value: impl Into<Value>) -> Root {
        Root::new(self, value)
    }

    pub fn symbol(&mut self, text: &str) -> Value {
        Symbol::intern(self, text).into()
    }

    #[inline]
    pub fn string(&mut self, text: &str) -> Result {
        Ok(Str::new(self, text)?.into())
    }

    /// What a primitive returns to give any number of results.
    pub fn values(&mut self, values: &[Value]) -> Value {
        self.results.clear();
        self.results.extend(values);
        Value::MULTIPLE
    }

    /// Does what the inlined instruction `op`, at `site`, does, the slow way.
    #[inline(never)]
    pub(crate) fn fall_back(&mut self, op: Op, site: *const u32, arguments: &[Value]) -> Result {
        let primitive = self.fallback(op)?;
        self.call_primitive(primitive, site, Arguments::new(arguments))
            .map_err(|it| it.given(arguments))
    }

    /// The primitive that backs `op`.
    #[inline]
    pub fn fallback(&mut self, op: Op) -> Result<&'static Primitive> {
        self.fallbacks[op as usize].map_or_else(|| self.find_fallback(op), Ok)
    }

    #[cold]
    fn find_fallback(&mut self, op: Op) -> Result<&'static Primitive> {
        let missing = || Error::misc(format!("No primitive backs `{}`", op.describe().name), &[]);
        let found = self.runtime.fallbacks.lock().iter().find_map(|fallbacks| fallbacks(op));
        Ok(self.fallbacks[op as usize].insert(found.ok_or_else(missing)?))
    }

    /// Backs the instructions that no earlier language does.
    pub fn add_fallbacks(&mut self, fallbacks: Fallbacks) {
        self.runtime.fallbacks.lock().push(fallbacks);
    }
}

type Fallbacks = fn(Op) -> Option<&'static Primitive>;

type AnyState = (TypeId, Arc<dyn Any + Send + Sync>);

#[inline]
fn is_of<T: State>(state: &AnyState) -> bool {
    state.0 == TypeId::of::<T>()
}
