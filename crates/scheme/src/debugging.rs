//! What the debugger needs of Scheme: the text of sources and values.

use tercet_vm::{Location, Result, Str, Value, primitives};

use crate::print::{Style, to_short_string};
use crate::report::marked_span;
use crate::sources::Sources;

primitives!(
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
