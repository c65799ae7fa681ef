//! Rust data owned by the heap, such as ports and syntax objects.

use std::any::{Any, TypeId};
use std::marker::PhantomData;
use std::ops::Deref;

use crate::layout::Kind;
use crate::{Mutator, Object, Root, Value, View};

/// The owner of a host object's data. The collector drops it when the object dies.
pub(crate) type HostBox = Box<dyn Owner>;

pub(crate) trait Owner: Send + Sync {
    fn visit_roots(&self, visit: &mut dyn FnMut(&Root));
}

impl<T: HostData> Owner for Tagged<T> {
    fn visit_roots(&self, visit: &mut dyn FnMut(&Root)) {
        self.data.visit_roots(visit);
    }
}

#[repr(C)]
struct Tagged<T> {
    type_id: TypeId,
    name: &'static str,
    data: T,
}

/// A type that can live in the heap. It must not contain a [`Value`]: values go in the object's
/// fields. Its `Drop` runs during a collection, and so must not use the heap.
pub trait HostData: Any + Send + Sync {
    /// What errors and printers call this type.
    const NAME: &'static str;

    /// Visits roots that are to live only as long as this object. If it dies while another has one
    /// of them, that one may come to hold [`Value::UNBOUND`].
    fn visit_roots(&self, _visit: &mut dyn FnMut(&Root)) {}
}

/// A heap object that owns a `T` and has some fields.
pub struct Host<T>(Object, PhantomData<fn() -> T>);

impl<T: HostData> Host<T> {
    pub fn new(heap: &mut Mutator, data: T, fields: &[Value]) -> Host<T> {
        let owner = Box::new(Tagged { type_id: TypeId::of::<T>(), name: T::NAME, data });
        let pointer = std::ptr::from_ref(&*owner) as u64;
        let object = heap.small_object(Kind::Host, fields.len() + 1);
        object.initialised(0, &[pointer]).initialised(1, fields);
        heap.young.hosts.push((object.into(), owner));
        heap.charge(size_of::<Tagged<T>>());
        Host(object, PhantomData)
    }

    pub fn field(self, index: usize) -> Value {
        self.0.raw()[index + 1]
    }

    pub fn set_field(self, heap: &mut Mutator, index: usize, value: Value) {
        assert!(index + 1 < self.0.length());
        self.0.set_field(heap, index + 1, value);
    }
}

fn tagged<'a, T>(object: Object) -> &'a Tagged<T> {
    // SAFETY: the first field points to a `Tagged` that lives as long as the object. Callers have
    // checked `T`, or use `()` to read only the prefix that `repr(C)` makes common to all.
    unsafe { &*(object.field(0).bits() as *const Tagged<T>) }
}

impl Value {
    /// The [`HostData::NAME`] of a host object.
    pub fn host_name(self) -> Option<&'static str> {
        Object::of_kind(self, Kind::Host).map(|object| tagged::<()>(object).name)
    }
}

impl<T: HostData> View for Host<T> {
    const NAME: &'static str = T::NAME;

    #[inline]
    fn of(value: Value) -> Option<Host<T>> {
        let object = Object::of_kind(value, Kind::Host)?;
        (tagged::<()>(object).type_id == TypeId::of::<T>()).then_some(Host(object, PhantomData))
    }
}

impl<T> Deref for Host<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        &tagged(self.0).data
    }
}

impl<T> Clone for Host<T> {
    fn clone(&self) -> Host<T> {
        *self
    }
}

impl<T> Copy for Host<T> {}

impl<T> From<Host<T>> for Value {
    fn from(host: Host<T>) -> Value {
        host.0.into()
    }
}
