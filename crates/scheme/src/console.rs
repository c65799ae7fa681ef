//! What the REPL needs from the host: a line editor, colours, and the text that was typed.

use std::io;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc;

use annotate_snippets::Renderer;
use parking_lot::Mutex;
use tercet_library::languages::INPUT_NAME;
use tercet_library::ports;
use tercet_vm::{Closure, Host, Result, Root, State, Str, Value, Vm, primitives};

use crate::load::read_form;
use crate::sources::Sources;

/// What the user did at a prompt.
pub enum Entry {
    Text(String),
    Cancelled,
    End,
}

/// Takes the text before a word and the word so far, and gives the words that may be meant.
pub type Completer = Box<dyn Fn(&str, &str) -> Vec<String> + Send>;

pub trait LineEditor: Send {
    /// Has the user type an entry, which may have several lines.
    fn edit(&mut self, prompt: &str, completer: Completer) -> io::Result<Entry>;
}

/// What the host can do for a REPL whose input is a terminal.
#[derive(Default)]
pub struct Terminal {
    pub editor: Option<Box<dyn LineEditor>>,
}

#[derive(Default)]
pub struct Console {
    pub colours: AtomicBool,
    terminal: Mutex<Terminal>,
}

impl State for Console {
    fn new(_: &mut Vm) -> Console {
        Console::default()
    }
}

impl Console {
    pub fn attach(&self, terminal: Terminal) {
        *self.terminal.lock() = terminal;
    }

    pub fn renderer(&self) -> Renderer {
        if self.colours.load(Relaxed) { Renderer::styled() } else { Renderer::plain() }
    }
}

enum Event {
    Question { texts: [String; 2], answer: mpsc::Sender<Vec<String>> },
    Done(io::Result<Entry>),
}

/// Runs the editor on a thread of its own, so that this one can be parked while the user thinks,
/// and yet run Lisp code to complete a word. This may collect.
fn edit(vm: &mut Vm, prompt: &str, complete: &Root) -> io::Result<Entry> {
    let (console, (sender, events)) = (vm.state::<Console>(), mpsc::channel());
    let asker = sender.clone();
    let completer = Box::new(move |before: &str, word: &str| {
        let (answer, answers) = mpsc::channel();
        _ = asker.send(Event::Question { texts: [before.into(), word.into()], answer });
        answers.recv().unwrap_or_default()
    });
    let prompt = prompt.to_owned();
    std::thread::Builder::new().spawn(move || {
        let mut terminal = console.terminal.lock();
        let entry =
            terminal.editor.as_mut().map_or(Ok(Entry::End), |it| it.edit(&prompt, completer));
        // The next prompt would take a locked editor for a missing one.
        drop(terminal);
        _ = sender.send(Event::Done(entry));
    })?;
    loop {
        match vm.blocking(|| events.recv()).map_err(io::Error::other)? {
            Event::Question { texts, answer } => {
                _ = answer.send(completions(vm, complete, &texts).unwrap_or_default());
            }
            Event::Done(entry) => return entry,
        }
    }
}

fn completions(vm: &mut Vm, complete: &Root, [before, word]: &[String; 2]) -> Result<Vec<String>> {
    let arguments = [vm.string(before)?, vm.string(word)?];
    let words = vm.call(complete.get(), &arguments)?;
    let words = words.items().take(words.list_length().unwrap_or(0));
    Ok(words.filter_map(|word| Some(word.to::<Str>()?.to_string())).collect())
}

primitives!(
    /// Returns whether the host has a line editor.
    #[name("%has-line-editor?")]
    fn has_line_editor(vm: &mut Vm) -> bool {
        vm.state::<Console>().terminal.try_lock().is_some_and(|it| it.editor.is_some())
    }

    /// Returns the text that the user types after `prompt`, or `#f` if they cancel it, or the
    /// end-of-file object. `complete` does the work of a completer.
    #[name("%edit-entry")]
    #[needs_frames]
    fn edit_entry(vm: &mut Vm, prompt: Str, complete: Closure) -> Result {
        if !has_line_editor(vm) {
            return Ok(Value::EOF);
        }
        let complete = vm.root(complete);
        match edit(vm, &prompt.to_string(), &complete) {
            Ok(Entry::Text(text)) => vm.string(&text),
            Ok(Entry::Cancelled) => Ok(Value::FALSE),
            Ok(Entry::End) => Ok(Value::EOF),
            Err(error) => Err(ports::system_error(vm, &error, "the terminal")),
        }
    }

    /// Adds what `port` has taken in since the last call to the source that reports quote.
    #[name("%keep-typed-text!")]
    fn keep_typed_text(vm: &mut Vm, port: Value) -> Result<()> {
        let sources = vm.state::<Sources>();
        sources.append(sources.index(INPUT_NAME), &ports::take_transcript(vm, port)?);
        Ok(())
    }

    /// As `read-syntax`, for the REPL's input.
    #[name("%read-typed-form")]
    #[needs_frames]
    fn read_typed_form(vm: &mut Vm, port: Value) -> Result {
        let file = vm.state::<Sources>().index(INPUT_NAME);
        Ok(read_form(vm, port, file)?.map_or(Value::EOF, |form| Host::new(vm, form, &[]).into()))
    }
);
