//! What the JIT does to the process, as Linux shows it.

#![cfg(all(feature = "jit", target_os = "linux"))]

mod common;

use common::{run, tercet};

const HOT_LOOP: &str =
    "(define (spin n) (if (< n 2) n (+ (spin (- n 1)) (spin (- n 2))))) (spin 9)";
const LINES_OF: &str = "(define (lines-of file)
  (call-with-input-file file
    (lambda (port) (unfold eof-object? identity (lambda (_) (read-line port)) (read-line port)))))";

fn compiled(flags: &[&str], program: &str) -> String {
    let arguments = [flags, &["-c", program]].concat();
    let (status, output, report) = run(tercet(&arguments).env("TERCET_JIT_THRESHOLD", "0"), "");
    assert_eq!(status, 0, "{report}");
    output
}

/// The permissions of each mapping that has no file, once some code is hot.
fn anonymous_mappings(flags: &[&str]) -> Vec<String> {
    let show =
        r#"(for-each (lambda (line) (display line) (newline)) (lines-of "/proc/self/maps"))"#;
    let maps = compiled(flags, &format!("{LINES_OF} {HOT_LOOP} {show}"));
    let fields = maps.lines().map(|line| line.split_whitespace().collect::<Vec<_>>());
    fields.filter(|fields| fields.len() == 5).map(|fields| fields[1].to_owned()).collect()
}

#[test]
fn code_is_executable_and_not_writable() {
    let mappings = anonymous_mappings(&[]);
    assert!(mappings.iter().any(|access| access == "r-xp"), "{mappings:?}");
    assert!(!mappings.iter().any(|access| access == "rwxp"), "{mappings:?}");
}

#[test]
fn no_jit_makes_no_code() {
    assert!(!anonymous_mappings(&["--no-jit"]).iter().any(|access| access.contains('x')));
}

#[test]
fn the_perf_map_names_the_code() {
    let pid = r#"(display (call-with-input-file "/proc/self/stat" read))"#;
    let pid = compiled(&["--perf-map"], &format!("{HOT_LOOP} {pid}"));
    let path = format!("/tmp/perf-{pid}.map");
    let map = std::fs::read_to_string(&path).unwrap();
    std::fs::remove_file(path).unwrap();
    assert!(map.lines().any(|line| line.split(' ').nth(2) == Some("spin")), "{map}");
}

/// Each procedure is too long to compile, which is quick to find out, but the JIT still holds it.
#[test]
fn a_loop_of_eval_takes_bounded_memory() {
    let program = format!(
        r#"{LINES_OF}
        (define form `(lambda (f) ,@(make-list 4000 '(f))))
        (define (resident-after count)
          (do ((i 0 (+ i 1))) ((= i count)) ((eval form (current-module)) list))
          (gc)
          (cadr (map string->number (string-split (car (lines-of "/proc/self/statm")) #\space))))
        (let* ((early (resident-after 100)) (late (resident-after 300)))
          (display (< late (* 2 early))))"#
    );
    assert_eq!(compiled(&[], &program), "#t");
}

#[test]
fn a_bad_threshold_is_reported() {
    let (status, _, report) = run(tercet(&["-c", "1"]).env("TERCET_JIT_THRESHOLD", "soon"), "");
    assert_eq!(status, 1);
    assert!(report.contains("TERCET_JIT_THRESHOLD must be a whole number"), "{report}");
}
