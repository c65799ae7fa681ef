//! Mutates compiled units by seed. Each must be refused, or else run safely in every tier: any
//! result or error will do, but not a panic, a signal, or a hang that an interrupt cannot end.
//!
//! `TERCET_MUTANTS=0..100000 cargo test --test mutants -- --nocapture` makes the full run. With a
//! range of one seed, that mutant is printed.

mod damage;
#[allow(dead_code, reason = "the other half is for the random programs")]
#[path = "../random/dice.rs"]
mod dice;
mod draft;
mod laboratory;

use std::collections::BTreeMap;
use std::env;
use std::io::{BufRead, BufReader};
use std::ops::Range;
use std::process::{Command, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use dice::Dice;
use draft::Draft;
use laboratory::{FOLDER, Laboratory, Outcome, Tier, file_of};
use tercet_bytecode::{Archive, Step, StoredUnit};
use tercet_scheme::{Extent, Program, Session, Settings};

const SEEDS: &str = "TERCET_MUTANTS";
const USUAL_SEEDS: Range<u64> = 0..500;
/// How many mutants share a process, and so can spoil its state for one another.
const BATCH: u64 = 1000;
/// How long a mutant runs before it is interrupted.
const RUNAWAY: Duration = Duration::from_millis(30);
/// How long it may then take to stop.
const HANG: Duration = Duration::from_secs(60);

fn seeds() -> Range<u64> {
    let Ok(text) = env::var(SEEDS) else { return USUAL_SEEDS };
    let bounds = text.split_once("..").and_then(|(a, b)| Some(a.parse().ok()?..b.parse().ok()?));
    bounds.expect("TERCET_MUTANTS should be a range such as 100..200")
}

fn units(archive: Archive) -> impl Iterator<Item = StoredUnit> {
    let unit = |step| if let Step::Unit(stored) = step { Some(stored) } else { None };
    archive.program.into_iter().filter_map(unit)
}

fn corpus() -> Vec<StoredUnit> {
    let mut session =
        Session::new(Settings { load_path: vec![FOLDER.into()], ..Settings::default() }).unwrap();
    let text = "(use-modules (rnrs bytevectors))";
    session.run(Program::Text { name: "imports", text }, &[]).unwrap();
    units(session.compile(&format!("{FOLDER}/corpus.scm"), Extent::File).unwrap()).collect()
}

/// The bytes of a bytecode file.
fn mutant(seed: u64, corpus: &[Draft]) -> Vec<u8> {
    let dice = &mut Dice::new(seed);
    let (mut draft, kind) = (dice.pick(corpus).clone(), dice.below(100));
    for _ in 0..if kind < 70 { *dice.pick(&[1, 1, 2, 2, 3, 4]) } else { 0 } {
        draft.mutate(dice, corpus);
    }
    let mut stored = draft.finish();
    if (65..85).contains(&kind) {
        damage::unit(dice, &mut stored.unit);
    }
    if kind < 85 { file_of(stored) } else { damage::file(dice, &file_of(stored)) }
}

/// Tries some seeds, and says how each went. It has a process to itself, since it may crash.
#[test]
#[ignore = "the next test runs this"]
fn worker() {
    let corpus = corpus();
    let mut laboratories = [Tier::Interpreter, Tier::Native, Tier::Stressed].map(Laboratory::new);
    for (laboratory, unit) in laboratories.iter_mut().zip(&corpus[seeds().start as usize % 16..]) {
        let outcome = laboratory.run(unit, HANG);
        assert!(matches!(outcome, Outcome::Finished(_)), "unchanged: {outcome:?}");
    }
    let drafts: Vec<Draft> = corpus.iter().map(Draft::new).collect();
    for seed in seeds() {
        println!("\nseed {seed}");
        let Ok(archive) = Archive::decode(&mutant(seed, &drafts)) else {
            println!("count refused");
            continue;
        };
        println!("count accepted");
        let listing = archive.listing();
        if seeds().count() == 1 {
            eprintln!("{listing}");
        }
        for stored in units(archive) {
            let mut results = Vec::new();
            for laboratory in &mut laboratories {
                let ending = match laboratory.run(&stored, RUNAWAY) {
                    Outcome::Finished(text) => {
                        results.push(text);
                        "finished"
                    }
                    Outcome::Raised(_) => "raised an error",
                    Outcome::Stopped => "interrupted",
                };
                println!("count {:?}: {ending}", laboratory.tier);
            }
            // What has no notation is shown with its address.
            results.retain(|text| !text.contains("#<"));
            assert!(results.iter().all(|it| *it == results[0]), "the tiers differ: {results:?}");
        }
    }
    println!("done");
}

/// Runs a worker, and counts what it reports. If it fails, returns the last seed that it began.
fn supervise(seeds: Range<u64>, counts: &mut BTreeMap<String, usize>) -> Result<(), u64> {
    let mut command = Command::new(env::current_exe().unwrap());
    command
        .args(["worker", "--exact", "--ignored", "--nocapture"])
        .env(SEEDS, format!("{seeds:?}"));
    let mut child = command.stdin(Stdio::null()).stdout(Stdio::piped()).spawn().unwrap();
    let (sender, reports) = mpsc::channel();
    let lines = BufReader::new(child.stdout.take().unwrap()).lines();
    std::thread::spawn(move || lines.map_while(Result::ok).try_for_each(|line| sender.send(line)));
    let (mut last, mut is_done) = (None, false);
    loop {
        match reports.recv_timeout(HANG) {
            Ok(line) => match line.split_once(' ') {
                Some(("seed", seed)) => last = seed.parse().ok(),
                Some(("count", what)) => *counts.entry(what.to_owned()).or_default() += 1,
                _ => is_done |= line == "done",
            },
            Err(RecvTimeoutError::Timeout) => child.kill().unwrap(),
            Err(RecvTimeoutError::Disconnected) => break,
        }
    }
    let status = child.wait().unwrap();
    if status.success() && is_done {
        return Ok(());
    }
    let last = last.expect("the worker should get as far as its first mutant");
    eprintln!("Mutant {last} failed, in the batch from {}: {status}", seeds.start);
    Err(last)
}

#[test]
fn each_mutant_is_refused_or_runs_safely() {
    let (mut left, mut counts, mut failures) = (seeds(), BTreeMap::new(), Vec::new());
    while !left.is_empty() {
        let batch = left.start..left.end.min(left.start + BATCH);
        let failure = supervise(batch.clone(), &mut counts).err();
        failures.extend(failure);
        left.start = failure.map_or(batch.end, |seed| seed + 1);
    }
    println!("{counts:#?}");
    assert_eq!(failures, []);
    if seeds().count() >= 100 {
        let has_share = |what| counts.get(what).is_some_and(|n| n * 5 > seeds().count());
        assert!(has_share("accepted") && has_share("refused"), "the mutations are lopsided");
    }
}

#[test]
fn the_corpus_runs_unchanged() {
    let (corpus, mut laboratory) = (corpus(), Laboratory::new(Tier::Interpreter));
    assert!(corpus.len() >= 20);
    for unit in corpus {
        let outcome = laboratory.run(&Draft::new(&unit).finish(), HANG);
        assert!(matches!(outcome, Outcome::Finished(_)), "{outcome:?}");
    }
}
