//! The reader's variables, and the syntax that a readtable gives each character.

use tercet_vm::{Pair, Root, Struct, Value, Vm};

use crate::packages;
use crate::symbols::{self, LispSymbol};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Syntax {
    Whitespace,
    Constituent,
    SingleEscape,
    MultipleEscape,
    /// It does what this macro character does in the standard readtable.
    Standard(char),
    Custom {
        function: Value,
        is_terminating: bool,
    },
}

impl Syntax {
    #[inline]
    fn standard(c: char) -> Syntax {
        match c {
            ' ' | '\t' | '\n' | '\r' | '\x0C' => Syntax::Whitespace,
            '\\' => Syntax::SingleEscape,
            '|' => Syntax::MultipleEscape,
            '(' | ')' | '\'' | '"' | ';' | '`' | ',' | '#' => Syntax::Standard(c),
            _ => Syntax::Constituent,
        }
    }

    #[inline]
    pub fn ends_token(self) -> bool {
        match self {
            Syntax::Whitespace => true,
            Syntax::Standard(c) => c != '#',
            Syntax::Custom { is_terminating, .. } => is_terminating,
            _ => false,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Case {
    Upcase,
    Downcase,
    Preserve,
    Invert,
}

// The fields of the library's record `%readtable`.
const CASE: usize = 0;
const CHANGES: usize = 1;
const DISPATCHES: usize = 2;

pub(super) struct Settings {
    pub package: Root,
    /// None while it is as the standard one, but perhaps for its case.
    readtable: Option<Root>,
    pub case: Case,
    pub base: u32,
    pub prefers_doubles: bool,
    pub suppresses: bool,
    pub evaluates: bool,
    follows_variables: bool,
}

fn is_named(value: Option<Value>, name: &str) -> bool {
    value.and_then(Value::to::<LispSymbol>).is_some_and(|symbol| symbol.name() == name)
}

/// What an association list has for `c`.
fn look_up(entries: Value, c: char) -> Option<Value> {
    let mut entries = entries.items().take(char::MAX as usize).filter_map(Value::to::<Pair>);
    entries.find(|entry| entry.car() == c.into()).map(Pair::cdr)
}

impl Settings {
    pub fn of_library(vm: &mut Vm) -> Settings {
        let package = packages::system(vm);
        Settings {
            package: vm.root(package),
            readtable: None,
            case: Case::Upcase,
            base: 10,
            prefers_doubles: false,
            suppresses: false,
            evaluates: true,
            follows_variables: false,
        }
    }

    pub fn current(vm: &mut Vm) -> Settings {
        let package = packages::current(vm);
        let readtable = symbols::current(vm, "*READTABLE*").and_then(Value::to::<Struct>);
        let field = |index| readtable.and_then(|readtable| readtable.get(index));
        let is_changed = |index| field(index).is_some_and(Value::is::<Pair>);
        let cases =
            [("DOWNCASE", Case::Downcase), ("PRESERVE", Case::Preserve), ("INVERT", Case::Invert)];
        let case = cases.into_iter().find(|(name, _)| is_named(field(CASE), name));
        let base = symbols::current(vm, "*READ-BASE*").and_then(Value::to::<u32>);
        let format = symbols::current(vm, "*READ-DEFAULT-FLOAT-FORMAT*");
        Settings {
            package: vm.root(package),
            readtable: readtable
                .filter(|_| is_changed(CHANGES) || is_changed(DISPATCHES))
                .map(|readtable| vm.root(readtable)),
            case: case.map_or(Case::Upcase, |(_, case)| case),
            base: base.filter(|base| (2..=36).contains(base)).unwrap_or(10),
            prefers_doubles: is_named(format, "DOUBLE-FLOAT") || is_named(format, "LONG-FLOAT"),
            suppresses: symbols::current(vm, "*READ-SUPPRESS*").is_some_and(|it| it != Value::NIL),
            evaluates: symbols::current(vm, "*READ-EVAL*") != Some(Value::NIL),
            follows_variables: true,
        }
    }

    /// Comes after a program's code, which may have set the variables.
    pub fn refresh(&mut self, vm: &mut Vm) {
        if self.follows_variables {
            *self = Settings::current(vm);
        }
    }

    fn entry(&self, field: usize, c: char) -> Option<Value> {
        look_up(self.readtable.as_ref()?.get().to::<Struct>()?.get(field)?, c)
    }

    #[inline]
    pub fn syntax(&self, c: char) -> Syntax {
        if self.readtable.is_none() { Syntax::standard(c) } else { self.changed_syntax(c) }
    }

    fn changed_syntax(&self, c: char) -> Syntax {
        let change = self.entry(CHANGES, c);
        match change.and_then(Value::to::<Pair>) {
            Some(it) => {
                Syntax::Custom { function: it.car(), is_terminating: it.cdr() == Value::NIL }
            }
            None => Syntax::standard(change.and_then(Value::as_char).unwrap_or(c)),
        }
    }

    /// The function that a program has given to the pair of characters. NIL undefines them.
    pub fn dispatch(&self, first: char, second: char) -> Option<Value> {
        look_up(self.entry(DISPATCHES, first)?, second)
    }
}
