//! What it costs to embed Tercet, beside mlua (Lua 5.4) and Steel.
//!
//! `cargo run --release --manifest-path benches/embedding/Cargo.toml [calls | runtimes]`
//!
//! The exit status is 1 if a figure misses its goal.

mod calls;
mod measure;
mod runtimes;

use std::process::ExitCode;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

fn main() -> Result<ExitCode> {
    let only = std::env::args().nth(1);
    let wants = |part| only.as_deref().is_none_or(|only| only == part);
    let mut report = measure::Report::default();
    // Memory goes first, while the allocator has nothing spare that would hide growth.
    if wants("runtimes") {
        runtimes::run(&mut report)?;
    }
    if wants("calls") {
        calls::run(&mut report)?;
    }
    Ok(if report.has_missed { ExitCode::FAILURE } else { ExitCode::SUCCESS })
}
