//! The source texts that a runtime has read, which positions refer to by index.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use parking_lot::Mutex;
use tercet_bytecode::Position;
use tercet_vm::{Error, Location, State, Vm};

struct Entry {
    name: Arc<str>,
    /// What the name meant when it was first used, since the working directory may change.
    path: Option<PathBuf>,
    /// The text, if it is not in a file.
    text: Option<Vec<u8>>,
    /// The source that last included this one.
    includer: Option<u32>,
    /// Whether it is known from bytecode, so that the file need not exist.
    is_stored: bool,
}

#[derive(Default)]
pub struct Sources(Mutex<Vec<Entry>>);

impl State for Sources {
    fn new(_: &mut Vm) -> Sources {
        Sources::default()
    }
}

impl Sources {
    /// The index of the source with this name.
    pub fn index(&self, name: &str) -> u32 {
        let mut entries = self.0.lock();
        entries.iter().position(|entry| *entry.name == *name).unwrap_or_else(|| {
            let path = std::path::absolute(name).ok();
            entries.push(Entry {
                name: name.into(),
                path,
                text: None,
                includer: None,
                is_stored: false,
            });
            entries.len() - 1
        }) as u32
    }

    /// The index of a source that bytecode in `folder` was compiled from.
    pub fn index_of_stored(&self, folder: &Path, name: &str) -> u32 {
        let beside = folder.join(name);
        let index = self.index(beside.to_str().filter(|_| beside.is_file()).unwrap_or(name));
        let entry = &mut self.0.lock()[index as usize];
        (entry.path, entry.is_stored) = (std::path::absolute(beside).ok(), true);
        index
    }

    pub fn set_text(&self, index: u32, text: &[u8]) {
        self.0.lock()[index as usize].text = Some(text.to_vec());
    }

    /// Adds to the text of a source that is not a file.
    pub fn append(&self, index: u32, text: &[u8]) {
        self.0.lock()[index as usize].text.get_or_insert_default().extend(text);
    }

    /// Notes that one source includes another, unless that would close a circle.
    pub fn try_include(&self, includer: u32, included: u32) -> bool {
        let mut entries = self.0.lock();
        let is_circular =
            std::iter::successors(Some(includer), |&at| entries[at as usize].includer)
                .any(|outer| outer == included);
        if !is_circular {
            entries[included as usize].includer = Some(includer);
        }
        !is_circular
    }

    pub fn name(&self, index: u32) -> Arc<str> {
        self.0.lock()[index as usize].name.clone()
    }

    /// The absolute path of the source at `position`, if that is a file.
    pub fn file(&self, position: Position) -> Option<PathBuf> {
        let entries = self.0.lock();
        match position.is_known().then(|| &entries[position.file as usize])? {
            Entry { path, is_stored: true, .. } => path.clone(),
            Entry { path, .. } => path.as_ref()?.canonicalize().ok().filter(|path| path.is_file()),
        }
    }

    pub fn locate(&self, error: Error, position: Position) -> Error {
        if !position.is_known() {
            return error;
        }
        error.at(Location {
            file: self.name(position.file),
            line: position.line,
            column: position.column,
        })
    }

    /// The text of a source, if it can still be had.
    pub fn text(&self, index: u32) -> Option<Vec<u8>> {
        let entry = &self.0.lock()[index as usize];
        // Reading a pipe or a terminal again would wait for input.
        let file = || entry.path.as_ref().filter(|path| path.is_file());
        entry.text.clone().or_else(|| std::fs::read(file()?).ok())
    }

    /// The text of the line at a location, if it can still be had.
    pub fn line(&self, location: &Location) -> Option<String> {
        let text = self.text(self.index(&location.file))?;
        let line = text.split(|&byte| byte == b'\n').nth(location.line.checked_sub(1)? as usize)?;
        Some(String::from_utf8_lossy(line).trim_start_matches('\u{FEFF}').trim_end().to_owned())
    }
}
