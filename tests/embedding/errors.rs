use std::error::Error as _;
use std::num::ParseIntError;
use std::sync::Arc;

use tercet::{Context, ErrorKind, Function, Runtime, Source, Symbol, Value};

use crate::{failure, in_each_runtime};

#[test]
fn each_failure_has_its_kind() {
    let cases = [
        ("(car", ErrorKind::Syntax),
        ("(let x)", ErrorKind::Syntax),
        ("absent", ErrorKind::Unbound),
        ("(+ 'a 1)", ErrorKind::Type),
        ("(vector-ref #() 0)", ErrorKind::Range),
        ("(/ 1 0)", ErrorKind::Range),
        ("((lambda () 0) 1)", ErrorKind::Arity),
        ("(error \"no\")", ErrorKind::Raised),
        ("(exit 3)", ErrorKind::Exit(3)),
        ("(emergency-exit #f)", ErrorKind::Exit(1)),
        ("(make-vector 100000000000)", ErrorKind::OutOfMemory),
    ];
    in_each_runtime(|runtime| {
        cases.iter().for_each(|&(source, kind)| _ = failure(runtime, source, kind));
        let raised = failure(runtime, "(raise-exception 'up)", ErrorKind::Raised);
        assert_eq!(raised.value().unwrap().to::<Symbol>(runtime)?.0, "up");
        Ok(())
    });
}

#[test]
fn an_error_keeps_its_place_through_a_host_function() {
    in_each_runtime(|runtime| {
        runtime.register("via", |cx: &mut Context, f: Function| f.call::<()>(cx, ()))?;
        let source = "(define (inner) (car 1) 0)\n(define (outer) (via inner) 0)\n(outer)";
        let error = runtime.exec(Source::named("a.scm", source)).unwrap_err();
        assert_eq!(error.to_string().split(": ").next(), Some("a.scm:1:17"));
        let names = error.backtrace().iter().filter_map(|frame| frame.procedure.as_deref());
        assert!(names.eq(["inner", "outer", "<top level>"]));
        assert!(format!("{error:#}").contains("^^^^^^^"));
        let script = "(guard (e (#t e)) (via (lambda () (raise-exception 42))))";
        assert_eq!(runtime.eval::<i64>(script)?, 42);
        Ok(())
    });
}

#[test]
fn a_host_function_sees_errors_before_outer_handlers_do() {
    in_each_runtime(|runtime| {
        let try_call = |cx: &mut Context, f: Function| {
            f.call::<()>(cx, ()).err().map(|error| format!("{:?}", error.kind()))
        };
        runtime.register("try", try_call)?;
        let script = "(guard (e (#t \"outer\")) (list (try (lambda () (car 1))) (try exit)))";
        assert_eq!(runtime.eval::<Vec<String>>(script)?, ["Type", "Exit(0)"]);
        Ok(())
    });
}

#[test]
fn a_host_error_is_caught_or_comes_back_whole() {
    in_each_runtime(|runtime| {
        runtime.register("parse", |text: String| text.parse::<i64>())?;
        let script = "(guard (e (#t (exception-kind e))) (parse \"x\"))";
        assert_eq!(runtime.eval::<Symbol>(script)?.0, "host-error");
        let error = failure(runtime, "(parse \"x\")", ErrorKind::Host);
        assert!(error.source().unwrap().is::<ParseIntError>());
        assert_eq!(
            error.to_string(),
            "<eval>:1:1: In procedure parse: invalid digit found in string"
        );
        Ok(())
    });
}

#[test]
fn a_panic_runs_destructors_and_leaves_the_runtime_usable() {
    let (mut runtime, witness) = (Runtime::new().unwrap(), Arc::new(()));
    let held = Arc::downgrade(&witness);
    runtime.register("boom", || -> i64 { panic!("at the disco") }).unwrap();
    let via = move |cx: &mut Context, f: Function| {
        let _alive = held.upgrade();
        f.call::<Value>(cx, ())
    };
    runtime.register("via", via).unwrap();
    assert!(failure(&mut runtime, "(via boom)", ErrorKind::Panic).message().contains("disco"));
    failure(&mut runtime, "(via (lambda () (exit 2)))", ErrorKind::Exit(2));
    assert_eq!(Arc::strong_count(&witness), 1);
}

#[test]
fn after_thunks_run_when_an_error_or_an_exit_reaches_the_host() {
    in_each_runtime(|runtime| {
        runtime.register("via", |cx: &mut Context, f: Function| f.call::<()>(cx, ()))?;
        runtime.exec("(define-syntax-rule (wound n body) (dynamic-wind list (lambda () body) (lambda () (display n))))")?;
        for body in ["(car 1)", "(exit)", "(via (lambda () (wound 0 (exit))))"] {
            let script =
                format!("(wound 2 (eval '(let-syntax ((m (wound 1 {body}))) 0) (current-module)))");
            let (outcome, printed) = runtime.capture_output(|cx| cx.exec(&script))?;
            assert!(outcome.is_err());
            assert_eq!(printed.trim_start_matches('0'), "12");
        }
        Ok(())
    });
}
