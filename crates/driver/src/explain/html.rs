//! One self-contained page. It has no script: the hover texts are attributes, shown by the style sheet.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use ambit_hir::Span;

use super::{Annotations, Check, Function, Program, Verdict};
use crate::report::escape_html as escape;

const STYLE: &str = include_str!("../../assets/explain.css");

/// Browsers stop nesting elements not far above this. The innermost marks of a longer chain are left out.
const DEEPEST_MARK: usize = 100;

/// All that is known of one stretch of source.
#[derive(Default)]
struct Mark {
    verdict: Option<Verdict>,
    hover: Vec<String>,
}

pub fn html(program: &Program) -> String {
    let file = escape(&program.root.file);
    let sections: String = program.files().enumerate().map(section).collect();
    let total = program.total_sentence().map(|total| format!("<footer>{total}</footer>\n"));
    let total = total.unwrap_or_default();
    format!(
        r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{file}: ambit explain</title>
<style>
{STYLE}</style>
</head>
<body>
<main>
{sections}</main>
{total}</body>
</html>
"#
    )
}

fn section((number, annotations): (usize, &Annotations)) -> String {
    // A line of the root is `#L7`, and one of its second import `#F2L7`.
    let anchor = if number == 0 { "L".into() } else { format!("F{number}L") };
    let (file, summary) = (escape(&annotations.file), annotations.summary.sentence());
    let links = annotations.functions.iter().map(|function| function_link(function, &anchor));
    let (functions, rows) = (String::from_iter(links), rows(annotations, &anchor));
    format!(
        r#"<header>
<h1>{file}</h1>
<p>{summary}. A <span class="proved">proved</span> check costs nothing; a <span class="kept">kept</span> one runs. Point at an expression to see its range.</p>
<nav>{functions}</nav>
</header>
<section>
{rows}</section>
"#
    )
}

fn function_link(function: &Function, anchor: &str) -> String {
    let class = if function.summary.kept == 0 { "clean" } else { "checked" };
    let (line, name, summary) = (function.at.range.line, escape(&function.name), &function.summary);
    format!(
        r##"<a class="{class}" href="#{anchor}{line}">{name} <small>{}/{} proved</small></a>"##,
        summary.proved, summary.checks
    )
}

fn rows(annotations: &Annotations, anchor: &str) -> String {
    let source = annotations.source;
    let marks = marks(annotations);
    let mut marks =
        marks.iter().map(|(&(start, Reverse(end)), mark)| (Span::new(start, end), mark)).peekable();
    let mut notes: BTreeMap<u32, String> = BTreeMap::new();
    for function in &annotations.functions {
        for variable in &function.variables {
            let (name, sentence) =
                (variable.name.as_deref().unwrap_or_default(), variable.sentence());
            *notes.entry(variable.at.range.line).or_default() +=
                &format!("<p><b>{}</b> {}</p>", escape(name), escape(&sentence));
        }
        for check in function.checks.iter().filter(|check| check.verdict != Verdict::Proved) {
            let (class, text) = (check.verdict.word(), prose(&check_text(check)));
            *notes.entry(check.at.range.line).or_default() +=
                &format!(r#"<p class="why {class}">{text}</p>"#);
        }
    }
    for assert in &annotations.unproven {
        *notes.entry(assert.range.line).or_default() +=
            &format!(r#"<p class="why kept">{}</p>"#, prose(&assert.sentence()));
    }

    let (mut text, mut start) = (String::new(), 0);
    for (number, whole) in (1..).zip(source.split_inclusive('\n')) {
        let line = start..start + whole.trim_end_matches(['\r', '\n']).len();
        start += whole.len();
        let on_line = std::iter::from_fn(|| marks.next_if(|(span, _)| span.range().start < start));
        let code = marked_line(source, line, on_line);
        let notes = notes.get(&number).map_or("", String::as_str);
        text += &format!(
            "<div id=\"{anchor}{number}\" data-line=\"{number}\"><code>{code}</code><aside>{notes}</aside></div>\n"
        );
    }
    text
}

/// Ordered so that an outer mark comes before those inside it.
fn marks(annotations: &Annotations) -> BTreeMap<(u32, Reverse<u32>), Mark> {
    let mut marks: BTreeMap<_, Mark> = BTreeMap::new();
    let key = |span: Span| (span.start, Reverse(span.end));
    for function in &annotations.functions {
        for value in function.variables.iter().chain(&function.expressions) {
            let mark = marks.entry(key(value.at.span)).or_default();
            if mark.hover.is_empty() {
                mark.hover.push(value.sentence());
            }
        }
        for check in &function.checks {
            let mark = marks.entry(key(check.at.span)).or_default();
            mark.verdict = mark.verdict.max(Some(check.verdict));
            mark.hover.push(check_text(check));
        }
    }
    marks
}

/// A mark is cut at the end of its first line, and at the end of the mark around it.
fn marked_line<'a>(
    source: &str,
    line: std::ops::Range<usize>,
    marks: impl Iterator<Item = (Span, &'a Mark)>,
) -> String {
    let (mut text, mut written, mut open_ends) = (String::new(), line.start, Vec::new());
    let mut advance = |text: &mut String, open_ends: &mut Vec<usize>, to: usize| {
        while let Some(end) = open_ends.pop_if(|end| *end <= to) {
            *text += &(escape(&source[written..end]) + "</span>");
            written = end;
        }
        *text += &escape(&source[written..to]);
        written = to;
    };
    for (span, mark) in marks.filter(|(span, _)| span.range().start < line.end) {
        advance(&mut text, &mut open_ends, span.range().start);
        if open_ends.len() < DEEPEST_MARK {
            let class = mark
                .verdict
                .map(|verdict| format!(r#" class="{}""#, verdict.word()))
                .unwrap_or_default();
            text += &format!(r#"<span{class} data-range="{}">"#, escape(&mark.hover.join("\n")));
            open_ends.push(span.range().end.min(open_ends.last().copied().unwrap_or(line.end)));
        }
    }
    advance(&mut text, &mut open_ends, line.end);
    text
}

fn check_text(check: &Check) -> String {
    let help = check.help.as_ref().map(|help| format!("\nhelp: {help}")).unwrap_or_default();
    format!("{}\n{}{help}", check.sentence(), check.reason).trim_end().to_owned()
}

/// Shows what stands between backquotes as code.
fn prose(text: &str) -> String {
    let parts = text.split('`').map(escape).zip([false, true].into_iter().cycle());
    parts
        .map(|(part, is_code)| if is_code { format!("<samp>{part}</samp>") } else { part })
        .collect()
}
