//! Translates bytecode to Cranelift's IR by running it on what is known of each value.
//!
//! One pass goes through the lines in order, joining the paths that meet at each. What holds at a
//! loop's head is a guess, so passes repeat until every back edge agrees with it.

mod arithmetic;
mod bytes;
mod calls;
mod closures;
mod collections;
mod conditions;
mod continuations;
mod data;
mod doubles;
mod flow;
mod guards;
mod instructions;
mod intrinsics;
mod objects;
mod returns;
mod state;
mod variables;

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;

use cranelift_codegen::ir::{Function, UserFuncName};
use cranelift_codegen::isa::CallConv;
use rustc_hash::{FxHashMap, FxHashSet};
use tercet_vm::{Root, Value, Vm};

use self::flow::{Head, LoopKey, LoopSlot};
use self::returns::Wants;
use self::state::{Item, State};
pub use self::variables::resolve;
use crate::body::Body;
use crate::emit::{Area, Block, Emitter, signature};
use crate::exits::Exit;
use crate::profile::{RecordId, Records, Site};
use crate::types::Types;
use crate::versions::{Effort, Start, VersionId};

const MOST_PASSES: usize = 16;
/// The most lines that a pass translates, counting copies.
const MOST_LINES: usize = 20_000;
/// The most bytes that they allocate.
const MOST_ALLOCATED: usize = 1 << 20;

#[derive(Clone, Copy)]
pub struct Request {
    pub id: VersionId,
    /// Whether the code may guess at types and callees.
    pub speculates: bool,
    pub effort: Effort,
    /// How many safepoints quick code passes before it asks to be compiled again.
    pub countdown: usize,
    pub host: CallConv,
    /// The address of [`Stub::Spread`](crate::stubs::Stub::Spread), once it is in place.
    pub spread: *const usize,
}

/// What a piece of native code refers to.
#[derive(Default)]
pub struct Attachments {
    #[expect(clippy::vec_box, reason = "the code holds the address of each")]
    exits: Vec<Box<Exit>>,
    /// What is left of [`Request::countdown`].
    pub countdown: Box<AtomicUsize>,
    constants: FxHashMap<Value, Root>,
    /// The identities of the variables that it takes for constants.
    pub variables: FxHashSet<u64>,
}

/// What earlier passes found out.
#[derive(Default)]
struct Findings {
    loops: FxHashMap<LoopKey, Vec<LoopSlot>>,
    /// The frames that tail-call themselves.
    self_calls: FxHashSet<u64>,
    /// Whether this pass found something that it should have known from its start.
    are_new: bool,
}

/// This path goes no further: it has jumped, returned or exited.
struct Ended;

type Flow<T = ()> = Result<T, Ended>;

/// A procedure that is being translated, perhaps inside another.
struct Frame {
    record: RecordId,
    body: Arc<Body>,
    /// Its first slot, counted from the outermost frame's.
    base: usize,
    line: usize,
    /// The same in each pass for the same chain of calls.
    key: u64,
    /// Whether it was tail-called, and so has taken the place of the frame before it.
    replaces: bool,
    wants: Wants,
    /// The paths that have returned from it.
    returns: Vec<State>,
    /// The paths that wait to be joined at each later line.
    pending: BTreeMap<usize, Vec<State>>,
    /// Those that jumped back to a line that has not been translated.
    deferred: BTreeMap<usize, Vec<State>>,
    heads: BTreeMap<usize, Head>,
}

impl Frame {
    fn new(record: RecordId, body: Arc<Body>, base: usize, key: u64) -> Frame {
        let (returns, pending, deferred, heads) = Default::default();
        Frame {
            record,
            body,
            base,
            line: 0,
            key,
            replaces: false,
            wants: Wants::Any,
            returns,
            pending,
            deferred,
            heads,
        }
    }
}

struct Translator<'a> {
    out: Emitter<'a>,
    vm: &'a mut Vm,
    records: &'a mut Records,
    request: Request,
    findings: &'a mut Findings,
    attachments: Attachments,
    frames: Vec<Frame>,
    state: State,
    lines_done: usize,
    lines_inlined: usize,
    /// The blocks from which and to which each safepoint goes, and its exit. They are filled in
    /// last.
    safepoints: Vec<[Block; 3]>,
    has_calls: bool,
    /// The sum over all the places that allocate.
    bytes_allocated: usize,
    /// The block that ends every exit.
    leave: Option<Block>,
}

pub fn translate(
    vm: &mut Vm,
    records: &mut Records,
    request: Request,
) -> Option<(Function, Attachments)> {
    let (record, start) = request.id;
    let body = records[record].body.clone();
    let count = match start {
        Start::Entry(count) => body.clause(count).map(|_| count)?,
        Start::Loop(_) => body.is_compilable().then_some(1)?,
    };
    let mut findings = Findings::default();
    for _ in 0..MOST_PASSES {
        let mut function = Function::with_name_signature(
            UserFuncName::default(),
            signature(CallConv::Tail, count),
        );
        let (out, parameters) = Emitter::new(&mut function, request.host);
        let mut translator = Translator {
            state: State::new(out.current()),
            out,
            vm,
            records,
            request,
            findings: &mut findings,
            attachments: Attachments {
                countdown: Box::new(request.countdown.max(1).into()),
                ..Attachments::default()
            },
            frames: vec![Frame::new(record, body.clone(), 0, 0)],
            lines_done: 0,
            lines_inlined: 0,
            safepoints: Vec::new(),
            has_calls: false,
            bytes_allocated: 0,
            leave: None,
        };
        translator.begin(start, &parameters);
        translator.fill_safepoints(matches!(start, Start::Entry(_)));
        translator.bound_overrun();
        let Translator { attachments, lines_done, bytes_allocated, .. } = translator;
        if lines_done > MOST_LINES || bytes_allocated > MOST_ALLOCATED {
            return None;
        }
        if !std::mem::take(&mut findings.are_new) {
            return Some((function, attachments));
        }
    }
    None
}

impl Translator<'_> {
    fn begin(&mut self, start: Start, parameters: &[crate::emit::Ssa]) {
        match start {
            Start::Entry(count) => {
                parameters
                    .iter()
                    .enumerate()
                    .for_each(|(slot, &word)| self.set(slot, Item::word(word, Types::ANY)));
                let body = self.body();
                if body.opens_slot_zero && !body.usage_at(body.entry()).is_called_by_label {
                    self.set(0, closures::closure_of(body.entry(), parameters[0]));
                }
                self.state.top = count;
                self.safepoint();
                self.translate_frame(0);
            }
            Start::Loop(line) => {
                for slot in self.body().live(line).iter() {
                    let word = self.out.load(Area::Bytes, parameters[0], slot * size_of::<Value>());
                    self.set(slot, Item::word(word, Types::ANY));
                }
                self.translate_frame(line);
            }
        }
    }

    fn frame(&self) -> &Frame {
        self.frames.last().expect("there is always a frame")
    }

    fn frame_mut(&mut self) -> &mut Frame {
        self.frames.last_mut().expect("there is always a frame")
    }

    fn body(&self) -> Arc<Body> {
        self.frame().body.clone()
    }

    /// What has been seen at the current line.
    fn site(&self) -> &Site {
        &self.records[self.frame().record].sites[self.frame().line]
    }
}
