//! Directories, links, and what the system knows about a file.

use std::fs::{self, Metadata};
use std::io;
use std::os::unix::fs::{MetadataExt, PermissionsExt};

use rustix::fs::{AtFlags, CWD, FileType, Mode, Timespec, Timestamps, UTIME_NOW};
use tercet_vm::{Array, Error, FromValue, Keyword, Result, Value, Vm};

use super::{OrRaise, Text};
use crate::primitive::{IntoJanet, Opt};
use crate::types::{Bytes, Int, Number, Table, keyword};

const LETTERS: &[u8; 9] = b"rwxrwxrwx";

/// As an argument, an integer such as `8r644` or a string such as `rw-r--r--`.
#[derive(Clone, Copy)]
pub struct Permissions(pub u32);

impl FromValue for Permissions {
    fn from_value(value: Value, position: usize) -> Result<Permissions> {
        if let Some(Int(bits)) = value.to() {
            let refusal = || Error::wrong_type(position, "integer in range [0, 8r777]", value);
            return (0..=0o777)
                .contains(&bits)
                .then_some(Permissions(bits as u32))
                .ok_or_else(refusal);
        }
        let text = Bytes::from_value(value, position)?;
        if text.as_slice().len() != LETTERS.len() {
            let slot = position - 1;
            let message = format!("bad slot #{slot}: expected byte sequence of length 9, got ~S");
            return Err(Error::misc(message, &[value]));
        }
        let bits = text.as_slice().iter().zip(LETTERS).map(|(given, letter)| given == letter);
        Ok(Permissions(bits.fold(0, |total, bit| total << 1 | u32::from(bit))))
    }
}

impl Permissions {
    fn text(self) -> Vec<u8> {
        let shown = |(&letter, bit): (&u8, u32)| if self.0 >> bit & 1 != 0 { letter } else { b'-' };
        LETTERS.iter().zip((0..9).rev()).map(shown).collect()
    }
}

fn kind_of(status: &Metadata) -> &'static str {
    match FileType::from_raw_mode(status.mode() as _) {
        FileType::RegularFile => "file",
        FileType::Directory => "directory",
        FileType::Symlink => "link",
        FileType::Fifo => "fifo",
        FileType::Socket => "socket",
        FileType::CharacterDevice => "character",
        FileType::BlockDevice => "block",
        FileType::Unknown => "other",
    }
}

/// What `os/stat` returns. `wanted` is a table to fill, or a key.
fn report(vm: &mut Vm, status: io::Result<Metadata>, Opt(wanted): Opt<Value>) -> Result {
    let key = wanted.filter(|wanted| wanted.is::<Keyword>());
    let table = match wanted.filter(|_| key.is_none()) {
        Some(table) => Table::from_value(table, 2)?,
        None => Table::of_items(vm, &[])?,
    };
    let Ok(status) = status else { return Ok(Value::NIL) };
    let (kind, permissions) = (keyword(vm, kind_of(&status)), Permissions(status.mode() & 0o777));
    table.set(vm, "mode", kind)?;
    table.set(vm, "permissions", permissions.text())?;
    for (name, number) in [
        ("int-permissions", permissions.0.into()),
        ("dev", status.dev() as f64),
        ("inode", status.ino() as f64),
        ("uid", status.uid().into()),
        ("gid", status.gid().into()),
        ("nlink", status.nlink() as f64),
        ("rdev", status.rdev() as f64),
        ("size", status.size() as f64),
        ("blocks", status.blocks() as f64),
        ("blocksize", status.blksize() as f64),
        ("accessed", status.atime() as f64),
        ("modified", status.mtime() as f64),
        ("changed", status.ctime() as f64),
    ] {
        table.set(vm, name, number)?;
    }
    match key.map(|key| (key, table.0.get(vm, key))) {
        Some((key, Value::NIL)) => Err(Error::misc("unexpected keyword ~S", &[key])),
        Some((_, value)) => Ok(value),
        None => Ok(table.into()),
    }
}

functions!(
    /// Returns the path of the working directory.
    #[name("os/cwd")]
    #[needs(Files)]
    fn cwd(vm: &mut Vm) -> Result {
        std::env::current_dir().or_raise(vm, "{}", &[]).into_janet(vm)
    }

    /// Makes `path` the working directory.
    #[name("os/cd")]
    #[needs(Processes)]
    fn cd(vm: &mut Vm, path: Text) -> Result<()> {
        std::env::set_current_dir(&path.0).or_raise(vm, "{}: ~A", &[&path])
    }

    /// Appends the names in the directory `dir` to `array` or a new one. Returns that.
    #[name("os/dir")]
    #[needs(Files)]
    fn dir(vm: &mut Vm, dir: Text, array: Opt<Array>) -> Result<Array> {
        const FAILURE: &str = "cannot open directory ~A: {}";
        let names = array.0.map_or_else(|| Array::with_capacity(vm, 0), Ok)?;
        for entry in fs::read_dir(&dir.0).or_raise(vm, FAILURE, &[&dir])? {
            let name = entry.or_raise(vm, FAILURE, &[&dir])?.file_name().into_janet(vm)?;
            names.push(vm, name)?;
            vm.spend(1)?;
        }
        Ok(names)
    }

    /// Returns a table of the :mode (:file, :directory, :link and so on), :size, :permissions,
    /// :int-permissions, :accessed, :modified, :changed, :uid, :gid, :nlink, :inode, :dev, :rdev,
    /// :blocks and :blocksize of a file, or nil if there is none. `wanted` is a table to fill, or
    /// the key of the one value to return.
    #[name("os/stat")]
    #[needs(Files)]
    fn stat(vm: &mut Vm, path: Text, wanted: Opt<Value>) -> Result {
        report(vm, fs::metadata(path.0), wanted)
    }

    /// Does as `os/stat` does, but tells of a symbolic link itself.
    #[name("os/lstat")]
    #[needs(Files)]
    fn lstat(vm: &mut Vm, path: Text, wanted: Opt<Value>) -> Result {
        report(vm, fs::symlink_metadata(path.0), wanted)
    }

    /// Makes a directory. Returns false if the name was taken, and otherwise true.
    #[name("os/mkdir")]
    #[needs(Files)]
    fn mkdir(vm: &mut Vm, path: Text) -> Result<bool> {
        match rustix::fs::mkdir(&path.0, Mode::from_raw_mode(0o775)) {
            Err(rustix::io::Errno::EXIST) => Ok(false),
            outcome => outcome.or_raise(vm, "{}: ~A", &[&path]).map(|()| true),
        }
    }

    /// Removes an empty directory.
    #[name("os/rmdir")]
    #[needs(Files)]
    fn rmdir(vm: &mut Vm, path: Text) -> Result<()> {
        fs::remove_dir(&path.0).or_raise(vm, "{}: ~A", &[&path])
    }

    /// Removes a file, or an empty directory.
    #[name("os/rm")]
    #[needs(Files)]
    fn rm(vm: &mut Vm, path: Text) -> Result<()> {
        match fs::remove_file(&path.0) {
            Err(error) if error.kind() == io::ErrorKind::IsADirectory => rmdir(vm, path).map(drop),
            outcome => outcome.or_raise(vm, "{}: ~A", &[&path]),
        }
    }

    /// Moves a file or a directory.
    #[name("os/rename")]
    #[needs(Files)]
    fn rename(vm: &mut Vm, oldname: Text, newname: Text) -> Result<()> {
        fs::rename(oldname.0, newname.0).or_raise(vm, "{}", &[])
    }

    /// Makes `newpath` a hard link to `oldpath`, or with `symlink` a symbolic one.
    #[name("os/link")]
    #[needs(Files)]
    fn link(vm: &mut Vm, oldpath: Text, newpath: Text, symlink: Opt<bool>) -> Result<()> {
        let make = if symlink.0 == Some(true) { std::os::unix::fs::symlink } else { fs::hard_link };
        make(&oldpath.0, &newpath.0).or_raise(vm, "{}: ~A -> ~A", &[&oldpath, &newpath])
    }

    /// Makes `newpath` a symbolic link to `oldpath`.
    #[name("os/symlink")]
    #[needs(Files)]
    fn symbolic_link(vm: &mut Vm, oldpath: Text, newpath: Text) -> Result {
        link(vm, oldpath, newpath, Opt(Some(true)))
    }

    /// Returns the path that a symbolic link holds.
    #[name("os/readlink")]
    #[needs(Files)]
    fn readlink(vm: &mut Vm, path: Text) -> Result {
        fs::read_link(&path.0).or_raise(vm, "{}: ~A", &[&path]).into_janet(vm)
    }

    /// Returns the absolute path of a file, with no symbolic link or dots in it.
    #[name("os/realpath")]
    #[needs(Files)]
    fn realpath(vm: &mut Vm, path: Text) -> Result {
        fs::canonicalize(&path.0).or_raise(vm, "{}: ~A", &[&path]).into_janet(vm)
    }

    /// Sets when a file was last read and written. `modtime` is by default `actime`, and that now.
    #[name("os/touch")]
    #[needs(Files)]
    fn touch(vm: &mut Vm, path: Text, actime: Opt<Number>, modtime: Opt<Number>) -> Result<()> {
        let [last_access, last_modification] = [actime.0, modtime.0.or(actime.0)].map(|time| {
            let (tv_sec, tv_nsec) = time.map_or((0, UTIME_NOW), |Number(x)| (x as i64, 0));
            Timespec { tv_sec, tv_nsec }
        });
        let times = Timestamps { last_access, last_modification };
        rustix::fs::utimensat(CWD, path.0, &times, AtFlags::empty()).or_raise(vm, "{}", &[])
    }

    /// Sets the permissions of a file, to an integer such as 8r644 or a string such as "rw-r--r--".
    #[name("os/chmod")]
    #[needs(Files)]
    fn chmod(vm: &mut Vm, path: Text, mode: Permissions) -> Result<()> {
        let outcome = fs::set_permissions(&path.0, fs::Permissions::from_mode(mode.0));
        outcome.or_raise(vm, "{}: ~A", &[&path])
    }

    /// Sets the permissions that new files do not get. Returns those that were set before.
    #[name("os/umask")]
    #[needs(Processes)]
    fn umask(_: &mut Vm, mask: Permissions) -> f64 {
        rustix::process::umask(Mode::from_raw_mode(mask.0 as _)).as_raw_mode().into()
    }

    /// Returns the integer for permissions such as "rw-r--r--".
    #[name("os/perm-int")]
    fn permission_bits(_: &mut Vm, permissions: Permissions) -> u32 {
        permissions.0
    }

    /// Returns the string for permissions such as 8r644.
    #[name("os/perm-string")]
    fn permission_text(_: &mut Vm, permissions: Permissions) -> Vec<u8> {
        permissions.text()
    }
);
