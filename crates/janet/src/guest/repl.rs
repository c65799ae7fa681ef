//! What the REPL needs of Janet. The REPL itself is Scheme's.

use parking_lot::Mutex;
use tercet_library::languages::INPUT_NAME;
use tercet_library::ports;
use tercet_vm::{Array, Closure, Dictionary, Result, State, Str, Symbol, Value, Vm};

use super::script::{compile_at, refuse};
use crate::parse::{Kind, Parser, Position};
use crate::types::Table;
use crate::{fibers, library};

#[derive(Default)]
struct Repl {
    /// Where the form that was read last starts.
    position: Mutex<Position>,
}

impl State for Repl {
    fn new(_: &mut Vm) -> Repl {
        Repl::default()
    }
}

functions!(
    /// Reads a form from `port`, or returns the end-of-file object.
    #[name("%read-typed")]
    fn read_typed(vm: &mut Vm, port: Value) -> Result {
        let (mut parser, stack) = (Parser::default(), Array::with_capacity(vm, 16)?);
        // Nothing is taken from the port until the form is whole, so that this can be tried again.
        ports::with_input(vm, Some(port), 1, |vm, stream| {
            let (start, mut count) = (*stream.position(), 0);
            parser.position = (start.line as u32 + 1, start.characters as u32);
            while parser.ready.is_empty() && parser.error.is_none() && !parser.is_dead {
                // The byte that ends such a form is no part of it.
                let innermost = parser.open.iter().find(|it| !matches!(it.kind, Kind::Prefix(_)));
                let needs_end = innermost.is_some_and(|it| {
                    matches!(it.kind, Kind::At | Kind::Token | Kind::LongString(_))
                });
                match stream.peek_byte(count)? {
                    Some(byte) => {
                        parser.consume(vm, stack, byte)?;
                        count += usize::from(!needs_end || parser.ready.is_empty());
                    }
                    None => parser.end(vm, stack)?,
                }
            }
            stream.consume(count);
            Ok(())
        })?;
        match (parser.produce(vm, stack), &parser.error) {
            (Some((form, position)), _) => {
                *vm.borrow_state::<Repl>().position.lock() = position;
                Ok(form)
            }
            (None, Some(cause)) => {
                Err(refuse(vm, INPUT_NAME, parser.position, format!("parse error: {cause}")))
            }
            (None, None) => Ok(Value::EOF),
        }
    }

    /// Compiles a form that was typed.
    #[name("%compile-typed")]
    #[needs_frames]
    fn compile_typed(vm: &mut Vm, form: Value, env: Table) -> Result<Closure> {
        let position = *vm.borrow_state::<Repl>().position.lock();
        compile_at(vm, form, env, INPUT_NAME, position)
    }

    /// Returns a new environment inside the current one.
    #[name("%inner-env")]
    fn inner_env(vm: &mut Vm) -> Result<Table> {
        fibers::environment(vm).and_then(|outer| super::inner_environment(vm, outer))
    }

    /// Defines `name` in `env`.
    #[name("%bind")]
    fn bind(vm: &mut Vm, env: Table, name: Symbol, value: Value) -> Result<()> {
        super::bind(vm, env, name, value)
    }

    /// Returns a Scheme list of the names in `env` that start with `word`.
    #[name("%completions")]
    fn completions(vm: &mut Vm, env: Table, word: Str) -> Result {
        let keys = env
            .0
            .lineage()
            .flat_map(Dictionary::entries)
            .filter_map(|entry| entry.0.to::<Symbol>());
        let (word, own) = (word.to_string(), keys.map(|name| name.as_str().to_owned()));
        let names = own
            .chain(library::public_names().map(str::to_owned))
            .filter(|name| name.starts_with(&word));
        let names = names.collect::<std::collections::BTreeSet<_>>();
        let strings = names.iter().map(|name| vm.string(name)).collect::<Result<Vec<_>>>()?;
        Ok(vm.list(&strings))
    }
);
