//! Runs the programs of other languages, and imports their modules.
//!
//! A guest has an environment for each module that its programs have run in. That starts with
//! copies of the module's variables.

use std::path::PathBuf;
use std::sync::OnceLock;

use tercet_bytecode::{Archive, Part, Source, Step};
use tercet_library::languages::{self, Guest, Script, sources};
use tercet_vm::{
    ByteString, Error, Module, Pair, Result, State, Str, Symbol, Value, Vm, primitives,
};

use crate::{host, modules};

pub fn read_script(vm: &mut Vm, guest: &dyn Guest, name: &str) -> Result<Script> {
    let text = sources::read(vm, name, |bytes| guest.is_compiled(name, bytes))?;
    Ok(Script { name: name.to_owned(), text, ..Script::default() })
}

/// The environment that `guest` has for `module`, if any.
fn find_globals(vm: &mut Vm, guest: &dyn Guest, module: Module) -> Option<Value> {
    let (key, properties) = (vm.symbol(guest.name()), module.properties());
    let mut entries =
        properties.items().take(properties.list_length()?).filter_map(Value::to::<Pair>);
    entries.find(|entry| entry.car() == key).map(Pair::cdr)
}

pub fn globals(vm: &mut Vm, guest: &dyn Guest, module: Module) -> Result {
    if let Some(globals) = find_globals(vm, guest, module) {
        return Ok(globals);
    }
    let (key, globals) = (vm.symbol(guest.name()), guest.new_globals(vm)?);
    for (name, variable) in module.entries().filter(|entry| entry.1.is_bound()) {
        guest.set_global(vm, globals, name.as_str(), variable.value())?;
    }
    let entry = vm.cons(key, globals);
    let properties = vm.cons(entry, module.properties());
    module.set_properties(vm, properties);
    Ok(globals)
}

/// The value that a guest's program has given `name` in `module`.
pub fn global(vm: &mut Vm, module: Module, name: &str) -> Result<Option<Value>> {
    let mut found = languages::guests(vm).iter().filter_map(|&guest| {
        let globals = find_globals(vm, guest, module)?;
        guest.global(vm, globals, name).transpose()
    });
    found.next().transpose()
}

/// Tells each guest that has run in `module` of a new value there.
pub fn set_global(vm: &mut Vm, module: Module, name: &str, value: Value) -> Result<()> {
    languages::guests(vm).iter().try_for_each(|&guest| match find_globals(vm, guest, module) {
        Some(globals) => guest.set_global(vm, globals, name, value),
        None => Ok(()),
    })
}

/// Makes the module `name` of a guest's file. This may collect.
pub fn import(vm: &mut Vm, guest: &dyn Guest, name: &[String], file: PathBuf) -> Result<()> {
    let exports = guest.exports(vm, &file.to_string_lossy())?;
    let module = modules::ensure_named(vm, name)?;
    exports
        .iter()
        .try_for_each(|(name, value)| host::define(vm, module, name.as_str(), value.get()))
}

/// A guest's forms can be compiled only once those before them have run, so its text is stored.
pub fn pack(vm: &mut Vm, guest: &dyn Guest, script: Script) -> Result<Archive> {
    let mut stored = |file: &str, bytes: Vec<u8>| match String::from_utf8(bytes) {
        Ok(text) => {
            Ok(vec![Step::Source(Source { file: file.to_owned(), line: 1, text, body: 0 })])
        }
        Err(_) => Err(Error::misc("Cannot store ~A, which is not UTF-8 text", &[vm.string(file)?])),
    };
    let program = stored(script.name.rsplit('/').next().unwrap_or_default(), script.text)?;
    let parts =
        script.parts.into_iter().map(|(name, text)| Ok(Part { steps: stored(&name, text)?, name }));
    Ok(Archive { language: guest.name().to_owned(), program, parts: parts.collect::<Result<_>>()? })
}

/// The script in an archive that is in the file `name`.
pub fn unpack(archive: &Archive, name: &str) -> Option<Script> {
    let source = |steps: &[Step]| match steps {
        [Step::Source(source)] => Some((source.file.clone(), source.text.clone().into_bytes())),
        _ => None,
    };
    let parts = archive.parts.iter().map(|part| Some((part.name.clone(), source(&part.steps)?.1)));
    let (file, text) = source(&archive.program)?;
    let name = std::path::Path::new(name).with_file_name(file).to_string_lossy().into_owned();
    Some(Script { name, text, parts: parts.collect::<Option<_>>()?, arguments: None })
}

/// The text of a value that belongs to a guest, and that guest's name.
pub fn describe(vm: &mut Vm, value: Value) -> Option<(&'static str, String)> {
    let guest = languages::guests(vm).iter().find(|guest| guest.owns(value))?;
    Some((guest.name(), guest.describe(vm, value)?))
}

/// The guest whose REPL is running.
#[derive(Default)]
struct Speaker(OnceLock<&'static dyn Guest>);

impl State for Speaker {
    fn new(_: &mut Vm) -> Speaker {
        Speaker::default()
    }
}

pub fn set_speaker(vm: &mut Vm, guest: &'static dyn Guest) {
    vm.borrow_state::<Speaker>().0.get_or_init(|| guest);
}

/// The text of a value for a message, if that is to be in a guest's notation.
pub fn spoken(vm: &mut Vm, value: Value) -> Option<String> {
    vm.borrow_state::<Speaker>().0.get().copied()?.describe(vm, value)
}

primitives!(
    /// Returns a value of the library of `language`.
    #[name("%guest-value")]
    #[needs_frames]
    fn guest_value(vm: &mut Vm, language: Symbol, name: Symbol) -> Result {
        let name = name.name();
        languages::guest_named(vm, language.as_str())?.value(vm, name.as_str())
    }

    /// Returns the environment that `language` has for the current module.
    #[name("%guest-globals")]
    fn guest_globals(vm: &mut Vm, language: Symbol) -> Result {
        let (guest, module) =
            (languages::guest_named(vm, language.as_str())?, modules::current(vm));
        globals(vm, guest, module)
    }

    /// Returns a list of the name and the value of each export of `file`, or `#f` if no guest has
    /// such files.
    #[name("%guest-exports")]
    #[needs_frames]
    fn guest_exports(vm: &mut Vm, file: Str) -> Result {
        let file = file.to_string();
        let Some(guest) = languages::guest_for_file(vm, &file) else { return Ok(Value::FALSE) };
        let exports = guest.exports(vm, &file)?;
        let entries =
            exports.iter().map(|(name, value)| vm.list(&[name.symbol().into(), value.get()]));
        let entries: Vec<Value> = entries.collect();
        Ok(vm.list(&entries))
    }

    /// Returns the text of `value` as the cause of an error, or `#f` if it is Scheme's own.
    #[name("%guest-text")]
    fn guest_text(vm: &mut Vm, value: Value) -> Result {
        let text = match value.to::<ByteString>() {
            Some(string) => Some(String::from_utf8_lossy(string.as_slice()).into_owned()),
            None => spoken(vm, value).or_else(|| Some(describe(vm, value)?.1)),
        };
        text.map_or(Ok(Value::FALSE), |text| vm.string(&text))
    }
);
