//! Runs seeded random programs in each tier of the VM, and requires the same output from all.
//!
//! - `TERCET_RANDOM_SEEDS=A..B` tries the seeds from A up to but not including B.
//! - `TERCET_RANDOM_GUILE=COMMAND`, `TERCET_RANDOM_JANET=COMMAND` and `TERCET_RANDOM_SBCL=COMMAND`
//!   compare with those as well.
//!
//! A program that fails stays in Cargo's temporary folder for tests, under the name of its seed.

mod dice;
mod janet;
mod lisp;
mod scheme;
mod tiers;

use std::ops::Range;
use std::path::Path;
use std::{env, fs};

use tiers::Tier;

struct Language {
    extension: &'static str,
    generate: fn(u64) -> String,
    usual_seeds: Range<u64>,
    /// The variable that may name another implementation, and the options to give that.
    peer: (&'static str, &'static [&'static str]),
}

const SCHEME: Language = Language {
    extension: "scm",
    generate: scheme::generate,
    usual_seeds: 0..36,
    peer: ("TERCET_RANDOM_GUILE", &["--no-auto-compile"]),
};

const JANET: Language = Language {
    extension: "janet",
    generate: janet::generate,
    usual_seeds: 0..8,
    peer: ("TERCET_RANDOM_JANET", &[]),
};

const LISP: Language = Language {
    extension: "lisp",
    generate: lisp::generate,
    usual_seeds: 0..4,
    peer: ("TERCET_RANDOM_SBCL", &["--script"]),
};

fn seeds(usual: Range<u64>) -> Range<u64> {
    let Ok(text) = env::var("TERCET_RANDOM_SEEDS") else { return usual };
    text.split_once("..")
        .and_then(|(start, end)| Some(start.parse().ok()?..end.parse().ok()?))
        .filter(|seeds| !seeds.is_empty())
        .expect("TERCET_RANDOM_SEEDS should be a range such as 100..200")
}

/// Replaces each directive in braces, from left to right.
fn fill(template: &str, mut replacement: impl FnMut(&str) -> String) -> String {
    let (mut code, mut rest) = (String::new(), template);
    while let Some((text, opened)) = rest.split_once('{') {
        let (directive, after) = opened.split_once('}').expect("a closing brace");
        code += text;
        code += &replacement(directive);
        rest = after;
    }
    code + rest
}

/// The number of the first line that differs, and that line in each text.
fn first_difference<'a>(left: &'a str, right: &'a str) -> Option<(usize, &'a str, &'a str)> {
    let lines = |text: &'a str| text.split('\n').chain(["(the output has ended)"]);
    (1..)
        .zip(lines(left).zip(lines(right)))
        .map(|(number, (left, right))| (number, left, right))
        .find(|(_, left, right)| left != right)
}

fn compare_tiers(program: &Path, challengers: &[Tier]) -> Result<(), String> {
    let expected = Tier::Interpreted.run(program)?;
    if expected.is_empty() {
        return Err("the interpreter printed nothing".to_owned());
    }
    for tier in challengers {
        if let Some((line, expected, printed)) = first_difference(&expected, &tier.run(program)?) {
            return Err(format!(
                "line {line} differs\n  Interpreted: {expected}\n  {tier:?}: {printed}"
            ));
        }
    }
    Ok(())
}

fn tiers_agree(Language { extension, generate, usual_seeds, peer: (variable, options) }: Language) {
    let mut challengers =
        vec![Tier::Default, Tier::AllCompiled, Tier::CompiledEarly, Tier::CompiledEarlyUnderStress];
    challengers.extend(env::var(variable).map(|command| Tier::Peer(command, options)));
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("random");
    fs::create_dir_all(&folder).unwrap();
    let mut failed = Vec::new();
    for seed in seeds(usual_seeds) {
        let path = folder.join(format!("seed-{seed}.{extension}"));
        fs::write(&path, generate(seed)).unwrap();
        match compare_tiers(&path, &challengers) {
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
fn tiers_agree_on_scheme() {
    tiers_agree(SCHEME);
}

#[test]
#[cfg_attr(not(feature = "janet"), ignore)]
fn tiers_agree_on_janet() {
    tiers_agree(JANET);
}

#[test]
#[cfg_attr(not(feature = "lisp"), ignore)]
fn tiers_agree_on_lisp() {
    tiers_agree(LISP);
}

#[test]
fn a_seed_fixes_its_program() {
    for Language { generate, .. } in [SCHEME, JANET, LISP] {
        assert_eq!(generate(1), generate(1));
        assert_ne!(generate(1), generate(2));
    }
}

#[test]
fn a_changed_or_missing_line_is_a_difference() {
    assert_eq!(first_difference("a\nb\n", "a\nb\n"), None);
    assert_eq!(first_difference("a\nb\n", "a\nc\n"), Some((2, "b", "c")));
    assert_eq!(first_difference("a\nb\n", "a\n"), Some((2, "b", "")));
}
