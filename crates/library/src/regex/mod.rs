//! POSIX regular expressions.

mod matcher;
mod translate;

use std::borrow::Cow;
use std::sync::Arc;

use matcher::{Matcher, Spans, TooHard};
use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use tercet_vm::{
    Chars, Error, Host, HostData, Primitive, Result, State, Str, Value, Vector, Vm, primitives,
};
use translate::Syntax;

use crate::arguments::all_of;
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

struct Regexp(Arc<Matcher>);

impl HostData for Regexp {
    const NAME: &'static str = "regexp";
}

/// The patterns that were compiled lately, since `string-match` compiles at every call.
#[derive(Default)]
struct Recent(Mutex<FxHashMap<(String, Syntax), Arc<Matcher>>>);

impl State for Recent {
    fn new(_: &mut Vm) -> Recent {
        Recent::default()
    }
}

fn compile(vm: &mut Vm, pattern: String, syntax: Syntax) -> Result<Arc<Matcher>, &'static str> {
    let (key, recent) = ((pattern, syntax), vm.state::<Recent>());
    if let Some(matcher) = recent.0.lock().get(&key) {
        return Ok(matcher.clone());
    }
    let matcher = Arc::new(Matcher::new(&key.0, syntax)?);
    vm.charge(matcher.footprint());
    let mut recent = recent.0.lock();
    if recent.len() == REMEMBERED_PATTERNS {
        recent.clear();
    }
    recent.insert(key, matcher.clone());
    Ok(matcher)
}

/// Searches `chars`, and gives the spans in characters.
fn search(matcher: &Matcher, chars: Chars, flags: i64) -> Result<Option<Spans>> {
    let mut text = to_utf8(chars);
    let length = text.len();
    if memchr::memchr(0, &text).is_some() {
        return Err(Error::misc("string contains #\\nul character", &[]));
    }
    // An anchor does not match next to a byte that is there but is not searched.
    let [before, after] =
        [NOT_AT_LINE_START, NOT_AT_LINE_END].map(|flag| &b"\0"[..usize::from(flags & flag != 0)]);
    if flags != 0 {
        text = Cow::Owned([before, &text, after].concat());
    }
    let start = before.len();
    let spans = matcher.find(&text, start..start + length).map_err(|TooHard| {
        Error::misc("A regular expression with back-references has too many ways to match", &[])
    })?;
    let index = |offset: usize| match length == chars.length() {
        true => offset - start,
        false => text[start..offset].iter().filter(|&&byte| byte & 0xC0 != 0x80).count(),
    };
    let in_characters = |span: std::ops::Range<usize>| index(span.start)..index(span.end);
    Ok(spans.map(|spans| spans.into_iter().map(|span| span.map(in_characters)).collect()))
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
        match compile(vm, to_str(pattern.chars()).into_owned(), syntax) {
            Ok(matcher) => Ok(Host::new(vm, Regexp(matcher), &[])),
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
        let chars = part(string, start, None, 3)?;
        let Some(spans) = search(&regexp.0, chars, flags.unwrap_or(0))? else {
            return Ok(Value::FALSE);
        };
        let mut items = vec![string.into()];
        for span in spans {
            let bounds = span.map(|span| [span.start, span.end].map(|at| at + start.unwrap_or(0)));
            let [from, to] =
                bounds.map_or([Value::fixnum(-1); 2], |bounds| bounds.map(Value::from));
            items.push(vm.cons(from, to));
        }
        Ok(Vector::from_slice(vm, &items)?.into())
    }
);
