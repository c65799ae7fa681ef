//! Moving about in a port or descriptor, and changing its length.

use std::fs::OpenOptions;
use std::io::SeekFrom;

use tercet_vm::{Capability, Error, Host, Result, Str, Value, Vm, primitives};

use super::access::with_port;
use super::files::descriptor_of_port;
use super::{Port, custom, descriptor_of, with_more_output};
use crate::os::OrRaise;

/// A standard port may be on a file of the host's, which a program is only to add to or read on.
fn refuse_if_lent(port: Value) -> Result<()> {
    let is_lent = descriptor_of_port(port).is_some_and(|descriptor| descriptor.is_lent);
    if is_lent { Err(Capability::Processes.refusal()) } else { Ok(()) }
}

/// Moves a port or a descriptor, and returns how far it then is from the start.
pub fn move_to(vm: &mut Vm, target: Value, to: SeekFrom) -> Result<u64> {
    refuse_if_lent(target)?;
    if target.is::<Host<Port>>() {
        with_port(vm, target, |_, stream| stream.seek(to))
    } else {
        descriptor_of(vm, target, 1)?.seek(to).or_raise(vm)
    }
}

primitives!(
    /// Moves a port or descriptor to `offset` bytes from `SEEK_SET`, `SEEK_CUR` or `SEEK_END`, and
    /// returns how far that is from the start.
    #[name("seek")]
    fn seek(vm: &mut Vm, target: Value, offset: i64, whence: i64) -> Result {
        let to = match i32::try_from(whence) {
            Ok(libc::SEEK_SET) => SeekFrom::Start(offset as u64),
            Ok(libc::SEEK_CUR) => SeekFrom::Current(offset),
            Ok(libc::SEEK_END) => SeekFrom::End(offset),
            _ => return Err(Error::out_of_range(3, vm.integer(whence))),
        };
        let details = [vm.integer(offset), vm.integer(whence)];
        custom::delegate(vm, target, "seek", &details)?;
        let at = move_to(vm, target, to)?;
        Ok(vm.integer(at))
    }

    /// Returns how many bytes a port or descriptor is from the start.
    #[name("ftell")]
    fn tell(vm: &mut Vm, target: Value) -> Result {
        seek(vm, target, 0, libc::SEEK_CUR.into())
    }

    /// Cuts a named file, a port or a descriptor at `length` bytes, or where it has got to.
    #[name("truncate-file")]
    fn truncate_file(vm: &mut Vm, target: Value, length: Option<usize>) -> Result<()> {
        let length = match length {
            Some(length) => length as u64,
            None if target.is::<Str>() => {
                return Err(Error::misc("A length must go with a file's name", &[]));
            }
            None => move_to(vm, target, SeekFrom::Current(0))?,
        };
        if let Some(name) = target.to::<Str>() {
            vm.require(Capability::Files)?;
            let file = OpenOptions::new().write(true).open(name.to_string());
            file.and_then(|file| file.set_len(length)).or_raise(vm)
        } else if target.is::<Host<Port>>() {
            refuse_if_lent(target)?;
            with_more_output(vm, Some(target), 1, |_, stream| stream.truncate(length))
        } else {
            descriptor_of(vm, target, 1)?.with(|fd| rustix::fs::ftruncate(fd, length)).or_raise(vm)
        }
    }
);
