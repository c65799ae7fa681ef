//! Clocks and time zones.

use std::time::{Duration, Instant, SystemTime};

use jiff::Timestamp;
use jiff::tz::TimeZone;
use rustix::time::{ClockId, clock_gettime};
use tercet_vm::{Capability, Result, State, Value, Vm, primitives};

use super::{Text, environment_variable};

/// The moment from which a runtime counts jiffies.
struct Epoch(Instant);

impl State for Epoch {
    fn new(_: &mut Vm) -> Epoch {
        Epoch(Instant::now())
    }
}

fn nanoseconds(vm: &mut Vm, duration: Duration) -> Value {
    vm.integer(duration.as_nanos() as i128)
}

fn since_1970() -> Duration {
    SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default()
}

/// The zone that a value of `TZ` stands for. As in the C library, an unknown one is UTC.
fn zone_named(name: &str) -> TimeZone {
    let name = name.trim_start_matches(':');
    let name = name.split_once("zoneinfo/").map_or(name, |(_, name)| name);
    if name == "/etc/localtime" {
        return TimeZone::system();
    }
    TimeZone::posix(name)
        .or_else(|_| TimeZone::get(name))
        .or_else(|_| TimeZone::posix(&format!("{name},M3.2.0,M11.1.0")))
        .unwrap_or(TimeZone::UTC)
}

/// The zone called `name`, or the local one. A runtime that may not see the system's zones is in
/// UTC, and knows only that and the names that spell out their own rules.
fn zone(vm: &mut Vm, name: Option<Text>) -> Result<TimeZone> {
    if let Err(refusal) = vm.require(Capability::Environment) {
        return match name.as_deref() {
            None | Some("" | "UTC") => Ok(TimeZone::UTC),
            Some("GMT") => Ok(zone_named("GMT0")),
            Some(name) => TimeZone::posix(name).or(Err(refusal)),
        };
    }
    let name = name.map(|name| name.0.into()).or_else(|| environment_variable(vm, "TZ"));
    Ok(name.map_or_else(TimeZone::system, |name| zone_named(&name.to_string_lossy())))
}

pub fn local_zone(vm: &mut Vm) -> Result<TimeZone> {
    zone(vm, None)
}

primitives!(
    /// Returns the nanoseconds since a fixed moment in this run, on a clock that never goes back.
    #[name("current-jiffy", "get-internal-real-time")]
    fn current_jiffy(vm: &mut Vm) -> Value {
        let elapsed = vm.state::<Epoch>().0.elapsed();
        nanoseconds(vm, elapsed)
    }

    /// Returns how many of the units of `current-jiffy` make a second.
    #[name("jiffies-per-second")]
    fn jiffies_per_second(vm: &mut Vm) -> Value {
        nanoseconds(vm, Duration::from_secs(1))
    }

    /// Returns the nanoseconds of processor time that the process has used.
    #[name("get-internal-run-time")]
    fn run_time(vm: &mut Vm) -> Value {
        nanoseconds(vm, clock_gettime(ClockId::ProcessCPUTime).try_into().unwrap_or_default())
    }

    /// Returns the seconds since 1970 began, with a fraction.
    #[name("current-second")]
    fn current_second(vm: &mut Vm) -> Value {
        vm.float(since_1970().as_secs_f64())
    }

    /// Returns the whole seconds since 1970 began.
    #[name("current-time")]
    fn current_time(vm: &mut Vm) -> Value {
        vm.integer(since_1970().as_secs())
    }

    /// Returns a pair of the whole seconds since 1970 began, and the microseconds since then.
    #[name("gettimeofday")]
    fn time_of_day(vm: &mut Vm) -> Value {
        let now = since_1970();
        let seconds = vm.integer(now.as_secs());
        vm.cons(seconds, now.subsec_micros() as usize)
    }

    /// Returns the offset in seconds east of UTC, whether it is summer time, and the abbreviation,
    /// at `seconds` since 1970 in the zone called `name`, or in the local one.
    #[name("%zone-at")]
    fn zone_at(vm: &mut Vm, seconds: i64, name: Option<Text>) -> Result {
        let zone = zone(vm, name)?;
        let nearest = if seconds < 0 { Timestamp::MIN } else { Timestamp::MAX };
        let info = zone.to_offset_info(Timestamp::from_second(seconds).unwrap_or(nearest));
        let (offset, name) = (vm.integer(info.offset().seconds()), vm.string(info.abbreviation())?);
        Ok(vm.values(&[offset, info.dst().is_dst().into(), name]))
    }
);
