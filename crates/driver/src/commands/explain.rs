//! `ambit explain`.

use ambit_proofs::Demand;

use crate::cli::Explain;
use crate::explain::{self, Program};
use crate::failure::Result;
use crate::output::{self, Mode};
use crate::project::Project;

pub fn run(project: &Project, options: &Explain) -> Result<()> {
    let db = project.db();
    let file = project.open(&options.file)?;
    // A refused proof is what people come here to understand, so it is explained, and only
    // the exit status shows the failure.
    let verdict = project.report(&project.diagnostics(&[file], Demand::Declared));
    if ambit_types::program_diagnostics(db, file).iter().any(|found| found.is_error()) {
        return verdict.map(drop);
    }
    let program = project.console.time("proofs", || Program::new(db, file));
    match &options.html {
        Some(path) => {
            output::protect_sources(path, &project.sources(file))?;
            output::write(path, explain::html(&program).into_bytes(), Mode::Data)?;
        }
        None if options.json => output::print(explain::json(&program))?,
        None => output::print_styled(&explain::terminal(&program))?,
    }
    verdict.map(drop)
}
