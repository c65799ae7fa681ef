//! The names, properties, values and functions of symbols.

use tercet_vm::{Closure, Error, Fluid, Keyword, Pair, Result, Str, Value, Vm, primitives};

use crate::cells::{self, FunctionName};
use crate::errors::program_error;
use crate::library::{self, Namespace};
use crate::packages::STANDARD_NAMES;
use crate::symbols::{LispSymbol, Part, built_in, standard, uninterned};
use crate::values::{boolean, or_nil};

/// Runs `work`, and then gives `*gensym-counter*` back its value.
pub fn keeping_gensyms<R>(vm: &mut Vm, work: impl FnOnce(&mut Vm) -> R) -> R {
    let counter = built_in(vm, "*GENSYM-COUNTER*");
    let Some(fluid) = counter.part(vm, Part::Fluid).to::<Fluid>() else { return work(vm) };
    let before = vm.fluid_ref(fluid);
    if before == Value::UNBOUND {
        return work(vm);
    }
    let before = vm.root(before);
    vm.fluid_set(fluid, Value::ZERO);
    let result = work(vm);
    let fluid = cells::bare_fluid(vm, counter);
    vm.fluid_set(fluid, before.get());
    result
}

/// The fluid of a symbol that is about to be bound or assigned. This may collect.
pub fn changeable_fluid(vm: &mut Vm, symbol: LispSymbol) -> Result<Fluid> {
    if cells::is_constant(vm, symbol)? {
        return Err(program_error("~S is a constant, and cannot be changed", &[symbol.into()]));
    }
    cells::fluid(vm, symbol)
}

/// The pair of a property list whose car is the value for `indicator`.
#[inline]
fn find_property(vm: &mut Vm, symbol: LispSymbol, indicator: Value) -> Result<Option<Pair>> {
    let (plist, mut steps) = (symbol.part(vm, Part::Plist), 0);
    let mut rest = plist;
    while rest != Value::NIL {
        steps += 1;
        let key = rest.to::<Pair>().filter(|_| steps != 1000 || plist.list_length().is_some());
        let Some((key, value)) = key.and_then(|key| Some((key, key.cdr().to::<Pair>()?))) else {
            return Err(Error::wrong_type(1, "property list", plist));
        };
        if key.car() == indicator {
            return Ok(Some(value));
        }
        rest = value.cdr();
    }
    Ok(None)
}

primitives!(
    /// Returns the name of `symbol`.
    #[name("symbol-name")]
    fn symbol_name(vm: &mut Vm, symbol: LispSymbol) -> Result {
        if symbol.part(vm, Part::Name) == Value::NIL {
            let name = vm.string(symbol.name())?;
            symbol.set_part(vm, Part::Name, name);
        }
        Ok(symbol.part(vm, Part::Name))
    }

    /// Returns the home package of `symbol`, or NIL.
    #[name("symbol-package")]
    fn symbol_package(vm: &mut Vm, symbol: LispSymbol) -> Value {
        symbol.package(vm)
    }

    /// Returns a new symbol with no package. Its name is a simple string.
    #[name("%make-symbol")]
    fn make_symbol(vm: &mut Vm, name: Str) -> Value {
        uninterned(vm, &name.to_string())
    }

    /// Returns a new symbol whose name is a simple string and then the digits of an integer.
    #[name("%numbered-symbol")]
    fn numbered_symbol(vm: &mut Vm, prefix: Str, number: u64) -> Value {
        uninterned(vm, &format!("{prefix}{number}"))
    }

    /// Returns true if `object` is one of the 978 standard symbols.
    #[name("%standard-symbol-p")]
    fn is_standard(vm: &mut Vm, object: Value) -> Value {
        let name = |it: LispSymbol| STANDARD_NAMES.split_whitespace().find(|&own| own == it.name());
        boolean(object.to().and_then(name).is_some_and(|name| standard(vm, name) == object))
    }

    /// Returns the property list of `symbol`.
    #[name("symbol-plist")]
    fn plist(vm: &mut Vm, symbol: LispSymbol) -> Value {
        symbol.part(vm, Part::Plist)
    }

    /// Sets the property list of `symbol`.
    #[name("(setf symbol-plist)")]
    fn set_plist(vm: &mut Vm, plist: Value, symbol: LispSymbol) -> Value {
        symbol.set_part(vm, Part::Plist, plist);
        plist
    }

    /// Returns the property of `symbol` that has `indicator`, or else `default`.
    #[name("get")]
    fn get(vm: &mut Vm, symbol: LispSymbol, indicator: Value, default: Option<Value>) -> Result {
        Ok(find_property(vm, symbol, indicator)?.map_or(or_nil(default), Pair::car))
    }

    /// Sets the property of `symbol` that has `indicator`.
    #[name("(setf get)")]
    fn put(
        vm: &mut Vm,
        value: Value,
        symbol: LispSymbol,
        indicator: Value,
        _default: Option<Value>,
    ) -> Result {
        match find_property(vm, symbol, indicator)? {
            Some(place) => place.set_car(vm, value),
            None => {
                let others = symbol.part(vm, Part::Plist);
                let plist =
                    [value, indicator].into_iter().fold(others, |it, item| vm.cons(item, it));
                symbol.set_part(vm, Part::Plist, plist);
            }
        }
        Ok(value)
    }

    /// Returns a hidden property of `symbol`, or NIL.
    #[name("%info")]
    fn info(vm: &mut Vm, symbol: LispSymbol, key: Value) -> Result {
        let find = |vm: &mut Vm| symbol.entry(vm, |other| other == key).map(Pair::cdr);
        if find(vm).is_none()
            && let Some(namespace) =
                key.to().and_then(|it: Keyword| Namespace::of_property(it.as_str()))
        {
            library::supply(vm, symbol, namespace)?;
        }
        Ok(or_nil(find(vm)))
    }

    /// Sets a hidden property of `symbol`.
    #[name("%set-info")]
    fn set_info(vm: &mut Vm, symbol: LispSymbol, key: Value, value: Value) -> Value {
        symbol.set_property(vm, key, value);
        value
    }

    /// Returns the fluid that holds the value of `symbol`.
    #[name("%symbol-fluid")]
    fn symbol_fluid(vm: &mut Vm, symbol: LispSymbol) -> Result<Fluid> {
        cells::fluid(vm, symbol)
    }

    /// The same, for a symbol that is to be bound or assigned.
    #[name("%changeable-fluid")]
    fn checked_fluid(vm: &mut Vm, symbol: LispSymbol) -> Result<Fluid> {
        changeable_fluid(vm, symbol)
    }

    /// Returns the symbol whose value `object` holds, or NIL if that is no fluid.
    #[name("%fluid-name")]
    fn fluid_name(_: &mut Vm, object: Value) -> Value {
        or_nil(object.to().map(Fluid::name).filter(|name| name.is_true()))
    }

    /// Returns true if `symbol` has a value.
    #[name("boundp")]
    fn is_bound(vm: &mut Vm, symbol: LispSymbol) -> Result {
        let fluid = cells::fluid(vm, symbol)?;
        Ok(boolean(vm.fluid_ref(fluid) != Value::UNBOUND))
    }

    /// Takes away the value of `symbol`.
    #[name("makunbound")]
    fn make_unbound(vm: &mut Vm, symbol: LispSymbol) -> Result<LispSymbol> {
        let fluid = changeable_fluid(vm, symbol)?;
        vm.fluid_set(fluid, Value::UNBOUND);
        Ok(symbol)
    }

    /// Returns the global function that has `name`, or NIL.
    #[name("%fdefinition")]
    fn function(vm: &mut Vm, name: FunctionName) -> Result {
        name.function(vm).map(or_nil)
    }

    /// Sets the global function that has `name`, or without `function` takes it away.
    #[name("%set-fdefinition")]
    fn set_function(vm: &mut Vm, name: FunctionName, function: Option<Closure>) -> Value {
        name.cell(vm).set(vm, function.map_or(Value::UNBOUND, Value::from));
        or_nil(function)
    }

    /// Returns true if `object` is a symbol or a list `(setf symbol)`.
    #[name("%function-name-p")]
    fn is_function_name(_: &mut Vm, object: Value) -> Value {
        boolean(object.is::<FunctionName>())
    }

    /// Returns the function that `designator` is, or that it is the name of.
    #[name("%function")]
    fn designated(vm: &mut Vm, designator: Value) -> Result {
        let Some(symbol) = designator.to::<LispSymbol>() else {
            let function = designator.to::<Closure>().map(Value::from);
            return function.ok_or_else(|| Error::wrong_type(1, "function designator", designator));
        };
        let undefined = || Error::new("unbound-variable", "Undefined function: ~S", &[designator]);
        FunctionName::from(symbol).function(vm)?.ok_or_else(undefined)
    }
);
