//! The files of guests' code: those on disk that a program may read, and those of its bundle.

use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use tercet_vm::{Capability, Result, State, Vm};

use crate::os::system_error;
use crate::ports::SourceText;

/// Each file's text, by the path that a program will ask for.
#[derive(Default)]
struct Bundled(Mutex<FxHashMap<String, Vec<u8>>>);

impl State for Bundled {
    fn new(_: &mut Vm) -> Bundled {
        Bundled::default()
    }
}

/// `path` without its needless slashes and dots, so that a module has one name in the cache.
pub fn normalised(path: &str) -> String {
    let mut kept = Vec::new();
    let (directories, name) = path.rsplit_once('/').unwrap_or(("", path));
    for segment in directories.split('/') {
        match segment {
            "" | "." => {}
            ".." if kept.last().is_some_and(|&last| last != "..") => _ = kept.pop(),
            _ => kept.push(segment),
        }
    }
    kept.push(name);
    format!("{}{}", if path.starts_with('/') { "/" } else { "" }, kept.join("/"))
}

/// The path of `name` in the folder of `file`.
pub fn beside(file: &str, name: &str) -> String {
    normalised(&format!("{}/{name}", file.rsplit_once('/').map_or(".", |parts| parts.0)))
}

/// Has `text` stand for the file at `path`.
pub fn bundle(vm: &mut Vm, path: &str, text: &[u8]) {
    vm.borrow_state::<Bundled>().0.lock().insert(normalised(path), text.into());
}

pub fn is_bundled(vm: &mut Vm, path: &str) -> bool {
    vm.borrow_state::<Bundled>().0.lock().contains_key(&normalised(path))
}

/// Whether there is a file at `path` that a program may load.
pub fn exists(vm: &mut Vm, path: &str) -> bool {
    is_bundled(vm, path) || vm.grants().is_source(path.as_ref())
}

/// The file at `path`: as it is if `is_compiled` says so of its bytes, and otherwise as UTF-8.
pub fn read(vm: &mut Vm, path: &str, is_compiled: impl Fn(&[u8]) -> bool) -> Result<Vec<u8>> {
    // What is in a bundle was decoded before it went in.
    if let Some(text) = vm.borrow_state::<Bundled>().0.lock().get(&normalised(path)) {
        return Ok(text.clone());
    } else if !vm.grants().may_read(path.as_ref()) {
        return Err(Capability::Files.refusal());
    }
    let bytes = std::fs::read(path).map_err(|error| system_error(vm, &error, path))?;
    if is_compiled(&bytes) {
        return Ok(bytes);
    }
    SourceText::decode(&bytes).strict(vm, path).map(String::into_bytes)
}
