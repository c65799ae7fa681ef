//! Putting tokens together into a datum, with a stack of its own so that depth is no limit.

use rustc_hash::FxHashMap;
use tercet_library::ports::Failure;
use tercet_vm::{Bytevector, Keyword, Symbol, Value, Vector};

use super::Source;
use super::labels::Labels;
use super::lexer::{Lexer, Outcome, Place, Prefix, Sequence, Token};

/// Where a datum starts. The place is worked out only if positions are wanted.
#[derive(Clone, Copy)]
struct Start {
    offset: usize,
    place: Place,
}

/// How far a list has got with a dotted tail.
#[derive(Clone, Copy)]
enum Tail {
    Absent,
    Expected,
    Read(Value),
}

/// A datum that has been started.
#[derive(Clone, Copy)]
enum Unfinished {
    /// Its items so far are those on the parser's stack from `base` on.
    Sequence {
        kind: Sequence,
        base: usize,
        tail: Tail,
    },
    Prefix(Prefix),
}

/// A parser for one datum. It records where each item of a list starts if `POSITIONS` is true.
pub(super) struct Parser<'a, 'b, const POSITIONS: bool> {
    lexer: &'a mut Lexer<'b>,
    unfinished: Vec<(Unfinished, Start)>,
    items: Vec<Value>,
    /// Where each of `items` starts.
    places: Vec<Place>,
    positions: FxHashMap<Value, Place>,
    labels: Labels,
}

/// How many tokens pass between checks that the heap has room.
const ROOM_INTERVAL: usize = 1 << 16;

impl Sequence {
    fn closer(self) -> u8 {
        if self == Sequence::SquareList { b']' } else { b')' }
    }

    fn is_list(self) -> bool {
        matches!(self, Sequence::List | Sequence::SquareList)
    }
}

impl<'a, 'b, const POSITIONS: bool> Parser<'a, 'b, POSITIONS> {
    pub fn new(lexer: &'a mut Lexer<'b>) -> Self {
        Parser {
            lexer,
            unfinished: Vec::new(),
            items: Vec::new(),
            places: Vec::new(),
            positions: FxHashMap::default(),
            labels: Labels::default(),
        }
    }

    /// The next datum, or `None` at the end of the input.
    pub fn parse(mut self) -> Outcome<Option<Source>> {
        let mut tokens = 0usize;
        loop {
            tokens += 1;
            if tokens.is_multiple_of(ROOM_INTERVAL) {
                self.check_room(tokens)?;
            }
            let token = self.lexer.next_token()?;
            let offset = self.lexer.start;
            let place = if POSITIONS { self.lexer.place(offset) } else { (0, 0) };
            let Some((datum, start)) = (match token {
                Token::End if self.unfinished.is_empty() => return Ok(None),
                token => self.accept(token, Start { offset, place })?,
            }) else {
                continue;
            };
            if let Some((datum, start)) = self.deliver(datum, start)? {
                self.labels.mend(self.lexer.vm);
                return Ok(Some(Source { datum, start: start.place, positions: self.positions }));
            }
        }
    }

    /// Checks that the heap has room for the pairs of so many tokens, and for the stack.
    fn check_room(&self, tokens: usize) -> Outcome<()> {
        self.lexer.vm.check_room(tokens, 2 * size_of::<Value>())?;
        Ok(self.lexer.vm.check_room(self.unfinished.len(), size_of::<(Unfinished, Start)>())?)
    }

    /// Acts on a token, and returns the datum that it finishes, if any.
    #[inline(always)]
    fn accept(&mut self, token: Token, start: Start) -> Outcome<Option<(Value, Start)>> {
        match token {
            Token::Atom(value) => return Ok(Some((value, start))),
            Token::Close(byte) => return self.close(byte, start.offset).map(Some),
            Token::Reference(label) => match self.labels.get(label) {
                Some(datum) => return Ok(Some((datum, start))),
                None => {
                    return Err(self.lexer.malformed(start.offset, "Undefined datum label: ~A"));
                }
            },
            Token::Open(kind) => {
                let base = self.items.len();
                self.unfinished
                    .push((Unfinished::Sequence { kind, base, tail: Tail::Absent }, start));
            }
            Token::Prefix(Prefix::Label(label)) if !self.labels.open(self.lexer.vm, label) => {
                return Err(self.lexer.malformed(start.offset, "Duplicate datum label: ~A"));
            }
            Token::Prefix(prefix) => self.unfinished.push((Unfinished::Prefix(prefix), start)),
            Token::Dot => match self.unfinished.last_mut() {
                Some((Unfinished::Sequence { kind, base, tail: tail @ Tail::Absent }, _))
                    if kind.is_list() && *base < self.items.len() =>
                {
                    *tail = Tail::Expected;
                }
                _ => return Err(self.lexer.error(start.offset, "Unexpected dot", &[])),
            },
            Token::End => return Err(self.cut_short()),
        }
        Ok(None)
    }

    /// Gives a datum to whatever is waiting for one, and returns it if nothing is.
    #[inline(always)]
    fn deliver(&mut self, mut datum: Value, mut start: Start) -> Outcome<Option<(Value, Start)>> {
        while let Some(&mut (Unfinished::Prefix(prefix), prefix_start)) = self.unfinished.last_mut()
        {
            self.unfinished.pop();
            let Some(whole) = self.apply(prefix, prefix_start, datum, start)? else {
                return Ok(None);
            };
            (datum, start) = (whole, prefix_start);
        }
        let Some((Unfinished::Sequence { kind, tail, .. }, _)) = self.unfinished.last_mut() else {
            return Ok(Some((datum, start)));
        };
        match tail {
            Tail::Absent if *kind == Sequence::Bytevector && !datum.is::<u8>() => {
                return Err(self.lexer.malformed(start.offset, "Not a byte: ~A"));
            }
            Tail::Absent => {
                self.items.push(datum);
                if POSITIONS {
                    self.places.push(start.place);
                }
            }
            Tail::Expected => *tail = Tail::Read(datum),
            Tail::Read(_) => {
                return Err(self.lexer.error(start.offset, "More than one datum after a dot", &[]));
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
                    return Err(self.lexer.error(start.offset, "Expected a name after #:", &[]));
                }
            },
            Prefix::Label(label) if self.labels.close(self.lexer.vm, label, datum) => datum,
            Prefix::Label(_) => {
                return Err(self.lexer.error(start.offset, "A label cannot stand for itself", &[]));
            }
        }))
    }

    #[inline(always)]
    fn cons(&mut self, car: Value, cdr: Value, place: Place) -> Value {
        let pair = self.lexer.vm.cons(car, cdr);
        if POSITIONS {
            self.positions.insert(pair, place);
        }
        self.labels.note(pair, &[car, cdr]);
        pair
    }

    /// Finishes the sequence that the bracket `closer` at `offset` ends.
    #[inline(always)]
    fn close(&mut self, closer: u8, offset: usize) -> Outcome<(Value, Start)> {
        let found = Value::char(closer.into());
        let (kind, base, tail, start) = match self.unfinished.pop() {
            None => {
                return Err(self.lexer.error(offset, "Unexpected ~A with no list open", &[found]));
            }
            Some((
                Unfinished::Prefix(_) | Unfinished::Sequence { tail: Tail::Expected, .. },
                _,
            )) => {
                return Err(self.lexer.error(offset, "Expected a datum before ~A", &[found]));
            }
            Some((Unfinished::Sequence { kind, base, tail }, start)) => (kind, base, tail, start),
        };
        if closer != kind.closer() {
            let expected = Value::char(kind.closer().into());
            return Err(self.lexer.error(offset, "Expected ~A, found ~A", &[expected, found]));
        }
        let datum = self.build(kind, base, tail)?;
        self.items.truncate(base);
        self.places.truncate(base);
        Ok((datum, start))
    }

    #[inline(always)]
    fn build(&mut self, kind: Sequence, base: usize, tail: Tail) -> Outcome {
        Ok(match kind {
            Sequence::List | Sequence::SquareList => {
                let tail = if let Tail::Read(tail) = tail { tail } else { Value::NULL };
                (base..self.items.len()).rfold(tail, |rest, index| {
                    let place = if POSITIONS { self.places[index] } else { (0, 0) };
                    self.cons(self.items[index], rest, place)
                })
            }
            Sequence::Vector => {
                let vector = Vector::from_slice(self.lexer.vm, &self.items[base..])?.into();
                self.labels.note(vector, &self.items[base..]);
                vector
            }
            Sequence::Bytevector => {
                let bytes: Vec<u8> =
                    self.items[base..].iter().filter_map(|item| item.to()).collect();
                Bytevector::from_slice(self.lexer.vm, &bytes)?.into()
            }
        })
    }

    /// The error for input that ends inside a datum. It points at the innermost part still open.
    #[cold]
    fn cut_short(&mut self) -> Failure {
        let (innermost, start) = *self.unfinished.last().expect("a datum has been started");
        let cause = match innermost {
            Unfinished::Sequence { kind: Sequence::List, .. } => "Unclosed list: expected )",
            Unfinished::Sequence { kind: Sequence::SquareList, .. } => "Unclosed list: expected ]",
            Unfinished::Sequence { kind: Sequence::Vector, .. } => "Unclosed vector: expected )",
            Unfinished::Sequence { .. } => "Unclosed bytevector: expected )",
            Unfinished::Prefix(_) => "The input ends where a datum must follow",
        };
        self.lexer.error(start.offset, cause, &[])
    }
}
