//! Files by name: their status, their permissions and their links.

use std::fs::{self, File, Metadata, Permissions};
use std::hash::{BuildHasher, RandomState};
use std::io;
use std::os::unix::fs::{self as unix, MetadataExt, PermissionsExt};

use rustix::fs::{Access, AtFlags, CWD, FileType, Mode, Timespec, Timestamps, UTIME_NOW};
use tercet_vm::{Error, Result, Str, Symbol, Value, Vector, Vm, primitives};

use super::{OrRaise, Text, os_string, patiently, system_error};
use crate::ports::descriptor_of;

const FILE_TYPES: [(FileType, &str); 7] = [
    (FileType::RegularFile, "regular"),
    (FileType::Directory, "directory"),
    (FileType::Symlink, "symlink"),
    (FileType::BlockDevice, "block-special"),
    (FileType::CharacterDevice, "char-special"),
    (FileType::Fifo, "fifo"),
    (FileType::Socket, "socket"),
];

/// The vector that `stat:dev` and its kin take apart.
fn status_vector(vm: &mut Vm, status: &Metadata) -> Result {
    let owners = [status.uid().into(), status.gid().into(), status.rdev(), status.size()];
    let identity = [status.dev(), status.ino(), status.mode().into(), status.nlink()];
    let mut items: Vec<_> = identity.into_iter().chain(owners).map(|n| vm.integer(n)).collect();
    items.extend([status.atime(), status.mtime(), status.ctime()].map(|n| vm.integer(n)));
    items.extend([status.blksize(), status.blocks()].map(|n| vm.integer(n)));
    let kind = FILE_TYPES.iter().find(|(kind, _)| *kind == FileType::from_raw_mode(status.mode()));
    items.push(vm.symbol(kind.map_or("unknown", |(_, name)| name)));
    items.push(vm.integer(status.mode() & 0o7777));
    let fractions = [status.atime_nsec(), status.mtime_nsec(), status.ctime_nsec()];
    items.extend(fractions.map(|n| vm.integer(n)));
    Ok(Vector::from_slice(vm, &items)?.into())
}

/// Does something to the first argument, which is a file's name, a port or a descriptor.
fn by_name_or_file<R>(
    vm: &mut Vm,
    target: Value,
    by_name: impl FnOnce(String) -> io::Result<R>,
    by_file: impl FnOnce(File) -> io::Result<R>,
) -> Result<io::Result<R>> {
    Ok(match target.to::<Str>() {
        Some(name) => by_name(name.to_string()),
        None => descriptor_of(vm, target, 1)?.duplicate(0).map(File::from).and_then(by_file),
    })
}

primitives!(
    /// Returns whether there is a file or directory called `name`.
    #[name("file-exists?")]
    #[needs(Files)]
    fn file_exists(_: &mut Vm, name: Text) -> bool {
        fs::exists(&*name).unwrap_or(false)
    }

    /// Returns the status of a named file, a port or a descriptor. Unless `raises`, may give `#f`.
    #[name("stat")]
    #[needs(Files)]
    fn stat(vm: &mut Vm, target: Value, raises: Option<bool>) -> Result {
        match (
            by_name_or_file(vm, target, fs::metadata, |file| file.metadata())?,
            target.to::<Str>(),
        ) {
            (Err(_), _) if raises == Some(false) => Ok(Value::FALSE),
            (Err(error), Some(name)) => Err(system_error(vm, &error, &name.to_string())),
            (status, _) => status.or_raise(vm).and_then(|status| status_vector(vm, &status)),
        }
    }

    /// Like `stat`, but does not follow a symbolic link.
    #[name("lstat")]
    #[needs(Files)]
    fn lstat(vm: &mut Vm, name: Text) -> Result {
        let status =
            fs::symlink_metadata(&*name).map_err(|error| system_error(vm, &error, &name))?;
        status_vector(vm, &status)
    }

    /// Returns whether the file `name` allows `access`: `F_OK`, or a sum of `R_OK`, `W_OK`, `X_OK`.
    #[name("access?")]
    #[needs(Files)]
    fn is_accessible(_: &mut Vm, name: Text, access: u32) -> bool {
        Access::from_bits(access).is_some_and(|access| rustix::fs::access(&*name, access).is_ok())
    }

    /// Sets the permissions of a named file, a port or a descriptor.
    #[name("chmod")]
    #[needs(Files)]
    fn chmod(vm: &mut Vm, target: Value, mode: u32) -> Result<()> {
        let by_name = |name| fs::set_permissions(name, Permissions::from_mode(mode));
        let by_file = |file: File| file.set_permissions(Permissions::from_mode(mode));
        by_name_or_file(vm, target, by_name, by_file)?.or_raise(vm)
    }

    /// Sets the owner and group of a named file, a port or a descriptor. -1 leaves one as it is.
    #[name("chown")]
    #[needs(Files)]
    fn chown(vm: &mut Vm, target: Value, owner: i64, group: i64) -> Result<()> {
        let [owner, group] = [owner, group].map(|id| u32::try_from(id).ok());
        let by_name = |name| unix::chown(name, owner, group);
        by_name_or_file(vm, target, by_name, |file| unix::fchown(file, owner, group))?.or_raise(vm)
    }

    /// Sets when the file `name` was last read and changed. A time that is left out is now.
    #[name("utime")]
    #[needs(Files)]
    fn utime(
        vm: &mut Vm,
        name: Text,
        read: Option<i64>,
        changed: Option<i64>,
        read_nanoseconds: Option<i64>,
        changed_nanoseconds: Option<i64>,
        flags: Option<u32>,
    ) -> Result<()> {
        let time = |seconds: Option<i64>, nanoseconds: Option<i64>| Timespec {
            tv_sec: seconds.unwrap_or(0),
            tv_nsec: seconds.map_or(UTIME_NOW, |_| nanoseconds.unwrap_or(0)),
        };
        let times = Timestamps {
            last_access: time(read, read_nanoseconds),
            last_modification: time(changed, changed_nanoseconds),
        };
        let flags = AtFlags::from_bits_truncate(flags.unwrap_or(0));
        rustix::fs::utimensat(CWD, &*name, &times, flags).or_raise(vm)
    }

    /// Deletes the file `name`.
    #[name("delete-file")]
    #[needs(Files)]
    fn delete_file(vm: &mut Vm, name: Text) -> Result<()> {
        fs::remove_file(&*name).or_raise(vm)
    }

    /// Copies the contents and permissions of the file `from` to the file `to`.
    #[name("copy-file")]
    #[needs(Files)]
    fn copy_file(vm: &mut Vm, from: Text, to: Text) -> Result<()> {
        patiently(vm, || fs::copy(&*from, &*to))?.map(drop).or_raise(vm)
    }

    /// Gives the file `from` the name `to` instead.
    #[name("rename-file")]
    #[needs(Files)]
    fn rename_file(vm: &mut Vm, from: Text, to: Text) -> Result<()> {
        fs::rename(&*from, &*to).or_raise(vm)
    }

    /// Gives the file `existing` the name `new` as well.
    #[name("link")]
    #[needs(Files)]
    fn link(vm: &mut Vm, existing: Text, new: Text) -> Result<()> {
        fs::hard_link(&*existing, &*new).or_raise(vm)
    }

    /// Makes `name` a symbolic link to `target`.
    #[name("symlink")]
    #[needs(Files)]
    fn symlink(vm: &mut Vm, target: Text, name: Text) -> Result<()> {
        unix::symlink(&*target, &*name).or_raise(vm)
    }

    /// Returns what the symbolic link `name` points to.
    #[name("readlink")]
    #[needs(Files)]
    fn readlink(vm: &mut Vm, name: Text) -> Result {
        fs::read_link(&*name).or_raise(vm).and_then(|target| os_string(vm, target))
    }

    /// Returns the absolute name of the file `name`, with no symbolic links, `.` or `..`.
    #[name("canonicalize-path")]
    #[needs(Files)]
    fn canonicalize_path(vm: &mut Vm, name: Text) -> Result {
        fs::canonicalize(&*name).or_raise(vm).and_then(|path| os_string(vm, path))
    }

    /// Makes a special file, of a `kind` such as `fifo`.
    #[name("mknod")]
    #[needs(Files)]
    fn mknod(vm: &mut Vm, name: Text, kind: Symbol, mode: u32, device: usize) -> Result<()> {
        let found = FILE_TYPES.iter().find(|(_, name)| *name == kind.as_str());
        let (kind, _) = found.ok_or_else(|| Error::out_of_range(2, kind))?;
        rustix::fs::mknodat(CWD, &*name, *kind, Mode::from_raw_mode(mode), device as u64)
            .or_raise(vm)
    }

    /// Returns the permissions that new files are denied, and sets them to `mask` if it is given.
    #[name("umask")]
    #[needs(Processes)]
    fn umask(_: &mut Vm, mask: Option<u32>) -> usize {
        let old = rustix::process::umask(Mode::from_raw_mode(mask.unwrap_or(0o077)));
        if mask.is_none() {
            rustix::process::umask(old);
        }
        old.bits() as usize
    }

    /// Writes out what the system holds for all files.
    #[name("sync")]
    #[needs(Files)]
    fn sync(vm: &mut Vm) -> Result<()> {
        patiently(vm, rustix::fs::sync)
    }

    /// Returns six letters and digits that are hard to guess.
    #[name("%temporary-suffix")]
    fn temporary_suffix(vm: &mut Vm) -> Result {
        let hasher = RandomState::new();
        let digit = |index| char::from_digit((hasher.hash_one(index) % 36) as u32, 36);
        vm.string(&(0..6).filter_map(digit).collect::<String>())
    }
);
