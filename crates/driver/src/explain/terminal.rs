//! The source, with notes under each line.

use anstyle::Style;
use unicode_width::UnicodeWidthStr;

use super::{Annotations, Check, Position, Verdict};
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

pub fn terminal(source: &str, annotations: &Annotations) -> String {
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
    text + &format!(
        "\n{BOLD}{}: {}{BOLD:#}\n",
        printable(&annotations.file),
        annotations.summary.sentence()
    )
}

fn notes(annotations: &Annotations) -> Vec<Note<'_>> {
    let mut notes = Vec::new();
    for function in &annotations.functions {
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
    lines.extend(check.help.iter().map(|help| format!("help: {}", help.replace('\n', " "))));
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
