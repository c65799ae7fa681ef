//! What modules need of the system: their paths, and their text. Code that the host lets a program
//! read can be imported without the `Files` capability.

use tercet_library::languages::sources::{self, normalised};
use tercet_vm::{Buffer, Capability, Result, Value, Vm};

use crate::describe::text_of;
use crate::fibers::dynamic;
use crate::types::Bytes;

/// The directory of installed modules, unless the program names another.
pub fn system_path(vm: &Vm) -> String {
    let named = || std::env::var("JANET_PATH").ok();
    let named = vm.grants().has(Capability::Environment).then(named).flatten();
    named.unwrap_or_else(|| "/usr/local/lib/janet".to_owned())
}

fn dynamic_text(vm: &mut Vm, name: &str) -> Option<String> {
    Some(dynamic(vm, name)).filter(|&value| value != Value::NIL).map(|value| text_of(vm, value))
}

fn directory(path: &str) -> Option<&str> {
    path.rsplit_once('/').map(|parts| parts.0)
}

/// What the word between two colons of a template stands for.
fn replacement(vm: &mut Vm, word: &str, path: &str) -> Option<String> {
    Some(match word {
        "@all" if let Some(path) = path.strip_prefix('@') => {
            let (name, rest) = path.split_at(path.find('/').unwrap_or(path.len()));
            dynamic_text(vm, name).unwrap_or_default() + rest
        }
        "all" | "@all" => path.to_owned(),
        "cur" => {
            let file = dynamic_text(vm, "current-file");
            file.as_deref().and_then(directory).unwrap_or(".").to_owned()
        }
        "dir" => directory(path).unwrap_or_default().to_owned(),
        "name" => path.rsplit('/').next()?.to_owned(),
        "native" => ".so".to_owned(),
        "sys" => dynamic_text(vm, "syspath").unwrap_or_else(|| system_path(vm)),
        _ => return None,
    })
}

functions!(
    /// Returns a buffer of the file name that `template` gives for the module `path`. In it, :all:
    /// is the path, :dir: and :name: are its parts, :cur: is the current file's directory, :sys: is
    /// the system path and :native: is ".so". :@all: is the path, with a first part such as @name
    /// replaced by the dynamic binding of :name.
    #[name("module/expand-path")]
    fn expand_path(vm: &mut Vm, path: Bytes, template: Bytes) -> Result<Buffer> {
        let (path, template, mut expanded) = (path.to_text(), template.to_text(), String::new());
        let mut rest = template.as_str();
        while let Some((before, after)) = rest.split_once(':') {
            let word = after.split_once(':');
            let known = word.and_then(|(word, after)| Some((replacement(vm, word, &path)?, after)));
            let (text, after) = known.unwrap_or((":".to_owned(), after));
            vm.check_room(expanded.len() + text.len(), 1)?;
            vm.spend_on_items(text.len())?;
            expanded.extend([before, &text]);
            rest = after;
        }
        Ok(Buffer::from_slice(vm, normalised(&(expanded + rest)).as_bytes())?)
    }

    /// Whether `path` is a file that the program may load.
    #[name("%source?")]
    fn is_source(vm: &mut Vm, path: Bytes) -> bool {
        sources::exists(vm, &path.to_text())
    }

    /// Returns the contents of a file of code, or nil if it may be read but is not there. It
    /// is text, unless there is a second argument.
    #[name("%read-source")]
    fn source_text(vm: &mut Vm, path: Bytes, is_image: Option<Value>) -> Result<Option<Vec<u8>>> {
        let path = path.to_text();
        let is_absent =
            vm.grants().may_read(path.as_ref()) && !std::fs::exists(&path).unwrap_or(false);
        if is_absent && !sources::is_bundled(vm, &path) {
            return Ok(None);
        }
        sources::read(vm, &path, |_| is_image.is_some()).map(Some)
    }
);
