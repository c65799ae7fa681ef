//! Runs the `tercet` command.

#![allow(dead_code, reason = "each test file uses only some of this")]

pub mod folder;
pub mod terminal;

use std::io::Write;
use std::process::{Command, Stdio};

pub fn tercet(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_tercet"));
    command.env("XDG_CACHE_HOME", env!("CARGO_TARGET_TMPDIR"));
    command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

/// The exit status, the output and the error report.
pub fn run(command: &mut Command, input: impl AsRef<[u8]>) -> (i32, String, String) {
    let mut child = command.spawn().unwrap();
    if let Some(mut pipe) = child.stdin.take() {
        pipe.write_all(input.as_ref()).unwrap();
    }
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
}
