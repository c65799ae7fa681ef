//! What happens when a safepoint stops: collection, stack overflow, and calls between instructions.

use std::sync::atomic::Ordering::SeqCst;

use rustc_hash::FxHashMap;
use tercet_bytecode::SlotSet;
use tercet_heap::{Collection, Mutator, Root, Roots, TooLarge, Value};

use crate::code::CodeMap;
use crate::dynamic::DynamicStack;
use crate::interpreter::{Step, Stop};
use crate::profiler::Work;
use crate::stack::{HEADER, Registers, frames_in};
use crate::{Limit, Pause, Result, Signal, Vm};

/// For each return address that a collection has met, the live slots and the unit.
#[derive(Default)]
pub(crate) struct FrameMaps(FxHashMap<usize, (SlotSet, Value)>);

struct MachineRoots<'a> {
    /// Each thread's sealed frames and dynamic stack.
    stacks: Vec<(&'a mut Value, &'a mut DynamicStack)>,
    maps: &'a mut FrameMaps,
    code: &'a CodeMap,
}

impl Roots for MachineRoots<'_> {
    fn visit(&mut self, visit: &mut dyn FnMut(Value) -> Value) {
        for (sealed, dynamic) in &mut self.stacks {
            dynamic.roots().chain([&mut **sealed]).for_each(|root| *root = visit(*root));
        }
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
    /// Leaves the stack as one root, so that a collection can happen. The frame loses its slots.
    pub(crate) fn seal_for_collection(&mut self) {
        self.registers.top = 0;
        self.seal();
        self.trim_segments();
        self.call_site = std::ptr::null();
    }

    /// Collects, from a primitive or between runs. Every unrooted value is gone afterwards.
    pub fn collect(&mut self, least: Collection) -> Result<()> {
        self.refuse_in_native_code()?;
        self.doing(Some(Work::Collector), std::ptr::null(), |vm| vm.stop_and_collect(least))
    }

    fn stop_and_collect(&mut self, least: Collection) -> Result<()> {
        self.seal_for_collection();
        let (runtime, own) = (self.runtime.clone(), self.world_index);
        let outcome = loop {
            match runtime.world.stopped(own, |others| self.collect_with(others, least)) {
                Some(outcome) => break outcome,
                None => self.blocking(|| ()),
            }
            if least == Collection::Minor {
                break Ok(());
            }
        };
        self.arm_poll();
        outcome
    }

    fn collect_with(&mut self, others: &mut [&mut Vm], least: Collection) -> Result<()> {
        let mut stacks = vec![(&mut self.stack.sealed, &mut self.dynamic)];
        let mut mutators = Vec::new();
        for other in others.iter_mut() {
            stacks.push((&mut other.stack.sealed, &mut other.dynamic));
            mutators.push(&mut other.heap);
        }
        let mut roots =
            MachineRoots { stacks, maps: &mut self.frame_maps, code: &self.runtime.code };
        // SAFETY: whatever else a VM keeps is in a `Root`.
        let (done, outcome) = unsafe { self.heap.collect(mutators.into_iter(), &mut roots, least) };
        if done == Collection::Major {
            self.frame_maps.0.clear();
            others.iter_mut().for_each(|other| other.frame_maps.0.clear());
            if let Some(hook) = self.runtime.collection_hook.get().map(Root::get) {
                self.interrupt_thread(&self.thread.clone(), hook);
            }
        }
        match outcome {
            // The handlers of the error have had their room, and have kept all that they took.
            Err(TooLarge { bytes, limit }) if bytes > limit + limit / 2 => {
                Err(self.reach(Limit::Heap))
            }
            _ => Ok(outcome?),
        }
    }

    /// Makes this thread's next safepoint stop.
    pub(crate) fn ask_for_safepoint(&self) {
        self.thread.needs_attention.store(true, SeqCst);
        self.poll_word().store(Mutator::TRIPPED, SeqCst);
    }

    /// Starts an empty frame above the current one, from which a return resumes at `registers.ip`.
    pub(crate) fn suspend_frame(&mut self) {
        let Registers { ip, fp, .. } = self.registers;
        let size = self.runtime.code.find(ip).procedure().frame_size;
        self.registers = Registers { ip, fp: fp.push(size + HEADER, ip), top: 0 };
    }

    /// Calls a procedure before the instruction at `registers.ip`, and ignores its results.
    pub(crate) fn interrupt(&mut self, procedure: Value, arguments: &[Value]) -> Result<()> {
        if !procedure.is::<tercet_heap::Closure>() {
            return Err(crate::control::not_a_procedure(procedure));
        }
        // No instruction makes this call, and a primitive passes no safepoint.
        self.spend(1)?;
        self.suspend_frame();
        // Interrupts can pile up with no safepoint passed between them.
        self.make_room_for_frame();
        self.registers.fp.set(0, procedure);
        self.registers.fp.copy_in(1, arguments.as_ptr(), arguments.len());
        self.registers.top = arguments.len() + 1;
        self.enter()
    }

    /// Does whatever stopped a safepoint, before the instruction at `registers.ip`.
    #[cold]
    pub(crate) fn service_safepoint(&mut self) -> Step {
        self.sample();
        self.check_limits().or_else(|error| self.recover(error)).map_err(Stop::Leave)?;
        // The tier runs only a few instructions at a time, and other threads may be waiting for it.
        let can_pause = !(self.native.is_in_tier && self.has_threads);
        if can_pause && self.thread.needs_attention.swap(false, SeqCst) {
            self.fuel.follow_tank();
            if self.pauses_for_fuel() {
                // Any mail is still to be read.
                self.thread.needs_attention.store(true, SeqCst);
                self.suspend_frame();
                return Err(Stop::Leave(Signal::Pause(Pause::OutOfFuel).into()));
            }
            let mail = self.take_mail().or_else(|error| self.recover(error).map(|()| None));
            if let Some(thunk) = mail.map_err(Stop::Leave)? {
                self.thread.needs_attention.store(true, SeqCst);
                return Ok(self.interrupt(thunk.get(), &[])?);
            }
            self.arm_poll();
        }
        let must_park = can_pause && self.has_threads && self.runtime.world.is_stopping();
        if !must_park && !self.registers.fp.must_stop(self) {
            return Ok(());
        }
        // Whatever returns early below comes back here at the next safepoint.
        self.thread.needs_attention.fetch_or(must_park, SeqCst);
        let depth = self.stack_depth();
        if depth > self.stack.hard_limit() {
            let error = self.stack_overflow();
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
        let outcome = if must_park {
            self.blocking(|| Ok(()))
        } else if can_pause && self.wants_collection() {
            self.collect(Collection::Minor)
        } else {
            Ok(())
        };
        self.underflow();
        outcome.or_else(|error| self.recover(error)).map_err(Stop::Leave)
    }
}
