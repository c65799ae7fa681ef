//! Lexical variables, in which the passes keep their notes.

use std::cell::Cell;
use std::hash::{Hash, Hasher};

use crate::census::Uses;
use crate::simplify::Meaning;

/// A lexical variable, which must be bound in exactly one place. Variables compare by identity.
#[derive(Clone, Copy)]
pub struct Var<'a>(pub(crate) &'a Variable<'a>);

pub struct Variable<'a> {
    pub name: &'a str,
    pub(crate) visibility: Visibility,
    pub(crate) is_assigned: Cell<bool>,
    /// Whether it must have a box if it is assigned.
    pub(crate) needs_box: Cell<bool>,
    pub(crate) uses: Cell<Uses>,
    pub(crate) meaning: Cell<Meaning<'a>>,
}

/// What a debugger sees of a variable.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Visibility {
    Hidden,
    /// Whatever the optimiser leaves.
    Named,
    /// All of it, since the optimiser leaves it alone.
    Kept,
}

impl Variable<'_> {
    pub(crate) fn is_boxed(&self) -> bool {
        self.is_assigned.get() && self.needs_box.get()
    }

    pub(crate) fn is_kept(&self) -> bool {
        self.visibility == Visibility::Kept
    }
}

impl<'a> std::ops::Deref for Var<'a> {
    type Target = Variable<'a>;

    fn deref(&self) -> &Variable<'a> {
        self.0
    }
}

impl PartialEq for Var<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Var<'_> {}

impl Hash for Var<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::ptr::hash(self.0, state);
    }
}
