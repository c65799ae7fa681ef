//! Janet in the command and its tools.

#![cfg(feature = "janet")]

mod common;

use std::fs;
use std::process::Command;

use common::folder::Folder;
use common::terminal::Terminal;
use common::{run, tercet};

fn piped(input: &str) -> (String, String) {
    let (_, output, report) = run(&mut tercet(&["--lang", "janet"]), input);
    (output, report)
}

#[test]
fn the_command_takes_a_language() {
    let code = "(defn main [_ & words] (pp words))";
    assert_eq!(
        run(&mut tercet(&["--lang", "janet", "-e", code, "a"]), ""),
        (0, "(\"a\")\n".into(), "".into())
    );
    let (status, _, report) = run(&mut tercet(&["--lang", "lua"]), "");
    assert!(status == 2 && report.contains("Unknown language lua"), "{report}");
    let (status, _, report) = run(&mut tercet(&["--lang=janet", "-c", "(net/listen 1 2)"]), "");
    assert!(status == 1 && report.contains("net/listen is not supported"), "{report}");
}

#[test]
fn the_repl_reads_and_prints_janet() {
    let input = "(+ 1 2)\n[$1 _ # a comment\n \"s\"] :k ``long``\n,expand (when a b)\n(ev/sleep 0)";
    assert_eq!(
        piped(input),
        ("3\n(3 3 \"s\")\n:k\n\"long\"\n(if a (do b))\nnil\n".into(), "".into())
    );
    let (output, report) = piped("(unknown)\n)\n,module x\n:alive");
    assert_eq!(output, ":alive\n");
    for part in ["unknown symbol unknown", "unexpected closing delimiter )", "only for Scheme"] {
        assert!(report.contains(part), "{report}");
    }
}

#[test]
fn the_debugger_sees_janets_variables() {
    let (output, _) = piped("(defn f [x] (def y @[x]) (+ y nil))\n(f 3)\n,locals");
    assert!(output.contains("x = 3\n") && output.contains("y = @[3]\n"), "{output}");
    let (output, _) =
        piped("(defn g [a] (* a 2))\n,break g\n(try (g 4) ([_]))\n(+ a 10)\n,continue");
    assert!(output.ends_with("14\n8\n"), "{output}");
}

#[test]
fn the_editor_knows_janets_brackets() {
    let mut terminal = Terminal::start(&["--lang", "janet"], &[]);
    terminal.expect("janet> ");
    terminal.press("(+ ;[1\r2] (math/flo\t 4.5))\r");
    terminal.expect("$1 = 7");
}

#[test]
fn a_bundle_has_its_modules() {
    let files = [
        (
            "source/main.janet",
            "(import ./lib/outer) (defn main [_ n] (print (outer/f (scan-number n))))",
        ),
        ("source/lib/outer.janet", "(use ./inner) (defn f [n] (* n factor))"),
        ("source/lib/inner/init.janet", "(def factor 6)"),
    ];
    let folder = Folder::with("janet-bundle", &files);
    folder.output("bundle source/main.janet -o app");
    fs::remove_dir_all(folder.0.join("source")).unwrap();
    let output = Command::new(folder.0.join("app")).arg("7").output().unwrap();
    assert_eq!(output.stdout, b"42\n");
}
