//! The REPL, through a pipe and on a terminal.

mod common;

use std::fs;

use common::terminal::Terminal;
use common::{run, tercet};

fn piped(input: &str) -> String {
    let (status, output, report) = run(&mut tercet(&[]), input);
    assert_eq!((status, &*report), (0, ""));
    output
}

#[track_caller]
fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "expected {part:?} in:\n{text}");
}

#[test]
fn every_built_in_is_documented() {
    let (status, _, report) =
        run(&mut tercet(&["-L", "tests/support", "tests/support/documented.scm"]), "");
    assert_eq!(status, 0, "{report}");
}

#[test]
fn a_pipe_has_earlier_values_and_modules() {
    assert_eq!(
        piped("(values 2 3)\n(* $1\n $2)\n,m (other)\n,m\n$3\n,q\n4"),
        "2\n3\n6\n(other)\n6\n"
    );
    assert_eq!(piped(",use (ice-9 q)\n(q? (make-q))\n,in (ice-9 q) (q? 1)"), "#t\n#f\n");
    assert_eq!(piped("(guard (e (#t e)) (raise 2))"), "2\n");
}

#[test]
fn commands_describe_things() {
    assert_has(&piped(",help"), ",describe NAME");
    assert_has(&piped(",d car"), "(car pair)\nReturns");
    assert_has(&piped("(define-syntax-rule (m a b ...) \"Doc.\" a)\n,d m"), "(m a b ...)\nDoc.");
    assert_has(&piped(",a ^string-pad-r"), "(guile): string-pad-right");
    assert_has(&piped("(define (f x) (g x))\n,x f"), "tail-call");
    assert_has(&piped(",time (+ 1 2)"), "3\n;; ");
    assert_has(&run(&mut tercet(&[]), ",nonsense").2, "Unknown command ,nonsense");
    assert_has(&run(&mut tercet(&[]), ",time").2, "Usage: ,time FORM");
}

#[test]
fn expansions_are_scheme() {
    assert_eq!(piped(",expand (when (> a 1) b c)"), "(if (> a 1) (begin b c))\n");
    assert_eq!(piped(",opt (let ((f (lambda (x) (* x x)))) (f 3))"), "9\n");
    let form = "(let ((t 1) (list 2)) (receive (a . b) (values t list) (do ((i 0 (+ i 1)))
                  ((= i 2) `(,(or #f t) ,@b ,((lambda* (#:key (k i)) k)))))))";
    for command in [",expand", ",optimize"] {
        assert_eq!(piped(&piped(&format!("{command} {form}"))), "(1 2 2)\n");
    }
}

#[test]
fn values_errors_and_levels() {
    let mut repl = Terminal::repl(&[]);
    assert_eq!(repl.enter("(display 1) 2"), "1\n$1 = 2\nscheme@(guile-user)> ");
    let answer = repl.enter("(lenght $1)");
    assert_has(&answer, "did you mean `length`?");
    assert!(answer.ends_with("scheme@(guile-user) [1]> "));
    repl.press("\x04");
    repl.expect("scheme@(guile-user)> ");
    repl.press("\x04");
    assert_eq!(repl.status(), Some(0));
}

#[test]
fn editing() {
    let mut repl = Terminal::repl(&[]);
    for (keys, shown) in [
        ("(+ 1\r2)\r", "$1 = 3"),
        ("(string-upc\t \"a\")\r", "$2 = \"A\""),
        ("(junk\x03", "\n"),
        (",use (ice-9 pretty-p\t)\rpretty-pr\t\r", "$3 = #<procedure pretty-print"),
        (",descr\t car\r", "(car pair)"),
        ("- 5 1)\x01(\r", "$4 = 4"),
        ("(a (b)", "\x1b[1;4;36m"),
    ] {
        repl.press(keys);
        if shown.starts_with('\x1b') {
            repl.press("\x03");
            repl.expect("\n");
            assert_has(&String::from_utf8_lossy(&repl.output), &format!("(a {shown}("));
        } else {
            repl.expect(shown);
        }
        repl.expect("scheme@(guile-user)> ");
    }
}

#[test]
fn history_outlasts_a_session() {
    let state = format!("{}/repl-state", env!("CARGO_TARGET_TMPDIR"));
    _ = fs::remove_dir_all(&state);
    Terminal::repl(&[("XDG_STATE_HOME", &state)]).enter("(* 6 7)");
    let mut repl = Terminal::repl(&[("XDG_STATE_HOME", &state)]);
    assert_has(&repl.enter("\x1b[A"), "$1 = 42");
}

#[test]
fn control_c_stops_whatever_runs() {
    let mut repl = Terminal::repl(&[("TERCET_JIT_THRESHOLD", "0")]);
    let stubborn = "(let again () (false-if-exception (let spin ((i 0)) (spin (+ i 1)))) (again))";
    for work in [stubborn, "(sleep 1000)", "(read-char)"] {
        repl.press(&format!("(begin (display (* 111 111)) (newline) {work})\r"));
        repl.expect("12321\n");
        repl.press("\x03");
        repl.expect("User interrupt");
        repl.expect("[1]> ");
        assert_has(&repl.enter(",q"), "scheme@(guile-user)> ");
    }
    assert_has(&repl.enter("(+ 1 2)"), "$1 = 3");
}

#[test]
fn control_c_ends_a_script() {
    let mut script = Terminal::start(&["-c", "(display 'ready) (newline) (sleep 1000)"], &[]);
    script.expect("ready");
    script.press("\x03");
    assert_eq!(script.status(), None);
}

#[test]
fn colours_are_only_for_those_who_want_them() {
    let output = |environment| {
        let mut repl = Terminal::repl(environment);
        assert_has(&repl.enter("(car (list))"), "Wrong type");
        String::from_utf8_lossy(&repl.output).into_owned()
    };
    assert_has(&output(&[]), "\x1b[0m");
    assert!(!output(&[("NO_COLOR", "1")]).contains("\x1b[0m"));
    assert!(!output(&[("TERM", "dumb")]).contains('\x1b'));
}
