//! Hosts that do the unexpected.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::pin::pin;
use std::sync::Arc;
use std::task::{Poll, Waker};

use anyhow::Context as _;
use tercet::{
    Context, ErrorKind, FromLisp, Function, HostObject, IntoLisp, Result, Runtime, Value,
};

use crate::{failure, in_each_runtime};

/// A number whose conversions run Lisp code, and collect.
struct Scaled(i64);

impl FromLisp for Scaled {
    fn from_lisp(value: Value, cx: &mut Context) -> Result<Scaled> {
        cx.collect_garbage()?;
        cx.call("quotient", (value, 10)).map(Scaled)
    }
}

impl IntoLisp for Scaled {
    fn into_lisp(self, cx: &mut Context) -> Result<Value> {
        cx.collect_garbage()?;
        cx.call("*", (self.0, 10))
    }
}

#[test]
fn a_conversion_can_call_back_into_the_runtime() {
    struct Total(i64);

    impl HostObject for Total {
        const NAME: &str = "total";
    }

    in_each_runtime(|runtime| {
        runtime.register("total", Total)?;
        runtime.register("add", |total: &mut Total, Scaled(n), after: Vec<String>| {
            (after, Some(Scaled(total.0 + n)))
        })?;
        let result: Value = runtime.eval("(add (total 1) 25 (list (make-string 2 #\\a)))")?;
        assert_eq!(result.write(runtime)?, r#"(("aa") 30)"#);
        let result: Value = runtime.call("list", ("before", Scaled(1), "after"))?;
        assert_eq!(result.write(runtime)?, r#"("before" 10 "after")"#);
        Ok(())
    });
}

#[test]
fn a_panic_can_leave_a_conversion_or_a_capture() {
    struct Bomb;

    impl FromLisp for Bomb {
        fn from_lisp(_: Value, _: &mut Context) -> Result<Bomb> {
            std::panic::resume_unwind(Box::new("boom"))
        }
    }

    let mut runtime = Runtime::new().unwrap();
    let ((), printed) = runtime
        .capture_output(|cx| {
            // More often than data may nest, in case each leaves a level behind.
            for _ in 0..300 {
                let inner = |cx: &mut Context| cx.eval::<Vec<Bomb>>("(display 'inner) '(1)");
                assert!(catch_unwind(AssertUnwindSafe(|| cx.capture_output(inner))).is_err());
            }
            cx.eval::<Vec<u8>>("(display 'outer) '(1)").unwrap();
        })
        .unwrap();
    assert_eq!(printed, "outer");
    runtime.register("take", |_: Bomb| ()).unwrap();
    failure(&mut runtime, "(take 1)", ErrorKind::Panic);
}

#[test]
fn a_copy_of_endless_or_immense_data_is_refused() {
    struct Tree;

    impl FromLisp for Tree {
        fn from_lisp(value: Value, cx: &mut Context) -> Result<Tree> {
            value.to::<Vec<Tree>>(cx).map(|_| Tree)
        }
    }

    let mut runtime = Runtime::new().unwrap();
    let errors = [
        runtime.eval::<Tree>("(let ((x (list 1))) (set-car! x x) x)").err(),
        runtime.eval::<Vec<String>>("(make-list 100000 (make-string 100000))").err(),
        runtime.eval::<Vec<Vec<u8>>>("(make-list 100000 (make-list 100000 0))").err(),
    ];
    assert_eq!(errors.map(|error| error.unwrap().kind()), [ErrorKind::Range; 3]);
}

#[test]
fn anyhow_passes_on_what_a_script_did() {
    in_each_runtime(|runtime| {
        runtime
            .register("via", |cx: &mut Context, f: Function| anyhow::Ok(f.call::<()>(cx, ())?))?;
        runtime.register("explained", |cx: &mut Context, f: Function| {
            f.call::<()>(cx, ()).context("The hook failed")
        })?;
        for via in ["via", "explained"] {
            let jump = format!("(call/cc (lambda (k) ({via} (lambda () (k 1))) 2))");
            assert_eq!(runtime.eval::<i64>(&jump)?, 1);
            failure(runtime, &format!("({via} (lambda () (exit 3)))"), ErrorKind::Exit(3));
        }
        assert_eq!(
            runtime.eval::<i64>("(guard (e (#t e)) (via (lambda () (raise-exception 4))))")?,
            4
        );
        let error = failure(runtime, "(explained (lambda () (car 1)))", ErrorKind::Host);
        assert!(error.message().ends_with("The hook failed"));
        Ok(())
    });
}

#[test]
fn the_usual_errors_and_paths_convert() {
    in_each_runtime(|runtime| {
        runtime.register("size", |path: PathBuf, text: String| -> Result<_> {
            Ok((path.with_extension("scm"), u8::try_from(text.parse::<i64>()?)?))
        })?;
        let result: (String, u8) = runtime.call("size", (Path::new("é"), "7"))?;
        assert_eq!(result, ("é.scm".into(), 7));
        failure(runtime, r#"(size "a" "700")"#, ErrorKind::Host);
        Ok(())
    });
}

#[test]
fn handles_follow_runtimes_that_are_swapped() {
    let (mut a, mut b) = (Runtime::new().unwrap(), Runtime::new().unwrap());
    let function: Function = a.eval("(lambda () 1)").unwrap();
    std::mem::swap::<Context>(&mut a, &mut b);
    assert_eq!(function.call::<i64>(&mut b, ()).unwrap(), 1);
    assert_eq!(function.call::<i64>(&mut a, ()).unwrap_err().kind(), ErrorKind::Misuse);
}

#[test]
fn a_host_can_derive_debug() -> Result<()> {
    let mut runtime = Runtime::new()?;
    let mut task = runtime.eval_task("1")?;
    let shown = format!("{:?}", (task.resume(&mut runtime, ())?, task, runtime));
    assert_eq!(shown, "(Done(Value { .. }), Task { .. }, Runtime { .. })");
    Ok(())
}

/// Polls a future once, and drops it.
fn poll_once<T>(future: impl Future<Output = T>) -> Poll<T> {
    pin!(future).poll(&mut std::task::Context::from_waker(Waker::noop()))
}

#[test]
fn a_future_can_be_dropped_half_way() {
    in_each_runtime(|runtime| {
        let witness = Arc::new(());
        let weak = Arc::downgrade(&witness);
        runtime.register_async("second-time", move || {
            let (held, mut polls) = (weak.upgrade(), 0);
            std::future::poll_fn(move |_| {
                polls += usize::from(held.is_some());
                if polls < 2 { Poll::Pending } else { Poll::Ready(polls) }
            })
        })?;
        assert!(poll_once(runtime.eval_async::<()>("(second-time)")).is_pending());
        assert_eq!(Arc::strong_count(&witness), 1);

        let mut task = runtime.eval_task("(+ (second-time) 1)")?;
        assert!(poll_once(task.finish::<i64>(runtime)).is_pending());
        assert!(matches!(poll_once(task.finish::<i64>(runtime)), Poll::Ready(Ok(3))));
        Ok(())
    });
}
