//! Source files and FASLs, which are compiled and run one form at a time.

use parking_lot::Mutex;
use tercet_library::languages::{self, sources};
use tercet_vm::{Capability, Error, Host, HostData, Pair, Result, Str, Value, Vm, primitives};

use crate::clasp::{Loader, is_fasl};
use crate::compile::{self, Origin};
use crate::library;
use crate::read::Source;
use crate::values::boolean;

enum Forms {
    Source(Source),
    Fasl(Loader),
}

pub struct Program {
    file: String,
    /// They are out while one is being read.
    forms: Mutex<Option<Forms>>,
}

impl HostData for Program {
    const NAME: &'static str = "source file";
}

pub fn is_compiled(file: &str, bytes: &[u8]) -> bool {
    is_fasl(bytes) || file.ends_with(".faslbc")
}

/// Checks the syntax of a source file, as far as that needs none of it to run. This may collect.
pub fn check(vm: &mut Vm, file: &str, bytes: &[u8]) -> Result<()> {
    if is_compiled(file, bytes) {
        return Err(Error::misc("A FASL is compiled already", &[]));
    }
    let text = String::from_utf8_lossy(bytes);
    let lower = text.to_ascii_lowercase();
    let has_own_syntax =
        ["-macro-character", "syntax-from-char"].iter().any(|it| lower.contains(it));
    if has_own_syntax { Ok(()) } else { Source::new(file, &text).skim(vm) }
}

/// What `%next-thunk` takes the forms of a file from.
pub fn open(vm: &mut Vm, file: &str, bytes: &[u8]) -> Result {
    let forms = match is_compiled(file, bytes) {
        true => Forms::Fasl(Loader::new(vm, file, bytes)?),
        false => Forms::Source(Source::new(file, &String::from_utf8_lossy(bytes))),
    };
    Ok(Host::new(vm, Program { file: file.to_owned(), forms: Mutex::new(Some(forms)) }, &[]).into())
}

impl Forms {
    fn next_thunk(&mut self, vm: &mut Vm, file: &str) -> Result<Option<Value>> {
        let source = match self {
            Forms::Source(source) => source,
            Forms::Fasl(loader) => return loader.next_thunk(vm),
        };
        let Some(datum) = source.next(vm)? else { return Ok(None) };
        let origin = Origin::text(file, datum.start, datum.places);
        let origin = origin.for_debugging(languages::is_debugging(vm));
        compile::toplevel(vm, datum.form, &origin).map(Some)
    }
}

/// A thunk that calls the library's function `name`.
pub fn thunk(vm: &mut Vm, name: &str, arguments: &[Value]) -> Value {
    let (cell, arguments) = (library::cell(vm, name), vm.list(arguments));
    let call = vm.cons(cell, arguments);
    vm.make_foreign(&PRIMITIVES[0], call)
}

primitives!(
    /// Applies the function in a cell to a list, given a pair of those. This comes first.
    #[name("%start")]
    #[needs_frames]
    fn start(vm: &mut Vm, call: Pair) -> Result {
        let cell: tercet_vm::Variable =
            call.car().to().ok_or_else(|| Error::out_of_range(1, call))?;
        let arguments = vm.root(call.cdr());
        Err(Error::tail_call(cell.force(vm)?, arguments.get()))
    }

    /// Returns the program in the file at `path`.
    #[name("%open-program")]
    fn open_program(vm: &mut Vm, path: Str) -> Result {
        let path = path.to_string();
        let bytes = sources::read(vm, &path, |bytes| is_compiled(&path, bytes))?;
        open(vm, &path, &bytes)
    }

    /// Returns the program in `text`.
    #[name("%open-text")]
    fn open_text(vm: &mut Vm, text: Str) -> Result {
        open(vm, "<eval>", text.to_string().as_bytes())
    }

    /// Returns true if there is a file at `path` that may be loaded.
    #[name("%loadable-p")]
    fn is_loadable(vm: &mut Vm, path: Str) -> Value {
        boolean(sources::exists(vm, &path.to_string()))
    }

    /// Returns true if the file system cannot be asked about `path`: it is in a bundle, or this is
    /// a sandbox.
    #[name("%hidden-file-p")]
    fn is_hidden(vm: &mut Vm, path: Str) -> Value {
        boolean(!vm.grants().has(Capability::Files) || sources::is_bundled(vm, &path.to_string()))
    }

    /// Compiles the next form of `program`. Returns NIL if there is none.
    #[name("%next-thunk")]
    #[needs_frames]
    fn next_thunk(vm: &mut Vm, program: Host<Program>) -> Result {
        let Some(mut forms) = program.forms.lock().take() else { return Ok(Value::NIL) };
        let (file, program) = (program.file.clone(), vm.root(program));
        let thunk = forms.next_thunk(vm, &file);
        program.get().to().inspect(|it: &Host<Program>| *it.forms.lock() = Some(forms));
        thunk.map(crate::values::or_nil)
    }
);
