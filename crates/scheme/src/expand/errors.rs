//! Syntax errors.
//!
//! A report explains the problem and points at it. A program that catches the error gets Guile's
//! arguments, whose message may be a summary in Guile's words.

use tercet_vm::{Error, Result, Signal, Value, Vm};

use super::Expander;
use crate::sources::Sources;
use crate::syntax::Syntax;

/// The keyword at fault, if any, and the message.
pub type Summary = (&'static str, &'static str);

pub const NO_MATCH: Summary = ("", "source expression failed to match any pattern");

/// An error that shows `culprit` after `problem`, and points at it.
#[cold]
pub fn syntax_error(vm: &mut Vm, problem: &str, culprit: &Syntax) -> Error {
    summarised_error(vm, ("", problem), problem, culprit)
}

#[cold]
pub fn summarised_error(
    vm: &mut Vm,
    (who, message): (&str, &str),
    problem: &str,
    culprit: &Syntax,
) -> Error {
    let mut make = || -> Result<Error> {
        let who = if who.is_empty() { Value::FALSE } else { vm.symbol(who) };
        let form = culprit.to_datum(vm)?;
        let data = [who, vm.string(message)?, form, Value::FALSE];
        let error = Error::new("syntax-error", "~A: ~S", &[vm.string(problem)?, form]);
        Ok(error.with_data(vm.list(&data)))
    };
    let error = make().unwrap_or_else(|error| error);
    vm.state::<Sources>().locate(error.in_procedure(""), culprit.position)
}

impl Expander<'_> {
    pub(super) fn error(&mut self, problem: &str, culprit: &Syntax) -> Error {
        syntax_error(self.vm, problem, culprit)
    }

    pub(super) fn summarised(
        &mut self,
        summary: Summary,
        problem: &str,
        culprit: &Syntax,
    ) -> Error {
        summarised_error(self.vm, summary, problem, culprit)
    }

    /// Has an error point at `form`, if it is the breach of a limit.
    pub(super) fn place_breach(&mut self, error: Error, form: &Syntax) -> Error {
        let error = self.vm.finalise(error);
        let is_breach = matches!(*error.0, Signal::Limit(_));
        if is_breach { self.sources.locate(error, form.position) } else { error }
    }

    /// The error for a limit that `form` has passed. It is too large to show.
    pub(super) fn over_limit(&self, message: String, form: &Syntax) -> Error {
        self.sources
            .locate(Error::new("syntax-error", message, &[]).in_procedure(""), form.position)
    }
}
