//! `ambit test`. Each test has a process of its own, so that a trap fails that test only.

use std::path::Path;

use ambit_hir::ItemKind;
use ambit_lower::Root;

use super::harness::{InMemoryProgram, describe_failure};
use crate::cli::Test;
use crate::failure::{Result, end_with, status};
use crate::output::print_styled;
use crate::project::Project;
use crate::report::{GREEN, RED, printable};

#[derive(Default)]
struct Tally {
    passed: usize,
    failed: usize,
}

pub fn run(project: &Project, options: &Test) -> Result<()> {
    let mut tally = Tally::default();
    let mut worst = status::SUCCESS;
    let mut has_run = false;
    for path in &options.files {
        match run_file(project, path, options, &mut tally) {
            Ok(()) => has_run = true,
            Err(failure) => worst = worst.max(project.console.conclude(failure)),
        }
    }
    if has_run {
        let Tally { passed, failed } = tally;
        let style = if failed == 0 { GREEN } else { RED };
        print_styled(&format!("{style}{passed} passed, {failed} failed{style:#}\n"))?;
    }
    end_with(if tally.failed == 0 { worst } else { worst.max(status::ERROR) })
}

fn run_file(project: &Project, path: &Path, options: &Test, tally: &mut Tally) -> Result<()> {
    let file = project.open(path)?;
    project.check(file)?;
    let tests = project.titled(file, ItemKind::Test, options.filter.as_deref());
    if tests.is_empty() {
        return Ok(());
    }
    let program =
        InMemoryProgram::compile(project, file, Root::Tests(tests.clone()), &options.code)?;
    let prefix =
        if options.files.len() > 1 { format!("{}: ", path.display()) } else { String::new() };
    for (index, test) in (0..).zip(tests) {
        print_styled(&printable(&format!("{prefix}test {} ... ", test.name(project.db()))))?;
        let run = project.console.time("tests", || program.capture(&[index]))?;
        if run.status.success() {
            tally.passed += 1;
            print_styled(&format!("{GREEN}ok{GREEN:#}\n"))?;
        } else {
            tally.failed += 1;
            print_styled(&format!("{RED}FAILED{RED:#}\n{}", describe_failure(&run)))?;
        }
    }
    Ok(())
}
