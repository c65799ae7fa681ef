//! What a process may use, and where it stands among the others: limits, priorities and sessions.

use rustix::io::Errno;
use rustix::process::{self, Pid, Resource, Rlimit, Uid};
use tercet_vm::{Error, FromValue, Result, Symbol, Value, primitives};

use super::OrRaise;

fn resource_named(name: Symbol) -> Result<Resource> {
    Ok(match name.as_str() {
        "as" => Resource::As,
        "core" => Resource::Core,
        "cpu" => Resource::Cpu,
        "data" => Resource::Data,
        "fsize" => Resource::Fsize,
        "memlock" => Resource::Memlock,
        "nofile" => Resource::Nofile,
        "nproc" => Resource::Nproc,
        "rss" => Resource::Rss,
        "stack" => Resource::Stack,
        _ => return Err(Error::misc("invalid rlimit resource ~A", &[name.into()])),
    })
}

/// The number of a process or group, where 0 stands for this one.
struct Whose(Option<Pid>);

impl FromValue for Whose {
    fn from_value(value: Value, position: usize) -> Result<Whose> {
        match i32::from_value(value, position)? {
            ..0 => Err(Error::out_of_range(position, value)),
            number => Ok(Whose(Pid::from_raw(number))),
        }
    }
}

impl Whose {
    fn as_user(&self) -> Uid {
        Uid::from_raw(Pid::as_raw(self.0) as u32)
    }
}

primitives!(
    /// Returns the soft and hard limits, or `#f` for none, on a `resource` such as `nofile`.
    #[name("getrlimit")]
    #[needs(Processes)]
    fn getrlimit(vm: &mut Vm, resource: Symbol) -> Result {
        let Rlimit { current, maximum } = process::getrlimit(resource_named(resource)?);
        let limits = [current, maximum].map(|limit| limit.map_or(Value::FALSE, |n| vm.integer(n)));
        Ok(vm.values(&limits))
    }

    /// Sets what `getrlimit` returns.
    #[name("setrlimit")]
    #[needs(Processes)]
    fn setrlimit(vm: &mut Vm, resource: Symbol, soft: Value, hard: Value) -> Result<()> {
        let limit = |value: Value, at| value.is_true().then(|| u64::from_value(value, at));
        let (current, maximum) = (limit(soft, 2).transpose()?, limit(hard, 3).transpose()?);
        process::setrlimit(resource_named(resource)?, Rlimit { current, maximum }).or_raise(vm)
    }

    /// Returns the niceness of `who`, whose `kind` is `PRIO_PROCESS`, `PRIO_PGRP` or `PRIO_USER`.
    #[name("getpriority")]
    #[needs(Processes)]
    fn getpriority(vm: &mut Vm, kind: usize, who: Whose) -> Result {
        let niceness = match kind {
            0 => process::getpriority_process(who.0),
            1 => process::getpriority_pgrp(who.0),
            2 => process::getpriority_user(who.as_user()),
            _ => Err(Errno::INVAL),
        };
        niceness.or_raise(vm).map(|niceness| vm.integer(niceness))
    }

    /// Sets what `getpriority` returns.
    #[name("setpriority")]
    #[needs(Processes)]
    fn setpriority(vm: &mut Vm, kind: usize, who: Whose, niceness: i32) -> Result<()> {
        let outcome = match kind {
            0 => process::setpriority_process(who.0, niceness),
            1 => process::setpriority_pgrp(who.0, niceness),
            2 => process::setpriority_user(who.as_user(), niceness),
            _ => Err(Errno::INVAL),
        };
        outcome.or_raise(vm)
    }

    /// Moves the process `member` into `group`.
    #[name("setpgid")]
    #[needs(Processes)]
    fn setpgid(vm: &mut Vm, member: Whose, group: Whose) -> Result<()> {
        process::setpgid(member.0, group.0).or_raise(vm)
    }

    /// Returns the number of the session of the process `member`.
    #[name("getsid")]
    #[needs(Processes)]
    fn getsid(vm: &mut Vm, member: Whose) -> Result {
        process::getsid(member.0).or_raise(vm).map(|session| vm.integer(session.as_raw_pid()))
    }

    /// Makes this process the leader of a new session, with no terminal.
    #[name("setsid")]
    #[needs(Processes)]
    fn setsid(vm: &mut Vm) -> Result<()> {
        process::setsid().map(drop).or_raise(vm)
    }
);
