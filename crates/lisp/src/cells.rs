//! Where a name's function and its value live.

use tercet_vm::{Fluid, FluidKind, Result, Value, Variable, View, Vm};

use crate::library::{self, Namespace};
use crate::symbols::{LispSymbol, Part, standard};
use crate::values::list;

/// A symbol, or `(setf symbol)`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct FunctionName {
    pub symbol: LispSymbol,
    pub is_setter: bool,
}

impl View for FunctionName {
    const NAME: &'static str = "function name";

    fn of(value: Value) -> Option<FunctionName> {
        if let Some(symbol) = value.to() {
            return Some(FunctionName { symbol, is_setter: false });
        }
        let mut parts = value.items().map(Value::to::<LispSymbol>);
        let is_setter = value.list_length()? == 2 && parts.next()??.name() == "SETF";
        Some(FunctionName { symbol: parts.next()??, is_setter }).filter(|_| is_setter)
    }
}

impl From<LispSymbol> for FunctionName {
    fn from(symbol: LispSymbol) -> FunctionName {
        FunctionName { symbol, is_setter: false }
    }
}

impl FunctionName {
    pub fn text(self) -> String {
        let name = self.symbol.name();
        if self.is_setter { format!("(SETF {name})") } else { name.to_owned() }
    }

    pub fn value(self, vm: &mut Vm) -> Value {
        let parts = [standard(vm, "SETF"), self.symbol.into()];
        if self.is_setter { list(vm, &parts) } else { parts[1] }
    }

    /// The hidden property of its symbol that holds its compiler macro.
    pub fn compiler_macro_key(self) -> &'static str {
        if self.is_setter { "SETTER-COMPILER-MACRO" } else { "COMPILER-MACRO" }
    }

    pub fn namespace(self) -> Namespace {
        if self.is_setter { Namespace::Setter } else { Namespace::Function }
    }

    /// The variable that holds its function. One of the library's may have a loader.
    #[inline]
    pub fn cell(self, vm: &mut Vm) -> Variable {
        let part = if self.is_setter { Part::Setter } else { Part::Function };
        cell(vm, self.symbol, part, |vm| {
            let (name, (value, loader)) = (self.value(vm), library::first_contents(vm, self));
            Variable::new(vm, value, name, loader)
        })
    }

    /// Its function, if it has one. This may collect, but only if it has frames.
    #[inline]
    pub fn function(self, vm: &mut Vm) -> Result<Option<Value>> {
        if self.cell(vm).has_loader() {
            library::supply(vm, self.symbol, self.namespace())?;
        }
        Ok(Some(self.cell(vm).value()).filter(|&value| value != Value::UNBOUND))
    }
}

#[inline]
fn cell<T: View + Into<Value>>(
    vm: &mut Vm,
    symbol: LispSymbol,
    part: Part,
    make: impl FnOnce(&mut Vm) -> T,
) -> T {
    symbol.part(vm, part).to().unwrap_or_else(|| {
        let new = make(vm);
        // If another thread has made one meanwhile, that one stands.
        vm.with_shared_tables(|vm| {
            symbol.part(vm, part).to().unwrap_or_else(|| {
                symbol.set_part(vm, part, new);
                new
            })
        })
    })
}

/// The fluid that holds a symbol's value, whether or not the library has set it yet.
pub fn bare_fluid(vm: &mut Vm, symbol: LispSymbol) -> Fluid {
    cell(vm, symbol, Part::Fluid, |vm| {
        let value = if let LispSymbol::Plain(_) = symbol { Value::UNBOUND } else { symbol.into() };
        let fluid = vm.make_fluid_of_kind(FluidKind::Global, value);
        fluid.set_name(vm, symbol.into());
        fluid
    })
}

/// The same, once it has. This may collect, but only if it has frames.
#[inline]
pub fn fluid(vm: &mut Vm, symbol: LispSymbol) -> Result<Fluid> {
    match symbol.part(vm, Part::Fluid).to::<Fluid>() {
        Some(fluid) if fluid.default() != Value::UNBOUND => Ok(fluid),
        _ => library::supply(vm, symbol, Namespace::Variable).map(|()| bare_fluid(vm, symbol)),
    }
}

/// Whether a symbol may be neither bound nor assigned. This may collect.
pub fn is_constant(vm: &mut Vm, symbol: LispSymbol) -> Result<bool> {
    let is_plain = matches!(symbol, LispSymbol::Plain(_));
    Ok(!is_plain || library::property(vm, symbol, "CONSTANT")?.is_some())
}
