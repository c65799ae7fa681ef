//! The parser, as programs see it.

use parking_lot::Mutex;
use tercet_vm::{Array, Error, Host, HostData, Keyword, Result, Tuple, Value, Vm};

use super::strings::paid;
use crate::abstracts::AbstractType;
use crate::describe::write_string;
use crate::parse::{self, Kind, Open, Parser, Position};
use crate::primitive::{IntoJanet, Opt};
use crate::types::{Bytes, Int, Table, keyword};

/// Its field is the parser's stack.
struct Shared(Mutex<Parser>);

impl HostData for Shared {
    const NAME: &'static str = "core/parser";
}

type Handle = Host<Shared>;

pub static TYPE: AbstractType = AbstractType {
    name: Shared::NAME,
    includes: Value::is::<Handle>,
    methods: &[
        ("byte", "parser/byte"),
        ("clone", "parser/clone"),
        ("consume", "parser/consume"),
        ("eof", "parser/eof"),
        ("error", "parser/error"),
        ("flush", "parser/flush"),
        ("has-more", "parser/has-more"),
        ("insert", "parser/insert"),
        ("produce", "parser/produce"),
        ("state", "parser/state"),
        ("status", "parser/status"),
        ("where", "parser/where"),
    ],
};

fn make(vm: &mut Vm, parser: Parser, stack: &[Value]) -> Result<Handle> {
    vm.charge(size_of::<Parser>() + parser.text.len() + parser.open.len() * size_of::<Open>());
    let stack = Array::from_slice(vm, stack)?;
    Ok(Host::new(vm, Shared(Mutex::new(parser)), &[stack.into()]))
}

fn stack_of(parser: Handle) -> Array {
    parser.field(0).to().expect("a parser has a stack")
}

/// Gives input to a parser that is neither at its end nor waiting for an error to be taken.
fn feed<R>(
    vm: &mut Vm,
    handle: Handle,
    action: impl FnOnce(&mut Vm, &mut Parser, Array) -> Result<R>,
) -> Result<R> {
    let parser = &mut *handle.0.lock();
    if parser.is_dead || parser.error.is_some() {
        return Err(Error::misc("parser is dead, cannot consume", &[]));
    }
    let result = action(vm, parser, stack_of(handle))?;
    vm.check_room(parser.text.len() + parser.open.len() * size_of::<Open>(), 1)?;
    Ok(result)
}

fn type_name(open: &Open) -> &'static str {
    match (open.kind, open.is_mutable) {
        (Kind::Collection(b'{'), true) => "table",
        (Kind::Collection(b'{'), false) => "struct",
        (Kind::Collection(_), true) => "array",
        (Kind::Collection(_), false) => "tuple",
        (Kind::String(_) | Kind::LongString(_), true) => "buffer",
        (Kind::String(_) | Kind::LongString(_), false) => "string",
        (Kind::Prefix(b'|'), _) => "<reader>",
        (Kind::Prefix(byte), _) => parse::prefix_name(byte).unwrap_or_default(),
        (Kind::At, _) => "at",
        (Kind::Token, _) => "token",
        (Kind::Comment, _) => "comment",
    }
}

fn frame(vm: &mut Vm, kind: &str, (line, column): Position) -> Result<Table> {
    let (frame, kind) = (Table::of_items(vm, &[])?, keyword(vm, kind));
    frame.set(vm, "type", kind)?;
    frame.set(vm, "line", line)?;
    frame.set(vm, "column", column).map(|()| frame)
}

/// A table for the top level, and one for each thing that is open.
fn frames(vm: &mut Vm, parser: &Parser, stack: &[Value]) -> Result<Array> {
    let items = |start: usize, next: usize| {
        let end = parser.open.get(next).map_or(stack.len(), |open| open.start);
        stack.get(start..end).unwrap_or_default()
    };
    let (root, finished) = (frame(vm, "root", (1, 0))?, Array::with_capacity(vm, 0)?);
    for (&form, &position) in items(parser.produced, 0).iter().zip(&parser.ready) {
        let form = wrapped(vm, form, position)?;
        finished.push(vm, form)?;
    }
    root.set(vm, "args", finished)?;
    let frames = Array::from_slice(vm, &[root.into()])?;
    for (index, open) in parser.open.iter().enumerate() {
        let frame = frame(vm, type_name(open), open.position)?;
        match open.kind {
            Kind::Collection(_) => {
                let items = Array::from_slice(vm, items(open.start, index + 1))?;
                frame.set(vm, "args", items)?;
            }
            Kind::Prefix(_) | Kind::At => {}
            _ => frame.set(vm, "buffer", parser.text.as_slice())?,
        }
        frames.push(vm, frame.into())?;
    }
    Ok(frames)
}

/// A tuple of `form` alone, which tells where that started even if it is an atom.
fn wrapped(vm: &mut Vm, form: Value, position: Position) -> Result {
    let tuple = Tuple::new(vm, &[form])?;
    tuple.set_position(position);
    Ok(tuple.into())
}

functions!(
    /// Returns a parser, which is given bytes and produces values.
    #[name("parser/new")]
    fn new(vm: &mut Vm) -> Result<Handle> {
        make(vm, Parser::default(), &[])
    }

    /// Returns a parser in the same state as `p`, that goes its own way.
    #[name("parser/clone")]
    fn clone(vm: &mut Vm, p: Handle) -> Result<Handle> {
        let parser = p.0.lock();
        make(vm, parser.clone(), stack_of(p).as_slice())
    }

    /// Gives `parser` the bytes from `index` on, as far as any error. Returns how many it took.
    #[name("parser/consume")]
    fn consume(vm: &mut Vm, parser: Handle, bytes: Bytes, index: Opt<Int>) -> Result<usize> {
        let (bytes, start) = (paid(vm, &bytes)?, index.0.map_or(0, |Int(index)| index));
        let refusal =
            || Error::misc(format!("invalid offset {start} out of range [0,{}]", bytes.len()), &[]);
        let bytes = bytes.get(start as usize..).ok_or_else(refusal)?;
        feed(vm, parser, |vm, parser, stack| {
            for (&byte, count) in bytes.iter().zip(1..) {
                parser.consume(vm, stack, byte)?;
                if parser.error.is_some() {
                    return Ok(count);
                }
            }
            Ok(bytes.len())
        })
    }

    /// Gives `parser` the byte `b`. Returns `parser`.
    #[name("parser/byte")]
    fn byte(vm: &mut Vm, parser: Handle, b: Int) -> Result<Handle> {
        feed(vm, parser, |vm, it, stack| it.consume(vm, stack, b.0 as u8)).map(|()| parser)
    }

    /// Tells `parser` that its input has ended. Returns `parser`.
    #[name("parser/eof")]
    fn eof(vm: &mut Vm, parser: Handle) -> Result<Handle> {
        feed(vm, parser, |vm, it, stack| it.end(vm, stack)).map(|()| parser)
    }

    /// Adds `value` to what `parser` has open, as if it had been read there. Returns `parser`.
    #[name("parser/insert")]
    fn insert(vm: &mut Vm, parser: Handle, value: Value) -> Result<Handle> {
        let (it, stack) = (&mut *parser.0.lock(), stack_of(parser));
        if it.open.last().is_some_and(|open| open.kind == Kind::Token) {
            it.end_token(vm, stack)?;
        }
        let comment = it.open.pop_if(|open| open.kind == Kind::Comment);
        let outcome = match it.open.last().map(|open| open.kind) {
            None | Some(Kind::Collection(_)) => it.add(vm, stack, value, it.position),
            Some(Kind::String(_) | Kind::LongString(_)) => {
                write_string(vm, &mut it.text, value);
                vm.check_room(it.text.len(), 1).map_err(Error::from)
            }
            _ => Err(Error::misc("cannot insert value into parser", &[])),
        };
        it.open.extend(comment.map(|comment| Open { start: stack.count(), ..comment }));
        outcome.map(|()| parser)
    }

    /// Whether `parser` has a value to produce.
    #[name("parser/has-more")]
    fn has_more(_: &mut Vm, parser: Handle) -> bool {
        !parser.0.lock().ready.is_empty()
    }

    /// Takes the oldest value that `parser` has finished, or returns nil. With `wrap`, the value
    /// comes in a tuple whose source map says where it started.
    #[name("parser/produce")]
    fn produce(vm: &mut Vm, parser: Handle, wrap: Opt<bool>) -> Result {
        match parser.0.lock().produce(vm, stack_of(parser)) {
            Some((form, position)) if wrap.0 == Some(true) => wrapped(vm, form, position),
            produced => Ok(produced.map_or(Value::NIL, |(form, _)| form)),
        }
    }

    /// Returns :error, :dead (its input has ended), :pending (it is inside a value) or :root.
    #[name("parser/status")]
    fn status(vm: &mut Vm, parser: Handle) -> Value {
        let name = match &*parser.0.lock() {
            Parser { error: Some(_), .. } => "error",
            Parser { is_dead: true, .. } => "dead",
            Parser { open, .. } if !open.is_empty() => "pending",
            _ => "root",
        };
        keyword(vm, name)
    }

    /// Takes the message of the error that `parser` has met, and flushes it. Or else returns nil.
    #[name("parser/error")]
    fn error(vm: &mut Vm, parser: Handle) -> Result<Option<String>> {
        let Some(message) = parser.0.lock().error.take() else { return Ok(None) };
        flush(vm, parser).map(|_| Some(message))
    }

    /// Drops all that `parser` has finished or begun, but not its position. Returns `parser`.
    #[name("parser/flush")]
    fn flush(vm: &mut Vm, parser: Handle) -> Result<Handle> {
        let it = &mut *parser.0.lock();
        (it.open, it.text, it.ready, it.produced) = Default::default();
        Ok(stack_of(parser).resize(vm, 0).map(|()| parser)?)
    }

    /// Returns a tuple of the line and the column that `parser` is at, after setting those given.
    #[name("parser/where")]
    fn position(vm: &mut Vm, parser: Handle, line: Opt<Int>, col: Opt<Int>) -> Result<Tuple> {
        let position = &mut parser.0.lock().position;
        let parts = [(&mut position.0, line, 1, "line"), (&mut position.1, col, 0, "column")];
        for (part, Opt(given), least, name) in parts {
            match given {
                Some(Int(n)) if n >= least => *part = n as u32,
                Some(Int(n)) => return Err(Error::misc(format!("invalid {name} number {n}"), &[])),
                None => {}
            }
        }
        let numbers = [position.0, position.1].map(|n| vm.float(n.into()));
        Ok(Tuple::new(vm, &numbers)?)
    }

    /// Returns a table that tells what `parser` has open, or its entry for `key`. :delimiters is a
    /// string of what has yet to be closed, and :frames an array with a table for each level.
    #[name("parser/state")]
    fn state(vm: &mut Vm, parser: Handle, key: Opt<Keyword>) -> Result {
        let (it, stack) = (parser.0.lock(), stack_of(parser));
        let delimiters = || it.open.iter().map(Open::delimiter).collect::<String>();
        match key.0 {
            Some(key) if key.as_str() == "delimiters" => delimiters().into_janet(vm),
            Some(key) if key.as_str() == "frames" => {
                frames(vm, &it, stack.as_slice()).into_janet(vm)
            }
            Some(key) => Err(Error::misc("unexpected keyword ~S", &[key.into()])),
            None => {
                let (state, frames) =
                    (Table::of_items(vm, &[])?, frames(vm, &it, stack.as_slice())?);
                state.set(vm, "delimiters", delimiters())?;
                state.set(vm, "frames", frames).map(|()| state.into())
            }
        }
    }

    /// Returns the number that `str` spells as source code would, or nil. With a `base`, it has no
    /// prefix that gives one.
    #[name("scan-number")]
    fn scan_number(vm: &mut Vm, str: Bytes, base: Opt<Int>) -> Result<Option<f64>> {
        let radix = match base.0 {
            None | Some(Int(0)) => None,
            Some(Int(radix @ 2..=36)) => Some(radix as u32),
            Some(Int(n)) => {
                return Err(Error::misc(format!("expected base between 2 and 36, got {n}"), &[]));
            }
        };
        Ok(std::str::from_utf8(paid(vm, &str)?)
            .ok()
            .and_then(|text| parse::scan_number(text, radix)))
    }
);
