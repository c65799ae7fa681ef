//! The standard ports, the fluids that hold the current ports, and flushing at exit.

use std::io::{self, IsTerminal};
use std::sync::{Arc, Weak};

use parking_lot::Mutex;
use tercet_vm::{Error, Fluid, Result, Root, State, Value, Vm, primitives};

use super::device::Device;
use super::stream::Buffering;
use super::{Content, Direction, Origin, Port, Stream, system_error};

/// One of the three current ports.
#[derive(Clone, Copy)]
pub enum Standard {
    Input,
    Output,
    Error,
}

/// An output port that may have to be flushed at exit. Being on the list does not keep it alive.
struct Watched {
    stream: Weak<Mutex<Stream>>,
    origin: Origin,
}

impl Watched {
    fn of(port: &Port) -> Watched {
        Watched { stream: Arc::downgrade(&port.stream), origin: port.origin.clone() }
    }
}

struct Ports {
    fluids: [Root; 3],
    watched: Mutex<Vec<Watched>>,
}

impl State for Ports {
    fn new(vm: &mut Vm) -> Ports {
        let port = |device, buffering, direction, description| {
            let stream = Stream::new(vm, device, buffering);
            Port::new(stream, direction, Content::Text, Origin::Other(description))
        };
        let buffering = if io::stdout().is_terminal() { Buffering::Line } else { Buffering::Block };
        let output = port(Device::Stdout, buffering, Direction::Output, "standard output");
        let stdin = Device::Stdin { stdout: output.stream.clone() };
        let input = port(stdin, Buffering::Block, Direction::Input, "standard input");
        let stderr = Device::Stderr { stdout: output.stream.clone() };
        let error = port(stderr, Buffering::None, Direction::Output, "standard error");

        let watched = Mutex::new(vec![Watched::of(&output)]);
        let fluids = [input, output, error].map(|port| {
            let port = port.into_value(vm);
            let fluid = vm.make_fluid(port);
            vm.root(fluid)
        });
        Ports { fluids, watched }
    }
}

impl Ports {
    fn fluid(&self, index: usize) -> Option<Fluid> {
        self.fluids.get(index)?.get().to()
    }
}

pub fn current_port(vm: &mut Vm, which: Standard) -> Value {
    let fluid = vm.state::<Ports>().fluid(which as usize).expect("each standard port has a fluid");
    vm.fluid_ref(fluid)
}

/// Has [`flush_all`] cover `port`.
pub(super) fn watch(vm: &mut Vm, port: &Port) {
    let ports = vm.state::<Ports>();
    let mut watched = ports.watched.lock();
    if watched.len() == watched.capacity() {
        watched.retain(|entry| entry.stream.strong_count() > 0);
        let live = watched.len();
        watched.reserve(live);
    }
    watched.push(Watched::of(port));
}

/// Flushes every open output port, and then reports the first that failed.
pub fn flush_all(vm: &mut Vm) -> Result<()> {
    let mut outcome = Ok(());
    for Watched { stream, origin } in vm.state::<Ports>().watched.lock().iter() {
        if let Some(Err(error)) = stream.upgrade().map(|stream| stream.lock().flush()) {
            outcome = outcome.and(Err(system_error(vm, &error, origin.as_str())));
        }
    }
    outcome
}

primitives!(
    /// Returns the fluid that holds the current input (0), output (1) or error (2) port.
    #[name("%current-port-fluid")]
    fn current_port_fluid(vm: &mut Vm, index: usize) -> Result<Fluid> {
        vm.state::<Ports>().fluid(index).ok_or_else(|| Error::out_of_range(1, index))
    }

    /// Flushes every open output port.
    #[name("flush-all-ports")]
    fn flush_all_ports(vm: &mut Vm) -> Result<()> {
        flush_all(vm)
    }
);
