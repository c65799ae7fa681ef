//! The operating system.

mod addresses;
mod clocks;
mod constants;
mod descriptor;
mod directories;
mod environment;
mod errors;
mod files;
mod identity;
mod limits;
mod plumbing;
mod processes;
mod signals;

use std::ffi::OsStr;
use std::ops::Deref;

pub use clocks::local_zone;
pub use constants::{constant_meaning, constants};
pub use descriptor::{Descriptor, Wait, share_descriptors};
pub use environment::{
    environment_variable, environment_variables, set_environment_variable, share_environment,
};
pub(crate) use errors::OrRaise;
pub use errors::{error_text, system_error};
pub(crate) use plumbing::open;
pub use signals::release_signals;
use tercet_vm::{FromValue, Primitive, Result, Str, Value, Vm};

use crate::text::to_str;

pub(crate) static TABLES: &[&[Primitive]] = &[
    addresses::PRIMITIVES,
    clocks::PRIMITIVES,
    directories::PRIMITIVES,
    environment::PRIMITIVES,
    errors::PRIMITIVES,
    files::PRIMITIVES,
    identity::PRIMITIVES,
    limits::PRIMITIVES,
    plumbing::PRIMITIVES,
    processes::PRIMITIVES,
    signals::PRIMITIVES,
];

/// A copy of a string argument, which outlives any collection.
pub(crate) struct Text(String);

impl FromValue for Text {
    fn from_value(value: Value, position: usize) -> Result<Text> {
        Ok(Text(to_str(Str::from_value(value, position)?.chars())))
    }
}

impl Deref for Text {
    type Target = str;

    fn deref(&self) -> &str {
        &self.0
    }
}

fn os_string(vm: &mut Vm, text: impl AsRef<OsStr>) -> Result {
    vm.string(&text.as_ref().to_string_lossy())
}

/// Does something that may wait for long, without holding up other threads. It must come before the
/// primitive has any effect, and every unrooted value is gone afterwards.
pub fn patiently<R>(vm: &mut Vm, work: impl FnOnce() -> R) -> Result<R> {
    if !vm.has_threads() {
        return Ok(work());
    }
    vm.need_frames()?;
    let result = vm.blocking(work);
    vm.stop_if_dismissed().map(|()| result)
}

#[cfg(test)]
mod tests {
    /// These tell nothing of the system but the time, or reach only what `descriptor_of` allows.
    const FREE: &str = "%address-text %keep-descriptor! %parse-address %platform %poll %preference \
        %temporary-suffix %zone-at close-fdes current-jiffy current-second current-time \
        directory-stream? fileno get-internal-run-time gettimeofday isatty? jiffies-per-second \
        strerror";

    #[test]
    fn every_other_primitive_needs_a_capability() {
        let free = super::TABLES.iter().copied().flatten().filter(|it| it.needs.is_empty());
        let mut names: Vec<_> = free.map(|primitive| primitive.name()).collect();
        names.sort_unstable();
        assert_eq!(names.join(" "), FREE);
    }
}
