//! `--profile`. Shares depend on the machine's load, so these ask only where samples can land.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

/// `(busy THUNK)` calls it for long enough to be sampled many times.
const PRELUDE: &str = "
(define (busy thunk)
  (let ((end (+ (get-internal-run-time) (quotient internal-time-units-per-second 5))))
    (while (< (get-internal-run-time) end) (thunk))))
(define (spin n) (if (> n 0) (spin (- n 1)) 0))";

struct Run {
    status: Option<i32>,
    summary: String,
    graph: String,
}

fn scratch(name: &str) -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("profile-{name}"))
}

fn profile_to(path: &Path, flags: &[&str], program: &str) -> Run {
    let mut command = Command::new(env!("CARGO_BIN_EXE_tercet"));
    command.args(flags).arg("--profile").arg(path).args(["-c", &format!("{PRELUDE}\n{program}")]);
    let output = command.output().unwrap();
    Run {
        status: output.status.code(),
        summary: String::from_utf8(output.stderr).unwrap(),
        graph: fs::read_to_string(path).unwrap_or_default(),
    }
}

/// Checks in each tier that the graph has boxes with these names, each standing on the one before.
fn shows(name: &str, program: &str, path: &[&str]) -> [Run; 2] {
    [&[][..], &["--no-jit"]].map(|flags| {
        let run = profile_to(&scratch(&format!("{name}.svg")), flags, program);
        // A box follows its caller, and is one row higher.
        let mut boxes = run.graph.lines().filter_map(|line| {
            let y = line.split_once(" y=\"")?.1.split_once('"')?.0.parse::<usize>().ok()?;
            Some((line.strip_prefix("<g><title>")?.split([' ', ':']).next()?, y))
        });
        let mut last = None;
        for name in path {
            let found = boxes.find(|&(own, y)| own == *name && last.is_none_or(|it| y + 18 == it));
            last = Some(found.unwrap_or_else(|| panic!("no {name} in {}", run.graph)).1);
        }
        run
    })
}

#[test]
fn callers_are_shown_even_when_inlined() {
    let program = "(define (inner) (+ 1 (spin 100000)))
                   (define (outer) (+ 1 (inner)))
                   (busy outer)";
    for run in shows("inlined", program, &["busy", "outer", "inner", "spin"]) {
        assert!(run.summary.contains("spin (<command line>:5)"), "{}", run.summary);
        assert_eq!(run.status, Some(0));
    }
}

#[test]
fn primitives_and_the_collector_have_their_own_time() {
    let program = "(define text (make-string 100000 #\\a))
                   (define (shout) (list (string-upcase text)))
                   (busy shout)";
    shows("primitive", program, &["shout", "string-upcase"]);
    let program = "(define n (expt 3 100000)) (define (square) (list (* n n))) (busy square)";
    shows("fallback", program, &["square", "*"]);
    let program = "(define kept (iota 200000)) (define (sweep) (list (gc))) (busy sweep)";
    for run in shows("collector", program, &["sweep", "[collector]"]) {
        assert!(!run.summary.contains("the collector took 0.0%"), "{}", run.summary);
    }
}

#[test]
fn deep_recursion_is_folded() {
    let program = "(define (bottom) (busy (lambda () (spin 9999))) 0)
                   (define (ping n) (+ 1 (if (= n 0) (bottom) (pong n))))
                   (define (pong n) (+ 1 (ping (- n 1))))
                   (define (start) (+ 1 (ping 100000)))
                   (start)";
    for run in shows("deep", program, &["start", "ping", "pong"]) {
        assert!(run.graph.lines().count() < 200, "{}", run.graph);
    }
}

#[test]
fn other_threads_are_sampled() {
    let program = "(use-modules (ice-9 threads))
                   (define (work) (+ 1 (spin 100000)))
                   (join-thread (call-with-new-thread (lambda () (busy work))))";
    shows("threads", program, &["work", "spin"]);
}

#[test]
fn a_run_that_ends_early_has_a_profile() {
    for (ending, status) in [("(exit 7)", 7), ("(car 0)", 1)] {
        let program = format!("(busy (lambda () (spin 9999))) {ending}");
        let run = profile_to(&scratch("early.svg"), &[], &program);
        assert_eq!(run.status, Some(status));
        assert!(run.summary.contains("the collector took") && run.graph.contains("spin"));
    }
}

#[test]
fn names_stay_text() {
    let program = "(define (#{<script>&\\x1b;}# n) (do ((i 0 (+ i 1))) ((= i n))))
                   (busy (lambda () (#{<script>&\\x1b;}# 100000)))";
    let run = profile_to(&scratch("names.svg"), &[], program);
    assert!(run.graph.contains("&lt;script&gt;&amp;\\u{1b}"), "{}", run.graph);
    assert!(!run.graph.contains("<script") && !(run.graph + &run.summary).contains('\x1b'));
}

#[test]
fn a_bad_path_is_refused_before_the_run() {
    let source = scratch("precious.scm");
    fs::write(&source, "precious").unwrap();
    for (path, kept) in [(source, "precious"), (scratch("missing/out.svg"), "")] {
        let run = profile_to(&path, &[], "(exit 7)");
        assert!(run.summary.starts_with("error: Cannot write the profile to"), "{}", run.summary);
        assert_eq!((run.status, &*run.graph), (Some(1), kept));
    }
}

#[test]
fn the_repl_profiles_an_expression() {
    let input = scratch("input.scm");
    let commands = ",profile (car 0)\n,profile (begin (busy (lambda () (spin 9999))) 42)";
    fs::write(&input, format!("{PRELUDE}\n{commands}\n")).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_tercet"));
    let output = command.arg("-q").stdin(fs::File::open(input).unwrap()).output().unwrap();
    let text = String::from_utf8(output.stdout).unwrap();
    assert!(text.contains("spin (") && text.contains("42"), "{text}");
}
