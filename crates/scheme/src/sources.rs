//! The source texts that a runtime has read, which positions refer to by index.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use tercet_bytecode::Position;
use tercet_library::languages::{self, Guests};
use tercet_library::ports::SourceText;
use tercet_vm::{Error, Grants, Location, State, Vm};

struct Entry {
    name: Arc<str>,
    /// What the name meant when it was first used, since the working directory may change.
    /// There is none for a file that the runtime may not read.
    path: Option<PathBuf>,
    /// The text, if it is not in a file.
    text: Option<Vec<u8>>,
    /// The source that last included this one.
    includer: Option<u32>,
    /// Whether it is known from bytecode, so that the file need not exist.
    is_stored: bool,
}

/// How much of the texts that a host has evaluated is kept, besides the latest, for reports.
const MOST_TEXT_BYTES: usize = 8 << 20;

pub struct Sources {
    entries: Mutex<Vec<Entry>>,
    indices: Mutex<FxHashMap<Arc<str>, u32>>,
    texts: Mutex<Texts>,
    /// A program or its bytecode can give any name to a source.
    grants: Arc<Grants>,
    guests: Guests,
}

/// The sources that have been given a whole text, from the oldest, and the size of those texts.
#[derive(Default)]
struct Texts {
    order: VecDeque<u32>,
    bytes: usize,
}

impl State for Sources {
    fn new(vm: &mut Vm) -> Sources {
        let (entries, indices, texts) = Default::default();
        Sources {
            entries,
            indices,
            texts,
            grants: vm.grants().clone(),
            guests: languages::guests(vm),
        }
    }
}

impl Sources {
    /// The index of the source with this name.
    pub fn index(&self, name: &str) -> u32 {
        *self.indices.lock().entry(name.into()).or_insert_with_key(|name| {
            let (name, path) = (name.clone(), self.readable(Path::new(&**name)));
            let mut entries = self.entries.lock();
            entries.push(Entry { name, path, text: None, includer: None, is_stored: false });
            entries.len() as u32 - 1
        })
    }

    fn readable(&self, path: &Path) -> Option<PathBuf> {
        self.grants.may_read(path).then(|| std::path::absolute(path).ok()).flatten()
    }

    /// The index of a source that bytecode in `folder` was compiled from.
    pub fn index_of_stored(&self, folder: &Path, name: &str) -> u32 {
        let beside = folder.join(name);
        let index =
            self.index(beside.to_str().filter(|_| self.grants.is_source(&beside)).unwrap_or(name));
        let entry = &mut self.entries.lock()[index as usize];
        (entry.path, entry.is_stored) = (self.readable(&beside), true);
        index
    }

    pub fn set_text(&self, index: u32, text: &[u8]) {
        let (texts, entries) = (&mut *self.texts.lock(), &mut *self.entries.lock());
        while texts.bytes > MOST_TEXT_BYTES
            && let Some(oldest) = texts.order.pop_front()
        {
            let dropped = entries[oldest as usize].text.take().unwrap_or_default();
            texts.bytes = texts.bytes.saturating_sub(dropped.len());
        }
        match entries[index as usize].text.replace(text.to_vec()) {
            Some(old) => texts.bytes = texts.bytes.saturating_sub(old.len()),
            None => texts.order.push_back(index),
        }
        texts.bytes += text.len();
    }

    /// Adds to the text of a source that is not a file.
    pub fn append(&self, index: u32, text: &[u8]) {
        self.entries.lock()[index as usize].text.get_or_insert_default().extend(text);
    }

    /// Notes that one source includes another, unless that would close a circle.
    pub fn try_include(&self, includer: u32, included: u32) -> bool {
        let mut entries = self.entries.lock();
        let is_circular =
            std::iter::successors(Some(includer), |&at| entries[at as usize].includer)
                .any(|outer| outer == included);
        if !is_circular {
            entries[included as usize].includer = Some(includer);
        }
        !is_circular
    }

    pub fn name(&self, index: u32) -> Arc<str> {
        self.entries.lock()[index as usize].name.clone()
    }

    /// The absolute path of the source at `position`, if that is a file.
    pub fn file(&self, position: Position) -> Option<PathBuf> {
        let entries = self.entries.lock();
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
        let entry = &self.entries.lock()[index as usize];
        // Reading a pipe or a terminal again would wait for input.
        let file = || entry.path.as_ref().filter(|path| path.is_file());
        entry.text.clone().or_else(|| Some(SourceText::decode(&std::fs::read(file()?).ok()?).bytes))
    }

    /// The column of `location` in characters, given its `line`.
    pub fn column(&self, location: &Location, line: &str) -> u32 {
        let guest = languages::owner_of_file(self.guests, &location.file);
        let before = line.get(..location.column.saturating_sub(1) as usize);
        match before.filter(|_| guest.is_some_and(|guest| guest.counts_bytes())) {
            Some(before) => before.chars().count() as u32 + 1,
            None => location.column,
        }
    }

    /// The text of the line at a location, if it can still be had.
    pub fn line(&self, location: &Location) -> Option<String> {
        let text = self.text(self.index(&location.file))?;
        let line = text.split(|&byte| byte == b'\n').nth(location.line.checked_sub(1)? as usize)?;
        Some(String::from_utf8_lossy(line).trim_start_matches('\u{FEFF}').trim_end().to_owned())
    }
}
