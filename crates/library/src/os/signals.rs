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

/// For each signal that the program has taken over, whether it is to have its default effect.
struct Defaults(Mutex<FxHashMap<i32, Arc<AtomicBool>>>);

impl State for Defaults {
    fn new(_: &mut Vm) -> Defaults {
        Defaults(Mutex::default())
    }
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

fn set_default(defaults: &Defaults, signal: i32, is_default: bool) -> io::Result<()> {
    match defaults.0.lock().entry(catchable(signal)?) {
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
    fn set_signal_default(vm: &mut Vm, signal: i32, is_default: bool) -> Result<()> {
        set_default(&vm.state::<Defaults>(), signal, is_default).or_raise(vm)
    }

    /// Returns an inbox that gets no signals yet.
    #[name("%make-signal-inbox")]
    fn make_inbox(vm: &mut Vm) -> Result<Host<Inbox>> {
        let signals = Signals::new([0; 0]).or_raise(vm)?;
        let inbox = Inbox { handle: signals.handle(), signals: Arc::new(Mutex::new(signals)) };
        Ok(Host::new(vm, inbox, &[]))
    }

    /// Has `signal` go to `inbox` from now on.
    #[name("%subscribe-to-signal!")]
    fn subscribe(vm: &mut Vm, inbox: Host<Inbox>, signal: i32) -> Result<()> {
        catchable(signal).and_then(|signal| inbox.handle.add_signal(signal)).or_raise(vm)
    }

    /// Waits for signals, and returns a list of those that are in `inbox`.
    #[name("%take-signals!")]
    #[needs_frames]
    fn take_signals(vm: &mut Vm, inbox: Host<Inbox>) -> Value {
        let signals = inbox.signals.clone();
        let numbers = || signals.lock().wait().map(|signal| Value::fixnum(signal.into())).collect();
        let numbers: Vec<Value> = vm.blocking(numbers);
        vm.list(&numbers)
    }

    /// Ends the process at once with `status`, and flushes no port.
    #[name("primitive-_exit")]
    fn exit_at_once(_: &mut Vm, status: Option<i32>) -> Value {
        low_level::exit(status.unwrap_or(0))
    }
);
