//! Reads and runs source text, a form at a time.

use std::path::Path;
use std::sync::Arc;

use parking_lot::Mutex;
use tercet_bytecode::{Archive, StoredUnit};
use tercet_library::languages::{self, Guest, Script};
use tercet_library::ports;
use tercet_vm::{
    Error, Host, HostData, Location, Result, Root, Signal, Str, Symbol, Value, Variable, Vm,
    primitives,
};

use crate::expand::{compile_toplevel, expand_outermost, is_inlined, syntax_error};
use crate::macros::Macro;
use crate::sources::Sources;
use crate::store::witness::{self, Manner};
use crate::store::{self, Cache};
use crate::syntax::{Identifier, Syntax};
use crate::{core, guests, modules, print, read};

#[derive(Clone)]
pub enum Entry {
    Form(Syntax),
    Unit(Arc<StoredUnit>),
    /// The declaration of a library, and what takes the place of its body.
    Library(Syntax, Vec<Entry>),
    /// A whole program in another language.
    Guest(&'static dyn Guest, Script),
}

/// The forms of a file or a library's body.
#[derive(Default)]
pub struct Forms {
    pub entries: Vec<Entry>,
    /// The bytecode that the entries are from, if they are.
    pub archive: Option<Arc<Archive>>,
    cache: Option<Arc<Cache>>,
    /// What stopped the reader, to be raised once the forms before it have run.
    failure: Option<(&'static str, String, Option<Location>)>,
    /// How to read the forms again, if they came from a source.
    reading: Option<Reading>,
    /// The module that was last told which names the forms define.
    prepared: Mutex<Option<Root>>,
}

/// A source is read whole before it runs. If one of its forms changes the reader, the forms after
/// that one are read again.
struct Reading {
    file: u32,
    generation: u64,
    /// The port's place and directives after each form.
    bookmarks: Vec<(ports::Position, [u16; 2])>,
}

impl HostData for Forms {
    const NAME: &'static str = "forms";
}

impl Forms {
    pub fn new(forms: Vec<Syntax>) -> Forms {
        Forms::of(forms.into_iter().map(Entry::Form).collect())
    }

    pub fn of(entries: Vec<Entry>) -> Forms {
        Forms { entries, ..Forms::default() }
    }

    pub fn cached(self, cache: Option<Arc<Cache>>) -> Forms {
        Forms { cache, ..self }
    }

    fn source(&self) -> impl Iterator<Item = &Syntax> {
        self.entries
            .iter()
            .filter_map(|it| if let Entry::Form(form) = it { Some(form) } else { None })
    }

    /// Reads to the end of `port`, which is the source with index `file`.
    pub fn read(vm: &mut Vm, port: Value, file: u32) -> Result<Forms> {
        let (mut forms, mut bookmarks, port) = (Vec::new(), Vec::new(), vm.root(port));
        let generation = read::generation(vm);
        let failure = loop {
            match read_form(vm, port.get(), file).map_err(|error| *error.0) {
                Ok(Some(form)) => forms.push(form),
                Ok(None) => break None,
                Err(Signal::Fault(fault)) => {
                    let message = print::format_message(vm, &fault.message, &fault.irritants);
                    break Some((fault.key, message, fault.location));
                }
                Err(other) => return Err(other.into()),
            }
            bookmarks.push(ports::with_input(vm, Some(port.get()), 1, |_, stream| {
                Ok((*stream.position(), stream.directives))
            })?);
        };
        let reading = Some(Reading { file, generation, bookmarks });
        Ok(Forms { failure, reading, ..Forms::new(forms) })
    }

    /// The forms after the first `count`, read again, if the reader has changed. This may collect.
    pub fn read_again(&self, vm: &mut Vm, count: usize) -> Result<Option<Forms>> {
        let outdated = self.reading.as_ref().filter(|it| it.generation != read::generation(vm));
        let Some(&Reading { file, ref bookmarks, .. }) = outdated else { return Ok(None) };
        let sources = vm.state::<Sources>();
        let bookmark = count.checked_sub(1).and_then(|last| bookmarks.get(last));
        let (Some(&(place, directives)), Some(text)) = (bookmark, sources.text(file)) else {
            return Ok(None);
        };
        let port = ports::open_input_source(vm, &text, &sources.name(file))?;
        ports::with_input(vm, Some(port), 1, |_, stream| {
            while *stream.position() != place
                && let Some(size) = width_of_next(stream.buffered())
            {
                stream.consume(size);
            }
            stream.directives = directives;
            Ok(())
        })?;
        Ok(Some(Forms::read(vm, port, file)?.cached(self.cache.clone())))
    }

    /// Reads source or bytecode.
    pub fn read_file(vm: &mut Vm, name: &str, folds_case: bool) -> Result<Forms> {
        if let Some(forms) = store::part(vm, name)? {
            return Ok(forms);
        }
        if let Some(guest) = languages::guest_for_file(vm, name) {
            let script = guests::read_script(vm, guest, name)?;
            return Ok(Forms::of(vec![Entry::Guest(guest, script)]));
        }
        let bytes = ports::read_source_file(vm, name)?;
        if name.ends_with(".tbc") || Archive::is_in(&bytes) {
            return store::open(vm, name, &bytes);
        }
        let text = ports::SourceText::decode(&bytes).lenient(vm, name)?;
        let port = ports::open_input_source(vm, &text, name)?;
        if folds_case {
            read::fold_case(vm, port)?;
        }
        let file = vm.state::<Sources>().index(name);
        Forms::read(vm, port, file)
    }

    /// Raises the error that stopped the reader, if one did.
    pub fn check(&self, vm: &mut Vm) -> Result<()> {
        let Some((key, message, location)) = &self.failure else { return Ok(()) };
        let error = Error::new(key, "~A", &[vm.string(message)?]).in_procedure("");
        Err(location.iter().cloned().fold(error, Error::at))
    }

    /// Runs the forms, and restores the current module afterwards. This may collect.
    pub fn run(self, vm: &mut Vm) -> Result {
        let forms = Host::new(vm, self, &[]);
        let arguments = [vm.root(forms)];
        core::call(vm, "%run-forms", &arguments)
    }

    /// Gives the current module its own variable for each built-in that the forms go on to define,
    /// so that code before the definition neither inlines the built-in nor takes it for a macro.
    pub fn prepare(&self, vm: &mut Vm) -> Result<()> {
        let module = modules::current(vm);
        if self.prepared.lock().as_ref().is_some_and(|last| last.get() == module.into()) {
            return Ok(());
        }
        *self.prepared.lock() = Some(vm.root(module));
        let mut names: Vec<Symbol> =
            defined_names(self.source()).map(|it| it.name.symbol()).collect();
        for entry in &self.entries {
            if let Entry::Unit(stored) = entry {
                names.extend(stored.definitions().map(|name| Symbol::intern(vm, name)));
            }
        }
        for name in names {
            let Some(variable) =
                module.lookup(vm, name).filter(|&variable| core::name_of(vm, variable).is_some())
            else {
                continue;
            };
            let value = match variable.value().to::<Host<Macro>>().as_deref() {
                Some(Macro::Special(_)) => continue,
                Some(_) => Value::UNBOUND,
                None if is_inlined(vm, variable) || core::is_unloaded_macro(vm, variable) => {
                    variable.value()
                }
                None => continue,
            };
            let own = Variable::new(vm, value, name.into(), Value::FALSE);
            module.add(vm, name, own)?;
        }
        Ok(())
    }
}

/// How many bytes the first character of `text` takes. A comment may have stray ones.
fn width_of_next(text: &[u8]) -> Option<usize> {
    let start = text[..text.len().min(4)].utf8_chunks().next()?;
    Some(start.valid().chars().next().map_or(1, char::len_utf8))
}

/// The variables that top-level forms plainly define, found without expanding them.
fn defined_names<'s>(
    forms: impl Iterator<Item = &'s Syntax>,
) -> impl Iterator<Item = &'s Identifier> {
    let mut pending: Vec<&Syntax> = forms.collect();
    let mut targets = Vec::new();
    while let Some(form) = pending.pop() {
        match (form.head().map(|head| head.name.as_str()), form.items()) {
            (Some("begin"), Some([_, forms @ ..]))
            | (Some("eval-when"), Some([_, _, forms @ ..])) => pending.extend(forms),
            (
                Some(
                    "define" | "define*" | "define-public" | "define*-public" | "define-inlinable",
                ),
                Some([_, target, ..]),
            ) => targets.push(target),
            (Some("define-values"), Some([_, names, _])) => match names.as_list() {
                Some(names) => targets.extend(names.iter().chain(names.tail())),
                None => targets.push(names),
            },
            (Some("define-record-type"), Some([_, name, make, test, fields @ ..])) => {
                targets.extend([name, make, test]);
                targets.extend(fields.iter().filter_map(|field| field.items()?.get(1..)).flatten());
            }
            _ => {}
        }
    }
    targets.into_iter().filter_map(|target| target.as_identifier().or(target.head()))
}

pub fn read_form(vm: &mut Vm, port: Value, file: u32) -> Result<Option<Syntax>> {
    let Some(source) = read::read_source(vm, port)? else { return Ok(None) };
    let start = tercet_bytecode::Position { file, line: source.start.0, column: source.start.1 };
    Syntax::from_source(vm, &source, Some(file))
        .map(Some)
        .map_err(|error| vm.state::<Sources>().locate(error, start))
}

/// Runs a top-level form in the current module. This may collect.
pub fn evaluate(vm: &mut Vm, form: &Syntax) -> Result {
    let thunk = compile_toplevel(vm, form)?.load(vm)?;
    vm.call(thunk, &[])
}

/// The forms in the named files, which are relative to the file that names them.
pub fn include(vm: &mut Vm, files: &[Syntax], folds_case: bool) -> Result<Vec<Syntax>> {
    let (sources, mut forms) = (vm.state::<Sources>(), Vec::new());
    for file in files {
        let Some(name) = file.as_atom().and_then(Value::to::<Str>) else {
            return Err(syntax_error(vm, "Expected a file name", file));
        };
        let includer = file.position.is_known().then(|| sources.name(file.position.file));
        let folder = includer.as_deref().and_then(|name| Path::new(name).parent());
        let path = folder.unwrap_or(Path::new("")).join(name.to_string());
        let path = path.to_string_lossy();
        if includer.is_some() && !sources.try_include(file.position.file, sources.index(&path)) {
            return Err(syntax_error(vm, "This file includes itself", file));
        }
        witness::including(vm, &path);
        let included = Forms::read_file(vm, &path, folds_case)
            .map_err(|error| sources.locate(error, file.position))?;
        included.check(vm)?;
        let start = forms.len();
        forms.extend(included.source().cloned());
        if forms.len() - start < included.entries.len() {
            return Err(syntax_error(vm, "Bytecode can be loaded, but not included", file));
        }
        witness::included(vm, &path, &forms[start..]);
    }
    Ok(forms)
}

primitives!(
    /// Reads all the forms of the file `name`.
    #[name("%read-forms")]
    #[needs_frames]
    fn read_forms(vm: &mut Vm, name: Str) -> Result<Host<Forms>> {
        let forms = Forms::read_file(vm, &name.to_string(), false)?;
        Ok(Host::new(vm, forms, &[]))
    }

    /// Returns how many steps it takes to run `forms`.
    #[name("%form-count")]
    fn form_count(_: &mut Vm, forms: Host<Forms>) -> usize {
        forms.entries.len() + usize::from(forms.failure.is_some())
    }

    /// Returns what follows the first `count` of `forms` if the reader has changed, or else `#f`.
    #[name("%read-forms-again")]
    #[needs_frames]
    fn read_forms_again(vm: &mut Vm, forms: Host<Forms>, count: usize) -> Result {
        let _alive = vm.root(forms);
        let again = forms.read_again(vm, count)?;
        Ok(again.map_or(Value::FALSE, |forms| Host::new(vm, forms, &[]).into()))
    }

    /// Returns a thunk for one of `forms`, compiled in the current module.
    #[name("%compile-form")]
    #[needs_frames]
    fn compile_form(vm: &mut Vm, forms: Host<Forms>, index: usize) -> Result {
        let Some(entry) = forms.entries.get(index).cloned() else {
            return forms.check(vm).and(Err(Error::out_of_range(2, index)));
        };
        forms.prepare(vm)?;
        match (entry, forms.cache.clone()) {
            (Entry::Form(form), None) => compile_toplevel(vm, &form)?.load(vm),
            (Entry::Form(form), Some(cache)) => cache.compile(vm, &form),
            (Entry::Unit(stored), _) => store::thaw(vm, Arc::unwrap_or_clone(stored)),
            (Entry::Guest(guest, script), _) => {
                let module = modules::current(vm);
                let globals = guests::globals(vm, guest, module)?;
                guest.thunk(vm, script, globals)
            }
            (Entry::Library(form, body), _) => {
                witness::watch(vm, &form, Manner::Stored(body)).compiled?.load(vm)
            }
        }
    }

    /// Returns a thunk for `datum`, compiled in the current module.
    #[name("%compile")]
    #[needs_frames]
    fn compile_datum(vm: &mut Vm, datum: Value) -> Result {
        witness::effect(vm);
        let form = Syntax::from_datum(vm, datum)?;
        compile_toplevel(vm, &form)?.load(vm)
    }

    /// Returns the list of features that `cond-expand` knows.
    #[name("features")]
    fn features(vm: &mut Vm) -> Value {
        let features = crate::expand::features(vm);
        vm.list(&features)
    }

    /// Checks the syntax of `form`, and returns it with the macro uses at its head expanded.
    #[name("macroexpand")]
    #[needs_frames]
    fn macroexpand(vm: &mut Vm, form: Value) -> Result {
        let form = Syntax::from_datum(vm, form)?;
        expand_outermost(vm, &form)?.to_datum(vm)
    }

    /// Returns the path of the source file `name` on the load path, or `#f`.
    #[name("%find-on-load-path")]
    fn find_on_load_path(vm: &mut Vm, name: Str) -> Result {
        witness::effect(vm);
        let path = modules::search_load_path(vm, &[name.to_string()]);
        path.map_or(Ok(Value::FALSE), |path| vm.string(&path.to_string_lossy()))
    }

    /// Returns the absolute name of the file `name`, if there is one that may be loaded, or `#f`.
    #[name("%loadable")]
    fn loadable(vm: &mut Vm, name: Str) -> Result {
        witness::effect(vm);
        let path = std::path::absolute(name.to_string()).ok();
        let path = path.filter(|path| vm.grants().may_read(path) && path.exists());
        path.map_or(Ok(Value::FALSE), |path| vm.string(&path.to_string_lossy()))
    }

    /// Returns the absolute name of the file that `syntax` is from, or `#f`.
    #[name("%source-file")]
    fn source_file(vm: &mut Vm, syntax: Value) -> Result {
        witness::effect(vm);
        let position = Syntax::from_datum(vm, syntax)?.position;
        let path = vm.state::<Sources>().file(position);
        path.map_or(Ok(Value::FALSE), |path| vm.string(&path.to_string_lossy()))
    }
);
