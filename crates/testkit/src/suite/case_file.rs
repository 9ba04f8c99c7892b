//! Reading `.cases` files, and `.amb` files that end in the same sections as comments.

use anyhow::{Context, Result, bail, ensure};

use super::case::{Case, Ending, Verdict};
use crate::run::{Backend, Outcome, Program, Sink};

/// What stands before the first title is a comment.
pub fn cases(text: &str) -> Result<Vec<Case>> {
    let mut cases = Vec::new();
    for (title, body) in sections(text, "=== ").1 {
        cases.extend(case(title, &body).with_context(|| format!("in `{title}`"))?);
    }
    Ok(cases)
}

/// A file without sections is not a test.
pub fn program(text: &str) -> Result<Vec<Case>> {
    let Some(end) = text.find("\n// --- ") else { return Ok(Vec::new()) };
    let (source, comments) = text.split_at(end);
    case("main", &(source.to_owned() + &comments.replace("\n// ", "\n").replace("\n//", "\n")))
}

/// The text before the first line that starts with `mark`, then each such line with its text.
pub(super) fn sections<'t>(text: &'t str, mark: &str) -> (String, Vec<(&'t str, String)>) {
    let (mut first, mut sections) = (String::new(), Vec::new());
    for line in text.trim_end_matches('\n').lines() {
        match line.strip_prefix(mark) {
            Some(heading) => sections.push((heading, String::new())),
            None => sections.last_mut().map_or(&mut first, |last| &mut last.1).extend([line, "\n"]),
        }
    }
    (first, sections)
}

fn case(title: &str, text: &str) -> Result<Vec<Case>> {
    let (source, sections) = sections(text, "--- ");
    let mut case = Case::new(title, Program::new(source));
    let (mut runs, mut trapping_call) = (Vec::new(), None);
    for (heading, lines) in sections {
        match heading.split_once(' ').unwrap_or((heading, "")) {
            ("unproved", call) => trapping_call = Some(call),
            ("args", words) if case.ending.is_some() && !case.program.arguments.is_empty() => {
                runs.push(case.clone());
                (case.title, case.verdict, case.ending) =
                    (format!("{title}, with {words}"), None, None);
                case.add_section("args", words, lines)?;
            }
            (word, rest) => case.add_section(word, rest, lines)?,
        }
    }
    if let Some(call) = trapping_call {
        return Ok(unproved(case, call));
    }
    ensure!(case.verdict.is_some() || case.ending.is_some(), "it expects nothing");
    runs.push(case);
    Ok(runs)
}

/// The proof is refused, and rightly: without `proven`, the call traps.
fn unproved(case: Case, call: &str) -> Vec<Case> {
    let source = case.program.source.replace("proven fn", "fn");
    let mut run = case.clone();
    run.program.source = format!("{source}fn main() {{ _ = {call} }}\n");
    run.ending = Some(Ending::default().then_trapping(""));
    // What is on trial is the removal of checks, which no target changes.
    run.backends
        .retain(|backend| !matches!(backend, Backend::O0 | Backend::Aarch64 | Backend::Wasm32));
    vec![Case { verdict: Some(Verdict::refused("E03")), ..case }, run]
}

impl Case {
    fn add_section(&mut self, word: &str, rest: &str, lines: String) -> Result<()> {
        let backends = || rest.split(' ').map(str::parse).collect::<Result<Vec<Backend>>>();
        let surroundings = &mut self.program.surroundings;
        match (word, rest) {
            ("out", "") => self.ending(0, lines),
            ("status", status) => self.ending(status.parse()?, lines),
            ("trap", start) => {
                self.ending(Outcome::TRAPPED, lines);
                self.ending.get_or_insert_default().trap = Some(start.into());
            }
            ("stderr", "") => {
                self.ending.get_or_insert_default().stderr = lines.lines().map(Into::into).collect()
            }
            ("error", says) => self.verdict = Some(Verdict::refused(says)),
            ("warning", says) => self.verdict = Some(Verdict { accepted: true, says: says.into() }),
            ("proved", "") => self.verdict = Some(Verdict::ACCEPTED),
            ("args", words) => self.program.arguments = words.split(' ').map(Into::into).collect(),
            ("file", name) => self.program.files.push((name.into(), lines)),
            ("stdin", "") => surroundings.input = lines,
            ("stdin", quoted) => surroundings.input = unescaped(quoted),
            ("stdout", "closed") => surroundings.sink = Sink::ClosedPipe,
            ("stdout", "full") => surroundings.sink = Sink::FullDisk,
            ("memory", megabytes) => surroundings.megabytes = Some(megabytes.parse()?),
            ("only", _) => self.backends = backends()?,
            ("also", _) => self.backends.extend(backends()?),
            ("skip", _) => {
                let skipped = backends()?;
                self.backends.retain(|backend| !skipped.contains(backend));
            }
            _ => bail!("`--- {word} {rest}` is not a section"),
        }
        Ok(())
    }

    fn ending(&mut self, status: i32, stdout: String) {
        let ending = self.ending.get_or_insert_default();
        (ending.status, ending.stdout) = (status, stdout);
    }
}

/// For input that an editor would not keep.
fn unescaped(quoted: &str) -> String {
    let text = quoted.trim_matches('"');
    text.replace("\\n", "\n").replace("\\r", "\r").replace("\\u{FEFF}", "\u{FEFF}")
}
