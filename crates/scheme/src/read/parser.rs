//! Putting tokens together into a datum, with a stack of its own so that depth is no limit.

use tercet_library::arrays::{self, Storage};
use tercet_library::ports::Failure;
use tercet_vm::{Host, Keyword, Symbol, Value, Vector};

use super::arrays::Header;
use super::lexer::{Lexer, Outcome, Place, Prefix, Sequence, Token};
use super::notation::Dialect;
use super::progress::{Progress, Start, Tail, Unfinished};
use super::{Resumption, Source, infix};

pub(super) enum Step {
    /// A datum, or `None` at the end of the input.
    Done(Option<Source>),
    /// The next datum is what a procedure makes of a character and the port.
    Extension(Value, char, Host<Progress>),
}

/// A parser for one datum. It records where each item of a list starts if `POSITIONS` is true.
pub(super) struct Parser<'a, 'b, const POSITIONS: bool> {
    lexer: &'a mut Lexer<'b>,
    own: Progress,
}

/// How many tokens pass between checks that the heap has room.
const ROOM_INTERVAL: usize = 1 << 16;

impl Sequence {
    fn closer(self) -> u8 {
        match self {
            Sequence::SquareList => b']',
            Sequence::Infix | Sequence::InfixOperand => b'}',
            _ => b')',
        }
    }

    fn is_list(self) -> bool {
        !matches!(self, Sequence::Vector | Sequence::Array)
    }
}

impl<'a, 'b, const POSITIONS: bool> Parser<'a, 'b, POSITIONS> {
    pub fn new(lexer: &'a mut Lexer<'b>) -> Self {
        Parser { lexer, own: Progress { has_positions: POSITIONS, ..Progress::default() } }
    }

    pub fn parse(mut self, resumption: Resumption) -> Outcome<Step> {
        let mut finished = resumption.map(|(progress, datum)| (datum, self.resume(progress)));
        let mut tokens = 0usize;
        loop {
            if let Some((datum, start)) = finished
                && !(self.own.infix_depth > 0 && self.open_call(datum, start)?)
                && let Some((datum, start)) = self.deliver(datum, start)?
            {
                self.own.labels.mend(self.lexer.vm);
                let positions = self.own.positions.into_iter().collect();
                return Ok(Step::Done(Some(Source { datum, start: start.place, positions })));
            }
            tokens += 1;
            if tokens.is_multiple_of(ROOM_INTERVAL) {
                self.check_room(tokens)?;
            }
            let token = self.lexer.next_token()?;
            let offset = self.lexer.start;
            let place = if POSITIONS { self.lexer.place(offset) } else { (0, 0) };
            finished = match token {
                Token::End if self.own.unfinished.is_empty() => return Ok(Step::Done(None)),
                Token::Extension(procedure, c) => {
                    return Ok(Step::Extension(procedure, c, self.stop(place)?));
                }
                token => self.accept(token, Start { offset, place })?,
            };
        }
    }

    #[cold]
    fn stop(mut self, place: Place) -> Outcome<Host<Progress>> {
        // The text so far is about to be consumed.
        self.own.unfinished.iter_mut().for_each(|(_, start)| start.offset = 0);
        self.own.stopped = (std::mem::take(&mut self.lexer.headers), place);
        let values: Vec<Value> = self.own.values().map(|value| *value).collect();
        self.lexer.vm.charge(4 * size_of_val(&values[..]));
        let values = Vector::from_slice(self.lexer.vm, &values)?;
        Ok(Host::new(self.lexer.vm, self.own, &[values.into()]))
    }

    /// Takes over from a parser that stopped, and returns where that was.
    #[cold]
    fn resume(&mut self, progress: Host<Progress>) -> Start {
        self.own = Progress::clone(&progress);
        let values = progress.field(0).to::<Vector>().expect("`stop` put a vector there");
        self.own.values().zip(values.as_slice()).for_each(|(stale, &value)| *stale = value);
        self.lexer.headers = std::mem::take(&mut self.own.stopped.0);
        Start { offset: 0, place: self.own.stopped.1 }
    }

    /// Starts a sequence, with some items that are not in its text.
    #[inline(always)]
    fn open(&mut self, kind: Sequence, start: Start, first: &[Value]) {
        let base = self.own.items.len();
        self.own.unfinished.push((Unfinished::Sequence { kind, base, tail: Tail::Absent }, start));
        self.own.infix_depth += usize::from(kind.closer() == b'}');
        first.iter().for_each(|&item| self.push(item, start));
    }

    #[inline(always)]
    fn push(&mut self, item: Value, start: Start) {
        self.own.items.push(item);
        if POSITIONS {
            self.own.places.push(start.place);
        }
    }

    /// Within braces, starts a call of `operator` if a bracket touches it, and says whether it did.
    #[cold]
    fn open_call(&mut self, operator: Value, start: Start) -> Outcome<bool> {
        match self.lexer.peek()? {
            Some(b'(') => self.open(Sequence::List, start, &[operator]),
            Some(b'{') => self.open(Sequence::InfixOperand, start, &[operator]),
            Some(b'[') => {
                let apply = self.lexer.vm.symbol("$bracket-apply$");
                self.open(Sequence::SquareList, start, &[apply, operator]);
            }
            _ => return Ok(false),
        }
        self.lexer.at += 1;
        Ok(true)
    }

    /// Checks that the heap has room for the pairs of so many tokens, and for the stack.
    fn check_room(&self, tokens: usize) -> Outcome<()> {
        self.lexer.vm.check_room(tokens, 2 * size_of::<Value>())?;
        Ok(self.lexer.vm.check_room(self.own.unfinished.len(), size_of::<(Unfinished, Start)>())?)
    }

    /// Acts on a token, and returns the datum that it finishes, if any.
    #[inline(always)]
    fn accept(&mut self, token: Token, start: Start) -> Outcome<Option<(Value, Start)>> {
        match token {
            Token::Atom(value) => return Ok(Some((value, start))),
            Token::Close(byte) => return self.close(byte, start.offset).map(Some),
            Token::Reference(label) => match self.own.labels.get(label) {
                Some(datum) => return Ok(Some((datum, start))),
                None => {
                    return Err(self.lexer.malformed(start.offset, "undefined datum label: ~A"));
                }
            },
            Token::Open(kind) => self.open(kind, start, &[]),
            Token::OpenNamed(name) => {
                let name = self.lexer.vm.symbol(name);
                self.open(Sequence::SquareList, start, &[name]);
            }
            Token::Prefix(Prefix::Label(label)) if !self.own.labels.open(self.lexer.vm, label) => {
                return Err(self.lexer.malformed(start.offset, "duplicate datum label: ~A"));
            }
            Token::Prefix(prefix) => self.own.unfinished.push((Unfinished::Prefix(prefix), start)),
            Token::Dot => match self.own.unfinished.last_mut() {
                Some((Unfinished::Sequence { kind, base, tail: tail @ Tail::Absent }, _))
                    if kind.is_list()
                        && (*base < self.own.items.len()
                            || self.lexer.notation.dialect() == Dialect::Guile) =>
                {
                    *tail = Tail::Expected;
                }
                _ => return Err(self.lexer.error(start.offset, "unexpected dot", &[])),
            },
            Token::End | Token::Extension(..) => return Err(self.cut_short()),
        }
        Ok(None)
    }

    /// Gives a datum to whatever is waiting for one, and returns it if nothing is.
    #[inline(always)]
    fn deliver(&mut self, mut datum: Value, mut start: Start) -> Outcome<Option<(Value, Start)>> {
        while let Some(&mut (Unfinished::Prefix(prefix), prefix_start)) =
            self.own.unfinished.last_mut()
        {
            self.own.unfinished.pop();
            let Some(whole) = self.apply(prefix, prefix_start, datum, start)? else {
                return Ok(None);
            };
            (datum, start) = (whole, prefix_start);
        }
        let Some((Unfinished::Sequence { tail, .. }, _)) = self.own.unfinished.last_mut() else {
            return Ok(Some((datum, start)));
        };
        match tail {
            Tail::Absent => self.push(datum, start),
            Tail::Expected => *tail = Tail::Read(datum),
            Tail::Read(_) => {
                return Err(self.lexer.error(start.offset, "more than one datum after a dot", &[]));
            }
        }
        Ok(None)
    }

    /// What a prefix makes of the datum after it.
    fn apply(
        &mut self,
        prefix: Prefix,
        start: Start,
        datum: Value,
        datum_start: Start,
    ) -> Outcome<Option<Value>> {
        Ok(Some(match prefix {
            Prefix::Comment => return Ok(None),
            Prefix::Abbreviation(name) => {
                let head = self.lexer.vm.symbol(name);
                let rest = self.cons(datum, Value::NULL, datum_start.place);
                self.cons(head, rest, start.place)
            }
            Prefix::Keyword => match datum.to::<Symbol>() {
                Some(name) => Keyword::intern(self.lexer.vm, name.as_str()).into(),
                None => {
                    return Err(self.lexer.error(start.offset, "expected a name after #:", &[]));
                }
            },
            Prefix::Label(label) if self.own.labels.close(self.lexer.vm, label, datum) => datum,
            Prefix::Label(_) => {
                return Err(self.lexer.error(start.offset, "a label cannot stand for itself", &[]));
            }
        }))
    }

    #[inline(always)]
    fn cons(&mut self, car: Value, cdr: Value, place: Place) -> Value {
        let pair = self.lexer.vm.cons(car, cdr);
        if POSITIONS {
            self.own.positions.push((pair, place));
        }
        self.own.labels.note(pair, &[car, cdr]);
        pair
    }

    /// Finishes the sequence that the bracket `closer` at `offset` ends.
    #[inline(always)]
    fn close(&mut self, closer: u8, offset: usize) -> Outcome<(Value, Start)> {
        let found = Value::char(closer.into());
        let (kind, base, tail, start) = match self.own.unfinished.pop() {
            None => {
                return Err(self.lexer.error(
                    offset,
                    &format!("unexpected \"{}\"", char::from(closer)),
                    &[],
                ));
            }
            Some((
                Unfinished::Prefix(_) | Unfinished::Sequence { tail: Tail::Expected, .. },
                _,
            )) => {
                return Err(self.lexer.error(offset, "expected a datum before ~A", &[found]));
            }
            Some((Unfinished::Sequence { kind, base, tail }, start)) => (kind, base, tail, start),
        };
        if closer != kind.closer() {
            let expected = Value::char(kind.closer().into());
            return Err(self.lexer.error(
                offset,
                "mismatched close paren: ~A, expected ~A",
                &[found, expected],
            ));
        }
        let datum = self.build(kind, base, tail, start)?;
        self.own.items.truncate(base);
        self.own.places.truncate(base);
        Ok((datum, start))
    }

    #[inline(always)]
    fn build(&mut self, kind: Sequence, base: usize, tail: Tail, start: Start) -> Outcome {
        let tail = if let Tail::Read(tail) = tail { tail } else { Value::NULL };
        Ok(match kind {
            Sequence::List | Sequence::SquareList => {
                (base..self.own.items.len()).rfold(tail, |rest, index| {
                    let place = if POSITIONS { self.own.places[index] } else { (0, 0) };
                    self.cons(self.own.items[index], rest, place)
                })
            }
            Sequence::Vector => {
                let vector = Vector::from_slice(self.lexer.vm, &self.own.items[base..])?.into();
                self.own.labels.note(vector, &self.own.items[base..]);
                vector
            }
            Sequence::Array => self.array(base, start)?,
            Sequence::Infix | Sequence::InfixOperand => self.infix(kind, base, tail, start.place),
        })
    }

    #[inline(never)]
    fn array(&mut self, base: usize, start: Start) -> Outcome {
        let Header { kind, extents } = self.lexer.headers.pop().expect("an array is open");
        let nested = match (&extents[..], &self.own.items[base..]) {
            ([], &[only]) => only,
            ([], _) => {
                return Err(self.lexer.error(
                    start.offset,
                    "an array of rank 0 needs one element",
                    &[],
                ));
            }
            (_, rows) => self.lexer.vm.list(rows),
        };
        let array = arrays::from_nested(self.lexer.vm, kind, &extents, nested);
        let array = array.map_err(|error| self.lexer.locate(error, start.offset))?;
        if let Storage::Values(vector) = array.storage {
            self.own.labels.note(vector.into(), vector.as_slice());
        }
        Ok(array.into())
    }

    #[cold]
    fn infix(&mut self, kind: Sequence, base: usize, tail: Value, place: Place) -> Value {
        self.own.infix_depth -= 1;
        let mut items = self.own.items.split_off(base);
        let operator = (kind == Sequence::InfixOperand).then(|| items.remove(0));
        let datum = infix::to_prefix(self.lexer.vm, &mut items, tail).unwrap_or_else(|| {
            items.iter().rfold(tail, |rest, &item| self.cons(item, rest, place))
        });
        let Some(operator) = operator else { return datum };
        let is_empty = items.is_empty() && tail.is_null();
        let operands = if is_empty { Value::NULL } else { self.cons(datum, Value::NULL, place) };
        self.cons(operator, operands, place)
    }

    /// The error for input that ends inside a datum. Source code has it at the innermost part that
    /// is still open, and `read`, as in Guile, at the end.
    #[cold]
    fn cut_short(&mut self) -> Failure {
        let (innermost, start) = *self.own.unfinished.last().expect("a datum has been started");
        let offset = if POSITIONS { start.offset } else { self.lexer.at };
        let Unfinished::Sequence { kind, .. } = innermost else {
            return self.lexer.error(
                offset,
                "unexpected end of input where a datum must follow",
                &[],
            );
        };
        let closer = Value::char(kind.closer().into());
        self.lexer.error(offset, "unexpected end of input while searching for: ~A", &[closer])
    }
}
