//! The reader, which serves the library's text, source files and `read` on any stream.
//!
//! Standard syntax is read here without running any Lisp code. A program's macro characters, the
//! rarer kinds of `#` syntax and input from most streams do run some, and so may collect: whatever
//! the reader has made by then is on its [`Held`] stack.

mod backquote;
pub mod characters;
mod held;
mod input;
mod labels;
mod numbers;
mod parser;
mod settings;
mod sharp;
mod token;

use std::sync::Arc;

use tercet_bytecode::Position;
use tercet_vm::{Result, Root, Value, Vm};

use held::Held;
pub use input::Cursor;
use input::{Input, Lines};
pub use numbers::is_potential_number;
use settings::Settings;

/// One call of `read`.
pub struct Reader<'a> {
    vm: &'a mut Vm,
    input: Input,
    settings: Settings,
    held: Held,
    /// The table of `#n=` labels, once there is need of one.
    labels: Option<Root>,
    /// How many backquotes are open, less the commas.
    backquotes: usize,
    /// How many unfinished objects there are.
    depth: usize,
    /// The index at which the innermost of those began.
    opened: usize,
    /// Whether this is text that `*read-suppress*` or a feature expression discards.
    is_skipping: bool,
    /// Whether feature expressions are skipped too, since nothing is to run.
    is_skimming: bool,
    /// Whether this is a feature expression, whose symbols are keywords.
    is_in_feature: bool,
    /// Each list so far and the index of its start, if anyone wants to know.
    places: Option<Vec<(Root, usize)>>,
}

impl<'a> Reader<'a> {
    fn new(vm: &'a mut Vm, input: Input, settings: Settings) -> Reader<'a> {
        Reader {
            vm,
            opened: input.index(),
            input,
            is_skipping: settings.suppresses,
            settings,
            held: Held::default(),
            labels: None,
            backquotes: 0,
            depth: 0,
            is_skimming: false,
            is_in_feature: false,
            places: None,
        }
    }

    /// A reader of `stream`, or of its `cursor` if it has one. If a reader macro is reading, it
    /// carries on from the `context` that the macro was given.
    pub fn of_stream(vm: &'a mut Vm, stream: Value, cursor: Value, context: Value) -> Reader<'a> {
        let (input, settings) = (Input::new(vm, stream, cursor), Settings::current(vm));
        let mut reader = Reader::new(vm, input, settings);
        reader.resume(context);
        reader
    }

    /// Does `action`, and then leaves the stream just after what was read.
    pub fn run(
        &mut self,
        action: impl FnOnce(&mut Self) -> Result<Option<Value>>,
    ) -> Result<Option<Value>> {
        let outcome = action(self);
        self.input.store_index(self.vm);
        let Some(object) = outcome? else { return Ok(None) };
        self.held.push(object);
        self.put_back()?;
        Ok(Some(self.held.pop()))
    }

    /// Reads a form, unless the input ends first. `locate` gets the indices of its lists in order.
    fn datum(mut self, mut locate: impl FnMut(usize) -> Position) -> Result<Option<Datum>> {
        self.places = Some(Vec::new());
        let Some(form) = self.run(Reader::object_or_end)? else { return Ok(None) };
        let (start, mut places) = (locate(self.opened), self.places.unwrap_or_default());
        places.sort_unstable_by_key(|&(_, index)| index);
        let places = places.into_iter().map(|(list, index)| (list, locate(index))).collect();
        Ok(Some(Datum { form: self.vm.root(form), start, places }))
    }
}

/// A form of a source file.
pub struct Datum {
    pub form: Root,
    pub start: Position,
    /// The first cons of each list that was read, and where it was.
    pub places: Vec<(Root, Position)>,
}

/// The text of a source file, and how much of it has been read.
pub struct Source {
    file: Arc<str>,
    /// The text, until the first read moves it to the heap.
    text: String,
    cursor: Option<Root>,
    lines: Lines,
}

impl Source {
    /// A byte-order mark and a first line that starts with `#!` are skipped.
    pub fn new(file: &str, text: &str) -> Source {
        let mut text = text.strip_prefix('\u{FEFF}').unwrap_or(text);
        if text.starts_with("#!") {
            text = text.trim_start_matches(|c| c != '\n');
        }
        Source { file: file.into(), text: text.to_owned(), cursor: None, lines: Lines::default() }
    }

    fn cursor(&mut self, vm: &mut Vm) -> Result<Root> {
        if let Some(cursor) = &self.cursor {
            return Ok(cursor.clone());
        }
        let file = vm.string(&self.file)?;
        let cursor = Cursor::over(vm, &std::mem::take(&mut self.text), file)?;
        Ok(self.cursor.insert(vm.root(cursor)).clone())
    }

    /// Reads a form as the reader's variables now say, unless the text is over. This may collect.
    pub fn next(&mut self, vm: &mut Vm) -> Result<Option<Datum>> {
        let cursor = self.cursor(vm)?;
        Reader::of_stream(vm, Value::NIL, cursor.get(), Value::NIL).datum(|index| {
            let text = cursor.get().to::<Cursor>().map(Cursor::text);
            text.map(|text| self.lines.locate(text, index)).unwrap_or_default()
        })
    }

    /// Goes through the rest of the text without making anything. This may collect.
    pub fn skim(&mut self, vm: &mut Vm) -> Result<()> {
        let cursor = self.cursor(vm)?;
        let mut reader = Reader::of_stream(vm, Value::NIL, cursor.get(), Value::NIL);
        (reader.is_skipping, reader.is_skimming) = (true, true);
        while reader.run(Reader::object_or_end)?.is_some() {}
        Ok(())
    }
}

/// Reads a form from the REPL's `stream`, which is over `port`. This may collect.
pub fn typed(vm: &mut Vm, stream: Value, port: Value) -> Result<Option<Datum>> {
    let port = vm.root(port);
    let mut reader = Reader::of_stream(vm, stream, Value::NIL, Value::NIL);
    reader.input.follow(port);
    reader.datum(input::position_in_port)
}

/// The first form of some of the library's text, which is in standard syntax and package SYSTEM.
pub fn built_in(vm: &mut Vm, text: &str) -> Result<Value> {
    let cursor = Cursor::over(vm, text, Value::NIL)?;
    let (input, settings) = (Input::new(vm, Value::NIL, cursor), Settings::of_library(vm));
    Reader::new(vm, input, settings).object()
}
