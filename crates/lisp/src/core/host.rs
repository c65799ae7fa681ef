//! What lets the library stand on the VM and on the primitives that the languages share.

use tercet_library::{languages, numbers};
use tercet_vm::{
    Closure, Complex, Error, ListBuilder, Pair, Result, Str, Struct, Value, Vm, primitives,
    with_stack,
};

use crate::values::{boolean, or_nil};

const MAX_DEPTH: usize = 10_000;

/// `value` with NIL for each of the host's ways to say nothing. Lists are copied.
fn from_host(vm: &mut Vm, value: Value, depth: usize) -> Result {
    if !value.is::<Pair>() {
        let is_nothing = value.is_false() || value.is_null() || value == Value::UNSPECIFIED;
        return Ok(if is_nothing { Value::NIL } else { value });
    }
    let (mut copy, mut rest, mut slow) = (ListBuilder::default(), value, value.pairs());
    for (index, pair) in value.pairs().enumerate() {
        if depth > MAX_DEPTH || index % 2 == 1 && slow.next() == Some(pair) {
            return Err(Error::misc("A list is circular, or nests too deeply to be copied", &[]));
        }
        vm.spend(1)?;
        vm.check_room(1, 16)?;
        let item = with_stack(|| from_host(vm, pair.car(), depth + 1))?;
        copy.push(vm, item);
        rest = pair.cdr();
    }
    Ok(copy.finish(from_host(vm, rest, depth)?))
}

primitives!(
    /// Returns `value` with NIL for the host's false, empty list and unspecified value.
    #[name("%from-host")]
    fn converted(vm: &mut Vm, value: Value) -> Result {
        from_host(vm, value, 0)
    }

    /// Returns the value that Scheme's library has for `name`.
    #[name("%host-value")]
    #[needs_frames]
    fn host_value(vm: &mut Vm, name: Str) -> Result {
        languages::host_value(vm, &name.to_string())
    }

    /// Returns the function that stands for `object`, and calls its first field.
    #[name("%make-funcallable")]
    fn make_funcallable(vm: &mut Vm, object: Struct) -> Value {
        vm.make_applicable(object)
    }

    /// Makes `vtable` the vtable of `object`, and returns `object`.
    #[name("%set-vtable")]
    fn set_vtable(vm: &mut Vm, object: Struct, vtable: Value) -> Struct {
        object.set_vtable(vm, vtable);
        object
    }

    /// Returns the name that `function` was compiled with, as a string, or NIL.
    #[name("%function-name")]
    fn function_name(vm: &mut Vm, function: Closure) -> Result {
        let is_in_rust = vm.as_primitive(function).is_some() || vm.as_builtin(function).is_some();
        let name = vm.procedure_name(function);
        let name = name.map(|name| if is_in_rust { name.to_uppercase() } else { name });
        name.map(|name| vm.string(&name)).transpose().map(or_nil)
    }

    /// Returns the documentation string that `function` was compiled with, or NIL.
    #[name("%function-documentation")]
    fn function_documentation(vm: &mut Vm, function: Closure) -> Result {
        let text = match vm.as_primitive(function) {
            Some(primitive) => Some(primitive.documentation.trim().to_owned()),
            None => {
                vm.procedure_info(function).procedure().documentation.as_deref().map(Into::into)
            }
        };
        text.map(|text| vm.string(&text)).transpose().map(or_nil)
    }

    /// Returns the number of single precision that is nearest to `number`.
    #[name("%single")]
    fn single(vm: &mut Vm, number: Value) -> Result {
        numbers::to_single(vm, number).ok_or_else(|| Error::wrong_type(1, "number", number))
    }

    /// Returns the number of double precision that is nearest to `number`.
    #[name("%double")]
    fn double(vm: &mut Vm, number: Value) -> Result {
        let parts = numbers::to_float_parts(number);
        let (re, im) = parts.ok_or_else(|| Error::wrong_type(1, "number", number))?;
        let [re, im] = [re, im].map(|part| vm.float(part));
        Ok(if number.is::<Complex>() { Complex::new(vm, re, im).into() } else { re })
    }

    /// Returns true if `object` is a single-float.
    #[name("%single-p")]
    fn is_single(_: &mut Vm, object: Value) -> Value {
        boolean(object.as_single().is_some())
    }

    /// Returns true if `object` is a double-float.
    #[name("%double-p")]
    fn is_double(_: &mut Vm, object: Value) -> Value {
        boolean(object.as_float().is_some())
    }

    /// Returns true if `object` is a fixnum.
    #[name("%fixnump")]
    fn is_fixnum(_: &mut Vm, object: Value) -> Value {
        boolean(object.is_fixnum())
    }
);
