//! Type checks, and the exits that they lead to when they fail.

use cranelift_codegen::ir::MemFlagsData;
use cranelift_codegen::ir::types::I16;
use tercet_vm::layout::*;
use tercet_vm::{Kind, Mutator, Value, Vm};

use super::state::{Checkpoint, Dynamic, Item, Shape};
use super::{Ended, Flow, Frame, Translator};
use crate::emit::{Area, Block, F64, I64, InstBuilder, IntCC, Ssa};
use crate::exits::{Exit, Reason, Source};
use crate::types::Types;
use crate::versions::Effort;

/// The lines that may share one exit.
const CHECKPOINT_LIFE: usize = 10;

/// Gathers what an exit must write.
#[derive(Default)]
struct Spill {
    words: Vec<Ssa>,
    shapes: Vec<*const Shape>,
    closures: Vec<(usize, Vec<Source>)>,
}

impl Spill {
    fn index(&mut self, word: Ssa) -> usize {
        self.words.iter().position(|&known| known == word).unwrap_or_else(|| {
            self.words.push(word);
            self.words.len() - 1
        })
    }
}

impl Translator<'_> {
    fn source(&mut self, item: &Item, spill: &mut Spill) -> Option<Source> {
        Some(match item {
            Item::Dead => return None,
            Item::Constant(value) if value.is_pointer() => Source::Constant(self.root(*value)),
            Item::Constant(value) => Source::Immediate(*value),
            // The unboxed form is the one that later code is likely to keep in a register.
            Item::Dynamic(Dynamic { float: Some(float), .. }) => Source::Float(spill.index(*float)),
            Item::Dynamic(Dynamic { word, .. }) => Source::Word(spill.index((*word)?)),
            Item::Virtual(shape) => {
                let known = spill.shapes.iter().position(|&known| std::ptr::eq(known, &**shape));
                Source::Closure(known.unwrap_or_else(|| {
                    let free = shape
                        .free
                        .iter()
                        .flatten()
                        .filter_map(|item| self.source(item, spill))
                        .collect();
                    spill.shapes.push(&**shape);
                    spill.closures.push((shape.entry, free));
                    spill.shapes.len() - 1
                }))
            }
        })
    }

    /// A block that exits with these slots. The frames are the first `depth` and then, if there is
    /// one, a callee's at `callee`. That frame's `continuation` may have been made without its
    /// stack.
    pub(super) fn build_exit(
        &mut self,
        reason: Reason,
        slots: &[Item],
        depth: usize,
        callee: Option<usize>,
        continuation: Option<Ssa>,
    ) -> Block {
        let mut spill = Spill::default();
        let sources = slots
            .iter()
            .enumerate()
            .filter_map(|(slot, item)| Some((slot, self.source(item, &mut spill)?)));
        let slots = sources.collect();
        let continuation = continuation.map(|word| spill.index(word));

        let is_replaced = |index: usize| index + 1 < depth && self.frames[index + 1].replaces;
        let frames: Vec<&Frame> = (0..depth)
            .filter(|&index| !is_replaced(index))
            .map(|index| &self.frames[index])
            .collect();
        let bases = frames.iter().skip(1).map(|frame| frame.base).chain(callee);
        let last = self.frame();
        let exit = Box::new(Exit {
            reason,
            owner: self.request.id,
            words: spill.words.len(),
            frames: bases
                .zip(&frames)
                .map(|(base, caller)| (base, caller.body.lines[caller.line + 1].address))
                .collect(),
            slots,
            continuation,
            closures: spill.closures,
            prompts: frames
                .iter()
                .filter(|frame| frame.body.is_in_prompt(frame.line))
                .map(|frame| frame.base)
                .collect(),
            resume: (last.body.lines[last.line].address, self.state.top.saturating_sub(last.base)),
        });

        let (here, block) = (self.out.current(), self.out.cold_block());
        let leave = *self.leave.get_or_insert_with(|| {
            let leave = self.out.cold_block();
            let end = self.out.parameter(leave, I64);
            self.out.switch_to(leave);
            self.out.leave(end);
            leave
        });
        self.out.switch_to(block);
        let (record, head) =
            (self.out.spill(&spill.words), self.out.word(&raw const *exit as usize));
        self.out.store(Area::Bytes, record, 0, head);
        let end = self.out.add(record, (1 + spill.words.len()) * WORD);
        self.out.jump(leave, &[end]);
        self.out.switch_to(here);
        self.attachments.exits.push(exit);
        block
    }

    /// A block that has the interpreter run the current line.
    pub(super) fn exit_here(&mut self, reason: Reason) -> Block {
        let mut state = self.state.clone();
        if !self.reads_to_top() {
            self.prune(&mut state, self.frame().line);
        }
        self.build_exit(reason, &state.slots, self.frames.len(), None, None)
    }

    /// Whether the current line may need slots up to the top, which liveness does not tell of.
    fn reads_to_top(&self) -> bool {
        use tercet_bytecode::Op::*;
        let frame = self.frame();
        frame.line == 0
            || matches!(
                frame.body.lines[frame.line].op(),
                BindKwargs
                    | Apply
                    | Receive
                    | ReceiveValues
                    | FitValues
                    | TailCallShuffle
                    | ReturnValuesShuffle
            )
    }

    pub(super) fn exit_now<T>(&mut self, reason: Reason) -> Flow<T> {
        let exit = self.exit_here(reason);
        self.out.jump(exit, &[]);
        Err(Ended)
    }

    /// Where a failed guard goes. The line must not have changed anything yet.
    pub(super) fn failure(&mut self) -> Block {
        if self.state.checkpoint.is_none() {
            self.state.checkpoint =
                Some(Checkpoint { block: self.exit_here(Reason::Guard), life: CHECKPOINT_LIFE });
        }
        self.state.checkpoint.map_or_else(|| unreachable!(), |checkpoint| checkpoint.block)
    }

    /// Comes after anything that must not be done twice.
    pub(super) fn commit(&mut self) {
        self.state.checkpoint = None;
    }

    pub(super) fn guard(&mut self, condition: Ssa, expected: bool) {
        let failure = self.failure();
        self.out.branch(condition, !expected, failure);
    }

    /// Exits if the stack is deep, the poll word tripped, the nursery full or the fuel gone.
    pub(super) fn safepoint(&mut self) {
        let blocks = [self.out.current(), self.out.block(), self.exit_here(Reason::Safepoint)];
        self.safepoints.push(blocks);
        self.out.switch_to(blocks[1]);
    }

    /// Makes the checks, now that it is known which are needed. An entry that calls nothing
    /// need not poll.
    pub(super) fn fill_safepoints(&mut self, starts_at_entry: bool) {
        let counts_fuel = self.vm.counts_fuel();
        for (index, [from, to, exit]) in
            std::mem::take(&mut self.safepoints).into_iter().enumerate()
        {
            self.out.switch_to(from);
            if self.request.effort == Effort::Quick {
                let location = self.out.word(self.attachments.countdown.as_ptr() as usize);
                self.count_down(location, 0, IntCC::SignedLessThanOrEqual, exit);
            }
            let is_entry = index == 0 && starts_at_entry;
            let vm = self.out.vm();
            if self.bytes_allocated > 0 {
                let cursor = self.out.read_vm(Mutator::CURSOR_OFFSET);
                let limit = self.out.load(Area::Poll, vm, Mutator::LIMIT_OFFSET);
                let is_full = self.out.ins().icmp(IntCC::UnsignedGreaterThan, cursor, limit);
                self.out.branch(is_full, true, exit);
            }
            if !is_entry || self.has_calls {
                let poll = self.out.load(Area::Poll, vm, Mutator::POLL_OFFSET);
                let must_stop = if is_entry {
                    let stack = self.out.ins().get_stack_pointer(I64);
                    self.out.ins().icmp(IntCC::UnsignedLessThan, stack, poll)
                } else {
                    self.out.equals(poll, Mutator::TRIPPED)
                };
                self.out.branch(must_stop, true, exit);
            }
            if counts_fuel && (!is_entry || self.has_calls) {
                self.count_down(vm, Vm::FUEL_OFFSET, IntCC::SignedLessThan, exit);
            }
            self.out.jump(to, &[]);
        }
    }

    /// Takes one from a word, and goes to `exit` if it then compares with zero as `is_due`.
    fn count_down(&mut self, base: Ssa, offset: usize, is_due: IntCC, exit: Block) {
        let before = self.out.load(Area::Machine, base, offset);
        let after = self.out.add(before, -1);
        self.out.store(Area::Machine, base, offset, after);
        let is_due = self.out.compare(is_due, after, 0);
        self.out.branch(is_due, true, exit);
    }

    pub(super) fn has_tag(&mut self, word: Ssa, tag: u64, mask: u64) -> Ssa {
        let untagged = self.out.add(word, -(tag as i64));
        let low = self.out.and(untagged, mask);
        self.out.equals(low, 0)
    }

    /// Goes to `otherwise` unless `word` is an object of this kind.
    pub(super) fn check_kind(&mut self, word: Ssa, kind: Kind, otherwise: Block) {
        let is_object = self.has_tag(word, OBJECT_TAG, TAG_MASK);
        self.out.branch(is_object, false, otherwise);
        let is_kind = self.has_kind(word, kind);
        self.out.branch(is_kind, false, otherwise);
    }

    pub(super) fn has_kind(&mut self, object: Ssa, kind: Kind) -> Ssa {
        let signature = self.out.load_as(I16, Area::Fixed, object, -(OBJECT_TAG as i64));
        let signature = self.out.ins().uextend(cranelift_codegen::ir::types::I32, signature);
        self.out.equals(signature, kind.signature())
    }

    /// Goes to `otherwise` unless `word` is of `types`, which must be one that has a simple test.
    pub(super) fn check_type(&mut self, word: Ssa, types: Types, otherwise: Block) {
        let mut nil_or = |bit: u64, other: Value| {
            let merged = self.out.ins().bor_imm_u(word, bit as i64);
            self.out.equals(merged, other.bits() | bit)
        };
        let holds = match types {
            Types::FALSY => nil_or(FALSE_NIL_BIT, Value::FALSE),
            Types::EMPTY => nil_or(NULL_NIL_BIT, Value::NULL),
            Types::FIXNUM => self.has_tag(word, 0, NUMBER_MASK),
            Types::PAIR => self.has_tag(word, PAIR_TAG, TAG_MASK),
            Types::CLOSURE => self.has_tag(word, CLOSURE_TAG, TAG_MASK),
            Types::SINGLE => self.has_tag(word, SINGLE_TAG, 0xFF),
            Types::CHAR => self.has_tag(word, CHAR_TAG, 0xFF),
            _ => {
                return self.check_kind(
                    word,
                    types.kind().expect("the type has a simple test"),
                    otherwise,
                );
            }
        };
        self.out.branch(holds, false, otherwise);
    }

    /// The word of a value that is checked to be of `types`.
    pub(super) fn guard_type(&mut self, item: &Item, types: Types) -> Flow<Ssa> {
        let known = self.latest(item).types();
        if !known.meets(types) {
            return self.fail();
        }
        let word = self.word(item);
        if !known.is_within(types) {
            let failure = self.failure();
            self.check_type(word, types, failure);
            self.state.narrow(item, types);
        }
        Ok(word)
    }

    pub(super) fn fail<T>(&mut self) -> Flow<T> {
        let failure = self.failure();
        self.out.jump(failure, &[]);
        Err(Ended)
    }

    /// The double in a value that is checked to be a float.
    pub(super) fn guard_float(&mut self, item: &Item) -> Flow<Ssa> {
        let item = self.latest(item);
        match item.types() {
            Types::FLOAT => Ok(self.known_float(&item)),
            types if !types.meets(Types::FLOAT) => self.fail(),
            _ => {
                let (word, failure) = (self.word(&item), self.failure());
                let float = self.unbox(word, Some(failure));
                self.state.update(&item, |dynamic| {
                    (dynamic.float, dynamic.types) = (Some(float), Types::FLOAT)
                });
                Ok(float)
            }
        }
    }

    pub(super) fn known_float(&mut self, item: &Item) -> Ssa {
        match self.latest(item) {
            Item::Constant(value) => self.out.ins().f64const(value.as_float().unwrap_or_default()),
            Item::Dynamic(Dynamic { float: Some(float), .. }) => float,
            _ => {
                let word = self.word(item);
                let float = self.unbox(word, None);
                self.state.update(item, |dynamic| dynamic.float = Some(float));
                float
            }
        }
    }

    /// The double in a word. If it may be something else, that goes to `otherwise`.
    pub(super) fn unbox(&mut self, word: Ssa, otherwise: Option<Block>) -> Ssa {
        let (done, boxed) = (self.out.block(), self.out.cold_block());
        let float = self.out.parameter(done, F64);
        let is_immediate = self.has_tag(word, FLOAT_TAG, NUMBER_MASK);
        self.out.branch(is_immediate, false, boxed);
        let biased = self.out.ins().rotr_imm_u(word, i64::from(FLOAT_ROTATION));
        let bits = self.out.add(biased, FLOAT_BIAS.wrapping_neg());
        let immediate = self.out.ins().bitcast(F64, MemFlagsData::new(), bits);
        self.out.jump(done, &[immediate]);
        self.out.switch_to(boxed);
        otherwise.into_iter().for_each(|otherwise| self.check_kind(word, Kind::Flonum, otherwise));
        let stored = self.out.load_as(F64, Area::Fixed, word, WORD as u64 - OBJECT_TAG);
        self.out.jump(done, &[stored]);
        self.out.switch_to(done);
        float
    }
}
