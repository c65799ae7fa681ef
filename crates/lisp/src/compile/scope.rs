//! Lexical environments. A macro is given one as an object.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::sync::Arc;

use rustc_hash::FxBuildHasher;
use tercet_vm::{Bignum, Host, HostData, Root, Value, Vm};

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

struct Binding {
    space: Space,
    name: Root,
    meaning: Meaning,
    /// How many barriers its scope had.
    barriers: usize,
}

impl Binding {
    fn is_of(&self, space: Space, name: Value) -> bool {
        self.space == space && self.name.get().eqv(name)
    }
}

/// A node of a search tree, in which each two bits of a name's hash choose a child.
#[derive(Clone)]
struct Branch {
    binding: Arc<Binding>,
    children: [Option<Arc<Branch>>; 4],
}

/// The children to take on the way to a name, which is a symbol or an integer. Of those, only a
/// bignum moves.
fn path(name: Value) -> impl FnMut() -> usize {
    let mut hash = match name.to::<Bignum>() {
        Some(number) => BuildHasherDefault::<DefaultHasher>::new().hash_one(number.limbs()),
        None => FxBuildHasher.hash_one(name.bits()),
    };
    move || {
        hash = hash.rotate_right(2);
        hash as usize % 4
    }
}

/// A scope shares with the one around it all but the paths to its own bindings.
#[derive(Clone, Default)]
pub struct Scope {
    tree: Option<Arc<Branch>>,
    barriers: usize,
}

impl HostData for Scope {
    const NAME: &'static str = "environment";
}

impl Scope {
    /// The scope that an environment object stands for. NIL is the global one.
    pub fn of(environment: Value) -> Option<Scope> {
        let scope = environment.to::<Host<Scope>>().map(|scope| (*scope).clone());
        scope.or((environment == Value::NIL).then(Scope::default))
    }

    pub fn to_value(&self, vm: &mut Vm) -> Value {
        if self.tree.is_some() { Host::new(vm, self.clone(), &[]).into() } else { Value::NIL }
    }

    pub fn add(&mut self, vm: &mut Vm, space: Space, name: impl Into<Value>, meaning: Meaning) {
        let (name, barriers) = (name.into(), self.barriers);
        let binding = Arc::new(Binding { space, name: vm.root(name), meaning, barriers });
        let (mut place, mut next) = (&mut self.tree, path(name));
        while let Some(branch) = place {
            let branch = Arc::make_mut(branch);
            if branch.binding.is_of(space, name) {
                branch.binding = binding;
                return;
            }
            place = &mut branch.children[next()];
        }
        *place = Some(Arc::new(Branch { binding, children: Default::default() }));
    }

    /// This scope, for code that is compiled apart from the code that it belongs to.
    pub fn behind_barrier(&self) -> Scope {
        Scope { tree: self.tree.clone(), barriers: self.barriers + 1 }
    }

    pub fn find(&self, space: Space, name: impl Into<Value>) -> Option<Meaning> {
        let name = name.into();
        let (mut branch, mut next) = (self.tree.as_ref()?, path(name));
        while !branch.binding.is_of(space, name) {
            branch = branch.children[next()].as_ref()?;
        }
        let is_beyond = branch.binding.barriers < self.barriers;
        Some(match &branch.binding.meaning {
            Meaning::Local(_) | Meaning::Target { .. } if is_beyond => Meaning::Unreachable,
            meaning => meaning.clone(),
        })
    }
}
