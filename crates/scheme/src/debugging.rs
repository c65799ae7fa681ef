//! What the debugger needs of Scheme: code compiled for it, as all is while a REPL is running, and
//! the text of sources and values.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use tercet_vm::{Location, Result, State, Str, Value, Vm, primitives};

use crate::print::{Style, to_short_string};
use crate::report::marked_span;
use crate::sources::Sources;

struct Debugging(AtomicBool);

impl State for Debugging {
    fn new(_: &mut Vm) -> Debugging {
        Debugging(AtomicBool::new(false))
    }
}

/// Whether a program's own code is to keep its variables. Such code cannot be stored.
pub fn is_debugging(vm: &mut Vm) -> bool {
    vm.borrow_state::<Debugging>().0.load(Relaxed)
}

primitives!(
    /// Sets whether code is compiled for debugging, and returns whether it was.
    #[name("%set-debugging!")]
    pub fn set_debugging(vm: &mut Vm, is_on: bool) -> bool {
        vm.borrow_state::<Debugging>().0.swap(is_on, Relaxed)
    }

    /// Returns a line of a source as three strings: before the expression at `column`, that
    /// expression, and after it. Returns `#f` if the text cannot be had.
    #[name("%source-excerpt")]
    fn source_excerpt(vm: &mut Vm, file: Str, line: u32, column: u32) -> Result {
        let text =
            vm.state::<Sources>().line(&Location { file: file.to_string().into(), line, column });
        let Some((span, text)) = text.and_then(|text| Some((marked_span(&text, column)?, text)))
        else {
            return Ok(Value::FALSE);
        };
        let parts = [&text[..span.start], &text[span.clone()], &text[span.end..]];
        let parts = parts.into_iter().map(|part| vm.string(part)).collect::<Result<Vec<_>>>()?;
        Ok(vm.list(&parts))
    }

    /// Returns `object` as `write` shows it, cut short after `width` characters. It runs no code.
    #[name("%brief-text")]
    fn brief_text(vm: &mut Vm, object: Value, width: usize) -> Result {
        let text = to_short_string(vm, object, Style::Write, width);
        vm.string(&text)
    }
);
