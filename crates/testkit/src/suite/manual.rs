//! Reading the examples of a Markdown page.

use anyhow::{Result, bail};

use super::case::{Case, Ending, Verdict};
use super::expressions;
use crate::run::{Backend, Program};

struct Fence<'t> {
    line: usize,
    tags: Vec<&'t str>,
    text: String,
}

pub fn cases(page: &str) -> Result<Vec<Case>> {
    let fences = fences(page);
    let (mut cases, mut files) = (Vec::new(), Vec::<(String, String)>::new());
    for (index, Fence { line, tags, text }) in fences.iter().enumerate() {
        let mut case = Case::new(format!("line {line}"), Program::new(text));
        case.program.files =
            files.iter().filter(|(name, _)| imports(text, name)).cloned().collect();
        match tags[..] {
            ["ambit", "fragment"] => continue,
            ["ambit", "error"] => case.verdict = Some(Verdict::refused("")),
            ["ambit", ref rest @ ..] => {
                match rest {
                    [] => {}
                    [file] if file.starts_with("file=") => {
                        files.push((file[5..].into(), text.clone()))
                    }
                    _ => bail!("line {line} has unknown tags"),
                }
                let output = fences.get(index + 1).filter(|next| next.tags == ["output"]);
                case.ending = output.map(|output| ending(&output.text));
                case.verdict = output.is_none().then_some(Verdict::ACCEPTED);
            }
            ["ambit-eval"] => {
                cases.extend(expressions::cases(text)?);
                continue;
            }
            _ => continue,
        }
        cases.push(case);
    }
    for case in &mut cases {
        case.backends.retain(|backend| matches!(backend, Backend::Evaluator | Backend::O3));
    }
    Ok(cases)
}

fn imports(source: &str, file: &str) -> bool {
    source.contains(&format!("import {}", file.trim_end_matches(".amb")))
}

/// A last line that starts with a source file's name is a trap.
fn ending(output: &str) -> Ending {
    let last_line = output.trim_end().rfind('\n').map_or(0, |end| end + 1);
    match output[last_line..].split_once(".amb:") {
        Some((_, trap)) => Ending::printing(&output[..last_line]).then_trapping(trap.trim()),
        None => Ending::printing(output),
    }
}

fn fences(page: &str) -> Vec<Fence<'_>> {
    let mut fences = Vec::new();
    let mut lines = (1..).zip(page.lines());
    while let Some((line, opening)) = lines.next() {
        let Some(tags) = opening.trim_start().strip_prefix("```") else { continue };
        let inside = lines.by_ref().take_while(|(_, text)| text.trim() != "```");
        let text = inside.flat_map(|(_, text)| [text, "\n"]).collect();
        fences.push(Fence { line, tags: tags.split_whitespace().collect(), text });
    }
    fences
}
