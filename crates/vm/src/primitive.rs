//! Procedures written in Rust.
//!
//! A primitive never collects, so it holds values without rooting them. The exception is one that
//! calls [`Vm::call`]: after that, its arguments and all its other unrooted values are gone.

use std::marker::PhantomData;

use tercet_heap::{Bignum, Value, View};

use crate::{Capability, Error, Mismatch, Result, Signal, Vm};

/// The description of a primitive. Declare these with [`primitives!`](crate::primitives).
pub struct Primitive {
    /// Its name, then any other names that it has.
    pub names: &'static [&'static str],
    pub parameters: &'static [(&'static str, Takes)],
    pub documentation: &'static str,
    pub least: usize,
    pub most: usize,
    /// Whether it calls back, collects or looks at the stack, so that native frames must go first.
    pub needs_frames: bool,
    /// What the runtime must have been granted. `function` checks this before all else.
    pub needs: &'static [Capability],
    /// The body, which may assume that the number of arguments is from `least` to `most`. Native
    /// code calls it directly, so on an error it returns [`Value::MULTIPLE`] and the VM holds the
    /// error.
    pub function: extern "C" fn(&mut Vm, Arguments) -> Value,
}

impl Primitive {
    pub fn name(&self) -> &'static str {
        self.names[0]
    }

    /// The name by which the machine knows what it does. Two languages may give one name to
    /// different primitives, so a private alias comes first.
    pub fn operation_name(&self) -> &'static str {
        self.names[1..].iter().find(|name| name.starts_with('%')).unwrap_or(&self.names[0])
    }

    /// Checks the number of arguments, and calls the body.
    #[inline]
    pub fn call(&'static self, vm: &mut Vm, arguments: Arguments) -> Result {
        if !self.accepts(arguments.count) {
            return Err(self.wrong_count(arguments.count));
        }
        match (self.function)(vm, arguments) {
            Value::MULTIPLE => self.failure(vm).map_or(Ok(Value::MULTIPLE), Err),
            value => Ok(value),
        }
    }

    #[inline]
    pub fn accepts(&self, count: usize) -> bool {
        (self.least..=self.most).contains(&count)
    }

    /// The error that the body has just returned with, if any.
    #[cold]
    pub fn failure(&'static self, vm: &mut Vm) -> Option<Error> {
        let mut error = vm.take_failure()?;
        if let Signal::Retry(retry) = &mut *error.0 {
            retry.procedure = vm.make_primitive(self);
        }
        Some(error.in_procedure(self.name()))
    }

    #[cold]
    fn wrong_count(&self, count: usize) -> Error {
        let (least, most) = (self.least, (self.most != usize::MAX).then_some(self.most));
        let expected = describe_arity(least, most);
        let message = format!(
            "Wrong number of arguments to {}: expected {expected}, got {count}",
            self.name()
        );
        let mismatch = Mismatch::Count { least, most, given: count };
        Error::new("wrong-number-of-args", message, &[]).because(mismatch)
    }

    #[doc(hidden)]
    pub const fn arity(mut parameters: &[(&str, Takes)]) -> (usize, usize) {
        let (mut least, mut most) = (0, 0);
        while let [(_, takes), later @ ..] = parameters {
            match takes {
                Takes::One => (least, most) = (least + 1, most + 1),
                Takes::Optional => most += 1,
                Takes::Rest => most = usize::MAX,
            }
            parameters = later;
        }
        (least, most)
    }
}

/// Says how many arguments a procedure takes, as in "1 to 3".
pub fn describe_arity(least: usize, most: Option<usize>) -> String {
    match most {
        None => format!("at least {least}"),
        Some(most) if most == least => least.to_string(),
        Some(most) => format!("{least} to {most}"),
    }
}

/// How many arguments a parameter takes.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Takes {
    One,
    Optional,
    Rest,
}

/// The arguments of a call, where they lie on the stack.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Arguments<'a> {
    first: *const Value,
    count: usize,
    lifetime: PhantomData<&'a [Value]>,
}

impl<'a> Arguments<'a> {
    #[inline(always)]
    pub fn new(values: &'a [Value]) -> Arguments<'a> {
        Arguments { first: values.as_ptr(), count: values.len(), lifetime: PhantomData }
    }

    /// # Safety
    /// `first` must point to `count` values.
    #[inline(always)]
    pub unsafe fn from_raw(first: *const Value, count: usize) -> Arguments<'a> {
        Arguments { first, count, lifetime: PhantomData }
    }

    #[inline(always)]
    pub(crate) fn as_slice(self) -> &'a [Value] {
        // SAFETY: both constructors ensure it.
        unsafe { std::slice::from_raw_parts(self.first, self.count) }
    }
}

/// A type that an argument can be converted to: any view, `char`, `bool` (whether the argument is
/// true), or a Rust integer.
pub trait FromValue: Sized {
    /// Converts the argument at `position`, counted from 1, or says what is wrong with it.
    fn from_value(value: Value, position: usize) -> Result<Self>;
}

impl<T: View> FromValue for T {
    #[inline(always)]
    fn from_value(value: Value, position: usize) -> Result<T> {
        T::of(value).ok_or_else(|| mismatch(value, position, T::NAME))
    }
}

#[cold]
fn mismatch(value: Value, position: usize, expected: &str) -> Error {
    if expected == i64::NAME && (value.is_fixnum() || value.is::<Bignum>()) {
        Error::out_of_range(position, value)
    } else {
        Error::wrong_type(position, expected, value)
    }
}

/// The type of a primitive's parameter: a [`FromValue`], an `Option` of one, or `&[Value]` for all
/// remaining arguments. The marker only keeps the three impls from overlapping.
pub trait Parameter<'a, Marker>: Sized {
    const TAKES: Takes;

    fn take(arguments: Arguments<'a>, index: usize) -> Result<Self>;
}

impl<T: FromValue> Parameter<'_, Value> for T {
    const TAKES: Takes = Takes::One;

    #[inline(always)]
    fn take(arguments: Arguments, index: usize) -> Result<T> {
        T::from_value(arguments.as_slice()[index], index + 1)
    }
}

impl<T: FromValue> Parameter<'_, Option<Value>> for Option<T> {
    const TAKES: Takes = Takes::Optional;

    #[inline(always)]
    fn take(arguments: Arguments, index: usize) -> Result<Option<T>> {
        arguments.as_slice().get(index).map(|&value| T::from_value(value, index + 1)).transpose()
    }
}

impl<'a> Parameter<'a, Vec<Value>> for &'a [Value] {
    const TAKES: Takes = Takes::Rest;

    #[inline(always)]
    fn take(arguments: Arguments<'a>, index: usize) -> Result<&'a [Value]> {
        Ok(arguments.as_slice().get(index..).unwrap_or_default())
    }
}

/// What a primitive may return: anything that is `Into<Value>` (`()` is the unspecified value), or
/// a `Result` of that. The marker only keeps the two impls from overlapping.
pub trait Returned<Marker> {
    fn into_result(self) -> Result;
}

impl<T: Into<Value>> Returned<Value> for T {
    #[inline(always)]
    fn into_result(self) -> Result {
        Ok(self.into())
    }
}

impl<T: Into<Value>, E: Into<Error>> Returned<Error> for Result<T, E> {
    #[inline(always)]
    fn into_result(self) -> Result {
        self.map(Into::into).map_err(Into::into)
    }
}

/// Declares primitives, and a table `PRIMITIVES` of them. Each is also an ordinary function.
///
/// ```text
/// primitives!(
///     /// Returns the part of `string` from `start` on.
///     #[name("string-tail", "string-drop")]
///     fn string_tail(vm: &mut Vm, string: Str, start: Option<usize>) -> Result<Str> { ... }
/// );
/// ```
///
/// See [`Parameter`] and [`Returned`] for the types. Return [`Vm::values`] for several results.
/// After the name, put the [`Capability`] of one that touches the system, as in `#[needs(Files)]`,
/// and then `#[needs_frames]` if it calls back, collects or looks at the stack.
#[macro_export]
macro_rules! primitives {
    ($(
        $(#[doc = $doc:literal])+
        #[name($($name:literal),+)]
        $(#[needs($($capability:ident),+)])?
        $(#[needs_frames$($flag:lifetime)?])?
        $vis:vis fn $function:ident($vm:tt: &mut Vm $(, $parameter:ident: $type:ty)* $(,)?)
        $(-> $returned:ty)? $body:block
    )*) => {
        $(
            $(#[doc = $doc])+
            #[inline]
            $vis fn $function($vm: &mut $crate::Vm $(, $parameter: $type)*) $(-> $returned)? $body
        )*

        pub static PRIMITIVES: &[$crate::Primitive] = &[$({
            const PARAMETERS: &[(&str, $crate::Takes)] =
                &[$((stringify!($parameter), <$type as $crate::Parameter<_>>::TAKES)),*];
            $crate::Primitive {
                names: &[$($name),+],
                parameters: PARAMETERS,
                documentation: concat!($($doc),+),
                needs_frames: !stringify!($(yes $($flag)?)?).is_empty(),
                needs: &[$($($crate::Capability::$capability),+)?],
                least: $crate::Primitive::arity(PARAMETERS).0,
                most: $crate::Primitive::arity(PARAMETERS).1,
                function: {
                    extern "C" fn $function(vm: &mut $crate::Vm, _arguments: $crate::Arguments) -> $crate::Value {
                        let mut _indices = 0..;
                        #[allow(unused_labels, reason = "there may be no parameters")]
                        let outcome = 'call: {
                            $($(if let Err(refusal) = vm.require($crate::Capability::$capability) {
                                break 'call Err(refusal);
                            })+)?
                            $crate::Returned::into_result(self::$function(vm $(, {
                                let index = _indices.next().unwrap_or_default();
                                match <$type as $crate::Parameter<_>>::take(_arguments, index) {
                                    Ok(argument) => argument,
                                    Err(error) => break 'call Err(error),
                                }
                            })*))
                        };
                        outcome.unwrap_or_else(|error| vm.hold_failure(error, _arguments))
                    }
                    $function
                },
            }
        }),*];
    };
}
