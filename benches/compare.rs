//! Times the programs in `benches/programs` with Tercet and with each peer that is installed.
//!
//! `cargo bench` runs them all, and `cargo bench -- json start-up` those whose names contain one
//! of the words. A time is the least of a few runs of the whole process, so it includes start-up
//! and, except in Guile, compilation. Every run must print what the program's `.out` file holds.
//!
//! Programs named `control-*` time one mechanism and stay out of the means. Comments at the left
//! margin can say more:
//!
//! - `;; arguments: A B` times the program once with each argument.
//! - `;; not for: chez` leaves a system out.

use std::path::{Path, PathBuf};
use std::process::{self, Command, ExitCode, Stdio};
use std::time::{Duration, Instant};
use std::{env, fs, io, thread};

const RUNS: usize = 3;
const START_UP_RUNS: usize = 20;
/// A run is stopped here. In a ratio a peer is then given this time, which errs in its favour.
const TIME_LIMIT: Duration = Duration::from_secs(20);

#[derive(Clone, Copy, PartialEq)]
enum System {
    Tercet,
    Interpreter,
    Guile,
    Chez,
    Janet,
    Sbcl,
}

impl System {
    fn name(self) -> &'static str {
        match self {
            System::Tercet => "tercet",
            System::Interpreter => "no-jit",
            System::Guile => "guile",
            System::Chez => "chez",
            System::Janet => "janet",
            System::Sbcl => "sbcl",
        }
    }
}

/// A system that is installed, with the command that runs it.
struct Runner {
    system: System,
    executable: &'static str,
}

impl Runner {
    /// Those that run files with this extension.
    fn installed(extension: &str) -> Vec<Runner> {
        let tercet = env!("CARGO_BIN_EXE_tercet");
        let guile = ["guile-3.0", "guile"].into_iter().find(|name| answers(name, "--version"));
        let chez = ["chezscheme", "chez", "scheme"].into_iter().find(|name| is_chez(name));
        let peers = match extension {
            "scm" => vec![(System::Guile, guile), (System::Chez, chez)],
            "lisp" => vec![(System::Sbcl, Some("sbcl").filter(|name| answers(name, "--version")))],
            _ => vec![(System::Janet, Some("janet").filter(|name| answers(name, "-v")))],
        };
        [(System::Tercet, Some(tercet)), (System::Interpreter, Some(tercet))]
            .into_iter()
            .chain(peers)
            .filter_map(|(system, executable)| Some(Runner { system, executable: executable? }))
            .collect()
    }

    fn command(&self, case: &Case, scratch: &Path) -> Command {
        let mut command = Command::new(self.executable);
        match self.system {
            System::Tercet | System::Janet => &mut command,
            System::Interpreter => command.arg("--no-jit"),
            System::Guile => command.env("XDG_CACHE_HOME", scratch).arg("--auto-compile"),
            System::Sbcl => command.arg("--script"),
            System::Chez => command.args(["--script", "benches/chez-prelude.ss"]),
        };
        command.arg(&case.program).args(&case.argument).stdin(Stdio::null());
        command
    }

    /// Fills Guile's cache, so that no timed run compiles.
    fn prepare(&self, case: &Case, scratch: &Path) -> io::Result<()> {
        if self.system == System::Guile {
            Command::new(self.executable)
                .env("XDG_CACHE_HOME", scratch)
                .args(["-c", "((@ (system base compile) compile-file) (cadr (command-line)))"])
                .arg(fs::canonicalize(&case.program)?)
                .output()?;
        }
        Ok(())
    }

    fn run(&self, case: &Case, scratch: &Path) -> io::Result<Outcome> {
        let [printed, report] = ["printed", "report"].map(|name| scratch.join(name));
        let mut command = self.command(case, scratch);
        command.stdout(fs::File::create(&printed)?).stderr(fs::File::create(&report)?);
        let start = Instant::now();
        let mut child = command.spawn()?;
        let status = loop {
            if let Some(status) = child.try_wait()? {
                break status;
            }
            if start.elapsed() > TIME_LIMIT {
                child.kill()?;
                child.wait()?;
                return Ok(Outcome::TooSlow);
            }
            // Polling at this rate adds at most 0.2% and the timer's slack.
            thread::sleep(start.elapsed() / 500);
        };
        let seconds = start.elapsed().as_secs_f64();
        let [printed, report] = [fs::read_to_string(printed)?, fs::read_to_string(report)?];
        if status.success() && printed == case.expected {
            return Ok(Outcome::Seconds(seconds));
        }
        eprintln!(
            "{} is wrong in {} ({status}):\n{printed}{report}",
            case.name,
            self.system.name()
        );
        Ok(Outcome::Wrong)
    }
}

fn answers(executable: &str, flag: &str) -> bool {
    Command::new(executable).arg(flag).output().is_ok_and(|output| output.status.success())
}

/// Other Schemes also install themselves as `scheme`, but only Chez's version is a bare number.
fn is_chez(executable: &str) -> bool {
    Command::new(executable).arg("--version").output().is_ok_and(|output| {
        [output.stdout, output.stderr].concat().first().is_some_and(u8::is_ascii_digit)
    })
}

/// A program with one of its arguments: a row of the table.
struct Case {
    name: String,
    program: PathBuf,
    argument: Option<String>,
    expected: String,
    not_for: String,
    runs: usize,
    in_means: bool,
}

fn cases_of(program: &Path) -> io::Result<Vec<Case>> {
    let text = fs::read_to_string(program)?;
    let expected = fs::read_to_string(program.with_extension("out"))?;
    let note = |prefix| text.lines().find_map(|line| line.strip_prefix(prefix));
    let stem = program.file_stem().unwrap_or_default().to_string_lossy();
    let case = |argument: Option<&str>| Case {
        name: argument.map_or(stem.to_string(), |argument| format!("{stem} {argument}")),
        program: program.to_owned(),
        argument: argument.map(str::to_owned),
        expected: expected.clone(),
        not_for: note(";; not for: ").unwrap_or_default().to_owned(),
        runs: if stem.ends_with("start-up") { START_UP_RUNS } else { RUNS },
        in_means: !stem.ends_with("start-up") && !stem.starts_with("control-"),
    };
    Ok(match note(";; arguments: ") {
        Some(arguments) => arguments.split_whitespace().map(Some).map(case).collect(),
        None => vec![case(None)],
    })
}

fn cases(filters: &[String]) -> io::Result<Vec<Case>> {
    let mut cases = Vec::new();
    for entry in fs::read_dir("benches/programs")? {
        let path = entry?.path();
        if path.extension() != Some("out".as_ref()) {
            cases.extend(cases_of(&path)?);
        }
    }
    cases.retain(|case| filters.is_empty() || filters.iter().any(|word| case.name.contains(word)));
    cases.sort_by_key(|case| (!case.in_means, case.program.clone()));
    Ok(cases)
}

#[derive(Clone, Copy, PartialEq)]
enum Outcome {
    Seconds(f64),
    Skipped,
    TooSlow,
    Wrong,
}

impl Outcome {
    fn cell(self) -> String {
        match self {
            Outcome::Seconds(seconds) => format!("{:.1}", seconds * 1000.0),
            Outcome::Skipped => "-".to_owned(),
            Outcome::TooSlow => format!(">{}", TIME_LIMIT.as_millis()),
            Outcome::Wrong => "wrong".to_owned(),
        }
    }
}

/// Runs the systems in turn, so that a busy spell on the machine falls on all of them.
fn measure(case: &Case, runners: &[Runner], scratch: &Path) -> io::Result<Vec<Outcome>> {
    let mut outcomes = Vec::new();
    for runner in runners {
        runner.prepare(case, scratch)?;
        let skipped = case.not_for.contains(runner.system.name());
        outcomes.push(if skipped { Outcome::Skipped } else { Outcome::Seconds(f64::INFINITY) });
    }
    for _ in 0..case.runs {
        for (runner, outcome) in runners.iter().zip(&mut outcomes) {
            if let Outcome::Seconds(least) = *outcome {
                *outcome = match runner.run(case, scratch)? {
                    Outcome::Seconds(seconds) => Outcome::Seconds(seconds.min(least)),
                    failure => failure,
                };
            }
        }
    }
    Ok(outcomes)
}

/// The columns to divide: Tercet by every other system, and its interpreter by each peer.
fn comparisons(runners: &[Runner]) -> Vec<(usize, usize)> {
    (0..2).flat_map(|ours| (ours + 1..runners.len()).map(move |other| (ours, other))).collect()
}

fn ratio(outcomes: &[Outcome], (ours, other): (usize, usize)) -> Option<f64> {
    match (outcomes[ours], outcomes[other]) {
        (Outcome::Seconds(ours), Outcome::Seconds(other)) => Some(ours / other),
        (Outcome::Seconds(ours), Outcome::TooSlow) => Some(ours / TIME_LIMIT.as_secs_f64()),
        _ => None,
    }
}

/// Gives nothing if a ratio is missing, since leaving out a failure would flatter the rest.
fn geometric_mean(rows: &[Vec<Outcome>], columns: (usize, usize)) -> Option<f64> {
    let logarithms = rows.iter().map(|row| ratio(row, columns).map(f64::ln));
    Some((logarithms.sum::<Option<f64>>()? / rows.len() as f64).exp())
}

fn ratio_cell(ratio: Option<f64>) -> String {
    ratio.map_or("-".to_owned(), |ratio| format!("{ratio:.2}"))
}

fn print_row(
    name: &str,
    times: impl Iterator<Item = String>,
    ratios: impl Iterator<Item = String>,
) {
    let times: String = times.map(|cell| format!("{cell:>8}")).collect();
    let ratios: String = ratios.map(|cell| format!("{cell:>14}")).collect();
    println!("{name:<26}{times}{ratios}");
}

/// Prints the table, and says whether every output was right and Tercet kept to the time limit.
fn compare(cases: &[Case], extension: &str, scratch: &Path) -> io::Result<bool> {
    let is_wanted = |case: &&Case| case.program.extension() == Some(extension.as_ref());
    let cases: Vec<&Case> = cases.iter().filter(is_wanted).collect();
    if cases.is_empty() {
        return Ok(true);
    }
    let runners = Runner::installed(extension);
    let columns = comparisons(&runners);
    let name = |index: usize| runners[index].system.name().to_owned();
    let titles = columns.iter().map(|&(ours, other)| format!("{}/{}", name(ours), name(other)));
    print_row("milliseconds", (0..runners.len()).map(name), titles);

    let mut passed = true;
    let mut rows = Vec::new();
    for case in cases {
        let outcomes = measure(case, &runners, scratch)?;
        let ratios = columns.iter().map(|&pair| ratio_cell(ratio(&outcomes, pair)));
        print_row(&case.name, outcomes.iter().map(|outcome| outcome.cell()), ratios);
        passed &= !outcomes.contains(&Outcome::Wrong) && outcomes[0] != Outcome::TooSlow;
        if case.in_means {
            rows.push(outcomes);
        }
    }
    if !rows.is_empty() {
        let means = columns.iter().map(|&pair| ratio_cell(geometric_mean(&rows, pair)));
        let title = format!("geometric mean of {}", rows.len());
        print_row(&title, runners.iter().map(|_| String::new()), means);
    }
    Ok(passed)
}

fn main() -> io::Result<ExitCode> {
    let (flags, filters): (Vec<_>, Vec<_>) =
        env::args().skip(1).partition(|argument| argument.starts_with('-'));
    // `cargo test --all-targets` runs this too, but only `cargo bench` passes the flag.
    if !flags.iter().any(|flag| flag == "--bench") {
        return Ok(ExitCode::SUCCESS);
    }
    let cases = cases(&filters)?;
    if cases.is_empty() {
        eprintln!("no benchmark's name contains any of {filters:?}");
        return Ok(ExitCode::FAILURE);
    }
    let scratch = env::temp_dir().join(format!("tercet-bench-{}", process::id()));
    fs::create_dir(&scratch)?;
    let passed = ["scm", "janet", "lisp"].into_iter().try_fold(true, |others, extension| {
        compare(&cases, extension, &scratch).map(|own| own && others)
    });
    fs::remove_dir_all(&scratch)?;
    Ok(if passed? { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
