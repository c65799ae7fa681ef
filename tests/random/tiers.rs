//! The ways to run a program, which must all print the same.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, fs, io, thread};

/// Programs take a fraction of a second, so one that takes this long was miscompiled into a loop.
const TIME_LIMIT: Duration = Duration::from_secs(60);

const THRESHOLD: &str = "TERCET_JIT_THRESHOLD";
const STRESS: &str = "TERCET_GC_STRESS";

#[derive(Clone, Copy, Debug)]
pub enum Tier {
    Interpreted,
    Default,
    AllCompiled,
    CompiledEarlyUnderStress,
    Guile,
}

impl Tier {
    /// The tiers to compare with the interpreter.
    pub fn challengers() -> Vec<Tier> {
        let mut tiers = vec![Tier::Default, Tier::AllCompiled, Tier::CompiledEarlyUnderStress];
        if let Ok(peer) = env::var("TERCET_RANDOM_PEER") {
            assert_eq!(peer, "guile", "TERCET_RANDOM_PEER names an unknown peer");
            tiers.push(Tier::Guile);
        }
        tiers
    }

    fn command(self) -> Command {
        let mut command = Command::new(match self {
            Tier::Guile => "guile",
            _ => env!("CARGO_BIN_EXE_tercet"),
        });
        command.env_remove(THRESHOLD).env_remove(STRESS);
        match self {
            Tier::Interpreted => command.arg("--no-jit"),
            Tier::Default => &mut command,
            Tier::AllCompiled => command.env(THRESHOLD, "0"),
            Tier::CompiledEarlyUnderStress => command.env(THRESHOLD, "3").env(STRESS, "50"),
            Tier::Guile => command.arg("--no-auto-compile"),
        };
        command
    }

    /// Gives what the program printed, or else how it failed.
    pub fn run(self, program: &Path) -> Result<String, String> {
        self.output(program).map_err(|error| format!("{self:?}: {error}"))
    }

    fn output(self, program: &Path) -> io::Result<String> {
        // Files, unlike pipes, cannot fill up and block the child while it is being watched.
        let paths = ["out", "err"].map(|extension| program.with_extension(extension));
        let mut child = (self.command().arg(program).stdin(Stdio::null()))
            .stdout(fs::File::create(&paths[0])?)
            .stderr(fs::File::create(&paths[1])?)
            .spawn()?;
        let start = Instant::now();
        let ending = loop {
            match child.try_wait()? {
                Some(status) if status.success() => break None,
                Some(status) => break Some(status.to_string()),
                None if start.elapsed() > TIME_LIMIT => {
                    child.kill()?;
                    child.wait()?;
                    break Some(format!("still running after {TIME_LIMIT:?}"));
                }
                None => thread::sleep(Duration::from_millis(2)),
            }
        };
        let [printed, report] = paths.map(|path| take_text(&path));
        match ending {
            None => printed,
            Some(ending) => Err(io::Error::other(format!("{ending}\n{}", report?))),
        }
    }
}

fn take_text(path: &Path) -> io::Result<String> {
    let text = String::from_utf8_lossy(&fs::read(path)?).into_owned();
    fs::remove_file(path)?;
    Ok(text)
}
