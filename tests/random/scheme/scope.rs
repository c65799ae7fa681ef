//! What a piece of a random program may refer to, and which effects it may have.
//!
//! Scheme leaves the order of operands open, so an operand must have no effect that another could
//! see. Its scope is *sealed*: it reads every variable, but may only assign those, and jump to
//! those continuations, that it binds itself. Only code that was never sealed may change the heap.

use super::procedures::Signature;
use super::types::Type;

#[derive(Clone)]
pub enum Meaning {
    Fixed(Type),
    Assignable(Type),
    /// A global that changes at most a few times, so that a JIT may take it for a constant.
    Steady(Type),
    /// A procedure that takes one value and does not return.
    Exit(Type),
    /// Not a variable: marks that errors are caught here.
    Catch,
    Procedure(Signature),
}

#[derive(Clone)]
pub struct Binding {
    pub name: String,
    pub meaning: Meaning,
}

#[derive(Clone)]
pub struct Scope {
    pub bindings: Vec<Binding>,
    /// How many of the bindings are out of the reach of effects.
    pub sealed: usize,
    /// How many more levels of forms may nest.
    pub depth: usize,
    /// How often the code runs, at most, for one call or one turn of the hot loop.
    pub repeats: usize,
}

impl Scope {
    pub fn bind(&mut self, name: &str, meaning: Meaning) {
        self.bindings.push(Binding { name: name.to_owned(), meaning });
    }

    pub fn seal(&mut self) {
        self.sealed = self.bindings.len();
    }

    pub fn operand(&self) -> Scope {
        Scope { sealed: self.bindings.len(), ..self.clone() }
    }

    pub fn deeper(&self) -> Scope {
        Scope { depth: self.depth.saturating_sub(1), ..self.clone() }
    }

    pub fn allows_any_effect(&self) -> bool {
        self.sealed == 0
    }

    pub fn within_reach(&self) -> &[Binding] {
        &self.bindings[self.sealed..]
    }

    pub fn readable(&self, wanted: Type) -> Vec<&str> {
        let fits = |binding: &&Binding| match binding.meaning {
            Meaning::Fixed(held) | Meaning::Assignable(held) | Meaning::Steady(held) => {
                held == wanted || wanted == Type::Number && matches!(held, Type::Int | Type::Float)
            }
            _ => false,
        };
        self.bindings.iter().filter(fits).map(|binding| binding.name.as_str()).collect()
    }
}
