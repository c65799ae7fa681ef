//! Where the reader's characters come from, its calls of Lisp code, and the places of its errors.

use tercet_bytecode::Position;
use tercet_library::languages::INPUT_NAME;
use tercet_library::ports;
use tercet_vm::{Error, Location, Result, Root, Str, Struct, Value, Vector, View, Vm};

use super::Reader;
use crate::values::{boolean, list};
use crate::{errors, library, symbols};

/// A string that is being read: the library's record `%cursor`. The reader shares it with a string
/// input stream, and takes characters from it without calling Lisp.
#[derive(Clone, Copy)]
pub struct Cursor {
    record: Struct,
    text: Str,
    index: usize,
    end: usize,
    /// The name of the source file that the text is from.
    file: Option<Str>,
}

impl View for Cursor {
    const NAME: &'static str = "cursor";

    fn of(value: Value) -> Option<Cursor> {
        let record = value.to::<Struct>()?;
        let &[text, index, end, file] = record.fields() else { return None };
        Some(Cursor {
            record,
            text: text.to()?,
            index: index.to()?,
            end: end.to()?,
            file: file.to(),
        })
    }
}

impl Cursor {
    const INDEX: usize = 1;

    pub(super) fn over(vm: &mut Vm, text: &str, file: Value) -> Result {
        let (text, kind) = (Str::new(vm, text)?, symbols::system(vm, "%CURSOR"));
        Ok(Struct::new(vm, kind, &[text.into(), Value::ZERO, text.length().into(), file]).into())
    }

    pub(super) fn text(self) -> Str {
        self.text
    }
}

/// Finds the lines and columns of indices, at little cost if they come in order.
#[derive(Default)]
pub(super) struct Lines {
    reached: usize,
    newlines: u32,
    line_start: usize,
}

impl Lines {
    pub fn locate(&mut self, text: Str, index: usize) -> Position {
        let index = index.min(text.length());
        if index < self.reached {
            *self = Lines::default();
        }
        for (c, after) in text.chars().slice(self.reached..index).iter().zip(self.reached + 1..) {
            if c == '\n' {
                (self.newlines, self.line_start) = (self.newlines.saturating_add(1), after);
            }
        }
        self.reached = index;
        let column = u32::try_from(index - self.line_start + 1).unwrap_or(u32::MAX);
        Position { file: 0, line: self.newlines.saturating_add(1), column }
    }
}

pub(super) struct Input {
    /// NIL for a source file, until some Lisp code needs a stream.
    stream: Root,
    cursor: Root,
    /// What `cursor` held when Lisp code last ran, but for the index, which is ahead of it.
    view: Option<Cursor>,
    /// Without a cursor, a character that has been taken from the stream and not used.
    ahead: Option<char>,
    /// The port under the stream, if places are wanted. Its indices count [`LINE`]s and columns.
    port: Option<(Root, usize)>,
}

const LINE: usize = 1 << 32;

pub(super) fn position_in_port(index: usize) -> Position {
    let [line, column] = [index / LINE, index % LINE].map(|count| (count as u32).saturating_add(1));
    Position { file: 0, line, column }
}

impl Input {
    pub fn new(vm: &mut Vm, stream: Value, cursor: Value) -> Input {
        let view = cursor.to();
        Input { stream: vm.root(stream), cursor: vm.root(cursor), view, ahead: None, port: None }
    }

    pub fn follow(&mut self, port: Root) {
        self.port = Some((port, 0));
    }

    pub fn index(&self) -> usize {
        self.view.map_or_else(|| self.port.as_ref().map_or(0, |port| port.1), |it| it.index)
    }

    pub fn store_index(&self, vm: &mut Vm) {
        if let Some(cursor) = self.view {
            cursor.record.set(vm, Cursor::INDEX, cursor.index.into());
        }
    }

    fn location(&self, index: usize) -> Option<Location> {
        if self.port.is_some() {
            let Position { line, column, .. } = position_in_port(index);
            return Some(Location { file: INPUT_NAME.into(), line, column });
        }
        let cursor = self.view?;
        let file = cursor.file?.to_string().into();
        let Position { line, column, .. } = Lines::default().locate(cursor.text, index);
        Some(Location { file, line, column })
    }
}

impl Reader<'_> {
    #[inline]
    pub(super) fn peek(&mut self) -> Result<Option<char>> {
        match &self.input.view {
            Some(cursor) => Ok(cursor.text.get(cursor.index).filter(|_| cursor.index < cursor.end)),
            None => self.peek_in_stream(),
        }
    }

    fn peek_in_stream(&mut self) -> Result<Option<char>> {
        if self.input.ahead.is_none() {
            if let Some((port, index)) = &mut self.input.port {
                let at =
                    ports::with_input(self.vm, Some(port.get()), 1, |_, it| Ok(*it.position()))?;
                *index = (at.line as usize).wrapping_mul(LINE).wrapping_add(at.characters as usize);
            }
            self.input.ahead = self.call("%next-char", &[self.input.stream.get()])?.as_char();
        }
        Ok(self.input.ahead)
    }

    /// Moves past the character that `peek` gave.
    #[inline]
    pub(super) fn advance(&mut self) {
        match &mut self.input.view {
            Some(cursor) => cursor.index += 1,
            None => {
                self.input.ahead = None;
                self.input.port.iter_mut().for_each(|port| port.1 = port.1.wrapping_add(1));
            }
        }
    }

    #[inline]
    pub(super) fn next_or_end(&mut self) -> Result<Option<char>> {
        Ok(self.peek()?.inspect(|_| self.advance()))
    }

    /// The next character of an object that is not finished.
    #[inline]
    pub(super) fn next(&mut self) -> Result<char> {
        self.next_or_end()?.ok_or_else(|| self.unfinished())
    }

    /// Returns to the stream a character that has only been peeked at.
    pub(super) fn put_back(&mut self) -> Result<()> {
        let Some(c) = self.input.ahead.take() else { return Ok(()) };
        self.call("%unread-char", &[c.into(), self.input.stream.get()]).map(drop)
    }

    /// Calls a function of the library. Only values that are held or rooted survive this.
    pub(super) fn call(&mut self, name: &str, arguments: &[Value]) -> Result {
        self.held.protect(self.vm);
        self.input.store_index(self.vm);
        let outcome = library::call(self.vm, name, arguments);
        self.input.view = self.input.cursor.get().to();
        outcome
    }

    /// Calls a program's reader macro, and returns the object that it read, if any.
    pub(super) fn call_macro(
        &mut self,
        function: Value,
        arguments: &[Value],
    ) -> Result<Option<Value>> {
        let arguments = list(self.vm, arguments);
        self.held.push(function);
        self.held.push(arguments);
        self.put_back()?;
        if self.input.stream.get() == Value::NIL {
            let stream = self.call("%cursor-stream", &[self.input.cursor.get()])?;
            self.input.stream = self.vm.root(stream);
        }
        let (arguments, function, context) = (self.held.pop(), self.held.pop(), self.context()?);
        let (stream, is_skipping) = (self.input.stream.get(), boolean(self.is_skipping));
        let results =
            self.call("%call-reader-macro", &[function, stream, arguments, context, is_skipping])?;
        self.settings.refresh(self.vm);
        Ok(results.items().next())
    }

    /// What a reader macro's own calls of `read` must know of this one.
    fn context(&mut self) -> Result {
        let fields = [self.label_table()?.into(), self.backquotes.into(), self.depth.into()];
        Ok(Vector::from_slice(self.vm, &fields)?.into())
    }

    pub(super) fn resume(&mut self, context: Value) {
        if let Some(&[labels, backquotes, depth]) =
            context.to::<Vector>().as_ref().map(Vector::as_slice)
        {
            self.labels = Some(self.vm.root(labels));
            self.backquotes = backquotes.to().unwrap_or_default();
            self.depth = depth.to().unwrap_or_default();
        }
    }

    /// A `reader-error` about the object that is being read.
    #[cold]
    pub(super) fn error(&mut self, message: impl AsRef<str>) -> Error {
        self.condition("reader-error", message.as_ref())
    }

    #[cold]
    pub(super) fn unfinished(&mut self) -> Error {
        self.condition("end-of-file", "The input ends in the middle of an object")
    }

    fn condition(&mut self, kind: &'static str, message: &str) -> Error {
        let message = match self.vm.string(message) {
            Ok(message) => message,
            Err(error) => return error,
        };
        let initargs = [symbols::keyword(self.vm, "STREAM"), self.input.stream.get()];
        let error = errors::condition(kind, "~A", &[message]).with_data(list(self.vm, &initargs));
        self.input.location(self.opened).into_iter().fold(error, Error::at)
    }
}
