//! The cache of modules, with one file for each.
//!
//! A module's source is always read. What is saved is the expansion and compilation of each form
//! that has the hash that it had, and whose facts still hold. A file is replaced whole, by a
//! rename, and one that cannot be read or written is as good as none.

use std::fs::{self, DirBuilder};
use std::os::unix::fs::{DirBuilderExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use tercet_bytecode::{Envelope, StoredUnit, Wire, wire_struct};
use tercet_vm::{Result, State, Vm};

use super::facts::{Question, digest};
use super::fingerprint::{Fingerprint, Reach};
use super::thaw;
use super::witness::{Manner, Watched, watch};
use crate::syntax::Syntax;

/// Only the executable that wrote a file reads it, so the version never needs to change.
const CACHE_FILE: Envelope = Envelope { magic: *b"\x89TCC\r\n\x1A\n", version: 1 };

#[derive(Clone)]
pub struct CacheSettings {
    pub folder: PathBuf,
    /// Whether to write entries without reading the old ones.
    pub is_fresh: bool,
}

#[derive(Default)]
struct Configured(OnceLock<CacheSettings>);

impl State for Configured {
    fn new(_: &mut Vm) -> Configured {
        Configured::default()
    }
}

impl CacheSettings {
    pub(crate) fn apply(self, vm: &mut Vm) {
        vm.state::<Configured>().0.get_or_init(|| self);
    }
}

struct Record {
    facts: Vec<(Question, u64)>,
    unit: StoredUnit,
}

wire_struct!(Record { facts, unit });

/// The executable that wrote a file, and the record of each form by its hash.
type Contents = (u64, Vec<(u64, Record)>);

/// The entry of one module.
pub struct Cache {
    path: PathBuf,
    executable: u64,
    bytes: Vec<u8>,
    /// The records in those bytes that are yet to be used.
    old: Mutex<FxHashMap<u64, Record>>,
    /// The forms that have been met, each with its record if that is new.
    used: Mutex<FxHashMap<u64, Option<Record>>>,
}

fn executable() -> Option<u64> {
    // The link leads to the file that is running, even once another has taken its name.
    let file = fs::metadata("/proc/self/exe").or_else(|_| fs::metadata(std::env::current_exe()?));
    file.ok().map(|file| digest((file.ino(), file.size(), file.mtime(), file.mtime_nsec())))
}

fn records(bytes: &[u8], executable: u64) -> FxHashMap<u64, Record> {
    let contents = CACHE_FILE.open::<Contents>(bytes).ok().filter(|it| it.0 == executable);
    contents.into_iter().flat_map(|it| it.1).collect()
}

impl Cache {
    /// The entry for a module's file, or for the name of a built-in one, if there is a cache.
    pub fn open(vm: &mut Vm, source: &Path) -> Option<Arc<Cache>> {
        let configured = vm.state::<Configured>();
        let settings =
            configured.0.get().filter(|_| !tercet_library::languages::is_debugging(vm))?;
        let path = settings.folder.join(format!("{:016x}.cache", digest(source)));
        let executable = executable()?;
        let bytes =
            (!settings.is_fresh).then(|| fs::read(&path).ok()).flatten().unwrap_or_default();
        let old = Mutex::new(records(&bytes, executable));
        Some(Arc::new(Cache { path, executable, bytes, old, used: Mutex::default() }))
    }

    /// The thunk of a top-level form. This may collect.
    pub fn compile(self: &Arc<Cache>, vm: &mut Vm, form: &Syntax) -> Result {
        let mut reach = Reach::default();
        let key = Fingerprint::of_forms(vm, &mut reach, std::slice::from_ref(form));
        let mut holds = |(question, was): &(Question, u64)| question.answer(vm, &mut reach) == *was;
        let old = self.old.lock().remove(&key);
        if let Some(Record { mut unit, .. }) = old.filter(|it| it.facts.iter().all(&mut holds)) {
            unit.unit.is_built_in = !form.position.is_known();
            if let Ok(thunk) = thaw(vm, unit) {
                self.used.lock().insert(key, None);
                return Ok(thunk);
            }
        }

        let Watched { compiled, cells, notes } = watch(vm, form, Manner::Cached(self.clone()));
        let compiled = compiled?;
        if let Some(cells) = cells.filter(|_| !notes.reach.looks_outside && !reach.is_partial) {
            let unit = StoredUnit::new(compiled.unit.clone(), &cells);
            self.used.lock().insert(key, Some(Record { facts: notes.facts, unit }));
        }
        compiled.load(vm)
    }

    pub fn save(&self) {
        let used = std::mem::take(&mut *self.used.lock());
        if used.values().all(Option::is_none) {
            return;
        }
        let mut old = records(&self.bytes, self.executable);
        let records =
            used.into_iter().filter_map(|(key, new)| Some((key, new.or(old.remove(&key))?)));
        let contents: Contents = (self.executable, records.collect());
        let mut folder = DirBuilder::new();
        _ = self.path.parent().map(|parent| folder.recursive(true).mode(0o700).create(parent));
        _ = super::replace_file(&self.path, &CACHE_FILE.seal(&contents.to_bytes()), 0o600);
    }
}
