//! Symbols and keywords.
//!
//! They live outside the moving spaces, in reference-counted blocks, so that a compiler can hold
//! and hash them across collections. One is freed when no value and no [`Name`] refers to it.

use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::layout::{FLAGS_SHIFT, Header, Kind, MARKED, OBJECT_TAG};
use crate::{Mutator, Object, Root, Value, View};

#[repr(C)]
struct Block {
    header: AtomicU64,
    hash: u64,
    interned: bool,
    text: Box<str>,
    attachment: OnceLock<Root>,
}

/// An owned symbol, which stays valid across collections. Names compare by identity.
#[derive(Clone)]
pub struct Name(Arc<Block>);

impl Name {
    fn new(kind: Kind, text: &str, interned: bool) -> Name {
        let header = AtomicU64::new(Header::new(kind, 0).0);
        Name(Arc::new(Block {
            header,
            hash: FxBuildHasher.hash_one(text),
            interned,
            text: text.into(),
            attachment: OnceLock::new(),
        }))
    }

    pub fn as_str(&self) -> &str {
        &self.0.text
    }

    pub fn symbol(&self) -> Symbol {
        Symbol(self.value())
    }

    fn value(&self) -> Value {
        Value::tagged(Arc::as_ptr(&self.0) as *mut u64, OBJECT_TAG)
    }

    fn footprint(&self) -> usize {
        2 * size_of::<Block>() + self.0.text.len()
    }

    /// Clears the mark, and says whether the symbol is still in use.
    fn survives(&self) -> bool {
        let mark = u64::from(MARKED) << FLAGS_SHIFT;
        self.0.header.fetch_and(!mark, Relaxed) & mark != 0 || Arc::strong_count(&self.0) > 1
    }
}

impl PartialEq for Name {
    fn eq(&self, other: &Name) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Name {}

impl Hash for Name {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.as_str())
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.as_str())
    }
}

/// A name in an intern table, where it is found by its text.
struct ByText(Name);

impl PartialEq for ByText {
    fn eq(&self, other: &ByText) -> bool {
        self.0.as_str() == other.0.as_str()
    }
}

impl Eq for ByText {}

impl Hash for ByText {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.as_str().hash(state);
    }
}

impl std::borrow::Borrow<str> for ByText {
    fn borrow(&self) -> &str {
        self.0.as_str()
    }
}

#[derive(Default)]
pub(crate) struct SymbolTable {
    symbols: FxHashSet<ByText>,
    keywords: FxHashSet<ByText>,
    uninterned: Vec<Name>,
    pub bytes: usize,
}

impl SymbolTable {
    pub fn names(&self) -> impl Iterator<Item = &Name> {
        self.symbols.iter().chain(&self.keywords).map(|entry| &entry.0).chain(&self.uninterned)
    }

    pub fn values(&self) -> impl Iterator<Item = Value> {
        self.names().map(Name::value)
    }

    pub fn sweep(&mut self) {
        self.symbols.retain(|entry| entry.0.survives());
        self.keywords.retain(|entry| entry.0.survives());
        self.uninterned.retain(Name::survives);
        self.bytes = self.names().map(Name::footprint).sum();
    }
}

fn make(heap: &mut Mutator, kind: Kind, text: &str, interned: bool) -> Value {
    let mut guard = heap.shared.symbols.lock();
    let table = &mut *guard;
    let set = if kind == Kind::Symbol { &mut table.symbols } else { &mut table.keywords };
    if interned && let Some(entry) = set.get(text) {
        return entry.0.value();
    }
    let name = Name::new(kind, text, interned);
    let (value, footprint) = (name.value(), name.footprint());
    if interned {
        set.insert(ByText(name));
    } else {
        table.uninterned.push(name);
    }
    table.bytes += footprint;
    drop(guard);
    heap.charge(footprint);
    value
}

macro_rules! interned_view {
    ($(#[$doc:meta])* $view:ident, $name:literal) => {
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
        pub struct $view(Value);

        impl $view {
            pub fn intern(heap: &mut Mutator, text: &str) -> $view {
                $view(make(heap, Kind::$view, text, true))
            }

            #[inline]
            pub fn as_str(&self) -> &str {
                &self.block().text
            }

            /// A hash of the text, the same in every run.
            #[inline]
            pub fn text_hash(self) -> u64 {
                self.block().hash
            }

            /// What a language keeps with this name. It is a root, so it must not lead back here
            /// if the name is ever to be freed.
            #[inline]
            pub fn attachment(&self) -> &OnceLock<Root> {
                &self.block().attachment
            }

            #[inline]
            fn block(&self) -> &Block {
                // SAFETY: a value of this kind points at a block that the symbol table owns.
                unsafe { &*self.0.address().cast() }
            }
        }

        impl View for $view {
            const NAME: &'static str = $name;

            #[inline(always)]
            fn of(value: Value) -> Option<$view> {
                Object::of_kind(value, Kind::$view).map(|_| $view(value))
            }
        }

        impl From<$view> for Value {
            #[inline(always)]
            fn from(view: $view) -> Value {
                view.0
            }
        }
    };
}

interned_view!(Symbol, "symbol");
interned_view!(
    /// A self-evaluating name such as `#:key`.
    Keyword,
    "keyword"
);

impl Symbol {
    /// A symbol that is distinct from every other, whatever its text.
    pub fn uninterned(heap: &mut Mutator, text: &str) -> Symbol {
        Symbol(make(heap, Kind::Symbol, text, false))
    }

    /// Whether a symbol with this text has been interned, and not yet freed.
    pub fn exists(heap: &Mutator, text: &str) -> bool {
        heap.shared.symbols.lock().symbols.contains(text)
    }

    pub fn is_interned(self) -> bool {
        self.block().interned
    }

    pub fn name(self) -> Name {
        let block = self.0.address().cast::<Block>().cast_const();
        // SAFETY: the pointer came from `Arc::as_ptr`, and the symbol table still holds that `Arc`.
        unsafe {
            Arc::increment_strong_count(block);
            Name(Arc::from_raw(block))
        }
    }
}
