//! How languages that share a runtime find each other.
//!
//! One is the *host*: it starts the runtime, reports errors and runs the REPL. The values that pass
//! through this interface are the host's, and each guest converts its own.

pub mod sources;

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use parking_lot::Mutex;
use tercet_vm::{Error, Frame, Location, Name, Result, Root, State, Str, Value, Vm, primitives};

/// The name of the source that the REPL reads.
pub const INPUT_NAME: &str = "<standard input>";

/// A program of a guest's.
#[derive(Clone, Default)]
pub struct Script {
    pub name: String,
    pub text: Vec<u8>,
    /// The files that it imports, by name, if it has brought them.
    pub parts: Vec<(String, Vec<u8>)>,
    /// The command line, if this is what the command was asked to run.
    pub arguments: Option<Vec<String>>,
}

pub trait Guest: Sync {
    fn name(&self) -> &'static str;

    /// Those of its files, without their dots. The first is for source.
    fn extensions(&self) -> &'static [&'static str];

    /// Whether the `bytes` of `file` are something other than source text.
    fn is_compiled(&self, file: &str, bytes: &[u8]) -> bool;

    /// Whether the columns in its code count bytes, and not characters.
    fn counts_bytes(&self) -> bool {
        false
    }

    /// Tells a new runtime what backs its instructions. Start-up waits for this.
    fn install(&self, vm: &mut Vm);

    /// A value of its library, which may be private. This may collect.
    fn value(&self, vm: &mut Vm, name: &str) -> Result;

    /// The source of a module that it adds to the host's, such as `(tercet repl NAME)`.
    fn host_module(&self, name: &str) -> Option<&'static str>;

    /// A new environment for programs.
    fn new_globals(&self, vm: &mut Vm) -> Result;

    /// The value that the programs in `globals` have given `name`, if any. If so, this may collect.
    fn global(&self, vm: &mut Vm, globals: Value, name: &str) -> Result<Option<Value>>;

    fn set_global(&self, vm: &mut Vm, globals: Value, name: &str, value: Value) -> Result<()>;

    /// A thunk that runs `script` in `globals`. This may collect.
    fn thunk(&self, vm: &mut Vm, script: Script, globals: Value) -> Result;

    /// Checks `script` without running it. With `gathers`, adds its parts. This may collect.
    fn prepare(&self, vm: &mut Vm, script: &mut Script, gathers: bool) -> Result<()>;

    /// Loads a file as a module, and returns what it exports. This may collect.
    fn exports(&self, vm: &mut Vm, path: &str) -> Result<Vec<(Name, Root)>>;

    /// Whether `value` is of a type that the host lacks.
    fn owns(&self, value: Value) -> bool;

    /// How it would print `value`, if it has a notation for that.
    fn describe(&self, vm: &mut Vm, value: Value) -> Option<String>;
}

pub type Guests = &'static [&'static dyn Guest];

/// Finds a value of the host's library, which may be private. This may collect.
type Lookup = fn(&mut Vm, &str) -> Result;

#[derive(Default)]
struct Languages {
    members: OnceLock<(Lookup, Guests)>,
    /// With the frames that were beneath it.
    trace: Mutex<Option<(Trace, Vec<Frame>)>>,
    is_debugging: AtomicBool,
}

/// How many of the host's frames identify the place that an error was raised from.
const TRACED_FRAMES: usize = 4;

/// What only a guest knows about its error.
#[derive(Default)]
pub struct Trace {
    pub location: Option<Location>,
    /// Those that were on another stack.
    pub frames: Vec<Frame>,
    pub help: Option<String>,
}

impl State for Languages {
    fn new(_: &mut Vm) -> Languages {
        Languages::default()
    }
}

pub fn install(vm: &mut Vm, host: Lookup, guests: Guests) {
    vm.borrow_state::<Languages>().members.get_or_init(|| (host, guests));
    guests.iter().for_each(|guest| guest.install(vm));
}

pub fn guests(vm: &mut Vm) -> Guests {
    vm.borrow_state::<Languages>().members.get().map_or(&[], |members| members.1)
}

pub fn guest_named(vm: &mut Vm, name: &str) -> Result<&'static dyn Guest> {
    match guests(vm).iter().find(|guest| guest.name() == name) {
        Some(&guest) => Ok(guest),
        None => Err(Error::misc("This build has no language ~A", &[vm.symbol(name)])),
    }
}

pub fn guest_for_file(vm: &mut Vm, file: &str) -> Option<&'static dyn Guest> {
    owner_of_file(guests(vm), file)
}

pub fn owner_of_file(guests: Guests, file: &str) -> Option<&'static dyn Guest> {
    let extension = file.rsplit_once('.')?.1.to_ascii_lowercase();
    guests.iter().copied().find(|guest| guest.extensions().contains(&&*extension))
}

/// This may collect.
pub fn host_value(vm: &mut Vm, name: &str) -> Result {
    let lookup = vm.borrow_state::<Languages>().members.get().map(|members| members.0);
    lookup.ok_or_else(|| Error::misc("This runtime has no host language", &[]))?(vm, name)
}

/// Keeps the trace of an error that a guest is about to raise in the host.
pub fn keep_trace(vm: &mut Vm, trace: Trace) {
    let beneath = vm.backtrace(TRACED_FRAMES).0;
    *vm.borrow_state::<Languages>().trace.lock() = Some((trace, beneath));
}

/// Takes what was kept, if that was for an error raised from the frames that are on the stack now.
pub fn take_trace(vm: &mut Vm) -> Option<Trace> {
    let (trace, beneath) = vm.borrow_state::<Languages>().trace.lock().take()?;
    (vm.backtrace(TRACED_FRAMES).0 == beneath).then_some(trace)
}

/// The place in a list of a file's name, a line and a column.
pub fn location_of(list: Value) -> Option<Location> {
    let mut parts = list.items();
    let file = parts.next()?.to::<Str>()?.to_string().into();
    Some(Location { file, line: parts.next()?.to()?, column: parts.next()?.to()? })
}

/// Whether a program's own code is to keep its variables. Such code cannot be stored.
pub fn is_debugging(vm: &mut Vm) -> bool {
    vm.borrow_state::<Languages>().is_debugging.load(Relaxed)
}

struct FaultFluid(Root);

impl State for FaultFluid {
    fn new(vm: &mut Vm) -> FaultFluid {
        let fluid = vm.make_fluid(Value::FALSE);
        let fluid = vm.set_error_hook_fluid(fluid);
        FaultFluid(vm.root(fluid))
    }
}

primitives!(
    /// Sets whether code is compiled for debugging, and returns whether it was.
    #[name("%set-debugging!")]
    pub fn set_debugging(vm: &mut Vm, is_on: bool) -> bool {
        vm.borrow_state::<Languages>().is_debugging.swap(is_on, Relaxed)
    }

    /// Returns the fluid in which a guest puts its own hook for faults while its code runs.
    #[name("%fault-fluid")]
    fn fault_fluid(vm: &mut Vm) -> Value {
        vm.borrow_state::<FaultFluid>().0.get()
    }
);
