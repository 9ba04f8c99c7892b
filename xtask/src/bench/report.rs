//! Results as Markdown, and their places in `docs/performance.md`.

use std::fs;
use std::process::Command;

use anyhow::{Context, Result};

use crate::process;

/// A table that also lines up as plain text. A column of numbers is aligned to the right.
pub fn table<const N: usize>(
    header: [&str; N],
    rows: impl IntoIterator<Item = [String; N]>,
) -> String {
    let rows: Vec<_> = rows.into_iter().collect();
    let column = |index: usize| rows.iter().map(move |row| row[index].as_str());
    let layout: [_; N] = std::array::from_fn(|index| {
        let widths = column(index).chain([header[index]]).map(|cell| cell.chars().count());
        let has_numbers = column(index).any(|cell| cell.parse::<f64>().is_ok());
        (widths.fold(3, usize::max), has_numbers)
    });
    let line = |cells: &[String; N]| {
        let padded = cells.iter().zip(layout).map(|(cell, (width, has_numbers))| {
            if has_numbers { format!("| {cell:>width$} ") } else { format!("| {cell:width$} ") }
        });
        padded.collect::<String>() + "|\n"
    };
    let rule = layout
        .map(|(width, has_numbers)| "-".repeat(width - 1) + if has_numbers { ":" } else { "-" });
    [&header.map(str::to_owned), &rule].into_iter().chain(&rows).map(line).collect()
}

/// The hardware and the versions of the peers.
pub fn machine() -> Result<String> {
    let processors = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model =
        processors.lines().find_map(|line| line.strip_prefix("model name")?.split_once(':'));
    let model = model.map_or(std::env::consts::ARCH, |(_, name)| name.trim());
    let cores = std::thread::available_parallelism()?;
    let [clang, rust, node] = ["clang-22", "rustc", "node"].map(version);
    Ok(format!(
        "Measured on {model} with {cores} cores, beside clang {}, Rust {} and Node.js {}.\n",
        clang?, rust?, node?
    ))
}

fn version(program: &str) -> Result<String> {
    let text = process::output(Command::new(program).arg("--version"))?;
    let mut words = text.split_whitespace().map(|word| word.trim_start_matches('v'));
    let number = words.find(|word| word.starts_with(|first: char| first.is_ascii_digit()));
    Ok(number.with_context(|| format!("{program} tells no version"))?.to_owned())
}

/// Replaces what stands between `<!-- NAME -->` and `<!-- end -->` in the document.
pub fn replace_section(name: &str, markdown: &str) -> Result<()> {
    let path = process::root().join("docs/performance.md");
    let document = with_section(&fs::read_to_string(&path)?, name, markdown);
    let document = document.with_context(|| format!("{} has no section {name}", path.display()))?;
    Ok(fs::write(path, document)?)
}

fn with_section(document: &str, name: &str, markdown: &str) -> Option<String> {
    let (start, end) = (format!("<!-- {name} -->\n"), "<!-- end -->");
    let (before, rest) = document.split_once(&start)?;
    let (_, after) = rest.split_once(end)?;
    Some(format!("{before}{start}\n{markdown}\n{end}{after}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_table_aligns_numbers_to_the_right() {
        let rows = [["adler", "1.02"], ["x", "12.50"]].map(|row| row.map(str::to_owned));
        let expected =
            "| Name  |     T |\n| ----- | ----: |\n| adler |  1.02 |\n| x     | 12.50 |\n";
        assert_eq!(table(["Name", "T"], rows), expected);
    }

    #[test]
    fn only_the_named_section_changes() {
        let document = "<!-- a -->\n1\n<!-- end -->\ntext\n<!-- b -->\n2\n<!-- end -->\n";
        let expected = "<!-- a -->\n1\n<!-- end -->\ntext\n<!-- b -->\n\n3\n\n<!-- end -->\n";
        assert_eq!(with_section(document, "b", "3\n").as_deref(), Some(expected));
        assert_eq!(with_section(document, "c", "3\n"), None);
    }
}
