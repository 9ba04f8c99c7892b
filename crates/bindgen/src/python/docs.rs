//! Doc strings, with the sections that Google's style guide for Python names.

use ambit_syntax::printable;

use super::is_bound;
use crate::interface::{Function, Member};

pub fn of_function(function: &Function, params: &[String]) -> String {
    let first = usize::from(is_bound(function));
    let result =
        function.result.iter().map(|result| format!("Returns:\n    {}", result.description));
    let errors =
        function.is_fallible.then(|| "Raises:\n    Error: if it returns an error".to_owned());
    let described =
        with_members(&function.docs, "Args", &function.params[first..], &params[first..]);
    paragraphs([described].into_iter().chain(result).chain(errors))
}

pub fn with_members(
    docs: &[String],
    heading: &str,
    members: &[Member],
    names: &[String],
) -> String {
    let line = |(member, name): (&Member, &String)| {
        format!("\n    {name}: {}", member.description.replace('\n', "\n        "))
    };
    let lines = String::from_iter(members.iter().zip(names).map(line));
    paragraphs([
        docs.join("\n"),
        if lines.is_empty() { lines } else { format!("{heading}:{lines}") },
    ])
}

fn paragraphs(each: impl IntoIterator<Item = String>) -> String {
    let written = each.into_iter().filter(|paragraph| !paragraph.trim().is_empty());
    printable(Vec::from_iter(written).join("\n\n").trim())
}

/// The lines of a doc string, or none. No text can end it early.
pub fn literal(text: &str) -> Vec<String> {
    let escaped = printable(text.trim()).replace('\\', "\\\\").replace('"', "\\\"");
    match escaped.lines().count() {
        0 => Vec::new(),
        1 => vec![format!("\"\"\"{escaped}\"\"\"")],
        _ => format!("\"\"\"{escaped}\n\"\"\"").lines().map(str::to_owned).collect(),
    }
}
