//! Environment variables.
//!
//! Changing those of the process is not safe once it has threads. So a runtime that changes any has
//! a copy, which its child processes get. Only for a program that calls C does a change go further.

use std::env;
use std::ffi::{OsStr, OsString};
use std::process::Command;
use std::sync::OnceLock;

use parking_lot::Mutex;
use rustix::io::Errno;
use tercet_vm::{Capability, ListBuilder, Result, State, Value, Vm, primitives};

use super::{OrRaise, Text, os_string};

/// Sets or removes a variable of the process.
type Publisher = fn(&OsStr, Option<&OsStr>);

#[derive(Default)]
struct Environment {
    copy: Mutex<Option<Vec<(OsString, OsString)>>>,
    publisher: OnceLock<Publisher>,
}

impl State for Environment {
    fn new(_: &mut Vm) -> Environment {
        Environment::default()
    }
}

/// To a runtime that may not see the environment, no variable is set.
pub fn environment_variable(vm: &mut Vm, name: &str) -> Option<OsString> {
    vm.require(Capability::Environment).ok()?;
    match &*vm.state::<Environment>().copy.lock() {
        Some(copy) => copy.iter().find(|(key, _)| key == name).map(|(_, value)| value.clone()),
        None => env::var_os(name),
    }
}

/// The caller must have required a capability that lets them be seen.
pub fn environment_variables(vm: &mut Vm) -> Vec<(OsString, OsString)> {
    let copy = vm.state::<Environment>().copy.lock().clone();
    copy.unwrap_or_else(|| env::vars_os().collect())
}

/// Sets a variable, or with no value removes it. The caller must have required the capability.
pub fn set_environment_variable(vm: &mut Vm, name: &OsStr, value: Option<&OsStr>) -> Result<()> {
    let has = |text: &OsStr, byte| text.as_encoded_bytes().contains(&byte);
    if name.is_empty() || has(name, b'=') || has(name, 0) || value.is_some_and(|it| has(it, 0)) {
        return Err(Errno::INVAL).or_raise(vm);
    }
    let environment = vm.state::<Environment>();
    let mut copy = environment.copy.lock();
    let copy = copy.get_or_insert_with(|| env::vars_os().collect());
    if let Some(publish) = environment.publisher.get() {
        publish(name, value);
    }
    match (copy.iter().position(|(key, _)| key == name), value) {
        (Some(index), Some(value)) => copy[index].1 = value.into(),
        (Some(index), None) => _ = copy.remove(index),
        (None, value) => copy.extend(value.map(|value| (name.into(), value.into()))),
    }
    Ok(())
}

/// Has `publish` told of each change, past or future.
pub fn share_environment(vm: &mut Vm, publish: Publisher) {
    let environment = vm.state::<Environment>();
    let copy = environment.copy.lock();
    if let (Ok(()), Some(copy)) = (environment.publisher.set(publish), &*copy) {
        let original: Vec<_> = env::vars_os().collect();
        for (name, _) in original.iter().filter(|entry| !copy.contains(entry)) {
            publish(name, None);
        }
        for (name, value) in copy.iter().filter(|entry| !original.contains(entry)) {
            publish(name, Some(value));
        }
    }
}

pub(super) fn pass_on(vm: &mut Vm, command: &mut Command) {
    if let Some(copy) = &*vm.state::<Environment>().copy.lock() {
        command.env_clear().envs(copy.iter().cloned());
    }
}

primitives!(
    /// Returns the value of the environment variable `name`, or `#f`.
    #[name("get-environment-variable", "getenv")]
    #[needs(Environment)]
    fn get(vm: &mut Vm, name: Text) -> Result {
        environment_variable(vm, &name).map_or(Ok(Value::FALSE), |value| os_string(vm, value))
    }

    /// As `getenv`, but gives `#f` where that would be denied.
    #[name("%preference")]
    fn preference(vm: &mut Vm, name: Text) -> Result {
        get(vm, name)
    }

    /// Returns an association list of the names and values of all environment variables.
    #[name("get-environment-variables")]
    #[needs(Environment)]
    fn get_all(vm: &mut Vm) -> Result {
        let mut variables = ListBuilder::default();
        for (name, value) in environment_variables(vm) {
            let (name, value) = (os_string(vm, name)?, os_string(vm, value)?);
            let entry = vm.cons(name, value);
            variables.push(vm, entry);
        }
        Ok(variables.finish(Value::NULL))
    }

    /// Sets the environment variable `name` to `value`, or with no value, removes it.
    #[name("%set-environment-variable!")]
    #[needs(Environment)]
    fn set(vm: &mut Vm, name: Text, value: Option<Text>) -> Result<()> {
        set_environment_variable(vm, OsStr::new(&*name), value.as_deref().map(OsStr::new))
    }
);
