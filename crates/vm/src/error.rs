//! The ways a primitive or a run can end other than by returning.

use std::fmt;
use std::sync::Arc;

use tercet_heap::{TooLarge, Value};

use crate::limits::describe_size;
use crate::waiting::Retry;
use crate::{Breach, Pause};

pub type Result<T = Value, E = Error> = std::result::Result<T, E>;

/// A [`Signal`], boxed so that a `Result` fits in registers. It holds unrooted values, so pass it
/// on before running any more Lisp code.
#[derive(Debug)]
pub struct Error(pub Box<Signal>);

#[derive(Debug)]
pub enum Signal {
    /// An error, which the VM hands to the language's error hook where it happened.
    Fault(Fault),
    /// The program asked to end with this status. No Lisp code runs on the way out.
    Exit(i32),
    /// A value that was raised with no handler in place. No Lisp code runs on the way out.
    Uncaught(Value),
    /// A jump that leaves a call from Rust. The VM finishes it when the primitive returns it.
    Escape { procedure: Value, arguments: Value },
    /// The primitive has done nothing yet, and is to be called again.
    Retry(Retry),
    /// Runs every after thunk, and then calls `finish`. To get out of a call from Rust, this
    /// becomes a jump to `again`, which is to raise the same.
    Unwind { again: Value, finish: Value },
    /// The task stops here. See [`Vm::can_pause`](crate::Vm::can_pause).
    Pause(Pause),
    /// The script has reached one of the host's limits. No Lisp code runs on the way out.
    Limit(Breach),
}

/// A place in a source file. Lines and columns count from 1, and columns count characters.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Location {
    pub file: Arc<str>,
    pub line: u32,
    pub column: u32,
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}

/// An error in the terms of Guile's `scm-error`.
#[derive(Debug)]
pub struct Fault {
    /// The kind of error, such as `wrong-type-arg`.
    pub key: &'static str,
    /// The procedure at fault. The VM fills in a primitive's name.
    pub who: Option<String>,
    /// A template in which `~A` displays the next irritant and `~S` writes it. Text from a program
    /// goes in an irritant, never here.
    pub message: String,
    pub irritants: Vec<Value>,
    /// More facts, such as `(errno)` for a `system-error`, or `#f`.
    pub data: Value,
    /// Where in some source text the error is, if not at the running instruction.
    pub location: Option<Location>,
    /// What the message says of a call, for a language that words it differently.
    pub mismatch: Option<Mismatch>,
    /// The operands of the instruction that failed, if it stands for a primitive.
    pub operands: Vec<Value>,
}

/// How a call's arguments did not suit its procedure.
#[derive(Debug)]
pub enum Mismatch {
    Count { least: usize, most: Option<usize>, given: usize },
    Type { position: usize, expected: String },
}

const THROWN: &str = "fiber-error";

impl Fault {
    /// The value that was given to [`Error::throw`].
    pub fn thrown(&self) -> Option<Value> {
        self.irritants.first().copied().filter(|_| self.key == THROWN)
    }
}

impl Error {
    #[cold]
    pub fn new(key: &'static str, message: impl Into<String>, irritants: &[Value]) -> Error {
        let (message, irritants) = (message.into(), irritants.to_vec());
        Signal::Fault(Fault {
            key,
            who: None,
            message,
            irritants,
            data: Value::FALSE,
            location: None,
            mismatch: None,
            operands: Vec::new(),
        })
        .into()
    }

    /// Argument `position`, counted from 1, is not of the type `expected`.
    #[cold]
    pub fn wrong_type(position: usize, expected: &str, value: impl Into<Value>) -> Error {
        let message =
            format!("Wrong type argument in position {position} (expecting {expected}): ~S");
        Error::new("wrong-type-arg", message, &[value.into()])
            .because(Mismatch::Type { position, expected: expected.to_owned() })
    }

    /// Argument `position`, counted from 1, has the right type but is not allowed.
    #[cold]
    pub fn out_of_range(position: usize, value: impl Into<Value>) -> Error {
        Error::new("out-of-range", format!("Argument {position} out of range: ~S"), &[value.into()])
    }

    #[cold]
    pub fn misc(message: impl Into<String>, irritants: &[Value]) -> Error {
        Error::new("misc-error", message, irritants)
    }

    /// An error that a fiber signals with `value` as it is.
    #[cold]
    pub fn throw(value: Value) -> Error {
        Error::new(THROWN, "~A", &[value])
    }

    pub fn because(self, mismatch: Mismatch) -> Error {
        self.with_fault(|fault| fault.mismatch = Some(mismatch))
    }

    /// Names the procedure at fault, unless one is named already.
    pub fn in_procedure(self, name: &str) -> Error {
        self.with_fault(|fault| _ = fault.who.get_or_insert_with(|| name.to_owned()))
    }

    /// Gives the error a place in source text, unless it has one already.
    pub fn at(mut self, place: Location) -> Error {
        if let Signal::Fault(Fault { location, .. }) | Signal::Limit(Breach { location, .. }) =
            &mut *self.0
        {
            location.get_or_insert(place);
        }
        self
    }

    #[cold]
    pub(crate) fn given(self, operands: &[Value]) -> Error {
        self.with_fault(|fault| fault.operands = operands.to_vec())
    }

    pub fn with_data(self, data: Value) -> Error {
        self.with_fault(|fault| fault.data = data)
    }

    fn with_fault(mut self, change: impl FnOnce(&mut Fault)) -> Error {
        if let Signal::Fault(fault) = &mut *self.0 {
            change(fault);
        }
        self
    }
}

impl From<Signal> for Error {
    fn from(signal: Signal) -> Error {
        Error(Box::new(signal))
    }
}

impl From<TooLarge> for Error {
    #[cold]
    fn from(TooLarge { bytes, limit }: TooLarge) -> Error {
        let (needed, limit) = (describe_size(bytes), describe_size(limit));
        let message = format!("Out of memory: {needed} needed, and the heap's limit is {limit}");
        Error::new("out-of-memory", message, &[])
    }
}
