//! Typed views of heap objects.

mod atomic;
mod bytes;
mod code;
mod collections;
mod host;
mod number;
mod pointer;
mod sequence;
mod table;
mod text;
mod weak;

pub use atomic::AtomicBox;
pub use bytes::Bytevector;
pub use code::{Closure, Code, Frames};
pub use collections::*;
pub(crate) use host::HostBox;
pub use host::{Host, HostData};
pub use number::{Bignum, Complex, Flonum, Ratio};
pub use pointer::Pointer;
pub use sequence::{Boxed, ListBuilder, Pair, Struct, Vector};
pub use table::{Table, Weakness};
pub use text::{Chars, Str};
pub use weak::{Guardian, WeakVector};

use std::sync::atomic::{AtomicU8, Ordering::SeqCst};

use crate::layout::{FLAGS_SHIFT, Header, Kind, MARKED, OBJECT_TAG};
use crate::{Mutator, Value, View};

/// Any object with a header, other than a closure. The other views are built on it.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Object(pub(crate) Value);

impl View for Object {
    const NAME: &'static str = "object";

    #[inline(always)]
    fn of(value: Value) -> Option<Object> {
        value.has_tag(OBJECT_TAG).then_some(Object(value))
    }
}

impl From<Object> for Value {
    #[inline(always)]
    fn from(object: Object) -> Value {
        object.0
    }
}

impl Object {
    /// A small object of a kind that holds values.
    #[inline(always)]
    pub fn new(heap: &mut Mutator, kind: Kind, fields: &[Value]) -> Object {
        assert!(!kind.is_raw());
        heap.small_object(kind, fields.len()).initialised(0, fields)
    }

    #[inline(always)]
    pub fn of_kind(value: Value, kind: Kind) -> Option<Object> {
        // Marking the mismatches as rare keeps them branches, where they would become flags to
        // test.
        if !value.has_tag(OBJECT_TAG) || Object(value).header().0 as u16 != kind.signature() {
            std::hint::cold_path();
            return None;
        }
        Some(Object(value))
    }

    #[inline(always)]
    pub(crate) fn address(self) -> *mut u64 {
        (self.0.bits() - OBJECT_TAG) as *mut u64
    }

    #[inline(always)]
    pub(crate) fn header(self) -> Header {
        // SAFETY: the tag says that a header is there.
        Header(unsafe { self.address().read() })
    }

    #[inline(always)]
    pub fn kind(self) -> Kind {
        self.header().kind()
    }

    /// The seven bits that each kind may use as it likes.
    #[inline(always)]
    pub fn flags(self) -> u8 {
        self.header().flags() & !MARKED
    }

    #[inline(always)]
    pub fn set_flags(self, flags: u8) {
        // SAFETY: the flags are one byte of the header.
        unsafe { self.address().cast::<u8>().add(FLAGS_SHIFT as usize / 8).write(flags) };
    }

    /// Replaces the flags with what `change` makes of them, atomically, and returns the old ones.
    pub fn update_flags(self, mut change: impl FnMut(u8) -> u8) -> u8 {
        // SAFETY: the flags are one byte of the header.
        let flags = unsafe {
            AtomicU8::from_ptr(self.address().cast::<u8>().add(FLAGS_SHIFT as usize / 8))
        };
        flags.fetch_update(SeqCst, SeqCst, |flags| Some(change(flags))).unwrap_or_default()
    }

    #[inline(always)]
    pub(crate) fn length(self) -> usize {
        self.header().length()
    }

    #[inline(always)]
    pub(crate) fn body<T>(self) -> *mut T {
        self.address().wrapping_add(1).cast()
    }

    /// The body as a slice. `T` must have the kind's element size.
    #[inline(always)]
    pub(crate) fn raw<T>(&self) -> &[T] {
        debug_assert_eq!(size_of::<T>(), self.kind().element_size());
        // SAFETY: the header gives the number of elements.
        unsafe { std::slice::from_raw_parts(self.body(), self.length()) }
    }

    /// Copies `items` into the body at `start`, without the write barrier.
    #[inline(always)]
    pub(crate) fn initialised<T: Copy>(self, start: usize, items: &[T]) -> Object {
        assert!(start <= self.length() && items.len() <= self.length() - start);
        // SAFETY: the range was just checked, and `copy` allows overlap.
        unsafe { std::ptr::copy(items.as_ptr(), self.body::<T>().add(start), items.len()) };
        self
    }

    /// Copies raw elements from an object of the same kind, which may be this one.
    #[inline]
    pub(crate) fn copy_elements<T>(self, at: usize, source: Object, range: std::ops::Range<usize>) {
        assert!(range.end <= source.length() && at + range.len() <= self.length());
        let from = source.body::<T>().wrapping_add(range.start);
        // SAFETY: both ranges were just checked, and `copy` allows overlap.
        unsafe { std::ptr::copy(from, self.body::<T>().add(at), range.len()) };
    }

    /// Sets every element in `range` to `item`, without the write barrier.
    #[inline(always)]
    pub(crate) fn filled<T: Copy>(self, range: std::ops::Range<usize>, item: T) -> Object {
        assert!(range.end <= self.length());
        for index in range {
            // SAFETY: the range was just checked.
            unsafe { self.body::<T>().add(index).write(item) };
        }
        self
    }

    /// A field that the object is known to have.
    #[inline(always)]
    pub fn field(self, index: usize) -> Value {
        debug_assert!(!self.kind().is_raw() && index < self.length());
        // SAFETY: views pass only indices that their kind's layout has, or that they have checked.
        unsafe { self.body::<Value>().add(index).read() }
    }

    /// Sets such a field to a value that is not in the heap, which needs no barrier.
    #[inline(always)]
    pub fn set_immediate(self, index: usize, value: Value) {
        debug_assert!(!self.kind().is_raw() && index < self.length() && !value.is_pointer());
        // SAFETY: as in `field`.
        unsafe { self.body::<Value>().add(index).write(value) };
    }

    /// Sets a field that the object is known to have.
    #[inline(always)]
    pub fn set_field(self, heap: &mut Mutator, index: usize, value: Value) {
        debug_assert!(!self.kind().is_raw() && index < self.length());
        // SAFETY: as in `field`.
        unsafe { heap.store(self.body::<Value>().add(index), value) };
    }
}

/// Declares a view of one kind of object.
#[macro_export]
macro_rules! view {
    ($(#[$doc:meta])* $vis:vis struct $view:ident = $kind:ident, $name:literal) => {
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq, Debug)]
        $vis struct $view(pub(crate) $crate::Object);

        impl $crate::View for $view {
            const NAME: &'static str = $name;

            #[inline(always)]
            fn of(value: $crate::Value) -> Option<$view> {
                $crate::Object::of_kind(value, $crate::Kind::$kind).map($view)
            }
        }

        impl From<$view> for $crate::Value {
            #[inline(always)]
            fn from(view: $view) -> $crate::Value {
                view.0.into()
            }
        }
    };
}

/// Declares a kind of object with fixed fields: its view, a constructor, a reader for each field,
/// and a writer for each that names one.
#[macro_export]
macro_rules! object {
    (
        $(#[$doc:meta])* $vis:vis struct $view:ident = $kind:ident, $name:literal,
        $new_vis:vis fn $new:ident {
            $($(#[$field_doc:meta])* $field_vis:vis $field:ident $(/ $setter:ident)?,)+
        }
    ) => {
        $crate::view!($(#[$doc])* $vis struct $view = $kind, $name);

        const _: () = {
            #[allow(non_camel_case_types)]
            enum Field { $($field),+ }

            #[allow(clippy::too_many_arguments)]
            impl $view {
                #[inline(always)]
                $new_vis fn $new(heap: &mut $crate::Mutator, $($field: $crate::Value),+) -> $view {
                    $view($crate::Object::new(heap, $crate::Kind::$kind, &[$($field),+]))
                }

                $(
                    $(#[$field_doc])*
                    #[inline(always)]
                    $field_vis fn $field(self) -> $crate::Value {
                        self.0.field(Field::$field as usize)
                    }

                    $crate::object!(@setter $field_vis [$($setter)?] Field::$field as usize);
                )+
            }
        };
    };
    (@setter $vis:vis [] $index:expr) => {};
    (@setter $vis:vis [$setter:ident] $index:expr) => {
        #[inline(always)]
        $vis fn $setter(self, heap: &mut $crate::Mutator, value: $crate::Value) {
            self.0.set_field(heap, $index, value);
        }
    };
}
