//! The standard ports, the fluids that hold the current ports and defaults, and flushing at exit.

use std::io::{self, IsTerminal};
use std::sync::{Arc, Weak};

use parking_lot::Mutex;
use tercet_vm::{
    Capability, Error, Fluid, FromValue, Host, Result, Root, State, Symbol, Value, Vm, WeakRoot,
    primitives,
};

use super::device::{Channel, Device};
use super::encoding::{Codec, Strategy};
use super::files::descriptor_of_port;
use super::settings::codec_named;
use super::stream::{BLOCK, Buffering, Outcome, Shared, SharedStream};
use super::{Content, Direction, Failure, Origin, Port, Stream};
use crate::os::{Descriptor, OrRaise, patiently, system_error};

/// One of the current ports.
#[derive(Clone, Copy)]
pub enum Standard {
    Input,
    Output,
    Error,
    Warning,
}

// The fluids that come after those of the current ports.
const ENCODING: usize = 4;
const STRATEGY: usize = 5;

/// A file port, which may have to be flushed at exit. Being on the list does not keep it alive.
#[derive(Clone)]
struct Watched {
    port: Weak<WeakRoot>,
    stream: Weak<Shared>,
    origin: Origin,
}

impl Watched {
    /// `port` must just have been made.
    fn of(vm: &mut Vm, port: Host<Port>) -> Watched {
        let itself = port.itself.get_or_init(Arc::default);
        itself.follow(vm, port.into());
        let (stream, origin) = (Arc::downgrade(&port.stream), port.origin.clone());
        Watched { port: Arc::downgrade(itself), stream, origin }
    }
}

struct Ports {
    fluids: [Root; 6],
    output: SharedStream,
    watched: Mutex<Vec<Watched>>,
    /// The first file that was collected with output that could not be written.
    lost: Arc<Mutex<Option<(io::Error, Origin)>>>,
}

impl State for Ports {
    fn new(vm: &mut Vm) -> Ports {
        let port = |number, leader, buffering, description| {
            let channel = Channel { leader, ..Channel::new(Descriptor::standard(vm, number)) };
            let is_granted = number != 0 || vm.grants().has(Capability::StandardInput);
            let device = if is_granted { Device::File(channel) } else { Device::Void };
            let stream = Stream::new(vm.heap_limit(), device, buffering);
            let direction = if number == 0 { Direction::Input } else { Direction::Output };
            Port::new(stream, direction, Content::Text, Origin::Other(description))
        };
        let block = Buffering::Block(BLOCK);
        let buffering = if io::stdout().is_terminal() { Buffering::Line } else { block };
        let output = port(1, None, buffering, "standard output");
        let input = port(0, Some(output.stream.clone()), block, "standard input");
        let error = port(2, Some(output.stream.clone()), Buffering::None, "standard error");

        let output_stream = output.stream.clone();
        let ports = [input, output, error]
            .map(|port| port.into_value(vm).expect("it has no name to make room for"));
        let watched = Mutex::new(ports.map(|port| Watched::of(vm, port)).into());
        let [input, output, error] = ports.map(Value::from);
        let encoding = vm.string(&Codec::UTF_8.name).expect("it is short");
        let strategy = vm.symbol(Strategy::Substitute.name());
        let fluids = [input, output, error, error, encoding, strategy].map(|value| {
            let fluid = vm.make_fluid(value);
            vm.root(fluid)
        });
        Ports { fluids, output: output_stream, watched, lost: Arc::default() }
    }
}

fn fluid(vm: &mut Vm, index: usize) -> Option<Fluid> {
    vm.borrow_state::<Ports>().fluids.get(index)?.get().to()
}

fn setting(vm: &mut Vm, index: usize) -> Value {
    fluid(vm, index).map_or(Value::FALSE, |fluid| vm.fluid_ref(fluid))
}

pub fn current_port(vm: &mut Vm, which: Standard) -> Value {
    setting(vm, which as usize)
}

/// Returns the port that was current.
pub fn replace_current_port(vm: &mut Vm, which: Standard, port: Value) -> Value {
    let old = current_port(vm, which);
    fluid(vm, which as usize).into_iter().for_each(|fluid| vm.fluid_set(fluid, port));
    old
}

/// Keeps standard output in step with what the rest of the process prints.
pub fn buffer_output_by_line(vm: &mut Vm) {
    vm.borrow_state::<Ports>().output.lock().set_buffering(Buffering::Line);
}

/// What cannot be written stays, and fails a later write.
#[inline]
pub fn flush_standard_output(vm: &mut Vm) {
    if vm.borrow_state::<Ports>().output.has_output() {
        let output = vm.borrow_state::<Ports>().output.clone();
        _ = persist(vm, &output, Stream::flush);
    }
}

pub(super) fn default_codec(vm: &mut Vm) -> Result<Codec> {
    codec_named(setting(vm, ENCODING), 1)
}

pub(super) fn default_strategy(vm: &mut Vm) -> Strategy {
    let name = setting(vm, STRATEGY).to::<Symbol>();
    name.and_then(|name| Strategy::named(name.as_str())).unwrap_or(Strategy::Substitute)
}

pub(super) fn set_default_strategy(vm: &mut Vm, name: Symbol) {
    if let Some(fluid) = fluid(vm, STRATEGY) {
        vm.fluid_set(fluid, name.into());
    }
}

/// Has [`flush_all`] and `port-for-each` cover `port`, which must just have been made.
pub(super) fn watch(vm: &mut Vm, port: Host<Port>) {
    let (entry, ports) = (Watched::of(vm, port), vm.state::<Ports>());
    let (lost, origin) = (ports.lost.clone(), port.origin.clone());
    let note = move |error| _ = lost.lock().get_or_insert((error, origin.clone()));
    _ = port.stream.on_loss.set(Box::new(note));
    let mut watched = ports.watched.lock();
    if watched.len() == watched.capacity() {
        watched.retain(|entry| entry.stream.strong_count() > 0);
        let live = watched.len();
        watched.reserve(live);
    }
    watched.push(entry);
}

/// Does `action`, with waits between tries if need be. This may collect.
fn persist(vm: &mut Vm, stream: &SharedStream, action: impl Fn(&mut Stream) -> Outcome) -> Outcome {
    loop {
        let mut locked = stream.lock();
        locked.may_wait = vm.may_wait();
        let outcome = action(&mut locked);
        drop(locked);
        let Err(Failure::Unready(wait)) = outcome else { return outcome };
        patiently(vm, || wait.run())?;
        vm.check_limits()?;
    }
}

/// Waits until `port` has more input, for a caller that is not a primitive, and so cannot be called
/// again. This may collect.
pub fn await_input(vm: &mut Vm, port: Value) -> Result<()> {
    let stream = Host::<Port>::from_value(port, 1)?.stream.clone();
    match persist(vm, &stream, |stream| stream.fill().map(drop)) {
        Err(Failure::Starved(_)) => Err(io::ErrorKind::InvalidInput).or_raise(vm),
        // The read that follows meets any other failure again.
        _ => vm.check_limits(),
    }
}

/// Flushes every open file port, and then reports the first that failed. This may collect.
pub fn flush_all(vm: &mut Vm) -> Result<()> {
    let ports = vm.state::<Ports>();
    let watched = ports.watched.lock().clone();
    let mut failed = None;
    for Watched { stream, origin, .. } in watched {
        match stream.upgrade().map(|stream| persist(vm, &stream, Stream::flush)) {
            Some(Err(Failure::Io(error))) => _ = failed.get_or_insert((error, origin)),
            Some(Err(Failure::Other(error))) => return Err(error),
            _ => {}
        }
    }
    let failed = failed.or_else(|| ports.lost.lock().take());
    failed.map_or(Ok(()), |(error, origin)| Err(system_error(vm, &error, origin.as_str())))
}

/// Fails if standard output has met a full disk, even if a handler or a task's end hid the error.
pub fn check_standard_output(vm: &mut Vm) -> Result<()> {
    let loss = vm.borrow_state::<Ports>().output.lock().loss.take();
    loss.map_or(Ok(()), |error| Err(system_error(vm, &error, "standard output")))
}

primitives!(
    /// Returns the fluid for the current input (0), output (1), error (2) or warning (3) port, or
    /// for the encoding (4) or conversion strategy (5) of new ports.
    #[name("%port-fluid")]
    fn port_fluid(vm: &mut Vm, index: usize) -> Result<Fluid> {
        fluid(vm, index).ok_or_else(|| Error::out_of_range(1, index))
    }

    /// Returns a list of the open file ports.
    #[name("%file-ports")]
    fn file_ports(vm: &mut Vm) -> Value {
        let watched = vm.state::<Ports>().watched.lock().clone();
        let ports = watched.iter().filter_map(|entry| Some(entry.port.upgrade()?.get()));
        let is_own = |&port: &Value| descriptor_of_port(port).is_some_and(|it| !it.is_lent);
        vm.list(&ports.filter(is_own).collect::<Vec<_>>())
    }

    /// Flushes every open file port.
    #[name("flush-all-ports")]
    fn flush_all_ports(vm: &mut Vm) -> Result<()> {
        flush_all(vm)
    }
);
