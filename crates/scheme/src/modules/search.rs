//! Finds modules: among those loaded, then those built in, then on the load path.

use std::path::PathBuf;

use tercet_library::languages::{self, Guest};
use tercet_library::os::environment_variable;
use tercet_vm::{Capability, Error, Module, Result, Str, Value, Vm};

use super::{ModuleName, Registry, registered, scratch, within};
use crate::load::Forms;
use crate::sources::Sources;
use crate::store::{self, Cache};
use crate::syntax::Syntax;
use crate::{core, embedded, guests, host};

/// Where libraries for Guile are installed.
const SITE_FOLDERS: &[&str] =
    &["/usr/local/share/guile/site/3.0", "/usr/share/guile/site/3.0", "/usr/share/guile/site"];

/// Sets `%load-path` to `folders`, those of `GUILE_LOAD_PATH` and those of the site, and puts
/// `extensions` before the usual ones.
pub fn set_load_path(vm: &mut Vm, folders: &[PathBuf], extensions: &[String]) -> Result<()> {
    let has_files = vm.grants().has(Capability::Files);
    let listed = environment_variable(vm, "GUILE_LOAD_PATH").filter(|_| has_files);
    let listed = listed.and_then(|text| text.into_string().ok()).unwrap_or_default();
    let listed: Vec<&str> = listed.split(':').filter(|folder| !folder.is_empty()).collect();
    // An ellipsis stands for the site's folders, which otherwise come last.
    let split = listed.iter().position(|&folder| folder == "...");
    let (before, after) =
        split.map_or((&listed[..], &[][..]), |at| (&listed[..at], &listed[at + 1..]));
    let own: Vec<_> = folders.iter().map(|folder| folder.to_string_lossy()).collect();
    let later = [before, if has_files { SITE_FOLDERS } else { &[] }, after].concat();
    set_strings(vm, "%load-path", own.iter().map(|folder| &**folder).chain(later))?;
    let extensions = extensions.iter().map(String::as_str).chain([".sld", ".scm", ""]);
    set_strings(vm, "%load-extensions", extensions)
}

pub fn set_strings<'a>(
    vm: &mut Vm,
    name: &str,
    texts: impl Iterator<Item = &'a str>,
) -> Result<()> {
    let strings = texts.map(|text| vm.string(text)).collect::<Result<Vec<Value>>>()?;
    let list = vm.list(&strings);
    core::variable(vm, name).set(vm, list);
    Ok(())
}

fn strings(vm: &mut Vm, name: &str) -> Vec<String> {
    let list = core::variable(vm, name).value();
    let items = list.items().take(list.list_length().unwrap_or(0));
    items.filter_map(Value::to::<Str>).map(|text| text.to_string()).collect()
}

pub fn load_path(vm: &mut Vm) -> Vec<PathBuf> {
    strings(vm, "%load-path").into_iter().map(PathBuf::from).collect()
}

/// The first file on the load path that has one of `stems`, and one of the extensions.
pub fn search_load_path(vm: &mut Vm, stems: &[String]) -> Option<PathBuf> {
    let (folders, extensions) = (load_path(vm), strings(vm, "%load-extensions"));
    search(vm, &folders, stems, &extensions)
}

/// A module's source, or failing that its bytecode.
fn file_of(vm: &mut Vm, name: &ModuleName) -> Option<PathBuf> {
    search_load_path(vm, &name.stems()).or_else(|| {
        let compiled = strings(vm, "%load-compiled-path").into_iter().map(PathBuf::from);
        let folders: Vec<_> = compiled.chain(load_path(vm)).collect();
        search(vm, &folders, &name.stems(), &[".tbc".into()])
    })
}

fn guest_file_of(vm: &mut Vm, name: &ModuleName) -> Option<(&'static dyn Guest, PathBuf)> {
    let folders = load_path(vm);
    languages::guests(vm).iter().find_map(|&guest| {
        let extensions = guest.extensions().iter().map(|extension| format!(".{extension}"));
        Some((guest, search(vm, &folders, &name.stems(), &extensions.collect::<Vec<_>>())?))
    })
}

fn search(
    vm: &Vm,
    folders: &[PathBuf],
    stems: &[String],
    extensions: &[String],
) -> Option<PathBuf> {
    let files = stems.iter().flat_map(|stem| extensions.iter().map(move |end| stem.clone() + end));
    folders
        .iter()
        .flat_map(|folder| files.clone().map(move |file| folder.join(file)))
        .find(|path| vm.grants().is_source(path))
}

/// A module that has only been named has no interface yet.
fn loaded(vm: &mut Vm, name: &ModuleName) -> Option<Module> {
    registered(vm, name).filter(|module| module.interface().is_true())
}

pub fn exists(vm: &mut Vm, name: &Syntax) -> Result<bool> {
    let name = ModuleName::parse(vm, name)?;
    Ok(loaded(vm, &name).is_some()
        || embedded::text(&name.to_text()).is_some()
        || host::is_supplied(vm, &name.to_text())
        || store::part(vm, &name.to_text())?.is_some()
        || file_of(vm, &name).is_some()
        || guest_file_of(vm, &name).is_some())
}

/// Does some work while no other thread loads the module `name`. This may collect.
pub(super) fn while_loading<T>(
    vm: &mut Vm,
    name: &ModuleName,
    work: impl FnOnce(&mut Vm) -> T,
) -> T {
    let registry = vm.state::<Registry>();
    match embedded::text(&name.to_text()) {
        Some(_) => core::while_loading(vm, work),
        None => vm.exclusively(&registry.gate, work),
    }
}

/// Runs the source of a module if that is yet to do, and says whether it ran. This may collect.
pub(super) fn load(vm: &mut Vm, name: &ModuleName) -> Result<bool> {
    // A module that is loading has an interface already, but another thread must wait for the rest.
    if loaded(vm, name).is_some() && !vm.state::<Registry>().loading.lock().contains(name) {
        return Ok(false);
    }
    while_loading(vm, name, |vm| Ok(loaded(vm, name).is_none() && run_source(vm, name)?))
}

/// Runs the source of a module, and says whether there was any. This may collect.
pub(super) fn run_source(vm: &mut Vm, name: &ModuleName) -> Result<bool> {
    let registry = vm.state::<Registry>();
    if registry.loading.lock().contains(name) {
        return Ok(false);
    }
    let (text, mut file) = (name.to_text(), None);
    let (forms, cache) = if let Some(forms) = core::definition(vm, &text)? {
        (Forms::new(forms), Cache::open(vm, text.as_ref()))
    } else if let Some(forms) = host::supplied(vm, &text)? {
        (forms, None)
    } else if let Some(forms) = store::part(vm, &text)? {
        (forms, None)
    } else if let Some(path) = file_of(vm, name) {
        let cache = path.canonicalize().ok().and_then(|path| Cache::open(vm, &path));
        (Forms::read_file(vm, &file.insert(path).to_string_lossy(), false)?, cache)
    } else if let Some((guest, path)) = guest_file_of(vm, name) {
        return guests::import(vm, guest, name.parts(), path).map(|()| true);
    } else {
        return Ok(false);
    };
    let (was_loaded, scratch) = (loaded(vm, name).is_some(), scratch(vm)?);
    registry.loading.lock().push(name.clone());
    let outcome = within(vm, scratch.into(), |vm| forms.cached(cache.clone()).run(vm));
    cache.inspect(|cache| cache.save());
    registry.files.lock().extend(file.filter(|_| outcome.is_ok()).map(|it| (name.clone(), it)));
    registry.loading.lock().retain(|other| other != name);
    if outcome.is_err() && !was_loaded {
        registry.modules.lock().remove(name);
    }
    outcome.map(|_| true)
}

/// The module that `syntax` names, even if nothing has defined it yet. This may collect.
pub fn try_find(vm: &mut Vm, syntax: &Syntax) -> Result<Option<Module>> {
    let name = ModuleName::parse(vm, syntax)?;
    load(vm, &name)?;
    Ok(registered(vm, &name))
}

/// The module that `syntax` names, loaded if need be. This may collect.
pub(super) fn find(vm: &mut Vm, syntax: &Syntax) -> Result<Module> {
    let name = ModuleName::parse(vm, syntax)?;
    require(vm, &name).map_err(|error| vm.state::<Sources>().locate(error, syntax.position))
}

/// This may collect.
pub fn find_named(vm: &mut Vm, name: &[String]) -> Result<Module> {
    require(vm, &ModuleName::from_parts(name))
}

/// Forgets the module whose file ended last, and returns its name and that file.
pub fn take_last_loaded(vm: &mut Vm) -> Option<(String, PathBuf)> {
    let registry = vm.state::<Registry>();
    let (name, file) = registry.files.lock().pop()?;
    registry.modules.lock().remove(&name);
    Some((name.to_text(), file))
}

fn require(vm: &mut Vm, name: &ModuleName) -> Result<Module> {
    let has_run = load(vm, name)?;
    loaded(vm, name).ok_or_else(|| {
        let reason = if has_run {
            "its file does not define it"
        } else if vm.state::<Registry>().loading.lock().contains(name) {
            "it imports itself"
        } else if name.belongs_to_guile() {
            "Tercet lacks this module of Guile's, and it is not on the load path (see -L)"
        } else {
            "it is neither built in nor on the load path (see -L)"
        };
        let error = Error::misc(format!("no code for module ~S: {reason}"), &[name.to_value(vm)]);
        error.in_procedure("")
    })
}
