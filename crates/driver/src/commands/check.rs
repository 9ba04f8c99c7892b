//! `ambit check`.

use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use ambit_proofs::Demand;
use rustc_hash::FxHashMap;

use crate::cli::{Check, MessageFormat};
use crate::failure::{Failure, Result, status};
use crate::project::Project;
use crate::report::counted;
use crate::selection;

/// Polling also works on network and container mounts, and with editors that save by renaming.
const WATCH_INTERVAL: Duration = Duration::from_millis(100);

#[derive(Default)]
struct Counts {
    errors: usize,
    warnings: usize,
}

pub fn run(project: &mut Project, options: &Check) -> Result<()> {
    let files = selection::files(project.db(), &options.files)?;
    if options.watch {
        watch(project, options, files);
    }
    match check(project, options, &files).errors {
        0 => Ok(()),
        _ => Err(Failure::Status(status::ERROR)),
    }
}

fn check(project: &Project, options: &Check, files: &[PathBuf]) -> Counts {
    let (mut counts, mut roots) = (Counts::default(), Vec::new());
    for path in files {
        match project.open(path) {
            Ok(file) => roots.push(file),
            Err(failure) => {
                project.console.conclude(failure);
                counts.errors += 1;
            }
        }
    }
    let demand = match (options.deny_checks, options.deny_unproven) {
        (true, _) => Demand::DenyChecks,
        (false, true) => Demand::DenyUnproven,
        (false, false) => Demand::Declared,
    };
    let diagnostics = project.diagnostics(&roots, demand);
    project.console.say(&project.console.render(project.db(), &diagnostics));
    counts.warnings = diagnostics.iter().filter(|found| !found.is_error()).count();
    counts.errors += diagnostics.len() - counts.warnings;
    counts
}

fn watch(project: &mut Project, options: &Check, mut files: Vec<PathBuf>) -> ! {
    let mut stamps = FxHashMap::default();
    loop {
        let Counts { errors, warnings } = check(project, options, &files);
        project.console.print_timings();
        project.console.say(&match project.console.format {
            MessageFormat::Json => {
                format!("{}\n", serde_json::json!({ "errors": errors, "warnings": warnings }))
            }
            _ => format!(
                "{}, {}; watching for changes\n",
                counted(errors, "error"),
                counted(warnings, "warning")
            ),
        });
        loop {
            std::thread::sleep(WATCH_INTERVAL);
            let has_changed = reload_changed(project, &mut stamps);
            // A folder may have gained or lost files. One that is gone for a moment changes nothing.
            let now = selection::files(project.db(), &options.files).unwrap_or(files.clone());
            if std::mem::replace(&mut files, now) != files || has_changed {
                break;
            }
        }
    }
}

/// What a save changes: the inode, the size, or the time of the last change.
type Stamp = Option<(u64, u64, i64, i64)>;

fn stamp(path: &Path) -> Stamp {
    path.metadata().ok().map(|file| (file.ino(), file.len(), file.ctime(), file.ctime_nsec()))
}

/// Missing imports and manifests are watched too, so creating one counts as a change.
fn reload_changed(project: &mut Project, stamps: &mut FxHashMap<PathBuf, Stamp>) -> bool {
    let mut has_changed = project.db.relink();
    for file in project.db.known_files() {
        let path = file.path(project.db()).to_owned();
        let now = stamp(&path);
        if stamps.insert(path.clone(), now) != Some(now) {
            has_changed |= project.db.reload(&path);
        }
    }
    has_changed
}
