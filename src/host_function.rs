//! Calls from Lisp to Rust.
//!
//! Each host function gets a little procedure in bytecode, which counts and binds its arguments,
//! and passes them to one of two primitives. So native code can call it directly.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use tercet_bytecode::{Arity, Assembler, Cell, Literal, Op, Procedure, Unit};
use tercet_vm::{Host, HostData, Vm, primitives};

use self::sealed::{Callable, Starts};
use crate::collections::for_each_arity;
use crate::context::{Place, RuntimeId};
use crate::convert::{Incoming, Private, Takes, Unrooted};
use crate::failure::panicked;
use crate::object::{Guarded, Receiver};
use crate::task::{Pending, Waiting};
use crate::value::Raw;
use crate::{Context, Error, ErrorKind, FromLisp, Function, HostObject, IntoLisp, Object, Result};

/// A closure or a function that scripts can call. `M` only tells the shapes apart.
///
/// It is `Fn + Send + Sync + 'static`, returns an [`IntoLisp`], and takes these in order:
///
/// 1. Perhaps `&T` or `&mut T`, for a [`HostObject`], which is borrowed from the first argument.
/// 2. Perhaps `&mut Context`, if it uses the runtime. That makes it slower to call.
/// 3. Up to eight [`FromLisp`]. Any `Option`s at the end may be left out, and a last
///    [`Rest`](crate::Rest) takes all that remain.
///
/// If it returns `Err` or panics, the script gets an error that it can catch.
///
/// ```
/// use tercet::{Context, Function, Rest};
///
/// let mut runtime = tercet::Runtime::new()?;
/// runtime.register("parse", |text: String| text.parse::<i64>())?;
/// runtime.register("sum", |Rest(all): Rest<i64>| all.iter().sum::<i64>())?;
/// runtime.register("twice", |cx: &mut Context, f: Function, x: i64| {
///     let once: i64 = f.call(cx, (x,))?;
///     f.call::<i64>(cx, (once,))
/// })?;
/// assert_eq!(runtime.eval::<i64>(r#"(twice (lambda (x) (sum x x 1)) (parse "3"))"#)?, 15);
/// assert!(!runtime.eval::<bool>(r#"(false-if-exception (parse "three"))"#)?);
/// # Ok::<(), tercet::Error>(())
/// ```
#[diagnostic::on_unimplemented(
    message = "scripts cannot call `{Self}`",
    note = "a host function takes perhaps `&T` or `&mut T` for a `HostObject`, then perhaps \
            `&mut Context`, then up to eight owned values that are `FromLisp` (`String`, not `&str`)",
    note = "it returns a value that is `IntoLisp`, or a `Result` of one whose error is `Send + Sync`",
    note = "for one that returns a future, use `register_async`"
)]
pub trait HostFunction<M>: Callable<M> {}

#[diagnostic::do_not_recommend]
impl<M, F: Callable<M>> HostFunction<M> for F {}

/// As a [`HostFunction`] with only [`FromLisp`] parameters, that returns a `Send` future.
#[diagnostic::on_unimplemented(
    message = "scripts cannot await `{Self}`",
    note = "an async host function takes up to eight owned values that are `FromLisp`",
    note = "it returns a future that is `Send + 'static`, of a value that is `IntoLisp + Send`"
)]
pub trait AsyncHostFunction<M>: Starts<M> {}

#[diagnostic::do_not_recommend]
impl<M, F: Starts<M>> AsyncHostFunction<M> for F {}

mod sealed {
    use super::{Context, Pending, Result, Takes, Unrooted};

    /// The arguments of a call, where they are on the stack.
    pub struct Given<'a>(pub(super) &'a [super::Raw]);

    pub trait Callable<M>: Send + Sync + 'static {
        const PARAMETERS: &[Takes];
        /// Whether it or one of its conversions might run Lisp code.
        const USES_RUNTIME: bool;
        const WAITS: bool = false;

        fn call(&self, cx: &mut Context, arguments: Given) -> Result<Unrooted>;
    }

    pub trait Starts<M>: Send + Sync + 'static {
        const PARAMETERS: &[Takes];
        const USES_RUNTIME: bool;

        fn start(&self, cx: &mut Context, arguments: Given) -> Result<Pending>;
    }
}

use self::sealed::Given;

impl Given<'_> {
    /// Each with its position. One that was left out is `#f`.
    #[inline(always)]
    fn numbered<const N: usize>(self) -> [(usize, Raw); N] {
        std::array::from_fn(|index| {
            let given = self.0.get(index).filter(|&&raw| raw != Raw::UNBOUND);
            (index + 1, given.copied().unwrap_or(Raw::FALSE))
        })
    }
}

/// Says which argument a conversion has refused.
#[inline(always)]
fn blame(position: usize) -> impl FnOnce(Error) -> Error {
    move |mut error| {
        if error.kind() == ErrorKind::Type && error.value().is_none() {
            error.0.message =
                format!("Wrong type argument in position {position}: {}", error.message());
        }
        error
    }
}

/// Converts numbered arguments. All are out of the heap, or held, before any conversion can
/// collect.
macro_rules! convert {
    ($cx:ident, $($item:ident)*) => {
        $(let $item = ($item.0, Incoming::new($cx, $item.1));)*
        $(let $item = $item.1.finish($cx).map_err(blame($item.0))?;)*
    };
}

/// Implements [`Callable`] for one shape of parameters, with or without a context.
macro_rules! shape {
    (
        $marker:literal, $uses_runtime:literal, $cx:ident, [$($context:ty: $passed:expr)?],
        [$($this:ident $Object:ident $receiver:ty: $lent:expr)?],
        $($item:ident $Item:ident)*
    ) => {
        impl<Closure, R: IntoLisp, $($Object: HostObject,)? $($Item: FromLisp),*>
            Callable<([(); $marker], R, $($Object,)? $($Item,)*)> for Closure
        where
            Closure: Fn($($receiver,)? $($context,)? $($Item),*) -> R + Send + Sync + 'static,
        {
            const PARAMETERS: &[Takes] = &[$(<Object<$Object>>::TAKES,)? $($Item::TAKES),*];
            const USES_RUNTIME: bool =
                $uses_runtime || !R::IS_PLAIN $(|| !$Item::IS_PLAIN)*;

            #[inline]
            fn call(&self, $cx: &mut Context, arguments: Given) -> Result<Unrooted> {
                let [$($this,)? $($item),*] = arguments.numbered();
                $(let $this = Receiver::<$Object>::new($cx, $this.1).map_err(blame($this.0))?;)?
                convert!($cx, $($item)*);
                let result = self($($lent,)? $($passed,)? $($item),*);
                result.into_unrooted($cx, Private(()))
            }
        }
    };
}

macro_rules! shapes {
    ($($item:ident $Item:ident)*) => {
        shape!(0, false, cx, [], [], $($item $Item)*);
        shape!(1, true, cx, [&mut Context: cx], [], $($item $Item)*);
        shape!(2, false, cx, [], [this T &T: &*this.borrow()?], $($item $Item)*);
        shape!(3, true, cx, [&mut Context: cx], [this T &T: &*this.borrow()?], $($item $Item)*);
        shape!(4, false, cx, [], [this T &mut T: &mut *this.borrow_mut()?], $($item $Item)*);
        shape!(5, true, cx, [&mut Context: cx], [this T &mut T: &mut *this.borrow_mut()?], $($item $Item)*);

        impl<Closure, R, $($Item: FromLisp),*> Starts<(R, $($Item,)*)> for Closure
        where
            Closure: Fn($($Item),*) -> R + Send + Sync + 'static,
            R: Future<Output: IntoLisp + Send + 'static> + Send + 'static,
        {
            const PARAMETERS: &[Takes] = &[$($Item::TAKES),*];
            const USES_RUNTIME: bool = false $(|| !$Item::IS_PLAIN)*;

            #[allow(unused_variables, reason = "for a function without parameters")]
            fn start(&self, cx: &mut Context, arguments: Given) -> Result<Pending> {
                let [$($item),*] = arguments.numbered();
                convert!(cx, $($item)*);
                Ok(Pending::new(self($($item),*)))
            }
        }
    };
}

for_each_arity!(shapes);

/// An async function as a plain one, which returns its future for the task to pause with.
pub(crate) struct Awaited<F>(pub F);

impl<M, F: Starts<M>> Callable<M> for Awaited<F> {
    const PARAMETERS: &[Takes] = F::PARAMETERS;
    const USES_RUNTIME: bool = F::USES_RUNTIME;
    const WAITS: bool = true;

    fn call(&self, cx: &mut Context, arguments: Given) -> Result<Unrooted> {
        let waiting = Waiting::new(self.0.start(cx, arguments)?);
        Ok(Unrooted(Host::new(cx.vm(), waiting, &[]).into()))
    }
}

type Body = dyn Fn(&mut Context, Given) -> Result<Unrooted> + Send + Sync;

struct Callee {
    runtime: RuntimeId,
    name: String,
    waits: bool,
    body: Guarded<Box<Body>>,
}

struct Shared(Arc<Callee>);

impl HostData for Shared {
    const NAME: &'static str = "host function";
}

impl Callee {
    #[inline(always)]
    fn call(&self, vm: &mut Vm, arguments: &[Raw], place: Place) -> tercet_vm::Result {
        if self.waits && !vm.can_pause() {
            return Err(vm.pause(Raw::FALSE).in_procedure(&self.name));
        }
        let cx = &mut Context::borrow(vm, self.runtime, place);
        let result = catch_unwind(AssertUnwindSafe(|| {
            let result = (self.body)(cx, Given(arguments));
            match cx.last_failure.take() {
                Some(failure) => result.map_err(|error| unwrapped(error, failure)),
                None => result,
            }
        }));
        match result.unwrap_or_else(|payload| Err(panicked(payload))) {
            Ok(Unrooted(future)) if self.waits => Err(cx.vm().pause(future)),
            // The function may have swallowed the error of a limit.
            Ok(Unrooted(value)) => cx.vm().check_limits().map(|()| value),
            Err(error) => Err(cx.raise(error, &self.name)),
        }
    }
}

/// The `failure` of a call, if the host function that made it has passed it on inside `error`.
///
/// Wrappers such as `anyhow::Error` hide the type of what they hold, so it is known by its text.
/// One that adds context makes a new error, except of a jump or an exit, which must go on their
/// way.
#[cold]
fn unwrapped(error: Error, failure: Error) -> Error {
    let must_go_on = matches!(failure.kind(), ErrorKind::Jump | ErrorKind::Exit(_));
    let text = failure.to_string();
    let mut causes = std::iter::successors(std::error::Error::source(&error), |it| it.source());
    let is_passed_on = error.message() == text
        || must_go_on && causes.any(|cause| cause.to_string().contains(&text));
    if is_passed_on && error.kind() == ErrorKind::Host { failure } else { error }
}

#[inline(always)]
fn callee(slots: &[Raw]) -> (Host<Shared>, &[Raw]) {
    let callee = slots.split_last().and_then(|(last, arguments)| Some((last.to()?, arguments)));
    callee.expect("only the bytecode below can reach these primitives")
}

primitives!(
    /// Calls the host function that is the last of `slots`, which neither runs code nor collects.
    #[name("%call-host")]
    fn call_leaf(vm: &mut Vm, slots: &[Raw]) -> tercet_vm::Result {
        let (callee, arguments) = callee(slots);
        callee.0.call(vm, arguments, Place::Leaf)
    }

    /// The same for one that may, and that could be collected while it runs.
    #[name("%call-host")]
    #[needs_frames]
    fn call_with_context(vm: &mut Vm, slots: &[Raw]) -> tercet_vm::Result {
        let (callee, arguments) = callee(slots);
        callee.0.clone().call(vm, arguments, Place::HostFunction)
    }
);

pub(crate) fn make<M, F: Callable<M>>(
    cx: &mut Context,
    name: &str,
    function: F,
) -> Result<Function> {
    let body: Box<Body> = Box::new(move |cx, arguments| function.call(cx, arguments));
    let callee =
        Callee { runtime: cx.id, name: name.to_owned(), waits: F::WAITS, body: Guarded::new(body) };
    let unit = procedure(name, F::PARAMETERS);
    let procedure = cx.make(|cx| {
        cx.attempt(|vm| {
            let primitive = vm.make_primitive(&PRIMITIVES[usize::from(F::USES_RUNTIME)]);
            let callee = Host::new(vm, Shared(Arc::new(callee)), &[]);
            Ok(vm.load(unit, &[primitive, callee.into()])?.into())
        })
    });
    procedure.map(Function)
}

/// A procedure that passes its arguments, and then literal 1, to literal 0.
fn procedure(name: &str, parameters: &[Takes]) -> Unit {
    let has_rest = parameters.last() == Some(&Takes::Rest);
    let positional = &parameters[..parameters.len() - usize::from(has_rest)];
    let required =
        positional.iter().rposition(|&it| it != Takes::OneIfThere).map_or(0, |it| it + 1);
    let arity = Arity {
        required: vec!["_".into(); required],
        optional: vec!["_".into(); positional.len() - required],
        rest: has_rest.then(|| "_".into()),
        ..Arity::default()
    };
    let [least, most, last] = [required, positional.len(), parameters.len()].map(|n| n as i32 + 1);

    let mut asm = Assembler::default();
    let entry = asm.label();
    asm.begin_procedure(
        entry,
        Procedure { name: Some(name.into()), arities: vec![arity], ..Procedure::default() },
    );
    if least == last {
        asm.emit(Op::AssertNargsEeLocals, &[last, last + 1]);
    } else {
        asm.emit(Op::AssertNargsGe, &[least]);
        if !has_rest {
            asm.emit(Op::AssertNargsLe, &[most]);
        }
        asm.emit(Op::BindOptionals, &[most]);
        if has_rest {
            asm.emit(Op::BindRest, &[most]);
        }
        asm.emit(Op::ReserveLocals, &[last + 1]);
    }
    for (slot, literal) in [(0, 0), (last, 1)] {
        let cell = asm.cell(Cell::Literal(Literal(literal)));
        asm.emit(Op::LoadStatic, &[slot, cell]);
    }
    asm.emit(Op::TailCall, &[last + 1]);
    asm.end_procedure(last as usize + 1);
    asm.finish()
}
