//! Clocks and calendars.

use std::time::{Duration, Instant};

use jiff::civil::Date;
use jiff::tz::TimeZone;
use jiff::{SignedDuration, Timestamp, ZonedDateTime};
use rustix::time::{ClockId, clock_gettime};
use tercet_library::os::local_zone;
use tercet_vm::{ByteString, Dictionary, Error, Keyword, Result, Tuple, Value, Vm};

use crate::core::integers::bits_of;
use crate::primitive::{IntoJanet, Opt};
use crate::types::{Number, Struct, keyword, property};

fn out_of_range<E>(_: E) -> Error {
    Error::misc("time is outside the years -9999 to 9999", &[])
}

fn zone(vm: &mut Vm, local: Opt<bool>) -> Result<TimeZone> {
    if local.0 == Some(true) { local_zone(vm) } else { Ok(TimeZone::UTC) }
}

/// The moment that is `time` seconds after 1970 began, or else now.
fn moment(vm: &mut Vm, time: Opt<Value>, local: Opt<bool>) -> Result<ZonedDateTime> {
    let timestamp = match time.0 {
        Some(time) => Timestamp::from_second(bits_of(vm, time, true)? as i64),
        None => Ok(Timestamp::now()),
    };
    Ok(timestamp.map_err(out_of_range)?.to_zoned_datetime(zone(vm, local)?))
}

/// A part of a date, which is 0 if it is left out.
fn part(vm: &mut Vm, date: Dictionary, name: &str) -> Result<i64> {
    let value = property(vm, date.into(), name);
    match value.to() {
        _ if value == Value::NIL => Ok(0),
        // Any more is out of range anyway, and could overflow.
        Some(Number(x)) if x.fract() == 0.0 => Ok(x.clamp(-1e12, 1e12) as i64),
        _ => {
            let message = format!("bad slot #{name}, expected 64 bit signed integer, got ~S");
            Err(Error::misc(message, &[value]))
        }
    }
}

/// What a conversion of C89's `strftime` gives in the default locale.
fn convert(vm: &mut Vm, letter: u8, moment: &ZonedDateTime, is_local: bool) -> Result<String> {
    let own = [b'%', letter];
    let template: &[u8] = match letter {
        b'c' => b"%a %b %e %H:%M:%S %Y",
        b'x' => b"%m/%d/%y",
        b'X' => b"%H:%M:%S",
        b'y' => return Ok(format!("{:02}", moment.year().rem_euclid(100))),
        b'Z' if !is_local => b"GMT",
        _ if b"aAbBdHIjmMpSUwWYZ%".contains(&letter) => &own,
        _ => {
            let text = own.as_slice().into_janet(vm)?;
            return Err(Error::misc("invalid conversion specifier '~A'", &[text]));
        }
    };
    jiff::fmt::strtime::format(template, moment).map_err(out_of_range)
}

functions!(
    /// Returns the whole seconds since 1970 began.
    #[name("os/time")]
    fn time(_: &mut Vm) -> f64 {
        clock_gettime(ClockId::Realtime).tv_sec as f64
    }

    /// Returns the seconds on the clock :realtime (the default), :monotonic or :cputime. `format`
    /// is :double (the default), :int, or :tuple for the seconds and the nanoseconds.
    #[name("os/clock")]
    fn clock(vm: &mut Vm, source: Opt<Keyword>, format: Opt<Keyword>) -> Result {
        let unknown = |choices: &str, given: Opt<Keyword>| {
            let given = given.0.map_or(Value::NIL, Value::from);
            Error::misc(format!("expected {choices}, got ~S"), &[given])
        };
        let now = clock_gettime(match source.0.as_ref().map(Keyword::as_str) {
            None | Some("realtime") => ClockId::Realtime,
            Some("monotonic") => ClockId::Monotonic,
            Some("cputime") => ClockId::ProcessCPUTime,
            _ => return Err(unknown(":realtime, :monotonic, or :cputime", source)),
        });
        let (seconds, nanoseconds) = (now.tv_sec as f64, now.tv_nsec as f64);
        match format.0.as_ref().map(Keyword::as_str) {
            None | Some("double") => Ok(vm.float(seconds + nanoseconds / 1e9)),
            Some("int") => Ok(vm.float(seconds)),
            Some("tuple") => {
                let parts = [seconds, nanoseconds].map(|part| vm.float(part));
                Tuple::new(vm, &parts).into_janet(vm)
            }
            _ => Err(unknown(":double, :int, or :tuple", format)),
        }
    }

    /// Waits for `n` seconds, in which no other task runs.
    #[name("os/sleep")]
    #[needs_frames]
    fn sleep(vm: &mut Vm, n: Number) -> Result<()> {
        if n.0 < 0.0 || n.0.is_nan() {
            return Err(Error::misc("invalid argument to sleep", &[]));
        }
        let duration = Duration::try_from_secs_f64(n.0).ok();
        vm.wait_until(duration.and_then(|duration| Instant::now().checked_add(duration)), || false);
        vm.check_limits()
    }

    /// Returns a struct of the :year, :month, :month-day, :week-day, :year-day, :hours, :minutes
    /// and :seconds of `time` or of now, all counted from 0, and :dst. It is in UTC unless `local`.
    #[name("os/date")]
    fn date(vm: &mut Vm, time: Opt<Value>, local: Opt<bool>) -> Result<Struct> {
        let moment = moment(vm, time, local)?;
        let is_summer = moment.time_zone().to_offset_info(moment.timestamp()).dst().is_dst();
        let mut items = vec![keyword(vm, "dst"), is_summer.into()];
        for (name, n) in [
            ("year", moment.year()),
            ("month", i16::from(moment.month()) - 1),
            ("month-day", i16::from(moment.day()) - 1),
            ("week-day", moment.weekday().to_sunday_zero_offset().into()),
            ("year-day", moment.day_of_year() - 1),
            ("hours", moment.hour().into()),
            ("minutes", moment.minute().into()),
            ("seconds", moment.second().into()),
        ] {
            items.extend([keyword(vm, name), vm.float(n.into())]);
        }
        Struct::of_items(vm, &items, Value::NIL)
    }

    /// The inverse of `os/date`. A part that is out of its range carries over into the next.
    #[name("os/mktime")]
    fn mktime(vm: &mut Vm, date: Dictionary, local: Opt<bool>) -> Result<f64> {
        let (months, mut seconds) = (part(vm, date, "year")? * 12 + part(vm, date, "month")?, 0);
        for (name, count) in [("month-day", 1), ("hours", 24), ("minutes", 60), ("seconds", 60)] {
            seconds = seconds * count + part(vm, date, name)?;
        }
        let year = months.div_euclid(12).try_into().map_err(out_of_range)?;
        let first = Date::new(year, months.rem_euclid(12) as i8 + 1, 1).map_err(out_of_range)?;
        let civil = first.at(0, 0, 0, 0).checked_add(SignedDuration::from_secs(seconds));
        let candidates = zone(vm, local)?.to_ambiguous_timestamp(civil.map_err(out_of_range)?);
        // An hour comes twice when summer time ends.
        let timestamp = match property(vm, date.into(), "dst") {
            Value::FALSE => candidates.later(),
            _ => candidates.compatible(),
        };
        Ok(timestamp.map_err(out_of_range)?.as_second() as f64)
    }

    /// Returns `fmt` with the conversions of C89's `strftime` filled in for `time` or for now. It
    /// is in UTC unless `local`.
    #[name("os/strftime")]
    fn strftime(
        vm: &mut Vm,
        fmt: ByteString,
        time: Opt<Value>,
        local: Opt<bool>,
    ) -> Result<Vec<u8>> {
        let (moment, mut bytes) = (moment(vm, time, local)?, fmt.as_slice().iter());
        let mut out = Vec::new();
        while let Some(&byte) = bytes.next() {
            if byte != b'%' {
                out.push(byte);
                continue;
            }
            let letter =
                bytes.next().ok_or_else(|| Error::misc("invalid conversion specifier", &[]));
            out.extend(convert(vm, *letter?, &moment, local.0 == Some(true))?.bytes());
            vm.check_room(out.len(), 1)?;
            vm.spend(1)?;
        }
        Ok(out)
    }
);
