//! Making a failing program small, by edits of its text. The compiler rejects the invalid ones.

use std::ops::Range;

use anyhow::Result;

use super::compare::{self, Finding, Tally};
use super::generate::{Library, Sample};
use super::library;
use crate::run::Compiler;

const SECONDS_FOR_A_RUN: u64 = 2;

/// Puts the text in place of a range of the source.
type Edit = (Range<usize>, String);

/// A shorter source that fails in the same way. A library keeps its calls.
pub fn shrink(compiler: &Compiler, sample: &Sample, finding: &Finding) -> Result<String> {
    // An edit can make a loop endless.
    let compiler = &compiler.with_time_limit(SECONDS_FOR_A_RUN);
    let is_alike = |other: Option<Finding>| other.is_some_and(|other| other.is_like(finding));
    match sample {
        Sample::Program(source) => smallest(source.clone(), |candidate| {
            Ok(is_alike(compare::one_run(compiler, candidate, finding.round, finding.backend)?))
        }),
        Sample::Library(whole) => smallest(whole.source.clone(), |candidate| {
            let smaller = Library { source: candidate.into(), ..whole.clone() };
            let tally = &mut Tally::default();
            Ok(is_alike(library::compare(compiler, &smaller, &[finding.backend], tally)?))
        }),
    }
}

/// Tries edits from the end to the start, so that uses go before their declarations.
fn smallest(mut source: String, mut fails: impl FnMut(&str) -> Result<bool>) -> Result<String> {
    for edits_of in [statement_edits, operand_edits, statement_edits] {
        let mut before = usize::MAX;
        while let Some(start) = edits_of(&source)
            .iter()
            .map(|(range, _)| range.start)
            .filter(|&start| start < before)
            .max()
        {
            before = start;
            for (range, text) in
                edits_of(&source).into_iter().filter(|(range, _)| range.start == start)
            {
                let candidate = [&source[..range.start], &text, &source[range.end..]].concat();
                if fails(&candidate)? {
                    source = candidate;
                    before += 1;
                    break;
                }
            }
        }
    }
    Ok(source)
}

/// Removes a line or a block, or puts a block's body in its place.
fn statement_edits(source: &str) -> Vec<Edit> {
    let (mut edits, mut open, mut start) = (Vec::new(), Vec::new(), 0);
    for line in source.split_inclusive('\n') {
        let end = start + line.len();
        match (line.trim_start().starts_with('}'), line.trim_end().ends_with('{')) {
            (false, false) => edits.push((start..end, String::new())),
            (false, true) => open.push(start..end),
            (true, false) => {
                let Some(head) = open.pop() else { continue };
                edits.push((head.start..end, String::new()));
                edits.push((head.start..end, source[head.end..start].into()));
            }
            (true, true) => {}
        }
        start = end;
    }
    edits
}

/// Puts one of its operands in place of what stands in parentheses.
fn operand_edits(source: &str) -> Vec<Edit> {
    let mut edits = Vec::new();
    // For each open bracket: where it and each of its words start.
    let mut open: Vec<Vec<usize>> = Vec::new();
    for (at, character) in source.char_indices() {
        match character {
            '(' | '[' | '{' => open.push(vec![at]),
            ' ' => open.last_mut().into_iter().for_each(|marks| marks.push(at)),
            ')' | ']' | '}' => {
                let Some(marks) = open.pop() else { continue };
                let line = &source[source[..at].rfind('\n').unwrap_or(0)..];
                if let (')', &[start, first, second]) = (character, &marks[..])
                    && !line.trim_start().starts_with("const")
                {
                    let operands = [&source[start + 1..first], &source[second + 1..at]];
                    edits.extend(
                        operands
                            .map(|operand| (start + 1..at, operand.trim_end_matches(',').into())),
                    );
                }
            }
            _ => {}
        }
    }
    edits
}

#[cfg(test)]
mod tests {
    use super::smallest;

    #[test]
    fn keeps_only_what_the_failure_needs() {
        let source = "fn f() {\nlet a = 1\nif a > 0 {\nprint((a + (bad * 2)))\n}\nprint(a)\n}\n";
        let fails = |source: &str| Ok(source.starts_with("fn f") && source.contains("bad"));
        assert_eq!(smallest(source.into(), fails).unwrap(), "fn f() {\nprint(((bad)))\n}\n");
    }
}
