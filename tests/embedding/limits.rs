//! Runaway scripts stop at each limit, and the runtime works afterwards.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::time::Duration;

use tercet::{
    Builder, Capability, Context, Error, ErrorKind, Function, Result, Runtime, Step, Task,
};

use crate::failure;

const MOMENT: Duration = Duration::from_millis(40);
const SMALL_HEAP: usize = 8 << 20;

/// Scripts that never end, and take no more and more memory.
const LOOPS: &[&str] = &[
    "(let loop () (loop))",
    "(define (ping) (pong)) (define (pong) (ping)) (ping)",
    "(define (fib n) (if (< n 2) n (+ (fib (- n 1)) (fib (- n 2))))) (fib 100)",
    "(let ((k (call/cc values))) (k k))",
    "(define l (list apply #f)) (set-car! (cdr l) l) (apply apply l)",
    "(define (again) (call-with-prompt 'p (lambda () (abort-to-prompt 'p)) (lambda (k) (again))))
     (again)",
    "(let loop () (false-if-exception (car 0)) (loop))",
    "(let loop () (catch #t (lambda () (let spin () (spin))) (const #f)) (loop))",
    "(define-syntax m (lambda (form) (let loop () (loop)))) (m)",
    "(define-syntax m (syntax-rules () ((_ x) (m x)))) (m 1)",
    "(define (tower n) (if (= n 0) '() (let ((t (tower (- n 1)))) (cons t t))))
     (write (tower 100) (%make-void-port \"w\"))",
    "(define n (expt 7 100000)) (modulo-expt 3 n (+ n 2))",
    "(expt 7 (expt 10 10))",
    "(array-fill! (make-shared-array (vector 1) (lambda (i j) '(0)) 90000 90000) 0)",
    "(define a (iota 100000)) (member (append a '(0)) (make-list 100000 a))",
];

/// Defines `(twice (1 1 ...) form)`, which doubles `form` for each 1 without copying it.
const TWICE: &str = "(define-syntax twice
                       (syntax-rules ()
                         ((_ () (wrap ...) form) (wrap ... form))
                         ((_ (_ . more) wrap form) (twice more wrap (begin form form)))))";

fn doubled(wrap: &str) -> String {
    format!("{TWICE} (twice ({}) ({wrap}) 1)", "1 ".repeat(60))
}

fn in_each_tier(builder: Builder, test: impl Fn(&mut Runtime) -> Result<()>) {
    for jit in [false, true] {
        test(&mut builder.clone().jit(jit).build().unwrap()).unwrap();
    }
}

/// The error of a script that is stopped, after which `lift` must make the runtime usable.
#[track_caller]
fn stopped(runtime: &mut Runtime, source: &str, kind: ErrorKind, lift: fn(&mut Runtime)) -> Error {
    let error = runtime.exec(source).unwrap_err();
    assert_eq!(error.kind(), kind, "{source}: {error:#}");
    lift(runtime);
    assert_eq!(runtime.eval::<i64>("(apply + (map 1+ '(0 1)))").unwrap(), 3);
    error
}

#[track_caller]
fn starves(runtime: &mut Runtime, source: &str) -> Error {
    runtime.set_fuel(300_000);
    stopped(runtime, source, ErrorKind::OutOfFuel, |runtime| runtime.set_fuel(1000))
}

#[track_caller]
fn times_out(runtime: &mut Runtime, source: &str) -> Error {
    runtime.set_timeout(MOMENT);
    stopped(runtime, source, ErrorKind::Timeout, |runtime| runtime.set_timeout(None))
}

/// Runs a task on `fuel` at a time. Returns its value, and how often it paused.
fn drive(runtime: &mut Runtime, mut task: Task, fuel: u64) -> Result<(String, usize)> {
    let mut pauses = 0;
    loop {
        runtime.set_fuel(fuel);
        match task.resume(runtime, ())? {
            Step::Done(value) => return Ok((value.to(runtime)?, pauses)),
            _ => pauses += 1,
        }
    }
}

#[test]
fn fuel_stops_every_loop() {
    in_each_tier(Runtime::builder(), |runtime| {
        for source in LOOPS.iter().copied().chain([&*doubled("begin"), &*doubled("quote")]) {
            let error = starves(runtime, source);
            assert_eq!(error.message(), "Out of fuel: the limit is 300000 units");
            assert!(error.position().is_some(), "{source}");
        }
        Ok(())
    });
}

#[test]
fn a_timeout_stops_every_loop_and_wait() {
    let waits = [
        "(sleep 1000)",
        "(use-modules (ice-9 threads)) (wait-condition-variable
                  (make-condition-variable) (let ((m (make-mutex))) (lock-mutex m) m))",
        "(define ends (pipe)) (read-char (car ends))",
    ];
    in_each_tier(
        Runtime::builder().allow(Capability::Threads).allow(Capability::Processes),
        |runtime| {
            for source in LOOPS.iter().chain(&waits) {
                assert!(times_out(runtime, source).message().contains("the time limit is 40ms"));
            }
            Ok(())
        },
    );
}

#[test]
fn the_error_names_the_place() {
    in_each_tier(Runtime::builder(), |runtime| {
        let error = starves(runtime, "(define (spin n)\n  (spin (+ n 1)))\n(list (spin 0))");
        assert_eq!(error.backtrace()[0].procedure.as_deref(), Some("spin"));
        assert!(error.position().unwrap().line <= 2);
        let error = starves(runtime, "(list 1\n  (expt 7 (expt 10 9)))");
        assert_eq!(error.position().unwrap().to_string(), "<eval>:2:3");
        Ok(())
    });
}

#[test]
fn an_iteration_uses_about_one_unit_and_the_library_loads_free() {
    in_each_tier(Runtime::builder(), |runtime| {
        assert_eq!(runtime.fuel(), None);
        runtime.exec("(define (count n) (if (> n 0) (count (- n 1)))) (count 1000000)")?;
        runtime.set_fuel(2_000_000);
        runtime.exec("(count 1000000)")?;
        assert!((990_000..=1_010_000).contains(&runtime.fuel().unwrap()), "{:?}", runtime.fuel());
        runtime.set_fuel(500);
        runtime.exec("(use-modules (oop goops) (srfi srfi-1)) (fold + 0 '(1 2))")?;
        runtime.set_fuel(None);
        runtime.exec("(count 1000000)")
    });
}

#[test]
fn no_code_runs_on_the_way_out() {
    in_each_tier(Runtime::builder(), |runtime| {
        runtime.register("swallow", |cx: &mut Context, thunk: Function| {
            cx.set_fuel(1000);
            _ = thunk.call::<()>(cx, ());
            cx.set_fuel(1000);
            assert_eq!(cx.exec("(set! ran #t)").unwrap_err().kind(), ErrorKind::OutOfFuel);
        })?;
        runtime
            .exec("(define ran #f) (define (run . _) (set! ran #t)) (define (spin . _) (spin))")?;
        for source in [
            "(dynamic-wind list spin run)",
            "(with-exception-handler run spin)",
            "(begin (false-if-exception (spin)) (set! ran #t))",
            "(begin (swallow spin) (set! ran #t))",
            "(let ((port (make-soft-port (vector spin spin spin #f #f) \"w\")))
               (catch #t (lambda () (display 1 port) (force-output port)) run))",
        ] {
            starves(runtime, source);
            assert!(!runtime.get::<bool>("ran")?, "{source}");
        }
        Ok(())
    });
}

#[test]
fn a_task_resumes_exactly() {
    let source = "(define-syntax-rule (twice form) (begin form form))
                  (define (fib n) (if (< n 2) n (+ (fib (- n 1)) (fib (- n 2)))))
                  (define log '())
                  (dynamic-wind
                    (lambda () (set! log (cons 'in log)))
                    (lambda ()
                      (let ((n 0) (k #f))
                        (call/cc (lambda (here) (set! k here)))
                        (twice (set! n (+ n 1)))
                        (if (< n 1000) (k #f) (set! log (cons* n (fib 24) log)))))
                    (lambda () (set! log (cons 'out log))))
                  (object->string log)";
    in_each_tier(Runtime::builder(), |runtime| {
        for fuel in [3, 1000] {
            let task = runtime.eval_task(source)?;
            let (log, pauses) = drive(runtime, task, fuel)?;
            assert_eq!(log, "(out 1000 46368 in)");
            assert!(pauses > 10, "{pauses}");
        }
        Ok(())
    });
}

#[test]
fn a_task_overdraws_only_so_far_where_it_cannot_pause() {
    in_each_tier(Runtime::builder(), |runtime| {
        runtime.register("call", |cx: &mut Context, thunk: Function| thunk.call::<()>(cx, ()))?;
        runtime.exec("(define (count n) (unless (= n 0) (count (- n 1))))")?;
        let task = runtime.eval_task(
            "(do ((i 0 (+ i 1))) ((= i 20) \"done\") (call (lambda () (count 5000))))",
        )?;
        let (value, pauses) = drive(runtime, task, 100)?;
        assert!(value == "done" && pauses >= 20, "{pauses}");
        let task =
            runtime.eval_task("(call (lambda () (let loop () (make-list 10000) (loop))))")?;
        assert_eq!(drive(runtime, task, 100).unwrap_err().kind(), ErrorKind::OutOfFuel);
        Ok(())
    });
}

#[test]
fn an_interrupt_stops_only_the_call_in_progress() {
    in_each_tier(Runtime::builder(), |runtime| {
        let interrupter = runtime.interrupter();
        interrupter.interrupt();
        runtime.register("started", move || {
            let interrupter = interrupter.clone();
            std::thread::spawn(move || {
                std::thread::sleep(MOMENT);
                interrupter.interrupt();
            });
        })?;
        for source in [LOOPS[0], LOOPS[2], LOOPS[8], "(sleep 1000)", "(expt 7 (expt 10 9))"] {
            failure(runtime, &format!("(started) {source}"), ErrorKind::Interrupted);
        }
        Ok(())
    });
    let interrupter = Runtime::new().unwrap().interrupter();
    interrupter.interrupt();
}

#[test]
fn a_limit_stops_the_other_threads() {
    in_each_tier(Runtime::builder().allow(Capability::Threads), |runtime| {
        let turns = Arc::new(AtomicUsize::new(0));
        let count = turns.clone();
        runtime.register("turn", move || _ = count.fetch_add(1, SeqCst))?;
        runtime.exec("(use-modules (ice-9 threads))")?;
        for stop in [times_out, starves] {
            stop(runtime, "(join-thread (call-with-new-thread (lambda () (while #t (turn)))))");
            // At most the turn that it was in can follow.
            let before = turns.load(SeqCst);
            std::thread::sleep(MOMENT);
            assert!(turns.load(SeqCst) <= before + 1);
        }
        Ok(())
    });
}

#[test]
fn what_was_half_loaded_loads_next_time() -> Result<()> {
    let source = "(use-modules (oop goops) (ice-9 match))
                  (define-method (half (n <integer>)) (match n (n (format #f \"~a\" (/ n 2)))))
                  (half 84)";
    let mut runtime = Runtime::new()?;
    let mut timeout = Duration::from_millis(1);
    loop {
        runtime.set_timeout(timeout);
        match runtime.eval::<String>(source) {
            Ok(text) => break assert_eq!(text, "42"),
            Err(error) => assert_eq!(error.kind(), ErrorKind::Timeout, "{error:#}"),
        }
        timeout += timeout / 4;
    }
    runtime.set_timeout(None);
    runtime.supply_module(
        "slow",
        "(define-module (slow)) (do ((i 0 (+ i 1))) ((= i 500000)))
                                   (define-public answer 42)",
    );
    starves(&mut runtime, "(use-modules (slow))");
    runtime.set_fuel(None);
    let source =
        "(use-modules (slow)) (object->string (cons answer (module-name (current-module))))";
    assert_eq!(runtime.eval::<String>(source)?, "(42 guile-user)");
    Ok(())
}

#[test]
fn a_heap_limit_counts_all_that_a_script_can_grow() {
    let hoard = |item| format!("(let loop ((all '()) (n 0)) (loop (cons {item} all) (+ n 1)))");
    let sources = [
        hoard("n"),
        hoard("(make-string 100000)"),
        hoard("(string->symbol (number->string n))"),
        hoard("(let ((port (open-output-string))) (display (make-string 100000) port) port)"),
        hoard("(datum->syntax #f (iota 10000))"),
        hoard("(make-regexp (format #f \"(a|b){1000}~a\" n))"),
        "(let ((port (open-output-string))) (while #t (display \"some text\" port)))".into(),
        "(make-vector 100000000000)".into(),
        "(expt 7 (expt 10 10))".into(),
        "(let loop ((n 3)) (loop (* n n)))".into(),
        "(define-syntax m (syntax-rules () ((_ x ...) (m x ... x ...)))) (m 1)".into(),
        doubled("begin"),
        doubled("quote"),
        doubled("syntax"),
    ];
    in_each_tier(Runtime::builder().max_heap(SMALL_HEAP), |runtime| {
        for source in &sources {
            let source = format!("(false-if-exception (eval-string {source:?}))");
            let error = failure(runtime, &source, ErrorKind::OutOfMemory);
            assert!(error.message().contains("limit is 8 MiB"), "{error}");
        }
        runtime.exec("(use-modules (oop goops)) (do ((i 0 (+ i 1))) ((= i 50)) (iota 100000))")
    });
}

#[test]
fn closures_cannot_capture_more_than_the_heap_could_hold() -> Result<()> {
    let source = "(define names (map (lambda (_) (gensym)) (iota 2000)))
                  (define (nest rest)
                    (if (null? rest) `(list ,@names) `(lambda (,(car rest)) ,(nest (cdr rest)))))
                  (primitive-eval (nest names))";
    let mut runtime = Runtime::builder().max_heap(SMALL_HEAP).build()?;
    assert!(failure(&mut runtime, source, ErrorKind::Raised).message().contains("too many"));
    Ok(())
}

#[test]
fn the_smallest_and_largest_limits_work() -> Result<()> {
    let largest = Runtime::builder().fuel(u64::MAX).timeout(Duration::MAX).max_stack(usize::MAX);
    for builder in [Runtime::builder().max_heap(0), largest.max_heap(usize::MAX)] {
        assert_eq!(builder.build()?.eval::<i64>("(apply + (iota 1000))")?, 499_500);
    }
    Ok(())
}

#[test]
fn data_that_stays_over_the_limit_can_be_dropped() -> Result<()> {
    let mut runtime = Runtime::builder().max_heap(SMALL_HEAP).build()?;
    runtime.exec("(define all '())")?;
    for _ in 0..10 {
        failure(&mut runtime, "(while #t (set! all (cons 1 all)))", ErrorKind::OutOfMemory);
    }
    assert!(runtime.eval::<usize>("(length all)")? * 16 < 2 * SMALL_HEAP);
    runtime.exec("(set! all #f) (iota 100000)")
}

#[test]
fn a_stack_limit_is_final_once_the_host_has_set_it() {
    let source = "(define (deep) (+ 1 (deep))) (catch 'stack-overflow deep (const 0))";
    in_each_tier(Runtime::builder(), |runtime| runtime.exec(source));
    let builder = Runtime::builder;
    for builder in [builder().max_stack(64 << 10), builder().max_heap(SMALL_HEAP)] {
        in_each_tier(builder, |runtime| {
            for _ in 0..2 {
                let error = failure(runtime, source, ErrorKind::StackOverflow);
                assert_eq!(error.backtrace()[0].procedure.as_deref(), Some("deep"));
            }
            Ok(())
        });
    }
}
