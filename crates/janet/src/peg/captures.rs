//! Matches the rules that make, use or drop captures.

use smallvec::SmallVec;
use tercet_vm::{Array, ByteString, Closure, Dictionary, Error, Int64, Tuple, Value};

use super::matcher::{Mark, Matcher, Outcome, Stop, part, require};
use super::rule::{BIG_ENDIAN, Rule, RuleId, SIGNED, Tag, constants};
use crate::describe::write_string;
use crate::primitive::IntoJanet;
use crate::types::Indexed;
use crate::{calls, library, parse};

/// The widest integer that is captured as a number.
const WIDEST_NUMBER: usize = 6;
/// How much of the text `(??)` shows.
const SHOWN_BYTES: usize = 31;

impl Matcher<'_> {
    #[inline(always)]
    fn keeps(&self, tag: Tag) -> bool {
        self.program.reads_tags && (tag != 0 || self.program.reads_untagged)
    }

    #[inline(always)]
    fn push(&mut self, value: Value, tag: Tag) {
        if self.is_accumulating {
            let before = self.accumulated.len();
            write_string(self.vm, &mut self.accumulated, value);
            self.charge(self.accumulated.len() - before);
        } else {
            self.captures.push(value);
        }
        if self.keeps(tag) {
            self.tags.push(tag);
            self.tagged.push(value);
        }
    }

    /// Captures a value, and matches up to `end`.
    #[inline(always)]
    fn give(&mut self, value: impl IntoJanet, tag: Tag, end: usize) -> Outcome {
        let value = value.into_janet(self.vm);
        self.check(value).map(|value| self.push(value, tag)).map(|()| end)
    }

    #[inline]
    pub(super) fn capture_text(&mut self, start: usize, end: usize, tag: Tag) -> Outcome {
        let text = self.text;
        self.charge(end - start);
        if self.is_accumulating && !self.keeps(tag) {
            self.accumulated.extend_from_slice(part(&text, start, end));
            return Ok(end);
        }
        self.give(part(&text, start, end), tag, end)
    }

    /// Matches a rule whose captures the caller is to take. They are those above the mark.
    #[inline(always)]
    pub(super) fn gather(
        &mut self,
        rule: RuleId,
        at: usize,
        joins: bool,
    ) -> Outcome<(Mark, usize)> {
        let (mark, outer) = (self.mark(), std::mem::replace(&mut self.is_accumulating, joins));
        let outcome = self.call_rule(rule, at);
        self.is_accumulating = outer;
        Ok((mark, outcome?))
    }

    fn last_above(&self, mark: Mark) -> Option<Value> {
        self.captures.get((mark.captures..self.captures.height()).next_back()?)
    }

    fn constant(&self, index: u32) -> Value {
        constants(self.peg).as_slice()[index as usize]
    }

    fn tagged_with(&mut self, wanted: Tag) -> Outcome<Value> {
        let index = self.tags.iter().rposition(|&tag| tag == wanted);
        self.charge(self.tags.len() - index.unwrap_or(0));
        index.and_then(|index| self.tagged.get(index)).ok_or(Stop::Mismatch)
    }

    /// Matches a rule, and returns what a constant makes of its captures in their place.
    fn transform(&mut self, rule: RuleId, constant: u32, at: usize) -> Outcome<(Value, usize)> {
        let (mark, end) = self.gather(rule, at, false)?;
        let mut value = self.constant(constant);
        if value.is::<Closure>() {
            let arguments = SmallVec::<[Value; 8]>::from_slice(self.captures.above(mark.captures));
            self.restore_keeping_tags(mark);
            let result = self.across_collection(|vm| vm.call(value, &arguments));
            value = self.check(result)?;
        } else if let Some(dictionary) = value.to::<Dictionary>() {
            let found = self.last_above(mark).and_then(|key| dictionary.find(self.vm, key).ok());
            value = found.unwrap_or(Value::NIL);
        }
        self.restore_keeping_tags(mark);
        Ok((value, end))
    }

    fn line_and_column(&mut self, at: usize) -> (usize, usize) {
        let text = self.text.as_slice();
        let newlines =
            self.newlines.get_or_insert_with(|| memchr::memchr_iter(b'\n', text).collect());
        let passed = newlines.partition_point(|&newline| newline < at);
        (passed + 1, newlines[..passed].last().map_or(at + 1, |newline| at - newline))
    }

    fn integer(&mut self, format: u32, tag: Tag, at: usize) -> Outcome {
        let (width, is_signed) = ((format % SIGNED) as usize, format & SIGNED != 0);
        let bytes = part(&self.text, at, self.end).get(..width).ok_or(Stop::Mismatch)?.iter();
        let add = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        let mut bits =
            if format & BIG_ENDIAN != 0 { bytes.fold(0, add) } else { bytes.rfold(0, add) };
        if is_signed && width > 0 {
            let unused = 64 - 8 * width;
            bits = ((bits << unused) as i64 >> unused) as u64;
        }
        if width <= WIDEST_NUMBER {
            return self.give(bits as i64 as f64, tag, at + width);
        }
        let wide = Int64::new(self.vm, bits, is_signed);
        self.give(wide, tag, at + width)
    }

    /// Forgets the tags from `height` up that are `wanted`, or all of them if that is 0.
    fn forget(&mut self, height: usize, wanted: Tag) {
        let (tags, values) = (self.tags.split_off(height), self.tagged.above(height).to_vec());
        self.tagged.truncate(height);
        for (tag, value) in tags.into_iter().zip(values).filter(|it| wanted != 0 && it.0 != wanted)
        {
            self.tags.push(tag);
            self.tagged.push(value);
        }
    }

    /// Has the library print the state of the match.
    fn show(&mut self, at: usize) -> tercet_vm::Result {
        let show = self.across_collection(|vm| library::value(vm, "%show-match"))?;
        let tags: Vec<Value> = self.tags.iter().map(|&tag| self.vm.float(tag.into())).collect();
        let arguments = [
            part(&self.text, at, self.end.min(at + SHOWN_BYTES)).into_janet(self.vm)?,
            at.into_janet(self.vm)?,
            self.accumulated[..].into_janet(self.vm)?,
            Tuple::new(self.vm, self.captures.above(0))?.into(),
            Tuple::new(self.vm, &tags)?.into(),
            Tuple::new(self.vm, self.tagged.above(0))?.into(),
        ];
        self.across_collection(|vm| calls::call(vm, show, &arguments))
    }

    #[inline(always)]
    pub(super) fn capture(&mut self, whole: &Rule, at: usize) -> Outcome {
        match *whole {
            Rule::Position { tag } => self.give(at, tag, at),
            Rule::Line { tag } | Rule::Column { tag } => {
                let (line, column) = self.line_and_column(at);
                self.give(if matches!(whole, Rule::Line { .. }) { line } else { column }, tag, at)
            }
            Rule::Constant { constant, tag } => self.give(self.constant(constant), tag, at),
            Rule::Argument { index, tag } => {
                let all = self.arguments.to::<Tuple>();
                self.give(all.and_then(|it| it.as_slice().get(index as usize).copied()), tag, at)
            }
            Rule::Integer { format, tag } => self.integer(format, tag, at),
            Rule::Number { rule, base, tag } => {
                let end = self.call_rule(rule, at)?;
                let digits = str::from_utf8(part(&self.text, at, end)).ok();
                let base = Some(base).filter(|&base| base != 0);
                let number = digits.and_then(|it| parse::scan_number(it, base));
                let number = number.ok_or(Stop::Mismatch)?;
                if self.is_accumulating && !self.program.reads_tags {
                    return self.capture_text(at, end, tag);
                }
                self.give(number, tag, end)
            }
            Rule::Accumulate { rule, tag: 0 } if self.is_accumulating => self.call_rule(rule, at),
            Rule::Accumulate { rule, tag } => {
                let (mark, end) = self.gather(rule, at, true)?;
                let joined = ByteString::new(self.vm, &self.accumulated[mark.accumulated..]);
                self.restore_keeping_tags(mark);
                self.give(joined, tag, end)
            }
            Rule::Group { rule, tag } => {
                let (mark, end) = self.gather(rule, at, false)?;
                let group = Array::from_slice(self.vm, self.captures.above(mark.captures));
                self.restore_keeping_tags(mark);
                self.give(group, tag, end)
            }
            Rule::Nth { index, rule, tag } => {
                let (mark, end) = self.gather(rule, at, false)?;
                let chosen = self.captures.get(mark.captures + index as usize);
                self.restore_keeping_tags(mark);
                self.give(chosen.ok_or(Stop::Mismatch)?, tag, end)
            }
            Rule::Replace { rule, constant, tag } => {
                let (value, end) = self.transform(rule, constant, at)?;
                self.give(value, tag, end)
            }
            Rule::MatchTime { rule, constant, tag } | Rule::MatchSplice { rule, constant, tag } => {
                let (value, end) = self.transform(rule, constant, at)?;
                match value.to::<Indexed>().filter(|_| matches!(whole, Rule::MatchSplice { .. })) {
                    Some(items) => items.as_slice().iter().for_each(|&item| self.push(item, tag)),
                    None if value.is_false() => return Err(Stop::Mismatch),
                    None => self.push(value, tag),
                }
                Ok(end)
            }
            Rule::Backref { wanted, tag } => {
                let value = self.tagged_with(wanted)?;
                self.give(value, tag, at)
            }
            Rule::Backmatch { wanted } => {
                let string = self.tagged_with(wanted)?.to::<ByteString>().ok_or(Stop::Mismatch)?;
                let bytes = string.as_slice();
                require(part(&self.text, at, self.end).starts_with(bytes), at + bytes.len())
            }
            Rule::Unref { rule, wanted } => {
                let height = self.tags.len();
                self.call_rule(rule, at).inspect(|_| self.forget(height, wanted))
            }
            Rule::Drop { rule } => {
                let mark = self.mark();
                self.call_rule(rule, at).inspect(|_| self.restore(mark))
            }
            Rule::OnlyTags { rule } => {
                let mark = self.mark();
                self.call_rule(rule, at).inspect(|_| self.restore_keeping_tags(mark))
            }
            Rule::Error { rule } => {
                let (mark, _) = self.gather(rule, at, false)?;
                let error = self.last_above(mark).map(Error::throw).unwrap_or_else(|| {
                    let (line, column) = self.line_and_column(at);
                    Error::misc(format!("match error at line {line}, column {column}"), &[])
                });
                Err(self.raise(error))
            }
            Rule::Debug {} => {
                let shown = self.show(at);
                self.check(shown).map(|_| at)
            }
            _ => unreachable!("the plan has a step for every other rule"),
        }
    }
}
