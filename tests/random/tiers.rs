//! The ways to run a program, which must all print the same.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{fs, io, thread};

/// Programs take a fraction of a second, so one that takes this long was miscompiled into a loop.
const TIME_LIMIT: Duration = Duration::from_secs(60);

const THRESHOLD: &str = "TERCET_JIT_THRESHOLD";
const STRESS: &str = "TERCET_GC_STRESS";

#[derive(Debug)]
pub enum Tier {
    Interpreted,
    Default,
    AllCompiled,
    CompiledEarly,
    CompiledEarlyUnderStress,
    /// Another implementation's command, and its options.
    Peer(String, &'static [&'static str]),
}

impl Tier {
    fn command(&self) -> Command {
        let mut command = Command::new(match self {
            Tier::Peer(command, _) => command,
            _ => env!("CARGO_BIN_EXE_tercet"),
        });
        command.env_remove(THRESHOLD).env_remove(STRESS);
        match self {
            Tier::Interpreted => command.arg("--no-jit"),
            Tier::Default => &mut command,
            Tier::AllCompiled => command.env(THRESHOLD, "0"),
            Tier::CompiledEarly => command.env(THRESHOLD, "8"),
            Tier::CompiledEarlyUnderStress => command.env(THRESHOLD, "3").env(STRESS, "50"),
            Tier::Peer(_, options) => command.args(*options),
        };
        command
    }

    /// Gives what the program printed, or else how it failed.
    pub fn run(&self, program: &Path) -> Result<String, String> {
        self.output(program).map_err(|error| format!("{self:?}: {error}"))
    }

    fn output(&self, program: &Path) -> io::Result<String> {
        // Files, unlike pipes, cannot fill up and block the child while it is being watched.
        let paths = ["out", "err"].map(|extension| program.with_added_extension(extension));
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
