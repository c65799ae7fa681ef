//! The `tercet` command.

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Arg, ArgAction, ArgMatches, Command, value_parser};
use tercet_scheme::{Ended, Program, Session, Settings};

/// What a shell reports for a process that a closed pipe ended.
const BROKEN_PIPE: u8 = 141;

const ENVIRONMENT: &str = "\
Environment:
  TERCET_JIT_THRESHOLD=N  Compile code after about N calls or iterations; 0 compiles everything
  TERCET_GC_STRESS=N      Collect after every N small allocations, and check the heap";

fn command() -> Command {
    let rest = Arg::new("program").value_name("FILE").num_args(1..).trailing_var_arg(true);
    let expression = Arg::new("expression")
        .short('c')
        .value_name("EXPR")
        .num_args(1..)
        .allow_hyphen_values(true);
    let load_path = Arg::new("load-path").short('L').value_name("DIR").action(ArgAction::Append);
    let flag = |name| Arg::new(name).long(name).action(ArgAction::SetTrue).global(true);
    Command::new("tercet")
        .version(env!("CARGO_PKG_VERSION"))
        .about("Runs Scheme programs. With no program, starts a REPL.")
        .override_usage("tercet [OPTIONS] [FILE [ARG]...]\n       tercet [OPTIONS] -c EXPR [ARG]...\n       tercet [OPTIONS] disassemble FILE")
        .after_help(ENVIRONMENT)
        .disable_help_subcommand(true)
        .arg(rest.help("The program, then its arguments"))
        .arg(expression.help("Run EXPR; what follows are its arguments"))
        .arg(load_path.value_parser(value_parser!(PathBuf)).global(true).help("Look for libraries in DIR"))
        .arg(flag("r7rs").help("Read and write R7RS's notation where Guile's differs"))
        .arg(flag("no-jit").help("Only interpret"))
        .arg(flag("perf-map").help("List native code in /tmp/perf-PID.map, for perf"))
        .subcommand(Command::new("disassemble").about("Print a program's bytecode").arg(Arg::new("FILE").required(true)))
}

/// The whole number in an environment variable, if it is set.
fn number_setting(name: &str) -> Result<Option<usize>, Ended> {
    let Some(text) = std::env::var_os(name).filter(|text| !text.is_empty()) else {
        return Ok(None);
    };
    let bad = || Ended::Failed(format!("error: {name} must be a whole number, not {text:?}\n"));
    text.to_str().and_then(|text| text.parse().ok()).map(Some).ok_or_else(bad)
}

#[cfg(feature = "jit")]
fn install_jit(session: &mut Session, matches: &ArgMatches) -> Result<(), Ended> {
    let defaults = tercet_jit::Options::default();
    let threshold = number_setting("TERCET_JIT_THRESHOLD")?.unwrap_or(defaults.threshold);
    if !matches.get_flag("no-jit") {
        tercet_jit::install(
            session.vm(),
            tercet_jit::Options { threshold, perf_map: matches.get_flag("perf-map") },
        );
    }
    Ok(())
}

fn run(matches: &ArgMatches) -> Result<(), Ended> {
    let words =
        |name| matches.get_many::<String>(name).into_iter().flatten().cloned().collect::<Vec<_>>();
    let (expression, program) = (words("expression"), words("program"));
    let mut arguments = if expression.is_empty() { program.clone() } else { expression.clone() };
    if program.is_empty() {
        arguments.splice(..arguments.len().min(1), ["tercet".to_owned()]);
    }
    let settings = Settings {
        r7rs: matches.get_flag("r7rs"),
        load_path: matches.get_many("load-path").into_iter().flatten().cloned().collect(),
        extensions: Vec::new(),
        arguments,
        gc_stress: number_setting("TERCET_GC_STRESS")?.filter(|&interval| interval > 0),
    };
    let mut session = Session::new(settings)
        .map_err(|error| Ended::Failed(format!("error: Cannot reserve memory: {error}\n")))?;
    #[cfg(feature = "jit")]
    install_jit(&mut session, matches)?;
    let listed = matches.subcommand().and_then(|(_, inner)| inner.get_one::<String>("FILE"));
    match (listed, expression.first(), program.first()) {
        (Some(file), ..) => session.disassemble(Program::File(file)),
        (_, Some(text), _) => session.run(Program::Text { name: "<command line>", text }),
        (.., Some(file)) => session.run(Program::File(file)),
        _ => repl(&mut session),
    }
}

fn repl(session: &mut Session) -> Result<(), Ended> {
    let is_terminal = io::stdin().is_terminal();
    let mut outcome = Ok(());
    loop {
        match session.interact(if is_terminal { "tercet> " } else { "" }) {
            Ok(true) => {}
            Ok(false) if is_terminal => {
                return writeln!(io::stdout()).map_err(|_| Ended::BrokenPipe);
            }
            Ok(false) => return outcome,
            Err(Ended::Failed(report)) => {
                complain(&report);
                outcome = Err(Ended::Exit(1));
            }
            Err(other) => return Err(other),
        }
    }
}

fn complain(report: &str) {
    // If standard error is closed too, the exit status is all that is left to say it with.
    _ = io::stderr().write_all(report.as_bytes());
}

fn main() -> ExitCode {
    match run(&command().get_matches()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(Ended::Exit(status)) => ExitCode::from(status as u8),
        Err(Ended::BrokenPipe) => ExitCode::from(BROKEN_PIPE),
        Err(Ended::Failed(report)) => {
            complain(&report);
            ExitCode::FAILURE
        }
    }
}
