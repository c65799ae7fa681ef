//! Procedures and their parameters.

use tercet_bytecode::{Arity, Cell, KeywordFlags, Label, Op, Procedure};

use super::closures::Pending;
use super::{Generator, Goal, Place, Slot};
use crate::ir::*;

impl<'a> Generator<'a> {
    pub(super) fn procedure(&mut self, pending: Pending<'a>) {
        let Pending { lambda, entry, own, captured, is_lifted } = pending;
        self.places = Default::default();
        self.at(lambda.position);
        let place = |index| if is_lifted { Place::Slot(index) } else { Place::Free(index) };
        captured.iter().zip(0..).for_each(|(&var, index)| self.settle(var, place(index)));
        own.into_iter().for_each(|var| self.settle(var, Place::Slot(0)));
        let first = if is_lifted { captured.len() as Slot } else { 1 };

        for (index, clause) in lambda.clauses.iter().enumerate() {
            let otherwise = (index + 1 < lambda.clauses.len()).then(|| self.asm.label());
            self.at(lambda.position);
            self.bind_arguments(clause, first, otherwise);
            self.scoped(|this| {
                this.bind_parameters(clause, first);
                if this.ir.is_for_debugging() {
                    this.at(lambda.position);
                    this.stop_here();
                }
                this.generate(clause.body, Goal::Return);
            });
            otherwise.into_iter().for_each(|label| self.listing.bind(label));
        }
        if lambda.clauses.is_empty() {
            // Every frame has at least one slot, so this rejects every call.
            self.emit(Op::AssertNargsEeLocals, &[0, 0]);
            self.emit(Op::ReturnValues, &[1]);
        }
        self.listing.close_scopes(0);

        self.asm.begin_procedure(
            entry,
            Procedure {
                name: lambda.name.map(Into::into),
                documentation: lambda.documentation.map(Into::into),
                arities: lambda.clauses.iter().map(arity).collect(),
                position: lambda.position,
                ..Procedure::default()
            },
        );
        let listing = std::mem::take(&mut self.listing);
        let (frame_size, locals) = listing.assemble(&mut self.asm, self.ir.is_for_debugging());
        self.asm.end_procedure(frame_size).locals = locals;
    }

    /// Checks the argument count, and puts the arguments in their parameters' slots. The frame's
    /// size is filled in later.
    fn bind_arguments(&mut self, clause: &Clause<'a>, first: Slot, otherwise: Option<Label>) {
        let required = (first + clause.required.len() as Slot).max(1);
        let positional = required + clause.optional.len() as Slot;
        let mut check = |assert, branch, count| match otherwise {
            Some(label) => self.emit(branch, &[count, label.operand()]),
            None => self.emit(assert, &[count]),
        };
        if clause.is_plain() {
            if otherwise.is_none() {
                return self.emit(Op::AssertNargsEeLocals, &[required, 0]);
            }
            check(Op::AssertNargsEe, Op::BrIfNargsNe, required);
        } else if required > 1 {
            check(Op::AssertNargsGe, Op::BrIfNargsLt, required);
        }

        if let Some(keywords) = clause.keywords {
            if let (Some(label), None) = (otherwise, clause.rest) {
                self.emit(Op::BrIfNposGt, &[required, positional, label.operand()]);
            }
            let flags = u32::from(keywords.allow_others) * KeywordFlags::ALLOW_OTHER_KEYS
                + u32::from(clause.rest.is_some()) * KeywordFlags::REST;
            let keys = self.asm.cell(Cell::List(keywords.keys.to_vec()));
            self.emit(Op::BindKwargs, &[required, positional, flags as i32, keys]);
        } else if !clause.is_plain() {
            if clause.rest.is_none() {
                check(Op::AssertNargsLe, Op::BrIfNargsGt, positional);
            }
            if positional > required {
                self.emit(Op::BindOptionals, &[positional]);
            }
            if clause.rest.is_some() {
                self.bind_rest(positional);
            }
        }
        self.emit(Op::ReserveLocals, &[first + clause.parameters().count() as Slot]);
    }

    pub(super) fn bind_rest(&mut self, slot: Slot) {
        self.emit(if self.ir.is_lenient() { Op::BindRestNil } else { Op::BindRest }, &[slot]);
    }

    /// Gives the parameters the slots from `first` on, fills in defaults and makes boxes.
    pub(super) fn bind_parameters(&mut self, clause: &Clause<'a>, first: Slot) {
        self.next = first + clause.parameters().count() as Slot;
        // Any default can see the rest list.
        let (defaulted, plain): (Vec<_>, Vec<_>) =
            clause.parameters().zip(first..).partition(|((_, default), _)| default.is_some());
        for ((var, default), slot) in plain.into_iter().chain(defaulted) {
            if let Some(default) = default {
                let given = self.asm.label();
                self.emit(Op::BrIfBound, &[slot, given.operand()]);
                self.generate(default, Goal::Store(slot, None));
                self.listing.bind(given);
            }
            self.declare(var, slot);
        }
    }

    /// Makes `slot`, which holds the first value of `var`, its home.
    pub(super) fn declare(&mut self, var: Var<'a>, slot: Slot) {
        if var.is_boxed() {
            self.emit(Op::Box, &[slot, slot]);
        }
        self.settle(var, Place::Slot(slot));
    }
}

fn arity(clause: &Clause) -> Arity {
    let names = |list: &[Defaulted]| list.iter().map(|(var, _)| var.name.into()).collect();
    Arity {
        required: clause.required.iter().map(|var| var.name.into()).collect(),
        optional: names(clause.optional),
        keywords: clause.keywords.map(|keywords| names(keywords.parameters)).unwrap_or_default(),
        allows_other_keys: clause.keywords.is_some_and(|keywords| keywords.allow_others),
        rest: clause.rest.map(|var| var.name.into()),
    }
}
