//! Parses the control strings of `format`, which is quick enough to do at every call.
//!
//! The result is a list of strings and directives, which are the library's record `%directive`.

use std::iter::Peekable;
use std::str::Chars;

use tercet_library::text::to_str;
use tercet_vm::{Error, ListBuilder, Result, Str, Struct, Value, Vm, primitives, with_stack};

use crate::symbols;
use crate::values::boolean;

const MAX_DEPTH: usize = 1000;
const SIMPLE: &str = "ASWDBOXRPCFEG$%&|~T*?^_I";

struct Directive {
    letter: char,
    colon: bool,
    at: bool,
    /// Each is an integer, a character, NIL, or the keyword :NEXT for `v` or :COUNT for `#`.
    parameters: Value,
}

struct Parser<'a> {
    vm: &'a mut Vm,
    control: Str,
    rest: Peekable<Chars<'a>>,
    record: Value,
}

impl Parser<'_> {
    fn error(&mut self, complaint: &str) -> Error {
        let irritants = self.vm.string(complaint).map(|text| [text, self.control.into()]);
        irritants.map_or_else(|error| error, |it| Error::misc("~A in the format control ~S", &it))
    }

    fn next(&mut self) -> Result<char> {
        self.rest.next().ok_or_else(|| self.error("A directive is unfinished"))
    }

    fn parameter(&mut self) -> Result<Option<Value>> {
        let starts = |c: &char| c.is_ascii_digit() || "+-'vV#".contains(*c);
        Ok(Some(match self.rest.next_if(starts) {
            None => return Ok(None),
            Some('\'') => self.next()?.into(),
            Some('v' | 'V') => symbols::keyword(self.vm, "NEXT"),
            Some('#') => symbols::keyword(self.vm, "COUNT"),
            Some(first) => {
                let mut digits = String::from(first);
                digits.extend(std::iter::from_fn(|| self.rest.next_if(char::is_ascii_digit)));
                let number = tercet_library::numbers::parse(self.vm, &digits, 10)?;
                number.ok_or_else(|| self.error("A sign has no digits"))?
            }
        }))
    }

    /// Parses what follows a tilde, up to the directive's letter.
    fn directive(&mut self) -> Result<Directive> {
        let mut parameters = ListBuilder::default();
        loop {
            let (parameter, has_more) = (self.parameter()?, self.rest.next_if_eq(&',').is_some());
            if has_more || parameter.is_some() {
                parameters.push(self.vm, parameter.unwrap_or(Value::NIL));
            }
            if !has_more {
                break;
            }
        }
        let (parameters, mut colon, mut at) = (parameters.finish(Value::NIL), false, false);
        loop {
            match self.next()? {
                ':' if !colon => colon = true,
                '@' if !at => at = true,
                c => {
                    return Ok(Directive { letter: c.to_ascii_uppercase(), colon, at, parameters });
                }
            }
        }
    }

    fn store(&mut self, directive: Directive, clauses: Value, dividers: Value) -> Value {
        let Directive { letter, colon, at, parameters } = directive;
        let fields = [letter.into(), boolean(colon), boolean(at), parameters, clauses, dividers];
        Struct::new(self.vm, self.record, &fields).into()
    }

    /// Parses up to a directive that ends a clause, or the end. Returns the items and that.
    fn clause(&mut self, depth: usize) -> Result<(Value, Option<Directive>)> {
        let mut items = ListBuilder::default();
        loop {
            let text: String = std::iter::from_fn(|| self.rest.next_if(|&c| c != '~')).collect();
            if !text.is_empty() {
                let text = self.vm.string(&text)?;
                items.push(self.vm, text);
            }
            if self.rest.next().is_none() {
                return Ok((items.finish(Value::NIL), None));
            }
            let directive = self.directive()?;
            let (clauses, dividers) = match directive.letter {
                ';' | ']' | '}' | ')' | '>' => {
                    return Ok((items.finish(Value::NIL), Some(directive)));
                }
                '[' => self.clauses(']', depth)?,
                '{' => self.clauses('}', depth)?,
                '(' => self.clauses(')', depth)?,
                '<' => self.clauses('>', depth)?,
                '/' => (self.function_name()?, Value::NIL),
                // A stream's text may have CRLF for a line end.
                letter @ ('\n' | '\r') => {
                    self.rest.next_if(|&c| (letter, c) == ('\r', '\n'));
                    while self
                        .rest
                        .next_if(|&c| !directive.colon && " \t\n\r".contains(c))
                        .is_some()
                    {}
                    // Even an empty string keeps `~{` from taking its body from an argument.
                    let kept = self.vm.string(if directive.at { "\n" } else { "" })?;
                    items.push(self.vm, kept);
                    continue;
                }
                letter if SIMPLE.contains(letter) => (Value::NIL, Value::NIL),
                letter => return Err(self.error(&format!("~{letter} is not a directive"))),
            };
            let directive = self.store(directive, clauses, dividers);
            items.push(self.vm, directive);
        }
    }

    /// Returns a list of the clauses up to `closer`, and one of the directives that end them.
    fn clauses(&mut self, closer: char, depth: usize) -> Result<(Value, Value)> {
        if depth == MAX_DEPTH {
            return Err(self.error("Directives are nested too deeply"));
        }
        let (mut clauses, mut dividers) = (ListBuilder::default(), ListBuilder::default());
        let fits =
            |it: &Directive| it.letter == closer || it.letter == ';' && "]>".contains(closer);
        loop {
            let (clause, divider) = with_stack(|| self.clause(depth + 1))?;
            let Some(divider) = divider.filter(fits) else {
                return Err(self.error(&format!("~{closer} is missing")));
            };
            let is_last = divider.letter == closer;
            let divider = self.store(divider, Value::NIL, Value::NIL);
            clauses.push(self.vm, clause);
            dividers.push(self.vm, divider);
            if is_last {
                return Ok((clauses.finish(Value::NIL), dividers.finish(Value::NIL)));
            }
        }
    }

    fn function_name(&mut self) -> Result {
        let name: String = std::iter::from_fn(|| self.rest.next_if(|&c| c != '/')).collect();
        self.next()?;
        self.vm.string(&name.to_uppercase())
    }
}

primitives!(
    /// Returns a list of the strings and directives that make up `control`.
    #[name("%parse-format")]
    fn parse_format(vm: &mut Vm, control: Str) -> Result {
        vm.spend_on_making(control.length(), 4 * size_of::<Value>())?;
        let (text, record) = (to_str(control.chars()), symbols::system(vm, "%DIRECTIVE"));
        let mut parser = Parser { vm, control, rest: text.chars().peekable(), record };
        match parser.clause(0)? {
            (items, None) => Ok(items),
            (_, Some(stray)) => Err(parser.error(&format!("~{} is out of place", stray.letter))),
        }
    }
);
