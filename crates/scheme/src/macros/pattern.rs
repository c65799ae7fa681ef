//! Patterns.

use std::hash::Hash;
use std::mem::discriminant;
use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use tercet_vm::{Error, HostData, Lease, Result, Vm, with_stack};

use super::Notation;
use crate::expand::{Special, is_same_binding, summarised_error};
use crate::syntax::{Env, Form, Identifier, List, Syntax};

/// What a pattern variable matched: a form, under as many levels as it has ellipses.
#[derive(Clone)]
pub enum Match {
    One(Syntax),
    Many(Arc<[Match]>),
}

impl HostData for Match {
    const NAME: &'static str = "pattern variable";
}

pub struct Pattern {
    /// As it was written.
    pub source: Syntax,
    /// The parts, each after its own parts. The last is the whole.
    parts: Vec<Part>,
    /// Each variable and the number of ellipses over it, in the order of their matches.
    pub variables: Vec<(Identifier, usize)>,
    indices: FxHashMap<Identifier, usize>,
    env: Env,
    memory: Lease,
}

impl HostData for Pattern {
    const NAME: &'static str = "pattern";
}

enum Part {
    Anything,
    Variable,
    Literal(Identifier),
    Atom(Syntax),
    Sequence(Sequence),
}

struct Sequence {
    is_vector: bool,
    items: Vec<usize>,
    /// The item that an ellipsis follows, and the variables in it.
    repeated: Option<(usize, Range<usize>)>,
    tail: Option<usize>,
}

impl Pattern {
    pub fn new(vm: &mut Vm, syntax: &Syntax, notation: &Notation) -> Result<Pattern> {
        let mut pattern = Pattern {
            source: syntax.clone(),
            memory: Lease::default(),
            parts: Vec::new(),
            variables: Vec::new(),
            indices: FxHashMap::default(),
            env: notation.env.clone(),
        };
        pattern.add(vm, syntax, notation, 0)?;
        Ok(pattern)
    }

    fn add(
        &mut self,
        vm: &mut Vm,
        syntax: &Syntax,
        notation: &Notation,
        depth: usize,
    ) -> Result<usize> {
        self.memory.resize(vm, 2 * size_of_val(&self.parts[..]));
        vm.proceed(1)?;
        let part = match &syntax.form {
            _ if notation.is_ellipsis(vm, syntax) => {
                return Err(summarised_error(
                    vm,
                    ("syntax-case", "misplaced ellipsis"),
                    "Misplaced ellipsis in a pattern",
                    syntax,
                ));
            }
            Form::Identifier(name) if notation.literals.contains(name) => {
                Part::Literal(name.clone())
            }
            Form::Identifier(name) if notation.means(vm, name, Special::Underscore) => {
                Part::Anything
            }
            Form::Identifier(name) if self.indices.contains_key(name) => {
                return Err(summarised_error(
                    vm,
                    ("syntax-case", "duplicate pattern variable"),
                    "Duplicate pattern variable",
                    syntax,
                ));
            }
            Form::Identifier(name) => {
                self.indices.insert(name.clone(), self.variables.len());
                self.variables.push((name.clone(), depth));
                Part::Variable
            }
            Form::List(list) | Form::Vector(list) => {
                let is_vector = matches!(syntax.form, Form::Vector(_));
                let mut sequence =
                    Sequence { is_vector, items: Vec::new(), repeated: None, tail: None };
                let mut items = list.iter().peekable();
                while let Some(item) = items.next() {
                    let repeats = sequence.repeated.is_none()
                        && items.next_if(|next| notation.is_ellipsis(vm, next)).is_some();
                    let first = self.variables.len();
                    sequence.items.push(with_stack(|| {
                        self.add(vm, item, notation, depth + usize::from(repeats))
                    })?);
                    if repeats {
                        sequence.repeated =
                            Some((sequence.items.len() - 1, first..self.variables.len()));
                    }
                }
                sequence.tail = list
                    .tail()
                    .map(|tail| with_stack(|| self.add(vm, tail, notation, depth)))
                    .transpose()?;
                Part::Sequence(sequence)
            }
            Form::Immediate(_) | Form::Object(_) => Part::Atom(syntax.clone()),
        };
        self.parts.push(part);
        Ok(self.parts.len() - 1)
    }

    /// What this was made from, and which of its parts were taken for what.
    pub fn origin(&self) -> (&Syntax, &Env, impl Hash) {
        (&self.source, &self.env, self.parts.iter().map(discriminant).collect::<Vec<_>>())
    }

    /// The index and the ellipsis depth of an identifier that is one of the variables.
    pub fn variable(&self, identifier: &Identifier) -> Option<(usize, usize)> {
        self.indices.get(identifier).map(|&index| (index, self.variables[index].1))
    }

    /// What each variable matches, if `syntax`, which is in `env`, fits.
    pub fn try_match(&self, vm: &mut Vm, syntax: &Syntax, env: &Env) -> Result<Option<Vec<Match>>> {
        let mut matcher =
            Matcher { vm, pattern: self, env, matches: Vec::new(), steps: 0, failure: None };
        let fits = matcher.part(self.parts.len() - 1, syntax);
        matcher.failure.map_or(Ok(fits.then_some(matcher.matches)), Err)
    }
}

struct Matcher<'a> {
    vm: &'a mut Vm,
    pattern: &'a Pattern,
    env: &'a Env,
    matches: Vec<Match>,
    steps: usize,
    /// What has stopped it. Shared syntax can make a match of any size.
    failure: Option<Error>,
}

/// How many parts are matched between looks at the limits.
const STEPS_PER_POLL: usize = 64;

impl Matcher<'_> {
    fn poll(&mut self) -> Result<()> {
        self.vm.check_room(self.steps, size_of::<Match>())?;
        self.vm.spend(STEPS_PER_POLL / 4)
    }

    fn part(&mut self, index: usize, syntax: &Syntax) -> bool {
        self.steps += 1;
        if self.steps.is_multiple_of(STEPS_PER_POLL)
            && let Err(error) = self.poll()
        {
            self.failure = Some(error);
            return false;
        }
        match (&self.pattern.parts[index], &syntax.form) {
            (Part::Anything, _) => true,
            (Part::Variable, _) => {
                self.matches.push(Match::One(syntax.clone()));
                true
            }
            (Part::Literal(literal), Form::Identifier(name)) => {
                is_same_binding(self.vm, (literal, &self.pattern.env), (name, self.env))
            }
            (Part::Atom(atom), _) => atom
                .as_atom()
                .zip(syntax.as_atom())
                .is_some_and(|(a, b)| tercet_library::equivalence::equal(a, b)),
            (Part::Sequence(sequence), Form::List(list)) if !sequence.is_vector => {
                with_stack(|| self.sequence(sequence, list, syntax))
            }
            (Part::Sequence(sequence), Form::Vector(list)) if sequence.is_vector => {
                with_stack(|| self.sequence(sequence, list, syntax))
            }
            // `(item ... . tail)` matches what is not a list, with no items.
            (
                Part::Sequence(Sequence {
                    items,
                    repeated: Some((_, variables)),
                    tail: Some(tail),
                    ..
                }),
                _,
            ) if items.len() == 1 => {
                self.repeat(items[0], variables.len(), &[]);
                self.part(*tail, syntax)
            }
            _ => false,
        }
    }

    fn sequence(&mut self, sequence: &Sequence, list: &List, whole: &Syntax) -> bool {
        let fixed = sequence.items.len() - usize::from(sequence.repeated.is_some());
        let Some(extra) = list.len().checked_sub(fixed) else { return false };
        if sequence.tail.is_none()
            && (list.tail().is_some() || sequence.repeated.is_none() && extra > 0)
        {
            return false;
        }
        let mut used = 0;
        for (place, &item) in sequence.items.iter().enumerate() {
            let (count, fits) = match &sequence.repeated {
                Some((repeated, variables)) if *repeated == place => {
                    (extra, self.repeat(item, variables.len(), &list[used..used + extra]))
                }
                _ => (1, self.part(item, &list[used])),
            };
            if !fits {
                return false;
            }
            used += count;
        }
        sequence.tail.is_none_or(|tail| self.part(tail, &list.skip(used, whole.position)))
    }

    fn repeat(&mut self, part: usize, variable_count: usize, items: &[Syntax]) -> bool {
        let start = self.matches.len();
        for item in items {
            if !self.part(part, item) {
                return false;
            }
        }
        let rows = self.matches.split_off(start);
        let column = |variable| {
            Match::Many(rows.iter().skip(variable).step_by(variable_count).cloned().collect())
        };
        self.matches.extend((0..variable_count).map(column));
        true
    }
}
