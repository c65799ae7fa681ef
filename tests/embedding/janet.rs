//! Programs in Janet.

use std::collections::HashMap;

use tercet::{ErrorKind, Function, Runtime, Source, Step};

use crate::in_each_runtime;

#[test]
fn globals_and_data_go_both_ways() {
    in_each_runtime(|runtime| {
        runtime.set("prices", HashMap::from([("tea", 2), ("bun", 3)]))?;
        runtime.register("print", |text: String| text.len())?;
        runtime.exec(Source::janet(
            "(var total (+ (print \"abc\") (prices \"tea\"))) (def seen @[])",
        ))?;
        assert_eq!(runtime.get::<i64>("total")?, 5);
        runtime.set("total", 10)?;
        runtime.exec(Source::named(
            "more.janet",
            "(array/push seen total) (defn add [n] @{\"n\" (+ n total)})",
        ))?;
        assert_eq!(runtime.get::<Vec<i64>>("seen")?, [10]);
        let add: Function = runtime.get("add")?;
        assert_eq!(add.call::<HashMap<String, f64>>(runtime, (0.5,))?["n"], 10.5);
        Ok(())
    });
}

#[test]
fn errors_have_places_and_can_be_caught() {
    let runtime = &mut Runtime::new().unwrap();
    let error = runtime.exec(Source::janet("(defn f []\n  (+ 1 nil))\n(f)")).unwrap_err();
    assert_eq!(error.message(), "could not find method :+ for 1 or :r+ for nil");
    assert_eq!(error.position().unwrap().line, 2);
    assert_eq!(error.backtrace()[0].procedure.as_deref(), Some("f"));
    assert_eq!(runtime.exec(Source::janet("(a")).unwrap_err().kind(), ErrorKind::Syntax);
    assert_eq!(runtime.exec(Source::janet("(os/exit 3)")).unwrap_err().kind(), ErrorKind::Exit(3));
    assert_eq!(
        runtime.exec(Source::janet("(slurp \"Cargo.toml\")")).unwrap_err().kind(),
        ErrorKind::Denied
    );

    runtime.register("parse-number", |text: String| text.parse::<i64>()).unwrap();
    let caught: String = runtime.eval(Source::janet("(try (parse-number \"x\") ([e] e))")).unwrap();
    assert!(caught.contains("invalid digit"), "{caught}");
}

#[test]
fn output_can_be_captured() {
    let runtime = &mut Runtime::new().unwrap();
    let (_, output) =
        runtime.capture_output(|runtime| runtime.exec(Source::janet("(pp [1 :a])"))).unwrap();
    assert_eq!(output, "(1 :a)\n");
}

#[test]
fn a_task_pauses_inside_fibers() {
    let runtime = &mut Runtime::builder().fuel(1_000).build().unwrap();
    let source = Source::janet("(sum (generate [n :range [0 100000]] (try n ([_] 0))))");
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
