//! What happens when a safepoint stops: collection, stack overflow, and calls between instructions.

use rustc_hash::FxHashMap;
use tercet_bytecode::SlotSet;
use tercet_heap::{Collection, Roots, Value};

use crate::code::CodeMap;
use crate::dynamic::DynamicStack;
use crate::interpreter::{Step, Stop};
use crate::stack::{HEADER, Registers, frames_in};
use crate::{Error, Result, Vm};

/// For each return address that a collection has met, the live slots and the unit.
#[derive(Default)]
pub(crate) struct FrameMaps(FxHashMap<usize, (SlotSet, Value)>);

struct MachineRoots<'a> {
    sealed: &'a mut Value,
    dynamic: &'a mut DynamicStack,
    maps: &'a mut FrameMaps,
    code: &'a CodeMap,
}

impl Roots for MachineRoots<'_> {
    fn visit(&mut self, visit: &mut dyn FnMut(Value) -> Value) {
        self.dynamic.roots().chain([&mut *self.sealed]).for_each(|root| *root = visit(*root));
    }

    fn prune(&mut self, words: &mut [Value], visit: &mut dyn FnMut(Value)) {
        let (start, count) = (words.as_mut_ptr(), words.len());
        let mut frames = frames_in(start, count).peekable();
        while let Some(&(_, ip)) = frames.peek() {
            let (live, code) = self.maps.0.entry(ip as usize).or_insert_with(|| {
                let info = self.code.find(ip);
                (info.liveness().at(info.loaded.offset(ip)), info.loaded.code.into())
            });
            visit(*code);
            // Recursion makes long runs of frames with one return address.
            while let Some((slots, _)) = frames.next_if(|frame| frame.1 == ip) {
                for dead in (0..slots.len()).filter(|&slot| !live.contains(slot)) {
                    // SAFETY: the slot is inside `words`.
                    unsafe { start.add(slots.start + dead).write(Value::ZERO) };
                }
            }
        }
    }
}

impl Vm {
    /// Collects, from a primitive or between runs. Every unrooted value is gone afterwards.
    pub fn collect(&mut self, least: Collection) -> Result<()> {
        self.refuse_in_native_code()?;
        // With every frame sealed, the stack is one root.
        self.registers.top = 0;
        self.seal();
        self.trim_segments();
        self.call_site = std::ptr::null();
        let mut roots = MachineRoots {
            sealed: &mut self.stack.sealed,
            dynamic: &mut self.dynamic,
            maps: &mut self.frame_maps,
            code: &self.runtime.code,
        };
        // SAFETY: whatever else the VM keeps is in a `Root`.
        let (done, outcome) = unsafe { self.heap.collect(&mut roots, least) };
        if done == Collection::Major {
            self.frame_maps.0.clear();
        }
        self.arm_poll();
        Ok(outcome?)
    }

    /// Starts an empty frame above the current one, from which a return resumes at `registers.ip`.
    fn suspend_frame(&mut self) {
        let Registers { ip, fp, .. } = self.registers;
        let size = self.runtime.code.find(ip).procedure().frame_size;
        self.registers = Registers { ip, fp: fp.push(size + HEADER, ip), top: 0 };
    }

    /// Calls a procedure before the instruction at `registers.ip`, and ignores its results.
    pub(crate) fn interrupt(&mut self, procedure: Value, arguments: &[Value]) -> Result<()> {
        if !procedure.is::<tercet_heap::Closure>() {
            return Err(crate::control::not_a_procedure(procedure));
        }
        self.suspend_frame();
        self.registers.fp.set(0, procedure);
        self.registers.fp.copy_in(1, arguments.as_ptr(), arguments.len());
        self.registers.top = arguments.len() + 1;
        self.enter()
    }

    /// Does whatever stopped a safepoint, before the instruction at `registers.ip`.
    #[cold]
    pub(crate) fn service_safepoint(&mut self) -> Step {
        if self.deliver_changes() && !self.registers.fp.must_stop(self) {
            return Ok(());
        }
        let depth = self.stack_depth();
        if depth > self.stack.hard_limit() {
            let message =
                format!("Stack overflow: the stack's limit is {} MiB", self.stack.limit >> 17);
            let error = Error::new("stack-overflow", message, &[]);
            if std::mem::replace(&mut self.stack.overflowed, true) {
                return Err(Stop::Leave(error));
            }
            self.arm_poll();
            return self.recover(error).map_err(Stop::Leave);
        }
        if let Some((_, thunk)) = self.stack.soft_limit.take_if(|soft| depth > soft.0) {
            self.arm_poll();
            return Ok(self.interrupt(thunk.get(), &[])?);
        }

        self.suspend_frame();
        self.seal();
        let outcome =
            if self.wants_collection() { self.collect(Collection::Minor) } else { Ok(()) };
        self.underflow();
        outcome.or_else(|error| self.recover(error)).map_err(Stop::Leave)
    }
}
