//! Runs every program under `tests/scheme` in each mode of the VM.
//!
//! A program passes if it ends with status 0, and prints what the `.out` file beside it holds, if
//! there is one. Most check themselves with the `(check)` module in `tests/support`. Comments at
//! the left margin can say more:
//!
//! - `;; flags: --r7rs` adds flags to the command.
//! - `;; error: TEXT` makes status 1 the right one, with TEXT in the report.
//! - `;; stress: N` collects after every N allocations under stress, and not after each.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use libtest_mimic::{Arguments, Failed, Trial};

#[derive(Clone, Copy, Debug)]
enum Mode {
    Interpreted,
    Compiled,
    /// Under collector stress, with code compiled as soon as it has been seen to run.
    Stressed,
}

const MODES: [Mode; 3] = [Mode::Interpreted, Mode::Compiled, Mode::Stressed];

fn programs(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> =
        fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let expand = |path: PathBuf| if path.is_dir() { programs(&path) } else { vec![path] };
    paths
        .into_iter()
        .flat_map(expand)
        .filter(|path| path.extension() == Some("scm".as_ref()))
        .collect()
}

fn run(program: &Path, mode: Mode) -> Result<(), Failed> {
    let text = String::from_utf8_lossy(&fs::read(program)?).into_owned();
    let notes = |prefix| text.lines().filter_map(move |line| line.strip_prefix(prefix));
    let mut command = Command::new(env!("CARGO_BIN_EXE_tercet"));
    command.args(["-L", "tests/support"]).args(notes(";; flags: ").flat_map(str::split_whitespace));
    match mode {
        Mode::Interpreted => command.arg("--no-jit"),
        Mode::Compiled => command.env("TERCET_JIT_THRESHOLD", "0"),
        Mode::Stressed => command
            .env("TERCET_JIT_THRESHOLD", "8")
            .env("TERCET_GC_STRESS", notes(";; stress: ").next().unwrap_or("1")),
    };
    let output = command.arg(program).stdin(Stdio::null()).output()?;
    let [printed, report] =
        [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));

    let status = i32::from(notes(";; error: ").next().is_some());
    if output.status.code() != Some(status) {
        return Err(format!("{}\n{printed}{report}", output.status).into());
    }
    if let Some(missing) = notes(";; error: ").find(|expected| !report.contains(expected)) {
        return Err(format!("the report lacks {missing:?}:\n{report}").into());
    }
    match fs::read_to_string(program.with_extension("out")) {
        Ok(expected) if expected != printed => {
            Err(format!("expected:\n{expected}\nprinted:\n{printed}").into())
        }
        _ => Ok(()),
    }
}

fn main() {
    let mut trials = Vec::new();
    for program in programs(Path::new("tests/scheme")) {
        for mode in MODES {
            let (name, program) = (format!("{} ({mode:?})", program.display()), program.clone());
            trials.push(Trial::test(name, move || run(&program, mode)));
        }
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit();
}
