//! Reports with source excerpts, drawn by ariadne.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::Range;

use ambit_hir::{Db, FileDiagnostic, FileSpan, Severity, SourceFile};
use anstream::adapter::strip_str;
use ariadne::{Color, Config, Label, Report, ReportKind};

use super::{CYAN, FAINT, printable, title};

/// A longer line is cut down to the part around its first label.
const WIDEST_LINE: usize = 200;
/// A longer call is cut.
const LONGEST_WITNESS: usize = 1000;

pub fn render(db: &dyn Db, diagnostic: &FileDiagnostic) -> String {
    let color = if diagnostic.severity == Severity::Error { Color::Red } else { Color::Yellow };
    let mut marks = vec![Mark::new(db, diagnostic.primary.span, &diagnostic.primary.text, color)];
    marks.extend(
        diagnostic
            .secondary
            .iter()
            .map(|label| Mark::new(db, label.span, &label.text, Color::Blue)),
    );

    let mut text = title(diagnostic.severity, diagnostic.code, &diagnostic.message);
    while let Some(file) = marks.first().map(|mark| mark.at.file) {
        let (in_file, rest): (Vec<_>, _) = marks.into_iter().partition(|mark| mark.at.file == file);
        let remarks = if rest.is_empty() { remarks(diagnostic) } else { Vec::new() };
        text += &draw(db, file, &in_file, &remarks);
        marks = rest;
    }
    text + "\n"
}

/// A heading and its text, under the excerpt.
type Remark = (&'static str, String);

fn remarks(diagnostic: &FileDiagnostic) -> Vec<Remark> {
    let witness =
        diagnostic.witness.iter().map(|call| match call.char_indices().nth(LONGEST_WITNESS) {
            Some((cut, _)) => format!("{}…\n(`--message-format json` has all of it)", &call[..cut]),
            None => call.clone(),
        });
    let witness = witness.map(|call| ("it traps for", call));
    let notes = diagnostic.notes.iter().map(|note| ("note", note.clone()));
    witness.chain(notes).chain(diagnostic.help.iter().map(|help| ("help", help.clone()))).collect()
}

/// A label, cut to its first line. Lines and columns count from 0.
struct Mark<'a> {
    at: FileSpan,
    line: usize,
    columns: Range<usize>,
    text: &'a str,
    color: Color,
}

impl<'a> Mark<'a> {
    fn new(db: &dyn Db, at: FileSpan, text: &'a str, color: Color) -> Self {
        let (start, end) =
            (at.file.line_column(db, at.span.start), at.file.line_column(db, at.span.end));
        let end = if end.line == start.line { end.column as usize - 1 } else { usize::MAX };
        let text = if text.is_empty() { "here" } else { text };
        Mark {
            at,
            line: start.line as usize - 1,
            columns: start.column as usize - 1..end,
            text,
            color,
        }
    }
}

/// Draws the marks of one file under a heading that gives the place of the first.
fn draw(db: &dyn Db, file: SourceFile, marks: &[Mark], remarks: &[Remark]) -> String {
    let place = printable(&marks[0].at.location(db).to_string());
    if file.text(db).is_empty() {
        return format!("  at {place}\n") + &remark_lines(remarks, "  ");
    }
    let excerpt = Excerpt::new(db, file, marks);
    // From the right on each line, so that no label's arrow crosses another.
    let mut ordered = Vec::from_iter(marks);
    ordered.sort_by_key(|mark| (mark.line, Reverse(mark.columns.start)));
    let labels = ordered.into_iter().zip(0..).filter_map(|(mark, order)| {
        let label = Label::new(excerpt.span(mark)?).with_order(order);
        Some(label.with_message(printable(mark.text)).with_color(mark.color))
    });
    let mut drawn = Vec::new();
    Report::build(ReportKind::Error, 0..0)
        .with_config(Config::new().with_color(true))
        .with_labels(labels)
        .finish()
        .write(ariadne::Source::from(&excerpt.text), &mut drawn)
        .expect("writing to memory cannot fail");

    // ariadne knows only the excerpt, so its title and its `file:line:column` are replaced.
    let drawn = String::from_utf8_lossy(&drawn);
    let mut lines = drawn.lines();
    let heading = lines.nth(1).unwrap_or_default();
    let closing = lines.next_back().unwrap_or_default();
    let mut text = heading.replacen("<unknown>:1:1", &place, 1) + "\n";
    for line in lines.filter(|line| strip_str(line).to_string().trim() != "│") {
        text += &join_colors(line);
    }
    let width = strip_str(closing).to_string().chars().count();
    text + &remark_lines(remarks, &format!("{FAINT}{:>width$}{FAINT:#} ", "│"))
        + &join_colors(closing)
}

fn remark_lines(remarks: &[Remark], margin: &str) -> String {
    let lines = |(heading, text): &Remark| {
        let indent = " ".repeat(heading.len() + 2);
        let text = printable(text).replace('\n', &format!("\n{margin}{indent}"));
        format!("{margin}{CYAN}{heading}:{CYAN:#} {text}\n")
    };
    remarks.iter().map(lines).collect()
}

/// ariadne colours each character by itself; this joins runs of one colour, to keep logs small.
fn join_colors(line: &str) -> String {
    const RESET: &str = "\x1b[0m";
    let (mut text, mut active) = (String::new(), "");
    for piece in line.split(RESET) {
        let color = piece
            .find('\x1b')
            .and_then(|start| Some(&piece[start..=start + piece[start..].find('m')?]));
        match piece.strip_prefix(active).filter(|_| !active.is_empty()) {
            Some(rest) => text += rest,
            None => text.extend([if active.is_empty() { "" } else { RESET }, piece]),
        }
        active = color.unwrap_or_default();
    }
    text.trim_end().to_owned() + "\n"
}

/// The marked lines at their own line numbers, with all others empty: cheap to draw in any file.
struct Excerpt {
    text: String,
    windows: BTreeMap<usize, Window>,
}

/// The columns of a line that are shown, and where the first of them is in the excerpt.
struct Window {
    columns: Range<usize>,
    offset: usize,
}

impl Excerpt {
    fn new(db: &dyn Db, file: SourceFile, marks: &[Mark]) -> Excerpt {
        let mut first_columns = BTreeMap::new();
        for mark in marks {
            first_columns.entry(mark.line).or_insert(mark.columns.start);
        }
        let mut excerpt = Excerpt { text: String::new(), windows: BTreeMap::new() };
        let (mut next_line, mut offset) = (0, 0);
        for (line, column) in first_columns {
            let source = crate::project::line_text(db, file, line);
            let length = source.chars().count();
            let start =
                if length > WIDEST_LINE { column.saturating_sub(WIDEST_LINE / 4) } else { 0 };
            let end = length.min(start + WIDEST_LINE);
            let before = "\n".repeat(line - next_line) + if start > 0 { "…" } else { "" };
            let shown: String = source.chars().take(end).skip(start).collect();
            offset += before.chars().count();
            excerpt.windows.insert(line, Window { columns: start..end, offset });
            // The last character gives a mark at the end of the line something to point at.
            excerpt.text.extend([
                before.as_str(),
                &printable(&shown),
                if end < length { "…\n" } else { " \n" },
            ]);
            (next_line, offset) = (line + 1, offset + end - start + 2);
        }
        excerpt
    }

    /// In characters. `None` for a mark outside the part of its line that is shown.
    fn span(&self, mark: &Mark) -> Option<Range<usize>> {
        let Window { columns, offset } = &self.windows[&mark.line];
        if mark.columns.start > columns.end || mark.columns.end < columns.start {
            return None;
        }
        let place =
            |column: usize| offset + column.clamp(columns.start, columns.end) - columns.start;
        let start = place(mark.columns.start);
        Some(start..place(mark.columns.end).max(start + 1))
    }
}
