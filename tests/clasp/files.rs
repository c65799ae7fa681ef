//! FASL files: those that Maclina wrote, each step, and the text form.

use std::fs;
use std::path::PathBuf;

use tercet_lisp::clasp;

use crate::common::folder::Folder;
use crate::common::run;
use crate::table::{TIERS, Trial, assemble, cases, check, check_refusal};

const STEPS: &str = include_str!("cases/steps.txt");
const UNLOADABLE: &str = include_str!("cases/unloadable.txt");

/// Each was compiled from the source beside it, which prints the same.
pub fn from_maclina() -> Vec<PathBuf> {
    let paths = fs::read_dir("tests/clasp/maclina").unwrap().map(|entry| entry.unwrap().path());
    let mut paths: Vec<_> = paths.filter(|it| it.extension().unwrap() == "faslbc").collect();
    paths.sort();
    assert!(!paths.is_empty());
    paths
}

/// A file with this count of steps, and then these bytes.
fn file(count: u8, steps: &[u8]) -> Vec<u8> {
    [&assemble("")[..15], &[count], steps].concat()
}

#[test]
fn files_from_maclina_run_and_survive_a_round_trip() {
    let folder = Folder::with("clasp-maclina", &[]);
    for path in from_maclina() {
        let expected = fs::read_to_string(path.with_extension("out")).unwrap();
        folder.write("a.faslbc", fs::read(&path).unwrap());
        for tier in TIERS {
            let outcome = run(folder.tercet("a.faslbc").envs(tier.to_vec()), "");
            assert_eq!(outcome, (0, expected.clone(), String::new()), "{path:?} {tier:?}");
        }
        folder.write("b.txt", folder.output("disassemble a.faslbc"));
        folder.output("assemble b.txt");
        assert!(folder.read("b.faslbc") == folder.read("a.faslbc"), "{path:?}");
    }
}

#[test]
fn each_step_makes_its_object() {
    let trials = cases(STEPS).into_iter().map(|case| Trial {
        steps: case.lines.join("\n"),
        form: case.head.into(),
        expected: case.expected.into(),
    });
    check("clasp-steps", &trials.collect::<Vec<_>>());
}

#[test]
fn every_step_has_a_case() {
    let words: Vec<_> = [STEPS, UNLOADABLE]
        .map(|it| it.split([' ', '\n', '(', ')', ',']))
        .into_iter()
        .flatten()
        .collect();
    // After a NIL for it to refer to, a step has zeros for its operands.
    let name = |code| match clasp::disassemble(&file(2, &[&[65, code][..], &[0; 16]].concat())) {
        Ok(listing) => {
            let step = listing.lines().nth(2)?.trim_start_matches("@1 = ");
            step.split(' ').next().map(str::to_owned)
        }
        Err(cause) => cause.split('`').nth(1).map(str::to_owned),
    };
    let names: Vec<_> = (0..=255).filter_map(name).collect();
    assert_eq!(names.len(), 37);
    names.iter().for_each(|name| assert!(words.contains(&name.as_str()), "no case has {name}"));
}

#[test]
fn indices_widen_with_the_number_of_objects() {
    let trial = |count: usize| Trial {
        steps: "nil\n".repeat(count) + "@it = ratio 1 2",
        form: "it".into(),
        expected: "1/2".into(),
    };
    check("clasp-indices", &(240..250).chain([66_000]).map(trial).collect::<Vec<_>>());
}

#[test]
fn a_step_that_cannot_be_done_says_why() {
    let folder = Folder::with("clasp-unloadable", &[]);
    for case in cases(UNLOADABLE) {
        let steps = format!(
            "{}\n@it = {}\nfuncall-initialize (fdefinition cl:identity) @it",
            case.lines.join("\n"),
            case.head
        );
        check_refusal(&folder, &assemble(&steps), case.expected);
    }
}

#[test]
fn a_damaged_file_is_refused() {
    let (folder, mut newer) = (Folder::with("clasp-damaged", &[]), assemble(""));
    newer[7] = 17;
    for (bytes, expected) in [
        (b"(print 1)".to_vec(), "it does not start as a FASL does"),
        (newer, "it is of version 0.17, and only 0.16 can be loaded"),
        (file(1, &[]), "the file ends too soon"),
        (file(1, &[71]), "71, at byte 16, is no operation"),
        (file(1, &[72, 0, 2, b'a']), "in `base-string` at byte 16, the file ends too soon"),
        (file(2, &[65, 96, 1]), "in `fcell` at byte 17, object 1 has not been made"),
        (file(2, &[65, 75, 0]), "its first operand is not an array"),
        (file(1, &[74, 0x43, 0x43, 0]), "arrays with the packing 0x43 are not supported"),
        (file(1, &[74, 1, 1, 3, 255, 255, 255, 255, 255, 255]), "an array is too large"),
    ] {
        check_refusal(&folder, &bytes, expected);
        assert!(folder.report("disassemble bad.faslbc").contains(expected));
    }
}

#[test]
fn the_assembler_says_where_a_mistake_is() {
    let mistake = |text: &str| {
        let mistake = clasp::assemble(text).expect_err(text);
        format!("{}:{} {}", mistake.line, mistake.column, mistake.cause)
    };
    for case in cases(include_str!("cases/mistakes.txt")) {
        let text = format!("clasp-fasl 0.16\n{}", case.lines.join("\n"));
        assert_eq!(mistake(&text), format!("{} {}", case.head, case.expected));
    }
    assert_eq!(mistake("clasp-fasl 0.15"), "1:12 Expected 0.16");
    let deep = format!("clasp-fasl 0.16\n{}", "fcell (".repeat(100_000));
    assert!(mistake(&deep).ends_with("Steps nest too deeply"));

    let folder = Folder::with("clasp-mistake", &[("a.txt", "clasp-fasl 0.16\nfcell @a")]);
    assert!(folder.report("assemble a.txt").contains("a.txt:2:7"));
}

#[test]
fn the_example_in_the_manual_runs() {
    let manual = include_str!("../../docs/clasp.md");
    let block = |start| manual.split("```").find_map(|it| it.strip_prefix(start)).unwrap();
    let folder = Folder::with("clasp-manual", &[("factorial.txt", block("text\n"))]);
    let commands = block("console\n").split("$ tercet ").skip(1);
    for (words, expected) in commands.map(|it| it.split_once('\n').unwrap()) {
        assert_eq!(folder.output(words).trim(), expected.trim());
    }
}
