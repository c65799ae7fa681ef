//! The command's options that set limits.

mod common;

use common::{run, tercet};

#[test]
fn each_limit_stops_a_program_and_names_itself() {
    for (limit, program, cause) in [
        (["--fuel", "100000"], "(let loop () (loop))", "Out of fuel: the limit is 100000 units"),
        (["--timeout", "0.2"], "(sleep 1000)", "Timeout: the time limit is 200ms"),
        (["--max-heap", "8M"], "(make-vector 100000000000)", "the heap's limit is 8 MiB"),
    ] {
        let program = format!("(display 'before) (false-if-exception {program}) (display 'after)");
        let (status, output, report) = run(tercet(&limit).args(["-c", &program]), "");
        assert_eq!((status, &*output), (1, "before"), "{report}");
        assert!(report.contains(cause) && report.contains("<command line>:1:"), "{report}");
    }
}

#[test]
fn a_program_within_its_limits_runs() {
    let limits = ["--fuel=1000", "--timeout=1000", "--max-heap=1.5MiB"];
    let outcome = run(tercet(&limits).args(["-c", "(display (map 1+ '(1 2)))"]), "");
    assert_eq!(outcome, (0, "(2 3)".into(), String::new()));
}

#[test]
fn a_bad_value_is_refused() {
    for limit in
        [["--fuel", "-1"], ["--timeout", "nan"], ["--max-heap", "64X"], ["--max-heap", "64"]]
    {
        let (status, _, report) = run(tercet(&limit).args(["-c", "1"]), "");
        assert_eq!(status, 2);
        assert!(report.contains(&format!("{} needs a", limit[0])), "{report}");
    }
}
