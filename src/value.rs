//! Handles.

use tercet_library::{equivalence, numbers};
use tercet_scheme::host::{self, Style};
use tercet_vm::{Bignum, Bytevector, Closure, Pair, Root, Str, Table, Vector};

use crate::context::RuntimeId;
use crate::{Context, Error, ErrorKind, FromLisp, IntoLisp, Result};

/// A value as the machine has it, which is good only until the next collection.
pub(crate) type Raw = tercet_vm::Value;

/// Any Lisp value, which lives for as long as a clone of this handle does.
///
/// A handle can go to any thread, and can outlive its runtime. To use it with another runtime is an
/// error. To look inside needs the runtime, so use [`Value::write`] where `Debug` would be.
#[derive(Clone)]
pub struct Value {
    runtime: RuntimeId,
    slot: Slot,
}

#[derive(Clone)]
enum Slot {
    Immediate(Raw),
    Rooted(Root),
}

/// The type of a [`Value`].
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Kind {
    Unspecified,
    Boolean,
    /// An exact integer of any size.
    Integer,
    Float,
    /// A fraction or a complex number.
    Number,
    Char,
    String,
    Symbol,
    Keyword,
    Bytes,
    /// The empty list, or `#nil`.
    Null,
    Pair,
    Vector,
    Table,
    Function,
    /// Anything else. A later release may give some of these a kind of their own.
    Other,
}

impl Context<'_> {
    #[inline]
    pub(crate) fn hold(&mut self, raw: Raw) -> Value {
        if raw.is_pointer() {
            Value::rooted(self.id, self.vm().root(raw))
        } else {
            self.immediate(raw)
        }
    }

    #[inline]
    pub(crate) fn immediate(&self, raw: Raw) -> Value {
        // Hand-written bytecode can pass the mark of a missing argument.
        let raw = if raw == Raw::UNBOUND { Raw::FALSE } else { raw };
        Value { runtime: self.id, slot: Slot::Immediate(raw) }
    }

    #[inline]
    pub(crate) fn raw(&self, value: &Value) -> Result<Raw> {
        let raw = match &value.slot {
            Slot::Immediate(raw) => *raw,
            Slot::Rooted(root) => root.get(),
        };
        if value.runtime == self.id && raw != Raw::UNBOUND {
            Ok(raw)
        } else {
            Err(self.unusable(value))
        }
    }

    #[cold]
    fn unusable(&self, value: &Value) -> Error {
        let cause = match value.runtime == self.id {
            true => "This value has been collected, with the host object that traced it",
            false => "This value belongs to another runtime",
        };
        Error::of_kind(ErrorKind::Misuse, cause)
    }

    /// What `read` finds in a value, which is `expected` if it finds anything.
    #[inline]
    pub(crate) fn read<T>(
        &mut self,
        value: &Value,
        expected: &str,
        read: impl FnOnce(&mut Context, Raw) -> Option<T>,
    ) -> Result<T> {
        self.enter(|cx| {
            let raw = cx.raw(value)?;
            read(cx, raw).ok_or_else(|| cx.mismatch(raw, expected))
        })
    }

    #[cold]
    pub(crate) fn mismatch(&mut self, raw: Raw, expected: &str) -> Error {
        let found = host::to_short_string(self.vm(), raw, Style::Write, 80);
        Error::of_kind(ErrorKind::Type, format!("Expected {expected}, got {found}"))
    }
}

impl Value {
    pub(crate) fn rooted(runtime: RuntimeId, root: Root) -> Value {
        Value { runtime, slot: Slot::Rooted(root) }
    }

    /// The root, if there is one and it is in this runtime.
    pub(crate) fn root_in(&self, runtime: RuntimeId) -> Option<&Root> {
        if let Slot::Rooted(root) = &self.slot {
            (self.runtime == runtime).then_some(root)
        } else {
            None
        }
    }

    /// Converts a Rust value.
    pub fn new(cx: &mut Context, value: impl IntoLisp) -> Result<Value> {
        value.into_lisp(cx)
    }

    /// Makes a pair.
    pub fn cons(cx: &mut Context, car: impl IntoLisp, cdr: impl IntoLisp) -> Result<Value> {
        let (car, cdr) = (car.into_lisp(cx)?, cdr.into_lisp(cx)?);
        cx.make(|cx| {
            let (car, cdr) = (cx.raw(&car)?, cx.raw(&cdr)?);
            Ok(cx.vm().cons(car, cdr))
        })
    }

    /// Converts it to a Rust value.
    pub fn to<T: FromLisp>(&self, cx: &mut Context) -> Result<T> {
        T::from_lisp(self.clone(), cx)
    }

    /// Converts the car and the cdr of a pair.
    pub fn uncons<A: FromLisp, B: FromLisp>(&self, cx: &mut Context) -> Result<(A, B)> {
        let parts = |cx: &mut Context, pair: Pair| [pair.car(), pair.cdr()].map(|it| cx.hold(it));
        let [car, cdr] = cx.read(self, "a pair", |cx, raw| Some(parts(cx, raw.to()?)))?;
        Ok((A::from_lisp(car, cx)?, B::from_lisp(cdr, cx)?))
    }

    /// Its type.
    pub fn kind(&self, cx: &mut Context) -> Result<Kind> {
        cx.enter(|cx| cx.raw(self).map(kind_of))
    }

    /// Whether the two are `equal?`.
    pub fn equals(&self, cx: &mut Context, other: &Value) -> Result<bool> {
        cx.enter(|cx| Ok(equivalence::equal(cx.raw(self)?, cx.raw(other)?)))
    }

    /// What `write` prints for it, without the help of any printer that a script has set.
    pub fn write(&self, cx: &mut Context) -> Result<String> {
        self.print(cx, Style::Write)
    }

    /// The same for `display`.
    pub fn display(&self, cx: &mut Context) -> Result<String> {
        self.print(cx, Style::Display)
    }

    fn print(&self, cx: &mut Context, style: Style) -> Result<String> {
        cx.enter(|cx| cx.raw(self).map(|raw| host::to_string(cx.vm(), raw, style)))
    }
}

fn kind_of(raw: Raw) -> Kind {
    match raw {
        Raw::UNSPECIFIED => Kind::Unspecified,
        _ if raw.is_null() => Kind::Null,
        _ if raw.is_boolean() => Kind::Boolean,
        _ if raw.is_fixnum() || raw.is::<Bignum>() => Kind::Integer,
        _ if raw.as_float().is_some() => Kind::Float,
        _ if numbers::is_number(raw) => Kind::Number,
        _ if raw.as_char().is_some() => Kind::Char,
        _ if raw.is::<Str>() => Kind::String,
        _ if raw.is::<tercet_vm::Symbol>() => Kind::Symbol,
        _ if raw.is::<tercet_vm::Keyword>() => Kind::Keyword,
        _ if raw.is::<Bytevector>() => Kind::Bytes,
        _ if raw.is::<Pair>() => Kind::Pair,
        _ if raw.is::<Vector>() => Kind::Vector,
        _ if raw.is::<Table>() => Kind::Table,
        _ if raw.is::<Closure>() => Kind::Function,
        _ => Kind::Other,
    }
}

impl AsRef<Value> for Value {
    fn as_ref(&self) -> &Value {
        self
    }
}

/// Gives a typed handle, whose first field is a [`Value`], its conversions to that.
macro_rules! typed_handle {
    ($type:ident $(<$parameter:ident: $bound:ident>)?) => {
        impl$(<$parameter: $bound>)? AsRef<$crate::Value> for $type$(<$parameter>)? {
            fn as_ref(&self) -> &$crate::Value {
                &self.0
            }
        }

        impl$(<$parameter: $bound>)? $crate::IntoLisp for $type$(<$parameter>)? {
            const IS_PLAIN: bool = true;

            fn into_lisp(self, _: &mut $crate::Context) -> $crate::Result<$crate::Value> {
                Ok(self.0)
            }
        }

        impl$(<$parameter: $bound>)? $crate::IntoLisp for &$type$(<$parameter>)? {
            const IS_PLAIN: bool = true;

            fn into_lisp(self, _: &mut $crate::Context) -> $crate::Result<$crate::Value> {
                Ok(self.0.clone())
            }
        }
    };
}

pub(crate) use typed_handle;
