//! Runs a program, each form of which is compiled when those before it have run.

use parking_lot::Mutex;
use tercet_library::languages::Script;
use tercet_vm::{
    Array, Capability, Closure, Error, Host, HostData, Location, Pair, Result, Value, Vm,
};

use super::calls::mistake;
use crate::compile::{Request, compile};
use crate::core::modules::system_path;
use crate::library;
use crate::parse::{Parser, Position};
use crate::primitive::IntoJanet;
use crate::types::Table;

/// A text that is being read. Its field is the parser's stack.
struct Reading {
    name: String,
    text: Vec<u8>,
    /// The parser, and how many bytes it has had.
    progress: Mutex<(Parser, usize)>,
}

impl HostData for Reading {
    const NAME: &'static str = "script";
}

pub fn refuse(vm: &mut Vm, file: &str, (line, column): Position, cause: String) -> Error {
    match cause.into_janet(vm) {
        Ok(value) => {
            mistake(vm, value, Location { file: file.into(), line, column: column.max(1) })
        }
        Err(error) => error,
    }
}

impl Reading {
    fn start(vm: &mut Vm, name: &str, text: &[u8]) -> Result<Host<Reading>> {
        let text = text.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(text).to_vec();
        let stack = Array::with_capacity(vm, 16)?;
        let reading = Reading { name: name.to_owned(), text, progress: Mutex::default() };
        Ok(Host::new(vm, reading, &[stack.into()]))
    }
}

fn next_form(vm: &mut Vm, reading: Host<Reading>) -> Result<Option<(Value, Position)>> {
    let (stack, (parser, done)) =
        (reading.field(0).to().expect("it has a stack"), &mut *reading.progress.lock());
    loop {
        if let Some(form) = parser.produce(vm, stack) {
            return Ok(Some(form));
        } else if let Some(cause) = &parser.error {
            return Err(refuse(
                vm,
                &reading.name,
                parser.position,
                format!("parse error: {cause}"),
            ));
        }
        match reading.text.get(*done) {
            Some(&byte) => parser.consume(vm, stack, byte)?,
            None if parser.is_dead => return Ok(None),
            None => parser.end(vm, stack)?,
        }
        *done += 1;
    }
}

/// Compiles a form that starts at `position` of `file`. This may collect.
pub fn compile_at(
    vm: &mut Vm,
    form: Value,
    environment: Table,
    file: &str,
    position: Position,
) -> Result<Closure> {
    let request = Request {
        form,
        environment,
        source: file.into_janet(vm)?,
        lints: None,
        position: Some(position),
    };
    compile(vm, request)?.map_err(|mistake| {
        refuse(
            vm,
            file,
            mistake.position.unwrap_or(position),
            format!("compile error: {}", mistake.cause),
        )
    })
}

pub fn is_image(file: &str) -> bool {
    file.ends_with(".jimage")
}

/// A thunk that runs `script` in `globals`.
pub fn thunk(vm: &mut Vm, script: Script, globals: Value) -> Result {
    let environment: Table = globals.to().ok_or_else(|| Error::wrong_type(1, "table", globals))?;
    environment.set(vm, "current-file", script.name.as_str())?;
    environment.set(vm, "source", script.name.as_str())?;
    let mut arguments = Value::NIL;
    if let Some(words) = &script.arguments {
        let words =
            words.iter().map(|word| word.as_str().into_janet(vm)).collect::<Result<Vec<_>>>()?;
        arguments = Array::from_slice(vm, &words)?.into();
        environment.set(vm, "args", arguments)?;
        let (root, own) = (library::root_environment(vm), std::env::current_exe().ok());
        root.set(vm, "args", arguments)?;
        root.set(vm, "syspath", system_path(vm))?;
        let own = own.filter(|_| vm.grants().has(Capability::Environment));
        root.set(vm, "executable", own.map(|path| path.to_string_lossy().into_owned()))?;
    }
    super::parts::install(vm, &script);
    let program = match is_image(&script.name) {
        true => script.text[..].into_janet(vm)?,
        false => Reading::start(vm, &script.name, &script.text)?.into(),
    };
    let call = vm.list(&[program, globals, arguments]);
    Ok(vm.make_foreign(&PRIMITIVES[0], call))
}

pub fn all_forms(vm: &mut Vm, name: &str, text: &[u8]) -> Result<Vec<Value>> {
    let reading = Reading::start(vm, name, text)?;
    std::iter::from_fn(|| next_form(vm, reading).transpose()).map(|form| Ok(form?.0)).collect()
}

functions!(
    /// Calls `%run-script` or `%run-image` with the list `arguments`. This comes first.
    #[name("%start-script")]
    #[needs_frames]
    fn start_script(vm: &mut Vm, arguments: Pair) -> Result {
        let driver =
            if arguments.car().is::<Host<Reading>>() { "%run-script" } else { "%run-image" };
        let arguments = vm.root(arguments);
        Err(Error::tail_call(library::value(vm, driver)?, arguments.get()))
    }

    /// Compiles the next form of `script` in `env`. Returns nil if there is none.
    #[name("%next-thunk")]
    #[needs_frames]
    fn next_thunk(vm: &mut Vm, script: Host<Reading>, env: Table) -> Result<Option<Closure>> {
        let file = script.name.clone();
        next_form(vm, script)?
            .map(|(form, position)| compile_at(vm, form, env, &file, position))
            .transpose()
    }

    /// Returns a script of `text`.
    #[name("%script")]
    fn script_of(vm: &mut Vm, text: crate::types::Bytes) -> Result<Host<Reading>> {
        Reading::start(vm, "<eval>", text.as_slice())
    }
);
