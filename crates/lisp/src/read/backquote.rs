//! Backquote, which is expanded as it is read, the innermost first.
//!
//! `,x` is read as `(%unquote x)` and `,@x` as `(%splice x)`. An expansion removes the outermost
//! of those, and leaves any inside them to the backquotes around it.

use tercet_vm::{Pair, Result, Value, Vector};

use super::Reader;
use crate::symbols;
use crate::values::list;

#[derive(Clone, Copy)]
enum Piece {
    /// Part of a template that has no commas.
    Literal(Value),
    /// A form that gives one element.
    Form(Value),
    /// A form that gives a list of elements.
    Spliced(Value),
}

/// The symbols that stand for commas. Nothing collects during an expansion.
#[derive(Clone, Copy)]
struct Markers {
    unquote: Value,
    splice: Value,
}

impl Markers {
    /// What `template` stands for, if it starts with a comma.
    fn comma(self, template: Value) -> Option<Piece> {
        let pair = template.to::<Pair>()?;
        let form = pair.cdr().to::<Pair>().filter(|rest| rest.cdr() == Value::NIL)?.car();
        if pair.car() == self.unquote {
            Some(Piece::Form(form))
        } else {
            (pair.car() == self.splice).then_some(Piece::Spliced(form))
        }
    }

    /// Whether an outer backquote may put any number of forms in the place of `form`.
    fn is_plural(self, form: Value) -> bool {
        let inner = |piece: &Piece| match *piece {
            Piece::Form(form) => self.comma(form),
            _ => None,
        };
        let mut commas = std::iter::successors(self.comma(form), inner).take(u8::MAX.into());
        commas.any(|piece| matches!(piece, Piece::Spliced(_)))
    }
}

impl Reader<'_> {
    pub(super) fn comma(&mut self) -> Result {
        let splices = matches!(self.peek()?, Some('@' | '.'));
        if splices {
            self.advance();
        }
        if self.is_skipping {
            return self.object();
        } else if self.backquotes == 0 {
            return Err(self.error("This comma is not inside a backquote"));
        }
        self.backquotes -= 1;
        let form = self.object()?;
        self.backquotes += 1;
        let markers = self.markers();
        Ok(list(self.vm, &[if splices { markers.splice } else { markers.unquote }, form]))
    }

    pub(super) fn backquote(&mut self) -> Result {
        self.backquotes += 1;
        let template = self.object()?;
        self.backquotes -= 1;
        let markers = self.markers();
        let piece = self.expand(template, markers)?;
        self.form_of(piece)
    }

    fn markers(&mut self) -> Markers {
        let [unquote, splice] = ["%UNQUOTE", "%SPLICE"].map(|name| symbols::system(self.vm, name));
        Markers { unquote, splice }
    }

    fn call_of(&mut self, operator: &str, arguments: &[Value]) -> Value {
        let (operator, arguments) =
            (symbols::standard(self.vm, operator), list(self.vm, arguments));
        self.vm.cons(operator, arguments)
    }

    fn form_of(&mut self, piece: Piece) -> Result {
        match piece {
            Piece::Literal(object) => Ok(self.call_of("QUOTE", &[object])),
            Piece::Form(form) => Ok(form),
            Piece::Spliced(_) => Err(self.error(",@ cannot follow a backquote or a dot")),
        }
    }

    fn expand(&mut self, template: Value, markers: Markers) -> Result<Piece> {
        if let Some(piece) = markers.comma(template) {
            return Ok(piece);
        }
        let form = if template.is::<Pair>() {
            self.deeper(|reader| reader.expand_list(template, markers))?
        } else if let Some(vector) = template.to::<Vector>() {
            let items = list(self.vm, vector.as_slice());
            self.deeper(|reader| reader.expand_list(items, markers))?.map(|items| {
                let kind = symbols::standard(self.vm, "SIMPLE-VECTOR");
                let kind = self.call_of("QUOTE", &[kind]);
                self.call_of("COERCE", &[items, kind])
            })
        } else {
            None
        };
        Ok(form.map_or(Piece::Literal(template), Piece::Form))
    }

    /// A form that builds the list, unless it has no commas.
    fn expand_list(&mut self, template: Value, markers: Markers) -> Result<Option<Value>> {
        let (mut pieces, mut rest, mut landmark) = (Vec::new(), template, Value::NIL);
        while let Some(pair) = rest.to::<Pair>().filter(|_| markers.comma(rest).is_none()) {
            pieces.push(self.expand(pair.car(), markers)?);
            rest = pair.cdr();
            if rest == landmark && rest != Value::NIL {
                return Err(self.error("A backquoted list is circular"));
            } else if pieces.len().is_power_of_two() {
                landmark = rest;
            }
        }
        let tail = self.expand(rest, markers)?;
        if pieces.iter().chain([&tail]).all(|piece| matches!(piece, Piece::Literal(_))) {
            return Ok(None);
        }

        let mut built = if rest == Value::NIL { None } else { Some(self.form_of(tail)?) };
        let is_spliced = |piece: &Piece| matches!(piece, Piece::Spliced(_));
        for run in pieces.chunk_by(|a, b| is_spliced(a) == is_spliced(b)).rev() {
            let mut forms = Vec::with_capacity(run.len() + 1);
            for &piece in run {
                forms.push(if let Piece::Spliced(form) = piece {
                    form
                } else {
                    self.form_of(piece)?
                });
            }
            let operator = match built {
                _ if is_spliced(&run[0]) => "APPEND",
                Some(_) => "LIST*",
                None => "LIST",
            };
            forms.extend(built.map(|tail| match markers.is_plural(tail) {
                true => self.call_of("APPEND", &[tail]),
                false => tail,
            }));
            built = Some(match forms[..] {
                [only] if operator == "APPEND" && !markers.is_plural(only) => only,
                _ => self.call_of(operator, &forms),
            });
        }
        Ok(built)
    }
}
