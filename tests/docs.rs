//! Checks the manual against the code.

use std::fs;
use std::path::Path;
use std::process::Command;

use tercet_bytecode::Op;

fn row(op: Op) -> String {
    let description = op.describe();
    let operands = description.operands.iter().map(|(name, kind)| format!("`{name}`: {kind:?}"));
    let operands = operands.collect::<Vec<_>>().join(", ");
    format!("| {} | `{}` | {operands} | {} |\n", op as u8, description.name, description.meaning)
}

#[test]
fn the_instruction_table_is_current() {
    let table: String = Op::ALL.iter().copied().map(row).collect();
    let page = fs::read_to_string("docs/bytecode.md").unwrap();
    let (_, listed) = page.split_once("|--:|---|---|---|\n").unwrap();
    let correct = Path::new(env!("CARGO_TARGET_TMPDIR")).join("instructions.md");
    fs::write(&correct, &table).unwrap();
    assert!(listed == table, "the rows of the table should be those in {}", correct.display());
}

#[test]
fn every_path_in_the_manual_exists() {
    let pages = fs::read_dir("docs").unwrap().map(|entry| entry.unwrap().path());
    let mut checked = 0;
    for page in pages.chain(["README.md".into()]) {
        let text = fs::read_to_string(&page).unwrap();
        let folders = ["benches/", "crates/", "docs/", "examples/", "src/", "tests/"];
        let words = text.split(|c: char| c.is_whitespace() || "`()[]".contains(c));
        for path in words.filter(|word| folders.iter().any(|folder| word.starts_with(folder))) {
            assert!(Path::new(path).exists(), "{} names {path}", page.display());
            checked += 1;
        }
    }
    assert!(checked > 0);
}

fn output_of(program: &str) -> String {
    let output = Command::new(env!("CARGO_BIN_EXE_tercet")).arg(program).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// The program also requires a docstring of each function and macro.
#[test]
#[cfg_attr(not(feature = "lisp"), ignore)]
fn the_list_of_missing_lisp_symbols_is_current() {
    let missing = output_of("tests/support/standard.lisp");
    let missing: Vec<&str> = missing.lines().collect();
    let page = fs::read_to_string("docs/lisp.md").unwrap();
    let claim = format!("{} of the 978 standard symbols work", 978 - missing.len());
    let (_, after) = page.split_once(&claim).expect(&claim);
    let listed = after.split("```").nth(1).unwrap();
    assert_eq!(Vec::from_iter(listed.split_whitespace()), missing);
}

#[test]
#[cfg_attr(not(feature = "lisp"), ignore)]
fn every_definition_of_the_lisp_library_compiles() {
    assert!(output_of("tests/support/library.lisp").parse::<usize>().unwrap() > 1000);
}
