//! The core IR that front ends build, and its compiler. This crate is private to Tercet.
//!
//! ```text
//! normalise ─► (census ─► simplify) twice ─► census ─► free variables ─► codegen
//! ```
//!
//! Every pass takes time in proportion to the size of the program.

#![forbid(unsafe_code)]

mod census;
mod codegen;
mod fold;
mod free;
mod ir;
mod normalise;
mod simplify;
mod variable;
mod walk;

pub use ir::*;
use tercet_bytecode::{MAX_SLOTS, Position, Unit};

/// A procedure needs more slots than a frame may have, or closures capture too many variables.
#[derive(Debug)]
pub struct FrameTooLarge;

/// Compiles a unit that evaluates `body`. The caller fills in its `files`. If its `position` is
/// known, `body` makes no tail call, so that backtraces show it.
pub fn compile<'a>(
    ir: Builder<'a>,
    body: Node<'a>,
    position: Position,
    most_captures: usize,
) -> Result<Unit, FrameTooLarge> {
    let body = optimise(ir, body);
    census::take(body);
    let main = ir.thunk(body, position);
    free::find(ir, main, most_captures).ok_or(FrameTooLarge)?;
    let unit = codegen::generate(ir, main, position.is_known());
    if unit.procedures.iter().all(|procedure| procedure.frame_size <= MAX_SLOTS) {
        Ok(unit)
    } else {
        Err(FrameTooLarge)
    }
}

/// The passes that turn IR into better IR.
pub fn optimise<'a>(ir: Builder<'a>, body: Node<'a>) -> Node<'a> {
    // Inlining in the first round exposes procedures for the second.
    const ROUNDS: usize = 2;
    let mut body = normalise::normalise(ir, body);
    for _ in 0..ROUNDS {
        census::take(body);
        body = simplify::simplify(ir, body);
    }
    body
}

/// Runs one level of a recursion over the program, on a new stack if need be.
#[inline]
fn with_stack<R>(level: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(64 << 10, 4 << 20, level)
}
