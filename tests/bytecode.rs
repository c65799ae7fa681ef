//! Bytecode files, their text, and bundles.

mod common;

use std::fs;
use std::process::{Command, Stdio};

use common::folder::Folder;
use common::{run, tercet};
use tercet_bytecode::{BYTECODE_FILE, Op};

#[test]
fn the_files_of_every_version_run() {
    for version in 1..=BYTECODE_FILE.version {
        let sample = |name| format!("tests/formats/{version}/{name}");
        let expected = fs::read_to_string(sample("sample.out")).unwrap();
        assert_eq!(run(&mut tercet(&[&sample("sample.tbc")]), ""), (0, expected, String::new()));
        let opcodes = fs::read_to_string(sample("opcodes.txt")).unwrap();
        let names = Op::ALL.iter().map(|op| op.describe().name);
        assert!(names.take(opcodes.lines().count()).eq(opcodes.lines()), "opcodes have moved");
    }
}

#[test]
#[cfg(feature = "janet")]
fn janet_images_run() {
    let expected = fs::read_to_string("tests/formats/janet/sample.out").unwrap();
    for maker in ["janet", "tercet"] {
        let image = format!("tests/formats/janet/by-{maker}.jimage");
        assert_eq!(run(&mut tercet(&[&image, "x"]), ""), (0, expected.clone(), String::new()));
    }
}

#[test]
#[cfg(feature = "janet")]
fn fibers_that_janet_suspended_go_on() {
    let expected = fs::read_to_string("tests/formats/janet/fibers.out").unwrap();
    let outcome = run(&mut tercet(&["tests/formats/janet/fibers.jimage"]), "");
    assert_eq!(outcome, (0, expected, String::new()));
}

#[test]
fn the_samples_use_each_stable_name() {
    let listing = |version| {
        run(&mut tercet(&["disassemble", &format!("tests/formats/{version}/sample.tbc")]), "").1
    };
    let listings: String = (1..=BYTECODE_FILE.version).map(listing).collect();
    for name in fs::read_to_string("crates/scheme/stable-names.txt").unwrap().lines() {
        assert!(listings.contains(name), "no sample uses {name}");
    }
}

#[test]
fn compiling_runs_nothing_and_needs_no_source_afterwards() {
    let program = "(define (double x) (* 2 x))
                   (define-macro (doubled x) (double x))
                   (eval-when (expand) (display \"expanding\"))
                   (define greeting (begin (display \"running \") 'hello))
                   (write (list greeting (doubled 21) (include \"part.scm\") (cdr (command-line))))";
    let folder = Folder::with("compile", &[("p.scm", program), ("part.scm", "'included")]);
    assert_eq!(folder.output("compile p.scm"), "expanding");
    let elsewhere = Folder::with("compile-elsewhere", &[]);
    elsewhere.write("renamed", folder.read("p.tbc"));
    assert_eq!(elsewhere.output("renamed a"), "running (hello 42 included (\"a\"))");
}

#[test]
fn a_macro_that_needs_the_running_program_waits_for_it() {
    let program = "(define table (make-hash-table)) (hash-set! table 'a 1)
                   (define n 0) (set! n 2)
                   (define-macro (look) (+ n (hash-ref table 'a)))
                   (load \"macros.scm\")
                   (write (look)) (write (from-file ()))";
    let macros = "(define-syntax-rule (from-file ()) 4)";
    let folder = Folder::with("postponed", &[("p.scm", program), ("macros.scm", macros)]);
    folder.output("compile p.scm");
    assert_eq!(folder.output("p.tbc"), "34");
}

#[test]
fn the_bytes_depend_only_on_the_source() {
    let program = fs::read_to_string("tests/formats/1/sample.scm").unwrap();
    let folder = Folder::with("same", &[("a/p.scm", &program), ("deeper/b/p.scm", &program)]);
    folder.output("compile a/p.scm -o a.tbc");
    let far = folder.0.join("deeper/b/p.scm");
    assert_eq!(run(folder.tercet("compile -o b.tbc").arg(far), "").0, 0);
    assert!(folder.read("a.tbc") == folder.read("b.tbc"));
}

#[test]
fn a_module_needs_only_its_bytecode() {
    let module = "(define-module (lib) #:export (twice f)) (define (g) 2) (define (f) 1)
                  (define-syntax-rule (twice x) (* (g) x))";
    let files = [("src/lib.scm", module), ("p.scm", "(use-modules (lib)) (write (twice (f)))")];
    let folder = Folder::with("module", &files);
    folder.output("compile src/lib.scm -o lib.tbc");
    assert_eq!(folder.output("p.scm"), "2");
}

#[test]
fn a_bad_file_is_refused_before_any_of_it_runs() {
    let folder = Folder::with("bad", &[("p.scm", "(display 1) (display (car '(2)))")]);
    folder.output("compile p.scm");
    let good = folder.read("p.tbc");
    let changed = |index: usize| [&good[..index], &[good[index] ^ 4], &good[index + 1..]].concat();
    let cases = [
        (Vec::new(), "truncated"),
        (good[..10].to_vec(), "truncated"),
        (good[..good.len() - 1].to_vec(), "truncated"),
        ([&good[..], b"\n"].concat(), "1 bytes follow its end"),
        (changed(0), "does not start as a bytecode file does"),
        (changed(8), "it has version 5"),
        (changed(good.len() - 3), "checksum"),
        (BYTECODE_FILE.seal(b"\x06scheme\x01\x07"), "unknown kind of Step, at byte 33"),
        (BYTECODE_FILE.seal(b"\x04perl\0\0"), "no language \"perl\""),
    ];
    for (bytes, cause) in cases {
        folder.write("bad.tbc", bytes);
        let (status, output, report) = run(&mut folder.tercet("bad.tbc"), "");
        assert_eq!((status, &*output), (1, ""));
        assert!(report.contains("bad.tbc") && report.contains(cause), "{report}");
    }
}

#[test]
fn the_assembler_points_at_a_mistake() {
    let folder = Folder::with("mistakes", &[]);
    let cases = [
        ("fly r1", "no such instruction", "4:1"),
        ("mov r1", "the operand `src`", "4:7"),
        ("mov r1 1", "a slot", "4:8"),
        ("br nowhere", "no such label", "4:4"),
        ("load-static r1 \"open", "a closing \"", "4:16"),
        ("load-static r1 (1 2)", "needs a quote", "4:17"),
        ("load-static r1 (closure other)", "no such procedure", "4:25"),
        ("mov r1 r0 r0", "the end of the line", "4:11"),
        ("halt", "Invalid code", "4:1"),
        ("car r1 r2", "reads slot 2, which may not have been set", "4:1"),
    ];
    for (line, cause, place) in cases {
        let text = format!("unit\nprocedure main\nassert-nargs-ee/locals 1 3\n{line}\nreturn r0");
        folder.write("p.tasm", text);
        let report = folder.report("assemble p.tasm");
        assert!(report.contains(cause) && report.contains(&format!("p.tasm:{place}")), "{report}");
    }
}

#[test]
fn the_example_language_runs() {
    let folder = Folder::with("stack-language", &[]);
    let compiler = ["examples/bytecode/stack.scm", "5 : square dup * ; square 3 + print"];
    let (status, listing, _) = run(&mut tercet(&compiler), "");
    assert_eq!(status, 0);
    folder.write("p.tasm", listing);
    folder.output("assemble p.tasm");
    assert_eq!(folder.output("p.tbc"), "28\n");
}

#[test]
fn the_listings_in_the_manual_run() {
    let page = fs::read_to_string("docs/bytecode.md").unwrap();
    let (_, listing) = page.split_once("```asm\n").unwrap();
    let folder = Folder::with("manual", &[("p.tasm", listing.split_once("```").unwrap().0)]);
    folder.output("assemble p.tasm");
    assert_eq!(folder.output("p.tbc"), "2432902008176640000\n");
}

#[test]
fn no_tool_overwrites_its_input() {
    let folder = Folder::with("overwrite", &[("script", "1")]);
    assert!(folder.report("bundle script").contains("it is the input"));
    assert_eq!(folder.read("script"), b"1");
}

#[test]
fn a_bundle_needs_no_other_file() {
    let files = [
        (
            "app/main.scm",
            "(use-modules (app words) (ice-9 match)) (load \"extra.scm\")
             (define (late) (use-modules (app late)) (eval 'late-value (current-module)))
             (match (command-line) ((_ . words) (write (list (shout words) extra (late)))))
             (exit 3)",
        ),
        ("app/extra.scm", "(define extra (include \"data/extra.scm\"))"),
        ("app/data/extra.scm", "'extra"),
        (
            "app/words.scm",
            "(define-module (app words) #:export (shout)) (import (app text))
             (define-syntax-rule (shout words) (map loud words))",
        ),
        ("app/late.scm", "(define-module (app late)) (define-public late-value 'late)"),
        (
            "app/text.sld",
            "(define-library (app text) (import (scheme base) (scheme char)) (export loud)
               (include \"text-body.scm\"))",
        ),
        ("app/text-body.scm", "(define (loud word) (string-upcase word))"),
    ];
    let folder = Folder::with("bundle", &files);
    folder.output("bundle app/main.scm -o out");
    fs::remove_dir_all(folder.0.join("app")).unwrap();
    let mut app = Command::new(folder.0.join("out"));
    app.args(["--help", "a"]).env_clear().current_dir("/").stdout(Stdio::piped());
    let printed = "((\"--HELP\" \"A\") extra late)".to_owned();
    assert_eq!(run(app.stderr(Stdio::piped()), ""), (3, printed, String::new()));
}
