//! Matches rules against a text, by recursive descent.
//!
//! A rule that fails may leave captures behind. Whatever goes on after a failure drops them.

use tercet_vm::{Error, Result, Root, Tuple, Value, Vm, with_stack};

use super::bytes::Run;
use super::plan::{END, Step};
use super::rule::{Peg, Program, Rule, RuleId, Tag, UNBOUNDED};
use super::stack::Stack;
use crate::types::{Bytes, Int};

const MOST_NESTED: usize = 2048;
/// How many rules are tried between two looks at the script's limits.
const BATCH: isize = 4096;

pub enum Stop {
    Mismatch,
    /// The matcher has the error.
    Error,
}

/// Where a match ends.
pub type Outcome<T = usize> = Result<T, Stop>;

/// The heights of a matcher's stacks.
#[derive(Clone, Copy)]
pub struct Mark {
    pub captures: usize,
    pub accumulated: usize,
    pub tags: usize,
}

pub struct Matcher<'a> {
    pub vm: &'a mut Vm,
    pub program: &'a Program,
    steps: &'a [Step],
    pub peg: Peg,
    pub text: Bytes,
    /// A tuple, or `nil` if there are none.
    pub arguments: Value,
    /// The three values above, once there has been a call.
    kept: Option<Root>,
    /// Where the text ends, as far as the current rule can see.
    pub end: usize,
    pub captures: Stack,
    /// Whether captures are added to `accumulated` instead.
    pub is_accumulating: bool,
    pub accumulated: Vec<u8>,
    pub tags: Vec<Tag>,
    pub tagged: Stack,
    /// The positions of the newlines, once they are needed.
    pub newlines: Option<Vec<usize>>,
    depth: usize,
    budget: isize,
    error: Option<Error>,
}

#[inline(always)]
pub fn require(condition: bool, end: usize) -> Outcome {
    if condition { Ok(end) } else { Err(Stop::Mismatch) }
}

/// A buffer may shrink while it is being matched.
#[inline(always)]
pub fn part(text: &Bytes, start: usize, end: usize) -> &[u8] {
    text.as_slice().get(start..end).unwrap_or_default()
}

impl<'a> Matcher<'a> {
    /// The running primitive must have had no effect yet.
    #[inline]
    pub fn new(vm: &'a mut Vm, peg: &'a Peg, text: Bytes, extra: &[Value]) -> Result<Matcher<'a>> {
        if peg.makes_calls {
            vm.need_frames()?;
        }
        Ok(Matcher {
            arguments: if extra.is_empty() { Value::NIL } else { Tuple::new(vm, extra)?.into() },
            vm,
            program: peg,
            steps: &peg.plan.steps,
            peg: *peg,
            text,
            kept: None,
            end: text.as_slice().len(),
            captures: Stack::default(),
            is_accumulating: false,
            accumulated: Vec::new(),
            tags: Vec::new(),
            tagged: Stack::default(),
            newlines: None,
            depth: 0,
            budget: BATCH,
            error: None,
        })
    }

    /// Matches the main rule afresh, and returns where that ends.
    #[inline]
    pub fn match_at(&mut self, start: usize) -> Result<Option<usize>> {
        self.restore(Mark { captures: 0, accumulated: 0, tags: 0 });
        let end = self.call_rule(0, start).ok();
        self.error.take().map_or(Ok(end), Err)
    }

    /// The start and the end of the first match that starts before the end of the text.
    pub fn find_from(&mut self, mut start: usize) -> Result<Option<(usize, usize)>> {
        loop {
            start += self.run_length(&self.program.plan.barren, start, self.end);
            if start >= self.end {
                return Ok(None);
            } else if let Some(end) = self.match_at(start)? {
                return Ok(Some((start, end)));
            }
            start += 1;
        }
    }

    /// Does work that may collect.
    pub fn across_collection(&mut self, work: impl FnOnce(&mut Vm) -> Result) -> Result {
        self.captures.save(self.vm)?;
        self.tagged.save(self.vm)?;
        if self.kept.is_none() {
            let kept = Tuple::new(self.vm, &[self.peg.into(), self.text.into(), self.arguments])?;
            self.kept = Some(self.vm.root(kept));
        }
        let result = work(self.vm);
        let kept = self.kept.as_ref().and_then(|root| root.get().to::<Tuple>());
        if let Some(&[peg, text, arguments]) = kept.as_ref().map(Tuple::as_slice) {
            (self.peg, self.text) = peg.to().zip(text.to()).expect("they keep their types");
            self.arguments = arguments;
        }
        result
    }

    #[inline(always)]
    pub fn check<T>(&mut self, result: Result<T, impl Into<Error>>) -> Outcome<T> {
        result.map_err(|error| self.raise(error.into()))
    }

    #[cold]
    pub fn raise(&mut self, error: Error) -> Stop {
        self.error = Some(error);
        Stop::Error
    }

    #[inline(always)]
    pub fn mark(&self) -> Mark {
        let (accumulated, tags) = (self.accumulated.len(), self.tags.len());
        Mark { captures: self.captures.height(), accumulated, tags }
    }

    #[inline(always)]
    pub fn restore_keeping_tags(&mut self, mark: Mark) {
        self.captures.truncate(mark.captures);
        self.accumulated.truncate(mark.accumulated);
    }

    #[inline(always)]
    pub fn restore(&mut self, mark: Mark) {
        self.restore_keeping_tags(mark);
        if self.tags.len() > mark.tags {
            self.tags.truncate(mark.tags);
            self.tagged.truncate(mark.tags);
        }
    }

    #[inline(always)]
    fn tick(&mut self) -> Outcome<()> {
        self.budget -= 1;
        if self.budget < 0 { self.pay() } else { Ok(()) }
    }

    #[cold]
    fn pay(&mut self) -> Outcome<()> {
        let work = (BATCH - std::mem::replace(&mut self.budget, BATCH)) as usize;
        let held = (self.captures.height() + self.tags.len()) * size_of::<Value>();
        let paid = self.vm.check_room(held + self.accumulated.len(), 1);
        let paid = paid.map_err(Error::from).and_then(|()| self.vm.spend(work / 4));
        self.check(paid)
    }

    /// Counts a pass over some bytes as work.
    #[inline(always)]
    pub fn charge(&mut self, bytes: usize) {
        self.budget -= (bytes / 16) as isize;
    }

    #[inline(always)]
    fn run_length(&mut self, run: &Run, start: usize, end: usize) -> usize {
        let length = run.length(part(&self.text, start, end));
        self.charge(length);
        length
    }

    #[inline(always)]
    fn byte(&self, at: usize) -> Option<u8> {
        self.text.as_slice().get(at).copied().filter(|_| at < self.end)
    }

    /// Matches a rule. The commonest take no call.
    #[inline(always)]
    pub fn step(&mut self, id: RuleId, at: usize) -> Outcome {
        match &self.steps[id as usize] {
            &Step::Byte(byte) => require(self.byte(at) == Some(byte), at + 1),
            Step::Class(set) => require(self.byte(at).is_some_and(|byte| set.has(byte)), at + 1),
            Step::Span { run, least, most } => self.span(run, *least, *most, at),
            _ => self.call_rule(id, at),
        }
    }

    #[inline(always)]
    fn span(&mut self, run: &Run, least: u32, most: u32, at: usize) -> Outcome {
        let length = self.run_length(run, at, self.end.min(at + most as usize));
        require(length >= least as usize, at + length)
    }

    #[inline(always)]
    pub fn call_rule(&mut self, id: RuleId, at: usize) -> Outcome {
        self.depth += 1;
        let outcome =
            if self.depth.is_multiple_of(64) { self.deepen(id, at) } else { self.run(id, at) };
        self.depth -= 1;
        outcome
    }

    #[cold]
    fn deepen(&mut self, id: RuleId, at: usize) -> Outcome {
        if self.depth >= MOST_NESTED {
            return Err(self.raise(Error::misc("peg/match recursed too deeply", &[])));
        }
        with_stack(|| self.run(id, at))
    }

    /// Matches a rule, or else leaves things as they were.
    #[inline(always)]
    fn attempt(&mut self, id: RuleId, at: usize) -> Outcome<Option<usize>> {
        let mark = self.mark();
        match self.step(id, at) {
            Err(Stop::Mismatch) => {
                self.restore(mark);
                Ok(None)
            }
            outcome => outcome.map(Some),
        }
    }

    /// Matches a rule, and drops its captures.
    fn probe(&mut self, id: RuleId, at: usize) -> Outcome<Option<usize>> {
        self.tick()?;
        let mark = self.mark();
        self.attempt(id, at).inspect(|_| self.restore(mark))
    }

    /// A rule that comes last is matched by going round the loop, so that it takes no stack.
    fn run(&mut self, mut id: RuleId, mut at: usize) -> Outcome {
        loop {
            self.tick()?;
            id = match &self.steps[id as usize] {
                Step::Byte(_) | Step::Class(_) | Step::Span { .. } => return self.step(id, at),
                Step::Literal(bytes) => {
                    let rest = part(&self.text, at, self.end);
                    let is_there = rest.first() == bytes.first() && rest.starts_with(bytes);
                    return require(is_there || bytes.is_empty(), at + bytes.len());
                }
                Step::Sequence(items) => {
                    let Some((&last, leading)) = items.split_last() else { return Ok(at) };
                    for &item in leading {
                        at = self.step(item, at)?;
                    }
                    last
                }
                Step::Dispatch { alternatives, viable } => {
                    let mut viable = viable[self.byte(at).map_or(END, usize::from)];
                    loop {
                        let next = alternatives.get(viable.trailing_zeros() as usize);
                        let &next = next.ok_or(Stop::Mismatch)?;
                        viable &= viable - 1;
                        if viable == 0 {
                            break next;
                        } else if let Some(end) = self.attempt(next, at)? {
                            return Ok(end);
                        }
                    }
                }
                Step::Loop { run, least, rule } => {
                    return self.repeat(run, *least, UNBOUNDED, *rule, at);
                }
                Step::Search { run, rule, is_inclusive } => {
                    return self.search(run, *rule, *is_inclusive, at);
                }
                &Step::Capture { rule, tag } => {
                    let end = self.step(rule, at)?;
                    return self.capture_text(at, end, tag);
                }
                Step::Plain => match self.program.rules[id as usize] {
                    Rule::Bytes(count) => {
                        return require(count as usize <= self.end - at, at + count as usize);
                    }
                    Rule::FewerThan(count) => return require(count as usize > self.end - at, at),
                    Rule::Choice(ref alternatives) => {
                        let (&last, leading) = alternatives.split_last().ok_or(Stop::Mismatch)?;
                        for &alternative in leading {
                            if let Some(end) = self.attempt(alternative, at)? {
                                return Ok(end);
                            }
                        }
                        last
                    }
                    Rule::If { test, rule } => self.call_rule(test, at).map(|_| rule)?,
                    Rule::IfNot { test, rule } => match self.attempt(test, at)? {
                        Some(_) => return Err(Stop::Mismatch),
                        None => rule,
                    },
                    ref rule => return self.other(rule, at),
                },
            };
        }
    }

    fn repeat(&mut self, run: &Run, least: u32, most: u32, rule: RuleId, mut at: usize) -> Outcome {
        let mut count = 0;
        while count < most as usize {
            let length = self.run_length(run, at, self.end);
            (at, count) = (at + length, count + length);
            let mark = self.mark();
            match self.call_rule(rule, at) {
                Err(Stop::Error) => return Err(Stop::Error),
                Ok(end) if end != at || most != UNBOUNDED => (at, count) = (end, count + 1),
                _ => {
                    self.restore(mark);
                    break;
                }
            }
        }
        require(count >= least as usize, at)
    }

    fn search(&mut self, run: &Run, rule: RuleId, is_inclusive: bool, mut at: usize) -> Outcome {
        let mark = self.mark();
        while at <= self.end {
            self.tick()?;
            at += self.run_length(run, at, self.end);
            match self.attempt(rule, at)? {
                Some(end) if is_inclusive => return Ok(end),
                Some(_) => {
                    self.restore(mark);
                    return Ok(at);
                }
                None => at += 1,
            }
        }
        Err(Stop::Mismatch)
    }

    /// The start and the end of the first match of a delimiter, whose captures are dropped.
    fn delimiter(&mut self, rule: RuleId, from: usize) -> Outcome<Option<(usize, usize)>> {
        if let Step::Byte(byte) = self.steps[rule as usize] {
            let start = from + self.run_length(&Run::Until(byte, byte), from, self.end);
            return Ok((start < self.end).then_some((start, start + 1)));
        }
        for start in from..=self.end {
            if let Some(end) = self.probe(rule, start)? {
                return Ok(Some((start, end)));
            }
        }
        Ok(None)
    }

    /// Matches a rule as if the text ended at `end`.
    fn within(&mut self, rule: RuleId, start: usize, end: usize) -> Outcome {
        let outer = std::mem::replace(&mut self.end, end);
        let outcome = self.call_rule(rule, start);
        self.end = outer;
        outcome
    }

    fn split(&mut self, separator: RuleId, rule: RuleId, mut at: usize) -> Outcome {
        while let Some((start, end)) = self.delimiter(separator, at)? {
            self.within(rule, at, start)?;
            at = require(end != at, end)?;
        }
        self.within(rule, at, self.end).map(|_| self.end)
    }

    #[inline(never)]
    fn other(&mut self, rule: &Rule, at: usize) -> Outcome {
        match *rule {
            Rule::Look { offset, rule } => {
                let start = at.wrapping_add_signed(offset as isize);
                self.call_rule(rule, require(start <= self.end, start)?).map(|_| at)
            }
            Rule::Not { rule } => require(self.attempt(rule, at)?.is_none(), at),
            Rule::Between { least, most, rule } => {
                self.repeat(&Run::Nothing, least, most, rule, at)
            }
            Rule::Sub { window, rule } => {
                let end = self.call_rule(window, at)?;
                self.within(rule, at, end).map(|_| end)
            }
            Rule::Til { end, rule } => {
                let (start, end) = self.delimiter(end, at)?.ok_or(Stop::Mismatch)?;
                self.within(rule, at, start).map(|_| end)
            }
            Rule::Split { separator, rule } => self.split(separator, rule, at),
            Rule::LengthPrefix { count, rule } => {
                let (mark, start) = self.gather(count, at, false)?;
                let count = self.captures.get(mark.captures).and_then(Value::to);
                let count = count.map(|Int(count)| count.max(0) as u32).ok_or(Stop::Mismatch)?;
                self.restore(mark);
                self.repeat(&Run::Nothing, count, count, rule, start)
            }
            _ => self.capture(rule, at),
        }
    }
}
