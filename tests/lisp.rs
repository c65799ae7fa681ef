//! Common Lisp in the command and its tools.

#![cfg(feature = "lisp")]

mod common;

use std::fs;
use std::process::Command;

use common::folder::Folder;
use common::terminal::Terminal;
use common::{run, tercet};

fn piped(input: &str) -> (String, String) {
    let (_, output, report) = run(&mut tercet(&["--lang", "lisp"]), input);
    (output, report)
}

fn terminal() -> Terminal {
    let mut terminal = Terminal::start(&["--lang", "lisp"], &[]);
    terminal.expect("lisp> ");
    terminal
}

#[test]
fn a_program_has_arguments_and_a_status() {
    let code = "(unwind-protect (exit :code 3) (prin1 (rest (tercet:command-line))))";
    let outcome = run(&mut tercet(&["--lang", "lisp", "-c", code, "a"]), "");
    assert_eq!(outcome, (3, "(\"a\")".into(), "".into()));
}

#[test]
fn the_repl_reads_and_prints_lisp() {
    let input = "(floor 7 2) (list * / + $2) ; a comment\n'|a b| (values)\n,expand (return)";
    let output = "3\n1\n(3 (3 1) (FLOOR 7 2) 1)\n|a b|\n(RETURN-FROM NIL NIL)\n";
    assert_eq!(piped(input), (output.into(), "".into()));
    assert_eq!(
        piped("7\n(setq *package* (make-package :p :use nil))\n$1").0.lines().last(),
        Some("7")
    );
    assert!(piped("(defun f () \"Is one.\" 1)\n,help f").0.contains("Is one."));
    let (output, report) = piped("1\n (list (unknown))\nno:such\n,reload\n:alive");
    assert_eq!(output, "1\n:ALIVE\n");
    for part in ["UNKNOWN is undefined", "input>:2:8", "input>:3:1", "only for Scheme"] {
        assert!(report.contains(part), "{report}");
    }
}

#[test]
fn the_debugger_sees_lisps_variables() {
    let (output, _) =
        piped("(defun f (x) (let ((y (list x 'a 1.5))) (+ y 1)))\n(f 3)\n,locals\n,bt");
    assert!(output.contains("X = 3\n") && output.contains("Y = (3 A 1.5)\n"), "{output}");
    assert!(output.contains("(F 3)"), "{output}");
    let (output, _) = piped(
        "(defun g (a) (incf a) (* a 2))\n,break g\n(ignore-errors (g 4))\n\
         (car a)\n(setq a (+ a 10))\n,continue",
    );
    assert!(output.ends_with("14\n30\n"), "{output}");
}

#[test]
fn the_debugger_steps_through_a_file() {
    let files = [("half.lisp", "(defun half (n)\n  (print n)\n  (/ n 2))")];
    let folder = Folder::with("lisp-steps", &files);
    let input = ",load half.lisp\n,break half.lisp:2\n(half 8)\n,next\n,continue";
    let (_, output, report) = run(&mut folder.tercet("--lang lisp"), input);
    assert!(output.contains("3 |   (/ n 2))") && output.ends_with("4\n"), "{output}{report}");
}

#[test]
fn the_editor_knows_lisps_brackets() {
    let mut terminal = terminal();
    terminal.press("(+ (length '(#\\( |)| #| ) |#\r)) (parse-int\t \"5\"))\r");
    terminal.expect("$1 = 7");
}

#[test]
fn restarts_can_be_taken_and_loops_interrupted() {
    let mut terminal = terminal();
    terminal.press("(1+ (restart-case (error \"Stuck\") (use-value (v) :report \"Use it.\" v)))\r");
    terminal.expect("0: [USE-VALUE] Use it.");
    terminal.expect("lisp [1]> ");
    terminal.press(",restart 0 41\r");
    terminal.expect("$1 = 42");
    terminal.expect("lisp> ");
    terminal.press("(progn (break) :after)\r");
    terminal.expect("lisp [1]> ");
    terminal.press(",continue\r");
    terminal.expect("$2 = :AFTER");
    terminal.expect("lisp> ");
    terminal.press("(progn (print (* 111 3)) (finish-output) (loop (ignore-errors (loop))))\r");
    terminal.expect("333");
    terminal.press("\x03");
    terminal.expect("User interrupt");
    terminal.expect("lisp [1]> ");
    terminal.press("(abort)\r");
    terminal.expect("lisp> ");
}

#[test]
fn a_bundle_has_the_files_that_it_loads() {
    let main =
        r#"(load "source/lib/outer") (princ (f (parse-integer (second (tercet:command-line)))))"#;
    let outer = r#"(load (merge-pathnames "inner.lisp" *load-truename*)) (defun f (n) (* n +k+))"#;
    let files = [
        ("source/main.lisp", main),
        ("source/lib/outer.lisp", outer),
        ("source/lib/inner.lisp", "(defconstant +k+ 6)"),
    ];
    let folder = Folder::with("lisp-bundle", &files);
    folder.output("bundle source/main.lisp -o app");
    fs::remove_dir_all(folder.0.join("source")).unwrap();
    let output = Command::new(folder.0.join("app")).arg("7").output().unwrap();
    assert_eq!(output.stdout, b"42");
}

#[test]
fn the_tools_check_syntax_and_run_nothing() {
    let files = [("good.lisp", "#+#.(exit 3) later:name"), ("bad.lisp", "1\n(a"), ("f.faslbc", "")];
    let folder = Folder::with("lisp-tools", &files);
    folder.output("compile good.lisp");
    let (status, _, report) = run(&mut folder.tercet("check good.lisp"), "");
    assert!(status == 0 && report.contains("Only the syntax"), "{report}");
    assert!(folder.report("check bad.lisp").contains("bad.lisp:2:1"));
    assert!(folder.report("compile bad.lisp").contains("bad.lisp:2:1"));
    assert!(folder.report("bundle f.faslbc -o app").contains("compiled already"));
}

#[test]
fn a_profile_names_lisps_functions() {
    let busy = "(defun spin (n) (dotimes (i n) (sqrt i)))
                (loop with end = (+ (get-internal-real-time) (/ internal-time-units-per-second 4))
                      while (< (get-internal-real-time) end) do (spin 10000))";
    let folder = Folder::with("lisp-profile", &[("busy.lisp", busy)]);
    run(&mut folder.tercet("--profile graph.svg busy.lisp"), "");
    assert!(String::from_utf8(folder.read("graph.svg")).unwrap().contains("SPIN"));
}
