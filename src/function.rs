//! Calls from Rust to Lisp.

use smallvec::SmallVec;
use tercet_scheme::host;
use tercet_vm::Closure;

use crate::collections::for_each_arity;
use crate::context::Place;
use crate::convert::Takes;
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
    /// Whatever it raises comes back as an error, even if a script further out would have caught it.
    #[inline]
    pub fn call<R: FromLisp>(&self, cx: &mut Context, arguments: impl Arguments) -> Result<R> {
        let result = arguments.with_values(cx, |cx, arguments| cx.apply(&self.0, arguments))?;
        R::from_lisp(result, cx)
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
        arguments
            .with_values(cx, |cx, arguments| Ok(Task::new(cx, self.clone(), arguments.to_vec())))
    }
}

impl Context<'_> {
    fn apply(&mut self, procedure: &Value, arguments: &[Value]) -> Result<Value> {
        self.run(|cx| {
            let mut slots = SmallVec::<[Raw; 10]>::new();
            if cx.place == Place::HostFunction {
                slots.push(cx.attempt(|vm| host::procedure(vm, "%call-for-host"))?);
            }
            slots.push(cx.raw(procedure)?);
            arguments.iter().try_for_each(|value| cx.raw(value).map(|raw| slots.push(raw)))?;
            cx.attempt(|vm| vm.call(slots[0], &slots[1..])).map(|result| cx.hold(result))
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

    fn from_lisp(value: Value, cx: &mut Context) -> Result<Rest<T>> {
        Vec::from_lisp(value, cx).map(Rest)
    }
}

/// The arguments of a call: a tuple of up to eight values such as `()` or `(x,)`, a [`Rest`], or a
/// slice of handles.
pub trait Arguments: sealed::Arguments {}

impl<T: sealed::Arguments> Arguments for T {}

mod sealed {
    use super::{Context, Result, Value};

    pub trait Arguments {
        fn with_values<R>(
            self,
            cx: &mut Context,
            call: impl FnOnce(&mut Context, &[Value]) -> Result<R>,
        ) -> Result<R>;
    }
}

macro_rules! arguments {
    ([$($generics:tt)*] $type:ty, |$own:pat_param, $cx:ident| $values:expr) => {
        impl<$($generics)*> sealed::Arguments for $type {
            #[inline]
            fn with_values<R>(
                self,
                $cx: &mut Context,
                call: impl FnOnce(&mut Context, &[Value]) -> Result<R>,
            ) -> Result<R> {
                let $own = self;
                let values = $values;
                call($cx, &values)
            }
        }
    };
}

macro_rules! tuple {
    ($($item:ident $Item:ident)*) => {
        arguments!([$($Item: IntoLisp),*] ($($Item,)*), |($($item,)*), cx| [$($item.into_lisp(cx)?),*]);
    };
}

for_each_arity!(tuple);
arguments!([] & [Value], |values, cx| values);
arguments!([T: IntoLisp] Rest<T>, |Rest(items), cx| {
    items.into_iter().map(|item| item.into_lisp(cx)).collect::<Result<Vec<_>>>()?
});
