//! The values of the options that set limits. Each error says what was expected.

use std::time::Duration;

use tercet_scheme::Settings;

pub fn count(text: &str) -> Result<u64, &'static str> {
    text.parse().map_err(|_| "a whole number")
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|&seconds| seconds > 0.0);
    seconds
        .and_then(|it| Duration::try_from_secs_f64(it).ok())
        .ok_or("a positive number of seconds")
}

/// Bytes, with an optional unit such as `K`, `MB` or `GiB`. Each is 1024 of the last.
pub fn size(text: &str) -> Result<usize, &'static str> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let power = match unit.to_ascii_uppercase().as_str() {
        "" | "B" => Some(0),
        "K" | "KB" | "KIB" => Some(1),
        "M" | "MB" | "MIB" => Some(2),
        "G" | "GB" | "GIB" => Some(3),
        _ => None,
    };
    let bytes = number.parse::<f64>().ok().zip(power).map(|(n, power)| n * 1024f64.powi(power));
    let bytes = bytes.map(|bytes| bytes as usize).filter(|&bytes| bytes >= Settings::SMALLEST_HEAP);
    bytes.ok_or("a size of at least 1M, such as 64M or 2G")
}
