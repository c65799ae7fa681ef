//! The register machine: its stack, interpreter, control operators and modules, and the interface
//! for primitives. This crate is private to Tercet.

#![allow(unsafe_code)]

mod backtrace;
mod builtins;
mod classes;
mod code;
mod control;
mod dynamic;
mod error;
mod fault;
mod fiber;
mod fluid;
mod foreign;
mod grants;
mod interpreter;
mod limits;
mod locals;
mod machine;
mod module;
pub mod native;
mod primitive;
mod profiler;
mod safepoint;
mod sites;
mod stack;
mod task;
mod thread;
mod traps;
mod waiting;
mod world;

pub use backtrace::{Activation, Frame, StoppedFrame};
pub use builtins::Builtin;
pub use code::{LoadedUnit, ProcedureInfo, special_value};
pub use error::{Error, Fault, Location, Mismatch, Result, Signal};
pub use fiber::{Fiber, Status};
pub use fluid::{Fluid, FluidKind};
pub use grants::{Capability, DENIED, Grants};
pub use interpreter::on_doubles;
pub use limits::{Breach, FinalLimits, Limit, Stopper};
pub use machine::{Options, State, Vm};
pub use module::{Binder, Module, Variable};
pub use primitive::{Arguments, FromValue, Parameter, Primitive, Returned, Takes, describe_arity};
pub use profiler::{Activity, Place, Profile};
pub use task::{Pause, Paused, Turn};
pub use tercet_heap::*;
pub use thread::{Gate, Interrupter, Thread};
pub use traps::{Trap, TrapId};
