//! Chooses a quick way to match each rule, from what it does with the byte that comes next.

use tercet_vm::with_stack;

use super::bytes::{ByteSet, Run};
use super::rule::{Rule, RuleId, UNBOUNDED};

/// The index, after those of the bytes, that stands for the end of the text.
pub const END: usize = 256;

pub enum Step {
    Byte(u8),
    Class(ByteSet),
    Literal(Box<[u8]>),
    /// A repeated class.
    Span {
        run: Run,
        least: u32,
        most: u32,
    },
    Sequence(Box<[RuleId]>),
    /// For each next byte, `viable` has a bit for each alternative that is worth a try.
    Dispatch {
        alternatives: Box<[RuleId]>,
        viable: Box<[u32; END + 1]>,
    },
    /// Any number of `rule`, which is sure to match each byte of `run` and to do nothing else.
    Loop {
        run: Run,
        least: u32,
        rule: RuleId,
    },
    /// A search for `rule`, which cannot match in `run`.
    Search {
        run: Run,
        rule: RuleId,
        is_inclusive: bool,
    },
    Capture {
        rule: RuleId,
        tag: u32,
    },
    /// The rule as it is written.
    Plain,
}

pub struct Plan {
    /// One for each rule.
    pub steps: Vec<Step>,
    /// The bytes at which no match starts.
    pub barren: Run,
}

#[derive(Clone, Copy, Default)]
struct Facts {
    /// Before any other byte, the rule has no effect and takes nothing.
    first: ByteSet,
    /// The same for the end of the text.
    acts_at_end: bool,
    /// Whether it may match even so.
    is_optional: bool,
    /// Before one of these bytes, it takes just that and captures nothing.
    sure: ByteSet,
}

impl Facts {
    const UNKNOWN: Facts =
        Facts { first: ByteSet::ALL, acts_at_end: true, is_optional: true, sure: ByteSet([0; 8]) };

    fn starting(first: ByteSet, is_one_byte: bool) -> Facts {
        let sure = if is_one_byte { first } else { ByteSet::default() };
        Facts { first, sure, ..Facts::default() }
    }

    fn empty() -> Facts {
        Facts { is_optional: true, ..Facts::default() }
    }

    fn unsure(self) -> Facts {
        Facts { sure: ByteSet::default(), ..self }
    }

    /// The bytes before which it may do anything but fail.
    fn viable(self) -> ByteSet {
        if self.is_optional { ByteSet::ALL } else { self.first }
    }

    fn class(self) -> Option<ByteSet> {
        (self.first == self.sure && !self.is_optional && !self.acts_at_end).then_some(self.sure)
    }

    /// The facts of trying this, and then `other` if this fails.
    fn or(self, other: Facts) -> Facts {
        Facts {
            first: self.first | other.first,
            acts_at_end: self.acts_at_end || other.acts_at_end,
            is_optional: self.is_optional || other.is_optional,
            sure: self.sure | (other.sure - self.viable()),
        }
    }

    /// The facts of matching this where `test` fails.
    fn unless(self, test: Facts) -> Facts {
        let either = test.or(self);
        let (first, sure) = (either.first - test.sure, self.sure - test.viable());
        Facts { first, sure, is_optional: self.is_optional, ..either }
    }
}

struct Analysis<'a> {
    rules: &'a [Rule],
    known: Vec<Option<Facts>>,
}

impl Analysis<'_> {
    fn facts(&mut self, id: RuleId) -> Facts {
        if let Some(facts) = self.known[id as usize] {
            return facts;
        }
        // That is all that left recursion gets to know.
        self.known[id as usize] = Some(Facts::UNKNOWN);
        let facts = with_stack(|| self.work_out(id));
        *self.known[id as usize].insert(facts)
    }

    fn in_sequence(&mut self, items: &[RuleId]) -> Facts {
        let mut facts = Facts::empty();
        for &item in items {
            let own = self.facts(item);
            facts = Facts { is_optional: own.is_optional, ..facts.or(own) };
            if !own.is_optional {
                break;
            }
        }
        facts
    }

    fn work_out(&mut self, id: RuleId) -> Facts {
        use Rule::*;
        match self.rules[id as usize] {
            Literal(ref bytes) if let Some(&first) = bytes.first() => {
                Facts::starting(ByteSet::of([first]), bytes.len() == 1)
            }
            Literal(_) | Bytes(0) | Backref { .. } | Argument { .. } | Constant { .. } => {
                Facts::empty()
            }
            Position { .. } | Line { .. } | Column { .. } => Facts::empty(),
            Bytes(count) => Facts::starting(ByteSet::ALL, count == 1),
            FewerThan(1) => Facts { acts_at_end: true, ..Facts::default() },
            Set(set) => Facts::starting(set, true),
            Choice(ref all) => all.iter().fold(Facts::default(), |sum, &it| sum.or(self.facts(it))),
            Sequence(ref items) => match items[..] {
                [only] => self.facts(only),
                [first, rule] if let Not { rule: test } = self.rules[first as usize] => {
                    self.facts(rule).unless(self.facts(test))
                }
                _ => self.in_sequence(items),
            },
            If { test, rule } => self.in_sequence(&[test, rule]),
            IfNot { test, rule } => self.facts(rule).unless(self.facts(test)),
            Not { rule } | Between { least: 0, rule, .. } => {
                Facts { is_optional: true, ..self.facts(rule).unsure() }
            }
            Between { rule, .. }
            | Look { offset: 0, rule }
            | Capture { rule, .. }
            | Number { rule, .. }
            | Accumulate { rule, .. }
            | Group { rule, .. }
            | Nth { rule, .. }
            | Unref { rule, .. }
            | Drop { rule }
            | OnlyTags { rule } => self.facts(rule).unsure(),
            // Anything may happen once these have matched.
            Replace { rule, .. }
            | MatchTime { rule, .. }
            | MatchSplice { rule, .. }
            | Error { rule }
            | Sub { window: rule, .. }
            | LengthPrefix { count: rule, .. } => Some(self.facts(rule).unsure())
                .filter(|it| !it.is_optional)
                .unwrap_or(Facts::UNKNOWN),
            _ => Facts::UNKNOWN,
        }
    }

    fn dispatch(&mut self, alternatives: &[RuleId]) -> Step {
        let mut viable = Box::new([0; END + 1]);
        for (bit, &alternative) in alternatives.iter().enumerate() {
            let facts = self.facts(alternative);
            facts.viable().members().for_each(|byte| viable[usize::from(byte)] |= 1 << bit);
            viable[END] |= u32::from(facts.acts_at_end || facts.is_optional) << bit;
        }
        Step::Dispatch { alternatives: alternatives.into(), viable }
    }

    fn barren(&mut self, id: RuleId) -> Run {
        Run::over(!self.facts(id).viable())
    }

    fn step(&mut self, id: RuleId) -> Step {
        let rules = self.rules;
        match rules[id as usize] {
            Rule::Literal(ref bytes) if bytes.len() == 1 => Step::Byte(bytes[0]),
            Rule::Literal(ref bytes) => Step::Literal(bytes.clone()),
            _ if let Some(set) = self.facts(id).class() => Step::Class(set),
            Rule::Between { least, most, rule } if let Some(set) = self.facts(rule).class() => {
                Step::Span { run: Run::over(set), least, most }
            }
            Rule::Between { least, most: UNBOUNDED, rule } => {
                Step::Loop { run: Run::over(self.facts(rule).sure), least, rule }
            }
            Rule::Sequence(ref items) => Step::Sequence(items.clone()),
            Rule::Choice(ref all) if all.len() <= u32::BITS as usize => self.dispatch(all),
            Rule::To { rule } => Step::Search { run: self.barren(rule), rule, is_inclusive: false },
            Rule::Thru { rule } => {
                Step::Search { run: self.barren(rule), rule, is_inclusive: true }
            }
            Rule::Capture { rule, tag } => Step::Capture { rule, tag },
            _ => Step::Plain,
        }
    }
}

impl Plan {
    pub fn of(rules: &[Rule]) -> Plan {
        let mut analysis = Analysis { rules, known: vec![None; rules.len()] };
        let steps = (0..rules.len() as RuleId).map(|id| analysis.step(id)).collect();
        Plan { steps, barren: analysis.barren(0) }
    }
}
