//! Turns the records that native frames leave as they exit into VM frames.
//!
//! The innermost frame writes first. A record starts with a word that says what it is: [`FAILED`],
//! a small number from a stub, or the address of an [`Exit`] that describes the words after it.

use tercet_vm::native::{MOST_PASSED, Registers, Step};
use tercet_vm::{Builtin, Closure, Root, Value, Vm};

use crate::versions::VersionId;

/// A primitive failed, and the VM holds its error.
pub const FAILED: usize = 0;
/// Added to a slot count in the record of a call by label, to tell it from one of a closure.
pub const BY_LABEL: usize = 32;
/// The mailbox's count when a primitive's results are too many for it, and are still in the VM.
pub const MANY: usize = usize::MAX;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Reason {
    /// A guess was wrong, or the program is about to fail.
    Guard,
    /// A variable did not exist yet.
    Unready,
    /// A safepoint stopped, or quick code has run for long enough to deserve better.
    Safepoint,
    /// The code needs something that only the interpreter does.
    Interpret,
    /// A callee exited, or returned an unexpected number of values.
    Call,
}

pub enum Source {
    Immediate(Value),
    Constant(Root),
    Word(usize),
    Float(usize),
    Closure(usize),
}

/// How to rebuild the VM frames that one native frame stands for. Slots count from its first.
pub struct Exit {
    pub reason: Reason,
    pub owner: VersionId,
    /// How many words follow in the record.
    pub words: usize,
    /// Each frame after the first: its first slot, and the address that it returns to.
    pub frames: Vec<(usize, usize)>,
    pub slots: Vec<(usize, Source)>,
    /// The closures that native code never made: their entries and free variables.
    pub closures: Vec<(usize, Vec<Source>)>,
    /// The frames that have pushed a prompt, from the outermost.
    pub prompts: Vec<usize>,
    /// The word that has the last frame's continuation, which needs its stack filled in.
    pub continuation: Option<usize>,
    /// Where the last frame resumes, and its `top`.
    pub resume: (usize, usize),
}

/// Why the innermost native frame left.
pub enum Cause {
    Exit(Reason, VersionId),
    /// The registers are at the entry of a procedure with no native code for this call.
    Uncompiled,
    /// The interpreter can carry on from the registers.
    Returned(Step),
}

fn value(word: usize) -> Value {
    // SAFETY: native code wrote a value here, and nothing has collected since.
    unsafe { Value::from_bits(word as u64) }
}

fn exit_at<'a>(head: usize) -> Option<&'a Exit> {
    // SAFETY: the code that wrote the address owns the exit, and is not dropped while it is in use.
    (head > BY_LABEL + MOST_PASSED).then(|| unsafe { &*(head as *const Exit) })
}

/// Returns from the current frame with what native code returned.
#[inline]
pub fn deliver(vm: &mut Vm, result: Value) -> Step {
    if result == Value::MULTIPLE && vm.mailbox().count != MANY {
        let (words, count) = (vm.mailbox().values, vm.mailbox().count);
        vm.values(&words.map(|word| value(word as usize))[..count]);
    }
    Ok(vm.return_from_frame(result)?)
}

#[derive(Default)]
pub struct Rebuilder {
    starts: Vec<usize>,
    prompts: Vec<usize>,
    closures: Vec<Value>,
}

impl Rebuilder {
    /// Lays out the frames in `spill`, the outermost in place of the current one.
    pub fn rebuild(&mut self, vm: &mut Vm, spill: &[usize]) -> Cause {
        let mut start = 0;
        while let Some(&head) = spill.get(start) {
            self.starts.push(start);
            start += 1 + exit_at(head).map_or(head % BY_LABEL, |exit| exit.words);
        }
        while let Some(start) = self.starts.pop() {
            vm.make_room_for_frame();
            let (head, words) = (spill[start], &spill[start + 1..]);
            match exit_at(head) {
                Some(exit) => self.lay_out(vm, exit, words),
                None => lay_out_call(vm, head, words),
            }
        }
        if !self.prompts.is_empty() {
            vm.place_prompts(self.prompts.drain(..).rev());
        }
        match (exit_at(spill[0]), vm.take_failure()) {
            // An inlined instruction's error is dropped, and happens again in the interpreter.
            (None, Some(error)) => Cause::Returned(Err(error.into())),
            (Some(Exit { reason: Reason::Call, .. }), _) => {
                Cause::Returned(deliver(vm, Value::MULTIPLE))
            }
            (Some(exit), _) => Cause::Exit(exit.reason, exit.owner),
            (None, _) => Cause::Uncompiled,
        }
    }

    fn lay_out(&mut self, vm: &mut Vm, exit: &Exit, words: &[usize]) {
        let fetch = |vm: &mut Vm, closures: &[Value], source: &Source| match *source {
            Source::Immediate(value) => value,
            Source::Constant(ref root) => root.get(),
            Source::Word(index) => value(words[index]),
            Source::Float(index) => vm.float(f64::from_bits(words[index] as u64)),
            Source::Closure(index) => closures[index],
        };
        self.closures.clear();
        for (entry, sources) in &exit.closures {
            let free: Vec<Value> =
                sources.iter().map(|source| fetch(vm, &self.closures, source)).collect();
            // SAFETY: the entry is that of a `make-closure` in a unit that the JIT keeps loaded.
            self.closures.push(
                unsafe { Closure::new(vm, *entry as *const u32, free.len(), |index| free[index]) }
                    .into(),
            );
        }
        let first = crate::profile::registers(vm).fp;
        for (slot, source) in &exit.slots {
            first.set(*slot, fetch(vm, &self.closures, source));
        }
        self.prompts.extend(exit.prompts.iter().map(|base| vm.stack_depth() + base));
        let mut fp = first;
        for &(base, return_address) in &exit.frames {
            fp = fp.push(first.above(base).distance(fp), return_address as *const u32);
        }
        // SAFETY: the frame is as the bytecode would have left it at this instruction.
        unsafe {
            *vm.registers() = Registers { ip: exit.resume.0 as *const u32, fp, top: exit.resume.1 }
        };
        exit.continuation
            .into_iter()
            .for_each(|index| vm.complete_continuation(value(words[index])));
    }
}

/// Lays out a frame that has not started to run.
fn lay_out_call(vm: &mut Vm, head: usize, words: &[usize]) {
    let (fp, top) = (crate::profile::registers(vm).fp, head % BY_LABEL);
    (0..top).for_each(|slot| fp.set(slot, value(words[slot])));
    let ip = match head {
        FAILED => vm.builtin_entry(Builtin::Subr),
        BY_LABEL.. => vm.mailbox().callee as *const u32,
        _ => fp.get(0).to::<Closure>().expect("native code calls only closures").entry(),
    };
    // SAFETY: this is what a call leaves.
    unsafe { *vm.registers() = Registers { ip, fp, top } };
}
