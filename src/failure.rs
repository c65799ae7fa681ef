//! Carries errors out of the machine, and back into it.

use std::any::Any;

use parking_lot::Mutex;
use tercet_scheme::host::{self, Failure, Report};
use tercet_vm::{Host, HostData, Location, Pair, Signal, State, Symbol, Vm};

use crate::object::Guarded;
use crate::value::Raw;
use crate::{Context, Error, ErrorKind, Frame, Position};

/// Each key that a script may throw to, and its kind. The first for a kind is the host's.
const KEYS: &[(&str, ErrorKind)] = &[
    ("syntax-error", ErrorKind::Syntax),
    ("read-error", ErrorKind::Syntax),
    ("unbound-variable", ErrorKind::Unbound),
    ("wrong-type-arg", ErrorKind::Type),
    ("out-of-range", ErrorKind::Range),
    ("numerical-overflow", ErrorKind::Range),
    ("wrong-number-of-args", ErrorKind::Arity),
    ("keyword-argument-error", ErrorKind::Arity),
    ("system-error", ErrorKind::System),
    ("sandbox-denied", ErrorKind::Denied),
    ("out-of-memory", ErrorKind::OutOfMemory),
    ("stack-overflow", ErrorKind::StackOverflow),
];

/// An error of the host's, among the arguments of the exception that stands for it.
struct Carried(Guarded<Error>);

impl HostData for Carried {
    const NAME: &'static str = "host error";
}

/// The error that a host function last passed on, which knows where it really happened.
#[derive(Default)]
struct PassedOn(Mutex<Option<Error>>);

impl State for PassedOn {
    fn new(_: &mut Vm) -> PassedOn {
        PassedOn::default()
    }
}

fn position(at: &Location) -> Position {
    Position { file: at.file.to_string(), line: at.line, column: at.column }
}

#[cold]
pub(crate) fn panicked(payload: Box<dyn Any + Send>) -> Error {
    let payload = Guarded::new(payload);
    let text = payload.downcast_ref::<String>().map(String::as_str);
    let text = text.or(payload.downcast_ref::<&str>().copied()).unwrap_or("no message");
    Error::of_kind(ErrorKind::Panic, format!("A host function panicked: {text}"))
}

impl Context<'_> {
    /// This does not collect.
    #[cold]
    pub(crate) fn explain(&mut self, error: tercet_vm::Error) -> Error {
        let Failure { report, key, data, raised } = match *self.vm().finalise(error).0 {
            Signal::Limit(breach) => return self.explain_breach(breach),
            Signal::Exit(status) => {
                let message = format!("The script exited with status {status}");
                return Error::of_kind(ErrorKind::Exit(status), message);
            }
            Signal::Escape { procedure, arguments } => {
                let mut error = Error::of_kind(ErrorKind::Jump, JUMP);
                let call = self.vm().cons(procedure, arguments);
                error.0.value = Some(self.hold(call));
                return error;
            }
            signal => Failure::of(self.vm(), signal),
        };
        let passed_on = self.vm().borrow_state::<PassedOn>().0.lock().take();
        if let Some(error) = passed_on
            .filter(|it| raised.is_some() && it.value().and_then(|it| self.raw(it).ok()) == raised)
        {
            return error;
        }
        let key = key.to::<Symbol>();
        let known = KEYS.iter().find(|known| key.is_some_and(|key| key.as_str() == known.0));
        let mut error = Error::of_kind(known.map_or(ErrorKind::Raised, |it| it.1), &report.message);
        if let Some(carried) = data.to::<Host<Carried>>() {
            (error.0.kind, error.0.source) = (carried.0.kind(), (*carried.0).0.source.clone());
        }
        error.0.value = raised.map(|raised| self.hold(raised));
        self.locate(error, &report)
    }

    pub(crate) fn locate(&mut self, mut error: Error, report: &Report) -> Error {
        let frame = |frame: &tercet_vm::Frame| Frame {
            procedure: frame.procedure.clone(),
            position: position(&frame.location),
        };
        error.0.position = report.location.as_ref().map(position);
        error.0.backtrace = report.frames.iter().map(frame).collect();
        error.0.report = Some(report.text(self.vm()));
        error
    }

    /// What a primitive returns to raise `error` on behalf of `who`. This does not collect.
    #[cold]
    pub(crate) fn raise(&mut self, error: Error, who: &str) -> tercet_vm::Error {
        let value = error.0.value.as_ref().and_then(|value| self.raw(value).ok());
        match (error.kind(), value, value.and_then(Raw::to::<Pair>)) {
            (ErrorKind::Jump, _, Some(call)) => tercet_vm::Error::tail_call(call.car(), call.cdr()),
            (ErrorKind::Exit(status), ..) => {
                host::delegate(self.vm(), "%exit", &[Raw::fixnum(status.into())])
            }
            (_, Some(raised), _) => {
                let old = self.vm().borrow_state::<PassedOn>().0.lock().replace(error);
                drop(Guarded::new(old));
                host::delegate(self.vm(), "%raise", &[raised, Raw::FALSE])
            }
            (kind, ..) => {
                let key = KEYS.iter().find(|known| known.1 == kind).map_or("host-error", |it| it.0);
                let message = match self.vm().string(error.message()) {
                    Ok(message) => message,
                    Err(too_large) => return too_large,
                };
                let fault = tercet_vm::Error::new(key, "~A", &[message]).in_procedure(who);
                if key != "host-error" {
                    return fault;
                }
                fault.with_data(Host::new(self.vm(), Carried(Guarded::new(error)), &[]).into())
            }
        }
    }
}

const JUMP: &str = "A continuation is leaving this host function, which should return this error";
