//! Opening, copying, controlling and waiting for file descriptors.

use std::io;
use std::os::fd::OwnedFd;
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::{self, FlockOperation, Mode, OFlags};
use rustix::io::{Errno, FdFlags, retry_on_intr};
use rustix::termios;
use tercet_vm::{Error, Result, Value, Vm, primitives};

use super::descriptor::ATTENTION_SPAN;
use super::{Descriptor, OrRaise, Text, patiently};
use crate::arguments::proper_length;
use crate::ports::{any_descriptor_of, descriptor_of, has_buffered_input};

/// Opens a file, which for a named pipe waits for its other end. This may collect.
pub(crate) fn open(
    vm: &mut Vm,
    name: &str,
    flags: OFlags,
    mode: u32,
) -> Result<io::Result<OwnedFd>> {
    let open = || fs::open(name, flags | OFlags::CLOEXEC, Mode::from_raw_mode(mode));
    patiently(vm, || Ok(retry_on_intr(open)?))
}

/// Gives `file` to the program as a number.
fn hand_over(vm: &mut Vm, file: OwnedFd) -> Value {
    let descriptor = Descriptor::adopt(vm, file);
    descriptor.set_kept(vm, true);
    vm.integer(descriptor.number)
}

/// A descriptor of our own for the first argument, which can be waited on without any lock.
fn private_copy(vm: &mut Vm, target: Value) -> Result<OwnedFd> {
    descriptor_of(vm, target, 1)?.duplicate(0).or_raise(vm)
}

/// The same, for a caller that will neither use nor change the file.
fn copy_to_watch(vm: &mut Vm, target: Value) -> Result<OwnedFd> {
    any_descriptor_of(vm, target, 1)?.duplicate(0).or_raise(vm)
}

primitives!(
    /// Opens the file `name` with `flags` such as `O_RDONLY`, and returns a descriptor.
    #[name("open-fdes")]
    #[needs(Files)]
    fn open_descriptor(vm: &mut Vm, name: Text, flags: u32, mode: Option<u32>) -> Result {
        let flags = OFlags::from_bits_retain(flags);
        let file = open(vm, &name, flags, mode.unwrap_or(0o666))?.or_raise(vm)?;
        Ok(hand_over(vm, file))
    }

    /// Closes the descriptor `number`.
    #[name("close-fdes")]
    fn close_descriptor(vm: &mut Vm, number: i64) -> Result<()> {
        let number = vm.integer(number);
        descriptor_of(vm, number, 1)?.close().or_raise(vm)
    }

    /// Returns the descriptor of a file port.
    #[name("fileno")]
    fn fileno(vm: &mut Vm, port: Value) -> Result {
        any_descriptor_of(vm, port, 1).map(|descriptor| vm.integer(descriptor.number))
    }

    /// Says whether the descriptor of `port` is to stay open if the port is collected.
    #[name("%keep-descriptor!")]
    fn keep_descriptor(vm: &mut Vm, port: Value, is_kept: bool) -> Result<()> {
        descriptor_of(vm, port, 1).map(|descriptor| descriptor.set_kept(vm, is_kept))
    }

    /// Returns another descriptor for the file of a port or descriptor: `number`, if it is given.
    #[name("dup->fdes")]
    #[needs(Processes)]
    fn duplicate(vm: &mut Vm, source: Value, number: Option<i32>) -> Result {
        let source = descriptor_of(vm, source, 1)?;
        if let Some(Ok(target)) = number.map(|number| Descriptor::numbered(vm, number.into())) {
            source.duplicate(0).and_then(|file| target.redirect(file)).or_raise(vm)?;
            return Ok(vm.integer(target.number));
        }
        let file = source.duplicate(number.unwrap_or(0)).or_raise(vm)?;
        if number.is_some_and(|number| number != std::os::fd::AsRawFd::as_raw_fd(&file)) {
            return Err(Errno::BUSY).or_raise(vm);
        }
        Ok(hand_over(vm, file))
    }

    /// Returns the descriptors that read and write a new pipe.
    #[name("%pipe")]
    #[needs(Processes)]
    fn pipe(vm: &mut Vm) -> Result {
        let (reader, writer) = io::pipe().or_raise(vm)?;
        let ends = [hand_over(vm, reader.into()), hand_over(vm, writer.into())];
        Ok(vm.values(&ends))
    }

    /// Has the system write out what it holds for a port or descriptor.
    #[name("%sync-descriptor")]
    #[needs(Files)]
    fn sync_descriptor(vm: &mut Vm, target: Value) -> Result<()> {
        let file = private_copy(vm, target)?;
        patiently(vm, || fs::fsync(file))?.or_raise(vm)
    }

    /// Returns whether `port` is on a terminal.
    #[name("isatty?")]
    fn is_terminal(vm: &mut Vm, port: Value) -> bool {
        copy_to_watch(vm, port).is_ok_and(termios::isatty)
    }

    /// Returns the name of the terminal that `port` is on.
    #[name("ttyname")]
    #[needs(Environment)]
    fn terminal_name(vm: &mut Vm, port: Value) -> Result {
        let name = termios::ttyname(private_copy(vm, port)?, Vec::new()).or_raise(vm)?;
        vm.string(&name.to_string_lossy())
    }

    /// Does `F_DUPFD`, `F_GETFD`, `F_SETFD`, `F_GETFL` or `F_SETFL` to a port or descriptor.
    #[name("fcntl")]
    #[needs(Processes)]
    fn fcntl(vm: &mut Vm, target: Value, command: i32, value: Option<u32>) -> Result {
        let (descriptor, value) = (descriptor_of(vm, target, 1)?, value.unwrap_or(0));
        if command == libc::F_DUPFD {
            return descriptor.duplicate(value as i32).or_raise(vm).map(|file| hand_over(vm, file));
        }
        let outcome = descriptor.with(|fd| match command {
            libc::F_GETFD => rustix::io::fcntl_getfd(fd).map(|flags| flags.bits()),
            libc::F_SETFD => {
                rustix::io::fcntl_setfd(fd, FdFlags::from_bits_retain(value)).and(Ok(0))
            }
            libc::F_GETFL => fs::fcntl_getfl(fd).map(|flags| flags.bits()),
            libc::F_SETFL => fs::fcntl_setfl(fd, OFlags::from_bits_retain(value)).and(Ok(0)),
            _ => Err(Errno::INVAL),
        });
        outcome.or_raise(vm).map(|result| vm.integer(result))
    }

    /// Takes (`LOCK_SH`, `LOCK_EX`) or gives up (`LOCK_UN`) an advisory lock on a port or
    /// descriptor. With `LOCK_NB` added, fails where it would wait.
    #[name("flock")]
    #[needs(Files)]
    fn flock(vm: &mut Vm, target: Value, operation: i32) -> Result<()> {
        let operation = match (operation & !libc::LOCK_NB, operation & libc::LOCK_NB == 0) {
            (libc::LOCK_SH, true) => FlockOperation::LockShared,
            (libc::LOCK_SH, false) => FlockOperation::NonBlockingLockShared,
            (libc::LOCK_EX, true) => FlockOperation::LockExclusive,
            (libc::LOCK_EX, false) => FlockOperation::NonBlockingLockExclusive,
            (libc::LOCK_UN, _) => FlockOperation::Unlock,
            _ => return Err(Error::out_of_range(2, vm.integer(operation))),
        };
        let file = private_copy(vm, target)?;
        patiently(vm, || retry_on_intr(|| fs::flock(&file, operation)))?.or_raise(vm)
    }

    /// Waits until one of `reads` can be read, one of `writes` written, or one of `urgent` has an
    /// exceptional condition. Returns three lists of booleans, which say which ones. With threads,
    /// it may return early.
    #[name("%poll")]
    fn poll_lists(
        vm: &mut Vm,
        reads: Value,
        writes: Value,
        urgent: Value,
        microseconds: Option<usize>,
    ) -> Result {
        let lists = [(reads, PollFlags::IN), (writes, PollFlags::OUT), (urgent, PollFlags::PRI)];
        let mut watched = Vec::new();
        for ((list, event), position) in lists.into_iter().zip(1..) {
            for target in list.items().take(proper_length(list, position)?) {
                let is_buffered = event == PollFlags::IN && has_buffered_input(target);
                watched.push((copy_to_watch(vm, target)?, event, is_buffered));
            }
        }
        let microseconds = if watched.iter().any(|entry| entry.2) { Some(0) } else { microseconds };
        let timeout = microseconds.map(|count| Duration::from_micros(count as u64));
        let span = (!vm.may_wait()).then_some(ATTENTION_SPAN);
        let timeout = timeout.into_iter().chain(span).min();
        let timeout = timeout.and_then(|timeout| Timespec::try_from(timeout).ok());
        let mut polled: Vec<_> =
            watched.iter().map(|(fd, event, _)| PollFd::new(fd, *event)).collect();
        patiently(vm, || retry_on_intr(|| poll(&mut polled, timeout.as_ref())))?.or_raise(vm)?;
        let answers = lists.map(|(_, wanted)| {
            let ending = if wanted == PollFlags::PRI { wanted } else { PollFlags::all() };
            let entries = watched.iter().zip(&polled).filter(|((_, event, _), _)| *event == wanted);
            let answers = entries.map(|(entry, fd)| entry.2 || fd.revents().intersects(ending));
            vm.list(&answers.map(Value::from).collect::<Vec<_>>())
        });
        Ok(vm.values(&answers))
    }
);
