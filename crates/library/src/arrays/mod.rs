//! Uniform vectors, bitvectors and arrays of any rank.
//!
//! An array is a vector of some kind, or a *layout* over one: an offset and, for each axis, its
//! bounds and the distance between neighbours. Every position that a layout can reach is checked
//! against the vector once, when the layout is made.

mod access;
mod bitvectors;
mod element;
mod making;
mod sharing;
mod storage;

pub use bitvectors::Bitvector;
pub use element::ElementType;
pub use making::{Extent, from_nested};
use smallvec::SmallVec;
pub use storage::Storage;
use tercet_vm::{
    Error, FromValue, Host, HostData, Mutator, Primitive, Result, Value, Vector, View, Vm,
};

pub(crate) static TABLES: &[&[Primitive]] =
    &[access::PRIMITIVES, bitvectors::PRIMITIVES, making::PRIMITIVES, sharing::PRIMITIVES];

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Axis {
    /// The least index.
    pub lower: i64,
    pub length: usize,
    /// How far apart in the storage two neighbours along this axis are.
    step: isize,
}

impl Axis {
    /// How far `index` is from the least, if it is within bounds.
    #[inline(always)]
    fn offset_of(self, index: i64) -> Option<isize> {
        let offset = index.checked_sub(self.lower)?;
        ((offset as usize) < self.length).then_some(offset as isize)
    }
}

type Axes = SmallVec<[Axis; 3]>;

/// How many elements an array with these axes has, if that is a fixnum.
fn count_elements(axes: &[Axis]) -> Result<usize> {
    let count = axes.iter().fold(1usize, |count, axis| count.saturating_mul(axis.length));
    if count > Value::FIXNUM_MAX as usize {
        return Err(Error::new("out-of-range", "Array size out of range", &[]));
    }
    Ok(count)
}

struct Layout {
    /// The position of the element with the least indices.
    offset: usize,
    count: usize,
    axes: Axes,
}

impl HostData for Layout {
    const NAME: &'static str = "array";
}

#[derive(Clone, Copy)]
enum Shape {
    Whole(Axis),
    Shared(Host<Layout>),
}

/// Any array, even a plain vector or a string.
#[derive(Clone, Copy)]
pub struct Array {
    pub storage: Storage,
    shape: Shape,
}

impl View for Array {
    const NAME: &'static str = Layout::NAME;

    #[inline(always)]
    fn of(value: Value) -> Option<Array> {
        match value.to::<Host<Layout>>() {
            Some(layout) => {
                Some(Array { storage: layout.field(0).to()?, shape: Shape::Shared(layout) })
            }
            None => value.to().map(Array::whole),
        }
    }
}

impl From<Array> for Value {
    fn from(array: Array) -> Value {
        match array.shape {
            Shape::Whole(_) => array.storage.into(),
            Shape::Shared(layout) => layout.into(),
        }
    }
}

impl Array {
    #[inline(always)]
    fn whole(storage: Storage) -> Array {
        Array { storage, shape: Shape::Whole(Axis { lower: 0, length: storage.length(), step: 1 }) }
    }

    /// An array over `storage`, which is the storage itself if that has the same layout.
    fn over(heap: &mut Mutator, storage: Storage, offset: usize, axes: Axes) -> Result<Array> {
        let (whole, count) = (Array::whole(storage), count_elements(&axes)?);
        if offset == 0 && axes[..] == *whole.axes() {
            return Ok(whole);
        }
        let reach = |limit: fn(i128, i128) -> i128| {
            let spans = axes.iter().map(|axis| axis.step as i128 * (axis.length as i128 - 1));
            spans.fold(offset as i128, |sum, span| sum.saturating_add(limit(span, 0)))
        };
        if count > 0 && (reach(i128::min) < 0 || reach(i128::max) >= storage.length() as i128) {
            return Err(Error::misc("mapping out of range", &[]));
        }
        let layout = Host::new(heap, Layout { offset, count, axes }, &[storage.into()]);
        Ok(Array { storage, shape: Shape::Shared(layout) })
    }

    /// Whether this is a vector of some kind, and not a layout over one.
    pub fn is_whole(self) -> bool {
        matches!(self.shape, Shape::Whole(_))
    }

    #[inline(always)]
    pub fn axes(&self) -> &[Axis] {
        match &self.shape {
            Shape::Whole(axis) => std::slice::from_ref(axis),
            Shape::Shared(layout) => &layout.axes,
        }
    }

    #[inline(always)]
    fn offset(self) -> usize {
        match self.shape {
            Shape::Whole(_) => 0,
            Shape::Shared(layout) => layout.offset,
        }
    }

    /// The number of elements.
    #[inline]
    pub fn count(self) -> usize {
        match self.shape {
            Shape::Whole(axis) => axis.length,
            Shape::Shared(layout) => layout.count,
        }
    }

    /// The position of the first element whose indices start with the arguments from `position` on.
    #[inline(always)]
    fn locate(self, indices: &[Value], position: usize) -> Result<usize> {
        let mut at = self.offset();
        for ((&index, axis), position) in indices.iter().zip(self.axes()).zip(position..) {
            let offset = index.as_fixnum().and_then(|index| axis.offset_of(index));
            let offset = offset.ok_or_else(|| bad_index(index, position))?;
            at = at.wrapping_add_signed(offset.wrapping_mul(axis.step));
        }
        Ok(at)
    }

    /// The position of element number `n` in row-major order. `n` must be below the count.
    #[inline]
    fn position_of(self, mut n: usize) -> usize {
        let Some((outermost, inner)) = self.axes().split_first() else { return self.offset() };
        let mut distance = 0;
        for axis in inner.iter().rev() {
            distance += (n % axis.length) as isize * axis.step;
            n /= axis.length;
        }
        self.offset().wrapping_add_signed(distance + n as isize * outermost.step)
    }

    /// Element number `n` in row-major order.
    #[inline]
    pub fn nth(self, vm: &mut Vm, n: usize) -> Option<Value> {
        (n < self.count()).then(|| self.storage.get(vm, self.position_of(n)))
    }

    /// Element number `n`, if this is an array of arbitrary values.
    pub fn nth_value(self, n: usize) -> Option<Value> {
        let Storage::Values(vector) = self.storage else { return None };
        (n < self.count()).then(|| vector.as_slice()[self.position_of(n)])
    }

    /// The bits of each element in row-major order.
    fn bits(self) -> impl Iterator<Item = u128> {
        (0..self.count()).map(move |n| self.storage.bits(self.position_of(n)))
    }

    /// Whether the arrays are `equal?`, supposing that any arbitrary values in them are.
    pub(crate) fn resembles(self, other: Array) -> bool {
        let bounds = |axis: &Axis| (axis.lower, axis.length);
        let kind = self.storage.element_type();
        kind.is_like(other.storage.element_type())
            && self.axes().iter().map(bounds).eq(other.axes().iter().map(bounds))
            && (kind == ElementType::Any || self.bits().eq(other.bits()))
    }
}

#[cold]
fn bad_index(index: Value, position: usize) -> Error {
    match i64::from_value(index, position) {
        Ok(_) => Error::out_of_range(position, index),
        Err(error) => error,
    }
}

/// An object to hash in place of `value`, if that is a layout or a bitvector: a plain vector of
/// the same elements, to which it may be `equal?`.
pub(crate) fn hash_stand_in(heap: &mut Mutator, value: Value) -> Option<Value> {
    let array = value.to::<Array>()?;
    let stand_in = match array.storage {
        Storage::Bits(_) => making::pack(heap, array).map(Value::from),
        _ if array.is_whole() => return None,
        Storage::Values(_) => {
            let items = (0..).map_while(|n| array.nth_value(n));
            Vector::collect(heap, array.count(), items).map(Value::from).map_err(Error::from)
        }
        Storage::Chars(_) => {
            let chars = array.bits().map(|code| char::from_u32(code as u32).unwrap_or_default());
            crate::text::collect(heap, chars).map(Value::from)
        }
        Storage::Numbers(..) => making::pack(heap, array).map(Value::from),
    };
    // An array that is too large to copy can only be equal to another such.
    Some(stand_in.unwrap_or(Value::FALSE))
}
