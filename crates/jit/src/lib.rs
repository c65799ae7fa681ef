//! Compiles hot bytecode to native code with Cranelift. This crate is private to Tercet.
//!
//! Native code keeps its values in registers and native frames, and assumes what the interpreter
//! saw. When it meets anything else, each native frame *exits*: it writes what it holds to a buffer
//! and returns. Those records become VM frames, and the interpreter carries on. So no collection,
//! continuation or redefinition ever meets a native frame.

#![allow(unsafe_code)]

mod backend;
mod body;
mod emit;
mod escape;
mod exits;
mod helpers;
mod planner;
mod profile;
mod stubs;
mod tier;
mod translate;
mod types;
mod versions;
mod workshop;

use tercet_vm::Vm;

#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// About how many calls or iterations make code hot. With 0, everything is compiled at once.
    pub threshold: usize,
    /// Whether to list the code in `/tmp/perf-PID.map`, for `perf`.
    pub perf_map: bool,
}

impl Default for Options {
    fn default() -> Options {
        Options { threshold: 2000, perf_map: false }
    }
}

/// Has `vm` compile its hot code. Where that cannot be done, it goes on interpreting.
pub fn install(vm: &mut Vm, options: Options) {
    let (jit, ticks) = tier::Jit::new(options);
    vm.set_tier(Box::new(jit), ticks);
}
