//! Clocks, scales and the report.

use rustix::time::{ClockId, clock_gettime};

use crate::Result;

/// Does something a given number of times.
pub type Work<'a> = &'a mut dyn FnMut(i64) -> Result<()>;

fn cpu_nanoseconds() -> f64 {
    let time = clock_gettime(ClockId::ProcessCPUTime);
    time.tv_sec as f64 * 1e9 + time.tv_nsec as f64
}

/// For each rival, the nanoseconds of CPU time for one repetition, in its best round. They take
/// turns, so that a busy machine slows them alike.
pub fn race<const N: usize>(mut rivals: [(i64, Work); N]) -> Result<[f64; N]> {
    const ROUNDS: usize = 9;
    let mut least = [f64::INFINITY; N];
    for _ in 0..ROUNDS {
        for ((count, work), least) in rivals.iter_mut().zip(&mut least) {
            let start = cpu_nanoseconds();
            work(*count)?;
            *least = least.min((cpu_nanoseconds() - start) / *count as f64);
        }
    }
    Ok(least)
}

/// The megabytes that Linux counts for this process under all of `fields`.
pub fn megabytes(fields: &[&str]) -> Result<f64> {
    let status = std::fs::read_to_string("/proc/self/status")?;
    let mut kibibytes = 0.0;
    for field in fields {
        let line = status.lines().find_map(|line| line.strip_prefix(field));
        kibibytes += line.ok_or(*field)?.trim_matches([':', '\t', ' ', 'k', 'B']).parse::<f64>()?;
    }
    Ok(kibibytes * 1024.0 / 1e6)
}

#[derive(Default)]
pub struct Report {
    pub has_missed: bool,
}

impl Report {
    /// Prints a figure, which should be no more than `goal`.
    pub fn line(&mut self, name: &str, details: &str, figure: f64, goal: f64) {
        let verdict = if figure <= goal { "ok" } else { "MISSED" };
        println!("{name:<42} {details:<48} {figure:>9.4} <= {goal:<5} {verdict}");
        self.has_missed |= figure > goal;
    }
}
