//! The instructions of both versions, and the verifier.

use std::collections::BTreeSet;

use tercet_lisp::clasp::disassemble;

use crate::common::folder::Folder;
use crate::table::{Case, Trial, assemble, cases, check, check_refusal};

/// The literals of every module here. An operand may name one, and the first four are themselves.
const LITERALS: &str = "0 1 2 3 :a :b 'list '*v* #'list #'values #'funcall #'set #'missing \
                        *v* *unbound* environment inner";

#[derive(Clone, Copy, PartialEq)]
enum Version {
    Old,
    Current,
}

impl Version {
    /// Those that a case is for.
    fn of(case: &Case) -> &'static [Version] {
        match case.head.split(' ').next() {
            Some("old") => &[Version::Old],
            Some("current") => &[Version::Current],
            _ => &[Version::Old, Version::Current],
        }
    }

    fn literal(self, name: &str) -> String {
        let symbol = format!("cl-user:{}", name.trim_start_matches(['#', '\'']));
        match name.as_bytes()[0] {
            b'#' if self == Version::Current => format!("(fcell {symbol})"),
            b'*' if self == Version::Current => format!("(vcell {symbol})"),
            b'#' | b'*' | b'\'' => symbol,
            b'e' => "(environment)".into(),
            b'i' => "@inner".into(),
            _ => name.into(),
        }
    }

    /// The steps that make `@it`, which starts the code. A label such as `inner-2:` starts a second
    /// function, which captures that many values.
    fn module(self, lines: &[impl AsRef<str>]) -> String {
        let index = |word: &str| LITERALS.split(' ').position(|name| name == word);
        let mark = if self == Version::Old { "attribute \"machine-2022\" \"\"\n" } else { "" };
        let (mut text, mut inner) = (format!("{mark}@module = make-bytecode-module\n"), None);
        for line in lines.iter().map(AsRef::as_ref) {
            for word in line.split(' ') {
                text += &(index(word).map_or(word.into(), |it| it.to_string()) + " ");
            }
            text += "\n";
            inner = inner.or(line.strip_prefix("inner-").and_then(|it| it.strip_suffix(':')));
        }
        let inner = inner.map_or("nil".into(), |count| {
            format!("make-bytecode-function inner-{count} 0 400 {count} @module")
        });
        let literals: Vec<_> = LITERALS.split(' ').map(|name| self.literal(name)).collect();
        format!(
            "{text}end\n@inner = {inner}\nsetf-literals @module {}\n\
             @it = make-bytecode-function 0 0 400 0 @module",
            literals.join(" ")
        )
    }

    /// The instruction that a module of these bytes starts with, if they make one.
    fn decoded(self, bytes: &[u8]) -> Option<String> {
        let lines: Vec<_> = bytes.iter().chain(&[0; 8]).map(|it| format!("byte {it}")).collect();
        let listing = disassemble(&assemble(&self.module(&lines))).unwrap();
        let first = listing.lines().find(|line| line.starts_with("    ")).unwrap();
        Some(mnemonic(first)).filter(|it| it != "byte")
    }

    /// Every instruction, and the long form of each that has one.
    fn mnemonics(self) -> BTreeSet<String> {
        let long = if self == Version::Old { 58 } else { 255 };
        let forms = (0..=255).flat_map(|opcode| [vec![opcode], vec![long, opcode]]);
        forms.filter_map(|bytes| self.decoded(&bytes)).collect()
    }
}

fn mnemonic(line: &str) -> String {
    let count = 1 + usize::from(line.trim().starts_with("long "));
    line.split_whitespace().take(count).collect::<Vec<_>>().join(" ")
}

/// The lines, each rewritten if that gives one of `known`.
fn rewritten(lines: &[&str], known: &BTreeSet<String>, how: fn(&str) -> String) -> Vec<String> {
    let rewrite = |line: &&str| Some(how(line)).filter(|new| known.contains(&mnemonic(new)));
    lines.iter().map(|line| rewrite(line).unwrap_or(line.to_string())).collect()
}

const VARIANTS: [fn(&str) -> String; 5] = [
    str::to_owned,
    |line| line.replace("-8 ", "-16 "),
    |line| line.replace("-8 ", "-24 "),
    // The top bit of this operand moves when it is long.
    |line| format!("long {}", line.replace(" 0x8", " 0x800")),
    |line| format!("long {}", line.replace(" 0x8", " 0x800").replace("-8 ", "-16 ")),
];

pub fn samples() -> Vec<String> {
    let modules = |case: Case| Version::of(&case).iter().map(move |it| it.module(&case.lines));
    cases(include_str!("cases/instructions.txt")).into_iter().flat_map(modules).collect()
}

#[test]
fn every_instruction_runs_in_every_form() {
    let (table, mut trials) = (cases(include_str!("cases/instructions.txt")), Vec::new());
    for (version, count) in [(Version::Old, 52), (Version::Current, 64)] {
        let known = version.mnemonics();
        assert_eq!(known.iter().filter(|it| !it.starts_with("long ")).count(), count);
        let mut untried = known.clone();
        for case in table.iter().filter(|case| Version::of(case).contains(&version)) {
            let arguments = case.head.split_once(' ').map_or("", |it| it.1);
            let variants = VARIANTS.map(|how| rewritten(&case.lines, &known, how));
            for lines in BTreeSet::from(variants) {
                lines.iter().for_each(|line| _ = untried.remove(&mnemonic(line)));
                let (steps, form) = (version.module(&lines), format!("(funcall it {arguments})"));
                trials.push(Trial { steps, form, expected: case.expected.into() });
            }
        }
        assert!(untried.is_empty(), "no case has {untried:?}");
    }
    check("clasp-instructions", &trials);
}

#[test]
fn labels_reach_far_in_both_directions() {
    let mut trials = Vec::new();
    for version in [Version::Old, Version::Current] {
        for (bits, gap) in [(8, 100), (16, 32_000), (24, 70_000)] {
            let code = format!(
                "entry 0, const 1, pop, jump-{bits} far, back:, ref 0, exit-{bits} landing, \
                 near:, ref 0, exit-{bits} done, {}far:, const 1, jump-if-{bits} back, \
                 landing:, jump-{bits} near, done:, entry-close, return",
                "nil, ".repeat(gap)
            );
            let steps = version.module(&code.split(", ").collect::<Vec<_>>());
            trials.push(Trial { steps, form: "(funcall it)".into(), expected: "1".into() });
        }
    }
    check("clasp-labels", &trials);
}

#[test]
fn the_verifier_says_what_is_wrong() {
    let folder = Folder::with("clasp-verifier", &[]);
    for case in cases(include_str!("cases/invalid.txt")) {
        for version in Version::of(&case) {
            check_refusal(&folder, &assemble(&version.module(&case.lines)), case.expected);
        }
    }
}

#[test]
fn code_that_would_take_too_long_to_check_is_refused() {
    let mut lines = vec!["fdefinition #'list", "long call-receive-fixed 0 60000"];
    lines.extend(["jump-8 2"; 5000]);
    let bytes = assemble(&Version::Current.module(&lines));
    check_refusal(&Folder::with("clasp-budget", &[]), &bytes, "too large to check");
}

#[test]
fn long_and_deep_code_runs() {
    let trial = |pieces: &[(&'static str, usize)]| {
        let lines = pieces
            .iter()
            .flat_map(|&(code, count)| code.split(", ").collect::<Vec<_>>().repeat(count));
        let steps = Version::Current.module(&lines.collect::<Vec<_>>());
        Trial { steps, form: "(funcall it 1)".into(), expected: "1".into() }
    };
    let (start, end) = (("check-arg-count-= 1, bind-required-args 1", 1), ("return", 1));
    let trials = [
        trial(&[start, ("bind-required-args 1, ref 0, pop", 5000), end]),
        trial(&[start, ("ref 0, jump-if-8 2", 2000), ("ref 0, pop", 1), end]),
        trial(&[start, ("ref 0", 1), ("make-cell", 2000), ("cell-ref", 2000), ("pop", 1), end]),
        trial(&[start, ("nil, special-bind *v*", 300), ("ref 0, pop", 1), ("unbind", 300), end]),
    ];
    check("clasp-large", &trials);
}
