//! Remembers what recent patterns compiled to, since programs pass the same data again and again.
//!
//! An entry is a tuple of a pattern, its grammar, and the answers that tables gave the compiler.

use tercet_vm::{Dictionary, Result, Root, State, Tuple, Value, Vector, Vm};

use super::compile::Compiler;
use super::rule::Peg;
use crate::library;
use crate::types::{Table, keyword};

const ENTRIES: usize = 256;

struct Cache {
    entries: Root,
    /// `:peg-grammar`.
    key: Root,
    /// The variable of `default-peg-grammar`.
    default: Root,
}

impl State for Cache {
    fn new(vm: &mut Vm) -> Cache {
        let entries = Vector::filled(vm, ENTRIES, Value::NIL).expect("it is small");
        let key = keyword(vm, "peg-grammar");
        let default = library::variable(vm, "default-peg-grammar").expect("the library has it").0;
        Cache { entries: vm.root(entries), key: vm.root(key), default: vm.root(default) }
    }
}

fn find(vm: &mut Vm, holder: Value, key: Value) -> Value {
    holder.to::<Dictionary>().and_then(|it| it.find(vm, key).ok()).unwrap_or(Value::NIL)
}

fn default_grammar(vm: &mut Vm) -> Result {
    let cache = vm.borrow_state::<Cache>();
    let (key, default) = (cache.key.get(), cache.default.get());
    let environment = vm.current_fiber().map_or(Value::NIL, |fiber| fiber.environment());
    match find(vm, environment, key) {
        Value::NIL => library::forced(vm, default),
        bound => Ok(if bound.is::<Table>() { bound } else { Value::NIL }),
    }
}

/// The pattern that `name` has in `grammar`, or in the default one if that is `nil`.
pub fn look_up(vm: &mut Vm, grammar: Value, name: Value) -> Result {
    let grammar = if grammar == Value::NIL { default_grammar(vm)? } else { grammar };
    Ok(find(vm, grammar, name))
}

fn still_hold(vm: &mut Vm, lookups: &[Value]) -> bool {
    let default = if lookups.is_empty() { None } else { default_grammar(vm).ok() };
    lookups.as_chunks().0.iter().all(|&[grammar, key, answer]| {
        let grammar = if grammar == Value::NIL { default } else { Some(grammar) };
        grammar.is_some_and(|grammar| find(vm, grammar, key) == answer)
    })
}

/// The grammar that `pattern` is or describes. This may have the running primitive called again.
pub fn compiled(vm: &mut Vm, pattern: Value) -> Result<Peg> {
    if let Some(peg) = pattern.to() {
        return Ok(peg);
    }
    let entries: Vector = vm.borrow_state::<Cache>().entries.get().to().expect("it is a vector");
    let index = vm.hash(pattern) as usize % ENTRIES;
    if let Some(entry) = entries.get(index).and_then(Value::to::<Tuple>)
        && let [known, peg, lookups @ ..] = entry.as_slice()
        && known.same(pattern)
        && still_hold(vm, lookups)
    {
        return Ok(peg.to().expect("an entry has a grammar"));
    }
    let mut compiler = Compiler::new(vm);
    let peg = compiler.compile(pattern)?;
    if !compiler.has_read_buffer {
        let entry = [&[pattern, peg.into()], &compiler.lookups[..]].concat();
        let entry = Tuple::new(vm, &entry)?;
        entries.set(vm, index, entry.into());
    }
    Ok(peg)
}
