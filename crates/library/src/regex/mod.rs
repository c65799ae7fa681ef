//! POSIX regular expressions.

mod matcher;
mod translate;

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use matcher::{Matcher, Spans};
use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use tercet_vm::{
    Error, Host, HostData, Lease, ListBuilder, Primitive, Result, State, Str, Value, Vector, Vm,
    primitives,
};
use translate::Syntax;

use crate::arguments::all_of;
use crate::ports::starts_character;
use crate::text::{part, to_str, to_utf8};

pub(crate) static TABLES: &[&[Primitive]] = &[PRIMITIVES];

// The values of `regexp/basic` and its kin.
const BASIC: i64 = 0;
const EXTENDED: i64 = 1;
const IGNORE_CASE: i64 = 2;
const NEWLINE: i64 = 4;
const NOT_AT_LINE_START: i64 = 1;
const NOT_AT_LINE_END: i64 = 2;

const REMEMBERED_PATTERNS: usize = 128;

/// An automaton at its worst visits each state for each byte, but hardly any does. So only a search
/// that could make more visits than this pays for some of them.
const FREE_VISITS: usize = 100_000_000;
const BYTES_PER_STATE: usize = 64;

struct Compiled {
    matcher: Matcher,
    memory: Lease,
}

struct Regexp(Arc<Compiled>);

impl HostData for Regexp {
    const NAME: &'static str = "regexp";
}

/// The patterns that were compiled lately, since `string-match` compiles at every call.
#[derive(Default)]
struct Recent(Mutex<FxHashMap<(String, Syntax), Arc<Compiled>>>);

impl State for Recent {
    fn new(_: &mut Vm) -> Recent {
        Recent::default()
    }
}

fn compile(vm: &mut Vm, pattern: String, syntax: Syntax) -> Result<Arc<Compiled>, &'static str> {
    let (key, recent) = ((pattern, syntax), vm.state::<Recent>());
    if let Some(matcher) = recent.0.lock().get(&key) {
        return Ok(matcher.clone());
    }
    let matcher = Matcher::new(&key.0, syntax)?;
    let matcher = Arc::new(Compiled { memory: Lease::new(vm, matcher.footprint()), matcher });
    if matcher.memory.bytes() > vm.heap_limit() / (4 * REMEMBERED_PATTERNS) {
        return Ok(matcher);
    }
    let mut recent = recent.0.lock();
    if recent.len() == REMEMBERED_PATTERNS {
        recent.clear();
    }
    recent.insert(key, matcher.clone());
    Ok(matcher)
}

/// A string from some character on, as it is searched.
struct Subject<'a> {
    string: Str,
    text: Cow<'a, [u8]>,
    range: Range<usize>,
    /// An offset in `text`, and the index in `string` of the character there.
    known: (usize, usize),
}

fn count_characters(bytes: &[u8]) -> usize {
    bytes.iter().filter(|&&byte| starts_character(byte)).count()
}

impl Subject<'_> {
    fn new(string: Str, start: Option<usize>, flags: i64) -> Result<Self> {
        let mut text = to_utf8(part(string, start, None, 3)?);
        if memchr::memchr(0, &text).is_some() {
            return Err(Error::misc("string contains #\\nul character", &[]));
        }
        // An anchor does not match next to a byte that is there but is not searched.
        let padding = |flag| &b"\0"[..usize::from(flags & flag != 0)];
        let (before, after) = (padding(NOT_AT_LINE_START), padding(NOT_AT_LINE_END));
        let range = before.len()..before.len() + text.len();
        if flags != 0 {
            text = Cow::Owned([before, &text, after].concat());
        }
        Ok(Subject { string, text, known: (range.start, start.unwrap_or(0)), range })
    }

    /// Pays for a search of all the text, which cannot be stopped.
    fn pay(&self, vm: &mut Vm, regexp: &Regexp) -> Result<()> {
        let states = regexp.0.memory.bytes() / BYTES_PER_STATE;
        let visits = self.range.len().saturating_mul(states).saturating_sub(FREE_VISITS);
        vm.spend_at_once((self.range.len() + visits) / 8)
    }

    fn search(&self, vm: &mut Vm, regexp: &Regexp, from: usize) -> Result<Option<Spans>> {
        vm.spend(1)?;
        regexp.0.matcher.find(vm, &self.text, from..self.range.end)
    }

    fn index(&mut self, offset: usize) -> usize {
        let (known, index) = self.known;
        self.known = match offset >= known {
            true => (offset, index + count_characters(&self.text[known..offset])),
            false => (offset, index.saturating_sub(count_characters(&self.text[offset..known]))),
        };
        self.known.1
    }

    fn match_structure(&mut self, vm: &mut Vm, spans: Spans) -> Result {
        let mut items = vec![self.string.into()];
        for span in spans {
            let [start, end] = match span {
                Some(span) => [span.start, span.end].map(|offset| self.index(offset).into()),
                None => [Value::fixnum(-1); 2],
            };
            items.push(vm.cons(start, end));
        }
        Ok(Vector::from_slice(vm, &items)?.into())
    }
}

primitives!(
    /// Compiles `pattern`, which is an extended regular expression unless `flags` say otherwise.
    #[name("make-regexp")]
    fn make_regexp(vm: &mut Vm, pattern: Str, flags: &[Value]) -> Result<Host<Regexp>> {
        let flags = all_of::<i64>(flags)?;
        let has = |wanted| flags.clone().any(|flag| flag & wanted != 0);
        let syntax = Syntax {
            is_extended: flags.clone().filter(|flag| [BASIC, EXTENDED].contains(flag)).last()
                != Some(BASIC),
            ignores_case: has(IGNORE_CASE),
            has_lines: has(NEWLINE),
        };
        match compile(vm, to_str(pattern.chars()), syntax) {
            Ok(matcher) => {
                vm.proceed(pattern.length())?;
                Ok(Host::new(vm, Regexp(matcher), &[]))
            }
            Err(cause) => {
                let (irritants, data) = ([vm.string(cause)?, pattern.into()], [pattern.into()]);
                Err(Error::new("regular-expression-syntax", "~A: ~S", &irritants)
                    .with_data(vm.list(&data)))
            }
        }
    }

    /// Returns whether `value` is a compiled regular expression.
    #[name("regexp?")]
    fn is_regexp(_: &mut Vm, value: Value) -> bool {
        value.is::<Host<Regexp>>()
    }

    /// Searches `string` from `start` on. Returns `#f`, or a vector of the string and of each
    /// group's start and end, which are -1 for a group that took no part.
    #[name("regexp-exec")]
    fn regexp_exec(
        vm: &mut Vm,
        regexp: Host<Regexp>,
        string: Str,
        start: Option<usize>,
        flags: Option<i64>,
    ) -> Result {
        let mut subject = Subject::new(string, start, flags.unwrap_or(0))?;
        subject.pay(vm, &regexp)?;
        let spans = subject.search(vm, &regexp, subject.range.start)?;
        spans.map_or(Ok(Value::FALSE), |spans| subject.match_structure(vm, spans))
    }

    /// Returns a list of the matches in `string` that do not overlap. An empty one does not count
    /// where another has just ended.
    #[name("%regexp-matches")]
    fn regexp_matches(vm: &mut Vm, regexp: Host<Regexp>, string: Str, flags: i64) -> Result {
        let mut subject = Subject::new(string, None, flags)?;
        subject.pay(vm, &regexp)?;
        let (mut matches, mut size) = (ListBuilder::default(), 0);
        let (mut from, mut last_end) = (subject.range.start, None);
        while from <= subject.range.end
            && let Some(spans) = subject.search(vm, &regexp, from)?
        {
            let end = spans[0].as_ref().map_or(from, |whole| whole.end);
            if last_end.replace(end) == Some(end) {
                let rest = subject.text.iter().skip(end + 1);
                from = end + 1 + rest.take_while(|&&byte| !starts_character(byte)).count();
                continue;
            }
            (from, size) = (end, size + 3 * spans.len() + 4);
            vm.check_room(size, size_of::<Value>())?;
            let structure = subject.match_structure(vm, spans)?;
            matches.push(vm, structure);
        }
        Ok(matches.finish(Value::NULL))
    }
);
