//! `tercet check`.

mod common;

use common::{run, tercet};

/// The exit status, and the lines of the report that say something.
fn check(program: &str) -> (i32, Vec<String>) {
    let (status, output, report) = run(&mut tercet(&["check", "/dev/stdin"]), program);
    assert_eq!(output, "");
    let says = |line: &&str| line.starts_with(char::is_alphabetic) || line.contains("= help");
    (status, report.lines().filter(says).map(|line| line.trim().to_owned()).collect())
}

#[test]
fn unbound_names_get_advice() {
    let (status, lines) = check("(display 1) (define (f total) (list totl (match 1 (x x))))");
    assert_eq!(status, 1);
    assert_eq!(lines[..2], ["error: Unbound variable: totl", "= help: did you mean `total`?"]);
    assert!(lines[3].contains("(use-modules (ice-9 match))") && lines.len() == 4, "{lines:?}");
}

#[test]
fn wrong_counts() {
    for (program, expected) in [
        ("(define (g) (f 1)) (define (f a b) a)", "f: expected 2, got 1"),
        ("(let loop ((i 0)) (loop))", "loop: expected 1, got 0"),
        ("(use-modules (ice-9 q)) (enq! 1)", "enq!: expected 2, got 1"),
        ("(car 1 2)", "car: expected 1, got 2"),
        ("(map car)", "map: expected at least 2, got 1"),
        ("(define-record-type p (make a) p? (a p-a)) (make)", "make: expected 1, got 0"),
        ("(define-library (a) (import (scheme base)) (begin (cons 1)))", "cons: expected 2, got 1"),
    ] {
        assert_eq!(
            check(program),
            (1, vec![format!("error: Wrong number of arguments to {expected}")])
        );
    }
}

#[test]
fn correct_programs_pass() {
    for program in [
        "(define (f) (g 1 #:k 2)) (define* (g a #:key k) later) (define later (read))",
        "(define (f a) a) (set! f (lambda () 1)) (f)",
        "(define (f) (car 1 2)) (define (car a b) a)",
        "(use-modules (oop goops)) (define-class <a> () (x #:getter x)) (x (make <a>))",
        "(when (defined? 'extra) (extra))",
        "(load \"examples/queens.scm\")",
        "(define (f) (use-modules (ice-9 q)) (make-q))",
    ] {
        assert_eq!(check(program), (0, vec![]), "{program}");
    }
}

#[test]
fn a_name_that_may_be_loaded_is_only_a_warning() {
    let (status, lines) = check("(load (getenv \"PLUGIN\")) (start-plugin)");
    assert!(status == 0 && lines[0].starts_with("warning: Unbound variable: start-plugin"));
}
