//! Picks the shared code that a module needs.
//!
//! Each file of `assets/` is a module of its own, so that it can be linted and type-checked. In a
//! generated module their declarations share one scope, and only those that it mentions are kept.

use rustc_hash::FxHashSet;

/// What every module exports besides `load`.
const PUBLIC: &str = include_str!("../../assets/error.mjs");

const PRIVATE: [&str; 9] = [
    include_str!("../../assets/loading.mjs"),
    include_str!("../../assets/host.mjs"),
    include_str!("../../assets/system.mjs"),
    include_str!("../../assets/refusal.mjs"),
    include_str!("../../assets/integers.mjs"),
    include_str!("../../assets/text.mjs"),
    include_str!("../../assets/arrays.mjs"),
    include_str!("../../assets/overlap.mjs"),
    include_str!("../../assets/opaque.mjs"),
];

struct Declaration {
    name: String,
    text: String,
}

pub fn needed_by(code: &str) -> String {
    let all = Vec::from_iter(PRIVATE.into_iter().flat_map(declarations));
    let mut words = FxHashSet::from_iter(words_of(code));
    let mut pending = Vec::from_iter(words.iter().copied());
    while let Some(word) = pending.pop() {
        if let Some(declaration) = all.iter().find(|declaration| declaration.name == word) {
            pending.extend(words_of(&declaration.text).filter(|word| words.insert(word)));
        }
    }
    let needed = all.iter().filter(|declaration| words.contains(&*declaration.name));
    let texts = needed.map(|declaration| format!("\n{}\n", declaration.text));
    without_types(PUBLIC) + "\n" + &String::from_iter(texts)
}

/// A declaration starts at the margin, after an empty line.
fn declarations(file: &str) -> Vec<Declaration> {
    let mut paragraphs: Vec<String> = Vec::new();
    for paragraph in file.split("\n\n") {
        match paragraphs.last_mut() {
            Some(last) if paragraph.starts_with(' ') => *last += &format!("\n\n{paragraph}"),
            _ => paragraphs.push(paragraph.to_owned()),
        }
    }
    let declaration = |paragraph: String| {
        let text = without_types(&format!("\n{paragraph}").replace("\nexport ", "\n"));
        let starts = ["function ", "async function ", "class ", "const "];
        let rest = text.lines().find_map(|line| starts.iter().find_map(|it| line.strip_prefix(it)));
        let name = words_of(rest?).next()?.to_owned();
        Some(Declaration { name, text })
    };
    paragraphs.into_iter().filter_map(declaration).collect()
}

/// Drops the lines of comments that only the type checker reads.
fn without_types(code: &str) -> String {
    let mut lines: Vec<String> = Vec::new();
    for line in code.trim().lines() {
        let words = line.trim_start();
        if words.starts_with("* @") || words.starts_with("/** @") && words.ends_with("*/") {
            continue;
        }
        let opening = lines.iter().rposition(|line| line.trim_start() == "/**");
        match opening.filter(|_| words == "*/").map(|start| &lines[start..]) {
            Some([_]) => drop(lines.pop()),
            Some([start, only]) => {
                let joined = format!("{start}{} */", only.trim_start().trim_start_matches('*'));
                lines.splice(lines.len() - 2.., [joined]);
            }
            _ => lines.push(line.to_owned()),
        }
    }
    lines.join("\n")
}

/// The names in code that are neither properties nor in comments.
fn words_of(code: &str) -> impl Iterator<Item = &str> {
    let is_comment = |line: &str| line.trim_start().starts_with(['/', '*']);
    let is_in_path = |each: char| each.is_alphanumeric() || matches!(each, '_' | '.');
    let lines = code.lines().filter(move |line| !is_comment(line));
    let paths = lines.flat_map(move |line| line.split(move |each| !is_in_path(each)));
    paths.filter_map(|path| path.trim_start_matches("...").split('.').next())
}
