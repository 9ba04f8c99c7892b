//! One file for each command.

mod bench;
mod build;
mod check;
mod doc;
mod eval;
mod explain;
mod fmt;
mod harness;
mod new;
mod property;
mod run;
mod test;

use std::path::Path;

use clap::CommandFactory;

use crate::cli::{Cli, Command};
use crate::failure::{Failure, Kind, Result};
use crate::output;
use crate::project::Project;
use crate::report::Console;

pub fn run(cli: &Cli, console: &Console) -> Result<()> {
    let project = |target| Project::new(cli, target, console);
    match &cli.command {
        Command::Run(options) => run::run(&project(&options.code.target)?, options, cli),
        Command::Build(options) => build::run(&project(&options.code.target)?, options),
        Command::Check(options) => check::run(&mut project(&options.target)?, options),
        Command::Explain(options) => explain::run(&project(&options.target)?, options),
        Command::Eval(options) => eval::run(&mut project(&options.target)?, options),
        Command::Test(options) => test::run(&project(&options.code.target)?, options),
        Command::Bench(options) => bench::run(&project(&options.code.target)?, options),
        Command::Fmt(options) => fmt::run(console, options),
        Command::Doc(options) => doc::run(&project(&options.target)?, options),
        Command::New(options) => new::run(options),
        Command::Lsp { .. } => ambit_lsp::run(crate::cache::user_folder()).map_err(|error| {
            Kind::ToolFailed.because(format!("the language server stopped: {error}"))
        }),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Cli::command(), "ambit", &mut script);
            output::print(script)
        }
        Command::Man { folder } => write_man_pages(folder),
    }
}

fn write_man_pages(folder: &Path) -> Result<()> {
    output::create_folder(folder)?;
    clap_mangen::generate_to(Cli::command(), folder)
        .map_err(|error| Failure::unwritable(folder, &error))
}
