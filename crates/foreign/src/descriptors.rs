//! File descriptors that C has opened.

use std::os::fd::{FromRawFd, OwnedFd, RawFd};

pub fn claim(number: RawFd) -> Option<OwnedFd> {
    // SAFETY: asking about a number has no effect, and the program says that this one is its own.
    unsafe { (libc::fcntl(number, libc::F_GETFD) >= 0).then(|| OwnedFd::from_raw_fd(number)) }
}
