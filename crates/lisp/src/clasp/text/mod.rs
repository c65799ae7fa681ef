//! A FASL as text, with a step or an instruction on each line. `docs/clasp.md` has the rules.

mod code;
mod parse;
mod print;
mod tokens;

pub use self::parse::assemble;
pub use self::print::disassemble;

const HEADING: &str = "clasp-fasl 0.16";

pub fn is_listing(text: &str) -> bool {
    let first = tokens::lines(text).next().and_then(Result::ok);
    first.is_some_and(|line| line.peek_word() == Some("clasp-fasl"))
}
