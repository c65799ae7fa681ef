//! The profiler, as Scheme programs see it.

use tercet_vm::{Activity, Place, Profile, Result, Vm, primitives};

/// Stops the profiler, and leaves the built-in library's workings out of what it found.
pub fn stop(vm: &mut Vm) -> Profile {
    let is_private = |place: &Place| {
        place.activity == Activity::Bytecode
            && place.source.is_none()
            && (place.name.starts_with('%') || ["lambda", "<top level>"].contains(&&*place.name))
    };
    vm.stop_profile().without(is_private)
}

primitives!(
    /// Starts to sample every thread.
    #[name("%start-profile")]
    #[needs(Threads)]
    #[needs_frames]
    fn start_profile(vm: &mut Vm) -> Result<()> {
        vm.start_profile()
    }

    /// Stops sampling, and returns a summary for people to read.
    #[name("%stop-profile")]
    #[needs_frames]
    fn stop_profile(vm: &mut Vm) -> Result {
        let summary = stop(vm).to_string();
        vm.string(&summary)
    }
);
