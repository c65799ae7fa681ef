//! Syntax: program text with positions and hygiene. It lives outside the heap, so the expander can
//! hold it while a macro runs.

mod convert;
mod scope;

use std::hash::{Hash, Hasher};
use std::ops::Deref;
use std::sync::Arc;

use tercet_bytecode::Position;
use tercet_vm::{HostData, Keyword, Lease, Name, Root, Value, Vm, with_stack};

pub use self::convert::MAX_NESTING;
pub use self::scope::{Adjustment, Binding, Env, Local, Scope};

#[derive(Clone)]
pub struct Syntax {
    pub form: Form,
    /// Its `file` is an index into the runtime's [`Sources`](crate::sources::Sources).
    pub position: Position,
}

impl HostData for Syntax {
    const NAME: &'static str = "syntax";
}

#[derive(Clone)]
pub enum Form {
    Identifier(Identifier),
    /// Never empty, unless it is `()`. A tail is never itself a list.
    List(List),
    Vector(List),
    Immediate(Value),
    Object(Root),
}

/// A name, and the macro uses that inserted it, from the latest.
#[derive(Clone)]
pub struct Identifier {
    pub name: Name,
    pub marks: Marks,
}

pub type Marks = Option<Arc<Mark>>;

pub struct Mark {
    /// Different for each use of a macro.
    pub serial: u64,
    /// Where the template was: what the identifier means if the expansion does not bind it.
    pub env: Env,
    pub earlier: Marks,
}

impl Identifier {
    fn serials(&self) -> impl Iterator<Item = u64> {
        std::iter::successors(self.marks.as_deref(), |mark| mark.earlier.as_deref())
            .map(|mark| mark.serial)
    }

    /// The serial of the macro use that inserted it, or zero.
    fn latest_mark(&self) -> u64 {
        self.serials().next().unwrap_or(0)
    }

    pub fn is_named(&self, text: &str) -> bool {
        self.name.as_str() == text
    }
}

/// This is `bound-identifier=?`: a binding of one would capture the other.
impl PartialEq for Identifier {
    fn eq(&self, other: &Identifier) -> bool {
        self.name == other.name && self.serials().eq(other.serials())
    }
}

impl Eq for Identifier {}

impl Hash for Identifier {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (&self.name, self.latest_mark()).hash(state);
    }
}

/// The items of a list or vector from some index on.
#[derive(Clone)]
pub struct List {
    shared: Arc<Items>,
    start: usize,
    /// Whether a macro procedure gets this as pairs, and not as one syntax object.
    pub is_open: bool,
}

struct Items {
    items: Vec<Syntax>,
    tail: Option<Syntax>,
    /// The datum that this came from, if `quote` must give back that very object.
    original: Option<Root>,
    memory: Lease,
}

impl Drop for Items {
    fn drop(&mut self) {
        with_stack(|| (self.items, self.tail) = (Vec::new(), None));
    }
}

impl List {
    fn new(items: Vec<Syntax>, tail: Option<Syntax>) -> List {
        let items = Items { items, tail, original: None, memory: Lease::default() };
        List { shared: Arc::new(items), start: 0, is_open: false }
    }

    /// What follows the dot.
    pub fn tail(&self) -> Option<&Syntax> {
        self.shared.tail.as_ref()
    }

    /// What is left after `count` items.
    pub fn skip(&self, count: usize, position: Position) -> Syntax {
        match (self.get(count), self.tail()) {
            (None, Some(tail)) => tail.clone(),
            (next, _) => {
                let rest = List { start: self.start + count, ..self.clone() };
                Syntax {
                    form: Form::List(rest),
                    position: next.map_or(position, |next| next.position),
                }
            }
        }
    }
}

impl Deref for List {
    type Target = [Syntax];

    fn deref(&self) -> &[Syntax] {
        &self.shared.items[self.start..]
    }
}

impl Syntax {
    pub fn list(mut items: Vec<Syntax>, mut tail: Option<Syntax>, position: Position) -> Syntax {
        if items.is_empty()
            && let Some(tail) = tail
        {
            return tail;
        }
        if let Some(Syntax { form: Form::List(rest), .. }) =
            tail.take_if(|tail| tail.as_list().is_some())
        {
            items.extend_from_slice(&rest);
            tail = rest.tail().cloned();
        }
        Syntax { form: Form::List(List::new(items, tail)), position }
    }

    pub fn vector(items: Vec<Syntax>, position: Position) -> Syntax {
        Syntax { form: Form::Vector(List::new(items, None)), position }
    }

    /// Counts a list or vector that has just been made toward the heap's limit.
    pub fn counted(mut self, vm: &mut Vm) -> Syntax {
        if let Form::List(list) | Form::Vector(list) = &mut self.form
            && let Some(Items { items, memory, .. }) = Arc::get_mut(&mut list.shared)
        {
            memory.resize(vm, size_of::<Items>() + items.capacity() * size_of::<Syntax>());
        }
        self
    }

    pub fn opened(mut self, is_open: bool) -> Syntax {
        if let Form::List(list) | Form::Vector(list) = &mut self.form {
            list.is_open = is_open;
        }
        self
    }

    pub fn as_identifier(&self) -> Option<&Identifier> {
        if let Form::Identifier(identifier) = &self.form { Some(identifier) } else { None }
    }

    pub fn is_named(&self, text: &str) -> bool {
        self.as_identifier().is_some_and(|identifier| identifier.is_named(text))
    }

    pub fn as_list(&self) -> Option<&List> {
        if let Form::List(list) = &self.form { Some(list) } else { None }
    }

    /// The items of a proper list.
    pub fn items(&self) -> Option<&[Syntax]> {
        self.as_list().filter(|list| list.tail().is_none()).map(Deref::deref)
    }

    /// The first item of a list, if it is an identifier.
    pub fn head(&self) -> Option<&Identifier> {
        self.as_list()?.first()?.as_identifier()
    }

    /// The datum, if it is neither a symbol, a list nor a vector.
    pub fn as_atom(&self) -> Option<Value> {
        match &self.form {
            Form::Immediate(value) => Some(*value),
            Form::Object(root) => Some(root.get()),
            _ => None,
        }
    }

    /// The name of a keyword such as `#:key`.
    pub fn keyword(&self) -> Option<String> {
        Some(self.as_atom()?.to::<Keyword>()?.as_str().to_owned())
    }
}
