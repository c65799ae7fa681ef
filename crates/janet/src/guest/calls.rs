//! Calls between Janet and Scheme, and the errors that come back through them.
//!
//! A procedure crosses inside a wrapper, which converts its arguments and its result. Janet's code
//! always runs in a fiber, and Scheme's under a handler, so each language sees only its own errors.

use parking_lot::Mutex;
use tercet_library::languages::{self, Trace};
use tercet_vm::{
    Builtin, Closure, Error, Fault, Fiber, Location, Pair, Result, Root, State, Str, Value, Vm,
};

use super::values::{Depth, to_janet, to_scheme};
use crate::describe::text_of;
use crate::{errors, library};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    ToScheme,
    ToJanet,
}

/// What is known of the errors that have crossed last.
#[derive(Default)]
struct Lately {
    /// An exception, and the message that Janet got for it. If that comes back, so does the other.
    exception: Mutex<Option<[Root; 2]>>,
    /// The same the other way: an error's value, and the message that Scheme got for it.
    value: Mutex<Option<(Root, String)>>,
    /// The value of a fault that a host must be able to tell from others, and its key.
    refusal: Mutex<Option<(Root, &'static str)>>,
    /// An error's value, and the place in a text that it is about.
    mistake: Mutex<Option<(Root, Location)>>,
}

impl State for Lately {
    fn new(_: &mut Vm) -> Lately {
        Lately::default()
    }
}

/// An error that Janet sees as `value`, and that is reported at `location`.
pub fn mistake(vm: &mut Vm, value: Value, location: Location) -> Error {
    let root = vm.root(value);
    *vm.borrow_state::<Lately>().mistake.lock() = Some((root, location.clone()));
    Error::throw(value).at(location)
}

/// The value that Janet's code gets for a fault.
pub fn describe_fault(vm: &mut Vm, fault: Fault) -> Value {
    let (key, value) = (fault.key, errors::error_value(vm, fault));
    if matches!(key, "sandbox-denied" | "stack-overflow" | "out-of-memory") {
        let root = vm.root(value);
        *vm.borrow_state::<Lately>().refusal.lock() = Some((root, key));
    }
    value
}

/// `procedure` as the other language is to see it. One that is going home loses its wrapper.
///
/// A wrapper's description is a pair of the procedure and a fixnum: twice its direction, and its
/// depth.
pub fn wrap(vm: &mut Vm, procedure: Closure, direction: Direction, depth: Depth) -> Value {
    let description =
        procedure.free(1).filter(|_| vm.as_builtin(procedure) == Some(Builtin::Foreign));
    let wrapped = description
        .and_then(Value::to::<Pair>)
        .and_then(|it| Some((it.car(), it.cdr().to::<usize>()?)));
    match wrapped {
        Some((_, manner)) if manner / 2 == direction as usize => procedure.into(),
        Some((inner, _)) => inner,
        None => {
            let description = vm.cons(procedure, 2 * direction as usize + depth as usize);
            vm.make_foreign(&PRIMITIVES[direction as usize], description)
        }
    }
}

fn depth_of(description: Pair) -> Depth {
    let manner = description.cdr().to::<usize>().unwrap_or_default();
    if manner % 2 == Depth::Copied as usize { Depth::Copied } else { Depth::Shared }
}

/// Calls one of the library's functions from outside any fiber. This may collect.
pub fn call_from_host(vm: &mut Vm, name: &str, arguments: &[Root]) -> Result {
    let function = library::value(vm, name).map(|function| vm.root(function))?;
    let enter = library::value(vm, "%call-from-host")?;
    let arguments = [&function].into_iter().chain(arguments).map(Root::get).collect::<Vec<_>>();
    vm.call(enter, &arguments)
}

/// The value that `find` finds, which may take a collection, and then `arguments` as they are now.
fn finding(
    vm: &mut Vm,
    arguments: &[Value],
    find: impl FnOnce(&mut Vm) -> Result,
) -> Result<Error> {
    let list = vm.list(arguments);
    let list = vm.root(list);
    Ok(Error::tail_call(find(vm)?, list.get()))
}

functions!(
    /// Calls a Janet function for Scheme. This and the next are in the order of `Direction`.
    #[name("%janet-function")]
    #[needs_frames]
    fn janet_function(vm: &mut Vm, description: Pair, arguments: &[Value]) -> Result {
        let depth = depth_of(description);
        let finish = library::primitive(
            vm,
            if depth == Depth::Copied { "%copy-to-scheme" } else { "%to-scheme" },
        );
        let mut all = vec![finish, description.car()];
        for &argument in arguments {
            all.push(to_janet(vm, argument, depth)?);
        }
        Err(finding(vm, &all, |vm| library::value(vm, "%call-for-scheme"))?)
    }

    /// Calls a Scheme procedure for Janet.
    #[name("%scheme-procedure")]
    #[needs_frames]
    fn scheme_procedure(vm: &mut Vm, description: Pair, arguments: &[Value]) -> Result {
        let converted = arguments.iter().map(|&it| to_scheme(vm, it, depth_of(description)));
        let arguments = converted.collect::<Result<Vec<_>>>()?;
        let (arguments, fail) = (vm.list(&arguments), library::primitive(vm, "%fail-from-scheme"));
        let succeed = vm.make_foreign(&PRIMITIVES[2], description.into());
        let all = [description.car(), arguments, succeed, fail];
        Err(finding(vm, &all, |vm| languages::host_value(vm, "%call-for-guest"))?)
    }

    /// Returns the list of a Scheme procedure's results as one value: nil, the only one or a tuple.
    #[name("%results-from-scheme")]
    fn results_from_scheme(vm: &mut Vm, description: Pair, results: Value) -> Result {
        let result = match results.to::<Pair>() {
            Some(first) if first.cdr().is_null() => first.car(),
            Some(_) => results,
            None => Value::NIL,
        };
        to_janet(vm, result, depth_of(description))
    }

    /// Raises `message` in place of `exception`.
    #[name("%fail-from-scheme")]
    fn fail_from_scheme(vm: &mut Vm, exception: Value, message: Value) -> Result {
        let text = message.to::<Str>().map(|message| message.to_string());
        let own =
            vm.borrow_state::<Lately>().value.lock().take_if(|it| Some(&it.1) == text.as_ref());
        if let Some((value, _)) = own {
            return Err(Error::throw(value.get()));
        }
        let message = to_janet(vm, message, Depth::Shared)?;
        let both = [exception, message].map(|part| vm.root(part));
        *vm.borrow_state::<Lately>().exception.lock() = Some(both);
        Err(Error::throw(message))
    }

    /// Raises in Scheme the error that has stopped `fiber`.
    #[name("%raise-in-scheme")]
    #[needs_frames]
    fn raise_in_scheme(vm: &mut Vm, fiber: Fiber) -> Result {
        let (value, lately) = (fiber.last_value(), vm.state::<Lately>());
        let exception = lately.exception.lock().take_if(|both| both[1].get() == value);
        let location = lately.mistake.lock().take_if(|it| it.0.get() == value).map(|it| it.1);
        let frames = errors::frames_of(vm, fiber);
        if let Some([exception, _]) = exception {
            languages::keep_trace(vm, Trace { frames, ..Trace::default() });
            return Err(finding(vm, &[exception.get()], |vm| {
                languages::host_value(vm, "raise-exception")
            })?);
        }
        let text = if value == Value::NIL { "nil".to_owned() } else { text_of(vm, value) };
        *lately.value.lock() = Some((vm.root(value), text.clone()));
        let (text, data) = (vm.string(&text)?, to_scheme(vm, value, Depth::Shared)?);
        let refusal = lately.refusal.lock().take_if(|it| it.0.get() == value).map(|it| it.1);
        let key = refusal.unwrap_or(if location.is_some() { "read-error" } else { "janet-error" });
        let error = Error::new(key, "~A", &[text]).with_data(vm.list(&[data])).in_procedure("");
        languages::keep_trace(vm, Trace { location, frames, help: None });
        Err(error)
    }

    /// Returns the Scheme procedure that lists the exports of a file, or of a module by its name.
    #[name("%scheme-importer")]
    #[needs_frames]
    fn scheme_importer(vm: &mut Vm) -> Result {
        let importer = languages::host_value(vm, "%exports-for-guest")?;
        to_janet(vm, importer, Depth::Shared)
    }
);
