//! Catching signals. Nothing is installed until a program asks, and nothing is ever uninstalled.

use std::collections::hash_map::Entry;
use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use rustix::io::Errno;
use signal_hook::consts::FORBIDDEN;
use signal_hook::iterator::{Handle, Signals};
use signal_hook::{flag, low_level};
use tercet_vm::{Host, HostData, Result, State, Value, Vm, primitives};

use super::OrRaise;

#[derive(Default)]
struct Taken {
    /// For each signal that the program has taken over, whether it is to have its default effect.
    defaults: Mutex<FxHashMap<i32, Arc<AtomicBool>>>,
    inboxes: Mutex<Vec<Handle>>,
}

impl State for Taken {
    fn new(_: &mut Vm) -> Taken {
        Taken::default()
    }
}

/// Gives signals their default effects again, and ends every wait for one.
pub fn release_signals(vm: &mut Vm) {
    let taken = vm.state::<Taken>();
    taken.defaults.lock().values().for_each(|is_default| is_default.store(true, SeqCst));
    taken.inboxes.lock().iter().for_each(Handle::close);
}

/// Where signals wait for the thread that hands them out.
struct Inbox {
    signals: Arc<Mutex<Signals>>,
    handle: Handle,
}

impl HostData for Inbox {
    const NAME: &'static str = "signal inbox";
}

/// Refuses a number that is no signal, or is one that cannot be caught or survived.
fn catchable(signal: i32) -> io::Result<i32> {
    let is_catchable = low_level::signal_name(signal).is_some() && !FORBIDDEN.contains(&signal);
    if is_catchable { Ok(signal) } else { Err(Errno::INVAL.into()) }
}

fn set_default(taken: &Taken, signal: i32, is_default: bool) -> io::Result<()> {
    match taken.defaults.lock().entry(catchable(signal)?) {
        Entry::Occupied(known) => known.get().store(is_default, SeqCst),
        Entry::Vacant(_) if is_default => {}
        Entry::Vacant(new) => {
            let condition = Arc::new(AtomicBool::new(false));
            flag::register_conditional_default(signal, condition.clone())?;
            new.insert(condition);
        }
    }
    Ok(())
}

primitives!(
    /// Says whether `signal` is to have its default effect, which for most is to end the process.
    #[name("%set-signal-default!")]
    #[needs(Processes)]
    fn set_signal_default(vm: &mut Vm, signal: i32, is_default: bool) -> Result<()> {
        set_default(&vm.state::<Taken>(), signal, is_default).or_raise(vm)
    }

    /// Returns an inbox that gets no signals yet.
    #[name("%make-signal-inbox")]
    #[needs(Processes)]
    fn make_inbox(vm: &mut Vm) -> Result<Host<Inbox>> {
        let signals = Signals::new([0; 0]).or_raise(vm)?;
        vm.state::<Taken>().inboxes.lock().push(signals.handle());
        let inbox = Inbox { handle: signals.handle(), signals: Arc::new(Mutex::new(signals)) };
        Ok(Host::new(vm, inbox, &[]))
    }

    /// Has `signal` go to `inbox` from now on.
    #[name("%subscribe-to-signal!")]
    #[needs(Processes)]
    fn subscribe(vm: &mut Vm, inbox: Host<Inbox>, signal: i32) -> Result<()> {
        catchable(signal).and_then(|signal| inbox.handle.add_signal(signal)).or_raise(vm)
    }

    /// Waits for signals, and returns a list of those that are in `inbox`.
    #[name("%take-signals!")]
    #[needs(Processes)]
    #[needs_frames]
    fn take_signals(vm: &mut Vm, inbox: Host<Inbox>) -> Value {
        let signals = inbox.signals.clone();
        let numbers = || signals.lock().wait().map(|signal| Value::fixnum(signal.into())).collect();
        let numbers: Vec<Value> = vm.blocking(numbers);
        vm.list(&numbers)
    }

    /// Ends the process at once with `status`, and flushes no port.
    #[name("primitive-_exit")]
    #[needs(Processes)]
    fn exit_at_once(_: &mut Vm, status: Option<i32>) -> Value {
        low_level::exit(status.unwrap_or(0))
    }
);
