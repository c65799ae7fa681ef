//! Lexical scopes.
//!
//! An identifier is looked up, marks and all, in the scopes around its use. If none binds it, its
//! latest mark comes off and the search goes on in the scopes around the template that inserted it.
//! With no mark left, it is a top-level name in the module where the search ended.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Weak};

use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use tercet_vm::{Module, Name, Root, State, Vm, with_stack};

use super::Identifier;
use crate::macros::Macro;

pub type Env = Arc<Scope>;

/// A variable of one run of the expander.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Local {
    pub expander: u64,
    pub index: usize,
}

impl Local {
    /// A name that no other variable has.
    pub fn label(self) -> String {
        format!("l-{}-{}", self.expander, self.index)
    }
}

#[derive(Clone)]
pub enum Binding {
    Local(Local),
    /// A `syntax-case` pattern variable, and how many ellipses it was under.
    Pattern(Local, usize),
    Macro(Macro),
    /// A top-level variable that the form being expanded defines.
    Defined(Root, Name),
    /// Whatever the module has for the name.
    Free(Root, Name),
}

/// What a scope changes for all that is expanded inside it, wherever that was written.
pub enum Adjustment {
    /// A syntax parameter, and its new transformer.
    Parameter(Arc<Macro>, Macro),
    Ellipsis(Identifier),
}

/// Every scope this deep remembers what lies beyond it, which bounds the length of a search.
const MEMO_INTERVAL: usize = 32;

/// An identifier's name and serials. Its marks might hold the very scope that remembers it.
type Spelling = (Name, Vec<u64>);

/// For each identifier, depths past [`MEMO_INTERVAL`] at which some scope of a nest binds it. A
/// memo does not help the first search for each of many names, and this does.
type Depths = Mutex<FxHashMap<Spelling, Vec<usize>>>;

/// An identifier that is bound at this many depths is left to the memos.
const MOST_DEPTHS: usize = 8;

/// What a scope has if it is deeper than [`MEMO_INTERVAL`].
struct Shortcuts {
    depths: Arc<Depths>,
    /// A scope far beyond, such that a few of these steps reach any depth.
    leap: Env,
}

fn spelling(identifier: &Identifier) -> Spelling {
    (identifier.name.clone(), identifier.serials().collect())
}

/// The scopes that outlive their forms. One may hold itself, through the marks of what it binds.
#[derive(Default)]
struct Survivors(Mutex<Vec<Weak<Scope>>>);

impl State for Survivors {
    fn new(_: &mut Vm) -> Survivors {
        Survivors::default()
    }
}

impl Drop for Survivors {
    fn drop(&mut self) {
        self.0.get_mut().iter().filter_map(Weak::upgrade).for_each(|scope| scope.retain(|_| false));
    }
}

pub struct Scope {
    parent: Option<Env>,
    adjustment: Option<Adjustment>,
    /// The nearest scope beyond this one that has an adjustment.
    adjuster: Option<Env>,
    depth: usize,
    shortcuts: Option<Shortcuts>,
    module: Root,
    bindings: Mutex<FxHashMap<Identifier, Binding>>,
    memo: Mutex<FxHashMap<Spelling, Option<Binding>>>,
    /// Whether definitions may still be added, which would outdate a memo.
    is_growing: AtomicBool,
    /// No identifier with a later mark is bound here or beyond, so a search for one can stop. A
    /// memo would not help, since each use of a macro inserts new identifiers.
    latest_mark: AtomicU64,
}

impl Scope {
    pub fn toplevel(module: Root) -> Env {
        Arc::new(Scope::new(None, 1, module))
    }

    pub fn child(self: &Env) -> Env {
        Arc::new(Scope::new(Some(self.clone()), self.depth + 1, self.module.clone()))
    }

    pub fn adjusted(self: &Env, adjustment: Adjustment) -> Env {
        let mut scope = Scope::new(Some(self.clone()), self.depth + 1, self.module.clone());
        scope.adjustment = Some(adjustment);
        Arc::new(scope)
    }

    fn new(parent: Option<Env>, depth: usize, module: Root) -> Scope {
        let (bindings, memo, is_growing) = Default::default();
        let latest_mark = AtomicU64::new(match &parent {
            Some(parent) if parent.is_growing.load(Relaxed) => u64::MAX,
            Some(parent) => parent.latest_mark.load(Relaxed),
            None => 0,
        });
        let adjuster = parent.as_ref().and_then(|parent| {
            if parent.adjustment.is_some() { Some(parent.clone()) } else { parent.adjuster.clone() }
        });
        let shortcuts = parent.as_ref().filter(|_| depth > MEMO_INTERVAL).map(|parent| Shortcuts {
            depths: parent.shortcuts.as_ref().map_or_else(Arc::default, |it| it.depths.clone()),
            leap: parent.at_depth((depth & (depth - 1)).max(MEMO_INTERVAL)).clone(),
        });
        Scope {
            parent,
            adjustment: None,
            adjuster,
            depth,
            shortcuts,
            module,
            bindings,
            memo,
            is_growing,
            latest_mark,
        }
    }

    /// This scope, or the one beyond it that has `depth`.
    fn at_depth(self: &Arc<Self>, depth: usize) -> &Env {
        let mut scope = self;
        while let Some(parent) = scope.parent.as_ref().filter(|_| scope.depth > depth) {
            let leap = scope.shortcuts.as_ref().map(|it| &it.leap);
            scope = leap.filter(|leap| leap.depth >= depth).unwrap_or(parent);
        }
        scope
    }

    fn adjustments(&self) -> impl Iterator<Item = &Adjustment> {
        std::iter::successors(Some(self), |scope| scope.adjuster.as_deref())
            .filter_map(|scope| scope.adjustment.as_ref())
    }

    /// What `transformer` stands for here: itself, unless it is a syntax parameter.
    pub fn in_force(&self, transformer: Macro) -> Macro {
        let Macro::Parameter(parameter) = &transformer else { return transformer };
        let adjusted = self.adjustments().find_map(|adjustment| match adjustment {
            Adjustment::Parameter(own, new) if Arc::ptr_eq(own, parameter) => Some(new),
            _ => None,
        });
        adjusted.unwrap_or(parameter).clone()
    }

    /// The ellipsis of a `with-ellipsis` that `identifier` can see, as it would a binding.
    pub fn ellipsis_for(&self, identifier: &Identifier) -> Option<&Identifier> {
        self.adjustments().find_map(|adjustment| match adjustment {
            Adjustment::Ellipsis(own) if own.serials().eq(identifier.serials()) => Some(own),
            _ => None,
        })
    }

    /// The identifiers that are bound here and that have the marks of `like`, innermost first.
    pub fn bound_like(&self, like: &Identifier) -> Vec<Identifier> {
        let scopes = std::iter::successors(Some(self), |scope| scope.parent.as_deref());
        let mut found = Vec::new();
        for scope in scopes.filter(|scope| scope.parent.is_some()) {
            let bindings = scope.bindings.lock();
            found.extend(bindings.keys().filter(|own| own.serials().eq(like.serials())).cloned());
        }
        found
    }

    /// All that is bound here or beyond.
    pub fn all_bindings(&self) -> Vec<(Identifier, Binding)> {
        let scopes = std::iter::successors(Some(self), |scope| scope.parent.as_deref());
        scopes.flat_map(|scope| scope.bindings.lock().clone()).collect()
    }

    pub fn module(&self) -> Module {
        self.module.get().to().expect("a scope is in a module")
    }

    pub fn module_root(&self) -> Root {
        self.module.clone()
    }

    pub fn set_growing(&self, is_growing: bool) {
        self.is_growing.store(is_growing, Relaxed);
    }

    /// Binds an identifier, and returns what this scope had for it.
    pub fn bind(&self, identifier: &Identifier, binding: Binding) -> Option<Binding> {
        self.latest_mark.fetch_max(identifier.latest_mark(), Relaxed);
        if let Some(shortcuts) = &self.shortcuts {
            let mut all = shortcuts.depths.lock();
            let depths = all.entry(spelling(identifier)).or_default();
            if let (Err(index), ..MOST_DEPTHS) = (depths.binary_search(&self.depth), depths.len()) {
                depths.insert(index, self.depth);
            }
        }
        self.bindings.lock().insert(identifier.clone(), binding)
    }

    /// What this very scope has for an identifier.
    pub fn own(&self, identifier: &Identifier) -> Option<Binding> {
        self.bindings.lock().get(identifier).cloned()
    }

    pub fn retain(&self, mut keep: impl FnMut(&Identifier) -> bool) {
        self.bindings.lock().retain(|identifier, _| keep(identifier));
    }

    /// Ends a top-level form. Macros that outlive it must see later changes to the module, so only
    /// what macros have defined stays bound.
    pub fn finish(self: &Env, vm: &mut Vm) {
        self.retain(|identifier| identifier.marks.is_some());
        self.survive(vm);
    }

    /// Has the bindings last as long as anything uses them, but no longer than the runtime.
    pub fn survive(self: &Env, vm: &mut Vm) {
        if !self.bindings.lock().is_empty() {
            let mut survivors = vm.borrow_state::<Survivors>().0.lock();
            if survivors.len() == survivors.capacity() {
                survivors.retain(|scope| scope.strong_count() > 0);
                let live = survivors.len();
                survivors.reserve(live);
            }
            survivors.push(Arc::downgrade(self));
        }
    }

    pub fn resolve(&self, identifier: &Identifier) -> Binding {
        let mut scope = self;
        let mut marks = &identifier.marks;
        loop {
            let key = Identifier { name: identifier.name.clone(), marks: marks.clone() };
            if let Some(binding) = scope.find(&key) {
                return binding;
            }
            match marks {
                Some(mark) => (scope, marks) = (&mark.env, &mark.earlier),
                None => return Binding::Free(scope.module.clone(), key.name),
            }
        }
    }

    fn find(&self, key: &Identifier) -> Option<Binding> {
        let (Some(shortcuts), Some(parent)) = (&self.shortcuts, &self.parent) else {
            return self.search(key).0;
        };
        let depths = shortcuts.depths.lock().get(&spelling(key)).cloned().unwrap_or_default();
        if depths.len() == MOST_DEPTHS {
            return self.search(key).0;
        }
        let mut beyond = depths.into_iter().rev().filter(|&depth| depth < self.depth);
        self.own(key)
            .or_else(|| beyond.find_map(|depth| parent.at_depth(depth).own(key)))
            .or_else(|| parent.at_depth(MEMO_INTERVAL).search(key).0)
    }

    /// The binding, and whether that answer is final.
    fn search(&self, key: &Identifier) -> (Option<Binding>, bool) {
        let (mut scope, mut is_final) = (self, true);
        loop {
            is_final &= !scope.is_growing.load(Relaxed);
            if key.latest_mark() > scope.latest_mark.load(Relaxed) {
                return (None, is_final);
            }
            let found = scope.own(key);
            match &scope.parent {
                Some(parent) if found.is_none() && !scope.depth.is_multiple_of(MEMO_INTERVAL) => {
                    scope = parent
                }
                Some(parent) if found.is_none() => {
                    let spelling = spelling(key);
                    if let Some(known) = scope.memo.lock().get(&spelling) {
                        return (known.clone(), is_final);
                    }
                    let (found, is_final_beyond) = with_stack(|| parent.search(key));
                    if is_final_beyond {
                        scope.memo.lock().insert(spelling, found.clone());
                    }
                    return (found, is_final && is_final_beyond);
                }
                _ => return (found, is_final),
            }
        }
    }
}

impl Drop for Scope {
    fn drop(&mut self) {
        with_stack(|| (self.shortcuts, self.adjuster, self.parent) = (None, None, None));
    }
}
