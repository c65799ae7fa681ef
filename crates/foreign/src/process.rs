//! The file descriptors and environment variables that a program shares with the C that it calls.

use std::ffi::OsStr;
use std::os::fd::{FromRawFd, OwnedFd, RawFd};
use std::os::unix::ffi::OsStrExt;

use tercet_library::os;
use tercet_vm::Vm;

pub fn share(vm: &mut Vm) {
    os::share_descriptors(vm, claim);
    os::share_environment(vm, publish);
}

fn claim(number: RawFd) -> Option<OwnedFd> {
    // SAFETY: asking about a number has no effect, and the program says that this one is its own.
    unsafe { (libc::fcntl(number, libc::F_GETFD) >= 0).then(|| OwnedFd::from_raw_fd(number)) }
}

fn publish(name: &OsStr, value: Option<&OsStr>) {
    // A process can inherit such a name, but not change it.
    if name.as_bytes().contains(&b'=') {
        return;
    }
    // SAFETY: the program says that no C code is reading the environment meanwhile.
    unsafe {
        match value {
            Some(value) => std::env::set_var(name, value),
            None => std::env::remove_var(name),
        }
    }
}
