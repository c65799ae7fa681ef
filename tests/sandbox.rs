//! The command's `--sandbox`.

mod common;

use common::folder::Folder;
use common::run;

#[test]
fn only_what_the_command_line_names_is_read() {
    let files = [
        ("lib/m.scm", "(define-module (m) #:export (x)) (define x 7)"),
        ("main.scm", r#"(use-modules (m)) (display (+ x (read))) (load "other.scm")"#),
        ("other.scm", "(display 'other)"),
    ];
    let folder = Folder::with("sandbox-sources", &files);
    let mut command = common::tercet(&["--sandbox", "-L", "lib", "main.scm"]);
    command.current_dir(&folder.0).env("GUILE_LOAD_PATH", ".");
    let (status, output, report) = run(command.env("XDG_CACHE_HOME", folder.0.join("cache")), "3");
    assert_eq!((status, &*output), (1, "10"));
    assert!(report.contains("other.scm") && report.contains("Files capability"), "{report}");
    assert!(!folder.0.join("cache").exists());
}

#[test]
fn standard_descriptors_stay_the_hosts() {
    let script = r#"
        (use-modules (tercet private))
        (define port (current-output-port))
        (for-each (lambda (misuse)
                    (catch 'sandbox-denied misuse (lambda _ (display "."))))
                  (list (lambda () (truncate-file port 0)) (lambda () (truncate-file 1 0))
                        (lambda () (seek port 0 SEEK_SET)) (lambda () (seek 1 0 SEEK_SET))
                        (lambda () (close-fdes 1)) (lambda () (dup2 2 1))
                        (lambda () (fdopen 0 "r")) (lambda () (%descriptor->port port "r" #f))))
        (close-port (current-error-port))
        (car 'still-reported)"#;
    let folder = Folder::with("sandbox-descriptors", &[("main.scm", script)]);
    let (_, output, report) = run(&mut folder.tercet("--sandbox main.scm"), "");
    assert_eq!(output, "........");
    assert!(report.contains("still-reported"), "{report}");
}

#[test]
fn the_repl_works() {
    let (_, output, report) = run(&mut common::tercet(&["--sandbox"]), "(getpid)\n(* 6 7)\n");
    assert!(output.contains("42") && report.contains("Environment"), "{output}{report}");
}

#[test]
#[cfg_attr(not(feature = "lisp"), ignore)]
fn lisp_is_confined_by_every_route() {
    let files = [("lib/m.lisp", "(princ 'allowed)"), ("other.lisp", "(princ 'other)")];
    let folder = Folder::with("sandbox-lisp", &files);
    for attempt in [
        r#"(open "other.lisp")"#,
        r#"(open "new.txt" :direction :output)"#,
        r#"(delete-file "other.lisp")"#,
        r#"(directory "*.lisp")"#,
        r#"(load "other.lisp")"#,
        r#"(load "lib/../other.lisp")"#,
        r#"#.(probe-file "other.lisp")"#,
        r#"(macrolet ((m () (open "other.lisp"))) (m))"#,
        r#"(system::%open-program "other.lisp")"#,
        r#"(system::%%open-input-file "other.lisp")"#,
        r#"(funcall (system::%host-value "getenv") "HOME")"#,
        r#"(tercet:import-module "other.lisp")"#,
        r#"(tercet:scheme-eval "(getpid)")"#,
    ] {
        let program = format!(r#"(load "lib/m") {attempt}"#);
        let mut command =
            common::tercet(&["--sandbox", "-L", "lib", "--lang=lisp", "-c", &program]);
        let (status, output, report) = run(command.current_dir(&folder.0), "");
        assert_eq!((status, &*output), (1, "ALLOWED"), "{attempt}\n{report}");
        assert!(report.contains("capability"), "{attempt}\n{report}");
    }
}
