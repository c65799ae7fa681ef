//! What names and modules there are, for completing a name and for guessing what one was meant to
//! be.

use std::collections::VecDeque;
use std::fs;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;
use tercet_library::ports;
use tercet_library::spelling;
use tercet_vm::{Module, Result, Symbol, Value, Vm, primitives};

use crate::syntax::Syntax;
use crate::{core, embedded, modules, read};

/// How many entries of each folder of the load path, with its subfolders, are looked at. The path
/// may hold a whole home.
const MOST_ENTRIES: usize = 2000;
const MOST_SOURCE_BYTES: u64 = 1 << 20;
const MOST_EXPORTERS: usize = 3;

/// The names that have a value in `module`, its own and those that it imports.
pub fn visible_names(vm: &mut Vm, module: Module) -> Vec<String> {
    let (mut pending, mut seen, mut names) = (vec![module], FxHashSet::default(), Vec::new());
    while let Some(module) = pending.pop() {
        if seen.insert(Value::from(module)) {
            core::populate(vm, module);
            pending.extend(module.uses().items().filter_map(Value::to::<Module>));
            let entries: Vec<_> = vm.with_shared_tables(|_| module.entries().collect());
            let bound = entries.into_iter().filter(|(_, it)| it.is_bound() || it.has_loader());
            names.extend(bound.map(|(name, _)| name.as_str().to_owned()));
        }
    }
    // A definition that a macro has introduced has a space in its name.
    names.retain(|name| !name.contains(' '));
    names.sort_unstable();
    names.dedup();
    names
}

/// A line of help for an unbound `name`. `candidates` are the names that are bound there, the
/// likeliest first. This may collect.
pub fn advice(vm: &mut Vm, name: &str, candidates: &[String]) -> Option<String> {
    match &exporters(vm, name)[..] {
        [] => spelling::suggestion(name, candidates),
        [only] => Some(format!("`{name}` is exported by {only}: try (use-modules {only})")),
        [others @ .., last] => {
            let (first, others) = (&others[0], others.join(", "));
            Some(format!("`{name}` is exported by {others} and {last}: try (use-modules {first})"))
        }
    }
}

/// The names of the built-in modules that are for programs to use.
fn built_in_modules() -> impl Iterator<Item = &'static str> {
    embedded::names().filter(|name| name.starts_with('(') && !name.starts_with("(tercet "))
}

/// The source files on the load path, each with the name of the module that it would hold.
fn module_files(vm: &mut Vm) -> Vec<(String, PathBuf)> {
    let mut files = Vec::new();
    for root in modules::load_path(vm).into_iter().filter(|root| vm.grants().may_read(root)) {
        let (mut folders, mut room) = (VecDeque::from([root.clone()]), MOST_ENTRIES);
        while let Some(folder) = folders.pop_front().filter(|_| room > 0) {
            for entry in fs::read_dir(folder).into_iter().flatten().flatten().take(room) {
                let path = entry.path();
                room -= 1;
                if entry.file_name().as_encoded_bytes().starts_with(b".") {
                } else if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                    folders.push_back(path);
                } else if let Some(name) = module_at(&path, &root) {
                    files.push((name, path));
                }
            }
        }
    }
    files.sort();
    files
}

fn module_at(path: &Path, root: &Path) -> Option<String> {
    path.extension().filter(|end| ["scm", "sld", "sls"].iter().any(|known| end == known))?;
    let stem = path.strip_prefix(root).ok()?.with_extension("");
    // One folder of the path may be inside another, as `site/3.0` is.
    let stem = stem.to_str().filter(|stem| !stem.contains([' ', '.']))?;
    Some(format!("({})", stem.replace('/', " ")))
}

/// Some of the modules that export `name`. Loading a module can have effects, so this goes by its
/// text. This may collect.
pub fn exporters(vm: &mut Vm, name: &str) -> Vec<String> {
    let mut built_in: Vec<&str> = built_in_modules().collect();
    // Guile's modules and the SRFIs go better with the default environment than the standards' do.
    built_in.sort_by_key(|module| module.starts_with("(rnrs") || module.starts_with("(scheme"));
    built_in.retain(|module| embedded::text(module).is_some_and(|text| exports(vm, text, name)));
    let mut found: Vec<String> = built_in.into_iter().map(str::to_owned).collect();
    for (module, path) in module_files(vm) {
        let is_source = vm.grants().is_source(&path)
            && path.metadata().is_ok_and(|it| it.len() < MOST_SOURCE_BYTES);
        let text = is_source.then(|| fs::read(path).ok()).flatten().unwrap_or_default();
        let text = tercet_library::ports::SourceText::decode(&text).bytes;
        let text = String::from_utf8_lossy(&text);
        if !found.contains(&module) && text.contains(&module) && exports(vm, &text, name) {
            found.push(module);
        }
    }
    found.truncate(MOST_EXPORTERS);
    found
}

fn exports(vm: &mut Vm, text: &str, name: &str) -> bool {
    let mut search = || -> Result<bool> {
        let port = ports::open_input_text(vm, text, None)?;
        read::ignore_options(vm, port)?;
        let port = vm.root(port);
        while let Some(source) = read::read_source(vm, port.get())? {
            if declares_export(&Syntax::from_source(vm, &source, None)?, name) {
                return Ok(true);
            }
        }
        Ok(false)
    };
    text.contains(name) && search().unwrap_or(false)
}

fn declares_export(form: &Syntax, name: &str) -> bool {
    let (Some(head), Some([_, operands @ ..])) = (form.head(), form.items()) else { return false };
    let is_export = |word: &str| word.contains("export") || word == "replace";
    match head.name.as_str() {
        "define-library" | "library" => operands.iter().any(|it| declares_export(it, name)),
        "define-module" => operands.windows(2).any(|option| {
            option[0].keyword().is_some_and(|key| is_export(&key))
                && option[1].items().is_some_and(|specs| specs.iter().any(|it| gives(it, name)))
        }),
        word if word.ends_with("-public") => operands.first().is_some_and(|target| {
            target.as_identifier().or(target.head()).is_some_and(|it| it.name.as_str() == name)
        }),
        word => is_export(word) && operands.iter().any(|spec| gives(spec, name)),
    }
}

/// Whether `spec` is `name`, or ends with it as `(inner . name)` and the forms of `rename` do.
fn gives(spec: &Syntax, name: &str) -> bool {
    spec.as_list().map_or(spec.is_named(name), |list| {
        let nested = list.iter().filter(|part| part.as_list().is_some());
        nested.chain(list.tail().or(list.last())).any(|part| gives(part, name))
    })
}

fn strings(vm: &mut Vm, texts: &[String]) -> Result {
    let strings = texts.iter().map(|text| vm.string(text)).collect::<Result<Vec<_>>>()?;
    Ok(vm.list(&strings))
}

primitives!(
    /// Returns a sorted list of the names that have a value in `module`, as strings.
    #[name("%visible-names")]
    fn names_in(vm: &mut Vm, module: Module) -> Result {
        let names = visible_names(vm, module);
        strings(vm, &names)
    }

    /// Returns a list of the modules that could be imported, as strings such as `"(ice-9 q)"`.
    #[name("%available-modules")]
    fn available_modules(vm: &mut Vm) -> Result {
        let files = module_files(vm).into_iter().map(|(name, _)| name);
        strings(vm, &built_in_modules().map(str::to_owned).chain(files).collect::<Vec<_>>())
    }

    /// Returns a line of help for `name`, which the current module lacks, or `#f`.
    #[name("%unbound-advice")]
    #[needs_frames]
    fn unbound_advice(vm: &mut Vm, name: Symbol) -> Result {
        let (name, module) = (name.name(), modules::current(vm));
        let candidates = visible_names(vm, module);
        advice(vm, name.as_str(), &candidates).map_or(Ok(Value::FALSE), |text| vm.string(&text))
    }
);
