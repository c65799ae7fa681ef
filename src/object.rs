//! Rust values that live in the heap.

use std::fmt;
use std::ops::{Deref, DerefMut};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Weak};

use parking_lot::{ArcRwLockReadGuard, ArcRwLockWriteGuard, RawRwLock, RwLock};
use tercet_vm::{Host, HostData, Root};

use crate::context::{Place, RuntimeId};
use crate::value::{Raw, typed_handle};
use crate::{Context, Error, ErrorKind, FromLisp, IntoLisp, Result, Value};

/// A type whose values scripts can hold. Each is dropped when it is collected, or with the runtime.
///
/// Its methods are [host functions](crate::HostFunction) that take `&self` or `&mut self`. Borrows
/// are checked as the program runs, and a conflict is an error.
///
/// ```
/// use tercet::{Context, Function, HostObject, Result, Tracer};
///
/// struct Button {
///     clicks: u32,
///     on_click: Function,
/// }
///
/// impl HostObject for Button {
///     const NAME: &str = "button";
///
///     fn trace(&self, tracer: &mut Tracer) {
///         tracer.visit(&self.on_click);
///     }
/// }
///
/// impl Button {
///     fn click(&mut self, cx: &mut Context) -> Result<u32> {
///         self.clicks += 1;
///         self.on_click.call(cx, (self.clicks,))
///     }
/// }
///
/// let mut runtime = tercet::Runtime::new()?;
/// runtime.register("make-button", |on_click| Button { clicks: 0, on_click })?;
/// runtime.register("click!", Button::click)?;
/// let script = "(define b (make-button (lambda (n) (* n 10)))) (click! b) (click! b)";
/// assert_eq!(runtime.eval::<u32>(script)?, 20);
/// # Ok::<(), tercet::Error>(())
/// ```
pub trait HostObject: Send + Sync + 'static {
    /// What the printer and errors call the type.
    const NAME: &'static str;

    /// Visits each handle that this object owns, so that a cycle through it can be collected.
    ///
    /// One that is left out keeps its value alive. One that is not this object's may be emptied,
    /// and is then an error to use. Neither is unsafe.
    fn trace(&self, tracer: &mut Tracer) {
        _ = tracer;
    }
}

/// Learns which handles a [`HostObject`] owns.
pub struct Tracer<'a> {
    runtime: RuntimeId,
    visit: &'a mut dyn FnMut(&Root),
}

impl Tracer<'_> {
    /// Takes note of a [`Value`], or of any other handle.
    pub fn visit(&mut self, handle: impl AsRef<Value>) {
        handle.as_ref().root_in(self.runtime).into_iter().for_each(&mut self.visit);
    }
}

/// Something of the host's that the collector may drop, where a panic must go no further.
pub(crate) struct Guarded<T>(Option<T>);

impl<T> Guarded<T> {
    pub fn new(value: T) -> Guarded<T> {
        Guarded(Some(value))
    }
}

impl<T> Deref for Guarded<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        self.0.as_ref().expect("only `drop` takes it")
    }
}

impl<T> Drop for Guarded<T> {
    fn drop(&mut self) {
        // The payload might panic in its turn.
        std::mem::forget(catch_unwind(AssertUnwindSafe(|| self.0 = None)));
    }
}

/// The owner of a host object. Handles have only weak references, which make no cycle.
pub(crate) struct Owner<T> {
    runtime: RuntimeId,
    cell: Guarded<Arc<RwLock<T>>>,
}

impl<T: HostObject> HostData for Owner<T> {
    const NAME: &'static str = T::NAME;

    fn visit_roots(&self, visit: &mut dyn FnMut(&Root)) {
        // Whoever has it borrowed can reach its handles, and so they stay roots.
        if let Some(object) = self.cell.try_write() {
            let tracer = &mut Tracer { runtime: self.runtime, visit };
            std::mem::forget(catch_unwind(AssertUnwindSafe(|| object.trace(tracer))));
        }
    }
}

impl<T: HostObject> IntoLisp for T {
    const IS_PLAIN: bool = true;

    fn into_lisp(self, cx: &mut Context) -> Result<Value> {
        let owner = Owner { runtime: cx.id, cell: Guarded::new(Arc::new(RwLock::new(self))) };
        cx.make(|cx| {
            cx.vm().charge(size_of::<T>());
            Ok(Host::new(cx.vm(), owner, &[]).into())
        })
    }
}

/// A handle to a [`HostObject`].
pub struct Object<T>(Value, Weak<RwLock<T>>);

typed_handle!(Object<T: HostObject>);

impl<T: HostObject> FromLisp for Object<T> {
    const IS_PLAIN: bool = true;

    fn from_lisp(value: Value, cx: &mut Context) -> Result<Object<T>> {
        let cell = cx.read(&value, T::NAME, |_, raw| {
            Some(Arc::downgrade(&raw.to::<Host<Owner<T>>>()?.cell))
        })?;
        Ok(Object(value, cell))
    }
}

impl<T: HostObject> Object<T> {
    /// Moves `object` into the heap.
    pub fn new(cx: &mut Context, object: T) -> Result<Object<T>> {
        Object::from_lisp(object.into_lisp(cx)?, cx)
    }

    /// Borrows it, unless it is borrowed mutably or its runtime is gone.
    pub fn borrow(&self) -> Result<Ref<T>> {
        self.lock(RwLock::try_read_recursive_arc).map(Ref)
    }

    /// Borrows it mutably, unless it is borrowed or its runtime is gone.
    pub fn borrow_mut(&self) -> Result<RefMut<T>> {
        self.lock(RwLock::try_write_arc).map(RefMut)
    }

    fn lock<G>(&self, lock: impl FnOnce(&Arc<RwLock<T>>) -> Option<G>) -> Result<G> {
        let dropped =
            || Error::of_kind(ErrorKind::Misuse, format!("This {} has been dropped", T::NAME));
        lock(&self.1.upgrade().ok_or_else(dropped)?).ok_or_else(already_borrowed::<T>)
    }
}

#[cold]
fn already_borrowed<T: HostObject>() -> Error {
    Error::of_kind(ErrorKind::Borrow, format!("This {} is already borrowed", T::NAME))
}

/// The object that a method is called on.
pub(crate) enum Receiver<T> {
    /// Nothing collects during the call, so it needs no handle.
    InPlace(Host<Owner<T>>),
    Kept {
        cell: Arc<RwLock<T>>,
        _handle: Value,
    },
}

impl<T: HostObject> Receiver<T> {
    #[inline]
    pub fn new(cx: &mut Context, raw: Raw) -> Result<Receiver<T>> {
        match raw.to::<Host<Owner<T>>>() {
            Some(owner) if cx.place == Place::Leaf => Ok(Receiver::InPlace(owner)),
            Some(owner) => Ok(Receiver::Kept { cell: owner.cell.clone(), _handle: cx.hold(raw) }),
            None => Err(cx.mismatch(raw, T::NAME)),
        }
    }

    #[inline]
    fn cell(&self) -> &RwLock<T> {
        match self {
            Receiver::InPlace(owner) => &owner.cell,
            Receiver::Kept { cell, .. } => cell,
        }
    }

    #[inline]
    pub fn borrow(&self) -> Result<impl Deref<Target = T>> {
        self.cell().try_read_recursive().ok_or_else(already_borrowed::<T>)
    }

    #[inline]
    pub fn borrow_mut(&self) -> Result<impl DerefMut<Target = T>> {
        self.cell().try_write().ok_or_else(already_borrowed::<T>)
    }
}

impl<T> Clone for Object<T> {
    fn clone(&self) -> Object<T> {
        Object(self.0.clone(), self.1.clone())
    }
}

impl<T: HostObject> fmt::Debug for Object<T> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "Object({})", T::NAME)
    }
}

/// A shared borrow of an [`Object`].
#[derive(Debug)]
pub struct Ref<T>(ArcRwLockReadGuard<RawRwLock, T>);

/// A mutable borrow of an [`Object`].
#[derive(Debug)]
pub struct RefMut<T>(ArcRwLockWriteGuard<RawRwLock, T>);

impl<T> Deref for Ref<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T> Deref for RefMut<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T> DerefMut for RefMut<T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.0
    }
}
