//! Reports of errors that nothing handled.

use std::fmt::Write;

use annotate_snippets::{AnnotationKind, Level, Origin, Snippet};
use tercet_library::languages::{self, INPUT_NAME, Trace, location_of};
use tercet_vm::{
    Breach, DENIED, Frame, Host, HostData, Location, Result, Signal, Str, Symbol, Value, Vm,
    primitives,
};

use crate::catalogue::{advice, visible_names};
use crate::console::Console;
use crate::modules;
use crate::print::{Style, format_message, to_short_string};
use crate::sources::Sources;

pub const UNBOUND: &str = "Unbound variable: ~S";

/// The most lines in a backtrace.
const MOST_FRAMES: usize = 20;

#[derive(Clone, Default)]
pub struct Report {
    pub message: String,
    pub location: Option<Location>,
    pub frames: Vec<Frame>,
    has_more_frames: bool,
    help: Option<String>,
    pub is_broken_pipe: bool,
    pub is_warning: bool,
}

/// An error that has reached Rust.
pub struct Failure {
    pub report: Report,
    /// The symbol that `catch` would see, and the last argument of a standard error.
    pub key: Value,
    pub data: Value,
    pub raised: Option<Value>,
}

impl Failure {
    /// `signal` is a fault or a breach, or comes from `%fail`.
    pub fn of(vm: &mut Vm, signal: Signal) -> Failure {
        match signal {
            Signal::Fault(fault) => {
                let (key, data) = (vm.symbol(fault.key), fault.data);
                let who = fault.who.as_deref();
                let message = format_message(vm, &fault.message, &fault.irritants);
                let errno = if fault.key == "system-error" { data } else { Value::FALSE };
                let report = Report::new(vm, who, message, errno, fault.location);
                Failure { report, key, data, raised: None }
            }
            Signal::Uncaught(facts) => {
                let fact = |index| facts.items().nth(index);
                let report = fact(0).and_then(Value::to::<Host<Report>>).expect("`%fail` made it");
                let data = fact(3).and_then(|arguments| arguments.items().nth(3));
                let [key, data] = [fact(2), data].map(|it| it.unwrap_or(Value::FALSE));
                Failure { report: (*report).clone(), key, data, raised: fact(1) }
            }
            Signal::Limit(breach) => {
                let (report, key, data) = (Report::of_breach(breach), Value::FALSE, Value::FALSE);
                Failure { report, key, data, raised: None }
            }
            other => unreachable!("the VM deals with {other:?}, or the caller does"),
        }
    }
}

impl HostData for Report {
    const NAME: &'static str = "error report";
}

impl Report {
    fn new(
        vm: &mut Vm,
        who: Option<&str>,
        message: String,
        data: Value,
        location: Option<Location>,
    ) -> Report {
        let Trace { location: place, mut frames, help } =
            languages::take_trace(vm).unwrap_or_default();
        let (own, more) = vm.backtrace(MOST_FRAMES);
        frames.extend(own);
        let (location, more) =
            (location.or(place), more + frames.len().saturating_sub(MOST_FRAMES));
        frames.truncate(MOST_FRAMES);
        let message = match who {
            // A private primitive's name would mean little to the user, unless it is all they get.
            Some(who)
                if !who.is_empty() && (!who.starts_with('%') || message.starts_with(DENIED)) =>
            {
                format!("In procedure {who}: {message}")
            }
            _ => message,
        };
        let location = location.or_else(|| frames.first().map(|frame| frame.location.clone()));
        let errno = data.items().next().and_then(Value::to).map(std::io::Error::from_raw_os_error);
        let is_broken_pipe =
            errno.is_some_and(|errno| errno.kind() == std::io::ErrorKind::BrokenPipe);
        Report {
            message,
            location,
            frames,
            has_more_frames: more > 0,
            help,
            is_broken_pipe,
            is_warning: false,
        }
    }

    pub fn of_breach(Breach { message, location, backtrace, .. }: Breach) -> Report {
        let (frames, more) = backtrace.unwrap_or_default();
        Report { message, location, frames, has_more_frames: more > 0, ..Report::default() }
    }

    /// The report of a fault that was found without running anything.
    pub fn of_source(
        message: String,
        location: Option<Location>,
        help: Option<String>,
        is_warning: bool,
    ) -> Report {
        Report { message, location, help, is_warning, ..Report::default() }
    }

    /// What puts reports in the order of their places, and tells them apart.
    pub fn key(&self) -> impl Ord + use<> {
        let place = self.location.clone().map(|at| (at.file, at.line, at.column));
        (place, self.message.clone())
    }

    /// Adds a guess at what was meant, if this is about an unbound variable. This may collect.
    fn with_advice(mut self, vm: &mut Vm, template: &str, irritants: &[Value]) -> Report {
        let name = irritants.first().and_then(|name| name.to::<Symbol>());
        if let Some(name) = name.filter(|_| template == UNBOUND).map(Symbol::name) {
            let at = self.location.as_ref();
            let module = at.and_then(|at| modules::defined_in(vm, &at.file));
            let module = module.unwrap_or_else(|| modules::current(vm));
            let mut candidates =
                at.map_or(Vec::new(), |at| words_before(&vm.state::<Sources>(), at));
            candidates.extend(visible_names(vm, module));
            self.help = advice(vm, name.as_str(), &candidates);
        }
        self
    }

    pub fn text(&self, vm: &mut Vm) -> String {
        self.render(&vm.state::<Sources>(), &vm.state::<Console>())
    }

    pub(crate) fn render(&self, sources: &Sources, console: &Console) -> String {
        let level = if self.is_warning { Level::WARNING } else { Level::ERROR };
        let title = level.primary_title(&self.message);
        let group = match &self.location {
            None => annotate_snippets::Group::with_title(title),
            Some(at) => match sources
                .line(at)
                .and_then(|line| Some((marked_span(&line, sources.column(at, &line))?, line)))
            {
                Some((span, line)) => title.element(
                    Snippet::source(line)
                        .line_start(at.line as usize)
                        .path(&*at.file)
                        .annotation(AnnotationKind::Primary.span(span)),
                ),
                None => title.element(
                    Origin::path(&*at.file).line(at.line as usize).char_column(at.column as usize),
                ),
            },
        };
        let group = group.elements(self.help.iter().map(|help| Level::HELP.message(help)));
        let mut text = console.renderer().render(&[group]) + "\n";
        if !self.frames.is_empty() {
            text.push_str("Backtrace, innermost first:\n");
        }
        for Frame { procedure, location, count } in &self.frames {
            let repeats = if *count > 1 { format!(" ({count} times)") } else { String::new() };
            _ = writeln!(
                text,
                "  {} at {location}{repeats}",
                procedure.as_deref().unwrap_or("<anonymous>")
            );
        }
        text + if self.has_more_frames { "  ...\n" } else { "" }
    }
}

/// The words of the top-level form at `at`, up to there. Compiled code has lost its scopes, so
/// these stand in for the local variables.
fn words_before(sources: &Sources, at: &Location) -> Vec<String> {
    let text = sources.text(sources.index(&at.file)).unwrap_or_default();
    let text = String::from_utf8_lossy(&text);
    let mut lines: Vec<String> = text.lines().take(at.line as usize).map(str::to_owned).collect();
    if let Some(last) = lines.last_mut() {
        *last = last.chars().take((at.column as usize).saturating_sub(1)).collect();
    }
    let start = lines.iter().rposition(|line| line.starts_with('(')).unwrap_or(lines.len());
    let code = lines[start..].iter().filter_map(|line| line.split([';', '"']).next());
    let words = code.flat_map(|line| line.split(|c: char| c.is_whitespace() || "()[]".contains(c)));
    let is_name = |word: &&str| !word.is_empty() && !word.starts_with(['\'', '`', ',', '#']);
    words.rev().filter(is_name).map(str::to_owned).collect()
}

/// The bytes to underline: the name that starts at `column`, or the list as far as the line goes.
pub fn marked_span(line: &str, column: u32) -> Option<std::ops::Range<usize>> {
    let mut rest = line.char_indices().skip(column.checked_sub(1)? as usize);
    let (start, first) = rest.next()?;
    let mut depth = i32::from(matches!(first, '(' | '['));
    let is_list = depth > 0;
    let end = rest.find_map(|(index, c)| {
        depth += i32::from(matches!(c, '(' | '[')) - i32::from(matches!(c, ')' | ']'));
        match is_list {
            true => (depth == 0).then_some(index + 1),
            false => (depth != 0 || c.is_whitespace()).then_some(index),
        }
    });
    Some(start..end.unwrap_or(line.len()))
}

primitives!(
    /// Describes an error and the stack beneath it. `data` is a system error's `(errno)` or `#f`,
    /// and `location` is `(file line column)` or `#f`.
    #[name("%make-report")]
    #[needs_frames]
    fn make_report(
        vm: &mut Vm,
        who: Value,
        template: Str,
        irritants: Value,
        data: Value,
        location: Value,
    ) -> Host<Report> {
        let irritants: Vec<Value> =
            irritants.items().take(irritants.list_length().unwrap_or(0)).collect();
        let template = template.to_string();
        let message = format_message(vm, &template, &irritants);
        let who = who.is_true().then(|| to_short_string(vm, who, Style::Display, 200));
        let report = Report::new(vm, who.as_deref(), message, data, location_of(location));
        let report = report.with_advice(vm, &template, &irritants);
        Host::new(vm, report, &[])
    }

    /// Returns the message of `report`.
    #[name("%report-message")]
    fn report_message(vm: &mut Vm, report: Host<Report>) -> Result {
        vm.string(&report.message)
    }

    /// Returns the text of `report` for the REPL to show, or `#f` if nobody reads the output.
    #[name("%report-text")]
    fn report_text(vm: &mut Vm, report: Host<Report>, has_backtrace: bool) -> Result {
        if report.is_broken_pipe {
            return Ok(Value::FALSE);
        }
        let mut report = (*report).clone();
        // What is beyond the form that was typed belongs to the REPL's outer levels.
        let is_typed = |frame: &Frame| {
            frame.procedure.as_deref() == Some("<top level>") && *frame.location.file == *INPUT_NAME
        };
        let typed = report.frames.iter().position(is_typed).map(|index| index + 1);
        if let Some(count) = if has_backtrace { typed } else { Some(0) } {
            report.frames.truncate(count);
            report.has_more_frames = false;
        }
        let text = report.text(vm);
        vm.string(&text)
    }

    /// Ends the program's run with `report`. The `facts` are what was raised, its key and its
    /// arguments.
    #[name("%fail")]
    fn fail(vm: &mut Vm, report: Host<Report>, facts: &[Value]) -> Result {
        Err(Signal::Uncaught(vm.list(&[&[report.into()], facts].concat())).into())
    }
);
