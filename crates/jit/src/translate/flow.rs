//! Joins paths, and finds what stays true around a loop.

use super::state::{Dynamic, Fact, Item, State};
use super::{Ended, Flow, MOST_LINES, Translator};
use crate::emit::{Block, F64, I64, InstBuilder, Ssa};
use crate::types::Types;

/// A loop: its frame's key, its line, and the line where the sweep that reached it began.
pub type LoopKey = (u64, usize, usize);

/// What the back edges of a loop do with a slot.
#[derive(Clone, Copy, PartialEq, Default)]
pub struct LoopSlot {
    changes: bool,
    types: Types,
    is_unboxed: bool,
}

/// A loop's head, once it has been translated.
#[derive(Clone)]
pub struct Head {
    key: LoopKey,
    block: Block,
    slots: Vec<Item>,
    parameters: Vec<usize>,
}

impl Translator<'_> {
    /// Translates the current frame, from the current path at `start`.
    pub(super) fn translate_frame(&mut self, mut start: usize) {
        let first = self.suspend();
        self.frame_mut().pending.insert(start, vec![first]);
        loop {
            while let Some((line, paths)) = self.frame_mut().pending.pop_first() {
                self.frame_mut().line = line;
                self.join(paths);
                let Err(Ended) = self.translate_run(line, start);
            }
            // Code that starts inside nested loops meets their heads late. Each gets a new sweep.
            let frame = self.frame_mut();
            frame.pending = std::mem::take(&mut frame.deferred);
            let Some(&line) = frame.pending.keys().next() else { return };
            start = line;
            frame.heads.split_off(&line);
        }
    }

    fn is_head(&self, line: usize) -> bool {
        let frame = self.frame();
        frame.body.lines[line].loop_end.is_some()
            || line == 1 && self.findings.self_calls.contains(&frame.key)
    }

    fn translate_run(&mut self, mut line: usize, sweep: usize) -> Flow<std::convert::Infallible> {
        if self.is_head(line) {
            self.begin_loop(line, sweep)?;
        }
        while self.lines_done <= MOST_LINES {
            self.frame_mut().line = line;
            self.instruction()?;
            line += 1;
            if self.is_head(line) || self.frame().pending.contains_key(&line) {
                self.go_to(line)?;
            }
        }
        Err(Ended)
    }

    /// Ends the current path with a jump forward, past any test that it already knows the answer
    /// to.
    pub(super) fn go_to<T>(&mut self, mut line: usize) -> Flow<T> {
        use tercet_bytecode::Op;
        let body = self.body();
        while !self.is_head(line) {
            let here = &body.lines[line];
            line = match here.op() {
                Op::Br => here.operand(0),
                op @ (Op::BrIfTrue | Op::BrUnlessTrue) => {
                    let types = self.get(here.operand(0)).types();
                    if types.meets(Types::FALSY) && types.meets(!Types::FALSY) {
                        break;
                    }
                    if types.meets(Types::FALSY) == (op == Op::BrUnlessTrue) {
                        here.operand(1)
                    } else {
                        line + 1
                    }
                }
                _ => break,
            };
        }
        let path = self.suspend();
        self.frame_mut().pending.entry(line).or_default().push(path);
        Err(Ended)
    }

    /// Forgets the current frame's slots that are not live at `line`.
    pub(super) fn prune(&self, state: &mut State, line: usize) {
        let (base, live) = (self.frame().base, self.frame().body.live(line));
        let dead =
            state.slots.iter_mut().skip(base).enumerate().filter(|(slot, _)| !live.contains(*slot));
        dead.for_each(|(_, item)| *item = Item::Dead);
    }

    /// Makes one current path of those that reach the current line.
    fn join(&mut self, mut paths: Vec<State>) {
        if let [_] = paths[..] {
            return paths.into_iter().for_each(|path| self.resume(path));
        }
        paths.iter_mut().for_each(|path| self.prune(path, self.frame().line));
        self.merge(paths);
    }

    pub(super) fn merge(&mut self, mut paths: Vec<State>) {
        let width = paths.iter().map(|path| path.slots.len()).min().unwrap_or(0);
        let is_live =
            |paths: &[State], slot| paths.iter().all(|path| !matches!(path.get(slot), Item::Dead));
        // Making a closure on one path can make it differ from the others in further slots.
        while let Some(slot) = (0..width).find(|&slot| {
            is_live(&paths, slot)
                && paths.iter().any(|path| matches!(path.get(slot), Item::Virtual(_)))
                && paths.iter().any(|path| !path.get(slot).is(paths[0].get(slot)))
        }) {
            paths = paths
                .into_iter()
                .map(|path| {
                    self.resume(path);
                    if let item @ Item::Virtual(_) = self.state.get(slot).clone() {
                        self.word(&item);
                    }
                    self.suspend()
                })
                .collect();
        }

        self.out.is_cold = paths.iter().all(|path| self.out.cursor.func.layout.is_cold(path.block));
        let mut joined = State { top: paths[0].top, ..State::new(self.out.block()) };
        let mut parameters: Vec<usize> = Vec::new();
        for slot in (0..width).filter(|&slot| is_live(&paths, slot)) {
            let items = || paths.iter().map(|path| path.get(slot));
            let twin = parameters
                .iter()
                .find(|&&other| paths.iter().all(|path| path.get(other).is(path.get(slot))));
            let item = common(items())
                .or_else(|| twin.map(|&twin| joined.get(twin).clone()))
                .unwrap_or_else(|| {
                    let types = items().fold(Types::NONE, |types, item| types | item.types());
                    parameters.push(slot);
                    self.new_parameter(joined.block, types, items().any(Item::is_unboxed))
                });
            joined.set(slot, item);
        }
        for path in paths {
            self.resume(path);
            self.pass_to(joined.block, &joined.slots, &parameters);
        }
        self.resume(joined);
    }

    fn new_parameter(&mut self, block: Block, types: Types, is_unboxed: bool) -> Item {
        if types == Types::FLOAT && is_unboxed {
            Item::float(self.out.parameter(block, F64))
        } else {
            Item::word(self.out.parameter(block, I64), types)
        }
    }

    fn pass_to(&mut self, block: Block, slots: &[Item], parameters: &[usize]) {
        let pass = |&slot: &usize| {
            let item = self.state.get(slot).clone();
            if slots[slot].is_unboxed() { self.known_float(&item) } else { self.word(&item) }
        };
        let arguments: Vec<Ssa> = parameters.iter().map(pass).collect();
        self.out.jump(block, &arguments);
    }

    fn begin_loop(&mut self, line: usize, sweep: usize) -> Flow {
        let (key, base, body) = ((self.frame().key, line, sweep), self.frame().base, self.body());
        let mut state = self.suspend();
        self.prune(&mut state, line);
        self.resume(State { checkpoint: None, ..state });
        self.guess_own_closure()?;

        let width = self.state.slots.len();
        let mut guesses = self.findings.loops.get(&key).cloned().unwrap_or_else(|| {
            let mut guesses = vec![LoopSlot::default(); width];
            let written =
                body.written(line, body.lines[line].loop_end.unwrap_or(body.lines.len() - 1));
            // A closure's slot is written on the way to a tail call, which is not a way around.
            written
                .filter(|&slot| base + slot < width && !(slot == 0 && body.opens_slot_zero))
                .for_each(|slot| guesses[base + slot].changes = true);
            guesses
        });
        guesses.resize(guesses.len().max(width), LoopSlot::default());
        for (slot, &guess) in guesses.iter().enumerate().take(width).skip(base) {
            self.hoist_check(
                slot,
                guess,
                self.records[self.frame().record].seen_at_head(line, slot - base),
            )?;
        }
        for slot in (0..width).filter(|&slot| guesses[slot].changes) {
            if let item @ Item::Virtual(_) = self.state.get(slot).clone() {
                self.word(&item);
            }
        }

        // A loop is worth its registers even if the way to it was thought rare.
        self.out.is_cold = false;
        let mut head = Head {
            key,
            block: self.out.block(),
            slots: self.state.slots.clone(),
            parameters: Vec::new(),
        };
        for (slot, item) in
            head.slots.iter_mut().enumerate().filter(|(_, item)| !matches!(item, Item::Dead))
        {
            if guesses[slot].changes {
                *item = self.new_parameter(head.block, item.types() | guesses[slot].types, true);
                head.parameters.push(slot);
            }
        }
        self.pass_to(head.block, &head.slots, &head.parameters);
        self.resume(State { slots: head.slots.clone(), ..State::new(head.block) });
        self.findings.loops.insert(key, guesses);
        self.frame_mut().heads.insert(line, head);
        self.safepoint();
        Ok(())
    }

    /// Checks ahead of a loop what each iteration would check, if it has always been so.
    fn hoist_check(&mut self, slot: usize, guess: LoopSlot, seen: Types) -> Flow {
        let (item, wanted) = (self.state.get(slot).clone(), guess.types);
        let is_safe = item.types() == wanted || self.request.speculates && seen.is_within(wanted);
        if !matches!(item, Item::Dynamic(_))
            || !wanted.is_worth_hoisting()
            || !item.types().meets(wanted)
            || !is_safe
        {
            Ok(())
        } else if wanted != Types::FLOAT {
            self.guard_type(&item, wanted).map(drop)
        } else if guess.is_unboxed {
            self.guard_float(&item).map(drop)
        } else {
            Ok(())
        }
    }

    /// Ends the current path with a jump back to `line`.
    pub(super) fn loop_to<T>(&mut self, line: usize) -> Flow<T> {
        let Some(head) = self.frame().heads.get(&line).cloned() else {
            let path = self.suspend();
            self.frame_mut().deferred.entry(line).or_default().push(path);
            return Err(Ended);
        };
        let guesses = self.findings.loops.entry(head.key).or_default();
        let mut fits = true;
        for (slot, expected) in
            head.slots.iter().enumerate().filter(|(_, item)| !matches!(item, Item::Dead))
        {
            let (item, old) = (self.state.get(slot), guesses[slot]);
            let guess = &mut guesses[slot];
            guess.changes |= !keeps(item, expected) && !head.parameters.contains(&slot);
            guess.types |= item.types();
            guess.is_unboxed |= item.is_unboxed();
            fits &= guess.changes == head.parameters.contains(&slot)
                && (!guess.changes || item.types().is_within(expected.types()));
            let may_hoist = *guess != old
                && guess.types.is_worth_hoisting()
                && matches!(expected, Item::Dynamic(_));
            let is_hoisted =
                expected.types() == guess.types && (expected.is_unboxed() || !guess.is_unboxed);
            self.findings.are_new |= may_hoist && !is_hoisted
                || old.types.is_worth_hoisting() && old.types != guess.types;
        }
        if fits {
            self.pass_to(head.block, &head.slots, &head.parameters);
        } else {
            self.findings.are_new = true;
            self.out.ins().trap(cranelift_codegen::ir::TrapCode::unwrap_user(1));
        }
        Err(Ended)
    }
}

/// Whether a back edge brings all that the head had of a value, by every route to it.
fn keeps(item: &Item, head: &Item) -> bool {
    match (item, head) {
        (Item::Dynamic(a), Item::Dynamic(b)) => {
            b.word.is_none_or(|word| a.word == Some(word))
                && b.float.is_none_or(|float| a.float == Some(float))
                && a.types.is_within(b.types)
        }
        _ => item.is(head),
    }
}

/// The item that stands for all of these, if they are one value in one form.
fn common<'a>(mut items: impl Iterator<Item = &'a Item>) -> Option<Item> {
    let first = items.next()?.clone();
    items.try_fold(first, |all, item| match (all, item) {
        (Item::Dynamic(a), Item::Dynamic(b)) => {
            let (word, float) =
                (a.word.filter(|_| a.word == b.word), a.float.filter(|_| a.float == b.float));
            let fact = match (a.fact, &b.fact) {
                (Fact::Closure(a), Fact::Closure(b)) if std::rc::Rc::ptr_eq(&a, b) => {
                    Fact::Closure(a)
                }
                (Fact::Instance(a, count), &Fact::Instance(b, other)) if a == b => {
                    Fact::Instance(a, count.min(other))
                }
                (Fact::Range(a, b), &Fact::Range(c, d)) => Fact::Range(a.min(c), b.max(d)),
                _ => Fact::None,
            };
            word.or(float)
                .map(|_| Item::Dynamic(Dynamic { word, float, types: a.types | b.types, fact }))
        }
        (all, item) => all.is(item).then_some(all),
    })
}
