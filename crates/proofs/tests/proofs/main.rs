//! The analysis, from source text to verdicts, ranges and messages.

mod cases;
mod explanations;
mod families;
mod helpers;
mod messages;
mod mutants;
mod orders;

use ambit_hir::{Database, SourceFile};

fn open(source: &str) -> (Database, SourceFile) {
    let mut db = ambit_sources::in_memory();
    let file = db.set_file("case.amb".as_ref(), source);
    (db, file)
}
