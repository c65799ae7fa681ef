//! File descriptors, which programs know by number.
//!
//! Safe Rust cannot turn a number into a descriptor, and it is better that a program cannot either:
//! it would reach those of the runtime and of its host. So each runtime has a table of its own.
//! A program that calls C is trusted with every descriptor, since C may open and close any.

use std::io::{self, SeekFrom};
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, IntoRawFd, OwnedFd, RawFd};
use std::sync::{Arc, OnceLock, Weak};
use std::time::Duration;

use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::{DupFlags, Errno, fcntl_dupfd_cloexec, retry_on_intr};
use rustix::{fs, stdio};
use tercet_vm::{Capability, State, Vm};

/// An open file. It is closed with the last port that has it, unless it is being kept.
pub struct Descriptor {
    pub number: RawFd,
    /// `None` once it is closed, and for the three standard ones, which belong to the process.
    owned: Mutex<Option<OwnedFd>>,
    /// Whether it is a standard one that the program may only read or write.
    pub is_lent: bool,
}

struct Entry {
    descriptor: Weak<Descriptor>,
    /// Set while the program may hold nothing but the number.
    kept: Option<Arc<Descriptor>>,
}

#[derive(Default)]
struct Table {
    entries: Mutex<FxHashMap<RawFd, Entry>>,
    claim: OnceLock<fn(RawFd) -> Option<OwnedFd>>,
}

impl Table {
    fn find(&self, number: RawFd) -> Option<Arc<Descriptor>> {
        let found = self.entries.lock().get(&number)?.descriptor.upgrade();
        found.filter(|found| found.owned.lock().is_some())
    }
}

impl Drop for Table {
    fn drop(&mut self) {
        // Any number that the program still holds may be C's by now.
        if self.claim.get().is_some() {
            let kept = self.entries.get_mut().values().filter_map(|entry| entry.kept.as_ref());
            kept.for_each(|descriptor| descriptor.disown());
        }
    }
}

/// Lets the program name descriptors that it did not open. `claim` gives one, if it is open.
pub fn share_descriptors(vm: &mut Vm, claim: fn(RawFd) -> Option<OwnedFd>) {
    _ = vm.state::<Table>().claim.set(claim);
}

impl State for Table {
    fn new(_: &mut Vm) -> Table {
        Table::default()
    }
}

/// How long a thread waits for a file before it sees to its asyncs.
pub(super) const ATTENTION_SPAN: Duration = Duration::from_millis(50);

/// A wait until a file may be ready. It has a descriptor of its own, and so needs no lock.
pub struct Wait(OwnedFd, PollFlags);

impl Wait {
    pub(crate) fn run(self) {
        // Whoever asked for the wait meets any failure when it tries again.
        _ = poll(
            &mut [PollFd::new(&self.0, self.1)],
            Timespec::try_from(ATTENTION_SPAN).ok().as_ref(),
        );
    }
}

impl Descriptor {
    pub fn standard(vm: &Vm, number: RawFd) -> Arc<Descriptor> {
        let is_lent = !vm.grants().has(Capability::Processes);
        Arc::new(Descriptor { number, owned: Mutex::new(None), is_lent })
    }

    pub fn adopt(vm: &mut Vm, file: OwnedFd) -> Arc<Descriptor> {
        let number = file.as_raw_fd();
        // The number was free, so C has closed whatever had it.
        if let Some(stale) = vm.state::<Table>().find(number) {
            stale.disown();
        }
        let descriptor =
            Arc::new(Descriptor { number, owned: Mutex::new(Some(file)), is_lent: false });
        descriptor.set_kept(vm, false);
        descriptor
    }

    pub fn numbered(vm: &mut Vm, number: i64) -> io::Result<Arc<Descriptor>> {
        let number = RawFd::try_from(number).map_err(|_| Errno::BADF)?;
        if (0..=2).contains(&number) {
            return Ok(Descriptor::standard(vm, number));
        }
        let table = vm.state::<Table>();
        let claim = || {
            let claimed = Descriptor::adopt(vm, table.claim.get()?(number)?);
            claimed.set_kept(vm, true);
            Some(claimed)
        };
        table.find(number).or_else(claim).ok_or_else(|| Errno::BADF.into())
    }

    /// Forgets the file without closing it.
    fn disown(&self) {
        _ = self.owned.lock().take().map(OwnedFd::into_raw_fd);
    }

    pub fn set_kept(self: &Arc<Self>, vm: &mut Vm, is_kept: bool) {
        let table = vm.state::<Table>();
        let mut table = table.entries.lock();
        let entry =
            table.entry(self.number).or_insert(Entry { descriptor: Weak::new(), kept: None });
        entry.descriptor = Arc::downgrade(self);
        entry.kept = is_kept.then(|| self.clone());
    }

    /// Makes a system call, and makes it again if a signal interrupts it.
    pub fn with<R>(&self, mut call: impl FnMut(BorrowedFd) -> Result<R, Errno>) -> io::Result<R> {
        let owned = self.owned.lock();
        let borrowed = match (&*owned, self.number) {
            (Some(owned), _) => owned.as_fd(),
            (None, 0) => stdio::stdin(),
            (None, 1) => stdio::stdout(),
            (None, 2) => stdio::stderr(),
            (None, _) => return Err(Errno::BADF.into()),
        };
        Ok(retry_on_intr(|| call(borrowed))?)
    }

    /// Another descriptor for the same file, with the lowest free number from `least` on.
    pub fn duplicate(&self, least: RawFd) -> io::Result<OwnedFd> {
        self.with(|fd| fcntl_dupfd_cloexec(fd, least))
    }

    /// Makes this descriptor stand for `file`.
    pub fn redirect(&self, file: OwnedFd) -> io::Result<()> {
        Ok(match (&mut *self.owned.lock(), self.number) {
            (Some(owned), _) => rustix::io::dup3(file, owned, DupFlags::CLOEXEC),
            (None, 0) => stdio::dup2_stdin(file),
            (None, 1) => stdio::dup2_stdout(file),
            (None, 2) => stdio::dup2_stderr(file),
            (None, _) => Err(Errno::BADF),
        }?)
    }

    /// Lets go of the file. A standard descriptor's number stays taken, so that no file gets it.
    pub fn close(&self) -> io::Result<()> {
        if self.owned.lock().take().is_none() && self.number <= 2 && !self.is_lent {
            self.redirect(fs::open("/dev/null", fs::OFlags::RDWR, fs::Mode::empty())?)?;
        }
        Ok(())
    }

    pub fn seek(&self, to: SeekFrom) -> io::Result<u64> {
        let to = match to {
            SeekFrom::Start(offset) => fs::SeekFrom::Start(offset),
            SeekFrom::Current(offset) => fs::SeekFrom::Current(offset),
            SeekFrom::End(offset) => fs::SeekFrom::End(offset),
        };
        self.with(|fd| fs::seek(fd, to))
    }

    /// Whether `event` comes within `patience`, of which `None` has no end.
    pub fn is_ready(&self, event: PollFlags, patience: Option<Duration>) -> io::Result<bool> {
        let timeout = patience.and_then(|patience| Timespec::try_from(patience).ok());
        Ok(self.with(|fd| poll(&mut [PollFd::new(&fd, event)], timeout.as_ref()))? > 0)
    }

    pub fn wait_for(&self, event: PollFlags) -> io::Result<Wait> {
        Ok(Wait(self.duplicate(0)?, event))
    }
}
