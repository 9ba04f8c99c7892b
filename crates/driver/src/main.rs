//! The `ambit` command: reports, linking and the cache of compiled programs.

mod bug;
mod cache;
mod cli;
mod commands;
mod compile;
mod depfile;
mod doc;
mod explain;
mod exports;
mod failure;
mod interpret;
mod launch;
mod library;
mod link;
mod output;
mod project;
mod report;
mod selection;
mod target;
mod temporary;
mod tools;

use std::process::ExitCode;
use std::thread;

use clap::Parser;

use crate::cli::Cli;
use crate::failure::{Failure, status};
use crate::report::Console;

/// The checker and the analysis make millions of small allocations. So do LLVM and GMP, whose `malloc`
/// this replaces too.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// LLVM recurses over long chains. This is address space only, and leaves room under a cap of 4 GB.
const STACK_BYTES: usize = 512 << 20;

fn main() -> ExitCode {
    bug::install_handlers();
    output::survive_size_limit();
    let status = match thread::Builder::new().stack_size(STACK_BYTES).spawn(run) {
        Ok(compiler) => compiler.join(),
        Err(_) => std::panic::catch_unwind(run),
    };
    status.unwrap_or(status::COMPILER_BUG).into()
}

fn run() -> u8 {
    let cli = Cli::parse();
    let console = Console::new(&cli);
    let outcome = commands::run(&cli, &console);
    console.print_timings();
    outcome.map_or_else(|failure: Failure| console.conclude(failure), |()| status::SUCCESS)
}
