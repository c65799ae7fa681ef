//! Printing to a file, a buffer or a function.

use tercet_library::ports::{Standard, current_port};
use tercet_vm::{Buffer, ByteString, Closure, Error, Result, Value, Vm};

use super::basics::joined;
use super::files::{self, File};
use crate::{calls, fibers, format::format};

/// Where `print` or `eprint` prints.
pub fn destination(vm: &mut Vm, which: Standard) -> Value {
    match fibers::dynamic(vm, if matches!(which, Standard::Output) { "out" } else { "err" }) {
        Value::NIL => current_port(vm, which),
        bound => bound,
    }
}

/// Prints `text` as a primitive's last act. The primitive must have had no effect yet.
pub fn send(vm: &mut Vm, to: Value, text: &[u8]) -> Result<()> {
    if let Some(file) = to.to::<File>() {
        files::write(vm, file, text, Value::NIL)
    } else if let Some(buffer) = to.to::<Buffer>() {
        Ok(buffer.extend(vm, text)?)
    } else if to.is::<Closure>() {
        vm.need_frames()?;
        let text = Buffer::from_slice(vm, text)?;
        calls::call(vm, to, &[text.into()]).map(drop)
    } else {
        Err(Error::misc("cannot print to ~S", &[to]))
    }
}

fn send_to(vm: &mut Vm, which: Standard, text: &[u8]) -> Result<()> {
    let to = destination(vm, which);
    send(vm, to, text)
}

fn line(mut text: Vec<u8>) -> Vec<u8> {
    text.push(b'\n');
    text
}

fn flush_destination(vm: &mut Vm, which: Standard) -> Result<()> {
    destination(vm, which).to().map_or(Ok(()), |file| files::flush(vm, file))
}

/// Declares a group of functions that differ in where they print.
macro_rules! printers {
    ($($print:ident $prin:ident $printf:ident $prinf:ident $flush:ident:
       $print_name:literal $prin_name:literal $printf_name:literal $prinf_name:literal
       $flush_name:literal, $which:ident, $note:literal;)*) => {
        functions!($(
            /// Prints the strings of `xs`, and a newline.
            #[doc = $note]
            #[name($print_name)]
            fn $print(vm: &mut Vm, xs: &[Value]) -> Result<()> {
                joined(vm, xs).and_then(|text| send_to(vm, Standard::$which, &line(text)))
            }

            /// Prints the strings of `xs`.
            #[doc = $note]
            #[name($prin_name)]
            fn $prin(vm: &mut Vm, xs: &[Value]) -> Result<()> {
                joined(vm, xs).and_then(|text| send_to(vm, Standard::$which, &text))
            }

            /// Prints what `string/format` gives, and a newline.
            #[doc = $note]
            #[name($printf_name)]
            fn $printf(vm: &mut Vm, fmt: ByteString, xs: &[Value]) -> Result<()> {
                let text = format(vm, fmt.as_slice(), xs, 2)?;
                send_to(vm, Standard::$which, &line(text))
            }

            /// Prints what `string/format` gives.
            #[doc = $note]
            #[name($prinf_name)]
            fn $prinf(vm: &mut Vm, fmt: ByteString, xs: &[Value]) -> Result<()> {
                let text = format(vm, fmt.as_slice(), xs, 2)?;
                send_to(vm, Standard::$which, &text)
            }

            /// Sends on whatever has been printed but is still held back.
            #[doc = $note]
            #[name($flush_name)]
            fn $flush(vm: &mut Vm) -> Result<()> {
                flush_destination(vm, Standard::$which)
            }
        )*);
    };
}

printers! {
    print prin printf prinf flush: "print" "prin" "printf" "prinf" "flush",
        Output, " The destination is `(dyn :out stdout)`.";
    eprint eprin eprintf eprinf eflush: "eprint" "eprin" "eprintf" "eprinf" "eflush",
        Error, " The destination is `(dyn :err stderr)`.";
}

/// The same with a destination of the caller's choice.
pub mod explicit {
    use super::*;

    functions!(
        /// Prints the strings of `xs` and a newline to a file, a buffer or a function.
        #[name("xprint")]
        fn xprint(vm: &mut Vm, to: Value, xs: &[Value]) -> Result<()> {
            joined(vm, xs).and_then(|text| send(vm, to, &line(text)))
        }

        /// Prints the strings of `xs` to a file, a buffer or a function.
        #[name("xprin")]
        fn xprin(vm: &mut Vm, to: Value, xs: &[Value]) -> Result<()> {
            joined(vm, xs).and_then(|text| send(vm, to, &text))
        }

        /// Prints what `string/format` gives and a newline to a file, a buffer or a function.
        #[name("xprintf")]
        fn xprintf(vm: &mut Vm, to: Value, fmt: ByteString, xs: &[Value]) -> Result<()> {
            format(vm, fmt.as_slice(), xs, 3).and_then(|text| send(vm, to, &line(text)))
        }

        /// Prints what `string/format` gives to a file, a buffer or a function.
        #[name("xprinf")]
        fn xprinf(vm: &mut Vm, to: Value, fmt: ByteString, xs: &[Value]) -> Result<()> {
            format(vm, fmt.as_slice(), xs, 3).and_then(|text| send(vm, to, &text))
        }
    );
}
