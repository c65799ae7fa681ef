//! Symbols. Each is a symbol or a keyword of the VM's, or else NIL or T.
//!
//! The VM's symbols never move, and have only a name. All that Lisp keeps with one is in a vector
//! that is attached to it when first needed.

use tercet_vm::{Keyword, Pair, Root, State, Symbol, Value, Vector, View, Vm};

use crate::packages;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LispSymbol {
    Nil,
    T,
    Plain(Symbol),
    Keyword(Keyword),
}

impl View for LispSymbol {
    const NAME: &'static str = "symbol";

    #[inline]
    fn of(value: Value) -> Option<LispSymbol> {
        match value {
            Value::NIL => Some(LispSymbol::Nil),
            Value::TRUE => Some(LispSymbol::T),
            _ => value.to().map(LispSymbol::Plain).or_else(|| value.to().map(LispSymbol::Keyword)),
        }
    }
}

impl From<LispSymbol> for Value {
    #[inline]
    fn from(symbol: LispSymbol) -> Value {
        match symbol {
            LispSymbol::Nil => Value::NIL,
            LispSymbol::T => Value::TRUE,
            LispSymbol::Plain(symbol) => symbol.into(),
            LispSymbol::Keyword(keyword) => keyword.into(),
        }
    }
}

/// What a symbol has. Each starts as NIL.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Part {
    Package,
    Plist,
    /// The variable that holds its function.
    Function,
    /// The same for `(setf name)`.
    Setter,
    /// The fluid that holds its value.
    Fluid,
    /// An association list that programs do not see.
    Info,
    /// Its name, as a string.
    Name,
}

fn new_parts(vm: &mut Vm) -> Root {
    let parts = Vector::from_fn(vm, Part::Name as usize + 1, |_| Value::NIL);
    vm.root(parts)
}

/// The parts of NIL and of T.
struct Booleans([Root; 2]);

impl State for Booleans {
    fn new(vm: &mut Vm) -> Booleans {
        Booleans([new_parts(vm), new_parts(vm)])
    }
}

impl LispSymbol {
    #[inline]
    pub fn name(&self) -> &str {
        match self {
            LispSymbol::Nil => "NIL",
            LispSymbol::T => "T",
            LispSymbol::Plain(symbol) => symbol.as_str(),
            LispSymbol::Keyword(keyword) => keyword.as_str(),
        }
    }

    #[inline]
    fn parts(self, vm: &mut Vm, makes: bool) -> Option<Vector> {
        let attachment = match &self {
            LispSymbol::Plain(symbol) => symbol.attachment(),
            LispSymbol::Keyword(keyword) => keyword.attachment(),
            _ => return vm.borrow_state::<Booleans>().0[usize::from(self == Self::T)].get().to(),
        };
        let parts =
            if makes { attachment.get_or_init(|| new_parts(vm)) } else { attachment.get()? };
        parts.get().to()
    }

    #[inline]
    pub fn part(self, vm: &mut Vm, part: Part) -> Value {
        self.parts(vm, false).and_then(|parts| parts.get(part as usize)).unwrap_or(Value::NIL)
    }

    pub fn set_part(self, vm: &mut Vm, part: Part, value: impl Into<Value>) {
        self.parts(vm, true).and_then(|parts| parts.set(vm, part as usize, value.into()));
    }

    /// Its home package, or NIL.
    pub fn package(self, vm: &mut Vm) -> Value {
        match self {
            LispSymbol::Keyword(_) => packages::keywords(vm).into(),
            _ => self.part(vm, Part::Package),
        }
    }

    /// Whether it belongs to COMMON-LISP, TERCET or SYSTEM.
    #[inline]
    pub fn is_built_in(self, vm: &mut Vm) -> bool {
        self.part(vm, Part::Package).to().is_some_and(packages::Package::is_built_in)
    }

    /// The entry of its hidden properties whose key `matches`.
    #[inline]
    pub fn entry(self, vm: &mut Vm, matches: impl Fn(Value) -> bool) -> Option<Pair> {
        let mut entries = self.part(vm, Part::Info).items().filter_map(Value::to::<Pair>);
        entries.find(|entry| matches(entry.car()))
    }

    /// The hidden property whose key is the keyword `key`, unless that is NIL.
    pub fn property(self, vm: &mut Vm, key: &str) -> Option<Value> {
        let is_key = |other: Value| other.to().is_some_and(|it: Keyword| it.as_str() == key);
        self.entry(vm, is_key).map(Pair::cdr).filter(|value| value.is_true())
    }

    pub fn set_property(self, vm: &mut Vm, key: Value, value: Value) {
        vm.with_shared_tables(|vm| match self.entry(vm, |other| other == key) {
            Some(entry) => entry.set_cdr(vm, value),
            None => {
                let (entry, others) = (vm.cons(key, value), self.part(vm, Part::Info));
                let entries = vm.cons(entry, others);
                self.set_part(vm, Part::Info, entries);
            }
        });
    }
}

/// The symbol of COMMON-LISP with this name, which is in upper case.
pub fn standard(vm: &mut Vm, name: &str) -> Value {
    system(vm, name)
}

/// The symbol that the library means by this name, which is in upper case.
pub fn system(vm: &mut Vm, name: &str) -> Value {
    packages::system(vm).intern(vm, name)
}

/// The same as a view.
pub fn built_in(vm: &mut Vm, name: &str) -> LispSymbol {
    system(vm, name).to().expect("packages hold symbols")
}

pub fn keyword(vm: &mut Vm, name: &str) -> Value {
    packages::keywords(vm).intern(vm, name)
}

pub fn uninterned(vm: &mut Vm, name: &str) -> Value {
    Symbol::uninterned(vm, name).into()
}

/// The value of one of the library's variables, unless nothing has needed that variable yet.
pub fn current(vm: &mut Vm, name: &str) -> Option<Value> {
    let fluid = built_in(vm, name).part(vm, Part::Fluid).to()?;
    Some(vm.fluid_ref(fluid)).filter(|&value| value != Value::UNBOUND)
}
