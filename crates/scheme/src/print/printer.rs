//! Printing a datum a piece at a time, with a stack of its own so that depth is no limit.

use rustc_hash::FxHashMap;
use tercet_library::numbers;
use tercet_library::records::RecordType;
use tercet_library::text::to_str;
use tercet_vm::{Bytevector, Keyword, Module, Pair, Str, Symbol, Value, Variable, Vector, Vm};

use super::Style;
use super::opaque::{constant_name, write_name, write_opaque, write_opening};
use super::sharing::{Sharing, labelled, part};
use super::text::{write_char, write_string, write_symbol};
use crate::read::notation::Dialect;

/// Something that remains to be printed.
enum Task {
    Value(Value, Style),
    /// The cdr of a list whose earlier items have been printed.
    Rest(Value, Style),
    /// The items of a vector, from an index on.
    Items(Vector, usize, Style),
    Bytes(Bytevector, usize),
    /// The fields of a record from an index on, and the list of their names.
    Fields(Value, usize, Value),
    Text(&'static str),
}

pub(super) struct Printer {
    dialect: Dialect,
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
    /// A printer whose output is right for its first `horizon` characters.
    pub fn new(
        vm: &mut Vm,
        value: Value,
        style: Style,
        sharing: Sharing,
        horizon: usize,
    ) -> Printer {
        Printer {
            dialect: Dialect::current(vm),
            // Each part prints as at least one character, and a list has two parts for each item.
            labels: labelled(value, sharing, horizon.saturating_mul(2)),
            next_label: 0,
            horizon,
            first: Some(Task::Value(value, style)),
            tasks: Vec::new(),
        }
    }

    pub fn has_labels(&self) -> bool {
        !self.labels.is_empty()
    }

    /// Prints until `out` has at least `bytes` bytes, and says whether that was all.
    pub fn run(&mut self, vm: &mut Vm, out: &mut String, bytes: usize) -> bool {
        while out.len() < bytes {
            match self.first.take().or_else(|| self.tasks.pop()) {
                Some(Task::Value(value, style)) => self.value(vm, out, value, style),
                Some(Task::Rest(rest, style)) => self.rest(out, rest, style),
                Some(Task::Items(vector, index, style)) => self.item(out, vector, index, style),
                Some(Task::Bytes(bytes, index)) => self.byte(out, bytes, index),
                Some(Task::Fields(record, index, names)) => self.field(out, record, index, names),
                Some(Task::Text(text)) => out.push_str(text),
                None => return true,
            }
        }
        self.first.is_none() && self.tasks.is_empty()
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
        } else if let Some(bytes) = value.to::<Bytevector>() {
            out.push_str(if self.dialect == Dialect::R7rs { "#u8(" } else { "#vu8(" });
            self.byte(out, bytes, 0);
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

    fn byte(&mut self, out: &mut String, bytes: Bytevector, index: usize) {
        let Some([byte]) = bytes.read(index) else { return out.push(')') };
        out.extend((index > 0).then_some(' '));
        append!(out, "{byte}");
        self.first = Some(Task::Bytes(bytes, index + 1));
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

    /// Prints a module, a variable or a box, each of which shows one value.
    fn wrapper(&mut self, vm: &mut Vm, out: &mut String, object: Value, content: Value) {
        if object.is::<Module>() {
            out.push_str("#<module ");
        } else {
            write_opening(
                vm,
                out,
                if object.is::<Variable>() { "variable" } else { "box" },
                object,
            );
            out.push_str(" value: ");
        }
        self.descend(content, Style::Write, Task::Text(">"));
    }

    fn atom(&self, vm: &mut Vm, out: &mut String, value: Value, style: Style) {
        let mut name = |out: &mut String, name: &str| match style {
            Style::Display => out.push_str(name),
            Style::Write => write_symbol(vm, out, name, self.dialect),
        };
        let is_legible = |symbol: &Symbol| symbol.is_interned() || style == Style::Display;
        if let Some(symbol) = value.to::<Symbol>().filter(is_legible) {
            name(out, symbol.as_str());
        } else if let Some(keyword) = value.to::<Keyword>() {
            out.push_str("#:");
            name(out, keyword.as_str());
        } else if numbers::is_number(value) {
            numbers::write(out, value, 10);
        } else if let Some(string) = value.to::<Str>() {
            let chars = string.chars().slice(0..string.length().min(self.horizon));
            match style {
                Style::Display => out.push_str(&to_str(chars)),
                Style::Write => write_string(out, chars, self.dialect),
            }
        } else if let Some(c) = value.as_char() {
            match style {
                Style::Display => out.push(c),
                Style::Write => write_char(out, c, self.dialect),
            }
        } else if let Some(name) = constant_name(value) {
            out.push_str(name);
        } else {
            write_opaque(vm, out, value);
        }
    }
}
