//! The reader's main loop, and the standard macro characters other than `#`.

use tercet_vm::{Pair, Result, Value, with_stack};

use super::Reader;
use super::settings::Syntax;
use crate::symbols;
use crate::values::list;

const MAX_DEPTH: usize = 10_000;

impl Reader<'_> {
    /// The next character that is not white space.
    fn significant(&mut self) -> Result<Option<char>> {
        loop {
            match self.next_or_end()? {
                Some(c) if self.settings.syntax(c) == Syntax::Whitespace => {}
                other => return Ok(other),
            }
        }
    }

    /// Reads an object, unless the input ends first. Afterwards `opened` is where it began.
    pub fn object_or_end(&mut self) -> Result<Option<Value>> {
        while let Some(c) = self.significant()? {
            let start = self.input.index().saturating_sub(1);
            if let Some(object) = self.item(c)? {
                self.opened = start;
                return Ok(Some(object));
            }
        }
        Ok(None)
    }

    /// Reads an object that must be there.
    pub(super) fn object(&mut self) -> Result {
        let opened = self.opened;
        let object = self.object_or_end()?.ok_or_else(|| self.unfinished())?;
        self.opened = opened;
        Ok(object)
    }

    /// Runs `level` as one more level of a recursion over an object.
    pub(super) fn deeper<R>(&mut self, level: impl FnOnce(&mut Self) -> Result<R>) -> Result<R> {
        if self.depth >= MAX_DEPTH {
            return Err(self.error(format!("Objects are nested over {MAX_DEPTH} deep")));
        }
        self.vm.proceed(1)?;
        self.depth += 1;
        let outcome = with_stack(|| level(self));
        self.depth -= 1;
        outcome
    }

    /// Reads what starts with `c`, which has just been taken. A comment gives no object.
    fn item(&mut self, c: char) -> Result<Option<Value>> {
        let start = self.input.index().saturating_sub(1);
        let outer = std::mem::replace(&mut self.opened, start);
        let object = self.deeper(|reader| match reader.settings.syntax(c) {
            Syntax::Standard(like) => reader.standard_macro(like, c),
            Syntax::Custom { function, .. } => reader.call_macro(function, &[c.into()]),
            _ => reader.atom(c).map(Some),
        })?;
        self.opened = outer;
        if self.is_skipping {
            return Ok(object.map(|_| Value::NIL));
        }
        if let (Some(places), Some(list)) = (&mut self.places, object.and_then(Value::to::<Pair>))
            && places.last().is_none_or(|(last, _)| last.get() != list.into())
        {
            places.push((self.vm.root(list), start));
        }
        Ok(object)
    }

    /// Does for `c` what the standard readtable does for the macro character `like`.
    pub fn standard_macro(&mut self, like: char, c: char) -> Result<Option<Value>> {
        match like {
            '(' => self.list_until(')', true).map(Some),
            '\'' => self.prefixed("QUOTE").map(Some),
            '"' => self.string(c).map(Some),
            '`' => self.backquote().map(Some),
            ',' => self.comma().map(Some),
            '#' => self.sharp(c),
            ';' => {
                while self.next_or_end()?.is_some_and(|c| c != '\n') {}
                Ok(None)
            }
            _ => Err(self.error("This closing parenthesis has no opening one")),
        }
    }

    /// Reads an object, and makes it the argument of a standard operator.
    pub(super) fn prefixed(&mut self, operator: &str) -> Result {
        let object = self.object()?;
        let operator = symbols::standard(self.vm, operator);
        Ok(list(self.vm, &[operator, object]))
    }

    /// Reads objects up to `closer`, which is consumed.
    pub fn list_until(&mut self, closer: char, may_be_dotted: bool) -> Result {
        let (height, mut dot) = (self.held.height(), None);
        loop {
            let c = self.significant()?.ok_or_else(|| self.unfinished())?;
            if c == closer {
                break;
            } else if c == '.' && may_be_dotted && dot.is_none() && self.is_at_dot()? {
                dot = Some(self.held.height());
            } else if let Some(object) = self.item(c)? {
                self.held.push(object);
            }
        }
        let tail = match dot {
            None => Value::NIL,
            Some(dot) if dot == height => return Err(self.error("Nothing comes before the dot")),
            Some(dot) if dot + 1 == self.held.height() => self.held.pop(),
            Some(_) => return Err(self.error("Just one object must come after the dot")),
        };
        let list = self.held.take_list(self.vm, height, tail);
        Ok(if self.is_skipping { Value::NIL } else { list })
    }

    /// Whether the `.` that has just been taken is a token by itself.
    fn is_at_dot(&mut self) -> Result<bool> {
        Ok(!self.is_skipping
            && self.settings.syntax('.') == Syntax::Constituent
            && self.peek()?.is_none_or(|c| self.settings.syntax(c).ends_token()))
    }

    fn string(&mut self, closer: char) -> Result {
        let mut text = String::new();
        loop {
            let mut c = self.next()?;
            if c == closer {
                return self.vm.string(&text);
            } else if self.settings.syntax(c) == Syntax::SingleEscape {
                c = self.next()?;
            }
            self.append(&mut text, c)?;
        }
    }

    /// Adds to text that an endless stream could make too long.
    #[inline]
    pub(super) fn append(&mut self, text: &mut String, c: char) -> Result<()> {
        if text.len() + c.len_utf8() > text.capacity() {
            self.vm.spend_on_making(text.len(), 2)?;
        }
        text.push(c);
        Ok(())
    }
}
