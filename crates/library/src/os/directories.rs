//! Directories.

use std::env;

use parking_lot::Mutex;
use rustix::fs::{self, Dir, Mode, OFlags};
use tercet_vm::{Error, Host, HostData, Result, Value, primitives};

use super::{OrRaise, Text, os_string};

/// What an open directory counts for in the heap, so that the collector closes forgotten ones.
const DIRECTORY_BYTES: usize = 64 << 10;

struct Directory(Mutex<Option<Dir>>);

impl HostData for Directory {
    const NAME: &'static str = "directory stream";
}

fn with_open<R>(directory: Host<Directory>, action: impl FnOnce(&mut Dir) -> R) -> Result<R> {
    let closed = || Error::misc("Directory ~S is not open.", &[directory.into()]);
    directory.0.lock().as_mut().map(action).ok_or_else(closed)
}

primitives!(
    /// Returns the name of the working directory.
    #[name("getcwd")]
    #[needs(Files)]
    fn getcwd(vm: &mut Vm) -> Result {
        env::current_dir().or_raise(vm).and_then(|name| os_string(vm, name))
    }

    /// Makes `name` the working directory of the process.
    #[name("chdir")]
    #[needs(Processes)]
    fn chdir(vm: &mut Vm, name: Text) -> Result<()> {
        env::set_current_dir(&*name).or_raise(vm)
    }

    /// Makes a directory, with the permissions of `mode` that the umask leaves.
    #[name("mkdir")]
    #[needs(Files)]
    fn mkdir(vm: &mut Vm, name: Text, mode: Option<u32>) -> Result<()> {
        fs::mkdir(&*name, Mode::from_raw_mode(mode.unwrap_or(0o777))).or_raise(vm)
    }

    /// Removes an empty directory.
    #[name("rmdir")]
    #[needs(Files)]
    fn rmdir(vm: &mut Vm, name: Text) -> Result<()> {
        fs::rmdir(&*name).or_raise(vm)
    }

    /// Returns a stream of the names in a directory.
    #[name("opendir")]
    #[needs(Files)]
    fn opendir(vm: &mut Vm, name: Text) -> Result<Host<Directory>> {
        let opened = fs::open(&*name, OFlags::DIRECTORY | OFlags::CLOEXEC, Mode::empty());
        let directory = opened.and_then(Dir::new).or_raise(vm)?;
        vm.charge(DIRECTORY_BYTES);
        Ok(Host::new(vm, Directory(Mutex::new(Some(directory))), &[]))
    }

    /// Returns whether `value` came from `opendir`.
    #[name("directory-stream?")]
    fn is_directory_stream(_: &mut Vm, value: Value) -> bool {
        value.is::<Host<Directory>>()
    }

    /// Returns the next name in `directory`, or the end-of-file object.
    #[name("readdir")]
    #[needs(Files)]
    fn readdir(vm: &mut Vm, directory: Host<Directory>) -> Result {
        let entry = with_open(directory, Dir::read)?.transpose().or_raise(vm)?;
        entry.map_or(Ok(Value::EOF), |entry| vm.string(&entry.file_name().to_string_lossy()))
    }

    /// Goes back to the first name in `directory`.
    #[name("rewinddir")]
    #[needs(Files)]
    fn rewinddir(_: &mut Vm, directory: Host<Directory>) -> Result<()> {
        with_open(directory, Dir::rewind)
    }

    /// Closes `directory`.
    #[name("closedir")]
    #[needs(Files)]
    fn closedir(_: &mut Vm, directory: Host<Directory>) {
        *directory.0.lock() = None;
    }
);
