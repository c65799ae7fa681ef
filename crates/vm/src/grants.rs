//! What a runtime's programs may do outside it. This is fixed when the runtime is made.
//!
//! A primitive that touches the system says `#[needs(...)]`, which is checked before its body runs,
//! whichever language, tier or route has made the call. Loaders ask [`Grants::may_read`].

use std::path::{self, Component, Path, PathBuf};
use std::sync::Arc;

use crate::{Error, Result, Vm};

/// How the message of every refusal starts.
pub const DENIED: &str = "Denied by the sandbox";

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Capability {
    Files,
    /// Other processes, signals, and whatever changes this process.
    Processes,
    /// Its variables, the users, the time zone, and which machine and process this is.
    Environment,
    Threads,
    StandardInput,
    /// Calls to C, and raw memory.
    Ffi,
}

impl Capability {
    fn bit(self) -> u8 {
        1 << self as u8
    }

    /// The error for a program that lacks it.
    #[cold]
    pub fn refusal(self) -> Error {
        let message = format!("{DENIED}: this needs the {self:?} capability");
        Error::new("sandbox-denied", message, &[])
    }
}

/// By default, nothing.
#[derive(Clone, Default, Debug)]
pub struct Grants {
    capabilities: u8,
    /// The files and folders that code may be loaded from even without [`Capability::Files`].
    sources: Vec<PathBuf>,
}

impl Grants {
    pub fn all() -> Grants {
        Grants { capabilities: u8::MAX, sources: Vec::new() }
    }

    pub fn allow(&mut self, capability: Capability) {
        self.capabilities |= capability.bit();
    }

    /// Lets code be loaded from this file, or from anywhere in this folder.
    pub fn allow_source(&mut self, place: impl AsRef<Path>) {
        self.sources.extend(path::absolute(Path::new(".").join(place)));
    }

    #[inline]
    pub fn has(&self, capability: Capability) -> bool {
        self.capabilities & capability.bit() != 0
    }

    /// Whether code may be loaded from `path`. The answer does not tell what exists elsewhere.
    pub fn may_read(&self, path: &Path) -> bool {
        let is_among = |path: PathBuf| self.sources.iter().any(|place| is_inside(&path, place));
        self.has(Capability::Files) || path::absolute(Path::new(".").join(path)).is_ok_and(is_among)
    }

    /// Whether `path` may be read, and is a regular file.
    pub fn is_source(&self, path: &Path) -> bool {
        self.may_read(path) && path.is_file()
    }
}

/// Whether neither `..` nor a symbolic link takes `path` out of `place`. Both are absolute.
fn is_inside(path: &Path, place: &Path) -> bool {
    // A script may be a pipe, which has no canonical name.
    if path == place {
        return true;
    }
    let Ok(real) = place.canonicalize() else { return false };
    let Ok(rest) = path.strip_prefix(place).or_else(|_| path.strip_prefix(&real)) else {
        return false;
    };
    let mut reached = real.clone();
    rest.components().all(|step| {
        match step {
            Component::ParentDir => _ = reached.pop(),
            _ => reached.push(step),
        }
        if reached.is_symlink() {
            reached = reached.canonicalize().unwrap_or_default();
        }
        reached.starts_with(&real)
    })
}

impl Vm {
    #[inline]
    pub fn grants(&self) -> &Arc<Grants> {
        &self.runtime.grants
    }

    #[inline]
    pub fn require(&self, capability: Capability) -> Result<()> {
        if self.grants().has(capability) { Ok(()) } else { Err(capability.refusal()) }
    }
}
