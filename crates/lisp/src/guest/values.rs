//! The parts of crossing between Lisp and the host that Lisp cannot express. The rest is in
//! `lib/interop`.

use tercet_vm::{
    Builtin, Closure, Complex, Error, Keyword, Result, Str, Symbol, Value, Vector, Vm, primitives,
};

use crate::packages::{self, Package};
use crate::symbols::LispSymbol;
use crate::values::or_nil;

/// The other side's spelling of a name. One in mixed case stays as it is, so nothing is lost.
pub fn inverted(name: &str) -> String {
    let (upper, lower) = (name.to_ascii_uppercase(), name.to_ascii_lowercase());
    match (name == upper, name == lower) {
        (true, _) => lower,
        (_, true) => upper,
        _ => name.to_owned(),
    }
}

fn widened(vm: &mut Vm, number: Value) -> Value {
    number.as_single().map_or(number, |x| vm.float(x.into()))
}

primitives!(
    /// Calls the first item of `parts` with the other arguments. This comes first.
    #[name("%wrapper")]
    fn wrapper(vm: &mut Vm, parts: Vector, arguments: &[Value]) -> Result {
        Err(Error::tail_call(or_nil(parts.get(0)), vm.list(arguments)))
    }

    /// Returns a function that calls the first item of `parts`, and keeps the others.
    #[name("%make-wrapper")]
    fn make_wrapper(vm: &mut Vm, parts: Vector) -> Value {
        vm.make_foreign(&PRIMITIVES[0], parts.into())
    }

    /// Returns what `function` was made with if it is a wrapper, or else NIL.
    #[name("%wrapper-parts")]
    fn wrapper_parts(vm: &mut Vm, function: Closure) -> Value {
        let is_wrapper = vm.as_builtin(function) == Some(Builtin::Foreign)
            && function.free(0) == Some(Value::address_of(&PRIMITIVES[0]));
        or_nil(function.free(1).filter(|_| is_wrapper))
    }

    /// Returns the other side's spelling of `name`.
    #[name("%invert-case")]
    fn invert_case(vm: &mut Vm, name: Str) -> Result {
        vm.string(&inverted(&name.to_string()))
    }

    /// Returns the host's empty list.
    #[name("%host-null")]
    fn host_null(_: &mut Vm) -> Value {
        Value::NULL
    }

    /// Returns `atom` as the host is to see it.
    #[name("%atom-for-host")]
    fn atom_for_host(vm: &mut Vm, atom: Value) -> Value {
        match atom.to() {
            Some(LispSymbol::Keyword(it)) => Keyword::intern(vm, &inverted(it.as_str())).into(),
            Some(it @ LispSymbol::Plain(_)) if it.package(vm).is_true() => {
                vm.symbol(&inverted(it.name()))
            }
            _ if let Some(z) = atom.to::<Complex>() => {
                let [re, im] = [z.real(), z.imaginary()].map(|part| widened(vm, part));
                Complex::new(vm, re, im).into()
            }
            _ => widened(vm, atom),
        }
    }

    /// Returns the host's `atom` as Lisp is to see it. A symbol goes in `package`.
    #[name("%atom-for-lisp")]
    fn atom_for_lisp(vm: &mut Vm, atom: Value, package: Package) -> Value {
        match atom {
            Value::FALSE | Value::NULL | Value::UNSPECIFIED => Value::NIL,
            _ if let Some(keyword) = atom.to::<Keyword>() => {
                packages::keywords(vm).intern(vm, &inverted(keyword.as_str()))
            }
            _ if let Some(symbol) = atom.to::<Symbol>().filter(|it| it.is_interned()) => {
                package.intern(vm, &inverted(symbol.as_str()))
            }
            _ => atom,
        }
    }
);
