//! The pretty-printer.
//!
//! Each item of a collection first gets a line of its own. When a line is to end with a closing
//! delimiter, the latest run of lines that are indented at least as far as the latest *margin* is
//! joined, if the result fits.

use std::io::Write;

use tercet_vm::{Dictionary, Result, Tuple, Value, Vm, with_stack};

use crate::describe::write_description;
use crate::order;
use crate::types::{Bytes, Indexed, Type, property};

/// A longer sequence is cut down to `ENDS` items at each end.
const MOST_ITEMS: usize = 160;
const ENDS: usize = 3;
const MOST_ENTRIES: usize = 30;

#[derive(Clone, Copy)]
pub struct Style {
    /// The level at which collections are shown without their contents.
    pub depth: usize,
    /// The width that lines stay under, or `None` for a single line.
    pub columns: Option<usize>,
    pub truncates: bool,
    pub has_colour: bool,
}

/// A line after the first, in the output.
#[derive(Clone, Copy)]
struct Line {
    /// Where the newline before it is.
    start: usize,
    indent: usize,
    /// The column at which the line before it ended.
    previous_end: usize,
}

struct Printer<'a> {
    vm: &'a mut Vm,
    out: &'a mut Vec<u8>,
    style: Style,
    /// The collections that are being printed, from the outermost.
    open: Vec<Value>,
    lines: Vec<Line>,
    column: usize,
    /// The indent of the latest line, or that for the items of a collection opened since.
    margin: usize,
}

/// What a collection is written between.
pub fn delimiters(value: Value) -> Option<(&'static str, u8)> {
    Some(match Type::broadly_of(value) {
        Type::Array => ("@[", b']'),
        Type::Tuple if value.to().is_some_and(Tuple::is_bracketed) => ("[", b']'),
        Type::Tuple => ("(", b')'),
        Type::Table => ("@{", b'}'),
        Type::Struct => ("{", b'}'),
        _ => return None,
    })
}

/// A terminal's number for the colour of a type.
fn colour_of(kind: Type) -> u8 {
    match kind {
        Type::Number => 32,
        Type::Keyword => 33,
        Type::Symbol => 34,
        Type::String | Type::Buffer => 35,
        _ => 36,
    }
}

/// A merge sort. Rust's own may panic on keys that have a NaN in them, which are in no order.
fn sort_by_key(vm: &mut Vm, entries: &mut [(Value, Value)]) {
    if entries.len() < 2 {
        return;
    }
    let mut copy = entries.to_vec();
    let (left, right) = copy.split_at_mut(entries.len() / 2);
    sort_by_key(vm, left);
    sort_by_key(vm, right);
    let (mut left, mut right) = (left.iter().peekable(), right.iter().peekable());
    for entry in entries {
        let is_first =
            |a: &&(Value, Value)| right.peek().is_none_or(|b| order::compare(vm, a.0, b.0).is_le());
        *entry = *left.next_if(is_first).or_else(|| right.next()).expect("none is lost");
    }
}

impl Printer<'_> {
    fn text(&mut self, text: &[u8]) {
        self.out.extend(text);
        self.column += text.len();
    }

    fn coloured(&mut self, kind: Type, write: impl FnOnce(&mut Vm, &mut Vec<u8>)) {
        if self.style.has_colour {
            _ = write!(self.out, "\x1B[{}m", colour_of(kind));
        }
        let start = self.out.len();
        write(self.vm, self.out);
        self.column += self.out.len() - start;
        if self.style.has_colour {
            self.out.extend(b"\x1B[0m");
        }
    }

    fn join_lines(&mut self) {
        let is_closed = matches!(self.out.last(), Some(b')' | b']' | b'}'));
        let Some(columns) = self.style.columns.filter(|_| is_closed) else { return };
        let (mut kept, mut width) = (self.lines.len(), self.column);
        for line in self.lines.iter().rev().take_while(|line| line.indent >= self.margin) {
            (kept, width) = (kept - 1, line.previous_end + 1 + width - line.indent);
            if self.lines.len() - kept >= columns {
                return;
            }
        }
        if width < columns {
            for Line { start, indent, .. } in self.lines.drain(kept..).rev() {
                self.out.drain(start..start + indent);
            }
            self.column = width;
        }
    }

    /// Goes on to the next item of a collection.
    fn separate(&mut self, indent: usize) {
        if self.style.columns.is_none() {
            return self.out.push(b' ');
        }
        self.join_lines();
        self.lines.push(Line { start: self.out.len(), indent, previous_end: self.column });
        self.out.push(b'\n');
        self.out.extend(std::iter::repeat_n(b' ', indent));
        (self.column, self.margin) = (indent, indent);
    }

    fn value(&mut self, value: Value) -> Result<()> {
        self.vm.check_room(self.out.len(), 1)?;
        self.vm.spend(1)?;
        let Some((opener, closer)) = delimiters(value) else {
            self.coloured(Type::broadly_of(value), |vm, out| write_description(vm, out, value));
            return Ok(());
        };
        if let Some(level) = self.open.iter().position(|&outer| outer == value) {
            self.coloured(Type::Abstract, |_, out| _ = write!(out, "<cycle {level}>"));
            return Ok(());
        }
        let (prefix, bracket) = opener.as_bytes().split_at(opener.len() - 1);
        self.text(prefix);
        let prototype = value.to().map_or(Value::NIL, Dictionary::prototype);
        if prototype != Value::NIL
            && let Some(name) = property(self.vm, prototype, "_name").to::<Bytes>()
        {
            self.coloured(Type::Symbol, |_, out| out.extend(name.as_slice()));
        }
        self.text(bracket);
        self.margin = self.column;
        self.open.push(value);
        with_stack(|| self.contents(value))?;
        self.open.pop();
        self.text(&[closer]);
        Ok(())
    }

    fn contents(&mut self, collection: Value) -> Result<()> {
        if self.open.len() >= self.style.depth {
            self.text(b"...");
        } else if let Some(items) = collection.to::<Indexed>() {
            self.items(items.as_slice())?;
        } else if let Some(dictionary) = collection.to() {
            self.entries(dictionary)?;
        }
        Ok(())
    }

    fn items(&mut self, items: &[Value]) -> Result<()> {
        let (indent, is_cut) = (self.column, self.style.truncates && items.len() > MOST_ITEMS);
        let (first, last) =
            if is_cut { (&items[..ENDS], &items[items.len() - ENDS..]) } else { (items, &[][..]) };
        let shown = first.iter().map(Some).chain(is_cut.then_some(None));
        for (index, item) in shown.chain(last.iter().map(Some)).enumerate() {
            if index > 0 {
                self.separate(indent);
            }
            match item {
                Some(&item) => self.value(item)?,
                None => self.text(b"..."),
            }
        }
        Ok(())
    }

    fn entries(&mut self, dictionary: Dictionary) -> Result<()> {
        let (indent, mut entries) = (self.column, dictionary.entries().collect::<Vec<_>>());
        self.vm.spend(entries.len())?;
        let shown = if self.style.truncates { MOST_ENTRIES } else { usize::MAX };
        sort_by_key(self.vm, &mut entries);
        for (index, &(key, value)) in entries.iter().enumerate() {
            if index > 0 {
                self.separate(indent);
            }
            if index == shown {
                self.text(b"...");
                break;
            }
            self.value(key)?;
            self.text(b" ");
            self.value(value)?;
        }
        Ok(())
    }
}

pub fn write_pretty(vm: &mut Vm, out: &mut Vec<u8>, value: Value, style: Style) -> Result<()> {
    let (open, lines) = Default::default();
    let mut printer = Printer { vm, out, style, open, lines, column: 0, margin: 0 };
    printer.value(value)?;
    printer.join_lines();
    Ok(())
}

/// What `%q` makes of `value`, for a message.
pub fn one_line(vm: &mut Vm, value: Value) -> Result<String> {
    Ok(String::from_utf8_lossy(&super::format(vm, b"%q", &[value], 1)?).into_owned())
}
