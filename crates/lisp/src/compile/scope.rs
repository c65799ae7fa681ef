//! Lexical environments. A macro is given one as an object.

use std::sync::Arc;

use tercet_vm::{Host, HostData, Root, Value, Vm};

use crate::cells::FunctionName;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Space {
    Variable,
    Function,
    Setter,
    Block,
    Tag,
    /// Whether a function's compiler macro is to be used.
    Inlining,
}

impl Space {
    pub fn of_function(name: FunctionName) -> Space {
        if name.is_setter { Space::Setter } else { Space::Function }
    }
}

#[derive(Clone)]
pub enum Meaning {
    /// A variable or a function, by its index among the compiler's locals.
    Local(usize),
    Special,
    /// The expander of a macro, or the expansion of a symbol macro.
    Macro(Root),
    /// A block, or a statement of a `tagbody`, by the index of its target.
    Target {
        index: usize,
        statement: usize,
    },
    Inline(bool),
    /// A binding of code that has yet to run, as seen by a local macro's expander.
    Unreachable,
}

struct Link {
    /// A barrier has none.
    binding: Option<(Space, Root, Meaning)>,
    outer: Scope,
}

#[derive(Clone, Default)]
pub struct Scope(Option<Arc<Link>>);

impl HostData for Scope {
    const NAME: &'static str = "environment";
}

impl Drop for Scope {
    /// A long chain would overflow the stack if each link dropped the next.
    fn drop(&mut self) {
        while let Some(mut link) = self.0.take().and_then(Arc::into_inner) {
            self.0 = link.outer.0.take();
        }
    }
}

impl Scope {
    /// The scope that an environment object stands for. NIL is the global one.
    pub fn of(environment: Value) -> Option<Scope> {
        let scope = environment.to::<Host<Scope>>().map(|scope| (*scope).clone());
        scope.or((environment == Value::NIL).then(Scope::default))
    }

    pub fn to_value(&self, vm: &mut Vm) -> Value {
        if self.0.is_some() { Host::new(vm, self.clone(), &[]).into() } else { Value::NIL }
    }

    fn linked(&self, binding: Option<(Space, Root, Meaning)>) -> Scope {
        Scope(Some(Arc::new(Link { binding, outer: self.clone() })))
    }

    pub fn add(&mut self, vm: &mut Vm, space: Space, name: impl Into<Value>, meaning: Meaning) {
        *self = self.linked(Some((space, vm.root(name), meaning)));
    }

    /// This scope, for code that is compiled apart from the code that it belongs to.
    pub fn behind_barrier(&self) -> Scope {
        self.linked(None)
    }

    pub fn find(&self, space: Space, name: impl Into<Value>) -> Option<Meaning> {
        let (name, mut is_beyond) = (name.into(), false);
        for link in std::iter::successors(self.0.as_ref(), |link| link.outer.0.as_ref()) {
            match &link.binding {
                None => is_beyond = true,
                Some((own, other, _)) if *own != space || !other.get().eqv(name) => {}
                Some((.., Meaning::Local(_) | Meaning::Target { .. })) if is_beyond => {
                    return Some(Meaning::Unreachable);
                }
                Some((.., meaning)) => return Some(meaning.clone()),
            }
        }
        None
    }
}
