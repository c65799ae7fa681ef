//! What scripts may do outside their runtime.

use tercet_vm::Capability as Grant;

use crate::Builder;

/// Something that scripts can do only if the host [allows](Builder::allow) it.
///
/// With none, a script can compute, print to its current ports, read clocks, sleep, draw random
/// numbers, and load code from the [load path](Builder::load_path). Anything else is an error of
/// the kind [`Denied`](crate::ErrorKind::Denied), which it can catch by the key `sandbox-denied`.
///
/// The operating system does not keep these apart: a script with `Processes` can start a program
/// that does anything, and one with `Files` can open all that the host can, `/proc` included.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
#[non_exhaustive]
pub enum Capability {
    /// To read, write, list and look at files and folders, and to load code from anywhere.
    Files,
    /// To start and signal processes, and to change this one: its working directory, umask,
    /// limits, signal handlers and standard descriptors. A signal handler needs `Threads` too.
    Processes,
    /// To see environment variables, users and groups, the time zone, and the names and numbers
    /// of the machine and the process. A change to a variable stays in the runtime.
    Environment,
    /// To start threads.
    Threads,
    /// To read the process's standard input. Without this, it is empty.
    StandardInput,
}

impl Builder {
    /// Lets scripts do something outside the runtime. By default they can do nothing there.
    ///
    /// ```
    /// use tercet::{Capability, ErrorKind, Runtime};
    ///
    /// let mut runtime = Runtime::builder().allow(Capability::Environment).build()?;
    /// assert_eq!(runtime.eval::<u32>("(getpid)")?, std::process::id());
    /// let error = runtime.exec(r#"(open-input-file "notes.txt")"#).unwrap_err();
    /// assert_eq!(error.kind(), ErrorKind::Denied);
    /// # Ok::<(), tercet::Error>(())
    /// ```
    pub fn allow(mut self, capability: Capability) -> Builder {
        self.settings.grants.allow(match capability {
            Capability::Files => Grant::Files,
            Capability::Processes => Grant::Processes,
            Capability::Environment => Grant::Environment,
            Capability::Threads => Grant::Threads,
            Capability::StandardInput => Grant::StandardInput,
        });
        self
    }

    /// Lets scripts call C and use raw pointers, through `(system foreign)`.
    ///
    /// # Safety
    /// Every script that the runtime runs becomes unsafe code, which must itself avoid undefined
    /// behaviour. Once one has opened a library, it can close any descriptor of the process, and
    /// its `setenv` changes the process's environment.
    #[cfg(feature = "ffi")]
    #[allow(unsafe_code)]
    pub unsafe fn allow_ffi(mut self) -> Builder {
        self.settings.grants.allow(Grant::Ffi);
        self
    }
}
