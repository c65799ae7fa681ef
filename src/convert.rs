//! The conversion traits, and the conversions of single values.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use tercet_library::numbers;
use tercet_vm::{Bignum, Bytevector, Str};

use crate::copying::text_size;
use crate::value::Raw;
use crate::{Context, Error, ErrorKind, Result, Value};

/// A Rust value that can become a Lisp one. [`FromLisp`] has the table of types.
///
/// `Err` becomes the failure of the conversion, so a [host function](crate::HostFunction) can
/// return a `Result` to raise an error.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot become a Lisp value",
    note = "wrap it in `tercet::Serde` to copy it, or implement `HostObject` to keep it in Rust"
)]
pub trait IntoLisp: Sized {
    /// Converts it.
    fn into_lisp(self, cx: &mut Context) -> Result<Value>;

    /// Whether the conversion is sure not to run Lisp code.
    #[doc(hidden)]
    const IS_PLAIN: bool = false;

    /// A way round the cost of a handle, inside `Context::enter`.
    #[doc(hidden)]
    #[inline(always)]
    fn into_unrooted(self, cx: &mut Context, _: Private) -> Result<Unrooted> {
        let value = self.into_lisp(cx)?;
        cx.raw(&value).map(Unrooted)
    }
}

/// A Rust value that can be made from a Lisp one. All but the handles are copies.
///
/// | Rust | To Lisp | From Lisp, also |
/// |---|---|---|
/// | `()` | The unspecified value | Anything |
/// | `bool` | `#t` or `#f` | Anything, by whether it counts as true |
/// | Integers | An exact integer | |
/// | `f32`, `f64` | A float | Any real number |
/// | `char`, `String`, `&str`, paths | A character or a string | |
/// | [`Symbol`], [`Keyword`], [`Bytes`] | A symbol, a keyword or a bytevector | |
/// | `Option<T>` | `#f` for `None` | A missing last argument |
/// | `Vec<T>`, arrays, slices, sets, tuples | A list | A vector, or a pair for a tuple of two |
/// | `HashMap`, `BTreeMap` | A hash table, for `hash-ref` | An association list |
/// | [`Value`], [`Function`](crate::Function), [`Module`](crate::Module) | The value itself | |
/// | A [`HostObject`](crate::HostObject) | An opaque object | Only as an [`Object`](crate::Object) |
///
/// ```
/// use tercet::{Context, FromLisp, Result, Value};
///
/// struct Celsius(f64);
///
/// impl FromLisp for Celsius {
///     fn from_lisp(value: Value, cx: &mut Context) -> Result<Celsius> {
///         value.to(cx).map(Celsius)
///     }
/// }
///
/// let Celsius(degrees) = tercet::Runtime::new()?.eval("(* (- 212 32) 5/9)")?;
/// assert_eq!(degrees, 100.0);
/// # Ok::<(), tercet::Error>(())
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be made from a Lisp value",
    note = "conversions copy, so use an owned type such as `String` or `Vec<T>`",
    note = "use `tercet::Serde<T>` if `T` is `Deserialize`, or `Object<T>` if it is a `HostObject`"
)]
pub trait FromLisp: Sized {
    /// Converts a value, or says what was expected.
    fn from_lisp(value: Value, cx: &mut Context) -> Result<Self>;

    /// How a host function's parameter of this type takes its arguments.
    #[doc(hidden)]
    const TAKES: Takes = Takes::One;

    /// Whether the conversion is sure not to run Lisp code.
    #[doc(hidden)]
    const IS_PLAIN: bool = false;

    /// A way round the cost of a handle. `None` leaves it to `from_lisp`.
    #[doc(hidden)]
    #[inline(always)]
    fn from_unrooted(_: Unrooted) -> Option<Self> {
        None
    }
}

/// A raw value, in a signature that other crates can see.
pub struct Unrooted(pub(crate) Raw);

/// Other crates cannot make this, and so can never get an [`Unrooted`].
pub struct Private(pub(crate) ());

/// A value on its way out of the heap, which has a handle only if its conversion needs one.
pub(crate) enum Incoming<T> {
    Converted(T),
    Held(Value),
}

impl<T: FromLisp> Incoming<T> {
    /// This does not collect.
    #[inline(always)]
    pub fn new(cx: &mut Context, raw: Raw) -> Incoming<T> {
        match T::from_unrooted(Unrooted(raw)) {
            Some(converted) => Incoming::Converted(converted),
            None => Incoming::Held(cx.hold(raw)),
        }
    }

    #[inline(always)]
    pub fn finish(self, cx: &mut Context) -> Result<T> {
        match self {
            Incoming::Converted(converted) => Ok(converted),
            Incoming::Held(value) => T::from_lisp(value, cx),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Takes {
    One,
    OneIfThere,
    Rest,
}

/// A symbol, by its name.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Symbol(pub String);

/// A keyword, by its name without the `#:`.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Keyword(pub String);

/// The contents of a bytevector.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Debug, Default)]
pub struct Bytes(pub Vec<u8>);

/// For each type, what it is called, how it is read, and how it is made in the heap.
macro_rules! conversions {
    ($($type:ty, $expected:expr, $read:expr $(, $make:expr)?;)*) => {$(
        impl FromLisp for $type {
            const IS_PLAIN: bool = true;

            #[inline]
            fn from_lisp(value: Value, cx: &mut Context) -> Result<$type> {
                let (copy, size) = cx.read(&value, $expected, |_, raw| {
                    let size = if std::mem::needs_drop::<$type>() { text_size(raw) } else { 0 };
                    Some((<$type>::from_unrooted(Unrooted(raw))?, size))
                })?;
                cx.spend(size).map(|()| copy)
            }

            #[inline(always)]
            fn from_unrooted(Unrooted(raw): Unrooted) -> Option<$type> {
                let read: fn(Raw) -> Option<$type> = $read;
                read(raw)
            }
        }

        $(impl IntoLisp for $type {
            const IS_PLAIN: bool = true;

            #[inline(always)]
            fn into_lisp(self, cx: &mut Context) -> Result<Value> {
                let make: fn($type, &mut Context) -> Result<Value> = $make;
                make(self, cx)
            }
        })?
    )*};
}

macro_rules! integers {
    ($($type:ty)*) => {
        conversions! {$(
            $type,
            concat!("an integer that fits in ", stringify!($type)),
            |raw| raw.as_fixnum().map(i128::from).or_else(|| wide_integer(raw))?.try_into().ok(),
            |n, cx| integer(n as i128, cx);
        )*}
    };
}

integers!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 usize);

pub(crate) fn wide_integer(raw: Raw) -> Option<i128> {
    let big = raw.to::<Bignum>().filter(|big| big.limbs().len() <= 2)?;
    let magnitude = big.limbs().iter().rfold(0, |high, &limb| high << 64 | u128::from(limb));
    if big.is_negative() {
        0i128.checked_sub_unsigned(magnitude)
    } else {
        magnitude.try_into().ok()
    }
}

#[inline]
fn integer(n: i128, cx: &mut Context) -> Result<Value> {
    match i64::try_from(n).ok().and_then(Raw::try_fixnum) {
        Some(raw) => Ok(cx.immediate(raw)),
        None => cx.make(|cx| Ok(cx.vm().integer(n))),
    }
}

#[inline]
fn float(x: f64, cx: &mut Context) -> Result<Value> {
    match Raw::try_float(x) {
        Some(raw) => Ok(cx.immediate(raw)),
        None => cx.make(|cx| Ok(cx.vm().float(x))),
    }
}

conversions! {
    (), "", |_| Some(()), |(), cx| Ok(cx.immediate(Raw::UNSPECIFIED));
    bool, "", |raw| Some(raw.is_true()), |b, cx| Ok(cx.immediate(b.into()));
    char, "a character", Raw::as_char, |c, cx| Ok(cx.immediate(c.into()));
    f64, "a real number", numbers::to_float, float;
    f32, "a real number", |raw| Some(numbers::to_float(raw)? as f32), |x, cx| float(x.into(), cx);
    String, "a string", |raw| raw.to().map(text);
    PathBuf, "a string", |raw| Some(text(raw.to()?).into()), |path, cx| (*path).into_lisp(cx);

    Symbol,
    "a symbol",
    |raw| Some(Symbol(raw.to::<tercet_vm::Symbol>()?.as_str().into())),
    |name, cx| cx.make(|cx| Ok(cx.vm().symbol(&name.0)));

    Keyword,
    "a keyword",
    |raw| Some(Keyword(raw.to::<tercet_vm::Keyword>()?.as_str().into())),
    |name, cx| cx.make(|cx| Ok(tercet_vm::Keyword::intern(cx.vm(), &name.0).into()));

    Bytes,
    "a bytevector",
    |raw| Some(Bytes(raw.to::<Bytevector>()?.as_slice().into())),
    |bytes, cx| cx.make(|cx| cx.attempt(|vm| Ok(Bytevector::from_slice(vm, &bytes.0)?.into())));
}

#[inline]
pub(crate) fn text(string: Str) -> String {
    string.chars().into()
}

macro_rules! strings {
    ($($type:ty),*) => {$(
        impl IntoLisp for $type {
            const IS_PLAIN: bool = true;

            fn into_lisp(self, cx: &mut Context) -> Result<Value> {
                cx.make(|cx| Ok(self.into_unrooted(cx, Private(()))?.0))
            }

            #[inline]
            fn into_unrooted(self, cx: &mut Context, _: Private) -> Result<Unrooted> {
                cx.attempt(|vm| vm.string(&self)).map(Unrooted)
            }
        }
    )*};
}

strings!(&str, String, &String, Box<str>, Cow<'_, str>);

impl IntoLisp for &Path {
    const IS_PLAIN: bool = true;

    fn into_lisp(self, cx: &mut Context) -> Result<Value> {
        let refuse = || Error::of_kind(ErrorKind::Type, format!("The path {self:?} is not UTF-8"));
        self.to_str().ok_or_else(refuse)?.into_lisp(cx)
    }
}

impl FromLisp for Value {
    const IS_PLAIN: bool = true;

    #[inline]
    fn from_lisp(value: Value, _: &mut Context) -> Result<Value> {
        Ok(value)
    }
}

impl IntoLisp for Value {
    const IS_PLAIN: bool = true;

    #[inline]
    fn into_lisp(self, _: &mut Context) -> Result<Value> {
        Ok(self)
    }
}

impl IntoLisp for &Value {
    const IS_PLAIN: bool = true;

    fn into_lisp(self, _: &mut Context) -> Result<Value> {
        Ok(self.clone())
    }
}

impl<T: FromLisp> FromLisp for Option<T> {
    const TAKES: Takes = Takes::OneIfThere;
    const IS_PLAIN: bool = T::IS_PLAIN;

    fn from_lisp(value: Value, cx: &mut Context) -> Result<Option<T>> {
        value.to::<bool>(cx)?.then(|| T::from_lisp(value, cx)).transpose()
    }

    #[inline(always)]
    fn from_unrooted(raw: Unrooted) -> Option<Option<T>> {
        if raw.0.is_true() { T::from_unrooted(raw).map(Some) } else { Some(None) }
    }
}

impl<T: IntoLisp> IntoLisp for Option<T> {
    const IS_PLAIN: bool = T::IS_PLAIN;

    fn into_lisp(self, cx: &mut Context) -> Result<Value> {
        match self {
            Some(value) => value.into_lisp(cx),
            None => false.into_lisp(cx),
        }
    }
}

impl<T: IntoLisp, E: Into<Box<dyn std::error::Error + Send + Sync>>> IntoLisp for Result<T, E> {
    const IS_PLAIN: bool = T::IS_PLAIN;

    #[inline]
    fn into_lisp(self, cx: &mut Context) -> Result<Value> {
        self.map_err(Error::new)?.into_lisp(cx)
    }

    #[inline(always)]
    fn into_unrooted(self, cx: &mut Context, private: Private) -> Result<Unrooted> {
        self.map_err(Error::new)?.into_unrooted(cx, private)
    }
}
