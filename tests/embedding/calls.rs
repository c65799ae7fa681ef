use std::io::Write;
use std::sync::{Arc, Mutex};

use tercet::{Context, ErrorKind, Function, Rest, Runtime, Source, Value};

use crate::{failure, in_each_runtime};

#[test]
fn globals_last_between_programs() {
    in_each_runtime(|runtime| {
        runtime.set("base", 10)?;
        runtime.exec("(define (add x) (+ base x)) (define-module (elsewhere))")?;
        runtime.set("base", 20)?;
        assert_eq!(runtime.call::<i64>("add", (1,))?, 21);
        assert_eq!(runtime.eval::<i64>("(add 2)")?, 22);
        assert_eq!(runtime.call::<Vec<i64>>("iota", Rest(vec![2, 5]))?, [5, 6]);
        assert_eq!(runtime.get::<()>("absent").unwrap_err().kind(), ErrorKind::Unbound);
        Ok(())
    });
}

#[test]
fn a_host_function_counts_its_arguments() {
    in_each_runtime(|runtime| {
        runtime.register("f", |a: i64, b: Option<i64>, Rest(c): Rest<char>| (a, b, c))?;
        runtime.register("g", |a: Option<i64>, b: i64| (a, b))?;
        let all: Value = runtime.eval("(list (f 1) (f 1 2) (f 1 #f #\\a #\\b) (g #f 1))")?;
        assert_eq!(all.display(runtime)?, "((1 #f ()) (1 2 ()) (1 #f (a b)) (#f 1))");
        assert!(failure(runtime, "(f)", ErrorKind::Arity).message().contains("at least 1, got 0"));
        failure(runtime, "(g 1 2 3)", ErrorKind::Arity);
        let error = failure(runtime, "(g 1 'b)", ErrorKind::Type);
        assert!(error.message().starts_with("In procedure g: Wrong type argument in position 2"));
        assert_eq!(error.position().unwrap().to_string(), "<eval>:1:1");
        Ok(())
    });
}

#[test]
fn hot_code_calls_each_kind_of_host_function() {
    let mut runtime = Runtime::new().unwrap();
    runtime.register("text", |n: i64| n.to_string()).unwrap();
    runtime.register("back", |cx: &mut Context, f: Function| f.call::<i64>(cx, ())).unwrap();
    runtime.register("rare", |n: i64| if n % 50_000 == 0 { Err("rare") } else { Ok(0) }).unwrap();
    let script = "(do ((i 0 (+ i 1))
                       (sum 0 (+ sum (string-length (text i)) (back (lambda () 1))
                                 (catch 'host-error (lambda () (rare i)) (const 1000)))))
                      ((= i 300000) sum))";
    assert_eq!(runtime.eval::<i64>(script).unwrap(), 1_688_890 + 300_000 + 6000);
}

#[test]
fn recursion_through_the_host_is_bounded() {
    let mut runtime = Runtime::new().unwrap();
    runtime
        .register("via", |cx: &mut Context, f: Function, n: i64| f.call::<i64>(cx, (n,)))
        .unwrap();
    runtime.exec("(define (down n) (if (= n 0) 0 (+ 1 (via down (- n 1)))))").unwrap();
    assert_eq!(runtime.eval::<i64>("(down 900)").unwrap(), 900);
    failure(&mut runtime, "(down -1)", ErrorKind::StackOverflow);
}

#[test]
fn a_continuation_can_leave_a_host_function_and_not_come_back() {
    in_each_runtime(|runtime| {
        let seen = Arc::new(Mutex::new(Vec::new()));
        let kinds = seen.clone();
        runtime.register("via", move |cx: &mut Context, f: Function| {
            f.call::<Value>(cx, ()).inspect_err(|error| kinds.lock().unwrap().push(error.kind()))
        })?;
        runtime
            .register("swallow", |cx: &mut Context, f: Function| f.call::<()>(cx, ()).is_err())?;
        assert_eq!(runtime.eval::<i64>("(call/cc (lambda (k) (via (lambda () (k 1))) 2))")?, 1);
        assert_eq!(*seen.lock().unwrap(), [ErrorKind::Jump]);
        assert!(runtime.eval::<bool>("(call/cc (lambda (k) (swallow (lambda () (k #f)))))")?);
        let error = failure(
            runtime,
            "(define k (via (lambda () (call/cc values)))) (k 1)",
            ErrorKind::Raised,
        );
        assert!(error.message().contains("has ended"));
        Ok(())
    });
}

#[test]
fn modules_come_from_the_host() {
    in_each_runtime(|runtime| {
        let base = runtime.define_module("(app base)")?;
        base.set(runtime, "unit", 3)?;
        base.eval::<()>(runtime, "(define hidden 4)")?;
        let library = "(define-library (app twice) (import (scheme base) (app base))
                         (export twice) (begin (define (twice) (* 2 unit))))";
        runtime.supply_module("app twice", library);
        assert_eq!(runtime.eval::<i64>("(import (app twice)) (twice)")?, 6);
        assert_eq!(runtime.load_module("app base")?.get::<i64>(runtime, "hidden")?, 4);
        failure(runtime, "(use-modules (app base)) hidden", ErrorKind::Unbound);
        assert!(runtime.load_module("app absent").unwrap_err().message().contains("no code"));
        Ok(())
    });
}

#[test]
fn bytecode_runs_from_memory() {
    let listing = "unit\nprocedure main\nassert-nargs-ee/locals 1 2\nload-integer r1 7\nreturn r1";
    let mut bytes = tercet_bytecode::Archive::assemble(listing).unwrap().encode();
    let mut runtime = Runtime::new().unwrap();
    assert_eq!(runtime.eval::<i64>(Source::bytecode(&bytes)).unwrap(), 7);
    bytes[30] ^= 1;
    assert!(runtime.exec(Source::bytecode(&bytes)).unwrap_err().message().contains("checksum"));
}

#[derive(Clone, Default)]
struct Log(Arc<Mutex<Vec<u8>>>);

impl Write for Log {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

#[test]
fn output_goes_where_the_host_says() {
    in_each_runtime(|runtime| {
        let log = Log::default();
        runtime.set_output(log.clone())?;
        runtime.set_error_output(log.clone())?;
        runtime.exec("(display \"λ\") (write 1 (current-error-port))")?;
        let (failed, printed) = runtime.capture_output(|cx| cx.exec("(display 2) (car 0)"))?;
        assert!(failed.is_err() && printed == "2");
        runtime.exec("(display 3 (current-warning-port)) (display 4)")?;
        assert_eq!(*log.0.lock().unwrap(), "λ134".as_bytes());
        Ok(())
    });
}

#[test]
fn a_runtime_moves_between_threads() {
    let mut runtime = Runtime::new().unwrap();
    let count: Function = runtime.eval("(lambda (n) (do ((i 0 (+ i 1))) ((= i n) i)))").unwrap();
    for _ in 0..3 {
        let count = count.clone();
        let work = move || {
            assert_eq!(count.call::<i64>(&mut runtime, (500_000,)).unwrap(), 500_000);
            runtime
        };
        runtime =
            std::thread::Builder::new().stack_size(64 << 10).spawn(work).unwrap().join().unwrap();
    }
}
