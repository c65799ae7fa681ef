//! The reader, for the notations of both R7RS and Guile.
//!
//! Where the two conflict, [`Options::r7rs`] decides:
//!
//! | Text | R7RS | Guile |
//! |---|---|---|
//! | `"\x41;"` | `A` | `A;` |
//! | Indentation after `\` and a line ending | Dropped | Kept |
//! | CR or CR LF in a string | A newline | Kept |
//! | A bar in a name, before a delimiter, or alone on its line | Quotes a symbol | Part of a name |
//!
//! At a `#` that a program has extended, the parser puts its state in the heap and lets go of the
//! port. The program's procedure reads what it likes, and a new parser goes on with its result.

mod arrays;
mod hash;
mod infix;
mod labels;
mod lexer;
pub(crate) mod notation;
pub(crate) mod options;
mod parser;
mod progress;
mod quoted;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use lexer::Lexer;
use options::{Flag, Notation};
pub use options::{Options, generation};
use parser::{Parser, Step};
use progress::Progress;
use rustc_hash::FxHashMap;
use tercet_library::ports::{self, Port, Standard};
use tercet_vm::{Error, Host, Pair, Result, Signal, Str, Value, Vector, Vm, primitives};

use crate::delegate::delegate;
use crate::sources::Sources;
use crate::syntax::Syntax;

/// A datum, and where its parts were in the text. Lines and columns count from 1. The values in it
/// are not rooted, and the keys of `positions` mean nothing after a collection.
pub struct Source {
    pub datum: Value,
    pub start: (u32, u32),
    /// For each pair that the reader made, where its car starts.
    pub positions: FxHashMap<Value, (u32, u32)>,
}

/// A parser that has stopped, and the datum that it is to go on with.
type Resumption = Option<(Host<Progress>, Value)>;

/// Reads the next datum of `port` with its positions, or gives `None` at the end of the input.
/// This may collect, if the program has extended the reader.
pub fn read_source(vm: &mut Vm, mut port: Value) -> Result<Option<Source>> {
    let mut resumption = None;
    loop {
        let (procedure, c, progress) = match advance::<true>(vm, port, resumption) {
            Ok(Step::Done(source)) => return Ok(source),
            Ok(Step::Extension(procedure, c, progress)) => (procedure, c, progress),
            // The primitive cannot start again, now that an extension has run.
            Err(error) if resumption.is_some() && matches!(*error.0, Signal::Retry(_)) => {
                return Err(Error::misc("Cannot wait for source code after a # extension", &[]));
            }
            Err(error) => return Err(error),
        };
        let roots = [vm.root(port), vm.root(progress)];
        let datum = vm.call(procedure, &[c.into(), port])?;
        port = roots[0].get();
        resumption = roots[1].get().to().map(|progress| (progress, datum));
    }
}

/// Has `port` read in the default notation, whatever options a program has chosen.
pub fn ignore_options(vm: &mut Vm, port: Value) -> Result<()> {
    ports::with_input(vm, Some(port), 1, |_, stream| {
        stream.directives = Notation::RESET;
        Ok(())
    })
}

/// Has `port` read as if it started with `#!fold-case`.
pub fn fold_case(vm: &mut Vm, port: Value) -> Result<()> {
    ports::with_input(vm, Some(port), 1, |_, stream| {
        options::obey(&mut stream.directives, b"fold-case");
        Ok(())
    })
}

fn name_of(port: Value) -> Arc<str> {
    ports::file_name(port).unwrap_or_else(|| {
        let port = port.to::<Host<Port>>();
        format!("<{}>", port.as_deref().map_or("", Port::description)).into()
    })
}

/// Reads up to the end of a datum, or up to an extension.
fn advance<const POSITIONS: bool>(
    vm: &mut Vm,
    port: Value,
    resumption: Resumption,
) -> Result<Step> {
    let (options, name) = (Notation::current(vm), &|| name_of(port));
    ports::with_input(vm, Some(port), 1, |vm, stream| {
        let mut lexer = Lexer::new(vm, stream, options, name);
        lexer.skip_byte_order_mark()?;
        let outcome = Parser::<POSITIONS>::new(&mut lexer).parse(resumption);
        // Text with an error in it is consumed too, so that the next read makes progress.
        let (covered, directives) = (lexer.at, lexer.directives);
        stream.consume(covered);
        match outcome {
            Ok(Step::Done(None)) | Err(_) => stream.take_end(),
            Ok(_) => stream.directives = directives,
        }
        outcome
    })
}

/// Moves the place of a read error into its message, as Guile has it. The error's own place is then
/// that of the call of `read`.
#[cold]
fn spell_out_place(port: Value, mut error: Error) -> Error {
    if let Signal::Fault(fault) = &mut *error.0
        && let Some(at) = fault.location.take()
        && fault.key == "read-error"
    {
        let name = ports::file_name(port).unwrap_or_else(|| "#<unknown port>".into());
        let place = format!("{}:{}:{}: ", name.replace('~', "~~"), at.line, at.column);
        fault.message.insert_str(0, &place);
        fault.who = Some(String::new());
    }
    error
}

/// Gives source properties to the lists, vectors and strings of a datum, and returns it.
fn record_positions(vm: &mut Vm, port: Value, source: Source) -> Error {
    let cars =
        source.positions.iter().filter_map(|(pair, &at)| Some((pair.to::<Pair>()?.car(), at)));
    let parts = cars.chain([(source.datum, source.start)]);
    let parts =
        parts.filter(|(part, _)| part.is::<Pair>() || part.is::<Vector>() || part.is::<Str>());
    let entries = parts.fold(Value::NULL, |entries, (part, (line, column))| {
        let entry = vm.list(&[part, (line as usize - 1).into(), (column as usize - 1).into()]);
        vm.cons(entry, entries)
    });
    delegate(vm, "%record-positions", &[source.datum, port, entries])
}

#[inline(always)]
fn read_datum(vm: &mut Vm, port: Value, resumption: Resumption) -> Result {
    let has_positions = match resumption {
        Some((progress, _)) => progress.has_positions,
        None => Notation::current(vm).has(Flag::Positions),
    };
    let advance = if has_positions { advance::<true> } else { advance::<false> };
    match advance(vm, port, resumption).map_err(|error| spell_out_place(port, error))? {
        Step::Done(None) => Ok(Value::EOF),
        Step::Done(Some(source)) if has_positions => Err(record_positions(vm, port, source)),
        Step::Done(Some(source)) => Ok(source.datum),
        Step::Extension(procedure, c, progress) => {
            Err(delegate(vm, "%read-extension", &[procedure, c.into(), port, progress.into()]))
        }
    }
}

primitives!(
    /// Reads the next datum from `port`, or returns the end-of-file object.
    #[name("read", "primitive-read")]
    pub fn read(vm: &mut Vm, port: Option<Value>) -> Result {
        let port = port.unwrap_or_else(|| ports::current_port(vm, Standard::Input));
        read_datum(vm, port, None)
    }

    /// Goes on with a read that stopped at an extension, which has returned `datum`.
    #[name("%resume-read")]
    fn resume(vm: &mut Vm, port: Value, progress: Host<Progress>, datum: Value) -> Result {
        read_datum(vm, port, Some((progress, datum)))
    }

    /// Reads the next datum from `port` as a syntax object that knows where its parts were.
    #[name("read-syntax")]
    #[needs_frames]
    fn read_syntax(vm: &mut Vm, port: Option<Value>) -> Result {
        let port = port.unwrap_or_else(|| ports::current_port(vm, Standard::Input));
        let file = vm.state::<Sources>().index(&name_of(port));
        let Some(source) = read_source(vm, port)? else { return Ok(Value::EOF) };
        let syntax = Syntax::from_source(vm, &source, Some(file))?;
        Ok(Host::new(vm, syntax, &[]).into())
    }
);
