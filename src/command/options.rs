//! The command line, which is Guile's with a few additions. Its order matters.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::{env, fs};

use tercet_scheme::{CacheSettings, Program, Settings};
use tercet_vm::{Capability, Grants};

use crate::bytecode::Tool;
use crate::quantities;

pub const HELP: &str = "\
Runs Scheme, Janet and Common Lisp programs. With no program, starts a REPL.

Usage: tercet [OPTIONS] [[-s] FILE [ARG]...]
       tercet [OPTIONS] -c EXPR [ARG]...
       tercet [OPTIONS] -- [ARG]...
       tercet [OPTIONS] COMMAND FILE [-o OUTPUT]

Commands:
  compile            Compile FILE to bytecode, which runs as source does
  bundle             Write one executable that holds FILE and its modules
  disassemble        Print FILE, which is source or bytecode, as assembly text
  assemble           Turn assembly text into bytecode
       tercet [OPTIONS] check FILE...

Options:
  -s <FILE>          Run FILE; what follows are its arguments
  -c <EXPR>          Run EXPR; what follows are its arguments
  --                 Start a REPL; what follows are its arguments
  -l <FILE>          Load FILE first
  -ds                Run the script at this point among the -l files
  -e <PROCEDURE>     At the end, call PROCEDURE with the command line
  -L <DIR>           Look for modules in DIR
  -C <DIR>           Look in DIR for modules that have only bytecode
  -x <EXTENSION>     Look for modules in files that end in EXTENSION
  --use-srfi=<LIST>  Import these SRFIs, such as 1,13
  \\                  Read more options from the second line of the script
  --lang <NAME>      The language of what follows, if no extension tells: scheme, janet or lisp
  --r7rs             Read and write R7RS's notation where Guile's differs
  --r6rs             Read R6RS's strings, and find its .sls files
  --no-auto-compile  Neither read nor write the cache of modules
  --fresh-auto-compile
                     Compile each module again, and cache it
  --sandbox          Deny files, processes, the environment, threads and the FFI
  --fuel <N>         Stop after about N calls and loop iterations
  --timeout <SECONDS>
                     Stop after this long, such as 10 or 0.5
  --max-heap <SIZE>  Stop if the program's data outgrows SIZE, such as 64M
  --no-jit           Only interpret
  --profile <SVG>    Sample the run, draw a flame graph in SVG, and print a summary
  --perf-map         List native code in /tmp/perf-PID.map, for perf
  -h, --help         Print this help
  -v, --version      Print the version

Guile's -q, --debug and --no-debug are accepted, and have no effect.

Environment:
  GUILE_LOAD_PATH=DIRS    Look for modules in DIRS, after those of -L
  GUILE_AUTO_COMPILE=0    The same as --no-auto-compile
  XDG_CACHE_HOME=DIR      Cache modules in DIR/tercet, and not in ~/.cache/tercet
  TERCET_JIT_THRESHOLD=N  Compile code after about N calls or iterations; 0 compiles everything
  TERCET_GC_STRESS=N      Collect after every N small allocations, and check the heap
";

pub enum Step {
    Load(String),
    Evaluate(String),
    Tool(Tool, String),
    Check(Vec<String>),
    /// The name of this executable, and the bytecode in it.
    Bundled(String, Vec<u8>),
    Interact,
}

#[derive(Default)]
pub struct Options {
    pub settings: Settings,
    pub steps: Vec<Step>,
    pub output: Option<String>,
    pub sandbox: bool,
    /// What --lang has named, unless that is Scheme.
    pub language: Option<String>,
    pub no_jit: bool,
    pub perf_map: bool,
    pub profile: Option<String>,
}

impl Step {
    /// The files that the command line names for it.
    pub fn files(&self) -> &[String] {
        match self {
            Step::Load(file) | Step::Tool(_, file) => std::slice::from_ref(file),
            Step::Check(files) => files,
            Step::Evaluate(_) | Step::Bundled(..) | Step::Interact => &[],
        }
    }
}

impl Options {
    /// A text, or else the file `name`.
    pub fn program<'a>(&'a self, name: &'a str, text: Option<&'a str>) -> Program<'a> {
        match (self.language.as_deref().filter(|_| !name.ends_with(".tbc")), text) {
            (Some(language), _) => Program::Guest { language, name, text },
            (None, Some(text)) => Program::Text { name, text },
            (None, None) => Program::File(name),
        }
    }

    /// A bundle takes no options: every word is its program's.
    pub fn of_bundle(program: Step, arguments: Vec<String>) -> Options {
        let settings = Settings { arguments, ..Settings::default() };
        Options { settings, steps: vec![program], ..Options::default() }
    }

    /// In the sandbox, these are standard input and the files that the command line names.
    pub fn grants(&self) -> Grants {
        if !self.sandbox {
            return Grants::all();
        }
        let mut grants = Grants::default();
        grants.allow(Capability::StandardInput);
        self.steps.iter().flat_map(Step::files).for_each(|file| grants.allow_source(file));
        grants
    }
}

/// Why there is nothing to run.
pub enum Refusal {
    Help,
    Version,
    Misuse(String),
}

#[derive(Default)]
struct Parser {
    words: VecDeque<String>,
    options: Options,
    entry_point: Option<String>,
    /// Where among the steps `-ds` has put the script.
    script_at: Option<usize>,
    tool: Option<Tool>,
    checks: bool,
    /// Whether the command was called `janet`.
    is_janet: bool,
    /// Whether Janet's `-e` has been given, after which there is no REPL.
    has_evaluated: bool,
    /// What Guile would have in `GUILE_AUTO_COMPILE`.
    caching: String,
}

/// `name` is what the command was called, and `words` are the rest.
pub fn parse(name: String, words: VecDeque<String>) -> Result<Options, Refusal> {
    let mut parser = Parser {
        words,
        caching: env::var("GUILE_AUTO_COMPILE").unwrap_or_default(),
        ..Parser::default()
    };
    if Path::new(&name).ends_with("janet") {
        (parser.is_janet, parser.options.language) = (true, language_named("janet".into())?);
    }
    parser.expand_meta_switch()?;
    let main = parser.options()?;
    if parser.tool.is_some() && !matches!(parser.options()?, Step::Interact) {
        return Err(misuse("A command takes one file"));
    }
    let Parser { words, mut options, entry_point, script_at, tool, checks, caching, .. } = parser;
    let folder = cache_folder().filter(|_| caching != "0");
    options.settings.cache =
        folder.map(|folder| CacheSettings { folder, is_fresh: caching == "fresh" });
    let name = if let Step::Load(script) = &main { script.clone() } else { name };
    options.settings.arguments = [name].into_iter().chain(words).collect();
    let (steps, entry) = (&mut options.steps, entry_point.map(|text| call_of(&text)));
    match (main, script_at) {
        (Step::Load(_), _) if checks => steps.push(Step::Check(options.settings.arguments.clone())),
        (Step::Load(file), _) if let Some(tool) = tool => steps.push(Step::Tool(tool, file)),
        _ if tool.is_some() || checks => return Err(misuse("This command needs a file")),
        (script @ Step::Load(_), Some(at)) => {
            steps.insert(at, script);
            steps.extend(entry);
        }
        (_, Some(_)) => return Err(misuse("-ds needs a script")),
        (Step::Interact, _) if parser.has_evaluated => {}
        (Step::Interact, _) => steps.extend(entry.into_iter().chain([Step::Interact])),
        (main, _) => steps.extend([main].into_iter().chain(entry)),
    }
    Ok(options)
}

fn language_named(name: String) -> Result<Option<String>, Refusal> {
    let names: Vec<_> = tercet::GUESTS.iter().map(|guest| guest.name()).collect();
    match name.as_str() {
        "scheme" => Ok(None),
        _ if names.contains(&name.as_str()) => Ok(Some(name)),
        _ => {
            Err(misuse(format!("Unknown language {name}: there are scheme, {}", names.join(", "))))
        }
    }
}

fn cache_folder() -> Option<PathBuf> {
    let setting = |name| env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    let base = setting("XDG_CACHE_HOME").or_else(|| Some(setting("HOME")?.join(".cache")));
    base.map(|base| base.join("tercet"))
}

fn misuse(cause: impl Into<String>) -> Refusal {
    Refusal::Misuse(cause.into())
}

fn value_of(option: &str, words: &mut VecDeque<String>) -> Result<String, Refusal> {
    words.pop_front().ok_or_else(|| misuse(format!("{option} needs a value")))
}

fn set_limit(settings: &mut Settings, option: &str, text: &str) -> Result<(), Refusal> {
    let outcome = match option {
        "--fuel" => quantities::count(text).map(|units| settings.fuel = Some(units)),
        "--timeout" => quantities::seconds(text).map(|time| settings.timeout = Some(time)),
        _ => quantities::size(text).map(|bytes| settings.set_max_heap(bytes)),
    };
    outcome.map_err(|expected| misuse(format!("{option} needs {expected}, not {text:?}")))
}

/// The call of an entry point: an expression, or a module's name and perhaps one of its exports.
fn call_of(entry_point: &str) -> Step {
    let is_module = |name: &str| !name.starts_with('@') && !name.contains('(');
    let procedure = match entry_point.strip_prefix('(').and_then(|rest| rest.split_once(')')) {
        Some((module, "")) if is_module(module) => format!("(@ ({module}) main)"),
        Some((module, export)) if is_module(module) => format!("(@ ({module}) {export})"),
        _ => entry_point.to_owned(),
    };
    Step::Evaluate(format!("({procedure} (command-line))"))
}

/// The words on the line that `text` starts with. Each space ends one, and a backslash escapes.
fn meta_words(text: &str) -> Result<Vec<String>, Refusal> {
    let (mut words, mut word, mut chars) = (Vec::new(), String::new(), text.chars());
    loop {
        match chars.next() {
            None | Some('\n') => break,
            Some(' ') => words.push(std::mem::take(&mut word)),
            Some('\t') => return Err(misuse("A tab among a script's options needs a backslash")),
            Some('\\') => word.push(
                escaped(&mut chars)
                    .ok_or_else(|| misuse("There is a bad escape among the script's options"))?,
            ),
            Some(c) => word.push(c),
        }
    }
    words.extend(Some(word).filter(|word| !word.is_empty()));
    Ok(words)
}

fn escaped(chars: &mut std::str::Chars) -> Option<char> {
    match chars.next()? {
        c @ ('\\' | ' ' | '\t' | '\n') => Some(c),
        first @ '0'..='7' => {
            let digits = String::from_iter([first, chars.next()?, chars.next()?]);
            u8::from_str_radix(&digits, 8).ok().map(char::from)
        }
        // These letters stand for the codes from 7 on.
        letter => "abtnvfr".find(letter).map(|index| char::from(7 + index as u8)),
    }
}

impl Parser {
    fn expand_meta_switch(&mut self) -> Result<(), Refusal> {
        if self.words.pop_front_if(|word| word == "\\").is_some() {
            let script = self.words.front().ok_or_else(|| misuse("\\ needs a script"))?;
            let text = fs::read(script).map_err(|error| misuse(format!("{script}: {error}")))?;
            let text = tercet_library::ports::SourceText::decode(&text).bytes;
            let text = String::from_utf8_lossy(&text);
            let words = meta_words(text.split_once('\n').map_or("", |(_, rest)| rest))?;
            words.into_iter().rev().for_each(|word| self.words.push_front(word));
        }
        Ok(())
    }

    /// Takes in options up to the one that says what to run, and returns that.
    fn options(&mut self) -> Result<Step, Refusal> {
        while let Some(word) = self.words.pop_front() {
            if self.is_janet && self.janet_option(&word)? {
                continue;
            }
            let mut value = || value_of(&word, &mut self.words);
            let options = &mut self.options;
            match word.as_str() {
                "-s" => return Ok(Step::Load(value()?)),
                "-c" => return Ok(Step::Evaluate(value()?)),
                "--" if self.is_janet => return Ok(value().map_or(Step::Interact, Step::Load)),
                "--" => break,
                "-l" => options.steps.push(Step::Load(value()?)),
                "-ds" => self.script_at = Some(options.steps.len()),
                "--lang" => options.language = language_named(value()?)?,
                "-e" if options.language.is_some() => return Ok(Step::Evaluate(value()?)),
                "-e" => self.entry_point = Some(value()?),
                "-L" => options.settings.load_path.push(value()?.into()),
                "-x" => options.settings.extensions.push(value()?),
                "-C" => options.settings.compiled_path.push(value()?),
                "-o" if self.tool.is_some() => options.output = Some(value()?),
                "-q" | "--debug" | "--no-debug" | "--language=scheme" => {}
                "--auto-compile" => self.caching.clear(),
                "--no-auto-compile" => self.caching = "0".into(),
                "--fresh-auto-compile" => self.caching = "fresh".into(),
                "--r7rs" => options.settings.r7rs = true,
                "--r6rs" => options.steps.push(Step::Evaluate("(install-r6rs!)".to_owned())),
                "--sandbox" => options.sandbox = true,
                "--fuel" | "--timeout" | "--max-heap" => {
                    set_limit(&mut options.settings, &word, &value()?)?;
                }
                "--no-jit" => options.no_jit = true,
                "--profile" => options.profile = Some(value()?),
                "--perf-map" => options.perf_map = true,
                "-h" | "--help" => return Err(Refusal::Help),
                "-v" | "-V" | "--version" => return Err(Refusal::Version),
                "check" if !self.checks => self.checks = true,
                name if self.tool.is_none() && Tool::named(name).is_some() => {
                    self.tool = Tool::named(name)
                }
                _ if word.starts_with('-') => self.joined_option(&word)?,
                _ => return Ok(Step::Load(word)),
            }
        }
        Ok(Step::Interact)
    }

    /// Takes in `word` if it is an option of Janet's own command. Says whether it was.
    fn janet_option(&mut self, word: &str) -> Result<bool, Refusal> {
        let code = match word {
            "-e" | "--eval" => {
                self.has_evaluated = true;
                value_of(word, &mut self.words)?
            }
            "-m" | "--syspath" => {
                let folder = value_of(word, &mut self.words)?;
                let escapes: String = folder.bytes().map(|it| format!("\\x{it:02X}")).collect();
                format!("(setdyn :syspath \"{escapes}\")")
            }
            "-n" | "--nocolor" | "--quiet" | "-R" | "--noprofile" => return Ok(true),
            // Tercet has other meanings for these.
            "-c" | "-l" | "-s" | "-x" | "-L" => {
                return Err(misuse(format!("Janet's option {word} is not supported")));
            }
            _ => return Ok(false),
        };
        self.options.steps.push(Step::Evaluate(code));
        Ok(true)
    }

    /// Takes in an option that is one word with its value.
    fn joined_option(&mut self, word: &str) -> Result<(), Refusal> {
        if let Some(folder) = word.strip_prefix("-L") {
            self.options.settings.load_path.push(folder.into());
        } else if let Some(name) = word.strip_prefix("--lang=") {
            self.options.language = language_named(name.to_owned())?;
        } else if let Some(path) = word.strip_prefix("--profile=") {
            self.options.profile = Some(path.to_owned());
        } else if let Some((option @ ("--fuel" | "--timeout" | "--max-heap"), text)) =
            word.split_once('=')
        {
            set_limit(&mut self.options.settings, option, text)?;
        } else if let Some(list) = word.strip_prefix("--use-srfi=") {
            for number in list.split(',') {
                let number: u32 =
                    number.parse().map_err(|_| misuse(format!("Bad list: {word}")))?;
                self.options
                    .steps
                    .push(Step::Evaluate(format!("(use-modules (srfi srfi-{number}))")));
            }
        } else {
            return Err(misuse(format!("Unknown option {word}")));
        }
        Ok(())
    }
}
