//! Shared libraries. None is ever unloaded, since pointers into it may be anywhere.

use std::error::Error as _;
use std::ffi::c_void;
use std::mem::ManuallyDrop;

use libloading::os::unix::{Library, RTLD_GLOBAL, RTLD_LAZY, RTLD_LOCAL, RTLD_NOW};
use tercet_vm::{Error, FromValue, Host, HostData, Result, Str, Value, Vm, primitives};

use crate::pointers::pointer_at;

struct Loaded(ManuallyDrop<Library>);

impl HostData for Loaded {
    const NAME: &'static str = "foreign library";
}

fn failure(
    vm: &mut Vm,
    who: &str,
    template: &str,
    name: Value,
    error: &libloading::Error,
) -> Error {
    let cause = error.source().map_or_else(|| error.to_string(), ToString::to_string);
    let make = |cause| Error::misc(template, &[name, cause]).in_procedure(who);
    vm.string(&cause).map_or_else(|error| error, make)
}

primitives!(
    /// Loads the shared library `file`, or with `#f` gives the program itself.
    #[name("%open-library")]
    #[needs(Ffi)]
    fn open_library(
        vm: &mut Vm,
        file: Value,
        is_lazy: bool,
        is_global: bool,
    ) -> Result<Host<Loaded>> {
        let name = file.is_true().then(|| Str::from_value(file, 1)).transpose()?;
        crate::process::share(vm);
        let flags = if is_lazy { RTLD_LAZY } else { RTLD_NOW }
            | if is_global { RTLD_GLOBAL } else { RTLD_LOCAL };
        // SAFETY: the program trusts the library's initialisers.
        match unsafe { Library::open(name.map(|name| name.to_string()), flags) } {
            Ok(library) => Ok(Host::new(vm, Loaded(ManuallyDrop::new(library)), &[])),
            Err(error) => Err(failure(vm, "dlopen", "file ~S, message ~S", file, &error)),
        }
    }

    /// Returns whether `object` is a shared library.
    #[name("%library?")]
    #[needs(Ffi)]
    fn is_library(_: &mut Vm, object: Value) -> bool {
        object.is::<Host<Loaded>>()
    }

    /// Returns a pointer to the function or variable `name` in `library`.
    #[name("%library-symbol")]
    #[needs(Ffi)]
    fn library_symbol(vm: &mut Vm, library: Host<Loaded>, name: Str) -> Result {
        // SAFETY: the symbol is taken only for an address.
        match unsafe { library.0.get::<*mut c_void>(name.to_string().as_bytes()) } {
            Ok(symbol) => Ok(pointer_at(vm, *symbol as u64)),
            Err(error) => Err(failure(vm, "dlsym", "Error resolving ~S: ~S", name.into(), &error)),
        }
    }
);
