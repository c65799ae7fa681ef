//! Runs every program under `tests/scheme`, `tests/janet` and `tests/lisp` in each mode of the VM.
//!
//! A program passes if it ends with status 0, and prints what the `.out` file beside it holds, if
//! there is one. Most check themselves with the `(check)` module in `tests/support`. Comments at
//! the left margin can say more:
//!
//! - `;; flags: --r7rs` adds flags to the command.
//! - `;; error: TEXT` makes status 1 the right one, with TEXT in the report.
//! - `;; stress: N` collects after every N allocations under stress, and not after each.
//!
//! In Janet these start with `#`.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use libtest_mimic::{Arguments, Failed, Trial};

#[derive(Clone, Copy, Debug)]
enum Mode {
    Interpreted,
    Compiled,
    /// Under collector stress, with code compiled as soon as it has been seen to run.
    Stressed,
    /// Compiled to a file, which is disassembled and assembled again.
    Stored,
}

const MODES: [Mode; 4] = [Mode::Interpreted, Mode::Compiled, Mode::Stressed, Mode::Stored];

const SCRATCH: &str = env!("CARGO_TARGET_TMPDIR");

fn files(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> =
        fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let expand = |path: PathBuf| if path.is_dir() { files(&path) } else { vec![path] };
    paths.into_iter().flat_map(expand).collect()
}

/// Takes a program through each tool and then runs it. Returns the outcome of the last that ran.
fn run_stored(program: &Path, tercet: impl Fn() -> Command) -> Result<Output, Failed> {
    // Bytecode finds the files that it loads by its own place, so it goes in a copy of the tests.
    let copy = Path::new(SCRATCH).join("stored");
    let [compiled, listing, assembled] =
        ["compiled", "listing", "tbc"].map(|extension| program.with_extension(extension));
    let steps = [
        ("compile", program, &compiled),
        ("disassemble", &compiled, &listing),
        ("assemble", &listing, &assembled),
    ];
    for (tool, input, output) in steps {
        let outcome =
            tercet().current_dir(&copy).arg(tool).arg(input).arg("-o").arg(output).output()?;
        if !outcome.status.success() {
            return Ok(outcome);
        }
    }
    if fs::read(copy.join(&compiled))? != fs::read(copy.join(&assembled))? {
        return Err("the listing assembles to different bytes".into());
    }
    Ok(tercet().current_dir(copy).arg(assembled).output()?)
}

fn run(program: &Path, mode: Mode) -> Result<(), Failed> {
    let text = String::from_utf8_lossy(&fs::read(program)?).into_owned();
    let comments =
        text.lines().filter_map(|line| line.strip_prefix(";; ").or(line.strip_prefix("# ")));
    let notes = |prefix| comments.clone().filter_map(move |line| line.strip_prefix(prefix));
    let tercet = || {
        let mut command = Command::new(env!("CARGO_BIN_EXE_tercet"));
        command.env("XDG_CACHE_HOME", SCRATCH).stdin(Stdio::null()).args(["-L", "tests/support"]);
        command.args(notes("flags: ").flat_map(str::split_whitespace));
        command
    };
    let output = match mode {
        Mode::Interpreted => tercet().arg("--no-jit").arg(program).output()?,
        Mode::Compiled => tercet().env("TERCET_JIT_THRESHOLD", "0").arg(program).output()?,
        Mode::Stressed => tercet()
            .env("TERCET_JIT_THRESHOLD", "8")
            .env("TERCET_GC_STRESS", notes("stress: ").next().unwrap_or("1"))
            .arg(program)
            .output()?,
        Mode::Stored => run_stored(program, tercet)?,
    };
    let [printed, report] =
        [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));

    let status = i32::from(notes("error: ").next().is_some());
    if output.status.code() != Some(status) {
        return Err(format!("{}\n{printed}{report}", output.status).into());
    }
    if let Some(missing) = notes("error: ").find(|expected| !report.contains(expected)) {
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
    for file in ["tests/scheme", "tests/janet", "tests/lisp", "tests/support"]
        .map(Path::new)
        .map(files)
        .concat()
    {
        let copy = Path::new(SCRATCH).join("stored").join(&file);
        fs::create_dir_all(copy.parent().unwrap()).unwrap();
        fs::copy(file, copy).unwrap();
    }
    let programs = |language: &str, extension: &'static str| {
        let is_program = move |path: &PathBuf| path.extension() == Some(extension.as_ref());
        files(&Path::new("tests").join(language)).into_iter().filter(is_program)
    };
    let languages = [("scheme", "scm"), ("janet", "janet"), ("lisp", "lisp")];
    for program in languages.into_iter().flat_map(|(name, extension)| programs(name, extension)) {
        for mode in MODES {
            let (name, program) = (format!("{} ({mode:?})", program.display()), program.clone());
            trials.push(Trial::test(name, move || run(&program, mode)));
        }
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit();
}
