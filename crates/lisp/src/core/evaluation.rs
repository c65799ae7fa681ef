//! The compiler and its environments as programs see them, and what compiled code calls.

use tercet_vm::{Error, Pair, Result, Value, Vector, Vm, primitives};

use crate::cells::FunctionName;
use crate::compile::scope::{Meaning, Scope, Space};
use crate::compile::{self, Origin};
use crate::errors::program_error;
use crate::symbols::LispSymbol;
use crate::values::{boolean, list};

fn scope_of(environment: Value) -> Result<Scope> {
    Scope::of(environment).ok_or_else(|| Error::wrong_type(2, "environment", environment))
}

/// A list of the macro, T for any other meaning, or NIL for none.
fn described(vm: &mut Vm, meaning: Option<Meaning>) -> Value {
    match meaning {
        Some(Meaning::Macro(found)) => list(vm, &[found.get()]),
        other => boolean(other.is_some()),
    }
}

fn is_allow_other_keys(key: Value) -> bool {
    key.to().is_some_and(|key: tercet_vm::Keyword| key.as_str() == "ALLOW-OTHER-KEYS")
}

primitives!(
    /// Returns a thunk that evaluates the top-level `form`, or the last of the forms in it.
    #[name("%compile-form")]
    #[needs_frames]
    fn compile_form(vm: &mut Vm, form: Value) -> Result {
        let form = vm.root(form);
        compile::toplevel(vm, form, &Origin::made())
    }

    /// Returns true if `symbol` is one of the 25 special operators.
    #[name("special-operator-p")]
    fn is_special_operator(vm: &mut Vm, symbol: LispSymbol) -> Value {
        boolean(symbol.is_built_in(vm) && compile::is_special_operator(symbol.name()))
    }

    /// Returns a list of the local macro with `name`, T for a local function, or else NIL.
    #[name("%local-function", "%local-function-p")]
    fn local_function(vm: &mut Vm, name: FunctionName, environment: Value) -> Result {
        Ok(described(vm, scope_of(environment)?.find(Space::of_function(name), name.symbol)))
    }

    /// The same for a symbol macro and a variable.
    #[name("%local-variable")]
    fn local_variable(vm: &mut Vm, name: LispSymbol, environment: Value) -> Result {
        Ok(described(vm, scope_of(environment)?.find(Space::Variable, name)))
    }

    /// Returns a vector with the value in `arguments` of each of `keys`, or the unbound marker.
    #[name("%parse-keys")]
    fn parse_keys(
        vm: &mut Vm,
        arguments: Value,
        keys: Vector,
        allows_others: bool,
    ) -> Result<Vector> {
        let Some(length) = arguments.list_length().filter(|length| length % 2 == 0) else {
            return Err(program_error("Odd number of keyword arguments: ~S", &[arguments]));
        };
        let found = Vector::filled(vm, keys.length(), Value::UNBOUND)?;
        let (mut unknown, mut allowed) = (None, None);
        for pair in arguments.pairs().take(length).step_by(2) {
            let (key, value) = (pair.car(), pair.cdr().to().map_or(Value::NIL, Pair::car));
            let mut is_known = false;
            for index in (0..keys.length()).filter(|&index| keys.get(index) == Some(key)) {
                is_known = true;
                if found.get(index) == Some(Value::UNBOUND) {
                    found.set(vm, index, value);
                }
            }
            if is_allow_other_keys(key) {
                allowed.get_or_insert(value.is_true());
            } else if !is_known {
                unknown.get_or_insert(key);
            }
        }
        match unknown.filter(|_| !allows_others && allowed != Some(true)) {
            Some(key) => Err(program_error("Unknown keyword argument: ~S", &[key])),
            None => Ok(found),
        }
    }

    /// Signals that `list` does not match a lambda list.
    #[name("%mismatched-list-error")]
    fn mismatched_list(_: &mut Vm, list: Value, lambda_list: Value) -> Result {
        Err(program_error("~S does not match the lambda list ~S", &[list, lambda_list]))
    }

    /// Returns the unbound marker.
    #[name("%no-value")]
    fn no_value(_: &mut Vm) -> Value {
        Value::UNBOUND
    }
);
