//! What it means to call a value that is not a function, and the primitives that translated code
//! gathers arguments with.

use tercet_vm::{Boxed, Closure, Error, Keyword, Result, Tuple, Value, Vm};

use crate::machine::Origin;
use crate::types::{Indexed, Int, Struct, Type};
use crate::{access, library};

/// The procedure that a call of `callee` means, if its first argument is `first`.
pub fn procedure_for(vm: &mut Vm, callee: Value, first: Option<Value>) -> Result {
    let callee = match first {
        _ if !callee.is::<Keyword>() => callee,
        Some(receiver) => {
            let method = access::item(vm, receiver, callee)?.filter(|&it| it != Value::NIL);
            method.ok_or_else(|| {
                Error::misc("unknown method ~S invoked on ~S", &[callee, receiver])
            })?
        }
        None => {
            return Err(Error::misc(
                "method call (~S) takes at least 1 argument, got 0",
                &[callee],
            ));
        }
    };
    if callee.is::<Closure>() {
        return Ok(callee);
    }
    let primitive = library::find_primitive("%call-data").expect("it is defined below");
    Ok(vm.make_foreign(primitive, callee))
}

/// What a primitive returns as an error, to have `callee` called in its place.
pub fn tail_call(vm: &mut Vm, callee: Value, arguments: &[Value]) -> Result<Error> {
    let procedure = procedure_for(vm, callee, arguments.first().copied())?;
    Ok(Error::tail_call(procedure, vm.list(arguments)))
}

/// Calls `callee` from a primitive that needs frames. This may collect, and cannot yield.
pub fn call(vm: &mut Vm, callee: Value, arguments: &[Value]) -> Result {
    let procedure = procedure_for(vm, callee, arguments.first().copied())?;
    vm.call(procedure, arguments)
}

pub fn plural(count: usize) -> &'static str {
    if count == 1 { "" } else { "s" }
}

functions!(
    /// Returns the procedure that a call of `callee` means. `first` is unbound if there is none.
    #[name("%callable")]
    fn callable(vm: &mut Vm, callee: Value, first: Value) -> Result {
        procedure_for(vm, callee, Some(first).filter(|&first| first != Value::UNBOUND))
    }

    /// Raises the error that neither operand has the method `name`. As in Janet, it leaves out an
    /// operand that is part of its instruction.
    #[name("%no-method")]
    #[needs_frames]
    fn no_method(vm: &mut Vm, name: Value, left: Value, right: Value) -> Result<()> {
        let opcode = vm.activations(1).first().and_then(|activation| {
            let origin = Origin::of_procedure(&activation.info)?;
            let index = origin.translated().instruction_at(activation.offset);
            Some(origin.translated().definition.code.get(index)?.opcode)
        });
        Err(if opcode.is_some_and(|it| it.name().ends_with("im")) {
            Error::misc("could not find method :~A for ~S", &[name, left])
        } else {
            Error::misc(
                "could not find method :~A for ~S or :r~A for ~S",
                &[name, left, name, right],
            )
        })
    }

    /// Calls a collection with a key, or a key with a collection.
    #[name("%call-data")]
    fn call_data(vm: &mut Vm, callee: Value, arguments: &[Value]) -> Result {
        let none = crate::primitive::Opt(None);
        match *arguments {
            [key] if callee.is_collection() || Type::broadly_of(callee) == Type::Abstract => {
                access::item_ref(vm, callee, key, none)
            }
            [holder] => access::item_ref(vm, holder, callee, none),
            _ => {
                let (count, ending) = (arguments.len(), plural(arguments.len()));
                let message =
                    format!("~S called with {count} argument{ending}, possibly expected 1");
                Err(Error::misc(message, &[callee]))
            }
        }
    }

    /// Returns a list of a procedure and its arguments. `pending` has them from the last to the
    /// first, with those to splice in boxes.
    #[name("%gather-call")]
    fn gather_call(vm: &mut Vm, callee: Value, pending: Value) -> Result {
        let mut list = Value::NULL;
        for argument in pending.items() {
            let Some(spliced) = argument.to().map(Boxed::value) else {
                list = vm.cons(argument, list);
                continue;
            };
            let refusal = || Error::misc("expected array or tuple, got ~S", &[spliced]);
            let items = spliced.to::<Indexed>().ok_or_else(refusal)?;
            vm.check_room(items.as_slice().len(), 2 * size_of::<Value>())?;
            list = items.as_slice().iter().rfold(list, |list, &item| vm.cons(item, list));
        }
        let procedure = procedure_for(vm, callee, list.items().next())?;
        Ok(vm.cons(procedure, list))
    }

    /// Returns a tuple of the items of `list`.
    #[name("%rest-tuple")]
    fn rest_tuple(vm: &mut Vm, list: Value) -> Result<Tuple> {
        let (count, items) = (list.items().take(16).count(), std::cell::RefCell::new(list.items()));
        if count < 16 {
            return Ok(Tuple::from_fn(vm, count, |_| {
                items.borrow_mut().next().unwrap_or(Value::NIL)
            }));
        }
        Ok(Tuple::new(vm, &list.items().collect::<Vec<_>>())?)
    }

    /// Returns a struct of the keys and values that alternate in `list`.
    #[name("%rest-struct")]
    fn rest_struct(vm: &mut Vm, list: Value) -> Result<Struct> {
        Struct::of_items(vm, &list.items().collect::<Vec<_>>(), Value::NIL)
    }

    /// Raises an error unless the bit for the type of `value` is set in `mask`.
    #[name("%check-type")]
    fn check_type(vm: &mut Vm, value: Value, mask: Int) -> Result<()> {
        if mask.0 >> Type::of(vm, value) as u8 & 1 != 0 {
            return Ok(());
        }
        let allowed = (0..16).filter(|bit| mask.0 >> bit & 1 != 0).map(|bit| Type::NAMES[bit]);
        let names = match &allowed.collect::<Vec<_>>()[..] {
            [others @ .., last] if !others.is_empty() => format!("{} or {last}", others.join(", ")),
            few => few.concat(),
        };
        Err(Error::misc(format!("expected {names}, got ~S"), &[value]))
    }
);
