//! The command line, the REPL and exit statuses.

mod common;
#[path = "command/files.rs"]
mod files;

use std::fs::File;

use common::{run, tercet};

fn printed(arguments: &[&str]) -> String {
    let (status, output, report) = run(&mut tercet(arguments), "");
    assert_eq!((status, &*report), (0, ""));
    output
}

#[track_caller]
fn assert_fails((status, _, report): (i32, String, String), cause: &str) {
    assert_eq!(status, 1, "{report}");
    assert!(report.contains(cause), "{report}");
}

#[test]
fn the_example_takes_its_argument() {
    assert_eq!(printed(&["examples/queens.scm", "4"]), ".Q..\n...Q\nQ...\n..Q.\n2 solutions\n");
    assert!(printed(&["examples/queens.scm"]).ends_with("\n92 solutions\n"));
}

#[test]
fn what_follows_the_program_belongs_to_it() {
    let show = "(write (cdr (command-line)))";
    assert_eq!(printed(&["-c", show, "a", "-L"]), r#"("a" "-L")"#);
    assert_eq!(run(&mut tercet(&["/dev/stdin", "--help"]), show).1, r#"("--help")"#);
}

#[test]
fn options() {
    let count = "(import (sample counter)) (write (counter))";
    assert_eq!(printed(&["-L", "tests/support", "-c", count]), "0");
    assert_fails(run(&mut tercet(&["-c", count]), ""), "module (sample counter)");
    assert_eq!(printed(&["-c", "(write (bytevector 1))"]), "#vu8(1)");
    assert_eq!(printed(&["--r7rs", "-c", "(write (bytevector 1))"]), "#u8(1)");
    assert!(printed(&["--help"]).contains("-L <DIR>"));
    assert_eq!(printed(&["--version"]), format!("tercet {}\n", env!("CARGO_PKG_VERSION")));
    assert_eq!(run(&mut tercet(&["--no-such-option"]), "").0, 2);
}

#[test]
fn loading_and_entry_points() {
    let queens = "examples/queens.scm";
    let main = "(define (main words) (write (cdr words)))";
    assert_eq!(printed(&["-q", "--no-auto-compile", "-e", "main", "-c", main, "a"]), r#"("a")"#);
    assert!(printed(&["-l", queens, "-c", "(display 1)"]).ends_with("solutions\n1"));
    assert_eq!(printed(&["--use-srfi=28", "-c", r#"(display (format "~a" 1))"#]), "1");

    let ordered = |options: &[&str]| run(&mut tercet(options), "(display 'script)").1;
    assert!(ordered(&["-ds", "-l", queens, "-s", "/dev/stdin"]).starts_with("script"));
    assert!(ordered(&["-l", queens, "-s", "/dev/stdin"]).ends_with("script"));
    assert_eq!(run(&mut tercet(&["--", "-s"]), "(cdr (command-line))").1, "(\"-s\")\n");
    assert_eq!(run(&mut tercet(&["-l"]), "").0, 2);
}

#[test]
fn a_script_can_carry_its_own_options() {
    let script = format!("{}/meta-switch.scm", env!("CARGO_TARGET_TMPDIR"));
    let text = "#!/usr/bin/tercet \\\n-e (echo\\ words) -s\n!#
        (define-module (echo words) #:export (main))
        (define (main words) (write (cdr words)))";
    std::fs::write(&script, text).unwrap();
    assert_eq!(printed(&["\\", &script, "-x"]), r#"("-x")"#);
}

#[test]
fn exit_statuses() {
    for (program, status) in [("1", 0), ("(exit)", 0), ("(exit #f)", 1), ("(exit 7)", 7)] {
        assert_eq!(run(&mut tercet(&["-c", program]), "").0, status, "{program}");
    }
    for (exit, output) in [("exit", "after"), ("emergency-exit", "")] {
        let program = format!("(dynamic-wind list (λ () ({exit} 3)) (λ () (display 'after)))");
        assert_eq!(run(&mut tercet(&["-c", &program]), ""), (3, output.into(), String::new()));
    }
}

#[test]
fn unreadable_programs() {
    assert_fails(run(&mut tercet(&["absent.scm"]), ""), "No such file or directory");
    assert_fails(run(&mut tercet(&["tests"]), ""), "Is a directory");
}

#[test]
fn a_line_end_in_a_string_is_a_newline_in_r7rs() {
    let program = "(write \"a\r\nb\")";
    assert_eq!(printed(&["--r7rs", "-c", program]), r#""a\nb""#);
    assert_eq!(printed(&["-c", program]), r#""a\r\nb""#);
}

#[test]
fn the_repl_prints_values_and_survives_errors() {
    let outcome = run(&mut tercet(&[]), "(define x 1)\n(car x)\n(values x \"a\")\n");
    assert_eq!(outcome.1, "1\n\"a\"\n");
    assert_fails(outcome, "<standard input>:2:1\n  |\n2 | (car x)\n  | ^^^^^^^");
}

#[test]
fn the_repl_drops_the_line_of_a_read_error() {
    let (_, output, report) = run(&mut tercet(&[]), "(list #<x> (exit 9))\n2\n");
    assert_eq!((&*output, report.matches("error:").count()), ("2\n", 1));
}

#[test]
fn the_repl_ends_when_its_ports_fail() {
    assert_fails(run(tercet(&[]).stdin(File::open("tests").unwrap()), ""), "Is a directory");
    assert_eq!(run(&mut tercet(&[]), "(close-port (current-output-port)) (exit 4)").0, 4);
}
