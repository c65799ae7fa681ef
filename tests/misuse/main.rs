//! Calls the library's pure procedures, and all primitives that the sandbox allows, with seeded bad
//! arguments. Any result or error will do, but not a panic, a signal, or a hang that an async
//! cannot interrupt. Every public function and macro of Janet and of Lisp gets the same, in a
//! sandbox. The readers and expanders get mutants of the language tests.
//!
//! - `TERCET_MISUSE_CALLS=N` makes a full run, with N calls of each procedure in each mode.
//! - `TERCET_MISUSE_MUTANTS=N` makes a full run, with N mutants of each form.
//! - `TERCET_MISUSE_SEED=N` chooses other arguments and mutants.
//! - `TERCET_MISUSE_ONLY=TEXT` keeps to the source files whose path has TEXT in it.

#[path = "../random/dice.rs"]
mod dice;
mod mutation;
mod programs;
mod subjects;

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{env, fs, thread};

use subjects::Subject;

/// How long one call may take.
const PATIENCE: Duration = Duration::from_secs(30);
/// Most of this is only reserved. It leaves about 1 GiB for the heap and half that for Rust.
const ADDRESS_SPACE_KIB: usize = 8 << 20;
const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/misuse");
const SAMPLING: usize = 12;

#[derive(Clone, Copy, Debug)]
enum Mode {
    Interpreted,
    Compiled,
    /// While another thread changes the arguments.
    Racing,
    /// With `--sandbox`, and so with no thread to interrupt a call.
    Sandboxed,
}

fn setting(name: &str, default: &str) -> String {
    env::var(format!("TERCET_MISUSE_{name}")).unwrap_or_else(|_| default.to_owned())
}

fn tercet() -> Command {
    let scratch = Path::new(env!("CARGO_TARGET_TMPDIR")).join("misuse");
    fs::create_dir_all(&scratch).unwrap();
    let mut command = Command::new("sh");
    command.arg("-c").arg(format!("ulimit -v {ADDRESS_SPACE_KIB}; exec \"$0\" \"$@\""));
    command.arg(env!("CARGO_BIN_EXE_tercet")).env("MALLOC_ARENA_MAX", "1").current_dir(scratch);
    command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

fn scheme_caller(module: &str, names: &[String], mode: Mode) -> Command {
    let mut command = tercet();
    match mode {
        Mode::Interpreted => command.arg("--no-jit"),
        Mode::Compiled => command.env("TERCET_JIT_THRESHOLD", "0"),
        Mode::Racing => &mut command,
        Mode::Sandboxed => command.args(["--sandbox", "-L", FOLDER]),
    };
    command.arg(Path::new(FOLDER).join("caller.scm"));
    command.args([format!("{mode:?}"), setting("SEED", "1"), setting("CALLS", "8")]);
    command.arg(module).args(names);
    command
}

/// With no names, it lists them.
fn guest_caller(file: &str, names: &[String]) -> Command {
    let mut command = tercet();
    command.args(["--sandbox", "--max-heap=48M"]).arg(Path::new(FOLDER).join(file));
    command.args([setting("SEED", "1"), setting("CALLS", "20")]).args(names);
    command
}

/// Runs a caller. If that fails, returns the last call that it announced, and how.
fn attempt(mut caller: Command, may_end_early: bool) -> Result<(), (String, String)> {
    let mut child = caller.spawn().unwrap();
    let (sender, calls) = mpsc::channel();
    let lines = BufReader::new(child.stdout.take().unwrap()).lines();
    thread::spawn(move || lines.map_while(Result::ok).try_for_each(|line| sender.send(line)));
    let mut last = String::new();
    loop {
        match calls.recv_timeout(PATIENCE) {
            Ok(call) => last = call,
            Err(RecvTimeoutError::Disconnected) => break,
            Err(RecvTimeoutError::Timeout) => {
                child.kill().and_then(|()| child.wait()).unwrap();
                return Err((last, "hangs".to_owned()));
            }
        }
    }
    let output = child.wait_with_output().unwrap();
    let has_ended_well = may_end_early
        && !last.is_empty()
        && output.status.code().is_some()
        && !String::from_utf8_lossy(&output.stderr).contains("panicked");
    if has_ended_well || output.status.success() && last == "done" {
        return Ok(());
    }
    let report = String::from_utf8_lossy(&output.stderr);
    let report: Vec<_> = report.trim().lines().take(3).collect();
    Err((last, format!("{}\n  {}", output.status, report.join("\n  "))))
}

/// Tries each of `names`, going on after a failure. Returns the calls that failed, and how.
fn failures(
    mut names: &[String],
    caller: impl Fn(&[String]) -> Command,
    may_end_early: bool,
) -> Vec<String> {
    let mut failures = Vec::new();
    while let Err((call, failure)) = attempt(caller(names), may_end_early) {
        failures.push(format!("{call}\n  {failure}"));
        let culprit = names.iter().position(|name| call.split(' ').next() == Some(name));
        let Some(culprit) = culprit.filter(|culprit| culprit + 1 < names.len()) else { break };
        names = &names[culprit + 1..];
    }
    failures
}

fn survives(mode: Mode) {
    let is_sandboxed = matches!(mode, Mode::Sandboxed);
    let mut subjects = if is_sandboxed { subjects::of_the_sandbox() } else { subjects::all() };
    let only = setting("ONLY", "");
    subjects.retain(|subject| subject.file.to_string_lossy().contains(&only));
    assert!(!subjects.is_empty() || !only.is_empty());
    let is_quick = env::var_os("TERCET_MISUSE_CALLS").is_none();
    if is_quick && matches!(mode, Mode::Compiled | Mode::Racing) {
        // These modes are slow, so a quick run has them try only some files, chosen by the seed.
        let first = setting("SEED", "1").parse::<usize>().unwrap() % SAMPLING;
        subjects = subjects.into_iter().skip(first).step_by(SAMPLING).collect();
    }
    let mut report = String::new();
    for Subject { file, module, names } in &subjects {
        // A sandbox's primitives can end the program, or break it so that it fails as any may.
        for failure in failures(names, |names| scheme_caller(module, names, mode), is_sandboxed) {
            report += &format!("{}: {failure}\n", file.display());
        }
    }
    assert!(report.is_empty(), "{report}");
}

#[test]
fn interpreted_calls_survive() {
    survives(Mode::Interpreted);
}

#[test]
fn compiled_calls_survive() {
    survives(Mode::Compiled);
}

#[test]
fn racing_calls_survive() {
    survives(Mode::Racing);
}

#[test]
fn sandboxed_calls_survive() {
    survives(Mode::Sandboxed);
}

fn guest_survives(file: &str) {
    let caller = |names: &[String]| guest_caller(file, names);
    let listing = String::from_utf8(caller(&[]).output().unwrap().stdout).unwrap();
    let names: Vec<_> = listing.lines().map(str::to_owned).collect();
    assert!(names.len() > 500, "{listing}");
    let mut failures = failures(&names, caller, false);
    // Some arguments ask for all the memory that there is, as a circle does of `flatten`.
    failures.retain(|failure| !failure.contains("'s limit is"));
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
#[cfg_attr(not(feature = "janet"), ignore)]
fn janet_calls_survive() {
    guest_survives("caller.janet");
}

#[test]
#[cfg_attr(not(feature = "lisp"), ignore)]
fn lisp_calls_survive() {
    guest_survives("caller.lisp");
}
