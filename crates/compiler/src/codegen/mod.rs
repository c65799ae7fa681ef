//! Generates bytecode, one procedure at a time.
//!
//! Slots are allocated like a stack, so a slot is reused as soon as its scope ends. An expression
//! writes its destination only as its last step, which lets that be a slot that it also reads.

mod calls;
mod closures;
mod expressions;
mod listing;
mod locals;
mod primitives;
mod prologue;
mod shuffle;
mod values;

use std::collections::VecDeque;

use rustc_hash::FxHashMap;
use tercet_bytecode::{Assembler, Label, Op, Position, Unit};

use self::closures::{Pending, Shape};
use self::listing::Listing;
use self::values::Sink;
use crate::ir::*;

type Slot = i32;

/// The slots below a callee's frame that hold its link and return address.
const FRAME_HEADER: Slot = 2;

/// Where a variable's value, or its box, is in the current procedure.
#[derive(Clone, Copy)]
enum Place {
    Slot(Slot),
    Free(i32),
}

/// What becomes of an expression's value. With a label, control then goes there.
#[derive(Clone, Copy)]
enum Goal {
    Return,
    Store(Slot, Option<Label>),
    Values(Sink, Option<Label>),
    Discard(Option<Label>),
    Branch { yes: Label, no: Label },
}

struct Generator<'a> {
    ir: Builder<'a>,
    asm: Assembler,
    /// How each variable that a `fix` binds is represented.
    shapes: FxHashMap<Var<'a>, Shape<'a>>,
    /// The goal that a jump to each block or statement meets.
    jumps: FxHashMap<Var<'a>, Goal>,
    pending: VecDeque<Pending<'a>>,
    procedure_count: u32,

    listing: Listing,
    places: FxHashMap<Var<'a>, Place>,
    /// The first slot that is not in use.
    next: Slot,
    keeps_frame: bool,
}

pub(crate) fn generate<'a>(ir: Builder<'a>, main: &'a Lambda<'a>, keeps_frame: bool) -> Unit {
    let mut generator = Generator {
        ir,
        asm: Assembler::default(),
        shapes: FxHashMap::default(),
        jumps: FxHashMap::default(),
        pending: VecDeque::new(),
        procedure_count: 0,
        listing: Listing::default(),
        places: FxHashMap::default(),
        next: 0,
        keeps_frame,
    };
    generator.schedule(main, None, &[], false);
    while let Some(pending) = generator.pending.pop_front() {
        generator.procedure(pending);
        generator.keeps_frame = false;
    }
    Unit { keeps_locals: ir.is_for_debugging(), ..generator.asm.finish() }
}

impl<'a> Generator<'a> {
    fn emit(&mut self, op: Op, operands: &[i32]) {
        self.listing.emit(op, operands);
    }

    fn at(&mut self, position: Position) {
        self.listing.at(position);
    }

    /// Gives a debugger an instruction to stop at.
    fn stop_here(&mut self) {
        if self.ir.is_for_debugging() {
            self.emit(Op::Nop, &[]);
        }
    }

    fn jump(&mut self, label: Option<Label>) {
        if let Some(label) = label {
            self.emit(Op::Br, &[label.operand()]);
        }
    }

    /// Says where a variable is from here to the end of its scope.
    fn settle(&mut self, var: Var<'a>, place: Place) {
        self.places.insert(var, place);
        if var.visibility != Visibility::Hidden {
            self.listing.open_scope(var, place);
        }
    }

    fn allocate(&mut self) -> Slot {
        self.next += 1;
        self.next - 1
    }

    /// Runs `generate`, then frees the slots that it allocated and ends their variables' scopes.
    fn scoped<R>(&mut self, generate: impl FnOnce(&mut Self) -> R) -> R {
        let (next, open) = (self.next, self.listing.open_scopes());
        let result = generate(self);
        self.listing.close_scopes(open);
        self.next = next;
        result
    }

    /// Runs `generate` with a goal that says where to go, so that it can be met in several places.
    fn joining(&mut self, goal: Goal, generate: impl FnOnce(&mut Self, Goal)) {
        let join = self.asm.label();
        generate(
            self,
            match goal {
                Goal::Store(slot, None) => Goal::Store(slot, Some(join)),
                Goal::Values(sink, None) => Goal::Values(sink, Some(join)),
                Goal::Discard(None) => Goal::Discard(Some(join)),
                other => other,
            },
        );
        self.listing.bind(join);
    }

    /// Meets a goal with the value that `produce` puts in the slot that it is given.
    fn produce(&mut self, goal: Goal, produce: impl FnOnce(&mut Self, Slot)) {
        let slot = if let Goal::Store(slot, _) = goal { slot } else { self.next };
        produce(self, slot);
        self.deliver(slot, goal);
    }

    /// Meets a goal with the value in a slot.
    fn deliver(&mut self, slot: Slot, goal: Goal) {
        match goal {
            Goal::Return => self.emit(Op::Return, &[slot]),
            Goal::Store(dst, then) => {
                self.copy(dst, slot);
                self.jump(then);
            }
            Goal::Values(..) => self.deliver_all(slot..slot + 1, goal),
            Goal::Discard(then) => self.jump(then),
            Goal::Branch { yes, no } => {
                self.emit(Op::BrIfTrue, &[slot, yes.operand()]);
                self.jump(Some(no));
            }
        }
    }

    fn copy(&mut self, dst: Slot, src: Slot) {
        if dst != src {
            self.emit(Op::Mov, &[dst, src]);
        }
    }
}
