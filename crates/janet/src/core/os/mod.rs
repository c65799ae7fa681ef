//! The operating system. This file has the process that is running, and its environment.

pub mod clocks;
pub mod paths;
pub mod processes;
pub mod readiness;
pub mod streams;

use std::ffi::OsString;
use std::io::{self, Read};
use std::os::unix::ffi::OsStringExt;
use std::path::PathBuf;

use tercet_library::os;
use tercet_library::ports::Standard;
use tercet_vm::{
    Buffer, ByteString, Capability, Error, FromValue, Keyword, Result, Signal, Value, Vm,
};

use super::buffers::appended;
use super::files::File;
use crate::primitive::{IntoJanet, Opt};
use crate::types::{Int, Table, keyword};

/// A copy of a string argument, which outlives any collection.
pub struct Text(pub OsString);

impl FromValue for Text {
    fn from_value(value: Value, position: usize) -> Result<Text> {
        Ok(Text(OsString::from_vec(ByteString::from_value(value, position)?.as_slice().into())))
    }
}

impl IntoJanet for OsString {
    fn into_janet(self, vm: &mut Vm) -> Result {
        self.into_vec().into_janet(vm)
    }
}

impl IntoJanet for PathBuf {
    fn into_janet(self, vm: &mut Vm) -> Result {
        self.into_os_string().into_janet(vm)
    }
}

/// The outcome of a system call.
pub trait OrRaise<T> {
    /// In `template`, `{}` is the system's reason and each `~A` is the next of `names`.
    fn or_raise(self, vm: &mut Vm, template: &str, names: &[&Text]) -> Result<T>;
}

impl<T, E: Into<io::Error>> OrRaise<T> for Result<T, E> {
    fn or_raise(self, vm: &mut Vm, template: &str, names: &[&Text]) -> Result<T> {
        self.or_else(|error| {
            let names = names.iter().map(|name| name.0.clone().into_janet(vm));
            let message = template.replace("{}", &os::error_text(&error.into()));
            Err(Error::misc(message, &names.collect::<Result<Vec<_>>>()?))
        })
    }
}

/// The letters of a keyword of flags, all of which must be `allowed`.
pub fn flags_among(vm: &mut Vm, Opt(flags): Opt<Keyword>, allowed: &str) -> Result<String> {
    let letters = flags.as_ref().map_or("", Keyword::as_str);
    match letters.matches(|letter| !allowed.contains(letter)).next() {
        Some(letter) => {
            let message = format!("unexpected flag ~A, expected one of \"{allowed}\"");
            Err(Error::misc(message, &[letter.into_janet(vm)?]))
        }
        None => Ok(letters.to_owned()),
    }
}

/// The second argument of `file/read`, or the first of `os/cryptorand`.
pub fn byte_count(Int(count): Int) -> Result<usize> {
    usize::try_from(count).map_err(|_| Error::misc("expected positive integer", &[]))
}

functions!(
    /// Ends the program with the status `x`, or 0. Buffered output is written even with `force`.
    #[name("os/exit")]
    fn exit(_: &mut Vm, x: Option<Value>, force: Opt<Value>) -> Result<()> {
        _ = force;
        Err(Signal::Exit(x.map_or(0, |x| x.to().map_or(1, |Int(status)| status))).into())
    }

    /// Returns the value of an environment variable, or `dflt` if it is not set.
    #[name("os/getenv")]
    #[needs(Environment)]
    fn getenv(vm: &mut Vm, variable: Text, dflt: Opt<Value>) -> Result {
        match os::environment_variable(vm, &variable.0.to_string_lossy()) {
            Some(value) => value.into_janet(vm),
            None => dflt.0.into_janet(vm),
        }
    }

    /// Sets an environment variable, or removes it if `value` is nil.
    #[name("os/setenv")]
    #[needs(Environment)]
    fn setenv(vm: &mut Vm, variable: Text, value: Opt<Text>) -> Result<()> {
        os::set_environment_variable(vm, &variable.0, value.0.as_ref().map(|text| &*text.0))
    }

    /// Returns a new table of the environment variables.
    #[name("os/environ")]
    #[needs(Environment)]
    fn environ(vm: &mut Vm) -> Result<Table> {
        let texts = os::environment_variables(vm).into_iter().flat_map(<[_; 2]>::from);
        let items = texts.map(|text| text.into_janet(vm)).collect::<Result<Vec<_>>>()?;
        Table::of_items(vm, &items)
    }

    /// Returns a keyword for the operating system, such as :linux, or whether that is `test`.
    #[name("os/which")]
    fn which(vm: &mut Vm, test: Opt<Value>) -> Value {
        let system = keyword(vm, std::env::consts::OS);
        test.0.filter(|test| test.is_true()).map_or(system, |test| (test == system).into())
    }

    /// Returns a keyword for the processor's instruction set, such as :x64 or :aarch64.
    #[name("os/arch")]
    fn arch(vm: &mut Vm) -> Value {
        keyword(vm, if cfg!(target_arch = "x86_64") { "x64" } else { std::env::consts::ARCH })
    }

    /// Returns :unknown, since no C compiler built this.
    #[name("os/compiler")]
    fn compiler(vm: &mut Vm) -> Value {
        keyword(vm, "unknown")
    }

    /// Returns how many processors the program may use, or `dflt` if that cannot be told.
    #[name("os/cpu-count")]
    fn cpu_count(vm: &mut Vm, dflt: Opt<Value>) -> Result {
        match vm.grants().has(Capability::Environment).then(std::thread::available_parallelism) {
            Some(Ok(count)) => count.get().into_janet(vm),
            _ => dflt.0.into_janet(vm),
        }
    }

    /// Returns the number of this process.
    #[name("os/getpid")]
    #[needs(Environment)]
    fn getpid(_: &mut Vm) -> u32 {
        std::process::id()
    }

    /// Whether `file`, or standard output, is a terminal.
    #[name("os/isatty")]
    fn isatty(vm: &mut Vm, file: Opt<File>) -> bool {
        file.0.unwrap_or_else(|| File::current(vm, Standard::Output)).is_terminal(vm)
    }

    /// Appends `n` bytes that are fit for secrets to `buf` or a new buffer. Returns that.
    #[name("os/cryptorand")]
    fn cryptorand(vm: &mut Vm, n: Int, buf: Opt<Buffer>) -> Result<Buffer> {
        vm.spend_on_making(byte_count(n)?, 1)?;
        let mut bytes = vec![0; byte_count(n)?];
        let read = std::fs::File::open("/dev/urandom").and_then(|mut it| it.read_exact(&mut bytes));
        read.or_raise(vm, "unable to get sufficient random data: {}", &[])?;
        appended(vm, buf, &bytes)
    }
);
