//! Rules as Janet marshals them: 32-bit words, in which a rule is known by its offset.

use super::bytes::ByteSet;
use super::rule::{Rule, RuleId, SIGNED};

const LITERAL: u32 = 0;
const BYTES: u32 = 1;
const FEWER_THAN: u32 = 2;
const RANGE: u32 = 3;
const SET: u32 = 4;
const CHOICE: u32 = 6;
const SEQUENCE: u32 = 7;

/// What a word after the opcode means.
#[derive(Clone, Copy)]
enum Field {
    Rule,
    Constant,
    Base,
    Format,
    Plain,
}

/// Lists the rules that have a word for each of their fields.
macro_rules! layouts {
    ($($opcode:literal $rule:ident($($field:ident: $kind:ident),*))*) => {
        fn fields_of(rule: &Rule) -> Vec<(Field, u32)> {
            match *rule {
                $(Rule::$rule { $($field),* } => {
                    vec![(Field::Plain, $opcode), $((Field::$kind, $field as u32)),*]
                })*
                _ => unreachable!("the others have layouts of their own"),
            }
        }

        fn read_fields(opcode: u32, mut next: impl FnMut(Field) -> Option<u32>) -> Option<Rule> {
            Some(match opcode {
                $($opcode => Rule::$rule { $($field: next(Field::$kind)? as _),* },)*
                _ => return None,
            })
        }
    };
}

layouts! {
    5 Look(offset: Plain, rule: Rule)
    8 If(test: Rule, rule: Rule)
    9 IfNot(test: Rule, rule: Rule)
    10 Not(rule: Rule)
    11 Between(least: Plain, most: Plain, rule: Rule)
    12 Backref(wanted: Plain, tag: Plain)
    13 Capture(rule: Rule, tag: Plain)
    14 Position(tag: Plain)
    15 Argument(index: Plain, tag: Plain)
    16 Constant(constant: Constant, tag: Plain)
    17 Accumulate(rule: Rule, tag: Plain)
    18 Group(rule: Rule, tag: Plain)
    19 Replace(rule: Rule, constant: Constant, tag: Plain)
    20 MatchTime(rule: Rule, constant: Constant, tag: Plain)
    21 Error(rule: Rule)
    22 Drop(rule: Rule)
    23 Backmatch(wanted: Plain)
    24 To(rule: Rule)
    25 Thru(rule: Rule)
    26 LengthPrefix(count: Rule, rule: Rule)
    27 Integer(format: Format, tag: Plain)
    28 Line(tag: Plain)
    29 Column(tag: Plain)
    30 Unref(rule: Rule, wanted: Plain)
    31 Number(rule: Rule, base: Base, tag: Plain)
    32 Sub(window: Rule, rule: Rule)
    33 Til(end: Rule, rule: Rule)
    34 Split(separator: Rule, rule: Rule)
    35 Nth(index: Plain, rule: Rule, tag: Plain)
    36 OnlyTags(rule: Rule)
    37 MatchSplice(rule: Rule, constant: Constant, tag: Plain)
    38 Debug()
}

fn layout(rule: &Rule) -> Vec<(Field, u32)> {
    let plain = |words: &[u32]| words.iter().map(|&word| (Field::Plain, word)).collect::<Vec<_>>();
    let list = |opcode, ids: &[RuleId]| {
        let ids = ids.iter().map(|&id| (Field::Rule, id));
        plain(&[opcode, ids.len() as u32]).into_iter().chain(ids).collect()
    };
    match rule {
        Rule::Literal(bytes) => {
            let pack = |chunk: &[u8]| chunk.iter().rfold(0, |word, &it| word << 8 | u32::from(it));
            let words = [LITERAL, bytes.len() as u32].into_iter().chain(bytes.chunks(4).map(pack));
            plain(&words.collect::<Vec<_>>())
        }
        &Rule::Bytes(count) => plain(&[BYTES, count]),
        &Rule::FewerThan(count) => plain(&[FEWER_THAN, count]),
        Rule::Set(set) => plain(&[&[SET], &set.0[..]].concat()),
        Rule::Choice(ids) => list(CHOICE, ids),
        Rule::Sequence(ids) => list(SEQUENCE, ids),
        _ => fields_of(rule),
    }
}

pub fn encode(rules: &[Rule]) -> Vec<u32> {
    let layouts: Vec<_> = rules.iter().map(layout).collect();
    let advance =
        |end: &mut u32, layout: &Vec<_>| Some(std::mem::replace(end, *end + layout.len() as u32));
    let offsets: Vec<u32> = layouts.iter().scan(0, advance).collect();
    let word = |&(field, word)| if let Field::Rule = field { offsets[word as usize] } else { word };
    layouts.iter().flatten().map(word).collect()
}

/// Takes a rule off the front of `words`. `id_at` gives the rule that starts at an offset.
fn read(words: &mut &[u32], constants: usize, id_at: impl Fn(u32) -> Option<u32>) -> Option<Rule> {
    let mut next = |field| {
        let word = *words.split_off_first()?;
        match field {
            Field::Rule => id_at(word),
            Field::Constant => ((word as usize) < constants).then_some(word),
            Field::Base => matches!(word, 0 | 2..=36).then_some(word),
            Field::Format => (word % SIGNED <= 8).then_some(word),
            Field::Plain => Some(word),
        }
    };
    Some(match next(Field::Plain)? {
        LITERAL => {
            let length = next(Field::Plain)? as usize;
            let bytes =
                words.split_off(..length.div_ceil(4))?.iter().flat_map(|it| it.to_le_bytes());
            Rule::Literal(bytes.take(length).collect())
        }
        BYTES => Rule::Bytes(next(Field::Plain)?),
        FEWER_THAN => Rule::FewerThan(next(Field::Plain)?),
        RANGE => {
            let [low, _, high, _] = next(Field::Plain)?.to_le_bytes();
            Rule::Set(ByteSet::of(low..=high))
        }
        SET => Rule::Set(ByteSet(words.split_off(..8)?.try_into().ok()?)),
        opcode @ (CHOICE | SEQUENCE) => {
            let ids = (0..next(Field::Plain)?).map(|_| next(Field::Rule)).collect::<Option<_>>()?;
            if opcode == CHOICE { Rule::Choice(ids) } else { Rule::Sequence(ids) }
        }
        opcode => read_fields(opcode, next)?,
    })
}

/// Returns `None` unless the rules are safe to match with this many constants.
pub fn decode(words: &[u32], constants: usize) -> Option<Vec<Rule>> {
    let (mut rest, mut offsets) = (words, Vec::new());
    while !rest.is_empty() || offsets.is_empty() {
        offsets.push((words.len() - rest.len()) as u32);
        read(&mut rest, constants, Some)?;
    }
    let id_at = |offset| offsets.binary_search(&offset).ok().map(|id| id as RuleId);
    offsets.iter().map(|&offset| read(&mut &words[offset as usize..], constants, id_at)).collect()
}
