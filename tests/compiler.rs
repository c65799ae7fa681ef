//! What the compiler's optimisations leave in the bytecode.

mod common;

use common::{run, tercet};

/// Checks the instructions in the procedures that `program` defines.
#[track_caller]
fn check(program: &str, present: &[&str], absent: &[&str]) {
    let (status, listing, report) = run(&mut tercet(&["disassemble", "/dev/stdin"]), program);
    assert_eq!(status, 0, "{report}");
    let listing = listing.splitn(3, "\nprocedure ").nth(2).unwrap();
    let has = |name| listing.lines().any(|line| line.split_whitespace().any(|word| word == name));
    present.iter().for_each(|&name| assert!(has(name), "no {name} in {listing}"));
    absent.iter().for_each(|&name| assert!(!has(name), "{name} in {listing}"));
}

#[test]
fn constants_fold() {
    let program = "(define (f) (let ((x 6)) (if (< x 7) (* x (+ x 1)) (g))))";
    check(program, &["load-integer", "42"], &["mul", "toplevel-ref"]);
}

#[test]
fn small_and_once_used_procedures_inline() {
    let small = "(define (f x y) (define (square n) (* n n)) (+ (square x) (square y)))";
    check(small, &["mul"], &["procedure"]);
    let calls = "(g n) ".repeat(20);
    let once = format!("(define (f x) (define (long n) {calls}) (list (long x)))");
    check(&once, &["call"], &["procedure"]);
}

#[test]
fn loops_are_jumps() {
    let nested = "(define (f n) (do ((i 0 (+ i 1))) ((= i n))
                    (let inner ((j 0)) (when (< j i) (g j) (inner (+ j 1))))))";
    check(nested, &["loop"], &["procedure"]);
    let mutual = "(define (f n) (define (a n) (or (= n 0) (b (- n 1))))
                    (define (b n) (and (> n 0) (a (- n 1)))) (a n))";
    check(mutual, &["loop"], &["procedure"]);
}

#[test]
fn known_calls_need_no_closure() {
    let program = "(define (f x l) (let copy ((l l)) (if (null? l) x (cons 1 (copy (cdr l))))))";
    check(program, &["call-label"], &["call", "make-closure"]);
}

#[test]
fn only_procedures_with_free_variables_are_allocated() {
    check("(define (f) (lambda (y) y))", &["load-static"], &["make-closure"]);
    check("(define (f x) (lambda () x))", &["make-closure"], &["box"]);
}

#[test]
fn only_assigned_variables_are_boxed() {
    check("(define (f x) (lambda () (set! x 1)))", &["box", "box-set!"], &[]);
    let mutual = "(define (f x) (define (a) (cons x b)) (define (b) (cons x a)) a)";
    check(mutual, &["free-set!"], &["box", "empty-box"]);
}

#[test]
fn known_values_need_no_call() {
    let program = "(define (f x) (let-values (((a b) (values x 1))) (cons a b)))";
    check(program, &["cons"], &["procedure", "call", "receive-values"]);
}

#[test]
fn slots_past_255_are_reached() {
    let names: String = (1..=300).map(|index| format!(" x{index}")).collect();
    check(&format!("(define (f{names}) (car x300))"), &["car", "r300"], &["tail-call"]);
}
