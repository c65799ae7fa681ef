//! Errors, as the host sees them.

use std::fmt;
use std::sync::Arc;

use crate::Value;

/// A result whose error is Tercet's.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What went wrong.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The reader or a macro refused the program.
    Syntax,
    /// A variable has no value.
    Unbound,
    /// A procedure or a conversion got a value of the wrong type.
    Type,
    /// An argument, such as an index or a divisor, has the right type but is not allowed.
    Range,
    /// A procedure got the wrong number of arguments, or of values.
    Arity,
    /// The operating system refused something.
    System,
    /// The script lacks a [`Capability`](crate::Capability).
    Denied,
    /// Anything else that a script raised, or that the library did.
    Raised,
    /// A host function returned an error, which is the [source](std::error::Error::source).
    Host,
    /// A host function panicked.
    Panic,
    /// A host object is already borrowed.
    Borrow,
    /// The host used a handle with the wrong runtime, a task that has ended, or the like.
    Misuse,
    /// The script called `exit` with this status.
    Exit(i32),
    /// The script is jumping to a continuation outside a host function, which should return this.
    Jump,
    /// The heap has reached its limit.
    OutOfMemory,
    /// The stack has reached its limit, or calls between Rust and Lisp nest too deeply.
    StackOverflow,
    /// The [fuel](crate::Context::set_fuel) has run out.
    OutOfFuel,
    /// The call has taken longer than its [timeout](crate::Context::set_timeout), or would have.
    Timeout,
    /// An [`Interrupter`](crate::Interrupter) has stopped the call.
    Interrupted,
}

/// A place in a source. Lines and columns count from 1, and columns count characters.
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
#[allow(missing_docs)]
pub struct Position {
    pub file: String,
    pub line: u32,
    pub column: u32,
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}

/// A procedure that was running.
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub struct Frame {
    /// Its name, if it has one.
    pub procedure: Option<String>,
    /// How far it had got.
    pub position: Position,
}

/// A failure of a script or of a conversion. The runtime stays usable after every kind.
///
/// It displays as one line. `{:#}` gives a report with the line of source and a backtrace.
///
/// ```
/// use tercet::{ErrorKind, Runtime, Source};
///
/// let source = Source::named("shop.scm", "(define (first x) (car x))\n(first 5)");
/// let error = Runtime::new()?.exec(source).unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::Type);
/// assert_eq!(error.position().unwrap().to_string(), "shop.scm:1:19");
/// assert_eq!(error.backtrace()[0].procedure.as_deref(), Some("first"));
/// # Ok::<(), tercet::Error>(())
/// ```
#[derive(Clone)]
pub struct Error(pub(crate) Box<Details>);

#[derive(Clone)]
pub(crate) struct Details {
    pub kind: ErrorKind,
    pub message: String,
    pub position: Option<Position>,
    pub backtrace: Vec<Frame>,
    pub report: Option<String>,
    pub source: Option<Arc<dyn std::error::Error + Send + Sync>>,
    /// What was raised. For a jump, the list of a procedure and its arguments.
    pub value: Option<Value>,
}

impl Error {
    /// An error of the host's, from a message or from any other error. A host function can return
    /// it, and a script can catch it by the key `host-error`.
    pub fn new(error: impl Into<Box<dyn std::error::Error + Send + Sync>>) -> Error {
        error.into().downcast::<Error>().map_or_else(Error::wrapping, |own| *own)
    }

    fn wrapping(source: Box<dyn std::error::Error + Send + Sync>) -> Error {
        let mut error = Error::of_kind(ErrorKind::Host, source.to_string());
        error.0.source = Some(source.into());
        error
    }

    #[cold]
    pub(crate) fn of_kind(kind: ErrorKind, message: impl Into<String>) -> Error {
        let (position, backtrace, report, source, value) = Default::default();
        let message = message.into();
        Error(Box::new(Details { kind, message, position, backtrace, report, source, value }))
    }

    /// What went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The cause, without the position.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// Where it happened, if that was in a script.
    pub fn position(&self) -> Option<&Position> {
        self.0.position.as_ref()
    }

    /// The innermost procedures that were running, from the inside out.
    pub fn backtrace(&self) -> &[Frame] {
        &self.0.backtrace
    }

    /// The object that was raised, if one was.
    pub fn value(&self) -> Option<&Value> {
        self.0.value.as_ref().filter(|_| self.kind() != ErrorKind::Jump)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match (&self.0.report, self.position()) {
            (Some(report), _) if f.alternate() => f.write_str(report.trim_end()),
            (_, Some(position)) => write!(f, "{position}: {}", self.message()),
            (_, None) => f.write_str(self.message()),
        }
    }
}

/// This is what `unwrap` and a failing `main` print, so it is the whole report.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{:?}: {self:#}", self.kind())
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.0.source.as_deref().map(|source| source as _)
    }
}

/// Lets `?` take the commonest errors. Rust allows no such rule for all errors at once.
macro_rules! from_errors {
    ($($type:ty,)*) => {$(
        impl From<$type> for Error {
            fn from(error: $type) -> Error {
                Error::new(error)
            }
        }
    )*};
}

from_errors! {
    Box<dyn std::error::Error + Send + Sync>,
    std::fmt::Error,
    std::io::Error,
    std::num::ParseFloatError,
    std::num::ParseIntError,
    std::num::TryFromIntError,
    std::str::Utf8Error,
    std::string::FromUtf8Error,
}
