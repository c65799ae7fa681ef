//! Mutates FASLs by seed. Each must be refused, or else run safely: any result or error will do,
//! but not a panic, a signal, or a run that its limits cannot end.
//!
//! `TERCET_MUTANTS=0..20000 cargo test --test clasp mutant -- --nocapture` makes a long run.

use std::ops::Range;
use std::time::{Duration, Instant};
use std::{env, fs};

use tercet_lisp::clasp;

use crate::common::folder::Folder;
use crate::dice::Dice;
use crate::table::{TIERS, assemble};
use crate::{files, machine};

const LIMITS: &str = "--sandbox --fuel 1000000 --timeout 5 --max-heap 64M";
const HANG: Duration = Duration::from_secs(60);

fn seeds() -> Range<u64> {
    let Ok(text) = env::var("TERCET_MUTANTS") else { return 0..100 };
    let bounds = text.split_once("..").and_then(|(a, b)| Some(a.parse().ok()?..b.parse().ok()?));
    bounds.expect("TERCET_MUTANTS should be a range such as 100..200")
}

/// Changes a line of a listing: most often an instruction, since those are the hardest to check.
fn mutate(dice: &mut Dice, lines: &mut Vec<String>, donor: &str) {
    let is_wanted = |line: &str, is_code| line.starts_with("    ") == is_code;
    let is_code = dice.percent(80);
    let places: Vec<_> = (1..lines.len()).filter(|&it| is_wanted(&lines[it], is_code)).collect();
    let others: Vec<_> = donor.lines().filter(|line| is_wanted(line, is_code)).collect();
    let (at, other) = (*dice.pick(&places), dice.pick(&others).to_string());
    match dice.below(8) {
        0 => lines[at].clear(),
        1 => lines.insert(at, other),
        2 => lines[at] = other,
        3 => lines.swap(at, *dice.pick(&places)),
        _ => {
            let mut words: Vec<_> = lines[at].split(' ').map(str::to_owned).collect();
            let index = words.len() - 1 - dice.below(words.len().min(2));
            let prefix = words[index].trim_end_matches(|c: char| c.is_ascii_digit());
            let limit = *dice.pick(&[2, 4, 17, 17, 60, 256]);
            words[index] = format!("{prefix}{}", dice.below(limit));
            lines[at] = words.join(" ");
        }
    }
}

fn mutant(dice: &mut Dice, corpus: &[Vec<String>; 2]) -> Vec<u8> {
    loop {
        let [listing, donor] = [(); 2].map(|()| {
            let kind = dice.pick(corpus);
            dice.pick(kind)
        });
        if dice.percent(10) {
            let mut bytes = clasp::assemble(listing).ok().unwrap();
            let at = dice.below(bytes.len());
            bytes[at] = dice.below(256) as u8;
            return bytes;
        }
        let mut lines = listing.lines().map(str::to_owned).collect();
        (0..*dice.pick(&[1, 1, 2, 3])).for_each(|_| mutate(dice, &mut lines, donor));
        if let Ok(bytes) = clasp::assemble(&lines.join("\n")) {
            return bytes;
        }
    }
}

#[test]
fn each_mutant_is_refused_or_runs_safely() {
    let call = "funcall-initialize (fdefinition cl:print) (funcall-create @it)";
    let small = machine::samples().into_iter().map(|it| assemble(&format!("{it}\n{call}")));
    let real = files::from_maclina().into_iter().map(|path| fs::read(path).unwrap());
    let listing = |bytes: Vec<u8>| clasp::disassemble(&bytes).unwrap();
    let corpus = [small.map(listing).collect(), real.map(listing).collect()];

    let (folder, mut refused) = (Folder::with("clasp-mutants", &[]), 0);
    for seed in seeds() {
        let dice = &mut Dice::new(seed);
        let bytes = mutant(dice, &corpus);
        _ = clasp::disassemble(&bytes);
        folder.write("mutant.faslbc", bytes);
        let (mut command, start) =
            (folder.tercet(&format!("{LIMITS} mutant.faslbc")), Instant::now());
        let output = command.envs(dice.pick(&TIERS).to_vec()).output().unwrap();
        let report = String::from_utf8_lossy(&output.stderr);
        let is_safe = matches!(output.status.code(), Some(0 | 1)) && !report.contains("panicked");
        assert!(is_safe && start.elapsed() < HANG, "mutant {seed}: {}\n{report}", output.status);
        refused += usize::from(report.contains("Cannot load"));
    }
    let count = seeds().count();
    println!("{refused} of {count} were refused");
    assert!(count < 100 || (count / 5..count * 4 / 5).contains(&refused), "they are lopsided");
}
