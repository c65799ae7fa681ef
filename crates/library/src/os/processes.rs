//! Starting, signalling and waiting for other processes.

use std::io;
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};

use rustix::io::{Errno, retry_on_intr};
use rustix::process::{self, Pid, Signal, WaitOptions};
use tercet_vm::{Error, Result, Str, Value, primitives};

use super::{OrRaise, Text, environment, patiently};
use crate::arguments::list_of;
use crate::ports::descriptor_of;
use crate::threads::retry_attentively;

fn strings(list: Value, position: usize) -> Result<Vec<String>> {
    Ok(list_of::<Str>(list, position)?.iter().map(Str::to_string).collect())
}

/// A process, or if `number` is not positive, a group or all of them.
enum Target {
    Process(Pid),
    Group(Pid),
    OwnGroup,
    All,
}

impl Target {
    fn numbered(number: i32) -> Target {
        match Pid::from_raw(number.saturating_abs()) {
            None => Target::OwnGroup,
            Some(_) if number == -1 => Target::All,
            Some(group) if number < 0 => Target::Group(group),
            Some(process) => Target::Process(process),
        }
    }
}

const NAP: std::time::Duration = std::time::Duration::from_millis(2);

primitives!(
    /// Starts `program`, which is looked for on the `PATH`, and returns its process number. Each
    /// of the three `streams` is a port, a descriptor, or `#f` for nothing.
    #[name("%spawn-process")]
    #[needs(Processes)]
    fn spawn(vm: &mut Vm, program: Text, arguments: Value, streams: &[Value]) -> Result<usize> {
        let mut command = Command::new(&*program);
        environment::pass_on(vm, command.args(strings(arguments, 2)?));
        let setters = [Command::stdin::<Stdio>, Command::stdout, Command::stderr];
        for ((&stream, set), position) in streams.iter().zip(setters).zip(3..) {
            let stream = match stream.is_true() {
                true => descriptor_of(vm, stream, position)?.duplicate(0).or_raise(vm)?.into(),
                false => Stdio::null(),
            };
            set(&mut command, stream);
        }
        command.spawn().map(|child| child.id() as usize).or_raise(vm)
    }

    /// Replaces this process with `program`. The first of `arguments` is what it is to be called.
    #[name("%execute")]
    #[needs(Processes)]
    fn execute(vm: &mut Vm, program: Text, arguments: Value) -> Result<()> {
        let (mut command, arguments) = (Command::new(&*program), strings(arguments, 2)?);
        if let [name, arguments @ ..] = &arguments[..] {
            command.arg0(name).args(arguments);
        }
        environment::pass_on(vm, &mut command);
        Err::<(), io::Error>(command.exec()).or_raise(vm)
    }

    /// Waits for a child to end, and returns a pair of its number and status. `process` may be
    /// `WAIT_ANY`, `WAIT_MYPGRP` or minus a group. With `WNOHANG`, the number may be 0.
    #[name("waitpid")]
    #[needs(Processes)]
    fn waitpid(vm: &mut Vm, process: i32, options: Option<u32>) -> Result {
        let options = WaitOptions::from_bits_truncate(options.unwrap_or(0));
        let wait = |options| match Target::numbered(process) {
            Target::Process(process) => process::waitpid(Some(process), options),
            Target::Group(group) => process::waitpgid(group, options),
            Target::OwnGroup => process::waitpid(None, options),
            Target::All => process::wait(options),
        };
        // A wait that a limit may have to end is made of short naps.
        let naps = vm.may_be_stopped() && !options.contains(WaitOptions::NOHANG);
        let options = if naps { options | WaitOptions::NOHANG } else { options };
        let ended = patiently(vm, || retry_on_intr(|| wait(options)))?.or_raise(vm)?;
        if naps && ended.is_none() {
            return Err(retry_attentively(vm, || std::thread::sleep(NAP)));
        }
        let numbers = ended.map_or([0, 0], |(pid, status)| [pid.as_raw_pid(), status.as_raw()]);
        let [process, status] = numbers.map(|number| vm.integer(number));
        Ok(vm.cons(process, status))
    }

    /// Sends `signal` to `process`, or for 0 or less, to a group. Signal 0 only checks.
    #[name("kill")]
    #[needs(Processes)]
    fn kill(vm: &mut Vm, process: i32, signal: i32) -> Result<()> {
        let named = Signal::from_named_raw(signal);
        if named.is_none() && signal != 0 {
            return Err(Error::out_of_range(2, vm.integer(signal)));
        }
        let outcome = match (Target::numbered(process), named) {
            (Target::Process(process), Some(signal)) => process::kill_process(process, signal),
            (Target::Process(process), None) => process::test_kill_process(process),
            (Target::Group(group), Some(signal)) => process::kill_process_group(group, signal),
            (Target::Group(group), None) => process::test_kill_process_group(group),
            (Target::OwnGroup, Some(signal)) => process::kill_current_process_group(signal),
            (Target::OwnGroup, None) => process::test_kill_current_process_group(),
            (Target::All, _) => Err(Errno::PERM),
        };
        outcome.or_raise(vm)
    }
);
