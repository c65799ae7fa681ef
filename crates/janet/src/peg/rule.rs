//! A compiled grammar: rules that refer to each other by index.

use tercet_vm::{Closure, Host, HostData, Result, Tuple, Value, Vm};

use super::bytes::ByteSet;
use super::plan::{Plan, Step};

pub type RuleId = u32;
/// The number of a capture's keyword, or 0 for none.
pub type Tag = u32;

/// The upper bound of a repetition that has none.
pub const UNBOUNDED: u32 = u32::MAX;

/// In the `format` of an integer, after four bits of width.
pub const SIGNED: u32 = 0x10;
pub const BIG_ENDIAN: u32 = 0x20;

#[derive(Clone)]
pub enum Rule {
    Literal(Box<[u8]>),
    Bytes(u32),
    FewerThan(u32),
    Set(ByteSet),
    Choice(Box<[RuleId]>),
    Sequence(Box<[RuleId]>),
    Look { offset: i32, rule: RuleId },
    If { test: RuleId, rule: RuleId },
    IfNot { test: RuleId, rule: RuleId },
    Not { rule: RuleId },
    Between { least: u32, most: u32, rule: RuleId },
    To { rule: RuleId },
    Thru { rule: RuleId },
    LengthPrefix { count: RuleId, rule: RuleId },
    Sub { window: RuleId, rule: RuleId },
    Til { end: RuleId, rule: RuleId },
    Split { separator: RuleId, rule: RuleId },
    Capture { rule: RuleId, tag: Tag },
    Number { rule: RuleId, base: u32, tag: Tag },
    Accumulate { rule: RuleId, tag: Tag },
    Group { rule: RuleId, tag: Tag },
    Nth { index: u32, rule: RuleId, tag: Tag },
    Replace { rule: RuleId, constant: u32, tag: Tag },
    MatchTime { rule: RuleId, constant: u32, tag: Tag },
    MatchSplice { rule: RuleId, constant: u32, tag: Tag },
    Position { tag: Tag },
    Line { tag: Tag },
    Column { tag: Tag },
    Argument { index: u32, tag: Tag },
    Constant { constant: u32, tag: Tag },
    Integer { format: u32, tag: Tag },
    Backref { wanted: Tag, tag: Tag },
    Backmatch { wanted: Tag },
    Unref { rule: RuleId, wanted: Tag },
    Drop { rule: RuleId },
    OnlyTags { rule: RuleId },
    Error { rule: RuleId },
    Debug {},
}

/// Its field is a tuple of its constants.
pub struct Program {
    /// The first is the main one.
    pub rules: Vec<Rule>,
    pub plan: Plan,
    /// Whether matching may run Lisp code.
    pub makes_calls: bool,
    pub reads_tags: bool,
    /// Whether even captures that have no tag must be on the stack of tags.
    pub reads_untagged: bool,
}

pub type Peg = Host<Program>;

impl HostData for Program {
    const NAME: &'static str = "core/peg";
}

impl Program {
    /// Every index in `rules` must be in range.
    pub fn make(vm: &mut Vm, rules: Vec<Rule>, constants: &[Value]) -> Result<Peg> {
        vm.spend_on_making(rules.len(), size_of::<Step>() + size_of::<[u32; 256]>())?;
        let any = |test: &dyn Fn(&Rule) -> bool| rules.iter().any(test);
        let makes_calls = any(&|rule| match *rule {
            Rule::Replace { constant, .. } => constants[constant as usize].is::<Closure>(),
            Rule::MatchTime { .. } | Rule::MatchSplice { .. } | Rule::Debug {} => true,
            _ => false,
        });
        let reads_tags = any(&|rule| matches!(rule, Rule::Backref { .. } | Rule::Backmatch { .. }));
        let reads_untagged =
            any(&|it| matches!(it, Rule::Backmatch { wanted: 0 } | Rule::Debug {}));
        let (plan, constants) = (Plan::of(&rules), Tuple::new(vm, constants)?);
        let program = Program { rules, plan, makes_calls, reads_tags, reads_untagged };
        Ok(Host::new(vm, program, &[constants.into()]))
    }
}

#[inline]
pub fn constants(peg: Peg) -> Tuple {
    peg.field(0).to().expect("a grammar has constants")
}
