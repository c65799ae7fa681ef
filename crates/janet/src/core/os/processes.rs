//! Starting other programs, and waiting for them.

use std::ffi::OsString;
use std::os::fd::OwnedFd;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus};
use std::sync::OnceLock;
use std::time::Duration;

use parking_lot::Mutex;
use rustix::fs::Access;
use rustix::process::{Pid, PidfdFlags, Signal, pidfd_open};
use tercet_library::threads::retry_attentively;
use tercet_library::{os, ports};
use tercet_vm::{
    ByteString, Dictionary, Error, FromValue, Host, HostData, Keyword, Result, Value, Vm,
};

use super::streams::{self, Stream};
use super::{OrRaise, Text, flags_among};
use crate::abstracts::AbstractType;
use crate::core::files::File;
use crate::primitive::{IntoJanet, Opt};
use crate::types::{Indexed, property};
use crate::{format, library};

/// The keys of a process's streams, in the order of their descriptors and of its fields.
const STREAMS: [&str; 3] = ["in", "out", "err"];
/// A wait that a limit may have to end is made of these.
const NAP: Duration = Duration::from_millis(2);

const SIGNALS: &[(&str, Signal)] = &[
    ("abrt", Signal::ABORT),
    ("alrm", Signal::ALARM),
    ("bus", Signal::BUS),
    ("chld", Signal::CHILD),
    ("cont", Signal::CONT),
    ("fpe", Signal::FPE),
    ("hup", Signal::HUP),
    ("ill", Signal::ILL),
    ("int", Signal::INT),
    ("kill", Signal::KILL),
    ("pipe", Signal::PIPE),
    ("prof", Signal::PROF),
    ("quit", Signal::QUIT),
    ("segv", Signal::SEGV),
    ("stop", Signal::STOP),
    ("sys", Signal::SYS),
    ("term", Signal::TERM),
    ("trap", Signal::TRAP),
    ("tstp", Signal::TSTP),
    ("ttin", Signal::TTIN),
    ("ttou", Signal::TTOU),
    ("urg", Signal::URG),
    ("usr1", Signal::USR1),
    ("usr2", Signal::USR2),
    ("vtalrm", Signal::VTALARM),
    ("winch", Signal::WINCH),
    ("xcpu", Signal::XCPU),
    ("xfsz", Signal::XFSZ),
];

/// Its fields are what it was given for each of `STREAMS`.
pub struct Process {
    child: Mutex<Child>,
    /// Which of its streams are pipes that were made for it.
    owns: [bool; 3],
    must_succeed: bool,
    /// Set once the program has waited for it.
    ending: OnceLock<ExitStatus>,
}

impl Process {
    /// A descriptor that is ready once it has ended, if it is running and the system has those.
    pub fn exit_descriptor(&self) -> Option<OwnedFd> {
        self.with_pid(|pid| pidfd_open(pid, PidfdFlags::empty()))?.ok()
    }

    /// Does nothing if it has ended, since its number may then be another's.
    fn with_pid<R>(&self, action: impl FnOnce(Pid) -> R) -> Option<R> {
        let child = &mut *self.child.lock();
        matches!(child.try_wait(), Ok(None)).then(|| action(Pid::from_child(child)))
    }
}

impl HostData for Process {
    const NAME: &'static str = "core/process";
}

impl Drop for Process {
    fn drop(&mut self) {
        // If it has ended, this lets the system forget it.
        _ = self.child.get_mut().try_wait();
    }
}

pub static TYPE: AbstractType = AbstractType {
    name: Process::NAME,
    includes: Value::is::<Host<Process>>,
    methods: &[("wait", "os/proc-wait"), ("kill", "os/proc-kill"), ("close", "os/proc-close")],
};

/// The code that a shell would report.
fn exit_code(status: ExitStatus) -> i32 {
    status.code().unwrap_or(128 + status.signal().unwrap_or(0))
}

/// What `holder` has at `key` besides methods, if it is a process.
pub fn field(vm: &mut Vm, holder: Value, key: Value) -> Option<Value> {
    let process = holder.to::<Host<Process>>()?;
    match key.to::<Keyword>()?.as_str() {
        "pid" => Some(vm.float(process.child.lock().id().into())),
        "return-code" => Some(vm.float(exit_code(*process.ending.get()?).into())),
        name => Some(process.field(STREAMS.iter().position(|&it| it == name)?)),
    }
}

/// Where the program `name` is. The search uses our `PATH`, and not the one that it will get.
fn locate(vm: &mut Vm, name: &OsString, searches: bool) -> PathBuf {
    if !searches || name.as_encoded_bytes().contains(&b'/') {
        return Path::new(".").join(name);
    }
    let folders = os::environment_variable(vm, "PATH").unwrap_or("/bin:/usr/bin".into());
    let mut paths = std::env::split_paths(&folders).map(|it| Path::new(".").join(it).join(name));
    let is_program =
        |path: &PathBuf| path.is_file() && rustix::fs::access(path, Access::EXEC_OK).is_ok();
    paths.find(is_program).unwrap_or_default()
}

fn command(vm: &mut Vm, args: Indexed, flags: &str, env: Opt<Dictionary>) -> Result<Command> {
    let text = |value, position| Text::from_value(value, position).map(|text| text.0);
    let words = args.as_slice().iter().zip(1..).map(|(&word, position)| text(word, position));
    let words = words.collect::<Result<Vec<_>>>()?;
    let refusal = || Error::misc("expected at least 1 command line argument", &[]);
    let (name, arguments) = words.split_first().ok_or_else(refusal)?;
    let mut command = Command::new(locate(vm, name, flags.contains('p')));
    // By that name the command takes Janet's options, as is expected of `(dyn :executable)`.
    let is_own = std::env::current_exe().is_ok_and(|own| own == *name);
    command
        .arg0(if is_own { "janet".as_ref() } else { name.as_os_str() })
        .args(arguments)
        .env_clear();
    match env.0.filter(|_| flags.contains('e')) {
        Some(env) => {
            let pairs =
                env.entries().map(|(name, value)| text(name, 3).ok().zip(text(value, 3).ok()));
            command.envs(pairs.flatten())
        }
        None => command.envs(os::environment_variables(vm)),
    };
    Ok(command)
}

/// A descriptor for a child to have, of a file or a stream.
fn descriptor_for(vm: &mut Vm, given: Value) -> Result<OwnedFd> {
    let port = match (given.to::<File>(), given.to::<Host<Stream>>()) {
        (Some(file), _) => file.port(vm)?.into(),
        (_, Some(stream)) => stream.field(0),
        _ => return Err(Error::misc("expected file|stream, got ~S", &[given])),
    };
    ports::descriptor_of(vm, port, 3)?.duplicate(0).or_raise(vm, "{}", &[])
}

fn start(
    vm: &mut Vm,
    args: Indexed,
    (flags, may_pipe): (Opt<Keyword>, bool),
    env: Opt<Dictionary>,
) -> Result<Host<Process>> {
    let flags = flags_among(vm, flags, "epxd")?;
    let mut command = command(vm, args, &flags, env)?;
    let mut fields = STREAMS.map(|name| property(vm, env.0.map_or(Value::NIL, Value::from), name));
    let (mut owns, mut ends) = ([false; 3], [None::<OwnedFd>, None, None]);
    for (index, field) in fields.iter_mut().enumerate().filter(|(_, field)| **field != Value::NIL) {
        ends[index] = Some(match field.to::<Keyword>().as_ref().map(Keyword::as_str) {
            Some("pipe") if may_pipe => {
                let (reader, writer) = std::io::pipe().or_raise(vm, "{}", &[])?;
                let (ours, mode, theirs): (OwnedFd, _, OwnedFd) = match index {
                    0 => (writer.into(), "w", reader.into()),
                    _ => (reader.into(), "r", writer.into()),
                };
                (*field, owns[index]) = (streams::on(vm, ours, mode, "pipe")?, true);
                theirs
            }
            Some("out") if index == 2 => {
                *field = Value::NIL;
                let output =
                    ends[1].as_ref().map_or(rustix::stdio::stdout(), std::os::fd::AsFd::as_fd);
                output.try_clone_to_owned().or_raise(vm, "{}", &[])?
            }
            _ => descriptor_for(vm, *field)?,
        });
    }
    for (end, set) in
        ends.into_iter().zip([Command::stdin::<OwnedFd>, Command::stdout, Command::stderr])
    {
        end.map(|end| set(&mut command, end));
    }
    let child = match command.spawn() {
        Ok(child) => Mutex::new(child),
        failed => {
            let words = Text(format::one_line(vm, args.into())?.into());
            Mutex::new(failed.or_raise(vm, "~A: {}", &[&words])?)
        }
    };
    let process =
        Process { child, owns, must_succeed: flags.contains('x'), ending: OnceLock::new() };
    Ok(Host::new(vm, process, &fields))
}

/// Waits for `process`. The primitive may be called again.
fn ending(vm: &mut Vm, process: Host<Process>) -> Result<ExitStatus> {
    let mut child = process.child.lock();
    let status = if vm.may_wait() { child.wait().map(Some) } else { child.try_wait() };
    status.or_raise(vm, "{}", &[])?.ok_or_else(|| retry_attentively(vm, || std::thread::sleep(NAP)))
}

/// A tail call of `wait`, by a function that has had its effect.
fn finish_with(vm: &mut Vm, wait: Value, process: Host<Process>) -> Error {
    Error::tail_call(wait, vm.list(&[process.into()]))
}

/// This must come before any effect.
fn waiter(vm: &mut Vm) -> Result {
    library::loaded(vm, "os/proc-wait")
}

functions!(
    /// Starts a program, and returns a process that has its :pid, :in, :out and :err. `args` are
    /// its name and arguments. The letters of `flags` are p (look on the PATH), e (`env` has its
    /// whole environment) and x (failure is an error). `env` may give a file, a stream or :pipe for
    /// :in, :out and :err, or :out for :err.
    #[name("os/spawn")]
    #[needs(Processes)]
    fn spawn(
        vm: &mut Vm,
        args: Indexed,
        flags: Opt<Keyword>,
        env: Opt<Dictionary>,
    ) -> Result<Host<Process>> {
        start(vm, args, (flags, true), env)
    }

    /// Runs a program as `os/spawn` does, but with no :pipe. Waits, and returns its exit code.
    #[name("os/execute")]
    #[needs(Processes)]
    fn execute(vm: &mut Vm, args: Indexed, flags: Opt<Keyword>, env: Opt<Dictionary>) -> Result {
        let waiter = waiter(vm)?;
        let process = start(vm, args, (flags, false), env)?;
        Err(finish_with(vm, waiter, process))
    }

    /// Has the shell run `str`, and returns the status that C's `system` would. With no `str`,
    /// returns true, since there is a shell.
    #[name("os/shell")]
    #[needs(Processes)]
    fn shell(vm: &mut Vm, str: Opt<ByteString>) -> Result<bool> {
        let Some(line) = str.0 else { return Ok(true) };
        let waiter = library::loaded(vm, "%wait-for-shell")?;
        let words = ["/bin/sh".into_janet(vm)?, "-c".into_janet(vm)?, line.into()];
        let words = Indexed::Tuple(tercet_vm::Tuple::new(vm, &words)?);
        let process = start(vm, words, (Opt(None), false), Opt(None))?;
        Err(finish_with(vm, waiter, process))
    }

    /// Waits for `proc`, and returns its status as the system encodes it.
    #[name("%raw-status")]
    fn raw_status(vm: &mut Vm, proc: Host<Process>) -> Result<i32> {
        ending(vm, proc).map(ExitStatus::into_raw)
    }

    /// Whether a wait for `proc` would end at once.
    #[name("%has-exited?")]
    fn has_exited(_: &mut Vm, proc: Host<Process>) -> bool {
        proc.with_pid(drop).is_none()
    }

    /// Does as `os/proc-wait` does, but no other task runs meanwhile.
    #[name("%wait-for-process")]
    fn wait(vm: &mut Vm, proc: Host<Process>) -> Result<i32> {
        let status = ending(vm, proc)?;
        proc.ending.set(status).map_err(|_| Error::misc("cannot wait twice on a process", &[]))?;
        match exit_code(status) {
            code if code != 0 && proc.must_succeed => {
                Err(Error::misc(format!("command failed with non-zero exit code {code}"), &[]))
            }
            code => Ok(code),
        }
    }

    /// Sends `proc` a signal such as :term, or else :kill. With `wait`, does `os/proc-wait`, and
    /// otherwise returns `proc`.
    #[name("os/proc-kill")]
    fn kill(
        vm: &mut Vm,
        proc: Host<Process>,
        wait: Opt<bool>,
        signal: Opt<Keyword>,
    ) -> Result<Host<Process>> {
        let waiter = waiter(vm)?;
        if proc.ending.get().is_some() {
            return Err(Error::misc("cannot kill process that has already finished", &[]));
        }
        let signal = signal.0.map_or(Ok(Signal::KILL), |name| {
            let found = SIGNALS.iter().find(|entry| entry.0 == name.as_str()).map(|entry| entry.1);
            found.ok_or_else(|| Error::misc("undefined signal ~S", &[name.into()]))
        })?;
        let sent = proc.with_pid(|pid| rustix::process::kill_process(pid, signal));
        sent.transpose().or_raise(vm, "{}", &[])?;
        if wait.0 == Some(true) { Err(finish_with(vm, waiter, proc)) } else { Ok(proc) }
    }

    /// Closes the pipes that were made for `proc`, and does `os/proc-wait` unless that was done.
    #[name("os/proc-close")]
    fn close(vm: &mut Vm, proc: Host<Process>) -> Result<()> {
        let waiter = waiter(vm)?;
        for stream in (0..3).filter(|&index| proc.owns[index]).filter_map(|it| proc.field(it).to())
        {
            streams::close(vm, stream)?;
        }
        if proc.ending.get().is_some() { Ok(()) } else { Err(finish_with(vm, waiter, proc)) }
    }
);
