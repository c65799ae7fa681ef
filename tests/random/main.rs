//! Runs seeded random programs in each tier of the VM, and requires the same output from all.
//!
//! - `TERCET_RANDOM_SEEDS=A..B` tries the seeds from A up to but not including B.
//! - `TERCET_RANDOM_PEER=guile` compares with Guile as well.
//!
//! A program that fails stays in Cargo's temporary folder for tests, under the name of its seed.

mod dice;
mod forms;
mod generator;
mod operations;
mod procedures;
mod program;
mod scope;
mod template;
mod tiers;
mod types;

use std::ops::Range;
use std::path::Path;
use std::{env, fs};

use tiers::Tier;

const USUAL_SEEDS: Range<u64> = 0..36;

fn seeds() -> Range<u64> {
    let Ok(text) = env::var("TERCET_RANDOM_SEEDS") else { return USUAL_SEEDS };
    text.split_once("..")
        .and_then(|(start, end)| Some(start.parse().ok()?..end.parse().ok()?))
        .filter(|seeds| !seeds.is_empty())
        .expect("TERCET_RANDOM_SEEDS should be a range such as 100..200")
}

/// The number of the first line that differs, and that line in each text.
fn first_difference<'a>(left: &'a str, right: &'a str) -> Option<(usize, &'a str, &'a str)> {
    let lines = |text: &'a str| text.split('\n').chain(["(the output has ended)"]);
    (1..)
        .zip(lines(left).zip(lines(right)))
        .map(|(number, (left, right))| (number, left, right))
        .find(|(_, left, right)| left != right)
}

fn compare_tiers(program: &Path) -> Result<(), String> {
    let expected = Tier::Interpreted.run(program)?;
    if expected.is_empty() {
        return Err("the interpreter printed nothing".to_owned());
    }
    for tier in Tier::challengers() {
        if let Some((line, expected, printed)) = first_difference(&expected, &tier.run(program)?) {
            return Err(format!(
                "line {line} differs\n  Interpreted: {expected}\n  {tier:?}: {printed}"
            ));
        }
    }
    Ok(())
}

#[test]
fn tiers_agree() {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("random");
    fs::create_dir_all(&folder).unwrap();
    let mut failed = Vec::new();
    for seed in seeds() {
        let path = folder.join(format!("seed-{seed}.scm"));
        fs::write(&path, program::generate(seed)).unwrap();
        match compare_tiers(&path) {
            Ok(()) => fs::remove_file(&path).unwrap(),
            Err(failure) => {
                eprintln!("seed {seed}, saved as {}: {failure}", path.display());
                failed.push(seed);
            }
        }
    }
    assert!(failed.is_empty(), "these seeds failed: {failed:?}");
}

#[test]
fn a_seed_fixes_its_program() {
    assert_eq!(program::generate(1), program::generate(1));
    assert_ne!(program::generate(1), program::generate(2));
}

#[test]
fn a_changed_or_missing_line_is_a_difference() {
    assert_eq!(first_difference("a\nb\n", "a\nb\n"), None);
    assert_eq!(first_difference("a\nb\n", "a\nc\n"), Some((2, "b", "c")));
    assert_eq!(first_difference("a\nb\n", "a\n"), Some((2, "b", "")));
}
