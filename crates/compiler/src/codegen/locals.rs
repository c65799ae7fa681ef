//! The table of a procedure's variables, for debuggers.

use tercet_bytecode::{Home, Local};

use super::Place;
use crate::ir::Var;

/// Scopes are in terms of a listing's lines until those have been assembled.
#[derive(Default)]
pub(super) struct Locals {
    all: Vec<Local>,
    /// The indices of those whose scopes have not ended, the innermost last.
    open: Vec<usize>,
}

impl Locals {
    pub fn open(&mut self, var: Var, place: Place, line: usize) {
        let home = match place {
            Place::Slot(slot) => Home::Slot(slot as u32),
            Place::Free(index) => Home::Free(index as u32),
        };
        let (name, is_boxed) = (var.name.into(), var.is_boxed());
        self.open.push(self.all.len());
        self.all.push(Local { name, home, is_boxed, scope: line..line });
    }

    pub fn open_count(&self) -> usize {
        self.open.len()
    }

    /// Ends every scope but the outermost `count`.
    pub fn close(&mut self, count: usize, line: usize) {
        self.open.drain(count..).for_each(|index| self.all[index].scope.end = line);
    }

    /// The lines at which scopes start, in order.
    pub fn starts(&self) -> impl Iterator<Item = usize> {
        self.all.iter().map(|local| local.scope.start)
    }

    /// Moves the ends of the scopes, and forgets those that are then empty.
    pub fn renumber(&mut self, numbers: &[usize]) {
        self.all.retain_mut(|Local { scope, .. }| {
            *scope = numbers[scope.start]..numbers[scope.end];
            scope.start < scope.end
        });
    }

    pub fn finish(mut self) -> Vec<Local> {
        self.all.shrink_to_fit();
        self.all
    }
}
