//! The subcommands that make and show bytecode.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tercet_scheme::{Archive, Ended, Extent, Session, replace_file};

use crate::bundle;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tool {
    Compile,
    Assemble,
    Disassemble,
    Bundle,
}

impl Tool {
    pub fn named(word: &str) -> Option<Tool> {
        let tools = [Tool::Compile, Tool::Assemble, Tool::Disassemble, Tool::Bundle];
        let mut names = ["compile", "assemble", "disassemble", "bundle"].into_iter();
        names.position(|name| name == word).map(|index| tools[index])
    }

    pub fn run(self, session: &mut Session, file: &str, output: Option<&str>) -> Result<(), Ended> {
        let output = output.map(PathBuf::from).or_else(|| match self {
            Tool::Compile | Tool::Assemble => Some(Path::new(file).with_extension("tbc")),
            Tool::Bundle => Some(Path::new(file).with_extension("")),
            Tool::Disassemble => None,
        });
        let is_input = |path: &&PathBuf| {
            path.is_file() && path.canonicalize().ok() == Path::new(file).canonicalize().ok()
        };
        if let Some(output) = output.as_ref().filter(is_input) {
            return Err(failure("write", output, "it is the input; choose another name with -o"));
        }

        let archive = match self {
            Tool::Assemble => assemble(session, file)?,
            Tool::Bundle => session.compile(file, Extent::Program)?,
            Tool::Compile | Tool::Disassemble => session.compile(file, Extent::File)?,
        };
        let (bytes, mode) = match self {
            Tool::Disassemble => (archive.listing().into_bytes(), 0o666),
            Tool::Bundle => (bundle::make(&archive.encode())?, 0o777),
            Tool::Compile | Tool::Assemble => (archive.encode(), 0o666),
        };
        let written = match &output {
            Some(path) => replace_file(path, &bytes, mode),
            None => io::stdout().write_all(&bytes).and_then(|()| io::stdout().flush()),
        };
        written.map_err(|error| match error.kind() {
            io::ErrorKind::BrokenPipe => Ended::BrokenPipe,
            _ => failure("write", output.as_deref().unwrap_or(Path::new("the output")), error),
        })
    }
}

pub fn failure(verb: &str, path: &Path, cause: impl std::fmt::Display) -> Ended {
    Ended::Failed(format!("error: Cannot {verb} {}: {cause}\n", path.display()))
}

fn assemble(session: &mut Session, file: &str) -> Result<Archive, Ended> {
    let text = fs::read_to_string(file).map_err(|error| failure("read", file.as_ref(), error))?;
    session.assemble(file, &text)
}
