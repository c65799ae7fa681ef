//! Where the bytes of a port come from and go to.

use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::os::fd::AsFd;

use rustix::event::{PollFd, PollFlags, Timespec, poll};

use super::stream::SharedStream;

pub(super) enum Device {
    /// Nothing: the stream's buffers hold all that there is.
    Memory,
    File(File),
    /// Flushes `stdout` before it waits, so that a prompt is seen.
    Stdin {
        stdout: SharedStream,
    },
    Stdout,
    /// Flushes `stdout` before it writes, so that the two keep their order.
    Stderr {
        stdout: SharedStream,
    },
}

/// Flushes standard output on behalf of another port. A failure is not that port's to report, and
/// standard output will report it at its own next flush.
fn catch_up(stdout: &SharedStream) {
    stdout.lock().flush_and_defer_failure();
}

fn is_readable(source: impl AsFd) -> io::Result<bool> {
    let mut sources = [PollFd::new(&source, PollFlags::IN)];
    Ok(rustix::io::retry_on_intr(|| poll(&mut sources, Some(&Timespec::default())))? > 0)
}

impl Device {
    /// Waits for some bytes, and returns how many it put in `buffer`. None means the end.
    pub fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let result = match self {
                Device::File(file) => file.read(buffer),
                Device::Stdin { stdout } => {
                    catch_up(stdout);
                    io::stdin().read(buffer)
                }
                _ => Ok(0),
            };
            if !result.as_ref().is_err_and(|error| error.kind() == io::ErrorKind::Interrupted) {
                return result;
            }
        }
    }

    /// Whether `read` would return without waiting.
    pub fn is_ready(&self) -> io::Result<bool> {
        match self {
            Device::File(file) => is_readable(file),
            Device::Stdin { .. } => is_readable(io::stdin()),
            _ => Ok(true),
        }
    }

    pub fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        match self {
            Device::File(file) => file.write_all(bytes),
            Device::Stdout => {
                let mut stdout = io::stdout().lock();
                stdout.write_all(bytes).and_then(|()| stdout.flush())
            }
            Device::Stderr { stdout } => {
                catch_up(stdout);
                io::stderr().write_all(bytes)
            }
            Device::Memory | Device::Stdin { .. } => Ok(()),
        }
    }

    /// Goes back by `count` bytes, and says whether that was possible.
    pub fn rewind(&mut self, count: usize) -> bool {
        let Device::File(file) = self else { return false };
        file.seek_relative(-(count as i64)).is_ok()
    }
}
