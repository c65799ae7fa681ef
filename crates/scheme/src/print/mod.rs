//! The printer. It uses Guile's notation, or R7RS's if [`Options`](crate::read::Options) says so.
//! In both, cycles get R7RS's datum labels.
//!
//! An object with a printer of its own splits the output into *pieces*. Those are gathered with no
//! call being made, and a procedure in Scheme then prints them in order.

/// Appends formatted text to a `String`, which cannot fail.
macro_rules! append {
    ($out:expr, $($format:tt)*) => {{
        _ = std::fmt::Write::write_fmt($out, format_args!($($format)*));
    }};
}

mod arrays;
mod opaque;
mod printer;
mod procedures;
mod sharing;
mod template;
#[cfg(test)]
mod tests;
mod text;

use printer::{Client, Printer, Stop};
use sharing::Sharing;
use template::{Piece, pieces};
use tercet_library::ports::{self, Standard};
use tercet_library::text::{to_str, to_utf8};
use tercet_vm::{Error, ListBuilder, Result, Str, Value, Vm, primitives};

use crate::delegate::delegate;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Style {
    /// For the reader: strings, characters and odd symbols are quoted.
    Write,
    /// For people.
    Display,
}

/// How many bytes are printed between trips to a port, or between checks for room.
const CHUNK: usize = 1 << 16;
const BYTES_PER_FUEL: usize = 8;
/// How many characters of one irritant a message shows.
const IRRITANT_CHARS: usize = 2000;
const ELLIPSIS: &str = "...";

fn whole_printer(vm: &mut Vm, value: Value, style: Style) -> Printer {
    Printer::new(vm, value, style, Sharing::Cycles, Client::Program)
}

/// Output that has not gone to a port yet.
#[derive(Default)]
struct Output {
    /// Strings, and pairs of a procedure and the object that it is to print.
    pieces: Option<ListBuilder>,
    /// What follows the pieces.
    text: String,
    /// The bytes in the pieces, roughly.
    size: usize,
}

impl Output {
    /// Runs a printer for a while, and says whether it has finished.
    fn advance(&mut self, vm: &mut Vm, printer: &mut Printer) -> Result<bool> {
        let before = self.text.len();
        let stop = printer.run(vm, &mut self.text, before + CHUNK);
        vm.spend((self.text.len() - before) / BYTES_PER_FUEL)?;
        match stop {
            Stop::Failed(error) => return Err(error),
            Stop::Finished => return Ok(true),
            Stop::Full => {}
            Stop::Custom { procedure, object } => {
                self.size += self.text.len() + size_of::<[Value; 10]>();
                let parts =
                    [vm.string(&std::mem::take(&mut self.text))?, vm.cons(procedure, object)];
                let pieces = self.pieces.get_or_insert_default();
                parts.into_iter().for_each(|part| pieces.push(vm, part));
            }
        }
        vm.check_room(self.size + self.text.len(), 1)?;
        Ok(false)
    }

    /// Writes to the port that is argument `position`, as a primitive's last act.
    fn finish(self, vm: &mut Vm, port: Option<Value>, position: usize) -> Result<()> {
        let Some(pieces) = self.pieces else {
            return ports::with_output(vm, port, position, |_, stream| {
                stream.write(self.text.as_bytes())
            });
        };
        let port = port.unwrap_or_else(|| ports::current_port(vm, Standard::Output));
        let last = [vm.string(&self.text)?];
        let pieces = pieces.finish(vm.list(&last));
        Err(delegate(vm, "%print-pieces", &[pieces, port]))
    }
}

/// The text of `value`. It is cut short only if it outgrows the heap's limit.
pub fn to_string(vm: &mut Vm, value: Value, style: Style) -> String {
    to_short_string(vm, value, style, vm.heap_limit() / 8)
}

/// The text of `value`, or its first `max_chars` characters and `...`. The size of the value does
/// not matter to the time that this takes.
pub fn to_short_string(vm: &mut Vm, value: Value, style: Style, max_chars: usize) -> String {
    let (mut out, horizon) = (String::new(), max_chars.saturating_add(1));
    let bytes = horizon.saturating_mul(char::MAX.len_utf8());
    match crate::guests::spoken(vm, value) {
        Some(text) => out = text,
        None => {
            _ = Printer::new(vm, value, style, Sharing::Cycles, Client::Message { horizon })
                .run(vm, &mut out, bytes)
        }
    }
    if let Some((end, _)) = out.char_indices().nth(max_chars) {
        out.replace_range(end.., ELLIPSIS);
    }
    out
}

/// What `write-shared` prints when no option has been changed and no type has its own printer.
pub fn to_default_notation(vm: &mut Vm, value: Value) -> String {
    let (mut out, horizon) = (String::new(), vm.heap_limit() / 8);
    let mut printer =
        Printer::new(vm, value, Style::Write, Sharing::All, Client::Message { horizon });
    printer.notation = crate::read::options::Notation::PLAIN;
    printer.run(vm, &mut out, horizon);
    out
}

/// Fills in an error's template. A directive that is unknown or has no irritant stays as it is,
/// spare irritants are written at the end, and a huge irritant is cut short.
pub fn format_message(vm: &mut Vm, template: &str, irritants: &[Value]) -> String {
    let mut show = |irritant: Value, style| match irritant.to::<Str>() {
        Some(text) if style == Style::Display => text.to_string(),
        _ => to_short_string(vm, irritant, style, IRRITANT_CHARS),
    };
    let (mut out, mut irritants) = (String::new(), irritants.iter());
    for piece in pieces(template) {
        match piece {
            Piece::Text(text) | Piece::Unknown(text) => out.push_str(text),
            Piece::Argument(style, directive) => match irritants.next() {
                Some(&irritant) => out.push_str(&show(irritant, style)),
                None => out.push_str(directive),
            },
        }
    }
    irritants.fold(out, |out, &irritant| out + " " + &show(irritant, Style::Write))
}

/// Fills in a template that must have exactly one directive for each argument.
fn format_strictly(vm: &mut Vm, template: Str, arguments: &[Value]) -> Result<Output> {
    let misuse = |cause| Error::misc(cause, &[template.into()]);
    let (mut out, mut arguments) = (Output::default(), arguments.iter());
    for piece in pieces(&to_str(template.chars())) {
        match piece {
            Piece::Text(text) => out.text.push_str(text),
            Piece::Argument(style, _) => {
                let argument =
                    arguments.next().ok_or_else(|| misuse("FORMAT: Missing argument for ~S"))?;
                let mut printer = whole_printer(vm, *argument, style);
                while !out.advance(vm, &mut printer)? {}
                vm.check_room(out.size + out.text.len(), 1)?;
            }
            Piece::Unknown(directive) => {
                let irritants = [vm.string(directive)?, template.into()];
                return Err(Error::misc("FORMAT: Unsupported format option ~A in ~S", &irritants));
            }
        }
    }
    if arguments.next().is_some() {
        Err(misuse("FORMAT: superfluous arguments for ~S"))
    } else {
        Ok(out)
    }
}

/// Runs a printer into the port that is argument 2. The port is not locked while the printer runs,
/// since it may be part of the datum.
fn send(vm: &mut Vm, mut printer: Printer, port: Option<Value>) -> Result<()> {
    printer.notation.greatest = ports::with_more_output(vm, port, 2, |_, stream| {
        Ok([char::MAX, '\u{FF}'].into_iter().find(|&c| stream.can_encode(c)).unwrap_or('\x7F'))
    })?;
    let mut out = Output { text: String::with_capacity(64), ..Output::default() };
    while !out.advance(vm, &mut printer)? {
        if out.pieces.is_none() {
            ports::with_more_output(vm, port, 2, |_, stream| stream.write(out.text.as_bytes()))?;
            out.text.clear();
        }
    }
    out.finish(vm, port, 2)
}

primitives!(
    /// Prints `value` for people to read, with labels if it has cycles.
    #[name("display")]
    fn display(vm: &mut Vm, value: Value, port: Option<Value>) -> Result<()> {
        if let Some(string) = value.to::<Str>() {
            ports::with_output(vm, port, 2, |_, stream| stream.write(&to_utf8(string.chars())))
        } else if let Some(c) = value.as_char() {
            ports::with_output(vm, port, 2, |_, stream| stream.write_char(c))
        } else {
            let printer = whole_printer(vm, value, Style::Display);
            send(vm, printer, port)
        }
    }

    /// Prints `value` so that `read` gives it back, with labels if it has cycles.
    #[name("write")]
    fn write(vm: &mut Vm, value: Value, port: Option<Value>) -> Result<()> {
        let printer = whole_printer(vm, value, Style::Write);
        send(vm, printer, port)
    }

    /// Prints `value` as `write` does, with a label for every part that occurs twice.
    #[name("write-shared")]
    fn write_shared(vm: &mut Vm, value: Value, port: Option<Value>) -> Result<()> {
        let printer = Printer::new(vm, value, Style::Write, Sharing::All, Client::Program);
        send(vm, printer, port)
    }

    /// Prints `value` as `write` does but with no labels, so a cycle is an error.
    #[name("write-simple")]
    fn write_simple(vm: &mut Vm, value: Value, port: Option<Value>) -> Result<()> {
        let printer = whole_printer(vm, value, Style::Write);
        if printer.has_labels() {
            return Err(Error::wrong_type(1, "datum without cycles", value));
        }
        send(vm, printer, port)
    }

    /// Fills in `~A`, `~S`, `~%` and `~~`, for a port, the current one (`#t`) or a string (`#f`).
    #[name("simple-format")]
    fn simple_format(
        vm: &mut Vm,
        destination: Value,
        template: Str,
        arguments: &[Value],
    ) -> Result {
        let out = format_strictly(vm, template, arguments)?;
        if destination.is_false() && out.pieces.is_none() {
            return vm.string(&out.text);
        }
        out.finish(vm, Some(destination).filter(|&port| port != Value::TRUE), 1).map(Value::from)
    }
);
