//! What a runtime costs to make and to keep, and what it leaves behind.

use steel::SteelVal;
use steel::steel_vm::engine::Engine;
use tercet::Runtime;

use crate::Result;
use crate::measure::{Report, megabytes, race};

/// Resident pages, and the kernel's tables for them.
const MEMORY: &[&str] = &["VmRSS", "VmPTE"];

fn used_runtime() -> Result<Runtime> {
    let mut runtime = Runtime::new()?;
    assert_eq!(runtime.eval::<i64>("(+ 1 2)")?, 3);
    Ok(runtime)
}

fn make_and_drop(count: i64) -> Result<()> {
    (0..count).try_for_each(|_| used_runtime().map(drop))
}

fn make_and_drop_steel(count: i64) -> Result<()> {
    for _ in 0..count {
        let values = Engine::new().run("(+ 1 2)").map_err(|error| error.to_string())?;
        assert!(matches!(values[..], [SteelVal::IntV(3)]));
    }
    Ok(())
}

pub fn run(report: &mut Report) -> Result<()> {
    // The first few fill what the process shares, and the allocator's free lists.
    make_and_drop(100)?;
    let (memory, addresses) = (megabytes(MEMORY)?, megabytes(&["VmSize"])?);
    make_and_drop(10_000)?;
    let details = format!("MB of growth ({:.1} of addresses)", megabytes(&["VmSize"])? - addresses);
    report.line("10,000 runtimes, made and dropped", &details, megabytes(MEMORY)? - memory, 0.5);

    let live = (0..1000).map(|_| used_runtime()).collect::<Result<Vec<_>>>()?;
    report.line("1,000 live runtimes", "MB in the whole process", megabytes(MEMORY)?, 1000.0);
    drop(live);

    let [ours, theirs] = race([(100, &mut make_and_drop), (1, &mut make_and_drop_steel)])?;
    let details = format!("{:.3} ms / Steel's {:.1} ms", ours / 1e6, theirs / 1e6);
    report.line("A new runtime and (+ 1 2), dropped", &details, ours / theirs, 0.01);
    Ok(())
}
