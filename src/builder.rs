//! Makes a runtime.

use std::ops::{Deref, DerefMut};
use std::path::PathBuf;

use tercet_scheme::{Session, Settings};

use crate::{Context, Error, ErrorKind, Result};

/// A heap and its modules. Everything that it can do is a method of [`Context`].
///
/// Runtimes share nothing, and one can move between threads. Dropping it frees all that it has.
pub struct Runtime(Context<'static>);

impl Runtime {
    /// A runtime with the settings of [`Builder::default`].
    pub fn new() -> Result<Runtime> {
        Runtime::builder().build()
    }

    /// The default settings, to be changed.
    pub fn builder() -> Builder {
        Builder::default()
    }
}

impl Deref for Runtime {
    type Target = Context<'static>;

    #[inline]
    fn deref(&self) -> &Context<'static> {
        &self.0
    }
}

impl DerefMut for Runtime {
    #[inline]
    fn deref_mut(&mut self) -> &mut Context<'static> {
        &mut self.0
    }
}

/// The settings of a [`Runtime`].
#[derive(Clone)]
#[must_use]
pub struct Builder {
    pub(crate) settings: Settings,
    jit: bool,
}

impl Default for Builder {
    fn default() -> Builder {
        const HEAP_LIMIT: usize = 2 << 30;
        // Enough for a few million calls, so that runaway recursion stops in a moment.
        const STACK_LIMIT: usize = 128 << 20;
        let settings = Settings {
            heap_limit: Some(HEAP_LIMIT),
            guests: crate::GUESTS,
            stack_limit: Some(STACK_LIMIT),
            ..Settings::default()
        };
        Builder { settings, jit: true }
    }
}

impl Builder {
    /// Adds a folder to look for modules in. Scripts can load any code in it, even without
    /// [`Capability::Files`](crate::Capability::Files).
    pub fn load_path(mut self, folder: impl Into<PathBuf>) -> Builder {
        self.settings.load_path.push(folder.into());
        self
    }

    /// Sets what `(command-line)` returns.
    pub fn arguments(mut self, arguments: impl IntoIterator<Item: Into<String>>) -> Builder {
        self.settings.arguments = arguments.into_iter().map(Into::into).collect();
        self
    }

    /// Sets whether R7RS's notation wins where it differs from Guile's. By default it does not.
    pub fn r7rs(mut self, is_on: bool) -> Builder {
        self.settings.r7rs = is_on;
        self
    }

    /// Sets whether hot code is compiled to native code. By default it is, with the `jit` feature.
    pub fn jit(mut self, is_on: bool) -> Builder {
        self.jit = is_on;
        self
    }

    /// Collects after every few allocations and checks the heap, for Tercet's own tests.
    #[doc(hidden)]
    pub fn stress(mut self, interval: usize) -> Builder {
        self.settings.gc_stress = Some(interval);
        self
    }

    /// Makes the runtime. This fails only if the process cannot reserve the address space.
    pub fn build(self) -> Result<Runtime> {
        let mut session = Session::new(self.settings).map_err(|cause| {
            Error::of_kind(ErrorKind::OutOfMemory, format!("Cannot reserve memory: {cause}"))
        })?;
        tercet_library::ports::buffer_output_by_line(session.vm());
        if self.jit {
            #[cfg(feature = "jit")]
            tercet_jit::install(session.vm(), tercet_jit::Options::default());
        }
        Context::own(session).map(Runtime)
    }
}
