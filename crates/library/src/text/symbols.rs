//! Symbols and keywords.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use tercet_vm::{Keyword, Result, State, Str, Symbol, Value, Vm, primitives};

use super::{to_str, with_str};
use crate::arguments::{all_of, chained};

/// How many symbols `gensym` has made.
struct Generated(AtomicU64);

impl State for Generated {
    fn new(_: &mut Vm) -> Generated {
        Generated(AtomicU64::new(0))
    }
}

primitives!(
    /// Returns whether `value` is a symbol.
    #[name("symbol?")]
    fn is_symbol(_: &mut Vm, value: Value) -> bool {
        value.is::<Symbol>()
    }

    /// Returns whether the symbols are all the same.
    #[name("symbol=?")]
    fn symbols_equal(_: &mut Vm, symbols: &[Value]) -> Result<bool> {
        chained(symbols, |a: Symbol, b| a == b)
    }

    /// Returns the name of `symbol` as a read-only string.
    #[name("symbol->string")]
    fn symbol_to_string(vm: &mut Vm, symbol: Symbol) -> Result<Str> {
        let name = Str::new(vm, symbol.as_str())?;
        name.make_read_only();
        Ok(name)
    }

    /// Returns the symbol that `name` spells.
    #[name("string->symbol")]
    fn string_to_symbol(vm: &mut Vm, name: Str) -> Value {
        with_str(name.chars(), |name| vm.symbol(name))
    }

    /// Returns the symbol whose name is the names of all the symbols, joined.
    #[name("symbol-append")]
    fn symbol_append(vm: &mut Vm, symbols: &[Value]) -> Result {
        let symbols = all_of::<Symbol>(symbols)?;
        vm.check_room(symbols.clone().map(|symbol| symbol.as_str().len()).sum(), 1)?;
        Ok(vm.symbol(&symbols.fold(String::new(), |name, symbol| name + symbol.as_str())))
    }

    /// Returns a symbol named by `prefix` and a number that no earlier call has used.
    #[name("gensym")]
    fn gensym(vm: &mut Vm, prefix: Option<Str>) -> Value {
        let number = vm.state::<Generated>().0.fetch_add(1, Relaxed);
        let prefix = prefix.map_or(" g".into(), |prefix| to_str(prefix.chars()));
        vm.symbol(&format!("{prefix}{number}"))
    }

    /// Returns a symbol called `name` that is distinct from every other.
    #[name("make-symbol")]
    fn make_symbol(vm: &mut Vm, name: Str) -> Symbol {
        Symbol::uninterned(vm, &to_str(name.chars()))
    }

    /// Returns whether `symbol` is the one that `string->symbol` gives for its name.
    #[name("symbol-interned?")]
    fn is_interned(_: &mut Vm, symbol: Symbol) -> bool {
        symbol.is_interned()
    }

    /// Returns whether `value` is a keyword.
    #[name("keyword?")]
    fn is_keyword(_: &mut Vm, value: Value) -> bool {
        value.is::<Keyword>()
    }

    /// Returns the keyword with the same name as `symbol`.
    #[name("symbol->keyword")]
    fn symbol_to_keyword(vm: &mut Vm, symbol: Symbol) -> Keyword {
        Keyword::intern(vm, symbol.as_str())
    }

    /// Returns the symbol with the same name as `keyword`.
    #[name("keyword->symbol")]
    fn keyword_to_symbol(vm: &mut Vm, keyword: Keyword) -> Value {
        vm.symbol(keyword.as_str())
    }
);
