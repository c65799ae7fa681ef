//! The subcommands that make and show bytecode.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

#[cfg(feature = "lisp")]
use tercet_lisp::clasp;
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

    /// What it makes of `file`, and the extension for that.
    fn product(self, session: &mut Session, file: &str) -> Result<(Vec<u8>, &'static str), Ended> {
        let unreadable = |error| failure("read", file.as_ref(), error);
        Ok(match self {
            Tool::Compile => (session.compile(file, Extent::File)?.encode(), "tbc"),
            Tool::Bundle => (bundle::make(&session.compile(file, Extent::Program)?.encode())?, ""),
            Tool::Assemble => match session.decode(file, &fs::read(file).map_err(unreadable)?)? {
                #[cfg(feature = "lisp")]
                text if clasp::is_listing(&text) => {
                    (session.assemble(file, &text, clasp::assemble)?, "faslbc")
                }
                text => (session.assemble(file, &text, Archive::assemble)?.encode(), "tbc"),
            },
            #[cfg(feature = "lisp")]
            Tool::Disassemble if file.ends_with(".faslbc") => {
                let listing = clasp::disassemble(&fs::read(file).map_err(unreadable)?);
                (
                    listing
                        .map_err(|cause| failure("disassemble", file.as_ref(), cause))?
                        .into_bytes(),
                    "",
                )
            }
            Tool::Disassemble => (session.compile(file, Extent::File)?.listing().into_bytes(), ""),
        })
    }

    pub fn run(self, session: &mut Session, file: &str, output: Option<&str>) -> Result<(), Ended> {
        let (bytes, extension) = self.product(session, file)?;
        let beside = (self != Tool::Disassemble).then(|| Path::new(file).with_extension(extension));
        let output = output.map(PathBuf::from).or(beside);
        let is_input = |path: &&PathBuf| {
            path.is_file() && path.canonicalize().ok() == Path::new(file).canonicalize().ok()
        };
        if let Some(output) = output.as_ref().filter(is_input) {
            return Err(failure("write", output, "it is the input; choose another name with -o"));
        }

        let mode = if self == Tool::Bundle { 0o777 } else { 0o666 };
        match &output {
            Some(path) => replace_file(path, &bytes, mode).map_err(|error| unwritten(path, error)),
            None => print(&bytes),
        }
    }
}

/// Writes to standard output.
pub fn print(bytes: &[u8]) -> Result<(), Ended> {
    let written = io::stdout().write_all(bytes).and_then(|()| io::stdout().flush());
    written.map_err(|error| unwritten(Path::new("the output"), error))
}

fn unwritten(path: &Path, error: io::Error) -> Ended {
    match error.kind() {
        io::ErrorKind::BrokenPipe => Ended::BrokenPipe,
        _ => failure("write", path, error),
    }
}

pub fn failure(verb: &str, path: &Path, cause: impl std::fmt::Display) -> Ended {
    Ended::Failed(format!("error: Cannot {verb} {}: {cause}\n", path.display()))
}
