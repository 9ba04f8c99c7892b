//! `ambit fmt`.

use std::path::Path;

use ambit_hir::{Database, FileSpan};

use crate::cli::Fmt;
use crate::failure::{Failure, Result, end_with, status};
use crate::output::{self, Mode};
use crate::report::{Console, printable};
use crate::selection;

pub fn run(console: &Console, options: &Fmt) -> Result<()> {
    let files = selection::files(&ambit_sources::on_disk(), &options.files)?;
    let failures = files.iter().filter_map(|path| format_file(console, path, options.check).err());
    end_with(failures.map(|failure| console.conclude(failure)).max().unwrap_or(status::SUCCESS))
}

fn format_file(console: &Console, path: &Path, only_check: bool) -> Result<()> {
    let is_stream = output::is_standard_stream(path);
    let source = if is_stream { Path::new("/dev/stdin") } else { path };
    let bytes = ambit_sources::read(source).map_err(|error| Failure::unreadable(path, &error))?;
    let formatted = ambit_syntax::format_bytes(&bytes).map_err(|diagnostics| {
        let mut db = Database::default();
        let file = db.set_file(path, bytes.as_slice());
        let placed =
            diagnostics.into_iter().map(|found| found.map_spans(|span| FileSpan { file, span }));
        console.say(&console.render(&db, &Vec::from_iter(placed)));
        Failure::Status(status::ERROR)
    })?;
    match (only_check, formatted == bytes) {
        (true, false) => {
            console.say(&printable(&format!("{} is not formatted\n", path.display())));
            Err(Failure::Status(status::ERROR))
        }
        (false, is_same) if is_stream || !is_same => output::write(path, formatted, Mode::Kept),
        _ => Ok(()),
    }
}
