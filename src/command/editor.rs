//! The REPL's line editor: history, entries of several lines, completion and matching brackets.

use std::borrow::Cow;
use std::cell::Cell;
use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::{env, fs};

use rustyline::completion::{self, FilenameCompleter, Pair};
use rustyline::error::ReadlineError;
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::hint::Hinter;
use rustyline::history::FileHistory;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{
    Cmd, CompletionType, ConditionalEventHandler, Config, Context, Event, EventContext,
    EventHandler, Helper, KeyEvent, RepeatCount,
};
use tercet_scheme::{Completer, Entry, LineEditor};

use crate::brackets::{Brackets, Notation};

const MOST_ENTRIES: usize = 1000;

/// The editor for the standard streams, if they are a terminal that can do what it needs.
pub fn for_terminal(language: &str) -> Option<Box<dyn LineEditor>> {
    let is_able = io::stdin().is_terminal() && understands_escapes(&io::stdout());
    let notation = match language {
        "janet" => Notation::Janet,
        "lisp" => Notation::Lisp,
        _ => Notation::Scheme,
    };
    Some(Box::new(is_able.then(|| Editor::new(notation))?.ok()?))
}

/// Whether errors are to be shown in colour.
pub fn has_colours() -> bool {
    env::var_os("NO_COLOR").is_none_or(|it| it.is_empty()) && understands_escapes(&io::stderr())
}

fn understands_escapes(stream: &impl IsTerminal) -> bool {
    let is_dumb = |name: String| ["dumb", "emacs", "cons25"].contains(&name.as_str());
    stream.is_terminal() && !env::var("TERM").is_ok_and(is_dumb)
}

fn history_file(notation: Notation) -> Option<PathBuf> {
    let folder = |name| env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    let state = folder("XDG_STATE_HOME").or_else(|| Some(folder("HOME")?.join(".local/state")))?;
    Some(state.join(match notation {
        Notation::Scheme => "tercet/history",
        Notation::Janet => "tercet/janet-history",
        Notation::Lisp => "tercet/lisp-history",
    }))
}

struct Editor {
    lines: rustyline::Editor<Assistant, FileHistory>,
    history: Option<PathBuf>,
    notation: Notation,
}

impl Editor {
    fn new(notation: Notation) -> rustyline::Result<Editor> {
        let config = Config::builder().completion_type(CompletionType::List);
        let mut lines =
            rustyline::Editor::with_config(config.max_history_size(MOST_ENTRIES)?.build())?;
        lines.bind_sequence(
            KeyEvent::from('\r'),
            EventHandler::Conditional(Box::new(Indent(notation))),
        );
        let history = history_file(notation);
        // History is a convenience, so nothing is said if it cannot be read or written.
        _ = history.as_ref().map(|file| lines.load_history(file));
        Ok(Editor { lines, history, notation })
    }

    /// Each entry is saved at once, so that neither a crash nor another session loses it.
    fn remember(&mut self, text: &str) {
        let is_new = !text.trim().is_empty() && self.lines.add_history_entry(text).unwrap_or(false);
        if let Some(file) = self.history.as_ref().filter(|_| is_new) {
            _ = file.parent().map(fs::create_dir_all);
            _ = self.lines.append_history(file);
        }
    }
}

impl LineEditor for Editor {
    fn edit(&mut self, prompt: &str, completer: Completer) -> io::Result<Entry> {
        self.lines.set_helper(Some(Assistant {
            completer,
            notation: self.notation,
            marked: Cell::default(),
        }));
        match self.lines.readline(prompt) {
            Ok(text) => {
                self.remember(&text);
                Ok(Entry::Text(text))
            }
            Err(ReadlineError::Eof) => Ok(Entry::End),
            Err(ReadlineError::Interrupted) => Ok(Entry::Cancelled),
            // Bytes that are not UTF-8 spoil the entry, but not the terminal.
            Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                Ok(Entry::Cancelled)
            }
            Err(ReadlineError::Io(error)) => Err(error),
            Err(other) => Err(io::Error::other(other)),
        }
    }
}

/// Has Enter, in a list that is not finished, start a line that is indented under it.
struct Indent(Notation);

impl ConditionalEventHandler for Indent {
    fn handle(&self, _: &Event, _: RepeatCount, _: bool, context: &EventContext) -> Option<Cmd> {
        let before = &context.line()[..context.pos()];
        let brackets = Brackets::of(before, self.0);
        let is_wanted =
            brackets.inside.is_none() && Brackets::of(context.line(), self.0).is_unfinished();
        let open = *brackets.open.last().filter(|_| is_wanted)?;
        let column = before[..open].chars().rev().take_while(|&c| c != '\n').count();
        Some(Cmd::Insert(1, format!("\n{}", " ".repeat(column + 2))))
    }
}

struct Assistant {
    completer: Completer,
    notation: Notation,
    /// The offset of the bracket that matches the one at the cursor.
    marked: Cell<Option<usize>>,
}

impl Helper for Assistant {}

impl Hinter for Assistant {
    type Hint = String;
}

impl Validator for Assistant {
    fn validate(&self, context: &mut ValidationContext) -> rustyline::Result<ValidationResult> {
        Ok(match Brackets::of(context.input(), self.notation).is_unfinished() {
            true => ValidationResult::Incomplete,
            false => ValidationResult::Valid(None),
        })
    }
}

impl Highlighter for Assistant {
    fn highlight<'l>(&self, line: &'l str, _: usize) -> Cow<'l, str> {
        let marked = self.marked.get().and_then(|at| Some((at, line.get(at..=at)?)));
        marked.map_or(line.into(), |(at, bracket)| {
            format!("{}\x1b[1;4;36m{bracket}\x1b[0m{}", &line[..at], &line[at + 1..]).into()
        })
    }

    fn highlight_char(&self, line: &str, cursor: usize, kind: CmdKind) -> bool {
        let is_editing = kind != CmdKind::ForcedRefresh;
        self.marked.set(Brackets::of(line, self.notation).partner(cursor).filter(|_| is_editing));
        self.marked.get().is_some()
    }
}

impl completion::Completer for Assistant {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &Context,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        let text = &line[..cursor];
        if Brackets::of(text, self.notation).inside == Some('"') {
            return FilenameCompleter::new().complete_path(line, cursor);
        }
        let before =
            text.trim_end_matches(|c: char| !c.is_whitespace() && !"()[]'`,\"".contains(c));
        let word = &text[before.len()..];
        let mut words = (self.completer)(before, word);
        words.retain(|candidate| candidate.starts_with(word));
        words.sort_unstable();
        words.dedup();
        let pair = |word: String| Pair { display: word.clone(), replacement: word };
        Ok((before.len(), words.into_iter().map(pair).collect()))
    }
}
