//! Waiting for whichever of several streams and processes is ready first.

use std::os::fd::OwnedFd;
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use tercet_library::ports::{self, Port};
use tercet_vm::{Array, Host, Result, Value, Vm};

use super::processes::Process;
use super::streams::Stream;
use crate::types::{Indexed, Number};

/// The longest wait between two looks at the limits and the interrupts.
const ATTENTION_SPAN: Duration = Duration::from_millis(50);
/// The longest wait if something has no descriptor, and so must be asked again and again.
const NAP: Duration = Duration::from_millis(1);

/// A new descriptor for `subject`, which no other thread can close during the wait.
fn descriptor(vm: &mut Vm, subject: Value) -> Option<OwnedFd> {
    if let Some(process) = subject.to::<Host<Process>>() {
        return process.exit_descriptor();
    }
    let port =
        subject.to::<Host<Stream>>()?.field(0).to::<Host<Port>>().filter(|it| it.is_open())?;
    ports::descriptor_of(vm, port.into(), 1).ok()?.duplicate(0).ok()
}

functions!(
    /// Waits for at most `seconds`, or until one of `watches` may be ready. Each starts with a
    /// stream or a process, and whether it is to be written. Returns whether each may be ready.
    #[name("%poll")]
    #[needs_frames]
    fn poll_all(vm: &mut Vm, watches: Indexed, seconds: Number) -> Result<Array> {
        let mut source = |watch: &Value| match *watch.to::<Indexed>()?.as_slice() {
            [subject, is_writer, ..] => {
                let event = if is_writer.is_true() { PollFlags::OUT } else { PollFlags::IN };
                Some((descriptor(vm, subject)?, event))
            }
            _ => None,
        };
        let sources: Vec<_> = watches.as_slice().iter().map(&mut source).collect();
        let mut polled: Vec<_> =
            sources.iter().flatten().map(|(file, event)| PollFd::new(file, *event)).collect();
        let longest = if polled.len() == sources.len() { ATTENTION_SPAN } else { NAP };
        let patience = Duration::try_from_secs_f64(seconds.0).map_or(longest, |it| it.min(longest));
        // A wait that fails is one that ends early, with nothing ready.
        _ = vm.blocking(|| poll(&mut polled, Timespec::try_from(patience).ok().as_ref()));
        vm.check_limits()?;
        let mut events = polled.iter().map(|it| !it.revents().is_empty());
        let may_be_ready = |source: &Option<_>| source.is_none() || events.next() == Some(true);
        let answers: Vec<_> = sources.iter().map(may_be_ready).map(Value::from).collect();
        Ok(Array::from_slice(vm, &answers)?)
    }
);
