//! Runs a program: each form is compiled when those before it have run, and then `main` is called.

use parking_lot::Mutex;
use tercet_vm::{
    Array, Capability, Closure, Error, Host, HostData, Location, Result, Status, Value, Vm,
};

use crate::compile::{Request, compile};
use crate::parse::Parser;
use crate::primitive::IntoJanet;
use crate::types::Table;
use crate::{errors, fibers, library};

/// A text that is being run. Its field is the parser's stack.
struct Script {
    name: String,
    text: Vec<u8>,
    /// The parser, and how many bytes it has had.
    progress: Mutex<(Parser, usize)>,
    /// Where the text was found to be wrong.
    mistake: Mutex<Option<(u32, u32)>>,
}

impl HostData for Script {
    const NAME: &'static str = "script";
}

impl Script {
    fn fail(&self, position: (u32, u32), value: Value) -> Error {
        *self.mistake.lock() = Some(position);
        Error::throw(value)
    }

    fn next_form(&self, vm: &mut Vm, stack: Array) -> Result<Option<(Value, (u32, u32))>> {
        let (parser, done) = &mut *self.progress.lock();
        loop {
            if let Some(cause) = parser.error.clone() {
                let cause = format!("parse error: {cause}").into_janet(vm)?;
                return Err(self.fail(parser.position, cause));
            } else if let Some(form) = parser.produce(vm, stack) {
                return Ok(Some(form));
            }
            match self.text.get(*done) {
                Some(&byte) => parser.consume(vm, stack, byte)?,
                None if parser.is_dead => return Ok(None),
                None => parser.end(vm, stack)?,
            }
            *done += 1;
        }
    }
}

/// The contents of a file of code.
pub fn read_source(vm: &mut Vm, path: &str) -> Result<Vec<u8>> {
    if !vm.grants().may_read(path.as_ref()) {
        return Err(Capability::Files.refusal());
    }
    std::fs::read(path).map_err(|error| tercet_library::os::system_error(vm, &error, path))
}

pub fn run_file(vm: &mut Vm, path: &str, arguments: &[String]) -> Result<()> {
    let text = read_source(vm, path)?;
    run(vm, path, &text, arguments)
}

/// Runs `text`, which is that of the file `name`, in a new environment.
pub fn run(vm: &mut Vm, name: &str, text: &[u8], arguments: &[String]) -> Result<()> {
    let driver = library::function(vm, "%run-script")?;
    let (environment, root) = (Table::of_items(vm, &[])?, library::root_environment(vm));
    environment.0.set_prototype(vm, root.into());
    let words: Result<Vec<Value>> =
        arguments.iter().map(|word| word.as_str().into_janet(vm)).collect();
    let words = Array::from_slice(vm, &words?)?;
    root.set(vm, "args", words)?;
    environment.set(vm, "args", words)?;
    environment.set(vm, "current-file", name)?;
    environment.set(vm, "source", name)?;

    let text = text.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(text).to_vec();
    let script = Script {
        name: name.to_owned(),
        text,
        progress: Mutex::default(),
        mistake: Mutex::default(),
    };
    let stack = Array::with_capacity(vm, 16)?;
    let script = Host::new(vm, script, &[stack.into()]);
    let kept = vm.root(script);
    let fiber = fibers::call_in_fiber(
        vm,
        driver,
        &[script.into(), environment.into()],
        environment.into(),
    )?;
    if fiber.status() == Status::DEAD {
        return Ok(());
    }
    let error = errors::unhandled(vm, fiber, fiber.last_value());
    let mistake = kept.get().to::<Host<Script>>().and_then(|script| *script.mistake.lock());
    Err(match mistake {
        Some((line, column)) => error.at(Location { file: name.into(), line, column }),
        None => error,
    })
}

functions!(
    /// Compiles the next form of `script` in `env`. Returns nil if there is none.
    #[name("%next-thunk")]
    #[needs_frames]
    fn next_thunk(vm: &mut Vm, script: Host<Script>, env: Table) -> Result<Option<Closure>> {
        let stack = script.field(0).to().expect("a script has a stack");
        let Some((form, position)) = script.next_form(vm, stack)? else { return Ok(None) };
        let (source, kept) = (script.name.as_str().into_janet(vm)?, vm.root(script));
        let request =
            Request { form, environment: env, source, lints: None, position: Some(position) };
        compile(vm, request)?.map(Some).or_else(|mistake| {
            let script = kept.get().to::<Host<Script>>().expect("a root keeps its type");
            let cause = format!("compile error: {}", mistake.cause).into_janet(vm)?;
            Err(script.fail(mistake.position.unwrap_or(position), cause))
        })
    }
);
