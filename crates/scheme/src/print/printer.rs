//! Printing a datum a piece at a time, with a stack of its own so that depth is no limit.

use rustc_hash::FxHashMap;
use tercet_library::arrays::{Array, Storage};
use tercet_library::numbers;
use tercet_library::records::{RecordType, printer_of};
use tercet_library::text::to_str;
use tercet_vm::{Error, Keyword, Pair, Str, Symbol, Value, Variable, Vector, Vm};

use super::opaque::{constant_name, write_name, write_opaque, write_opening};
use super::sharing::{Sharing, labelled, part};
use super::text::{write_char, write_string, write_symbol};
use super::{Style, arrays};
use crate::read::notation::Dialect;
use crate::read::options::Notation;

/// It takes as long to find the first digits of a number as to find them all.
const MOST_BITS_CUT_SHORT: usize = 1 << 18;

/// Something that remains to be printed.
enum Task {
    Value(Value, Style),
    /// The cdr of a list whose earlier items have been printed.
    Rest(Value, Style),
    /// The items of a vector, from an index on.
    Items(Vector, usize, Style),
    /// The cells of any other array, from a number on.
    Cells(Value, usize, Style),
    /// The fields of a record from an index on, and the list of their names.
    Fields(Value, usize, Value),
    Text(&'static str),
}

/// Why a printer has stopped.
pub(super) enum Stop {
    Finished,
    Full,
    Failed(Error),
    /// The next thing to print is an object that has this procedure to do it.
    Custom {
        procedure: Value,
        object: Value,
    },
}

/// Who a printer works for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Client {
    /// A program, whose objects may have their own printers.
    Program,
    /// Rust code, which calls no such printers and looks at only so many characters.
    Message { horizon: usize },
}

pub(super) struct Printer {
    pub notation: Notation,
    client: Client,
    /// The objects that get a label, with its number once it has been printed.
    labels: FxHashMap<Value, Option<usize>>,
    next_label: usize,
    /// The most characters that anyone will look at.
    horizon: usize,
    /// The task to do first, which is kept apart so that printing an atom allocates nothing.
    first: Option<Task>,
    tasks: Vec<Task>,
}

impl Printer {
    pub fn new(
        vm: &mut Vm,
        value: Value,
        style: Style,
        sharing: Sharing,
        client: Client,
    ) -> Printer {
        let horizon = if let Client::Message { horizon } = client { horizon } else { usize::MAX };
        let is_custom = |value| client == Client::Program && printer_of(vm, value, false).is_some();
        Printer {
            // Each part prints as at least one character, and a list has two parts for each item.
            labels: labelled(value, sharing, horizon.saturating_mul(2), is_custom),
            notation: Notation::current(vm),
            client,
            next_label: 0,
            horizon,
            first: Some(Task::Value(value, style)),
            tasks: Vec::new(),
        }
    }

    pub fn has_labels(&self) -> bool {
        !self.labels.is_empty()
    }

    /// Prints until `out` has at least `bytes` bytes, or there is another reason to stop.
    pub fn run(&mut self, vm: &mut Vm, out: &mut String, bytes: usize) -> Stop {
        while out.len() < bytes {
            match self.first.take().or_else(|| self.tasks.pop()) {
                Some(Task::Value(object, style)) => {
                    match printer_of(vm, object, style == Style::Display) {
                        Some(procedure) if self.client == Client::Program => {
                            return Stop::Custom { procedure, object };
                        }
                        _ if self.client == Client::Program
                            && let Err(error) = numbers::pay_for_text(vm, object, 10) =>
                        {
                            return Stop::Failed(error);
                        }
                        _ => self.value(vm, out, object, style),
                    }
                }
                Some(Task::Rest(rest, style)) => self.rest(out, rest, style),
                Some(Task::Items(vector, index, style)) => self.item(out, vector, index, style),
                Some(Task::Cells(array, n, style)) => self.cell(vm, out, array, n, style),
                Some(Task::Fields(record, index, names)) => self.field(out, record, index, names),
                Some(Task::Text(text)) => out.push_str(text),
                None => return Stop::Finished,
            }
        }
        Stop::Full
    }

    /// Arranges to print `value`, and to do `then` after it.
    #[inline]
    fn descend(&mut self, value: Value, style: Style, then: Task) {
        self.tasks.push(then);
        self.first = Some(Task::Value(value, style));
    }

    fn value(&mut self, vm: &mut Vm, out: &mut String, value: Value, style: Style) {
        match self.labels.get_mut(&value) {
            Some(Some(label)) => return append!(out, "#{label}#"),
            Some(label) => {
                append!(out, "#{}=", label.insert(self.next_label));
                self.next_label += 1;
            }
            None => {}
        }
        if let Some(pair) = value.to::<Pair>() {
            out.push('(');
            self.descend(pair.car(), style, Task::Rest(pair.cdr(), style));
        } else if let Some(vector) = value.to::<Vector>() {
            out.push_str("#(");
            self.item(out, vector, 0, style);
        } else if let Some(array) = value.to::<Array>().filter(|_| !value.is::<Str>()) {
            match array.storage {
                Storage::Bits(bits) if array.is_whole() => {
                    arrays::write_bits(out, bits, self.horizon)
                }
                _ => {
                    arrays::write_prefix(out, array, self.notation.dialect());
                    self.cell(vm, out, value, 0, style);
                }
            }
        } else if let Some(record_type) = RecordType::of_record(value) {
            out.push_str("#<");
            write_name(out, record_type.name());
            self.field(out, value, 0, record_type.fields());
        } else if let Some(content) = part(value, 0) {
            self.wrapper(vm, out, value, content);
        } else {
            self.atom(vm, out, value, style);
        }
    }

    fn rest(&mut self, out: &mut String, rest: Value, style: Style) {
        if let Some(pair) = rest.to::<Pair>().filter(|_| !self.labels.contains_key(&rest)) {
            out.push(' ');
            self.descend(pair.car(), style, Task::Rest(pair.cdr(), style));
        } else if rest.is_null() {
            out.push(')');
        } else {
            out.push_str(" . ");
            self.descend(rest, style, Task::Text(")"));
        }
    }

    fn item(&mut self, out: &mut String, vector: Vector, index: usize, style: Style) {
        let Some(item) = vector.get(index) else { return out.push(')') };
        out.extend((index > 0).then_some(' '));
        self.descend(item, style, Task::Items(vector, index + 1, style));
    }

    fn cell(&mut self, vm: &mut Vm, out: &mut String, object: Value, n: usize, style: Style) {
        let Some(array) = object.to().filter(|&array| arrays::write_separator(out, array, n))
        else {
            return;
        };
        // An array with no elements may still have rows, which are empty.
        let cell = array.nth(vm, n).unwrap_or(Value::NULL);
        self.descend(cell, style, Task::Cells(object, n + 1, style));
    }

    fn field(&mut self, out: &mut String, record: Value, index: usize, names: Value) {
        let Some(field) = part(record, index) else { return out.push('>') };
        let names = names.to::<Pair>();
        out.push(' ');
        write_name(out, names.map_or(Value::FALSE, Pair::car));
        out.push_str(": ");
        let later = Task::Fields(record, index + 1, names.map_or(Value::NULL, Pair::cdr));
        self.descend(field, Style::Write, later);
    }

    /// Prints a variable or a box, each of which shows one value.
    fn wrapper(&mut self, vm: &mut Vm, out: &mut String, object: Value, content: Value) {
        write_opening(vm, out, if object.is::<Variable>() { "variable" } else { "box" }, object);
        out.push_str(" value: ");
        self.descend(content, Style::Write, Task::Text(">"));
    }

    fn atom(&self, vm: &mut Vm, out: &mut String, value: Value, style: Style) {
        let is_bare = style == Style::Display
            && (self.notation.dialect() == Dialect::R7rs || self.client != Client::Program);
        let mut name = |out: &mut String, name: &str| match is_bare {
            true => out.push_str(name),
            // Only this reader would need the quotes, and not Guile's.
            false if style == Style::Display && name.starts_with('|') => out.push_str(name),
            false => write_symbol(vm, out, name, self.notation),
        };
        if let Some(symbol) = value.to::<Symbol>().filter(|symbol| symbol.is_interned() || is_bare)
        {
            name(out, symbol.as_str());
        } else if let Some(keyword) = value.to::<Keyword>() {
            out.push_str("#:");
            name(out, keyword.as_str());
        } else if numbers::is_number(value) {
            match numbers::exact_bits(value) {
                bits if bits > self.horizon.saturating_mul(4).max(MOST_BITS_CUT_SHORT) => {
                    append!(out, "#<number of {bits} bits>");
                }
                _ => numbers::write(out, value, 10),
            }
        } else if let Some(string) = value.to::<Str>() {
            let chars = string.chars().slice(0..string.length().min(self.horizon));
            match style {
                Style::Display => out.push_str(&to_str(chars)),
                Style::Write => write_string(out, chars, self.notation),
            }
        } else if let Some(c) = value.as_char() {
            match style {
                Style::Display => out.push(c),
                Style::Write => write_char(out, c, self.notation),
            }
        } else if let Some(name) = constant_name(value) {
            out.push_str(name);
        } else {
            write_opaque(vm, out, value, self.notation);
        }
    }
}
