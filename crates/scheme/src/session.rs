//! A Scheme runtime as the command sees it.

use std::io;
use std::path::PathBuf;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use tercet_bytecode::{Archive, Mistake};
use tercet_library::languages::{self, Guests, Script};
use tercet_library::ports;
use tercet_vm::{
    Capability, Error, FinalLimits, Grants, HeapOptions, Host, Location, Options, Result, Signal,
    Value, Vm,
};

use crate::console::{Console, Terminal};
use crate::expand::fallback;
use crate::load::{Entry, Forms};
use crate::report::Failure;
use crate::sources::Sources;
use crate::store::{self, CacheSettings, Extent};
use crate::{core, guests, host, modules, read};

#[derive(Clone, Default)]
pub struct Settings {
    /// Code may also be loaded from `load_path` and `compiled_path`.
    pub grants: Grants,
    pub guests: Guests,
    /// Whether R7RS's notation wins where it differs from Guile's.
    pub r7rs: bool,
    /// The folders to search before all others.
    pub load_path: Vec<PathBuf>,
    /// The extensions of source files to try before the usual ones.
    pub extensions: Vec<String>,
    /// The folders to search for modules that have bytecode and no source.
    pub compiled_path: Vec<String>,
    pub cache: Option<CacheSettings>,
    /// What `command-line` returns.
    pub arguments: Vec<String>,
    /// Collect after every this many allocations.
    pub gc_stress: Option<usize>,
    /// The most bytes of live data, and of stack, if not the usual.
    pub heap_limit: Option<usize>,
    pub stack_limit: Option<usize>,
    pub final_limits: FinalLimits,
    pub fuel: Option<u64>,
    /// How long each of the host's [calls](Vm::begin_call) may take.
    pub timeout: Option<Duration>,
    /// Whether reports of errors have colours.
    pub colours: bool,
}

impl Settings {
    /// Less leaves no room for the built-in definitions.
    pub const SMALLEST_HEAP: usize = 1 << 20;

    /// Sets a limit on the heap that a script cannot catch, and keeps the stack inside it.
    pub fn set_max_heap(&mut self, bytes: usize) {
        (self.heap_limit, self.final_limits.heap) = (Some(bytes), true);
        if !self.final_limits.stack {
            self.stack_limit = self.stack_limit.map(|usual| usual.min(bytes / 4 * 3));
        }
    }
}

#[derive(Clone, Copy)]
pub enum Program<'a> {
    File(&'a str),
    Text {
        name: &'a str,
        text: &'a str,
    },
    Bytecode {
        name: &'a str,
        bytes: &'a [u8],
    },
    /// A text in another language, or else the file `name`.
    Guest {
        language: &'a str,
        name: &'a str,
        text: Option<&'a str>,
    },
}

/// Why a program stopped early.
#[derive(Debug)]
pub enum Ended {
    Exit(i32),
    /// An error, as a report for the user.
    Failed(String),
    /// Whatever reads the output has gone away.
    BrokenPipe,
}

pub struct Session {
    vm: Box<Vm>,
}

impl Session {
    pub fn new(settings: Settings) -> io::Result<Session> {
        let heap = HeapOptions {
            stress: settings.gc_stress,
            limit: settings.heap_limit,
            ..HeapOptions::default()
        };
        let mut grants = settings.grants;
        settings.load_path.iter().for_each(|folder| grants.allow_source(folder));
        settings.compiled_path.iter().for_each(|folder| grants.allow_source(folder));
        let cache = settings.cache.filter(|_| grants.has(Capability::Files));
        let Settings { stack_limit, final_limits, .. } = settings;
        let mut vm = Vm::new(Options { grants, heap, fallback, stack_limit, final_limits })?;
        languages::install(&mut vm, host::procedure, settings.guests);
        vm.state::<read::Options>().r7rs.store(settings.r7rs, Relaxed);
        modules::set_load_path(&mut vm, &settings.load_path, &settings.extensions)
            .map_err(|_| io::ErrorKind::OutOfMemory)?;
        vm.state::<Console>().colours.store(settings.colours, Relaxed);
        cache.into_iter().for_each(|cache| cache.apply(&mut vm));
        let folders = settings.compiled_path.iter().map(String::as_str);
        modules::set_strings(&mut vm, "%load-compiled-path", folders)
            .map_err(|_| io::ErrorKind::OutOfMemory)?;
        let hook = core::variable(&mut vm, "%raise-fault");
        vm.set_error_hook(hook);

        let arguments: Result<Vec<Value>> =
            settings.arguments.iter().map(|text| vm.string(text)).collect();
        let arguments = vm.list(&arguments.map_err(|_| io::ErrorKind::OutOfMemory)?);
        core::variable(&mut vm, "%program-arguments").set(&mut vm, arguments);
        vm.set_fuel(settings.fuel);
        vm.set_timeout(settings.timeout);
        Ok(Session { vm })
    }

    #[inline]
    pub fn vm(&mut self) -> &mut Vm {
        &mut self.vm
    }

    pub fn start_profile(&mut self) -> Result<(), Ended> {
        self.attempt(Vm::start_profile)
    }

    pub fn stop_profile(&mut self) -> tercet_vm::Profile {
        crate::machine::profiles::stop(&mut self.vm)
    }

    /// Does some work, flushes the output, and explains whatever went wrong.
    fn attempt<T>(&mut self, work: impl FnOnce(&mut Vm) -> Result<T>) -> Result<T, Ended> {
        let outcome = work(&mut self.vm).map_err(|error| self.explain(error));
        let vm = &mut self.vm;
        match (outcome, ports::flush_all(vm).and(ports::check_standard_output(vm))) {
            (Ok(_) | Err(Ended::Exit(_)), Err(error)) => Err(self.explain(error)),
            (outcome, _) => outcome,
        }
    }

    fn explain(&mut self, error: Error) -> Ended {
        let report = match *error.0 {
            Signal::Exit(status) => return Ended::Exit(status),
            signal => Failure::of(&mut self.vm, signal).report,
        };
        if report.is_broken_pipe {
            Ended::BrokenPipe
        } else {
            Ended::Failed(report.text(&mut self.vm))
        }
    }

    /// Runs a program, and then goes back to the module that was current. A guest's gets
    /// `arguments`.
    pub fn run(&mut self, program: Program, arguments: &[String]) -> Result<(), Ended> {
        self.attempt(|vm| {
            let mut forms = read_program(vm, program)?;
            if let [Entry::Guest(_, script)] = &mut forms.entries[..] {
                script.arguments = Some(arguments.to_vec());
            }
            if forms.archive.as_ref().is_some_and(|archive| archive.language == "r7rs") {
                vm.state::<read::Options>().r7rs.store(true, Relaxed);
            }
            let module = modules::current(vm).into();
            modules::within(vm, module, |vm| run_with(vm, "%run-program", forms))
        })
    }

    /// Has all later code keep its variables for the debugger, as code does while a REPL runs.
    pub fn compile_for_debugging(&mut self) {
        languages::set_debugging(&mut self.vm, true);
    }

    /// Runs a REPL on the standard ports, until its input ends.
    pub fn interact(&mut self, language: &str, terminal: Terminal) -> Result<(), Ended> {
        self.vm.state::<Console>().attach(terminal);
        let run = |vm: &mut Vm| {
            languages::guest_named(vm, language)
                .into_iter()
                .for_each(|it| guests::set_speaker(vm, it));
            let language = [vm.symbol(language)].map(|name| vm.root(name));
            core::call(vm, "%run-repl", &language).map(Value::is_true)
        };
        match self.attempt(run)? {
            true => Ok(()),
            false => Err(Ended::Exit(1)),
        }
    }

    /// Looks for mistakes in a file without running it. Returns the warnings, if there is no worse.
    pub fn check(&mut self, file: &str) -> Result<String, Ended> {
        let reports = self.attempt(|vm| crate::check::check(vm, file))?;
        let (sources, console) = (self.vm.state::<Sources>(), self.vm.state::<Console>());
        let texts: Vec<String> = reports.iter().map(|it| it.render(&sources, &console)).collect();
        match reports.iter().all(|report| report.is_warning) {
            true => Ok(texts.join("\n")),
            false => Err(Ended::Failed(texts.join("\n"))),
        }
    }

    /// Compiles a file without running it, or reads it if it is bytecode.
    pub fn compile(&mut self, file: &str, extent: Extent) -> Result<Archive, Ended> {
        self.attempt(|vm| store::compile(vm, file, extent))
    }

    /// The text of the file called `name`, given its bytes.
    pub fn decode(&mut self, name: &str, bytes: &[u8]) -> Result<String, Ended> {
        self.attempt(|vm| ports::SourceText::decode(bytes).strict(vm, name))
    }

    /// Assembles `text`, which is that of the file called `name`.
    pub fn assemble<T>(
        &mut self,
        name: &str,
        text: &str,
        assembler: fn(&str) -> Result<T, Mistake>,
    ) -> Result<T, Ended> {
        self.attempt(|vm| {
            assembler(text).or_else(|Mistake { line, column, cause }| {
                let sources = vm.state::<Sources>();
                sources.append(sources.index(name), text.as_bytes());
                let error = Error::misc("~A", &[vm.string(&cause)?]);
                Err(error.at(Location { file: name.into(), line, column }))
            })
        })
    }
}

pub(crate) fn read_program(vm: &mut Vm, program: Program) -> Result<Forms> {
    match program {
        Program::File(name) => Forms::read_file(vm, name, false),
        Program::Bytecode { name, bytes } => store::open(vm, name, bytes),
        Program::Guest { language, name, text } => {
            let guest = languages::guest_named(vm, language)?;
            let script = match text {
                Some(text) => {
                    let sources = vm.state::<Sources>();
                    sources.set_text(sources.index(name), text.as_bytes());
                    Script { name: name.to_owned(), text: text.into(), ..Script::default() }
                }
                None => guests::read_script(vm, guest, name)?,
            };
            Ok(Forms::of(vec![Entry::Guest(guest, script)]))
        }
        Program::Text { name, text } if let Some(guest) = languages::guest_for_file(vm, name) => {
            read_program(vm, Program::Guest { language: guest.name(), name, text: Some(text) })
        }
        Program::Text { name, text } => {
            let sources = vm.state::<Sources>();
            let (port, file) = (ports::open_input_text(vm, text, Some(name))?, sources.index(name));
            sources.set_text(file, text.as_bytes());
            Forms::read(vm, port, file)
        }
    }
}

fn run_with(vm: &mut Vm, driver: &str, forms: Forms) -> Result<()> {
    let forms = Host::new(vm, forms, &[]);
    let arguments = [vm.root(forms)];
    core::call(vm, driver, &arguments).map(drop)
}
