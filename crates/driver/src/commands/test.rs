//! `ambit test`. Each test has a process of its own, so that a trap fails that test only.

use std::path::Path;

use ambit_hir::{Example, FileDiagnostic, ItemId, ItemKind, SourceFile};
use ambit_lower::Root;
use ambit_proofs::Demand;

use super::harness::{InMemoryProgram, describe_failure, indented, title_prefix};
use super::property;
use crate::cli::Test;
use crate::failure::{Result, end_with, status};
use crate::output::print_styled;
use crate::project::Project;
use crate::report::{GREEN, RED, YELLOW, printable};
use crate::selection;

struct Runner<'a> {
    project: &'a Project<'a>,
    options: &'a Test,
    /// So that a file which many others import is reported once.
    shown: Vec<FileDiagnostic>,
    /// What stands before each title of the current file.
    prefix: String,
    passed: usize,
    failed: usize,
}

/// A `test` block, or an example from a doc comment.
struct Case {
    title: String,
    item: ItemId,
    /// What it must print.
    output: Option<String>,
}

pub fn run(project: &Project, options: &Test) -> Result<()> {
    let paths = selection::files(project.db(), &options.files)?;
    let mut runner =
        Runner { project, options, shown: Vec::new(), prefix: String::new(), passed: 0, failed: 0 };
    let mut worst = status::SUCCESS;
    let mut has_run = false;
    for path in &paths {
        runner.prefix = title_prefix(path, &paths);
        match runner.run_file(path) {
            Ok(()) => has_run = true,
            Err(failure) => worst = worst.max(project.console.conclude(failure)),
        }
    }
    let Runner { passed, failed, .. } = runner;
    if has_run {
        let style = if failed == 0 { GREEN } else { RED };
        print_styled(&format!("{style}{passed} passed, {failed} failed{style:#}\n"))?;
    }
    end_with(if failed == 0 { worst } else { worst.max(status::ERROR) })
}

impl Runner<'_> {
    fn run_file(&mut self, path: &Path) -> Result<()> {
        let Self { project, options, .. } = *self;
        let file = project.open(path)?;
        project.check_once(file, &mut self.shown)?;
        let cases = self.cases(file)?;
        if cases.is_empty() {
            return Ok(());
        }
        let root = Root::Tests(cases.iter().map(|case| case.item).collect());
        let program = InMemoryProgram::compile(project, file, root, &options.code)?;
        for (index, case) in (0..).zip(cases) {
            self.announce(&case.title)?;
            let failure =
                project.console.time("tests", || self.run_case(&program, index, &case))?;
            self.conclude(failure)?;
        }
        Ok(())
    }

    fn cases(&mut self, file: SourceFile) -> Result<Vec<Case>> {
        let (db, filter) = (self.project.db(), self.options.filter.as_deref());
        let tests = self.project.titled(file, ItemKind::Test, filter).into_iter();
        let case = |item: ItemId| Case { title: item.name(db).into(), item, output: None };
        let mut cases = Vec::from_iter(tests.map(case));
        for example in file.examples(db) {
            if example.title.contains(filter.unwrap_or_default()) {
                cases.extend(self.checked(example)?);
            }
        }
        Ok(cases)
    }

    /// An example that does not compile fails here, unless it may be no code at all.
    fn checked(&mut self, example: Example) -> Result<Option<Case>> {
        let (Example { file, test, title, is_marked, output }, project) = (example, self.project);
        let mut errors = project.diagnostics(&[file], Demand::Declared);
        errors.retain(FileDiagnostic::is_error);
        if let Some(item) = test.filter(|_| errors.is_empty()) {
            return Ok(Some(Case { title, item, output }));
        }
        self.announce(&title)?;
        if is_marked {
            self.conclude(Some(indented("it does not compile")))?;
            project.console.say(&project.console.render(project.db(), &errors));
        } else {
            let help = "mark its fence `ambit` to see why, or `text`";
            print_styled(&format!("{YELLOW}skipped{YELLOW:#}: it does not compile; {help}\n"))?;
        }
        Ok(None)
    }

    /// Gives what to show of a failure.
    fn run_case(
        &self,
        program: &InMemoryProgram,
        index: u64,
        case: &Case,
    ) -> Result<Option<String>> {
        if !ambit_types::signature(self.project.db(), case.item).params.is_empty() {
            return property::run(self.project, self.options, program, (index, case.item));
        }
        let run = program.capture(&[index])?;
        let printed = String::from_utf8_lossy(&run.stdout);
        Ok(match &case.output {
            _ if !run.status.success() => Some(describe_failure(&run)),
            Some(wanted) if printed.trim_end() != wanted.trim_end() => {
                let [printed, wanted] = [&printed, &**wanted].map(indented);
                Some(indented(&format!("it prints\n{printed}but the comment says\n{wanted}")))
            }
            _ => None,
        })
    }

    fn announce(&self, title: &str) -> Result<()> {
        print_styled(&format!("{}test {} ... ", self.prefix, printable(title)))
    }

    fn conclude(&mut self, failure: Option<String>) -> Result<()> {
        *if failure.is_some() { &mut self.failed } else { &mut self.passed } += 1;
        print_styled(&match failure {
            Some(text) => format!("{RED}FAILED{RED:#}\n{text}"),
            None => format!("{GREEN}ok{GREEN:#}\n"),
        })
    }
}
