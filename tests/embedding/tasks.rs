use std::pin::pin;
use std::task::{Poll, Waker};

use tercet::{Context, Error, ErrorKind, Function, Runtime, Step, Task, Value};

use crate::{failure, in_each_runtime};

/// The least that an executor can be.
fn block_on<T>(future: impl Future<Output = T> + Send) -> T {
    let (mut future, mut cx) = (pin!(future), std::task::Context::from_waker(Waker::noop()));
    loop {
        if let Poll::Ready(value) = future.as_mut().poll(&mut cx) {
            return value;
        }
    }
}

#[track_caller]
fn step(task: &mut Task, cx: &mut Context, reply: impl tercet::IntoLisp) -> String {
    match task.resume(cx, reply).unwrap() {
        Step::Suspended(value) => value.display(cx).unwrap(),
        Step::Done(value) => format!("done {}", value.display(cx).unwrap()),
        _ => panic!("it stopped for another reason"),
    }
}

#[test]
fn tasks_take_turns_and_keep_their_own_bindings() {
    in_each_runtime(|runtime| {
        let body: Function = runtime.eval(
            "(use-modules (tercet host))
             (define p (make-parameter 0))
             (define winds 0)
             (define (deep n) (if (= n 0) (suspend (p)) (+ 1 (deep (- n 1)))))
             (lambda (name)
               (parameterize ((p name))
                 (dynamic-wind (lambda () (set! winds (+ winds 1)))
                               (lambda () (list (deep 100000) (p)))
                               list)))",
        )?;
        let [mut a, mut b] = ["a", "b"].map(|name| body.task(runtime, (name,)).unwrap());
        assert_eq!([step(&mut a, runtime, ()), step(&mut b, runtime, ())], ["a", "b"]);
        runtime.collect_garbage()?;
        assert_eq!(runtime.eval::<i64>("(p)")?, 0);
        assert_eq!(step(&mut a, runtime, 1), "done (100001 a)");
        assert_eq!(step(&mut b, runtime, 2), "done (100002 b)");
        assert_eq!(runtime.get::<i64>("winds")?, 2);
        assert_eq!(a.resume(runtime, ()).err().unwrap().kind(), ErrorKind::Misuse);
        Ok(())
    });
}

#[test]
fn the_host_can_resume_with_an_error_or_from_a_host_function() {
    in_each_runtime(|runtime| {
        let script =
            "(use-modules (tercet host)) (suspend (catch 'host-error suspend (const 'caught)))";
        let mut task = runtime.eval_task(script)?;
        step(&mut task, runtime, ());
        assert_eq!(step(&mut task, runtime, Err::<(), _>(Error::new("no"))), "caught");
        let task = std::sync::Mutex::new(task);
        runtime.register("go", move |cx: &mut Context| step(&mut task.lock().unwrap(), cx, 5))?;
        assert_eq!(runtime.eval::<String>("(string-append (go) \"!\")")?, "done 5!");
        Ok(())
    });
}

#[test]
fn only_a_task_can_suspend_and_only_outside_host_functions() {
    in_each_runtime(|runtime| {
        runtime.register("via", |cx: &mut Context, f: Function| f.call::<Value>(cx, ()))?;
        let error = failure(runtime, "(use-modules (tercet host)) (suspend)", ErrorKind::Raised);
        assert!(error.message().contains("as a task"));
        let error = runtime.eval_task("(via suspend)")?.resume(runtime, ()).err().unwrap();
        assert!(error.message().contains("a call from the host"));
        let mut foreign = Runtime::new()?.eval_task("1")?;
        assert_eq!(foreign.resume(runtime, ()).err().unwrap().kind(), ErrorKind::Misuse);
        Ok(())
    });
}

#[test]
fn a_continuation_stays_in_its_task() {
    in_each_runtime(|runtime| {
        let script = "(use-modules (tercet host)) (define k #f)
                      (if (call/cc (lambda (c) (set! k c) #t)) (k (suspend)) 'again)";
        let mut task = runtime.eval_task(script)?;
        step(&mut task, runtime, ());
        failure(runtime, "(k #f)", ErrorKind::Raised);
        assert_eq!(step(&mut task, runtime, false), "done again");
        Ok(())
    });
}

#[test]
fn async_functions_return_fail_and_panic() {
    let mut runtime = Runtime::new().unwrap();
    let slowly = async |n: i64| {
        let mut polls = 0;
        std::future::poll_fn(|_| {
            polls += 1;
            if polls < 2 { Poll::Pending } else { Poll::Ready(()) }
        })
        .await;
        assert!(n != -2, "too low");
        if n == -1 { Err("negative") } else { Ok(n) }
    };
    runtime.register_async("slowly", slowly).unwrap();
    let sum = "(do ((i 0 (+ i 1)) (sum 0 (+ sum (slowly 2)))) ((= i 100000) sum))";
    assert_eq!(block_on(runtime.eval_async::<i64>(sum)).unwrap(), 200_000);
    let map: Function = runtime.get("map").unwrap();
    let function: Function = runtime.get("slowly").unwrap();
    assert_eq!(
        block_on(map.call_async::<Vec<i64>>(&mut runtime, (function, [1, 2]))).unwrap(),
        [1, 2]
    );
    for (script, kind) in [("(slowly -1)", ErrorKind::Host), ("(slowly -2)", ErrorKind::Panic)] {
        let error = block_on(runtime.eval_async::<()>(script)).unwrap_err();
        assert_eq!((error.kind(), error.position().is_some()), (kind, true));
    }
    failure(&mut runtime, "(slowly 1)", ErrorKind::Raised);
}
