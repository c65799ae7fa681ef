//! The reader, for the notations of both R7RS and Guile.
//!
//! Where the two conflict, [`Options::r7rs`] decides:
//!
//! | Text | R7RS | Guile |
//! |---|---|---|
//! | `"\x41;"` | `A` | `A;` |
//! | Indentation after `\` and a line ending | Dropped | Kept |
//! | CR or CR LF in a string | A newline | Kept |
//! | A bar inside a name, or with no partner on its line | Quotes a symbol | Part of the name |

mod labels;
mod lexer;
pub(crate) mod notation;
mod parser;
mod quoted;
#[cfg(test)]
mod tests;

use lexer::Lexer;
use notation::Dialect;
pub use notation::Options;
use parser::Parser;
use rustc_hash::FxHashMap;
use tercet_library::ports::{self, Port, Standard};
use tercet_vm::{Host, Result, Value, Vm, primitives};

/// A datum, and where its parts were in the text. Lines and columns count from 1. The values in it
/// are not rooted, and the keys of `positions` mean nothing after a collection.
pub struct Source {
    pub datum: Value,
    pub start: (u32, u32),
    /// For each pair that the reader made, where its car starts.
    pub positions: FxHashMap<Value, (u32, u32)>,
}

/// Reads the next datum of `port` with its positions, or gives `None` at the end of the input.
pub fn read_source(vm: &mut Vm, port: Value) -> Result<Option<Source>> {
    read_next::<true>(vm, port)
}

fn read_next<const POSITIONS: bool>(vm: &mut Vm, port: Value) -> Result<Option<Source>> {
    let dialect = Dialect::current(vm);
    let name = &|| {
        ports::file_name(port).unwrap_or_else(|| {
            let port = port.to::<Host<Port>>();
            format!("<{}>", port.as_deref().map_or("", Port::description)).into()
        })
    };
    ports::with_input(vm, Some(port), 1, |vm, stream| {
        let mut lexer = Lexer { vm, stream, dialect, name, start: 0, at: 0, counted: None };
        lexer.skip_byte_order_mark()?;
        let outcome = Parser::<POSITIONS>::new(&mut lexer).parse();
        // Text with an error in it is consumed too, so that the next read makes progress.
        let covered = lexer.at;
        stream.consume(covered);
        if !matches!(outcome, Ok(Some(_))) {
            stream.take_end();
        }
        outcome
    })
}

primitives!(
    /// Reads the next datum from `port`, or returns the end-of-file object.
    #[name("read")]
    pub fn read(vm: &mut Vm, port: Option<Value>) -> Result {
        let port = port.unwrap_or_else(|| ports::current_port(vm, Standard::Input));
        Ok(read_next::<false>(vm, port)?.map_or(Value::EOF, |source| source.datum))
    }
);
