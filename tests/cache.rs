//! The cache of modules.

mod common;

use std::fs;
use std::path::PathBuf;

use common::folder::Folder;
use common::run;

const MAIN: (&str, &str) = ("main.scm", "(use-modules (user)) (write (value))");
const USER: &str = "(define-module (user) #:use-module (macros) #:export (value))\n";

/// A program whose module `(user)` defines `value` as `expression`, with these definitions of the
/// macro `it` in another module.
fn program(name: &str, macros: &str, expression: &str) -> Folder {
    let folder = Folder::with(&format!("cache-{name}"), &[MAIN]);
    folder.write("user.scm", format!("{USER}(define (value) {expression})"));
    set_macros(&folder, macros);
    folder
}

fn set_macros(folder: &Folder, text: &str) {
    folder.write("macros.scm", format!("(define-module (macros) #:export (it))\n{text}"));
}

/// Checks a run that may fill the cache, and one that can use it.
#[track_caller]
fn check(folder: &Folder, expected: &str) {
    assert_eq!([folder.output("main.scm"), folder.output("main.scm")], [expected; 2]);
}

fn entries(folder: &Folder) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder.0.join("cache/tercet")).unwrap();
    entries.map(|entry| entry.unwrap().path()).collect()
}

const NOISY: &str = "(define-macro (it) (display \"expanding \") 1)";

#[test]
fn a_form_is_expanded_once() {
    let folder = program("once", NOISY, "(it)");
    assert_eq!(folder.output("main.scm"), "expanding 1");
    check(&folder, "1");
    assert_eq!(folder.output("--fresh-auto-compile main.scm"), "expanding 1");
    assert_eq!(folder.output("--no-auto-compile main.scm"), "expanding 1");
}

#[test]
fn so_is_the_body_of_a_library() {
    let folder = program("library", NOISY, "");
    let library = "(define-library (user) (import (scheme base) (macros)) (export value)
                     (include \"body.scm\"))";
    folder.write("user.scm", library);
    folder.write("body.scm", "(define (value) (it))");
    assert_eq!(folder.output("main.scm"), "expanding 1");
    check(&folder, "1");
    folder.write("body.scm", "(define (value) 2)");
    check(&folder, "2");
}

#[test]
fn changed_source_and_included_files_are_seen() {
    let folder = program("source", "", "1");
    check(&folder, "1");
    folder.write("user.scm", format!("{USER}(define (value) (include \"part.scm\"))"));
    for text in ["2", "3"] {
        folder.write("part.scm", text);
        check(&folder, text);
    }
}

#[test]
fn a_changed_macro_is_seen() {
    let folder = program("macro", "", "(it)");
    let versions = [
        "(define (it) N)",
        "(define-syntax-rule (it) N)",
        "(define-syntax-rule (inner) N) (define-syntax-rule (it) (inner))",
        "(let-syntax ((inner (syntax-rules () ((_) N)))) (define-syntax-rule (it) (inner)))",
        "(define-syntax it (lambda (form) #'N))",
        "(define (helper) N) (define-macro (it) (helper))",
        "(define table (make-hash-table)) (hash-set! table 'a N)
         (define-macro (it) (hash-ref table 'a))",
        "(define-inlinable (it) N)",
        "(define (helper) N) (define-syntax-rule (it) (let-syntax ((m (lambda (_) (helper)))) (m)))",
    ];
    for version in versions {
        for number in ["7", "8"] {
            set_macros(&folder, &version.replace('N', number));
            check(&folder, number);
        }
    }
}

#[test]
fn so_is_a_helper_in_a_third_module() {
    let folder = program("helper", "(use-modules (third)) (define-macro (it) (helper))", "(it)");
    for number in ["1", "2"] {
        let third = format!("(define-module (third)) (define-public (helper) {number})");
        folder.write("third.scm", third);
        check(&folder, number);
    }
}

#[test]
fn so_is_a_new_meaning_of_a_built_in() {
    let folder = program("built-in", "", "(car '(1 2))");
    check(&folder, "1");
    set_macros(&folder, "(define-public car cadr)");
    check(&folder, "2");
}

#[test]
fn a_macro_that_looks_outside_always_runs() {
    let macros = "(define-macro (it) (call-with-input-file \"data\" read))";
    let folder = program("outside", macros, "(it)");
    for text in ["1", "2"] {
        folder.write("data", text);
        check(&folder, text);
    }
}

#[test]
fn so_does_one_that_changes_something() {
    let folder = program("effect", "(define n 0) (define-macro (it) (set! n (+ n 1)) n)", "(it)");
    folder.write("main.scm", "(use-modules (user) (macros)) (write (list (value) (it)))");
    check(&folder, "(1 2)");
}

#[test]
fn names_that_macros_introduce_stay_apart() {
    let counter = "(define-syntax-rule (it name n) (begin (define own n) (define (name) own)))";
    let folder = program("introduced", counter, "");
    let user = |first| format!("{USER}{first}\n(it b 2)\n(define (value) (list (a) (b)))");
    for first in ["(define (a) 1)", "(it a 1)", "(define (a) 1)"] {
        folder.write("user.scm", user(first));
        check(&folder, "(1 2)");
    }
}

#[test]
fn a_damaged_entry_is_replaced() {
    let folder = program("damaged", NOISY, "(it)");
    folder.output("main.scm");
    let damages: [fn(&mut Vec<u8>); 3] =
        [Vec::clear, |bytes| bytes.truncate(40), |bytes| bytes[50] ^= 1];
    for damage in damages {
        for entry in entries(&folder) {
            let mut bytes = fs::read(&entry).unwrap();
            damage(&mut bytes);
            fs::write(entry, bytes).unwrap();
        }
        assert_eq!(folder.output("main.scm"), "expanding 1");
        check(&folder, "1");
    }
}

#[test]
fn a_cache_that_cannot_be_written_is_silent() {
    let folder = program("unwritable", NOISY, "(it)");
    folder.write("cache", "a file, where a folder is needed");
    check(&folder, "expanding 1");
}

#[test]
fn processes_can_share_it() {
    let folder = program("shared", "(define-syntax-rule (it) 1)", "(it)");
    std::thread::scope(|scope| {
        for words in ["main.scm", "--fresh-auto-compile main.scm"].repeat(4) {
            let mut command = folder.tercet(words);
            scope.spawn(move || assert_eq!(run(&mut command, ""), (0, "1".into(), String::new())));
        }
    });
    assert_eq!(entries(&folder).len(), 1);
}
