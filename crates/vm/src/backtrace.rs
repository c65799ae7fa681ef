//! Describes the frames on the stack.

use rustc_hash::FxHashMap;
use tercet_heap::{Closure, Value};

use crate::stack::{frames_in, sealed_segments};
use crate::{Builtin, Fiber, Location, ProcedureInfo, Status, Vm};

/// A procedure that is waiting for a call to return, and where it is.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Frame {
    pub procedure: Option<String>,
    pub location: Location,
    /// How many frames in a row are like this one.
    pub count: usize,
}

/// One frame, with its variables. It holds unrooted values.
pub struct Activation {
    pub info: ProcedureInfo,
    /// A word of the instruction that it is at.
    pub offset: usize,
    pub location: Location,
    pub depth: usize,
    /// What was called, if the frame still needs that.
    pub closure: Option<Closure>,
    /// The index of each local that is in scope, and its value or box if that can still be had.
    pub variables: Vec<(usize, Option<Value>)>,
}

/// A frame of a fiber that has stopped. It holds unrooted values.
pub struct StoppedFrame {
    pub info: ProcedureInfo,
    /// A word of the instruction that it is at.
    pub offset: usize,
    /// The values of the slots that are live.
    pub slots: Vec<Option<Value>>,
}

/// A frame as it lies on the stack.
pub(crate) struct Suspended {
    pub resume: Resume,
    pub depth: usize,
    slots: *const Value,
}

/// How a frame is to go on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Resume {
    pub ip: *const u32,
    /// The slots below the next frame's header.
    pub size: usize,
    has_failed: bool,
}

impl Resume {
    /// Whether `ip` follows a call in progress. A frame that was interrupted has all of its slots.
    pub fn is_in_call(self, info: &ProcedureInfo) -> bool {
        !self.has_failed && self.size < info.procedure().frame_size
    }
}

type Segment = (*const Value, usize, usize);

impl Vm {
    /// The frames beneath the running primitive, innermost first.
    pub(crate) fn suspended_frames(&self) -> impl Iterator<Item = Suspended> {
        self.walk(self.stack.segments(self.registers.fp))
    }

    /// Hides the frames below `depth` from backtraces, and returns the depth that did so before.
    pub fn set_horizon(&mut self, depth: usize) -> usize {
        std::mem::replace(&mut self.horizon, (depth, self.dynamic.fiber_depth)).0
    }

    fn shown_frames(&self) -> impl Iterator<Item = Suspended> {
        let horizon = if self.horizon.1 == self.dynamic.fiber_depth { self.horizon.0 } else { 0 };
        self.suspended_frames().take_while(move |frame| frame.depth >= horizon)
    }

    fn walk(&self, segments: impl Iterator<Item = Segment>) -> impl Iterator<Item = Suspended> {
        let mut is_under_raise = false;
        let frames = segments.flat_map(|(words, count, floor)| {
            frames_in(words, count).map(move |(slots, ip)| (words, floor, slots, ip))
        });
        frames.map(move |(words, floor, slots, ip)| {
            let is_raise = self.builtins.containing(ip) == Some(Builtin::Raise);
            let has_failed = std::mem::replace(&mut is_under_raise, is_raise);
            Suspended {
                resume: Resume { ip, size: slots.len(), has_failed },
                depth: floor + slots.start,
                slots: words.wrapping_add(slots.start),
            }
        })
    }

    /// The procedure that a frame is in, its offset and its source position, if it has one.
    fn locate(&self, resume: Resume) -> Option<(ProcedureInfo, usize, Location)> {
        let info = self.runtime.code.find(resume.ip);
        let offset = info.loaded.offset(resume.ip) - usize::from(resume.is_in_call(&info));
        let location = info.loaded.location(info.loaded.unit.position_at(offset))?;
        Some((info, offset, location))
    }

    /// The frames beneath the running primitive that have a source position, innermost first: up to
    /// `most` of them, and the number of frames beyond those.
    pub fn backtrace(&self, most: usize) -> (Vec<Frame>, usize) {
        let mut resumes = self.shown_frames().map(|frame| frame.resume).peekable();
        let mut frames = Vec::new();
        while frames.len() < most
            && let Some(resume) = resumes.next()
        {
            let is_alike = |next: &Resume| next.ip == resume.ip;
            let count = 1 + std::iter::from_fn(|| resumes.next_if(is_alike)).count();
            frames.extend(self.locate(resume).map(|(info, _, location)| {
                let procedure = info.procedure().name.as_deref().map(str::to_owned);
                Frame { procedure, location, count }
            }));
        }
        (frames, resumes.count())
    }

    /// Up to `most` of the same frames, one by one.
    pub fn activations(&self, most: usize) -> Vec<Activation> {
        self.inspect(self.shown_frames(), most)
    }

    /// As [`Vm::activations`], for the frames that a continuation from `call/cc` returns to.
    pub fn activations_of(&self, continuation: Closure, most: usize) -> Option<Vec<Activation>> {
        let is_full = self.as_builtin(continuation) == Some(Builtin::Continuation);
        let (newest, depth) = continuation.free(0).zip(continuation.free(1)).filter(|_| is_full)?;
        Some(self.inspect(self.walk(sealed_segments(newest, depth.to()?)), most))
    }

    /// As [`Vm::activations`], for the frames of one fiber.
    pub fn activations_in(&self, fiber: Fiber, most: usize) -> Vec<Activation> {
        if self.current_fiber() == Some(fiber) {
            return self.inspect(self.suspended_frames(), most);
        }
        // A running fiber's stack is held by the one that it resumed. Those of another thread are
        // not to be seen.
        let mut running = std::iter::successors(self.current_fiber(), |it| it.resumer().to());
        let holder = running.find(|it| it.resumer() == fiber.into());
        let holder = holder.or(Some(fiber).filter(|it| it.status() != Status::ALIVE));
        let (newest, depth) = holder.map_or((Value::FALSE, 0), Fiber::held_stack);
        self.inspect(self.walk(sealed_segments(newest, depth)), most)
    }

    /// Every frame of a fiber that is not running, innermost first, but for the one that started
    /// it.
    pub fn stopped_frames(&self, fiber: Fiber) -> Vec<StoppedFrame> {
        let is_stopped = fiber.status() != Status::ALIVE;
        let (newest, depth) = if is_stopped { fiber.held_stack() } else { (Value::FALSE, 0) };
        let frames = self.walk(sealed_segments(newest, depth));
        let own =
            frames.filter(|it| self.builtins.containing(it.resume.ip) != Some(Builtin::RunFiber));
        let describe = |Suspended { resume, slots, .. }| {
            let info = self.runtime.code.find(resume.ip);
            let next = info.loaded.offset(resume.ip);
            let live = info.liveness().at(next);
            // SAFETY: the slot is inside the frame, and live.
            let read = |slot| live.contains(slot).then(|| unsafe { slots.add(slot).read() });
            let (slots, offset) = (
                (0..resume.size).map(read).collect(),
                next - usize::from(resume.is_in_call(&info)),
            );
            StoppedFrame { info, offset, slots }
        };
        own.map(describe).collect()
    }

    fn inspect(&self, frames: impl Iterator<Item = Suspended>, most: usize) -> Vec<Activation> {
        let mut known = FxHashMap::default();
        let activations = frames.filter_map(|Suspended { resume, depth, slots }| {
            let layout = known.entry(resume).or_insert_with(|| {
                let (info, offset, location) = self.locate(resume)?;
                let has_closure = resume.size > 0
                    && info.liveness().at(info.loaded.offset(resume.ip)).contains(0);
                Some((has_closure, info.locals_at(offset, resume), info, offset, location))
            });
            let (has_closure, locals, info, offset, location) = layout.clone()?;
            let read = |(index, is_readable): (usize, bool)| {
                let home = info.procedure().locals[index].home;
                // SAFETY: a readable slot is inside the frame, and live.
                let held = is_readable.then(|| unsafe { slots.add(home.slot()).read() });
                (index, held.and_then(|held| self.fetch(home, held)))
            };
            let variables = locals.into_iter().map(read).collect();
            // SAFETY: the same.
            let first = has_closure.then(|| unsafe { slots.read() }).and_then(Value::to::<Closure>);
            // Before a tail call, the slot has the callee.
            let closure = first.filter(|&it| {
                it.code() == info.loaded.code.into() && self.procedure_info(it).index == info.index
            });
            Some(Activation { info, offset, location, depth, closure, variables })
        });
        activations.take(most).collect()
    }
}
