//! Errors, warnings and timings, on standard error.

mod human;
mod json;

use std::cell::RefCell;
use std::io::Write;
use std::time::{Duration, Instant};

use ambit_hir::{Db, FileDiagnostic, Severity};
use ambit_syntax::Code;
use ambit_types::ty::Ty;
use ambit_types::value::Value;
use ambit_types::{Definitions, eval};
use anstream::ColorChoice;
use anstyle::{AnsiColor, Style};

use crate::cli::{Cli, MessageFormat};
use crate::failure::{Failure, Problem};

pub use ambit_syntax::printable;
pub use json::SourceRange;

/// More reports than this would push the first, which matter most, out of any terminal.
const MOST_REPORTS: usize = 100;

pub const BOLD: Style = Style::new().bold();
pub const FAINT: Style = Style::new().dimmed();
pub const RED: Style = AnsiColor::Red.on_default().bold();
pub const YELLOW: Style = AnsiColor::Yellow.on_default().bold();
pub const GREEN: Style = AnsiColor::Green.on_default();
pub const CYAN: Style = AnsiColor::Cyan.on_default();

pub struct Console {
    pub format: MessageFormat,
    /// `None` unless `--timings` asked for them.
    timings: Option<RefCell<Vec<(&'static str, Duration)>>>,
}

impl Console {
    pub fn new(cli: &Cli) -> Console {
        match cli.color {
            clap::ColorChoice::Auto => ColorChoice::Auto,
            clap::ColorChoice::Always => ColorChoice::Always,
            clap::ColorChoice::Never => ColorChoice::Never,
        }
        .write_global();
        Console { format: cli.message_format, timings: cli.timings.then(RefCell::default) }
    }

    /// The text always has colours, which [`Self::say`] drops unless they are wanted.
    pub fn render(&self, db: &dyn Db, diagnostics: &[FileDiagnostic]) -> String {
        let each = diagnostics.iter();
        match self.format {
            MessageFormat::Json => each.map(|found| json::diagnostic(db, found)).collect(),
            MessageFormat::Short => each.map(|found| short(db, found)).collect(),
            MessageFormat::Human => {
                let (mut shown, total) = (Vec::from_iter(each), diagnostics.len());
                if total > MOST_REPORTS {
                    shown.sort_by_key(|found| found.severity);
                    shown.truncate(MOST_REPORTS);
                }
                let mut text: String = shown.iter().map(|found| human::render(db, found)).collect();
                if total > shown.len() {
                    let rest = total - shown.len();
                    text += &format!("and {rest} more; --message-format short lists them all\n");
                }
                text
            }
        }
    }

    /// Nothing is left to do if standard error cannot be written, so that is no failure.
    pub fn say(&self, text: &str) {
        let _ = anstream::stderr().lock().write_all(text.as_bytes());
    }

    /// Reports a failure unless that is done already, and gives its exit status.
    pub fn conclude(&self, failure: Failure) -> u8 {
        match failure {
            Failure::Status(status) => status,
            Failure::Problem(problem) => {
                self.say(&self.render_problem(&problem));
                problem.kind.status()
            }
        }
    }

    pub fn time<T>(&self, phase: &'static str, work: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let result = work();
        self.record(phase, start.elapsed());
        result
    }

    pub fn record(&self, phase: &'static str, time: Duration) {
        let Some(timings) = &self.timings else { return };
        let mut timings = timings.borrow_mut();
        match timings.iter_mut().find(|(name, _)| *name == phase) {
            Some((_, total)) => *total += time,
            None => timings.push((phase, time)),
        }
    }

    /// Prints the phases timed since the last call.
    pub fn print_timings(&self) {
        let mut timings = self.timings.as_ref().map(RefCell::take).unwrap_or_default();
        if timings.is_empty() {
            return;
        }
        timings.push(("total", timings.iter().map(|(_, time)| *time).sum()));
        for (phase, time) in timings {
            let milliseconds = time.as_secs_f64() * 1e3;
            self.say(&match self.format {
                MessageFormat::Json => json::timing(phase, milliseconds),
                _ => format!("{phase:<18} {milliseconds:>9.1} ms\n"),
            });
        }
    }

    fn render_problem(&self, problem: &Problem) -> String {
        if self.format == MessageFormat::Json {
            return json::problem(problem);
        }
        let mut text = title(Severity::Error, problem.kind.into(), &problem.message);
        if let Some(help) = &problem.help {
            text += &format!("{CYAN}help:{CYAN:#} {}\n", printable(help));
        }
        text
    }
}

/// "1 error", "2 errors".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The value as it prints inside another, where a text stands in quotes. No type's own `text` runs.
pub fn quoted(db: &dyn Db, value: &Value, ty: &Ty) -> String {
    eval::show_parts(&Definitions(db), value, ty)
}

pub fn escape_html(text: &str) -> String {
    printable(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}

fn severity_name(severity: Severity) -> &'static str {
    match severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
    }
}

fn title(severity: Severity, code: Code, message: &str) -> String {
    let style = if severity == Severity::Error { RED } else { YELLOW };
    let (name, message) = (severity_name(severity), printable(message));
    format!("{style}{name}[{code}]{style:#}{BOLD}: {message}{BOLD:#}\n")
}

fn short(db: &dyn Db, diagnostic: &FileDiagnostic) -> String {
    let place = printable(&diagnostic.primary.span.location(db).to_string());
    let message = match diagnostic.primary.text.as_str() {
        "" => diagnostic.message.clone(),
        label => format!("{}: {label}", diagnostic.message),
    };
    format!("{place}: {}", title(diagnostic.severity, diagnostic.code, &message.replace('\n', " ")))
}
