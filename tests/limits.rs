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

/// Janet programs that would never end, though they need little memory.
const ENDLESS: &[&str] = &[
    "(defer (forever) (forever (try (forever) ([_]))))",
    "(defn f [] (f)) (f)",
    "(def t @{:+ +}) (+ t 1)",
    "(defmacro m [] (forever)) (m)",
    "(forever (ev/sleep 0))",
    "((asm '{:arity 0 :bytecode [:top (jmp :top)]}))",
    "(deep= (tree) (tree))",
    // Each of these would take for ever, if it walked the whole tree.
    "(forever (= (tree) (tree)) (< (tree) (tree)) (get {(tree) 1} (tree)))",
    r#"(peg/match '{:main (+ (* 1 :main "b") (* 1 :main "c") 1)} (string/repeat "a" 80))"#,
];

/// Janet programs that would take all the memory that there is.
const GREEDY: &[&str] = &[
    "(defn f [] (+ 1 (f))) (f)",
    "(defn f [] (try (f) ([_] (f)))) (f)",
    "(def a @[]) (forever (array/push a @{}))",
    r#"(var s "a") (forever (set s (string s s)))"#,
    r#"(string/repeat "abc" 700000000)"#,
    "(range 2e9)",
    "(put @[] 2e9 1)",
    r#"(string/format "%m" (tree))"#,
    "(compile ['quasiquote (tree)])",
    "(peg/match '(repeat 2000000000 (constant 1)) :text)",
];

#[test]
#[cfg_attr(not(feature = "janet"), ignore)]
fn each_limit_stops_a_janet_program() {
    let tree = "(defn tree [] (var t 1) (repeat 80 (set t [t t])) t)";
    let whole = |program: &str| format!("{tree} (protect {program}) (print :after)");
    each_limit_stops("janet", ENDLESS, GREEDY, whole);
}

/// The same for Lisp, which has more ways to run code.
const ENDLESS_LISP: &[&str] = &[
    "(unwind-protect (loop (ignore-errors (loop))) (loop))",
    "(tagbody again (go again))",
    "#.(loop)",
    "(macrolet ((m () (loop))) (m))",
    "(load (make-string-input-stream \"(loop)\"))",
    "(progn (set-macro-character #\\! (lambda (s c) (loop))) (read-from-string \"!\"))",
    "(tercet:scheme-eval \"(let loop () (loop))\")",
    "(equal (tree) (tree))",
    "(loop (sxhash (tree)) (equalp (tree) (tree)))",
    "(loop (ignore-errors (eval '(lambda #1=(a . #1#)))))",
    "(last '#1=(1 . #1#))",
    "(loop (ignore-errors (length '#1=(1 . #1#))))",
    "(format (make-broadcast-stream) \"~{~0*~}\" '(1))",
];

const GREEDY_LISP: &[&str] = &[
    "(labels ((f () (1+ (f)))) (f))",
    "(loop repeat 2000000000 collect (make-hash-table))",
    "(make-array '(100000 100000))",
    "(make-string 2000000000)",
    "(format nil \"~2000000000A\" 1)",
    "(prin1-to-string (tree))",
    "(expt 7 4000000000)",
    "(read-from-string \"#2000000000(1)\")",
    "(eval (tree 'list))",
];

#[test]
#[cfg_attr(not(feature = "lisp"), ignore)]
fn each_limit_stops_a_lisp_program() {
    let tree =
        "(defun tree (&optional (head 1) &aux (x 1)) (dotimes (i 80 x) (setq x (list head x x))))";
    let whole = |program: &str| format!("{tree} (handler-case {program} (condition ())) (print 1)");
    each_limit_stops("lisp", ENDLESS_LISP, GREEDY_LISP, whole);
}

fn each_limit_stops(
    language: &str,
    endless: &[&str],
    greedy: &[&str],
    whole: impl Fn(&str) -> String,
) {
    for (limit, programs, cause) in [
        ("--fuel=300000", endless, "Out of fuel"),
        ("--timeout=0.1", endless, "Timeout"),
        ("--max-heap=8M", greedy, "'s limit is"),
    ] {
        for program in programs.iter().map(|program| whole(program)) {
            let (status, output, report) =
                run(&mut tercet(&[limit, "--lang", language, "-c", &program]), "");
            assert!(
                status == 1 && output.is_empty() && report.contains(cause),
                "{program}\n{report}"
            );
        }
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
