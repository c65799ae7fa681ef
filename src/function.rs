//! Calls from Rust to Lisp.

use std::borrow::Cow;

use smallvec::SmallVec;
use tercet_scheme::host;
use tercet_vm::Closure;

use crate::collections::for_each_arity;
use crate::context::Place;
use crate::convert::{Incoming, Private, Takes};
use crate::value::{Raw, typed_handle};
use crate::{AsyncHostFunction, Context, FromLisp, HostFunction, IntoLisp, Result, Task, Value};

/// A handle to a procedure.
///
/// ```
/// # let mut runtime = tercet::Runtime::new()?;
/// let add: tercet::Function = runtime.eval("(lambda (a b) (+ a b))")?;
/// assert_eq!(add.call::<f64>(&mut runtime, (1, 0.5))?, 1.5);
/// # Ok::<(), tercet::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Function(pub(crate) Value);

typed_handle!(Function);

impl FromLisp for Function {
    const IS_PLAIN: bool = true;

    fn from_lisp(value: Value, cx: &mut Context) -> Result<Function> {
        cx.read(&value, "a procedure", |_, raw| raw.to::<Closure>().map(drop))?;
        Ok(Function(value))
    }
}

impl Function {
    /// A procedure that calls a closure or a function. Errors and backtraces call it `name`.
    pub fn new<M>(
        cx: &mut Context,
        name: &str,
        function: impl HostFunction<M>,
    ) -> Result<Function> {
        crate::host_function::make(cx, name, function)
    }

    /// The same for one that returns a future. Only a [`Task`] can call it.
    pub fn new_async<M>(
        cx: &mut Context,
        name: &str,
        function: impl AsyncHostFunction<M>,
    ) -> Result<Function> {
        crate::host_function::make(cx, name, crate::host_function::Awaited(function))
    }

    /// Calls it, and converts its first value.
    ///
    /// Whatever it raises comes back as an error, even if a script further out would have caught
    /// it.
    #[inline]
    pub fn call<R: FromLisp>(&self, cx: &mut Context, arguments: impl Arguments) -> Result<R> {
        let arguments = arguments.prepare(cx)?;
        cx.apply(&self.0, arguments)?.finish(cx)
    }

    /// As [`Function::call`], for a procedure that calls [async functions](Function::new_async).
    pub async fn call_async<R: FromLisp>(
        &self,
        cx: &mut Context<'_>,
        arguments: impl Arguments,
    ) -> Result<R> {
        self.task(cx, arguments)?.finish(cx).await
    }

    /// A task that makes the call. Nothing runs until it is resumed.
    pub fn task(&self, cx: &mut Context, arguments: impl Arguments) -> Result<Task> {
        let arguments = arguments.prepare(cx)?.into_values(cx)?;
        Ok(Task::new(cx, self.clone(), arguments))
    }
}

impl Context<'_> {
    #[inline(always)]
    fn apply<R: FromLisp>(
        &mut self,
        procedure: &Value,
        arguments: impl Prepared,
    ) -> Result<Incoming<R>> {
        self.run(|cx| {
            cx.collect_if_due()?;
            let mut slots = Slots(SmallVec::new());
            if cx.place == Place::HostFunction {
                slots.0.push(cx.attempt(|vm| host::procedure(vm, "%call-for-host"))?);
            }
            slots.0.push(cx.raw(procedure)?);
            let place = std::mem::replace(&mut cx.place, Place::Leaf);
            let pushed = arguments.push(cx, &mut slots);
            cx.place = place;
            pushed?;
            let result = cx.attempt(|vm| vm.call(slots.0[0], &slots.0[1..]))?;
            Ok(Incoming::new(cx, result))
        })
    }

    /// One of the procedures of the core module, private or not.
    pub(crate) fn built_in(&mut self, name: &str) -> Result<Function> {
        self.run(|cx| cx.attempt(|vm| host::procedure(vm, name)).map(|it| Function(cx.hold(it))))
    }
}

/// Any number of arguments: the last parameter of a host function, or the [`Arguments`] of a call.
#[derive(Clone, PartialEq, Eq, Debug, Default)]
pub struct Rest<T>(pub Vec<T>);

impl<T: FromLisp> FromLisp for Rest<T> {
    const TAKES: Takes = Takes::Rest;
    const IS_PLAIN: bool = T::IS_PLAIN;

    fn from_lisp(value: Value, cx: &mut Context) -> Result<Rest<T>> {
        Vec::from_lisp(value, cx).map(Rest)
    }
}

/// The arguments of a call: a tuple of up to eight values such as `()` or `(x,)`, a [`Rest`], or a
/// slice of handles.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a list of arguments",
    note = "pass a tuple of values that are `IntoLisp`: `()` for none, `(x,)` for one, `(x, y)` for two"
)]
pub trait Arguments: sealed::Arguments {}

#[diagnostic::do_not_recommend]
impl<T: sealed::Arguments> Arguments for T {}

mod sealed {
    use super::{Context, Raw, Result, SmallVec, Value};

    pub struct Slots(pub(super) SmallVec<[Raw; 10]>);

    pub trait Arguments {
        /// Does the conversions that might collect.
        fn prepare(self, cx: &mut Context) -> Result<impl Prepared + use<Self>>;
    }

    pub trait Prepared {
        /// Does the rest, in a context that cannot collect, so that they need no handles.
        fn push(self, cx: &mut Context, slots: &mut Slots) -> Result<()>;

        fn into_values(self, cx: &mut Context) -> Result<Vec<Value>>;
    }
}

use self::sealed::{Prepared, Slots};

/// An argument on its way into the heap.
enum Outgoing<T> {
    Plain(T),
    Converted(Value),
}

impl<T: IntoLisp> Outgoing<T> {
    #[inline(always)]
    fn new(value: T, cx: &mut Context) -> Result<Outgoing<T>> {
        if T::IS_PLAIN {
            Ok(Outgoing::Plain(value))
        } else {
            value.into_lisp(cx).map(Outgoing::Converted)
        }
    }

    #[inline(always)]
    fn into_raw(self, cx: &mut Context) -> Result<Raw> {
        match self {
            Outgoing::Plain(value) => Ok(value.into_unrooted(cx, Private(()))?.0),
            Outgoing::Converted(value) => cx.raw(&value),
        }
    }

    fn into_value(self, cx: &mut Context) -> Result<Value> {
        match self {
            Outgoing::Plain(value) => value.into_lisp(cx),
            Outgoing::Converted(value) => Ok(value),
        }
    }
}

macro_rules! tuple {
    ($($item:ident $Item:ident)*) => {
        #[allow(unused_variables, reason = "for the empty tuple")]
        impl<$($Item: IntoLisp),*> sealed::Arguments for ($($Item,)*) {
            #[inline]
            fn prepare(self, cx: &mut Context) -> Result<impl Prepared + use<$($Item),*>> {
                let ($($item,)*) = self;
                Ok(($(Outgoing::new($item, cx)?,)*))
            }
        }

        #[allow(unused_variables, reason = "for the empty tuple")]
        impl<$($Item: IntoLisp),*> Prepared for ($(Outgoing<$Item>,)*) {
            #[inline(always)]
            fn push(self, cx: &mut Context, slots: &mut Slots) -> Result<()> {
                let ($($item,)*) = self;
                $(slots.0.push($item.into_raw(cx)?);)*
                Ok(())
            }

            fn into_values(self, cx: &mut Context) -> Result<Vec<Value>> {
                let ($($item,)*) = self;
                Ok(vec![$($item.into_value(cx)?),*])
            }
        }
    };
}

for_each_arity!(tuple);

impl<'a> sealed::Arguments for &'a [Value] {
    fn prepare(self, _: &mut Context) -> Result<impl Prepared + use<'a>> {
        Ok(Cow::Borrowed(self))
    }
}

impl<T: IntoLisp> sealed::Arguments for Rest<T> {
    fn prepare(self, cx: &mut Context) -> Result<impl Prepared + use<T>> {
        self.0.into_iter().map(|item| item.into_lisp(cx)).collect::<Result<Cow<[Value]>>>()
    }
}

impl Prepared for Cow<'_, [Value]> {
    fn push(self, cx: &mut Context, slots: &mut Slots) -> Result<()> {
        self.iter().try_for_each(|value| cx.raw(value).map(|raw| slots.0.push(raw)))
    }

    fn into_values(self, _: &mut Context) -> Result<Vec<Value>> {
        Ok(self.into_owned())
    }
}
