//! The debugger, at a terminal and through a pipe.

mod common;

use common::terminal::Terminal;
use common::{run, tercet};

const PROGRAM: &str = "tests/support/debugged.scm";

/// Each line to type, and the pieces of text that must come, in order, in answer to it.
type Dialogue<'a> = &'a [(&'a str, &'a [&'a str])];

#[track_caller]
fn converse_with(environment: &[(&str, &str)], dialogue: Dialogue) {
    let mut terminal = Terminal::start(&["-l", PROGRAM], environment);
    terminal.expect("scheme@(guile-user)> ");
    for (line, pieces) in dialogue {
        let answer = terminal.enter(line);
        let find = |rest: &'_ str, piece: &str| rest.find(piece).map(|start| start + piece.len());
        let end = pieces.iter().try_fold(0, |at, piece| Some(at + find(&answer[at..], piece)?));
        assert!(end.is_some(), "{line} should give {pieces:?} with {environment:?}:\n{answer}");
    }
}

/// Has the dialogue as a user would, and again with everything compiled and frequent collections.
#[track_caller]
fn converse(dialogue: Dialogue) {
    converse_with(&[], dialogue);
    converse_with(&[("TERCET_JIT_THRESHOLD", "0"), ("TERCET_GC_STRESS", "300")], dialogue);
}

#[track_caller]
fn piped(input: &str) -> (String, String) {
    let (_, output, errors) = run(&mut tercet(&["-l", PROGRAM]), input);
    (output, errors)
}

#[test]
fn an_error_opens_the_frames_that_led_to_it() {
    converse(&[
        ("(total '(1 two))", &["Wrong type", "[1]> "]),
        (",bt", &["2 <top level>", "debugged.scm:", "21:24   1 (total (1 two))", "0 (fact two)"]),
        (",down", &["Already at innermost frame."]),
        (",up", &["1 (total (1 two))", "21 |", "(+ sum (fact x))", "^^^^^^^^\n"]),
        (",locals", &["items = (1 two)", "rest = (two)", "sum = 1", "x = two", "unused = here"]),
        ("(cons sum x)", &["$1 = (1 . two)"]),
        ("(define saved rest)", &[]),
        ("(car x)", &["Wrong type", "[2]> "]),
        (",q", &["[1]> "]),
        (",frame 0", &["0 (fact two)"]),
        (",frame 9", &["No frame 9: the outermost is 2\nscheme@(guile-user) [1]> "]),
        (",error", &["Wrong type"]),
        (",step", &["cannot go on after an error"]),
        (",q", &["scheme@(guile-user)> "]),
        ("saved", &["= (two)"]),
        (",bt", &["Nothing to debug"]),
    ]);
}

#[test]
fn expressions_see_closures_and_change_assigned_variables() {
    converse(&[
        ("(define next (make-counter 5))", &[]),
        ("(next 2)", &["string-append", "[1]> "]),
        (",locals", &["step = 5  ; closed over", "count = 10  ; closed over", "times = 2", "bump"]),
        ("(bump 3)", &["= 15"]),
        ("(set! count 100)", &["[1]> "]),
        ("(set! step 1)", &["Cannot set step"]),
        (",q", &[]),
        ("(define (times x) (* 3 x))", &[]),
        ("(times 2)", &["= 6"]),
        ("(next)", &["105"]),
    ]);
}

#[test]
fn a_breakpoint_stops_code_that_is_already_hot() {
    converse(&[
        ("(do ((i 0 (+ i 1))) ((= i 30000)) (spin 3))", &[]),
        (",break fact", &["Trap 0: Breakpoint at #<procedure fact (n)>."]),
        ("(spin 1000)", &["Trap 0", "0 (fact 2)", "3 | (define (fact n)", "[1]> "]),
        (",c", &["0 (fact 1)", "[1]> "]),
        (",disable 0", &[]),
        (",traps", &["0: Breakpoint at #<procedure fact (n)> (disabled)"]),
        (",finish", &["(fact 1) returned:", "$1 = 1", "6:12   0 (fact 2)"]),
        (",c", &["$2 = 2", "scheme@(guile-user)> "]),
        ("(do ((i 0 (+ i 1))) ((= i 30000)) (spin 3))", &["scheme@(guile-user)> "]),
        (",enable 0", &[]),
        ("(spin 5)", &["Trap 0", "[1]> "]),
        (",q", &["scheme@(guile-user)> "]),
        (",delete 0", &[]),
        (",traps", &["No traps set."]),
        ("(spin 5)", &["$3 = 2"]),
    ]);
}

#[test]
fn steps_go_into_calls_and_over_them() {
    converse(&[
        (",break debugged.scm:19", &["Trap 0: Breakpoint at debugged.scm:19."]),
        ("(total '(1 3))", &["19:18", "[1]> "]),
        (",next", &["20:17"]),
        (",step", &["21:24"]),
        (",step", &["0 (fact 1)"]),
        (",bt", &["1 (total (1 3))", "0 (fact 1)"]),
        (",c", &["Trap 0", "19:18"]),
        (",n", &[]),
        (",n", &["21:24"]),
        (",n", &["21:17   0 (total (1 3))"]),
        ("(list sum x)", &["= (1 3)"]),
        (",finish", &["= 7", "= done", "<top level>"]),
        (",n", &["= 7", "= done", "scheme@(guile-user)> "]),
        ("(fact 3)", &["= 6", "scheme@(guile-user)> "]),
        (",step (fact 0)", &["<top level>", "[1]> "]),
    ]);
}

#[test]
fn an_interrupted_loop_can_be_inspected_and_resumed() {
    let mut terminal = Terminal::repl(&[]);
    terminal.press("(let ((done #f)) (set! done #f) (display (* 111 3)) (newline) ");
    terminal.press("(let loop () (if done (* 111 4) (loop))))\r");
    terminal.expect("333");
    terminal.press("\x03");
    terminal.expect("[1]> ");
    terminal.enter("(set! done #t)");
    assert!(terminal.enter(",continue").contains("444"));
}

#[test]
fn a_trace_nests_calls_but_not_tail_calls() {
    let (output, _) = piped(",trace (spin 1)\n,trace (map total '((0)))\n(fact 1)");
    let expected = "\
trace: (spin 1)
trace: (spin 0)
trace: (fact 2)
trace: |  (fact 1)
trace: |  |  (fact 0)
trace: |  |  1
trace: |  1
trace: 2
2
trace: (total (0))
trace: |  (fact 0)
trace: |  1
trace: 2 values: 1 done
(1)
1
";
    assert_eq!(output, expected);
}

#[test]
fn tracing_outlasts_jumps_and_redirection() {
    let input = ",tp fact\n(false-if-exception (fact 'x))
        (with-output-to-string (lambda () (display (fact 0))))";
    let (output, _) = piped(input);
    assert!(
        output.ends_with("Trap 0: (fact x)\n#f\nTrap 0: (fact 0)\nTrap 0: 1\n\"1\"\n"),
        "{output}"
    );
}

#[test]
fn a_breakpoint_at_a_line_waits_for_its_file() {
    let input = format!(",break {PROGRAM}:5\n(load \"{PROGRAM}\")\n(fact 1)\nn\n,c");
    let (_, output, errors) = run(&mut tercet(&[]), input);
    assert!(
        output.contains("is not loaded yet") && output.ends_with("^\n0\n1\n"),
        "{output}{errors}"
    );
}

#[test]
fn bad_requests_say_what_is_wrong() {
    for (request, cause) in [
        (",break car", "has no source"),
        (",break (list 1)", "Not a procedure"),
        (",break absent.scm:1", "No such file"),
        (",break debugged.scm:99", "no code from line 99 on"),
        (",break-at-source debugged.scm -1", "Not a line's number"),
        (",delete 3", "No trap 3"),
        (",continue", "No program has stopped"),
        (",locals", "Nothing to debug"),
        ("(fact 'x)\n,up far", "Expected a number of frames"),
    ] {
        let (_, errors) = piped(request);
        assert!(errors.contains(cause), "{request}: {errors}");
    }
}

#[test]
fn code_for_debugging_keeps_its_tail_calls() {
    let input =
        "(define (down n) (if (= n 0) (make-stack #t) (let ((m (- n 1))) (apply down (list m)))))
        (stack-length (down 1000))";
    assert_eq!(piped(input).0, "1\n");
}

#[test]
fn a_break_instruction_stops_and_a_false_table_is_not_believed() {
    let listing = r#"language scheme
        unit "by-hand"
        procedure main () frame 2
            assert-nargs-ee/locals 1 2
            load-static r1 (closure twice)
            define! r1 twice
            return r1
        procedure twice (x) frame 6 @1:1
            assert-nargs-ee/locals 2 6 @1:1
            local x r1 boxed
            local unset r5
            local outside r4000
            local uncaptured free 7
            break @2:1
            list r2 r1 r1 @3:1
            return r2"#;
    let file = concat!(env!("CARGO_TARGET_TMPDIR"), "/break.tbc");
    let (status, _, errors) = run(&mut tercet(&["assemble", "/dev/stdin", "-o", file]), listing);
    assert_eq!(status, 0, "{errors}");
    let (_, output, _) = run(&mut tercet(&["-l", file]), "(twice 4)\n,locals\n,continue");
    assert!(output.starts_with("A break instruction.") && output.ends_with("(4 4)\n"), "{output}");
    assert!(
        output.contains("x = 4") && output.matches("<optimised away>").count() == 3,
        "{output}"
    );
    assert_eq!(run(&mut tercet(&["-l", file, "-c", "(write (twice 5))"]), "").1, "(5 5)");
}
