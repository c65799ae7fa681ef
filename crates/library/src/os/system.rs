//! Clocks and environment variables.

use std::ffi::OsStr;
use std::time::{Duration, Instant, SystemTime};

use rustix::time::{ClockId, clock_gettime};
use tercet_vm::{ListBuilder, Result, State, Str, Value, Vm, primitives};

use crate::text;

/// The moment from which a runtime counts jiffies.
struct Epoch(Instant);

impl State for Epoch {
    fn new(_: &mut Vm) -> Epoch {
        Epoch(Instant::now())
    }
}

fn nanoseconds(vm: &mut Vm, duration: Duration) -> Value {
    vm.integer(duration.as_nanos() as i128)
}

fn since_1970() -> Duration {
    SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default()
}

fn os_string(vm: &mut Vm, text: &OsStr) -> Result {
    vm.string(&text.to_string_lossy())
}

primitives!(
    /// Returns the nanoseconds since a fixed moment in this run, on a clock that never goes back.
    #[name("current-jiffy", "get-internal-real-time")]
    fn current_jiffy(vm: &mut Vm) -> Value {
        let elapsed = vm.state::<Epoch>().0.elapsed();
        nanoseconds(vm, elapsed)
    }

    /// Returns how many of the units of `current-jiffy` make a second.
    #[name("jiffies-per-second")]
    fn jiffies_per_second(vm: &mut Vm) -> Value {
        nanoseconds(vm, Duration::from_secs(1))
    }

    /// Returns the nanoseconds of processor time that the process has used.
    #[name("get-internal-run-time")]
    fn run_time(vm: &mut Vm) -> Value {
        nanoseconds(vm, clock_gettime(ClockId::ProcessCPUTime).try_into().unwrap_or_default())
    }

    /// Returns the seconds since 1970 began, with a fraction.
    #[name("current-second")]
    fn current_second(vm: &mut Vm) -> Value {
        vm.float(since_1970().as_secs_f64())
    }

    /// Returns the whole seconds since 1970 began.
    #[name("current-time")]
    fn current_time(vm: &mut Vm) -> Value {
        vm.integer(since_1970().as_secs())
    }

    /// Returns the name of the working directory.
    #[name("getcwd")]
    fn working_directory(vm: &mut Vm) -> Result {
        let directory = std::env::current_dir();
        let directory = directory.map_err(|error| crate::ports::system_error(vm, &error, "."))?;
        os_string(vm, directory.as_os_str())
    }

    /// Returns the value of the environment variable `name`, or `#f`.
    #[name("get-environment-variable", "getenv")]
    fn environment_variable(vm: &mut Vm, name: Str) -> Result {
        let value = std::env::var_os(&*text::to_str(name.chars()));
        value.map_or(Ok(Value::FALSE), |value| os_string(vm, &value))
    }

    /// Returns an association list of the names and values of all environment variables.
    #[name("get-environment-variables")]
    fn environment_variables(vm: &mut Vm) -> Result {
        let mut variables = ListBuilder::default();
        for (name, value) in std::env::vars_os() {
            let (name, value) = (os_string(vm, &name)?, os_string(vm, &value)?);
            let entry = vm.cons(name, value);
            variables.push(vm, entry);
        }
        Ok(variables.finish(Value::NULL))
    }
);
