//! The `tercet` command.

mod brackets;
mod bundle;
mod bytecode;
mod editor;
mod flame_graph;
mod options;
mod profiling;
mod quantities;

use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use options::{Options, Refusal, Step};
use tercet_scheme::{Ended, Program, Session, Settings, Terminal};

/// What a shell reports for a process that a closed pipe ended.
const BROKEN_PIPE: u8 = 141;
const MISUSE: i32 = 2;

/// The whole number in an environment variable, if it is set.
fn number_setting(name: &str) -> Result<Option<usize>, Ended> {
    let Some(text) = std::env::var_os(name).filter(|text| !text.is_empty()) else {
        return Ok(None);
    };
    let bad = || Ended::Failed(format!("error: {name} must be a whole number, not {text:?}\n"));
    text.to_str().and_then(|text| text.parse().ok()).map(Some).ok_or_else(bad)
}

#[cfg(feature = "jit")]
fn install_jit(session: &mut Session, options: &Options) -> Result<(), Ended> {
    let defaults = tercet_jit::Options::default();
    let threshold = number_setting("TERCET_JIT_THRESHOLD")?.unwrap_or(defaults.threshold);
    if !options.no_jit {
        let perf_map = options.perf_map;
        tercet_jit::install(session.vm(), tercet_jit::Options { threshold, perf_map });
    }
    Ok(())
}

fn start(options: &Options) -> Result<Session, Ended> {
    let gc_stress = number_setting("TERCET_GC_STRESS")?.filter(|&interval| interval > 0);
    let mut session = Session::new(Settings {
        gc_stress,
        guests: tercet::GUESTS,
        grants: options.grants(),
        colours: editor::has_colours(),
        ..options.settings.clone()
    })
    .map_err(|error| Ended::Failed(format!("error: Cannot reserve memory: {error}\n")))?;
    #[cfg(feature = "jit")]
    install_jit(&mut session, options)?;
    // The limits are on the whole run.
    session.vm().begin_call();
    Ok(session)
}

/// A name that is not UTF-8 has lost bytes by now, and "no such file" would mislead.
fn check_names(options: &Options) -> Result<(), Ended> {
    let mut names = options.steps.iter().flat_map(Step::files).map(Path::new);
    let is_mangled = |name: &&Path| name.to_string_lossy().contains('\u{FFFD}') && !name.exists();
    let cause = "its name is not UTF-8; rename it";
    names.find(is_mangled).map_or(Ok(()), |name| Err(bytecode::failure("read", name, cause)))
}

fn run(options: Options) -> Result<(), Ended> {
    check_names(&options)?;
    // The process is about to end, and dropping the session would wait for the JIT.
    let mut session = std::mem::ManuallyDrop::new(start(&options)?);
    match &options.profile {
        Some(path) => profiling::profile(&mut session, path, &options, take_steps),
        None => take_steps(&mut session, &options),
    }
}

fn take_steps(session: &mut Session, options: &Options) -> Result<(), Ended> {
    if options.steps.iter().any(|step| matches!(step, Step::Interact)) {
        session.compile_for_debugging();
    }
    let run = |session: &mut Session, program| session.run(program, &options.settings.arguments);
    options.steps.iter().try_for_each(|step| match step {
        Step::Load(file) => run(session, options.program(file, None)),
        Step::Evaluate(text) => run(session, options.program("<command line>", Some(text))),
        Step::Tool(tool, file) => tool.run(session, file, options.output.as_deref()),
        Step::Bundled(name, bytes) => run(session, Program::Bytecode { name, bytes }),
        Step::Check(files) => check(files, options),
        Step::Interact => {
            let language = options.language.as_deref().unwrap_or("scheme");
            session.interact(language, Terminal { editor: editor::for_terminal(language) })
        }
    })
}

/// Each file gets a session of its own, so that none sees another's definitions.
fn check(files: &[String], options: &Options) -> Result<(), Ended> {
    let mut outcome = Ok(());
    for file in files {
        match start(options)?.check(file) {
            Ok(warnings) => complain(&warnings),
            Err(Ended::Failed(reports)) => {
                complain(&reports);
                outcome = Err(Ended::Exit(1));
            }
            Err(other) => return Err(other),
        }
    }
    outcome
}

fn refuse(refusal: Refusal) -> Result<(), Ended> {
    let text = match refusal {
        Refusal::Help => options::HELP,
        Refusal::Version => concat!("tercet ", env!("CARGO_PKG_VERSION"), "\n"),
        Refusal::Misuse(cause) => {
            complain(&format!("error: {cause}\nFor the options, try --help.\n"));
            return Err(Ended::Exit(MISUSE));
        }
    };
    bytecode::print(text.as_bytes())
}

fn complain(report: &str) {
    // If standard error is closed too, the exit status is all that is left to say it with.
    _ = io::stderr().write_all(report.as_bytes());
}

fn main() -> ExitCode {
    let mut words = std::env::args_os().map(|word| word.to_string_lossy().into_owned());
    let options = match bundle::own_program() {
        Some((name, bytes)) => Ok(Options::of_bundle(Step::Bundled(name, bytes), words.collect())),
        None => options::parse(words.next().unwrap_or_default(), words.collect()),
    };
    match options.map_or_else(refuse, run) {
        Ok(()) => ExitCode::SUCCESS,
        Err(Ended::Exit(status)) => ExitCode::from(status as u8),
        Err(Ended::BrokenPipe) => ExitCode::from(BROKEN_PIPE),
        Err(Ended::Failed(report)) => {
            complain(&report);
            ExitCode::FAILURE
        }
    }
}
