//! Turns the data that describes a grammar into rules.

use rustc_hash::FxHashMap;
use tercet_vm::{
    Buffer, ByteString, Closure, Dictionary, Error, Keyword, Result, Symbol, Tuple, Value, Vm,
    with_stack,
};

use super::bytes::ByteSet;
use super::cache::look_up;
use super::rule::{BIG_ENDIAN, Peg, Program, Rule, RuleId, SIGNED, Tag, UNBOUNDED};
use crate::calls::plural;
use crate::format::one_line;
use crate::primitive::IntoJanet;
use crate::types::{Bytes, Int, Number, keyword};

/// How deeply patterns may nest, and how long a chain of names may be.
const MOST_NESTED: usize = 1024;

/// A grammar and the index of the scope around it. Scope 0 is the default grammar.
type Scope = (Value, usize);

pub struct Compiler<'a> {
    vm: &'a mut Vm,
    rules: Vec<Rule>,
    constants: Vec<Value>,
    tags: Vec<Value>,
    scopes: Vec<Scope>,
    known_scopes: FxHashMap<Scope, usize>,
    known_rules: FxHashMap<(Value, usize), RuleId>,
    /// The pattern that is being compiled, its scope, and how deep it is.
    here: (Value, usize, usize),
    /// For each look into a table: the table (`nil` for the default), the key and the answer.
    pub lookups: Vec<Value>,
    pub has_read_buffer: bool,
}

/// The least and the most arguments of a combinator.
fn arity(name: &str) -> Option<(usize, usize)> {
    Some(match name {
        "+" | "choice" | "*" | "sequence" => (0, usize::MAX),
        "range" => (1, usize::MAX),
        "??" | "debug" => (0, 0),
        "$" | "position" | "line" | "column" | "backmatch" | "error" => (0, 1),
        "set" | "!" | "not" | "any" | "some" | "?" | "opt" | "to" | "thru" => (1, 1),
        "drop" | "only-tags" => (1, 1),
        ">" | "look" | "<-" | "capture" | "quote" | "%" | "accumulate" | "group" => (1, 2),
        "->" | "backref" | "argument" | "constant" | "unref" => (1, 2),
        "int" | "uint" | "int-be" | "uint-be" => (1, 2),
        "number" => (1, 3),
        "if" | "if-not" | "at-least" | "at-most" | "repeat" | "lenprefix" => (2, 2),
        "sub" | "til" | "split" => (2, 2),
        "/" | "replace" | "cmt" | "cms" | "nth" => (2, 3),
        "between" => (3, 3),
        _ => return None,
    })
}

impl Compiler<'_> {
    pub fn new(vm: &mut Vm) -> Compiler<'_> {
        Compiler {
            vm,
            rules: Vec::new(),
            constants: Vec::new(),
            tags: Vec::new(),
            scopes: vec![(Value::NIL, 0)],
            known_scopes: FxHashMap::default(),
            known_rules: FxHashMap::default(),
            here: (Value::NIL, 0, 0),
            lookups: Vec::new(),
            has_read_buffer: false,
        }
    }

    pub fn compile(&mut self, pattern: Value) -> Result<Peg> {
        self.rule(pattern)?;
        Program::make(self.vm, std::mem::take(&mut self.rules), &self.constants)
    }

    fn refuse<T>(&mut self, cause: &str, irritants: &[Value]) -> Result<T> {
        let pattern = one_line(self.vm, self.here.0)?.into_janet(self.vm)?;
        Err(Error::misc(format!("grammar error in ~A, {cause}"), &[&[pattern], irritants].concat()))
    }

    fn look_up(&mut self, grammar: Value, key: Value) -> Result {
        let value = look_up(self.vm, grammar, key)?;
        if !grammar.to().is_some_and(Dictionary::is_frozen) {
            self.lookups.extend([grammar, key, value]);
        }
        Ok(value)
    }

    /// Follows names and enters grammars, until the current pattern is neither.
    fn resolve(&mut self) -> Result<()> {
        for _ in 0..MOST_NESTED {
            let (pattern, mut scope, depth) = self.here;
            let next = if pattern.is::<Keyword>() {
                loop {
                    match self.look_up(self.scopes[scope].0, pattern)? {
                        Value::NIL if scope == 0 => return self.refuse("unknown rule", &[]),
                        Value::NIL => scope = self.scopes[scope].1,
                        found => break found,
                    }
                }
            } else if let Some(grammar) = pattern.to::<Dictionary>() {
                let main = keyword(self.vm, "main");
                if grammar.get(self.vm, main) == Value::NIL {
                    return self.refuse("grammar requires :main rule", &[]);
                }
                scope = *self.known_scopes.entry((pattern, scope)).or_insert_with(|| {
                    self.scopes.push((pattern, scope));
                    self.scopes.len() - 1
                });
                self.look_up(pattern, main)?
            } else {
                return Ok(());
            };
            self.here = (next, scope, depth);
        }
        self.refuse("reference chain too deep", &[])
    }

    fn rule(&mut self, pattern: Value) -> Result<RuleId> {
        let outer = self.here;
        self.here = (pattern, outer.1, outer.2 + 1);
        if outer.2 > MOST_NESTED {
            return self.refuse("peg grammar recursed too deeply", &[]);
        }
        self.vm.spend(1)?;
        self.resolve()?;
        let fresh = self.rules.len() as RuleId;
        let id = *self.known_rules.entry((self.here.0, self.here.1)).or_insert(fresh);
        if id == fresh {
            self.vm.check_room(self.rules.len(), 2 * size_of::<Rule>())?;
            self.rules.push(Rule::Bytes(0));
            self.rules[id as usize] = with_stack(|| self.translate(self.here.0))?;
        }
        self.here = outer;
        Ok(id)
    }

    fn translate(&mut self, pattern: Value) -> Result<Rule> {
        self.has_read_buffer |= pattern.is::<Buffer>();
        if let Some(bytes @ (Bytes::String(_) | Bytes::Buffer(_))) = pattern.to() {
            return Ok(Rule::Literal(bytes.as_slice().into()));
        } else if let Value::TRUE | Value::FALSE = pattern {
            return Ok(if pattern.is_true() { Rule::Bytes(0) } else { Rule::FewerThan(0) });
        } else if pattern.is::<Number>() {
            let count = self.integer(pattern)?;
            return Ok(if count < 0 { Rule::FewerThan } else { Rule::Bytes }(count.unsigned_abs()));
        }
        let Some(form) = pattern.to::<Tuple>() else {
            return self.refuse("unexpected peg source", &[]);
        };
        match *form.as_slice() {
            [] => self.refuse("tuple in grammar must have non-zero length", &[]),
            [head, ..] if head.is::<Int>() => self.combinator("repeat", form.as_slice()),
            [head, ref arguments @ ..] => match head.to::<Symbol>() {
                Some(name) if arity(name.as_str()).is_some() => {
                    self.combinator(name.as_str(), arguments)
                }
                Some(_) => self.refuse("unknown special ~S", &[head]),
                None => self.refuse("expected grammar command, found ~S", &[head]),
            },
        }
    }

    fn integer(&mut self, value: Value) -> Result<i32> {
        value.to().map_or_else(|| self.refuse("expected integer, got ~S", &[value]), |Int(n)| Ok(n))
    }

    fn count(&mut self, value: Value) -> Result<u32> {
        let count = u32::try_from(self.integer(value)?);
        count.or_else(|_| self.refuse("expected non-negative integer, got ~S", &[value]))
    }

    fn tag(&mut self, name: Option<&Value>) -> Result<Tag> {
        let Some(&name) = name else { return Ok(0) };
        if !name.is::<Keyword>() {
            return self.refuse("expected keyword for capture tag, got ~S", &[name]);
        } else if !self.tags.contains(&name) {
            self.tags.push(name);
        }
        match self.tags.iter().position(|&tag| tag == name) {
            Some(index @ ..255) => Ok(index as Tag + 1),
            _ => self.refuse("too many tags - up to 255 tags are supported per peg", &[]),
        }
    }

    fn constant(&mut self, value: Value) -> u32 {
        self.constants.push(value);
        self.constants.len() as u32 - 1
    }

    fn function(&mut self, value: Value) -> Result<u32> {
        if !value.is::<Closure>() {
            return self.refuse("expected function or cfunction, got ~S", &[value]);
        }
        Ok(self.constant(value))
    }

    fn range(&mut self, ends: Value) -> Result<ByteSet> {
        match ends.to::<ByteString>().as_ref().map(ByteString::as_slice) {
            Some(&[low, high]) if low <= high => Ok(ByteSet::of(low..=high)),
            Some([_, _]) => self.refuse("range ~S is empty", &[ends]),
            Some(_) => self.refuse("expected string to have length 2, got ~S", &[ends]),
            None => self.refuse("expected string for character range", &[]),
        }
    }

    fn repetition(&mut self, least: u32, most: u32, pattern: Value) -> Result<Rule> {
        Ok(Rule::Between { least, most, rule: self.rule(pattern)? })
    }

    fn check_arity(&mut self, name: &str, given: usize) -> Result<()> {
        let cause = match arity(name).unwrap_or_default() {
            (least, most) if (least..=most).contains(&given) => return Ok(()),
            (least, most) if least == most => {
                format!("expected {least} argument{}, got {given}", plural(least))
            }
            (least, _) if given < least => {
                format!("arity mismatch, expected at least {least}, got {given}")
            }
            (_, most) => format!("arity mismatch, expected at most {most}, got {given}"),
        };
        self.refuse(&cause, &[])
    }

    fn combinator(&mut self, name: &str, all: &[Value]) -> Result<Rule> {
        self.check_arity(name, all.len())?;
        let [a, b, c] = [0, 1, 2].map(|index| all.get(index).copied().unwrap_or(Value::NIL));
        Ok(match name {
            "+" | "choice" => {
                Rule::Choice(all.iter().map(|&it| self.rule(it)).collect::<Result<_>>()?)
            }
            "*" | "sequence" => {
                Rule::Sequence(all.iter().map(|&it| self.rule(it)).collect::<Result<_>>()?)
            }
            "range" => {
                let add = |set, &ends| self.range(ends).map(|range| set | range);
                Rule::Set(all.iter().try_fold(ByteSet::default(), add)?)
            }
            "set" => match a.to::<ByteString>() {
                Some(members) => Rule::Set(ByteSet::of(members.as_slice().iter().copied())),
                None => return self.refuse("expected string for character set", &[]),
            },
            ">" | "look" if all.len() == 1 => Rule::Look { offset: 0, rule: self.rule(a)? },
            ">" | "look" => Rule::Look { offset: self.integer(a)?, rule: self.rule(b)? },
            "if" => Rule::If { test: self.rule(a)?, rule: self.rule(b)? },
            "if-not" => Rule::IfNot { test: self.rule(a)?, rule: self.rule(b)? },
            "!" | "not" => Rule::Not { rule: self.rule(a)? },
            "any" => self.repetition(0, UNBOUNDED, a)?,
            "some" => self.repetition(1, UNBOUNDED, a)?,
            "?" | "opt" => self.repetition(0, 1, a)?,
            "at-least" => self.count(a).and_then(|least| self.repetition(least, UNBOUNDED, b))?,
            "at-most" => self.count(a).and_then(|most| self.repetition(0, most, b))?,
            "repeat" => self.count(a).and_then(|count| self.repetition(count, count, b))?,
            "between" => {
                Rule::Between { least: self.count(a)?, most: self.count(b)?, rule: self.rule(c)? }
            }
            "to" => Rule::To { rule: self.rule(a)? },
            "thru" => Rule::Thru { rule: self.rule(a)? },
            "lenprefix" => Rule::LengthPrefix { count: self.rule(a)?, rule: self.rule(b)? },
            "sub" => Rule::Sub { window: self.rule(a)?, rule: self.rule(b)? },
            "til" => Rule::Til { end: self.rule(a)?, rule: self.rule(b)? },
            "split" => Rule::Split { separator: self.rule(a)?, rule: self.rule(b)? },
            "drop" => Rule::Drop { rule: self.rule(a)? },
            "only-tags" => Rule::OnlyTags { rule: self.rule(a)? },
            "error" => {
                Rule::Error { rule: self.rule(if all.is_empty() { Value::TRUE } else { a })? }
            }
            "backmatch" => Rule::Backmatch { wanted: self.tag(all.first())? },
            "unref" => Rule::Unref { rule: self.rule(a)?, wanted: self.tag(all.get(1))? },
            "??" | "debug" => Rule::Debug {},
            _ => self.capture(name, all, [a, b])?,
        })
    }

    /// A combinator whose last argument, if it is given them all, is a tag.
    fn capture(&mut self, name: &str, all: &[Value], [a, b]: [Value; 2]) -> Result<Rule> {
        let tag = self.tag(all.get(arity(name).unwrap_or_default().1 - 1))?;
        Ok(match name {
            "$" | "position" => Rule::Position { tag },
            "line" => Rule::Line { tag },
            "column" => Rule::Column { tag },
            "<-" | "capture" | "quote" => Rule::Capture { rule: self.rule(a)?, tag },
            "%" | "accumulate" => Rule::Accumulate { rule: self.rule(a)?, tag },
            "group" => Rule::Group { rule: self.rule(a)?, tag },
            "->" | "backref" => Rule::Backref { wanted: self.tag(Some(&a))?, tag },
            "argument" => Rule::Argument { index: self.count(a)?, tag },
            "constant" => Rule::Constant { constant: self.constant(a), tag },
            "nth" => Rule::Nth { index: self.count(a)?, rule: self.rule(b)?, tag },
            "/" | "replace" => {
                Rule::Replace { rule: self.rule(a)?, constant: self.constant(b), tag }
            }
            "cmt" => Rule::MatchTime { rule: self.rule(a)?, constant: self.function(b)?, tag },
            "cms" => Rule::MatchSplice { rule: self.rule(a)?, constant: self.function(b)?, tag },
            "number" => match b.to() {
                Some(Int(base @ 2..=36)) => {
                    Rule::Number { rule: self.rule(a)?, base: base as u32, tag }
                }
                _ if b == Value::NIL => Rule::Number { rule: self.rule(a)?, base: 0, tag },
                _ => return self.refuse("expected integer between 2 and 36, got ~S", &[b]),
            },
            integer => {
                let width @ ..=8 = self.count(a)? else {
                    return self.refuse("width must be between 0 and 8, got ~S", &[a]);
                };
                let sign = if integer.starts_with('u') { 0 } else { SIGNED };
                let order = if integer.ends_with("-be") { BIG_ENDIAN } else { 0 };
                Rule::Integer { format: width | sign | order, tag }
            }
        })
    }
}
