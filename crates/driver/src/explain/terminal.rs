//! The source, with notes under each line.

use anstyle::Style;
use unicode_width::UnicodeWidthStr;

use super::{Annotations, Check, Position, Program, Verdict};
use crate::report::{BOLD, CYAN, FAINT, GREEN, RED, YELLOW, printable};

/// Past this column a note gives its place as a number, so that it is never a screen of spaces.
const FURTHEST_COLUMN: usize = 160;

struct Note<'a> {
    at: &'a Position,
    style: Style,
    rule: &'static str,
    /// The first is in the note's style.
    lines: Vec<String>,
}

pub fn terminal(program: &Program) -> String {
    let total = program.total_sentence().map(|total| format!("{BOLD}{total}{BOLD:#}\n"));
    let listings = program.files().map(|annotations| {
        let heading = format!("{BOLD}{}{BOLD:#}\n", printable(&annotations.file));
        if total.is_some() { heading + &listing(annotations) } else { listing(annotations) }
    });
    Vec::from_iter(listings.chain(total.clone())).join("\n")
}

fn listing(annotations: &Annotations) -> String {
    let source = annotations.source;
    let mut notes = notes(annotations).into_iter().peekable();
    let width = source.lines().count().to_string().len();
    let margin = |number: &str| format!("{FAINT}{number:>width$} │{FAINT:#}");
    let mut text = String::new();
    for (number, line) in (1..).zip(source.lines()) {
        text += format!("{} {}", margin(&number.to_string()), shown(line)).trim_end();
        text.push('\n');
        while let Some(note) = notes.next_if(|note| note.at.range.line == number) {
            for row in note.draw(line) {
                text += &format!("{} {row}\n", margin(""));
            }
        }
    }
    let file = printable(&annotations.file);
    text.push('\n');
    for assert in &annotations.unproven {
        let (line, sentence) = (assert.range.line, printable(&assert.sentence()));
        text += &format!("{YELLOW}{file}:{line}: {sentence}{YELLOW:#}\n");
    }
    text + &format!("{BOLD}{file}: {}{BOLD:#}\n", annotations.summary.sentence())
}

fn notes<'a>(annotations: &'a Annotations) -> Vec<Note<'a>> {
    let mut notes = Vec::new();
    for function in &annotations.functions {
        let first = notes.len();
        notes.extend(function.variables.iter().map(|variable| {
            let name = variable.name.as_deref().unwrap_or_default();
            Note {
                at: &variable.at,
                style: CYAN,
                rule: "·",
                lines: vec![format!("{name}: {}", variable.sentence())],
            }
        }));
        notes.extend(function.checks.iter().map(check_note));
        for note in notes[first..].iter_mut().filter(|_| function.is_instance) {
            note.lines[0] += &format!(", in `{}`", function.name);
        }
    }
    notes.sort_by_key(|note| note.at.range);
    notes
}

fn check_note(check: &Check) -> Note<'_> {
    let mut lines = vec![check.sentence()];
    if check.verdict == Verdict::Proved {
        return Note { at: &check.at, style: GREEN, rule: "─", lines };
    }
    lines.extend(check.reason.lines().map(str::to_owned));
    let offers = check.help.iter().flat_map(|help| help.lines()).enumerate();
    lines.extend(
        offers.map(|(row, offer)| format!("{:6}{offer}", if row == 0 { "help:" } else { "" })),
    );
    Note {
        at: &check.at,
        style: if check.verdict == Verdict::Kept { YELLOW } else { RED },
        rule: "━",
        lines,
    }
}

impl Note<'_> {
    fn draw(&self, line: &str) -> Vec<String> {
        let range = self.at.range;
        let start = range.column as usize - 1;
        let end =
            if range.end_line == range.line { range.end_column as usize - 1 } else { usize::MAX };
        let width_before = |column: usize| {
            shown(&String::from_iter(line.chars().take(column.min(FURTHEST_COLUMN)))).width()
        };
        let (indent, pointer) = if start < FURTHEST_COLUMN {
            (
                width_before(start),
                self.rule.repeat((width_before(end) - width_before(start)).max(1)),
            )
        } else {
            (0, format!("column {}:", range.column))
        };
        let style = self.style;
        let rows = self.lines.iter().enumerate().map(|(row, text)| match row {
            0 => format!("{:indent$}{style}{pointer} {}{style:#}", "", printable(text)),
            _ => format!("{:indent$}  {}", "", printable(text)),
        });
        rows.collect()
    }
}

fn shown(source: &str) -> String {
    printable(source).replace('\t', "    ")
}
