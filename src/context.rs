//! The way into a runtime, from outside it or from one of its host functions.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use tercet_library::ports;
use tercet_scheme::{Program, Session, host};
use tercet_vm::{Collection, Root, State, Vm};

use crate::copying::Allowance;
use crate::{
    Arguments, AsyncHostFunction, Error, ErrorKind, FromLisp, Function, HostFunction, IntoLisp,
    Module, Result, Task, Value,
};

/// A program: text, or the contents of a `.tbc` file. A `&str` or a `&String` converts to one.
#[derive(Clone, Copy)]
pub struct Source<'a>(pub(crate) Program<'a>);

impl<'a> Source<'a> {
    /// Text, with the name that errors give as its file.
    pub fn named(name: &'a str, text: &'a str) -> Source<'a> {
        Source(Program::Text { name, text })
    }

    /// Text in Janet. So is any whose name ends in `.janet`.
    ///
    /// It sees the globals that the host has set, and the host sees its definitions. Data is copied
    /// as it goes in or out.
    ///
    /// ```
    /// # use tercet::Source;
    /// # let mut runtime = tercet::Runtime::new()?;
    /// runtime.set("limit", 4)?;
    /// let squares: Vec<i64> = runtime.eval(Source::janet("(seq [i :range [0 limit]] (* i i))"))?;
    /// assert_eq!(squares, [0, 1, 4, 9]);
    /// # Ok::<(), tercet::Error>(())
    /// ```
    #[cfg(feature = "janet")]
    pub fn janet(text: &'a str) -> Source<'a> {
        Source(Program::Guest { language: "janet", name: "<eval>", text: Some(text) })
    }

    /// Text in Common Lisp. So is any whose name ends in `.lisp`.
    ///
    /// Globals are shared through the package `COMMON-LISP-USER`, and data is copied as it goes in
    /// or out.
    ///
    /// ```
    /// # use tercet::Source;
    /// # let mut runtime = tercet::Runtime::new()?;
    /// runtime.set("limit", 4)?;
    /// let source = Source::lisp("(loop for i below limit collect (* i i))");
    /// assert_eq!(runtime.eval::<Vec<i64>>(source)?, [0, 1, 4, 9]);
    /// # Ok::<(), tercet::Error>(())
    /// ```
    #[cfg(feature = "lisp")]
    pub fn lisp(text: &'a str) -> Source<'a> {
        Source(Program::Guest { language: "lisp", name: "<eval>", text: Some(text) })
    }

    /// What `tercet compile` wrote. It is verified, and can do no more than text could.
    pub fn bytecode(bytes: &'a [u8]) -> Source<'a> {
        Source(Program::Bytecode { name: "<bytecode>", bytes })
    }
}

impl<'a, T: AsRef<str> + ?Sized> From<&'a T> for Source<'a> {
    fn from(text: &'a T) -> Source<'a> {
        Source::named("<eval>", text.as_ref())
    }
}

/// What tells a runtime's handles from all others that the process has ever had.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) struct RuntimeId(u64);

/// The module of the globals.
struct Globals(Option<Root>);

impl State for Globals {
    fn new(vm: &mut Vm) -> Globals {
        Globals(host::user_module(vm).ok().map(|module| vm.root(module)))
    }
}

/// What the code that has a context is in the middle of.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Place {
    Outside,
    HostFunction,
    /// Where nothing can run or collect, as in a host function that native code may have called.
    Leaf,
}

enum Machine<'a> {
    Owned { session: Session, host: Host },
    Borrowed(&'a mut Vm),
}

/// Where the host is.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Host {
    Inside,
    Outside,
    /// Outside, and other threads can collect without the machine.
    Parked,
}

/// A stay inside the runtime, which ends in good order even by a panic.
struct Visit<'v, 'a> {
    cx: &'v mut Context<'a>,
    is_outermost: bool,
    place: Place,
}

impl<'v, 'a> Visit<'v, 'a> {
    #[inline(always)]
    fn begin(cx: &'v mut Context<'a>) -> Visit<'v, 'a> {
        let mut is_outermost = false;
        if let Machine::Owned { session, host } = &mut cx.machine {
            if *host == Host::Parked {
                session.vm().unpark();
            }
            is_outermost = std::mem::replace(host, Host::Inside) != Host::Inside;
        }
        Visit { is_outermost, place: cx.place, cx }
    }
}

impl Drop for Visit<'_, '_> {
    #[inline(always)]
    fn drop(&mut self) {
        self.cx.place = self.place;
        if self.is_outermost
            && let Machine::Owned { session, host } = &mut self.cx.machine
        {
            let is_parked = session.vm().has_threads() && session.vm().park();
            *host = if is_parked { Host::Parked } else { Host::Outside };
        }
    }
}

/// Access to a runtime. A [`Runtime`](crate::Runtime) dereferences to one, and a
/// [host function](HostFunction) can take one.
pub struct Context<'a> {
    machine: Machine<'a>,
    pub(crate) id: RuntimeId,
    pub(crate) place: Place,
    pub(crate) allowance: Allowance,
    /// In a host function, the error that its last failed call returned.
    pub(crate) last_failure: Option<Error>,
}

impl Drop for Context<'_> {
    #[inline]
    fn drop(&mut self) {
        if let Machine::Owned { session, host } = &mut self.machine {
            if *host == Host::Parked {
                session.vm().unpark();
            }
            tercet_library::os::release_signals(session.vm());
            session.vm().end_other_threads();
            _ = ports::flush_all(session.vm());
        }
    }
}

impl<'a> Context<'a> {
    pub(crate) fn own(session: Session) -> Result<Context<'a>> {
        static MADE: AtomicU64 = AtomicU64::new(0);
        let (machine, id) =
            (Machine::Owned { session, host: Host::Outside }, MADE.fetch_add(1, Relaxed));
        Ok(Context::new(machine, RuntimeId(id), Place::Outside))
    }

    #[inline]
    pub(crate) fn borrow(vm: &'a mut Vm, id: RuntimeId, place: Place) -> Context<'a> {
        Context::new(Machine::Borrowed(vm), id, place)
    }

    #[inline]
    fn new(machine: Machine<'a>, id: RuntimeId, place: Place) -> Context<'a> {
        Context { machine, id, place, allowance: Allowance::default(), last_failure: None }
    }

    /// The machine. Outside of [`Context::enter`], another thread may be collecting.
    #[inline]
    pub(crate) fn vm(&mut self) -> &mut Vm {
        match &mut self.machine {
            Machine::Owned { session, .. } => session.vm(),
            Machine::Borrowed(vm) => vm,
        }
    }

    /// Does some work that touches the heap, and that runs no code of the host's while it holds a
    /// raw value.
    #[inline(always)]
    pub(crate) fn enter<R>(&mut self, work: impl FnOnce(&mut Context) -> R) -> R {
        work(Visit::begin(self).cx)
    }

    /// Inside [`Context::enter`], lets a collection happen if one is due and may.
    #[inline]
    pub(crate) fn collect_if_due(&mut self) -> Result<()> {
        if self.vm().wants_collection() && self.place != Place::Leaf {
            self.attempt(|vm| vm.collect(Collection::Minor))?;
        }
        Ok(())
    }

    /// Makes a value, after a collection if one is due. `make` must not collect.
    pub(crate) fn make(
        &mut self,
        make: impl FnOnce(&mut Context) -> Result<tercet_vm::Value>,
    ) -> Result<Value> {
        self.enter(|cx| {
            cx.collect_if_due()?;
            make(cx).map(|raw| cx.hold(raw))
        })
    }

    /// Does some work on the machine, inside [`Context::enter`].
    #[inline(always)]
    pub(crate) fn attempt<T>(
        &mut self,
        work: impl FnOnce(&mut Vm) -> tercet_vm::Result<T>,
    ) -> Result<T> {
        work(self.vm()).map_err(|error| self.fail(error))
    }

    #[cold]
    fn fail(&mut self, error: tercet_vm::Error) -> Error {
        let error = self.explain(error);
        self.last_failure = (self.place == Place::HostFunction).then(|| error.clone());
        error
    }

    /// As [`Context::enter`], for work that runs Lisp code or collects.
    #[inline(always)]
    pub(crate) fn run<T>(&mut self, work: impl FnOnce(&mut Context) -> Result<T>) -> Result<T> {
        if self.place == Place::Leaf {
            let cause = "A host function can use its runtime only if it takes a `&mut Context`";
            return Err(Error::of_kind(ErrorKind::Misuse, cause));
        }
        // With only one call of `work`, it is inlined and its arguments stay in registers.
        let visit = Visit::begin(self);
        if visit.is_outermost {
            visit.cx.vm().begin_call();
        }
        let result = work(visit.cx);
        if visit.is_outermost {
            ports::flush_standard_output(visit.cx.vm());
            if let Some(breach) = visit.cx.vm().end_call() {
                return Err(visit.cx.explain_breach(*breach));
            }
        }
        result
    }

    /// Evaluates a program, and converts the value of its last form. Its definitions are globals.
    ///
    /// ```
    /// # let mut runtime = tercet::Runtime::new()?;
    /// runtime.exec("(define (square x) (* x x))")?;
    /// assert_eq!(runtime.eval::<i64>("(square 12)")?, 144);
    /// # Ok::<(), tercet::Error>(())
    /// ```
    pub fn eval<'s, R: FromLisp>(&mut self, source: impl Into<Source<'s>>) -> Result<R> {
        self.globals().eval(self, source)
    }

    /// Evaluates a program for its effects.
    pub fn exec<'s>(&mut self, source: impl Into<Source<'s>>) -> Result<()> {
        self.eval(source)
    }

    /// As [`Context::eval`], for a program that calls [async functions](Context::register_async).
    pub async fn eval_async<'s, R: FromLisp>(
        &mut self,
        source: impl Into<Source<'s>>,
    ) -> Result<R> {
        self.eval_task(source)?.finish(self).await
    }

    /// A task that evaluates a program. Nothing runs until it is resumed.
    pub fn eval_task<'s>(&mut self, source: impl Into<Source<'s>>) -> Result<Task> {
        let (function, arguments) = self.globals().call_that_runs(self, source.into())?;
        function.task(self, &arguments[..])
    }

    /// The module in which programs are evaluated.
    pub fn globals(&mut self) -> Module {
        self.enter(|cx| {
            let module = cx.vm().borrow_state::<Globals>().0.clone();
            Module(Value::rooted(cx.id, module.expect("it is there from the start")))
        })
    }

    /// The value of a global, which may be a built-in.
    pub fn get<T: FromLisp>(&mut self, name: &str) -> Result<T> {
        self.globals().get(self, name)
    }

    /// Defines a global, or changes it.
    pub fn set(&mut self, name: &str, value: impl IntoLisp) -> Result<()> {
        self.globals().set(self, name, value)
    }

    /// Calls the procedure that a global holds. To call it often, keep a [`Function`].
    pub fn call<R: FromLisp>(&mut self, name: &str, arguments: impl Arguments) -> Result<R> {
        self.get::<Function>(name)?.call(self, arguments)
    }

    /// Defines a global procedure that calls a [closure or function](HostFunction).
    pub fn register<M>(&mut self, name: &str, function: impl HostFunction<M>) -> Result<()> {
        self.globals().register(self, name, function)
    }

    /// The same for one that returns a future. Only a [`Task`] can call it.
    pub fn register_async<M>(
        &mut self,
        name: &str,
        function: impl AsyncHostFunction<M>,
    ) -> Result<()> {
        let function = Function::new_async(self, name, function)?;
        self.set(name, function)
    }

    /// Collects all garbage now, which drops the host objects that nothing can reach.
    pub fn collect_garbage(&mut self) -> Result<()> {
        self.run(|cx| cx.attempt(|vm| vm.collect(Collection::Major)))
    }
}
