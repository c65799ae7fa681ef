//! The syntax that starts with `#`.

use tercet_vm::{Pair, Result, Str, Value, Vector};

use super::{Reader, characters};
use crate::symbols::{self, LispSymbol};

impl Reader<'_> {
    /// Reads the rest of what starts with `first`, which is `#` or has its syntax.
    pub(super) fn sharp(&mut self, first: char) -> Result<Option<Value>> {
        let (mut argument, mut c) = (None, self.next()?);
        while let Some(digit) = c.to_digit(10) {
            let more = argument.unwrap_or(0usize).saturating_mul(10).saturating_add(digit as usize);
            (argument, c) = (Some(more.min(Value::FIXNUM_MAX as usize)), self.next()?);
        }
        match self.settings.dispatch(first, characters::upcase(c)) {
            None => self.standard_sharp(c, argument),
            Some(Value::NIL) => self.undefined_sharp(c),
            Some(function) => {
                self.call_macro(function, &[c.into(), argument.map_or(Value::NIL, Value::from)])
            }
        }
    }

    /// Does what the standard readtable does for `c` after a `#` and perhaps a number.
    pub fn standard_sharp(&mut self, c: char, argument: Option<usize>) -> Result<Option<Value>> {
        let object = match c.to_ascii_uppercase() {
            '\'' => self.prefixed("FUNCTION"),
            '(' => self.vector(argument),
            '\\' => self.character(),
            ':' => self.uninterned(),
            '.' => self.evaluated(),
            'B' => self.in_radix(Some(2)),
            'O' => self.in_radix(Some(8)),
            'X' => self.in_radix(Some(16)),
            'R' => self.in_radix(argument),
            '*' => self.bit_vector(argument),
            'A' => self.constructed("%read-array", argument),
            'C' => self.constructed("%read-complex", argument),
            'P' => self.constructed("%read-pathname", argument),
            'S' => self.constructed("%read-structure", argument),
            '=' if self.is_skipping => return Ok(None),
            '#' if self.is_skipping => Ok(Value::NIL),
            '=' => self.define_label(argument),
            '#' => self.refer_to_label(argument),
            '+' | '-' => return self.conditional(c == '+'),
            '|' => return self.block_comment().map(|()| None),
            '<' | ')' | ' ' | '\x08'..='\r' => Err(self.error(format!("#{c} cannot be read"))),
            _ => return self.undefined_sharp(c),
        };
        object.map(Some)
    }

    fn undefined_sharp(&mut self, c: char) -> Result<Option<Value>> {
        if self.is_skipping { Ok(None) } else { Err(self.error(format!("#{c} has no meaning"))) }
    }

    fn vector(&mut self, length: Option<usize>) -> Result {
        let items: Vec<Value> = self.list_until(')', false)?.items().collect();
        let length = length.filter(|_| !self.is_skipping).unwrap_or(items.len());
        if items.len() > length || items.is_empty() && length > 0 {
            let count = items.len();
            return Err(
                self.error(format!("A vector of length {length} is given {count} elements"))
            );
        }
        self.vm.spend_on_making(length, size_of::<Value>())?;
        Ok(Vector::from_fn(self.vm, length, |index| items[index.min(items.len() - 1)]).into())
    }

    fn character(&mut self) -> Result {
        let (first, rest) = (self.next()?, self.token(None)?.text);
        if rest.is_empty() || self.is_skipping {
            return Ok(first.into());
        }
        let name = format!("{first}{}", rest.to_lowercase());
        let named = characters::named(&name).map(Value::from);
        named.ok_or_else(|| self.error(format!("No character is called {name}")))
    }

    fn uninterned(&mut self) -> Result {
        let token = self.token(None)?;
        if !token.colons.is_empty() && !self.is_skipping {
            return Err(self.error(format!("#:{} cannot have a package", token.text)));
        }
        Ok(symbols::uninterned(self.vm, &token.text))
    }

    /// Reads an object that is used at once, so that no outer backquote can reach into it.
    fn operand(&mut self) -> Result {
        let backquotes = std::mem::take(&mut self.backquotes);
        let object = self.object()?;
        self.backquotes = backquotes;
        Ok(object)
    }

    fn evaluated(&mut self) -> Result {
        let form = self.operand()?;
        if self.is_skipping {
            return Ok(Value::NIL);
        } else if !self.settings.evaluates {
            return Err(self.error("#. is not allowed while *READ-EVAL* is false"));
        }
        let value = self.call("%read-evaluated", &[form])?;
        self.settings.refresh(self.vm);
        Ok(value)
    }

    fn in_radix(&mut self, radix: Option<usize>) -> Result {
        let token = self.token(None)?;
        let radix = match radix {
            _ if self.is_skipping => return Ok(Value::NIL),
            Some(radix @ 2..=36) => radix as u32,
            _ => return Err(self.error("#R needs a radix from 2 to 36")),
        };
        let number = self.rational(&token.text, radix)?.filter(|_| !token.is_escaped());
        number
            .ok_or_else(|| self.error(format!("{} is not a rational in radix {radix}", token.text)))
    }

    fn bit_vector(&mut self, length: Option<usize>) -> Result {
        let token = self.token(None)?;
        let digits = if token.is_escaped() { Value::NIL } else { self.vm.string(&token.text)? };
        self.construct("%read-bit-vector", digits, length)
    }

    fn constructed(&mut self, maker: &str, argument: Option<usize>) -> Result {
        let contents = self.operand()?;
        self.construct(maker, contents, argument)
    }

    /// Has the library make an object. It returns a list of a string to say what is wrong.
    fn construct(&mut self, maker: &str, contents: Value, argument: Option<usize>) -> Result {
        if self.is_skipping {
            return Ok(Value::NIL);
        }
        let object = self.call(maker, &[contents, argument.map_or(Value::NIL, Value::from)])?;
        let complaint = object.items().next().and_then(Value::to::<Str>);
        complaint.map_or(Ok(object), |complaint| Err(self.error(complaint.to_string())))
    }

    fn conditional(&mut self, wanted: bool) -> Result<Option<Value>> {
        if self.is_skimming {
            return self.operand().and_then(|_| self.object()).map(Some);
        }
        let outer = (self.is_skipping, self.is_in_feature);
        (self.is_skipping, self.is_in_feature) = (false, true);
        let expression = self.operand()?;
        self.held.push(expression);
        let features = match symbols::current(self.vm, "*FEATURES*") {
            Some(features) => features,
            None => self.call("%current-features", &[])?,
        };
        let expression = self.held.pop();
        let is_kept = self.holds(expression, features)? == wanted;
        (self.is_skipping, self.is_in_feature) = (outer.0 || !is_kept, outer.1);
        let object = self.object()?;
        self.is_skipping = outer.0;
        Ok(is_kept.then_some(object))
    }

    fn holds(&mut self, expression: Value, features: Value) -> Result<bool> {
        if expression.is::<LispSymbol>() {
            let count = features.list_length().unwrap_or_default();
            return Ok(features.items().take(count).any(|feature| feature == expression));
        }
        let form = expression.to::<Pair>().filter(|_| expression.list_length().is_some());
        let operator = form.and_then(|form| form.car().to::<LispSymbol>());
        let operands =
            expression.items().skip(1).take(expression.list_length().unwrap_or_default());
        let truths = operands.map(|it| self.deeper(|reader| reader.holds(it, features)));
        let truths = truths.collect::<Result<Vec<bool>>>()?;
        match (operator.as_ref().map(LispSymbol::name), &truths[..]) {
            (Some("AND"), _) => Ok(!truths.contains(&false)),
            (Some("OR"), _) => Ok(truths.contains(&true)),
            (Some("NOT"), [truth]) => Ok(!truth),
            _ => Err(self.error("A feature expression is a symbol, or a list with AND, OR or NOT")),
        }
    }

    fn block_comment(&mut self) -> Result<()> {
        let (mut depth, mut last) = (1usize, ' ');
        while depth > 0 {
            (depth, last) = match (last, self.next()?) {
                ('|', '#') => (depth - 1, ' '),
                ('#', '|') => (depth + 1, ' '),
                (_, c) => (depth, c),
            };
        }
        Ok(())
    }
}
