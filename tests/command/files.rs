//! Source files as people save them, and output that cannot be delivered, in each language.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

use crate::assert_fails;
use crate::common::folder::Folder;
use crate::common::{run, tercet};

struct Language {
    name: &'static str,
    extension: &'static str,
    comment: &'static str,
    /// Prints `PRINTED`. Its first accent is on its second line.
    sample: &'static str,
    /// Programs that run the file `NAME`, less its extension.
    loaders: &'static [&'static str],
    print: &'static str,
    exit: &'static str,
    /// Prints for ever, and the same where the error does not end the program.
    flood: &'static str,
    hidden_flood: &'static str,
    /// Writes a little to /dev/full, and then two ways to be done with that.
    write: &'static str,
    close: &'static str,
    forget: &'static str,
    /// Works for long enough to be sampled, in a function called `<b>&`.
    busy: &'static str,
}

const PRINTED: &str = "é\nb c";

const LANGUAGES: &[Language] = &[
    Language {
        name: "scheme",
        extension: "scm",
        comment: ";",
        sample: "(display\n \"é\nb\") ; one\n(display \" \\\nc\")\n",
        loaders: &["(load \"NAME.scm\")", "(include \"NAME.scm\")"],
        print: "(display 1)",
        exit: "(exit 0)",
        flood: "(while #t (display 1))",
        hidden_flood: "(false-if-exception (while #t (display 1)))",
        write: "(define p (open-output-file \"/dev/full\")) (display 1 p)",
        close: "(close-port p)",
        forget: "(set! p #f) (gc)",
        busy: "(define (<b>& end) (while (< (get-internal-run-time) end)) 0)
               (<b>& (+ (get-internal-run-time) (quotient internal-time-units-per-second 5)))",
    },
    #[cfg(feature = "janet")]
    Language {
        name: "janet",
        extension: "janet",
        comment: "#",
        sample: "(prin\n`é\nb`) # one\n(prin \" \nc\")\n",
        loaders: &["(import* \"./NAME\")", "(dofile \"NAME.janet\")"],
        print: "(prin 1)",
        exit: "(os/exit 0)",
        flood: "(forever (prin 1))",
        hidden_flood: "(ev/spawn (forever (prin 1)))",
        write: "(var p (file/open \"/dev/full\" :w)) (file/write p \"1\")",
        close: "(file/close p)",
        forget: "(set p nil) (gccollect)",
        busy: "(defn <b>& [end] (while (< (os/clock :cputime) end)) 0)
               (<b>& (+ (os/clock :cputime) 0.2))",
    },
    #[cfg(feature = "lisp")]
    Language {
        name: "lisp",
        extension: "lisp",
        comment: ";",
        sample: "(princ\n \"é\nb\") ; one\n(format t \" ~\n   c\")\n",
        loaders: &["(load \"NAME.lisp\")"],
        print: "(princ 1)",
        exit: "(exit)",
        flood: "(loop (princ 1))",
        hidden_flood: "(ignore-errors (loop (princ 1)))",
        write: "(defvar p (open \"/dev/full\" :direction :output :if-exists :append)) (princ 1 p)",
        close: "(close p)",
        forget: "(setq p nil) (tercet:scheme-eval \"(gc)\")",
        busy: "(defun |<b>&| (end) (loop while (< (get-internal-run-time) end)) 0)
               (|<b>&| (+ (get-internal-run-time) (floor internal-time-units-per-second 5)))",
    },
];

impl Language {
    fn evaluate(&self, forms: &[&str]) -> std::process::Command {
        tercet(&["--lang", self.name, "-c", &forms.join(" ")])
    }
}

fn latin_1(text: &str) -> Vec<u8> {
    text.chars().map(|c| u8::try_from(c).unwrap()).collect()
}

fn utf_16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}

/// The name of each way to save `text`, its bytes, and the cause if it is to be refused.
fn saved_forms(text: &str, comment: &str) -> Vec<(&'static str, Vec<u8>, Option<&'static str>)> {
    let under = |line: &str| format!("{comment} {line}\n{text}");
    let windows = format!("\u{FEFF}{}", text.replace('\n', "\r\n"));
    let utf_32 = windows.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect();
    let cut_short = [utf_16(&windows, u16::to_le_bytes), vec![b' ']].concat();
    vec![
        ("a café 日本", text.into(), None),
        ("mark and crlf", windows.clone().into(), None),
        ("cr", under("old").replace('\n', "\r").into(), None),
        ("no final newline", format!("{text}{comment} end").into(), None),
        ("blanks", format!("\x0C\n\t{text}\x0C").into(), None),
        ("utf-16le", utf_16(&windows, u16::to_le_bytes), None),
        ("utf-16be", utf_16(&windows, u16::to_be_bytes), None),
        ("utf-16 unmarked", utf_16(text, u16::to_le_bytes), None),
        ("utf-32", utf_32, None),
        ("declared", latin_1(&under("-*- coding: iso-latin-1-dos -*-")), None),
        ("code page", latin_1(&under("coding: windows-1252")), None),
        ("mark wins", format!("\u{FEFF}{}", under("coding: latin-1")).into(), None),
        ("prose", under("Huffman coding: a tree").into(), None),
        ("undeclared", latin_1(text), Some("byte 0xE9")),
        ("unknown", latin_1(&under("coding: martian")), Some("unknown encoding MARTIAN")),
        ("untrue", latin_1(&under("coding: ascii")), Some("is not ASCII (byte 0xE9)")),
        ("cut short", cut_short, Some("is not UTF-16LE")),
    ]
}

#[test]
fn each_saved_form_gives_the_clean_result_or_its_cause() {
    for language in LANGUAGES {
        let folder = Folder::with(&format!("saved-{}", language.name), &[]);
        let run_in = |words: &[&str], input: &[u8]| {
            run(folder.tercet("").args(words).env("LANG", "C").env("LC_ALL", "C"), input)
        };
        for (name, bytes, cause) in saved_forms(language.sample, language.comment) {
            let (file, main) = ([name, language.extension], ["main", language.extension]);
            let (file, main) = (file.join("."), main.join("."));
            folder.write(&file, &bytes);
            let mut printing = vec![run_in(&[&file], b"")];
            for loader in language.loaders {
                folder.write(&main, loader.replace("NAME", name));
                printing.push(run_in(&[&main], b""));
            }
            let silent =
                [run_in(&["check", &file], b""), run_in(&["compile", &file, "-o", "a.tbc"], b"")];
            let piped = run_in(&["--lang", language.name, "/dev/stdin"], &bytes);
            if let Some(cause) = cause {
                assert_fails(piped, cause);
                for outcome in printing.into_iter().chain(silent) {
                    assert!(outcome.2.contains(&file), "{file}: {outcome:?}");
                    assert_fails(outcome, cause);
                }
                continue;
            }
            assert!(silent.iter().all(|outcome| outcome.0 == 0), "{file}: {silent:?}");
            for outcome in printing.into_iter().chain([piped, run_in(&["a.tbc"], b"")]) {
                assert_eq!(outcome, (0, PRINTED.into(), String::new()), "{file}");
            }
        }
    }
}

#[test]
fn assembly_text_can_be_saved_in_each_form() {
    let folder = Folder::with("saved-assembly", &[("a.scm", "(display \"é\")")]);
    let mut listings = vec![folder.output("disassemble a.scm")];
    if cfg!(feature = "lisp") {
        listings.push("clasp-fasl 0.16\n; é\n".to_owned());
    }
    for listing in listings {
        folder.write("clean.txt", &listing);
        folder.output("assemble clean.txt -o clean");
        for (name, bytes, cause) in saved_forms(&listing, ";") {
            folder.write("saved.txt", bytes);
            let outcome = run(&mut folder.tercet("assemble saved.txt -o saved"), "");
            match cause {
                Some(cause) => assert_fails(outcome, cause),
                None => assert!(
                    outcome.0 == 0 && folder.read("saved") == folder.read("clean"),
                    "{name}: {outcome:?}"
                ),
            }
        }
    }
}

#[test]
fn a_report_marks_the_same_place_in_each_form() {
    for language in LANGUAGES {
        let folder = Folder::with(&format!("places-{}", language.name), &[]);
        let file = format!("A.{}", language.extension.to_uppercase());
        let column = if language.name == "scheme" { 11 } else { 10 };
        let forms = saved_forms("\n\t(+ \"éé\"\t(zork))\n", language.comment);
        for (name, bytes, _) in forms.into_iter().filter(|form| form.2.is_none()) {
            folder.write(&file, bytes);
            let report = folder.report(&file);
            let is_placed = [2, 3].iter().any(|line| {
                report.contains(&format!("--> {file}:{line}:{column}\n"))
                    && report.contains(&format!("{line} |     (+ \"éé\"    (zork))\n"))
            });
            assert!(is_placed, "{name}: {report}");
        }
    }
}

#[test]
fn scheme_skips_stray_bytes_in_comments_even_when_it_reads_again() {
    let text = "; é ©\n(read-hash-extend #\\~ (lambda (c port) 7)) #| é |# (display #~)";
    let folder = Folder::with("stray-bytes", &[]);
    folder.write("a.scm", latin_1(text));
    assert_eq!(folder.output("a.scm"), "7");
}

#[test]
fn a_name_that_is_not_utf_8_is_said_to_be() {
    assert_fails(run(tercet(&[]).arg(OsStr::from_bytes(b"\xE9.scm")), ""), "name is not UTF-8");
}

#[test]
fn the_repl_takes_only_utf_8() {
    for language in LANGUAGES {
        let repl =
            |input: Vec<u8>| run(&mut tercet(&["--timeout", "60", "--lang", language.name]), input);
        let marked = format!("\u{FEFF}{}", language.sample.replace('\n', "\r\n"));
        assert_fails(repl(utf_16(&marked, u16::to_le_bytes)), "The input is UTF-16");
        let (status, output, _) = repl(marked.into());
        assert!(status == 0 && output.contains(" c"), "{output}");
        if language.name != "janet" {
            assert_fails(repl(latin_1(language.sample)), "UTF-8");
        }
    }
}

#[test]
fn names_stay_text_in_the_flame_graph() {
    for language in LANGUAGES {
        let file = format!("<i>.{}", language.extension);
        let folder = Folder::with(&format!("graph-{}", language.name), &[(&file, language.busy)]);
        assert_eq!(run(folder.tercet("--profile graph.svg").arg(file), "").0, 0);
        let graph = String::from_utf8(folder.read("graph.svg")).unwrap();
        assert!(graph.contains("&lt;b&gt;&amp;") && graph.contains("&lt;i&gt;"), "{graph}");
        assert!(!graph.contains("<b>") && !graph.contains("<i>"), "{graph}");
    }
}

#[test]
fn output_is_flushed_however_the_program_ends() {
    for language in LANGUAGES {
        for (ending, status) in [("", 0), (language.exit, 0), ("(error \"no\")", 1)] {
            let outcome = run(&mut language.evaluate(&[language.print, ending]), "");
            assert_eq!((outcome.0, &*outcome.1), (status, "1"), "{} {ending}", language.name);
        }
    }
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    for language in LANGUAGES {
        let (_, writer) = std::io::pipe().unwrap();
        let outcome = run(language.evaluate(&[language.flood]).stdout(writer), "");
        assert_eq!(outcome, (141, String::new(), String::new()), "{}", language.name);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error() {
    let full = || std::fs::File::create("/dev/full").unwrap();
    assert_fails(run(tercet(&["--help"]).stdout(full()), ""), "No space left");
    for language @ &Language { print, exit, flood, hidden_flood, .. } in LANGUAGES {
        for forms in [&[print][..], &[print, exit], &[flood], &[hidden_flood]] {
            assert_fails(run(language.evaluate(forms).stdout(full()), ""), "No space left");
        }
        for ending in ["", exit, language.close, language.forget] {
            let outcome = run(&mut language.evaluate(&[language.write, ending]), "");
            assert!(outcome.2.contains("/dev/full"), "{ending}: {outcome:?}");
            assert_fails(outcome, "No space left");
        }
    }
}
