//! Programs in Common Lisp.

use std::collections::HashMap;

use tercet::{Context, ErrorKind, Function, Runtime, Source, Step};

use crate::in_each_runtime;

#[test]
fn globals_and_data_go_both_ways() {
    in_each_runtime(|runtime| {
        runtime.set("*prices*", HashMap::from([("tea", 2), ("bun", 3)]))?;
        runtime.register("short-p", |text: String| text.len() < 3)?;
        runtime.exec(Source::lisp(
            r#"(defvar *total* (if (short-p "abc") 0 (gethash "tea" *prices*)))
               (defvar *seen* nil)"#,
        ))?;
        assert_eq!(runtime.get::<i64>("*total*")?, 2);
        assert!(runtime.get::<Vec<i64>>("*seen*")?.is_empty());
        runtime.set("*total*", 10)?;
        runtime.exec(Source::named(
            "more.lisp",
            r#"(push *total* *seen*)
               (defun add (n)
                 (let ((sums (make-hash-table))) (setf (gethash "n" sums) (+ n *total*)) sums))"#,
        ))?;
        assert_eq!(runtime.get::<Vec<i64>>("*seen*")?, [10]);
        let add: Function = runtime.get("add")?;
        assert_eq!(add.call::<HashMap<String, f64>>(runtime, (0.5,))?["n"], 10.5);
        assert_eq!(runtime.eval::<Option<f64>>(Source::lisp("(find 1.5 '(1.5))"))?, Some(1.5));
        assert_eq!(runtime.eval::<Option<f64>>(Source::lisp("(find 1.5 '())"))?, None);
        Ok(())
    });
}

#[test]
fn the_host_reaches_packages_but_not_the_standards_names() {
    let runtime = &mut Runtime::new().unwrap();
    runtime.register("list", || 0).unwrap();
    let source = "(defpackage :app (:use :cl)) (in-package :app) (defun pair (x) (list x x))";
    runtime.exec(Source::lisp(source)).unwrap();
    assert_eq!(runtime.call::<Vec<i64>>("app::pair", (1,)).unwrap(), [1, 1]);
    assert_eq!(runtime.get::<i64>("missing").unwrap_err().kind(), ErrorKind::Unbound);
}

#[test]
fn errors_have_kinds_and_places() {
    let runtime = &mut Runtime::new().unwrap();
    let error = runtime.exec(Source::lisp("(defun f ()\n  (error \"No ~A\" 1))\n(f)")).unwrap_err();
    assert_eq!((error.kind(), error.message()), (ErrorKind::Raised, "No 1"));
    assert_eq!(error.position().unwrap().line, 2);
    assert_eq!(error.backtrace()[0].procedure.as_deref(), Some("F"));
    for (text, kind) in [
        ("(a", ErrorKind::Syntax),
        ("(let 1)", ErrorKind::Syntax),
        ("(dolist)", ErrorKind::Syntax),
        ("(car 1)", ErrorKind::Type),
        ("(check-type *package* list)", ErrorKind::Type),
        ("(f 1)", ErrorKind::Arity),
        ("(g)", ErrorKind::Unbound),
        ("(/ 1 0)", ErrorKind::Range),
        ("(exit 3)", ErrorKind::Exit(3)),
        ("(open \"Cargo.toml\")", ErrorKind::Denied),
    ] {
        assert_eq!(runtime.exec(Source::lisp(text)).unwrap_err().kind(), kind, "{text}");
    }
}

#[test]
fn errors_pass_through_host_functions() {
    let runtime = &mut Runtime::new().unwrap();
    runtime.register("parse-number", |text: String| text.parse::<i64>()).unwrap();
    runtime.register("call-back", |cx: &mut Context, f: Function| f.call::<i64>(cx, ())).unwrap();
    let source = r#"(handler-case (parse-number "x") (error (it) (princ-to-string it)))"#;
    assert!(runtime.eval::<String>(Source::lisp(source)).unwrap().contains("invalid digit"));
    let error = runtime.exec(Source::lisp(r#"(parse-number "x")"#)).unwrap_err();
    assert!(std::error::Error::source(&error).is_some(), "{error}");
    let source = "(+ (handler-case (call-back (lambda () (/ 1 0))) (division-by-zero () 1))
                     (block out (call-back (lambda () (return-from out 2)))))";
    assert_eq!(runtime.eval::<i64>(Source::lisp(source)).unwrap(), 3);
}

#[test]
fn output_can_be_captured() {
    let runtime = &mut Runtime::new().unwrap();
    let source = Source::lisp(r#"(format t "~S~%" '(1 :a))"#);
    assert_eq!(runtime.capture_output(|runtime| runtime.exec(source)).unwrap().1, "(1 :A)\n");
}

#[test]
fn a_task_pauses_when_its_fuel_runs_out() {
    let runtime = &mut Runtime::builder().fuel(50_000).build().unwrap();
    let source = Source::lisp("(loop for n below 100000 sum (ignore-errors n))");
    let (mut task, mut pauses) = (runtime.eval_task(source).unwrap(), 0);
    let total = loop {
        match task.resume(runtime, ()).unwrap() {
            Step::Done(total) => break total.to::<i64>(runtime).unwrap(),
            _ => pauses += 1,
        }
        runtime.set_fuel(50_000);
    };
    assert!(total == 4_999_950_000 && pauses > 1, "{total} after {pauses} pauses");
}
