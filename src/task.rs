//! Scripts that stop in the middle, and go on later.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::pin::Pin;
use std::task::Poll;

use parking_lot::Mutex;
use tercet_vm::{Builtin, Host, HostData, Pause, Paused, Turn};

use crate::context::RuntimeId;
use crate::failure::panicked;
use crate::object::Guarded;
use crate::{Context, Error, ErrorKind, FromLisp, Function, IntoLisp, Result, Value};

/// A call that can stop and be resumed. A runtime can have any number, and do other work between.
///
/// It stops when the script calls `suspend` from `(tercet host)` or an async function. It cannot
/// stop inside a macro, an import, or a call that a host function makes: trying is an error that
/// the script can catch. To drop a task abandons it, without running its `dynamic-wind` thunks.
///
/// ```
/// use tercet::Step;
///
/// let mut runtime = tercet::Runtime::new()?;
/// let mut task = runtime.eval_task("(use-modules (tercet host)) (+ (suspend 1) (suspend 2))")?;
/// let mut reply = 0;
/// let sum: i64 = loop {
///     match task.resume(&mut runtime, reply)? {
///         Step::Suspended(value) => reply = 10 * value.to::<i64>(&mut runtime)?,
///         Step::Done(value) => break value.to(&mut runtime)?,
///         _ => unreachable!(),
///     }
/// };
/// assert_eq!(sum, 30);
/// # Ok::<(), tercet::Error>(())
/// ```
pub struct Task {
    runtime: RuntimeId,
    state: State,
    /// What [`Task::finish`] is waiting for. The lock is never taken, and only keeps a task `Sync`.
    awaited: Mutex<Option<Pending>>,
}

enum State {
    New(Function, Vec<Value>),
    Paused(Paused),
    Ended,
}

/// How a turn of a [`Task`] ended.
#[derive(Debug)]
#[non_exhaustive]
pub enum Step {
    /// The call returned this.
    Done(Value),
    /// The script passed this to `suspend`.
    Suspended(Value),
    /// The script called an async function. Await this, and resume the task with the reply.
    Waiting(Pending),
    /// The runtime needs more fuel.
    OutOfFuel,
}

/// The future of an async function, which needs no access to the runtime.
pub struct Pending(Pin<Box<dyn Future<Output = Reply> + Send>>);

/// What an async function gave.
pub struct Reply(Box<Conversion>);

type Conversion = dyn FnOnce(&mut Context) -> Result<Value> + Send;

impl Reply {
    fn new(value: impl IntoLisp + Send + 'static) -> Reply {
        Reply(Box::new(|cx| value.into_lisp(cx)))
    }
}

impl IntoLisp for Reply {
    fn into_lisp(self, cx: &mut Context) -> Result<Value> {
        self.0(cx)
    }
}

impl Pending {
    pub(crate) fn new(
        future: impl Future<Output: IntoLisp + Send + 'static> + Send + 'static,
    ) -> Pending {
        Pending(Box::pin(async { Reply::new(future.await) }))
    }
}

impl Future for Pending {
    type Output = Reply;

    fn poll(mut self: Pin<&mut Self>, cx: &mut std::task::Context) -> Poll<Reply> {
        let poll = catch_unwind(AssertUnwindSafe(|| self.0.as_mut().poll(cx)));
        poll.unwrap_or_else(|payload| Poll::Ready(Reply::new(Err::<(), _>(panicked(payload)))))
    }
}

/// A future on its way out of the machine.
pub(crate) struct Waiting(Guarded<Mutex<Option<Pending>>>);

impl Waiting {
    pub fn new(pending: Pending) -> Waiting {
        Waiting(Guarded::new(Mutex::new(Some(pending))))
    }
}

impl HostData for Waiting {
    const NAME: &'static str = "future";
}

impl Task {
    pub(crate) fn new(cx: &Context, function: Function, arguments: Vec<Value>) -> Task {
        Task { runtime: cx.id, state: State::New(function, arguments), awaited: Mutex::default() }
    }

    /// Runs it until it next stops. The call in which it had stopped returns `reply`, or raises it
    /// if it is an `Err`. A task that is new, or ran out of fuel, has no use for an `Ok` reply.
    pub fn resume(&mut self, cx: &mut Context, reply: impl IntoLisp) -> Result<Step> {
        if self.runtime != cx.id || self.is_done() {
            let cause = if self.is_done() { "has ended" } else { "belongs to another runtime" };
            return Err(Error::of_kind(ErrorKind::Misuse, format!("This task {cause}")));
        }
        *self.awaited.get_mut() = None;
        let (function, arguments) = match (reply.into_lisp(cx), &self.state) {
            (Err(error), _) => {
                (Function::new(cx, "", move || Err::<(), _>(error.clone()))?, vec![])
            }
            (Ok(_), State::New(function, arguments)) => (function.clone(), arguments.clone()),
            (Ok(reply), _) => {
                (Function(cx.make(|cx| Ok(cx.vm().builtin(Builtin::Values)))?), vec![reply])
            }
        };
        cx.run(|cx| {
            let arguments = arguments.iter().map(|it| cx.raw(it)).collect::<Result<Vec<_>>>()?;
            let function = cx.raw(&function.0)?;
            let state = std::mem::replace(&mut self.state, State::Ended);
            let paused = if let State::Paused(paused) = state { Some(paused) } else { None };
            let (paused, why) = match cx.attempt(|vm| vm.run_task(paused, function, &arguments))? {
                Turn::Returned(value) => return Ok(Step::Done(cx.hold(value))),
                Turn::Paused(paused, why) => (paused, why),
            };
            self.state = State::Paused(paused);
            let Pause::With(value) = why else { return Ok(Step::OutOfFuel) };
            let pending = value.to::<Host<Waiting>>().and_then(|waiting| waiting.0.lock().take());
            Ok(pending.map_or_else(|| Step::Suspended(cx.hold(value)), Step::Waiting))
        })
    }

    /// The task keeps the future, so that a `finish` that is dropped can be followed by another.
    async fn await_reply(&mut self) -> Reply {
        let Some(pending) = self.awaited.get_mut() else { return Reply::new(()) };
        let reply = pending.await;
        *self.awaited.get_mut() = None;
        reply
    }

    /// Whether it has returned or failed.
    pub fn is_done(&self) -> bool {
        matches!(self.state, State::Ended)
    }

    /// Resumes it until it is done, awaiting its async functions. A `suspend` gives the executor a
    /// turn. This works with any executor. If the fuel runs out it fails, and can be called again.
    pub async fn finish<R: FromLisp>(&mut self, cx: &mut Context<'_>) -> Result<R> {
        let mut reply = self.await_reply().await;
        loop {
            reply = match self.resume(cx, reply)? {
                Step::Done(value) => return R::from_lisp(value, cx),
                Step::Waiting(pending) => {
                    *self.awaited.get_mut() = Some(pending);
                    self.await_reply().await
                }
                Step::Suspended(_) => {
                    yield_now().await;
                    Reply::new(())
                }
                Step::OutOfFuel => {
                    let cause = "Out of fuel: the task can go on when there is more";
                    return Err(Error::of_kind(ErrorKind::OutOfFuel, cause));
                }
            };
        }
    }
}

async fn yield_now() {
    let mut has_yielded = false;
    std::future::poll_fn(|cx| {
        if std::mem::replace(&mut has_yielded, true) {
            return Poll::Ready(());
        }
        cx.waker().wake_by_ref();
        Poll::Pending
    })
    .await;
}
