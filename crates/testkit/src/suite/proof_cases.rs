//! The cases that are about a proof, for tests that call the prover directly.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result};

use super::case_file::sections;

pub struct ProofCase {
    /// The file's stem and the case's title, as in "loops: a stride".
    pub title: String,
    pub source: String,
    /// Whether the compiler must accept it.
    pub proved: bool,
}

/// Those of a `.cases` file, or of all under a folder. A case of several files is left to the suite.
pub fn proof_cases(path: &Path) -> Result<Vec<ProofCase>> {
    let context = || format!("cannot read {}", path.display());
    let mut cases = Vec::new();
    if path.is_dir() {
        let entries = path.read_dir().with_context(context)?;
        let mut paths = entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
        paths.sort();
        for path in paths {
            cases.extend(proof_cases(&path)?);
        }
    } else if path.extension().is_some_and(|ending| ending == "cases") {
        let stem = path.file_stem().unwrap_or_default().display();
        for (title, text) in sections(&fs::read_to_string(path).with_context(context)?, "=== ").1 {
            let (source, outcomes) = sections(&text, "--- ");
            let (outcome, _) = outcomes.first().with_context(|| format!("{title}: no outcome"))?;
            if !outcome.starts_with("file ") {
                let (title, proved) = (format!("{stem}: {title}"), outcome.starts_with("proved"));
                cases.push(ProofCase { title, source, proved });
            }
        }
    }
    Ok(cases)
}
