//! Which process this is, whose it is, and what it runs on.

use rustix::process::{self, Pid};
use rustix::system;
use tercet_vm::{Result, Value, Vector, primitives};

use super::OrRaise;

primitives!(
    /// Returns the number of this process.
    #[name("getpid")]
    #[needs(Environment)]
    fn getpid(_: &mut Vm) -> usize {
        std::process::id() as usize
    }

    /// Returns the number of this process's parent.
    #[name("getppid")]
    #[needs(Environment)]
    fn getppid(vm: &mut Vm) -> Value {
        vm.integer(Pid::as_raw(process::getppid()))
    }

    /// Returns the number of this process's group.
    #[name("getpgrp")]
    #[needs(Environment)]
    fn getpgrp(vm: &mut Vm) -> Value {
        vm.integer(process::getpgrp().as_raw_pid())
    }

    /// Returns the real user's number.
    #[name("getuid")]
    #[needs(Environment)]
    fn getuid(vm: &mut Vm) -> Value {
        vm.integer(process::getuid().as_raw())
    }

    /// Returns the effective user's number.
    #[name("geteuid")]
    #[needs(Environment)]
    fn geteuid(vm: &mut Vm) -> Value {
        vm.integer(process::geteuid().as_raw())
    }

    /// Returns the real group's number.
    #[name("getgid")]
    #[needs(Environment)]
    fn getgid(vm: &mut Vm) -> Value {
        vm.integer(process::getgid().as_raw())
    }

    /// Returns the effective group's number.
    #[name("getegid")]
    #[needs(Environment)]
    fn getegid(vm: &mut Vm) -> Value {
        vm.integer(process::getegid().as_raw())
    }

    /// Returns a vector of the numbers of the supplementary groups.
    #[name("getgroups")]
    #[needs(Environment)]
    fn getgroups(vm: &mut Vm) -> Result<Vector> {
        let groups = process::getgroups().or_raise(vm)?;
        let numbers: Vec<_> = groups.iter().map(|group| vm.integer(group.as_raw())).collect();
        Ok(Vector::from_slice(vm, &numbers)?)
    }

    /// Returns the text of the system's list of groups, or else of its list of users.
    #[name("%accounts")]
    #[needs(Environment)]
    fn accounts(vm: &mut Vm, of_groups: bool) -> Result {
        let text = std::fs::read(if of_groups { "/etc/group" } else { "/etc/passwd" });
        text.or_raise(vm).and_then(|text| vm.string(&String::from_utf8_lossy(&text)))
    }

    /// Returns the names of the processor and of the system that Tercet was built for.
    #[name("%platform")]
    fn platform(vm: &mut Vm) -> Result {
        let names = [vm.string(std::env::consts::ARCH)?, vm.string(std::env::consts::OS)?];
        Ok(vm.values(&names))
    }

    /// Adds `increment` to the niceness of this process.
    #[name("nice")]
    #[needs(Processes)]
    fn nice(vm: &mut Vm, increment: i32) -> Result<()> {
        process::nice(increment).map(drop).or_raise(vm)
    }

    /// Returns a vector of the names of the system, the host, the release, its version and the
    /// kind of machine.
    #[name("uname")]
    #[needs(Environment)]
    fn uname(vm: &mut Vm) -> Result<Vector> {
        let all = system::uname();
        let names = [all.sysname(), all.nodename(), all.release(), all.version(), all.machine()];
        let names: Result<Vec<_>> =
            names.iter().map(|name| vm.string(&name.to_string_lossy())).collect();
        Ok(Vector::from_slice(vm, &names?)?)
    }
);
