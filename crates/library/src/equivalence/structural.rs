//! Structural equality that ends on any graph.
//!
//! The walk alternates between long stretches that keep no record and short ones that put the
//! objects compared into equivalence classes, and skip any two already in one class. A short
//! stretch ends only after it has joined `JOINS` classes, and there are fewer joins than objects.
//! So a tree pays for little hashing, and any graph takes nearly linear time.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use tercet_vm::{Bytevector, Kind, Pair, Pointer, Result, Str, Struct, Symbol, Value, Vector, Vm};

use super::eqv;
use crate::arrays::{Array, ElementType};
use crate::text;

/// How many fields a stretch that keeps no record may visit.
const FUEL: usize = 4096;
/// How many classes in a row must be joined before the walk stops keeping a record.
const JOINS: usize = 24;
/// How many bytes or characters cost as much to compare as one field.
const BYTES_PER_FIELD: usize = 32;

/// Whether the two unfold into the same, possibly infinite, tree.
#[inline]
pub fn equal(a: Value, b: Value) -> bool {
    compare(a, b, &mut 0)
}

/// The same, for which the script pays.
#[inline]
pub fn equal_at_cost(vm: &mut Vm, a: Value, b: Value) -> Result<bool> {
    if may_be_layout(a, b)
        && let (Some(left), Some(right)) = (a.to::<Array>(), b.to::<Array>())
    {
        // A view can have many more elements than the heap has room for.
        vm.spend_at_once(left.count().min(right.count()))?;
    }
    let mut fields = 0;
    let are_equal = compare(a, b, &mut fields);
    vm.spend_on_items(fields).map(|()| are_equal)
}

/// Sets `fields` to about how many it has looked at.
#[inline]
fn compare(a: Value, b: Value, fields: &mut usize) -> bool {
    if a == b || !a.is_pointer() || !b.is_pointer() {
        return eqv(a, b);
    }
    match (a.to::<Str>(), b.to::<Str>()) {
        (Some(a), Some(b)) => {
            a.length() == b.length() && {
                *fields = a.length() / BYTES_PER_FIELD;
                text::compare(a.chars(), b.chars()).is_eq()
            }
        }
        _ if a.kind() != b.kind()
            && !may_be_layout(a, b)
            && !(a.is::<Bytevector>() && b.is::<Bytevector>())
            || a.is::<Symbol>() =>
        {
            false
        }
        _ => walk(a, b, fields),
    }
}

/// Whether either could be an array that is laid over a vector, and so be equal to a vector.
#[inline(always)]
fn may_be_layout(a: Value, b: Value) -> bool {
    a.kind() == Some(Kind::Host) || b.kind() == Some(Kind::Host)
}

#[inline(never)]
fn walk(a: Value, b: Value, fields: &mut usize) -> bool {
    let mut walk =
        Walk { fuel: FUEL, earlier: 0, joins: 0, leaders: None, pending: SmallVec::new() };
    let are_equal = walk.run(a, b);
    *fields = walk.earlier.saturating_add(FUEL - walk.fuel);
    are_equal
}

enum Pending {
    Values(Value, Value),
    /// The fields, from an index on, of two vectors or structs of one size.
    Fields(Value, Value, usize),
    /// The elements, from a number on, of two arrays of one shape.
    Elements(Value, Value, usize),
}

struct Walk {
    fuel: usize,
    /// The fields visited, apart from those that the fuel is short of.
    earlier: usize,
    joins: usize,
    /// Leads from an object toward the one that stands for its class.
    leaders: Option<FxHashMap<Value, Value>>,
    pending: SmallVec<[Pending; 16]>,
}

impl Walk {
    fn run(&mut self, a: Value, b: Value) -> bool {
        let mut next = Pending::Values(a, b);
        loop {
            let matches = match next {
                Pending::Values(a, b) => self.descend(a, b),
                Pending::Fields(a, b, start) => self.resume(a, b, start),
                Pending::Elements(a, b, n) => self.resume_arrays(a, b, n),
            };
            match self.pending.pop() {
                Some(pending) if matches => next = pending,
                _ => return matches,
            }
        }
    }

    /// Compares two values as far as one path leads, and leaves the rest pending.
    #[inline(always)]
    fn descend(&mut self, mut a: Value, mut b: Value) -> bool {
        while a != b {
            let (Some(left), Some(right)) = (a.to::<Pair>(), b.to::<Pair>()) else {
                return self.compare_objects(a, b);
            };
            if self.has_met(a, b, 2) {
                break;
            }
            (a, b) = (left.cdr(), right.cdr());
            if left.car() != right.car() {
                if a != b {
                    self.pending.push(Pending::Values(a, b));
                }
                (a, b) = (left.car(), right.car());
            }
        }
        true
    }

    fn compare_objects(&mut self, a: Value, b: Value) -> bool {
        if let (Some(left), Some(right)) = (a.to::<Str>(), b.to::<Str>()) {
            return left.length() == right.length()
                && (self.has_met(a, b, left.length() / BYTES_PER_FIELD)
                    || text::compare(left.chars(), right.chars()).is_eq());
        }
        if let (Some(left), Some(right)) = (a.to::<Pointer>(), b.to::<Pointer>()) {
            return left.get() == right.get();
        }
        if let (Some(left), Some(right)) = (a.to::<Bytevector>(), b.to::<Bytevector>()) {
            return left.length() == right.length()
                && ElementType::of_bytes(left).is_like(ElementType::of_bytes(right))
                && (self.has_met(a, b, left.length() / BYTES_PER_FIELD)
                    || left.as_slice() == right.as_slice());
        }
        let Some((left, right)) = with_fields(a, b, |left, right| (left.len(), right.len())) else {
            return if may_be_layout(a, b) { self.compare_arrays(a, b) } else { eqv(a, b) };
        };
        if left == right && !self.has_met(a, b, left) {
            self.pending.push(Pending::Fields(a, b, 0));
        }
        left == right
    }

    #[inline(never)]
    fn compare_arrays(&mut self, a: Value, b: Value) -> bool {
        let (Some(left), Some(right)) = (a.to::<Array>(), b.to::<Array>()) else { return false };
        if self.has_met(a, b, left.count()) {
            return true;
        }
        self.pending.push(Pending::Elements(a, b, 0));
        left.resembles(right)
    }

    #[inline(never)]
    fn resume_arrays(&mut self, a: Value, b: Value, n: usize) -> bool {
        let element = |array: Value| array.to::<Array>()?.nth_value(n);
        let (Some(left), Some(right)) = (element(a), element(b)) else { return true };
        self.pending.push(Pending::Elements(a, b, n + 1));
        self.descend(left, right)
    }

    fn resume(&mut self, a: Value, b: Value, start: usize) -> bool {
        let difference = with_fields(a, b, |left, right| {
            let index =
                start + left[start..].iter().zip(&right[start..]).position(|(x, y)| x != y)?;
            Some((left[index], right[index], index + 1))
        });
        let Some((left, right, next)) = difference.flatten() else { return true };
        self.pending.push(Pending::Fields(a, b, next));
        self.descend(left, right)
    }

    /// Whether two objects of `size` fields are known to need no further comparison.
    #[inline(always)]
    fn has_met(&mut self, a: Value, b: Value, size: usize) -> bool {
        match self.fuel.checked_sub(size) {
            Some(fuel) => {
                self.fuel = fuel;
                false
            }
            None => {
                self.earlier = self.earlier.saturating_add(size);
                self.join(a, b)
            }
        }
    }

    /// Puts two objects in one class, and says whether they already were.
    #[inline(never)]
    fn join(&mut self, a: Value, b: Value) -> bool {
        let leaders = self.leaders.get_or_insert_default();
        let (a, b) = (leader(leaders, a), leader(leaders, b));
        if a == b {
            self.joins = 0;
            return true;
        }
        leaders.insert(a, b);
        self.joins += 1;
        if self.joins == JOINS {
            self.earlier = self.earlier.saturating_add(FUEL - self.fuel);
            (self.fuel, self.joins) = (FUEL, 0);
        }
        false
    }
}

/// The object that stands for the class of `member`. Halves the path that leads there.
fn leader(leaders: &mut FxHashMap<Value, Value>, mut member: Value) -> Value {
    while let Some(&parent) = leaders.get(&member) {
        let Some(&grandparent) = leaders.get(&parent) else { return parent };
        leaders.insert(member, grandparent);
        member = grandparent;
    }
    member
}

/// Looks at the fields of two vectors, or of two structs of one type.
#[inline(always)]
fn with_fields<R>(a: Value, b: Value, look: impl FnOnce(&[Value], &[Value]) -> R) -> Option<R> {
    if let (Some(a), Some(b)) = (a.to::<Vector>(), b.to::<Vector>()) {
        return Some(look(a.as_slice(), b.as_slice()));
    }
    let (a, b) = (a.to::<Struct>()?, b.to::<Struct>()?);
    (a.vtable() == b.vtable() && crate::structs::is_plain_data(a))
        .then(|| look(a.fields(), b.fields()))
}
